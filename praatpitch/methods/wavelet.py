"""`wavelet`: glottal closures from the maxima of a dyadic wavelet transform, and their spacing.

S. Kadambe and G. F. Boudreaux-Bartels, "A pitch detector based on event detection using the
dyadic wavelet transform". The steps are the paper's: the transform (section II), its maxima, and
the cycles between them (section III). Rating the cycles and pooling them into candidates is ours.
`tracking.pulses` places the pulses on the same maxima.
"""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats, Integers, sliding_maximum
from praatpitch.dsp.candidates import (
    Candidates,
    Evidence,
    Search,
    level_feature,
    parabola_top,
    rated_candidates,
    voicing_probability,
)
from praatpitch.dsp.frames import Excerpt, batches, padded_slice
from praatpitch.dsp.path import PathCosts
from praatpitch.errors import require
from praatpitch.methods import published_settings
from praatpitch.methods.method import Method, check_between

PAPER_LEVEL = 4
"""The paper's scale is 2⁴ samples."""
# Smoothing by a spline and then differencing: the wavelet is a cubic spline.
_SMOOTHING = (0.0, 1 / 16, 4 / 16, 6 / 16, 4 / 16, 1 / 16)
_DIFFERENCE = (0.0, 0.0, 0.0, 1.0, -1.0, 0.0)
_LEAST_HEIGHT = 1e-6
_RANGE_SLACK = 1.01
_COMPARED_POINTS = 48
_SHORTEST_COMPARISON = 0.008
"""In seconds."""
_BALANCE = 0.65
"""A cycle counts for less if one of its two maxima is below this share of the other."""
_CANDIDATES = 4
_SAME_PERIOD = 0.1
"""In octaves."""
_SHARPNESS = 2
"""The power to which ratings are raised before they are pooled."""
VOICING_WEIGHTS = (5.42, 2.52, 2.04, -2.32)
"""Of the logistic regression for voicing. From scripts/train/constants.py."""


@dataclass(frozen=True, kw_only=True)
class Wavelet:
    """Settings of the `wavelet` method, in seconds.

    scripts/train/constants.py fits the costs of the path.
    """

    scale: float = 0.0016
    """The paper's 2⁴ samples, taken at 10 kHz. A ceiling above 1 / `scale` adds a finer one."""
    number_of_scales: int = 2
    """Each is twice the one before."""
    finer_scale: bool = True
    """Adds a scale below the paper's, for voices with a weak fundamental."""
    threshold: float = 0.8
    """The paper's α: a maximum below this share of the largest is no glottal closure."""
    window: float | None = None
    """The stretch in which "the largest" is sought. Left out, it is the cycle itself."""
    octave_jump_cost: float = 0.5
    voiced_unvoiced_cost: float = 0.4

    @classmethod
    def as_published(cls, **changes: Any) -> "Wavelet":
        """The method as in its paper: the time between maxima above α, at one scale.

        Any `changes` are to the paper's own settings. docs/methods/wavelet.md lists them,
        with what the paper leaves open and the range that is searched if none is given.
        """
        return published_settings("wavelet", changes)

    def __post_init__(self) -> None:
        check_between(
            self,
            scale=(0.0004, 0.004),
            number_of_scales=(1, 4),
            threshold=(0.1, 1),
            octave_jump_cost=(0, 10),
            voiced_unvoiced_cost=(0, 10),
        )
        require(
            self.finer_scale in (True, False),
            f"finer_scale must be True or False, not {self.finer_scale!r}",
        )
        if self.window is not None:
            check_between(self, window=(0.001, 1))

    @property
    def sampling_frequency(self) -> int:
        """The rate at which `scale` is the paper's 2⁴ samples."""
        return round(2**PAPER_LEVEL / self.scale)


# Section II: the transform, at a few scales.


def levels(search: Search, settings: Wavelet) -> range:
    """A scale is blind to pitches whose period is much shorter than itself."""
    finer = int(settings.finer_scale) + (search.ceiling * settings.scale > 1)
    return range(PAPER_LEVEL - finer, PAPER_LEVEL + int(settings.number_of_scales))


def dyadic_transform(samples: Floats, levels: range) -> list[Floats]:
    """Equation 2 at scale 2**level samples, for each level from 2, without delay."""
    import pywt

    bank = (_SMOOTHING, _DIFFERENCE, _SMOOTHING[::-1], _DIFFERENCE[::-1])
    block = 2 ** levels[-1]
    # PyWavelets treats the signal as a circle, so its ends are kept apart.
    padded = padded_slice(samples, -4 * block, (len(samples) // block + 5) * block)
    wavelet = pywt.Wavelet("cubic spline derivative", filter_bank=bank)
    details = pywt.swt(padded, wavelet, levels[-1], trim_approx=True)[::-1]
    return [details[level - 1][4 * block + 2 ** (level - 2) :][: len(samples)] for level in levels]


# Section III: a glottal closure is a high maximum, and a period the time between two of them.


@dataclass(frozen=True)
class Maxima:
    """The positive local maxima of one scale."""

    indices: Integers
    places: Floats
    """In samples, between which they are interpolated."""
    heights: Floats

    def __getitem__(self, chosen: Booleans) -> "Maxima":
        return Maxima(self.indices[chosen], self.places[chosen], self.heights[chosen])


def local_maxima(scale: Floats) -> Maxima:
    inner = scale[1:-1]
    indices = 1 + np.flatnonzero((inner > scale[:-2]) & (inner >= scale[2:]))
    indices = indices[scale[indices] > _LEAST_HEIGHT]
    offsets, heights = parabola_top(*(scale[indices + i] for i in (-1, 0, 1)))
    return Maxima(indices, offsets.astype(np.float64) + indices, heights)


def closures_by_window(scale: Floats, maxima: Maxima, window: float, settings: Wavelet) -> Integers:
    """The paper's rule: the maxima that reach the threshold, of the largest within `window`."""
    reach = round(window * settings.sampling_frequency / 2)
    largest = sliding_maximum(scale, reach)[maxima.indices]
    return np.flatnonzero(scale[maxima.indices] >= settings.threshold * largest)


def cycles(maxima: Maxima, longest: float, threshold: float) -> tuple[Integers, Integers]:
    """The same rule within each cycle, which keeps the weaker cycles of running speech.

    Two maxima are a pair if nothing between them reaches `threshold` of the lower one.
    """
    heights = np.append(maxima.heights, 0)
    places = np.append(maxima.places, np.inf)
    first = np.arange(len(maxima.heights))
    second, between = first + 1, np.zeros(len(first), np.float32)
    pairs = [np.empty((2, 0), np.intp)]
    while len(first):
        open_ = (between < threshold * heights[first]) & (places[second] - places[first] <= longest)
        first, second, between = first[open_], second[open_], between[open_]
        pairs.append(np.stack([first, second])[:, between < threshold * heights[second]])
        second, between = second + 1, np.maximum(between, heights[second])
    first, second = np.concatenate(pairs, axis=1)
    return first, second


# Beyond the paper: the cycles of all scales are rated, and become the candidates of the frames.


def cycle_correlation(scale: Floats, first: Integers, second: Integers, shortest: int) -> Floats:
    """The correlation between the stretches around two samples, each as long as they are apart
    but at least `shortest` samples.
    """
    spread = np.linspace(-0.5, 0.5, _COMPARED_POINTS, dtype=np.float32)
    found = np.empty(len(first), np.float32)
    for rows in batches(len(first), 1024):
        span = np.maximum(second[rows] - first[rows], shortest).astype(np.float32)
        offsets = np.rint(span[:, None] * spread).astype(np.intp)
        a, b = (scale.take(at[rows, None] + offsets, mode="clip") for at in (first, second))
        norms = np.sqrt(np.vecdot(a, a)) * np.sqrt(np.vecdot(b, b))
        found[rows] = np.vecdot(a, b) / norms.clip(1e-20)
    return found


def rated_cycles(excerpt: Excerpt, search: Search, settings: Wavelet) -> tuple[Floats, Floats]:
    """Rows of start and end times, and ratings, of the cycles at all scales in both polarities."""
    rate = excerpt.rate
    shortest, longest = rate / search.ceiling / _RANGE_SLACK, rate / search.floor * _RANGE_SLACK
    scales = dyadic_transform(excerpt.samples, levels(search, settings))
    compared = np.sum(scales, axis=0)
    spans, ratings = [], []
    for scale in (*scales, *map(np.negative, scales)):
        maxima = local_maxima(scale)
        if settings.window is None:
            first, second = cycles(maxima, longest, settings.threshold)
        else:
            closures = closures_by_window(scale, maxima, settings.window, settings)
            first, second = closures[:-1], closures[1:]
        period = maxima.places[second] - maxima.places[first]
        ends = np.stack([first, second])[:, (shortest <= period) & (period <= longest)]
        starts, stops = maxima.indices[ends]
        correlation = cycle_correlation(compared, starts, stops, round(_SHORTEST_COMPARISON * rate))
        spans.append(maxima.places[ends].T / rate)
        balance = maxima.heights[ends].min(axis=0) / maxima.heights[ends].max(axis=0)
        # A formant's ringing resembles itself too, but dies away.
        ratings.append(correlation * np.minimum(balance / _BALANCE, 1))
    return np.concatenate(spans), np.concatenate(ratings)


def index_pairs(first: Integers, last: Integers) -> tuple[Integers, Integers]:
    """Each row's number, paired with each number from its `first` to before its `last`."""
    row = np.repeat(np.arange(len(first)), last - first)
    return row, first[row] + np.arange(len(row)) - np.searchsorted(row, row)


def cycles_at(times: Floats, spans: Floats, ratings: Floats) -> tuple[Floats, Floats]:
    """The pitch and rating of each cycle around each time, in rows filled up with rating 0."""
    cycle, frame = index_pairs(*np.searchsorted(times, spans).T)
    order = np.argsort(frame, kind="stable")
    frame, cycle = frame[order], cycle[order]
    column = np.arange(len(frame)) - np.searchsorted(frame, frame)
    hertz = np.ones((len(times), column.max(initial=0) + 1))
    rated = np.zeros_like(hertz)
    hertz[frame, column], rated[frame, column] = 1 / np.diff(spans)[cycle, 0], ratings[cycle]
    return hertz, rated


def find_evidence(excerpt: Excerpt, search: Search, settings: Wavelet) -> Evidence:
    """Cycles of about the same length, from other scales or the other polarity, count as one."""
    spans, ratings = rated_cycles(excerpt, search, settings)
    hertz, ratings = cycles_at(excerpt.times, spans[ratings > 0], ratings[ratings > 0])
    octaves, rows = np.log2(hertz), np.arange(len(hertz))
    f0, best, support = np.zeros((3, len(hertz), _CANDIDATES))
    for column in range(_CANDIDATES):
        top = ratings.argmax(axis=1)
        same = np.abs(octaves - octaves[rows, top, None]) < _SAME_PERIOD
        weights = same * ratings**2 / (1.01 - ratings)
        f0[:, column] = np.sum(weights * hertz, axis=1) / weights.sum(axis=1).clip(1e-30)
        best[:, column] = ratings[rows, top]
        support[:, column] = np.sum(same * ratings**_SHARPNESS, axis=1)
        ratings = np.where(same, 0, ratings)
    support /= 2 * len(levels(search, settings))
    merits = best**_SHARPNESS + 0.5 * support
    winner = merits.argmax(axis=1)
    features = [best[rows, winner] ** 3, support[rows, winner], level_feature(excerpt.loudness)]
    return Evidence(np.where(f0 > 1, f0, np.nan), merits, np.column_stack(features))


def find_candidates(excerpt: Excerpt, search: Search, settings: Wavelet) -> Candidates:
    evidence = find_evidence(excerpt, search, settings)
    voiced = voicing_probability(evidence.features, VOICING_WEIGHTS)
    return rated_candidates(evidence, voiced, search.voicing_threshold)


METHOD = Method(
    name="wavelet",
    summary="Glottal closures from a wavelet transform, cycle by cycle (Kadambe)",
    settings=Wavelet,
    voicing_threshold=0.45,
    sampling_frequency=lambda search, settings: settings.sampling_frequency,
    context=0,
    find_candidates=find_candidates,
    path_costs=lambda settings: PathCosts(settings.octave_jump_cost, settings.voiced_unvoiced_cost),
)

# Settings that a release pickled look for their class under this name.
sys.modules[f"{__name__}.settings"] = sys.modules[__name__]
