"""A track as tiers of a TextGrid, and back."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import parselmouth

from praatpitch.dsp.arrays import Floats, runs
from praatpitch.dsp.track import TimeAxis, Track, correctable_track
from praatpitch.praat.annotation import (
    Grid,
    Interval,
    IntervalTier,
    Point,
    PointTier,
    TextGridLike,
    build_textgrid,
    read_grid,
)
from praatpitch.praat.objects import PitchLike
from praatpitch.praat.pitch import build_pitch, read_track


def track_grid(
    track: Track,
    *,
    base: Grid | None = None,
    pulse_times: Floats | None = None,
    doubts: Iterable[Any] | None = None,
) -> Grid:
    axis, f0 = track.axis, track.f0
    inner = axis.first_time + axis.time_step * (runs(f0 > 0).ravel() - 0.5)
    edges = [axis.start_time, *inner.clip(axis.start_time, axis.end_time).tolist(), axis.end_time]
    spans = [Interval(edges[i], edges[i + 1], "UV"[i % 2]) for i in range(len(edges) - 1)]
    points = zip(axis.times[f0 > 0].tolist(), f0[f0 > 0].tolist(), strict=True)
    tiers = (
        IntervalTier("voicing", tuple(span for span in spans if span.end > span.start)),
        PointTier("f0", tuple(Point(time, f"{hertz:.2f}") for time, hertz in points)),
        PointTier("frames", (Point(axis.first_time, f"{axis.time_step} {axis.frame_count}"),)),
    )
    return Grid(axis.start_time, axis.end_time, (base.tiers if base else ()) + tiers)


def to_textgrid(
    pitch: PitchLike,
    *,
    textgrid: TextGridLike | None = None,
    pulses: Any = None,
    doubts: Iterable[Any] | None = None,
) -> parselmouth.TextGrid:
    base = None if textgrid is None else read_grid(textgrid)
    return build_textgrid(track_grid(read_track(pitch), base=base, doubts=doubts))


def from_textgrid(textgrid: TextGridLike) -> parselmouth.Pitch:
    grid = read_grid(textgrid)
    points = {tier.name: tier.points for tier in grid.tiers if isinstance(tier, PointTier)}
    first, label = points["frames"][0]
    step, count = float(label.split()[0]), int(label.split()[1])
    f0 = np.zeros((count, 1))
    for time, hertz in points["f0"]:
        f0[round((time - first) / step)] = float(hertz)
    axis = TimeAxis(grid.start_time, grid.end_time, first, step, count)
    ones = np.ones_like(f0)
    return build_pitch(correctable_track(axis, f0, ones, np.zeros(count, int), ones[:, 0]))
