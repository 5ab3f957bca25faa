"""A person's decision on some frames or some creak, and applying it to a track."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from praatpitch.correction.edits import usable_frequencies, with_frames
from praatpitch.creak.stretches import Creak, with_creak
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track, correctable_track
from praatpitch.praat.grid import Span, covering

_SAME_HERTZ = 0.01
_TYPED_STRENGTH = 0.9
"""As `from_textgrid` gives a pitch."""


@dataclass(frozen=True)
class Content:
    """The frames and the creak that a decision touches, as they were before it or after it."""

    frequencies: list[list[float | None]] = field(default_factory=list)
    """A row of candidates for each frame, the chosen one first. None is an empty slot."""
    strengths: list[list[float]] = field(default_factory=list)
    """Empty where only the pitches are kept."""
    ceiling: float = 0.0
    creak: list[tuple[float, float, str]] = field(default_factory=list)

    @classmethod
    def of_pitches(cls, f0: Floats) -> "Content":
        return cls([[hertz] for hertz in f0.tolist()])

    def pitch(self, row: int) -> float:
        return self.frequencies[row][0] or 0.0

    def pitches(self) -> Floats:
        return np.array([row[0] or 0.0 for row in self.frequencies])

    def candidates(self) -> tuple[Floats, Floats]:
        return np.array(self.frequencies, np.float64), np.array(self.strengths, np.float64)


@dataclass(frozen=True, kw_only=True)
class Decision:
    id: str
    time: float
    """In seconds since 1970, by which the decisions in a folder are undone in order."""
    action: str
    """In plain words, such as `accepted` or `octave lower`."""
    checked: list[Span]
    stop: tuple[float, float, str]
    """The start, end and reason of what was on the screen."""
    closes: bool = True
    """Whether it settles that stop. After a click or an edit, the person is still to accept."""
    picks: list[int] = field(default_factory=list)
    """The frames that the person set one by one."""
    frames: list[int] = field(default_factory=list)
    before: Content = Content()
    after: Content = Content()
    reviewer: str = ""
    """The person's login name, by which the two sides of a clash are told."""
    notes: dict[str, Any] = field(default_factory=dict)
    """Whatever else the review wants to find again, such as the spot check that it belongs to."""

    def reversed(self) -> "Decision":
        return replace(self, before=self.after, after=self.before)


def stored_decision(decision: Decision) -> dict[str, Any]:
    return vars(decision) | {"before": vars(decision.before), "after": vars(decision.after)}


def decision_from(stored: dict[str, Any]) -> Decision:
    """Raises `KeyError`, `TypeError` or `ValueError` if it is none."""
    start, end, reason = stored["stop"]
    frames = [int(frame) for frame in stored["frames"]]
    return Decision(
        id=str(stored["id"]),
        time=float(stored["time"]),
        action=str(stored["action"]),
        checked=[(float(first), float(last)) for first, last in stored["checked"]],
        stop=(float(start), float(end), str(reason)),
        closes=bool(stored["closes"]),
        picks=[int(frame) for frame in stored["picks"]],
        frames=frames,
        before=_content_from(stored["before"], frames),
        after=_content_from(stored["after"], frames),
        reviewer=str(stored.get("reviewer", "")),
        notes=dict(stored.get("notes", {})),
    )


def _content_from(stored: dict[str, Any], frames: list[int]) -> Content:
    creak = [(float(start), float(end), str(label)) for start, end, label in stored["creak"]]
    rows = [
        [None if each is None else float(each) for each in row] for row in stored["frequencies"]
    ]
    weights = [list(map(float, row)) for row in stored["strengths"]]
    content = Content(rows, weights, float(stored["ceiling"]), creak)
    frequencies, strengths = content.candidates()
    fits = len(frequencies) == len(frames) and strengths.shape in (frequencies.shape, (0,))
    if not fits or (frames and (min(frames) < 0 or frequencies.ndim != 2 or not frequencies.size)):
        raise ValueError("the candidates do not fit the frames")
    return content


def replayed_creak(creak: list[Creak] | None, steps: Iterable[Decision]) -> list[Creak] | None:
    """Applying a step a second time changes nothing."""
    for step in steps:
        marks = [(start, end, None) for start, end, _ in step.before.creak] + [*step.after.creak]
        if marks:
            # An interview has thousands of stretches, and only these few are worked on.
            first, last = covering(mark[:2] for mark in marks)
            near = [item for item in creak or () if item.start < last and first < item.end]
            for start, end, label in marks:
                near = with_creak(near, start, end, label)
            before = [item for item in creak or () if item.end <= first]
            creak = before + near + [item for item in creak or () if item.start >= last]
    return creak


def with_contents(track: Track, frames: list[int], rows: Sequence[tuple[Content, int]]) -> Track:
    """A copy of the track in which each of the frames holds that row of that content."""
    pairs = list(zip(frames, rows, strict=True))
    if whole := [(frame, content, row) for frame, (content, row) in pairs if content.strengths]:
        width = max(len(content.strengths[row]) for _, content, row in whole)
        frequencies, strengths = np.full((len(whole), width), np.nan), np.zeros((len(whole), width))
        for place, (_, content, row) in enumerate(whole):
            count = len(content.strengths[row])
            frequencies[place, :count] = np.array(content.frequencies[row], np.float64)
            strengths[place, :count] = content.strengths[row]
        ceiling = max(track.ceiling, *(content.ceiling for _, content, _ in whole))
        new = replace(track, ceiling=ceiling, frequencies=frequencies, strengths=strengths)
        track = with_frames(track, np.array([frame for frame, _, _ in whole]), new)
    if bare := {
        frame: content.pitch(row) for frame, (content, row) in pairs if not content.strengths
    }:
        track = _with_typed(track, np.array([*bare]), np.array([*bare.values()]))
    return track


def _with_typed(track: Track, frames: np.ndarray, f0: Floats) -> Track:
    """A bare pitch comes with its own 0 Hz and octaves; the old candidates stay on offer."""
    voiced, path = 1.0 * (f0 > 0), np.zeros(len(f0), np.int64)
    new = correctable_track(
        track.axis, f0[:, None], _TYPED_STRENGTH * voiced[:, None], path, voiced
    )
    old = usable_frequencies(track)[frames]
    frequencies = np.hstack([new.frequencies, np.where(old > 0, old, np.nan)])
    strengths = np.hstack([new.strengths, track.strengths[frames]])
    return with_frames(track, frames, replace(new, frequencies=frequencies, strengths=strengths))


def replayed_track(track: Track, steps: Iterable[Decision], *, copy: bool = True) -> Track:
    """A frame that no longer has the pitch that a step found there was edited since, and stays."""
    for step in steps:
        if not step.frames or max(step.frames) >= track.axis.frame_count:
            continue
        frames, (frequencies, strengths) = np.array(step.frames), step.after.candidates()
        width = max(track.frequencies.shape[1], frequencies.shape[1])
        old, old_strengths = track.frequencies, track.strengths
        if copy or width > old.shape[1]:
            old, old_strengths = _widened(old, width, np.nan), _widened(old_strengths, width, 0)
            copy = False
        found = _pitches(step.before.candidates()[0], step.before.ceiling)
        untouched = np.abs(_pitches(old[frames], track.ceiling) - found) <= _SAME_HERTZ
        if step.after.ceiling > track.ceiling:
            # What lies above the old ceiling must stay unvoiced under the new one.
            above = old >= track.ceiling
            old[above], old[above[:, 0], 0] = np.nan, 0
        old[frames[untouched]] = _widened(frequencies, width, np.nan)[untouched]
        old_strengths[frames[untouched]] = _widened(strengths, width, 0)[untouched]
        ceiling = max(track.ceiling, step.after.ceiling)
        track = Track(track.axis, ceiling, old, old_strengths, track.intensities)
    return track


def frame_content(track: Track, frames: Iterable[int]) -> Content:
    rows = list(frames)
    frequencies = track.frequencies[rows]
    usable = np.where(frequencies < track.ceiling, frequencies, np.nan)
    usable[:, 0] = _pitches(frequencies, track.ceiling)
    stored = [[None if np.isnan(hertz) else hertz for hertz in row] for row in usable.tolist()]
    return Content(stored, track.strengths[rows].tolist(), track.ceiling)


def _pitches(frequencies: Floats, ceiling: float) -> Floats:
    chosen = frequencies[:, 0]
    return np.where((chosen > 0) & (chosen < ceiling), chosen, 0.0)


def _widened(values: Floats, width: int, fill: float) -> Floats:
    return np.pad(values, ((0, 0), (0, width - values.shape[1])), constant_values=fill)
