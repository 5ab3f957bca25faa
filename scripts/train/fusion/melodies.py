"""Random pitch contours, and the glottal closures that follow them."""

from dataclasses import dataclass

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats
from scripts.train.fusion.clips import LABEL_RATE, log_uniform, wander

LOWEST, HIGHEST = 36.0, 1150.0
_PERIOD_DOUBLING = 0.62
"""From this much alternation on, the voice is heard an octave lower."""


@dataclass(frozen=True)
class Phonation:
    """For every millisecond: the pitch, and how irregular the cycles are."""

    f0: Floats
    jitter: Floats
    shimmer: Floats
    alternation: Floats
    """How much every other cycle is weakened and delayed."""
    level: Floats


def speech_melody(random: np.random.Generator, count: int, centre: float) -> Floats:
    """Octaves, for `count` milliseconds of intonation."""
    liveliness = log_uniform(random, 0.06, 0.36)
    slow, quick = wander(random, count, random.uniform(300, 900)), wander(random, count, 140)
    tremor = wander(random, count, 35) * random.uniform(0, 0.02)
    return np.log2(centre) + liveliness * (0.8 * slow + 0.55 * quick) + tremor


def sung_melody(random: np.random.Generator, count: int, centre: float) -> Floats:
    """Notes with vibrato, a glide, or one held pitch."""
    times = np.arange(count) / LABEL_RATE
    kind = random.choice(["notes", "glide", "held"], p=[0.45, 0.3, 0.25])
    octaves = np.zeros(count)
    if kind == "notes":
        note = np.cumsum(random.random(count) < 1 / random.uniform(180, 900))
        slur = np.hanning(random.integers(10, 90) * 2 + 1)
        notes = np.pad(random.integers(-8, 9, note[-1] + 1)[note] / 12, len(slur) // 2, "edge")
        octaves = np.convolve(notes, slur / slur.sum(), "valid")
    elif kind == "glide":
        octaves = wander(random, count, random.uniform(500, 3000)) * random.uniform(0.3, 1.2)
    if random.random() < 0.55:
        octaves += random.uniform(0.01, 0.11) * np.sin(2 * np.pi * random.uniform(4, 8) * times)
    drift = wander(random, count, 80) * random.choice([0, 0.003, 0.008])
    return np.log2(centre) + octaves + drift


def phonation(random: np.random.Generator, octaves: Floats, *, plain: bool = False) -> Phonation:
    """Add a voice quality and, unless `plain`, spells of creak, falsetto and roughness."""
    count = len(octaves)
    octaves = octaves.copy()
    hoarseness = log_uniform(random, 0.002, 0.02) * (random.random() < 0.5 or not plain)
    hoarseness *= min(250 / 2 ** octaves.mean(), 1)
    jitter, shimmer = np.full(count, hoarseness), np.full(count, 5 * hoarseness)
    alternation, level = np.zeros(count), np.ones(count)
    for _ in range(0 if plain else random.poisson(count / 1000 * random.choice([0, 0.25, 1]))):
        first = random.integers(count)
        spell = slice(first, first + int(log_uniform(random, 70, 700)))
        kind = random.choice(["creak", "leap", "rough"], p=[0.48, 0.2, 0.32])
        onset = np.minimum(np.arange(1, len(octaves[spell]) + 1) / log_uniform(random, 1, 90), 1)
        if kind == "creak" and octaves[first] < np.log2(330):
            target = max(octaves[first] - random.uniform(0.5, 1.7), np.log2(random.uniform(38, 55)))
            octaves[spell] += onset * (target - octaves[first])
            jitter[spell], shimmer[spell] = log_uniform(random, 0.015, 0.13), 0.25
        elif kind == "leap":
            octaves[spell] += onset * log_uniform(random, 0.5, 2)
        else:
            alternation[spell] = log_uniform(random, 0.08, 0.9) * onset
            jitter[spell] = log_uniform(random, 0.005, 0.04)
        level[spell] *= 10 ** (onset * random.uniform(-0.7, 0.15) * (kind != "rough"))
    return Phonation(2 ** folded(octaves), jitter, shimmer, alternation, level)


def folded(octaves: Floats) -> Floats:
    """Into the range. Folding keeps a contour moving where clipping would leave it flat."""
    low, high = np.log2([LOWEST, HIGHEST])
    return (high - np.abs(high - low - np.abs(octaves - low))).clip(low, high)


def closures_of(
    random: np.random.Generator, voice: Phonation, start: float, end: float, *, edges: bool = True
) -> tuple[Floats, Floats, Booleans]:
    """The times and sizes of the pulses of one voiced stretch, and which of them end a period.

    With `edges`, the pitch moves at either end as it does beside consonants and glottal stops.
    """
    cells = np.arange(int(start * LABEL_RATE), max(int(end * LABEL_RATE), 1) + 2)
    cells = cells.clip(0, len(voice.f0) - 1)
    elapsed = np.arange(len(cells)) / LABEL_RATE
    f0 = voice.f0[cells]
    if edges:
        onset = random.normal(0.06, 0.09) * np.exp(-elapsed / random.uniform(0.008, 0.03))
        fall = random.uniform(-1.1, -0.3) if random.random() < 0.15 else random.normal(-0.04, 0.1)
        offset = fall * np.exp(-elapsed[::-1] / random.uniform(0.008, 0.03))
        f0 = f0 * 2 ** (onset + offset)
    cycles = (np.cumsum(f0) - f0[0]) / LABEL_RATE
    times = np.interp(np.arange(int(cycles[-1]) + 1), cycles, elapsed)
    at = cells[(times * LABEL_RATE).astype(int)]
    odd = voice.alternation[at] * (np.arange(len(times)) % 2)
    shifts = voice.jitter[at] * random.standard_normal(len(times)).clip(-2, 2) * 0.7 + 0.1 * odd
    sizes = np.exp(voice.shimmer[at] * random.standard_normal(len(times))) * (1 - odd)
    counted = (odd < _PERIOD_DOUBLING) | (voice.f0[at] < 2 * LOWEST) | (len(times) < 5)
    return start + np.sort(times + shifts / voice.f0[at]), sizes * voice.level[at], counted
