"""The scripts agree with the Python side, and keep to what every Praat accepts."""

import re
from itertools import chain
from pathlib import Path

from praatpitch.methods import DEFAULT_METHOD, METHOD_MODULES
from praatpitch.plugin.__main__ import COMMANDS

SCRIPTS = Path(__file__).parents[2] / "plugin_praat"


def found(pattern, *names):
    paths = [SCRIPTS / name for name in names] or SCRIPTS.rglob("*.praat")
    return [each for path in paths for each in re.findall(pattern, path.read_text("ascii"))]


def test_the_menus_list_the_methods_of_the_table():
    methods = list(METHOD_MODULES)
    assert found(r'@methodCommand: "(.*)"', "setup.praat") == methods
    assert found(r'@add: "(.*)"', "dialogs/compare.praat") == methods
    assert found(r"word Method (\S+)", "workers/track.praat") == [DEFAULT_METHOD]


def test_every_menu_command_has_its_script_and_every_dialog_its_command():
    named = set(found(r'@command: ".*", "(.*/\w+)"', "setup.praat"))
    present = {f"{path.parent.name}/{path.stem}" for path in SCRIPTS.glob("*/*.praat")}
    assert (
        {name for name in present if name.startswith(("dialogs", "editor", "review"))}
        <= named
        <= present
    )


def test_the_scripts_ask_for_the_commands_that_python_has():
    lines = found(r"@begin(?:Review)?Job: .*") + found(r'@saveFromFolder: ("\w+")')
    assert set(re.findall(r'"(\w+)"', " ".join(lines))) == set(chain(*COMMANDS.values()))


def test_setup_needs_no_trust_and_workers_need_no_person():
    assert not found(r"(?i)subprocess|writeFile|deleteFile|askForTrust|include", "setup.praat")
    workers = [f"workers/{path.name}" for path in (SCRIPTS / "workers").iterdir()]
    assert not found(r"beginPause|choose\w+\$|editor:", *workers)


def test_no_shell_no_text_run_as_code_and_no_new_style_form():
    assert not found(r"runSystem|preferencesDirectory|'[\w.]+\$'|(?m:^form:)")


def test_only_one_script_needs_the_trust_of_praat_7():
    acts = r"askForTrust|runSubprocess|(?:write|append|delete)File|createFolder|Save as \w+ file:"
    scripts = [path.relative_to(SCRIPTS).as_posix() for path in SCRIPTS.rglob("*.praat")]
    assert [name for name in scripts if found(acts, name)] == ["shared/trusted.praat"]
