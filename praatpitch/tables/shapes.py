"""The shape of an interval's contour in a few numbers.

Each function takes one value in semitones a frame, NaN where unvoiced, and describes the stretch
from the first voiced frame to the last. It gives NaN if there are too few voiced frames.
"""

import numpy as np

from praatpitch.dsp.arrays import Floats


def slope(values: Floats, time_step: float) -> float:
    """Per second, of the least-squares line through the voiced frames."""
    voiced = np.flatnonzero(~np.isnan(values))
    if len(voiced) < 2:
        return np.nan
    times = (voiced - voiced.mean()) * time_step
    return float(times @ values[voiced] / (times @ times))


def dct_coefficients(values: Floats, count: int) -> Floats:
    """The DCT-II, divided by the length so that the first is the mean. Gaps are bridged."""
    voiced = np.flatnonzero(~np.isnan(values))
    if len(voiced) < count:
        return np.full(count, np.nan)
    bridged = np.interp(np.arange(voiced[0], voiced[-1] + 1), voiced, values[voiced])
    phases = np.pi * (np.arange(len(bridged)) + 0.5) / len(bridged)
    return np.cos(np.outer(np.arange(count), phases)) @ bridged / len(bridged)


def legendre_coefficients(values: Floats, count: int) -> Floats:
    """The least-squares fit to the voiced frames, with time running from -1 to 1."""
    voiced = np.flatnonzero(~np.isnan(values))
    if len(voiced) < count:
        return np.full(count, np.nan)
    positions = 2 * (voiced - voiced[0]) / max(voiced[-1] - voiced[0], 1) - 1
    basis = np.polynomial.legendre.legvander(positions, count - 1)
    return np.linalg.lstsq(basis, values[voiced])[0]
