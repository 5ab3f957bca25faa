"""The shape of an interval's contour in a few numbers.

Each function takes one value in semitones a frame, NaN where unvoiced, and describes the stretch
from the first voiced frame to the last. It gives NaN if there are too few voiced frames.
"""

import numpy as np

from praatpitch.dsp.arrays import Floats

_LEVEL = 1e-6
"""In semitones. It puts the centre of a contour that is quite level in the middle."""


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


def steepest_change(values: Floats, time_step: float, duration: float) -> float:
    """Per second, over so many seconds between voiced frames; negative for a fall."""
    if len(values) < 2:
        return np.nan
    frames, reach = np.arange(len(values)), round(duration / time_step, 6)
    changes = np.interp(frames + reach, frames, values, right=np.nan) - values
    changes = changes[~np.isnan(changes)]
    return float(changes[np.abs(changes).argmax()] / duration) if len(changes) else np.nan


def centre_of_gravity(values: Floats, times: Floats) -> float:
    """The mean of the `times`, each weighted by its height above the lowest value."""
    voiced = ~np.isnan(values)
    if not voiced.any():
        return np.nan
    heights = values[voiced] - values[voiced].min()
    return float(np.average(times[voiced], weights=heights + _LEVEL))
