"""The steps of Abe, Kobayashi and Imai, and their claims."""

from itertools import product

import numpy as np
import parselmouth
import pytest

from praatpitch import Instantaneous, to_pitch
from praatpitch.evaluation.synthesis import glide, vibrato, vowel
from praatpitch.methods.continuity import continuous_path
from praatpitch.methods.instantaneous import (
    Stft,
    if_amplitude_spectrum,
    instantaneous_frequencies,
    local_moment,
    periodicity_likelihood,
)
from scripts.bench.data import load_test_set
from scripts.bench.papers.instantaneous import ESTIMATORS
from scripts.bench.trackers import evaluate, ours
from tests.support.sounds import RATE, f0_of, scores_of, sung

PAPER = Stft(10000, 0.04)
RANGE = {"pitch_floor": 50, "pitch_ceiling": 600}


def analysed(samples):
    spectrum, frequencies = instantaneous_frequencies(samples, np.array([0.1]), PAPER)
    return np.abs(spectrum), frequencies


def test_all_of_a_tones_main_lobe_moves_to_its_frequency():
    amplitudes, frequencies = analysed(np.sin(2 * np.pi * 432 * np.arange(2000) / PAPER.rate))
    assert PAPER.fft_size == 512
    np.testing.assert_allclose(frequencies[0, np.abs(PAPER.bins - 432) < 50], 432, atol=0.1)
    moved = if_amplitude_spectrum(amplitudes, frequencies, 4, 1300)[0]
    assert moved.sum() == pytest.approx(amplitudes.sum(), rel=1e-4)
    assert moved[432 // 4] > 0.97 * moved.sum()


def test_the_local_moment_is_that_of_equation_9():
    amplitudes, frequencies = analysed(np.random.default_rng(0).standard_normal(2000))
    squares = (frequencies - frequencies.T) ** 2
    weights = amplitudes * np.exp(-squares / 39.1**2)
    wanted = (weights * squares).sum(axis=1) / weights.sum(axis=1)
    found = local_moment(amplitudes, frequencies, 39.1, reach=256)[0]
    np.testing.assert_allclose(found, wanted, rtol=1e-3, atol=1e-3)


def test_a_component_fits_its_period_and_multiples_but_nothing_shorter():
    periods = np.array([0.001, 0.005, 0.01, 0.015, 0.02])
    found = periodicity_likelihood(np.array([100.0]), periods)[0]
    np.testing.assert_allclose(found, [0, 0, 1, 0, 1], atol=1e-6)


@pytest.mark.parametrize("price", [np.inf, 0.3])
def test_the_path_is_the_best_of_all_contours(price):
    def total(path):
        leaps = np.sum(np.abs(np.diff(path)) > 1)
        return values[np.arange(5), path].sum() - (leaps * price if leaps else 0)

    for values in np.random.default_rng(0).random((4, 5, 4)):
        best = max(map(total, product(range(4), repeat=5)))
        assert total(continuous_path(values, np.full(5, price))) == pytest.approx(best)


@pytest.mark.parametrize("method", ["instantaneous", "cepstrum"])
def test_the_path_is_not_dragged_across_a_short_pause(method):
    low, pause, high = np.full(RATE // 4, 70.0), np.zeros(RATE // 12), np.full(RATE // 4, 330.0)
    sound = parselmouth.Sound(np.hstack([vowel(low, RATE), pause, vowel(high, RATE)]), RATE)
    f0 = np.hstack([low, pause, high])
    assert scores_of(to_pitch(sound, method=method, voicing_threshold=0, **RANGE), f0).gpe < 3
    strict = Instantaneous(leap_cost=None)
    assert scores_of(to_pitch(sound, method=strict, voicing_threshold=0, **RANGE), f0).gpe > 5


@pytest.mark.parametrize("method", ["instantaneous", "cepstrum"])
def test_a_high_voice_is_not_flattened_to_the_paths_steps(method):
    f0 = vibrato(500, 0.5, RATE, cents=30)  # A step is 85 cents here.
    assert scores_of(to_pitch(sung(f0), method=method, **RANGE), f0).fine_cents < 4


@pytest.mark.parametrize("method", ["instantaneous", "cepstrum"])
def test_a_voice_above_the_ceiling_is_not_drawn_along_it(method):
    f0 = glide(250, 340, 0.6, RATE)
    found = f0_of(to_pitch(sung(f0), method=method, pitch_floor=75, pitch_ceiling=300))
    assert 1 <= np.sum(found > 297) <= 5


def test_in_white_noise_the_path_and_the_method_each_avoid_most_of_the_cepstrums_errors(data):
    """On all of FDA. The two are level with each other, so neither is held to be the better."""
    fda = load_test_set(data, "fda")
    plain, with_path, instantaneous = (
        evaluate(ours(ESTIMATORS[name], voicing_threshold=0), data, fda, "white 0").gpe
        for name in list(ESTIMATORS)[:3]
    )
    assert max(with_path, instantaneous) < plain / 3
