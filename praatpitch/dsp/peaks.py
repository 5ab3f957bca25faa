"""From a score for each point of a pitch grid to the few best pitches."""

import numpy as np

from praatpitch.dsp.arrays import Floats


def pitch_grid(floor: float, ceiling: float, bins_per_octave: int) -> Floats:
    """Log-spaced pitches that pass both ends, so that a peak at an end is still a peak."""
    bins = int(np.ceil(np.log2(ceiling / floor) * bins_per_octave))
    return floor * 2.0 ** (np.arange(-1, bins + 2) / bins_per_octave)


def parabola_top(left: Floats, middle: Floats, right: Floats) -> tuple[Floats, Floats]:
    """The offset (in steps) and height of the top of a parabola through three points."""
    curvature = left - 2 * middle + right
    offset = np.clip(0.5 * (left - right) / np.where(curvature < 0, curvature, -np.inf), -1, 1)
    return offset, middle - 0.25 * (left - right) * offset


def highest_peaks(scores: Floats, grid: Floats, count: int) -> tuple[Floats, Floats]:
    """The place on `grid` and the height of each row's `count` highest local maxima.

    Both are interpolated between grid points, highest first, and NaN where a row has fewer.
    """
    inner = scores[:, 1:-1]
    remaining = np.where((inner > scores[:, :-2]) & (inner >= scores[:, 2:]), inner, -np.inf)
    rows = np.arange(len(scores))
    columns = np.empty((len(scores), count), np.int64)
    found = np.empty((len(scores), count), bool)
    for rank in range(count):
        best = remaining.argmax(axis=1)
        columns[:, rank], found[:, rank] = best + 1, remaining[rows, best] > -np.inf
        remaining[rows, best] = -np.inf
    offsets, heights = parabola_top(*(scores[rows[:, None], columns + d] for d in (-1, 0, 1)))
    places = np.interp(columns + offsets, np.arange(len(grid)), grid)
    return np.where(found, places, np.nan), np.where(found, heights, np.nan)
