"""Liénard, Barras and Signol, "Using sets of combs to control pitch estimation errors".

A comb is a matrix with a row for each bin of the spectrum and a column for each comb frequency,
so the pitch function of section 2, a scalar product for each frequency, is `spectrum @ comb`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import Evidence, Search, highest_peaks, parabola_top, pitch_grid
from praatpitch.dsp.frames import Excerpt, batches
from praatpitch.dsp.path import PathCosts
from praatpitch.dsp.spectra import cosine_window, spectra
from praatpitch.methods.method import Method, check_between
from praatpitch.methods.waveform_features import (
    CANDIDATES,
    FEATURE_CONTEXT,
    TINY,
    VOICING_THRESHOLD,
    peak_evidence,
    voiced_candidates,
)

_BINS_PER_OCTAVE = 48
_NEAREST_BINS = (-1, 0, 1, 2)
_FEWEST_PERIODS = 2.5
_FEWEST_HARMONICS = 2.5
_FADE = 0.25
"""The share of the band over which it fades out, so that no tooth drops off an edge."""
_ENVELOPE_REACH = 6
"""In units of one over the window's length: three times that of a spectral peak."""
_LOWEST_ENVELOPE = 0.1
"""As a share of its mean, so that flattening does not lift an empty band."""


@dataclass(frozen=True, kw_only=True)
class CombSettings:
    """What the two combs share: the spectrum, and the costs of the path.

    scripts/train/spectral_constants.py fits all but the window.
    """

    window_length: float = 0.05
    maximum_frequency: float = 1500.0
    sharpening: float = 1.0
    flattening: float = 0.6
    octave_jump_cost: float = 0.5
    voiced_unvoiced_cost: float = 0.5

    def __post_init__(self) -> None:
        check_between(
            self,
            window_length=(0.01, 0.2),
            maximum_frequency=(500, 8000),
            sharpening=(0, 1),
            flattening=(0, 1),
            octave_jump_cost=(0, 10),
            voiced_unvoiced_cost=(0, 10),
        )


@dataclass(frozen=True)
class Band:
    """The spectrum that a comb is laid on, and the comb frequencies to try."""

    rate: int
    window_size: int
    top: float
    """Bmax, in Hz."""
    floor: float
    ceiling: float

    @classmethod
    def of(cls, search: Search, settings: CombSettings) -> "Band":
        top = max(settings.maximum_frequency, _FEWEST_HARMONICS * search.ceiling)
        rate = 2000 * max(math.ceil(top / 900), 3)
        seconds = max(settings.window_length, _FEWEST_PERIODS / search.floor)
        return cls(rate, round(seconds * rate), top, search.floor, search.ceiling)

    @property
    def fft_size(self) -> int:
        """Padded, so that the bins follow the shape of a peak."""
        return 128 * math.ceil(2 * self.window_size / 128)

    @property
    def bins(self) -> Floats:
        return np.arange(0, self.top, self.rate / self.fft_size)

    @property
    def last_tooth(self) -> float:
        """In bins. A tooth is read from two bins on either side."""
        return len(self.bins) - 2

    @property
    def fade(self) -> Floats:
        return np.minimum((1 - self.bins / self.top) / _FADE, 1).astype(np.float32)

    @property
    def pitches(self) -> Floats:
        return pitch_grid(self.floor, self.ceiling, _BINS_PER_OCTAVE)


PitchFunction = Callable[[Floats, Band, Any], Floats]
"""From amplitude spectra, and a comb's settings, to a value for each of `Band.pitches`."""


def amplitude_spectra(samples: Floats, times: Floats, band: Band) -> Floats:
    """|S| under a Hann window."""
    window = cosine_window(band.window_size)
    return np.abs(spectra(samples, band.rate, times, window, band.fft_size)[:, : len(band.bins)])


def sharpened(spectrum: Floats, band: Band, settings: CombSettings) -> Floats:
    """With thinner peaks (2.3) of more even height, and `normalised`."""
    envelope = spectrum @ _local_mean(band)
    peaks = np.maximum(spectrum - settings.sharpening * envelope, 0)
    envelope += _LOWEST_ENVELOPE * envelope.mean(axis=1, keepdims=True) + TINY
    return normalised(peaks * envelope**-settings.flattening * band.fade, band)


def normalised(spectrum: Floats, band: Band) -> Floats:
    """Scaled so that the areas of each frame's peaks add up to 1."""
    area = spectrum.sum(axis=1, keepdims=True) * (band.window_size / band.fft_size)
    return spectrum / (area + TINY)


@lru_cache(maxsize=2)
def _local_mean(band: Band) -> Floats:
    reach = _ENVELOPE_REACH * band.rate / band.window_size
    weights = np.maximum(1 - np.abs(band.bins[:, None] - band.bins) / reach, 0)
    return (weights / weights.sum(axis=0)).astype(np.float32)


def comb_of_teeth(band: Band, ranks: Floats, heights: Floats) -> Floats:
    """A tooth of each height at each rank times the comb frequency.

    It reads a cubic through the four nearest bins: a straight line would pull the pitch to a bin.
    """
    pitches, bins = band.pitches, band.bins
    places = np.outer(ranks, pitches) / bins[1]
    tooth, column = np.nonzero(places < band.last_tooth)
    past, below = np.modf(places[tooth, column])
    comb = np.zeros((len(bins), len(pitches)))
    for near in _NEAREST_BINS:
        share = np.prod([(past - far) / (near - far) for far in _NEAREST_BINS if far != near], 0)
        np.add.at(comb, (np.abs(below + near).astype(np.int64), column), heights[tooth] * share)
    return comb.astype(np.float32)


def tooth_ranks(band: Band, teeth: int | None) -> Floats:
    """1, 2, 3, ...: up to Bmax, where a comb is as good as infinite (2), or limited (3.1)."""
    infinite = math.ceil(band.top / band.pitches[0])
    return np.arange(1.0, min(teeth or infinite, infinite) + 1)


def uniform_comb(band: Band, teeth: int | None = None, decay: float = 0) -> Floats:
    """The Infinite Uniform Comb (2), or one with fewer (3.1) or decreasing teeth (3.2)."""
    ranks = tooth_ranks(band, teeth)
    return comb_of_teeth(band, ranks, ranks**-decay)


def missing_teeth_comb(band: Band, order: int, decay: float = 0) -> Floats:
    """Without every `order`th tooth. Its function SH cancels the peaks (p, order × k) (4.1)."""
    ranks = tooth_ranks(band, None)
    return comb_of_teeth(band, ranks, ranks**-decay * (ranks % order > 0))


def intermediate_teeth(band: Band, order: int, teeth: int | None, decay: float) -> Floats:
    """`order` - 1 teeth before each regular one, which together are as high as it is (4.2)."""
    regular = tooth_ranks(band, teeth).repeat(order - 1)
    ranks = regular - np.resize(np.arange(1, order) / order, len(regular))
    return comb_of_teeth(band, ranks, regular**-decay / (order - 1))


def alternate_teeth_comb(band: Band, order: int, decay: float = 0) -> Floats:
    """With negative teeth in between. Its function H cancels the peaks (order × k, q) (4.2)."""
    return uniform_comb(band, None, decay) - intermediate_teeth(band, order, None, decay)


def recentred_on_uniform_comb(pitches: Floats, spectrum: Floats, band: Band) -> Floats:
    """Moved to the top of the uniform comb's peak, if within a step: other combs skew a peak."""
    values, steps = (spectrum * band.fade) @ _infinite_comb(band), np.arange(len(band.pitches))
    places = np.interp(np.nan_to_num(pitches), band.pitches, steps)
    columns = np.rint(places).astype(np.int64).clip(1, len(steps) - 2)
    offsets, _ = parabola_top(*(np.take_along_axis(values, columns + d, 1) for d in (-1, 0, 1)))
    near = (offsets != 0) & (np.abs(offsets) < 1) & ~np.isnan(pitches)
    return np.where(near, np.interp(columns + offsets, steps, band.pitches), pitches)


_infinite_comb = lru_cache(maxsize=2)(uniform_comb)


def pitch_function_peaks(
    excerpt: Excerpt, search: Search, settings: CombSettings, pitch_function: PitchFunction
) -> Evidence:
    """The highest peaks in each frame of a function of its amplitude spectrum."""
    band, parts = Band.of(search, settings), []
    for rows in batches(len(excerpt.times)):
        spectrum = amplitude_spectra(excerpt.samples, excerpt.times[rows], band)
        values = pitch_function(sharpened(spectrum, band, settings), band, settings)
        places, heights = highest_peaks(values, band.pitches, CANDIDATES)
        parts.append((recentred_on_uniform_comb(places, spectrum, band), heights))
    return peak_evidence(excerpt, search, *np.hstack(parts))


def comb_method(
    name: str,
    title: str,
    kind: type[CombSettings],
    find_evidence: Callable[[Excerpt, Search, Any], Evidence],
    voicing: tuple[float, ...],
) -> Method[Any]:
    return Method(
        name=name,
        summary=f"{title} (Liénard, Barras and Signol)",
        settings=kind,
        voicing_threshold=VOICING_THRESHOLD,
        sampling_frequency=lambda search, settings: Band.of(search, settings).rate,
        context=FEATURE_CONTEXT,
        find_candidates=lambda excerpt, search, settings: voiced_candidates(
            find_evidence(excerpt, search, settings), voicing, search
        ),
        path_costs=lambda settings: PathCosts(
            settings.octave_jump_cost, settings.voiced_unvoiced_cost
        ),
    )
