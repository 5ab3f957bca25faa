import subprocess
import sys
import tracemalloc

import numpy as np
import parselmouth
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

import praatpitch
from praatpitch.praat.sound import joined_sound, open_recording
from tests.support.inputs import RATE, refused, samples_of, speech


def place(recording):
    return recording.start_time, recording.end_time, recording.first_sample_time, recording.rate


def f0_of(samples):
    sound = parselmouth.Sound(samples, RATE)
    pitch = praatpitch.to_pitch(sound, method="praat", pitch_floor=75, pitch_ceiling=400)
    return pitch.selected_array["frequency"]


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.aiff", "a.nist"])
def test_a_sound_and_its_file_are_the_same_to_the_bit(tmp_path, name):
    long = np.tile(speech(), 9) + 0.1
    soundfile.write(path := tmp_path / name, np.c_[long, -long / 2], 49000)
    sound = parselmouth.Sound(str(path))
    assert np.array_equal(samples_of(path), samples_of(sound))
    assert place(open_recording(path)) == pytest.approx(place(open_recording(sound)), abs=1e-12)


@pytest.mark.parametrize("form", ["BINARY", "TEXT", "SHORT_TEXT"])
def test_praats_own_files_keep_their_times(tmp_path, form):
    whole = parselmouth.Sound(np.array([speech(), speech() / 3]), RATE, 7.0)
    sound = whole.extract_part(7.40001, 7.60003, preserve_times=True)
    parselmouth.Data.save(sound, str(path := tmp_path / "é.Sound"), form)
    recording = open_recording(path)
    assert place(recording) == (sound.xmin, sound.xmax, sound.x1, RATE)
    assert np.array_equal(samples_of(path), samples_of(sound))
    copy = joined_sound(np.array_split(next(recording.chunks()), 3), recording)
    assert (copy.xmin, copy.xmax, copy.x1, copy.nx) == pytest.approx(
        (sound.xmin, sound.xmax, sound.x1, sound.nx), abs=1e-9
    )
    assert np.array_equal(copy.values[0], samples_of(path))
    path.write_bytes(path.read_bytes()[:-500])
    with refused("cut off", path):
        open_recording(path)


@pytest.mark.parametrize("gain", [1e-300, 1e-6, 32768, 1e308])
def test_level_and_offset_leave_no_trace(gain):
    chunk = next(open_recording(parselmouth.Sound((speech() + 0.4) * gain, RATE)).chunks())
    assert chunk == pytest.approx(speech() / np.abs(speech()).max(), abs=1e-9)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=6))
@settings(max_examples=150)
@pytest.mark.filterwarnings("error")
def test_any_finite_samples_come_out_within_one(values):
    for channels in ([values], [values, np.negative(values)]):
        chunk = next(open_recording(parselmouth.Sound(np.array(channels), RATE)).chunks())
        assert np.abs(chunk).max() <= 1.001


def test_digital_silence_beside_an_offset_is_no_step():
    padded = parselmouth.Sound(np.pad(speech() + 0.3, 70000), RATE)
    assert samples_of(padded) == pytest.approx(np.pad(speech(), 70000), abs=1e-9)


def test_clipping_keeps_the_pitch():
    clean, clipped = f0_of(speech()), f0_of(speech().clip(-0.1, 0.1))
    assert clipped[20:-20] == pytest.approx(clean[20:-20], rel=0.01)


def test_silence_is_a_recording():
    recording = open_recording(parselmouth.Sound(np.zeros((2, 100)), RATE))
    assert recording.scale == 0
    assert next(recording.chunks()).tolist() == [0] * 100


def test_a_long_file_is_never_held_whole(tmp_path):
    soundfile.write(path := tmp_path / "a.wav", np.tile(speech().astype("f4"), 1000), RATE)
    tracemalloc.start()
    count = sum(map(len, open_recording(path).chunks()))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 1000 * RATE
    assert peak < 3 * count


def test_wav_and_praat_sounds_open_without_scipy(tmp_path):
    soundfile.write(wav := tmp_path / "a.wav", speech(), RATE)
    parselmouth.Sound(speech(), RATE).save_as_binary_file(str(path := tmp_path / "a.Sound"))
    script = (
        "import sys; from praatpitch.praat.sound import open_recording; "
        "list(map(open_recording, sys.argv[1:])); "
        "print({'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path, wav]).strip() == b"set()"
