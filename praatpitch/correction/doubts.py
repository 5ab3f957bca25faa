"""`find_doubts`: the stretches of a track that are most likely to hold a fault, and why."""

from bisect import bisect
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import mode

import numpy as np

from praatpitch.correction.edits import (
    SpanLike,
    covered_frames,
    edited_frames,
    frame_spans,
    ruled_out,
    track_part,
)
from praatpitch.correction.error_model import (
    FrameErrors,
    even_frame_errors,
    faults_worth_a_look,
    frame_errors,
    has_probabilities,
    nearest_frames,
    on_even_frames,
)
from praatpitch.dsp.arrays import Booleans, Floats, runs, sliding_maximum, sliding_mean
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.praat.objects import PitchLike
from praatpitch.praat.pitch import read_track

# From each frame's probability of a fault to stretches that are worth one look each.

# Lengths are in frames of 10 ms. All was chosen on the validation scenes of scripts/train/doubts.
_LOWEST_PEAK = 0.015
_SKIRT = 0.25
"""A stretch goes on while the probability is this share of its peak's."""
_BRIDGED_GAP = 10
_REACH = 20
"""From the peak, unless the frames beyond are probably wrong too."""
_PROBABLE = 0.4
_LONGEST = 100
_PADDING = 2
_TOUCHING, _LONGEST_MERGED = 3, 50
_GRAVE = 0.1

Stretch = tuple[int, int, int]
"""The first frame, the peak, and past the last frame."""


def doubtful_stretches(in_fault: Floats) -> list[Stretch]:
    """In the order of time.

    The highest peak takes in its neighbours first, so slight doubts never join two grave ones.
    """
    smooth = sliding_mean(in_fault, 1)
    peaks = np.flatnonzero((smooth >= sliding_maximum(smooth, 4)) & (smooth > _LOWEST_PEAK))
    # On a plateau every frame may be needed as a peak, once the stretch before has grown too long.
    peaks = np.union1d(peaks, np.flatnonzero(smooth > _PROBABLE))
    stretches: list[Stretch] = []
    for peak in peaks[np.argsort(-smooth[peaks], kind="stable")].tolist():
        place = bisect(stretches, (peak + 1,))
        low = stretches[place - 1][2] if place else 0
        high = stretches[place][0] if place < len(stretches) else len(smooth)
        if peak < low:
            continue
        before = _extent(smooth[max(low, peak - _LONGEST) : peak + 1][::-1])
        after = _extent(smooth[peak : min(high, peak + _LONGEST + 1)])
        first, last = max(peak + 1 - before - _PADDING, low), min(peak + after + _PADDING, high)
        _add(stretches, place, (first, peak, last), smooth)
    return stretches


def _add(stretches: list[Stretch], place: int, new: Stretch, smooth: Floats) -> None:
    """Beside a graver stretch, a slight one is only its flank, and a grave one joins it."""
    first, peak, last = new
    for index in (place - 1, place):
        if 0 <= index < len(stretches):
            start, top, stop = stretches[index]
            if max(first - stop, start - last) > _TOUCHING:
                continue
            if smooth[peak] < min(_GRAVE, _SKIRT * smooth[top]):
                return
            if max(last, stop) - min(first, start) <= _LONGEST_MERGED:
                stretches[index] = min(first, start), top, max(last, stop)
                return
    stretches.insert(place, new)


def _extent(outward: Floats) -> int:
    """How many of the frames from the peak outward belong to it."""
    frames = np.arange(len(outward))
    anchor = np.maximum.accumulate(np.where(outward > _PROBABLE, frames, 0))
    high = np.flatnonzero((outward >= _SKIRT * outward[0]) & (frames - anchor <= _REACH))
    gaps = np.flatnonzero(np.diff(high) > _BRIDGED_GAP + 1)
    return int(high[gaps[0] if len(gaps) else -1]) + 1


# Why a stretch is in doubt, in plain words.

ABOVE = "outside: the voice passes the pitch ceiling"
BELOW = "outside: the voice passes the pitch floor"
_VOTES = 5
_NEARBY_FRAMES, _JUMP_FRAMES = 300, 4
_FLAT_FRAMES, _PASSING_FRAMES = 3, 2


def passed_limits(track: Track) -> dict[str, Booleans]:
    """For each limit's reason, the frames in which the voice has left the range of the search.

    A Pitch does not record that range. Such frames are unvoiced with a sure candidate beyond all
    the track's pitches; or else, as older tracks have them, they lie flat along the limit.
    """
    f0 = track.f0
    if not f0.any():
        return {}
    left_out = np.zeros(len(f0))
    if has_probabilities(track):
        rows = np.flatnonzero((f0 == 0) & (track.strengths[:, 0] < 0.1) & ~ruled_out(track))
        sure = (track.strengths[rows] > 0.85) & (track.frequencies[rows] > 0)
        left_out[rows] = np.where(sure, track.frequencies[rows], 0).max(axis=1)
    found = {}
    for reason, limit, sign in ((ABOVE, f0.max(), 1), (BELOW, f0[f0 > 0].min(), -1)):
        flat = (f0 == limit) & (limit == round(limit))
        flat &= flat.sum() < (f0 > 0).sum() / 2
        beyond = (left_out > 0) & (sign * (left_out - limit) > 0)
        found[reason] = _lasting(flat, _FLAT_FRAMES) | _lasting(beyond, _PASSING_FRAMES)
    return found


def _lasting(frames: Booleans, shortest: int) -> Booleans:
    kept = np.zeros(len(frames), bool)
    for first, last in runs(frames):
        kept[first:last] = last - first >= shortest
    return kept


def reason_for(track: Track, errors: FrameErrors, frames: slice) -> str:
    weights = errors.in_fault[frames] + 1e-12
    voicing, pitch = errors.voicing[frames] * weights, errors.pitch[frames] * weights
    if pitch.sum() > voicing.sum():
        first = max(frames.start - _NEARBY_FRAMES, 0)
        nearby = track_part(track, first, min(frames.stop + _NEARBY_FRAMES, len(errors.pitch)))
        votes = frames.start - first + _sample(pitch)
        return mode(_pitch_reason(nearby, frame) for frame in votes)
    voiced = track_part(track, frames.start, frames.stop).f0 > 0
    too_voiced = voicing[voiced].sum() > voicing[~voiced].sum()
    return "voicing: may be unvoiced" if too_voiced else "voicing: may be voiced"


def _sample(weights: Floats) -> np.ndarray:
    shares = (np.arange(_VOTES) + 0.5) / _VOTES
    return np.searchsorted(np.cumsum(weights), shares * weights.sum())


def _pitch_reason(track: Track, frame: int) -> str:
    f0 = track.f0
    ratios = track.frequencies[frame] / f0[frame]
    strengths = np.where((ratios > 0) & (np.abs(ratios - 1) > 0.2), track.strengths[frame], 0)
    rival = strengths.argmax()
    if strengths[rival] > 0.1 * track.strengths[frame, 0]:
        if abs(ratios[rival] - 2) < 0.2:
            return "octave: may be too low"
        if abs(ratios[rival] - 0.5) < 0.05:
            return "octave: may be too high"
    usual = np.sort(f0[f0 > 0])
    if not usual[len(usual) // 4] / 1.37 < f0[frame] < usual[len(usual) * 3 // 4] * 1.37:
        return "outside the speaker's range"
    around = f0[max(frame - _JUMP_FRAMES, 0) : frame + _JUMP_FRAMES + 1]
    if (np.abs(np.diff(np.log2(np.where(around > 0, around, np.nan)))) > 0.15).any():
        return "jump: sudden change of pitch"
    return "jump: may have left the voice for another pitch"


# `find_doubts`: the stretches of a track that are most likely to hold a fault.

WORTH_A_LOOK = 1.0
"""Menus, tiers and pictures show the doubts with at least this score."""
MORE, FEWER = 0.4, 2.5
"""The least scores for a person who asks for more doubts, or for fewer."""
_LEAST_FAULTS = 0.002
_PITCH_ERROR_WEIGHT = 8.0
"""A wrong pitch distorts a measurement more than a frame more or less of voicing."""


@dataclass(frozen=True)
class Doubt:
    """A stretch to look at, in seconds on the Pitch's time axis."""

    start: float
    end: float
    reason: str
    """In plain words. It starts with `octave`, `voicing`, `jump` or `outside`."""
    score: float
    """Grows with `expected_faults`. Menus, tiers and pictures show those that score 1 or more."""
    expected_faults: float = 0.0
    """Added up over doubts, this is about how many faults they hold."""

    @property
    def label(self) -> str:
        """The reason in a word, for a narrow interval."""
        return self.reason.replace(":", " ").split()[0] + "?"


def find_doubts(
    pitch: PitchLike,
    *,
    least_score: float = 0.0,
    creak: Iterable[SpanLike] = (),
    checked: Iterable[SpanLike] = (),
    within: Iterable[SpanLike] | None = None,
    automatic: PitchLike | None = None,
) -> list[Doubt]:
    """Rank the stretches of a Pitch that are most likely to hold a fault, worst first.

    A fault is 30 ms of a pitch over 20 % off, or 50 ms of wrong voicing. Stretches are given as
    pairs of times in seconds, or as anything with a `start` and an `end`.

    Parameters
    ----------
    pitch
        Any `parselmouth.Pitch`, Praat's own too, or the path of a Pitch file.
    least_score
        0 gives all doubts, and 1 those that a review shows. 0.4 gives more, and 2.5 fewer.
    creak
        Stretches of creak, as `find_creak` gives them, which are no doubt.
    checked
        Stretches that a person has accepted or mended. Their doubts do not come back.
    within
        Only these stretches matter, such as the intervals that will be measured.
    automatic
        The same track before it was edited. A doubt with an edit in it counts as checked.

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> sawtooth = (np.arange(16000) * 125 / 16000) % 1 - 0.5
    >>> pitch = praatpitch.to_pitch(parselmouth.Sound(sawtooth, 16000))
    >>> pitch.step(2, 0.1, 0.4, 0.5)
    >>> praatpitch.find_doubts(pitch)[0].reason
    'octave: may be too high'
    """
    track = read_track(pitch)
    if automatic is not None:
        checked = [*checked, *frame_spans(track.axis, edited_frames(track, read_track(automatic)))]
    return track_doubts(track, least_score, creak=creak, checked=checked, within=within)


def frame_doubts(track: Track) -> Floats:
    """From 0 (surely right) to 1, for each frame."""
    errors = frame_errors(track)
    pitch = _PITCH_ERROR_WEIGHT * errors.pitch / (1 + (_PITCH_ERROR_WEIGHT - 1) * errors.pitch)
    return 1 - (1 - errors.voicing) * (1 - pitch)


def track_doubts(
    track: Track,
    least_score: float = WORTH_A_LOOK,
    *,
    creak: Iterable[SpanLike] = (),
    checked: Iterable[SpanLike] = (),
    within: Iterable[SpanLike] | None = None,
) -> list[Doubt]:
    """See `find_doubts`. Checking one doubt, or asking for more, changes none of the others."""
    even = on_even_frames(track)
    errors, limits = even_frame_errors(even), passed_limits(even)
    for passing in limits.values():
        _count_as_faults(errors, passing)
    matters = ~covered_frames(even.axis, creak)
    if within is not None:
        matters &= covered_frames(even.axis, within)
    seen = covered_frames(even.axis, checked)
    seen_lengths = np.zeros(len(seen), int)
    for first, last in runs(seen):
        seen_lengths[first:last] = last - first

    doubts, open_faults = [], errors.faults * (matters & ~seen)
    for first, peak, last in doubtful_stretches(errors.in_fault * matters):
        faults = float(open_faults[first:last].sum())
        score = faults / faults_worth_a_look()
        if score < least_score or faults < _LEAST_FAULTS:
            continue
        if seen[peak] or _was_checked(seen_lengths[first:last]):
            continue
        start, stop = first + np.flatnonzero(open_faults[first:last])[[0, -1]]
        frames = slice(start, stop + 1)
        passed = (reason for reason, passing in limits.items() if passing[frames].any())
        reason = next(passed, None) or reason_for(even, errors, frames)
        doubts.append(Doubt(*_times(track.axis, even.axis, frames), reason, score, faults))
    return sorted(doubts, key=lambda doubt: -doubt.score)


def _count_as_faults(errors: FrameErrors, wrong: Booleans) -> None:
    for first, last in runs(wrong):
        errors.in_fault[first:last], errors.faults[first:last] = 1, 1 / max(last - first, 5)


def _was_checked(seen_lengths: np.ndarray) -> bool:
    """Whether half of the doubt lies in checked stretches, or half of one such in the doubt."""
    seen = seen_lengths[seen_lengths > 0]
    return bool(2 * len(seen) >= len(seen_lengths) or (1 / seen).sum() >= 0.5)


def _times(axis: TimeAxis, even: TimeAxis, frames: slice) -> tuple[float, float]:
    """The edges of the track's own frames."""
    centres = even.first_time + even.time_step * np.array([frames.start, frames.stop - 1])
    edges = nearest_frames(axis, centres) + np.array([-0.5, 0.5])
    start, end = (axis.first_time + edges * axis.time_step).tolist()
    return max(start, axis.start_time), min(end, axis.end_time)
