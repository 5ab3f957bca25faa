"""A saved table keeps its options, and can be made again."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from praatpitch import PraatPitchError, PraatPitchWarning, Report, find_outliers, measure
from praatpitch.tables.remaking import remake_table
from tests.tables.making import level, plain_track, released_corpus, store

OPTIONS = {"tier": ["words"], "points": 3, "reference": "speaker", "contour": "melody"}


@pytest.fixture
def study(tmp_path, monkeypatch):
    released_corpus(tmp_path / "study/corpus")
    (tmp_path / "study/who.csv").write_text("file,speaker\nanna/one,x\ntwo,y\nben/one,z\n")
    monkeypatch.chdir(tmp_path / "study")
    return tmp_path / "study"


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_a_table_is_made_again_after_the_study_has_moved(study, monkeypatch, name):
    measure("corpus", speakers="who.csv", output="first.csv", **OPTIONS)
    measure(Path("corpus").rglob("*.Pitch"), speakers="who.csv", output=name, **OPTIONS)
    monkeypatch.chdir(study.parent)
    moved, report = study.rename("moved"), Report()
    remake_table(moved / name, output="again.csv", report=report)
    assert Path("again.csv").read_bytes() == (moved / "first.csv").read_bytes()
    assert "is the same as" in str(report) and Path("again.csv.options.json").exists()


def test_a_correction_since_is_taken_and_told(study):
    measure("corpus", times={"ben/one": (t for t in np.array([0.1, 0.3]))}, output="t.csv")
    store(study / "corpus/ben/one", level((60, 123)), {"words": []})
    with pytest.warns(PraatPitchWarning, match="differs from the one that was saved"):
        assert remake_table("t.csv.options.json")["f0_hz"].tolist() == [123, 123]
    with pytest.raises(PraatPitchError, match=r"t\.csv: exists already"):
        remake_table("t.csv", output="t.csv")


@pytest.mark.filterwarnings("ignore:.*were not judged")
def test_outliers_keep_their_options_too(study):
    saved = find_outliers("corpus", tier="words", output="o.csv")
    assert list(remake_table("o.csv")) == list(saved)


def test_version_1_of_the_format_opens(study):
    kept = {
        "format": "praatpitch table options",
        "format_version": 1,
        "function": "measure",
        "options": {"source": [{"path": ["gone", "corpus"]}], "tier": "words", "points": 1},
    }
    Path("t.csv.options.json").write_text(json.dumps(kept))
    assert len(remake_table("t.csv", report=Report())["file"]) == 6


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 2', "newer praatpitch"),
        ('"measure"', '"track_corpus"', "is damaged"),
        ('"smooth"', '"pitch_tiers"', "unknown option"),
        ('"points": null', '"points": "many"', "json: points must be"),
        ('"source"', '"textgrid"', "does not say what was measured"),
        ("{", "", "is damaged"),
    ],
)
def test_damaged_options_are_refused(study, old, new, message):
    measure("corpus", output="t.csv")
    path = Path("t.csv.options.json")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(PraatPitchError, match=message):
        remake_table("t.csv")


def test_what_cannot_be_made_again_says_why(study):
    with pytest.raises(PraatPitchError, match="its options are not beside it"):
        remake_table("who.csv")
    measure(plain_track([100] * 9), output="memory.csv")
    with pytest.raises(PraatPitchError, match="from a Track in memory"):
        remake_table("memory.csv")
    measure("corpus", output="t.csv")
    shutil.rmtree("corpus")
    with pytest.raises(PraatPitchError, match="corpus, which is not there"):
        remake_table("t.csv")


def test_a_users_file_of_that_name_is_kept(study):
    Path("t.csv.options.json").write_text("mine")
    with pytest.raises(PraatPitchError, match="exists already"):
        measure("corpus", output="t.csv")
    assert Path("t.csv.options.json").read_text() == "mine" and not Path("t.csv").exists()
