"""The settings of `safe`."""

import os
from dataclasses import dataclass
from typing import Any

from praatpitch.errors import require
from praatpitch.methods import published_settings
from praatpitch.methods.method import check_between, is_span

HIGHEST_BAND_EDGE = 7000.0


@dataclass(frozen=True, kw_only=True)
class Safe:
    """Settings of the `safe` method, in Hz and seconds.

    scripts/train/constants.py fits the two priors, `subharmonic_cost` and the costs of the path.
    """

    model: str | os.PathLike[str] | None = None
    """A file from `train_safe`, in place of the shipped model."""
    noise: tuple[float, float] | None = None
    """The start and end time of a stretch without speech. Left out, the noise is estimated."""
    noise_edges: float = 0.0
    """If positive, the noise is this much of the start and of the end, as in the paper."""
    bands: tuple[tuple[float, float], ...] = ((0.0, 1000.0), (1000.0, 2000.0), (2000.0, 3000.0))
    """Only peaks within these count."""
    frame_length: float = 0.04
    """Lengthened where it would hold fewer than `periods_per_frame` periods of the floor."""
    periods_per_frame: float = 2.5
    resolution: float = 1.0
    short_smoothing: float = 50.0
    long_smoothing: float = 400.0
    prominence: float = 0.33
    prior_exponent: float = 0.02
    """A pitch f has a prior in proportion to f to this power. The paper has 0."""
    subharmonic_cost: float = 0.4
    """The share that a pitch loses if a multiple of it fits all its peaks. The paper has 0."""
    speaker_weight: float = 0.5
    """How far noisy frames lean to the pitches that are usual nearby. The paper has 0."""
    octave_jump_cost: float = 1.0
    voiced_unvoiced_cost: float = 0.4

    @classmethod
    def as_published(cls, **changes: Any) -> "Safe":
        """SAFE as in its paper: the noise from the recording's ends, and a uniform prior.

        Any `changes` are to the paper's own settings. docs/methods/safe.md lists them,
        with what the paper leaves open and the range that is searched if none is given.
        """
        return published_settings("safe", changes)

    def __post_init__(self) -> None:
        check_between(
            self,
            noise_edges=(0, 60),
            frame_length=(0.01, 0.2),
            periods_per_frame=(0, 5),
            resolution=(0.25, 10),
            short_smoothing=(0, 500),
            long_smoothing=(50, 3000),
            prominence=(-3, 3),
            prior_exponent=(0, 2),
            subharmonic_cost=(0, 1),
            speaker_weight=(0, 2),
            octave_jump_cost=(0, 10),
            voiced_unvoiced_cost=(0, 10),
        )
        require(
            self.model is None or isinstance(self.model, str | os.PathLike),
            f"model must be the path of a file from train_safe, not {self.model!r}",
        )
        require(
            self.noise is None or is_span(self.noise),
            f"noise must be a start time and a later end time, not {self.noise!r}",
        )
        require(not (self.noise and self.noise_edges), "give noise or noise_edges, not both")
        require(
            are_bands(self.bands),
            f"bands must be pairs of a lower and a higher frequency between 0 and "
            f"{HIGHEST_BAND_EDGE:g} Hz, in rising order and without overlap, not {self.bands!r}",
        )


def are_bands(value: object) -> bool:
    if not (isinstance(value, tuple | list) and value and all(map(is_span, value))):
        return False
    edges = [0, *(edge for band in value for edge in band), HIGHEST_BAND_EDGE]
    return edges == sorted(edges)
