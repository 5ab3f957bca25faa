from itertools import product

import numpy as np
import parselmouth
import pytest
import soxr
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from praatpitch import PraatPitchError, to_pitch, to_pitches
from praatpitch.evaluation.synthesis import glide, vibrato, vowel
from praatpitch.tracking import signal
from scripts.bench.papers import combs
from tests.support.sounds import RATE, f0_of, speech

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
RANGE = {"pitch_floor": 50, "pitch_ceiling": 600}


def voices_of(samples, rate=RATE, **options):
    pitches = to_pitches(parselmouth.Sound(samples, rate), **RANGE | options)
    return np.array([f0_of(pitch) for pitch in pitches])


def voice(hertz, start, end, quality, duration=2):
    sung = vowel(vibrato(hertz, end - start, RATE, cents=20), RATE, quality)
    before = round(start * RATE)
    return np.pad(sung / sung.std(), (before, duration * RATE - before - len(sung)))


@pytest.fixture(scope="module")
def overlapping():
    return voice(110, 0.1, 1.2, "a") + voice(250, 0.7, 1.8, "e")


def test_a_real_man_and_woman_are_both_found(data):
    both, invented, _ = combs.score_voices(combs.two_pitches("comb"), combs.fda_pairs(data, 1))
    assert both > 70 and invented < 12


def test_fusion_finds_both_and_invents_hardly_more_than_in_the_unmixed_voices(data):
    pairs = combs.fda_pairs(data, 1)
    both, invented, _ = combs.score_voices(combs.two_pitches("fusion"), pairs)
    assert both > 85 and invented < combs.score_unmixed(pairs)[1] + 0.5


@pytest.mark.parametrize(
    ("method", "pitches"),
    [
        *product(["fusion", "comb"], [(94.0, 134.0), (210.0, 330.0)]),
        # Exactly an octave apart, they are one periodic sound, and fusion takes them for that.
        ("comb", (80.0, 160.0)),
    ],
)
def test_two_vowels_need_no_range(method, pitches):
    samples = combs.two_vowels(pitches, ("o", "e"))
    found = voices_of(samples, method=method, pitch_floor=None, pitch_ceiling=None)
    assert np.median(found, axis=1) == pytest.approx(pitches, rel=0.02)


@pytest.mark.parametrize("method", ["fusion", "comb", "alternate-comb"])
@pytest.mark.parametrize("time_step", [0.002, 0.01, 0.05])
def test_each_voice_keeps_its_own_pitch_alone_and_together(overlapping, method, time_step):
    found = voices_of(overlapping, method=method, time_step=time_step)
    at = found[:, np.rint(np.array([0.4, 0.95, 1.5, 1.95]) / time_step).astype(int) - 1]
    np.testing.assert_allclose(at, [[110, 110, 0, 0], [0, 250, 250, 0]], rtol=0.03)


def test_speakers_who_take_turns_are_parted():
    found = voices_of(voice(150, 0, 0.9, "a") + voice(270, 1.1, 2, "a"))
    np.testing.assert_allclose(found[:, [45, 155]], [[150, 0], [0, 270]], rtol=0.03)


def test_a_lone_voice_that_dips_toward_the_other_stays_in_its_pitch(overlapping):
    fall = vowel(glide(250, 145, 0.4, RATE), RATE)
    low, high = voices_of(np.hstack([overlapping, fall / fall.std()]))[:, 202:237]
    assert high.all() and not low.any()


def test_one_speaker_stays_in_one_pitch():
    counts = (voices_of(speech()[0]) > 0).sum(axis=1)
    assert counts.max() > 150 and counts.min() < 10


def test_both_pitches_are_correctable_on_the_sounds_own_axis(overlapping):
    low, high = to_pitches(parselmouth.Sound(overlapping, RATE, start_time=5), **RANGE)
    for pitch, other in ((low, high), (high, low)):
        hertz = pitch.to_array()["frequency"]
        assert (pitch.xmin, pitch.xmax) == (5, 7)
        assert (hertz == 0).any(axis=0).all() and (hertz > 0).any(axis=0).all()
        assert all((hertz == factor * f0_of(pitch)).any(axis=0).all() for factor in (0.5, 2))
        # Where a voice went to the wrong Pitch, a click must be able to take it over.
        speaking = f0_of(other) > 0
        assert np.isclose(hertz, f0_of(other), rtol=0.04).any(axis=0)[speaking].all()


def test_level_polarity_rate_and_blocks_change_nothing(overlapping, monkeypatch):
    plain = voices_of(overlapping)
    np.testing.assert_allclose(voices_of(-1e-4 * overlapping), plain, rtol=1e-3)
    for rate in (8000, 96000):
        found = voices_of(soxr.resample(overlapping, RATE, rate), rate)
        assert np.isclose(found, plain, rtol=0.01).mean() > 0.97
    monkeypatch.setattr(signal, "BLOCK_FRAMES", 37)
    np.testing.assert_allclose(voices_of(overlapping), plain, rtol=1e-3)


def test_a_speaker_on_each_channel_is_heard():
    channels = np.array([voice(110, 0.1, 1.2, "a"), voice(250, 0.7, 1.8, "e")])
    np.testing.assert_allclose(voices_of(channels)[:, 95], [110, 250], rtol=0.03)


@given(
    pattern=arrays(float, st.integers(1, 200), elements=st.floats(-1, 1)),
    repeats=st.sampled_from([1, 7, 60]),
    threshold=st.sampled_from([None, 0, 1]),
    ceiling=st.sampled_from([51, 600]),
)
def test_any_finite_signal_gives_two_valid_pitches(pattern, repeats, threshold, ceiling):
    found = voices_of(np.tile(pattern, repeats), voicing_threshold=threshold, pitch_ceiling=ceiling)
    assert np.all(((found == 0) & (threshold != 0)) | ((found >= 50) & (found <= ceiling)))


def test_one_voice_is_the_ordinary_track(overlapping):
    sound = parselmouth.Sound(overlapping, RATE)
    (only,) = to_pitches(sound, voices=1, **RANGE)
    np.testing.assert_array_equal(f0_of(only), f0_of(to_pitch(sound, **RANGE)))


@pytest.mark.parametrize(
    ("options", "message"),
    [({"voices": 3}, "1 or 2, not 3"), ({"method": "cepstrum"}, "fusion, comb or alternate-comb")],
)
def test_a_wrong_call_is_refused_before_the_file_is_read(options, message):
    with pytest.raises(PraatPitchError, match=message):
        to_pitches("missing.wav", **options)
