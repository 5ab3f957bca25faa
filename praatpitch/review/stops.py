"""The places at which a review stops: their frames, their order, and when one is settled."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from praatpitch.correction.doubts import FEWER, MORE, WORTH_A_LOOK
from praatpitch.correction.edits import frames_between, track_part
from praatpitch.dsp.arrays import Integers
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.praat.grid import Span
from praatpitch.results.decisions import Decision

# Between frames and times, and the part of a track around a stretch.


def span_of_frames(axis: TimeAxis, first: int, last: int) -> Span:
    """The time that the frames from `first` up to `last` stand for."""
    start, end = (axis.first_time + (int(frame) - 0.5) * axis.time_step for frame in (first, last))
    return max(start, axis.start_time), min(end, axis.end_time)


def spans_of_frames(axis: TimeAxis, frames: Integers) -> list[Span]:
    """One for each run among the rising `frames`."""
    groups = np.split(frames, np.flatnonzero(np.diff(frames) > 1) + 1)
    return [span_of_frames(axis, group[0], group[-1] + 1) for group in groups if len(group)]


def nearest_frame(axis: TimeAxis, time: float) -> int:
    return min(max(round((time - axis.first_time) / axis.time_step), 0), axis.frame_count - 1)


def frames_of(axis: TimeAxis, span: Span, margin: float = 0.0) -> slice:
    """At least one frame."""
    frames = frames_between(axis, span[0] - margin, span[1] + margin)
    middle = nearest_frame(axis, (span[0] + span[1]) / 2)
    return frames if frames.stop > frames.start else slice(middle, middle + 1)


def copied_part(track: Track, frames: slice) -> Track:
    part = track_part(track, frames.start, frames.stop)
    return replace(part, frequencies=part.frequencies.copy(), strengths=part.strengths.copy())


# The places at which a review stops, their order, and when one is settled.

Order: TypeAlias = Literal["worst", "time"]
Amount: TypeAlias = Literal["fewer", "usual", "more"]

LEAST_SCORES: dict[Amount, float] = {"fewer": FEWER, "usual": WORTH_A_LOOK, "more": MORE}
_MARGIN = 0.05
"""Seconds. Whoever decided on a stretch has also seen its edges."""
_SETTLED_SHARE, _SETTLED_TOKEN_SHARE = 0.5, 0.95
_SAME_TIME = 1e-6


@dataclass(frozen=True)
class Stop:
    """A doubt, or a token from a list, in one of the tracks under review.

    Attributes
    ----------
    name
        The track's path from the folder, without an extension.
    start, end
        In seconds.
    reason
        In plain words.
    """

    name: str
    start: float
    end: float
    reason: str = field(compare=False)
    score: float = field(default=0.0, compare=False)
    expected_faults: float = field(default=0.0, compare=False)
    labelled: bool = field(default=True, compare=False)
    is_token: bool = field(default=False, compare=False)

    @classmethod
    def of(cls, name: str, decision: Decision) -> "Stop":
        return cls(name, *decision.stop)

    @property
    def span(self) -> Span:
        return self.start, self.end

    def saw(self, decision: Decision) -> bool:
        """Whether the decision was made at this stop."""
        start, end, _ = decision.stop
        return abs(start - self.start) + abs(end - self.end) < _SAME_TIME

    def is_settled_by(self, decisions: Sequence[Decision]) -> bool:
        """It was decided, or mostly lies in what was checked at other stops."""
        near: list[Span] = []
        for decision in decisions:
            if not self.saw(decision):
                near += [span for span in decision.checked if overlap(span, self.span, _MARGIN)]
            elif decision.closes:
                return True
        needed = _SETTLED_TOKEN_SHARE if self.is_token else _SETTLED_SHARE
        return bool(near) and _covered(self.span, near) >= needed * (self.end - self.start)


def overlap(one: Span, other: Span, margin: float = 0.0) -> bool:
    return one[0] - margin < other[1] and other[0] < one[1] + margin


def _covered(span: Span, others: Iterable[Span]) -> float:
    seconds, reached = 0.0, span[0]
    for start, end in sorted(others):
        start, end = max(start - _MARGIN, reached), min(end + _MARGIN, span[1])
        if end > start:
            seconds, reached = seconds + end - start, end
    return seconds


@dataclass(frozen=True)
class Choices:
    """Which doubts a person wants to see, and in which order."""

    order: Order = "worst"
    amount: Amount = "usual"
    labelled_only: bool = False

    def arranged(self, stops: Iterable[Stop]) -> list[Stop]:
        """Tokens come first, in the order of their list."""
        stops, least = list(stops), LEAST_SCORES[self.amount]
        doubts = [
            stop
            for stop in stops
            if not stop.is_token
            and stop.score >= least
            and (stop.labelled or not self.labelled_only)
        ]
        doubts.sort(key=lambda stop: (stop.name, stop.start))
        if self.order == "worst":
            doubts.sort(key=lambda stop: -stop.score)
        return [stop for stop in stops if stop.is_token] + doubts
