"""The tiers under a plot, with labels that neither overprint nor are cut to the same text."""

import itertools
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from matplotlib.axes import Axes

from praatpitch.errors import warn
from praatpitch.pictures.lettering import fitted, text_style, text_width
from praatpitch.praat.grid import Grid, Interval, IntervalTier, Span, Tier
from praatpitch.praat.labels import spans_of
from praatpitch.praat.speaker_tiers import find_tiers
from praatpitch.praat.trigraphs import letters

_MOST_TIERS, _MOST_BOUNDARIES, _MOST_ROWS = 8, 400, 3
_LEAST_SHOWN = 0.8
_NAME_WIDTH = 11
_LARGE, _SMALL = 9, 7
# In inches.
_ROW, _MARGIN, _SPACE = 0.14, 0.13, 0.04
_OVERHANG = 0.9
"""By how much a label may be wider than its interval."""


class _Label(NamedTuple):
    text: str
    centre: float
    """In inches from the left edge."""
    row: int


@dataclass(frozen=True)
class Strip:
    """A tier as it is laid out."""

    name: str
    items: Sequence[Interval]
    has_intervals: bool
    labels: Sequence[_Label]
    size: int
    width: float

    @property
    def rows(self) -> int:
        return 1 + max((label.row for label in self.labels), default=0)

    @property
    def height(self) -> float:
        return _MARGIN + _ROW * self.rows


def drawn_tiers(grid: Grid | None, names: Sequence[str], owner: object) -> list[Tier]:
    """Those that are named, in that order; without names, as many as there is room for."""
    if names:
        found = find_tiers(grid, names, owner, by_tier=False).values()
        return list({id(tier): tier for named in found for tier in named}.values())
    tiers = list(grid.tiers) if grid else []
    if len(tiers) > _MOST_TIERS:
        warn(f"only the first {_MOST_TIERS} tiers are drawn; choose others with the option tier")
    return tiers[:_MOST_TIERS]


def lay_out_strips(tiers: Sequence[Tier], span: Span, width: float) -> list[Strip]:
    """For axes that show `span` in `width` inches."""
    names, strips = [letters(tier.name) for tier in tiers], []
    for tier, name in zip(tiers, names, strict=True):
        has_intervals = isinstance(tier, IntervalTier)
        items = [
            item
            for item in spans_of(tier)
            if (item.end > span[0] and item.start < span[1]) or item.start == item.end in span
        ]
        boxes = [_in_inches(item, span, width) for item in items if item.label.strip()]
        labels, size = list[_Label](), _LARGE
        if len(items) <= _MOST_BOUNDARIES:
            labels, size = _lay_out_labels(boxes, has_intervals, width)
        name = fitted(name, 2 * _NAME_WIDTH - 1, names)
        strips.append(Strip(name, items, has_intervals, labels, size, width))
    return strips


def _in_inches(item: Interval, span: Span, width: float) -> Interval:
    shares = ((time - span[0]) / (span[1] - span[0]) for time in (item.start, item.end))
    start, end = (width * min(max(share, 0), 1) for share in shares)
    return Interval(start, end, letters(item.label))


def _lay_out_labels(
    boxes: Sequence[Interval], has_intervals: bool, width: float
) -> tuple[list[_Label], int]:
    """In the fewest rows that hold them all, with the size of their letters."""
    texts = {size: _texts(boxes, size) for size in (_LARGE, _SMALL)}
    layouts = [
        (_in_rows(texts[size], rows, width), size)
        for rows, size in itertools.product(range(1, _MOST_ROWS + 1), texts)
    ]
    fullest = max(layouts, key=lambda layout: len(layout[0]))
    if len(fullest[0]) >= _LEAST_SHOWN * len(boxes):
        return fullest
    # Among so many, a label that reached out of its interval would be taken for its neighbour's.
    inside = [
        (box, own) for box, own in texts[_SMALL] if own <= box.end - box.start or not has_intervals
    ]
    return _in_rows(inside, 1, width), _SMALL


def _texts(boxes: Sequence[Interval], size: int) -> list[tuple[Interval, float]]:
    """With their labels as they are drawn, and the widths of those."""
    labels, texts = {box.label for box in boxes}, []
    for box in boxes:
        text, room = fitted(box.label, 300, labels), box.end - box.start
        if (own := text_width(text, size)) > room + _OVERHANG:
            text = fitted(box.label, int(0.9 * len(text) * max(room, _OVERHANG) / own), labels)
            own = text_width(text, size)
        texts.append((box._replace(label=text), own))
    return texts


def _in_rows(texts: Sequence[tuple[Interval, float]], rows: int, width: float) -> list[_Label]:
    """Each in the highest row that has room for it, or else in none."""
    reached, labels = [0.0] * rows, []
    for box, own in texts:
        left = max(min((box.start + box.end - own) / 2, width - own), 0)
        row = next((row for row in range(rows) if reached[row] <= left), None)
        if row is not None:
            labels.append(_Label(box.label, left + own / 2, row))
            reached[row] = left + own + _SPACE
    return labels


def draw_strip(axes: Axes, strip: Strip) -> None:
    axes.set(ylim=(0, 1), yticks=[])
    lines = textwrap.wrap(strip.name, _NAME_WIDTH)
    if len(lines) > 2:
        lines = [strip.name[:_NAME_WIDTH], strip.name[_NAME_WIDTH:]]
    style = text_style(strip.name, _LARGE if len(lines) == 1 else _SMALL)
    axes.set_ylabel("\n".join(lines), rotation=0, ha="right", va="center", **style)
    if len(strip.items) > _MOST_BOUNDARIES:
        labelled = [(item.start, item.end - item.start) for item in strip.items if item.label]
        axes.broken_barh(labelled, (0, 1), color="0.75", linewidth=0.1, rasterized=True)
        return
    bottom = 0 if strip.has_intervals else 1 - _MARGIN / 2 / strip.height
    axes.vlines([item.start for item in strip.items], bottom, 1, "0.6", lw=0.7)
    for text, centre, row in strip.labels:
        axes.text(
            centre / strip.width,
            1 - (_MARGIN / 2 + _ROW * (row + 0.5)) / strip.height,
            text,
            ha="center",
            va="center",
            transform=axes.transAxes,
            bbox={"facecolor": "white", "linewidth": 0, "pad": 0.3},
            **text_style(text, strip.size),
        )
