import numpy as np
import parselmouth
import pytest

from praatpitch.praat.sound import open_recording
from tests.support.inputs import RATE, contour, likeness, refused, samples_of, speech

TIMES = np.arange(RATE) / RATE
HISS = np.random.default_rng(0).standard_normal(RATE)
BESIDE_THE_SPEECH = {
    "silence": 0 * TIMES,
    "offset": 0 * TIMES + 0.9,
    "faint hiss": 1e-4 * HISS,
    "loud hiss": 0.3 * HISS,
    "hum": sum(np.sin(2 * np.pi * 50 * k * TIMES) / k for k in range(1, 9)) / 3,
    "beeps": np.sign(np.sin(2 * np.pi * 440 * TIMES)) * (np.abs(TIMES - 0.3) < 0.15),
    "the speech in hum": speech()
    + sum(np.sin(100 * np.pi * k * TIMES) / k for k in range(1, 9)) / 9,
    "a crowd": sum(np.roll(speech(RATE, 140 + 9 * k, 300), k * RATE // 4) for k in range(4)),
    "egg": (np.cumsum(contour()) / RATE % 1 - 0.5) * np.hanning(RATE) + 0.003 * HISS,
}


def sound(*channels):
    return parselmouth.Sound(np.array(channels), RATE)


@pytest.mark.parametrize("kind", BESIDE_THE_SPEECH)
def test_the_speech_is_found_on_either_side(kind):
    other = BESIDE_THE_SPEECH[kind]
    for channels in [(speech(), other), (other, speech()), (other, other, speech())]:
        assert samples_of(sound(*channels)) == pytest.approx(speech())


def test_opposite_phase_does_not_cancel():
    assert samples_of(sound(speech(), -speech())) == pytest.approx(speech())


def test_microphones_apart_are_not_mixed():
    assert samples_of(sound(np.roll(speech(), 37) / 2, speech())) == pytest.approx(speech())


def test_two_voices_need_a_choice():
    other = speech(RATE, 260, 190)
    both = sound(speech(), other)
    with refused("channels 1 and 2 hold different voices; choose one: --channel 1"):
        open_recording(both)
    assert samples_of(both, 2) == pytest.approx(other)
    assert samples_of(both, all_voices=True) == pytest.approx((speech() + other) / 2)


@pytest.mark.parametrize("channel", [0, 3, -1, 1.5, "left"])
def test_a_channel_that_is_not_there(channel):
    with refused("only channels 1 to 2"):
        open_recording(sound(speech(), speech()), channel)


@pytest.mark.parametrize("rate", [1000, 8000, 192000])
@pytest.mark.parametrize("count", [1, 2, 100])
def test_any_short_stereo_sound_opens(rate, count):
    values = np.random.default_rng(count).standard_normal(count) * [[1], [-0.5]]
    assert len(samples_of(parselmouth.Sound(values, rate))) == count


def test_real_egg_is_left_out(data):
    for path in sorted((data / "test" / "creak").glob("*.flac")):
        assert likeness(samples_of(path), samples_of(path, 1)) == pytest.approx(1)


def test_real_file_with_three_voices(data):
    with refused("channels 1, 2 and 3", path := data / "files" / "threechan.wav"):
        open_recording(path)
    assert likeness(samples_of(path, 3), parselmouth.Sound(str(path)).values[2]) > 0.9999
