"""Messages in Praat name what can be clicked there."""

import ast
import re
from pathlib import Path

import pytest

import praatpitch
from praatpitch.plugin.dialogs import DIALOGS
from praatpitch.plugin.wording import MENU_TITLES, in_praats_words

PACKAGE = Path(praatpitch.__file__).parent
SETUP = Path(__file__).parents[2] / "plugin_praat" / "setup.praat"


@pytest.mark.parametrize(
    ("message", "command", "expected"),
    [
        ("choose one: --channel 1", "track", 'choose one: "Channel: 1" in the dialog'),
        ("as --channel 2 or channel=2", "track", 'as "Channel: 2" in the dialog'),
        ("with --channel 1.", "prepare_sound_review", 'with "Channel: 1" in "Track pitch...".'),
        ("name it (--encoding)", "measure_folder", 'name it ("Encoding" under More...)'),
        (
            "name it (--encoding)",
            "prepare_sound_review",
            'name it ("Encoding" in "Track a folder..." > More...)',
        ),
        ("give --tier to say which", "measure", 'give "Tier" in the dialog to say which'),
        (
            "as in --tier words --speakers tier",
            "measure_folder",
            'as in "Tier: words" and "Speakers: tier" in the dialog',
        ),
        (
            "run `praatpitch track my/folder --overwrite` again",
            "measure",
            'run "Track a folder..." with "Redo uncorrected tracks" again',
        ),
        ("/my --tier/a--tier.wav: --undefined--", "track", "/my --tier/a--tier.wav: --undefined--"),
    ],
)
def test_flags_and_commands_become_fields_and_menus(message, command, expected):
    assert in_praats_words(message, command, on_folder=command.endswith("folder")) == expected


def test_a_worker_is_told_its_setting():
    said = in_praats_words("choose one: --channel 1", "track", from_worker=True)
    assert said == 'choose one: "channel=1" in Settings'


def messages():
    """Every text in the library but the docstrings, with 1 for each value that is filled in."""
    for path in PACKAGE.rglob("*.py"):
        if path.parent.name == "cli" or path.stem in ("wording", "activation", "ffmpeg"):
            continue
        tree = ast.parse(path.read_text("utf-8"))
        passed = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            if isinstance(node, ast.JoinedStr):
                passed |= set(map(id, node.values))
                yield "".join(p.value if isinstance(p, ast.Constant) else "1" for p in node.values)
            elif isinstance(node, ast.Constant) and id(node) not in passed:
                yield str(node.value)


def test_no_message_of_the_library_leaves_a_flag_or_a_terminal_command():
    advice = re.compile(r"(?<![\w-])--[a-z][a-z-]*[a-z](?![\w-])|`praatpitch (?!plugin)")
    with_advice = [message for message in messages() if advice.search(message)]
    assert len(with_advice) > 5
    assert [said for said in map(in_praats_words, with_advice) if advice.search(said)] == []


def test_the_titles_that_messages_name_are_in_the_menus():
    titles = {dialog.title for dialog in DIALOGS.values()}
    titles |= {title for path in MENU_TITLES.values() for title in path.split(" > ")}
    in_menus = set(re.findall(r'@(?:command|group): "(.*?)"', SETUP.read_text("ascii")))
    assert titles - in_menus == {"Track with ..."}
