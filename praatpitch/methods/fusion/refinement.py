"""The chosen pitch, measured more finely in the signal itself.

A few whole periods around each frame are resampled at equal steps of phase, following the slope
and bend of the track. Harmonics then fall exactly on bins of the spectrum, and the bins on either
side tell how far off each one is: its instantaneous frequency.
"""

import numpy as np

from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.frames import batches

_POINTS = 128
_PHASES = ((np.arange(_POINTS) - _POINTS // 2) / _POINTS).astype(np.float32)
_POWERS = np.array([_PHASES**power for power in range(4)])
_HARMONICS = np.arange(1, 11)[:, None]
_WINDOW, _FEWEST_PERIODS = 0.036, 3
_LOW_PASS_SHARE = 3 / 16
"""Of the sampling frequency. Higher harmonics would suffer from the linear interpolation."""
_LOW_PASS = (np.sinc(np.arange(-5, 6) * 2 * _LOW_PASS_SHARE) * np.hanning(13)[1:-1]).astype("f4")
_LEAST_NOISE = 0.02
"""Keeps a harmonic on a formant, which lags behind the source, from outvoting the others."""
# In natural logarithms of the pitch.
_SCORER_ERROR, _LARGEST_STEP, _LARGEST_CHANGE = 0.015, 0.12, 0.06


def refined(samples: Floats, rate: int, times: Floats, f0: Floats) -> Floats:
    """`f0` (Hz, 0 where unvoiced) at evenly spaced `times`, made precise."""
    voiced = np.flatnonzero(f0 > 0)
    if len(voiced) == 0:
        return f0
    smooth = np.convolve(samples, _LOW_PASS)
    smooth[:2] = smooth[-2:] = 0  # What frames read beyond the ends.
    centres = times[voiced] * rate + len(_LOW_PASS) // 2
    periods = np.maximum(np.rint(f0[voiced] * _WINDOW), _FEWEST_PERIODS).astype(np.int64)
    lengths = periods / f0[voiced]
    slope, bend = _movement(f0, voiced, times[1] - times[0] if len(times) > 1 else 1, lengths)
    result = f0.copy()
    for rows in batches(len(voiced)):
        frames = _warped(smooth, centres[rows], rate, lengths[rows], slope[rows], bend[rows])
        highest_rank = _LOW_PASS_SHARE * rate / f0[voiced[rows]]
        change = _deviation(frames, periods[rows], highest_rank)
        result[voiced[rows]] *= 1 + change.clip(-_LARGEST_CHANGE, _LARGEST_CHANGE)
    return result


def _movement(f0: Floats, voiced: Integers, step: float, lengths: Floats) -> tuple[Floats, Floats]:
    """The first and second derivative of the log pitch, from the frames at the window's ends."""
    contour = np.full(len(f0) + 2, np.nan)
    contour[voiced + 1] = here = np.log(f0[voiced])
    reach = np.maximum(np.rint(lengths / 2 / step), 1).astype(np.int64)
    before, after = (contour.take(voiced + 1 + side * reach, mode="clip") for side in (-1, 1))
    changes, span = np.array([here - before, after - here]), reach * step
    smooth = (np.abs(changes) < _LARGEST_STEP) & (span < lengths)
    rates, both = np.where(smooth, changes, 0) / span, smooth.all(axis=0)
    return rates.sum(axis=0) / (1 + both), both * (rates[1] - rates[0]) / span


def _warped(
    samples: Floats, centres: Floats, rate: int, lengths: Floats, slope: Floats, bend: Floats
) -> Floats:
    """Frames of `lengths` seconds, read faster where the pitch is higher."""
    tilt, curve = (slope * lengths).clip(-0.5, 0.5), (bend * lengths**2).clip(-1, 1)
    size = lengths * rate
    terms = [centres % 1, size, -size * tilt / 2, size * (tilt**2 / 3 - curve / 6)]
    places = np.array(terms, np.float32).T @ _POWERS
    before = np.floor(places)
    places -= before
    index = before.astype(np.int64)
    index += centres.astype(np.int64)[:, None]
    left, right = samples.take(index, mode="clip"), samples[1:].take(index, mode="clip")
    right -= left
    right *= places
    right += left
    return right


def _deviation(frames: Floats, periods: Integers, highest_rank: Floats) -> Floats:
    """The relative error of the pitch by its harmonics; the noisier they are, the nearer to 0."""
    spectrum = np.fft.rfft(frames, norm="forward")
    bins = _HARMONICS * periods
    usable = (bins < _POINTS // 2) & (np.maximum(highest_rank, 1) >= _HARMONICS)
    cells = np.minimum(bins, _POINTS // 2 - 1) + np.arange(len(frames)) * spectrum.shape[1]
    below, middle, above = (spectrum.take(cells + shift) for shift in (-1, 0, 1))
    hann = middle - 0.5 * (below + above)
    power = hann.real**2 + hann.imag**2 + 1e-30
    errors = 0.5 * ((below - above) * hann.conj()).real / power / bins
    noise = (np.abs(below) ** 2 + np.abs(above) ** 2) / power
    precisions = usable * (8 * bins * periods) / (noise + _LEAST_NOISE)
    return (precisions * errors).sum(axis=0) / (precisions.sum(axis=0) + _SCORER_ERROR**-2)
