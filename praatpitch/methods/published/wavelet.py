"""Kadambe and Boudreaux-Bartels's section III: the time between maxima above α, at one scale."""

from dataclasses import dataclass, replace

import numpy as np

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats, sliding_maximum
from praatpitch.dsp.candidates import Candidates, Search
from praatpitch.dsp.frames import Excerpt
from praatpitch.methods import wavelet
from praatpitch.methods.method import check_between
from praatpitch.methods.published.shared import Published, Reader, no_path, pieces
from praatpitch.methods.wavelet import PAPER_LEVEL, Wavelet, dyadic_transform, local_maxima

PITCH_RANGE = (20.0, 500.0)
"""Section III."""


@dataclass(frozen=True, kw_only=True, repr=False)
class PublishedWavelet(Published, Wavelet):
    ADJUSTABLE = ("scale", "threshold", "window", "silence_threshold")

    window: float | None = 0.05
    """The segment whose "global maximum" counts. Left out, it is the whole recording."""
    silence_threshold: float = 0.1
    """A maximum below this share of the recording's largest is no closure.
    From scripts/train/published_constants.py."""
    number_of_scales: int = 1
    finer_scale: bool = False
    octave_jump_cost: float = 0.0
    voiced_unvoiced_cost: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_between(self, silence_threshold=(0, 1))


@dataclass(frozen=True)
class WaveletInputs:
    settings: PublishedWavelet
    polarity: int
    """1 if the sharpest changes go upwards, and else -1. It depends on the microphone."""
    largest: float
    """The transform's maximum in the whole recording."""


def transform(samples: Floats) -> Floats:
    """Equation 2 at the scale of 2⁴ samples."""
    return dyadic_transform(samples, range(PAPER_LEVEL, PAPER_LEVEL + 1))[0]


def prepare(recording: Recording, read: Reader, settings: PublishedWavelet) -> WaveletInputs:
    third_moment, largest = 0.0, {1: 0.0, -1: 0.0}
    for span in pieces(recording):
        scale = transform(read(*span)).astype(np.float64)
        third_moment += np.sum(scale**3)
        largest = {sign: (sign * scale).max(initial=most) for sign, most in largest.items()}
    polarity = 1 if third_moment >= 0 else -1
    return WaveletInputs(settings, polarity, float(largest[polarity]))


def closures(excerpt: Excerpt, prepared: WaveletInputs) -> Floats:
    """The times of the local maxima that reach α times the global maximum."""
    settings, scale = prepared.settings, prepared.polarity * transform(excerpt.samples)
    maxima = local_maxima(scale)
    largest: Floats | float = prepared.largest
    if settings.window is not None:
        reach = round(settings.window * excerpt.rate / 2)
        largest = sliding_maximum(scale, reach)[maxima.indices]
    least = np.maximum(settings.threshold * largest, settings.silence_threshold * prepared.largest)
    return maxima.places[scale[maxima.indices] >= least] / excerpt.rate


def find_candidates(excerpt: Excerpt, search: Search, prepared: WaveletInputs) -> Candidates:
    """A frame has the period between the two closures around it, if that is within the range."""
    times = closures(excerpt, prepared)
    periods = np.diff(times, prepend=-np.inf, append=np.inf)
    pitches = 1 / periods[np.searchsorted(times, excerpt.times, "right")]
    voiced = (search.floor <= pitches) & (pitches <= search.ceiling)
    unvoiced_score = np.full(len(voiced), search.voicing_threshold)
    return Candidates.of(np.where(voiced, pitches, np.nan), 1.0 * voiced, unvoiced_score)


METHOD = replace(
    wavelet.METHOD,
    settings=PublishedWavelet,
    fixed_range=PITCH_RANGE,
    prepare=prepare,  # type: ignore[arg-type]
    find_candidates=find_candidates,
    path_costs=no_path,
)
