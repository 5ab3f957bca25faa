"""Kills, full disks, read-only folders and dying workers."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import soundfile

import praatpitch
from praatpitch.jobs.workers import run_tasks
from praatpitch.results.locations import ResultFiles, State
from praatpitch.tracking.options import TrackOptions
from tests.corpus.making import QUICK_FLAGS, RATE, contents, record, track, voice

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and limits")
OTHER = TrackOptions(method="comb", time_step=0.005, pitch_floor=70, pitch_ceiling=400)


@pytest.mark.parametrize("again", [False, True])
def test_a_kill_before_any_rename_resumes_to_the_same_bytes(tmp_path, monkeypatch, again):
    folder, moments, rename = record(tmp_path / "run/a.wav").parent, [], Path.replace
    if again:
        track(folder)

    def keep_the_moment(path, target):
        moments.append(shutil.copytree(folder, tmp_path / f"moment{len(moments)}"))
        return rename(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", keep_the_moment)
        track(folder, track=OTHER, overwrite=again)
    assert len(moments) == 4 + again
    for number, moment in enumerate(moments):
        assert ResultFiles.at(moment, "a").state() is not State.CORRECTED
        # Once a result is being replaced, it is finished even without being asked to overwrite.
        track(moment, track=OTHER, overwrite=again and number == 0)
        assert contents(moment) == contents(folder)


@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_real_run_that_is_stopped_resumes_to_the_same_bytes(tmp_path, how):
    for number in range(8):
        record(tmp_path / f"stopped/{number}.wav", 100 + number)
    stopped, unbroken = tmp_path / "stopped", tmp_path / "unbroken"
    # Still at work when the signal comes, however slow this process is to send it.
    soundfile.write(stopped / "long.wav", np.tile(voice(120), 300), RATE)
    track(shutil.copytree(stopped, unbroken))
    command = [sys.executable, "-m", "praatpitch", "track", stopped, "--jobs", "2", *QUICK_FLAGS]
    run = subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not any(stopped.glob("*.Pitch")) and run.poll() is None:
        time.sleep(0.002)
    os.killpg(run.pid, getattr(signal, how))
    said = run.communicate(timeout=60)[1]
    left, whole = contents(stopped), contents(unbroken)
    assert len(left) < len(whole)
    if how == "SIGINT":
        assert run.returncode == 130 and "interrupted" in said and "Traceback" not in said
    assert all(whole[name] == left[name] for name in left if not name.startswith("."))
    track(stopped)
    assert contents(stopped) == whole


@contextmanager
def no_room_beyond(size):
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_full_disk_leaves_earlier_results_whole(tracked):
    before = contents(tracked)
    with no_room_beyond(4000):
        report = track(tracked, track=OTHER, overwrite=True)
    assert len(report.failures) == 3 and "one.Pitch: cannot be written" in report.failures[0]
    assert contents(tracked) == before


@pytest.mark.parametrize("name", ["table.csv", "table.xlsx"])
def test_a_full_disk_leaves_the_earlier_table_whole(tracked, name):
    praatpitch.measure(tracked, points=1, output=tracked / name)
    before = contents(tracked)
    with pytest.raises(praatpitch.PraatPitchError, match=f"{name}: cannot"), no_room_beyond(15000):
        praatpitch.measure(tracked, points=500, output=tracked / name, overwrite=True)
    assert contents(tracked) == before


@contextmanager
def as_ordinary_user():
    is_root = os.getuid() == 0
    if is_root:
        os.setresuid(65534, 65534, 0)
    try:
        yield
    finally:
        if is_root:
            os.setresuid(0, 0, 0)


def test_a_read_only_folder_is_named():
    with tempfile.TemporaryDirectory() as name:
        folder = record(Path(name, "a.wav")).parent
        track(folder)
        before = contents(folder)
        for path in (folder, *folder.iterdir()):
            path.chmod(0o555)
        with as_ordinary_user():
            report = track(folder, overwrite=True)
        assert report.failures == [f"{folder}: is read-only; choose another output folder"]
        assert contents(folder) == before


def risky(task, progress):
    if task == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if task == "exhaust":
        raise MemoryError
    progress(0.5)
    return task.upper()


def test_a_dying_worker_costs_its_own_task_alone():
    heard = []
    tasks = ["a", "die", "exhaust", "b"]
    outcomes = dict(run_tasks(risky, tasks, lambda *step: heard.append(step), jobs=1))
    assert (outcomes[0].value, outcomes[3].value) == ("A", "B") and heard == [(0, 0.5), (3, 0.5)]
    assert outcomes[1].about("x.wav").startswith("x.wav: the worker process died (signal 9)")
    assert outcomes[2].about("x.wav") == "x.wav: not enough memory"
