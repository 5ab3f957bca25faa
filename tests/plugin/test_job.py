import os
import signal
import subprocess
import sys
import time

import pytest

from praatpitch.plugin import background
from praatpitch.plugin.job import Job


@pytest.fixture
def exchange(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    return tmp_path


def reply_to(exchange, request):
    (exchange / ".praatpitch-1-request").write_text(request)
    command = [sys.executable, "-m", "praatpitch.plugin", "1"]
    subprocess.run(command, check=True, capture_output=True)
    return (exchange / ".praatpitch-1-reply").read_text("utf-16")


def test_a_newer_plugin_is_refused_and_only_old_leftovers_are_cleared(exchange):
    old, fresh = exchange / ".praatpitch-2-in1", exchange / ".praatpitch-3-in1"
    for path in (old, fresh):
        path.touch()
    os.utime(old, (0, 0))
    assert "newer than the Python package" in reply_to(exchange, "protocol=3\ncommand=track")
    assert fresh.exists() and not old.exists()


def test_a_click_imports_nothing_heavy(exchange, folder):
    request = f"protocol=1\ncommand=track\ninputs=1\nkind1=LongSound\npath1={folder}/example.wav"
    (exchange / ".praatpitch-1-request").write_text(request, "utf-8")
    code = (
        "import sys; from praatpitch.plugin.__main__ import Job, serve; serve(Job('1'));"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert (exchange / ".praatpitch-1-out1").exists()
    assert not {"scipy", "matplotlib", "typer", "rich", "pywt", "praatpitch.corpus"} & {*loaded}


def test_a_slow_job_stops_when_praat_has_gone(exchange, monkeypatch, request):
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))
    (exchange / ".praatpitch-1-request").touch()
    monkeypatch.setattr(background, "_BEAT", 0.01)
    monkeypatch.setattr(background, "_MOST_UNREAD_BEATS", 3)
    job = Job("1")
    job.progress(0.25)
    with pytest.raises(KeyboardInterrupt), background.reporting(job):
        for _ in range(6000):
            time.sleep(0.01)
    assert job.file("progress").read_text("ascii") == "25 less than a minute left"
    job.remove_files()
    assert not list(exchange.iterdir())


def test_an_unattended_job_goes_on_until_it_is_stopped_and_leaves_nothing(exchange, monkeypatch):
    monkeypatch.setattr(background, "_BEAT", 0.01)
    monkeypatch.setattr(background, "_MOST_UNREAD_BEATS", 2)
    for part in ("request", "unattended"):
        (exchange / f".praatpitch-1-{part}").touch()
    reached = []

    def work(job):
        time.sleep(0.2)
        reached.append("the stop")
        job.file("stop").touch()
        for _ in range(6000):
            time.sleep(0.01)
        reached.append("the end")

    background.run(Job("1"), work)
    assert reached == ["the stop"]
    assert not list(exchange.iterdir())
