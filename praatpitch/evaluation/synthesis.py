"""Synthetic vowels whose pitch is known exactly, and making sound noisy or narrow."""

import numpy as np

from praatpitch.dsp.arrays import Floats

VOWEL_FORMANTS = {
    "a": (730.0, 1090.0, 2440.0, 3400.0),
    "e": (530.0, 1840.0, 2480.0, 3500.0),
    "i": (270.0, 2290.0, 3010.0, 3600.0),
    "o": (570.0, 840.0, 2410.0, 3400.0),
    "u": (300.0, 870.0, 2240.0, 3300.0),
}
_BANDWIDTHS = (90.0, 110.0, 170.0, 250.0)
_HIGHEST_HARMONIC = 5000.0


def vowel(f0: Floats, rate: float, quality: str = "a") -> Floats:
    """A vowel with a peak of 0.5 that follows `f0`, which gives the pitch at every sample."""
    phase = 2 * np.pi * (np.cumsum(f0) - f0 / 2) / rate
    top = min(_HIGHEST_HARMONIC, 0.47 * rate)
    hertz = np.arange(0.0, top + 1)
    response = np.clip((top - hertz) / 200, 0, 1) / (1 + 1j * hertz / 100)
    for formant, bandwidth in zip(VOWEL_FORMANTS[quality], _BANDWIDTHS, strict=True):
        response *= formant**2 / (formant**2 - hertz**2 + 1j * bandwidth * hertz)
    samples = np.zeros(len(f0))
    turn, oscillator = np.exp(1j * phase), np.ones(len(f0), complex)
    for harmonic in range(1, int(top / f0.min()) + 1):
        oscillator *= turn
        samples += (np.interp(harmonic * f0, hertz, response, right=0) * oscillator).real
    return 0.5 * samples / np.abs(samples).max()


def glide(start: float, end: float, duration: float, rate: float) -> Floats:
    """A pitch for every sample that moves evenly, in semitones, from `start` to `end` Hz."""
    return np.geomspace(start, end, round(duration * rate))


def vibrato(centre: float, duration: float, rate: float, cents: float = 50) -> Floats:
    """A pitch for every sample that swings `cents` either way, 5.5 times a second."""
    times = np.arange(round(duration * rate)) / rate
    return centre * 2 ** (cents / 1200 * np.sin(2 * np.pi * 5.5 * times))


def add_noise(speech: Floats, noise: Floats, snr: float, start: int = 0) -> Floats:
    """Add the noise, looped from sample `start`; `snr` is the ratio of mean powers in dB."""
    looped = noise[(start + np.arange(len(speech))) % len(noise)]
    wanted_power = np.mean(speech**2) / 10 ** (snr / 10)
    return speech + looped * np.sqrt(wanted_power / (np.mean(looped**2) or 1))


def telephone(speech: Floats, rate: float) -> Floats:
    """Keep 300 to 3400 Hz, with the gain falling to 0 at 250 and 3600 Hz."""
    gain = np.interp(np.fft.rfftfreq(len(speech), 1 / rate), [250, 300, 3400, 3600], [0, 1, 1, 0])
    return np.fft.irfft(np.fft.rfft(speech) * gain, len(speech))
