"""Measures on the recurrence plot (equations 9 to 13), with embedding dimension 1."""

import numpy as np

from praatpitch.dsp.arrays import Floats, Integers


def recurrence_rate(frames: Floats, radius: Floats) -> Floats:
    """Equation 11: the share of each frame's pairs of samples that lie within its `radius`."""
    count, length = frames.shape
    ordered = np.sort(frames, axis=1).astype(np.float64) / radius[:, None]
    # With the frames set apart on one line, one search counts each sample's upper neighbours.
    line = (ordered + (np.ptp(ordered) + 2) * np.arange(count)[:, None]).ravel()
    above = np.searchsorted(line, line + 1) - np.arange(1, line.size + 1)
    return (2 * above.reshape(count, length).sum(axis=1) + length) / length**2


def diagonals(frames: Floats, radius: Floats, lags: Integers, stride: int) -> tuple[Floats, Floats]:
    """For each frame and lag, the share of recurrent points on that diagonal (equation 12), and
    the mean of the squared distances on it (equation 9) in radii.

    Every `stride`th point of a diagonal is looked at.
    """
    samples = np.ascontiguousarray((frames / radius[:, None]).T, np.float32)
    shares, distances = np.empty((2, len(lags), len(frames)), np.float32)
    for row, lag in enumerate(lags):
        skip = (len(samples) - lag - 1) % stride // 2
        squares = samples[skip:-lag:stride] - samples[skip + lag :: stride]
        squares *= squares
        mean = np.full(len(squares), 1 / len(squares), np.float32)
        distances[row] = mean @ squares
        shares[row] = mean @ np.less(squares, 1, out=squares, casting="unsafe")
    return shares.T, distances.T
