"""Array types, and sliding statistics along the first axis."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Integers = NDArray[np.integer[Any]]
Booleans = NDArray[np.bool_]


def sliding_minimum(values: Floats, reach: int) -> Floats:
    """The minimum over `reach` rows before and after each row."""
    return _sliding_extreme(values, reach, np.minimum)


def sliding_maximum(values: Floats, reach: int) -> Floats:
    """The maximum over `reach` rows before and after each row."""
    return _sliding_extreme(values, reach, np.maximum)


def _sliding_extreme(values: Floats, reach: int, pick: np.ufunc) -> Floats:
    reach = min(reach, len(values) - 1)
    if reach < 1:
        return values
    # Repeating the end rows changes no extreme. Each pass then doubles the rows that are covered.
    values = np.concatenate([values[:1].repeat(reach, 0), values, values[-1:].repeat(reach, 0)])
    covered = 1
    while covered < 2 * reach + 1:
        step = min(covered, 2 * reach + 1 - covered)
        values, covered = pick(values[step:], values[:-step]), covered + step
    return values


def sliding_mean(values: Floats, reach: int) -> Floats:
    """The mean over `reach` rows before and after each row, as far as there are rows."""
    totals = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, dtype=np.float64, out=totals[1:])
    rows = np.arange(len(values))
    first, last = np.maximum(rows - reach, 0), np.minimum(rows + reach + 1, len(values))
    counts = (last - first).reshape(-1, *[1] * (values.ndim - 1))
    return ((totals[last] - totals[first]) / counts).astype(values.dtype)


def logistic(log_odds: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(0.5 * log_odds)


def runs(mask: Booleans) -> Integers:
    """One row (first, past the last) for each stretch where `mask` holds."""
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
