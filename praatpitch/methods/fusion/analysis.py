"""The spectra that the evidence is read from. Here and beyond, time is the last axis."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from praatpitch.dsp.arrays import Floats, sliding_minimum
from praatpitch.dsp.frames import batches, padded_slice
from praatpitch.dsp.spectra import cosine_window, spectra
from praatpitch.methods.fusion.grid import HOP, RATE, TIME_STEP

TOP = 3750
BANDS = 16
QUIET = 1e-5
"""Amplitudes are relative to loud speech, and nothing is told apart below this one."""
NOISE_REACH = 127
"""In frames. Speech leaves every frequency free at some time within this distance."""


@dataclass(frozen=True)
class Resolution:
    """A window length and a transform size, in samples."""

    length: int
    size: int

    @property
    def hertz(self) -> Floats:
        return np.arange(TOP * self.size // RATE) * RATE / self.size


LONG, SHORT = Resolution(512, 768), Resolution(224, 384)


@dataclass(frozen=True)
class Analysis:
    """Frame `i` is centred on sample `start + i * HOP`."""

    samples: Floats
    start: int
    gain: Floats
    long: Floats
    short: Floats
    noise: Floats
    """The noise floor of `long`."""
    band_noise: Floats
    """The noise floor of `short`, in bands."""

    @property
    def times(self) -> Floats:
        return self.start / RATE + np.arange(len(self.gain)) * TIME_STEP

    def part(self, frames: slice) -> "Analysis":
        arrays = (self.gain, self.long, self.short, self.noise, self.band_noise)
        parts = (np.ascontiguousarray(array[..., frames]) for array in arrays)
        return Analysis(self.samples, self.start + frames.start * HOP, *parts)

    def span(self, margin: int) -> Floats:
        """The samples from `margin` before the first frame's centre to as far after the last's."""
        last = self.start + (len(self.gain) - 1) * HOP
        return padded_slice(self.samples, self.start - margin, last + margin)


def analyse(samples: Floats, start: int, loud_level: Floats) -> Analysis:
    times = start / RATE + np.arange(len(loud_level)) * TIME_STEP
    gain = (1 / loud_level).astype(np.float32)
    long, short = _amplitudes(samples, times, LONG), _amplitudes(samples, times, SHORT)
    bands = short @ band_means(SHORT).T
    # Digital silence says nothing about the noise in the rest of the recording.
    silent = bands.max(axis=1) * gain < QUIET
    arrays = long, short, _noise_floor(long, silent), _noise_floor(bands, silent)
    return Analysis(samples, start, gain, *(array.T * gain + QUIET for array in arrays))


def _amplitudes(samples: Floats, times: Floats, resolution: Resolution) -> Floats:
    window = _window(resolution)
    amplitudes = np.empty((len(times), len(resolution.hertz)), np.float32)
    for rows in batches(len(times), 128):
        spectrum = spectra(samples, RATE, times[rows], window, resolution.size)
        np.abs(spectrum[:, : amplitudes.shape[1]], out=amplitudes[rows])
    return amplitudes


def _noise_floor(amplitudes: Floats, silent: Floats) -> Floats:
    """The lowest mean over 160 ms in the seconds around each frame; 0 if there is none."""
    count = len(amplitudes)
    if count < 16:
        return np.zeros_like(amplitudes)
    sums = amplitudes.copy()
    sums[silent] = np.inf
    for step in (1, 2, 4, 8):
        sums = sums[step:] + sums[:-step]
    lowest = sliding_minimum(sums, NOISE_REACH - 8)
    lowest[np.isinf(lowest[:, 0])] = 0
    return lowest[(np.arange(count) - 8).clip(0, len(lowest) - 1)] / 16


@cache
def _window(resolution: Resolution) -> Floats:
    """Scaled so that a sine's peak in the spectrum is its amplitude."""
    return cosine_window(resolution.length) * np.float32(4 * resolution.size / resolution.length)


@cache
def band_shapes(resolution: Resolution) -> Floats:
    """Overlapping triangles that add up to 1, narrower at low frequencies."""
    centres = 600 * (1 + TOP / 600) ** np.linspace(0, 1, BANDS) - 600
    return np.array([np.interp(resolution.hertz, centres, row) for row in np.eye(BANDS)], "f4")


@cache
def band_means(resolution: Resolution) -> Floats:
    shapes = band_shapes(resolution)
    return shapes / shapes.sum(axis=1, keepdims=True)
