"""The decisions of a review: the file NAME.Pitch.review, and applying them to a track."""

import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from praatpitch.creak.stretches import Creak, with_creak
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require
from praatpitch.files.refusals import cause, retrying
from praatpitch.praat.grid import Span

# What a person decided in the review window: the file NAME.Pitch.review, described in review.md.
# The file only grows, by one line of JSON at a time, so a decision reaches the disk at once however
# long its recording is. The Pitch and the TextGrid follow. Until a `saved` line says that they
# have, readers apply the remaining steps themselves.

FORMAT = "praatpitch decisions"
FORMAT_VERSION = 1
_LOCKED_BYTE = 2**31 - 2
"""Far past the end, since Windows lets nobody else read a locked byte."""


@dataclass(frozen=True)
class Content:
    """The frames and the creak that a decision touches, as they were before it or after it."""

    frequencies: list[list[float | None]] = field(default_factory=list)
    """A row of candidates for each frame, the chosen one first. None is an empty slot."""
    strengths: list[list[float]] = field(default_factory=list)
    ceiling: float = 0.0
    creak: list[tuple[float, float, str]] = field(default_factory=list)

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

    def reversed(self) -> "Decision":
        return replace(self, before=self.after, after=self.before)


@dataclass(frozen=True)
class Decisions:
    standing: list[Decision] = field(default_factory=list)
    """Those that were not undone, oldest first."""
    unsaved: list[Decision] = field(default_factory=list)
    """The steps, forwards or backwards, that the Pitch and the TextGrid may still lack."""
    step_count: int = 0

    @property
    def checked(self) -> list[Span]:
        return sorted(span for decision in self.standing for span in decision.checked)


def decisions_path(pitch: Path) -> Path:
    return pitch.with_name(f"{pitch.name}.review")


def read_decisions(path: Path) -> Decisions:
    standing: dict[str, Decision] = {}
    steps, saved, version = [], 0, FORMAT_VERSION
    for line in _lines(path):
        # A line that a crash cut short was never confirmed to the person.
        with suppress(ValueError, KeyError, TypeError):
            stored = json.loads(line)
            if "format" in stored:
                version = int(stored["format_version"])
            elif "saved" in stored:
                saved = int(stored["saved"])
            elif "undo" in stored:
                steps.append(standing.pop(stored["undo"]).reversed())
            else:
                steps.append(_decision(stored))
                standing[steps[-1].id] = steps[-1]
    require(version <= FORMAT_VERSION, f"{path}: was written by a newer praatpitch; please upgrade")
    return Decisions(list(standing.values()), steps[saved:], len(steps))


def _lines(path: Path) -> list[bytes]:
    try:
        return retrying(path.read_bytes, path).splitlines()
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise PraatPitchError(f"{path}: cannot be read: {cause(error, path)}") from None


def _decision(stored: dict[str, Any]) -> Decision:
    start, end, reason = stored["stop"]
    return Decision(
        id=str(stored["id"]),
        time=float(stored["time"]),
        action=str(stored["action"]),
        checked=[(float(first), float(last)) for first, last in stored["checked"]],
        stop=(float(start), float(end), str(reason)),
        closes=bool(stored["closes"]),
        picks=[int(frame) for frame in stored["picks"]],
        frames=[int(frame) for frame in stored["frames"]],
        before=Content(**stored["before"]),
        after=Content(**stored["after"]),
    )


def write_decision(path: Path, decision: Decision) -> None:
    _append(path, asdict(decision))


def write_undo(path: Path, decision: Decision) -> None:
    _append(path, {"undo": decision.id})


def write_saved(path: Path, step_count: int) -> None:
    """The Pitch and the TextGrid now hold so many steps. The last such line counts."""
    _append(path, {"saved": step_count})


def _append(path: Path, stored: dict[str, Any]) -> None:
    try:
        with retrying(lambda: path.open("ab", buffering=0), path) as file:
            heading = {"format": FORMAT, "format_version": FORMAT_VERSION}
            opening = "" if os.fstat(file.fileno()).st_size else json.dumps(heading)
            # The line end comes first, so that a line that was cut short spoils no other.
            line = f"{opening}\n{json.dumps(stored)}".encode()
            if file.write(line) < len(line):
                raise PraatPitchError(f"{path}: cannot be written: the disk is full")
            with suppress(OSError):  # Some network drives cannot.
                os.fsync(file.fileno())
    except OSError as error:
        raise PraatPitchError(f"{path}: cannot be written: {cause(error, path)}") from None


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait until no other review is saving this result. The lock ends with the process."""
    try:
        file = retrying(lambda: path.open("r+b", buffering=0), path)
    except OSError:  # There are no decisions yet, or nobody can save here.
        yield
        return
    with file:
        if sys.platform == "win32":
            import errno
            import msvcrt

            file.seek(_LOCKED_BYTE)
            while True:
                try:
                    msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
                except OSError as error:
                    if error.errno == errno.EDEADLOCK:  # It gives up after ten seconds.
                        continue
                break
            try:
                yield
            finally:
                with suppress(OSError):
                    msvcrt.locking(file.fileno(), msvcrt.LK_UNLCK, 1)
        else:
            import fcntl

            with suppress(OSError):  # Some network drives have no locks.
                fcntl.flock(file, fcntl.LOCK_EX)
            yield


# Applying decisions to a track and its creak. Applying them a second time changes nothing.

_SAME_HERTZ = 0.01


def with_unsaved_creak(pitch: Path, creak: list[Creak] | None) -> list[Creak] | None:
    """The creak of a result's TextGrid, with the marks that have yet to reach it."""
    return replayed_creak(creak, read_decisions(decisions_path(pitch)).unsaved)


def replayed_creak(creak: list[Creak] | None, steps: Iterable[Decision]) -> list[Creak] | None:
    for step in steps:
        for start, end, _ in step.before.creak:
            creak = with_creak(creak or [], start, end, None)
        for start, end, label in step.after.creak:
            creak = with_creak(creak or [], start, end, label)
    return creak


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
