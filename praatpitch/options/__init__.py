"""The options that several public functions share.

An option is declared once, as a keyword argument whose annotation holds an `Option`. The command
line's flag, the setting in Praat and the check of its type all follow from that.
"""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Literal, TypeAlias

from praatpitch.options.checking import require_type
from praatpitch.options.declaration import Accepts as Accepts
from praatpitch.options.declaration import Option as Option

PathLike: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = PathLike | Iterable[PathLike]

Method = Annotated[object, Option("See `praatpitch methods`.", "NAME", ("-m",))]
TimeStep = Annotated[
    float | None, Option("Between frames (default: 0.01).", "SECONDS", label="Time step (s)")
]
PitchFloor = Annotated[
    float | None, Option("Default: from the recording.", "HZ", ("--floor",), "Pitch floor (Hz)")
]
PitchCeiling = Annotated[
    float | None, Option("Default: from the recording.", "HZ", ("--ceiling",), "Pitch ceiling (Hz)")
]
VoicingThreshold = Annotated[
    float | None, Option("Higher voices fewer frames; 0 voices all.", "0..1")
]
Follow = Annotated[
    Literal["any", "main"],
    Option("main leaves out talkers in the background (default: any voice).", "any|main"),
]
Channel = Annotated[
    int | None, Option("From 1 (default: those that hold the speech).", "N", least=1)
]
TierNames: TypeAlias = str | int | Sequence[str | int] | None
Tier = Annotated[TierNames, Option("A tier's name or number; may be repeated.", "NAME")]
Labels = Annotated[
    str | Sequence[str] | None,
    Option('Only these labels: "a|e|i", or a regular expression; may be repeated.', "PATTERN"),
]
Speakers = Annotated[
    Literal["folder", "top-folder", "file", "prefix", "tier"] | PathLike | None,
    Option(
        "folder (default), top-folder, file, prefix, prefix:N, tier, or a table of file and "
        "speaker.",
        "RULE",
    ),
]
TextGrids = Annotated[
    PathLike | None,
    Option(
        "Take the TextGrids from this folder: flat, or with the recordings' subfolders.",
        "FOLDER",
        label="Folder of TextGrids",
    ),
]
Encoding = Annotated[
    str | None,
    Option("Of TextGrids and tables that are not Unicode: latin-1, gbk, euc-kr...", "NAME"),
]
WindowLength = Annotated[
    float | None, Option("It should hold four periods.", "SECONDS", label="Window length (s)")
]
MomentWidth = Annotated[
    float | None, Option("Keep it under half the pitch.", "HZ", label="Moment width (Hz)")
]
ToleratedSpread = Annotated[
    float | None, Option("Lower suppresses more.", "HZ", label="Tolerated spread (Hz)")
]
Start = Annotated[float | None, Option("Draw from here.", "SECONDS", label="Start time (s)")]
End = Annotated[float | None, Option("Draw up to here.", "SECONDS", label="End time (s)")]
OutputFolder = Annotated[
    PathLike | None, Option("Default: beside each recording.", "FOLDER", ("-o",))
]
OutputTable = Annotated[
    PathLike | None, Option("A .csv, .tsv or .xlsx file (default: stdout).", "FILE", ("-o",))
]
Overwrite = Annotated[bool, Option("Replace an output that exists.")]
Jobs = Annotated[
    int | None, Option("Worker processes (default: all cores).", "N", ("-j",), least=0)
]


def as_paths(given: Paths, name: str = "paths") -> list[Path]:
    """One path or several, as a list."""
    listed = [given] if isinstance(given, str | os.PathLike) else list(given)
    for path in listed:
        require_type(f"each of {name}", path, PathLike)
    return [Path(path) for path in listed]
