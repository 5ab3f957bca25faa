from functools import partial

import numpy as np
import parselmouth
import pytest

from praatpitch import PraatPitchError, Safe, to_pitch
from praatpitch.evaluation.examples import RATE
from praatpitch.evaluation.synthesis import add_noise
from praatpitch.methods.safe.model import SHIPPED_MODEL, read_model
from praatpitch.methods.safe.peaks import Peaks, prominent_peaks
from praatpitch.methods.safe.posterior import posterior
from scripts.bench.data import load_test_set
from scripts.bench.trackers import evaluate, ours, praat_raw
from tests.support.sounds import f0_of, scores_of, speech, sung

RANGE = {"pitch_floor": 50, "pitch_ceiling": 600}


def test_only_peaks_that_stand_out_from_the_long_smoothing_are_prominent():
    hertz = np.arange(0, 3200, 4.0)
    heights = {200: 20, 300: 3, 400: 20, 500: 3, 600: 20, 700: 3}
    snr = sum(height * np.exp(-(((hertz - f) / 15) ** 2)) for f, height in heights.items())
    peaks = prominent_peaks(snr[None].astype(np.float32), hertz, 50, Safe(bands=((0, 750),)))
    assert peaks.hertz[0] == pytest.approx([200, 400, 600], abs=0.5)


def test_the_literal_posterior_ties_half_the_pitch_and_the_prior_breaks_the_tie():
    peaks = Peaks(*np.array([[[200, 400, 600]], [[10] * 3], [[9] * 3]], np.float32))
    pitches, model = np.arange(50, 601, dtype=np.float32), read_model(SHIPPED_MODEL)
    literal, ours = (posterior(peaks, model, pitches, e)[0] for e in (0, Safe().prior_exponent))
    assert literal.sum() == pytest.approx(1) == ours.sum()
    assert literal[pitches == 100] == pytest.approx(literal[pitches == 200], rel=1e-3)
    assert pitches[ours.argmax()] == 200


@pytest.mark.parametrize("hertz", [104, 154, 377, 504])
def test_the_side_lobes_of_a_pure_tone_are_no_harmonics(hertz):
    tone = parselmouth.Sound(np.sin(2 * np.pi * hertz * np.arange(8000) / RATE), RATE)
    assert f0_of(to_pitch(tone, method="safe", **RANGE))[5:-5] == pytest.approx(hertz, rel=0.01)


@pytest.mark.parametrize("hertz", [60, 150, 600, 1050])
def test_a_vowel_that_fills_the_file_is_not_taken_for_noise(hertz):
    pitch = to_pitch(sung([hertz] * RATE), method="safe", pitch_floor=50, pitch_ceiling=1100)
    assert f0_of(pitch)[2:-2] == pytest.approx(hertz, rel=0.003)


@pytest.mark.parametrize(
    "settings",
    [Safe(), Safe(noise=(10.0, 10.2)), Safe(noise_edges=0.2), Safe(bands=((0, 1000),))],
    ids=["estimated", "named", "edges", "low band"],
)
def test_speech_in_white_noise_at_minus_5_db(settings):
    samples, f0 = speech(-5)
    scores = scores_of(to_pitch(parselmouth.Sound(samples, RATE, 10), method=settings, **RANGE), f0)
    assert scores.gpe < 2
    assert scores.vde < 12


@pytest.mark.parametrize("snr", [40, 10])
def test_a_short_leap_up_an_octave_survives(snr):
    f0 = np.repeat([120, 240, 120], [RATE, RATE // 6, RATE])
    noisy = add_noise(sung(f0).values[0], np.random.default_rng(0).standard_normal(len(f0)), snr)
    pitch = to_pitch(parselmouth.Sound(noisy, RATE), method="safe", **RANGE)
    assert f0_of(pitch)[103:113] == pytest.approx(240, rel=0.02)


def test_a_named_stretch_takes_a_buzz_out():
    samples, f0 = speech()
    buzz = 0.3 * sung([91] * len(samples)).values[0]
    pitch = to_pitch(parselmouth.Sound(samples + buzz, RATE), method=Safe(noise=(0, 0.2)), **RANGE)
    assert scores_of(pitch, f0).ffe < 10


def test_noise_outside_the_sound_is_refused():
    with pytest.raises(PraatPitchError, match=r"noise \(5 to 6 s\) must cover"):
        to_pitch(sung([100] * RATE), method=Safe(noise=(5, 6)), **RANGE)


@pytest.mark.parametrize(
    "settings",
    [
        {"bands": ()},
        {"bands": ((0, 1000), (500, 2000))},
        {"bands": ((0, 9000),)},
        {"noise": (1, 1)},
        {"noise": (0, 1), "noise_edges": 0.1},
        {"model": 3},
        {"resolution": 0},
    ],
)
def test_bad_settings_are_refused_by_name(settings):
    with pytest.raises(PraatPitchError, match=next(iter(settings))):
        Safe(**settings)


@pytest.mark.parametrize(("condition", "ratio"), [("white -5", 0.5), ("babble 0", 0.75)])
def test_the_shipped_model_beats_praat_in_noise(data, condition, ratio):
    fda = load_test_set(data, "fda")
    praat = partial(praat_raw, silence_threshold=0, voicing_threshold=0)
    safe = ours("safe", voicing_threshold=0)
    assert (
        evaluate(safe, data, fda, condition).gpe
        <= ratio * evaluate(praat, data, fda, condition).gpe
    )
