"""TextGrids from wherever users keep them, and back to Praat."""

import math
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeAlias

import parselmouth

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import write_bytes
from praatpitch.files.reading import PathLike, read_text, require_path
from praatpitch.options import Accepts
from praatpitch.praat.grid import (
    Grid,
    Interval,
    IntervalTier,
    Point,
    PointTier,
    Tier,
    gather,
    items_of,
    mended,
    reach_of,
    with_blanks,
    without_overlaps,
)
from praatpitch.praat.grid_text import encode_grid, parse_grid
from praatpitch.praat.objects import object_from, read_object, require_class, short_text_of

# The TextGrid objects of the packages `textgrid` and praatio, as plain data.


class _OpenTier(NamedTuple):
    """Such a tier may lack its start and end, and the blank intervals that Praat needs."""

    tier: Tier
    start: Any
    end: Any


def grid_of_package_object(textgrid: Any) -> Grid | None:
    """None if it is no such object."""
    if _is_a(textgrid, "textgrid", "TextGrid"):
        tiers = [_OpenTier(_textgrid_tier(tier), tier.minTime, tier.maxTime) for tier in textgrid]
        return _completed(tiers, textgrid.minTime, textgrid.maxTime)
    if _is_a(textgrid, "praatio.textgrid", "Textgrid"):
        tiers = [
            _OpenTier(_praatio_tier(tier), tier.minTimestamp, tier.maxTimestamp)
            for tier in textgrid.tiers
        ]
        return _completed(tiers, textgrid.minTimestamp, textgrid.maxTimestamp)
    return None


def _is_a(value: object, module: str, name: str) -> bool:
    """Whoever has such an object has imported its package."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _textgrid_tier(tier: Any) -> Tier:
    if hasattr(tier, "points"):
        return _point_tier(tier.name, ((point.time, point.mark) for point in tier))
    return _interval_tier(tier.name, ((i.minTime, i.maxTime, i.mark) for i in tier))


def _praatio_tier(tier: Any) -> Tier:
    make = _interval_tier if tier.tierType == "IntervalTier" else _point_tier
    return make(tier.name, tier.entries)


def _point_tier(name: object, points: Iterable[Any]) -> Tier:
    return PointTier(_text(name), tuple(Point(_time(time), _text(mark)) for time, mark in points))


def _interval_tier(name: object, entries: Iterable[Any]) -> Tier:
    intervals = (Interval(_time(start), _time(end), _text(mark)) for start, end, mark in entries)
    return IntervalTier(
        _text(name), tuple(without_overlaps(intervals, _text(name), "the TextGrid"))
    )


def _completed(tiers: list[_OpenTier], start: Any, end: Any) -> Grid:
    first = _time(start or 0)
    ends = [time for time in (end, *(tier.end for tier in tiers)) if time is not None]
    ends += [reach_of(items[-1])[1] for tier, _, _ in tiers if (items := items_of(tier))]
    whole = first, _time(max(ends, default=first))

    def completed(tier: Tier, start: Any, end: Any) -> Tier:
        span = whole if end is None else (max(_time(start), first), _time(end))
        if isinstance(tier, IntervalTier):
            tier = IntervalTier(tier.name, with_blanks(tier.intervals, span))
        return mended(tier, span)

    return gather(whole, (completed(*tier) for tier in tiers))


def _text(mark: object) -> str:
    return "" if mark is None else str(mark)


def _time(value: Any) -> float:
    require(math.isfinite(value), f"the TextGrid: has the impossible time {value}")
    return float(value)


# TextGrids from wherever users keep them, and back to Praat.


def _is_textgrid(value: object) -> bool:
    kinds = {kind.__name__.lower() for kind in type(value).__mro__}
    return isinstance(value, str | os.PathLike | Grid) or "textgrid" in kinds


TextGridLike: TypeAlias = Annotated[Any, Accepts("a TextGrid or a path", _is_textgrid)]
"""A path, or a TextGrid of parselmouth, of praatio or of `textgrid`, which has no types."""

_LEAST_OVERHANG, _OVERHANG_SHARE = 0.5, 0.05


def grid_name(textgrid: TextGridLike) -> str:
    """What error messages call it."""
    return str(textgrid) if isinstance(textgrid, str | Path) else "the TextGrid"


def read_grid(textgrid: TextGridLike) -> Grid:
    if isinstance(textgrid, Grid):
        return textgrid
    if isinstance(textgrid, parselmouth.TextGrid):
        return parse_grid(short_text_of(textgrid), grid_name(textgrid))
    if grid := grid_of_package_object(textgrid):
        return grid
    require_path(textgrid, "a TextGrid")
    header = require_class(textgrid, "TextGrid")
    text = short_text_of(read_object(textgrid, header)) if header.is_binary else read_text(textgrid)
    return parse_grid(text, textgrid)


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
