"""The options that several commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from praatpitch.errors import require


def option(*names: str, metavar: str | None = None, help: str, **limits: Any) -> Any:
    """Paths are not checked here, so that one bad file does not stop a run."""
    return typer.Option(
        *names, metavar=metavar, help=help, show_default=False, readable=False, **limits
    )


def argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help, show_default=False, readable=False)


Recordings = Annotated[
    list[Path], argument("FILE_OR_FOLDER...", "Recordings, or folders to search to any depth.")
]
Results = Annotated[
    list[Path],
    argument("FILE_OR_FOLDER...", "Folders of results, Pitch files, or tracked recordings."),
]
Method = Annotated[
    str | None, option("--method", "-m", metavar="NAME", help="See `praatpitch methods`.")
]
Settings = Annotated[
    list[str] | None,
    option(
        "--set", metavar="NAME=VALUE", help="One of the method's own settings; may be repeated."
    ),
]
TimeStep = Annotated[
    float | None, option("--time-step", metavar="SECONDS", help="Between frames (default: 0.01).")
]
Floor = Annotated[
    float | None,
    option("--pitch-floor", "--floor", metavar="HZ", help="Default: from the recording."),
]
Ceiling = Annotated[
    float | None,
    option("--pitch-ceiling", "--ceiling", metavar="HZ", help="Default: from the recording."),
]
Threshold = Annotated[
    float | None,
    option("--voicing-threshold", metavar="0..1", help="Higher voices fewer frames; 0 voices all."),
]
Channel = Annotated[
    int | None,
    option("--channel", metavar="N", min=1, help="From 1 (default: those that hold the speech)."),
]
OutputFolder = Annotated[
    Path | None,
    option("--output", "-o", metavar="FOLDER", help="Default: beside each recording."),
]
OutputTable = Annotated[
    Path | None,
    option("--output", "-o", metavar="FILE", help="A .csv, .tsv or .xlsx file (default: stdout)."),
]
Overwrite = Annotated[bool, option("--overwrite", help="Replace an output that exists.")]
Jobs = Annotated[
    int | None,
    option("--jobs", "-j", metavar="N", min=1, help="Worker processes (default: all cores)."),
]
Labels = Annotated[
    str | None,
    option("--labels", metavar="PATTERN", help="Only these labels: 'a|e|i', or a regex."),
]
Speakers = Annotated[
    str | None,
    option(
        "--speakers",
        metavar="RULE",
        help="folder (default), top-folder, prefix, prefix:N, or a table of file and speaker.",
    ),
]
Start = Annotated[float | None, option("--start", metavar="SECONDS", help="Draw from here.")]
End = Annotated[float | None, option("--end", metavar="SECONDS", help="Draw up to here.")]


def assignments(texts: Iterable[str] | None) -> dict[str, str]:
    found = {}
    for text in texts or ():
        name, sign, value = text.partition("=")
        require(name and sign, f"--set takes NAME=VALUE, not {text!r}")
        found[name.strip()] = value
    return found


def track_options(
    method: str,
    settings: dict[str, str],
    time_step: float | None,
    floor: float | None,
    ceiling: float | None,
    threshold: float | None,
) -> Any:
    from praatpitch.methods import method_named
    from praatpitch.methods.settings import parse_settings
    from praatpitch.tracking.options import DEFAULT_TIME_STEP, TrackOptions

    return TrackOptions(
        method=parse_settings(method_named(method).settings, settings),
        time_step=DEFAULT_TIME_STEP if time_step is None else time_step,
        pitch_floor=floor,
        pitch_ceiling=ceiling,
        voicing_threshold=threshold,
    )
