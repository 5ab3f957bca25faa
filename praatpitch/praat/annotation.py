"""TextGrids from wherever users keep them, and back to Praat."""

import math
import sys
from pathlib import Path
from typing import Any, TypeAlias

import parselmouth

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import write_bytes
from praatpitch.files.reading import PathLike, read_text, require_path
from praatpitch.praat.grid import (
    Grid,
    Interval,
    IntervalTier,
    Point,
    PointTier,
    Span,
    Tier,
    gather,
    items_of,
    mended,
    reach_of,
    with_blanks,
)
from praatpitch.praat.grid_text import encode_grid, parse_grid
from praatpitch.praat.objects import object_from, read_object, require_class, short_text_of

__all__ = [
    "Grid",
    "Interval",
    "IntervalTier",
    "Point",
    "PointTier",
    "TextGridLike",
    "build_textgrid",
    "encode_grid",
    "grid_name",
    "read_grid",
    "require_fit",
    "save_grid",
]

TextGridLike: TypeAlias = Any
"""A path, a `parselmouth.TextGrid` or a `textgrid.TextGrid`, which has no type information."""

_LEAST_OVERHANG, _OVERHANG_SHARE = 0.5, 0.05


def grid_name(textgrid: TextGridLike) -> str:
    """What error messages call it."""
    return str(textgrid) if isinstance(textgrid, str | Path) else "the TextGrid"


def read_grid(textgrid: TextGridLike) -> Grid:
    if isinstance(textgrid, Grid):
        return textgrid
    if isinstance(textgrid, parselmouth.TextGrid):
        return parse_grid(short_text_of(textgrid), grid_name(textgrid))
    # Whoever has such an object has imported its package.
    if isinstance(textgrid, getattr(sys.modules.get("textgrid"), "TextGrid", ())):
        return _from_python_textgrid(textgrid)
    require_path(textgrid, "a TextGrid")
    header = require_class(textgrid, "TextGrid")
    text = short_text_of(read_object(textgrid, header)) if header.is_binary else read_text(textgrid)
    return parse_grid(text, textgrid)


def _from_python_textgrid(textgrid: Any) -> Grid:
    """Such an object may lack its end, and the blank intervals that Praat needs."""
    tiers: list[Tier] = []
    for tier in textgrid:
        name = _text(tier.name)
        if hasattr(tier, "points"):
            tiers.append(PointTier(name, tuple(Point(_time(p.time), _text(p.mark)) for p in tier)))
        else:
            intervals = (Interval(_time(i.minTime), _time(i.maxTime), _text(i.mark)) for i in tier)
            tiers.append(IntervalTier(name, tuple(intervals)))
    ends = [part.maxTime for part in (textgrid, *textgrid) if part.maxTime is not None]
    ends += [reach_of(items_of(tier)[-1])[1] for tier in tiers if items_of(tier)]
    whole = _time(textgrid.minTime), _time(max(ends, default=textgrid.minTime))

    def completed(tier: Tier, original: Any) -> Tier:
        span: Span = whole
        if original.maxTime is not None:
            span = max(_time(original.minTime), whole[0]), _time(original.maxTime)
        if isinstance(tier, IntervalTier):
            tier = IntervalTier(tier.name, with_blanks(tier.intervals, span))
        return mended(tier, span)

    return gather(whole, map(completed, tiers, textgrid))


def _text(mark: object) -> str:
    return "" if mark is None else str(mark)


def _time(value: Any) -> float:
    require(math.isfinite(value), f"the TextGrid: has the impossible time {value}")
    return float(value)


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
