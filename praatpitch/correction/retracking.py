"""Tracking part of a Pitch again, or pinning a frame, without losing a person's edits."""

import math

import numpy as np
import parselmouth

from praatpitch.audio.recording import Recording
from praatpitch.correction.edits import (
    CONTEXT,
    Alternative,
    SpanLike,
    covered_frames,
    edited_frames,
    picked_frames,
    recording_around,
    required_frames,
    track_part,
    widened,
    with_frames,
    with_pitches,
)
from praatpitch.correction.neighbours import Following, follow_picks
from praatpitch.dsp.arrays import Booleans, Floats, runs, sliding_maximum
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.errors import require
from praatpitch.methods import DEFAULT_METHOD
from praatpitch.options import Channel, Method, PitchCeiling, PitchFloor, VoicingThreshold
from praatpitch.praat.objects import PitchLike
from praatpitch.praat.pitch import build_pitch, read_track
from praatpitch.praat.sound import SoundLike, open_recording
from praatpitch.tracking.options import PITCH_LIMITS, TrackOptions
from praatpitch.tracking.pipeline import track_recording

_CONTEXT = 5.0
"""Seconds of sound on either side, for the methods that work out the range from it."""
_GUESS_REACH = 0.3
_GUESS_RATIO = 1.3


def retrack(
    sound: SoundLike,
    pitch: PitchLike,
    *,
    start: float,
    end: float,
    method: Method = DEFAULT_METHOD,
    pitch_floor: PitchFloor = None,
    pitch_ceiling: PitchCeiling = None,
    voicing_threshold: VoicingThreshold = None,
    channel: Channel = None,
) -> parselmouth.Pitch:
    """A copy of `pitch` in which the frames from `start` to `end` (s) are tracked anew.

    All other frames keep their pitch. For the remaining arguments, see `to_pitch`.
    """
    options = TrackOptions(
        method=method,
        pitch_floor=pitch_floor,
        pitch_ceiling=pitch_ceiling,
        voicing_threshold=voicing_threshold,
    )
    track = read_track(pitch)
    frames = required_frames(track.axis, start, end)
    axis = track.axis.part(frames.start, frames.stop)
    recording = recording_around(open_recording(sound, channel), axis, _CONTEXT)
    new = track_recording(recording, options, axis=axis)
    return build_pitch(with_frames(track, np.arange(frames.start, frames.stop), new))


def retrack_around_edits(
    pitch: PitchLike,
    *,
    automatic: PitchLike,
    sound: SoundLike | None = None,
    channel: int | None = None,
    start: float | None = None,
    end: float | None = None,
) -> parselmouth.Pitch:
    """A copy of `pitch` in which the neighbours of the edited frames follow them.

    One frame set right thus mends a whole wrong stretch. Edited frames never change, and neither
    does anything that is not joined to one.

    Parameters
    ----------
    pitch
        The track with the edits.
    automatic
        The same track before them: the frames that differ are the edits.
    sound, channel
        With the sound, a neighbour can also take a pitch that was not among its candidates.
    start, end
        Only the edits between these times (s) are followed, and nothing outside them changes.
    """
    track, before = read_track(pitch), read_track(automatic)
    edited = edited_frames(track, before)
    span = -math.inf if start is None else start, math.inf if end is None else end
    free = np.zeros(len(edited), bool)
    free[required_frames(track.axis, *span)] = True
    recording = None if sound is None else open_recording(sound, channel)
    picked, old, f0 = edited & free, before.f0, track.f0
    reach = round(CONTEXT / track.axis.time_step)
    for first, last in runs(sliding_maximum(1.0 * picked, reach) > 0):
        near, part = slice(first, last), track_part(track, first, last)
        guesses = None if recording is None else pitch_near_picks(recording, part, picked[near])
        f0[near] = follow_picks(part, picked[near], old[near], (free & ~edited)[near], guesses)
    frames = np.flatnonzero(f0 != track.f0)
    return build_pitch(with_pitches(track, frames, f0[frames]))


def pitch_near_picks(recording: Recording, track: Track, picked: Booleans) -> Floats:
    """The pitch around each end of a picked stretch, sought only near the picked pitch."""
    f0, count = track.f0, track.axis.frame_count
    guesses, distances = np.full(count, np.nan), np.full(count, np.inf)
    reach = max(round(_GUESS_REACH / track.axis.time_step), 1)
    seekable = (f0 > PITCH_LIMITS[0] * _GUESS_RATIO**2) & (f0 < PITCH_LIMITS[1] / _GUESS_RATIO**2)
    ends = np.unique(runs(picked & seekable) - [0, 1])
    if len(ends) == 0:
        return guesses
    nearby = recording_around(recording, track.axis.part(ends[0], ends[-1] + 1))
    for pick in ends:
        frames = np.arange(max(pick - reach, 0), min(pick + reach + 1, count))
        axis = track.axis.part(frames[0], frames[-1] + 1)
        options = TrackOptions(
            pitch_floor=f0[pick] / _GUESS_RATIO,
            pitch_ceiling=f0[pick] * _GUESS_RATIO,
            voicing_threshold=0,
        )
        found = track_recording(recording_around(nearby, axis), options, axis=axis).f0
        nearer = np.abs(frames - pick) < distances[frames]
        guesses[frames[nearer]] = found[nearer]
        distances[frames[nearer]] = np.abs(frames - pick)[nearer]
    return guesses


# `pin_pitch`: one click sets a frame's pitch, and its neighbours follow.

_AIM = 1.15
"""A click may miss the harmonic by this factor."""
_FOLLOWING = Following(
    jump_cost=50, edge=0.01, loudness_ratio=3, clarity_ratio=1000, evidence_weight=3
)
"""Whoever clicks sees the harmonics and the result, so a pin reaches further than an edit."""


def pin_pitch(
    sound: SoundLike,
    pitch: PitchLike,
    *,
    time: float,
    frequency: float,
    channel: int | None = None,
) -> parselmouth.Pitch:
    """A copy of `pitch` that passes through a point, with the neighbouring frames following.

    The frame at `time` (s) takes the pitch that the sound has within 15 % of `frequency` (Hz).
    Frames that you changed in Praat's editor stay as they are.
    """
    track = read_track(pitch)
    change = pinned(open_recording(sound, channel), track, time, frequency)
    return build_pitch(change.applied_to(track))


def pinned(
    recording: Recording,
    track: Track,
    time: float,
    hertz: float,
    *,
    span: SpanLike | None = None,
    picked: Booleans | None = None,
) -> Alternative:
    """Nothing outside `span` changes, nor any other `picked` frame."""
    axis, (lowest, highest) = track.axis, PITCH_LIMITS
    require(
        axis.start_time <= time <= axis.end_time,
        f"the time must lie between {axis.start_time:g} and {axis.end_time:g} s, not {time!r}",
    )
    require(
        lowest <= hertz <= highest,
        f"the frequency must lie between {lowest:g} and {highest:g} Hz, not {hertz!r}",
    )
    frame = min(max(round((time - axis.first_time) / axis.time_step), 0), axis.frame_count - 1)
    seen = widened(slice(frame, frame + 1), CONTEXT, axis)
    before, pin_axis = track_part(track, seen.start, seen.stop), axis.part(frame, frame + 1)
    excerpt = recording_around(recording, pin_axis)
    pin = np.arange(seen.start, seen.stop) == frame
    part = with_pitches(before, np.flatnonzero(pin), np.array([_snapped(excerpt, pin_axis, hertz)]))

    free = covered_frames(part.axis, [span or (-math.inf, math.inf)]) & ~pin
    free &= ~(picked_frames(before) if picked is None else picked[seen])
    guesses = pitch_near_picks(excerpt, part, pin)
    f0 = follow_picks(part, pin, before.f0, free, guesses, _FOLLOWING)
    frames = np.flatnonzero((f0 != before.f0) | pin)
    return Alternative("pinned", seen.start + frames, f0[frames])


def _snapped(recording: Recording, axis: TimeAxis, hertz: float) -> float:
    """The sound's pitch near the click; or the click itself, if the best lies further off."""
    floor = float(np.clip(hertz / _AIM, PITCH_LIMITS[0], PITCH_LIMITS[1] / 2))
    ceiling = float(np.clip(hertz * _AIM, 2 * PITCH_LIMITS[0], PITCH_LIMITS[1]))
    options = TrackOptions(pitch_floor=floor, pitch_ceiling=ceiling, voicing_threshold=0)
    found = float(track_recording(recording, options, axis=axis).f0[0])
    return found if 1.01 * hertz / _AIM < found < 0.99 * hertz * _AIM else hertz
