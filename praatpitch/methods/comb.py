"""`comb`: the Suppression Comb of Liénard, Barras and Signol (section 4.4)."""

from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.errors import require
from praatpitch.methods import published_settings
from praatpitch.methods.method import check_between
from praatpitch.methods.spectral_combs import (
    Band,
    CombSettings,
    alternate_teeth_comb,
    comb_method,
    missing_teeth_comb,
    pitch_function_peaks,
)

VOICING_WEIGHTS = (17.54, 2.62, 4.15, 0.87, -1.92)
"""Of the logistic regression for voicing. From scripts/train/spectral_constants.py."""
_PRIMES = (2, 3, 5, 7, 11, 13)
_REFERENCE_PITCH = 100.0
"""Where the weight in frequency is 1."""


@dataclass(frozen=True, kw_only=True)
class Comb(CombSettings):
    """Settings of the `comb` method. docs/methods/comb.md explains each.

    scripts/train/spectral_constants.py fits `threshold` and `tooth_decay`.
    """

    orders: tuple[int, ...] = (2, 3, 5, 7)
    threshold: float = 0.01
    frequency_exponent: float = 0.5
    tooth_decay: float = 0.15

    @classmethod
    def as_published(cls, **changes: Any) -> "Comb":
        """The Suppression Comb as in its paper: on the plain spectrum, and frame by frame.

        Any `changes` are to the paper's own settings. docs/methods/comb.md lists them,
        with what the paper leaves open and the range that is searched if none is given.
        """
        return published_settings("comb", changes)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_between(self, threshold=(1e-4, 1), frequency_exponent=(0, 4), tooth_decay=(0, 2))
        require(
            isinstance(self.orders, tuple | list)
            and 0 < len(self.orders) == sum(prime in self.orders for prime in _PRIMES),
            f"orders must be one or more of {_PRIMES}, each once, not {self.orders!r}",
        )
        object.__setattr__(self, "orders", tuple(map(int, self.orders)))


@lru_cache(maxsize=2)
def irregular_combs(band: Band, orders: tuple[int, ...], decay: float) -> Floats:
    """The Missing Teeth and the Alternate Teeth Comb of each order, side by side."""
    kinds = (missing_teeth_comb, alternate_teeth_comb)
    return np.hstack([kind(band, order, decay) for kind in kinds for order in orders])


def suppression_functions(spectrum: Floats, band: Band, settings: Comb) -> Floats:
    """SH2, SH3, ..., then H2, H3, ..., as (frames, functions, comb frequencies)."""
    functions = spectrum @ irregular_combs(band, settings.orders, settings.tooth_decay)
    return functions.reshape(len(spectrum), 2 * len(settings.orders), -1)


def pitch_function(spectrum: Floats, band: Band, settings: Comb) -> Floats:
    """The product of the thresholded suppression functions, times √f.

    Its root is taken, which moves no peak and gives it the scale of one of its factors.
    """
    functions = suppression_functions(spectrum, band, settings)
    root = 1 / functions.shape[1]
    np.maximum(functions, settings.threshold, out=functions)
    # In two halves, whose products cannot underflow.
    missing, alternate = (half.prod(axis=1) ** root for half in np.split(functions, 2, axis=1))
    weight = (band.pitches / _REFERENCE_PITCH) ** (settings.frequency_exponent * root)
    return missing * alternate * weight.astype(np.float32)


find_evidence = partial(pitch_function_peaks, pitch_function=pitch_function)
METHOD = comb_method("comb", "Suppression Comb", Comb, find_evidence, VOICING_WEIGHTS)
