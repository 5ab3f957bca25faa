"""Praat's dialogs: which public function each serves, and the fields that its options become.

An option that is not named here still gets a field.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

import praatpitch
from praatpitch.methods import METHOD_MODULES
from praatpitch.options.declaration import Declared, declared_options
from praatpitch.tracking.voices import VOICE_METHODS


@dataclass(frozen=True)
class Dialog:
    title: str
    """As in the menu."""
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
_SEMITONES = {"reference": "Semitones from (Hz or file)"}
_RANGE = ("pitch_floor", "pitch_ceiling")

DIALOGS = {
    "track": Dialog("Track pitch...", "to_pitch"),
    "track_with": Dialog(
        "Track with ...", "to_pitch", without=("method", "as_published", "follow")
    ),
    "track_voices": Dialog(
        "Track two voices...",
        "to_pitches",
        without=("voices", "as_published"),
        methods=tuple(VOICE_METHODS),
    ),
    "compare": Dialog(
        "Compare methods...",
        "compare",
        without=("method", "as_published", "tier", "title", "start", "end", *_DRAWN),
    ),
    "find_pulses": Dialog("Find glottal pulses...", "to_pulses", without=("method",)),
    "find_creak": Dialog("Find creak...", "to_creak_textgrid"),
    "melody": Dialog("Find melody and targets...", "find_targets", without=("channel",)),
    "manipulate": Dialog("Manipulate the targets...", "find_targets", without=("channel",)),
    "enhance": Dialog("Enhance harmonics...", "enhance_harmonics"),
    "retrack": Dialog(
        "Re-track the selection...", "retrack", without=("start", "end", "voicing_threshold")
    ),
    "measure": Dialog(
        "Measure...",
        "measure",
        ("tier", "labels", "@rowFields", "contour", "creak", "reference"),
        without=("pitch_tiers", *_ROWS, *_DRAWN),
    ),
    "plot": Dialog(
        "Plot...",
        "plot",
        ("tier", "title", "start", "end", "melody", "targets", "channel"),
        ("pitch", *_DRAWN),
        _SEMITONES,
    ),
    "track_folder": Dialog(
        "Track a folder...",
        "track_corpus",
        (
            "method",
            "as_published",
            *_RANGE,
            "follow",
            "tier",
            "range_per_speaker",
            "targets",
            "overwrite",
        ),
        labels={
            "overwrite": "Redo uncorrected tracks",
            "targets": "Add a tier of targets",
            "output": "Save the tracks in another folder",
        },
    ),
    "measure_folder": Dialog(
        "Measure a folder...",
        "measure",
        (
            "tier",
            "labels",
            "@rowFields",
            "contour",
            "creak",
            "speakers",
            "reference",
            "@formatField",
        ),
        without=(*_ROWS, *_SAVED),
    ),
    "plot_folder": Dialog(
        "Plot a folder...",
        "plot_corpus",
        ("tier", "worst", "melody", "targets"),
        _SAVED,
        _SEMITONES,
    ),
    "plot_contours": Dialog(
        "Plot contours by label...",
        "plot_contours",
        ("tier", "labels", "contour", "creak", "speakers", "points"),
        _SAVED,
    ),
    "find_outliers": Dialog(
        "List outlying tokens...",
        "find_outliers",
        ("tier", "labels", "contour", "creak", "speakers", "@formatField"),
        _SAVED,
    ),
    "extract_tokens": Dialog(
        "Extract tokens...",
        "extract_tokens",
        ("tier", "labels", "margin"),
        without=("output", "textgrid"),
    ),
    "export_elan": Dialog(
        "Export folder to ELAN...",
        "export_elan",
        ("output", "overwrite"),
        labels={"output": "Save in another folder", "overwrite": "Export again what was exported"},
    ),
    "rank_doubts": Dialog("Rank by doubt...", "rank_doubts", ("each", "@formatField"), _SAVED),
    "train_safe": Dialog(
        "Train SAFE on a folder...", "train_on_corpus", ("uncorrected", "channel"), _SAVED
    ),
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
    "inside": "Keep points off the edges",
    "within": "Interval tier around each point",
    "window": "Window around each point (s)",
    "tolerance": "Tolerance (semitones)",
    "uncorrected": "Use uncorrected tracks too",
}
DEFAULTS = {
    "channel": "auto",
    "time_step": "0.01",
    "smooth": "0 (= none)",
    "window": "0 (= none)",
    "worst": "0 (= all)",
}
CHOICE_NOTES = {
    "follow": {"any": "every voice", "main": "no background talk"},
    "creak": {
        "keep": "as tracked",
        "drop": "as unvoiced",
        "undouble": "as single cycles",
        "fill": "from its pulses",
    },
    "contour": {"track": "every frame as it is", "melody": "without consonants"},
    "clock": {"container": "as in the video", "samples": "as in an extracted WAV"},
    "speakers": {
        "folder": "one each",
        "file": "one each",
        "top-folder": "the highest",
        "prefix": "of the file name",
        "tier": "as in A - words",
    },
}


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
        fields.append(_field(option, dialog))
        if name == "method":
            fields.append(AS_PUBLISHED)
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
    blank = AUTOMATIC if option.kind in ("whole", "number") else ""
    return Field(*known, DEFAULTS.get(name, blank))


def _kind(option: Declared, dialog: Dialog) -> Kind:
    if option.name == "method" or option.kind == "choice":
        return Kind.MENU
    if option.kind == "flag":
        return Kind.TICK_BOX
    # A plain form cannot go on to ask anything.
    by_name = {"tier": Kind.TIERS, "speakers": Kind.OPEN_MENU}.get(option.name)
    by_value = {"FILE": Kind.FILE, "FOLDER": Kind.FOLDER}.get(option.option.metavar or "")
    return (by_name or by_value or Kind.TEXT) if dialog.first_page else Kind.TEXT
