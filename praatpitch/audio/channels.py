"""Finding the channels that hold the speech, from a sample of their short-time spectra.

Arrays of spectra have the axes channel, frame and frequency.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from praatpitch.dsp.arrays import Booleans, Complexes, Floats, sliding_mean
from praatpitch.errors import PraatPitchError

_WINDOW = 0.064
_MOST_FRAMES = 512
_BINS = 256
"""Up to 4 kHz, as bins lie 1 / _WINDOW = 15.6 Hz apart."""
_LOWEST_BIN, _FORMANT_BIN, _HARMONIC_BINS = 4, 26, 64
"""60 Hz, 400 Hz and 1 kHz."""

_PERIODIC = 0.6
_STEADY = 2.0
"""Loud frames have less than this many times the power of quiet ones in hiss and hum."""
_LIVELY = 12.0
"""In a voice of its own they have this many times more, and in the din of a crowd they do not."""
_CLEAN, _AS_CLEAN = 1e4, 0.25
"""Past that contrast a channel is clean, and with this share of the best it is as good."""
_CHANGELESS = 0.99
_FAINT = 1e-3
_SAME_VOICE = 0.4
_SAME_WAVEFORM = 0.7
_DULL = 0.25
"""An EGG has less than this share of the power above 400 Hz that the microphone has."""
_SMOOTH = 0.65
"""Or else it has less than this share of the microphone's formant relief."""
_BAND_BINS = 25


class DifferentVoicesError(PraatPitchError):
    """The channels cannot be mixed into one voice."""


class SpectrumSample:
    """Spectra of frames that lie evenly over a recording, thinned out as it grows longer."""

    def __init__(self, rate: float) -> None:
        self._window = np.hanning(round(_WINDOW * rate)).astype(np.float32)
        self._frames: list[tuple[float, Complexes]] = []
        self._seen, self._stride = 0, 1

    def add(self, block: Floats) -> None:
        length = len(self._window)
        if block.shape[1] < length:
            block = np.pad(block, ((0, 0), (0, length - block.shape[1])), mode="edge")
        frames = sliding_window_view(block, length, axis=1)[:, :: length // 2]
        wanted = frames[:, -self._seen % self._stride :: self._stride]
        self._seen += frames.shape[1]
        if wanted.size:
            self._add_spectra(wanted)
        while len(self._frames) > _MOST_FRAMES:
            self._frames, self._stride = self._frames[::2], 2 * self._stride

    def _add_spectra(self, frames: Floats) -> None:
        peak = max(float(frames.max()), -float(frames.min()))
        scaled = (frames / (peak or 1)).astype(np.float32)
        scaled -= scaled.mean(axis=2, keepdims=True)
        spectra = np.fft.rfft(scaled * self._window)[:, :, _LOWEST_BIN:_BINS]
        self._frames += [(peak, spectrum.copy()) for spectrum in spectra.swapaxes(0, 1)]

    def spectra(self) -> Complexes:
        """From `_LOWEST_BIN` upward."""
        highest = max(peak for peak, _ in self._frames) or 1
        return np.stack([spectrum * (peak / highest) for peak, spectrum in self._frames], axis=1)


def choose_channels(
    sample: SpectrumSample, varying: Booleans, name: str, all_voices: bool
) -> Floats:
    """The weight of each channel in the mix: 0 if it is left out, negative if it is inverted.

    Channels with different voices are mixed if `all_voices` are wanted, and else refused.
    """
    if varying.sum() <= 1:
        return 1.0 * varying
    spectra = sample.spectra()
    powers = np.abs(spectra).astype(np.float64) ** 2 + 1e-30
    frame_powers = powers.sum(axis=2)
    levels = frame_powers.mean(axis=1)
    harmonics = _equalised(powers)
    audible = varying & (levels >= _FAINT * levels[varying].max())
    voices = _narrowed(audible, periodic := _periodicity(harmonics) > _PERIODIC)
    loud, quiet = np.percentile(frame_powers, [98, 10], axis=1)
    contrasts = np.minimum(loud / quiet, _CLEAN)
    voices = _narrowed(voices, contrasts > _STEADY)
    voices = _narrowed(voices, _constancy(powers, frame_powers) < _CHANGELESS)
    voices &= contrasts >= min(_LIVELY, _AS_CLEAN * contrasts[voices].max())

    leader = np.where(voices, levels, 0).argmax()
    same = audible & (_likeness(harmonics, leader) > _SAME_VOICE)
    same[leader] = True
    rivals = voices & periodic & ~same
    listed = [str(row + 1) for row in sorted([leader, *np.flatnonzero(rivals)])]
    if rivals.any() and not all_voices:
        raise DifferentVoicesError(
            f"{name}: channels {', '.join(listed[:-1])} and {listed[-1]} hold different voices; "
            f"choose one: --channel {listed[0]}"
        )

    brightness = powers[:, :, _FORMANT_BIN - _LOWEST_BIN :].sum(axis=2).mean(axis=1) / levels
    microphones = same & (brightness >= _DULL * brightness[same].max())
    relief = _formant_relief(powers, frame_powers[leader])
    microphones &= relief >= _SMOOTH * relief[microphones].max()
    microphones &= contrasts >= _AS_CLEAN * contrasts[microphones].max()
    leader = np.where(microphones, levels, 0).argmax()
    products = (spectra * spectra[leader].conj()).real.sum(axis=2, dtype=np.float64).mean(axis=1)
    correlations = products / np.sqrt(levels * levels[leader])
    # Mixing microphones that stand apart would cancel some harmonics.
    mixed = microphones & (np.abs(correlations) > _SAME_WAVEFORM)
    mixed[leader] = True
    polarities = np.where(correlations < 0, -1.0, 1.0) * mixed
    polarities = polarities * polarities[mixed.argmax()] + rivals
    return polarities / np.abs(polarities).sum()


def _narrowed(channels: Booleans, wanted: Booleans) -> Booleans:
    return channels & wanted if (channels & wanted).any() else channels


def _equalised(powers: Floats) -> Floats:
    """Powers up to 1 kHz, without the colour of the microphone or the EGG."""
    low = powers[:, :, : _HARMONIC_BINS - _LOWEST_BIN]
    return low / sliding_mean(low.mean(axis=1).T, 8).T[:, None, :]


def _periodicity(harmonics: Floats) -> Floats:
    """The height of the autocorrelation peak, from 50 to 800 Hz, in the clearest frames."""
    spectra = np.pad(harmonics, ((0, 0), (0, 0), (_LOWEST_BIN, 0)))
    correlations = np.fft.irfft(spectra, 512)
    # Faint frames do not count: they hold the hum.
    energies = np.maximum(correlations[:, :, 0], correlations[:, :, 0].mean(axis=1)[:, None] / 4)
    heights = np.sort(correlations[:, :, 10:160].max(axis=2) / energies, axis=1)
    return heights[:, -1 - heights.shape[1] // 50]


def _constancy(powers: Floats, frame_powers: Floats) -> Floats:
    """How closely a typical loud frame follows the mean spectrum: 1 for an experiment's beeps."""
    mean = powers.mean(axis=1)
    matches = np.einsum("cfb,cb->cf", powers, mean)
    matches /= np.linalg.norm(powers, axis=2) * np.linalg.norm(mean, axis=1)[:, None]
    loud = frame_powers >= frame_powers.mean(axis=1)[:, None] * 0.999
    return np.nanmedian(np.where(loud, matches, np.nan), axis=1)


def _likeness(harmonics: Floats, leader: np.intp) -> Floats:
    """How each channel's spectrogram correlates with the leader's."""
    magnitudes = np.sqrt(harmonics).reshape(len(harmonics), -1)
    magnitudes -= magnitudes.mean(axis=1, keepdims=True)
    norms = np.linalg.norm(magnitudes, axis=1) + 1e-12
    return magnitudes @ magnitudes[leader] / (norms * norms[leader])


def _formant_relief(powers: Floats, weights: Floats) -> Floats:
    """How far the levels of 400 Hz bands lie from a smooth slope, in the frames that weigh most."""
    starts = np.arange(0, powers.shape[2] - _BAND_BINS + 1, _BAND_BINS)
    if len(starts) < 5:
        return np.ones(len(powers))
    bands = np.add.reduceat(powers[:, :, : starts[-1] + _BAND_BINS], starts, axis=2)
    # What lies 50 dB down is leakage and rounding.
    levels = np.log(bands + 1e-5 * bands.max(axis=2, keepdims=True))
    slopes = np.vander(np.log(starts + _BAND_BINS / 2), 3)
    residuals = levels - levels @ (slopes @ np.linalg.pinv(slopes))
    return residuals.std(axis=2) @ weights / weights.sum()
