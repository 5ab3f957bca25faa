from dataclasses import replace

import numpy as np
import pytest

from praatpitch import PraatPitchError
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.pitch import read_track, save_track
from praatpitch.results.locations import Result, State
from praatpitch.results.reader import read_annotation, read_corrected
from praatpitch.results.writer import save_correction
from praatpitch.review.editors import folder_review as review
from praatpitch.review.editors.folder_review import (
    BOOKMARK_NAME,
    Queue,
    is_reviewed,
    open_result,
    save_result,
)
from tests.support.planted import ALSO_WRONG, WRONG, planted_result, planted_track


@pytest.fixture
def result(tmp_path):
    return planted_result(tmp_path, "a", WRONG)


def save(result, sheet, *, track=None, grid=None, done=True):
    notes = []
    track, grid = track or sheet.track, grid or sheet.grid
    save_result(result, sheet.opened, track, grid, done=done, on_note=notes.append)
    return notes


def relabelled(grid, number, label):
    tiers = list(grid.tiers)
    first, *rest = tiers[number].intervals
    tiers[number] = replace(tiers[number], intervals=(first._replace(label=label), *rest))
    return replace(grid, tiers=tuple(tiers))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_worst_first_and_on_from_where_it_stopped(tmp_path):
    planted_result(tmp_path, "clean")
    planted_result(tmp_path / "x", "worst", WRONG, ALSO_WRONG)
    bad = planted_result(tmp_path, "bad", WRONG)
    (tmp_path / "broken.Pitch").write_text("no pitch")
    errors = []
    queue = Queue.from_folder(tmp_path, errors.append)
    assert queue.names == ["x/worst", "bad", "clean"]
    assert len(errors) == 1 and "broken.Pitch" in errors[0]
    assert queue.onward("resume", queue.place) == queue.names

    save_correction(bad, planted_track())
    replace(queue, place="bad").write()
    queue = Queue.from_folder(tmp_path, errors.append)
    assert queue.onward("resume", queue.place) == ["clean", "x/worst"]
    assert queue.onward("next", "x/worst") == ["clean"]
    assert queue.onward("next", "x/worst", again=True) == ["bad", "clean"]
    assert queue.onward("next", "clean") == []
    assert queue.onward("back", "clean")[0] == "bad"
    assert queue.onward("back", "x/worst")[0] == "x/worst"


def test_a_damaged_bookmark_is_ignored_and_a_newer_one_refused(tmp_path):
    (tmp_path / BOOKMARK_NAME).write_text("{")
    assert Queue.read(tmp_path).place == ""
    (tmp_path / BOOKMARK_NAME).write_text('{"format_version": 2}')
    with pytest.raises(PraatPitchError, match="newer praatpitch"):
        Queue.read(tmp_path)


def test_skipping_an_untouched_file_writes_nothing(result):
    before = contents(result.folder)
    assert save(result, open_result(result), done=False) == []
    assert contents(result.folder) == before


@pytest.mark.parametrize("done", [False, True])
def test_edits_are_kept_and_protected_however_the_file_is_left(result, done):
    assert save(result, open_result(result), track=planted_track(), done=done) == []
    assert (result.state(), is_reviewed(result)) == (State.CORRECTED, done)
    assert np.flatnonzero(read_corrected(result).edited).tolist() == list(range(124, 134))


def test_a_correction_saved_meanwhile_by_someone_else_is_kept(result):
    sheet, theirs = open_result(result), planted_track(ALSO_WRONG)
    save_track(theirs, result.pitch)
    save(result, sheet)
    assert (read_corrected(result).track.f0 == theirs.f0).all()
    (note,) = save(result, sheet, track=planted_track())
    assert (read_track(note.split(" is in ")[1]).f0 == theirs.f0).all()


def test_labels_go_to_the_users_textgrid_after_a_backup(result):
    own = result.folder / "a.TextGrid"
    original = own.read_bytes()
    save_grid(relabelled(read_grid(result.textgrid), 0, "typed in the copy"), result.textgrid)
    sheet = open_result(result)
    assert sheet.grid.tiers[0].intervals[0].label == "typed in the copy"
    save(result, sheet, grid=relabelled(sheet.grid, 0, "new"))
    assert (result.folder / "a.TextGrid.backup1").read_bytes() == original
    for grid in (read_grid(own), read_annotation(result)):
        assert [tier.intervals[0].label for tier in grid.tiers] == ["new"]


def notes_of(result):
    (tier,) = (tier for tier in read_grid(result.textgrid).tiers if tier.name == "review notes")
    return [interval.label for interval in tier.intervals if interval.label]


def test_a_note_in_the_doubts_tier_stays_out_of_the_users_textgrid(result):
    own = result.folder / "a.TextGrid"
    original = own.read_bytes()
    sheet = open_result(result)
    save(result, sheet, grid=relabelled(sheet.grid, 1, "a cough"))
    assert own.read_bytes() == original and not list(result.folder.glob("a.TextGrid.backup*"))
    assert notes_of(result) == ["a cough"]

    sheet = open_result(result)
    assert [tier.name for tier in sheet.grid.tiers] == ["words", "review notes", "doubts"]
    edited = relabelled(relabelled(sheet.grid, 2, "ask Ann"), 0, "new")
    save(result, sheet, track=planted_track(), grid=edited)
    assert [(tier.name, tier.intervals[0].label) for tier in read_grid(own).tiers] == [
        ("words", "new")
    ]
    assert notes_of(result) == ["a cough; ask Ann"]

    sheet = open_result(result)
    save(result, sheet, grid=relabelled(sheet.grid, 1, "settled"))
    assert notes_of(result) == ["settled"]


def test_a_doubts_tier_of_the_users_own_is_theirs(result):
    own = result.folder / "a.TextGrid"
    grid = read_grid(own)
    save_grid(replace(grid, tiers=(replace(grid.tiers[0], name="doubts"),)), own)
    sheet = open_result(result)
    save(result, sheet, grid=relabelled(relabelled(sheet.grid, 0, "mine"), 1, "a note"))
    (tier,) = read_grid(own).tiers
    assert (tier.name, tier.intervals[0].label, notes_of(result)) == ("doubts", "mine", ["a note"])


def test_the_track_is_saved_even_if_the_labels_cannot_be(result, monkeypatch):
    def refuse(grid, path):
        raise PraatPitchError(f"{path}: cannot be written")

    monkeypatch.setattr(review, "save_grid", refuse)
    sheet = open_result(result)
    with pytest.raises(PraatPitchError, match="cannot be written"):
        save(result, sheet, track=planted_track(), grid=relabelled(sheet.grid, 0, "new"))
    assert read_corrected(result).edited.sum() == 10
    assert not is_reviewed(result)


def test_a_pitch_from_elsewhere_keeps_its_original(tmp_path):
    save_track(planted_track(WRONG), tmp_path / "theirs.Pitch")
    result = Result.at(tmp_path, "theirs")
    save(result, open_result(result), track=planted_track())
    assert (read_track(result.automatic).f0 == planted_track(WRONG).f0).all()
    assert read_corrected(result).edited.sum() == 10


def test_a_correction_saved_under_praats_name_is_not_reviewed_over(tmp_path):
    result = planted_result(tmp_path, "take 1", WRONG)
    save_track(planted_track(), tmp_path / "take_1.Pitch")
    assert Queue.from_folder(tmp_path, pytest.fail).names == ["take 1"]
    with pytest.raises(PraatPitchError, match=r"rename it to take 1\.Pitch"):
        open_result(result)
