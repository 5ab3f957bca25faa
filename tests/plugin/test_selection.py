import numpy as np
import parselmouth
import pytest

from praatpitch.evaluation.examples import RATE, example_speech
from praatpitch.plugin.selection import best_match
from praatpitch.praat.pitch import read_track


@pytest.fixture(scope="module")
def speech():
    return parselmouth.Sound(example_speech()[0], RATE)


def saved(folder, *sounds):
    paths = [folder / f"{number}.Sound" for number in range(len(sounds))]
    for sound, path in zip(sounds, paths, strict=True):
        sound.save_as_binary_file(str(path))
    return paths


def test_a_resynthesis_is_told_from_its_original(speech, tmp_path):
    higher = parselmouth.praat.call(speech, "Change gender", 75, 600, 1, 190, 1, 1)
    paths = saved(tmp_path, speech, higher)
    for place, sound in enumerate([speech, higher]):
        assert best_match(paths, read_track(sound.to_pitch())).place == place


def test_the_channel_is_found_and_another_recording_is_refused(speech, tmp_path):
    other = np.roll(speech.values[0], RATE // 4)
    both = parselmouth.Sound(np.array([other, speech.values[0]]), RATE)
    stereo, wrong = saved(tmp_path, both, parselmouth.Sound(other, RATE))
    track = read_track(speech.to_pitch())
    assert best_match([stereo], track).channel == 2
    assert best_match([wrong], track) is None
