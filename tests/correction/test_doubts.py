import numpy as np
import parselmouth
import pytest

import praatpitch
from tests.sounds import RATE, speech, sung


@pytest.fixture(scope="module")
def sound():
    return parselmouth.Sound(speech()[0], RATE, start_time=5)


@pytest.mark.parametrize(("step", "reason"), [(2, "octave: may be too high"), (0.5, "too low")])
def test_an_octave_error_is_the_worst_doubt(sound, step, reason):
    pitch = praatpitch.to_pitch(sound)
    pitch.step(step, 0.1, 5.85, 5.93)
    worst, *others = praatpitch.find_doubts(pitch)
    assert 5.7 < worst.start < 5.86 and 5.92 < worst.end < 6.1
    assert reason in worst.reason
    assert all(doubt.score <= worst.score for doubt in others)


def test_praats_own_pitch_is_judged_too(sound):
    pitch = sound.to_pitch_ac(0.01, 50)
    pitch.step(0.5, 0.1, 5.85, 5.93)
    worst = praatpitch.find_doubts(pitch)[0]
    assert worst.start < 5.89 < worst.end
    assert worst.reason.startswith(("octave", "jump", "outside"))


def test_a_hole_in_a_vowel_is_a_voicing_doubt(sound):
    pitch = praatpitch.to_pitch(sound)
    pitch.unvoice(5.42, 5.5)
    worst = praatpitch.find_doubts(pitch)[0]
    assert worst.start < 5.46 < worst.end and worst.reason == "voicing: may be voiced"


@pytest.mark.parametrize(
    "sound", [sung(np.full(RATE, 140)), parselmouth.Sound(np.zeros(800), 8000)]
)
def test_a_plain_vowel_and_silence_raise_no_doubt(sound):
    assert praatpitch.find_doubts(praatpitch.to_pitch(sound)) == []


def test_noise_raises_more_doubt():
    clean, noisy = (praatpitch.to_pitch(parselmouth.Sound(speech(s)[0], RATE)) for s in (30, -12))
    totals = [sum(doubt.score for doubt in praatpitch.find_doubts(p)) for p in (clean, noisy)]
    assert totals[1] > totals[0] + 3


def test_a_smoothed_and_interpolated_pitch_is_not_doubted_as_a_whole(sound):
    doubts = praatpitch.find_doubts(sound.to_pitch().smooth().interpolate())
    assert sum(doubt.end - doubt.start for doubt in doubts) < 0.2 * sound.duration
