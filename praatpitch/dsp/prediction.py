"""Linear prediction, which parts the glottal pulses from the ringing of the formants."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.frames import batches, cut_frames, padded_slice
from praatpitch.dsp.spectra import cosine_window

_HOP, _WINDOW = 0.01, 0.04
"""In seconds."""


def prediction_residual(samples: Floats, rate: int, floor: float) -> Floats:
    """What the samples before each sample cannot foretell.

    `floor` is a share of the power, below which a weak band is not raised to the level of the rest.
    """
    order, hop, length = rate // 1000 + 2, round(_HOP * rate), round(_WINDOW * rate)
    count = -(-len(samples) // hop)
    padded = padded_slice(samples, -order, count * hop)
    histories = sliding_window_view(padded, order + 1).reshape(count, hop, order + 1)
    distances = np.abs(np.subtract.outer(np.arange(order), np.arange(order)))
    centres, residual = (np.arange(count) + 0.5) * hop, np.empty((count, hop))
    for rows in batches(count):
        frames = cut_frames(samples, 1, centres[rows], length).astype(np.float64)
        powers = np.abs(np.fft.rfft(frames * cosine_window(length), 6 * length // 5 // 2 * 2)) ** 2
        correlations = np.fft.irfft(powers)[:, : order + 1]
        correlations[:, 0] = (1 + floor) * correlations[:, 0] + 1e-20
        predictors = np.linalg.solve(correlations[:, distances], correlations[:, 1:, None])
        foretold = histories[rows, :, :-1] @ predictors[:, ::-1]
        residual[rows] = histories[rows, :, -1] - foretold[..., 0]
    return residual.ravel()[: len(samples)]
