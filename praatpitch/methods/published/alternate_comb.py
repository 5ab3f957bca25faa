"""The Alternate Comb as in section 4.3: one comb on the plain spectrum, frame by frame."""

from dataclasses import dataclass

from praatpitch.methods import alternate_comb
from praatpitch.methods.published.combs import SHARED_SETTINGS, Peak, published_comb, require_peak
from praatpitch.methods.published.shared import Published


@dataclass(frozen=True, kw_only=True, repr=False)
class PublishedAlternateComb(Published, alternate_comb.AlternateComb):
    ADJUSTABLE = (*SHARED_SETTINGS, "teeth", "ad", "a2", "a3")

    maximum_frequency: float = 4000.0
    ad: float = 0.1
    a2: float = 0.4
    a3: float = 0.6
    """`ad`, `a2` and `a3` are from scripts/train/published_constants.py."""
    peak: Peak = "highest"
    sharpening: float = 0.0
    flattening: float = 0.0
    octave_jump_cost: float = 0.0
    voiced_unvoiced_cost: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_peak(self.peak)


METHOD = published_comb(
    alternate_comb.METHOD, PublishedAlternateComb, alternate_comb.pitch_function
)
