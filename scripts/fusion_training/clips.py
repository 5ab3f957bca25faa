"""Labelled voice at the scorer's sampling frequency."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from bench.data import load_closures
from praatpitch.dsp.arrays import Floats, runs
from praatpitch.methods.fusion.grid import RATE

LABEL_RATE = 1000
LONGEST_PERIOD = 0.025


@dataclass(frozen=True)
class Clip:
    samples: Floats
    f0: Floats
    """For every millisecond: 0 is unvoiced, and NaN is voiced at an uncertain pitch."""


@dataclass(frozen=True)
class Sentence:
    """Real speech, with the glottal closures (s) of each voiced stretch."""

    name: str
    samples: Floats
    rate: int
    stretches: list[Floats]


def load_sentence(path: Path) -> Sentence:
    samples, rate = soundfile.read(path, dtype="float32")
    closures = np.unique(load_closures(path))
    cycles = runs(np.diff(closures) < LONGEST_PERIOD)
    return Sentence(path.stem, samples, rate, [closures[a : b + 1] for a, b in cycles if b - a > 1])


def label(stretches: list[Floats], sample_count: int, *, exact: bool) -> Floats:
    """The pitch between closures. Marks that are not `exact` are smoothed, and odd ones doubted."""
    f0 = np.zeros(sample_count * LABEL_RATE // RATE + 1, np.float32)
    for closures in stretches:
        periods = np.diff(closures)
        if not exact:
            padded = np.pad(periods, 2, "reflect")
            typical = np.median([padded[i : i + len(periods)] for i in range(5)], axis=0)
            smooth = np.convolve(np.pad(periods, 1, "edge"), [0.25, 0.5, 0.25], "valid")
            periods = np.where(np.abs(np.log(periods / typical)) < 0.08, smooth, periods)
            periods[np.abs(np.log(periods / typical)) > 0.22] = np.nan
        first, last = np.ceil(closures[[0, -1]] * LABEL_RATE).astype(int).clip(0, len(f0))
        middles = (closures[1:] + closures[:-1]) / 2
        f0[first:last] = 1 / np.interp(np.arange(first, last) / LABEL_RATE, middles, periods)
    return f0


def played_at(sentence: Sentence, speed: float) -> tuple[Floats, list[Floats]]:
    """Faster or slower, as on tape: pitch, formants and tempo change together."""
    samples = soxr.resample(sentence.samples, sentence.rate * speed, RATE, "MQ")
    return samples, [closures / speed for closures in sentence.stretches]


def real_voice(sentence: Sentence, speed: float) -> Clip:
    samples, stretches = played_at(sentence, speed)
    return Clip(samples, label(stretches, len(samples), exact=False))


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def wander(random: np.random.Generator, count: int, spacing: float) -> Floats:
    """A smooth random curve of about unit size that turns every `spacing` points."""
    places = np.arange(count) / spacing + random.random()
    knots = random.standard_normal(int(places[-1]) + 2)
    before, within = places.astype(int), places % 1
    return knots[before] + (knots[before + 1] - knots[before]) * within**2 * (3 - 2 * within)
