"""`instantaneous`: pitch from the instantaneous frequency of enhanced harmonics.

Abe, Kobayashi and Imai, "Robust pitch estimation with harmonics enhancement in noisy environments
based on instantaneous frequency".
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from praatpitch.dsp.arrays import Complexes, Floats
from praatpitch.dsp.candidates import Candidates, Evidence, Search
from praatpitch.dsp.frames import Excerpt, batches
from praatpitch.dsp.spectra import BLACKMAN, cosine_window, cosine_window_slope, spectra
from praatpitch.errors import require
from praatpitch.methods import published_settings
from praatpitch.methods.continuity import (
    CONTEXT,
    ContinuitySettings,
    Evaluation,
    Lags,
    period_peaks,
)
from praatpitch.methods.method import Method, check_between
from praatpitch.methods.waveform_features import TINY, VOICING_THRESHOLD, voiced_candidates

# Instantaneous frequency (IF) and the IF amplitude spectrum (sections 2 and 3.1), in Hz.

_PADDING = 1.28
"""The paper's 512 points for 400 samples."""


@dataclass(frozen=True)
class Stft:
    """A short-time Fourier transform under a Blackman window."""

    rate: float
    window_length: float

    @property
    def window(self) -> Floats:
        return cosine_window(round(self.window_length * self.rate), BLACKMAN)

    @property
    def fft_size(self) -> int:
        least = round(_PADDING * self.window_length * self.rate)
        return min(odd << ((least - 1) // odd).bit_length() for odd in (1, 3, 5))

    @property
    def bins(self) -> Floats:
        return np.fft.rfftfreq(self.fft_size, 1 / self.rate).astype(np.float32)


def instantaneous_frequencies(
    samples: Floats, times: Floats, stft: Stft
) -> tuple[Complexes, Floats]:
    """F and its IF λ in each bin, from a second transform with the window's slope (eq. 5 to 7)."""
    rate, window, size = stft.rate, stft.window, stft.fft_size
    plain = spectra(samples, rate, times, window, size)
    sloped = spectra(samples, rate, times, cosine_window_slope(len(window), BLACKMAN), size)
    turning = (plain * sloped.conj()).imag / (np.abs(plain) ** 2 + TINY**1.5)
    return plain, stft.bins + turning * np.float32(rate / (2 * np.pi))


def if_amplitude_spectrum(
    amplitudes: Floats, frequencies: Floats, step: float, size: int
) -> Floats:
    """g: the amplitudes moved to their IF, on `size` points that lie `step` Hz apart (eq. 8)."""
    places = (frequencies / step).clip(0, size - 1.01)
    below = np.floor(places)
    upper = amplitudes * (places - below)
    cells = (below.astype(np.int64) + size * np.arange(len(places))[:, None]).ravel()
    spectrum = np.zeros(len(places) * size, np.float32)
    np.add.at(spectrum, cells, (amplitudes - upper).ravel())
    np.add.at(spectrum[1:], cells, upper.ravel())
    return spectrum.reshape(-1, size)


# Harmonics enhancement (section 3.2).

WINDOW_LENGTH = 0.04
FRAME_INTERVAL = 0.002
MOMENT_WIDTH = 39.1
"""σ, in Hz."""
TOLERATED_SPREAD = 13.8
"""The root of ρ, in Hz."""
LIMITS = {"window_length": (0.01, 0.2), "moment_width": (1, 200), "tolerated_spread": (1, 200)}
_MAIN_LOBE = 3
"""The half width of the Blackman window's main lobe, times its length."""
_FARTHEST = 40
"""In squared widths. The Gaussian is nothing by then, and denormal numbers beyond are slow."""
_GAUSSIAN_REACH = 4
"""In widths, where it has fallen to 1e-7."""
_BATCH_POINTS = 1 << 16
_PIECE_WINDOWS = 100


def local_moment(amplitudes: Floats, frequencies: Floats, width: float, reach: int) -> Floats:
    """m: how widely the IFs of the bins within `reach` scatter around each bin's own, in Hz².

    This is eq. 10 with the denominator of eq. 9; the printed one has a stray λ(ω).
    """
    amplitudes, scaled = amplitudes.T.copy(), frequencies.T.copy() / width
    moment, mass = np.zeros_like(amplitudes), amplitudes + TINY
    for shift in range(1, reach + 1):
        squares = np.minimum((scaled[shift:] - scaled[:-shift]) ** 2, _FARTHEST)
        closeness = np.exp(-squares)
        for here, there in ((np.s_[shift:], np.s_[:-shift]), (np.s_[:-shift], np.s_[shift:])):
            weights = closeness * amplitudes[there]
            mass[here] += weights
            moment[here] += weights * squares
    return (width**2 * moment / mass).T


def moment_over_all_bins(amplitudes: Floats, frequencies: Floats, width: float) -> Floats:
    """In the order of their IFs, all the bins that the Gaussian gives any weight are neighbours."""
    order = np.argsort(frequencies, axis=1)
    amplitudes, rising = (np.take_along_axis(each, order, 1) for each in (amplitudes, frequencies))
    reach = 1
    while (rising[:, reach + 1 :] - rising[:, : -reach - 1] < _GAUSSIAN_REACH * width).any():
        reach += 1
    moment = np.empty_like(amplitudes)
    np.put_along_axis(moment, order, local_moment(amplitudes, rising, width, reach), 1)
    return moment


def harmonic_weights(moment: Floats, spread: float) -> Floats:
    """Near 1 where the IF is concentrated and near 0 where it scatters (eq. 11)."""
    return np.exp(-np.minimum((moment / spread**2) ** 2, _FARTHEST))


def enhance(
    samples: Floats,
    stft: Stft,
    interval: float,
    width: float,
    spread: float,
    all_bins: bool = False,
) -> Floats:
    """The samples with their aperiodic part suppressed: weighted (11), then overlap-added (4).

    The paper takes the moment over `all_bins`. The nearby ones give the same to 0.3 %, quicker.
    """
    window, size = stft.window, stft.fft_size
    hop, hops = _hops(stft, interval)
    starts = hop * np.arange(-hops, len(samples) // hop + 1)
    times = (starts + len(window) // 2) / stft.rate
    # Further apart, two bins cannot both hold a component that their IFs would agree on.
    reach = round((_MAIN_LOBE / stft.window_length + 2 * width) / stft.bins[1])
    coverage = np.bincount(np.arange(len(window)) % hop, window**2)
    synthesis = (window / np.resize(coverage, len(window))).astype(np.float32)

    enhanced = np.zeros((len(starts) + hops, hop), np.float32)
    for rows in batches(len(times), max(_BATCH_POINTS // size, 32)):
        spectrum, frequencies = instantaneous_frequencies(samples, times[rows], stft)
        if all_bins:
            moment = moment_over_all_bins(np.abs(spectrum), frequencies, width)
        else:
            moment = local_moment(np.abs(spectrum), frequencies, width, reach)
        spectrum *= harmonic_weights(moment, spread) * size
        frames = np.zeros((len(spectrum), hops * hop), np.float32)
        frames[:, : len(window)] = np.fft.irfft(spectrum, size)[:, : len(window)] * synthesis
        for part in range(hops):
            enhanced[rows.start + part : rows.stop + part] += frames[:, part * hop :][:, :hop]
    return enhanced[hops:].ravel()[: len(samples)]


def enhance_in_pieces(
    chunks: Iterable[Floats], stft: Stft, interval: float, width: float, spread: float
) -> Iterator[Floats]:
    """What `enhance` gives for the joined chunks, while only some seconds of them are held."""
    hop, hops = _hops(stft, interval)
    # A sample depends on one window to either side. Cuts at whole hops leave the frames in place.
    margin = hop * hops
    held, done = np.zeros(0, np.float32), 0
    for chunk in chunks:
        held = np.concatenate([held, chunk], dtype=np.float32)
        if len(held) >= _PIECE_WINDOWS * margin:
            end = len(held) // hop * hop - margin
            yield enhance(held, stft, interval, width, spread)[done:end]
            held, done = held[end - margin :], margin
    yield enhance(held, stft, interval, width, spread)[done:]


def _hops(stft: Stft, interval: float) -> tuple[int, int]:
    """The samples from one frame to the next, and how many such hops a window spans."""
    hop = max(round(interval * stft.rate), 1)
    return hop, math.ceil(len(stft.window) / hop)


# The evaluation function (section 4.1). The contour through it (4.2) is `methods.continuity`.

VOICING_WEIGHTS = (6.67, 4.68, 3.97, 1.18, 1.64)
"""Of the logistic regression for voicing. From scripts/train/spectral_constants.py."""
ENHANCED_VOICING_WEIGHTS = (7.97, 3.5, 3.76, 1.3, 1.41)
"""Of the logistic regression for voicing. From scripts/train/spectral_constants.py."""
_ENHANCED_PERIODS = 1.45
"""Times `window_periods`. With fewer in its window, enhancement takes a low voice for noise."""
_POINTS_PER_HARMONIC = 8
"""On the IF axis, between two harmonics of the floor."""


@dataclass(frozen=True, kw_only=True)
class Instantaneous(ContinuitySettings):
    """Settings of the `instantaneous` method. docs/methods/instantaneous.md explains each.

    scripts/train/spectral_constants.py fits `baseline`.
    """

    minimum_frequency: float = 140.0
    alpha: float = 15.0
    baseline: float = 0.5
    enhancement: bool = False
    moment_width: float = MOMENT_WIDTH
    tolerated_spread: float = TOLERATED_SPREAD

    @classmethod
    def as_published(cls, **changes: Any) -> "Instantaneous":
        """The method as in its paper: harmonics enhancement, then a contour that never leaps.

        Any `changes` are to the paper's own settings. docs/methods/instantaneous.md lists them,
        with what the paper leaves open and the range that is searched if none is given.
        """
        return published_settings("instantaneous", changes)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_between(
            self, minimum_frequency=(0, 4000), alpha=(0, 100), baseline=(0, 0.5), **LIMITS
        )
        require(
            self.minimum_frequency < self.maximum_frequency,
            f"minimum_frequency ({self.minimum_frequency:g} Hz) must lie below "
            f"maximum_frequency ({self.maximum_frequency:g} Hz)",
        )


def periodicity_likelihood(frequencies: Floats, periods: Floats) -> Floats:
    """s: how well a component of each frequency (rows) fits each period (eq. 13)."""
    cycles = np.outer(frequencies, periods).astype(np.float32)
    return (cycles >= 0.5) * (np.cos(2 * np.pi * cycles) + 1) / 2


@lru_cache(maxsize=2)
def transform(lags: Lags, step: float, size: int, alpha: float, baseline: float) -> Floats:
    """From g to v, with a slight priority for short periods (eq. 12, whose σ is α).

    Noise scores one half at every period, and with the priority that tilts v the more the louder
    the noise is. The baseline takes it off first.
    """
    priority = 10 ** (-alpha * lags.periods).astype(np.float32)
    return (periodicity_likelihood(step * np.arange(size), lags.periods) - baseline) * priority


def evaluation_function(
    samples: Floats, rate: int, search: Search, settings: Instantaneous
) -> Evaluation:
    """v(T, t) from the band ω0 to ω1 (eq. 14), as a shape and the amplitude that scales it."""
    stft, top = Stft(rate, settings.window(search)), settings.top(search)
    band = slice(*np.searchsorted(stft.bins, [settings.minimum_frequency, top]))
    step = search.floor / _POINTS_PER_HARMONIC
    size = math.ceil(top / step) + _POINTS_PER_HARMONIC
    matrix = transform(Lags.of(search, settings), step, size, settings.alpha, settings.baseline)

    def evaluate(times: Floats) -> tuple[Floats, Floats]:
        spectrum, frequencies = instantaneous_frequencies(samples, times, stft)
        amplitudes = np.abs(spectrum[:, band])
        totals = amplitudes.sum(axis=1) + TINY
        g = if_amplitude_spectrum(amplitudes / totals[:, None], frequencies[:, band], step, size)
        return g @ matrix, totals

    return evaluate


def enhanced_samples(excerpt: Excerpt, search: Search, settings: Instantaneous) -> Floats:
    """A window lengthened for a low floor has narrower lobes, and σ and ρ narrow with them."""
    periods = _ENHANCED_PERIODS * settings.window_periods
    window = max(settings.window_length, periods / search.floor)
    scale = settings.window_length / window
    return enhance(
        excerpt.samples,
        Stft(excerpt.rate, window),
        settings.frame_interval,
        scale * settings.moment_width,
        scale * settings.tolerated_spread,
    )


def find_evidence(excerpt: Excerpt, search: Search, settings: Instantaneous) -> Evidence:
    samples = excerpt.samples
    if settings.enhancement:
        samples = enhanced_samples(excerpt, search, settings)
    evaluation = evaluation_function(samples, excerpt.rate, search, settings)
    return period_peaks(evaluation, excerpt, search, settings)


def find_candidates(excerpt: Excerpt, search: Search, settings: Instantaneous) -> Candidates:
    voicing = ENHANCED_VOICING_WEIGHTS if settings.enhancement else VOICING_WEIGHTS
    return voiced_candidates(find_evidence(excerpt, search, settings), voicing, search)


METHOD = Method(
    name="instantaneous",
    summary="Instantaneous frequency, with harmonics enhancement (Abe, Kobayashi and Imai)",
    settings=Instantaneous,
    voicing_threshold=VOICING_THRESHOLD,
    sampling_frequency=lambda search, settings: settings.sampling_frequency(search),
    context=CONTEXT,
    find_candidates=find_candidates,
    path_costs=Instantaneous.path_costs,
)
