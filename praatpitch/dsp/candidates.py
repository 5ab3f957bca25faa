"""Candidates for the pitch: picking them, weighing their voicing, and the range they lie in."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from praatpitch.dsp.arrays import Floats

LOWEST_DEFAULT_PITCH = 40.0
HIGHEST_DEFAULT_PITCH = 1100.0


@dataclass(frozen=True)
class Search:
    """Where to look for the pitch (Hz), and how readily to call a frame voiced (0 to 1)."""

    floor: float
    ceiling: float
    voicing_threshold: float


@dataclass(frozen=True)
class Candidates:
    """The choices for each frame, one a column. Column 0 is "unvoiced", with frequency 0."""

    frequencies: Floats
    """In Hz; NaN marks an empty slot."""
    strengths: Floats
    """From 0 to 1: what the user sees in Praat's editor."""
    scores: Floats
    """What the path search adds up."""
    speaker_cues: Floats | None = None
    """What tells who is speaking in each frame, from a method that knows."""

    @classmethod
    def of(
        cls,
        frequencies: Floats,
        strengths: Floats,
        unvoiced_score: Floats,
        scores: Floats | None = None,
    ) -> "Candidates":
        """From the voiced candidates, whose scores are their strengths unless given."""
        return cls(
            np.column_stack([np.zeros(len(frequencies)), frequencies]),
            np.column_stack([np.zeros(len(frequencies)), strengths]),
            np.column_stack([unvoiced_score, strengths if scores is None else scores]),
        )

    @classmethod
    def joined(cls, parts: Sequence["Candidates"]) -> "Candidates":
        """Consecutive stretches of frames as one."""
        cues = [part.speaker_cues for part in parts if part.speaker_cues is not None]
        return cls(
            np.concatenate([part.frequencies for part in parts]),
            np.concatenate([part.strengths for part in parts]),
            np.concatenate([part.scores for part in parts]),
            np.concatenate(cues) if cues else None,
        )

    def __getitem__(self, frames: slice) -> "Candidates":
        cues = None if self.speaker_cues is None else self.speaker_cues[frames]
        arrays = (self.frequencies, self.strengths, self.scores)
        return Candidates(arrays[0][frames], arrays[1][frames], arrays[2][frames], cues)


def unvoiced_score(loudness: Floats, voicing_threshold: float, silence_threshold: float) -> Floats:
    """Praat's rule: the voicing threshold, raised by up to 2 in frames that are nearly silent."""
    if silence_threshold <= 0:
        return np.full(len(loudness), voicing_threshold)
    quietness = 2 - loudness * (1 + voicing_threshold) / silence_threshold
    return voicing_threshold + np.maximum(quietness, 0)


# From a score for each point of a pitch grid to the few best pitches.


def pitch_grid(floor: float, ceiling: float, bins_per_octave: int) -> Floats:
    """Log-spaced pitches that pass both ends, so that a peak at an end is still a peak."""
    bins = int(np.ceil(np.log2(ceiling / floor) * bins_per_octave))
    return floor * 2.0 ** (np.arange(-1, bins + 2) / bins_per_octave)


def parabola_top(left: Floats, middle: Floats, right: Floats) -> tuple[Floats, Floats]:
    """The offset (in steps) and height of the top of a parabola through three points."""
    curvature = left - 2 * middle + right
    offset = np.clip(0.5 * (left - right) / np.where(curvature < 0, curvature, -np.inf), -1, 1)
    return offset, middle - 0.25 * (left - right) * offset


def highest_peaks(scores: Floats, grid: Floats, count: int) -> tuple[Floats, Floats]:
    """The place on `grid` and the height of each row's `count` highest local maxima.

    Both are interpolated between grid points, highest first, and NaN where a row has fewer.
    """
    inner = scores[:, 1:-1]
    remaining = np.where((inner > scores[:, :-2]) & (inner >= scores[:, 2:]), inner, -np.inf)
    rows = np.arange(len(scores))
    columns = np.empty((len(scores), count), np.int64)
    found = np.empty((len(scores), count), bool)
    for rank in range(count):
        best = remaining.argmax(axis=1)
        columns[:, rank], found[:, rank] = best + 1, remaining[rows, best] > -np.inf
        remaining[rows, best] = -np.inf
    offsets, heights = parabola_top(*(scores[rows[:, None], columns + d] for d in (-1, 0, 1)))
    places = np.interp(columns + offsets, np.arange(len(grid)), grid)
    return np.where(found, places, np.nan), np.where(found, heights, np.nan)


# A speaker's range, from a first track made with a wide one.

Range = tuple[float, float]
"""A pitch floor and a pitch ceiling, in Hz."""

_SECTION_FRAMES = 300
_FEWEST_FRAMES = 5
_FALLBACK = (50.0, 600.0)


def pitch_range(f0: Floats) -> Range:
    """A floor and ceiling around the voiced frames of `f0`, in Hz.

    Hirst and De Looze's rule on the quartiles is applied to every few seconds of voice, so that a
    second speaker, or a stretch of creak or falsetto, widens the range and is not cut off.
    """
    voiced = f0[f0 > 0]
    if len(voiced) < _FEWEST_FRAMES:
        return _FALLBACK
    sections = np.array_split(voiced, max(len(voiced) // _SECTION_FRAMES, 1))
    lowest, low, high, highest = np.array([np.percentile(s, [3, 25, 75, 97]) for s in sections]).T
    floor = np.percentile(np.minimum(0.7 * low, 0.85 * lowest), 2)
    ceiling = np.percentile(np.maximum(1.8 * high, 1.2 * highest), 98)
    return (
        float(max(np.floor(floor), 0.9 * LOWEST_DEFAULT_PITCH)),
        float(min(np.ceil(ceiling), 1.1 * HIGHEST_DEFAULT_PITCH)),
    )


# A voicing decision by logistic regression, for methods whose own evidence only ranks pitches.

_QUIETEST, _LOUD_ENOUGH = 1e-3, 0.5


@dataclass(frozen=True)
class Evidence:
    """Rows are frames."""

    frequencies: Floats
    """In Hz; NaN marks an empty slot."""
    merits: Floats
    """The method's own rating of each frequency; only ratios within a frame count."""
    features: Floats
    """Of the logistic regression for voicing, one a column."""


def level_feature(loudness: Floats) -> Floats:
    """Counts against quiet frames, but never for a bang."""
    return np.log(loudness.clip(_QUIETEST, _LOUD_ENOUGH) / _LOUD_ENOUGH)


def voicing_probability(features: Floats, weights: Sequence[float]) -> Floats:
    """A logistic function of the features. The last weight is the constant."""
    return 0.5 + 0.5 * np.tanh((features @ np.array(weights[:-1]) + weights[-1]) / 2)


def rated_candidates(evidence: Evidence, voiced: Floats, voicing_threshold: float) -> Candidates:
    """Each frame's best candidate gets the strength `voiced`, and the others fall short of it.

    Their scores fall short by as much in a doubtful frame as in a clear one, so that the path
    still follows the evidence in noise.
    """
    merits = np.where(np.isnan(evidence.frequencies), 0, evidence.merits).clip(0)
    shares = merits / merits.max(axis=1, keepdims=True).clip(1e-30)
    return Candidates.of(
        evidence.frequencies,
        voiced[:, None] * shares**2,
        np.full(len(voiced), voicing_threshold),
        voiced[:, None] + shares - 1,
    )
