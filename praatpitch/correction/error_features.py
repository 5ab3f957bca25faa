"""How likely each candidate of any Pitch is, and the features from which errors are foretold."""

from typing import Any

import numpy as np

from praatpitch.correction.contour_faults import FAULT_SEMITONES, bridged_semitones
from praatpitch.correction.edits import usable_frequencies
from praatpitch.dsp.arrays import Booleans, Floats, Integers, sliding_maximum, sliding_mean
from praatpitch.dsp.candidates import unvoiced_score
from praatpitch.dsp.track import Track

# Praat's defaults for raw autocorrelation, which a Pitch does not record.
_VOICING_THRESHOLD, _SILENCE_THRESHOLD, _OCTAVE_COST = 0.45, 0.03, 0.055
_TEMPERATURE = 0.1


def has_probabilities(track: Track) -> bool:
    """Whether the strengths are probabilities, which "unvoiced" shares with a frame's pitches.

    Praat's Smooth and Interpolate also give it a strength, but alone or in a sum over 1.
    """
    unvoiced = ((track.frequencies == 0) & (track.strengths > 0)).any(axis=1)
    shared = (track.frequencies > 0).any(axis=1) & (track.strengths.sum(axis=1) < 1.1)
    return bool(np.mean(unvoiced & shared) > 0.1)


def loudness(track: Track) -> Floats:
    """The intensities, or 1 throughout if they are lost, as by Praat's Smooth and Interpolate."""
    intensities = track.intensities.clip(0, 1)
    return intensities if intensities.any() else np.ones(len(intensities))


def candidate_probabilities(track: Track) -> tuple[Floats, Floats]:
    """Each voiced candidate's probability (0 in other slots), and each frame's of no voice."""
    frequencies = usable_frequencies(track)
    if not has_probabilities(track):
        return _from_strengths(frequencies, track.strengths, loudness(track))
    probabilities = np.where(frequencies > 0, track.strengths, 0)
    unvoiced = np.where(frequencies == 0, track.strengths, 0).max(axis=1)
    # These frames were tracked again by a method without probabilities.
    other = unvoiced == 0
    if other.any():
        rows = frequencies[other], track.strengths[other], loudness(track)[other]
        probabilities[other], unvoiced[other] = _from_strengths(*rows)
    return probabilities, unvoiced


def _from_strengths(frequencies: Floats, strengths: Floats, level: Floats) -> tuple[Floats, Floats]:
    """A softmax over the scores that Praat's path finder would give."""
    voiced = frequencies > 0
    hertz = np.where(voiced, frequencies, np.nan)
    highest = np.where(voiced, frequencies, 1).max(axis=1, keepdims=True)
    scores = strengths.clip(0, 1) - _OCTAVE_COST * np.log2(highest / hertz)
    weights = np.where(voiced, np.exp(scores / _TEMPERATURE), 0)
    unvoiced = np.exp(unvoiced_score(level, _VOICING_THRESHOLD, _SILENCE_THRESHOLD) / _TEMPERATURE)
    total = weights.sum(axis=1) + unvoiced
    return weights / total[:, None], unvoiced / total


FRAME = 0.01
_SPEAKER_FRAMES = 300
"""So many voiced frames on either side show the speaker's range."""
_NEARBY_FRAMES = 200
_SAME_PITCH = 0.25
"""In octaves."""


def error_features(track: Track) -> dict[str, Floats]:
    """Numbers of about unit size, for a track whose frames are `FRAME` apart."""
    voiced = track.f0 > 0
    probabilities, unvoiced = candidate_probabilities(track)
    frequencies = usable_frequencies(track)
    candidates = np.log2(np.where(frequencies > 0, frequencies, np.nan))
    # An unvoiced frame is described by the pitch that it would have.
    frames, best = np.arange(len(voiced)), np.where(voiced, 0, probabilities.argmax(axis=1))
    octaves = np.nan_to_num(candidates[frames, best], nan=7.0)
    shares = probabilities / probabilities.sum(axis=1, keepdims=True).clip(1e-9)
    distances = candidates - octaves[:, None]
    half, same, double = (
        (shares * (np.abs(distances - shift) < _SAME_PITCH)).sum(axis=1) for shift in (-1, 0, 1)
    )
    wrong_voicing = np.where(voiced, unvoiced, 1 - unvoiced).clip(0, 1)
    change = _changes(octaves).clip(-1.2, 1.2)
    joined = voiced & np.append(False, voiced[:-1])
    level = np.log10(loudness(track).clip(1e-4))
    loud, quiet = (sign * sliding_maximum(sign * level, _NEARBY_FRAMES) for sign in (1, -1))
    height, excess = speaker_range(octaves, voiced)
    return {
        "voiced": 1.0 * voiced,
        "odds of voice": -_log_odds(unvoiced),
        "wrong voicing": 2 * wrong_voicing,
        "odds of wrong voicing": _log_odds(wrong_voicing) + 1,
        "wrong voicing nearby": 4 * np.sqrt(sliding_mean(wrong_voicing, _NEARBY_FRAMES).clip(0)),
        "wrong pitch": 2 * voiced * (1 - same),
        "odds of wrong pitch": _log_odds(1 - same),
        "lower octave": 2 * half**0.25,
        "upper octave": 2 * double**0.25,
        "strength": track.strengths[frames, best].clip(0, 1),
        "pitch": voiced * (octaves - 7.3).clip(-2, 2),
        "change": 2 * joined * np.sign(change) * np.sqrt(np.abs(change)),
        "jump": 2 * joined * np.abs(change),
        "unsteadiness": np.sqrt(np.abs(change)),
        "step from the last stretch": _steps(octaves, voiced, change),
        "step to the next stretch": _steps(octaves[::-1], voiced[::-1], np.roll(change, -1)[::-1])[
            ::-1
        ],
        "height in the range": height,
        "beyond the range": 2 * voiced * excess,
        "short stretch": np.exp(-run_lengths(voiced) / 8),
        "below the loudest": (loud - level).clip(0, 3),
        "above the quietest": (level - quiet).clip(0, 3),
        "level change": 4 * _changes(level).clip(-0.5, 0.5),
    }


def _log_odds(probability: Floats) -> Floats:
    """In fifths, which brings them to about unit size."""
    bounded = probability.clip(1e-5, 1 - 1e-5)
    return np.log(bounded / (1 - bounded)) / 5


def run_lengths(voiced: Booleans) -> Integers:
    """The length of the voiced or unvoiced stretch that each frame is in."""
    stretch = _stretch_numbers(voiced)
    return np.bincount(stretch)[stretch]


def _stretch_numbers(voiced: Booleans) -> Integers:
    return np.cumsum(_changes(1 * voiced) != 0)


def _changes(values: Any) -> Any:
    """From each frame's predecessor. For a short track this is far quicker than `np.diff`."""
    return values - np.concatenate([values[:1], values[:-1]])


def _steps(octaves: Floats, voiced: Booleans, change: Floats) -> Floats:
    """The step in octaves with which each frame's smooth stretch began, less so after a pause."""
    steps, known = np.zeros(len(voiced)), np.flatnonzero(voiced)
    if len(known):
        gaps = _changes(known)
        sizes = _changes(octaves[known]).clip(-1.5, 1.5)
        starts = (gaps != 1) | (np.abs(change[known]) > _SAME_PITCH)
        latest = np.maximum.accumulate(np.where(starts, np.arange(len(known)), 0))
        steps[known] = (sizes * np.exp(-gaps / 30))[latest]
    return steps


def speaker_range(octaves: Floats, voiced: Booleans) -> tuple[Floats, Floats]:
    """Octaves from the median of the voiced frames nearby, and well beyond their quartiles."""
    known = np.flatnonzero(voiced)
    if len(known) == 0:
        return np.zeros(len(voiced)), np.zeros(len(voiced))
    values, reach = octaves[known], _SPEAKER_FRAMES
    knots = np.arange(0, len(values), reach // 4)
    spans = (np.sort(values[max(knot - reach, 0) : knot + reach]) for knot in knots)
    quartiles = np.array([span[len(span) * np.arange(1, 4) // 4] for span in spans])
    low, median, high = (np.interp(np.arange(len(voiced)), known[knots], q) for q in quartiles.T)
    excess = np.maximum(low - octaves, octaves - high) - _SAME_PITCH
    return (octaves - median).clip(-2, 2), excess.clip(0, 1)


def contour_features(track: Track) -> dict[str, Floats]:
    """How far the contour would move if each frame were decided otherwise."""
    f0, frames = track.f0, np.arange(len(track.f0))
    voiced = f0 > 0
    probabilities, unvoiced = candidate_probabilities(track)
    semitones = 12 * np.log2(np.where(probabilities > 0, usable_frequencies(track), np.nan))
    contour = np.nan_to_num(bridged_semitones(f0))
    best = probabilities.argmax(axis=1)
    guess = np.where(voiced, contour, np.nan_to_num(semitones[frames, best]))
    guess = np.where(guess > 0, guess, contour)
    far = np.abs(semitones - contour[:, None]) > FAULT_SEMITONES
    elsewhere = (probabilities * far).sum(axis=1)
    sure = voiced * (1 - unvoiced - elsewhere).clip(0)
    features = {
        "guess from the contour": _compressed(guess - contour),
        "guess far from the contour": np.abs(_compressed(guess - contour)),
        "odds of a pitch elsewhere": _log_odds(elsewhere) + 1,
        "pitch elsewhere": 3 * np.sqrt(elsewhere),
        "share elsewhere": elsewhere / probabilities.sum(axis=1).clip(1e-9),
    }
    trusted = {
        "likely voice": sure > 0.75,
        "sure voice": sure > 0.95,
        "lasting voice": _run_means(sure, voiced) * run_lengths(voiced).clip(max=12) > 9,
    }
    for name, kept in trusted.items():
        distance = np.nan_to_num(guess - bridged_semitones(f0 * kept))
        features[f"from the {name}"] = _compressed(distance)
        features[f"far from the {name}"] = np.tanh(np.abs(distance) / FAULT_SEMITONES) ** 4
    before = np.maximum.accumulate(np.where(voiced, frames, 0))
    after = np.minimum.accumulate(np.where(voiced, frames, frames[-1])[::-1])[::-1]
    return features | {
        "step over the gap": np.abs(_compressed(contour[after] - contour[before])),
        "depth in the gap": np.log1p(np.minimum(frames - before, after - frames)).clip(max=4) / 2,
        "sureness of the stretch": _log_odds(_run_means(np.where(voiced, sure, unvoiced), voiced)),
    }


def _compressed(semitones: Floats) -> Floats:
    return np.arcsinh(semitones.clip(-24, 24) / FAULT_SEMITONES) / 2


def _run_means(values: Floats, voiced: Booleans) -> Floats:
    """The mean over the voiced or unvoiced stretch that each frame is in."""
    stretch = _stretch_numbers(voiced)
    return (np.bincount(stretch, values) / np.bincount(stretch))[stretch]
