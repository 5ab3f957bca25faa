"""Making clean speech noisy, or narrow as on the telephone."""

import numpy as np

from praatpitch.dsp.arrays import Floats


def add_noise(speech: Floats, noise: Floats, snr: float, start: int = 0) -> Floats:
    """Add the noise, looped from sample `start`; `snr` is the ratio of mean powers in dB."""
    looped = noise[(start + np.arange(len(speech))) % len(noise)]
    wanted_power = np.mean(speech**2) / 10 ** (snr / 10)
    return speech + looped * np.sqrt(wanted_power / (np.mean(looped**2) or 1))


def telephone(speech: Floats, rate: float) -> Floats:
    """Keep 300 to 3400 Hz, with the gain falling to 0 at 250 and 3600 Hz."""
    gain = np.interp(np.fft.rfftfreq(len(speech), 1 / rate), [250, 300, 3400, 3600], [0, 1, 1, 0])
    return np.fft.irfft(np.fft.rfft(speech) * gain, len(speech))
