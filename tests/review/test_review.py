from dataclasses import replace

import numpy as np
import pytest

from praatpitch import PraatPitchError, open_review
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.pitch import read_track, save_track
from praatpitch.results.locations import ResultFiles, State
from praatpitch.results.reader import Entry, read_result
from praatpitch.results.writer import save_correction
from praatpitch.review.bookmark import OLD_BOOKMARK_NAME
from praatpitch.review.editors import sheet as sheets
from praatpitch.review.editors.folder_review import Queue, is_reviewed
from tests.support.planted import ALSO_WRONG, WRONG, planted_result, planted_track


@pytest.fixture
def result(tmp_path):
    return planted_result(tmp_path, "a", WRONG)


def open_result(result):
    return sheets.open_sheet(Entry.of(result))


def save(result, sheet, *, track=None, grid=None, done=True):
    notes = []
    track, grid = track or sheet.result.track, grid or sheet.grid
    sheets.save_sheet(Entry.of(result), sheet.opened, track, grid, done=done, on_note=notes.append)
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
    assert queue.onward("resume", queue.place()) == queue.names

    save_correction(bad, planted_track())
    queue.enter("bad", [])
    assert queue.onward("resume", queue.place()) == ["clean", "x/worst"]
    assert queue.onward("next", "x/worst") == ["clean"]
    assert queue.onward("next", "x/worst", again=True) == ["bad", "clean"]
    assert queue.onward("next", "clean") == []
    assert queue.onward("back", "clean")[0] == "bad"
    assert queue.onward("back", "x/worst")[0] == "x/worst"


def test_a_damaged_bookmark_is_ignored_and_a_newer_one_refused(tmp_path):
    (tmp_path / OLD_BOOKMARK_NAME).write_text("{")
    assert Queue(tmp_path, ["a"]).place() == ""
    (tmp_path / OLD_BOOKMARK_NAME).write_text('{"format_version": 2}')
    with pytest.raises(PraatPitchError, match="newer praatpitch"):
        Queue(tmp_path, ["a"]).place()


def test_both_reviews_have_the_same_doubts_and_the_same_place(tmp_path):
    results = {name: planted_result(tmp_path, name, WRONG, ALSO_WRONG) for name in "ab"}
    with open_review(tmp_path, order="time") as review:
        review.accept()
        review.accept()
        review.skip()
        stop = review.stop
    queue = Queue.from_folder(tmp_path, pytest.fail)
    assert (queue.names, queue.place(), open_result(results["a"]).doubts) == (["b", "a"], "b", [])
    doubts = open_result(results["b"]).doubts
    assert len(doubts) == 2 and queue.enter("b", doubts).start == stop.start

    planted_result(tmp_path, "c", WRONG)
    queue.enter("c", [])
    with open_review(tmp_path) as review:
        assert (review.stop.name, review.choices.order) == ("c", "time")


def test_skipping_an_untouched_file_writes_nothing(result):
    before = contents(result.folder)
    assert save(result, open_result(result), done=False) == []
    assert contents(result.folder) == before


@pytest.mark.parametrize("done", [False, True])
def test_edits_are_kept_and_protected_however_the_file_is_left(result, done):
    assert save(result, open_result(result), track=planted_track(), done=done) == []
    assert (result.state(), is_reviewed(result)) == (State.CORRECTED, done)
    assert np.flatnonzero(read_result(result.pitch).edited).tolist() == list(range(124, 134))


def test_a_correction_saved_meanwhile_by_someone_else_is_kept(result):
    sheet, theirs = open_result(result), planted_track(ALSO_WRONG)
    save_track(theirs, result.pitch)
    save(result, sheet)
    assert (read_result(result.pitch).track.f0 == theirs.f0).all()
    ours = planted_track(WRONG)
    ours.frequencies[50, 0] = 0
    save(result, sheet, track=ours)
    assert np.flatnonzero(read_result(result.pitch).track.f0 != theirs.f0).tolist() == [50]


def test_labels_go_to_the_users_textgrid_after_a_backup(result):
    own = result.folder / "a.TextGrid"
    original = own.read_bytes()
    save_grid(relabelled(read_grid(result.textgrid), 0, "typed in the copy"), result.textgrid)
    sheet = open_result(result)
    assert sheet.grid.tiers[0].intervals[0].label == "typed in the copy"
    save(result, sheet, grid=relabelled(sheet.grid, 0, "new"))
    assert (result.folder / "a.TextGrid.backup1").read_bytes() == original
    for grid in (read_grid(own), read_result(result.pitch).annotation):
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
    def refuse(entry, grid):
        raise PraatPitchError("a.TextGrid: cannot be written")

    monkeypatch.setattr(sheets, "save_labels", refuse)
    sheet = open_result(result)
    with pytest.raises(PraatPitchError, match="cannot be written"):
        save(result, sheet, track=planted_track(), grid=relabelled(sheet.grid, 0, "new"))
    assert read_result(result.pitch).edited.sum() == 10
    assert not is_reviewed(result)


def test_a_pitch_from_elsewhere_keeps_its_original(tmp_path):
    save_track(planted_track(WRONG), tmp_path / "theirs.Pitch")
    result = ResultFiles.at(tmp_path, "theirs")
    save(result, open_result(result), track=planted_track())
    assert (read_track(result.automatic).f0 == planted_track(WRONG).f0).all()
    assert read_result(result.pitch).edited.sum() == 10


def test_a_correction_saved_under_praats_name_is_not_reviewed_over(tmp_path):
    result = planted_result(tmp_path, "take 1", WRONG)
    save_track(planted_track(), tmp_path / "take_1.Pitch")
    errors = []
    assert Queue.from_folder(tmp_path, errors.append).names == [] and "take_1" in errors[0]
    with pytest.raises(PraatPitchError, match=r"rename it to take 1\.Pitch"):
        open_result(result)
