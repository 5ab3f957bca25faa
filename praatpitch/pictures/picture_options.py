"""What a user can ask of any picture, and the limits on it."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from praatpitch.errors import checking_arguments, require
from praatpitch.options import Option, PathLike, TierNames
from praatpitch.results.folders import require_free, require_suffix

PICTURE_SUFFIXES = (".png", ".pdf", ".svg")

DrawnTiers = Annotated[
    TierNames, Option("A tier to draw; may be repeated (default: the first eight).", "NAME")
]
DrawnMelody = Annotated[bool, Option("Draw the melody over the track, in semitones.")]
DrawnTargets = Annotated[bool, Option("Draw the melody's targets, in semitones.")]
DrawnReference = Annotated[
    float | Literal["file"] | None,
    Option("Draw semitones from this (default: Hz, or 100 with the melody).", "HZ|file"),
]


@dataclass(frozen=True)
class Style:
    """What is drawn over a track, and on which axis."""

    melody: bool = False
    targets: bool = False
    reference: float | Literal["file"] | None = None

    def __post_init__(self) -> None:
        require(
            isinstance(self.reference, str | None) or 1 <= self.reference < math.inf,
            f"the reference must be file or a frequency of 1 Hz or more, not {self.reference!r}",
        )

    @property
    def in_semitones(self) -> bool:
        return self.melody or self.targets or self.reference is not None


def require_picture_path(output: PathLike | None, overwrite: bool) -> None:
    if output is not None:
        with checking_arguments():
            require_suffix(Path(output), PICTURE_SUFFIXES)
        require_free(Path(output), overwrite)


def require_span(start: float | None, end: float | None) -> None:
    if start is not None and end is not None:
        require(start < end, f"the start ({start:g} s) must lie before the end ({end:g} s)")
