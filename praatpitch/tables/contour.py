"""A track as it is measured: its own pitches, treated as was asked, or its melody."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from praatpitch.correction.doubts import frame_doubts
from praatpitch.correction.edits import picked_frames
from praatpitch.creak.stretches import Creak, creaky_frames, undoubled
from praatpitch.dsp.arrays import Booleans, Floats, Integers
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.melody.curve import Melody, melody_of
from praatpitch.melody.targets import Target, lowest_targets_tier
from praatpitch.praat.grid import Grid
from praatpitch.praat.queries import interpolated, smoothed
from praatpitch.results.result import Result
from praatpitch.tables.alignment import peaks_and_valleys

PRAAT_REFERENCE = 100.0
"""In Hz. Rows are made with it, since a speaker's own is known only when all files are read."""


def semitones(hertz: Floats) -> Floats:
    return 12 * np.log2(hertz / PRAAT_REFERENCE)


def erb(hertz: Floats) -> Floats:
    """Praat's `hertzToErb`."""
    return 11.17 * np.log((hertz + 312) / (hertz + 14680)) + 43


@dataclass(frozen=True)
class Contour:
    track: Track
    treated: Floats
    """In Hz, after what was asked for creak, gaps and jitter; 0 is unvoiced."""
    edited: Booleans | None
    interpolated: Booleans
    unsmoothed: Floats
    """The track before smoothing and interpolation, for a speaker's median and spread."""
    creak: Sequence[Creak] | None
    """None if it is not known."""
    filled: Booleans | None
    """The frames whose pitch was read from the pulses of creak, if that was asked for."""
    annotation: Grid | None
    is_melody: bool

    @property
    def axis(self) -> TimeAxis:
        return self.track.axis

    @property
    def f0(self) -> Floats:
        """What is measured."""
        return self.melody.f0 if self.is_melody else self.treated

    @cached_property
    def voiced(self) -> Booleans:
        """The melody has a pitch in other frames too."""
        return self.treated > 0

    @cached_property
    def doubt(self) -> Floats:
        return frame_doubts(self.track)

    @cached_property
    def melody(self) -> Melody:
        edited = picked_frames(self.track) if self.edited is None else self.edited
        return melody_of(self.track, creak=self.creak or (), edited=edited, grid=self.annotation)

    @cached_property
    def peaks_and_valleys(self) -> list[Target]:
        return peaks_and_valleys(self.melody, lowest_targets_tier(self.annotation))

    def nearest_frames(self, times: Floats) -> Integers:
        """They may lie before the first frame or after the last."""
        return np.floor(self._positions(times) + 0.5).astype(np.int64)

    def hertz_at(self, times: Floats) -> Floats:
        """As Praat's "Get value at time": linear, and NaN where the nearest frame is unvoiced."""
        if self.is_melody:
            return self.melody.hertz_at(times)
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
    result: Result,
    *,
    creak_as: str,
    smooth: float | None,
    interpolate: bool,
    melody: bool,
    fill: Floats | None = None,
) -> Contour:
    """Smoothing comes first, as in the usual order of Praat's "Smooth" and "Interpolate"."""
    track, creak = result.track, result.creak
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
        track,
        f0,
        result.edited,
        interpolated=(f0 > 0) & ~voiced,
        unsmoothed=unsmoothed,
        creak=creak,
        filled=None if fill is None else fill > 0,
        annotation=result.annotation,
        is_melody=melody,
    )
