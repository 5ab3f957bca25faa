"""Annotations that are somewhere else, or something else."""

import shutil
from pathlib import Path

import parselmouth
import pytest
import textgrid
from parselmouth.praat import call
from praatio.textgrid import openTextgrid

import praatpitch
from praatpitch import PraatPitchWarning, measure
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.grid import Grid, Interval, IntervalTier
from praatpitch.results.locations import ResultFiles
from praatpitch.results.textgrids import annotation_of
from praatpitch.results.writer import save_correction
from tests.corpus.making import doubled, intervals, record, track
from tests.support.inputs import refused

pytestmark = pytest.mark.filterwarnings("error::praatpitch.PraatPitchWarning")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def annotate(path, label, encoding="utf-8"):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    save_grid(Grid(0.0, 1.0, (intervals("words", (0.15, 0.35, label)),)), path)
    Path(path).write_bytes(Path(path).read_bytes().decode().encode(encoding))


def lay_out(sounds, textgrids):
    """Each TextGrid's one label is its own path."""
    for name in sounds.split():
        record(Path(f"wav/{name}.wav"), words=None)
    for name in textgrids.split():
        annotate(f"aligned/{name}" + ("" if "." in name else ".TextGrid"), name)


def labels(source="wav", **options):
    table = measure(source, tier="words", points=1, **options)
    return dict(zip(table["file"], table["label"], strict=True))


@pytest.mark.parametrize(
    ("sounds", "textgrids"),
    [
        ("anna/a ben/b", "a b"),
        ("anna/a ben/a", "anna/a ben/a"),
        ("a anna/a", "a anna/a"),
        ("anna/a ben/b", "Anna/A.textgrid b.label"),
    ],
)
def test_textgrids_in_another_folder(sounds, textgrids):
    lay_out(sounds, textgrids)
    annotate(f"wav/{sounds.split()[0]}.TextGrid", "the aligner's input")
    track("wav")
    assert labels(textgrids="aligned") == dict(zip(sounds.split(), textgrids.split(), strict=True))


def test_one_recording_finds_its_place_in_the_tree_and_never_takes_anothers():
    lay_out("anna/a ben/a carl/a", "anna/a ben/a")
    assert annotation_of(Path("wav/ben/a.wav"), "aligned").path == Path("aligned/ben/a.TextGrid")
    with refused("has no TextGrid for .*carl.* is not taken", "aligned"):
        annotation_of(Path("wav/carl/a.wav"), "aligned")
    report = track("wav", textgrids="aligned")
    assert len(report.done) == 3 and any("has no TextGrid for" in note for note in report.notes)


@pytest.mark.parametrize(
    ("sounds", "textgrids", "cause"),
    [
        ("anna/a b", "a anna/a b", "could both be its TextGrid"),
        ("a b", "a a.label b", "could both be its TextGrid"),
        ("anna/a ben/a b", "a b", "could be its TextGrid or that of"),
    ],
)
def test_two_that_could_both_be_meant(sounds, textgrids, cause):
    lay_out(sounds, textgrids)
    report = track("wav", textgrids="aligned")
    assert [path.name for path in report.done] == ["b.Pitch"]
    assert report.failures and all(cause in line for line in report.failures)
    track("wav")
    failures = []
    assert labels(textgrids="aligned", on_error=failures.append) == {"b": "b"}
    assert failures == report.failures


def test_a_folder_that_is_none():
    lay_out("a", "a")
    with refused("textgrids must be a folder, but .* is a file"):
        track("wav", textgrids="aligned/a.TextGrid")


def test_the_folder_and_the_encoding_are_remembered_through_a_move_and_a_correction():
    lay_out("a", "")
    annotate("aligned/a.TextGrid", "nėra", "cp1257")
    assert not track("wav", textgrids="aligned", encoding="cp1257").notes
    assert track("wav", tier="words", overwrite=True).done
    assert labels(textgrids="aligned") == {"a": "nėra"}
    Path("moved").mkdir()
    for folder in ("wav", "aligned"):
        shutil.move(folder, "moved")
    result = ResultFiles.at(Path("moved/wav"), "a")
    save_correction(result, doubled(result.pitch))
    assert labels("moved/wav") == {"a": "nėra"}
    annotate("moved/aligned/a.TextGrid", "ačiū", "cp1257")
    assert labels("moved/wav") == {"a": "ačiū"}


def test_a_guessed_encoding_reaches_the_user_and_a_named_one_serves_the_speakers_too():
    lay_out("a", "")
    annotate("wav/a.TextGrid", "妈妈 骂马", "gbk")
    Path("who.csv").write_bytes("file,speaker\na,王\n".encode("gbk"))
    assert any("read as gbk" in note for note in track("wav").notes)
    with pytest.warns(PraatPitchWarning, match="read as gbk"):
        assert labels() == {"a": "妈妈 骂马"}
    assert measure("wav", points=1, speakers="who.csv", encoding="gbk")["speaker"][0] == "王"


def test_prosodypros_label_file():
    lay_out("a b", "")
    annotate("wav/a.label", "ma")
    Path("wav/b.label").write_bytes(b"0.1\t0.4\tAudacity's\n")
    assert not track("wav").failures
    assert labels("wav/a.wav") == {"a": "ma"}
    assert annotation_of(Path("wav/b.wav")) is None
    annotate("wav/a.TextGrid", "mi")
    with pytest.warns(PraatPitchWarning, match=r"a\.label: is not read"):
        assert labels("wav/a.wav") == {"a": "mi"}


def collect(path, form, *files):
    members = [parselmouth.read(str(file)) for file in files]
    for member, file in zip(members, files, strict=True):
        member.name = Path(file).stem
    call(members, f"Save as {form} file", str(Path(path).absolute()))


@pytest.mark.parametrize("form", ["binary", "text", "short text"])
def test_a_collection_is_a_recording_with_its_textgrid(form):
    sound = record(Path("parts/a.wav"), 150, words=("mə", "mi"))
    annotate("parts/other.TextGrid", "no")
    Path("wav").mkdir()
    collect("wav/a.Collection", form, "parts/other.TextGrid", sound, "parts/a.TextGrid")
    collect("wav/no sound.Collection", form, "parts/other.TextGrid", "parts/a.TextGrid")
    report = track("wav")
    assert (report.done, report.failures) == ([Path("wav/a.Pitch")], [])
    table = measure("wav", tier="words", points=1)
    assert list(table["label"]) == ["mə", "mi"] and table["f0_hz"] == pytest.approx(150, rel=0.01)
    assert annotation_of(Path("wav/a.Collection")).editable_path == Path("wav/a.TextGrid")
    with refused(r"holds 2 TextGrid objects \(other, a\)"):
        read_grid("wav/no sound.Collection")
    with refused("holds no Sound"):
        praatpitch.to_pitch("wav/no sound.Collection")


def test_a_collection_that_is_cut_off():
    collect("a.Collection", "binary", record(Path("b.wav")), "b.TextGrid")
    Path("a.Collection").write_bytes(Path("a.Collection").read_bytes()[:-40])
    with refused("cut off|damaged", "a.Collection"):
        praatpitch.to_pitch("a.Collection")


def with_intervals(*spans):
    record(Path("wav/a.wav"), tiers=[IntervalTier("words", tuple(Interval(*s) for s in spans))])


@pytest.mark.parametrize(
    ("spans", "said", "kept"),
    [
        (
            [(0, 0.5, "sa"), (0.46, 1, "si")],
            "'sa' and 'si' overlap from 0.46 to 0.5 s",
            [(0, 0.5, "sa"), (0.5, 1, "si")],
        ),
        (
            [(0, 0.5, ""), (0.46, 1, "si")],
            "a blank interval and 'si' overlap from 0.46",
            [(0, 0.46, ""), (0.46, 1, "si")],
        ),
        (
            [(0, 0.5, "sa"), (0.5, 0.46, ""), (0.46, 1, "si")],
            "and 1 more",
            [(0, 0.5, "sa"), (0.5, 1, "si")],
        ),
    ],
)
def test_an_overlap_is_reported_and_not_passed_on(spans, said, kept):
    with_intervals(*spans)
    (note,) = [note for note in track("wav").notes if "a.TextGrid: tier 'words'" in note]
    assert said in note
    path = str(Path("wav/a.pitch.TextGrid").absolute())
    assert list(read_grid(parselmouth.read(path)).tiers[0].intervals) == kept
    assert [(*i.bounds(), i.mark) for i in textgrid.TextGrid.fromFile(path)[0]] == kept
    assert list(map(tuple, openTextgrid(path, True, "error").tiers[0].entries)) == kept


@pytest.mark.parametrize(
    ("spans", "cause"),
    [
        ([(0, 1, "sa"), (0.4, 0.6, "si")], "tier 'words'.*0.4 to 0.6 s.*within the other"),
        ([(0.6, 0.4, "si")], "tier 'words'.*'si'.*0.4 s, lies before the start, 0.6 s"),
    ],
)
def test_intervals_that_cannot_be_mended(spans, cause):
    with_intervals(*spans)
    with refused(cause, "a.TextGrid"):
        read_grid("wav/a.TextGrid")
