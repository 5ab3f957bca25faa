"""Letting the neighbours of a person's picks follow them: two Viterbi searches.

The first settles the voicing, and the second the pitch. A pick says that the evidence misleads
around here, so smoothness counts for far more than it does in tracking.
"""

from dataclasses import dataclass

import numpy as np

from praatpitch.correction.edits import usable_frequencies
from praatpitch.correction.error_features import (
    candidate_probabilities,
    has_probabilities,
    loudness,
)
from praatpitch.dsp.arrays import Booleans, Floats, runs, sliding_maximum
from praatpitch.dsp.path import PathCosts, find_path
from praatpitch.dsp.track import Track
from praatpitch.evaluation.scores import GROSS_ERROR

# Costs are in units of log probability per 10 ms frame. They were chosen by the measure of
# scripts/bench/corrections.py, on the validation scenes of scripts/train/doubts.
_LEAST_VOICING_PROBABILITY, _LEAST_OTHER, _LEAST_PROBABILITY = 0.02, 1e-3, 1e-6
_LEAST_GUESS = 0.02
_CHANGE_COST = 0.2
_STEEPNESS = 12
_JUMP = 0.2
"""In octaves."""
_LEAST_RIVALRY = 1e-4
_JUMP_SLOPE, _FREE_OCTAVES = 4, 0.08
_NEAR_PICK = 0.35
"""In octaves, besides what a voice can glide in the time between."""
_FASTEST_GLIDE = 2.5
"""In octaves a second."""


@dataclass(frozen=True)
class Following:
    """How far a pick reaches."""

    jump_cost: float = 25
    voicing_cost: float = 8
    least_octave_probability: float = 0.6
    """A tracker can be sure of the wrong octave, but is seldom sure of another wrong pitch."""
    edge: float = 0.03
    """The cycles this near to the end of voicing (s) are often odd, and say little of the rest."""
    loudness_ratio: float = 1.6
    clarity_ratio: float = 5
    """Frames that are this much louder or clearer than a pick keep to their own evidence."""
    evidence_weight: float = 8
    """How much more the evidence counts there."""


def follow_picks(
    track: Track,
    picked: Booleans,
    before: Floats,
    free: Booleans,
    guesses: Floats | None = None,
    following: Following = Following(),
) -> Floats:
    """The pitch of every frame. Only `free` frames change, and only those joined to a pick.

    `before` holds the pitches without the picks. `guesses` offers one more pitch for each frame,
    NaN where there is none.
    """
    f0, step = track.f0, track.axis.time_step
    frequencies, probabilities, unvoiced = _candidates(track, guesses)
    allowed = _near_picks(frequencies, f0, picked, step) & free[:, None]
    # A frame that is about right already is not nudged toward a pick.
    allowed &= ~(np.abs(frequencies - f0[:, None]) < GROSS_ERROR * f0[:, None])
    allowed[:, 0] = f0 > 0
    movable = free & allowed.any(axis=1)
    voiced = _voicing(track, unvoiced, picked, before > 0, movable, following)

    choices = np.where(allowed & voiced[:, None], frequencies, np.nan)
    choices[~voiced, 0] = 0
    rivalry = _rivalry(frequencies, probabilities, before)
    authority = _authority(track, rivalry, voiced, picked, following)
    authority[_cut_off(f0, before, picked)] = 1
    scores = _pitch_scores(frequencies, probabilities, f0, authority, following)
    # All jumps cost about the same, or the path would climb to a pick in a ramp of wrong pitches.
    costs = PathCosts(_JUMP_SLOPE * following.jump_cost, 0, _FREE_OCTAVES, following.jump_cost)
    followed = choices[np.arange(len(f0)), find_path(choices, scores, costs, step)]
    # "No voice" says nothing of its neighbours' pitch.
    repitched = _joined_to((followed != f0) & voiced, picked & voiced)
    return np.where(repitched | ~voiced, followed, f0)


def _candidates(track: Track, guesses: Floats | None) -> tuple[Floats, Floats, Floats]:
    """The track's own, their octaves and the guess; their probabilities; that of no voice."""
    pitch = np.where(track.f0 > 0, track.f0, np.nan)
    extra = np.column_stack([pitch / 2, pitch * 2, np.nan * pitch if guesses is None else guesses])
    probabilities, unvoiced = candidate_probabilities(track)
    return (
        np.column_stack([usable_frequencies(track), extra]),
        np.column_stack([probabilities, np.zeros_like(extra)]),
        unvoiced,
    )


def _near_picks(frequencies: Floats, f0: Floats, picked: Booleans, step: float) -> Booleans:
    """The candidates that continue the voiced pick before or after their frame.

    A frame has no reason to take any other, least of all for a pick that says "no voice".
    """
    near, picks = np.zeros(frequencies.shape, bool), np.flatnonzero(picked & (f0 > 0))
    if len(picks):
        frames = np.arange(len(f0))
        octaves = np.log2(np.where(frequencies > 0, frequencies, np.nan))
        for side in (1, 0):
            pick = picks[(np.searchsorted(picks, frames) - side).clip(0, len(picks) - 1)]
            reach = _NEAR_PICK + _FASTEST_GLIDE * step * np.abs(frames - pick)
            near |= np.abs(octaves - np.log2(f0[pick])[:, None]) < reach[:, None]
    return near


def _voicing(
    track: Track,
    unvoiced: Floats,
    picked: Booleans,
    was_voiced: Booleans,
    movable: Booleans,
    following: Following,
) -> Booleans:
    """Frames take the voicing of a pick that changed its own, and never the opposite."""
    voiced = track.f0 > 0
    chances = np.column_stack([unvoiced, 1 - unvoiced]).clip(0)
    other = np.column_stack([voiced, ~voiced])
    scores = np.log(chances + _LEAST_VOICING_PROBABILITY) - _CHANGE_COST * other
    states = np.where(other & ~movable[:, None], np.nan, [0.0, 1.0])
    costs = PathCosts(octave_jump=0, voiced_unvoiced=following.voicing_cost)
    wanted = find_path(states, scores, costs, track.axis.time_step) == 1
    gained = _joined_to(wanted & ~voiced, picked & voiced & ~was_voiced)
    lost = _joined_to(voiced & ~wanted, picked & ~voiced & was_voiced)
    if has_probabilities(track):
        # These gaps are voice whose pitch was unclear, which a pick can settle.
        unclear = _between(~voiced & (unvoiced < 0.5) & wanted, voiced)
        gained |= unclear & ~_joined_to(unclear, picked & ~voiced)
    return (voiced | gained) & ~lost


def _authority(
    track: Track, rivalry: Floats, voiced: Booleans, picked: Booleans, following: Following
) -> Floats:
    """From 0 to 1: how far a pick overrules the tracker in each frame.

    It does so only in frames like its own. One in a weak or odd frame, as at the edge of voicing
    or in a consonant, says little of the loud and clear vowel beside it.
    """
    reach = round(following.edge / track.axis.time_step)
    inner_picks = picked & (sliding_maximum(1.0 * ~voiced, reach) == 0)
    level, authority = loudness(track), np.zeros(len(voiced))
    for first, last in runs(_joined_to(voiced, inner_picks)):
        run, picks = slice(first, last), inner_picks[first:last]
        louder = level[run] / level[run][picks].max(initial=1e-9) / following.loudness_ratio
        clearer = rivalry[run][picks].min(initial=1) / rivalry[run] / following.clarity_ratio
        authority[run] = louder.clip(1) ** -_STEEPNESS / clearer.clip(1)
    return authority


def _cut_off(f0: Floats, before: Floats, picked: Booleans) -> Booleans:
    """The smooth stretches that a jump parts from a neighbour, which their pick would rejoin."""
    octaves = np.log2(np.where(before > 0, before, np.nan))
    steps = np.diff(octaves, prepend=np.nan, append=np.nan)
    edges, cut_off = np.flatnonzero(~(np.abs(steps) < _JUMP)), np.zeros(len(f0), bool)
    for pick in np.flatnonzero(picked & (f0 > 0) & (before > 0)):
        place, shift = np.searchsorted(edges, pick, "right"), np.log2(f0[pick] / before[pick])
        first, last = edges[place - 1 : place + 1]
        outer = edges[np.clip([place - 2, place + 1], 0, len(edges) - 1)]
        rejoins = np.abs([steps[first] + shift, steps[last] - shift]) < _JUMP
        # A stub of a few frames is more likely to be the error itself.
        if 2 * (rejoins * np.abs(outer - [first, last])).sum() >= last - first:
            cut_off[first:last] = True
    return cut_off


def _rivalry(frequencies: Floats, probabilities: Floats, before: Floats) -> Floats:
    """The probability that the tracker gave to other pitches than the one that it chose."""
    others = np.abs(frequencies - before[:, None]) > GROSS_ERROR * before[:, None]
    return (probabilities * others).sum(axis=1) + _LEAST_RIVALRY


def _pitch_scores(
    frequencies: Floats, probabilities: Floats, f0: Floats, authority: Floats, following: Following
) -> Floats:
    """Where a pick has authority, each candidate is granted a least probability."""
    pitch = np.where(f0 > 0, f0, np.nan)[:, None]
    octaves = np.abs(np.log2(np.where(frequencies > 0, frequencies, np.nan) / pitch))
    granted = np.where(np.abs(octaves - 1) < 0.1, following.least_octave_probability, _LEAST_OTHER)
    granted[:, -1] = np.maximum(granted[:, -1], _LEAST_GUESS)
    scores = np.log(probabilities + granted * authority[:, None] + _LEAST_PROBABILITY)
    scores[:, 1:] -= _CHANGE_COST
    return scores * (1 + following.evidence_weight * (1 - authority[:, None]))


def _joined_to(changed: Booleans, anchors: Booleans) -> Booleans:
    """The stretches of `changed` that touch an anchor."""
    kept = np.zeros(len(changed), bool)
    for first, last in runs(changed):
        kept[first:last] = anchors[max(first - 1, 0) : last + 1].any()
    return kept


def _between(gaps: Booleans, voiced: Booleans) -> Booleans:
    """The stretches of `gaps` with voice on both sides."""
    kept, padded = np.zeros(len(gaps), bool), np.pad(voiced, 1)
    for first, last in runs(gaps):
        kept[first:last] = padded[first] and padded[last + 1]
    return kept
