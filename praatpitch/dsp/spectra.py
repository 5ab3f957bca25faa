"""Windows, short-time spectra, and the spectrum of the background noise."""

import math

import numpy as np

from praatpitch.dsp.arrays import Complexes, Floats, sliding_maximum, sliding_mean, sliding_minimum
from praatpitch.dsp.frames import cut_frames

HANN = (0.5, 0.5)
HAMMING = (0.54, 0.46)
BLACKMAN = (0.42, 0.5, 0.08)


def cosine_window(length: int, terms: tuple[float, ...] = HANN) -> Floats:
    """A sum of cosines, symmetric about sample `length // 2` as `cut_frames` expects."""
    angles = 2 * np.pi * (np.arange(length) - length // 2) / length
    window = np.sum([weight * np.cos(k * angles) for k, weight in enumerate(terms)], axis=0)
    return np.asarray(window, np.float32)


def cosine_window_slope(length: int, terms: tuple[float, ...] = HANN) -> Floats:
    """The derivative of `cosine_window`, per sample."""
    angles = 2 * np.pi * (np.arange(length) - length // 2) / length
    slope = np.sum([-weight * k * np.sin(k * angles) for k, weight in enumerate(terms)], axis=0)
    return np.asarray(slope * 2 * np.pi / length, np.float32)


def spectra(samples: Floats, rate: float, times: Floats, window: Floats, size: int) -> Complexes:
    """The `size`-point spectrum of the windowed frame at each time, divided by `size`."""
    frames = cut_frames(samples, rate, times, len(window))
    padded = np.zeros((len(frames), size), np.float32)
    np.multiply(frames, window, out=padded[:, : len(window)])
    # With any other norm NumPy leaves single precision, at several times the cost.
    return np.fft.rfft(padded, norm="forward")


# The spectrum of the background noise by minimum statistics, which needs no pauses.

NOISE_PADDING = 3
"""Seconds of samples either side of a frame on which its noise floor depends."""
_STEP = 0.05
_WINDOW = 0.1
_AVERAGED_STEPS = 1
_REACH = 1.5
_POOLED_HERTZ = 20.0
_HARMONIC_REACH = 4
"""In pooled bins: anything narrower than twice this is taken for a harmonic."""
_BIAS = 5.0
"""How far these minima lie below the mean power of steady noise."""
_DIGITAL_SILENCE = 1e-15


def noise_density(samples: Floats, rate: int, times: Floats, hertz: Floats) -> Floats:
    """The noise's power per Hz at each time (rows) and frequency; always positive.

    It is the least power within a second and a half, digital silence aside, with the narrow peaks
    shaved off: in a sustained vowel that leaves what lies between the harmonics.
    """
    length = round(_WINDOW * rate)
    window = cosine_window(length)
    # Only whole windows count, unless the signal is shorter than one.
    centres = _STEP * np.arange(1, max(math.floor(len(samples) / rate / _STEP + 1e-6), 2))
    pooled = round(_POOLED_HERTZ * _WINDOW)
    bins = min(math.ceil(hertz[-1] / _POOLED_HERTZ) + 3 * _HARMONIC_REACH, length // 2 // pooled)
    power = np.abs(spectra(samples, rate, centres, window, length)[:, : bins * pooled]) ** 2
    power = np.mean([power[:, i::pooled] for i in range(pooled)], axis=0)
    power *= 2 * length**2 / (rate * np.sum(window**2))

    silent = (power.max(axis=1) < _DIGITAL_SILENCE).astype(np.float32)
    near_silence = sliding_maximum(silent, _AVERAGED_STEPS + 2) > 0
    averaged = np.where(near_silence[:, None], np.inf, sliding_mean(power, _AVERAGED_STEPS))
    least = sliding_minimum(averaged, round(_REACH / _STEP))
    least[np.isinf(least)] = 0
    shaved = sliding_maximum(sliding_minimum(least.T, _HARMONIC_REACH), _HARMONIC_REACH)
    floor = _BIAS * sliding_mean(shaved.astype(np.float64), _HARMONIC_REACH // 2).T

    place = (hertz / _POOLED_HERTZ - 0.25).clip(0, bins - 1.001)
    below, share = place.astype(np.int64), place % 1
    floor = (1 - share) * floor[:, below] + share * floor[:, below + 1]
    nearest = np.floor(times / _STEP - 0.45).astype(np.int64).clip(0, len(centres) - 1)
    return floor.astype(np.float32).clip(_DIGITAL_SILENCE)[nearest]
