"""`cepstrum`: the baseline of Abe, Kobayashi and Imai (5.1), with or without their path."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import Evidence, Search
from praatpitch.dsp.frames import Excerpt
from praatpitch.dsp.spectra import spectra
from praatpitch.methods import published_settings
from praatpitch.methods.continuity import (
    CONTEXT,
    ContinuitySettings,
    Evaluation,
    Lags,
    period_peaks,
)
from praatpitch.methods.instantaneous import Stft
from praatpitch.methods.method import Method, check_between
from praatpitch.methods.waveform_features import TINY, VOICING_THRESHOLD, voiced_candidates

VOICING_WEIGHTS = (9.25, 4.18, 4.16, 0.5, 1.92)
"""Of the logistic regression for voicing. From scripts/train/spectral_constants.py."""
_FADE = 0.3


@dataclass(frozen=True, kw_only=True)
class Cepstrum(ContinuitySettings):
    """Settings of the `cepstrum` method. docs/methods/cepstrum.md explains each.

    scripts/train/spectral_constants.py fits `window_length` and `dynamic_range`.
    """

    window_length: float = 0.06
    dynamic_range: float = 40.0

    @classmethod
    def as_published(cls, **changes: Any) -> "Cepstrum":
        """The cepstrum of Abe, Kobayashi and Imai, with their dynamic programming.

        Any `changes` are to the paper's own settings. docs/methods/cepstrum.md lists them,
        with what the paper leaves open and the range that is searched if none is given.
        """
        return published_settings("cepstrum", changes)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_between(self, dynamic_range=(10, 200))


def log_spectrum(amplitudes: Floats, dynamic_range: float) -> Floats:
    """Relative to the frame's highest peak, and no more than `dynamic_range` dB below it."""
    relative = amplitudes / (amplitudes.max(axis=1, keepdims=True) + TINY)
    return np.log(np.maximum(relative, 10 ** (-dynamic_range / 20)))


@lru_cache(maxsize=2)
def inverse_transform(stft: Stft, lags: Lags, top: float) -> Floats:
    """The cosine transform of the band below `top`, at quefrencies between samples too.

    The band fades out and the mean is taken off, since an edge would ring and shift the peak.
    """
    bins = stft.bins[stft.bins <= top]
    weights = np.sin(np.pi / 2 * np.minimum((1 - bins / top) / _FADE, 1)) ** 2
    weights[0] /= 2
    weights /= weights.sum()
    cosines = np.cos(2 * np.pi * np.outer(bins, lags.periods))
    return (weights[:, None] * (cosines - weights @ cosines)).astype(np.float32)


def cepstra(samples: Floats, rate: int, search: Search, settings: Cepstrum) -> Evaluation:
    """The real cepstrum of each frame. It does not depend on the level, so all weigh the same."""
    stft, lags = Stft(rate, settings.window(search)), Lags.of(search, settings)
    matrix = inverse_transform(stft, lags, settings.top(search))

    def evaluate(times: Floats) -> tuple[Floats, Floats]:
        spectrum = spectra(samples, rate, times, stft.window, stft.fft_size)
        logarithms = log_spectrum(np.abs(spectrum[:, : len(matrix)]), settings.dynamic_range)
        return logarithms @ matrix, np.ones(len(times), np.float32)

    return evaluate


def find_evidence(excerpt: Excerpt, search: Search, settings: Cepstrum) -> Evidence:
    evaluation = cepstra(excerpt.samples, excerpt.rate, search, settings)
    return period_peaks(evaluation, excerpt, search, settings)


METHOD = Method(
    name="cepstrum",
    summary="The cepstrum's highest peak, on a continuous path",
    settings=Cepstrum,
    voicing_threshold=VOICING_THRESHOLD,
    sampling_frequency=lambda search, settings: settings.sampling_frequency(search),
    context=CONTEXT,
    find_candidates=lambda excerpt, search, settings: voiced_candidates(
        find_evidence(excerpt, search, settings), VOICING_WEIGHTS, search
    ),
    path_costs=Cepstrum.path_costs,
)
