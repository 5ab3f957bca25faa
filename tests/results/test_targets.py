"""The tier of targets: stored on request, kept as a person leaves it."""

import pytest

import praatpitch
from praatpitch.praat.annotation import read_grid
from tests.corpus.making import edit_textgrid, record, track
from tests.results.study import FIRST, align, decide

NAMES = ["voicing", "f0", "doubts", "frames", "creak", "targets"]


def points(folder):
    return praatpitch.read_result(folder / "a.wav").annotation.tiers[-1].points


def names(folder):
    return [tier.name for tier in read_grid(folder / "a.pitch.TextGrid").tiers]


@pytest.mark.parametrize("words", [None, ("ma", "mi")])
@pytest.mark.parametrize("later", [False, True])
def test_targets_come_last_and_follow_corrections(tmp_path, words, later):
    record(tmp_path / "a.wav", words=words)
    if later:
        track(tmp_path)
    track(tmp_path, targets=True)
    found = praatpitch.find_targets(tmp_path / "a.wav", pitch=tmp_path / "a.Pitch")
    assert [point.time for point in points(tmp_path)] == [target.time for target in found]
    assert names(tmp_path)[-6:] == NAMES and not track(tmp_path, targets=True).corrected
    decide(tmp_path / "a.Pitch", (0.05, 0.45), "unvoice")
    assert min(point.time for point in points(tmp_path)) > 0.5
    assert names(tmp_path)[-6:] == NAMES and len(set(names(tmp_path))) == len(names(tmp_path))


def test_targets_that_a_person_changed_are_kept(tmp_path):
    track(record(tmp_path / "a.wav"), targets=True)
    edit_textgrid(tmp_path / "a.pitch.TextGrid", "Insert point", 9, 0.5, "H* 180 Hz")
    by_hand = points(tmp_path)
    assert (0.5, "H* 180 Hz") in by_hand
    result = praatpitch.read_result(tmp_path / "a.wav")
    assert praatpitch.Target(0.5, 180, "H*") in result.targets
    assert result.melody.get_value_at_time(0.25) == pytest.approx(120, abs=1)
    decide(tmp_path / "a.Pitch", FIRST, "unvoice")
    align(tmp_path / "a.TextGrid", (*FIRST, "new"))
    assert track(tmp_path, targets=True, tolerance=3, overwrite=True).corrected
    decide(tmp_path / "a.Pitch", FIRST, "accept")
    assert points(tmp_path) == by_hand and names(tmp_path) == ["words", *NAMES]
