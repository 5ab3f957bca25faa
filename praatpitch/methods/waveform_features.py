"""Voicing features of the waveform, for the spectral methods, whose papers decide no voicing.

They only say whether a frame is voiced. Which pitch wins is left to each paper's own function.
"""

from collections.abc import Sequence

import numpy as np

from praatpitch.dsp.arrays import Floats, sliding_maximum
from praatpitch.dsp.candidates import (
    Candidates,
    Evidence,
    Search,
    rated_candidates,
    voicing_probability,
)
from praatpitch.dsp.frames import Excerpt, batches, cut_frames
from praatpitch.dsp.spectra import cosine_window

CANDIDATES = 4
VOICING_THRESHOLD = 0.45
TINY = 1e-20
FEATURE_CONTEXT = 0.1
"""Seconds either side within which a frame is compared with the loudest."""
_DEEPEST_DIP = 0.1
_SPAN = 0.02
"""Seconds over which the waveform is compared with itself: short, to keep onsets sharp."""
_VOICE_BAND = (80.0, 1000.0)
_LEVEL_LIMITS = (1e-3, 0.12)
"""Relative to the peaks of loud speech. Above the upper one, level is no further sign of voice."""


def voice_band(excerpt: Excerpt, search: Search) -> Floats:
    """The samples without rumble and hiss, and without delay."""
    edges = (_VOICE_BAND[0], max(_VOICE_BAND[1], search.ceiling))
    wide, narrow = (cosine_window(2 * round(excerpt.rate / edge / 2)) for edge in edges)
    kernel = np.pad(narrow / narrow.sum(), (len(wide) - len(narrow)) // 2) - wide / wide.sum()
    return np.convolve(excerpt.samples, kernel)[len(kernel) // 2 :][: len(excerpt.samples)]


def waveform_features(excerpt: Excerpt, search: Search, pitches: Floats) -> Floats:
    """Columns: the correlation of the waveform one period apart, and its log level.

    The level comes twice: relative to loud speech, and to the loudest frame nearby. No estimate of
    the noise enters, so there is none to lag behind a change or to swallow a long vowel.
    """
    band, rate = voice_band(excerpt, search), excerpt.rate
    length = round(max(_SPAN, 1 / search.floor) * rate)
    periods = np.rint(rate / np.nan_to_num(pitches, nan=search.floor))
    starts = np.rint(excerpt.times * rate) - periods // 2
    sums = np.empty((3, len(periods)))
    for rows in batches(len(periods)):
        early = cut_frames(band, 1, starts[rows], length)
        late = cut_frames(band, 1, starts[rows] + periods[rows], length)
        sums[:, rows] = np.vecdot(early, late), np.vecdot(early, early), np.vecdot(late, late)
    energy = np.sqrt(sums[1] * sums[2]) + TINY
    level = np.sqrt(energy / length) / excerpt.loud_level
    dip = level / sliding_maximum(level, round(FEATURE_CONTEXT / excerpt.time_step))
    return np.column_stack(
        [sums[0] / energy, np.log10(level.clip(*_LEVEL_LIMITS)), np.log10(dip.clip(_DEEPEST_DIP))]
    )


def peak_evidence(
    excerpt: Excerpt, search: Search, frequencies: Floats, heights: Floats
) -> Evidence:
    """From the peaks of a method's function, with its own choice first.

    Its features are that peak's height, which the level must not change, and `waveform_features`.
    """
    height = np.nan_to_num(heights[:, 0])
    features = np.column_stack([height, waveform_features(excerpt, search, frequencies[:, 0])])
    return Evidence(frequencies, np.maximum(heights, TINY), features)


def voiced_candidates(evidence: Evidence, weights: Sequence[float], search: Search) -> Candidates:
    voiced = voicing_probability(evidence.features, weights)
    return rated_candidates(evidence, voiced, search.voicing_threshold)
