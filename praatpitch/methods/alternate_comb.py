"""`alternate-comb`: the Alternate Comb of Liénard, Barras and Signol (section 4.3)."""

from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from praatpitch.dsp.arrays import Floats
from praatpitch.errors import require
from praatpitch.methods import published_settings
from praatpitch.methods.method import check_between
from praatpitch.methods.spectral_combs import (
    Band,
    CombSettings,
    comb_method,
    intermediate_teeth,
    pitch_function_peaks,
    uniform_comb,
)

VOICING_WEIGHTS = (17.52, 2.17, 3.99, 1.23, -1.16)
"""Of the logistic regression for voicing. From scripts/train/spectral_constants.py."""


@dataclass(frozen=True, kw_only=True)
class AlternateComb(CombSettings):
    """Settings of the `alternate-comb` method. docs/methods/alternate-comb.md explains each.

    scripts/train/spectral_constants.py fits `ad`, `a2` and `a3`.
    """

    teeth: int = 10
    a2: float = 0.4
    a3: float = 0.4
    ad: float = 0.35

    @classmethod
    def as_published(cls, **changes: Any) -> "AlternateComb":
        """The Alternate Comb as in its paper: on the plain spectrum, and frame by frame.

        Any `changes` are to the paper's own settings. docs/methods/alternate-comb.md lists them,
        with what the paper leaves open and the range that is searched if none is given.
        """
        return published_settings("alternate-comb", changes)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_between(self, teeth=(1, 400), a2=(0, 2), a3=(0, 2), ad=(0, 2))
        require(self.teeth == int(self.teeth), f"teeth must be a whole number, not {self.teeth!r}")


@lru_cache(maxsize=2)
def alternate_comb(band: Band, settings: AlternateComb) -> Floats:
    """Limited, decreasing teeth against subharmonics, and negative ones against harmonics."""
    teeth, decay = settings.teeth, settings.ad
    return (
        uniform_comb(band, teeth, decay)
        - settings.a2 * intermediate_teeth(band, 2, teeth, decay)
        - settings.a3 * intermediate_teeth(band, 3, teeth, decay)
    )


def pitch_function(spectrum: Floats, band: Band, settings: AlternateComb) -> Floats:
    return spectrum @ alternate_comb(band, settings)


find_evidence = partial(pitch_function_peaks, pitch_function=pitch_function)
METHOD = comb_method(
    "alternate-comb", "Alternate Comb", AlternateComb, find_evidence, VOICING_WEIGHTS
)
