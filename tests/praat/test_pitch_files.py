import tempfile

import numpy as np
import parselmouth
import pytest

from praatpitch import from_textgrid, to_textgrid
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.objects import read_pitch, save_object
from praatpitch.praat.pitch import build_pitch, read_track, save_track, track_of
from tests.support.inputs import RATE, full_disk, refused, speech, track_with

HEADER = 'File type = "ooTextFile"\nObject class = "Pitch 1"\n\n'


@pytest.fixture(scope="module")
def pitch():
    return parselmouth.Sound(speech(), RATE, 2.0).to_pitch()


def assert_same(track, expected):
    assert (track.axis, track.ceiling) == (expected.axis, expected.ceiling)
    for field in ("frequencies", "strengths", "intensities"):
        assert np.array_equal(getattr(track, field), getattr(expected, field), equal_nan=True)


def test_all_of_a_pitch_survives(pitch, tmp_path):
    track = track_of(pitch)
    assert np.array_equal(track.f0, pitch.selected_array["frequency"])
    assert track.intensities[40] == pitch[40].intensity
    assert_same(track_of(build_pitch(track)), track)
    save_track(track, tmp_path / "a.Pitch")
    assert_same(read_track(tmp_path / "a.Pitch"), track)


@pytest.mark.parametrize("form", ["BINARY", "TEXT", "SHORT_TEXT"])
def test_each_form_is_read_and_refused_when_cut_off(pitch, tmp_path, form):
    pitch.save(str(path := tmp_path / "é ~ %.pitch"), form)
    assert_same(read_track(path), track_of(pitch))
    whole = path.read_bytes()
    for size in (len(whole) // 2, 70, 30):
        path.write_bytes(whole[:size])
        with refused("cut off|not a Pitch", path):
            read_track(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-8"])
def test_text_that_went_through_an_editor(pitch, tmp_path, encoding):
    pitch.save_as_text_file(str(path := tmp_path / "a.Pitch"))
    path.write_text(path.read_text(), encoding, newline="\r\n")
    assert_same(read_track(path), track_of(pitch))


def test_undefined_and_missing_candidates_are_unvoiced(tmp_path):
    frames = "1 1 100 0.9  --undefined-- 1 --undefined-- --undefined--  1 0  1 1 700 0.9"
    (path := tmp_path / "a.Pitch").write_text(f"{HEADER}0 1 4 0.2 0.2 600 1 {frames}\n")
    track = read_track(path)
    assert track.f0.tolist() == [100, 0, 0, 0]
    assert np.isfinite(np.c_[track.frequencies, track.strengths, track.intensities]).all()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "0 1 1 0.2 --undefined-- 600 1 1 1 100 1\n", "impossible"),
        (HEADER + "0 1 1 0 0.5 600 1 1 1 100 1\n", "damaged"),
        (HEADER + "0 1 1 0,2 0,5 600 1 1 1 100,5 1\n", "damaged"),
        (HEADER.replace("Pitch 1", "PitchTier") + "0 1 0\n", "holds a PitchTier"),
        ("time,f0\n0,100\n", "not a Pitch file"),
    ],
)
def test_what_is_no_pitch(tmp_path, text, cause):
    (path := tmp_path / "a.Pitch").write_text(text)
    with refused(cause, path):
        read_track(path)


def test_another_object_is_no_pitch():
    with refused("expected a Pitch or a path, but got: Sound"):
        read_pitch(parselmouth.Sound(speech(), RATE))


def test_a_full_disk_leaves_the_old_file(pitch, tmp_path):
    (path := tmp_path / "old").write_bytes(b"hours of work")
    sound = parselmouth.Sound(speech(), RATE)
    writes = [(save_object, pitch), (save_object, sound), (save_track, track_of(pitch))]
    for save, content in [*writes, (save_grid, read_grid(to_textgrid(pitch)))]:
        with refused("cannot be written", path), full_disk():
            save(content, path)
        with refused("cannot be written", tmp_path / "gone" / "new"):
            save(content, tmp_path / "gone" / "new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"hours of work"]


def test_a_full_temporary_folder_is_named_and_left_empty(pitch, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    steps = [(build_pitch, track_with([100] * 9)), (to_textgrid, pitch)]
    for step, argument in [*steps, (from_textgrid, to_textgrid(pitch))]:
        with refused("no room to work", tmp_path), full_disk():
            step(argument)
    assert not list(tmp_path.iterdir())
