"""Windows has no signals to end a process with, and no process groups that end together."""

import os
import subprocess
import sys

import numpy as np
import soundfile

from praatpitch.jobs.workers import run_tasks
from tests.corpus.making import QUICK_FLAGS, RATE, record, track, voice
from tests.support.needs import windows_only
from tests.support.praat_gui import wait_for

pytestmark = windows_only
_ACCESS_VIOLATION = 0xC0000005 - 2**32


def crashing(task, _):
    return os._exit(_ACCESS_VIOLATION) if task == "crash" else task


def test_a_worker_that_crashes_costs_its_own_task_alone():
    outcomes = dict(run_tasks(crashing, ["crash", "b"], lambda *_: None, jobs=1))
    assert "0xc0000005" in outcomes[0].about("a.wav") and outcomes[1].value == "b"


def test_workers_end_with_a_run_that_is_killed_and_the_next_run_finishes(tmp_path):
    record(tmp_path / "a.wav")
    soundfile.write(tmp_path / "long.wav", np.tile(voice(120), 300), RATE)
    command = [sys.executable, "-m", "praatpitch", "track", tmp_path, "--jobs", "2", *QUICK_FLAGS]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as run:
        wait_for(lambda: any(tmp_path.glob("*.Pitch")), "the first result", patience=600)
        run.kill()
        # The pipe stays open for as long as a worker lives.
        run.communicate(timeout=120)
    assert not track(tmp_path).failures
    assert (tmp_path / "long.Pitch").exists() and not list(tmp_path.glob(".*"))
