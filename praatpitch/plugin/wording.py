"""Messages in the words of Praat's menus.

The library's advice names flags and commands: `--speakers tier`, `` `praatpitch track` ``. Here
they become the field or the menu command that does the same, and say where that is.
"""

import re
from typing import NamedTuple

MENU_TITLES = {
    "track": "Track a folder...",
    "status": "Show a folder's status...",
    "remake": "More on a folder > Make a table again...",
    "describe": "Write the Methods paragraph...",
    "elan": "More on a folder > Export folder to ELAN...",
    "measure": "Measure a folder...",
    "plot": "Pictures and tokens > Plot a folder...",
    "contours": "Pictures and tokens > Plot contours by label...",
    "outliers": "Pictures and tokens > List outlying tokens...",
    "extract": "Pictures and tokens > Extract tokens...",
    "doubts": "More on a folder > Rank by doubt...",
    "evaluate": "More on a folder > Score against references...",
    "refresh": "More on a folder > Bring TextGrids up to date...",
    "train": "More on a folder > Train SAFE on a folder...",
}
"""By the command line's names. All are under Open > praatpitch."""

_COMMAND = re.compile(r"`praatpitch ([a-z]+)([^`]*)`")
_FLAG = re.compile(
    r"""(?:\w+=[^\s,]+(?:,|\ or)\ )?       # Python's spelling may come first,
    (?<![^\s(`])`?--(?P<name>[a-z]+(?:-[a-z]+)*)(?![\w/-]|\.\w)
    (?:\ (?P<value>
        [\w:./-]*[\dA-Z](?:[\w:-]*\w)?     # a value has a digit or a capital,
        |(?!or\b|and\b|too\b)[a-z][\w-]*(?=[,;.)`]|$|\ --|\ or\ )  # or ends the clause
    ))?`?
    (?:(?:,|\ or)\ \w+=[^\s,;)]+)?         # or last
    (?:,?\ or\ \w+\ in\ Praat's\ dialog)?""",
    re.VERBOSE,
)
_SAME_PLACE_TWICE = re.compile(r'"( in the dialog| in Settings| in "[^"]+") ("[^"]+")\1')
_OPTIONS_BY_FLAG = {"floor": "pitch_floor", "ceiling": "pitch_ceiling"}


class _Place(NamedTuple):
    label: str
    where: str


def in_praats_words(
    message: str, command: str = "", *, on_folder: bool = True, from_worker: bool = False
) -> str:
    """`command` is that of the job. A worker script takes its options as text, in Settings."""
    if "--" not in message and "`praatpitch " not in message:
        return message
    message = _COMMAND.sub(_menu_command, message)

    def field(flag: re.Match[str]) -> str:
        name, value = _option_name(flag), flag["value"]
        place = _find_field(name, command, on_folder)
        if place is None:
            return flag[0]
        if from_worker:
            return f'"{name}={value}" in Settings' if value else f'"{name}" in Settings'
        return f"{_filled_in(place.label, value)} {place.where}"

    return _SAME_PLACE_TWICE.sub(r'" and \2\1', _FLAG.sub(field, message))


def _menu_command(found: re.Match[str]) -> str:
    """With the fields that its flags stand for. Its paths are left out."""
    from praatpitch.plugin.dialogs import DIALOGS

    if found[1] == "methods":
        return 'the menu "Other methods"'
    title = MENU_TITLES.get(found[1])
    if title is None:
        return found[0]
    dialog = next((name for name in DIALOGS if title.endswith(DIALOGS[name].title)), "")
    fields = []
    for flag in _FLAG.finditer(found[2]):
        if place := _find_field(_option_name(flag), dialog, on_folder=True):
            fields.append(_filled_in(place.label, flag["value"]))
    return f'"{title}" with {" and ".join(fields)}' if fields else f'"{title}"'


def _option_name(flag: re.Match[str]) -> str:
    return _OPTIONS_BY_FLAG.get(flag["name"], flag["name"].replace("-", "_"))


def _filled_in(label: str, value: str | None) -> str:
    return f'"{label}: {value}"' if value else f'"{label}"'


def _find_field(name: str, command: str, on_folder: bool) -> _Place | None:
    """In the command's own dialog; or else in the first one of its kind that has such a field."""
    from praatpitch.plugin.dialogs import DIALOGS, fields_of

    order = ["track_folder", "measure_folder"]
    if not on_folder:
        order = ["track", *order]
    for candidate in (command, *order, *DIALOGS):
        dialog = DIALOGS.get(candidate)
        if dialog is None or name not in (fields := fields_of(dialog)):
            continue
        where = "in the dialog" if candidate == command else f'in "{dialog.title}"'
        if dialog.first_page and name not in dialog.first_page:
            where = "under More..." if candidate == command else f"{where} > More..."
        return _Place(fields[name].label.partition(" (")[0], where)
    return None
