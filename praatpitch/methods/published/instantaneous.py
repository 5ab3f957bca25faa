"""Abe, Kobayashi and Imai's estimator with the constants of section 5.1: their "proposed2"."""

from dataclasses import dataclass, replace

import numpy as np

from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.candidates import Candidates, Search
from praatpitch.dsp.frames import Excerpt
from praatpitch.methods import instantaneous
from praatpitch.methods.instantaneous import Stft, enhance, instantaneous_frequencies
from praatpitch.methods.method import check_between
from praatpitch.methods.published.shared import (
    PITCH_RANGE,
    RATE,
    SHARED_SETTINGS,
    Published,
    contour_candidates,
    no_path,
    periods_in,
)


@dataclass(frozen=True, kw_only=True, repr=False)
class PublishedInstantaneous(Published, instantaneous.Instantaneous):
    ADJUSTABLE = (
        *SHARED_SETTINGS,
        *("minimum_frequency", "maximum_frequency", "alpha"),
        *("enhancement", "moment_width", "tolerated_spread"),
    )

    alpha: float = 5.0
    enhancement: bool = True
    baseline: float = 0.0
    window_periods: float = 0.0
    leap_cost: float | None = None
    voiced_unvoiced_cost: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_between(self, maximum_frequency=(500, RATE / 2))


def evaluation_function(
    amplitudes: Floats, frequencies: Floats, periods: Integers, alpha: float
) -> Floats:
    """v for each frame and period: equation 14 with 13, summed over the bins as they are."""
    seconds = (periods / RATE).astype(np.float32)
    angles = (2 * np.pi * frequencies)[:, :, None] * seconds
    # Holding λT at π gives the 0 that equation 13 has below it.
    cosines = np.cos(np.maximum(angles, np.float32(np.pi), out=angles), out=angles)
    sums = (amplitudes[:, None] @ cosines)[:, 0] + amplitudes.sum(axis=1, keepdims=True)
    return 10 ** (-alpha * seconds) * sums / 2


def find_candidates(
    excerpt: Excerpt, search: Search, settings: PublishedInstantaneous
) -> Candidates:
    stft, samples = Stft(RATE, settings.window_length), excerpt.samples
    if settings.enhancement:
        width, spread = settings.moment_width, settings.tolerated_spread
        samples = enhance(samples, stft, settings.frame_interval, width, spread, all_bins=True)
    bins, periods = stft.bins, periods_in(search)
    band = (settings.minimum_frequency <= bins) & (bins <= settings.maximum_frequency)

    def evaluate(times: Floats) -> Floats:
        spectrum, frequencies = instantaneous_frequencies(samples, times, stft)
        amplitudes = np.abs(spectrum[:, band])
        return evaluation_function(amplitudes, frequencies[:, band], periods, settings.alpha)

    return contour_candidates(evaluate, periods, excerpt, search, settings)


METHOD = replace(
    instantaneous.METHOD,
    settings=PublishedInstantaneous,
    fixed_range=PITCH_RANGE,
    sampling_frequency=lambda search, settings: RATE,
    find_candidates=find_candidates,
    path_costs=no_path,
)
