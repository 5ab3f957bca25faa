"""From samples to the prominent peaks of the SNR spectrum (equations 2, 9 and 10)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.candidates import parabola_top
from praatpitch.dsp.frames import Excerpt, batches
from praatpitch.dsp.spectra import HAMMING, cosine_window, noise_density, spectra
from praatpitch.methods.safe.settings import Safe

_OVERSAMPLING = 3
_LEAKAGE = 3e-5
"""As a share of the frame's highest power. Peaks below it are the window's side lobes."""
_LEAST_POWER = 1e-20
_LOWEST_PEAK = 0.75
"""As a share of the floor."""


@dataclass(frozen=True)
class Periodogram:
    """The window and the frequencies at which spectra are taken."""

    rate: int
    window: Floats
    size: int
    hertz: Floats

    @classmethod
    def of(cls, rate: int, floor: float, settings: Safe) -> "Periodogram":
        length = round(rate * max(settings.frame_length, settings.periods_per_frame / floor))
        size = 1 << round(math.log2(_OVERSAMPLING * length))
        hertz = np.fft.rfftfreq(size, 1 / rate)
        top = settings.bands[-1][1] + settings.long_smoothing / 2
        return cls(rate, cosine_window(length, HAMMING), size, hertz[hertz <= top])

    def power(self, samples: Floats, times: Floats) -> Floats:
        """Per Hz, for the frame at each time."""
        spectrum = spectra(samples, self.rate, times, self.window, self.size)
        per_hertz = 2 * self.size**2 / (self.rate * np.sum(self.window**2))
        return per_hertz * np.abs(spectrum[:, : len(self.hertz)]) ** 2 + _LEAST_POWER


@dataclass(frozen=True)
class Peaks:
    """Rows are frames, and a frequency of 0 fills up those with fewer peaks than others."""

    hertz: Floats
    snr: Floats
    """The short-smoothed SNR in dB."""
    prominence: Floats
    """Its excess over the long-smoothed SNR in dB."""


def snr_spectrum(power: Floats, noise: Floats) -> Floats:
    """Equation 2."""
    leakage = _LEAKAGE * power.max(axis=1, keepdims=True)
    return 10 * np.log10((power + leakage) / (noise + leakage))


def smoothed(snr: Floats, width: float, spacing: float) -> Floats:
    """Smoothed along frequency by a Hamming window that is `width` Hz long."""
    return snr @ _smoother(snr.shape[1], width / spacing)


@lru_cache(maxsize=4)
def _smoother(count: int, width: float) -> Floats:
    distance = np.arange(count) / max(width, 1)
    hamming = np.where(distance <= 0.5, HAMMING[0] + HAMMING[1] * np.cos(2 * np.pi * distance), 0)
    bins = np.arange(count, dtype=np.int32)
    weights = hamming.astype(np.float32)[np.abs(bins[:, None] - bins)]
    return weights / weights.sum(axis=0)


def prominent_peaks(snr: Floats, hertz: Floats, floor: float, settings: Safe) -> Peaks:
    """The local peaks whose normalised SNR difference passes the threshold (equations 9, 10)."""
    short = smoothed(snr, min(settings.short_smoothing, floor), hertz[1])
    long = smoothed(snr, settings.long_smoothing, hertz[1])
    wanted = np.any([(low <= hertz) & (hertz < high) for low, high in settings.bands], axis=0)
    wanted &= hertz >= _LOWEST_PEAK * floor
    inner = short[:, 1:-1]
    rows, bins = np.nonzero((inner > short[:, :-2]) & (inner >= short[:, 2:]) & wanted[1:-1])
    offsets, heights = parabola_top(*(short[rows, bins + i] for i in range(3)))
    found = Peaks((bins + 1 + offsets) * hertz[1], heights, heights - long[rows, bins + 1])
    return select_prominent(found, rows, len(snr), settings.prominence)


def select_prominent(peaks: Peaks, rows: Integers, frame_count: int, threshold: float) -> Peaks:
    """From a list of all local peaks, and the frame of each, to the prominent ones in rows."""

    def frame_mean(values: Floats) -> Floats:
        return np.bincount(rows, values)[rows] / np.bincount(rows)[rows]

    deviation = peaks.prominence - frame_mean(peaks.prominence)
    prominent = deviation >= threshold * np.sqrt(frame_mean(deviation**2))
    rows = rows[prominent]
    columns = np.arange(len(rows)) - np.searchsorted(rows, rows)
    table = np.zeros((3, frame_count, columns.max(initial=0) + 1), np.float32)
    table[:, rows, columns] = np.stack([peaks.hertz, peaks.snr, peaks.prominence])[:, prominent]
    return Peaks(*table)


def find_peaks(
    excerpt: Excerpt, floor: float, settings: Safe, known_noise: tuple[Floats, ...] = ()
) -> Iterator[Peaks]:
    """The prominent peaks of consecutive batches of the excerpt's frames."""
    periodogram = Periodogram.of(excerpt.rate, floor, settings)
    if known_noise:
        steady = mean_power(known_noise, periodogram)
        noise = np.broadcast_to(steady, (len(excerpt.times), len(steady)))
    else:
        noise = noise_density(excerpt.samples, excerpt.rate, excerpt.times, periodogram.hertz)
    for rows in batches(len(excerpt.times), 128):
        snr = snr_spectrum(periodogram.power(excerpt.samples, excerpt.times[rows]), noise[rows])
        yield prominent_peaks(snr, periodogram.hertz, floor, settings)


def mean_power(stretches: tuple[Floats, ...], periodogram: Periodogram) -> Floats:
    """Over half-overlapping frames of all the stretches."""
    total, count = np.zeros(len(periodogram.hertz), np.float32), 0
    half = len(periodogram.window) // 2
    for samples in stretches:
        centres = range(half, len(samples) - half + 1, half) or [len(samples) // 2]
        times = np.array(centres) / periodogram.rate
        for rows in batches(len(times)):
            total += periodogram.power(samples, times[rows]).sum(axis=0)
        count += len(times)
    return total / count
