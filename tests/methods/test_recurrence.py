import numpy as np
import parselmouth
import pytest
from scipy.interpolate import CubicSpline

from praatpitch import PraatPitchError, Recurrence, to_pitch
from praatpitch.dsp.candidates import Search
from praatpitch.evaluation.examples import RATE
from praatpitch.methods.recurrence import (
    band_pass,
    best_two_modes,
    decompose,
    diagonals,
    double_threshold,
    is_maximum,
    recurrence_rate,
    upper_envelope,
)
from scripts.bench.papers.recurrence import AS_IN_PAPER, clipped_autocorrelation, pitch_error
from tests.support.sounds import f0_of, scores_of, speech, sung

FRAMES = np.random.default_rng(0).standard_normal((3, 120)).astype(np.float32)


def tone(period, count=1200):
    return np.sin(2 * np.pi * np.arange(count) / period)


def test_rate_and_diagonals_are_those_of_the_whole_recurrence_plot():
    radius, lags = np.array([0.1, 0.5, 2.0]), np.arange(1, 60)
    plots = np.abs(FRAMES[:, :, None] - FRAMES[:, None]) < radius[:, None, None]
    assert recurrence_rate(FRAMES, radius) == pytest.approx(plots.mean(axis=(1, 2)))
    expected = np.array([[plot.diagonal(lag).mean() for lag in lags] for plot in plots])
    assert diagonals(FRAMES, radius, lags, 1)[0] == pytest.approx(expected, abs=1e-5)


def test_each_envelope_is_a_natural_spline_through_its_own_frames_maxima():
    for envelope, frame, inner in zip(
        upper_envelope(FRAMES), FRAMES, is_maximum(FRAMES), strict=True
    ):
        knots = [0, *np.flatnonzero(inner), len(frame) - 1]
        values = frame[knots]
        values[[0, -1]] = values[:2].max(), values[-2:].max()
        spline = CubicSpline(knots, values, bc_type="natural")
        assert envelope == pytest.approx(spline(np.arange(len(frame))), abs=1e-4)


def test_decomposition_parts_three_tones_and_the_two_strongest_are_kept():
    parts = np.array([0.4 * tone(8), tone(31), 0.8 * tone(120)])
    frame = parts.sum(axis=0, keepdims=True).astype(np.float32)
    modes, inner = decompose(frame, 5, 3), slice(360, -360)
    assert modes[:3, 0, inner] == pytest.approx(parts[:, inner], abs=0.1)
    assert best_two_modes(frame, modes)[0, inner] == pytest.approx(parts[1:, inner].sum(0), abs=0.1)


def test_the_filter_keeps_the_users_range_without_delay():
    inside, outside = tone(50, 20000), tone(4, 20000) + tone(2000, 20000)
    filtered = band_pass(inside + outside, 10000, Search(75, 500, 0), Recurrence())
    assert filtered[5000:15000] == pytest.approx(inside[5000:15000], abs=0.02)


def test_a_stretch_under_the_upper_threshold_is_voiced_only_if_it_passes_the_lower():
    rates = np.array([0.9, 0.5, 0.5, 0.9, 0.5, 0.1, 0.5, 0.9])
    voiced = double_threshold(rates, 0.01, Recurrence(voiced_rate=0.3, unvoiced_rate=0.6))
    assert np.flatnonzero(voiced).tolist() == [4, 5, 6]


@pytest.mark.parametrize("decomposition", ["auto", "always", "never"])
def test_speech_in_white_noise_at_0_db(decomposition):
    samples, f0 = speech(0)
    settings = Recurrence(decomposition=decomposition)
    pitch = to_pitch(
        parselmouth.Sound(samples, RATE), method=settings, pitch_floor=75, pitch_ceiling=500
    )
    scores = scores_of(pitch, f0)
    assert scores.gpe < 1
    assert scores.vde < 15


def test_the_papers_own_form_tracks_clean_speech():
    samples, f0 = speech()
    pitch = to_pitch(
        parselmouth.Sound(samples, RATE), method=AS_IN_PAPER, pitch_floor=75, pitch_ceiling=500
    )
    assert scores_of(pitch, f0).ffe < 15


@pytest.mark.parametrize("hertz", [60, 150, 600])
def test_a_vowel_that_fills_the_file_is_not_taken_for_noise(hertz):
    pitch = to_pitch(sung([hertz] * RATE), method="recurrence", pitch_floor=50, pitch_ceiling=600)
    assert f0_of(pitch)[4:-4] == pytest.approx(hertz, rel=0.008)


def test_the_baseline_and_the_papers_error_measure():
    assert clipped_autocorrelation(sung([125] * RATE))[1][5:-5] == pytest.approx(125)
    assert pitch_error(np.array([100, 100, 0, 100]), np.array([110, 90, 50, 0])) == pytest.approx(
        0.1
    )


@pytest.mark.parametrize(
    "settings", [{"decomposition": "yes"}, {"radius": 0}, {"periodicity_voicing": "no"}]
)
def test_bad_settings_are_refused_by_name(settings):
    with pytest.raises(PraatPitchError, match=next(iter(settings))):
        Recurrence(**settings)
