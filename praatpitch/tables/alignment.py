"""The points of a point tier: the intervals that hold them, and the peaks and valleys near them."""

from bisect import bisect_right
from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.melody.curve import Melody
from praatpitch.melody.targets import (
    ELBOW,
    END,
    PEAK,
    START,
    VALLEY,
    Target,
    read_targets,
    turning_points,
)
from praatpitch.praat.grid import Interval, IntervalTier, PointTier

INSET = 0.0005
"""Seconds inside its interval at which a row looks up other tiers, whose edges may be rounded."""
_ROUNDING = 1e-9


class Holder(NamedTuple):
    """The labelled interval in which a point lies."""

    interval: Interval
    estimated: bool
    """Whether ELAN only shared out the time of its start or end."""


def holder_of(time: float, tiers: Sequence[IntervalTier]) -> Holder | None:
    """A point on a boundary lies in what starts there, or, before a pause, in what ends there."""
    for moved in (time + _ROUNDING, time - INSET):
        for tier in tiers:
            place = bisect_right(tier.intervals, moved, key=itemgetter(0))
            span = tier.intervals[place - 1] if place else None
            if span and moved < span.end and span.label.strip():
                return Holder(span, not tier.estimated.isdisjoint(span[:2]))
    return None


def peaks_and_valleys(melody: Melody, targets: PointTier | None) -> list[Target]:
    """Those on the tier of `targets`, as the user left it; without one, all of the melody's."""
    if targets is None:
        return turning_points(melody)
    points = [point for point in read_targets(targets, melody) if point.frequency > 0]
    found = []
    for place, point in enumerate(points):
        kind = point.kind
        if kind not in (PEAK, VALLEY, ELBOW):
            kind = _kind_by_height(point, points[max(place - 1, 0)], points[place + 1 : place + 2])
        if kind != ELBOW:
            found.append(Target(point.time, point.frequency, kind))
    return found


def _kind_by_height(point: Target, before: Target, after: Sequence[Target]) -> str:
    """For the edge of a phrase, and for a point with a label of the user's own."""
    neighbours = []
    if before is not point and point.kind != START and before.kind != END:
        neighbours.append(before)
    if after and point.kind != END and after[0].kind != START:
        neighbours.append(after[0])
    if neighbours and all(point.frequency > other.frequency for other in neighbours):
        return PEAK
    if neighbours and all(point.frequency < other.frequency for other in neighbours):
        return VALLEY
    return ELBOW


def nearest(times: Floats, targets: Sequence[Target], window: float) -> tuple[Floats, Floats]:
    """The time and pitch of the target nearest to each time; NaN if none is within the window."""
    places = np.array([-np.inf, *(target.time for target in targets), np.inf])
    pitches = np.array([np.nan, *(target.frequency for target in targets), np.nan])
    after = places.searchsorted(times)
    best = np.where(times - places[after - 1] <= places[after] - times, after - 1, after)
    near = np.abs(places[best] - times) <= window + _ROUNDING
    return np.where(near, places[best], np.nan), np.where(near, pitches[best], np.nan)
