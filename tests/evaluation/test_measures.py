import numpy as np
import pytest

from praatpitch.evaluation.scores import read_at, score
from praatpitch.evaluation.synthesis import add_noise, telephone


def test_each_kind_of_error_is_counted_once():
    reference = np.array([0, 0, 100, 100, 100, 100, np.nan])
    scores = score(reference, np.array([0, 90, 0, 200, 100 * 2 ** (1 / 120), 100, 100]))
    assert scores.frames == 6
    assert (scores.ffe, scores.vde, scores.gpe, scores.fine_cents) == pytest.approx(
        (50, 100 / 3, 100 / 3, 5)
    )


def test_nothing_to_score_gives_nan():
    unvoiced = score(np.zeros(3), np.zeros(3))
    assert unvoiced.ffe == 0 and np.isnan(unvoiced.gpe) and np.isnan(unvoiced.fine_cents)
    assert np.isnan(score(np.zeros(0), np.zeros(0)).ffe)


def test_a_track_is_interpolated_only_where_it_is_smooth():
    read = read_at(np.arange(4.0), np.array([100, 110, 220, 0.0]), np.array([0.5, 1.4, 2.6, 9]))
    assert read.tolist() == [105, 110, 0, 0]


def test_noise_is_added_at_the_snr():
    speech = np.sin(np.arange(1000.0))
    added = add_noise(speech, np.random.default_rng(0).standard_normal(300), 10, start=7) - speech
    assert np.mean(speech**2) / np.mean(added**2) == pytest.approx(10)


def test_the_telephone_keeps_only_its_band():
    low, middle, high = (np.sin(2 * np.pi * f * np.arange(8000) / 8000) for f in (200, 900, 3700))
    np.testing.assert_allclose(telephone(low + middle + high, 8000), middle, atol=1e-9)
