"""What holds whichever method is chosen."""

import numpy as np
import parselmouth
import pytest
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from parselmouth.praat import call

import praatpitch
from praatpitch.methods import METHOD_MODULES
from praatpitch.tracking import signal
from tests.support.sounds import RATE, f0_of, scores_of, speech, sung

pytestmark = [
    pytest.mark.parametrize("method", METHOD_MODULES),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]
RANGE = {"pitch_floor": 60, "pitch_ceiling": 500}


def tracked(samples, method, rate=RATE, start=0.0, **options):
    sound = parselmouth.Sound(samples, rate, start)
    return praatpitch.to_pitch(sound, method=method, **RANGE | options)


def assert_valid(pitch):
    candidates, f0 = pitch.to_array(), f0_of(pitch)
    hertz, present = candidates["frequency"], ~np.isnan(candidates["frequency"])
    assert np.all((f0 == 0) | ((f0 >= RANGE["pitch_floor"]) & (f0 <= RANGE["pitch_ceiling"])))
    assert np.all((hertz[present] >= 0) & (hertz[present] < pitch.ceiling))
    assert np.all((candidates["strength"][present] >= 0) & (candidates["strength"][present] <= 1))
    assert all(0 <= frame.intensity <= 1 for frame in pitch)
    assert (hertz == 0).any(axis=0).all(), "Unvoice needs a 0 Hz candidate"
    assert (hertz > 0).any(axis=0).all(), "a click needs a voiced candidate"
    for factor in (0.5, 2):
        assert (hertz == factor * f0).any(axis=0).all(), "Octave up and down need theirs"
    assert present.sum(axis=0).max() <= 7


@settings(max_examples=12)
@given(
    pattern=arrays(float, st.integers(1, 200), elements=st.floats(-1, 1)),
    scale=st.sampled_from([1e-200, 1, 1e200]),
    repeats=st.sampled_from([1, 7, 60]),
    rate=st.sampled_from([8000, 11025, 44100]),
)
def test_any_finite_signal_gives_a_valid_pitch(method, pattern, scale, repeats, rate):
    assert_valid(tracked(np.tile(pattern, repeats) * scale, method, rate))


@pytest.mark.parametrize("samples", [np.zeros(RATE), np.ones(RATE), np.sin(np.arange(100) / 9)])
def test_silence_and_less_than_a_period_are_unvoiced(method, samples):
    assert not f0_of(tracked(samples, method)).any()


def test_speech_gives_a_correctable_pitch_on_the_sounds_own_axis(method):
    samples, f0 = speech()
    sound = parselmouth.Sound(samples, RATE, start_time=12.345)
    pitch = praatpitch.to_pitch(sound, method=method, **RANGE)
    assert (pitch.xmin, pitch.xmax) == (sound.xmin, sound.xmax)
    assert scores_of(pitch, f0).ffe < 8
    assert_valid(pitch)
    assert (
        call(call(pitch, "Down to PitchTier"), "Get number of points") == (f0_of(pitch) > 0).sum()
    )
    assert call(call(pitch, "To PointProcess"), "Get number of points") > 200
    assert call([sound, pitch], "To Manipulation").class_name == "Manipulation"
    assert pitch.smooth().interpolate().get_value_at_time(13.05) == pytest.approx(215, rel=0.1)
    pitch.path_finder(ceiling=pitch.ceiling)
    assert scores_of(pitch, f0).gpe < 5


@settings(max_examples=3)
@given(gain=st.sampled_from([-1, 1e-5, -3e4, 0.37]))
def test_gain_and_polarity_change_nothing(method, gain):
    samples = speech(15)[0][: 3 * RATE // 2]
    changed, plain = (f0_of(tracked(factor * samples, method)) for factor in (gain, 1))
    np.testing.assert_allclose(changed, plain, rtol=1e-3)


@settings(max_examples=3)
@given(frames=st.integers(1, 25))
def test_a_time_shift_shifts_the_track(method, frames):
    samples = speech(40)[0]
    plain = f0_of(tracked(samples, method))
    shifted = f0_of(tracked(np.roll(samples, frames * RATE // 100), method))
    assert np.isclose(shifted[frames:], plain[:-frames], rtol=2e-3).mean() > 0.98


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
def test_the_sampling_frequency_hardly_matters(method, rate):
    samples, f0 = (values[:RATE] for values in speech())
    scores = scores_of(tracked(soxr.resample(samples, RATE, rate), method, rate), f0)
    assert scores.ffe < 11 and scores.fine_cents < 15


def test_no_voicing_threshold_gives_a_pitch_in_every_frame(method):
    samples = np.concatenate([np.zeros(RATE // 2), speech()[0][:RATE]])
    assert f0_of(tracked(samples, method, voicing_threshold=0)).all()


@pytest.mark.parametrize("time_step", [0.001, 0.0137, 0.1])
def test_any_time_step_works(method, time_step):
    samples, f0 = (values[: 7 * RATE // 10] for values in speech())
    pitch = tracked(samples, method, time_step=time_step)
    assert pitch.dx == time_step
    assert scores_of(pitch, f0).ffe < (20 if time_step == 0.1 else 8)


@pytest.mark.parametrize("centre", [62, 400])
def test_the_range_is_found_for_a_bass_as_for_a_child(method, centre):
    f0 = centre * 2 ** np.linspace(-0.2, 0.2, RATE)
    assert scores_of(praatpitch.to_pitch(sung(f0), method=method), f0).ffe < 6


def test_block_edges_leave_no_trace(method, monkeypatch):
    samples = speech(15, repeats=4)[0]
    whole = f0_of(tracked(samples, method))
    monkeypatch.setattr(signal, "BLOCK_FRAMES", 641)
    np.testing.assert_allclose(f0_of(tracked(samples, method)), whole, rtol=2e-3)


def test_a_door_slam_does_not_unvoice_the_rest(method):
    samples, f0 = speech(repeats=2)
    bang = np.random.default_rng(0).standard_normal(RATE // 5) * np.geomspace(30, 0.01, RATE // 5)
    samples[45000 : 45000 + len(bang)] += bang
    assert scores_of(tracked(samples, method), f0).ffe < 10


def test_a_change_of_speaker_and_of_noise_is_followed(method):
    first, first_f0 = speech(40, repeats=3)
    second, second_f0 = (values[::2] for values in speech(15, repeats=8))
    samples, f0 = np.concatenate([first, 0.1 * second]), np.concatenate([first_f0, 2 * second_f0])
    pitch = praatpitch.to_pitch(parselmouth.Sound(samples, RATE), method=method)
    late = pitch.xs() > 15
    f0 = f0[(pitch.xs()[late] * RATE).astype(int)]
    assert np.isclose(f0_of(pitch)[late], f0, rtol=0.2).mean() > 0.8
