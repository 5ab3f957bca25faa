import pympi
import pytest

from praatpitch import PraatPitchWarning
from praatpitch.praat import elan
from praatpitch.praat.annotation import linked_recordings, media_links, read_grid
from praatpitch.praat.opening import read_annotation
from tests.support.field_recordings import Eaf
from tests.support.inputs import refused


def labelled(tier):
    return [
        (round(1000 * a, 6), round(1000 * b, 6), label) for a, b, label in tier.intervals if label
    ]


def all_kinds():
    eaf = Eaf("./story.wav")
    start, untimed, middle, end = eaf.slot(100), eaf.slot(), eaf.slot(500), eaf.slot(1000)
    within = eaf.slot()
    eaf.aligned("phrase", [(start, end, "déjà <vu> & co")], participant="Ann")
    words = [(middle, end, "c"), (untimed, middle, "b"), (start, untimed, "a")]
    eaf.aligned("words", words, parent_ref="phrase")
    eaf.aligned("phones", [(start, within, "p"), (within, untimed, "q")], parent_ref="words")
    eaf.aligned("stress", [(600, 700, "!")], parent_ref="phrase")
    eaf.referring("morphs", [(2, "c1"), (2, "c2"), (3, "b1")], parent_ref="words")
    return eaf.referring("gloss", [(9, "PL")], parent_ref="morphs")


def test_tiers_of_all_kinds(tmp_path):
    grid = read_grid(all_kinds().save(tmp_path / "a.EAF"))
    assert {tier.name: (labelled(tier), sorted(tier.estimated)) for tier in grid.tiers} == {
        "phrase": ([(100, 1000, "déjà <vu> & co")], []),
        "words": ([(100, 300, "a"), (300, 500, "b"), (500, 1000, "c")], [0.3]),
        "phones": ([(100, 200, "p"), (200, 300, "q")], [0.2, 0.3]),
        "stress": ([(600, 700, "!")], []),
        "morphs": ([(300, 500, "b1"), (500, 750, "c1"), (750, 1000, "c2")], [0.3, 0.75]),
        "gloss": ([(750, 1000, "PL")], [0.75]),
    }
    assert {tier.speaker for tier in grid.tiers} == {"Ann"}


def test_unaligned_annotations_lie_between_their_neighbours_or_are_left_out(tmp_path):
    turns = [(0, 100, "a"), (None, None, "b"), (400, 500, "c"), (None, None, "d")]
    path = Eaf().aligned("turns", turns).save(tmp_path / "a.eaf")
    with pytest.warns(PraatPitchWarning, match="left out 1 of 4 annotations"):
        (tier,) = read_grid(path).tiers
    assert labelled(tier) == [(0, 100, "a"), (200, 300, "b"), (400, 500, "c")]


@pytest.mark.parametrize("name", ["included-in", "symbolic-subdivision", "time-subdivision"])
def test_real_files_agree_with_pympi(data, name):
    path = data / "files" / "elan" / f"{name}.eaf"
    theirs, grid = pympi.Eaf(path, suppress_version_warning=True), read_grid(path)
    assert [tier.name for tier in grid.tiers] == list(theirs.get_tier_names())

    def span_of(annotation):
        """pympi's own way to the aligned ancestor fails on a parent that has a parent."""
        aligned, referring, *_ = theirs.tiers[theirs.annotations[annotation]]
        if annotation in referring:
            return span_of(referring[annotation][0])
        return tuple(theirs.timeslots[slot] for slot in aligned[annotation][:2])

    for tier in grid.tiers:
        aligned, referring, attributes, _ = theirs.tiers[tier.name]
        assert tier.speaker == attributes.get("PARTICIPANT", "")
        labels = {key: value[2] for key, value in aligned.items()}
        labels |= {key: value[1] for key, value in referring.items()}
        expected = [(*span_of(key), label) for key, label in labels.items() if label]
        for ours, (start, end, label) in zip(labelled(tier), expected, strict=True):
            assert ours[2] == label
            for time, their_time in zip(ours[:2], (start, end), strict=True):
                # pympi has no time for an estimate, or gives that of the whole.
                is_estimate = any(abs(1000 * each - time) < 1e-3 for each in tier.estimated)
                assert time == their_time or (is_estimate and (start or 0) < time < (end or 1e9))


def test_a_participants_tiers_have_kinds(tmp_path):
    eaf = Eaf()
    for name, participant, kind in [
        ("tx@A", "Ann", "text"),
        ("Ann_words", "Ann", "text"),
        ("phones (x) - ann", "Ann", "text"),
        ("A-Spch", "Ann", "utterance"),
        ("Ben", "Ben", "utterance"),
        ("notes", "Ben", "text"),
        ("noise", "", "text"),
    ]:
        eaf.aligned(name, [], participant=participant, linguistic_type_ref=kind)
    kinds = [tier.kind for tier in read_grid(eaf.save(tmp_path / "a.eaf")).tiers]
    assert kinds == ["tx", "words", "phones (x)", "utterance", "utterance", "notes", ""]


def test_each_recording_has_its_own_offset(tmp_path):
    media = [
        f'MEDIA_URL="file:///D:/trip/{name}" TIME_ORIGIN="{origin}"'
        for name, origin in [("cam.mp4", 0), ("mic.wav", 800), ("mic.mp3", 900)]
    ]
    path = Eaf(*media).aligned("words", [(200, 600, "a")]).save(tmp_path / "a.eaf")
    for name, start in [("cam.mp4", 200), ("CAM.wav", 200), ("mic.wav", 1000), ("mic.mp3", 1100)]:
        assert labelled(read_grid(path, tmp_path / name).tiers[0]) == [(start, start + 400, "a")]
    with refused("different offsets.*which holds for a.wav", path):
        read_grid(path, tmp_path / "a.wav")
    with pytest.warns(PraatPitchWarning, match="took that of mic.wav"):
        grid = read_grid(read_annotation(path, end_time=3))
    assert grid.tiers[0].intervals == ((0, 1, ""), (1, 1.4, "a"), (1.4, 3, ""))


@pytest.mark.parametrize(
    ("url", "sound", "is_linked"),
    [
        ("./take 1.wav", "notes/take 1.wav", True),
        ("file:/./take%201.wav", "notes/Take 1.flac", True),
        ("../media/é.wav", "media/e\u0301.wav", True),
        ("..\\media\\a.wav", "media/a.wav", True),
        ("file:///D:/trip/a.wav", "notes/a.wav", True),
        ("file://server/trip/media/a.wav", "media/a.wav", True),
        ("file:///D:/trip/anna/a.wav", "ben/a.wav", False),
        ("./a.wav", "notes/b.wav", False),
    ],
)
def test_a_recording_is_found_through_the_links(tmp_path, url, sound, is_linked):
    path = Eaf(url).save(tmp_path / "notes" / "story.eaf")
    export = Eaf(url).save(tmp_path / "notes" / "story.pitch.eaf")
    found = media_links([path, export]).annotation_of(tmp_path / sound)
    assert found == (path if is_linked else None)


def test_links_that_leave_doubt(tmp_path):
    paths = [Eaf("../media/a.wav").save(tmp_path / "notes" / f"v{n}.eaf") for n in (1, 2)]
    (tmp_path / "media").mkdir()
    (sound := tmp_path / "media" / "a.wav").touch()
    assert linked_recordings(paths[0]) == [sound]
    assert media_links(paths[:1]).annotation_of(tmp_path / "notes" / "a.wav") is None
    with pytest.warns(PraatPitchWarning, match="both .*v1.eaf and .*v2.eaf link to it"):
        assert media_links(paths).annotation_of(sound) is None


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [("UTF-8", "utf-8-sig"), ("UTF-8", "utf-16"), ("UTF-16", "utf-8"), ("GBK", "gbk")],
)
def test_encodings(tmp_path, declared, encoding):
    text = str(Eaf("./媽媽.wav").aligned("字", [(0, 1, "媽媽")])).replace("UTF-8", declared)
    (path := tmp_path / "a.eaf").write_text(text, encoding, newline="\r\n")
    assert labelled(read_grid(path).tiers[0]) == [(0, 1, "媽媽")]
    assert media_links([path]).annotation_of(tmp_path / "媽媽.wav") == path


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("</ANNOTATION_DOCUMENT>", "", "cut off at line"),
        ("&amp;", "&", "damaged at line 16"),
        ("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>', "DOCTYPE or entities"),
        ("ANNOTATION_DOCUMENT", "html", "not an ELAN file"),
        ("milliseconds", "PAL-frames", "counts time in 'PAL-frames'"),
        ('"500"', '"0.5"', "'ts3' is at '0.5'"),
        ('"600"', '"800"', "lies before the start"),
        ('MEDIA_URL=""', 'TIME_ORIGIN="1,5"', "TIME_ORIGIN is '1,5'"),
        ('ID="ts2"', 'ID="ts1"', "two time slots"),
        ('ID="ts2"', 'ID="ts99"', "'ts2', which is missing"),
        ('ID="a3"', 'ID="a2"', "two annotations"),
        ('ID="stress"', 'ID="words"', "two tiers"),
        ('REF="a9"', 'REF="a99"', "'a99', which is missing"),
        ('REF="words"', 'REF="gloss"', "depends on it in turn"),
        ('ANNOTATION="a8"', 'ANNOTATION="a9"', "no clear order"),
        ("REF_ANNOTATION", "NEW_ANNOTATION", "no known kind"),
        ("ANNOTATION_VALUE", "VALUE", "has no ANNOTATION_VALUE"),
    ],
)
def test_damage_is_refused(tmp_path, old, new, cause):
    (path := tmp_path / "a.eaf").write_text(str(all_kinds()).replace(old, new), "utf-8")
    with refused(cause, path):
        read_grid(path)


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with (path := tmp_path / "a.eaf").open("wb") as file:
        file.truncate((elan.LARGEST_MEGABYTES + 1) * 10**6)
    with refused("has 51 MB, and the limit", path):
        read_grid(path)
