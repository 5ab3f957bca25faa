"""Tracking part of a Pitch again, without losing what a person did to the rest."""

from dataclasses import replace
from numbers import Real

import numpy as np
import parselmouth

from praatpitch.audio.recording import Recording
from praatpitch.correction.edits import edited_frames, with_frames
from praatpitch.correction.following import follow_picks
from praatpitch.dsp.arrays import Booleans, Floats, runs
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.errors import require
from praatpitch.methods import DEFAULT_METHOD
from praatpitch.praat.objects import PitchLike
from praatpitch.praat.pitch import build_pitch, read_track
from praatpitch.praat.sound import SoundLike, open_recording
from praatpitch.tracking.options import PITCH_LIMITS, TrackOptions
from praatpitch.tracking.pipeline import track_recording

_CONTEXT = 5.0
"""Seconds of sound on either side, from which the methods learn the noise and the speaker."""
_GUESS_REACH = 0.3
_GUESS_RATIO = 1.3


def retrack(
    sound: SoundLike,
    pitch: PitchLike,
    *,
    start: float,
    end: float,
    method: object = DEFAULT_METHOD,
    pitch_floor: float | None = None,
    pitch_ceiling: float | None = None,
    voicing_threshold: float | None = None,
    channel: int | None = None,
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
    seconds = isinstance(start, Real) and isinstance(end, Real)
    require(seconds, f"start and end must be times in seconds, not {start!r} and {end!r}")
    track = read_track(pitch)
    times = track.axis.times
    frames = np.flatnonzero((times >= start - 1e-9) & (times <= end + 1e-9))
    require(len(frames), f"the Pitch has no frame between {start:g} and {end:g} s")
    axis = _part(track.axis, frames[0], frames[-1] + 1)
    new = track_recording(_around(open_recording(sound, channel), axis), options, axis=axis)
    return build_pitch(with_frames(track, frames, new))


def retrack_around_edits(
    pitch: PitchLike,
    *,
    automatic: PitchLike,
    sound: SoundLike | None = None,
    channel: int | None = None,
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
    """
    track, before = read_track(pitch), read_track(automatic)
    picked = edited_frames(track, before)
    guesses = None if sound is None else _guesses(open_recording(sound, channel), track, picked)
    return build_pitch(follow_picks(track, picked, before.f0 > 0, guesses))


def _guesses(recording: Recording, track: Track, picked: Booleans) -> Floats:
    """The pitch around each end of a picked stretch, sought only near the picked pitch."""
    f0, count = track.f0, track.axis.frame_count
    guesses, distances = np.full(count, np.nan), np.full(count, np.inf)
    reach = max(round(_GUESS_REACH / track.axis.time_step), 1)
    seekable = (f0 > PITCH_LIMITS[0] * _GUESS_RATIO**2) & (f0 < PITCH_LIMITS[1] / _GUESS_RATIO**2)
    ends = np.unique(runs(picked & seekable) - [0, 1])
    if len(ends) == 0:
        return guesses
    # One reading of a long file serves all the picks that lie near each other.
    for group in np.split(ends, np.flatnonzero(np.diff(ends) > 100 * reach) + 1):
        nearby = _around(recording, _part(track.axis, group[0], group[-1] + 1))
        for pick in group:
            frames = np.arange(max(pick - reach, 0), min(pick + reach + 1, count))
            axis = _part(track.axis, frames[0], frames[-1] + 1)
            options = TrackOptions(
                pitch_floor=f0[pick] / _GUESS_RATIO,
                pitch_ceiling=f0[pick] * _GUESS_RATIO,
                voicing_threshold=0,
            )
            found = track_recording(_around(nearby, axis), options, axis=axis).f0
            nearer = np.abs(frames - pick) < distances[frames]
            guesses[frames[nearer]] = found[nearer]
            distances[frames[nearer]] = np.abs(frames - pick)[nearer]
    return guesses


def _part(axis: TimeAxis, first: int, last: int) -> TimeAxis:
    first_time = axis.first_time + first * axis.time_step
    return replace(axis, first_time=float(first_time), frame_count=int(last - first))


def _around(recording: Recording, axis: TimeAxis) -> Recording:
    """The part of the recording that the axis's frames need, read into memory."""
    times = axis.times
    require(
        recording.start_time - axis.time_step <= times[0]
        and times[-1] <= recording.end_time + axis.time_step,
        f"{recording.name} ({recording.start_time:g} to {recording.end_time:g} s) does not cover "
        f"the Pitch's frames from {times[0]:g} to {times[-1]:g} s: is it the right sound?",
    )
    span = np.array([times[0] - _CONTEXT, times[-1] + _CONTEXT]) - recording.first_sample_time
    first, last = np.rint(span * recording.rate).astype(int).clip(0, recording.sample_count)
    pieces, position = [], 0
    for chunk in recording.chunks():
        piece = chunk[max(first - position, 0) : last - position]
        pieces.append(piece.astype(np.float32))
        position += len(chunk)
        if position >= last:
            break
    start = recording.start_time + first / recording.rate
    return replace(
        recording,
        sample_count=int(last - first),
        start_time=start,
        end_time=start + (last - first) / recording.rate,
        first_sample_time=recording.first_sample_time + first / recording.rate,
        chunks=lambda: iter(pieces),
    )
