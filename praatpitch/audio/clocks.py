"""The two clocks of a video or a call.

The container gives each piece of sound a time stamp, and players and ELAN follow those. A WAV file
that is extracted from it has only the samples, one after another. The two part where sound is
missing, as in a dropout, and where the sound starts after the picture.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from praatpitch.audio.recording import BLOCK_SAMPLES, reblocked
from praatpitch.dsp.arrays import Floats

LEAST_DIFFERENCE = 0.03
"""In seconds. Clocks that never differ by this much are taken to agree."""
_LEAST_STEP = 0.015
_JITTER_SECONDS = 1.0
"""Recorders stamp a piece when it arrives, so a stamp counts only if its neighbours bear it out."""


@dataclass(frozen=True)
class Shifts:
    """How far the container's clock is ahead of the samples' own. Empty if the two agree."""

    starts: tuple[float, ...] = ()
    """On the samples' clock, in seconds."""
    leads: tuple[float, ...] = ()
    """From each start on."""

    def __bool__(self) -> bool:
        return bool(self.starts)

    @property
    def largest(self) -> float:
        return max(map(abs, self.leads), default=0.0)

    def container_times(self, times: Floats) -> Floats:
        return times + np.r_[0.0, self.leads][np.searchsorted(self.starts, times, "right")]

    def applied(self, blocks: Iterable[Floats], rate: float) -> Iterator[Floats]:
        """The samples on the container's clock: with silence in gaps, and without overlaps."""
        return reblocked(self._pieces(blocks, rate))

    def _pieces(self, blocks: Iterable[Floats], rate: float) -> Iterator[Floats]:
        starts, leads = (np.rint(np.r_[0, v] * rate).astype(int) for v in (self.starts, self.leads))
        read = written = 0
        for block in blocks:
            cuts = starts[(starts > read) & (starts < read + block.shape[1])] - read
            for piece in np.split(block, cuts, axis=1):
                place = read + int(leads[np.searchsorted(starts, read, "right") - 1])
                for first in range(written, place, BLOCK_SAMPLES):
                    yield np.zeros((len(block), min(BLOCK_SAMPLES, place - first)))
                yield piece[:, max(written - place, 0) :]
                read, written = read + piece.shape[1], max(written, place + piece.shape[1])


def find_shifts(stamps: Floats, durations: Floats, late_start: float) -> Shifts:
    """From the time stamp and the length of each decoded frame.

    Only changes count. The first stamp also holds the codec's delay, which is no gap.
    """
    if not len(stamps):
        return Shifts()
    times = np.cumsum(durations) - durations
    leads = _running_median(stamps - times, round(_JITTER_SECONDS / 2 / durations.mean()))
    leads += late_start - leads[0]
    starts, steps = ([0.0], [late_start]) if late_start else ([], [])
    reached = late_start
    for time, lead in zip(times.tolist(), leads.tolist(), strict=True):
        if abs(lead - reached) >= _LEAST_STEP:
            starts.append(time)
            steps.append(reached := lead)
    shifts = Shifts(tuple(starts), tuple(steps))
    return shifts if shifts.largest >= LEAST_DIFFERENCE else Shifts()


def _running_median(values: Floats, reach: int) -> Floats:
    """It leaves a step where it is. Past the ends stands the median of the few values there."""
    reach, few = min(reach, 50), max(min(reach // 3, 50), 1)
    ends = np.median(values[:few]), np.median(values[-few:])
    windows = sliding_window_view(np.pad(values, reach, constant_values=ends), 2 * reach + 1)
    parts = np.array_split(windows, len(values) // 10_000 + 1)
    return np.concatenate([np.median(part, axis=1) for part in parts])


def describe_shifts(of_tracks: Iterable[Shifts]) -> str:
    shifts = max(of_tracks, key=lambda each: each.largest)
    if shifts.starts == (0,):
        return f"its sound starts {shifts.largest:.2f} s late"
    first = next(start for start in shifts.starts if start)
    return f"its sound has gaps from {first:.1f} s on"
