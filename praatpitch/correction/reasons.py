"""Why a stretch is in doubt, in plain words; and the faults that are known by a rule."""

import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import mode
from typing import NamedTuple

import numpy as np

from praatpitch.correction.contour_faults import FAULT_SEMITONES, bridged_semitones
from praatpitch.correction.edits import ruled_out, track_part
from praatpitch.correction.error_features import (
    FRAME,
    candidate_probabilities,
    has_probabilities,
    loudness,
    run_lengths,
)
from praatpitch.correction.error_model import FrameErrors
from praatpitch.dsp.arrays import Booleans, Floats, Integers, runs, sliding_maximum, sliding_minimum
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.praat.grid import Grid
from praatpitch.praat.phones import labelled_vowels
from praatpitch.praat.speaker_tiers import is_dialogue, turns

CREAK = "creak: the voice may be creaky"
OVERLAP = "overlap: two people speak, and the track may follow the other"
TOO_HIGH, TOO_LOW = "octave: may be too high", "octave: may be too low"
GAP = "gap: the voice may go on"
EMPTY_VOWEL = "gap: a labelled vowel has no pitch"
JUMP = "jump: sudden change of pitch"
OTHER_PITCH = "jump: may have left the voice for another pitch"
UNVOICED, VOICED = "voicing: may be unvoiced", "voicing: may be voiced"
HUM = "voicing: may be mains hum"
ABOVE = "outside: the voice passes the pitch ceiling"
BELOW = "outside: the voice passes the pitch floor"
UNUSUAL = "outside the speaker's range"

# Lengths are in frames of 10 ms.
_FLAT_FRAMES, _PASSING_FRAMES = 3, 2
_MIDDLE_PITCH = 300.0
_MAINS, _MAINS_TOLERANCE, _HUM_FRAMES = (50, 60, 100, 120), 0.005, 50
_SHORTEST_VOWEL, _LOUD_VOWEL = 5, 0.15
"""A shorter vowel, or one under this share of the amplitude around, may well be voiceless."""
_OVERLAP_MARGIN, _LONGEST_GAP, _LONGEST_OVERLAP = 3, 30, 60
_STEP, _STEP_OVER_GAP = 1.0, 1.5
"""In semitones. One voice seldom moves so far from a frame to the next, or over a consonant."""
_ABSENT_SHARE, _LEAST_ALONE = 0.1, 1.0
"""A speaker is not in a track that voices less than this of so many seconds of their words."""
_VOTES = 5
_NEARBY_FRAMES, _JUMP_FRAMES = 300, 4
_CREAKY_SHARE, _OVER_NOISE = 0.5, 10


class KnownFault(NamedTuple):
    """A stretch that is in doubt whatever the networks say."""

    frames: slice
    reason: str
    probability: float
    semitones: float


def known_faults(track: Track, grid: Grid | None, overlap: Booleans) -> Iterator[KnownFault]:
    """For a track with frames 10 ms apart. Of two in one place, the first gives the reason.

    Two voices are heard in the frames of `overlap`.
    """
    yield from _changes_of_speaker(track.f0, overlap | labelled_overlap(track, grid))
    for reason, passing in _passed_limits(track).items():
        for first, last in runs(passing).tolist():
            yield KnownFault(slice(first, last), reason, 1, 12)
    yield from _hum(track.f0)
    if grid:
        yield from _empty_vowels(track, grid)


def is_known_fault(reason: str) -> bool:
    return reason in (OVERLAP, ABOVE, BELOW, HUM)


def labelled_overlap(track: Track, grid: Grid | None) -> Booleans:
    """The frames in which two speakers have words at once."""
    axis, voiced = track.axis, track.f0 > 0
    speakers = turns(grid) if grid and is_dialogue(grid) else {}
    speaking = np.zeros((len(speakers), axis.frame_count), bool)
    for own, spans in zip(speaking, speakers.values(), strict=True):
        for start, end, _ in spans:
            own[axis.frames_in(start, end)] = True
    alone = speaking & (speaking.sum(axis=0) == 1)
    # The track of one person's headset hardly holds the others.
    heard = [
        own.sum() * axis.time_step < _LEAST_ALONE or voiced[own].mean() > _ABSENT_SHARE
        for own in alone
    ]
    return speaking[np.array(heard, bool)].sum(axis=0) > 1


def vowel_frames(axis: TimeAxis, grid: Grid | None) -> Booleans:
    return axis.covered(labelled_vowels(grid) if grid else ())


def _changes_of_speaker(f0: Floats, overlap: Booleans) -> Iterator[KnownFault]:
    """Steps of the pitch where two people speak at once."""
    if not overlap.any():
        return
    near = sliding_maximum(1.0 * overlap, _OVERLAP_MARGIN) > 0
    voiced = np.flatnonzero(f0 > 0)
    before, after = voiced[:-1], voiced[1:]
    steps, gaps = np.abs(12 * np.log2(f0[after] / f0[before])), after - before - 1
    is_step = (steps > np.where(gaps, _STEP_OVER_GAP, _STEP)) & (gaps <= _LONGEST_GAP)
    is_step &= np.cumsum(near)[after] > np.cumsum(near)[before] - near[before]
    before, after, steps = before[is_step], after[is_step], steps[is_step]
    for first, last in zip(before, after, strict=True):
        near[first : last + 1] = True
    for first, last in runs(near).tolist():
        edges = np.linspace(first, last, 1 + math.ceil((last - first) / _LONGEST_OVERLAP))
        for start, stop in pairwise(edges.astype(int).tolist()):
            inside = (after >= start) & (before < stop)
            if inside.any():
                yield KnownFault(slice(start, stop), OVERLAP, 0.8, float(steps[inside].max()))


def _passed_limits(track: Track) -> dict[str, Booleans]:
    """For each limit's reason, the frames in which the voice has left the range of the search.

    A Pitch does not record that range. Such frames are unvoiced with a sure candidate beyond all
    the track's pitches; or else, as older tracks have them, they lie flat along the limit.
    """
    f0 = track.f0
    left_out = np.zeros(len(f0))
    if has_probabilities(track):
        rows = np.flatnonzero((f0 == 0) & (track.strengths[:, 0] < 0.1) & ~ruled_out(track))
        sure = (track.strengths[rows] > 0.85) & (track.frequencies[rows] > 0)
        left_out[rows] = np.where(sure, track.frequencies[rows], 0).max(axis=1)
    if not f0.any():
        above, below = left_out > _MIDDLE_PITCH, (left_out > 0) & (left_out <= _MIDDLE_PITCH)
        return {ABOVE: lasting(above, _PASSING_FRAMES), BELOW: lasting(below, _PASSING_FRAMES)}
    found = {}
    for reason, limit, sign in ((ABOVE, f0.max(), 1), (BELOW, f0[f0 > 0].min(), -1)):
        flat = (f0 == limit) & (limit == round(limit))
        flat &= flat.sum() < (f0 > 0).sum() / 2
        beyond = (left_out > 0) & (sign * (left_out - limit) > 0)
        found[reason] = lasting(flat, _FLAT_FRAMES) | lasting(beyond, _PASSING_FRAMES)
    return found


def lasting(frames: Booleans, shortest: int) -> Booleans:
    return frames & (run_lengths(frames) >= shortest) if frames.any() else frames


def _hum(f0: Floats) -> Iterator[KnownFault]:
    """Hum that is heard alone cannot be told from a test tone, other than by its frequency."""
    for first, last in runs(f0 > 0).tolist():
        if last - first >= _HUM_FRAMES:
            on_mains = np.abs(f0[first:last, None] / _MAINS - 1) < _MAINS_TOLERANCE
            if on_mains.mean(axis=0).max() >= 0.8:
                yield KnownFault(slice(first, last), HUM, 0.5, 12)


def _empty_vowels(track: Track, grid: Grid) -> Iterator[KnownFault]:
    """A table would have no value for them."""
    vowels = labelled_vowels(grid)
    if not vowels:
        return
    level, f0 = loudness(track), track.f0
    loud = (level > _LOUD_VOWEL * sliding_maximum(level, _NEARBY_FRAMES)) & ~ruled_out(track)
    for start, end, _ in vowels:
        frames = track.axis.frames_in(start, end)
        if loud[frames].sum() >= _SHORTEST_VOWEL and not f0[frames].any():
            yield KnownFault(frames, EMPTY_VOWEL, 0.5, 3)


def reason_for(track: Track, errors: FrameErrors, frames: slice) -> str:
    """What is likeliest to be wrong, if the stretch holds a fault of the contour."""
    weights, voiced = errors.in_fault[frames] + 1e-12, track.f0[frames] > 0
    wrong = errors.voicing[frames] + errors.pitch[frames] + 1e-12
    pitch = weights * errors.pitch[frames] / wrong
    gap, stray = weights[~voiced].sum(), (weights - pitch)[voiced].sum()
    first = max(frames.start - _NEARBY_FRAMES, 0)
    nearby = track_part(track, first, min(frames.stop + _NEARBY_FRAMES, len(errors.pitch)))
    own = slice(frames.start - first, frames.stop - first)
    if gap > stray + pitch.sum():
        is_creak = weights @ creaky_gaps(nearby)[own] > _CREAKY_SHARE * gap
        return CREAK if is_creak else GAP
    if stray > pitch.sum():
        return UNVOICED
    return mode(_pitch_reason(nearby, frame) for frame in own.start + _sample(pitch))


def creaky_gaps(track: Track) -> Booleans:
    """Unvoiced frames that stand out from the noise, and whose likeliest pitch is a drop.

    That is how the few slow pulses of a glottal stop look, which are too brief to get a mark.
    """
    f0, level = track.f0, loudness(track)
    probabilities, _ = candidate_probabilities(track)
    likeliest = track.frequencies[np.arange(len(f0)), probabilities.argmax(axis=1)]
    drop = bridged_semitones(f0) - 12 * np.log2(np.where(likeliest > 0, likeliest, np.nan))
    reach = round(_NEARBY_FRAMES * FRAME / track.axis.time_step)
    return (
        (f0 == 0) & (drop > FAULT_SEMITONES) & (level > _OVER_NOISE * sliding_minimum(level, reach))
    )


def voicing_reason(track: Track, errors: FrameErrors, frames: slice) -> str:
    wrong, voiced = errors.voicing[frames] * errors.in_fault[frames], track.f0[frames] > 0
    return UNVOICED if wrong[voiced].sum() > wrong[~voiced].sum() else VOICED


def _sample(weights: Floats) -> Integers:
    shares = (np.arange(_VOTES) + 0.5) / _VOTES
    return np.searchsorted(np.cumsum(weights), shares * weights.sum())


def _pitch_reason(track: Track, frame: int) -> str:
    f0 = track.f0
    ratios = track.frequencies[frame] / f0[frame]
    strengths = np.where((ratios > 0) & (np.abs(ratios - 1) > 0.2), track.strengths[frame], 0)
    rival = strengths.argmax()
    if strengths[rival] > 0.1 * track.strengths[frame, 0]:
        if abs(ratios[rival] - 2) < 0.2:
            return TOO_LOW
        if abs(ratios[rival] - 0.5) < 0.05:
            return TOO_HIGH
    usual = np.sort(f0[f0 > 0])
    nearby = f0[max(frame - _LONGEST_GAP, 0) : frame + _LONGEST_GAP]
    leaps = np.abs(np.diff(np.log2(np.where(nearby > 0, nearby, np.nan))))
    height = np.log2(f0[frame] / usual[len(usual) // 2])
    if (np.abs(leaps - 1) < 0.15).any() and abs(height) > 0.5:
        return TOO_HIGH if height > 0 else TOO_LOW
    if not usual[len(usual) // 4] / 1.37 < f0[frame] < usual[len(usual) * 3 // 4] * 1.37:
        return UNUSUAL
    around = f0[max(frame - _JUMP_FRAMES, 0) : frame + _JUMP_FRAMES + 1]
    if (np.abs(np.diff(np.log2(np.where(around > 0, around, np.nan)))) > 0.15).any():
        return JUMP
    return OTHER_PITCH
