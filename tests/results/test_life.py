"""Things that happen to a corpus in the course of a study. None loses a correction in silence."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile

import praatpitch
from praatpitch import PraatPitchError, Report
from praatpitch.praat.pitch import save_track
from praatpitch.results import log, merging, writer
from praatpitch.results.locations import ResultFiles, State
from praatpitch.results.lookup import find_result
from praatpitch.results.reader import read_result
from tests.corpus.making import RATE, contents, record, track, voice
from tests.corpus.test_dialogues import dialogue
from tests.results.study import (
    FIRST,
    SECOND,
    align,
    click,
    copy,
    decide,
    rename,
    review_of,
    rows,
    table,
    type_pitch,
    undo,
    with_windows_line_ends,
)

WHOLE = 20
"""The frames of a word."""


@pytest.fixture(scope="module")
def _tracked_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    track(record(folder / "a.wav"))
    return folder


@pytest.fixture
def study(_tracked_once, tmp_path):
    return shutil.copytree(_tracked_once, tmp_path / "study")


def voiced(folder, **options):
    return [count for (count,) in rows(folder, "voiced_frames", **options)]


def test_a_creak_mark_outlives_its_textgrid(study):
    decide(study / "a.Pitch", FIRST, "mark_creak")
    (study / "a.pitch.TextGrid").unlink()
    assert voiced(study, creak="drop") == [0, WHOLE]
    decide(study / "a.Pitch", SECOND, "mark_creak")
    assert voiced(study, creak="drop") == [0, 0] and (study / "a.pitch.TextGrid").exists()


def test_a_dialogue_without_its_records_keeps_each_speaker_on_one_channel(tmp_path):
    track(dialogue(tmp_path / "a.wav", mix=((1, 0.05), (0.05, 1))), speakers="tier", tier="words")
    columns = "file", "speaker", "voiced_frames"
    names = [path.name for path in tmp_path.glob("a.channel?.*") if "Pitch." not in path.name]
    expected = rows(tmp_path, *columns, speakers="tier")
    assert len(expected) == 2
    assert (
        table(copy(tmp_path, tmp_path / "sent", *names), *columns, speakers="tier")[0] == expected
    )


def test_an_encoding_that_is_named_later_beats_the_recorded_one(tmp_path):
    grid = record(tmp_path / "a.wav", words=("привет", "мир")).with_suffix(".TextGrid")
    grid.write_bytes(grid.read_text("utf-8").encode("cp1251"))
    track(tmp_path, encoding="latin-1")
    decide(tmp_path / "a.Pitch", FIRST, "accept")
    assert rows(tmp_path, "label", encoding="windows-1251") == [("привет",), ("мир",)]
    track(tmp_path, encoding="windows-1251", overwrite=True)
    assert rows(tmp_path, "label") == [("привет",), ("мир",)]


def test_a_result_without_its_log_does_not_pass_for_whole(study, tmp_path, monkeypatch):
    def full_disk(*_, **__):
        raise PraatPitchError("a.Pitch: cannot be written: the disk is full")

    decide(study / "a.Pitch", SECOND, "accept")
    with monkeypatch.context() as patch, pytest.warns(UserWarning, match="disk is full"):
        patch.setattr(writer, "write_together", full_disk)
        decide(study / "a.Pitch", FIRST, "unvoice")
    assert voiced(study) == [0, WHOLE]
    four = copy(study, tmp_path / "four", *(n for n in contents(study) if n.startswith("a.")))
    (four / "a.Pitch.review").unlink()
    assert "a.Pitch.review: is missing" in track(four).failures[0]
    with pytest.raises(PraatPitchError, match=r"a\.Pitch\.review: is missing"):
        table(four)
    praatpitch.refresh_textgrids(four, report=Report())
    assert voiced(four) == [WHOLE, WHOLE]


def test_a_label_fixed_in_the_copy_gives_way_to_a_new_alignment(study, tmp_path):
    ours = study / "a.pitch.TextGrid"
    ours.write_text(ours.read_text().replace('"ma"', '"fixed"'))
    assert rows(study, "label") == [("fixed",), ("mi",)]
    align(tmp_path / "v2/a.TextGrid", (*SECOND, "new"))
    found, report = table(study, "label", textgrids=tmp_path / "v2")
    assert found == [("new",)] and "changes to its tier 'words' are not used" in report.notes[0]
    shutil.copy(tmp_path / "v2/a.TextGrid", study)
    with pytest.raises(PraatPitchError, match="no telling which is the later"):
        table(study)
    track(study, textgrids=tmp_path / "v2")
    assert rows(study, "label") == [("new",)]
    assert b'"fixed"' in (study / "a.pitch.TextGrid.backup1").read_bytes()


def test_changed_line_ends_are_no_correction(study):
    track(record(study / "b.wav", 130))
    decide(study / "b.Pitch", FIRST, "unvoice")
    before = rows(study, "voiced_frames", "edited_frames", "checked")
    with_windows_line_ends(study)
    assert rows(study, "voiced_frames", "edited_frames", "checked") == before
    report = track(study, overwrite=True)
    assert (report.done, report.corrected) == ([study / "a.Pitch"], [study / "b.Pitch"])
    assert undo(study / "b.Pitch") == "no voice" and voiced(study) == [WHOLE] * 4


def test_a_log_alone_is_replayed_on_its_own_track_and_on_no_other(study, tmp_path):
    decide(study / "a.Pitch", FIRST, "unvoice")
    alone = copy(study, tmp_path / "alone", "a.wav", "a.TextGrid", "a.Pitch.review")
    before = contents(alone)
    assert (
        "holds corrections of a track that is not here" in track(alone, time_step=0.005).failures[0]
    )
    assert contents(alone) == before
    track(alone)
    assert voiced(alone) == [0, WHOLE]
    assert (alone / "a.Pitch.review").read_bytes().startswith(before["a.Pitch.review"])


def test_an_older_pitch_that_returns_gets_its_decisions_again(study):
    older = (study / "a.Pitch").read_bytes()
    decide(study / "a.Pitch", FIRST, "unvoice")
    (study / "a.Pitch").write_bytes(older)
    click(study / "a.Pitch", 70, 0)
    found, report = table(study, "voiced_frames")
    assert found == [(0,), (WHOLE - 1,)] and "lacks corrections" in report.notes[0]
    assert not track(study).notes
    assert voiced(study) == [0, WHOLE - 1] and not praatpitch.to_track(study / "a.Pitch").f0[20]


def test_a_decision_can_be_taken_back_in_plain_praat(study):
    decide(study / "a.Pitch", FIRST, "unvoice")
    for frame in range(14, 35):
        click(study / "a.Pitch", frame, 120)
    assert voiced(study) == [WHOLE, WHOLE]


def test_a_track_that_was_kept_to_other_intervals_is_named(tmp_path):
    record(tmp_path / "a.wav"), align(tmp_path / "a.TextGrid", (*FIRST, "one"))
    track(tmp_path, tier="words")
    align(tmp_path / "a.TextGrid", (*FIRST, "relabelled"))
    assert voiced(tmp_path) == [WHOLE]
    align(tmp_path / "a.TextGrid", (*FIRST, "one"), (*SECOND, "two"))
    for report in (track(tmp_path, tier="words"), table(tmp_path)[1]):
        assert "intervals that have changed since" in report.notes[0]
    track(tmp_path, tier="words", overwrite=True)
    assert voiced(tmp_path) == [WHOLE, WHOLE]


@pytest.mark.parametrize("overwrite", [False, True])
def test_a_new_folder_of_textgrids_counts_for_all_results(tmp_path, overwrite):
    for name in "ab":
        record(tmp_path / f"c/{name}.wav", 120 + 5 * (name == "b"), words=None)
        align(tmp_path / f"v1/{name}.TextGrid", (*FIRST, "old"))
        align(tmp_path / f"v2/{name}.TextGrid", (*SECOND, "new"))
    track(tmp_path / "c", textgrids=tmp_path / "v1")
    decide(tmp_path / "c/a.Pitch", FIRST, "accept")
    track(tmp_path / "c", textgrids=tmp_path / "v2", overwrite=overwrite)
    assert rows(tmp_path / "c", "label") == [("new",), ("new",)]


def test_a_name_that_is_silenced_in_a_long_recording_is_noticed(tmp_path):
    samples = np.tile(voice(120), 16)
    soundfile.write(sound := tmp_path / "a.wav", samples, RATE)
    track(sound, creak=False)
    samples[5 * RATE : 6 * RATE] = 0
    soundfile.write(sound, samples, RATE)
    with pytest.raises(PraatPitchError, match=r"a\.wav: has changed since it was tracked"):
        read_result(sound)
    assert "is tracked again" in track(sound, creak=False).notes[0]
    assert not read_result(sound).track.f0[510:590].any()


def test_a_converted_recording_keeps_its_result(study):
    decide(study / "a.Pitch", FIRST, "unvoice")
    soundfile.write(study / "a.flac", 0.5 * soundfile.read(study / "a.wav")[0], RATE)
    (study / "a.wav").unlink()
    found, report = table(study, "voiced_frames")
    assert found == [(0,), (WHOLE,)] and "its track still fits" in report.notes[0]


def test_a_renamed_recording_keeps_its_result(tmp_path):
    sounds, output = tmp_path / "c", tmp_path / "out"
    track(record(sounds / "a.wav"), output=output)
    decide(output / "a.Pitch", FIRST, "unvoice")
    rename(sounds, "a", "s01")
    with pytest.warns(UserWarning, match="gives it that name"):
        assert find_result(sounds / "s01.wav", sounds / "s01.wav").edited.any()
    assert not track(sounds, output=output).done
    assert rows(output, "file", "voiced_frames") == [("s01", 0), ("s01", WHOLE)]


def test_every_command_refuses_a_trimmed_recording(study, tmp_path):
    decide(study / "a.Pitch", FIRST, "accept")
    soundfile.write(study / "a.wav", voice(120)[RATE // 4 :], RATE)
    (study / "a.TextGrid").unlink()
    commands = (
        lambda report: praatpitch.measure(study, report=report),
        lambda report: praatpitch.rank_doubts(study, report=report),
        lambda report: praatpitch.open_review(study, report=report),
        lambda report: praatpitch.plot_corpus(study, report=report),
        lambda report: praatpitch.status(study, report=report),
        lambda report: praatpitch.track_corpus(study, overwrite=True, report=report),
        lambda report: praatpitch.find_corpus_pulses(study, from_tracks=True, report=report),
        lambda report: praatpitch.train_on_corpus(study, output=tmp_path / "m", report=report),
        lambda report: praatpitch.extract_tokens(
            study, tier="words", output=tmp_path / "t", report=report
        ),
    )
    for command in commands:
        report = Report()
        try:
            command(report)
        except PraatPitchError as error:
            report.failures.append(str(error))
        assert "a.wav: has changed since it was tracked" in report.failures[0]


@pytest.mark.parametrize("renamed", [None, (".wav", ".TextGrid")], ids=["all", "own files"])
def test_renumbered_files_keep_each_voice_with_its_words(tmp_path, renamed):
    (
        record(tmp_path / "s1.wav", 110, ("man", "he")),
        record(tmp_path / "s2.wav", 220, ("woman", "she")),
    )
    track(tmp_path)
    decide(tmp_path / "s2.Pitch", SECOND, "unvoice")
    columns = "label", "voiced_frames", "checked"
    before = rows(tmp_path, *columns), table(tmp_path, "median_hz")[0][::2]
    rename(tmp_path, "s2", "s3", renamed), rename(tmp_path, "s1", "s2", renamed)
    assert (table(tmp_path, *columns)[0], table(tmp_path, "median_hz")[0][::2]) == before
    track(tmp_path, overwrite=True)
    assert (rows(tmp_path, *columns), table(tmp_path, "median_hz")[0][::2]) == before
    assert read_result(tmp_path / "s3.Pitch").sound == tmp_path / "s3.wav"


def test_a_decision_reads_and_writes_nothing_but_its_own_line(study, monkeypatch):
    """So its cost cannot grow with the recording or the log; the benchmark measures that."""
    result = read_result(study / "a.wav")
    decide(study / "a.Pitch", FIRST, "accept")
    (made,) = read_result(study / "a.wav").log.standing
    before = contents(study)
    (
        monkeypatch.setattr(log, "read_if_there", None),
        monkeypatch.setattr(merging, "read_track", None),
    )
    result.log.add(made), result.log.undo(made)
    assert {name for name, _ in contents(study).items() ^ before.items()} == {"a.Pitch.review"}


@pytest.mark.filterwarnings("ignore:.*has gone")
def test_a_textgrid_that_has_gone_is_not_replaced_by_another(tmp_path):
    sounds = record(tmp_path / "c/a.wav", words=("rough", "transcript")).parent
    align(tmp_path / "aligned/a.TextGrid", (*FIRST, "one"))
    track(sounds, textgrids=tmp_path / "aligned")
    (tmp_path / "aligned").rename(tmp_path / "aligned_2026")
    assert rows(sounds, "label") == [("one",)]
    shutil.rmtree(tmp_path / "aligned_2026")
    assert "has gone" in track(sounds, overwrite=True).failures[0]
    decide(sounds / "a.Pitch", FIRST, "accept")
    found, report = table(sounds, "label")
    assert found == [("one",)] and "has gone" in report.notes[0]


def test_an_older_alignment_does_not_stand_in_for_one_that_has_gone(tmp_path):
    sounds = record(tmp_path / "c/a.wav", words=None).parent
    for version in ("v1", "v2"):
        align(tmp_path / version / "a.TextGrid", (*FIRST, version))
        track(sounds, textgrids=tmp_path / version)
    shutil.rmtree(tmp_path / "v2")
    assert table(sounds, "label")[0] == [("v2",)]


def test_a_textgrid_that_was_not_renamed_with_its_recording_still_counts(study):
    rename(study, "a", "s01", [".wav"])
    track(study)
    align(study / "a.TextGrid", (*FIRST, "edited"))
    assert rows(study, "file", "label") == [("s01", "edited")]


@pytest.mark.parametrize("left", [".Pitch.review", ".Pitch.json .Pitch.auto .Pitch.review"])
def test_files_that_were_left_behind_by_a_renaming_are_found(study, left):
    decide(study / "a.Pitch", FIRST, "accept")
    suffixes = {path.name[1:] for path in study.glob("a.*")}
    rename(study, "a", "b", suffixes - set(left.split()))
    for _ in range(2):
        assert rows(study, "file", "checked") == [("b", True), ("b", False)]
        assert not track(study).failures
    assert not [*study.glob("a.*")]


def test_a_result_that_was_renamed_alone_is_not_tracked_a_second_time(study):
    decide(study / "a.Pitch", FIRST, "unvoice")
    rename(study, "a", "b", {path.name[1:] for path in study.glob("a.[Pp]itch*")})
    assert "b.Pitch: is of a.wav" in table(study)[1].notes[0]
    assert not track(study).done and voiced(study) == [0, WHOLE]


@pytest.mark.parametrize("moved", ["ben/a", "anna/take1/a", "ben/other"])
def test_a_recording_that_was_moved_takes_its_result_along(tmp_path, moved):
    track(record(tmp_path / "anna/a.wav"))
    decide(tmp_path / "anna/a.Pitch", FIRST, "unvoice")
    (tmp_path / moved).parent.mkdir()
    for suffix in (".wav", ".TextGrid"):
        (tmp_path / f"anna/a{suffix}").rename(tmp_path / (moved + suffix))
    assert not track(tmp_path).done
    assert rows(tmp_path, "file", "voiced_frames") == [(moved, 0), (moved, WHOLE)]


def as_conflicted_copies(ben, anna):
    for path in ben.glob("a.*"):
        if path.read_bytes() != (anna / path.name).read_bytes():
            shutil.copy(path, anna / f"{path.stem} (Ben's conflicted copy 2026-12-24){path.suffix}")


def as_joined_logs(ben, anna):
    with (anna / "a.Pitch.review").open("ab") as file:
        file.write(b"\n" + (ben / "a.Pitch.review").read_bytes().partition(b"\n")[2])


def as_the_other_log(ben, anna):
    shutil.copy(ben / "a.Pitch.review", anna)


@pytest.mark.parametrize("join", [as_conflicted_copies, as_joined_logs, as_the_other_log])
def test_two_reviewers_are_joined(study, tmp_path, join):
    ben = shutil.copytree(study, tmp_path / "ben")
    decide(study / "a.Pitch", FIRST, "unvoice"), decide(ben / "a.Pitch", SECOND, "unvoice")
    join(ben, study)
    found, report = table(study, "file", "voiced_frames")
    assert found == [("a", 0), ("a", 0)] and not report.failures
    praatpitch.refresh_textgrids(study)
    for path in study.glob("*conflicted*"):
        path.unlink()
    assert voiced(study) == [0, 0]


@pytest.mark.parametrize("join", [as_conflicted_copies, as_joined_logs, as_the_other_log])
def test_where_two_reviewers_clash_both_are_shown(study, tmp_path, join):
    ben = shutil.copytree(study, tmp_path / "ben")
    decide(study / "a.Pitch", FIRST, "unvoice")
    with review_of(ben / "a.Pitch", *FIRST) as review:
        review.pin(0.25, 240)
    join(ben, study)
    with pytest.raises(PraatPitchError, match=r"a\.Pitch: two corrections disagree from 0\.1"):
        table(study)
    assert praatpitch.status(study, report=Report())["state"].tolist() == ["clash"]
    with praatpitch.open_review(study, report=Report()) as review:
        while not review.stop.reason.startswith("clash"):
            review.skip()
        offered = {round(each.f0[len(each.f0) // 2], -1) for each in review.alternatives}
        assert offered | {round(review.track_named("a").f0[24], -1)} >= {0, 240}
        review.accept()
    assert not table(study)[1].failures


def test_a_pitch_that_is_typed_after_a_review_counts(study):
    decide(study / "a.Pitch", FIRST, "unvoice")
    with review_of(study / "a.Pitch", *SECOND) as review:
        review.pin(0.75, 240)
    for time in (0.75, 0.39):
        type_pitch(study / "a.pitch.TextGrid", time, 150)
    assert read_result(study / "a.wav").track.f0[[74, 38]].tolist() == [150, 150]
    decide(study / "a.Pitch", (0.4, 0.5), "accept")
    assert (study / "a.pitch.TextGrid").read_text().count('"150.00"') == 2


def test_one_frame_changed_in_both_files_is_a_clash(study):
    click(study / "a.Pitch", 24, 240), type_pitch(study / "a.pitch.TextGrid", 0.25, 150)
    before = contents(study)
    assert "edited in the Pitch" in track(study).failures[0] and contents(study) == before
    type_pitch(study / "a.pitch.TextGrid", 0.25, 0)
    click(study / "a.Pitch", 24, 0)
    assert voiced(study) == [WHOLE - 1, WHOLE]


@pytest.mark.filterwarnings("ignore:.*another track")
@pytest.mark.parametrize("time_step", [0.005, 0.01])
def test_decisions_do_not_reach_another_track(study, time_step):
    decide(study / "a.Pitch", FIRST, "unvoice")
    reviewed = (study / "a.Pitch").read_bytes()
    other = praatpitch.to_track(
        praatpitch.to_pitch(study / "a.wav", method="comb", time_step=time_step)
    )
    save_track(replace(other, frequencies=1.003 * other.frequencies), study / "a.Pitch")
    new = praatpitch.to_track(study / "a.Pitch").f0
    with pytest.warns(UserWarning, match="corrections of another track"):
        assert not read_result(study / "a.wav").decided
    with pytest.raises(PraatPitchError, match="nothing to undo"):
        undo(study / "a.Pitch")
    decide(study / "a.Pitch", SECOND, "unvoice")
    assert voiced(study)[1] == 0 and undo(study / "a.Pitch") == "no voice"
    np.testing.assert_array_equal(read_result(study / "a.wav").track.f0, new)
    (study / "a.Pitch").write_bytes(reviewed)
    assert [count for (count,) in table(study, "voiced_frames")[0]] == [0, WHOLE]


def test_a_table_names_what_a_stopped_run_has_not_tracked(tmp_path):
    for name in "abc":
        record(tmp_path / f"c/{name}.wav")

    def stop(share):
        if (tmp_path / "out/a.Pitch").exists():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        track(tmp_path / "c", output=tmp_path / "out", progress=stop)
    assert [path.name for path in table(tmp_path / "out")[1].failed] == ["b.wav", "c.wav"]
    states = praatpitch.status(tmp_path / "out")["state"].tolist()
    assert sorted(states) == ["automatic", "untracked", "untracked"]
    track(tmp_path / "c", output=tmp_path / "out")
    assert len(voiced(tmp_path / "out")) == 6 and not [*(tmp_path / "out").glob(".*")]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda text: b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 400\n",
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.replace('"checked"', '"chequed"').encode(),
        lambda text: text.replace('"closes":', '"closes"').encode(),
    ],
)
def test_a_log_that_cannot_be_read_is_an_error(study, spoil):
    decide(study / "a.Pitch", FIRST, "accept")
    path = study / "a.Pitch.review"
    path.write_bytes(spoil(path.read_text()))
    before = contents(study)
    with pytest.raises(PraatPitchError, match=r"a\.Pitch\.review: line \d is no part of a log"):
        table(study)
    assert track(study, overwrite=True).failures and contents(study) == before


def test_status_says_what_to_do_next(study):
    record(study / "b.wav", 130), track(study), record(study / "c.wav", 140)
    decide(study / "b.Pitch", FIRST, "unvoice")
    before, found = contents(study), praatpitch.status(study)
    assert found["state"].tolist() == ["automatic", "corrected", "untracked"]
    assert found["decisions"].tolist() == [0, 1, 0] and found["next"][2] == "track it"
    assert contents(study) == before and ResultFiles.at(study, "a").state() is State.AUTOMATIC
