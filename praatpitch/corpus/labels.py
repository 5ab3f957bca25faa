"""Choosing a tier, and the labelled stretches on it."""

import re
from dataclasses import dataclass

import numpy as np

from praatpitch.corpus.text import composed
from praatpitch.dsp.arrays import Booleans, Floats
from praatpitch.errors import require
from praatpitch.praat.grid import Grid, Interval, IntervalTier, Tier

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Selection:
    """A tier by name or number, and the labels wanted from it: all that are not blank if None."""

    tier: str
    labels: str | None = None

    def __post_init__(self) -> None:
        require(
            self.labels is None or isinstance(self.labels, str),
            f"labels must be one text, such as 'a|e|i', not {self.labels!r}",
        )

    @classmethod
    def of(cls, tier: str | None, labels: str | None) -> "Selection | None":
        require(tier is not None or labels is None, "labels need a tier to be found on")
        return None if tier is None else cls(tier, labels)

    def find_tier(self, grid: Grid | None, owner: object) -> Tier:
        require(grid is not None, f"{owner}: has no TextGrid to take the tier {self.tier!r} from")
        tiers = grid.tiers if grid else ()
        named = [
            tier for tier in tiers if composed(tier.name).strip() == composed(self.tier).strip()
        ]
        if not named and self.tier.isdecimal() and 1 <= int(self.tier) <= len(tiers):
            return tiers[int(self.tier) - 1]
        names = ", ".join(repr(tier.name) for tier in tiers)
        require(named, f"{owner}: has no tier {self.tier!r}, only {names}")
        require(len(named) == 1, f"{owner}: has several tiers {self.tier!r}; give its number")
        return named[0]

    def chosen(self, tier: Tier) -> dict[int, Interval]:
        """By Praat's numbers, from 1. A point is an interval without length."""
        return {n: span for n, span in enumerate(spans_of(tier), 1) if self._wants(span.label)}

    def _wants(self, label: str) -> bool:
        label = composed(label).strip()
        if not label or self.labels is None:
            return bool(label)
        # Tone labels such as L+H* or *? are meant as they are typed.
        pattern = composed(self.labels)
        if label in pattern.split("|"):
            return True
        try:
            return bool(re.fullmatch(pattern, label, re.DOTALL))
        except re.error:
            return False


def spans_of(tier: Tier) -> list[Interval]:
    if isinstance(tier, IntervalTier):
        return [Interval(*interval) for interval in tier.intervals]
    return [Interval(time, time, label) for time, label in tier.points]


def frames_in(times: Floats, span: Interval) -> slice:
    """A frame on a boundary belongs to the interval that starts there."""
    first, last = np.searchsorted(times, [span.start - _ROUNDING, span.end - _ROUNDING])
    return slice(int(first), int(last))


def covered(times: Floats, spans: list[Interval]) -> Booleans:
    inside = np.zeros(len(times), bool)
    for span in spans:
        inside[frames_in(times, span)] = True
    return inside


def labels_at(tier: IntervalTier, times: Floats) -> np.ndarray:
    """The label at each time, and none outside the tier."""
    starts = np.array([span.start for span in tier.intervals])
    ends = np.array([-np.inf, *(span.end for span in tier.intervals)])
    found = np.searchsorted(starts, times + _ROUNDING, side="right")
    found[times > ends[found] + _ROUNDING] = 0
    return np.array(["", *(span.label for span in tier.intervals)], object)[found]


def labels_over(tier: Tier, edges: Floats) -> np.ndarray:
    """For each row (start, end), the labels that belong to it, joined by spaces.

    An interval belongs if it holds the row's middle, or has its own middle in the row: so a phone
    gets its word, and a word all its phones.
    """
    spans = spans_of(tier)
    bounds = np.array([span[:2] for span in spans], np.float64).reshape(-1, 2)
    first, last = np.searchsorted(bounds.mean(axis=1), edges.T - _ROUNDING)
    if isinstance(tier, IntervalTier):
        middles = edges.mean(axis=1) + _ROUNDING
        first = np.minimum(first, np.searchsorted(bounds[:, 1], middles, side="right"))
        last = np.maximum(last, np.searchsorted(bounds[:, 0], middles, side="right"))
    else:
        # A boundary tone is put on the very end of its interval.
        last = np.searchsorted(bounds[:, 0], edges[:, 1] + _ROUNDING)
        first[1:] = np.where(
            edges[1:, 0] > edges[:-1, 0], np.maximum(first[1:], last[:-1]), first[1:]
        )
    labels = np.full(len(edges), "", object)
    for row in np.flatnonzero(last > first):
        labels[row] = " ".join(span.label for span in spans[first[row] : last[row]] if span.label)
    return labels
