"""What the rows of one tier are measured on: the contour at single times, or over intervals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats, Integers
from praatpitch.dsp.track import times_in
from praatpitch.praat.grid import Interval, Span
from praatpitch.praat.queries import query_spans
from praatpitch.tables.alignment import INSET
from praatpitch.tables.contour import Contour, at_frames, erb, semitones
from praatpitch.tables.table import missing
from praatpitch.tables.tiers import ChosenTier

_LONGEST_HOLD = 0.3
"""In seconds: consonants at a token's edge last no longer, so beyond that lies a pause."""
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
        return [self.contour.axis.frames_in(span.start, span.end) for span in self.spans]

    @cached_property
    def pitches(self) -> list[Floats]:
        """In Hz, for each frame of each interval; NaN where it is unvoiced."""
        hertz = np.where(self.contour.f0 > 0, self.contour.f0, np.nan)
        return [hertz[frames] for frames in self.frames]

    @cached_property
    def unvoiced(self) -> Booleans:
        """Those whose frames are all unvoiced. Praat would lend them a neighbour's pitch."""
        return self.of_frames(self.contour.voiced, lambda own: len(own) and not own.any()) > 0

    @cached_property
    def statistics(self) -> dict[str, Floats]:
        """By the names of Praat's queries."""
        answers = query_spans(self.contour.axis, self.contour.f0, self.edges)
        return {query: np.where(self.unvoiced, np.nan, found) for query, found in answers.items()}

    def hertz_at(self, times: Floats, places: Integers) -> Floats:
        """Each time lies in the interval that has its place in the list."""
        return np.where(self.unvoiced[places], np.nan, self.contour.hertz_at(times))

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


class MelodyIntervals(Intervals):
    """On the melody, where an interval's values rest on its own frames, not on its neighbours'."""

    @cached_property
    def own_frames(self) -> list[Integers]:
        """Those that are not bridged; failing that the voiced ones, as in a creaky vowel."""
        melody, voiced, found = self.contour.melody, self.contour.voiced, []
        for span, frames in zip(self.spans, self.frames, strict=True):
            if frames.start == frames.stop:
                frames = melody.axis.frames_near(span.start, span.end)
            usable = voiced[frames] & (melody.f0[frames] > 0)
            own = usable & ~melody.bridged[frames]
            found.append(frames.start + np.flatnonzero(own if own.any() else usable))
        return found

    @cached_property
    def pitches(self) -> list[Floats]:
        found = []
        for frames, own in zip(self.frames, self.own_frames, strict=True):
            if frames.start == frames.stop:
                found.append(self.contour.f0[own])
            else:
                found.append(np.full(frames.stop - frames.start, np.nan))
                found[-1][own - frames.start] = self.contour.f0[own]
        return found

    @cached_property
    def statistics(self) -> dict[str, Floats]:
        f0, times = self.contour.f0, self.contour.axis.times
        summaries: dict[str, Callable[[Integers], object]] = {
            "mean": lambda own: f0[own].mean(),
            "median": lambda own: np.median(f0[own]),
            "deviation": lambda own: f0[own].std(ddof=1) if len(own) > 1 else np.nan,
            "minimum": lambda own: f0[own].min(),
            "maximum": lambda own: f0[own].max(),
            "minimum time": lambda own: times[own[f0[own].argmin()]],
            "maximum time": lambda own: times[own[f0[own].argmax()]],
            "mean semitones": lambda own: semitones(f0[own]).mean(),
            "mean ERB": lambda own: erb(f0[own]).mean(),
        }
        return {
            query: np.array(
                [summary(own) if len(own) else np.nan for own in self.own_frames], float
            )
            for query, summary in summaries.items()
        }

    def hertz_at(self, times: Floats, places: Integers) -> Floats:
        """Before its first own frame and after its last, a token's melody is held level."""
        if not self._are_tokens:
            return self.contour.hertz_at(times)
        first, last = self._own_times[places].T
        nearest = np.nan_to_num(times.clip(first, last), nan=-np.inf)
        hertz, near = np.full(len(times), np.nan), np.abs(times - nearest) <= _LONGEST_HOLD
        hertz[near] = self.contour.hertz_at(nearest[near])
        return hertz

    def bridged_at(self, times: Floats, places: Integers) -> Booleans:
        """Whether a value that is given there rests on other frames than the nearest."""
        frames, melody = self.contour.nearest_frames(times), self.contour.melody
        if self._are_tokens:
            # The edge of a token may lie nearer to a frame of its neighbour.
            edges = np.array([(own.start, own.stop - 1) for own in self.frames]).reshape(-1, 2)
            first, last = edges[places].T
            frames = np.where(first <= last, frames.clip(first, last), frames)
        own = (melody.f0 > 0) & ~melody.bridged & self.contour.voiced
        return ~at_frames(own, frames, False)

    @property
    def _are_tokens(self) -> bool:
        """A whole file, or a point, has no neighbour to be kept from."""
        return self.chosen.tier is not None and bool(np.ptp(self.edges, axis=1).any())

    @cached_property
    def _own_times(self) -> Floats:
        times = self.contour.axis.times
        reach = [times[own[[0, -1]]] if len(own) else (np.nan, np.nan) for own in self.own_frames]
        return np.array(reach, np.float64).reshape(-1, 2)


def intervals_on(contour: Contour, chosen: ChosenTier, checked: Sequence[Span]) -> Intervals:
    return (MelodyIntervals if contour.is_melody else Intervals)(contour, chosen, checked)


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
    def places(self) -> Integers:
        """Of each time's interval in the list."""
        return np.arange(len(self.counts)).repeat(self.counts)

    @cached_property
    def edges(self) -> Floats:
        return self.intervals.edges[self.places]

    @cached_property
    def inset_times(self) -> Floats:
        """Moved off the interval's edges, which a neighbour shares."""
        starts, ends = self.edges.T
        inset = np.minimum(INSET, (ends - starts) / 2)
        return self.times.clip(starts + inset, ends - inset)

    @cached_property
    def hertz(self) -> Floats:
        hertz = self.intervals.hertz_at(self.times, self.places)
        return np.where(np.isnan(self.typed_hertz), hertz, self.typed_hertz)

    @cached_property
    def typed_hertz(self) -> Floats:
        """In the row of a point, the pitch that the user wrote into its label; otherwise NaN."""
        if not self.intervals.chosen.points or np.ptp(self.edges, axis=1).any():
            return np.full(len(self.times), np.nan)
        return np.array([point.hertz for point in self.intervals.chosen.points], float)[self.places]

    def lie_in(self, spans: Sequence[Span | Interval]) -> Booleans:
        return within(self.inset_times if self.intervals.chosen.tier else self.times, spans)

    def at_nearest_frame(self, values: np.ndarray | None, outside: float = False) -> np.ndarray:
        """`values` has one for each frame of the track, or is None if they are not known."""
        if values is None:
            return missing(len(self.times))
        return at_frames(values, self.contour.nearest_frames(self.times), outside)


def point_positions(points: int, inside: bool) -> Floats:
    """Where in its interval each point lies, from 0 to 1."""
    return _spaced(0, 1, points, inside)


def _spaced(start: float, end: float, points: int, inside: bool) -> Floats:
    if inside:
        return np.linspace(start, end, points + 2)[1:-1]
    return np.linspace(start, end, points) if points > 1 else np.array([(start + end) / 2])


def spaced_instants(intervals: Intervals, points: int | None, inside: bool) -> Instants:
    """So many `points` in each interval, or else its frames."""
    frame_times, pieces = intervals.contour.axis.times, []
    for (start, end, _), frames in zip(intervals.spans, intervals.frames, strict=True):
        times = frame_times[frames] if points is None else _spaced(start, end, points, inside)
        # An interval that falls between two frames must not vanish from the table.
        pieces.append(times if len(times) else _spaced(start, end, 1, False))
    counts = np.array([len(piece) for piece in pieces], np.int64)
    numbers = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts) + 1
    return Instants(intervals, counts, numbers, np.concatenate([[], *pieces]))


def given_instants(intervals: Intervals, times: Floats, numbers: Integers) -> Instants:
    """Those of the user's times that lie in the intervals; all of them if no tier was chosen."""
    if intervals.chosen.tier is None:
        return Instants(intervals, np.array([len(times)]), numbers, times)
    order = times.argsort(kind="stable")
    rising = times[order]
    pieces = [np.sort(order[times_in(rising, span.start, span.end)]) for span in intervals.spans]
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
