"""A voicing decision for the methods whose papers have none.

It only says whether a frame is voiced. Which pitch wins is left to each paper's own function.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import Candidates, Search
from praatpitch.dsp.frames import Excerpt, batches, cut_frames
from praatpitch.dsp.spectra import cosine_window

CANDIDATES = 4
VOICING_THRESHOLD = 0.45
TINY = 1e-20
_SPAN = 0.02
"""Seconds over which the waveform is compared with itself: short, to keep onsets sharp."""
_VOICE_BAND = (80.0, 1000.0)
_LEVEL_LIMITS = (1e-3, 0.06)
"""Relative to the peaks of loud speech. Above the upper one, level is no further sign of voice."""


class Peaks(NamedTuple):
    """The peaks of a method's function: a row for each frame, with its own choice first."""

    frequencies: Floats
    shares: Floats
    """Each peak's height over that of the first."""
    salience: Floats
    """How far the first stands out, on a scale that does not depend on the level."""

    @classmethod
    def joined(cls, parts: Sequence["Peaks"]) -> "Peaks":
        return cls(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


class Voicing(NamedTuple):
    """The weights of a logistic regression on `voicing_cues`, from scripts/fit_spectral.py."""

    bias: float
    salience: float
    periodicity: float
    level: float

    def probability(self, cues: Floats) -> Floats:
        return 0.5 + 0.5 * np.tanh(cues @ np.array(self) / 2)


def voice_band(excerpt: Excerpt, search: Search) -> Floats:
    """The samples without rumble and hiss, and without delay."""
    edges = (_VOICE_BAND[0], max(_VOICE_BAND[1], search.ceiling))
    wide, narrow = (cosine_window(2 * round(excerpt.rate / edge / 2)) for edge in edges)
    kernel = np.pad(narrow / narrow.sum(), (len(wide) - len(narrow)) // 2) - wide / wide.sum()
    return np.convolve(excerpt.samples, kernel)[len(kernel) // 2 :][: len(excerpt.samples)]


def voicing_cues(excerpt: Excerpt, search: Search, peaks: Peaks) -> Floats:
    """Columns: 1, the salience, the correlation of the waveform one period apart, the log level."""
    band, rate = voice_band(excerpt, search), excerpt.rate
    length = round(max(_SPAN, 1 / search.floor) * rate)
    periods = np.rint(rate / np.nan_to_num(peaks.frequencies[:, 0], nan=search.floor))
    starts = np.rint(excerpt.times * rate) - periods // 2
    sums = np.empty((3, len(periods)))
    for rows in batches(len(periods)):
        early = cut_frames(band, 1, starts[rows], length)
        late = cut_frames(band, 1, starts[rows] + periods[rows], length)
        sums[:, rows] = np.vecdot(early, late), np.vecdot(early, early), np.vecdot(late, late)
    geometric_mean = np.sqrt(sums[1] * sums[2]) + TINY
    level = np.sqrt(geometric_mean / length) / excerpt.loud_level
    return np.column_stack(
        [
            np.ones(len(periods)),
            np.nan_to_num(peaks.salience),
            sums[0] / geometric_mean,
            np.log10(level.clip(*_LEVEL_LIMITS)),
        ]
    )


def voiced_candidates(
    excerpt: Excerpt, search: Search, peaks: Peaks, voicing: Voicing
) -> Candidates:
    """The first peak's strength is the probability of voice; the others' is their share of it."""
    voiced = voicing.probability(voicing_cues(excerpt, search, peaks))[:, None]
    return Candidates.of(
        peaks.frequencies,
        voiced * peaks.shares,
        np.full(len(voiced), search.voicing_threshold),
        # A sum, so that the shares still steer the path where noise makes the voicing doubtful.
        voiced + peaks.shares - 1,
    )
