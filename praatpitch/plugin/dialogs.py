"""The fields of Praat's dialogs, written at install from the options that Python declares."""

import json
import os
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from enum import Enum, auto
from typing import Any, Literal, get_args, get_origin, get_type_hints

import praatpitch
from praatpitch.methods import METHOD_MODULES, PUBLISHED_METHODS, all_methods
from praatpitch.methods.method import Method
from praatpitch.options.declaration import Declared, declared_options
from praatpitch.tracking.voices import VOICE_METHODS

# Which public function each dialog serves. An option that is not named here still gets a field.


@dataclass(frozen=True)
class Dialog:
    function: str
    first_page: Sequence[str] = ()
    """The other options go behind a button. Left out, all stand in one plain form.

    A name that starts with `@` is a procedure of the dialog's script, which adds its own fields.
    """
    without: Sequence[str] = ()
    """Options that the script or the selection supplies."""
    labels: Mapping[str, str] = field(default_factory=dict)
    methods: Sequence[str] = tuple(METHOD_MODULES)


_SAVED = ("output", "overwrite", "textgrid")
_DRAWN = ("textgrids", "encoding", *_SAVED)
_ROWS = ("points", "per_interval")
_RANGE = ("pitch_floor", "pitch_ceiling")

DIALOGS = {
    "track": Dialog("to_pitch"),
    "track_with": Dialog("to_pitch", without=("method", "as_published", "follow")),
    "track_voices": Dialog(
        "to_pitches", without=("voices", "as_published"), methods=tuple(VOICE_METHODS)
    ),
    "compare": Dialog(
        "compare", without=("method", "as_published", "tier", "title", "start", "end", *_DRAWN)
    ),
    "find_pulses": Dialog("to_pulses", without=("method",)),
    "find_creak": Dialog("to_creak_textgrid"),
    "enhance": Dialog("enhance_harmonics"),
    "retrack": Dialog("retrack", without=("start", "end", "voicing_threshold")),
    "measure": Dialog(
        "measure",
        ("tier", "labels", "@rowFields", "reference", "creak", "smooth", "interpolate"),
        without=("pitch_tiers", *_ROWS, *_DRAWN),
    ),
    "plot": Dialog("plot", ("tier", "title", "start", "end", "channel"), ("pitch", *_DRAWN)),
    "track_folder": Dialog(
        "track_corpus",
        ("method", "as_published", *_RANGE, "follow", "tier", "range_per_speaker", "overwrite"),
        labels={
            "overwrite": "Redo uncorrected tracks",
            "output": "Save the tracks in another folder",
        },
    ),
    "measure_folder": Dialog(
        "measure",
        ("tier", "labels", "@rowFields", "speakers", "reference", "creak", "@formatField"),
        without=(*_ROWS, *_SAVED),
    ),
    "plot_folder": Dialog("plot_corpus", ("tier", "worst"), _SAVED),
    "plot_contours": Dialog(
        "plot_contours", ("tier", "labels", "speakers", "points", "creak"), _SAVED
    ),
    "find_outliers": Dialog(
        "find_outliers", ("tier", "labels", "speakers", "creak", "@formatField"), _SAVED
    ),
    "extract_tokens": Dialog(
        "extract_tokens", ("tier", "labels", "margin"), without=("output", "textgrid")
    ),
    "rank_doubts": Dialog("rank_doubts", ("each", "@formatField"), _SAVED),
    "train_safe": Dialog("train_on_corpus", ("uncorrected", "channel"), _SAVED),
}

NEVER_OFFERED = ("jobs", "scheduler")
"""Praat uses all cores of its own computer."""

# A dialog has no room for a line of help beside each field, so some labels say more.
LABELS = {
    "labels": "Labels (a|e|i; empty = all)",
    "reference": "Semitones from (Hz, speaker, file)",
    "range_per_speaker": "One pitch range for each speaker",
    "interpolate": "Interpolate unvoiced stretches",
    "pitch_tiers": "Also save PitchTiers",
    "textgrids": "TextGrids are in another folder",
    "times": "Rows at the times in a table",
    "add": "More measures",
    "worst": "Worst files only (how many)",
    "each": "One row for each doubt",
    "uncorrected": "Use uncorrected tracks too",
}
DEFAULTS = {"channel": "auto", "time_step": "0.01", "smooth": "0 (= none)", "worst": "0 (= all)"}
CHOICE_NOTES = {
    "follow": {"any": "every voice", "main": "no background talk"},
    "creak": {"keep": "as tracked", "drop": "as unvoiced", "undouble": "as single cycles"},
    "speakers": {
        "folder": "one each",
        "top-folder": "the highest",
        "prefix": "of the file name",
        "tier": "as in A - words",
    },
}


# From the options of a function to the fields of a dialog.

AUTOMATIC, FROM_A_FILE, TYPED = "auto", "from a table...", "other..."


class Kind(Enum):
    TICK_BOX = auto()
    MENU = auto()
    OPEN_MENU = auto()
    """Its last entries ask for a file, or for a value that is not on the list."""
    TEXT = auto()
    FILE = auto()
    FOLDER = auto()
    """This and `FILE` are a tick box, after which Praat's own chooser opens."""
    TIERS = auto()


@dataclass(frozen=True)
class Field:
    name: str
    kind: Kind
    label: str
    help: str
    default: str = ""
    """For a menu, the number of an entry."""
    entries: tuple[str, ...] = ()

    @property
    def variable(self) -> str:
        """The name that Praat makes of the label."""
        words = self.label.partition(" (")[0]
        return (words[0].lower() + words[1:]).replace(" ", "_")


AS_PUBLISHED = Field("as_published", Kind.TICK_BOX, "As published (in its paper)", "", "0")
"""In Python this is part of the method: `Comb.as_published()`."""


def fields_of(dialog: Dialog) -> dict[str, Field]:
    declared = declared_options(getattr(praatpitch, dialog.function))
    fields = []
    for name, option in declared.items():
        fields += [_field(option, dialog), *[AS_PUBLISHED] * (name == "method")]
    return {
        each.name: each for each in fields if each.name not in (*dialog.without, *NEVER_OFFERED)
    }


def _field(option: Declared, dialog: Dialog) -> Field:
    name, default = option.name, option.default
    label = dialog.labels.get(name) or LABELS.get(name) or option.label
    words, bracket, note = label.partition(" (")
    label = re.sub(r"\W+", " ", words).strip() + bracket + note
    kind = _kind(option, dialog)
    # A tick box whose label is a sentence needs no other.
    is_plain = kind in (Kind.TICK_BOX, Kind.FILE, Kind.FOLDER) and label != option.label
    known = (name, kind, label, "" if is_plain else option.help.replace("; may be repeated", ""))
    if name == "method":
        return Field(*known, "1", tuple(dialog.methods))
    if kind in (Kind.MENU, Kind.OPEN_MENU):
        notes = CHOICE_NOTES.get(name, {})
        entries = [f"{c} ({notes[c]})" if c in notes else str(c) for c in option.choices]
        if default in option.choices:
            return Field(*known, str(option.choices.index(default) + 1), tuple(entries))
        others = [FROM_A_FILE, TYPED] if kind is Kind.OPEN_MENU else []
        return Field(*known, "1", (AUTOMATIC, *entries, *others))
    if kind is not Kind.TEXT:
        return Field(*known, str(int(default is True)))
    if isinstance(default, int | float | str):
        return Field(*known, default if isinstance(default, str) else f"{default:g}")
    return Field(*known, DEFAULTS.get(name, AUTOMATIC * (option.kind in ("whole", "number"))))


def _kind(option: Declared, dialog: Dialog) -> Kind:
    if option.name == "method" or option.kind == "choice":
        return Kind.MENU
    if option.kind == "flag":
        return Kind.TICK_BOX
    # A plain form cannot go on to ask anything.
    by_name = {"tier": Kind.TIERS, "speakers": Kind.OPEN_MENU}.get(option.name)
    by_value = {"FILE": Kind.FILE, "FOLDER": Kind.FOLDER}.get(option.option.metavar or "")
    return (by_name or by_value or Kind.TEXT) if dialog.first_page else Kind.TEXT


# A dialog's fields in Praat's language. shared/settings.praat calls the procedures.

MOST_ROWS = 14
"""Fields and lines of help on one page, which then fits a laptop's screen."""
_HELP_WIDTH = 75


def form_lines(dialog: Dialog) -> str:
    lines = (line for each in fields_of(dialog).values() for line in _in_form(each))
    return "\n".join([*_indented(lines), ""])


def procedures(dialog: Dialog) -> str:
    fields = fields_of(dialog)
    passing = _procedure("passFields", (line for f in fields.values() for line in _passed(f)))
    if not dialog.first_page:
        return passing
    first = [
        line
        for name in dialog.first_page
        for line in ([name] if name[0] == "@" else _shown(fields[name]) if name in fields else [])
    ]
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
    asks_more = each.kind in (Kind.OPEN_MENU, Kind.FILE, Kind.FOLDER)
    return lines + [f'{_chosen(each)} = ""'] * asks_more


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
    return ["@askForSeveralTiers"] * (each.kind is Kind.TIERS)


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

_MOST_ROWS = 8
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
    crowded = len(names) > _MOST_ROWS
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
        published="    boolean As_published_(in_its_paper) 0\n" * is_from_paper,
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


# The fields of Praat's dialogs, written at install from the options that Python declares.

_HEADING = '# Written by "praatpitch plugin install".\n'


def generated_scripts() -> dict[str, bytes]:
    """By their paths in the plugin's folder."""
    texts = {f"methods/{method.name}.praat": method_dialog(method) for method in all_methods()}
    for name, dialog in DIALOGS.items():
        texts[f"fields/{name}.praat"] = _HEADING + procedures(dialog)
        if not dialog.first_page:
            texts[f"fields/{name}_form.praat"] = form_lines(dialog)
    return {name: text.encode() for name, text in texts.items()}
