"""Candidates for two simultaneous voices, from either comb.

Liénard, Barras and Signol read both pitches off one pitch function, as its two highest peaks. In
running speech the weaker voice seldom comes second there, so each peak is also rated on what is
left of the spectrum without the harmonics of each other peak.
"""

import json
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import Search, highest_peaks, voicing_probability
from praatpitch.dsp.frames import Excerpt, batches
from praatpitch.dsp.pair_path import PairCandidates
from praatpitch.dsp.path import PathCosts
from praatpitch.methods import alternate_comb, comb
from praatpitch.methods.method import PairMethod
from praatpitch.methods.spectral_combs import (
    Band,
    CombSettings,
    PitchFunction,
    amplitude_spectra,
    normalised,
    sharpened,
)
from praatpitch.methods.waveform_features import TINY, waveform_features

Scorer = tuple[Floats, Floats]

PITCH_FUNCTIONS: dict[type[CombSettings], PitchFunction] = {
    comb.Comb: comb.pitch_function,
    alternate_comb.AlternateComb: alternate_comb.pitch_function,
}
WEIGHTS = Path(__file__).with_name("comb_voices.json")
"""Each comb's scorers of `alone` and `beside`, from scripts/train/spectral_constants.py."""
_CANDIDATES = 5
_TILT = 0.2
"""A common subharmonic of two voices collects the harmonics of both; this exponent offsets it."""
_NOTCH_WIDTH = 1.4
"""In units of one over the window's length."""
_NOTCH_GROWTH = 0.01
"""A moving pitch widens its harmonics by this share of their frequency."""
_SAME_PITCH = 0.05
"""In octaves."""
_NEARLY_WHOLE = 0.05
_BEDDING = 0.15
"""A flat share of the spectrum that stays, or a clean voice's side lobes would pass for another."""
_RANGE_TOLERANCE = 0.01


@dataclass(frozen=True)
class PairEvidence:
    """Rows are frames, and the last axis of the features is their kind."""

    frequencies: Floats
    """In Hz, rising; NaN marks an empty slot."""
    alone: Floats
    """[frame, i]: features for whether candidate i is a voice."""
    beside: Floats
    """[frame, i, j]: features for whether j is a second voice, if i is one."""


def without_harmonics(spectrum: Floats, pitches: Floats, band: Band) -> Floats:
    """Each frame's spectrum with a notch at every multiple of its pitch."""
    bins = band.bins.astype(np.float32)
    pitches = np.nan_to_num(pitches, nan=2 * band.top).astype(np.float32)[:, None]
    distance = bins - pitches * np.maximum(np.rint(bins / pitches), 1)
    squares = (distance / (_NOTCH_WIDTH * band.rate / band.window_size + _NOTCH_GROWTH * bins)) ** 2
    rest = spectrum * (1 - np.exp(-(np.minimum(squares, 6) ** 2)))
    return rest + _BEDDING * spectrum.mean(axis=1, keepdims=True)


def tilted_function(spectrum: Floats, band: Band, settings: CombSettings) -> Floats:
    values = PITCH_FUNCTIONS[type(settings)](normalised(spectrum, band), band, settings)
    return values * ((band.pitches / 100) ** _TILT).astype(np.float32)


def _peaks(values: Floats, band: Band, count: int) -> Floats:
    places, _ = highest_peaks(values, band.pitches, count)
    nearest = places.clip(band.floor, band.ceiling)
    return np.where(np.abs(places / nearest - 1) <= _RANGE_TOLERANCE, nearest, np.nan)


def _heights_at(values: Floats, pitches: Floats, band: Band) -> Floats:
    places = np.interp(np.nan_to_num(pitches), band.pitches, np.arange(len(band.pitches)))
    return np.take_along_axis(values, np.rint(places).astype(np.int64), axis=1)


def _distinct(pitches: Floats) -> Floats:
    """The first few of each row that do not repeat an earlier one, rising."""
    near = np.abs(np.log2(pitches[:, :, None] / pitches[:, None])) < _SAME_PITCH
    pitches = np.where(np.tril(near, -1).any(axis=2), np.nan, pitches)
    first = np.argsort(np.isnan(pitches), axis=1, kind="stable")[:, :_CANDIDATES]
    return np.sort(np.take_along_axis(pitches, first, axis=1), axis=1)


def _harmonic_relation(ratios: Floats) -> Floats:
    """1 where a ratio is a whole number, and 0 from a few percent off."""
    ratios = np.nan_to_num(ratios)
    return np.maximum(1 - np.abs(ratios / np.rint(ratios).clip(1) - 1) / _NEARLY_WHOLE, 0)


def _spectral_evidence(
    spectrum: Floats, band: Band, settings: CombSettings
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The strongest pitch; the candidates; their heights; and without the harmonics of each in
    turn, the heights again and the share of the spectrum that is left."""
    values = tilted_function(spectrum, band, settings)
    plain = _peaks(values, band, _CANDIDATES - 1)
    rest = without_harmonics(spectrum, plain[:, 0], band)
    hidden = _peaks(tilted_function(rest, band, settings), band, 2)
    pitches = _distinct(np.hstack([plain[:, :1], hidden, plain[:, 1:]]))
    heights, shares = [], []
    for pitch in pitches.T:
        rest = without_harmonics(spectrum, pitch, band)
        heights.append(_heights_at(tilted_function(rest, band, settings), pitches, band))
        shares.append(rest.sum(axis=1) / (spectrum.sum(axis=1) + TINY))
    own = _heights_at(values, pitches, band)
    return plain[:, 0], pitches, own, np.stack(heights, axis=1), np.stack(shares, axis=1)


def find_evidence(excerpt: Excerpt, search: Search, settings: CombSettings) -> PairEvidence:
    band, parts = Band.of(search, settings), []
    # In full, the envelope of one voice would wipe out the other's weaker harmonics.
    settings = replace(settings, sharpening=settings.sharpening / 2)
    for rows in batches(len(excerpt.times)):
        spectrum = amplitude_spectra(excerpt.samples, excerpt.times[rows], band)
        parts.append(_spectral_evidence(sharpened(spectrum, band, settings), band, settings))
    strongest, pitches, own, heights, shares = map(np.concatenate, zip(*parts, strict=True))
    waveform = waveform_features(excerpt, search, strongest).T
    alone = [own, own.max(axis=1, keepdims=True), *waveform[:, :, None]]
    beside = [
        heights,
        heights.max(axis=2, keepdims=True),
        heights.transpose(0, 2, 1),
        own[:, None],
        own[:, :, None],
        np.log10(shares + TINY)[:, :, None],
        waveform[0, :, None, None],
        waveform[2, :, None, None],
        _harmonic_relation(pitches[:, None] / pitches[:, :, None]),
        _harmonic_relation(pitches[:, :, None] / pitches[:, None]),
    ]
    return PairEvidence(
        pitches,
        *(np.stack(np.broadcast_arrays(*features), axis=-1) for features in (alone, beside)),
    )


def probability(features: Floats, scorer: Scorer) -> Floats:
    """A logistic function of one hidden layer. Each layer's last row is its constant."""
    hidden, output = scorer
    return voicing_probability(np.tanh(features @ hidden[:-1] + hidden[-1]), output.tolist())


@cache
def _scorers(comb_name: str) -> list[Scorer]:
    stored = json.loads(WEIGHTS.read_text("utf-8"))[comb_name]
    return [(np.array(hidden), np.array(output)) for hidden, output in stored]


def find_candidates(excerpt: Excerpt, search: Search, settings: CombSettings) -> PairCandidates:
    evidence, (first, second) = (
        find_evidence(excerpt, search, settings),
        _scorers(type(settings).__name__),
    )
    alone = probability(evidence.alone, first).astype(np.float32)
    beside = probability(evidence.beside, second).astype(np.float32)
    # The scorer of a second voice knows nothing of frames without a first.
    return PairCandidates(evidence.frequencies, alone, beside * np.minimum(2 * alone, 1)[..., None])


def path_costs(settings: CombSettings) -> PathCosts:
    """A voice is sooner hidden by the other for a moment than it jumps to the other's pitch."""
    return PathCosts(2 * settings.octave_jump_cost, 0.6 * settings.voiced_unvoiced_cost)


PAIR_METHOD = PairMethod(
    find_candidates=find_candidates,
    path_costs=path_costs,
    voicing_threshold=0.3,
    second_voice_share=0.4,
)
