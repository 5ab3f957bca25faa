import errno
import json
import shutil
import sys
from types import SimpleNamespace

import pytest

from praatpitch import PraatPitchError, __version__
from praatpitch.files import atomic
from praatpitch.plugin import installer
from praatpitch.plugin.installer import check, install, plugin_folders, uninstall
from praatpitch.plugin.job import praat_text
from tests.support.needs import posix_only
from tests.support.praat_gui import home_variables


@pytest.fixture(autouse=True)
def user(tmp_path, monkeypatch):
    for name, path in home_variables(tmp_path / "Zoë M").items():
        monkeypatch.setenv(name, path)
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    return tmp_path / "Zoë M"


@pytest.fixture
def plugin():
    install()
    return plugin_folders()["Praat 6"]


@pytest.mark.parametrize(
    ("platform", "old", "new"),
    [
        ("linux", ".praat-dir", ".config/praat"),
        ("darwin", "Library/Preferences/Praat Prefs", "Library/Application Support/Praat"),
        ("win32", "Praat", "AppData/Roaming/Praat"),
    ],
)
def test_install_and_uninstall_on_each_system(user, monkeypatch, platform, old, new):
    system = SimpleNamespace(platform=platform, executable=sys.executable)
    monkeypatch.setattr(installer, "sys", system)
    install()
    for folder in (user / old / "plugin_praatpitch", user / new / "plugin_praatpitch"):
        assert (folder / "setup.praat").exists() and (folder / "methods/comb.praat").exists()
        assert (folder / "python.txt").read_text("utf-16") == sys.executable
    assert len(uninstall()) == 2
    assert not list(user.rglob("plugin_praatpitch"))
    assert uninstall() == ["The plugin was not installed."]


@posix_only
def test_praat_7_follows_xdg(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "settings"))
    assert plugin_folders()["Praat 7"] == tmp_path / "settings/praat/plugin_praatpitch"


def test_check_tells_what_is_wrong_and_install_mends_it(plugin):
    assert all("in order" in line for line in check())
    for name, content, cause in [
        ("workers/track.praat", b"# older", "track.praat is missing or not of version"),
        ("python.txt", praat_text("/no/such/python"), "does not start"),
        ("python.txt", praat_text(shutil.which("false") or "where.exe"), "cannot run praatpitch"),
    ]:
        (plugin / name).write_bytes(content)
        with pytest.raises(PraatPitchError, match=f"{cause}.*plugin install"):
            check()
        install()
    uninstall()
    with pytest.raises(PraatPitchError, match="not installed"):
        check()


def test_only_our_own_files_are_ever_removed(plugin):
    manifest = json.loads((plugin / "installed.json").read_text())
    manifest["files"] += ["workers/retired.praat", "../prefs5"]
    (plugin / "installed.json").write_text(json.dumps(manifest))
    ours, theirs = plugin / "workers/retired.praat", [plugin / "mine.Pitch", plugin / "../prefs5"]
    for path in (ours, *theirs):
        path.touch()
    install()
    assert not ours.exists()
    assert "files of your own" in uninstall()[0]
    assert all(path.exists() for path in theirs)


@pytest.mark.parametrize(
    ("manifest", "cause"), [("", "move it away"), ('{"format_version": 2, "files": []}', "newer")]
)
def test_a_folder_that_is_not_ours_is_left_alone(plugin, manifest, cause):
    (plugin / "installed.json").write_text(manifest)
    (plugin / "setup.praat").write_text("# mine")
    for action in (install, uninstall):
        with pytest.raises(PraatPitchError, match=cause):
            action()
    assert (plugin / "setup.praat").read_text() == "# mine"


def test_the_report_gives_versions_and_a_fault_as_a_line(plugin):
    (plugin / "setup.praat").unlink()
    lines = installer.report()
    assert lines[0] == f"praatpitch {__version__}"
    assert sys.executable in lines[2] and "(missing)" not in lines[3]
    assert lines[4].startswith("The check failed") and "setup.praat is missing" in lines[4]


def test_a_renewal_that_fails_leaves_the_earlier_plugin_whole(plugin, user, monkeypatch):
    def stored():
        return {path: path.read_bytes() for path in user.rglob("*") if path.is_file()}

    def move_all_but_one(partial, target, move=atomic._move):
        if target == plugin_folders()["Praat 7"] / "setup.praat":
            raise OSError(errno.ENOSPC, "No space left on device")
        move(partial, target)

    before, newer = stored(), dict.fromkeys(["python.txt", "new.praat", "setup.praat"], b"newer")
    monkeypatch.setattr(installer, "_plugin_files", lambda: newer)
    monkeypatch.setattr(atomic, "_move", move_all_but_one)
    with pytest.raises(PraatPitchError, match="No space left"):
        install()
    assert stored() == before
