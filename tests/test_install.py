"""The package works when installed outside the checkout, from a wheel and from a git URL."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.needs import need, need_program

ROOT = Path(__file__).resolve().parents[1]


def run(*command, **options):
    done = subprocess.run(
        [str(part) for part in command], capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*-py3-none-any.whl"))


def git_url(folder):
    need_program("git")
    need((ROOT / ".git").exists(), "this is no git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_copy_tracks_and_installs_its_plugin(source, tmp_path):
    site, home = tmp_path / "site", tmp_path / "home"
    home.mkdir()
    offline = ["--no-deps", "--no-build-isolation", "--no-index", "--no-compile"]
    run(sys.executable, "-m", "pip", "install", *offline, "--target", site, source(tmp_path))
    places = dict.fromkeys(["HOME", "USERPROFILE", "XDG_CONFIG_HOME", "APPDATA"], str(home))
    outside = {"cwd": home, "env": os.environ | places | {"PYTHONPATH": str(site)}}

    tracking = """
import praatpitch
from praatpitch.methods import METHOD_MODULES
for method in METHOD_MODULES:
    assert praatpitch.to_pitch("demo/example.wav", method=method).count_voiced_frames() > 100
assert len(praatpitch.to_pitches("demo/example.wav")) == 2
print(praatpitch.__file__)
"""
    program = shutil.which("praatpitch", path=site / "bin")
    run(program, "example", "demo", "--track", **outside)
    assert (home / "demo" / "example.pitch.TextGrid").exists()
    assert Path(run(sys.executable, "-c", tracking, **outside).strip()).is_relative_to(site)
    run(program, "plugin", "install", **outside)
    assert list(home.rglob("plugin_praatpitch/setup.praat"))
