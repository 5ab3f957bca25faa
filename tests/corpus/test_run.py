import json
import os
import shutil
import subprocess
import sys
import unicodedata
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import soundfile

import praatpitch
from praatpitch.corpus.speakers import Speakers
from praatpitch.evaluation.synthesis import vowel
from praatpitch.methods import DEFAULT_METHOD
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.pitch import read_track
from praatpitch.results.locations import ResultFiles
from praatpitch.results.reader import Entry
from praatpitch.results.record import write_record
from praatpitch.tracking.options import TrackOptions
from tests.corpus.making import (
    QUICK,
    RATE,
    contents,
    edit_pitch,
    edit_textgrid,
    hertz_at,
    intervals,
    record,
    track,
    voice,
)


def test_equal_names_in_nested_folders_do_not_collide(corpus, tmp_path):
    before = contents(corpus)
    assert len(track(corpus, output=tmp_path / "out").done) == 3
    assert hertz_at(tmp_path / "out/anna/one.Pitch", 0.25) == pytest.approx(220, abs=1)
    assert hertz_at(tmp_path / "out/ben/one.Pitch", 0.25) == pytest.approx(110, abs=1)
    assert contents(corpus) == before


def test_equal_names_from_separate_runs_are_refused(corpus, tmp_path):
    track(corpus / "anna/one.wav", output=tmp_path / "out")
    report = track(corpus / "ben/one.wav", output=tmp_path / "out", overwrite=True)
    assert "belongs to" in report.failures[0]
    assert hertz_at(tmp_path / "out/one.Pitch", 0.25) == pytest.approx(220, abs=1)


def test_one_stem_in_two_formats_gives_two_results(tmp_path):
    record(tmp_path / "a.wav", 100), record(tmp_path / "a.flac", 200)
    track(tmp_path)
    found = [hertz_at(tmp_path / f"a.{form}.Pitch", 0.25) for form in ("wav", "flac")]
    assert found == pytest.approx([100, 200], abs=1)


@pytest.mark.parametrize("method", ["comb", DEFAULT_METHOD])
def test_a_run_gives_the_track_of_to_pitch(tmp_path, method):
    sound = record(tmp_path / "a.wav")
    track(sound, track=TrackOptions(method=method))
    expected = read_track(praatpitch.to_pitch(sound, method=method)).f0
    np.testing.assert_allclose(read_track(tmp_path / "a.Pitch").f0, expected, atol=0.01)


def test_the_textgrid_is_found_whatever_its_case_and_accents(tmp_path):
    record(tmp_path / "café.WAV")
    (tmp_path / "café.TextGrid").rename(tmp_path / unicodedata.normalize("NFD", "café.textgrid"))
    (tmp_path / "._café.wav").write_bytes(b"\0\5\26\7")
    (tmp_path / ".DS_Store").write_bytes(b"\0")
    assert track(tmp_path).lines() == ["1 done"]
    names = [tier.name for tier in read_grid(tmp_path / "café.pitch.TextGrid").tiers]
    assert names[:6] == ["words", "phones", "tones", "voicing", "f0", "doubts"]


def test_bad_files_are_listed_and_the_rest_is_done(corpus):
    (corpus / "empty.wav").touch()
    (corpus / "ben/one.TextGrid").write_text("nonsense")
    report = track(corpus, corpus / "gone.wav")
    assert len(report.done) == 2
    failed = sorted(failure.split(": ")[0] for failure in report.failures)
    assert failed == [str(corpus / name) for name in ("ben/one.TextGrid", "empty.wav", "gone.wav")]


def test_no_files_is_an_error(tmp_path):
    with pytest.raises(praatpitch.PraatPitchError, match="holds no sound files"):
        track(tmp_path)


@pytest.mark.skipif(os.name == "nt", reason="links need privileges there")
def test_a_link_in_a_circle_is_followed_once(corpus):
    (corpus / "anna/up").symlink_to(corpus)
    assert track(corpus).lines() == ["3 done"]


def test_results_stay_without_overwrite_and_other_settings_are_pointed_out(tracked):
    before, other = contents(tracked), TrackOptions(method="comb", time_step=0.02)
    report = track(tracked, track=other)
    assert contents(tracked) == before
    assert len(report.existing) == 3 and "other settings" in report.notes[0]
    assert len(track(tracked, track=other, overwrite=True).done) == 3
    assert read_track(tracked / "ben/one.Pitch").axis.time_step == 0.02


def test_version_and_settings_are_recorded(tracked):
    stored = json.loads((tracked / "ben/one.Pitch.json").read_text())
    assert stored["program_version"] == praatpitch.__version__
    assert (stored["settings"]["method"], stored["pitch_range"]) == ("comb", [60, 500])
    assert stored["settings"]["method_settings"]


def test_a_changed_recording_is_pointed_out(tracked):
    record(tracked / "ben/one.wav", 130)
    assert "has changed since" in track(tracked).notes[0]


def test_moved_recordings_are_linked_up_again(corpus, tmp_path):
    track(corpus, output=tmp_path / "out")
    moved = shutil.move(corpus, tmp_path / "moved")
    track(moved, output=tmp_path / "out")
    assert ResultFiles.at(tmp_path / "out/ben", "one").find_sound().samefile(moved / "ben/one.wav")


def test_keeping_to_labels(tmp_path):
    track(record(tmp_path / "a.wav"), tier="words", labels="mi")
    found = read_track(tmp_path / "a.Pitch")
    voiced = found.axis.times[found.f0 > 0]
    assert (voiced.min(), voiced.max(), len(voiced)) == pytest.approx((0.65, 0.84, 20))
    assert np.nanmin(np.abs(found.frequencies[25] - 120)) < 1, "a click can voice the rest"


def test_the_creak_tier_comes_last_and_spares_a_users_own(tmp_path):
    own = intervals("creak", (0.2, 0.3, "mine"))
    track(record(tmp_path / "a.wav", tiers=[own]))
    tiers = read_grid(tmp_path / "a.pitch.TextGrid").tiers
    assert [t.name for t in tiers] == ["creak", "voicing", "f0", "doubts", "frames", "creak 2"]
    assert tiers[0] == own
    track(tmp_path, creak=False, overwrite=True)
    assert read_grid(tmp_path / "a.pitch.TextGrid").tiers[-1].name == "frames"


def test_a_corrected_creak_tier_is_kept_and_read(tmp_path):
    track(record(tmp_path / "a.wav", words=None))
    result = ResultFiles.at(tmp_path, "a")
    edit_textgrid(result.textgrid, "Set interval text", 5, 1, "irregular")
    edit_pitch(result.pitch)
    assert track(tmp_path, overwrite=True).corrected == [result.pitch]
    assert Entry.of(result).read().creak[0].kind == "irregular"
    assert Entry.of(result).read().edited.sum() == 5


def test_results_of_an_earlier_version_are_pointed_out(tracked):
    edit_pitch(tracked / "anna/one.Pitch")
    for result in (ResultFiles.at(tracked / name, "one") for name in ("anna", "ben")):
        write_record(result.record, replace(result.read_record(), program_version="0.0.9"))
    (note,) = track(tracked).notes
    assert note.startswith("2 of the results") and "an earlier version, praatpitch 0.0.9" in note


def test_the_same_warning_on_many_files_hides_no_other():
    notes = [f"{n}.TextGrid: the tier 'w{n}' overlaps at {n / 7} s" for n in range(50)]
    lines = praatpitch.Report(notes=[*notes, "no label matches 'a'"]).lines()
    assert lines == [*notes[:10], "and 40 more like these", "no label matches 'a'", "0 done"]


def test_a_script_needs_no_main_guard(corpus, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, praatpitch\n"
        "print(praatpitch.track_corpus(sys.argv[1], method='comb', pitch_floor=60, "
        "pitch_ceiling=500, jobs=2))",
        encoding="utf-8",
    )
    assert subprocess.check_output([sys.executable, script, corpus]).split() == [b"3", b"done"]


def test_python_hears_which_files_failed_and_why(tmp_path):
    record(tmp_path / "a.wav"), (tmp_path / "b.wav").write_bytes(b"no sound")
    with pytest.warns(praatpitch.PraatPitchWarning, match="b.wav") as heard:
        report = praatpitch.track_corpus(tmp_path, jobs=0, **vars(QUICK))
    assert heard[0].filename == __file__ and report.done == [tmp_path / "a.Pitch"]
    assert "no sound file" in report.failed[tmp_path / "b.wav"]


def test_a_background_talker_is_named_once_and_can_be_left_out(tmp_path):
    def said(hertz, level):
        contour = hertz * 2 ** (0.15 * np.sin(np.linspace(0, 5, RATE)))
        return np.pad(level * vowel(contour, RATE), RATE // 10)

    samples = np.concatenate([said(120, 0.5), said(230, 0.03)] * 4)
    samples += np.random.default_rng(0).normal(0, 1e-4, len(samples))
    for name in ("a", "b"):
        soundfile.write(tmp_path / f"{name}.wav", samples, RATE)
    record(tmp_path / "alone.wav")
    (note,) = track(tmp_path, track=TrackOptions()).notes
    assert (
        note.startswith(f"{tmp_path / 'a.wav'}, {tmp_path / 'b.wav'}: ") and "--follow main" in note
    )
    assert hertz_at(tmp_path / "a.Pitch", 1.8) > 200
    assert not track(tmp_path, track=TrackOptions(follow="main"), overwrite=True).notes
    assert (
        np.isnan(hertz_at(tmp_path / "a.Pitch", 1.8)) and hertz_at(tmp_path / "a.Pitch", 0.6) < 140
    )


def test_a_missing_tier_is_a_failure_that_names_the_others(tmp_path):
    report = track(record(tmp_path / "a.wav"), tier="word")
    assert "has no tier 'word', only 'words', 'phones', 'tones'" in report.failures[0]


def test_a_channel_is_picked(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.column_stack([voice(100), voice(170)]), RATE)
    track(tmp_path, channel=2)
    assert hertz_at(tmp_path / "a.Pitch", 0.25) == pytest.approx(170, abs=1)


def test_one_range_per_speaker_also_when_resumed(corpus):
    def ranges():
        results = [ResultFiles.at(path.parent, path.stem) for path in sorted(corpus.rglob("*.wav"))]
        return [result.read_record().pitch_range for result in results]

    options = {"track": TrackOptions(method="comb"), "range_per_speaker": True}
    track(corpus, **options)
    anna, anna_again, ben = first = ranges()
    assert anna == anna_again and anna[0] < 180 and anna[1] > 220
    assert ben[0] < 110 < anna[0]
    (corpus / "anna/two.Pitch").unlink()
    assert len(track(corpus, **options).done) == 1
    assert ranges() == first


@pytest.mark.parametrize(
    ("rule", "speaker"),
    [(None, "north/anna"), ("top-folder", "north"), ("prefix", "s01"), ("prefix:2", "s0")],
)
def test_speaker_rules(tmp_path, rule, speaker):
    assert Speakers(rule).of(tmp_path, tmp_path / "north/anna/s01_story.wav") == speaker


def test_speakers_from_a_spreadsheet(tmp_path):
    (tmp_path / "who.csv").write_text("File;Speaker\none;Zoë\nben\\one.wav;Ben\n", "utf-16")
    speakers = Speakers(tmp_path / "who.csv")
    assert speakers.of(tmp_path, tmp_path / "anna/one.wav") == "Zoë"
    assert speakers.of(tmp_path, tmp_path / "ben/one.wav") == "Ben"
    with pytest.raises(praatpitch.PraatPitchError, match="has no speaker"):
        speakers.of(tmp_path, tmp_path / "two.wav")


def test_progress_moves_within_one_long_file(tmp_path):
    soundfile.write(tmp_path / "long.wav", np.tile(voice(120), 130), RATE)
    shares = []
    options = TrackOptions(method="comb", time_step=0.1, pitch_floor=60, pitch_ceiling=500)
    track(tmp_path, track=options, progress=shares.append)
    steps = [after - before for before, after in pairwise([0, *shares])]
    assert shares[-1] == pytest.approx(1) and min(steps) >= 0 and max(steps) < 0.5
