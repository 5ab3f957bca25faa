"""What a person can choose at a stop, and what each choice does to a track and its creak."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from praatpitch.correction.alternatives import track_alternatives
from praatpitch.correction.edits import (
    CONTEXT,
    Alternative,
    edited_frames,
    picked_frames,
    track_part,
    track_rows,
    with_pitches,
)
from praatpitch.correction.retracking import pinned
from praatpitch.creak.stretches import Creak, with_creak
from praatpitch.dsp.arrays import Booleans, Floats, Integers
from praatpitch.dsp.track import Track
from praatpitch.errors import require
from praatpitch.praat.grid import Span
from praatpitch.results.decisions import Content, Decision, frame_content, replayed_track
from praatpitch.results.reader import same_frames
from praatpitch.review.open_tracks import OpenTrack, Promise
from praatpitch.review.sounds import SoundPart
from praatpitch.review.stops import (
    Stop,
    copied_part,
    frames_of,
    nearest_frame,
    overlap,
    spans_of_frames,
)

# What a decision does to a track and its creak.

EDITED, CREAK = "edited", "creak"
_SAME_HERTZ = 0.01
_WHOLLY = 0.99


@dataclass(frozen=True)
class Change:
    """The fields are those of a `Decision`."""

    action: str
    checked: list[Span] = field(default_factory=list)
    frames: list[int] = field(default_factory=list)
    picks: list[int] = field(default_factory=list)
    before: Content = field(default_factory=Content)
    after: Content = field(default_factory=Content)


def pitch_change(track: Track, alternative: Alternative, pick: int | None = None) -> Change:
    old = track_rows(track, alternative.frames)
    differs = (np.abs(old.f0 - alternative.f0) > _SAME_HERTZ) | (alternative.frames == pick)
    frames, f0 = alternative.frames[differs], alternative.f0[differs]
    new = with_pitches(track_rows(track, frames), np.arange(len(frames)), f0)
    return _frame_change(alternative.label, track, frames, new, [] if pick is None else [pick])


def unvoicing(track: Track, stretch: Span) -> Change:
    frames = np.r_[frames_of(track.axis, stretch)]
    return pitch_change(track, Alternative("no voice", frames, np.zeros(len(frames))))


def edits(track: Track, edited: Track, before: Floats | None, name: str) -> Change:
    """See `Review.take_edits`."""
    first, count = nearest_frame(track.axis, edited.axis.first_time), edited.axis.frame_count
    part = track_part(track, first, min(first + count, track.axis.frame_count))
    require(same_frames(part, edited), f"the edited Pitch has other frames than {name}")
    differs = edited_frames(edited, part)
    if before is not None:
        differs &= np.abs(edited.f0 - before) > _SAME_HERTZ
    rows = np.flatnonzero(differs)
    return _frame_change(EDITED, track, first + rows, track_rows(edited, rows), [])


def creak_change(creak: list[Creak], stretch: Span) -> Change:
    """A stretch that is creak throughout is cleared, and any other is marked."""
    start, end = stretch
    old = [item for item in creak if overlap((item.start, item.end), stretch)]
    marked = sum(min(item.end, end) - max(item.start, start) for item in old)
    marks = marked < _WHOLLY * (end - start)
    before, after = (
        Content(creak=[(item.start, item.end, item.label) for item in items])
        for items in (old, with_creak(old, start, end, CREAK if marks else None))
    )
    return Change(CREAK if marks else "no creak", [stretch], before=before, after=after)


def _frame_change(
    action: str, track: Track, frames: Integers, new: Track, picks: list[int]
) -> Change:
    if not len(frames):
        return Change(action)
    before, after = frame_content(track, frames), frame_content(new, range(len(frames)))
    checked = spans_of_frames(track.axis, frames)
    return Change(action, checked, frames.tolist(), picks, before, after)


# The alternatives for a stretch, found ahead of time, and the pitches that follow a click.

_MOST_KEPT = 200
_JOINED = 0.1
"""Seconds. A change further from a stretch does not alter its alternatives."""
_SAME_CLICK = 0.06
"""Seconds. A click so near an earlier one is meant to replace it."""


@dataclass(frozen=True)
class _Surroundings:
    first: int
    """The whole track's frame that `track` starts with."""
    track: Track
    picked: Booleans


class Offers:
    """A stop keeps its alternatives and their numbers: taking one replaces the earlier choice."""

    def __init__(self) -> None:
        self._promises: dict[object, Promise[list[Alternative]]] = {}

    def promise(
        self, opened: OpenTrack, stop: Stop, stretch: Span, decisions: Sequence[Decision]
    ) -> Promise[list[Alternative]]:
        own = _replaceable(stop, stretch, decisions)
        around = _surroundings(opened.track, stretch, [d for d in decisions if d not in own], own)
        near = frames_of(around.track.axis, stretch, _JOINED)
        key = stop.name, stretch, around.track.f0[near].tobytes(), around.picked[near].tobytes()
        promise = self._promises.pop(key, None)
        if promise is None:
            sound = opened.sound.part(stretch[0] - CONTEXT - 0.1, stretch[1] + CONTEXT + 0.1)
            promise = Promise(_alternatives, sound, around, stretch)
        self._promises[key] = promise
        if len(self._promises) > _MOST_KEPT:
            del self._promises[next(iter(self._promises))]
        return promise

    def alternatives(
        self, opened: OpenTrack, stop: Stop, stretch: Span, decisions: Sequence[Decision]
    ) -> list[Alternative]:
        found = self.promise(opened, stop, stretch, decisions).value()
        earlier: dict[int, float] = {}
        for decision in reversed(_replaceable(stop, stretch, decisions)):
            pitches = (row[0] or 0.0 for row in decision.before.frequencies)
            earlier.update(zip(decision.frames, pitches, strict=True))
        return [_with_earlier(alternative, earlier) for alternative in found]


def _replaceable(stop: Stop, stretch: Span, decisions: Sequence[Decision]) -> list[Decision]:
    return [
        decision
        for decision in decisions
        if decision.frames
        and decision.action != EDITED
        and stop.saw(decision)
        and any(overlap(span, stretch) for span in decision.checked)
    ]


def _with_earlier(alternative: Alternative, earlier: dict[int, float]) -> Alternative:
    pitches = earlier | dict(zip(alternative.frames.tolist(), alternative.f0.tolist(), strict=True))
    frames = sorted(pitches)
    return replace(alternative, frames=np.array(frames), f0=np.array([pitches[f] for f in frames]))


def _surroundings(
    track: Track, stretch: Span, kept: Sequence[Decision], undone: Sequence[Decision] = ()
) -> _Surroundings:
    """The frames that `kept` decisions changed count as picks."""
    frames = frames_of(track.axis, stretch, CONTEXT + 0.1)
    reached = [frame for decision in undone for frame in decision.frames]
    frames = slice(min([frames.start, *reached]), max([frames.stop - 1, *reached]) + 1)
    steps = [
        replace(decision.reversed(), frames=[frame - frames.start for frame in decision.frames])
        for decision in reversed(undone)
    ]
    part = replayed_track(copied_part(track, frames), steps, copy=False)
    decided = [frame for decision in kept for frame in decision.frames]
    picked = picked_frames(part) | np.isin(np.arange(frames.start, frames.stop), decided)
    return _Surroundings(frames.start, part, picked)


def _alternatives(sound: SoundPart, around: _Surroundings, stretch: Span) -> list[Alternative]:
    times = around.track.axis.times[frames_of(around.track.axis, stretch)]
    found = track_alternatives(
        sound.recording(), around.track, times[0], times[-1], picked=around.picked
    )
    return [replace(each, frames=each.frames + around.first) for each in found]


def pin(
    opened: OpenTrack,
    stop: Stop,
    decisions: Sequence[Decision],
    point: tuple[float, float],
    limits: Span | None,
) -> Alternative:
    """What was decided at other stops stays, and so do the frames that were clicked at this one."""
    time, hertz = point
    others = [d for d in decisions if d.action == EDITED or not stop.saw(d)]
    around = _surroundings(opened.track, (time, time), others)
    axis = opened.track.axis
    for frame in (frame for decision in decisions for frame in decision.picks):
        apart = abs(frame - nearest_frame(axis, time)) * axis.time_step > _SAME_CLICK
        if apart and 0 <= frame - around.first < len(around.picked):
            around.picked[frame - around.first] = True
    sound = opened.sound.part(time - CONTEXT - 0.1, time + CONTEXT + 0.1).recording()
    change = pinned(sound, around.track, time, hertz, span=limits, picked=around.picked)
    return replace(change, frames=change.frames + around.first)
