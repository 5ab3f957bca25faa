"""Cutting a signal into frames, and their levels.

Rows are frames, and times are seconds from the first sample.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from praatpitch.dsp.arrays import Floats, sliding_maximum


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
    speech_level_at: Callable[[Floats], Floats] = np.ones_like
    """The same, but raised by a lone word: see `speech_levels`."""
    overall_level: float = 1
    """The level of speech in the whole recording."""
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


# How loud a recording is, from moment to moment and in its speech as a whole.

CELLS_PER_SECOND = 200
_PEAK_REACH = 2
_LOUD_REACH = 5 * CELLS_PER_SECOND
_LOUD_CELLS = CELLS_PER_SECOND // 2
_LOUD_SPACING = CELLS_PER_SECOND // 4
_SYLLABLE_CELLS = 16
_SYLLABLE_OVER_LOUD = 4.0
_DEEPEST_DROP = 5.0
QUIETEST_LEVEL = 1e-6
Ranking = Callable[[Floats, int], Floats]


def cell_extremes(samples: Floats, rate: int) -> Floats:
    """The highest sample, and the negated lowest, in each 5 ms."""
    starts = np.arange(0, len(samples), rate / CELLS_PER_SECOND).astype(np.int64)
    highest, lowest = np.maximum.reduceat(samples, starts), np.minimum.reduceat(samples, starts)
    return np.column_stack([highest, -lowest])


def peak_amplitudes(extremes: Floats) -> Floats:
    """Half the swing over 25 ms around each cell, which an offset does not change."""
    highest, lowest = sliding_maximum(extremes, _PEAK_REACH).T
    return (highest + lowest) / 2


def _ranked(values: Floats, rank: int) -> Floats:
    return np.partition(values, -1 - rank, axis=-1)[..., -1 - rank].copy()


def _ranked_or_syllable(peaks: Floats, rank: int) -> Floats:
    """As `_ranked`, unless a syllable stands far above that."""
    loudest = np.partition(peaks, -1 - rank, axis=-1)[..., -1 - rank :]
    syllable = _ranked(loudest, min(max(_SYLLABLE_CELLS, rank // 20), rank))
    return np.maximum(loudest[..., 0], syllable / _SYLLABLE_OVER_LOUD)


def local_loud_levels(peaks: Floats, level_of: Ranking = _ranked) -> Floats:
    """The amplitude exceeded for half a second within five seconds of each cell.

    A bang is too short to raise it, and a quieter speaker lowers it.
    """
    rank = min(_LOUD_CELLS, len(peaks) // 4)
    if len(peaks) <= _LOUD_REACH:
        return np.full(len(peaks), level_of(peaks, rank))
    windows = sliding_window_view(np.pad(peaks, _LOUD_REACH), 2 * _LOUD_REACH + 1)
    windows = windows[::_LOUD_SPACING]
    knots = np.concatenate([level_of(windows[rows], rank) for rows in batches(len(windows))])
    return np.interp(np.arange(len(peaks)) / _LOUD_SPACING, np.arange(len(knots)), knots)


def overall_level(peaks: Floats, level_of: Ranking = _ranked) -> float:
    """The amplitude of loud speech in the whole recording; always positive."""
    level = level_of(peaks, max(min(_LOUD_CELLS, len(peaks) // 4), len(peaks) // 20))
    # A short sound in digital silence leaves that rank at zero.
    return max(float(level or peaks.max() or 1), QUIETEST_LEVEL)


def loud_levels(peaks: Floats, overall: float, level_of: Ranking = _ranked) -> Floats:
    """`local_loud_levels`, which a long pause cannot take far below the `overall` level."""
    return np.maximum(local_loud_levels(peaks, level_of), overall / _DEEPEST_DROP)


def speech_levels(peaks: Floats, louder_elsewhere: float = 1) -> tuple[Floats, float]:
    """`loud_levels` and `overall_level`, for a method that can tell a word from a bang.

    A lone word is shorter than half a second, and the hum around it must not pass for the speech.
    """
    overall = overall_level(peaks, _ranked_or_syllable) * louder_elsewhere
    return loud_levels(peaks, overall, _ranked_or_syllable), overall
