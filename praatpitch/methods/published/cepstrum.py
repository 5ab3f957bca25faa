"""Abe, Kobayashi and Imai's baseline (5.1): "cepstrum+DP", or "cepstrum" without `continuity`."""

from dataclasses import dataclass, replace

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import Candidates, Search
from praatpitch.dsp.frames import Excerpt
from praatpitch.dsp.spectra import spectra
from praatpitch.methods import cepstrum
from praatpitch.methods.instantaneous import Stft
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
class PublishedCepstrum(Published, cepstrum.Cepstrum):
    ADJUSTABLE = SHARED_SETTINGS

    window_length: float = 0.04
    dynamic_range: float = 200.0
    """It only keeps the logarithm of digital silence finite."""
    window_periods: float = 0.0
    leap_cost: float | None = None
    voiced_unvoiced_cost: float = 0.0


def find_candidates(excerpt: Excerpt, search: Search, settings: PublishedCepstrum) -> Candidates:
    stft = Stft(RATE, settings.window_length)
    size = stft.fft_size
    # The second half of a real cepstrum mirrors the first.
    periods = np.unique(periods_in(search).clip(max=size // 2))

    def real_cepstra(times: Floats) -> Floats:
        amplitudes = np.abs(spectra(excerpt.samples, RATE, times, stft.window, size))
        logarithms = cepstrum.log_spectrum(amplitudes, settings.dynamic_range)
        return np.fft.irfft(logarithms, size)[:, periods]

    return contour_candidates(real_cepstra, periods, excerpt, search, settings)


METHOD = replace(
    cepstrum.METHOD,
    settings=PublishedCepstrum,
    fixed_range=PITCH_RANGE,
    sampling_frequency=lambda search, settings: RATE,
    find_candidates=find_candidates,
    path_costs=no_path,
)
