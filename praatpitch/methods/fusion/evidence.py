"""Kinds of evidence for each pitch of the grid: arrays of (pitch, map, frame)."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.spectra import cosine_window
from praatpitch.methods.fusion.analysis import (
    LONG,
    QUIET,
    SHORT,
    TOP,
    Analysis,
    Resolution,
    band_means,
)
from praatpitch.methods.fusion.grid import HOP, PITCHES, RATE

_COMB_BANDS = ((0, 750), (750, 1800), (1800, TOP))


def levels(analysis: Analysis) -> list[Floats]:
    """How strong the first harmonics would be."""
    return [
        _log_level(analysis.long)[_bins(LONG, (0.5, 1, 1.5, 2, 3))],
        _log_level(analysis.short)[_bins(SHORT, (1, 2))],
    ]


def combs(analysis: Analysis) -> list[Floats]:
    """Alternate-teeth combs in three bands, on both spectra with their envelopes taken out."""
    long, short = (
        peakiness(spectrum, resolution)
        for spectrum, resolution in ((analysis.long, LONG), (analysis.short, SHORT))
    )
    return [_comb(long, LONG), _comb(short, SHORT), long[_bins(LONG, (1, 2, 3, 4))]]


def snr_peaks(analysis: Analysis) -> list[Floats]:
    """How far the harmonics, and the places between them, stand above the noise floor."""
    snr = np.log(1 + analysis.long / (2 * analysis.noise))
    return [_comb(snr, LONG), 0.5 * snr[_bins(LONG, (0.5, 1, 1.5, 2, 3, 4))]]


def wavelet_events(analysis: Analysis) -> list[Floats]:
    """How regularly the glottal closures, which a spline wavelet brings out, come back."""
    length, size, thinning = 144, 256, 4
    margin = length // 2 * thinning
    detail = np.convolve(analysis.span(margin + 2), np.float32([1, 2, 0, -2, -1]), "valid")
    envelope = np.abs(detail).reshape(-1, thinning) @ np.ones(thinning, np.float32)
    frames = sliding_window_view(envelope, length)[:: HOP // thinning]
    window = cosine_window(length)
    means = frames @ window / window.sum()
    events = (frames / (means[:, None] + 1e-7) - 1) * window
    amplitudes = np.abs(np.fft.rfft(events, size, norm="forward")).T
    return [(_event_comb(size, RATE // thinning) @ amplitudes)[:, None]]


@cache
def _event_comb(size: int, rate: int) -> Floats:
    hertz = np.fft.rfftfreq(size, 1 / rate)
    teeth = np.cos(2 * np.pi * hertz / PITCHES[:, None]) * (hertz > 0.75 * PITCHES[:, None])
    return (teeth * 3 / (1 + hertz / 300)).astype(np.float32)


KINDS: dict[str, Callable[[Analysis], list[Floats]]] = {
    "levels": levels,
    "combs": combs,
    "SNR peaks": snr_peaks,
    "wavelet events": wavelet_events,
}


def pitch_evidence(analysis: Analysis) -> Floats:
    return np.concatenate([maps for kind in KINDS.values() for maps in kind(analysis)], axis=1)


def frame_evidence(analysis: Analysis) -> Floats:
    """What bears on voicing whatever the pitch, as (measure, frame): levels and their floors."""
    bands = band_means(SHORT) @ analysis.short
    cells = analysis.span(HOP).reshape(-1, HOP // 2)
    sizes = np.sqrt(np.einsum("ij,ij->i", cells, cells) / cells.shape[1])
    moments = sliding_window_view(sizes, 4)[::2].T * analysis.gain + QUIET
    above_noise = 0.5 * np.log(1 + bands / analysis.band_noise)
    return np.concatenate([_log_level(bands), above_noise, _log_level(moments)])


def _log_level(amplitudes: Floats) -> Floats:
    return 0.4 * np.log(amplitudes + 2e-4) + 1.8


def peakiness(spectrum: Floats, resolution: Resolution) -> Floats:
    """Amplitude over the mean of the few hundred hertz around it, less 1."""
    gather, spread = _envelope_smoother(resolution)
    return spectrum / (spread @ (gather @ spectrum)) - 1


@cache
def _envelope_smoother(resolution: Resolution) -> tuple[Floats, Floats]:
    centres = np.linspace(0, TOP, 16)
    shapes = np.array([np.interp(resolution.hertz, centres, row) for row in np.eye(16)], "f4")
    return shapes / shapes.sum(axis=1, keepdims=True), shapes.T.copy()


@cache
def _bins(resolution: Resolution, multiples: tuple[float, ...]) -> Integers:
    places = np.outer(PITCHES, multiples) * resolution.size / RATE
    return np.rint(places).astype(np.int64).clip(0, len(resolution.hertz) - 1)


def _comb(spectrum: Floats, resolution: Resolution) -> Floats:
    maps = np.empty((len(PITCHES), len(_COMB_BANDS), spectrum.shape[1]), np.float32)
    for band, (bins, teeth) in enumerate(_comb_teeth(resolution)):
        np.matmul(teeth, spectrum[bins], out=maps[:, band])
    return maps


@cache
def _comb_teeth(resolution: Resolution) -> list[tuple[slice, Floats]]:
    """Teeth on the harmonics and negative ones between them, with a mean of zero."""
    combs = []
    for low, high in _COMB_BANDS:
        bins = slice(*np.searchsorted(resolution.hertz, [low, high]))
        ranks = resolution.hertz[bins] / PITCHES[:, None]
        # Beyond rank 24 or so, the grid is too coarse to find a harmonic.
        weights = (4 * ranks - 1).clip(0, 1) / np.sqrt(ranks + 1) * np.exp(-((ranks / 24) ** 2))
        total = weights.sum(axis=1, keepdims=True) + 0.5
        teeth = weights * np.cos(2 * np.pi * ranks)
        teeth -= weights * teeth.sum(axis=1, keepdims=True) / total
        teeth[np.abs(teeth) < 1e-6] = 0
        combs.append((bins, (3 * teeth / total).astype(np.float32)))
    return combs
