"""What the four spectral methods must all do."""

import numpy as np
import parselmouth
import pytest

from praatpitch import AlternateComb, Cepstrum, Comb, Instantaneous, PraatPitchError, to_pitch
from praatpitch.evaluation.synthesis import add_noise, glide, vibrato, vowel
from scripts.bench.data import load_test_set
from scripts.bench.trackers import evaluate, ours
from tests.support.sounds import RATE, f0_of, scores_of, speech, sung

METHODS = ["comb", "alternate-comb", "instantaneous", "cepstrum"]
RANGE = {"pitch_floor": 50, "pitch_ceiling": 600}
ENHANCED = pytest.param(Instantaneous(enhancement=True), id="enhanced")


@pytest.mark.parametrize(("method", "limit"), list(zip(METHODS, [7, 8, 8, 12], strict=True)))
def test_clean_real_speech(data, method, limit):
    assert evaluate(ours(method), data, load_test_set(data, "fda")[::10]).ffe < limit


@pytest.mark.parametrize("method", [*METHODS, ENHANCED])
@pytest.mark.parametrize("quality", "aiu")
def test_a_vowel_that_fills_the_file_is_voiced_and_precise(method, quality):
    steady = [np.full(RATE // 2, hertz) for hertz in (60, 100, 220, 450, 600)]
    for f0 in [*steady, glide(120, 60, 0.7, RATE), glide(300, 600, 0.7, RATE)]:
        scores = scores_of(to_pitch(sung(f0, quality=quality), method=method, **RANGE), f0)
        assert scores.ffe < 5 and scores.fine_cents < 5, f0[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("hertz", [54, 400, 550])
def test_noise_drives_neither_end_of_the_range_an_octave_off(method, hertz):
    f0 = vibrato(hertz, 0.5, RATE)
    noisy = add_noise(vowel(f0, RATE), np.random.default_rng(0).standard_normal(RATE), 10)
    assert scores_of(to_pitch(parselmouth.Sound(noisy, RATE), method=method, **RANGE), f0).ffe < 9


@pytest.mark.parametrize("method", METHODS)
def test_noise_alone_is_unvoiced(method):
    noise = parselmouth.Sound(np.random.default_rng(0).standard_normal(2 * RATE), RATE)
    assert f0_of(to_pitch(noise, method=method, **RANGE)).astype(bool).mean() < 0.02


@pytest.mark.parametrize("method", METHODS)
def test_noise_that_comes_and_goes_changes_only_its_own_stretch(method):
    quiet, noisy = speech(40)[0], speech(5)[0]
    parts = [quiet, noisy, quiet]
    together = f0_of(to_pitch(parselmouth.Sound(np.hstack(parts), RATE), method=method, **RANGE))
    for index, part in enumerate(parts):
        alone = f0_of(to_pitch(parselmouth.Sound(part, RATE), method=method, **RANGE))
        assert np.isclose(together[300 * index :][: len(alone)], alone, rtol=0.01).mean() > 0.96


@pytest.mark.parametrize(
    "settings",
    [
        Comb(sharpening=0, flattening=0, tooth_decay=0),
        Comb(orders=(2, 3, 5, 7, 11, 13), threshold=1e-4, maximum_frequency=5000),
        AlternateComb(sharpening=0, flattening=0, teeth=8),
        Instantaneous(window_periods=0, alpha=5, baseline=0),
        Instantaneous(continuity=False),
        Cepstrum(continuity=False, frame_interval=0.02),
    ],
)
def test_other_settings_still_voice_speech(settings):
    samples, f0 = speech()
    pitch = to_pitch(parselmouth.Sound(samples, RATE), method=settings, **RANGE)
    assert scores_of(pitch, f0).ffe < 10


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        (Comb, "orders", (2, 4)),
        (Comb, "orders", (2, 2)),
        (Comb, "orders", ()),
        (Comb, "threshold", 0),
        (AlternateComb, "teeth", 2.5),
        (AlternateComb, "a2", "0.4"),
        (Instantaneous, "maximum_frequency", 100),
        (Instantaneous, "enhancement", "no"),
        (Cepstrum, "leap_cost", -1),
        (Cepstrum, "window_length", float("nan")),
    ],
)
def test_a_bad_setting_is_refused_by_name(kind, name, value):
    with pytest.raises(PraatPitchError, match=name):
        kind(**{name: value})
