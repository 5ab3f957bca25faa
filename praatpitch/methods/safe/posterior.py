"""From prominent peaks to the posterior of the pitch, and to candidates."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats, sliding_mean
from praatpitch.dsp.candidates import (
    Candidates,
    Evidence,
    Search,
    highest_peaks,
    level_feature,
    rated_candidates,
    voicing_probability,
)
from praatpitch.dsp.frames import Excerpt, batches
from praatpitch.dsp.path import PathCosts
from praatpitch.dsp.spectra import NOISE_PADDING
from praatpitch.errors import require
from praatpitch.methods.method import Method
from praatpitch.methods.safe.model import SHIPPED_MODEL, Model, classes, read_model, residuals
from praatpitch.methods.safe.peaks import Peaks, find_peaks
from praatpitch.methods.safe.settings import Safe

# A prior from the speaker's pitch nearby, where the paper assumes a uniform one (equation 5).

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


# How a frame's peaks fit each candidate. A fit is (frames, candidates, peaks), from 0 to 1.

_HARMONIC_TOLERANCE = 0.15
_MULTIPLES = (2, 3, 5)
_FEW_OWN_PEAKS = 0.2
_LOW_BAND, _LOW_HARMONICS = 1000.0, 2.5
"""Voicing is judged on so many Hz or harmonics, whichever reaches further."""


def harmonic_fit(peaks: Peaks, f0: Floats) -> tuple[Floats, Floats]:
    """Each candidate moved off the grid to fit its harmonics, and how well each peak fits it."""
    hertz = peaks.hertz[:, None]
    for _ in range(2):
        multiples = hertz / f0[..., None]
        numbers = np.rint(multiples)
        fit = (numbers > 0) * (1 - (residuals(multiples) / _HARMONIC_TOLERANCE) ** 2).clip(0)
        weights = fit * numbers * peaks.prominence[:, None].clip(0) ** 2
        total = np.sum(weights * numbers, axis=2)
        f0 = np.where(total > 0, np.sum(weights * hertz, axis=2) / total.clip(1e-30), f0)
    return f0, np.nan_to_num(fit)


def subharmonicity(peaks: Peaks, f0: Floats, fit: Floats) -> Floats:
    """1 for a candidate whose peaks all fit a multiple of it too, and 0 once a few do not."""
    numbers = np.rint(peaks.hertz[:, None] / np.nan_to_num(f0, nan=1.0)[..., None]).astype(np.int32)
    own = np.min([np.sum(fit * (numbers % k > 0), axis=2) for k in _MULTIPLES], axis=0)
    return (1 - own / fit.sum(axis=2).clip(1e-9) / _FEW_OWN_PEAKS).clip(0)


def voicing_features(peaks: Peaks, f0: Floats, fit: Floats, settings: Safe) -> Floats:
    """How many peaks are harmonics of the best candidate, and how far they stand out."""
    count = np.sum(peaks.hertz > 0, axis=1).clip(1)
    top = settings.bands[0][0] + np.fmax(_LOW_BAND, _LOW_HARMONICS * f0)
    low = fit * (peaks.hertz < top[:, None])
    return np.column_stack(
        [
            fit.sum(axis=1) / count,
            np.log1p(np.sum(low * peaks.prominence.clip(0), axis=1)),
            np.max(low * peaks.prominence.clip(0, 20), axis=1) / 10,
        ]
    )


# From prominent peaks to the posterior of the pitch (equations 4 to 8), and to candidates.

Reader = Callable[[float, float], Floats]

VOICING_WEIGHTS = (-0.41, 2.57, 0.76, 1.4, 1.58, -9.33)
"""Of the logistic regression for voicing. From scripts/train/constants.py."""
_ZONES = 12
_LONGEST_NOISE = 60.0


@dataclass(frozen=True)
class SafeInputs:
    """The settings, with the model and the stretches of noise that they name."""

    settings: Safe
    model: Model
    noise: tuple[Floats, ...]


def prepare(recording: Recording, read: Reader, settings: Safe) -> SafeInputs:
    model = read_model(Path(settings.model or SHIPPED_MODEL))
    return SafeInputs(settings, model, named_noise(recording, read, settings))


def named_noise(recording: Recording, read: Reader, settings: Safe) -> tuple[Floats, ...]:
    """The samples that the settings call noise, if any."""
    start, end, edge = recording.start_time, recording.end_time, settings.noise_edges
    spans = [(start, start + edge), (end - edge, end)] if edge else []
    if settings.noise:
        first, last = max(settings.noise[0], start), min(settings.noise[1], end)
        require(
            last - first >= settings.frame_length - 1e-9,
            f"{recording.name}: the noise ({settings.noise[0]:g} to {settings.noise[1]:g} s) must "
            f"cover at least {settings.frame_length:g} s of the sound ({start:g} to {end:g} s)",
        )
        spans = [(first, min(last, first + _LONGEST_NOISE))]
    return tuple(read(*span) for span in spans)


def likelihoods(multiples: Floats, location: Floats, scale: Floats) -> Floats:
    """Equations 8 and 13, less the factors that do not depend on the pitch and so cancel in 5."""
    distance = residuals(multiples)
    distance -= location
    np.abs(distance, out=distance)
    distance *= -1 / scale
    # The cap keeps clear of numbers so small that the processor slows down on them.
    return np.exp(np.maximum(distance, -30, out=distance), out=distance)


def posterior(peaks: Peaks, model: Model, pitches: Floats, prior_exponent: float) -> Floats:
    """The mean (equation 4) of the peaks' posteriors (5), for each frame and pitch."""
    band, snr_bin = classes(peaks, model.bands)
    location, scale = model.location[band, snr_bin, None], model.scale[band, snr_bin, None]
    present = peaks.hertz > 0
    weights = (present / present.sum(axis=1, keepdims=True).clip(1)).astype(np.float32)
    prior = pitches**prior_exponent
    total = np.empty((len(weights), len(pitches)), np.float32)
    for rows in batches(len(weights), 16):
        used = rows, slice(present[rows].sum(axis=1).max())
        multiples = peaks.hertz[used][..., None] * (1 / pitches)
        each = likelihoods(multiples, location[used], scale[used])
        total[rows] = ((weights[used] / (each @ prior))[:, None] @ each)[:, 0]
    return total * prior


def zone_peaks(probabilities: Floats, pitches: Floats) -> tuple[Floats, Floats]:
    """The pitch and height of the highest peak in each equal musical part of the range, best first.

    The paper's path may take any pitch. This leaves it one close to wherever it is, also in a frame
    whose highest peaks are all noise.
    """
    borders = np.geomspace(pitches[1], pitches[-1], _ZONES + 1)
    edges = np.unique([1, *np.searchsorted(pitches, borders[1:-1]), len(pitches) - 1])
    zones = [slice(first - 1, last + 1) for first, last in pairwise(edges)]
    f0, heights = np.concatenate(
        [highest_peaks(probabilities[:, z], pitches[z], 1) for z in zones], 2
    )
    order = np.argsort(-heights, axis=1, kind="stable")
    return np.take_along_axis(f0, order, 1), np.take_along_axis(heights, order, 1)


def find_evidence(excerpt: Excerpt, search: Search, prepared: SafeInputs) -> Evidence:
    settings, model, step = prepared.settings, prepared.model, prepared.settings.resolution
    pitches = np.arange(search.floor - step, search.ceiling + 2 * step, step, dtype=np.float32)
    parts = []
    for peaks in find_peaks(excerpt, search.floor, settings, prepared.noise):
        probabilities = posterior(peaks, model, pitches, settings.prior_exponent)
        f0, merits = zone_peaks(probabilities, pitches)
        f0, fit = harmonic_fit(peaks, f0.astype(np.float32))
        features = voicing_features(peaks, f0[:, 0], fit[:, 0], settings)
        too_low = subharmonicity(peaks, f0, fit)
        parts.append((f0, merits * len(pitches), too_low, features, peaks.snr.max(axis=1)))
    f0, merits, too_low, features, snr = map(np.concatenate, zip(*parts, strict=True))
    height = np.log(np.fmax(merits[:, 0], 1))
    prior = speaker_prior(f0, merits, snr, search, excerpt.time_step) ** settings.speaker_weight
    prior *= 1 - settings.subharmonic_cost * too_low
    # Only what rises above a flat posterior is weighed, so that the prior alone decides nothing.
    merits -= (merits - 1).clip(0) * (1 - prior)
    return Evidence(
        f0, merits, np.column_stack([features, height, level_feature(excerpt.loudness)])
    )


def find_candidates(excerpt: Excerpt, search: Search, prepared: SafeInputs) -> Candidates:
    evidence = find_evidence(excerpt, search, prepared)
    voiced = voicing_probability(evidence.features, VOICING_WEIGHTS)
    return rated_candidates(evidence, voiced, search.voicing_threshold)


def sampling_frequency(settings: Safe) -> int:
    return 8000 if settings.bands[-1][1] <= 3500 else 16000


METHOD: Method = Method(
    name="safe",
    summary="Prominent peaks of the signal-to-noise spectrum, for steady noise (Chu and Alwan)",
    settings=Safe,
    voicing_threshold=0.45,
    sampling_frequency=lambda search, settings: sampling_frequency(settings),
    context=SPEAKER_REACH,
    padding=NOISE_PADDING,
    prepare=prepare,
    find_candidates=find_candidates,
    path_costs=lambda settings: PathCosts(settings.octave_jump_cost, settings.voiced_unvoiced_cost),
)
