"""Voices whose every cycle is known: the cycles of each kind, a glottal source, and formants."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import soxr
from scipy.signal import lfilter, sosfilt

from praatpitch.creak.features import RATE
from praatpitch.creak.stretches import KINDS, SLOW
from praatpitch.dsp.arrays import Floats
from scripts.train.creak.clips import Clip
from scripts.train.fusion.clips import log_uniform, wander

MODAL = "modal"
LOWEST_MODAL = 57.0
"""In Hz. Even pulses at this rate may be a bass's ordinary voice."""
_FINE_RATE = 4 * RATE
_FORMANT_RANGES = ((250, 850), (750, 2300), (2200, 3100), (3200, 3800))
_HIGHEST_CREAKING = 480


@dataclass(frozen=True)
class Cycles:
    """Each cycle's glottal closure in seconds, its amplitude, and the rate around it."""

    closures: Floats
    sizes: Floats
    rates: Floats


def cycles_of(
    random: np.random.Generator,
    kind: str,
    start: float,
    end: float,
    melody: Callable[[float], float],
) -> Cycles:
    """`melody` gives the pitch that modal voice would have at a time."""
    pitch = melody(start)
    jitter, shimmer = log_uniform(random, 0.001, 0.016), log_uniform(random, 0.01, 0.12)
    lowering, (uneven, weaker) = 1.0, (0.0, 1.0)
    if kind == "slow":
        lowering = log_uniform(random, 28, np.clip(0.5 * pitch, 48, 80)) / pitch
        jitter *= 2.5
    elif kind == "irregular":
        lowering = log_uniform(random, 38, np.clip(0.9 * pitch, 60, 170)) / pitch
        jitter, shimmer = random.uniform(0.1, 0.4), random.uniform(0.05, 0.5)
    elif kind == "doubled":
        uneven, weaker = alternation(random, faint=end - start > 0.5)
        if random.random() < 0.35:
            # Double pulsing: slow pairs, in which the second pulse comes early.
            lowering = max(random.uniform(0.45, 1), min(60 / pitch, 1))
            uneven = random.uniform(0.08, 0.35)
            jitter, shimmer = uneven * random.uniform(0, 0.35), random.uniform(0, 0.25)
    closures, rates, time = [], [], start
    while time < end:
        closures.append(time)
        rates.append(lowering * melody(time))
        stretch = np.exp(jitter * np.clip(random.normal(), -2.2, 2.2))
        time += stretch * (1 + uneven * (-1) ** len(closures)) / rates[-1]
    sizes = np.exp(random.normal(0, shimmer, len(closures)))
    sizes[random.integers(2) :: 2] *= weaker
    return Cycles(np.array(closures), sizes, np.array(rates))


def alternation(random: np.random.Generator, *, faint: bool = False) -> tuple[float, float]:
    """By what share every other cycle is longer, and its amplitude beside the others'.

    In a held vowel even a `faint` alternation is heard, and makes a tracker halve the pitch.
    """
    uneven = log_uniform(random, 0.008 if faint else 0.015, 0.14)
    weaker = 1 - log_uniform(random, 0.1 if faint else 0.2, 0.7)
    return [(uneven, 1.0), (0.0, weaker), (uneven * random.random(), weaker)][random.integers(3)]


def constricted(
    random: np.random.Generator, start: float, end: float, pitch: float
) -> tuple[Cycles, tuple[float, float]]:
    """A glottal constriction: even cycles that slow down and fade, and perhaps recover.

    With them comes the span in which they are creak.
    """
    deepest = min(random.uniform(0.42, 0.68), 125 / pitch)
    knots = [start, start + (end - start) * random.uniform(0.5, 0.8), end]
    depths = [0, 1, random.uniform(0.3, 1.1)]

    def depth(times: Floats) -> Floats:
        return np.interp(times, knots, depths)

    cycles = cycles_of(random, MODAL, start, end, lambda time: pitch * deepest ** depth(time))
    cycles.sizes[:] *= random.uniform(0.12, 0.6) ** depth(cycles.closures)
    times = np.linspace(start, end, 50)
    return cycles, tuple(times[depth(times) > 0.6][[0, -1]])


def synthetic_voice(random: np.random.Generator, duration: float) -> Clip:
    """Syllables or held vowels, in which modal voice and creak take turns."""
    limits = [(LOWEST_MODAL, 85), (85, 330), (200, 900)][random.choice(3, p=[0.22, 0.68, 0.1])]
    centre = log_uniform(random, *limits)
    swing = wander(random, int(100 * duration) + 2, log_uniform(random, 15, 150))
    pitches = (centre * 2 ** (swing * random.choice([0, 0.02, 0.1, 0.25]))).clip(LOWEST_MODAL)
    creakiness = random.choice([0, 0.35, 1], p=[0.3, 0.5, 0.2] if centre > 85 else [0.7, 0.2, 0.1])
    creakiness *= centre < _HIGHEST_CREAKING
    held = random.random() < 0.55
    clip = Clip.plain(np.zeros(int(duration * RATE)))
    start = random.choice([0, random.uniform(0, 0.4)])
    while start < duration - 0.2:
        length = random.uniform(0.8, 5) if held else log_uniform(random, 0.12, 0.7)
        end = min(start + length, duration)
        _voice(random, clip, start, end, lambda time: pitches[int(100 * time)], creakiness)
        start = end + log_uniform(random, 0.04, 0.5)
    return clip


def _voice(
    random: np.random.Generator,
    clip: Clip,
    start: float,
    end: float,
    melody: Callable[[float], float],
    creakiness: float,
) -> None:
    """Add one vowel to the clip, with its labels."""
    pieces, time = [], start
    while time < end - 0.05:
        kind = random.choice(KINDS, p=[0.28, 0.3, 0.42]) if random.random() < creakiness else MODAL
        last = min(time + log_uniform(random, 0.12, 4 if end - start > 0.8 else 0.6), end)
        kind = kind if last - time > 0.1 else MODAL
        span = time, last
        if kind == SLOW and 0.15 < last - time < 0.45 and 90 < melody(time) < 300:
            cycles, span = constricted(random, time, last, melody(time))
        else:
            cycles = cycles_of(random, kind, time, last, melody)
            cycles.sizes[:] *= 1 if kind == MODAL else random.uniform(0.4, 1.1)
        pieces.append(cycles)
        inside = slice(*np.searchsorted(clip.times, [time, last]))
        clip.rate[inside] = np.interp(clip.times[inside], cycles.closures, cycles.rates)
        if kind != MODAL:
            clip.mark(*span, kind)
        time = cycles.closures[-1] + 1 / cycles.rates[-1]
    sound = glottal_source(random, pieces, start, end)
    if random.random() < 0.9:
        sound = sosfilt(formants(random), sound)
    sound *= np.exp(wander(random, len(sound), 0.2 * RATE) * random.uniform(0, 0.4))
    elapsed = np.arange(len(sound)) / RATE
    sound *= (elapsed / log_uniform(random, 0.001, 0.05)).clip(0, 1)
    sound *= (elapsed[::-1] / log_uniform(random, 0.001, 0.05)).clip(0, 1)
    place = clip.samples[int(start * RATE) :][: len(sound)]
    place += sound[: len(place)] / (sound.std() + 1e-9) * 10 ** random.uniform(-0.5, 0)


def glottal_source(
    random: np.random.Generator, pieces: list[Cycles], start: float, end: float
) -> Floats:
    """The derivative of the glottal flow, with breath; or the clicks and ramps that users try."""
    closures = np.concatenate([piece.closures for piece in pieces]) - start
    sizes = np.concatenate([piece.sizes for piece in pieces])
    clock = np.arange(int((end - start) * _FINE_RATE)) / _FINE_RATE
    edges = np.concatenate([[-0.005], closures])
    cycles = np.interp(clock, edges, np.arange(len(edges)))
    index, phase = np.minimum(cycles.astype(int), len(closures) - 1), cycles % 1
    shape = random.choice(["flow", "saw", "clicks"], p=[0.65, 0.1, 0.25])
    if shape == "saw":
        wave = (phase - 0.5) * (phase > 0)
    elif shape == "clicks":
        wave = np.diff(cycles.astype(int), prepend=0).astype(float)
    else:
        longest = random.choice([random.uniform(0.002, 0.008), 0.02], p=[0.75, 0.25])
        openness = np.minimum(random.uniform(0.35, 0.9), longest / np.diff(edges))[index]
        opening = np.maximum(1 - (1 - phase) / openness, 0)
        wave = opening * (2 - 3 * opening)
    source = soxr.resample((wave * sizes[index]).astype(np.float32), _FINE_RATE, RATE, "LQ")
    source = lfilter([1], [1, -random.uniform(0, 0.97 if shape == "clicks" else 0.85)], source)
    source -= source.mean()
    flow = np.resize((0.3 + phase[::4]) * (phase[::4] > 0), len(source))
    breath = np.diff(random.standard_normal(len(source) + 1)) * flow * source.std()
    return source + breath * 10 ** (random.uniform(-60, -12) / 20)


def formants(random: np.random.Generator) -> Floats:
    sections = []
    for low, high in _FORMANT_RANGES:
        centre = random.uniform(low, high)
        radius = np.exp(-np.pi * log_uniform(random, 45, 170) * (1 + centre / 2000) / RATE)
        sections.append([1, 0, 0, 1, -2 * radius * np.cos(2 * np.pi * centre / RATE), radius**2])
    return np.array(sections[: random.integers(2, 5)])


def whisper(random: np.random.Generator, duration: float) -> Clip:
    """Vowels without any voice, which are as aperiodic as creak."""
    count = int(duration * RATE)
    sound = sosfilt(formants(random), random.standard_normal(count))
    swell = 1 + random.uniform(0, 2) * wander(random, count, log_uniform(random, 0.05, 0.4) * RATE)
    return Clip.plain(sound * swell.clip(0))
