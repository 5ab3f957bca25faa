"""Real speech, with creak of a known kind in place of some of its modal voice."""

import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

from praatpitch.creak.features import HOP, RATE, TIME_STEP
from praatpitch.creak.stretches import DOUBLED, KINDS, SLOW
from praatpitch.dsp.arrays import Floats, runs
from praatpitch.dsp.frames import padded_slice
from praatpitch.praat.grid import Span
from scripts.train.creak.clips import Clip
from scripts.train.creak.synthesis import (
    Cycles,
    alternation,
    constricted,
    cycles_of,
    glottal_source,
)
from scripts.train.fusion.clips import log_uniform

_SHORTEST = 6
"""In frames."""
_ORDER, _WINDOW = 10, 256
_FADE = 80


def with_made_creak(random: np.random.Generator, clip: Clip, share: float) -> Clip:
    """A copy in which that `share` of the steady vowels creak, most often toward their end."""
    clip = clip.part(0, len(clip.creak))
    for start, stop in runs(clip.rate > 0).tolist():
        if stop - start < _SHORTEST or random.random() > share:
            continue
        length = random.integers(_SHORTEST, min(stop - start, 30) + 1)
        first = (
            stop - length if random.random() < 0.6 else random.integers(start, stop - length + 1)
        )
        kind = random.choice(KINDS, p=[0.35, 0.3, 0.35])
        part = clip.part(first, first + length)
        made, span = _creaking(random, part, kind)
        edges = np.minimum(np.arange(len(made)), np.arange(len(made))[::-1])
        fade = (edges / _FADE).clip(0, 1)
        clip.samples[first * HOP :][: len(made)] += (made - part.samples) * fade
        clip.rate[first : first + length] = part.rate
        clip.mark(*(first * TIME_STEP + np.array(span)), kind)
    return clip


def doubled_throughout(random: np.random.Generator, clip: Clip) -> Clip:
    """A copy in which the cycles of all long vowels alternate, as in some disordered voices."""
    clip = clip.part(0, len(clip.creak))
    for start, stop in runs(clip.rate > 0).tolist():
        if stop - start >= _SHORTEST:
            part = clip.part(start, stop)
            clip.samples[start * HOP : stop * HOP] = _doubled(random, part, faint=True)
            clip.mark(start * TIME_STEP, stop * TIME_STEP, DOUBLED)
    return clip


def _creaking(random: np.random.Generator, part: Clip, kind: str) -> tuple[Floats, Span]:
    """Samples for the part, and the span of their creak. The part's `rate` is set to theirs."""
    duration, pitch = len(part.samples) / RATE, float(np.median(part.rate))
    span, level = (0.0, duration), log_uniform(random, 0.15, 0.8)
    if kind == DOUBLED and random.random() < 0.6:
        return _doubled(random, part) * random.uniform(0.5, 1), span
    if kind == SLOW and duration > 0.15 and 90 < pitch < 300 and random.random() < 0.75:
        (cycles, span), level = constricted(random, 0, duration, pitch), random.uniform(0.4, 0.8)
    else:
        cycles = cycles_of(random, kind, random.uniform(0, 0.01), duration, lambda _: pitch)
    part.rate[:] = np.interp(part.times, cycles.closures, cycles.rates)
    return level * _through_vocal_tract(random, part, cycles), span


def _doubled(random: np.random.Generator, part: Clip, *, faint: bool = False) -> Floats:
    """The speaker's own cycles, with every other one longer or weaker."""
    places = np.arange(len(part.samples))
    rates = np.interp(places / RATE, part.times, part.rate)
    pairs = np.pi * np.cumsum(rates) / RATE + random.uniform(0, 2 * np.pi)
    uneven, weaker = alternation(random, faint=faint)
    warped = places + 0.65 * uneven * RATE / rates * np.tanh(2 * np.sin(pairs))
    depth = 1.2 * (1 - weaker) / (1 + weaker)
    gains = 1 + depth * np.tanh(2 * np.sin(pairs + random.uniform(0, 2 * np.pi)))
    return np.interp(warped, places, part.samples) * gains


def _through_vocal_tract(random: np.random.Generator, part: Clip, cycles: Cycles) -> Floats:
    """New cycles through the speaker's formants, as linear prediction finds them."""
    duration = len(part.samples) / RATE
    source = np.resize(glottal_source(random, [cycles], 0, duration), len(part.samples))
    emphasised = lfilter([1, -random.uniform(0.9, 1)], [1], part.samples)
    made, window = np.zeros(len(source) + _WINDOW), np.hanning(_WINDOW)
    for first in range(0, len(source), HOP):
        frame = padded_slice(emphasised, first - 48, first - 48 + _WINDOW) * window
        likeness = np.correlate(np.pad(frame, (0, _ORDER)), frame)
        likeness *= np.exp(-0.5 * (0.04 * np.arange(_ORDER + 1)) ** 2)
        likeness[0] = likeness[0] * 1.0001 + 1e-12
        predictor = solve_toeplitz(likeness[:-1], likeness[1:])
        gain = np.sqrt(abs(likeness[0] - predictor @ likeness[1:]))
        piece = np.pad(source[first : first + HOP], (0, _WINDOW))
        made[first : first + len(piece)] += lfilter([gain], [1, *-predictor], piece)
    made = made[: len(source)]
    return made / (made.std() + 1e-12) * part.samples.std()
