"""Sounds with a known pitch, and reading a Pitch, for the tests."""

from functools import cache

import numpy as np
import parselmouth

from praatpitch.evaluation.examples import RATE, example_speech
from praatpitch.evaluation.scores import score
from praatpitch.evaluation.synthesis import add_noise, vowel


def sung(f0, rate=RATE, quality="a"):
    return parselmouth.Sound(vowel(np.asarray(f0, float), rate, quality), rate)


@cache
def _speech():
    return example_speech()


def speech(snr=30, repeats=1):
    """Samples of the example in white noise, and the pitch at each."""
    samples, f0 = (np.tile(values, repeats) for values in _speech())
    return add_noise(samples, np.random.default_rng(0).standard_normal(len(samples)), snr), f0


def f0_of(pitch):
    return pitch.selected_array["frequency"]


def scores_of(pitch, f0, rate=RATE):
    """Against `f0`, the true pitch at every sample."""
    return score(f0[((pitch.xs() - pitch.xmin) * rate).astype(int)], f0_of(pitch))
