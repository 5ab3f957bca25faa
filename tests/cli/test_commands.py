import io
import json
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call
from typer.testing import CliRunner

import praatpitch
from praatpitch.cli.app import make_app
from praatpitch.cli.console import progress_bar
from praatpitch.correction.edits import with_pitches
from praatpitch.methods import DEFAULT_METHOD, METHOD_MODULES, method_named
from praatpitch.methods.method import parse_settings
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.pitch import read_track, save_track
from praatpitch.results.locations import ResultFiles
from praatpitch.results.writer import save_correction
from tests.corpus.making import (
    QUICK_FLAGS,
    RATE,
    doubled,
    edit_pitch,
    hertz_at,
    record,
    track,
    voice,
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record(Path("a.wav"))


def run(line, *more, code=0):
    result = CliRunner().invoke(
        make_app(line.split()[:1]), [*line.split(), *more], catch_exceptions=False
    )
    assert result.exit_code == code, result.stderr
    assert "unexpected" not in result.stderr
    return result


def table(line):
    return pd.read_csv(io.StringIO(run(line).stdout))


def test_example_is_written_tracked_and_can_be_given_again():
    for _ in range(2):
        paths = run("example new --track").stdout.split()
        assert len(paths) == 5 and all(Path(path).exists() for path in paths)
    assert 140 < hertz_at("new/example.Pitch", 0.4) < 160


def test_track_says_what_it_kept():
    assert run("track a.wav", *QUICK_FLAGS).stdout == ""
    assert "a.Pitch: kept: exists already" in run("track a.wav").stderr
    edit_pitch("a.Pitch")
    assert "a.Pitch: kept: corrected" in run("track a.wav --overwrite").stderr


def test_a_methods_own_settings_are_recorded():
    run("track a.wav -m safe --set prominence=0.25 --floor 60 --ceiling 300")
    settings = json.loads(Path("a.Pitch.json").read_text())["settings"]
    assert (settings["method"], settings["method_settings"]["prominence"]) == ("safe", 0.25)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("track a.wav --floor 300 --ceiling 100", "must lie below"),
        ("track a.wav --time-step nan", "time step"),
        ("track a.wav --method yin", "unknown method"),
        ("track a.wav --set teeth", "NAME=VALUE"),
        ("track a.wav --set nope=1", "unknown setting"),
        ("track a.wav --voices 3", "1 or 2"),
        ("track a.wav --voices 2 -m wavelet", "follows one voice"),
        ("track a.wav --labels a", "need a tier"),
        ("track a.wav --speakers nope.csv", "speakers must be"),
        ("measure . --points 0", "points must be"),
        ("measure . --reference mean", "reference must be"),
        ("measure . -o t.doc", "must end in"),
        ("plot . -o p.png", "must end in"),
        ("plot a.wav --start 1 --end 0", "must lie before"),
        ("compare a.wav --set prominence=1", "one of the methods"),
        ("pulses a.wav --from-tracks --floor 50", "takes no"),
        ("enhance a.wav -o out --window-length 9", "window_length"),
        ("methods yin", "unknown method"),
    ],
)
def test_a_wrong_call_is_one_line_and_writes_nothing(line, cause):
    (said,) = run(line, code=2).stderr.splitlines()
    assert cause in said and sorted(path.name for path in Path().iterdir()) == [
        "a.TextGrid",
        "a.wav",
    ]


@pytest.mark.parametrize(
    "line",
    [
        *("track gone", "measure gone", "doubts gone", "plot gone.wav", "compare gone.wav"),
        *("pulses gone", "enhance gone -o out", "train gone -o m.json", "evaluate gone"),
    ],
)
def test_a_missing_input_is_one_line(line):
    (said,) = run(line, code=1).stderr.splitlines()
    assert "gone" in said and "no such" in said


@pytest.mark.parametrize("samples", [np.zeros(4000), np.array([0.1, -0.2, 0.3])])
def test_silent_and_tiny_sounds_are_unvoiced(samples):
    soundfile.write("b.wav", samples, RATE)
    run("track b.wav")
    assert table("measure b.wav").f0_hz.isna().all()
    assert table("doubts b.wav").doubts.tolist() == [0]


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such file names")
def test_awkward_file_names_stay_text():
    name = "-[red]$(x) %s\n\x1b[2J\"'"
    Path(f"{name}.wav").write_text("no sound")
    failure, _ = run("track --", f"{name}.wav", code=1).stderr.splitlines()
    assert failure.startswith("-[red]$(x) %s\\n\\x1b[2J\"'.wav: ")
    record(Path(f"{name}.wav"))
    run("track", *QUICK_FLAGS, "--", f"{name}.wav")
    run("measure --points 1 -o t.csv --", f"{name}.wav")
    assert pd.read_csv("t.csv").file.tolist() == [name]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, file names are always text")
def test_a_file_name_in_an_old_code_page():
    name = os.fsdecode(b"caf\xe9")
    record(Path(name, f"{name}.wav"))
    run("track", name, *QUICK_FLAGS)
    run("measure --tier words --per-interval -o t.xlsx", name)
    assert pd.read_excel("t.xlsx").file[0] == "caf\\udce9"


def test_two_voices():
    soundfile.write("b.wav", np.column_stack([voice(110), voice(190)]), RATE)
    run("track b.wav --voices 2")
    found = [hertz_at(f"b.voice{number}.Pitch", 0.25) for number in (1, 2)]
    assert found == pytest.approx([110, 190], abs=2)
    assert table("measure b.wav --points 1").speaker.nunique() == 2
    assert len(praatpitch.plot("b.wav").axes) == 2


def test_a_released_command_may_set_the_comb_of_two_voices_without_naming_it():
    soundfile.write("b.wav", voice(110) + voice(190), RATE)
    run("track b.wav --voices 2 --set orders=2,3")
    assert '"comb"' in Path("b.voice1.Pitch.json").read_text()


def test_pulses_can_follow_a_corrected_track():
    def pulses():
        process = parselmouth.read("a.PointProcess")
        tier = next(tier for tier in read_grid("a.pulses.TextGrid").tiers if tier.name == "pulses")
        assert len(tier.points) == call(process, "Get number of points")
        return np.array([point.time for point in tier.points])

    run("pulses a.wav")
    assert np.median(np.diff(pulses())) == pytest.approx(1 / 120, rel=0.02)
    assert "track it first" in run("pulses a.wav --from-tracks --overwrite", code=1).stderr
    track(Path("a.wav"), tier="words", labels="ma")
    assert "kept" in run("pulses a.wav --from-tracks").stderr
    run("pulses a.wav --from-tracks --overwrite")
    assert 0.3 < pulses().max() < 0.37


def test_enhance():
    noisy = voice(150) + np.random.default_rng(1).normal(0, 0.05, RATE)
    soundfile.write("b.wav", noisy, RATE)
    run("enhance b.wav -o out")
    samples, rate = soundfile.read("out/b.enhanced.wav")
    assert (len(samples), rate) == (RATE, RATE)
    assert np.std(samples - voice(150)) < 0.9 * np.std(noisy - voice(150))


def test_train_takes_checked_tracks_and_its_model_can_be_used():
    soundfile.write("b.wav", np.concatenate([voice(f) for f in (100, 130, 170, 210)]), RATE)
    track(Path())
    assert "none of the 2 tracks" in run("train . -o m.json", code=1).stderr
    save_correction(ResultFiles.at(Path(), "b"), read_track("b.Pitch"))
    assert "1 unchecked" in run("train . -o m.json").stderr
    run("track a.wav --overwrite -m safe --set model=m.json --floor 60 --ceiling 300")
    assert hertz_at("a.Pitch", 0.25) == pytest.approx(120, abs=2)


def test_measure_goes_on_past_a_bad_file_and_keeps_an_earlier_table():
    track(Path("a.wav"))
    Path("b.Pitch").write_text("damaged")
    assert "b.Pitch" in run("measure . --tier words --points 5 -o t.csv", code=1).stderr
    assert len(pd.read_csv("t.csv")) == 10
    assert "exists already" in run("measure a.wav -o t.csv", code=1).stderr
    assert len(pd.read_csv("t.csv")) == 10


def test_doubts_rank_the_wrong_track_first():
    track(Path("a.wav"))
    right, frames = read_track("a.Pitch"), np.arange(20, 25)
    save_track(with_pitches(right, frames, 2 * right.f0[frames]), "z.Pitch")
    found = table("doubts .")
    assert (found.file.tolist(), found.status.tolist()) == (["z", "a"], ["foreign", "automatic"])
    worst = table("doubts . --each").iloc[0]
    assert worst.file == "z" and worst.start < 0.23 < worst.end
    assert worst.reason == "octave: may be too high"


def test_evaluate_against_tables_and_pitch_files():
    track(Path("a.wav"))
    Path("a.f0.csv").write_text("time,f0\n0.2,120\n0.25,60\n0.5,0\n0.51,100\n0.7,NA\n")
    found = table("evaluate .").iloc[0]
    assert found[["frames", "ffe", "vde", "gpe"]].tolist() == [4, 50, 25, 50]
    Path("truth").mkdir()
    save_track(doubled("a.Pitch"), "truth/a.Pitch")
    assert table("evaluate a.Pitch truth").ffe.tolist() == [5.05, 5.05]
    assert table("evaluate a.f0.csv a.f0.csv").ffe[0] == 0
    Path("a.f0.csv").write_text("time,f0\n200,120\n210,120\n")
    assert "a.f0.csv" in run("evaluate a.Pitch", code=1).stderr


def test_plot_and_compare():
    track(Path("a.wav"))
    run("plot .")
    assert Path("pitch.html").read_text("utf-8").count("<img") == 1
    run("compare a.wav -m comb,safe --set safe.prominence=0.3 --start 0.5 -o both.svg")
    assert all(f"<!-- {name} -->" in Path("both.svg").read_text() for name in ("comb", "safe"))


def test_methods_lists_all_and_their_defaults_can_be_typed_back():
    lines = run("methods").stdout.splitlines()
    assert [line.split()[0] for line in lines] == list(METHOD_MODULES)
    assert [line.split()[0] for line in lines if "(default)" in line] == [DEFAULT_METHOD]
    for name in METHOD_MODULES:
        shown = [part.strip().split("=") for part in run("methods", name).stdout.split("--set")[1:]]
        kind = method_named(name).settings
        assert parse_settings(kind, dict(shown)) == kind()


def test_plugin_commands(monkeypatch, tmp_path):
    for name in ("HOME", "USERPROFILE", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    assert "not installed" in run("plugin check", code=1).stderr
    assert "plugin_praatpitch" in run("plugin install").stdout
    assert list(tmp_path.rglob("setup.praat"))
    run("plugin uninstall")
    assert not list(tmp_path.rglob("setup.praat"))


def test_a_terminal_gets_a_bar(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal)
    with progress_bar("Tracking") as progress:
        progress(0.5)
    assert "Tracking" in terminal.getvalue() and "50%" in terminal.getvalue()


def test_of_an_option_that_is_given_twice_the_last_value_counts():
    tracked = run(f"track a.wav {' '.join(QUICK_FLAGS)} --set threshold=oops --set threshold=0.02")
    assert "--set threshold takes one value, but was given oops and 0.02" in tracked.stderr
    words = call("Create TextGrid", 0, parselmouth.Sound("a.wav").duration, "words", "")
    call(words, "Set interval text", 1, 1, "a")
    words.save("a.TextGrid")
    measured = run("measure a.wav --tier words --points 3 --points 10 --points 3")
    assert "given 3 and 10 and 3; the last one counts" in measured.stderr
    assert list(pd.read_csv(io.StringIO(measured.stdout))["point"]) == [1, 2, 3]
