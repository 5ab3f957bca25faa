"""A pitch track as plain arrays: its frames in time, and the candidates that correct it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats, Integers
from praatpitch.dsp.frames import batches

MOST_FRAMES = 8_640_000
"""24 hours at the default time step."""
_ALTERNATIVES = 3
_WEAKEST_ALTERNATIVE = 0.25
"""As a share of the frame's best strength: weaker ones only cloud the editor."""
_LEAST_PROBABLE_ALTERNATIVE = 0.001
"""Where strengths are probabilities, most frames have no other candidate as likely as this."""
_SAME_PITCH = 0.05
"""In octaves. Well inside the 10 % within which Praat's editor looks for an octave."""
_HEADROOM = 1.02
_SURE = 0.85
"""An unvoiced frame has so strong a candidate where the voice has left the searched range."""
_ROUNDING = 1e-9
"""In seconds. A frame so near a boundary lies on it."""
_SAME_TIME = 1e-6


def times_in(times: Floats, start: float, end: float) -> slice:
    """Those of the rising `times` in a stretch. One on a boundary belongs to what starts there."""
    first, last = np.searchsorted(times, [start - _ROUNDING, end - _ROUNDING]).tolist()
    return slice(first, max(first, last))


@dataclass(frozen=True)
class TimeAxis:
    """The span of a sound and the frames on it, in seconds, with every rule from times to frames.

    No rule costs more in a long recording than in a short one, unless it marks all the frames.
    """

    start_time: float
    end_time: float
    first_time: float
    time_step: float
    frame_count: int

    @property
    def times(self) -> Floats:
        return self.first_time + self.time_step * np.arange(self.frame_count)

    def frames_in(self, start: float, end: float) -> slice:
        """The frames of an interval, by the rule of `times_in`. There may be none."""
        return self._frames(start - _ROUNDING, end - _ROUNDING)

    def frames_between(self, start: float, end: float) -> slice:
        """The frames of a selection, which includes both its ends. There may be none."""
        return self._frames(start - _ROUNDING, end + _ROUNDING)

    def frames_near(self, start: float, end: float) -> slice:
        """`frames_between`; or else the one frame that is nearest to the middle."""
        frames = self.frames_between(start, end)
        if frames.stop > frames.start:
            return frames
        middle = self.nearest_frame((start + end) / 2)
        return slice(middle, middle + 1)

    def nearest_frame(self, time: float) -> int:
        return round(min(max((time - self.first_time) / self.time_step, 0), self.frame_count - 1))

    def covered(self, spans: Iterable[Sequence[Any]]) -> Booleans:
        """The `frames_between` of all spans. One too short to hold a frame covers the nearest."""
        covered, reach = np.zeros(self.frame_count, bool), self.time_step / 2
        for start, end, *_ in spans:
            frames = self.frames_between(start, end)
            if frames.start == frames.stop:
                frames = self.frames_between(start - reach, end + reach)
            covered[frames] = True
        return covered

    def span_of(self, first: int, last: int) -> tuple[float, float]:
        """The time that the frames from `first` up to `last` stand for."""
        start, end = (self.first_time + (int(n) - 0.5) * self.time_step for n in (first, last))
        return max(start, self.start_time), min(end, self.end_time)

    def spans_of(self, frames: Booleans | Integers) -> list[tuple[float, float]]:
        """One for each run among the frames, which are given as a mask or as rising numbers."""
        numbers = np.flatnonzero(frames) if frames.dtype == bool else frames
        groups = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
        return [self.span_of(group[0], group[-1] + 1) for group in groups if len(group)]

    def part(self, first: int, last: int) -> "TimeAxis":
        """The frames from `first` up to `last`, at their own times."""
        first_time = self.first_time + first * self.time_step
        return replace(self, first_time=float(first_time), frame_count=int(last - first))

    def has_frames_of(self, other: "TimeAxis") -> bool:
        """Whether both have the same frames."""
        apart = self.first_time - other.first_time
        drift = (self.time_step - other.time_step) * (self.frame_count - 1)
        same_count = self.frame_count == other.frame_count
        return same_count and max(abs(apart), abs(apart + drift)) <= _SAME_TIME

    def _frames(self, start: float, end: float) -> slice:
        places = (np.array([start, end]) - self.first_time) / self.time_step
        first, last = np.ceil(places).clip(0, self.frame_count).astype(int).tolist()
        return slice(first, max(first, last))


@dataclass(frozen=True)
class Track:
    """All that a Praat Pitch holds. Rows are frames, and column 0 is the chosen candidate."""

    axis: TimeAxis
    ceiling: float
    frequencies: Floats
    """In Hz: 0 is unvoiced and NaN an empty slot."""
    strengths: Floats
    intensities: Floats

    @property
    def f0(self) -> Floats:
        """The pitch of each frame, 0 where Praat calls it unvoiced."""
        chosen = self.frequencies[:, 0]
        return np.where((chosen > 0) & (chosen < self.ceiling), chosen, 0.0)


def correctable_track(
    axis: TimeAxis, frequencies: Floats, strengths: Floats, path: Integers, intensities: Floats
) -> Track:
    """Put the path's candidates first, and add what Praat's editor needs to change them.

    The editor can only swap in a candidate that exists. So each frame gets a 0 Hz candidate, its
    best few alternatives and, if voiced, its half and double, with the ceiling above them all.
    """
    shape = (len(path), _ALTERNATIVES + 4)
    all_frequencies, all_strengths = np.empty(shape), np.empty(shape)
    for rows in batches(len(path), 8192):
        all_frequencies[rows], all_strengths[rows] = _offer(
            frequencies[rows], strengths[rows], path[rows]
        )
    highest = 2 * all_frequencies[:, 0].max() or np.nanmax(all_frequencies) or 600.0
    # Strong alternatives are worth a taller axis; weak guesses in pauses are not.
    strong = (all_frequencies[:, :1] > 0) & (all_strengths >= 0.05)
    alternatives = all_frequencies[strong | (all_strengths > _SURE)]
    highest = max(highest, np.nanmax(alternatives, initial=0))
    ceiling = float(50 * np.ceil(_HEADROOM * highest / 50))
    _fit_under(all_frequencies, all_strengths, ceiling)
    return Track(axis, ceiling, all_frequencies, all_strengths, np.clip(intensities, 0, 1))


def _offer(frequencies: Floats, strengths: Floats, path: Integers) -> tuple[Floats, Floats]:
    """Columns: the chosen one, 0 Hz, half, double, then the alternatives."""
    rows = np.arange(len(path))
    # NumPy is slow to reduce short rows, unless the columns are contiguous.
    frequencies, strengths = np.asfortranarray(frequencies), np.asfortranarray(strengths)
    strengths = np.where(np.isnan(strengths) | np.isnan(frequencies), 0, strengths).clip(0, 1)
    chosen = frequencies[rows, path].astype(np.float64)
    voiced = chosen > 0
    pitch = np.where(voiced, chosen, np.nan)
    offered = np.full((len(path), _ALTERNATIVES + 4), np.nan)
    offered_strengths = np.zeros_like(offered)
    offered[:, 0], offered_strengths[:, 0] = chosen, strengths[rows, path]
    offered[voiced, 1] = 0
    offered_strengths[:, 1] = np.where(frequencies == 0, strengths, 0).max(axis=1)

    remaining = np.where(frequencies > 0, strengths, -1.0)
    weakest = _WEAKEST_ALTERNATIVE * remaining.max(axis=1).clip(0)
    weakest[offered_strengths[:, 1] > 0] = _LEAST_PROBABLE_ALTERNATIVE
    # An unvoiced frame keeps its best guess, however weak, for a click to pick.
    weakest[~voiced] = np.minimum(weakest, remaining.max(axis=1).clip(0))[~voiced]
    octaves = np.log2(np.where(frequencies > 0, frequencies, np.nan) / pitch[:, None])
    remaining[np.abs(octaves) < _SAME_PITCH / 4] = -1
    remaining[rows, path] = -1
    for column, shift in ((2, -1), (3, 1)):
        near = np.abs(octaves - shift) < _SAME_PITCH
        offered[:, column] = pitch * 2.0**shift
        offered_strengths[:, column] = np.where(near, strengths, 0).max(axis=1)
        remaining[near] = -1
    for column in range(4, 4 + _ALTERNATIVES):
        best = remaining.argmax(axis=1)
        worthwhile = remaining[rows, best] >= weakest
        offered[:, column] = np.where(worthwhile, frequencies[rows, best], np.nan)
        offered_strengths[:, column] = np.where(worthwhile, remaining[rows, best], 0)
        remaining[rows, best] = -1
    return offered, offered_strengths


def _fit_under(frequencies: Floats, strengths: Floats, ceiling: float) -> None:
    """Drop guesses that the editor cannot show, and give a frame without any a clickable one."""
    frequencies[frequencies >= ceiling] = np.nan
    bare = ~(frequencies > 0).any(axis=1)
    voiced = np.flatnonzero(frequencies[:, 0] > 0)
    guess = ceiling / 4
    if len(voiced):
        guess = np.interp(np.flatnonzero(bare), voiced, frequencies[voiced, 0])
    frequencies[bare, 1], strengths[bare, 1] = guess, 0
