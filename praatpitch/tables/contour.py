"""A track as it is measured: one pitch a frame, after what was asked for creak, gaps and jitter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from praatpitch.correction.doubts import frame_doubts
from praatpitch.creak.stretches import Creak, creaky_frames, undoubled
from praatpitch.dsp.arrays import Booleans, Floats, Integers
from praatpitch.dsp.track import TimeAxis
from praatpitch.praat.queries import interpolated, smoothed
from praatpitch.results.reader import CorrectedTrack

PRAAT_REFERENCE = 100.0
"""In Hz. Rows are made with it, since a speaker's own is known only when all files are read."""


def semitones(hertz: Floats) -> Floats:
    return 12 * np.log2(hertz / PRAAT_REFERENCE)


@dataclass(frozen=True)
class Contour:
    axis: TimeAxis
    f0: Floats
    """In Hz; 0 is unvoiced."""
    doubt: Floats
    edited: Booleans | None
    interpolated: Booleans
    unsmoothed: Floats
    """Before smoothing and interpolation: what a speaker's median and spread are taken of."""
    creak: Sequence[Creak] | None
    """None if it is not known."""
    filled: Booleans | None
    """The frames whose pitch was read from the pulses of creak, if that was asked for."""

    def nearest_frames(self, times: Floats) -> Integers:
        """They may lie before the first frame or after the last."""
        return np.floor(self._positions(times) + 0.5).astype(np.int64)

    def hertz_at(self, times: Floats) -> Floats:
        """As Praat's "Get value at time": linear, and NaN where the nearest frame is unvoiced."""
        near = self.nearest_frames(times)
        offset = self._positions(times) - near
        hertz = np.where(self.f0 > 0, self.f0, np.nan)
        here = at_frames(hertz, near, np.nan)
        there = at_frames(hertz, near + np.where(offset < 0, -1, 1), np.nan)
        values = here + np.abs(offset) * np.nan_to_num(there - here)
        inside = (times >= self.axis.start_time) & (times <= self.axis.end_time)
        return np.where(inside, values, np.nan)

    def _positions(self, times: Floats) -> Floats:
        return (times - self.axis.first_time) / self.axis.time_step


def at_frames(values: np.ndarray, frames: Integers, outside: float | bool) -> np.ndarray:
    inside = (frames >= 0) & (frames < len(values))
    return np.where(inside, values[frames.clip(0, len(values) - 1)], outside)


def contour_of(
    corrected: CorrectedTrack,
    creak: Sequence[Creak] | None,
    *,
    creak_as: str,
    smooth: float | None,
    interpolate: bool,
    fill: Floats | None = None,
) -> Contour:
    """Smoothing comes first, as in the usual order of Praat's "Smooth" and "Interpolate"."""
    track = corrected.track
    axis, f0 = track.axis, track.f0
    if creak_as == "drop":
        f0 = np.where(creaky_frames(axis.times, creak or ()), 0, f0)
    elif creak_as == "undouble":
        f0 = undoubled(track, creak or ())
    elif fill is not None:
        f0 = np.where(fill > 0, fill, f0)
    unsmoothed = f0
    if smooth is not None:
        f0 = smoothed(axis, f0, smooth)
    voiced = f0 > 0
    if interpolate:
        f0 = interpolated(f0)
    return Contour(
        axis,
        f0,
        frame_doubts(track),
        corrected.edited,
        interpolated=(f0 > 0) & ~voiced,
        unsmoothed=unsmoothed,
        creak=creak,
        filled=None if fill is None else fill > 0,
    )
