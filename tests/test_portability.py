"""What Windows and macOS need of the package, as far as it can be tested on any system."""

import ast
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from praatpitch import windows_runtime
from praatpitch.cli import app, console
from praatpitch.plugin.installer import plugin_folders
from praatpitch.results.folders import walk
from scripts.release.project import project_table

ROOT = Path(__file__).resolve().parents[1]


def test_windows_gets_the_cpp_runtime_and_finds_it_in_a_virtual_environment(tmp_path, monkeypatch):
    needed = {each.name: each for each in map(Requirement, project_table()["dependencies"])}
    assert needed["msvc-runtime"].marker.evaluate({"sys_platform": "win32"})
    assert not needed["msvc-runtime"].marker.evaluate({"sys_platform": "darwin"})
    (tmp_path / "msvcp140.dll").touch()
    added = []
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(os, "add_dll_directory", added.append, raising=False)
    windows_runtime.add_runtime_folders()
    assert added == [str(tmp_path)]


def test_pip_refuses_a_python_on_which_it_would_compile_praat():
    allowed = SpecifierSet(project_table()["requires-python"])
    assert [minor for minor in range(20) if f"3.{minor}" in allowed] == [10, 11, 12, 13, 14]


def test_on_windows_wildcards_are_expanded_in_paths_and_not_in_labels(tmp_path, monkeypatch):
    for name in ("Hello.wav", "take [1].wav", "take 1.wav"):
        (tmp_path / name).touch()
    given, options = [], {}

    def command(paths: list[Path], labels: str = ""):
        given.extend([[path.name for path in paths], labels])

    program = typer.Typer()
    program.command()(console.guarded(command))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(console, "SYSTEM", "win32")
    program(["H*", "take [1]*", "none*", "--labels", "H*"], standalone_mode=False)
    assert given == [["Hello.wav", "take [1].wav", "none*"], "H*"]

    monkeypatch.setattr(app, "make_app", lambda _: lambda **chosen: options.update(chosen))
    monkeypatch.setattr(app.signal, "signal", lambda *_: None)
    app.run()
    assert options["windows_expand_args"] is False


def test_messages_keep_their_letters_in_a_pipe():
    western = os.environ | {"PYTHONIOENCODING": "cp1252"}
    command = [sys.executable, "-m", "praatpitch", "methods", "ʃ百"]
    assert "ʃ百" in subprocess.run(command, capture_output=True, env=western).stderr.decode()


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda p: p.stem
)
def test_the_manual_quotes_as_cmd_does(page):
    assert re.findall(r"--[\w-]+ '.*", page.read_text("utf-8")) == []


def test_the_systems_own_folders_are_no_part_of_a_corpus(tmp_path):
    for name in ("$RECYCLE.BIN", "System Volume Information", "__MACOSX", "anna"):
        (tmp_path / name).mkdir()
    assert [folder.path for folder in walk(tmp_path)] == [tmp_path, tmp_path / "anna"]


def test_no_test_can_reach_the_real_plugin(tmp_path_factory):
    base = tmp_path_factory.getbasetemp()
    assert all(folder.is_relative_to(base) for folder in plugin_folders().values())
    assert all(Path(os.environ[name]).is_relative_to(base) for name in ("HOME", "USERPROFILE"))


def test_a_file_that_icloud_has_taken_away_is_not_passed_over_in_silence(tmp_path):
    for name in (".a.wav.icloud", ".b.Pitch.icloud", ".notes.docx.icloud"):
        (tmp_path / name).touch()
    errors = []
    list(walk(tmp_path, errors.append))
    assert [error.partition(": is in iCloud")[0] for error in errors] == [
        str(tmp_path / "a.wav"),
        str(tmp_path / "b.Pitch"),
    ]


def unportable(call):
    """Why a call would go wrong on Windows, if it would."""
    name, given = ast.unparse(call.func), {keyword.arg for keyword in call.keywords}
    texts = [each.value for each in call.args if isinstance(each, ast.Constant)]
    if name in ("os.access", "os.kill", "os.killpg", "os.fork", "os.getuid"):
        return "means something else there, or is missing"
    is_text = (
        (name.endswith(".read_text") and not call.args)
        or (name.endswith(".write_text") and len(call.args) < 2)
        or (name.startswith("subprocess.") and "text" in given)
        or (name.split(".")[-1] == "open" and any(text in ("r", "w", "a", "x") for text in texts))
    )
    return "takes the code page for UTF-8" if is_text and "encoding" not in given else ""


def run_on_windows(node):
    """The node and all under it, but for what `if sys.platform != "win32"` keeps from Windows."""
    yield node
    is_guard = isinstance(node, ast.If) and ast.unparse(node.test) == "sys.platform != 'win32'"
    for child in node.orelse if is_guard else ast.iter_child_nodes(node):
        yield from run_on_windows(child)


def test_the_package_makes_no_call_that_is_known_to_go_wrong_on_windows():
    assert unportable(ast.parse("path.read_text()").body[0].value)
    found = [
        f"{path.relative_to(ROOT)}:{node.lineno}: {ast.unparse(node.func)} {unportable(node)}"
        for path in ROOT.glob("praatpitch/**/*.py")
        for node in run_on_windows(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and unportable(node)
    ]
    assert found == []
