"""The TextGrid objects of the packages `textgrid` and praatio, as plain data."""

import math
import sys
from collections.abc import Iterable
from typing import Any, NamedTuple

from praatpitch.errors import require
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
