"""The real installer and the real pip, offline: the libraries are those that run the tests."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from praatpitch.evaluation.examples import write_example
from scripts.release.check_wheels import PYTHONS
from scripts.release.project import ROOT
from tests.support.needs import need_program, posix_only
from tests.support.praat_gui import batch_command, home_variables, wait_for

pytestmark = posix_only

INSTALLER = ROOT / "install" / "Install praatpitch.command"
_TOOLS = "sh cat chmod date dirname grep mkdir mktemp rm rmdir sleep tail tee uname"
_MAKE_ENVIRONMENT = f"""
for new; do :; done
{shlex.quote(sys.executable)} -m venv --without-pip "$new" || exit
for site in "$new"/lib/*/site-packages; do cat "${{0%/*}}/libraries" >"$site/libraries.pth"; done
"""


class User:
    """Has an empty home folder, and no Python, uv or network until a test provides them."""

    def __init__(self, folder):
        self.home, self.programs = folder / "José's $HOME & co", folder / "bin"
        self.home.mkdir()
        self.programs.mkdir()
        for name in _TOOLS.split():
            (self.programs / name).symlink_to(shutil.which(name))
        self.environment = home_variables(self.home) | {
            "PATH": str(self.programs),
            "PRAATPITCH_PYTHON_PLACES": "",
            "LC_ALL": "C.UTF-8",
            "MPLCONFIGDIR": os.environ["MPLCONFIGDIR"],
            "PIP_NO_INDEX": "1",
            "PIP_NO_BUILD_ISOLATION": "0",  # To pip, this means no isolation.
        }
        data = "Library/Application Support" if sys.platform == "darwin" else ".local/share"
        self.installed = self.home / data / "praatpitch"
        folders = [path for path in sys.path if Path(path).name == "site-packages"]
        (self.programs / "libraries").write_text("\n".join(folders), "utf-8")

    def provide(self, name, script):
        (self.programs / name).write_text(f"#!/bin/sh\n{script}\n", "utf-8")
        (self.programs / name).chmod(0o755)

    def provide_python(self, make_environment=_MAKE_ENVIRONMENT):
        real = f'[ "$3" = venv ] || exec {shlex.quote(sys.executable)} "$@"'
        self.provide("python3", f"{real}\n{make_environment}")

    def start(self, *command):
        pipes = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.STDOUT,
        }
        return subprocess.Popen(
            command, env=self.environment, encoding="utf-8", start_new_session=True, **pipes
        )

    def run(self, *command, fails=False):
        process = self.start(*command)
        said = process.communicate(timeout=600)[0]
        assert bool(process.returncode) == fails, said + self.log()
        return said

    def run_praat(self, script):
        return self.run(need_program("praat"), *batch_command(script)[1:])

    def log(self):
        return "".join(path.read_text("utf-8") for path in self.installed.glob("install.log"))

    def files(self):
        kept = (path for path in self.home.rglob("*") if path.is_file() and path.suffix != ".log")
        return {path: path.stat().st_mtime_ns for path in kept}


@pytest.fixture
def user(tmp_path):
    return User(tmp_path)


def test_from_praat_to_a_menu_command_through_failed_upgrades_to_removal(user, tmp_path):
    need_program("praat")
    user.provide_python()
    assert "Restart Praat" in user.run_praat(INSTALLER.with_name("Install from Praat.praat"))
    before = user.files()

    user.provide_python('for new; do :; done; mkdir "$new/bin"')
    said = user.run(INSTALLER, fails=True)
    assert "What went wrong" in said and str(user.installed / "install.log") in said
    assert user.files() == before

    user.provide_python('for new; do :; done; : >"$new/started"; sleep 60')
    upgrade = user.start(INSTALLER)
    wait_for(lambda: list(user.installed.glob("versions/*/started")), "the upgrade")
    os.killpg(upgrade.pid, signal.SIGHUP)  # Its window is closed.
    assert "that version still works" in upgrade.communicate(timeout=60)[0]
    assert user.files() == before

    sound, script = write_example(tmp_path)[0], tmp_path / "track.praat"
    worker = next(user.home.rglob("python.txt")).parent / "workers" / "track.praat"
    script.write_text(
        f'Read from file: "{sound}"\nrunScript: "{worker}", "fusion", 0, 0, ""\n'
        "voiced = Count voiced frames\nwriteInfo: voiced",
        "utf-16",
    )
    assert int(user.run_praat(script).split()[-1]) > 100

    assert "is removed" in user.run(user.installed / "Uninstall praatpitch.command")
    assert not list(user.home.rglob("*praatpitch*"))


@pytest.mark.parametrize("has_python", [False, True], ids=["no Python", "no venv, as on Debian"])
def test_uv_is_fetched_when_no_environment_can_be_made_without_it(user, has_python):
    if has_python:
        user.provide_python("exit 1")
    user.provide("uv to be", 'echo "uv $*"; [ "$1" = venv ]')
    place = 'mkdir "$UV_UNMANAGED_INSTALL"; cd "$UV_UNMANAGED_INSTALL"'
    user.provide("curl", f"""echo '{place}; cat "${{PATH%%:*}}/uv to be" >uv; chmod +x uv'""")
    user.run(INSTALLER, fails=True)
    wanted = user.programs / "python3" if has_python else "3.13"
    assert f"uv venv --no-project --python {wanted} {user.installed}/versions/" in user.log()
    assert "--only-binary :all:" in user.log().partition("uv pip install")[2]


def test_without_python_or_network_it_says_what_to_do(user):
    said = user.run(INSTALLER, fails=True)
    assert "Is this computer online?" in said and "The log is in" in said
    assert list(user.installed.glob("versions/*")) == []


def test_apart_from_its_folder_it_says_so(user, tmp_path):
    assert "must stay in the unpacked" in user.run(shutil.copy(INSTALLER, tmp_path), fails=True)


def test_it_takes_the_pythons_that_have_wheels_and_no_others():
    listed = INSTALLER.read_text("utf-8").partition('\nversions="')[2].partition('"')[0]
    assert sorted(listed.split()) == sorted(PYTHONS)


def test_on_a_mac_it_says_that_the_offer_of_developer_tools_can_be_declined(user):
    (user.programs / "uname").unlink()
    user.provide("uname", "echo Darwin")
    assert "developer tools, choose Cancel" in user.run(INSTALLER, fails=True)


@pytest.mark.parametrize(("macos", "is_too_new"), [("15.6.1", False), ("26.1", True)])
def test_a_praat_that_is_too_old_for_its_macos_is_told_so(user, tmp_path, macos, is_too_new):
    text = INSTALLER.with_name("Install from Praat.praat").read_text("utf-8")
    as_on_a_mac = text.replace("if macintosh and praatVersion < 6446", "if 1")
    (script := tmp_path / "install.praat").write_text(as_on_a_mac, "utf-8")
    (tmp_path / INSTALLER.name).write_text('echo started >"$2"; : >"$2.done"', "utf-8")
    user.provide("sw_vers", f"echo {macos}")
    said = user.run(need_program("praat"), *batch_command(script)[1:], fails=is_too_new)
    assert ("needs Praat 6.4.46" if is_too_new else "started") in said
