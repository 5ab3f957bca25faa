"""What a user can ask of any picture, and the limits on it."""

from pathlib import Path
from typing import Annotated

from praatpitch.errors import checking_arguments, require
from praatpitch.options import Option, PathLike, TierNames
from praatpitch.results.folders import require_free, require_suffix

PICTURE_SUFFIXES = (".png", ".pdf", ".svg")

DrawnTiers = Annotated[
    TierNames, Option("A tier to draw; may be repeated (default: the first eight).", "NAME")
]


def require_picture_path(output: PathLike | None, overwrite: bool) -> None:
    if output is not None:
        with checking_arguments():
            require_suffix(Path(output), PICTURE_SUFFIXES)
        require_free(Path(output), overwrite)


def require_span(start: float | None, end: float | None) -> None:
    if start is not None and end is not None:
        require(start < end, f"the start ({start:g} s) must lie before the end ({end:g} s)")
