"""Stretches of a track, what a person changed in it, and changing some frames alone."""

import math
from collections.abc import Iterable, Sized
from dataclasses import dataclass, replace
from numbers import Real
from typing import Annotated, Any, TypeAlias

import numpy as np

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Booleans, Floats, Integers
from praatpitch.dsp.track import TimeAxis, Track, correctable_track
from praatpitch.errors import PraatPitchError, require
from praatpitch.options import Accepts

# The part of a recording or a track around a stretch, so that a long file costs no more.

CONTEXT = 3.0
"""Seconds of sound on either side, from which the methods learn the noise and the speaker."""


def widened(frames: slice, seconds: float, axis: TimeAxis) -> slice:
    reach = max(round(seconds / axis.time_step), 1)
    return slice(max(frames.start - reach, 0), min(frames.stop + reach, axis.frame_count))


def recording_around(recording: Recording, axis: TimeAxis, context: float = CONTEXT) -> Recording:
    """The part of the recording that the axis's frames need, read into memory."""
    times = axis.times
    require(
        recording.start_time - axis.time_step <= times[0]
        and times[-1] <= recording.end_time + axis.time_step,
        f"{recording.name} ({recording.start_time:g} to {recording.end_time:g} s) does not cover "
        f"the Pitch's frames from {times[0]:g} to {times[-1]:g} s: is it the right sound?",
    )
    span = np.array([times[0] - context, times[-1] + context]) - recording.first_sample_time
    first, last = np.rint(span * recording.rate).astype(int).clip(0, recording.sample_count)
    pieces, position = [], 0
    for chunk in recording.chunks():
        if position + len(chunk) > first:
            pieces.append(chunk[max(first - position, 0) : last - position].astype(np.float32))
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


# Stretches of time as frames of a track.


def _is_span(value: object) -> bool:
    return hasattr(value, "start") or (isinstance(value, Sized) and len(value) == 2)


SpanLike: TypeAlias = Annotated[Any, Accepts("a pair (start, end)", _is_span)]
"""A pair of times in seconds, or anything with a `start` and an `end`."""


def span_times(span: SpanLike) -> tuple[float, float]:
    try:
        start, end = (span.start, span.end) if hasattr(span, "start") else span
    except (AttributeError, TypeError, ValueError):
        raise PraatPitchError(f"a stretch needs a start and an end, and {span!r} has not") from None
    require(
        all(isinstance(time, Real) and not math.isnan(time) for time in (start, end)),
        f"start and end must be times in seconds, not {start!r} and {end!r}",
    )
    return float(start), float(end)


def required_frames(axis: TimeAxis, start: float, end: float) -> slice:
    """Those of a stretch that a user gave."""
    frames = axis.frames_between(*span_times((start, end)))
    require(frames.stop > frames.start, f"the Pitch has no frame between {start:g} and {end:g} s")
    return frames


def covered_frames(axis: TimeAxis, spans: Iterable[SpanLike]) -> Booleans:
    return axis.covered(map(span_times, spans))


# What a person changed in a track, and changing frames without touching the others.

_SAME_HERTZ = 0.01
_EXACT = 1e-9
_SAME_CANDIDATE = 0.06


@dataclass(frozen=True)
class Alternative:
    """Other pitches for a few frames of a track."""

    label: str
    """What it does, in two or three words."""
    frames: Integers
    f0: Floats
    """For each of `frames`; 0 is unvoiced."""
    creak: tuple[float, float] | None = None
    """The times to mark as creak, for an alternative that changes no frame."""

    def applied_to(self, track: Track) -> Track:
        return with_pitches(track, self.frames, self.f0)


def edited_frames(track: Track, automatic: Track) -> Booleans:
    """The frames whose pitch or voicing differs from the automatic track's."""
    ours, theirs = track.axis, automatic.axis
    require(
        ours.frame_count == theirs.frame_count
        and np.allclose(ours.times, theirs.times, rtol=0, atol=ours.time_step / 10),
        f"the corrected track ({ours.frame_count} frames from {ours.first_time:g} s) and the "
        f"automatic one ({theirs.frame_count} from {theirs.first_time:g} s) have different frames",
    )
    return np.abs(track.f0 - automatic.f0) > _SAME_HERTZ


def usable_frequencies(track: Track) -> Floats:
    """The candidates without those above the ceiling, which Praat treats as unvoiced."""
    frequencies = np.where(track.frequencies < track.ceiling, track.frequencies, np.nan)
    frequencies[:, 0] = track.f0
    return frequencies


def with_frames(track: Track, frames: Integers, new: Track) -> Track:
    """A copy of `track` in which `frames` hold the candidates of `new`, row by row."""
    width = max(track.frequencies.shape[1], new.frequencies.shape[1])

    def widened(values: Floats, fill: float) -> Floats:
        return np.pad(values, ((0, 0), (0, width - values.shape[1])), constant_values=fill)

    frequencies, strengths = widened(usable_frequencies(track), np.nan), widened(track.strengths, 0)
    frequencies[frames] = widened(new.frequencies, np.nan)
    strengths[frames] = widened(new.strengths, 0)
    ceiling = max(track.ceiling, new.ceiling) if new.f0.any() else track.ceiling
    frequencies[frequencies >= ceiling] = np.nan
    return Track(track.axis, ceiling, frequencies, strengths, track.intensities)


def with_pitches(track: Track, frames: Integers, f0: Floats) -> Track:
    """A copy of `track` in which `frames` have these pitches, and still their old candidates."""
    if len(frames) == 0:
        return track
    old = track_rows(track, frames)
    candidates, wanted = usable_frequencies(old), f0[:, None]
    same = np.abs(candidates - wanted) <= _SAME_CANDIDATE * wanted
    frequencies = np.hstack([wanted, np.where(same, np.nan, candidates)])
    strengths = np.column_stack([np.where(same, old.strengths, 0).max(axis=1), old.strengths])
    path = np.zeros(len(frames), int)
    new = correctable_track(old.axis, frequencies, strengths, path, old.intensities)
    return with_frames(track, frames, new)


def track_part(track: Track, first: int, last: int) -> Track:
    """The frames from `first` up to `last`, at their own times. They are not copied."""
    return replace(track_rows(track, slice(first, last)), axis=track.axis.part(first, last))


def track_rows(track: Track, frames: Integers | slice) -> Track:
    """Any frames, for work that does not need their times."""
    rows = (values[frames] for values in (track.frequencies, track.strengths, track.intensities))
    return Track(track.axis, track.ceiling, *rows)


def ruled_out(track: Track) -> Booleans:
    """The frames that a corpus run unvoiced because they lie outside the labelled intervals."""
    return (track.f0 == 0) & (track.strengths[:, 0] == 1) & ~track.strengths[:, 1:].any(axis=1)


def before_edits(track: Track) -> Track | None:
    """The track as the program last left it; None for one that it did not make.

    The editor only changes the order of a frame's candidates. The one that we chose is the one
    whose exact half and double are there too, and a frame without such a one was unvoiced.
    """
    centres = _octave_centres(track.frequencies)
    was_voiced, voiced = centres.any(axis=1), track.f0 > 0
    if was_voiced.sum() < (voiced & ~was_voiced).sum() / 2:
        return None
    chosen = track.frequencies[np.arange(len(centres)), centres.argmax(axis=1)]
    frequencies = track.frequencies.copy()
    frequencies[:, 0] = np.where(was_voiced & ~ruled_out(track), chosen, 0)
    return replace(track, frequencies=frequencies)


def picked_frames(track: Track) -> Booleans:
    """The frames that a person changed in Praat's editor, as far as the track itself tells."""
    before = before_edits(track)
    return np.zeros(len(track.f0), bool) if before is None else edited_frames(track, before)


def _octave_centres(frequencies: Floats) -> Booleans:
    centres = np.zeros(frequencies.shape, bool)
    for column, hertz in enumerate(frequencies.T):
        ratios = frequencies / np.where(hertz > 0, hertz, np.nan)[:, None]
        half, double = ((np.abs(ratios - ratio) < _EXACT).any(axis=1) for ratio in (0.5, 2))
        centres[:, column] = half & double
    return centres
