"""Candidates for two simultaneous voices, from either comb.

Liénard, Barras and Signol read both pitches off one pitch function, as its two highest peaks. In
running speech the weaker voice seldom comes second there, so each peak is also rated on what is
left of the spectrum without the harmonics of each other peak.
"""

from dataclasses import dataclass

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import Search
from praatpitch.dsp.frames import Excerpt, batches
from praatpitch.dsp.pair_path import PairCandidates
from praatpitch.dsp.peaks import highest_peaks
from praatpitch.dsp.voicing import voicing_probability
from praatpitch.methods import alternate_comb, comb
from praatpitch.methods.spectral_combs import (
    Band,
    CombSettings,
    PitchFunction,
    amplitude_spectra,
    normalised,
)
from praatpitch.methods.waveform_cues import TINY, waveform_cues

PITCH_FUNCTIONS: dict[type[CombSettings], PitchFunction] = {
    comb.Comb: comb.pitch_function,
    alternate_comb.AlternateComb: alternate_comb.pitch_function,
}
Weights = tuple[tuple[float, ...], tuple[float, ...]]
"""For the cues `alone` and `beside` of `PairEvidence`."""
WEIGHTS: dict[type[CombSettings], Weights] = {
    comb.Comb: (
        (24.26, -7.01, -0.67, 3.59, 0.94, 0.4),
        (14.79, 10.31, 1.08, -0.41, 20.71, 2.31, 13.3),
    ),
    alternate_comb.AlternateComb: (
        (15.06, -6.87, -0.23, 3.84, 1.1, 1.32),
        (9.95, 5.73, 0.4, -0.29, 17.76, 2.92, 10.35),
    ),
}
_CANDIDATES = 5
_TILT = 0.2
"""A common subharmonic of two voices collects the harmonics of both; this exponent offsets it."""
_NOTCH_WIDTH = 1.4
"""In units of one over the window's length."""
_NOTCH_GROWTH = 0.01
"""A moving pitch widens its harmonics by this share of their frequency."""
_SAME_PITCH = 0.05
"""In octaves."""
_LEAST_REST = 1e-3
_RANGE_TOLERANCE = 0.01


@dataclass(frozen=True)
class PairEvidence:
    """Rows are frames, and the last axis of the cues is their kind."""

    frequencies: Floats
    """In Hz, rising; NaN marks an empty slot."""
    alone: Floats
    """[frame, i]: signs that candidate i is a voice."""
    beside: Floats
    """[frame, i, j]: signs that j is a second voice, if i is one."""


def without_harmonics(spectrum: Floats, pitches: Floats, band: Band) -> Floats:
    """Each frame's spectrum with a notch at every multiple of its pitch."""
    bins = band.bins.astype(np.float32)
    pitches = np.nan_to_num(pitches, nan=2 * band.top).astype(np.float32)[:, None]
    distance = bins - pitches * np.maximum(np.rint(bins / pitches), 1)
    squares = (distance / (_NOTCH_WIDTH * band.rate / band.window_size + _NOTCH_GROWTH * bins)) ** 2
    return spectrum * (1 - np.exp(-(np.minimum(squares, 6) ** 2)))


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
    for rows in batches(len(excerpt.times)):
        spectrum = amplitude_spectra(excerpt.samples, excerpt.times[rows], band, settings)
        parts.append(_spectral_evidence(spectrum, band, settings))
    strongest, pitches, own, heights, shares = map(np.concatenate, zip(*parts, strict=True))
    waveform = waveform_cues(excerpt, search, strongest).T
    alone = [own, own.max(axis=1, keepdims=True), *waveform[:, :, None]]
    rest = np.log10(shares.clip(_LEAST_REST))
    beside = [heights, own[:, None], rest[:, :, None], *waveform[:, :, None, None]]
    return PairEvidence(
        pitches, *(np.stack(np.broadcast_arrays(*cues), axis=-1) for cues in (alone, beside))
    )


def rated_pairs(evidence: PairEvidence, weights: Weights) -> PairCandidates:
    return PairCandidates(
        evidence.frequencies,
        voicing_probability(evidence.alone, weights[0]).astype(np.float32),
        voicing_probability(evidence.beside, weights[1]).astype(np.float32),
    )


def find_candidates(excerpt: Excerpt, search: Search, settings: CombSettings) -> PairCandidates:
    return rated_pairs(find_evidence(excerpt, search, settings), WEIGHTS[type(settings)])
