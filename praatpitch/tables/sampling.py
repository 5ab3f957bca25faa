"""What the rows of one tier are measured on: the contour at single times, or over intervals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats, Integers
from praatpitch.praat.grid import Interval, Span
from praatpitch.praat.labels import frames_in
from praatpitch.praat.queries import query_spans
from praatpitch.tables.contour import Contour, at_frames
from praatpitch.tables.table import missing
from praatpitch.tables.tiers import ChosenTier

INSET = 0.0005
"""Seconds inside its interval at which a row looks up other tiers, whose edges may be rounded."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Intervals:
    """The chosen intervals of a tier. Each array has a value for each of them."""

    contour: Contour
    chosen: ChosenTier
    checked: Sequence[Span]

    @cached_property
    def spans(self) -> list[Interval]:
        return list(self.chosen.intervals.values())

    @cached_property
    def edges(self) -> Floats:
        return np.array([span[:2] for span in self.spans], np.float64).reshape(-1, 2)

    @cached_property
    def frames(self) -> list[slice]:
        times = self.contour.axis.times
        return [frames_in(times, span) for span in self.spans]

    @cached_property
    def pitches(self) -> list[Floats]:
        """In Hz, for each frame of each interval; NaN where it is unvoiced."""
        hertz = np.where(self.contour.f0 > 0, self.contour.f0, np.nan)
        return [hertz[frames] for frames in self.frames]

    @cached_property
    def unvoiced(self) -> Booleans:
        """Those whose frames are all unvoiced. Praat would lend them a neighbour's pitch."""
        return np.array([len(own) > 0 and np.isnan(own).all() for own in self.pitches], bool)

    @cached_property
    def statistics(self) -> dict[str, Floats]:
        """By the names of Praat's queries."""
        answers = query_spans(self.contour.axis, self.contour.f0, self.edges)
        return {query: np.where(self.unvoiced, np.nan, found) for query, found in answers.items()}

    def of_pitches(self, summary: Callable[[Floats], float | Floats]) -> Floats:
        return np.array([summary(hertz) for hertz in self.pitches], np.float64)

    def of_frames(self, values: np.ndarray, summary: Callable[[np.ndarray], object]) -> Floats:
        """`values` has one for each frame of the track."""
        return np.array([summary(values[frames]) for frames in self.frames], np.float64)

    def count(self, marks: np.ndarray | None) -> np.ndarray:
        """Of the marked frames; missing if the marks are not known."""
        if marks is None:
            return missing(len(self.spans))
        return self.of_frames(marks, np.count_nonzero).astype(np.int64)

    def share(self, marks: Booleans) -> Floats:
        return self.of_frames(marks, lambda own: own.mean() if len(own) else np.nan)


@dataclass(frozen=True)
class Instants:
    """Times in the chosen intervals. Each array but `counts` has a value for each time."""

    intervals: Intervals
    counts: Integers
    """How many of the times each interval has."""
    numbers: Integers
    """Of each time in its interval, or in the user's list."""
    times: Floats

    @property
    def contour(self) -> Contour:
        return self.intervals.contour

    @cached_property
    def edges(self) -> Floats:
        return self.intervals.edges.repeat(self.counts, axis=0)

    @cached_property
    def inset_times(self) -> Floats:
        """Moved off the interval's edges, which a neighbour shares."""
        starts, ends = self.edges.T
        inset = np.minimum(INSET, (ends - starts) / 2)
        return self.times.clip(starts + inset, ends - inset)

    @cached_property
    def hertz(self) -> Floats:
        unvoiced = self.intervals.unvoiced.repeat(self.counts)
        return np.where(unvoiced, np.nan, self.contour.hertz_at(self.times))

    def lie_in(self, spans: Sequence[Span | Interval]) -> Booleans:
        return within(self.inset_times if self.intervals.chosen.tier else self.times, spans)

    def at_nearest_frame(self, values: np.ndarray | None, outside: float = False) -> np.ndarray:
        """`values` has one for each frame of the track, or is None if they are not known."""
        if values is None:
            return missing(len(self.times))
        return at_frames(values, self.contour.nearest_frames(self.times), outside)


def spaced_instants(intervals: Intervals, points: int | None) -> Instants:
    """So many `points` in each interval, or else its frames."""
    frame_times, pieces = intervals.contour.axis.times, []
    for span, frames in zip(intervals.spans, intervals.frames, strict=True):
        times = frame_times[frames] if points is None else np.linspace(*span[:2], points)
        # An interval that falls between two frames must not vanish from the table.
        if points == 1 or not len(times):
            times = np.array([(span.start + span.end) / 2])
        pieces.append(times)
    counts = np.array([len(piece) for piece in pieces], np.int64)
    numbers = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts) + 1
    return Instants(intervals, counts, numbers, np.concatenate([[], *pieces]))


def given_instants(intervals: Intervals, times: Floats, numbers: Integers) -> Instants:
    """Those of the user's times that lie in the intervals; all of them if no tier was chosen."""
    if intervals.chosen.tier is None:
        return Instants(intervals, np.array([len(times)]), numbers, times)
    order = times.argsort(kind="stable")
    rising = times[order]
    pieces = [np.sort(order[frames_in(rising, span)]) for span in intervals.spans]
    places = np.concatenate([np.empty(0, np.int64), *pieces])
    counts = np.array([len(piece) for piece in pieces], np.int64)
    return Instants(intervals, counts, numbers[places], times[places])


def within(times: Floats, spans: Sequence[Span | Interval]) -> Booleans:
    """Which times, in any order, lie in any of the spans, which may overlap."""
    starts, ends = _sorted_edges(spans)
    nudged = times + _ROUNDING
    return starts.searchsorted(nudged, "right") > ends.searchsorted(nudged, "right")


def touching(edges: Floats, spans: Sequence[Span]) -> Booleans:
    """Which rows (start, end) share some time with any of the spans."""
    starts, ends = _sorted_edges(spans)
    begun = starts.searchsorted(edges[:, 1] - _ROUNDING)
    return begun > ends.searchsorted(edges[:, 0] + _ROUNDING)


def _sorted_edges(spans: Sequence[Span | Interval]) -> Floats:
    return np.sort(np.array([span[:2] for span in spans], np.float64).reshape(-1, 2).T)
