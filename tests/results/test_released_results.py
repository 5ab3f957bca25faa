"""Results that the released versions wrote, on a generated voice, open as they did then.

Each archive holds results that are named for how they were corrected, with that version's tables
of them.
"""

import csv
import zipfile
from pathlib import Path

import numpy as np
import pytest

import praatpitch
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.pitch import read_track
from praatpitch.results.locations import ResultFiles, State
from tests.corpus.making import contents
from tests.results.study import decide, undo

NAMES = ("automatic", "both", "pitch", "reviewed", "textgrid")


@pytest.fixture
def stored(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("results_0.1.0.zip")) as archive:
        archive.extractall(tmp_path)
    return tmp_path / "corpus"


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_table_is_the_same_and_no_file_changes(stored, tmp_path):
    before = contents(stored)
    praatpitch.measure(stored, tier="words", output=tmp_path / "new.csv")
    old, new = rows(tmp_path / "table.csv"), rows(tmp_path / "new.csv")
    assert list(new[0])[: len(old[0])] == list(old[0])
    # A frame's doubt is not stored, but worked out by the present model.
    for column in set(old[0]) - {"doubt"}:
        assert [row[column] for row in new] == [row[column] for row in old], column
    edited = {name: praatpitch.read_result(stored / f"{name}.wav").edited.sum() for name in NAMES}
    assert edited == {"automatic": 0, "both": 5, "pitch": 5, "reviewed": 5, "textgrid": 1}
    assert "mâ" in {row["label"] for row in new} and contents(stored) == before


def test_their_worst_doubt_is_still_shown(stored, tmp_path):
    old = next(row for row in rows(tmp_path / "doubts.csv") if row["file"] == "automatic")
    worst = praatpitch.find_doubts(stored / "automatic.Pitch")[0]
    assert worst.start < float(old["end"]) and float(old["start"]) < worst.end


def test_a_new_run_keeps_them_and_refreshes_only_stale_textgrids(stored):
    before = contents(stored)
    report = praatpitch.track_corpus(stored, report=praatpitch.Report())
    assert (len(report.done), len(report.existing), len(report.corrected)) == (0, 1, 4)
    after = contents(stored)
    changed = {name for name in before if after[name] != before[name]}
    assert changed == {
        n + end for n in ("both", "pitch") for end in (".pitch.TextGrid", ".Pitch.json")
    }
    for name in ("both", "pitch"):
        shown = read_track(praatpitch.from_textgrid(stored / f"{name}.pitch.TextGrid"))
        np.testing.assert_allclose(shown.f0, read_track(stored / f"{name}.Pitch").f0, atol=0.01)
    tiers = read_grid(stored / "both.pitch.TextGrid").tiers
    assert tiers[0].intervals[1].label == "mâ"
    states = [ResultFiles.at(stored, name).state() for name in NAMES]
    assert states == [State.AUTOMATIC] + 4 * [State.CORRECTED]


@pytest.fixture
def half_reviewed(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("results_0.2.0.zip")) as archive:
        archive.extractall(tmp_path)
    return tmp_path / "corpus"


def assert_same_tables(folder):
    asked = {"frames": {}, "intervals": {"per_interval": True, "creak": "drop"}}
    for name, options in asked.items():
        output, report = folder.parent / "new.csv", praatpitch.Report()
        praatpitch.measure(
            folder, tier="words", output=output, overwrite=True, report=report, **options
        )
        assert not report.failures and not [note for note in report.notes if "Pitch" in note]
        old, new = rows(folder.parent / f"{name}.csv"), rows(output)
        assert list(new[0])[: len(old[0])] == list(old[0])
        for column in old[0]:
            ours, theirs = ([row[column] for row in table] for table in (new, old))
            if "doubt" in column:  # A network in single precision, whose last digit may vary.
                assert [*map(float, ours)] == pytest.approx([*map(float, theirs)], abs=2e-3)
            else:
                assert ours == theirs, column


def test_half_done_reviews_give_the_same_tables_before_and_after_migration(half_reviewed):
    before = contents(half_reviewed)
    assert_same_tables(half_reviewed)
    assert contents(half_reviewed) == before
    report = praatpitch.track_corpus(half_reviewed, report=praatpitch.Report())
    assert (len(report.done), len(report.existing), report.failures) == (0, 1, [])
    assert_same_tables(half_reviewed)
    after = contents(half_reviewed)
    assert all(after[name].startswith(before[name]) for name in before if name.endswith(".review"))
    assert b'"format_version": 2' in after["unsaved.Pitch.review"]
    assert b'"format_version": 2' in after["unsaved.Pitch.json"]


def test_their_decisions_can_be_undone_and_added_to(half_reviewed):
    pitch = half_reviewed / "unsaved.Pitch"
    decide(pitch, (0.3, 0.33), "unvoice")
    assert [undo(pitch) for _ in range(4)] == ["no voice", "creak", "no voice", "no voice"]
    result = praatpitch.read_result(pitch)
    assert not (result.edited.any() or result.creak or result.checked)


def test_their_decisions_are_replayed_on_an_older_pitch(half_reviewed):
    pitch = half_reviewed / "reviewed.Pitch"
    reviewed = praatpitch.read_result(pitch).track.f0
    pitch.write_bytes((half_reviewed / "reviewed.Pitch.auto").read_bytes())
    with pytest.warns(UserWarning, match="lacks corrections"):
        np.testing.assert_array_equal(praatpitch.read_result(pitch).track.f0, reviewed)
