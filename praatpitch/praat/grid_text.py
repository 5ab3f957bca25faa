"""TextGrids in Praat's text formats.

Praat's own reader is not used for these, as it loses labels in silence: after an interval without
length, after a count that is too low, and at a decimal comma.
"""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from praatpitch.files.reading import PathLike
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
    without_overlaps,
)
from praatpitch.praat.text_values import Values

CHRONOLOGICAL = "Praat chronological TextGrid text file"
_ROUNDING = 1e-6
_MOST_DIGITS = 36
"""Praat refuses longer numbers."""


class _Draft:
    """A tier while it is being read."""

    def __init__(self, values: Values) -> None:
        self._values, kind = values, values.text()
        if kind not in ("IntervalTier", "TextTier"):
            raise values.error(f"expected an IntervalTier or a TextTier, but found {kind[:40]!r}")
        self._has_points = kind == "TextTier"
        self._name = values.text()
        self._span = _read_span(values, f"tier {self._name!r}: ")
        self._items: list[Any] = []

    def read_item(self) -> None:
        values = self._values
        if self._has_points:
            self._items.append(Point(values.number(), values.text()))
        else:
            start, end = values.number(), values.number()
            end = start if start - _ROUNDING <= end < start else end
            self._items.append(Interval(start, end, values.text()))

    def tier(self, file: PathLike) -> Tier:
        if self._has_points:
            return mended(PointTier(self._name, tuple(self._items)), self._span)
        intervals = without_overlaps(self._items, self._name, file)
        return mended(IntervalTier(self._name, tuple(intervals)), self._span)


def parse_grid(text: str, name: PathLike) -> Grid:
    """Long, short or chronological text, of which the header is known to name a TextGrid."""
    values, drafts = Values(text, name), []
    if values.text() == CHRONOLOGICAL:
        span = _read_span(values)
        drafts = [_Draft(values) for _ in range(values.count())]
        while not values.at_end:
            if not 1 <= (number := values.count()) <= len(drafts):
                raise values.error(f"there is no tier {number}")
            drafts[number - 1].read_item()
    else:
        values.text()
        span = _read_span(values)
        for _ in range(values.count() if values.exists() else 0):
            drafts.append(draft := _Draft(values))
            for _ in range(values.count()):
                draft.read_item()
        values.finish()
    return gather(span, (draft.tier(name) for draft in drafts))


def _read_span(values: Values, whose: str = "") -> Span:
    start, end = values.number(), values.number()
    if end < start - _ROUNDING:
        raise values.error(f"{whose}the end, {end:g} s, lies before the start, {start:g} s")
    return start, max(start, end)


def encode_grid(grid: Grid) -> bytes:
    """Long text in UTF-8, laid out as Praat does it: the one form that all readers get right."""
    return "".join(_lines(grid)).encode(errors="replace")


def _lines(grid: Grid) -> Iterator[str]:
    yield 'File type = "ooTextFile"\nObject class = "TextGrid"\n\n'
    yield _span_lines("", grid.span)
    yield f"tiers? <exists> \nsize = {len(grid.tiers)} \nitem []: \n"
    inner, innermost = " " * 8, " " * 12
    for place, tier in enumerate(grid.tiers, 1):
        kind, items = "IntervalTier", "intervals"
        if isinstance(tier, PointTier):
            kind, items = "TextTier", "points"
        yield f'    item [{place}]:\n{inner}class = "{kind}" \n'
        yield f"{inner}name = {_quoted(tier.name)} \n"
        yield _span_lines(inner, tier.span or grid.span)
        yield f"{inner}{items}: size = {len(items_of(tier))} \n"
        if isinstance(tier, PointTier):
            for number, (time, label) in enumerate(tier.points, 1):
                yield (
                    f"{inner}points [{number}]:\n{innermost}number = {_decimal(time)} \n"
                    f"{innermost}mark = {_quoted(label)} \n"
                )
        else:
            for number, (start, end, label) in enumerate(tier.intervals, 1):
                yield f"{inner}intervals [{number}]:\n{_span_lines(innermost, (start, end))}"
                yield f"{innermost}text = {_quoted(label)} \n"


def _span_lines(indent: str, span: Span) -> str:
    return f"{indent}xmin = {_decimal(span[0])} \n{indent}xmax = {_decimal(span[1])} \n"


def _decimal(time: float) -> str:
    """Exact, and without the exponents and the -0 that other readers trip over."""
    shortest = repr(float(time) + 0.0)
    return (
        f"{Decimal(shortest):f}"[:_MOST_DIGITS] if "e-" in shortest else shortest.removesuffix(".0")
    )


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""').replace("\0", "") + '"'
