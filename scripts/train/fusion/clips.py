"""Labelled voice at the scorer's sampling frequency."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from praatpitch.dsp.arrays import Floats, runs
from praatpitch.dsp.frames import padded_slice
from praatpitch.methods.fusion.grid import RATE, TIME_STEP
from scripts.bench.data import load_closures

LABEL_RATE = 1000
SAMPLES_PER_LABEL = RATE // LABEL_RATE
LONGEST_PERIOD = 0.025


@dataclass(frozen=True)
class Clip:
    samples: Floats
    f0: Floats
    """For every millisecond; 0 is unvoiced, and NaN is unknown."""
    louder_elsewhere: float = 1
    """By this factor, in the longer recording that the clip is taken to come from."""
    foreground: Floats | None = None
    """Where someone talks in the background: the pitch of the main speaker alone."""
    other: Floats | None = None
    """The pitch of a second voice, where that is to be learned."""


@dataclass(frozen=True)
class Sentence:
    """Real speech, with the glottal closures and the periods (s) of each voiced stretch."""

    name: str
    samples: Floats
    rate: int
    stretches: list[Floats]
    periods: list[Floats]


@dataclass(frozen=True)
class LabelledVoice:
    """Real speech with a model-made label for every 10 ms, as in `Clip.f0`."""

    corpus: str
    speaker: str
    samples: Floats
    rate: int
    f0: Floats


@cache
def load_sentence(path: Path) -> Sentence:
    samples, rate = soundfile.read(path, dtype="float32")
    closures = load_closures(path)
    cycles = runs(np.diff(closures) < LONGEST_PERIOD)
    stretches = [closures[a : b + 1] for a, b in cycles if b - a > 1]
    periods = [_checked_periods(samples, marks * rate) / rate for marks in stretches]
    return Sentence(path.stem, samples, rate, stretches, periods)


def _checked_periods(samples: Floats, marks: Floats) -> Floats:
    """The marks were found automatically. An odd cycle stands unless the waveform is regular."""
    periods = np.diff(marks)
    typical = np.median(sliding_window_view(np.pad(periods, 2, "reflect"), 5), axis=1)
    for cycle in np.flatnonzero(np.abs(np.log(periods / typical)) > 0.05):
        middle = (marks[cycle] + marks[cycle + 1]) / 2
        own, usual = (_likeness(samples, middle, p[cycle]) for p in (periods, typical))
        if usual > max(0.7, own - 0.03):
            periods[cycle] = typical[cycle]
    smooth = np.convolve(np.pad(periods, 1, "edge"), [0.25, 0.5, 0.25], "valid")
    return np.where(np.abs(np.log(periods / smooth)) < 0.03, smooth, periods)


def _likeness(samples: Floats, middle: float, period: float) -> float:
    """The best correlation between the waveform's cycles before and after `middle`."""
    best = 0.0
    for lag in range(max(round(0.985 * period), 1), round(1.015 * period) + 1):
        cycles = padded_slice(samples, int(middle) - lag, int(middle) + lag).reshape(2, -1)
        products = cycles @ cycles.T
        best = max(best, products[0, 1] / np.sqrt(products[0, 0] * products[1, 1] + 1e-20))
    return best


def label(
    stretches: list[Floats], sample_count: int, periods: list[Floats] | None = None
) -> Floats:
    """The pitch between closures, whose distances are the periods unless those are given."""
    f0 = np.zeros(sample_count * LABEL_RATE // RATE + 1, np.float32)
    for closures, lengths in zip(stretches, periods or map(np.diff, stretches), strict=True):
        first, last = np.ceil(closures[[0, -1]] * LABEL_RATE).astype(int).clip(0, len(f0))
        times, middles = np.arange(first, last) / LABEL_RATE, (closures[1:] + closures[:-1]) / 2
        own = lengths[(np.searchsorted(closures, times) - 1).clip(0, len(lengths) - 1)]
        between = np.interp(times, middles, lengths)
        # There is no pitch halfway through a jump.
        f0[first:last] = 1 / np.where(np.abs(between / own - 1) < 0.1, between, own)
    return f0


def real_voice(sentence: Sentence, speed: float) -> Clip:
    """Faster or slower, as on tape: pitch, formants and tempo change together."""
    samples = soxr.resample(sentence.samples, sentence.rate * speed, RATE, "MQ")
    stretches, periods = ([a / speed for a in b] for b in (sentence.stretches, sentence.periods))
    return Clip(samples, label(stretches, len(samples), periods))


def labelled_voice(voice: LabelledVoice, speed: float) -> Clip:
    samples = soxr.resample(voice.samples, voice.rate * speed, RATE, "MQ")
    frames = np.arange(len(samples) * LABEL_RATE // RATE + 1) * speed / (LABEL_RATE * TIME_STEP)
    before = frames.astype(int).clip(0, len(voice.f0) - 2)
    left, right, share = voice.f0[before], voice.f0[before + 1], frames % 1
    smooth = np.abs(right - left) < 0.1 * left
    f0 = np.where(smooth, left + share * (right - left), np.where(share < 0.5, left, right))
    return Clip(samples, (f0 * speed).astype(np.float32))


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def wander(random: np.random.Generator, count: int, spacing: float) -> Floats:
    """A smooth random curve of about unit size that turns every `spacing` points."""
    places = np.arange(count) / spacing + random.random()
    knots = random.standard_normal(int(places[-1]) + 2)
    before, within = places.astype(int), places % 1
    return knots[before] + (knots[before + 1] - knots[before]) * within**2 * (3 - 2 * within)
