"""The dialogs in Praat's language, as the installer writes them into `fields/` and `methods/`.

plugin_praat/shared/settings.praat calls the procedures that are written here.
"""

import json
import os
import textwrap
from collections.abc import Iterable
from dataclasses import fields
from typing import Any, Literal, get_args, get_origin, get_type_hints

from praatpitch.methods import PUBLISHED_METHODS, all_methods
from praatpitch.methods.method import Method
from praatpitch.plugin.dialogs import DIALOGS, FROM_A_FILE, TYPED, Dialog, Field, Kind, fields_of

MOST_ROWS = 14
"""Fields and lines of help on one page, which then fits a laptop's screen."""
_HELP_WIDTH = 75
_HEADING = '# Written by "praatpitch plugin install".\n'


def generated_scripts() -> dict[str, bytes]:
    """By their paths in the plugin's folder."""
    texts = {f"methods/{method.name}.praat": method_dialog(method) for method in all_methods()}
    for name, dialog in DIALOGS.items():
        texts[f"fields/{name}.praat"] = _HEADING + procedures(dialog)
        if not dialog.first_page:
            texts[f"fields/{name}_form.praat"] = form_lines(dialog)
    return {name: text.encode() for name, text in texts.items()}


def form_lines(dialog: Dialog) -> str:
    lines = (line for each in fields_of(dialog).values() for line in _in_form(each))
    return "\n".join([*_indented(lines), ""])


def procedures(dialog: Dialog) -> str:
    fields = fields_of(dialog)
    passing = _procedure("passFields", (line for f in fields.values() for line in _passed(f)))
    if not dialog.first_page:
        return passing
    first = []
    for name in dialog.first_page:
        if name.startswith("@"):
            first.append(name)
        elif name in fields:
            first += _shown(fields[name])
    pages = _pages([each for name, each in fields.items() if name not in dialog.first_page])
    more = [
        line
        for number, page in enumerate(pages, 1)
        for line in (f"if .page = {number}", *_indented(page), "endif")
    ]
    return "\n".join(
        [
            f"morePages = {len(pages)}",
            *(line for each in fields.values() for line in _standard(each)),
            _procedure("firstPage", first),
            _procedure("morePage: .page", more),
            _procedure("followUp", (line for f in fields.values() for line in _follow_up(f))),
            passing,
        ]
    )


def _pages(fields: list[Field]) -> list[list[str]]:
    pages: list[list[str]] = []
    rows = MOST_ROWS
    for each in fields:
        lines = textwrap.wrap(each.help, _HELP_WIDTH)
        if rows + len(lines) + 1 > MOST_ROWS:
            pages.append([])
            rows = 0
        pages[-1] += [*(f"comment: {_quoted(line)}" for line in lines), *_shown(each)]
        rows += len(lines) + 1
    return pages


def _in_form(each: Field) -> list[str]:
    kind = {Kind.TICK_BOX: "boolean", Kind.MENU: "optionmenu", Kind.TEXT: "sentence"}[each.kind]
    line = f"{kind} {each.label.replace(' ', '_')} {each.default}".strip()
    return [line, *(f"    option {entry}" for entry in each.entries)]


def _standard(each: Field) -> list[str]:
    if each.kind is Kind.TEXT:
        return [f"{each.variable}$ = {_quoted(each.default)}"]
    if each.kind is Kind.TIERS:
        return []
    lines = [f"{each.variable} = {each.default}"]
    if each.entries:
        lines.append(f"{each.variable}$ = {_quoted(each.entries[int(each.default) - 1])}")
    if each.kind in (Kind.OPEN_MENU, Kind.FILE, Kind.FOLDER):
        lines.append(f'{_chosen(each)} = ""')
    return lines


def _shown(each: Field) -> list[str]:
    label = _quoted(each.label)
    if each.kind is Kind.TIERS:
        return ["@tierField"]
    if each.kind is Kind.TEXT:
        return [f"sentence: {label}, {each.variable}$"]
    if each.entries:
        options = (f"    option: {_quoted(entry)}" for entry in each.entries)
        return [f"optionMenu: {label}, {each.variable}", *options]
    return [f"boolean: {label}, {each.variable}"]


def _follow_up(each: Field) -> list[str]:
    """What is asked after a page has closed."""
    name, chosen, title = each.variable, _chosen(each), _quoted(each.label)
    if each.kind in (Kind.FILE, Kind.FOLDER):
        call = f'@askForPath: {name}, {chosen}, "{each.kind.name.lower()}", {title}'
        return [call, f"{chosen} = asked$", f'{name} = asked$ <> ""']
    if each.kind is Kind.OPEN_MENU:
        file, typed = (f'{name}$ = "{entry}"' for entry in (FROM_A_FILE, TYPED))
        call = f"@askForOther: {file}, {typed}, {chosen}, {title}, {_quoted(each.help)}"
        return [call, f"{chosen} = asked$"]
    return ["@askForSeveralTiers"] if each.kind is Kind.TIERS else []


def _passed(each: Field) -> list[str]:
    name = each.variable
    if each.kind is Kind.TIERS:
        return ["@passTiers"]
    entry = f'extractWord$ ({name}$, "")'
    value = {
        Kind.TICK_BOX: f"string$ ({name})",
        Kind.TEXT: f"{name}$",
        Kind.MENU: entry,
        Kind.OPEN_MENU: f'if endsWith ({name}$, "...") then {_chosen(each)} else {entry} fi',
    }.get(each.kind, _chosen(each))
    return [f'@ask: "{each.name}", {value}']


def _chosen(each: Field) -> str:
    return f"chosen.{each.name}$"


def _procedure(heading: str, lines: Iterable[str]) -> str:
    return "\n".join([f"procedure {heading}", *_indented(lines), "endproc", ""])


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" for line in lines]


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


# A dialog for each method, written from its settings so that the two cannot drift apart.

_MOST_SETTINGS = 8
"""With more settings, numbers stand side by side, so that the dialog fits a laptop's screen."""
_LONGEST_LABEL = 35
_SCRIPT = """\
# Written by "praatpitch plugin install".
form Track pitch: {name}
include ../fields/track_with_form.praat
{published}    comment The method's own settings:
{fields}
endform
include ../shared/menu.praat
include ../fields/track_with.praat
settings$ = ""
{settings}
@beginJob: "track"
@passFields
@ask: "method", "{name}"
@ask: "as_published", string$ ({as_published})
@ask: "prefilled", "1"
@ask: "settings", settings$
@runOnSelection
"""
_CHOOSE_FILE = """\
if choose_a_{name}_file
    file$ = chooseReadFile$: "Choose the {name}"
    if file$ = ""
        exitScript ()
    endif
    settings$ = settings$ + "; {name}=" + file$
endif"""


def method_dialog(method: Method[Any]) -> str:
    """The text of a Praat script."""
    hints, defaults = get_type_hints(method.settings), method.settings()
    names, parts = [field.name for field in fields(defaults)], []
    crowded = len(names) > _MOST_SETTINGS
    while names:
        pair = names[:2]
        numbers = [name for name in pair if hints[name] in (int, float)]
        label = "_and_".join(pair).capitalize()
        if crowded and len(numbers) == 2 and len(label) <= _LONGEST_LABEL:
            for side, name in zip(("left", "right"), pair, strict=True):
                field = f"word {side}_{label} {getattr(defaults, name)}"
                parts.append((field, f"{_addition(name)}{side}_{label}$"))
            del names[:2]
        else:
            name = names.pop(0)
            parts.append(_setting_field(name, hints[name], getattr(defaults, name)))
    is_from_paper = method.name in PUBLISHED_METHODS
    return _SCRIPT.format(
        name=method.name,
        published="    boolean As_published_(in_its_paper) 0\n" if is_from_paper else "",
        as_published="as_published" if is_from_paper else 0,
        fields="\n".join(f"    {field}" for field, _ in parts),
        settings="\n".join(code for _, code in parts),
    )


def _setting_field(name: str, hint: Any, default: Any) -> tuple[str, str]:
    """The form's line for a setting, and the code that adds its value to `settings$`."""
    label, add = name.capitalize(), _addition(name)
    if any(get_origin(option) is os.PathLike for option in get_args(hint)):
        return f"boolean Choose_a_{name}_file 0", _CHOOSE_FILE.format(name=name)
    if hint is bool:
        return f"boolean {label} {default:d}", f"{add}string$ ({name})"
    if get_origin(hint) is Literal:
        options = "".join(f"\n        option {option}" for option in get_args(hint))
        return f"optionmenu {label} {get_args(hint).index(default) + 1}{options}", f"{add}{name}$"
    text = json.dumps(default) if isinstance(default, tuple) else str(default).lower()
    return f"sentence {label} {text}", f"{add}{name}$"


def _addition(name: str) -> str:
    return f'settings$ = settings$ + "; {name}=" + '
