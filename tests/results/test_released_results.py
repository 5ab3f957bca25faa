"""Results that version 0.1.0 wrote, on a generated voice, open as they did then.

The archive holds five results, named for how they were corrected, with that version's
`measure --tier words` and `doubts --each` of them.
"""

import csv
import zipfile
from pathlib import Path

import numpy as np
import pytest

import praatpitch
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.pitch import read_track
from praatpitch.results.locations import Result, State
from praatpitch.results.reader import read_corrected
from tests.corpus.making import contents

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
    edited = {name: read_corrected(Result.at(stored, name)).edited.sum() for name in NAMES}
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
    states = [Result.at(stored, name).state() for name in NAMES]
    assert states == [State.AUTOMATIC] + 4 * [State.CORRECTED]
