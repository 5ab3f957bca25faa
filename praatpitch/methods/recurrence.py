"""`recurrence`: the period from the diagonals of a recurrence plot.

J. Wang, "Robust pitch detection based on recurrence analysis and empirical mode decomposition".
"""

import math
import sys
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats, Integers, sliding_maximum
from praatpitch.dsp.candidates import (
    Candidates,
    Evidence,
    Search,
    highest_peaks,
    level_feature,
    parabola_top,
    rated_candidates,
    voicing_probability,
)
from praatpitch.dsp.frames import Excerpt, batches, cut_frames
from praatpitch.dsp.path import PathCosts
from praatpitch.dsp.spectra import NOISE_PADDING, noise_density
from praatpitch.errors import require
from praatpitch.methods import published_settings
from praatpitch.methods.method import Method, check_between


@dataclass(frozen=True, kw_only=True)
class Recurrence:
    """Settings of the `recurrence` method, in Hz and seconds.

    scripts/train/constants.py fits α, k, both ε, both rates, `length_exponent` and the costs.
    """

    frame_length: float = 0.025
    """At a floor of 75 Hz. It holds the same number of periods of any other floor."""
    filter_order: int = 4
    passband_ripple: float = 0.05
    stopband_attenuation: float = 80.0
    decomposition: Literal["auto", "always", "never"] = "auto"
    noise_limit: float = 0.05
    """The paper's α: `auto` decomposes where the noise passes this share of loud speech."""
    noise_factor: float = 1.6
    """The paper's k: in noise, a frame below this many times the noise is unvoiced."""
    siftings: int = 3
    radius: float = 0.5
    """The paper's ε for the period, as a share of the frame's deviation. Noise widens it."""
    voicing_radius: float = 0.08
    """The paper's ε for voicing, as a share of the amplitude of loud speech. Noise widens it."""
    voiced_rate: float = 0.4
    """A voiced stretch holds a frame whose recurrence rate is below this..."""
    unvoiced_rate: float = 0.5
    """...and extends as far as the rate stays below this."""
    length_exponent: float = 0.3
    """A diagonal counts by its length to this power. The paper has 1."""
    periodicity_voicing: bool = True
    """Weighs the paper's voicing decision together with how clear the best diagonal is."""
    octave_jump_cost: float = 1.0
    voiced_unvoiced_cost: float = 0.4

    @classmethod
    def as_published(cls, **changes: Any) -> "Recurrence":
        """The method as in its paper: the fullest diagonal of each frame, without a path.

        Any `changes` are to the paper's own settings. docs/methods/recurrence.md lists them,
        with what the paper leaves open and the range that is searched if none is given.
        """
        return published_settings("recurrence", changes)

    def __post_init__(self) -> None:
        check_between(
            self,
            frame_length=(0.018, 0.1),
            filter_order=(1, 8),
            passband_ripple=(0.001, 3),
            stopband_attenuation=(10, 120),
            noise_limit=(0, 10),
            noise_factor=(0, 10),
            siftings=(1, 50),
            radius=(0.01, 3),
            voicing_radius=(1e-4, 1),
            voiced_rate=(0, 1),
            unvoiced_rate=(0, 1),
            length_exponent=(0, 2),
            octave_jump_cost=(0, 10),
            voiced_unvoiced_cost=(0, 10),
        )
        require(
            self.periodicity_voicing in (True, False),
            f"periodicity_voicing must be True or False, not {self.periodicity_voicing!r}",
        )
        require(
            self.decomposition in ("auto", "always", "never"),
            f"decomposition must be auto, always or never, not {self.decomposition!r}",
        )


# Empirical mode decomposition (equations 2 to 7) of many frames at once. Rows are frames.


def is_maximum(frames: Floats) -> Booleans:
    found = np.zeros(frames.shape, bool)
    inner = frames[:, 1:-1]
    found[:, 1:-1] = (inner > frames[:, :-2]) & (inner >= frames[:, 2:])
    return found


def upper_envelope(frames: Floats) -> Floats:
    """A natural cubic spline through each frame's maxima.

    Its ends are held at the nearest maximum, or at the frame's end if that is higher. The frames
    are laid end to end, so that one tridiagonal system gives all their splines.
    """
    from scipy.linalg.lapack import sgtsv

    length = frames.shape[1]
    is_knot = is_maximum(frames)
    is_knot[:, [0, -1]] = True
    knots = np.flatnonzero(is_knot)
    values = frames.ravel()[knots]
    first, last = np.flatnonzero(knots % length == 0), np.flatnonzero(knots % length == length - 1)
    values[first] = np.maximum(values[first], values[first + 1])
    values[last] = np.maximum(values[last], values[last - 1])

    counts = np.diff(knots, append=frames.size)
    widths = counts.astype(np.float32)
    slopes = np.diff(values, append=values[-1]) / widths
    free = np.ones(len(knots), np.float32)
    free[first] = free[last] = 0
    bends = 6 * free * np.diff(slopes, prepend=slopes[0])
    diagonal = 2 * (widths + np.roll(widths, 1))
    curvature = sgtsv(widths[:-1] * free[1:], diagonal, widths[:-1] * free[:-1], bends)[3]

    following = np.roll(curvature, -1)
    steps = np.arange(frames.size, dtype=np.float32) - np.repeat(knots.astype(np.float32), counts)
    spline = np.repeat((following - curvature) / (6 * widths), counts)
    for term in (curvature / 2, slopes - widths * (2 * curvature + following) / 6, values):
        spline *= steps
        spline += np.repeat(term, counts)
    return spline.reshape(frames.shape)


def sift(frames: Floats, siftings: int) -> Floats:
    """The fastest intrinsic mode: equation 2, repeated."""
    for _ in range(siftings):
        upper, negated_lower = np.split(upper_envelope(np.concatenate([frames, -frames])), 2)
        frames = frames - (upper - negated_lower) / 2
    return frames


def decompose(frames: Floats, most_modes: int, siftings: int) -> Floats:
    """The modes as (mode, frame, sample), fastest first; zero once only a trend is left (eq. 5)."""
    modes = np.zeros((most_modes, *frames.shape), np.float32)
    residue = frames.astype(np.float32)
    for mode in modes:
        oscillating = is_maximum(residue).sum(axis=1) + is_maximum(-residue).sum(axis=1) >= 3
        if not oscillating.any():
            break
        mode[oscillating] = sift(residue[oscillating], siftings)
        residue -= mode
    return modes


def best_two_modes(frames: Floats, modes: Floats) -> Floats:
    """The sum (equation 7) of the two modes that correlate best with the frame (equation 6)."""
    centred = modes - modes.mean(axis=2, keepdims=True)
    spread = np.sqrt(np.einsum("mfs,mfs->mf", centred, centred))
    # The frame's own deviation is the same for all its modes, and so leaves their order alone.
    correlation = np.einsum("mfs,fs->mf", centred, frames) / spread.clip(1e-20)
    best = np.argsort(-correlation, axis=0)[:2]
    return modes[best, np.arange(len(frames))].sum(axis=0)


# Measures on the recurrence plot (equations 9 to 13), with embedding dimension 1.


def recurrence_rate(frames: Floats, radius: Floats) -> Floats:
    """Equation 11: the share of each frame's pairs of samples that lie within its `radius`."""
    count, length = frames.shape
    ordered = np.sort(frames, axis=1).astype(np.float64) / radius[:, None]
    # With the frames set apart on one line, one search counts each sample's upper neighbours.
    line = (ordered + (np.ptp(ordered) + 2) * np.arange(count)[:, None]).ravel()
    above = np.searchsorted(line, line + 1) - np.arange(1, line.size + 1)
    return (2 * above.reshape(count, length).sum(axis=1) + length) / length**2


def diagonals(frames: Floats, radius: Floats, lags: Integers, stride: int) -> tuple[Floats, Floats]:
    """For each frame and lag, the share of recurrent points on that diagonal (equation 12), and
    the mean of the squared distances on it (equation 9) in radii.

    Every `stride`th point of a diagonal is looked at.
    """
    samples = np.ascontiguousarray((frames / radius[:, None]).T, np.float32)
    shares, distances = np.empty((2, len(lags), len(frames)), np.float32)
    for row, lag in enumerate(lags):
        skip = (len(samples) - lag - 1) % stride // 2
        squares = samples[skip:-lag:stride] - samples[skip + lag :: stride]
        squares *= squares
        mean = np.full(len(squares), 1 / len(squares), np.float32)
        distances[row] = mean @ squares
        shares[row] = mean @ np.less(squares, 1, out=squares, casting="unsafe")
    return shares.T, distances.T


# The procedure of section 2.2: filter, voicing, decomposition in noise, period.

VOICING_WEIGHTS = (2.1, 3.87, 1.0, 0.93, -3.36)
"""Of the logistic regression for voicing. From scripts/train/constants.py."""
_PAPER_FLOOR = 75.0
_SAMPLES_PER_SHORTEST_PERIOD = 16
_STRIDE = 3
_BATCH_SAMPLES = 100_000
_CANDIDATES = 6
_TIE_BREAK = 0.02
MOST_MODES = 5
_LOUDEST_NOISE = 0.25
"""As a share of the amplitude of loud speech. A vowel too rough to tell from noise stays above."""
_HYSTERESIS_REACH = 0.5
_LEAST_DEVIATION = 1e-7
_NOISE_RADIUS = 3.0
"""In deviations of the noise: ε grows to cover it, by up to the frame's own deviation."""


@lru_cache(maxsize=8)
def _elliptic(rate: int, band: tuple[float, ...], order: int, *ripples: float) -> Floats:
    from scipy.signal import ellip

    return ellip(order, *ripples, band, "bandpass", fs=rate, output="sos")


def elliptic_sections(rate: int, band: tuple[float, ...], settings: Recurrence) -> Floats:
    ripples = settings.passband_ripple, settings.stopband_attenuation
    return _elliptic(rate, band, int(settings.filter_order), *ripples)


def band_pass(samples: Floats, rate: int, search: Search, settings: Recurrence) -> Floats:
    """Section 2.1, run forwards and backwards so that it delays nothing."""
    from scipy.signal import sosfilt

    sections = elliptic_sections(rate, (search.floor, search.ceiling), settings)
    # The offset is filtered out; it keeps the ringing in digital silence from underflowing slowly.
    padded = np.pad(samples.astype(np.float64), (0, rate // 5)) + 1e-20
    filtered = sosfilt(sections, sosfilt(sections, padded)[::-1] + 1e-20)[::-1]
    return filtered[: len(samples)].astype(np.float32)


def noise_deviation(excerpt: Excerpt, search: Search) -> Floats:
    """The paper's Q0, followed through the recording."""
    hertz = np.linspace(search.floor, search.ceiling, 32)
    density = noise_density(excerpt.samples, excerpt.rate, excerpt.times, hertz)
    deviation = np.sqrt(density.mean(axis=1) * (search.ceiling - search.floor))
    return np.minimum(deviation, _LOUDEST_NOISE * excerpt.loud_level)


def double_threshold(
    rates: Floats, time_step: float, settings: Recurrence, seconds: float = _HYSTERESIS_REACH
) -> Booleans:
    """Silence stays near one value and so recurs all the time: a low rate means voice.

    A frame between the two thresholds is voiced within so many `seconds` of one under both.
    """
    possible, certain = rates < settings.unvoiced_rate, rates < settings.voiced_rate
    stretch = np.cumsum(~possible).astype(np.float64)
    reach = round(seconds / time_step)
    frames = np.arange(len(rates))
    before = np.maximum.accumulate(np.where(certain, frames, 0))
    after = np.minimum.accumulate(np.where(certain, frames, frames[-1])[::-1])[::-1]
    linked = [
        certain[other] & (stretch[other] == stretch) & (np.abs(other - frames) <= reach)
        for other in (before, after)
    ]
    return possible & (linked[0] | linked[1])


def periods(
    frames: Floats, noise: Floats, rate: int, search: Search, settings: Recurrence
) -> tuple[Floats, Floats, Floats]:
    """The pitches of the fullest diagonals (equation 13), their merits, and the best's clarity."""
    lags = np.arange(int(rate / search.ceiling) - 1, math.ceil(rate / search.floor) + 2)
    deviation = frames.std(axis=1).clip(_LEAST_DEVIATION)
    radius = np.hypot(settings.radius, np.minimum(_NOISE_RADIUS * noise / deviation, 1))
    shares, distances = diagonals(frames, radius * deviation, lags, _STRIDE)
    # A clean voice fills several neighbouring diagonals; the distances tell which is nearest.
    unlikeness = distances * radius[:, None] ** 2 / 2
    lengths = 1 - lags / frames.shape[1]
    counts = (shares - _TIE_BREAK * unlikeness) * lengths**settings.length_exponent
    nearest = unlikeness == -sliding_maximum(-unlikeness.T, 1).T
    nearest[:, [0, -1]] = False
    fullest = np.where(nearest, sliding_maximum(counts.T, 1).T + 1, 0)
    places, merits = highest_peaks(fullest, np.arange(len(lags), dtype=np.float64), _CANDIDATES)
    rows, found = np.arange(len(frames))[:, None], ~np.isnan(places)
    columns = np.rint(np.where(found, places, 1)).astype(np.int64).clip(1, len(lags) - 2)
    offsets, likeness = parabola_top(*(1 - unlikeness[rows, columns + i] for i in (-1, 0, 1)))
    clarity = found[:, 0] * likeness[:, 0].clip(0, 1)
    return np.where(found, rate / (lags[columns] + offsets), np.nan), merits - 1, clarity


def find_evidence(excerpt: Excerpt, search: Search, settings: Recurrence) -> Evidence:
    """The first feature is the paper's own voicing decision."""
    filtered = band_pass(excerpt.samples, excerpt.rate, search, settings)
    noise, loud = noise_deviation(excerpt, search), excerpt.loud_level
    noisy = noise >= settings.noise_limit * loud
    decomposed = (noisy & (settings.decomposition == "auto")) | (settings.decomposition == "always")
    voicing_radius = np.hypot(settings.voicing_radius * loud, noise)
    length = round(excerpt.rate * settings.frame_length * _PAPER_FLOOR / search.floor) | 1
    parts = []
    for rows in batches(len(noise), max(_BATCH_SAMPLES // length, 16)):
        frames = cut_frames(filtered, excerpt.rate, excerpt.times[rows], length)
        deviation = frames.std(axis=1)
        rates = recurrence_rate(frames[:, :: 2 * _STRIDE], voicing_radius[rows])
        if decomposed[rows].any():
            chosen = frames[decomposed[rows]]
            modes = decompose(chosen, MOST_MODES, int(settings.siftings))
            frames[decomposed[rows]] = best_two_modes(chosen, modes)
        parts.append(
            (*periods(frames, noise[rows], excerpt.rate, search, settings), rates, deviation)
        )
    f0, merits, clarity, rates, deviation = map(np.concatenate, zip(*parts, strict=True))
    voiced = double_threshold(rates, excerpt.time_step, settings)
    voiced &= ~noisy | (deviation >= settings.noise_factor * noise)
    above_noise = np.log((deviation / noise).clip(0.5, 4))
    features = [voiced, clarity, above_noise, level_feature(2 * deviation / loud)]
    return Evidence(f0, merits, np.column_stack(features))


def find_candidates(excerpt: Excerpt, search: Search, settings: Recurrence) -> Candidates:
    evidence = find_evidence(excerpt, search, settings)
    weighed = voicing_probability(evidence.features, VOICING_WEIGHTS)
    voiced = weighed if settings.periodicity_voicing else evidence.features[:, 0]
    return rated_candidates(evidence, voiced, search.voicing_threshold)


def sampling_frequency(search: Search, settings: Recurrence) -> int:
    return 2000 * math.ceil(_SAMPLES_PER_SHORTEST_PERIOD * search.ceiling / 2000)


METHOD = Method(
    name="recurrence",
    summary="Recurrence plot, with empirical mode decomposition in noise (Wang)",
    settings=Recurrence,
    voicing_threshold=0.45,
    sampling_frequency=sampling_frequency,
    context=_HYSTERESIS_REACH,
    padding=NOISE_PADDING,
    find_candidates=find_candidates,
    path_costs=lambda settings: PathCosts(settings.octave_jump_cost, settings.voiced_unvoiced_cost),
)

# Settings that a release pickled look for their class under this name.
sys.modules[f"{__name__}.settings"] = sys.modules[__name__]
