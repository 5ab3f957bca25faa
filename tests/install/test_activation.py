"""The switch from one installed version to the next, which all the installers share."""

import os
import sys

import pytest

from praatpitch import PraatPitchError
from praatpitch.files import atomic
from praatpitch.plugin import activation, installer
from praatpitch.plugin.activation import try_out
from tests.support.praat_gui import home_variables


@pytest.fixture
def versions(tmp_path, monkeypatch):
    """The plugin uses the Python in `old`, and that in `new` is running."""
    for name, path in home_variables(tmp_path / "José M").items():
        monkeypatch.setenv(name, path)
    folder = tmp_path / "praatpitch" / "versions"
    for name in ("old", "new"):
        (folder / name).mkdir(parents=True)
        monkeypatch.setattr(sys, "executable", str(folder / name / "python"))
        if name == "old":
            installer.install()
    monkeypatch.setattr(activation, "try_out", lambda: None)
    monkeypatch.setattr(installer, "_try_interpreter", lambda _: None)
    return folder


def assert_in_use(folder):
    assert installer.interpreters() == {str(folder / "python")}
    assert installer.check()


def test_the_old_version_and_abandoned_ones_go_once_the_new_is_in_use(versions):
    (versions / "abandoned").mkdir()
    activation.activate(versions / "new")
    assert_in_use(versions / "new")
    assert list(versions.iterdir()) == [versions / "new"]
    assert (versions / "new" / activation.IN_USE).exists()


def test_a_version_that_fails_its_check_is_not_given_to_praat(versions, monkeypatch):
    monkeypatch.setattr(activation, "try_out", try_out)
    with pytest.raises((PraatPitchError, OSError)):
        activation.activate(versions / "new")
    assert_in_use(versions / "old")
    assert not (versions / "new" / activation.IN_USE).exists()


def test_an_interruption_between_the_two_praats_puts_the_old_plugin_back(versions, monkeypatch):
    interrupt_at = [installer.plugin_folders()["Praat 7"] / "python.txt"]

    def move(partial, target, move=atomic._move):
        if target in interrupt_at:
            interrupt_at.clear()
            raise KeyboardInterrupt
        move(partial, target)

    monkeypatch.setattr(atomic, "_move", move)
    with pytest.raises(KeyboardInterrupt):
        activation.activate(versions / "new")
    assert_in_use(versions / "old")
    assert (versions / "old").exists() and not (versions / "new" / activation.IN_USE).exists()


def test_a_second_installer_waits_its_turn(versions):
    with (
        activation._alone(versions.parent / "install.lock"),
        pytest.raises(PraatPitchError, match="already running"),
    ):
        activation.activate(versions / "new")
    assert_in_use(versions / "old")


def test_the_check_reports_what_the_worker_could_not_do(tmp_path):
    with pytest.raises(PraatPitchError, match=r"worker failed.*none\.wav"):
        activation.ask_worker(
            command="track", inputs=1, kind1="LongSound", path1=tmp_path / "none.wav"
        )


def test_the_check_says_why_python_failed(tmp_path, monkeypatch):
    broken = tmp_path / "parselmouth.py"
    broken.write_text('raise ImportError("DLL load failed")', "utf-8")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    with pytest.raises(PraatPitchError, match=r"tracking the example failed.*DLL load failed"):
        activation.try_out()
