"""Model-made labels of period doubling in real voices, from the waveform's likeness to itself."""

from dataclasses import replace

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from praatpitch.creak.features import RATE, TIME_STEP
from praatpitch.creak.stretches import DOUBLED
from praatpitch.dsp.arrays import Floats, runs, sliding_mean
from praatpitch.dsp.frames import padded_slice
from scripts.train.creak.clips import Clip

_FINE_RATE = 3 * RATE
_WINDOW = 3 * 240
_SHORTEST = 4
"""In frames."""
_GAIN, _LEAST_DIFFERENCE, _MOST_DIFFERENCE = 0.7, 0.02, 0.25
"""A frame alternates if it differs less from the next cycle but one than from the next."""


def with_alternation(clip: Clip, f0: Floats) -> Clip:
    """A copy in which the frames whose cycles alternate are marked as doubled."""
    samples = soxr.resample(clip.samples, RATE, _FINE_RATE)
    differences = np.ones((len(f0), 2))
    for frame in np.flatnonzero(f0 > 0):
        centre, period = round(clip.times[frame] * _FINE_RATE), _FINE_RATE / f0[frame]
        differences[frame] = [_difference(samples, centre, lag) for lag in (period, 2 * period)]
    one, two = sliding_mean(differences, 1).T
    alternating = (two < _GAIN * one) & (one > _LEAST_DIFFERENCE) & (two < _MOST_DIFFERENCE)
    marked = replace(clip.part(0, len(f0)), creak=np.where(alternating, np.nan, clip.creak))
    for first, last in runs(alternating).tolist():
        if last - first >= _SHORTEST:
            marked.mark(first * TIME_STEP, last * TIME_STEP, DOUBLED)
            marked.rate[first:last] = f0[first:last]
    return marked


def _difference(samples: Floats, centre: int, lag: float) -> float:
    """One less the best correlation within 4 % of the lag."""
    shortest, longest = round(0.96 * lag), round(1.04 * lag)
    first = centre - (_WINDOW + round(lag)) // 2
    span = padded_slice(samples, first, first + longest + _WINDOW)
    now, later = span[:_WINDOW], sliding_window_view(span[shortest:], _WINDOW)
    sizes = np.linalg.norm(later, axis=1) * np.linalg.norm(now) + 1e-12
    return float(1 - (later @ now / sizes).max())
