"""The Suppression Comb as in section 4.4: eight combs on the plain spectrum, frame by frame."""

from dataclasses import dataclass

from praatpitch.methods import comb
from praatpitch.methods.published.combs import SHARED_SETTINGS, Peak, published_comb, require_peak
from praatpitch.methods.published.shared import Published


@dataclass(frozen=True, kw_only=True, repr=False)
class PublishedComb(Published, comb.Comb):
    ADJUSTABLE = (*SHARED_SETTINGS, "orders", "threshold", "frequency_exponent")

    maximum_frequency: float = 4000.0
    threshold: float = 0.001
    """From scripts/train/published_constants.py."""
    peak: Peak = "highest"
    sharpening: float = 0.0
    flattening: float = 0.0
    tooth_decay: float = 0.0
    octave_jump_cost: float = 0.0
    voiced_unvoiced_cost: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_peak(self.peak)


METHOD = published_comb(comb.METHOD, PublishedComb, comb.pitch_function)
