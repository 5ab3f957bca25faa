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
_HARMONICS = np.arange(1, 11)
P = dict(
    window=0.028,
    fewest=3,
    top=1500,
    sat=0.02,
    prior=0.012,
    rounds=1,
    span=0.5,
    bend=1,
    kpow=2,
    robust=1.0,
    spread=0.01,
)
_SLOPE_SPAN = 0.01
_LARGEST_STEP = 0.12
_LARGEST_CHANGE = 0.06


def refined(samples: Floats, rate: int, times: Floats, f0: Floats) -> Floats:
    """`f0` (Hz, 0 where unvoiced) at evenly spaced `times`, made precise."""
    voiced = np.flatnonzero(f0 > 0)
    if len(voiced) == 0:
        return f0
    top = P["top"] * rate / 8000
    taps = np.arange(-5, 6) * 2 * top / rate
    margin = rate // 4
    smooth = np.zeros(len(samples) + 10 + 2 * margin, np.float32)
    smooth[margin:-margin] = np.convolve(
        samples, (np.sinc(taps) * np.hanning(13)[1:-1]).astype("f4")
    )
    first_guess = np.log(f0[voiced])
    periods = np.maximum(np.rint(f0[voiced] * P["window"]), P["fewest"]).astype(np.int64)
    centres = times[voiced] * rate + margin + 5
    contour = np.full(len(f0), np.nan)
    contour[voiced] = first_guess
    for _ in range(P["rounds"]):
        slope, bend = _movement(
            contour, voiced, times[1] - times[0] if len(times) > 1 else 1, periods / f0[voiced]
        )
        for rows in batches(len(voiced)):
            current = contour[voiced[rows]]
            frames = _warped(
                smooth,
                centres[rows],
                rate,
                periods[rows] / np.exp(current),
                slope[rows],
                bend[rows],
            )
            change, precision = _deviation(frames, periods[rows], top / np.exp(current))
            trust = precision / (precision + P["prior"] ** -2)
            away = trust * (current + change - first_guess[rows])
            contour[voiced[rows]] = first_guess[rows] + away.clip(-_LARGEST_CHANGE, _LARGEST_CHANGE)
    return np.nan_to_num(np.exp(contour))


def _movement(
    contour: Floats, voiced: Integers, step: float, lengths: Floats
) -> tuple[Floats, Floats]:
    """The first and second derivative of the log pitch, as far as voiced neighbours tell."""
    reach = np.maximum(np.rint(lengths * P["span"] / step), 1).astype(np.int64)
    padded = np.pad(contour, 1, constant_values=np.nan)
    before, after = (padded.take(voiced + 1 + side * reach, mode="clip") for side in (-1, 1))
    changes, span = np.array([contour[voiced] - before, after - contour[voiced]]), reach * step
    smooth = (np.abs(changes) < _LARGEST_STEP) & (span < lengths)
    rates, both = np.where(smooth, changes, 0) / span, smooth.all(axis=0)
    return rates.sum(axis=0) / (1 + both), P["bend"] * both * (rates[1] - rates[0]) / span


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


def _deviation(frames: Floats, periods: Integers, highest: Floats) -> tuple[Floats, Floats]:
    """The relative error of the pitch that the harmonics agree on, and 1 over its variance."""
    spectrum = np.fft.rfft(frames, norm="forward")
    bins = _HARMONICS[:, None] * periods
    usable = (bins < _POINTS // 2) & (_HARMONICS[:, None] <= np.maximum(highest, 1))
    cells = np.minimum(bins, _POINTS // 2 - 1) + np.arange(len(frames)) * spectrum.shape[1]
    below, middle, above = (spectrum.take(cells + shift) for shift in (-1, 0, 1))
    hann = middle - 0.5 * (below + above)
    power = hann.real**2 + hann.imag**2 + 1e-30
    errors = 0.5 * ((below - above) * hann.conj()).real / power / bins
    noise = (np.abs(below) ** 2 + np.abs(above) ** 2) / power
    weights = usable * (_HARMONICS[:, None] ** P["kpow"] * periods**2) / (noise + P["sat"])
    change = (weights * errors).sum(axis=0) / (weights.sum(axis=0) + 1e-9)
    weights = weights / (1 + P["robust"] * ((errors - change) / P["spread"]) ** 2)
    total = weights.sum(axis=0) + 1e-9
    return (weights * errors).sum(axis=0) / total, 8 * total
