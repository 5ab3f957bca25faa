"""Kinds of evidence that do not pay for their time, kept so that the ablation can be repeated."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.spectra import cosine_window, cosine_window_slope, spectra
from praatpitch.methods.fusion.analysis import LONG, SHORT, Analysis
from praatpitch.methods.fusion.evidence import at_multiples, log_level, peakiness
from praatpitch.methods.fusion.grid import BINS_PER_OCTAVE, PITCHES, RATE, STEP


def levels(analysis: Analysis) -> list[Floats]:
    """How strong the first harmonics would be."""
    return [
        at_multiples(log_level(analysis.long), LONG, (0.5, 1, 1.5, 2, 3)),
        *(at_multiples(frame, SHORT, (1,)) for frame in log_level(analysis.short[:, :60])),
    ]


def recurrence(analysis: Analysis) -> list[Floats]:
    """How often the low-passed waveform returns to the same value one period later."""
    longest, hop = _LONGEST_LAG, STEP // 2
    smooth = np.convolve(analysis.span(2 * STEP + longest + 8), _LOW_PASS, "valid")[::2]
    reach = longest // 2
    blocks = smooth[reach + hop // 2 : -reach - hop // 2].reshape(-1, hop)
    # Differences are judged against the size of the waveform around them.
    sizes = np.sqrt(np.convolve(np.einsum("ij,ij->i", blocks, blocks), [1, 1, 1], "same"))
    scale = np.pad(np.repeat(350 / (sizes + 1e-7), hop), reach + hop // 2, "edge")
    values = (smooth * scale).clip(-63, 63).astype(np.int8)[hop // 2 : -hop // 2]
    shifted = sliding_window_view(values, blocks.size)
    counts = np.empty((longest, len(blocks)), np.float32)
    for odd in (0, 1):
        apart = np.abs(shifted[reach:0:-1] - shifted[reach + odd : 2 * reach + odd])
        close = np.bitwise_count((apart < 12).view(np.uint64)).reshape(reach, len(blocks), -1)
        counts[odd::2] = sum(close[:, :, word] for word in range(hop // 8))
    rates = _lag_interpolation() @ (counts - counts.mean(axis=0))
    return [np.stack([2 * rates[:, 1:-1], rates[:, :-2] + rates[:, 2:]], axis=1) / hop]


_LONGEST_LAG = 120
_LOW_PASS = (np.sinc(np.arange(-8, 9) / 4) * np.hanning(19)[1:-1] / 4).astype(np.float32)


@cache
def _lag_interpolation() -> Floats:
    lags = RATE / 2 / PITCHES[:, None]
    return np.maximum(1 - np.abs(lags - np.arange(_LONGEST_LAG)), 0).astype(np.float32)


def instantaneous_frequency(analysis: Analysis) -> list[Floats]:
    """The amplitude gathered at the first harmonics when each bin moves to its own frequency."""
    top, count = 150, len(analysis.gain)
    times = (analysis.start + STEP * np.arange(count)) / RATE
    plain, slope = (
        spectra(analysis.samples, RATE, times, window(LONG.length), LONG.size)[:, :top].T
        for window in (cosine_window, cosine_window_slope)
    )
    shift = (slope * plain.conj()).imag / (np.abs(plain) ** 2 + 1e-20) * (RATE / 2 / np.pi)
    hertz = (LONG.hertz[:top, None].astype(np.float32) - shift).clip(30, 2000)
    places = np.rint(np.log2(hertz / PITCHES[0]) * BINS_PER_OCTAVE).astype(np.int64) + 5
    weights = peakiness(analysis.long, LONG)[:top] + 1
    cells = (places * count + np.arange(count)).ravel()
    gathered = np.bincount(cells, weights.ravel(), 170 * count).reshape(-1, count)
    rows = np.arange(len(PITCHES))[:, None] + [5, 29, 43]
    return [np.sqrt(gathered.astype(np.float32))[rows] / 2]


DROPPED_KINDS = {
    "levels": levels,
    "recurrence": recurrence,
    "instantaneous frequency": instantaneous_frequency,
}
