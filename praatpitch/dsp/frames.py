"""Cutting a signal into frames. Rows are frames; times are seconds from the first sample."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from praatpitch.dsp.arrays import Floats


@dataclass(frozen=True)
class Excerpt:
    """A stretch of a recording and the frames wanted from it: all that a method gets to see."""

    samples: Floats
    """Mono, float32, within about -1 to 1 whatever the recording level."""
    rate: int
    times: Floats
    """The centre of each frame."""
    time_step: float
    peaks: Floats
    """The largest amplitude around each frame."""
    loud_level_at: Callable[[Floats], Floats]
    """The amplitude of loud speech in the seconds around any times; always positive."""
    overall_level: float = 1
    """That of loud speech in the whole recording."""
    loudest_time: float = 0
    """When the whole recording is loudest, which may be outside the excerpt."""
    offset: int = 0
    """Whole seconds from the start of the recording: a grid counted from `samples[0]`, with a
    step that divides a second, is therefore the same in every excerpt."""

    @property
    def loud_level(self) -> Floats:
        return self.loud_level_at(self.times)

    @property
    def loudness(self) -> Floats:
        """About 1 in loud vowels and near 0 in pauses."""
        return self.peaks / self.loud_level


def cut_frames(samples: Floats, rate: float, times: Floats, length: int) -> Floats:
    """Frames of `length` samples whose sample `length // 2` lies at `times`; zeros outside."""
    starts = np.rint(times * rate).astype(np.int64) - length // 2
    if len(starts) == 0:
        return np.zeros((0, length), samples.dtype)
    first, last = int(starts.min()), int(starts.max()) + length
    return sliding_window_view(padded_slice(samples, first, last), length)[starts - first]


def padded_slice(samples: Floats, first: int, last: int) -> Floats:
    """`samples[first:last]`, with zeros where that reaches outside."""
    if first >= 0 and last <= len(samples):
        return samples[first:last]
    padded = np.zeros(last - first, samples.dtype)
    inside = samples[max(first, 0) : max(last, 0)]
    padded[max(-first, 0) : max(-first, 0) + len(inside)] = inside
    return padded


def batches(count: int, size: int = 256) -> Iterator[slice]:
    """Slices over `count` frames, small enough for the work on them to stay in the cache."""
    for first in range(0, count, size):
        yield slice(first, min(first + size, count))
