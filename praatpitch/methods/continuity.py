"""The continuous contour of Abe, Kobayashi and Imai (4.2), through any function of the period."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.candidates import Evidence, Search, highest_peaks, parabola_top
from praatpitch.dsp.frames import Excerpt, batches
from praatpitch.dsp.path import PathCosts
from praatpitch.errors import require
from praatpitch.methods.method import check_between
from praatpitch.methods.waveform_features import CANDIDATES, peak_evidence

Evaluation = Callable[[Floats], tuple[Floats, Floats]]
"""From times to a value for each of `Lags.periods` at each time, and a weight for each time."""

CONTEXT = 2.0
"""Seconds within which contours from different beginnings have long since merged."""
_POINTS_PER_CYCLE = 5
_HIGHEST_SHARE = 0.99
_FEWEST_HARMONICS = 4
"""With fewer in the band, noise drives a high voice to its subharmonics."""
_SPEECH_LOUDNESS = 0.25


@dataclass(frozen=True, kw_only=True)
class ContinuitySettings:
    """What `instantaneous` and `cepstrum` share: the frames and the path.

    scripts/train/spectral_constants.py fits the window, the band and `voiced_unvoiced_cost`.
    """

    window_length: float = 0.04
    window_periods: float = 2.4
    maximum_frequency: float = 5000.0
    continuity: bool = True
    frame_interval: float = 0.002
    period_step: float = 0.0001
    leap_cost: float | None = 0.1
    voiced_unvoiced_cost: float = 0.5

    def __post_init__(self) -> None:
        check_between(
            self,
            window_length=(0.01, 0.2),
            window_periods=(0, 6),
            maximum_frequency=(500, 8000),
            frame_interval=(0.001, 0.02),
            period_step=(5e-5, 0.001),
            voiced_unvoiced_cost=(0, 10),
        )
        for field in fields(self):
            value = getattr(self, field.name)
            require(
                field.type is not bool or value in (True, False),
                f"{field.name} must be True or False, not {value!r}",
            )
        if self.leap_cost is not None:
            check_between(self, leap_cost=(0, 10))

    def window(self, search: Search) -> float:
        """In seconds: long enough to part the harmonics of the lowest pitch."""
        return max(self.window_length, self.window_periods / search.floor)

    def top(self, search: Search) -> float:
        return max(self.maximum_frequency, _FEWEST_HARMONICS * search.ceiling)

    def sampling_frequency(self, search: Search) -> int:
        return 2000 * max(math.ceil(self.top(search) / 1000), 3)

    def path_costs(self) -> PathCosts:
        """The pitch is already chosen: this leaves only the voicing to the shared path search."""
        return PathCosts(0, self.voiced_unvoiced_cost)


@dataclass(frozen=True)
class Lags:
    """The periods N of the path, each split into finer ones.

    A high voice's peak can be narrower than a step, and must not fall between two.
    """

    first: int
    count: int
    step: float
    splits: int

    @classmethod
    def of(cls, search: Search, settings: ContinuitySettings) -> "Lags":
        step = settings.period_step
        first = round(1 / search.ceiling / step)
        count = round(1 / search.floor / step) - first + 1
        splits = math.ceil(_POINTS_PER_CYCLE * settings.top(search) * step)
        return cls(first, count, step, splits)

    @property
    def periods(self) -> Floats:
        """In seconds, with two more at each end so that a peak at an end is still a peak."""
        places = np.arange(-2, self.count * self.splits + 2) - (self.splits - 1) / 2
        return self.step * (self.first + places / self.splits)

    def pooled(self, values: Floats) -> Floats:
        """The highest value within each step."""
        return np.maximum.reduce([values[:, 2 + i : -2 : self.splits] for i in range(self.splits)])


def continuous_path(values: Floats, leap_prices: Floats) -> Integers:
    """The contour with the highest sum that moves one column a row at most (eq. 16 to 20).

    This is dynamic programming (Viterbi). Beyond the paper, it may leap anywhere for
    the price of that row.
    """
    totals = np.full((len(values), values.shape[1] + 2), -np.inf)
    totals[:, 1:-1] = values
    inner, best = totals[:, 1:-1], np.empty(values.shape[1])
    leaps = []
    for row, price in enumerate(leap_prices[1:].tolist()):
        origin = int(inner[row].argmax())
        leaps.append((origin, inner.item(row, origin) - price))
        np.maximum(totals[row, :-2], totals[row, 2:], out=best)
        np.maximum(best, inner[row], out=best)
        np.maximum(best, leaps[-1][1], out=best)
        inner[row + 1] += best

    path = [int(inner[-1].argmax())]
    for row in reversed(range(len(leaps))):
        near = totals[row, path[-1] : path[-1] + 3].tolist()
        origin, total = leaps[row]
        path.append(origin if total > max(near) else path[-1] - 1 + near.index(max(near)))
    return np.array(path[::-1])


def contour(
    evaluation: Evaluation, excerpt: Excerpt, lags: Lags, settings: ContinuitySettings
) -> Floats:
    """The period on the continuous path at each of the excerpt's times."""
    interval = settings.frame_interval
    first, last = (excerpt.times[[0, -1]] + excerpt.offset) / interval
    times = np.arange(math.floor(first), math.ceil(last) + 1) * interval - excerpt.offset
    values = np.empty((len(times), lags.count), np.float32)
    for rows in batches(len(times)):
        found, weights = evaluation(times[rows])
        values[rows] = lags.pooled(found) * weights[:, None]
    prices = np.full(len(times), np.inf)
    if settings.leap_cost is not None:
        # A leap costs `leap_cost` seconds of the evidence at hand, and next to nothing in a pause.
        speech = np.minimum(np.interp(times, excerpt.times, excerpt.loudness) / _SPEECH_LOUDNESS, 1)
        evidence = values.max(axis=1) - values.mean(axis=1)
        prices = speech**2 * evidence * (settings.leap_cost / interval)
    nearest = np.rint((excerpt.times - times[0]) / interval).astype(np.int64)
    return (lags.first + continuous_path(values, prices)[nearest]) * lags.step


def peak_uphill(values: Floats, periods: Floats, starts: Floats) -> tuple[Floats, Floats]:
    """The period and height of the top of the hill that each row's start lies on."""
    rows, spacing = np.arange(len(values)), periods[1] - periods[0]
    columns = np.rint((starts - periods[0]) / spacing).astype(np.int64)
    while True:
        left, middle, right = (values[rows, columns + d] for d in (-1, 0, 1))
        uphill = np.where(right > left, 1, -1) * (np.maximum(left, right) > middle)
        moved = (columns + uphill).clip(1, len(periods) - 2)
        if np.array_equal(moved, columns):
            offsets, heights = parabola_top(left, middle, right)
            return periods[columns] + offsets * spacing, heights
        columns = moved


def period_peaks(
    evaluation: Evaluation, excerpt: Excerpt, search: Search, settings: ContinuitySettings
) -> Evidence:
    """Each frame's peak on the contour, or without `continuity` its highest; then the others."""
    lags = Lags.of(search, settings)
    periods, parts = lags.periods, []
    path = contour(evaluation, excerpt, lags, settings) if settings.continuity else None
    for rows in batches(len(excerpt.times)):
        values, _ = evaluation(excerpt.times[rows])
        values = values - values.mean(axis=1, keepdims=True)
        places, heights = highest_peaks(values, periods, CANDIDATES)
        if path is not None:
            chosen, height = peak_uphill(values, periods, path[rows])
            repeats = np.abs(places - chosen[:, None]) < periods[1] - periods[0]
            others = np.argsort(repeats, axis=1, kind="stable")[:, :-1]
            places = np.column_stack([chosen, np.take_along_axis(places, others, 1)])
            heights = np.column_stack([height, np.take_along_axis(heights, others, 1)])
            heights[:, 1:] = np.minimum(heights[:, 1:], _HIGHEST_SHARE * heights[:, :1])
        # A slope that runs out of the range is left outside it, where it is no candidate.
        parts.append((1 / places, heights))
    return peak_evidence(excerpt, search, *np.hstack(parts))
