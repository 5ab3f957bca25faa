"""A prior from the speaker's pitch nearby, where the paper assumes a uniform one (equation 5)."""

import numpy as np

from praatpitch.dsp.arrays import Floats, sliding_mean
from praatpitch.dsp.candidates import Search

SPEAKER_REACH = 1.5
"""In seconds."""
_SPREAD = 0.3
"""In octaves."""
_LEAST_SHARE = 0.02
_NOISY_SNR, _CLEAR_SNR = 20.0, 30.0


def speaker_prior(
    f0: Floats, merits: Floats, snr: Floats, search: Search, time_step: float
) -> Floats:
    """Up to 1 for each candidate, by how often its pitch stands out of the noise nearby.

    `merits` are in multiples of a flat posterior, best first, and `snr` is each frame's highest in
    dB. A frame well above the noise gets 1 throughout, so that a real leap is left alone.
    """
    grid = np.arange(np.log2(search.floor), np.log2(search.ceiling) + _SPREAD, _SPREAD)
    distances = (np.log2(np.nan_to_num(f0, nan=1.0))[..., None] - grid) / _SPREAD
    nearness = np.exp(-0.5 * np.minimum(distances**2, 50))
    votes = np.nan_to_num(merits[:, 0]) ** 3 * (snr.clip(1, _NOISY_SNR) / _NOISY_SNR) ** 4
    usual = sliding_mean(votes[:, None] * nearness[:, 0], round(SPEAKER_REACH / time_step))
    support = np.einsum("fg,fcg->fc", usual, nearness)
    shares = (support / support.max(axis=1, keepdims=True).clip(1e-20)).clip(_LEAST_SHARE)
    return shares ** np.interp(snr, [_NOISY_SNR, _CLEAR_SNR], [1, 0])[:, None]
