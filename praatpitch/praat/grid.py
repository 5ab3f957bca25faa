"""TextGrids as plain data. Times are in seconds."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from praatpitch.errors import require, warn

Span: TypeAlias = tuple[float, float]

_ROUNDING = 0.0011
"""Intervals that overlap by no more than this were meant to touch."""
_INSTANT = 2e-5
"""The shortest time that survives in `textgrid`, which rounds to five decimals."""


class Interval(NamedTuple):
    start: float
    end: float
    label: str


class Point(NamedTuple):
    time: float
    label: str


@dataclass(frozen=True)
class IntervalTier:
    name: str
    intervals: tuple[Interval, ...]
    span: Span | None = None
    """Its own start and end, where those are not the TextGrid's."""
    # What follows is known only from ELAN. A TextGrid cannot hold it, so it is not compared.
    speaker: str = field(default="", compare=False)
    kind: str = field(default="", compare=False)
    """What the speaker's tier holds: `words`, if it is called `A-words`."""
    estimated: frozenset[float] = field(default=frozenset(), compare=False)
    """The boundaries that nobody placed: their times were shared out evenly."""


@dataclass(frozen=True)
class PointTier:
    name: str
    points: tuple[Point, ...]
    span: Span | None = None
    speaker: str = field(default="", compare=False)
    kind: str = field(default="", compare=False)


Tier: TypeAlias = IntervalTier | PointTier


@dataclass(frozen=True)
class Grid:
    start_time: float
    end_time: float
    tiers: tuple[Tier, ...]

    @property
    def span(self) -> Span:
        return self.start_time, self.end_time


def items_of(tier: Tier) -> tuple[Interval, ...] | tuple[Point, ...]:
    return tier.intervals if isinstance(tier, IntervalTier) else tier.points


def reach_of(item: Interval | Point) -> Span:
    return (item.start, item.end) if isinstance(item, Interval) else (item.time, item.time)


def covering(spans: Iterable[Span]) -> Span:
    starts, ends = zip(*spans, strict=True)
    return min(starts), max(ends)


def gather(span: Span, tiers: Iterable[Tier]) -> Grid:
    """A grid over `span`, or over more if its tiers reach further. Each keeps its own span."""
    spanned = [(tier, tier.span or span) for tier in tiers]
    whole = covering([span, *(own for _, own in spanned)])
    return Grid(*whole, tuple(replace(t, span=None if own == whole else own) for t, own in spanned))


def with_blanks(intervals: Iterable[Interval], span: Span) -> tuple[Interval, ...]:
    """The intervals, which are in order, with a blank one in each gap."""
    filled, reached = [], span[0]
    for interval in intervals:
        if interval.start > reached:
            filled.append(Interval(reached, interval.start, ""))
        filled.append(interval)
        reached = max(reached, interval.end)
    return (*filled, Interval(reached, span[1], "")) if span[1] > reached else tuple(filled)


def mended(tier: Tier, span: Span) -> Tier:
    """The tier without what makes Praat lose labels, or `textgrid` and praatio refuse it."""
    if isinstance(tier, PointTier):
        points = tuple(_apart(sorted(tier.points, key=itemgetter(0))))
        reach = (points[0].time, points[-1].time) if points else span
        return replace(tier, points=points, span=covering([span, reach]))
    intervals = tuple(_abutting(sorted(tier.intervals, key=itemgetter(0, 1))))
    intervals = intervals or with_blanks((), span)
    return replace(tier, intervals=intervals, span=covering([span, *(i[:2] for i in intervals)]))


def _apart(points: list[Point]) -> Iterator[Point]:
    """Praat keeps only one of two points at the same time."""
    reached = -float("inf")
    for point in points:
        if point.time <= reached + _INSTANT / 2:
            point = point._replace(time=reached + _INSTANT)
        yield point
        reached = point.time


def _abutting(intervals: list[Interval]) -> Iterator[Interval]:
    """Praat drops the interval that follows one without length."""
    reached = -float("inf")
    for start, end, label in intervals:
        if 0 < reached - start <= _ROUNDING:
            start = reached
        if end > start or label:
            shortest = _INSTANT / 2 if label else 0
            reached = end if end > start + shortest else start + _INSTANT
            yield Interval(start, reached, label)


def without_overlaps(intervals: Iterable[Interval], tier: str, file: object) -> list[Interval]:
    """In order, with a warning on what was moved. A blank interval gives way to a labelled one.

    Of two labelled ones, the later starts where the earlier ends. What cannot be mended without
    losing a label is refused.
    """
    place, kept, faults = f"{file}: tier {tier!r}", list[Interval](), []
    for start, end, label in sorted(intervals, key=itemgetter(0, 1)):
        if end < start:
            fault = f"the end, {end:g} s, lies before the start, {start:g} s"
            require(not label.strip(), f"{place}: in the interval {label!r}, {fault}")
            faults.append(f"a blank interval was dropped, as {fault}")
            continue
        earlier = kept[-1] if kept else None
        if earlier is None or earlier.end - start <= _ROUNDING:
            kept.append(Interval(start, end, label))
            continue
        fault = (
            f"{_named(earlier.label)} and {_named(label)} overlap from {start:g} to "
            f"{min(end, earlier.end):g} s"
        )
        if label.strip() and not earlier.label.strip():
            before = [earlier._replace(end=start)] if start > earlier.start else []
            kept[-1:] = [*before, Interval(start, end, label)]
            faults.append(f"{fault}; the blank one was shortened")
        elif end > earlier.end:
            kept.append(Interval(earlier.end, end, label))
            faults.append(f"{fault}; the second is taken to start at {earlier.end:g} s")
        else:
            require(not label.strip(), f"{place}: {fault}, so that one lies within the other")
            faults.append(f"{fault}; the second was dropped")
    if faults:
        more = f" (and {len(faults) - 1:,} more such)" if len(faults) > 1 else ""
        warn(f"{place}: {faults[0]}{more}")
    return kept


def _named(label: str) -> str:
    return repr(label[:40]) if label.strip() else "a blank interval"
