"""Annotations from wherever users keep them: the table of formats, and the way back to Praat."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import parselmouth

from praatpitch.errors import PraatPitchError
from praatpitch.files.atomic import write_bytes
from praatpitch.files.reading import PathLike, read_text, require_path
from praatpitch.options import Accepts
from praatpitch.praat.grid import Grid, items_of, reach_of
from praatpitch.praat.grid_text import encode_grid, parse_grid
from praatpitch.praat.objects import (
    COLLECTION_SUFFIX,
    holds,
    object_from,
    read_object,
    require_class,
    short_text_of,
)
from praatpitch.praat.package_grids import grid_of_package_object

if TYPE_CHECKING:
    from praatpitch.praat.media_links import MediaLink, MediaLinks

ELAN_EXPORT_SUFFIX = ".pitch.eaf"
_LEAST_OVERHANG, _OVERHANG_SHARE = 0.5, 0.05


def _is_textgrid(value: object) -> bool:
    kinds = {kind.__name__.lower() for kind in type(value).__mro__}
    return isinstance(value, str | os.PathLike | Grid) or "textgrid" in kinds


TextGridLike: TypeAlias = Annotated[Any, Accepts("a TextGrid or a path", _is_textgrid)]
"""A path, or a TextGrid of parselmouth, of praatio or of `textgrid`, which has no types."""


@dataclass(frozen=True)
class AnnotationFormat:
    suffix: str
    read: Callable[[PathLike, Path | None], Grid]
    """Takes the file and, if it is known, the recording on whose time axis it is wanted."""
    recognises: Callable[[Path], bool] = lambda _: True
    """Whether a file with this suffix is a user's annotation, and not something else."""
    links: "Callable[[Path], list[MediaLink]] | None" = None
    """The recordings that a file names, in a format that does."""


def _read_textgrid(path: PathLike, _sound: Path | None) -> Grid:
    header = require_class(path, "TextGrid")
    text = short_text_of(read_object(path, header)) if header.is_binary else read_text(path)
    return parse_grid(text, path)


def _holds_textgrid(path: Path) -> bool:
    return holds(path, "TextGrid")


def _read_elan(path: PathLike, sound: Path | None) -> Grid:
    from praatpitch.praat.elan import read_elan

    return read_elan(path, sound)


def _is_no_export(path: Path) -> bool:
    return not path.name.lower().endswith(ELAN_EXPORT_SUFFIX)


def _elan_links(path: Path) -> "list[MediaLink]":
    from praatpitch.praat.elan import read_media_links

    return read_media_links(path)


FORMATS = (
    AnnotationFormat(".TextGrid", _read_textgrid),
    AnnotationFormat(".label", _read_textgrid, _holds_textgrid),  # ProsodyPro's
    AnnotationFormat(COLLECTION_SUFFIX, _read_textgrid, _holds_textgrid),
    AnnotationFormat(".eaf", _read_elan, _is_no_export, _elan_links),
)
"""In order of precedence, where a recording has several."""
ANNOTATION_SUFFIXES = tuple(each.suffix.lower() for each in FORMATS)
LINKING_SUFFIXES = tuple(each.suffix.lower() for each in FORMATS if each.links)


def format_of(path: PathLike) -> AnnotationFormat:
    """A file with any other suffix is taken for a TextGrid."""
    suffix = Path(path).suffix.lower()
    return next((each for each in FORMATS if each.suffix.lower() == suffix), FORMATS[0])


def precedence(path: Path) -> int:
    """Lower comes first."""
    return FORMATS.index(format_of(path))


def is_annotation(path: Path) -> bool:
    return path.suffix.lower() in ANNOTATION_SUFFIXES and format_of(path).recognises(path)


def links_of(path: Path) -> "list[MediaLink]":
    annotation_format = format_of(path)
    if annotation_format.links is None or not annotation_format.recognises(path):
        return []
    return annotation_format.links(path)


def media_links(files: Iterable[Path]) -> "MediaLinks":
    """The links in those of the files that have any, for finding a recording's annotation."""
    from praatpitch.praat.media_links import MediaLinks

    return MediaLinks(files, links_of)


def linked_recordings(path: Path) -> list[Path]:
    """Those that are there."""
    return list(dict.fromkeys(filter(None, (link.find() for link in links_of(path)))))


def grid_name(textgrid: TextGridLike) -> str:
    """What error messages call it."""
    return str(textgrid) if isinstance(textgrid, str | os.PathLike) else "the TextGrid"


def read_grid(textgrid: TextGridLike, sound: object = None) -> Grid:
    """`sound` counts if it is a path: an ELAN file can have another offset for each recording."""
    if isinstance(textgrid, Grid):
        return textgrid
    if isinstance(textgrid, parselmouth.TextGrid):
        return parse_grid(short_text_of(textgrid), grid_name(textgrid))
    if grid := grid_of_package_object(textgrid):
        return grid
    require_path(textgrid, "a TextGrid")
    if not isinstance(sound, str | os.PathLike):
        sound = getattr(textgrid, "sound", None)
    return format_of(textgrid).read(textgrid, Path(sound) if sound else None)


def require_fit(grid: Grid, start_time: float, end_time: float, name: str) -> None:
    """Refuse a TextGrid with labels well outside its sound: it was made for another."""
    if start_time > max(grid.start_time, 0) and end_time <= grid.end_time + _LEAST_OVERHANG:
        return  # Only a part that was cut from a longer sound starts so late.
    slack = max(_LEAST_OVERHANG, _OVERHANG_SHARE * (end_time - start_time))
    for tier in grid.tiers:
        for start, end in (reach_of(item) for item in items_of(tier) if item.label.strip()):
            if start > end_time + slack or end < start_time - slack:
                raise PraatPitchError(
                    f"{name}: has a label at {start:g} s, but the sound runs from "
                    f"{start_time:g} to {end_time:g} s; it may belong to another recording"
                )


def build_textgrid(grid: Grid) -> parselmouth.TextGrid:
    return object_from([encode_grid(grid)], "the TextGrid")


def save_grid(grid: Grid, path: PathLike) -> None:
    """Save as a text file, which is either whole or as it was."""
    write_bytes(Path(path), encode_grid(grid))
