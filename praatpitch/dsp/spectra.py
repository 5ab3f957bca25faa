"""Windows and short-time spectra."""

import numpy as np

from praatpitch.dsp.arrays import Complexes, Floats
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
