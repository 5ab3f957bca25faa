"""Letting the neighbours of a person's picks follow them."""

import numpy as np

from praatpitch.correction.edits import usable_frequencies, with_frames
from praatpitch.correction.plausibility import candidate_probabilities, has_probabilities
from praatpitch.dsp.arrays import Booleans, Floats, runs, sliding_maximum
from praatpitch.dsp.path import PathCosts, find_path
from praatpitch.dsp.track import Track, correctable_track

# In units of log probability per 10 ms frame. A pick says that the evidence misleads around
# here, so smoothness counts for far more than it does in tracking.
_VOICING_COSTS = PathCosts(octave_jump=0, voiced_unvoiced=8)
_PITCH_COSTS = PathCosts(octave_jump=70, voiced_unvoiced=0, free_octaves=0.05, largest_jump=80)
_LEAST_PROBABILITY = 0.02
_LEAST_OCTAVE_PROBABILITY, _LEAST_OTHER = 0.07, 1e-3
_LEAST_FROM_EDGE = 1e-6
_CHANGE_COST = 0.2


def follow_picks(
    track: Track, picked: Booleans, was_voiced: Booleans, guesses: Floats | None = None
) -> Track:
    """Change only frames joined to a picked one by other changed frames, and no picked frame.

    `guesses` offers one more pitch for each frame, NaN where there is none.
    """
    f0 = track.f0
    probabilities, unvoiced = candidate_probabilities(track)
    pitch = np.where(f0 > 0, f0, np.nan)
    extra = np.column_stack([pitch / 2, pitch * 2, np.nan * pitch if guesses is None else guesses])
    frequencies = np.column_stack([usable_frequencies(track), extra])
    probabilities = np.column_stack([probabilities, np.zeros_like(extra)])

    voiced = f0 > 0
    possible = (frequencies > 0).any(axis=1)
    wanted = _voicing(voiced, unvoiced, picked | ~possible, track.axis.time_step)
    voiced = voiced ^ _joined_to(wanted != voiced, picked & (voiced != was_voiced))
    if has_probabilities(track):
        # These gaps are voice whose pitch was unclear, which a pick can settle.
        unclear = (f0 == 0) & (unvoiced < 0.5) & wanted & ~picked
        voiced |= unclear & ~_joined_to(unclear, picked & (f0 == 0))

    # A tracker can be sure of the wrong octave, but is seldom sure of another wrong pitch.
    octaves = np.abs(np.log2(np.where(frequencies > 0, frequencies, np.nan) / pitch[:, None]))
    least = np.where(np.abs(octaves - 1) < 0.1, _LEAST_OCTAVE_PROBABILITY, _LEAST_OTHER)
    # The first and last cycles are often odd, so a pick there says little about the rest.
    at_edge = _joined_to(picked & voiced, sliding_maximum(1.0 * ~voiced, 1) > 0)
    least[~_joined_to(voiced, picked & voiced & ~at_edge)] = _LEAST_FROM_EDGE
    scores = np.log(probabilities + least)
    scores[:, 1:] -= _CHANGE_COST
    allowed = frequencies > 0
    allowed[picked | ~voiced, 1:] = False
    allowed[~voiced, 0] = True
    choices = np.where(allowed, np.where(voiced[:, None], frequencies, 0), np.nan)
    path = find_path(choices, scores, _PITCH_COSTS, track.axis.time_step)
    moved = choices[np.arange(len(path)), path] != f0
    frames = np.flatnonzero(_joined_to(moved, picked))
    if len(frames) == 0:
        return track

    strengths = np.column_stack([track.strengths, np.zeros_like(extra)])
    frequencies = np.column_stack([frequencies, np.zeros(len(f0))])
    strengths = np.column_stack([strengths, np.zeros(len(f0))])
    path = np.where(voiced, path, np.argmax(frequencies == 0, axis=1))
    new = correctable_track(
        track.axis, frequencies[frames], strengths[frames], path[frames], track.intensities[frames]
    )
    return with_frames(track, frames, new)


def _voicing(voiced: Booleans, unvoiced: Floats, fixed: Booleans, time_step: float) -> Booleans:
    scores = np.log(np.column_stack([unvoiced, 1 - unvoiced]).clip(0) + _LEAST_PROBABILITY)
    other = np.column_stack([voiced, ~voiced])
    states = np.where(other & fixed[:, None], np.nan, [0.0, 1.0])
    return find_path(states, scores - _CHANGE_COST * other, _VOICING_COSTS, time_step) == 1


def _joined_to(changed: Booleans, anchors: Booleans) -> Booleans:
    """The stretches of `changed` that touch an anchor."""
    kept = np.zeros(len(changed), bool)
    for first, last in runs(changed):
        kept[first:last] = anchors[max(first - 1, 0) : last + 1].any()
    return kept
