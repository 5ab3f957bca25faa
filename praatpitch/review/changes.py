"""What a person can choose at a stop, and what each choice does to a track and its creak."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from praatpitch.correction.alternatives import Examination, examine_stretch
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
from praatpitch.creak.stretches import with_creak
from praatpitch.dsp.arrays import Booleans, Floats, Integers
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.errors import require
from praatpitch.praat.grid import Grid, Span
from praatpitch.results.decisions import Content, Decision, frame_content, replayed_track
from praatpitch.results.merging import Clash
from praatpitch.review.open_tracks import OpenTrack, Promise, copied_part
from praatpitch.review.sounds import SoundPart
from praatpitch.review.stops import Stop, covered_seconds, overlap

ACCEPTED, EDITED, CREAK, NO_CREAK = "accepted", "edited", "creak", "no creak"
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
    frames = np.r_[track.axis.frames_near(*stretch)]
    return pitch_change(track, Alternative("no voice", frames, np.zeros(len(frames))))


def edits(track: Track, edited: Track, before: Floats | None, name: str) -> Change:
    """See `Review.take_edits`."""
    first, count = track.axis.nearest_frame(edited.axis.first_time), edited.axis.frame_count
    part = track_part(track, first, min(first + count, track.axis.frame_count))
    require(part.axis.has_frames_of(edited.axis), f"the edited Pitch has other frames than {name}")
    differs = edited_frames(edited, part)
    if before is not None:
        differs &= np.abs(edited.f0 - before) > _SAME_HERTZ
    rows = np.flatnonzero(differs)
    return _frame_change(EDITED, track, first + rows, track_rows(edited, rows), [])


def is_creak(opened: OpenTrack, stretch: Span) -> bool:
    """Throughout."""
    marked = covered_seconds(stretch, ((c.start, c.end) for c in opened.creak_within(stretch)))
    return marked >= _WHOLLY * (stretch[1] - stretch[0])


def creak_change(opened: OpenTrack, stretch: Span, *, marks: bool) -> Change:
    """Marking the stretch, or else clearing it."""
    old = opened.creak_within(stretch)
    before, after = (
        Content(creak=[(item.start, item.end, item.label) for item in items])
        for items in (old, with_creak(old, *stretch, CREAK if marks else None))
    )
    return Change(CREAK if marks else NO_CREAK, [stretch], before=before, after=after)


def _frame_change(
    action: str, track: Track, frames: Integers, new: Track, picks: list[int]
) -> Change:
    if not len(frames):
        return Change(action)
    before, after = frame_content(track, frames), frame_content(new, range(len(frames)))
    checked = track.axis.spans_of(frames)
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


def with_context(stretch: Span) -> Span:
    """The sound, the track and the decisions that alternatives depend on lie in this."""
    return stretch[0] - CONTEXT - 0.1, stretch[1] + CONTEXT + 0.1


class Offers:
    """A stop keeps its alternatives and their numbers: taking one replaces the earlier choice."""

    def __init__(self) -> None:
        self._promises: dict[object, Promise[Examination]] = {}

    def promise(
        self, opened: OpenTrack, stop: Stop, stretch: Span, decisions: Sequence[Decision]
    ) -> Promise[Examination]:
        own = _replaceable(stop, stretch, decisions)
        replaced = {decision.id for decision in own}
        kept = [_fixed_frames(stop, each) for each in decisions if each.id not in replaced]
        around = _surroundings(opened.track, stretch, kept, own)
        near = around.track.axis.frames_near(stretch[0] - _JOINED, stretch[1] + _JOINED)
        key = stop.name, stretch, around.track.f0[near].tobytes(), around.picked[near].tobytes()
        promise = self._promises.pop(key, None)
        if promise is None:
            context = with_context(stretch)
            sound, grid = opened.sound.part(*context), opened.grid_within(context)
            promise = Promise(_examine, sound, around, stretch, grid)
        self._promises[key] = promise
        if len(self._promises) > _MOST_KEPT:
            del self._promises[next(iter(self._promises))]
        return promise

    def examination(
        self, opened: OpenTrack, stop: Stop, stretch: Span, decisions: Sequence[Decision]
    ) -> Examination:
        """At a clash the alternatives are what each of the two people decided."""
        clashes = (clash for clash in opened.clashes if overlap((clash.start, clash.end), stretch))
        if stop.kind == "clash" and stretch == stop.span and (clash := next(clashes, None)):
            return Examination(_sides(opened.track.axis, clash, decisions), None)
        found = self.promise(opened, stop, stretch, decisions).value()
        earlier: dict[int, float] = {}
        for decision in reversed(_replaceable(stop, stretch, decisions)):
            pitches = (row[0] or 0.0 for row in decision.before.frequencies)
            earlier.update(zip(decision.frames, pitches, strict=True))
        alternatives = [
            each if each.creak else _with_earlier(each, earlier)
            for each in found.alternatives
            if not (each.creak and is_creak(opened, each.creak))
        ]
        return Examination(alternatives, found.reason)


def _sides(axis: TimeAxis, clash: Clash, decisions: Sequence[Decision]) -> list[Alternative]:
    """Each is whole: it also takes back what the other changed in frames that it had accepted."""
    first = int(clash.frames[0])

    def maker_of(f0: Floats) -> Decision | None:
        touching = (each for each in reversed(decisions) if first in each.frames)
        return next((d for d in touching if d.after.pitch(d.frames.index(first)) == f0[0]), None)

    makers, sides = [maker_of(f0) for _, f0 in clash.versions], []
    for (label, f0), own, other in zip(clash.versions, makers, makers[::-1], strict=True):
        pitches: dict[int, float] = {}
        if own and other:
            seen = axis.covered(own.checked)
            before = zip(other.frames, other.before.pitches().tolist(), strict=True)
            pitches = {frame: hertz for frame, hertz in before if seen[frame]}
            pitches.update(zip(own.frames, own.after.pitches().tolist(), strict=True))
        sides.append(_with_earlier(Alternative(label, clash.frames, f0), pitches))
    return sides


def _replaceable(stop: Stop, stretch: Span, decisions: Sequence[Decision]) -> list[Decision]:
    """The alternatives that were taken here since the latest pin or edit."""
    taken: list[Decision] = []
    for decision in decisions:
        is_here = stop.saw(decision) and any(overlap(span, stretch) for span in decision.checked)
        if is_here and decision.frames:
            taken = [] if decision.picks or decision.action == EDITED else [*taken, decision]
    return taken


def _fixed_frames(stop: Stop, decision: Decision) -> list[int]:
    """No alternative changes these. The frames that only followed a pin at this stop may change."""
    return decision.picks if decision.picks and stop.saw(decision) else decision.frames


def _with_earlier(alternative: Alternative, earlier: dict[int, float]) -> Alternative:
    pitches = earlier | dict(zip(alternative.frames.tolist(), alternative.f0.tolist(), strict=True))
    frames = sorted(pitches)
    return replace(
        alternative, frames=np.array(frames, int), f0=np.array([pitches[f] for f in frames])
    )


def _surroundings(
    track: Track, stretch: Span, kept: Sequence[list[int]], undone: Sequence[Decision] = ()
) -> _Surroundings:
    """Without the `undone` decisions. The `kept` frames count as picks."""
    frames = track.axis.frames_near(*with_context(stretch))
    reached = [frame for decision in undone for frame in decision.frames]
    frames = slice(min([frames.start, *reached]), max([frames.stop - 1, *reached]) + 1)
    steps = [
        replace(decision.reversed(), frames=[frame - frames.start for frame in decision.frames])
        for decision in reversed(undone)
    ]
    part = replayed_track(copied_part(track, frames), steps, copy=False)
    decided = [frame for own in kept for frame in own]
    picked = picked_frames(part) | np.isin(np.arange(frames.start, frames.stop), decided)
    return _Surroundings(frames.start, part, picked)


def _examine(
    sound: SoundPart, around: _Surroundings, stretch: Span, grid: Grid | None
) -> Examination:
    axis = around.track.axis
    times = axis.times[axis.frames_near(*stretch)]
    found = examine_stretch(
        sound.recording(), around.track, times[0], times[-1], picked=around.picked, grid=grid
    )
    moved = [replace(each, frames=each.frames + around.first) for each in found.alternatives]
    return Examination(moved, found.reason)


def pin(
    opened: OpenTrack,
    stop: Stop,
    decisions: Sequence[Decision],
    point: tuple[float, float],
    limits: Span | None,
) -> Alternative:
    """What was decided at other stops stays, and so do the frames that were clicked at this one."""
    time, hertz = point
    others = [d.frames for d in decisions if d.action == EDITED or not stop.saw(d)]
    around = _surroundings(opened.track, (time, time), others)
    axis = opened.track.axis
    for frame in (frame for decision in decisions for frame in decision.picks):
        apart = abs(frame - axis.nearest_frame(time)) * axis.time_step > _SAME_CLICK
        if apart and 0 <= frame - around.first < len(around.picked):
            around.picked[frame - around.first] = True
    sound = opened.sound.part(*with_context((time, time))).recording()
    change = pinned(sound, around.track, time, hertz, span=limits, picked=around.picked)
    return replace(change, frames=change.frames + around.first)
