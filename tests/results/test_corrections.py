"""A person's work is never replaced, and is what gets read."""

import json
import os
import shutil

import numpy as np
import parselmouth
import pytest
import soundfile

from praatpitch import PraatPitchError, measure
from praatpitch.corpus.exports import Pulses, make_for_each
from praatpitch.corpus.training import train_on_corpus
from praatpitch.jobs.report import Report
from praatpitch.jobs.runner import Runner
from praatpitch.praat.pitch import read_track
from praatpitch.results.locations import ResultFiles, State
from praatpitch.results.reader import Entry
from praatpitch.results.writer import save_correction
from praatpitch.tables.scoring import evaluate
from tests.corpus.making import (
    RATE,
    contents,
    doubled,
    edit_pitch,
    edit_textgrid,
    record,
    track,
    voice,
)

WORDS, F0 = 1, 5


@pytest.fixture
def result(tmp_path):
    track(record(tmp_path / "work/a.wav"))
    return ResultFiles.at(tmp_path / "work", "a")


def edit_keeping_the_date(result):
    status = result.pitch.stat()
    edit_pitch(result.pitch)
    os.utime(result.pitch, ns=(status.st_atime_ns, status.st_mtime_ns))


def edit_in_praat(result):
    pitch = parselmouth.read(str(result.pitch))
    pitch[24].unvoice()
    pitch.save_as_text_file(str(result.pitch))


def retype_a_point(result):
    edit_textgrid(result.textgrid, "Set point text", F0, 10, "77.5")


WORK = {
    "saved in place by Praat": edit_in_praat,
    "same size and date": edit_keeping_the_date,
    "edited TextGrid": retype_a_point,
    "edited TextGrid alone": lambda r: (retype_a_point(r), r.pitch.unlink()),
    "reviewed without a change": lambda r: save_correction(r, read_track(r.pitch)),
    "left in a review": lambda r: save_correction(r, doubled(r.pitch), reviewed=False),
    "lost record": lambda r: (edit_pitch(r.pitch), r.record.unlink(), r.automatic.unlink()),
    "damaged record": lambda r: (edit_pitch(r.pitch), r.record.write_text('{"format"')),
    "renamed": lambda r: (edit_pitch(r.pitch), r.pitch.rename(r.folder / "a.pitch")),
}


@pytest.mark.parametrize("work", WORK)
def test_tracking_again_keeps_a_persons_work(result, work, tmp_path):
    WORK[work](result)
    copy = shutil.copytree(result.folder, tmp_path / "elsewhere")
    for folder in (result.folder, copy):
        before, stale = contents(folder), ResultFiles.at(folder, "a").changed_by_hand() == {"pitch"}
        report = track(folder, overwrite=True)
        assert len(report.corrected) == 1 and not report.done
        changed = {name for name, _ in contents(folder).items() ^ before.items()}
        assert changed <= (
            {"a.pitch.TextGrid", "a.Pitch.json", "a.Pitch.review"}
            if stale or work == "renamed"
            else set()
        )


def test_a_correction_saved_during_the_run_is_kept(result):
    edited = []

    def meanwhile(share):
        if not edited:
            edit_pitch(result.pitch)
            edited.append(contents(result.folder))

    assert track(result.folder, overwrite=True, progress=meanwhile).corrected == [result.pitch]
    assert contents(result.folder) == edited[0]


def test_a_result_starts_afresh_only_without_its_log(result):
    save_correction(result, doubled(result.pitch))
    corrected = read_track(result.pitch).f0
    result.pitch.unlink(), result.textgrid.unlink()
    track(result.folder)
    np.testing.assert_array_equal(read_track(result.pitch).f0, corrected)
    result.pitch.unlink(), result.textgrid.unlink(), result.decisions.unlink()
    track(result.folder)
    assert result.state() is State.AUTOMATIC


def test_a_newer_record_is_refused(result):
    stored = json.loads(result.record.read_text())
    result.record.write_text(json.dumps({**stored, "format_version": 3}))
    assert "newer praatpitch" in track(result.folder, overwrite=True).failures[0]
    with pytest.raises(PraatPitchError, match="newer praatpitch"):
        Entry.of(result).read()


def test_edits_of_both_files_are_read_and_marked(result):
    frame = np.flatnonzero(read_track(result.pitch).f0)[9]
    assert not Entry.of(result).read().edited.any()
    retype_a_point(result)
    edit_pitch(result.pitch)
    current = Entry.of(result).read()
    assert np.flatnonzero(current.edited).tolist() == [frame, 20, 21, 22, 23, 24]
    assert current.track.f0[[frame, 22]] == pytest.approx([77.5, 240], abs=1)


def test_a_damaged_automatic_copy_only_costs_the_marks(result):
    edit_pitch(result.pitch)
    result.automatic.write_bytes(b"oo")
    assert Entry.of(result).read().edited is None


def labels(result):
    grid = Entry.of(result).read().annotation
    return [tier.name for tier in grid.tiers], grid.tiers[0].intervals[1].label


def test_tiers_edited_in_the_result_outlive_reviews(result):
    edit_textgrid(result.textgrid, "Set interval text", WORDS, 2, "mâ")
    edit_textgrid(result.textgrid, "Insert point tier", 4, "notes")
    by_hand = result.textgrid.read_bytes()
    for _ in range(3):
        assert labels(result) == (["words", "phones", "tones", "notes"], "mâ")
        save_correction(result, Entry.of(result).read().track)
    assert [path.read_bytes() for path in result.folder.glob("*.backup*")] == [by_hand]


def test_later_changes_to_the_users_own_textgrid_count(result):
    retype_a_point(result)
    for label in ("pa", "ta"):
        edit_textgrid(result.folder / "a.TextGrid", "Set interval text", WORDS, 2, label)
        assert labels(result) == (["words", "phones", "tones"], label)
        save_correction(result, Entry.of(result).read().track)


@pytest.mark.parametrize(
    ("original", "proposed", "edit"),
    [
        ("take 1.2.Pitch", "take_1_2.Pitch", edit_pitch),
        (
            "take 1.2.pitch.TextGrid",
            "take_1_2_pitch.TextGrid",
            lambda path: edit_textgrid(path, "Set point text", F0, 10, "77.5"),
        ),
    ],
)
def test_edits_saved_under_the_name_praat_proposes_are_not_ignored(
    tmp_path, original, proposed, edit
):
    track(record(tmp_path / "take 1.2.wav"))
    stray = tmp_path / proposed
    parselmouth.read(str(tmp_path / original)).save_as_text_file(str(stray))
    assert measure(tmp_path, per_interval=True)["file"].tolist() == ["take 1.2"]
    edit(stray)
    with pytest.raises(PraatPitchError, match=f"{proposed}: .* rename it to {original}"):
        measure(tmp_path)
    stray.replace(tmp_path / original)
    assert measure(tmp_path)["edited"].any()


def test_a_recording_of_such_a_name_has_results_of_its_own(tmp_path):
    track(record(tmp_path / "a 1.wav", 120), record(tmp_path / "a_1.wav", 200))
    assert measure(tmp_path, per_interval=True)["median_hz"] == pytest.approx([120, 200], abs=1)


def test_textgrid_edits_that_cannot_be_told_from_the_pitchs_are_named(result):
    retype_a_point(result)
    result.record.unlink()
    result.automatic.unlink()
    with pytest.raises(
        PraatPitchError, match=r"a.pitch.TextGrid: holds another track than a.Pitch"
    ):
        measure(result.folder)
    result.pitch.unlink()
    assert np.nanmin(measure(result.folder)["f0_hz"]) == pytest.approx(77.5)


def test_a_table_of_a_recording_that_was_replaced_is_refused(result):
    record(result.folder / "a.wav", 200)
    with pytest.raises(PraatPitchError, match=r"a.wav: has changed since it was tracked"):
        measure(result.folder)


@pytest.mark.parametrize("name", ["a.Pitch", "a.pitch.TextGrid", "."])
def test_a_reference_counts_with_the_corrections_in_its_textgrid(result, tmp_path, name):
    automatic = shutil.copytree(result.folder, tmp_path / "automatic")
    retype_a_point(result)
    table = evaluate(automatic, references=result.folder / name)
    assert table["ffe"][0] == round(100 / table["frames"][0], 2)


def test_pulses_that_were_moved_by_hand_outlive_an_overwrite(result):
    def find_pulses():
        make_for_each(
            Pulses(None), [result.folder], Runner(), Report(), output=None, overwrite=True
        )

    find_pulses()
    find_pulses()
    edit_textgrid(pulses := result.folder / "a.PointProcess", "Add point", 0.5)
    edited = pulses.read_bytes()
    find_pulses()
    assert [path.read_bytes() for path in result.folder.glob("*.backup*")] == [edited]


def test_training_hears_the_channel_that_each_track_was_made_from(tmp_path):
    for channel in (1, 2):
        both = np.tile(np.c_[voice(110), voice(190)], (8, 1))
        soundfile.write(path := tmp_path / f"{channel}.wav", both, RATE)
        track(path, channel=channel)
    report = train_on_corpus(tmp_path, output=tmp_path / "model.json", uncorrected=True)
    assert len(report.done) == 2 and not report.failures
