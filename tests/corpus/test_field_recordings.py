"""Folders with ELAN files, calls and videos, from tracking to the table and back to ELAN."""

import shutil
from xml.etree import ElementTree

import numpy as np
import pympi
import pytest

import praatpitch
from praatpitch import Report
from praatpitch.corpus.elan_export import export_elan
from praatpitch.errors import collected_warnings
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.grid import Grid, Interval, IntervalTier, with_blanks
from praatpitch.results.reader import Entry, read_result
from praatpitch.results.writer import save_labels
from tests.support.field_recordings import WORDS, Eaf, write_call, write_words
from tests.support.inputs import ffmpeg

PITCHES = pytest.approx([pitch for _, _, pitch in WORDS], rel=0.02)


def words_tier(name="words", words=WORDS, end=3.0):
    spans = [Interval(start, stop, f"hz{pitch}") for start, stop, pitch in words]
    return IntervalTier(name, with_blanks(spans, (0, end)))


def words_eaf(url, origin=0):
    spans = [(round(1000 * a) - origin, round(1000 * b) - origin, "word") for a, b, _ in WORDS]
    eaf = Eaf(f'MEDIA_URL="" RELATIVE_MEDIA_URL="{url}" TIME_ORIGIN="{origin}"')
    return eaf.aligned("words", spans, participant="Ann")


def said_by(work, *paths, **options):
    """The result, and all notes and warnings as one text."""
    with collected_warnings() as warnings:
        result = work(*paths, **options, jobs=0, report=(report := Report()))
    assert not report.failures
    return result, "\n".join([*warnings, *report.notes])


def track(path, **options):
    return said_by(praatpitch.track_corpus, path, **options)[1]


def measure(path, tier="words", **options):
    return said_by(praatpitch.measure, path, tier=tier, per_interval=True, **options)


def pitches(path, **options):
    return list(measure(path, **options)[0]["median_hz"])


@pytest.fixture(scope="module")
def tracked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tracked")
    write_words(folder / "story.wav")
    track(folder)
    return folder


@pytest.fixture
def corpus(tracked, tmp_path):
    return shutil.copytree(tracked, tmp_path / "corpus" / "media").parent


@pytest.mark.parametrize(
    ("name", "url"),
    [
        ("media/story.eaf", "./other.wav"),
        ("media/day 1.eaf", "./story.wav"),
        ("notes/day 1.eaf", "../media/story.wav"),
    ],
)
def test_an_elan_file_is_found_by_its_name_or_links_and_yields_to_a_textgrid(corpus, name, url):
    eaf = words_eaf(url, origin=150).save(corpus / name)
    table, said = measure(corpus)
    assert list(table["median_hz"]) == PITCHES and set(table["speaker"]) == {"Ann"} and not said
    assert list(table["start"]) == pytest.approx([start for start, _, _ in WORDS])
    assert pitches(eaf) == PITCHES and pitches(corpus, textgrids=eaf.parent) == PITCHES

    save_grid(Grid(0, 3, (words_tier(words=WORDS[:1]),)), corpus / "media" / "story.TextGrid")
    table, said = measure(corpus)
    assert len(table["start"]) == 1 and f"{eaf}: is not read, since there is story.TextGrid" in said


def test_changed_labels_go_into_a_textgrid_and_never_into_the_elan_file(corpus):
    eaf = words_eaf("../media/story.wav").save(corpus / "notes" / "day 1.eaf")
    track(eaf, overwrite=True)
    before, result = eaf.read_bytes(), read_result(corpus / "media" / "story.wav")
    assert result.annotation == read_grid(eaf)
    saved, _ = save_labels(Entry.of(result.files), Grid(0, 3, (words_tier(words=WORDS[:2]),)))
    assert saved.resolve() == corpus / "notes" / "story.TextGrid" and eaf.read_bytes() == before
    assert len(pitches(corpus)) == 2


def test_evenly_shared_times_and_recordings_that_count_twice_are_told(corpus):
    eaf = words_eaf("./story.wav").referring("morphs", [(1, "a"), (1, "b"), (2, "c")])
    eaf.save(corpus / "media" / "story.eaf")
    table, said = measure(corpus, "morphs")
    assert list(table["times_estimated"]) == [True, True, False] and "shared out evenly" in said
    shutil.copy(corpus / "media" / "story.wav", corpus / "media" / "story.aiff")
    track(corpus)
    assert "count twice" in measure(corpus)[1]


def test_the_export_is_read_back_by_pympi(corpus, tmp_path):
    eaf = words_eaf("./story.wav", 150).referring("gloss", [(1, "ʃ<&>")], parent_ref="words")
    before = (own := eaf.save(corpus / "media" / "story.eaf")).read_bytes()
    result = read_result(corpus / "media" / "story.wav")
    grid = read_grid(result.files.textgrid)
    creak = IntervalTier("creak", with_blanks([Interval(1.7, 1.8, "slow")], grid.span))
    tiers = tuple(creak if tier.name == "creak" else tier for tier in grid.tiers)
    save_grid(Grid(*grid.span, tiers), result.files.textgrid)

    (path,) = export_elan(corpus, output=tmp_path / "out", jobs=0).done
    assert path == tmp_path / "out" / "media" / "story.pitch.eaf" and own.read_bytes() == before
    written = pympi.Eaf(path)
    assert list(written.get_tier_names()) == ["words", "gloss", "creak", "targets"]
    assert written.get_annotation_data_for_tier("gloss") == [(50, 450, "ʃ<&>", "word")]
    assert written.get_annotation_data_for_tier("creak") == [(1550, 1650, "slow")]
    start, end, label = written.get_annotation_data_for_tier("targets")[0]
    assert 0 <= start == end - 20 < 450 and int(label.split()[1]) == pytest.approx(120, abs=3)
    assert list(written.timeslots.values()) == sorted(written.timeslots.values())
    (medium,) = written.media_descriptors
    assert (path.parent / medium["RELATIVE_MEDIA_URL"]).samefile(result.sound)
    assert read_grid(path).tiers[2].intervals[1] == (1.7, 1.8, "slow")

    series, settings = written.linked_file_descriptors
    source = ElementTree.parse(path.parent / settings["RELATIVE_LINK_URL"]).find("tracksource")
    assert source.get("source-url") == series["LINK_URL"]
    times, f0, _ = np.loadtxt(path.parent / series["RELATIVE_LINK_URL"], delimiter=",").T
    assert [np.interp(start + 0.05, times, f0) for start, _, _ in WORDS] == PITCHES
    assert times[0] >= 0 and np.isnan(np.interp(0.85, times, f0))


def test_an_export_is_no_annotation_and_is_not_replaced_unasked(corpus):
    save_grid(Grid(0, 3, (words_tier("Ann - words"),)), corpus / "media" / "story.TextGrid")
    (path,) = export_elan(corpus, jobs=0).done
    assert read_grid(path).tiers[0].speaker == "Ann" and not measure(corpus)[1]
    path.write_text("annotated further")
    assert export_elan(corpus, jobs=0).existing == [path]
    kept = said_by(export_elan, corpus, overwrite=True)[1].rpartition("kept as ")[2]
    assert path.with_name(kept).read_text() == "annotated further"
    assert pympi.Eaf(path).get_annotation_data_for_tier("Ann - words")[0] == (200, 600, "hz120")


def test_a_call_with_a_dropout(tmp_path):
    call = write_call(tmp_path / "call.webm")
    assert "took the samples' clock, as it has no annotation" in track(tmp_path)
    (path,) = export_elan(call, jobs=0).done
    assert read_grid(path).tiers[-1].intervals[-1].start > WORDS[-1][0]

    save_grid(Grid(0, 3, (words_tier(),)), tmp_path / "call.TextGrid")
    assert "with --overwrite --clock container" in measure(tmp_path)[1]
    assert "took the container's clock, which the annotation fits" in track(call, overwrite=True)
    table, said = measure(tmp_path)
    assert list(table["median_hz"]) == PITCHES and not said
    assert read_result(call).open_recording().duration == pytest.approx(3, abs=0.001)


def test_a_speaker_on_each_sound_track(tmp_path):
    words = {"A": WORDS[::2], "B": [(1.4, 1.8, 300)]}
    first, second = (write_words(tmp_path / f"{name}.raw", words[name]) for name in words)
    ffmpeg("-i", first, "-i", second, "-map", 0, "-map", 1, tmp_path / "talk.mp4")
    tiers = tuple(words_tier(f"{name} - words", words[name]) for name in words)
    save_grid(Grid(0, 3, tiers), tmp_path / "talk.TextGrid")
    track(tmp_path, speakers="tier")
    assert sorted(pitches(tmp_path, speakers="tier")) == pytest.approx([120, 200, 300], rel=0.02)
