"""`wavelet`: glottal closures from the maxima of a dyadic wavelet transform, and their spacing.

S. Kadambe and G. F. Boudreaux-Bartels, "A pitch detector based on event detection using the
dyadic wavelet transform". `transform` holds section II and `detector` section III; `closures`
picks one pulse for each cycle of the finished track.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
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

# The settings of `wavelet`.

PAPER_LEVEL = 4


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


# The dyadic wavelet transform (equation 2), its maxima, and how alike two of them are.

# Smoothing by a spline and then differencing: the wavelet is a cubic spline.
_SMOOTHING = (0.0, 1 / 16, 4 / 16, 6 / 16, 4 / 16, 1 / 16)
_DIFFERENCE = (0.0, 0.0, 0.0, 1.0, -1.0, 0.0)
_COMPARED_POINTS = 48
_LEAST_HEIGHT = 1e-6


def dyadic_transform(samples: Floats, levels: range) -> list[Floats]:
    """The transform at scale 2**level samples, for each level from 2, without delay."""
    import pywt

    bank = (_SMOOTHING, _DIFFERENCE, _SMOOTHING[::-1], _DIFFERENCE[::-1])
    block = 2 ** levels[-1]
    # PyWavelets treats the signal as a circle, so its ends are kept apart.
    padded = padded_slice(samples, -4 * block, (len(samples) // block + 5) * block)
    wavelet = pywt.Wavelet("cubic spline derivative", filter_bank=bank)
    details = pywt.swt(padded, wavelet, levels[-1], trim_approx=True)[::-1]
    return [details[level - 1][4 * block + 2 ** (level - 2) :][: len(samples)] for level in levels]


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


# One glottal closure for each cycle of a finished track, from the transform's maxima.

_CYCLE_LIMITS = (0.45, 2.0)
"""As shares of the track's period."""
_CORRELATION_WEIGHT = 1.0
_IRREGULARITY_COST = 3.0
"""For each octave that a cycle differs from the track's period."""
_BREAK_COST = 1.0
_FASTEST_DECAY = 0.2
"""A maximum below this share of the closure before it is only that one's ringing."""


def periods_at(excerpt: Excerpt, f0: Floats, places: Floats) -> Floats:
    """The track's period at each place, both in samples; 0 away from voiced frames.

    A frame's cycle reaches half a period beyond the frame.
    """
    frames = excerpt.times[f0 > 0] * excerpt.rate
    nearest = np.rint(np.interp(places, frames, np.arange(len(frames)))).astype(np.intp)
    periods = excerpt.rate / f0[f0 > 0][nearest]
    reach = (excerpt.time_step * excerpt.rate + periods) / 2
    return periods * (np.abs(places - frames[nearest]) <= reach)


def asymmetry(scale: Floats, excerpt: Excerpt, f0: Floats) -> float:
    """Positive if the voice's sharpest changes go upwards, which depends on the microphone."""
    frame = np.rint((np.arange(len(scale)) / excerpt.rate - excerpt.times[0]) / excerpt.time_step)
    voiced = np.pad(f0 > 0, 1)[frame.astype(np.intp).clip(-1, len(f0)) + 1]
    return float(np.sum(scale[voiced].astype(np.float64) ** 3))


def relative_heights(maxima: Maxima, periods: Floats) -> Floats:
    """Each maximum over the largest within about half a period."""
    first, last = (np.searchsorted(maxima.places, maxima.places + s * periods) for s in (-0.6, 0.6))
    bounds = np.column_stack([first, last]).ravel()
    return maxima.heights / np.maximum.reduceat(np.append(maxima.heights, 0), bounds)[::2]


def ranges(first: Integers, last: Integers) -> tuple[Integers, Integers]:
    """Each row's number, paired with each number from its `first` to before its `last`."""
    row = np.repeat(np.arange(len(first)), last - first)
    return row, first[row] + np.arange(len(row)) - np.searchsorted(row, row)


def best_chain(earlier: Integers, later: Integers, gains: Floats, free: Integers) -> Integers:
    """The maxima on the links that gain most together. Links come in the order of `later`.

    This is dynamic programming. A chain can also break off, and begin anew at a maximum
    if it ended before that one's `free`.
    """
    totals: list[float] = []
    origins, best_before = [], [(0.0, -1)]
    links = zip(earlier.tolist(), gains.tolist(), strict=True)
    counts = np.bincount(later, minlength=len(free)).tolist()
    for index, (count, limit) in enumerate(zip(counts, free.tolist(), strict=True)):
        total, origin = best_before[limit]
        total -= _BREAK_COST
        for _ in range(count):
            start, gain = next(links)
            if totals[start] + gain > total:
                total, origin = totals[start] + gain, start
        totals.append(total)
        origins.append(origin)
        best_before.append(max(best_before[-1], (total, index)))
    chain = [best_before[-1][1]]
    while chain[-1] >= 0:
        chain.append(origins[chain[-1]])
    return np.array(chain[-2::-1], np.intp)


def closures_by_cycle(
    scale: Floats, maxima: Maxima, period_at: Callable[[Floats], Floats]
) -> Integers:
    """The high maxima that lie about a period apart and resemble their neighbours."""
    places, periods = maxima.places, period_at(maxima.places)
    last, first = (np.searchsorted(places, places - share * periods) for share in _CYCLE_LIMITS)
    later, earlier = ranges(first, last)
    expected = period_at((places[earlier] + places[later]) / 2)
    possible = (expected > 0) & (maxima.heights[later] > _FASTEST_DECAY * maxima.heights[earlier])
    earlier, later, expected = earlier[possible], later[possible], expected[possible]
    length = (places[later] - places[earlier]) / expected
    heights = relative_heights(maxima, periods)
    correlation = cycle_correlation(scale, maxima.indices[earlier], maxima.indices[later], 0)
    merit = 1 + (heights[earlier] + heights[later]) / 2 + _CORRELATION_WEIGHT * correlation
    gains = np.minimum(length, 1) * merit - _IRREGULARITY_COST * np.abs(np.log2(length))
    return best_chain(earlier, later, gains, first)


def closures_by_window(scale: Floats, maxima: Maxima, window: float, settings: Wavelet) -> Integers:
    """The paper's rule: the maxima that reach the threshold, of the largest within `window`."""
    reach = round(window * settings.sampling_frequency / 2)
    largest = sliding_maximum(scale, reach)[maxima.indices]
    return np.flatnonzero(scale[maxima.indices] >= settings.threshold * largest)


def find_closures(scale: Floats, excerpt: Excerpt, f0: Floats, settings: Wavelet) -> Floats:
    """The times of the closures where the track `f0` is voiced."""
    if not f0.any():
        return np.zeros(0)
    maxima = local_maxima(scale)
    period_at = partial(periods_at, excerpt, f0)
    maxima = maxima[period_at(maxima.places) > 0]
    if settings.window is None:
        chosen = closures_by_cycle(scale, maxima, period_at)
    else:
        chosen = closures_by_window(scale, maxima, settings.window, settings)
    return maxima.places[chosen] / excerpt.rate


# From the transform's maxima to glottal cycles, and from cycles to candidates (section III).

VOICING_WEIGHTS = (5.42, 2.52, 2.04, -2.32)
"""Of the logistic regression for voicing. From scripts/train/constants.py."""
_SHORTEST_COMPARISON = 0.008
_CANDIDATES = 4
_SAME_PERIOD = 0.1
"""In octaves."""
_RANGE_SLACK = 1.01
_SHARPNESS = 2
_BALANCE = 0.65
"""A cycle counts for less if one of its two maxima is below this share of the other."""


def levels(search: Search, settings: Wavelet) -> range:
    """A scale is blind to pitches whose period is much shorter than itself."""
    finer = int(settings.finer_scale) + (search.ceiling * settings.scale > 1)
    return range(PAPER_LEVEL - finer, PAPER_LEVEL + int(settings.number_of_scales))


def cycles(maxima: Maxima, longest: float, threshold: float) -> tuple[Integers, Integers]:
    """Each pair of maxima between which nothing reaches `threshold` of the lower of the two."""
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


def cycles_at(times: Floats, spans: Floats, ratings: Floats) -> tuple[Floats, Floats]:
    """The pitch and rating of each cycle around each time, in rows filled up with rating 0."""
    cycle, frame = ranges(*np.searchsorted(times, spans).T)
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
