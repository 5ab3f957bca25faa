"""A review doubt by doubt, from Python."""

import json
import shutil
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import praatpitch
from praatpitch import PraatPitchError, PraatPitchWarning, open_review
from praatpitch.correction.alternatives import Examination
from praatpitch.correction.doubts import MORE
from praatpitch.correction.edits import Alternative
from praatpitch.correction.reasons import CREAK
from praatpitch.evaluation.examples import write_example
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.pitch import read_track, save_track
from praatpitch.results.locations import State
from praatpitch.results.reader import read_result
from praatpitch.results.result import Result
from praatpitch.review import changes, open_tracks, session
from praatpitch.review.editors.folder_review import Queue
from praatpitch.review.window.display import Window
from tests.support.planted import (
    ALSO_WRONG,
    AXIS,
    WRONG,
    planted_result,
    planted_track,
    true_pitches,
)

TRUTH = true_pitches()


@pytest.fixture
def result(tmp_path):
    return planted_result(tmp_path, "a", WRONG, ALSO_WRONG)


def frames_at(stop):
    return WRONG if stop.start < 1.8 else ALSO_WRONG


def octave_lower(review):
    return 1 + [each.label for each in review.alternatives].index("octave lower")


def doubts_tier(result):
    (tier,) = (tier for tier in read_grid(result.textgrid).tiers if tier.name == "doubts")
    return [interval for interval in tier.intervals if interval.label]


def assert_in_step(result):
    in_tiers = read_track(praatpitch.from_textgrid(result.textgrid)).f0
    assert in_tiers == pytest.approx(read_track(result.pitch).f0, abs=0.01)


def stops_of(folder, **keywords):
    with open_review(folder, **keywords) as review:
        seen = []
        while review.stop:
            seen.append(review.stop)
            review.skip()
        return seen


def test_a_decision_is_in_both_files_and_never_comes_back(result):
    with open_review(result.folder) as review:
        mended = frames_at(review.stop)
        taken = review.alternatives[octave_lower(review) - 1]
        review.take(octave_lower(review))
        assert read_track(result.pitch).f0[mended] == pytest.approx(TRUTH[mended], rel=0.05)
        assert_in_step(result)
        assert len(doubts_tier(result)) == review.left.doubts == 1
        accepted = frames_at(review.stop)
        review.accept()
        assert (review.stop, review.left.decided) == (None, 2)
    assert doubts_tier(result) == []
    assert np.flatnonzero(read_result(result.pitch).edited).tolist() == taken.frames.tolist()
    again = stops_of(result.folder, amount="more")
    assert not [
        s for s in again for f in (mended, accepted) if s.start < AXIS.times[f].mean() < s.end
    ]
    assert praatpitch.measure(result.folder)["checked"][accepted].all()


def test_accepting_protects_a_track_and_a_new_track_starts_unchecked(result):
    with open_review(result.folder) as review:
        review.accept()
    assert praatpitch.track_corpus(
        result.folder, overwrite=True, report=praatpitch.Report()
    ).corrected
    for path in (result.pitch, result.textgrid, result.decisions):
        path.unlink()
    assert praatpitch.track_corpus(result.folder, method="praat").done
    assert read_result(result.pitch).checked == []


def test_worst_first_across_files_or_by_time(tmp_path):
    planted_result(tmp_path, "a", slice(124, 128), ALSO_WRONG)
    planted_result(tmp_path, "b", WRONG)
    worst, by_time = stops_of(tmp_path), stops_of(tmp_path, order="time")
    changes = [stop.expected_change for stop in worst]
    assert changes == sorted(changes, reverse=True) and changes[0] > changes[-1]
    assert by_time == sorted(worst, key=lambda stop: (stop.name, stop.start)) != worst
    with open_review(tmp_path) as review:
        assert review.choices.order == "time"
        assert review.left.faults == pytest.approx(sum(stop.expected_faults for stop in worst))


def test_more_and_fewer(tmp_path, monkeypatch):
    planted_result(tmp_path, "a")
    scores = enumerate([0.01 + MORE, 1.01, 100.0])
    doubts = [praatpitch.Doubt(0.5 + i / 2, 0.6 + i / 2, "jump", score) for i, score in scores]
    monkeypatch.setattr(Result, "open_doubts", lambda *_, **__: doubts)
    counts = [len(stops_of(tmp_path, amount=amount)) for amount in ("fewer", "usual", "more")]
    assert counts == [1, 2, 3]


def test_only_in_labelled_intervals(result):
    (words,) = read_grid(result.folder / "a.TextGrid").tiers
    label = next(label for start, end, label in words.intervals if start < 1.3 < end)
    assert [frames_at(s) for s in stops_of(result.folder, tier="words", labels=label)] == [WRONG]
    assert len(stops_of(result.folder, tier="words", labels=label, labelled_only=False)) == 2
    with pytest.raises(PraatPitchError, match="has no tier 'tones'"):
        open_review(result.folder, tier="tones")


@pytest.mark.parametrize(
    "text",
    [
        "file,start,end,label\na,0.3,0.6,ma\n",
        "\ufeffLabel;File;Start;End\r\nma;a.wav;0,3;0,6\r\n",
        'file\tstart\tend\tlabel\n"{folder}/a.Pitch"\t0.3\t0.6\tma',
    ],
)
def test_tokens_from_a_table_come_first_and_once(result, text):
    table = result.folder / "tokens.csv"
    table.write_bytes(text.format(folder=result.folder).encode())
    with open_review(result.folder, tokens=table) as review:
        assert (review.stop.span, review.left.doubts) == ((0.3, 0.6), 3)
        assert "ma" in review.stop.reason
        review.accept()
    assert len(stops_of(result.folder, tokens=table)) == 2


@pytest.mark.parametrize(
    ("row", "cause"),
    [(("b", 0.3, 0.6), "is not among the tracks"), (("a", 0.6, "soon"), "is not a stretch")],
)
def test_tokens_that_fit_nothing_are_refused(result, row, cause):
    tokens = {key: [value] for key, value in zip(("file", "start", "end"), row, strict=True)}
    with pytest.raises(PraatPitchError, match=cause):
        open_review(result.folder, tokens=tokens)


def test_a_token_outside_its_track_is_reported(result):
    tokens = {"file": ["a"], "start": [300], "end": [600]}
    with open_review(result.folder, tokens=tokens) as review:
        assert review.stop.start < 3 and "300" in review.problems[0]


def test_the_next_review_starts_at_the_same_doubt_also_after_a_click(result):
    with open_review(result.folder) as review:
        review.skip()
        stop = review.stop
    with open_review(result.folder) as review:
        assert review.stop == stop
        middle = frames_at(stop).start + 5
        review.pin(AXIS.times[middle], TRUTH[middle])
        assert review.stop == stop
    with open_review(result.folder) as review:
        assert review.stop == stop
        review.accept()
        assert review.stop != stop and review.left.doubts == 1
    assert read_track(result.pitch).f0[frames_at(stop)] == pytest.approx(
        TRUTH[frames_at(stop)], rel=0.05
    )


def test_going_back_offers_the_same_and_replaces_the_choice(result):
    with open_review(result.folder) as review:
        stop, offered = review.stop, review.alternatives
        review.unvoice()
        review.back()
        assert review.stop == stop
        assert [each.label for each in review.alternatives] == [each.label for each in offered]
        number = octave_lower(review)
        review.take(number)
    expected = offered[number - 1].applied_to(planted_track(WRONG, ALSO_WRONG))
    assert read_track(result.pitch).f0 == pytest.approx(expected.f0)


def test_a_selection_elsewhere_leaves_the_doubt_open(result):
    with open_review(result.folder) as review:
        stop = review.stop
        review.select(0.405, 0.455)
        review.unvoice()
        assert (review.stop, review.stretch, review.left.doubts) == (stop, stop.span, 2)
    assert np.flatnonzero(read_result(result.pitch).edited).tolist() == list(range(40, 45))


def test_marking_creak_in_a_result_without_that_tier_keeps_the_found_creak(result, monkeypatch):
    found = praatpitch.Creak(0.1, 0.2, "slow")
    monkeypatch.setattr("praatpitch.creak.detector.recording_creak", lambda _: [found])
    with open_review(result.folder) as review:
        span = review.stretch
        assert review.mark_creak()
        kept, marked = read_result(result.pitch).creak
        assert kept == found and (marked.start, marked.end) == pytest.approx(span)
        review.back()
        assert not review.mark_creak()
    assert read_result(result.pitch).creak == [found]


@settings(max_examples=8, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.lists(st.sampled_from(["accept", "unvoice", "back", "skip", "undo", "stop"]), max_size=8))
def test_any_steps_are_undone_in_a_later_review(tmp_path_factory, steps):
    result = planted_result(tmp_path_factory.mktemp("undo"), "a", WRONG, ALSO_WRONG)
    at_first = stops_of(result.folder)
    review = open_review(result.folder)
    for step in ["unvoice", *steps]:
        if step == "stop":
            review.close()
            review = open_review(result.folder)
        elif review.stop or step in ("back", "undo"):
            try:
                getattr(review, step)()
            except PraatPitchError as error:
                assert str(error) in ("this is the first doubt", "there is nothing to undo")
        assert (review.track_named("a").f0 == read_track(result.pitch).f0).all()
    review.close()
    with open_review(result.folder) as review:
        while review.left.decided:
            review.undo()
        again = [review.stop]
        for _ in range(review.left.doubts - 1):
            review.skip()
            again.append(review.stop)
    assert all(any(stop.start < time < stop.end for stop in again) for time in (1.3, 2.4))
    assert sorted(stops_of(result.folder), key=repr) == sorted(at_first, key=repr)
    corrected = read_result(result.pitch)
    assert not corrected.edited.any() and corrected.checked == [] and len(doubts_tier(result)) == 2
    assert_in_step(result)


def test_a_decision_that_never_reached_the_pitch_is_in_the_table_and_is_saved_next_time(
    result, monkeypatch
):
    def refuse(*_, **__):
        raise PraatPitchError("a.Pitch: is open in another program")

    with monkeypatch.context() as patch:
        patch.setattr(open_tracks, "save_result", refuse)
        review = open_review(result.folder)
        frames = frames_at(review.stop)
        review.unvoice()
        with pytest.warns(
            PraatPitchWarning, match="open in another program; the decisions are kept"
        ):
            review.close()
    with result.decisions.open("ab") as file:
        file.write(b'\n{"id": "cut sho')
    assert read_track(result.pitch).f0[frames].all() and result.state() is State.CORRECTED
    assert np.isnan(praatpitch.measure(result.folder)["f0_hz"][frames]).all()
    with open_review(result.folder) as review:
        review.accept()
    assert (
        not read_track(result.pitch).f0[frames].any()
        and len(read_result(result.pitch).checked) >= 2
    )
    assert_in_step(result)


def test_a_decision_that_cannot_be_written_does_not_count(result):
    with open_review(result.folder) as review:
        stop = review.stop
        result.decisions.mkdir()
        with pytest.raises(PraatPitchError, match=r"cannot be (written|read)"):
            review.unvoice()
        assert review.stop == stop and review.opened.track.f0[frames_at(stop)].all()


def test_edits_made_elsewhere_meanwhile_are_shown_first_and_kept(result):
    with open_review(result.folder) as review:
        stop = review.stop
        theirs = planted_track(WRONG, ALSO_WRONG)
        theirs.frequencies[50, 0] = 0
        save_track(theirs, result.pitch)
        with pytest.raises(PraatPitchError, match="was changed meanwhile"):
            review.unvoice()
        review.unvoice()
    f0 = read_track(result.pitch).f0
    assert f0[50] == 0 and not f0[frames_at(stop)].any()


def test_a_pitch_from_elsewhere_keeps_its_first_state(result):
    for path in (result.automatic, result.record, result.textgrid):
        path.unlink()
    with open_review(result.folder) as review:
        frames = frames_at(review.stop)
        review.unvoice()
    assert read_result(result.pitch).edited[frames].all()


def test_a_broken_file_costs_only_itself(result):
    planted_result(result.folder, "b", WRONG).pitch.write_bytes(b"nonsense")
    planted_result(result.folder, "c", WRONG)
    (result.folder / "c.wav").unlink()
    errors = []
    with open_review(result.folder, on_error=errors.append) as review:
        while review.stop:
            review.accept()
        assert review.left.decided == 2
    assert "b.Pitch" in errors[0] and "c.Pitch: its recording" in review.problems[0]


@pytest.mark.parametrize("name", ["a.Pitch.review", ".praatpitch-place.json"])
def test_newer_files_are_refused(result, name):
    stored = {"format": "praatpitch", "format_version": 9, "places": {}}
    (result.folder / name).write_text(json.dumps(stored), "utf-8")
    with pytest.raises(PraatPitchError, match="newer praatpitch"):
        open_review(result.folder)


def test_the_stored_doubts_are_used_until_a_file_changes(result, monkeypatch):
    first = stops_of(result.folder)
    with monkeypatch.context() as patch:
        patch.setattr(Result, "open_doubts", None)
        assert stops_of(result.folder) == first
    save_track(planted_track(WRONG), result.pitch)
    assert [frames_at(stop) for stop in stops_of(result.folder)] == [WRONG]


def test_a_review_that_version_0_1_0_left_half_done_goes_on(tmp_path):
    """The archive holds what that version wrote after "save and next" in `a`, and a stop in `c`."""
    with zipfile.ZipFile(Path(__file__).with_name("half_done_0.1.0.zip")) as archive:
        archive.extractall(tmp_path)
    assert Queue.from_folder(tmp_path, pytest.fail).place() == "c"
    before = read_result(tmp_path / "c.Pitch").track.f0
    with open_review(tmp_path) as review:
        seen = []
        while review.stop:
            seen.append(review.stop)
            review.accept()
    planted = [(s.name, time) for s in seen for time in (1.3, 2.4) if s.start < time < s.end]
    assert planted[0] == ("c", 2.4) and sorted(planted[1:]) == [("b", 1.3), ("b", 2.4)]
    assert seen[0].name == "c" and "a" not in {stop.name for stop in seen}
    assert (read_track(tmp_path / "c.Pitch").f0 == before).all()


def test_a_review_that_version_0_2_0_left_half_done_goes_on(tmp_path):
    """It went by time: both doubts of `a`, then the second of `b`, which only the log has."""
    with zipfile.ZipFile(Path(__file__).with_name("half_done_0.2.0.zip")) as archive:
        archive.extractall(tmp_path)
    for name in "abc":
        shutil.copy(write_example(tmp_path / ".sounds", name)[0], tmp_path)
    assert Queue.from_folder(tmp_path, pytest.fail).place() == "c"
    seen = [(stop.name, frames_at(stop)) for stop in stops_of(tmp_path)]
    assert seen == [("c", ALSO_WRONG), ("b", WRONG), ("c", WRONG)]
    assert not read_track(tmp_path / "b.Pitch").f0[ALSO_WRONG].any()
    with open_review(tmp_path) as review:
        assert [review.undo() for _ in range(3)] == ["no voice", "creak", "octave lower"]
    assert not praatpitch.measure(tmp_path)["edited"].any()


def test_a_doubt_that_a_mend_raises_is_shown_before_the_end(result, monkeypatch):
    with open_review(result.folder, order="time") as review:
        review.unvoice()
        raised = praatpitch.Doubt(0.4, 0.5, "jump", 2.0)
        monkeypatch.setattr(Result, "open_doubts", lambda *_, **__: [raised])
        review.accept()
        assert (review.stop.span, review.left.doubts) == ((0.4, 0.5), 1)
        review.accept()
        assert review.stop is None


def test_an_alternative_can_be_a_creak_mark(result, monkeypatch):
    mark = Alternative("mark creak", np.zeros(0, int), np.zeros(0), (1.25, 1.3))
    monkeypatch.setattr(changes, "examine_stretch", lambda *_, **__: Examination([mark], CREAK))
    with open_review(result.folder, order="time") as review:
        texts = Window(review, result.folder).screen().canvas.texts
        assert texts[0].startswith("Creak") and "1: mark creak" in texts
        review.take(1)
        review.back()
        assert review.alternatives == []
    saved = read_result(result.pitch)
    assert praatpitch.Creak(1.25, 1.3, "creak") in saved.creak and not saved.edited.any()


def test_no_alternative_moves_a_pin(result):
    with open_review(result.folder) as review:
        frame = frames_at(review.stop).start + 5
        review.pin(AXIS.times[frame], 2 * TRUTH[frame])
        pinned = review.opened.track.f0[frame]
        for alternative in review.alternatives:
            assert alternative.applied_to(review.opened.track).f0[frame] == pinned


def test_both_sides_of_a_clash_are_offered(result, tmp_path_factory):
    copy = shutil.copytree(result.folder, tmp_path_factory.mktemp("ben"), dirs_exist_ok=True)
    with open_review(result.folder, order="time") as ours, open_review(copy, order="time") as his:
        ours.take(octave_lower(ours))
        his.unvoice()
    with result.decisions.open("ab") as log:
        log.write(b"\n" + (copy / result.decisions.name).read_bytes())
    with open_review(result.folder) as review:
        assert review.stop.kind == "clash"
        review.select(1.0, 1.1)
        review.accept()
        assert review.stop.kind == "clash" and review.stop in review.open_stops
        voiced = [bool(each.f0.all()) for each in review.alternatives]
        assert sorted(voiced) == [False, True]
        review.take(1 + voiced.index(True))
    f0, word = praatpitch.measure(result.folder)["f0_hz"], slice(118, 140)
    assert f0[word] == pytest.approx(TRUTH[word], rel=0.05)


def test_undo_never_writes_into_a_pitch_with_other_frames(result):
    with open_review(result.folder) as review:
        review.unvoice()
    other = praatpitch.to_pitch(result.folder / "a.wav", method="praat", time_step=0.005)
    other.save(str(result.pitch))
    with suppress(PraatPitchError), open_review(result.folder) as review:
        review.undo()
    assert (read_track(result.pitch).f0 == read_track(other).f0).all()


def test_a_long_track_is_written_once_and_tables_need_not_wait(result, monkeypatch):
    monkeypatch.setattr(session, "_FEW_FRAMES", 100)
    with open_review(result.folder, order="time") as review:
        review.unvoice()
        assert read_track(result.pitch).f0[WRONG].all()
        assert np.isnan(praatpitch.measure(result.folder)["f0_hz"][WRONG]).all()
    assert not read_track(result.pitch).f0[WRONG].any()


def test_workers_save_and_prepare_the_same(result, tmp_path_factory):
    plain = planted_result(tmp_path_factory.mktemp("plain"), "a", WRONG, ALSO_WRONG)
    for files, background in ((result, True), (plain, False)):
        with open_review(files.folder, background=background) as review:
            while review.stop:
                review.prepare()
                review.take(octave_lower(review))
    f0 = read_track(result.pitch).f0
    assert (f0 == read_track(plain.pitch).f0).all()
    assert f0[TRUTH > 0] == pytest.approx(TRUTH[TRUTH > 0], rel=0.05)
    assert_in_step(result)
