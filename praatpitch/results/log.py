"""The log NAME.Pitch.review: all that people have done to a track. docs/formats.md describes it.

The file only grows, by a line of JSON at a time, so a decision reaches the disk at once however
long its recording is. Each step names its parents, the latest steps that its maker had seen. So
logs that grew apart can be joined, and a Pitch or TextGrid tells all that it holds by naming one.
"""

import codecs
import getpass
import json
import os
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.refusals import cause, retrying
from praatpitch.results.decisions import Decision, decision_from, stored_decision
from praatpitch.results.record import digest, read_if_there

FORMAT = "praatpitch decisions"
FORMAT_VERSION = 2
IN_PITCH, IN_TEXTGRID = "Pitch", "TextGrid"
_ID_DIGITS = 12
_MERGE_MARKS = (b"<<<<<<<", b"=======", b">>>>>>>", b"|||||||")


@dataclass(frozen=True)
class Step:
    """A decision, an edit that was found in a file, an undoing, a note, or only a join."""

    id: str
    parents: tuple[str, ...]
    time: float
    decision: Decision | None = None
    track: str = ""
    """The key of the track that the decision was made on. Format 1 has none."""
    edited_in: str = ""
    """For an edit that was made outside a review: in which file."""
    undoes: str = ""
    note: dict[str, Any] | None = None

    def stored(self) -> dict[str, Any]:
        own = {"track": self.track, "edited_in": self.edited_in, "undo": self.undoes}
        stored: dict[str, Any] = {"id": self.id, "parents": self.parents, "time": self.time}
        stored |= {name: value for name, value in (own | {"note": self.note}).items() if value}
        return stored | (stored_decision(self.decision) if self.decision else {})


def derived_id(*content: object) -> str:
    """The same in every process that comes upon the same thing."""
    return digest(json.dumps(content).encode())[:_ID_DIGITS]


class Log:
    """One result's steps. Adding one costs the same however many there are."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.steps: dict[str, Step] = {}
        """Each after its parents."""
        self.heads: tuple[str, ...] = ()
        """The steps that no other has seen."""
        self.last_written = ""
        """The latest step that is in a file."""
        self.has_forked = False
        """Whether some step was made unaware of another."""
        self.saved: list[str] = []
        """The steps up to which the Pitch was saved at some time."""
        self.standing: list[Decision] = []
        """Those made in a review of this track that were not undone, oldest first."""
        self.track = ""
        """The key of the track that new decisions are made on."""
        self.preparation: Callable[[], None] | None = None
        """What must be done before the first line is written."""
        self._version = 0
        self._unwritten: list[dict[str, Any]] = []

    @classmethod
    def read(cls, path: Path, others: Iterable[Path] = ()) -> "Log":
        """The steps of `others` are joined in, and reach this file with the next that is added."""
        log = cls(path)
        log._version = log._read(path)
        log._unwritten.clear()
        for other in others:
            log._read(other)
        log.keep_to(log.in_order())
        log.last_written = log.heads[-1] if log.heads else ""
        return log

    @property
    def has_work(self) -> bool:
        """Whether any decision or edit in it was not undone."""
        undone = {step.undoes for step in self.steps.values()}
        return any(step.decision and step.id not in undone for step in self.steps.values())

    def add(self, decision: Decision) -> None:
        decision = replace(decision, reviewer=decision.reviewer or _login_name())
        self._write(Step(decision.id, self.heads, decision.time, decision, self.track))
        self.standing.append(decision)

    def undo(self, decision: Decision) -> None:
        self._write(Step(_new_id(), self.heads, time.time(), undoes=decision.id))
        places = reversed(range(len(self.standing)))
        del self.standing[next(n for n in places if self.standing[n].id == decision.id)]

    def note(self, kind: str, **content: Any) -> None:
        self._write(Step(_new_id(), self.heads, time.time(), note={"kind": kind, **content}))

    def notes(self, kind: str) -> list[dict[str, Any]]:
        return [s.note for s in self.in_order() if s.note and s.note.get("kind") == kind]

    def include(self, step: Step) -> None:
        """Count a step that is not in the file yet. It is written before any later one."""
        if step.id not in self.steps:
            self._take(step)
            self._unwritten.append(step.stored())

    def commit(self) -> str:
        """Write all that was included. Returns the id that stands for the whole log, if any."""
        if len(self.heads) > 1:
            self.include(Step(derived_id(sorted(self.heads)), self.heads, 0.0))
        self._append([])
        return self.heads[0] if self.heads else ""

    def mark_saved(self, head: str) -> None:
        self._append([{"saved_to": head}])
        self.saved.append(head)

    def in_order(self) -> list[Step]:
        """By time, but each after its parents whatever the clocks said."""
        times: dict[str, float] = {}
        for step in self.steps.values():
            times[step.id] = max([step.time, *(times.get(parent, 0) for parent in step.parents)])
        return sorted(self.steps.values(), key=lambda step: times[step.id])

    def keep_to(self, steps: list[Step]) -> None:
        """Let only the decisions among these steps stand."""
        undone = {step.undoes for step in steps}
        made = (step for step in steps if step.id not in undone and not step.edited_in)
        self.standing = [step.decision for step in made if step.decision]

    def up_to(self, ids: Collection[str]) -> set[str]:
        """These steps, and all that their makers had seen."""
        found, waiting = set[str](), list(ids)
        while waiting:
            if (step := self.steps.get(waiting.pop())) and step.id not in found:
                found.add(step.id)
                waiting += step.parents
        return found

    def _take(self, step: Step) -> None:
        self.steps[step.id] = step
        self.heads = (*(head for head in self.heads if head not in step.parents), step.id)
        self.has_forked |= len(self.heads) > 1

    def _write(self, step: Step) -> None:
        self._append([step.stored()])
        self._take(step)

    def _read(self, path: Path) -> int:
        version, chain = 0, list[str]()
        for number, stored in _lines(path):
            try:
                if "format" in stored:
                    version = max(version, _version_of(stored, path))
                elif "saved" in stored or "saved_to" in stored:
                    # Format 1 counts the steps.
                    last = chain[: int(stored["saved"])][-1:] if "saved" in stored else None
                    self._take_saved([str(stored["saved_to"])] if last is None else last)
                else:
                    step = _step(stored, chain[-1:])
                    chain.append(step.id)
                    self.include(step)
            except PraatPitchError:
                raise
            except (ValueError, KeyError, TypeError):
                raise _unreadable(path, number) from None
        return version

    def _take_saved(self, heads: list[str]) -> None:
        for head in heads:
            self.saved.append(head)
            self._unwritten.append({"saved_to": head})

    def _append(self, lines: list[dict[str, Any]]) -> None:
        if self.preparation:
            self.preparation()
            self.preparation = None
        lines = [*self._unwritten, *lines]
        if not lines:
            return
        if self._version < FORMAT_VERSION:
            lines.insert(0, {"format": FORMAT, "format_version": FORMAT_VERSION})
        _append_lines(self.path, lines)
        self._version, self._unwritten = FORMAT_VERSION, []


def _new_id() -> str:
    return os.urandom(_ID_DIGITS // 2).hex()


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return ""


def _lines(path: Path) -> Iterator[tuple[int, dict[str, Any]]]:
    content = (read_if_there(path) or b"").removeprefix(codecs.BOM_UTF8)
    for number, raw in enumerate(content.splitlines(), 1):
        # A power cut can leave zeros at the end, and a merge by git its marks.
        line = raw.strip(b"\0 \t")
        if not line or line.startswith(_MERGE_MARKS):
            continue
        if not line.startswith(b"{") or b"\0" in line:
            raise _unreadable(path, number)
        try:
            stored = json.loads(line)
        except ValueError:
            # A line that a crash cut short was never confirmed to the person.
            if line.count(b"{") > line.count(b"}"):
                continue
            raise _unreadable(path, number) from None
        yield number, stored


def _unreadable(path: Path, line: int) -> PraatPitchError:
    return PraatPitchError(
        f"{path}: line {line} is no part of a log of decisions; restore the file from a backup or "
        "from version control, or move it away to go on without its decisions"
    )


def _version_of(heading: dict[str, Any], path: Path) -> int:
    version = int(heading["format_version"])
    require(version <= FORMAT_VERSION, f"{path}: was written by a newer praatpitch; please upgrade")
    return version


def _step(stored: dict[str, Any], previous: list[str]) -> Step:
    """In format 1, a step's parent is the one on the line before, and an undoing has no id."""
    undoes = str(stored.get("undo", ""))
    is_decision = "action" in stored or not (undoes or "parents" in stored)
    return Step(
        id=str(stored["id"]) if "id" in stored else derived_id(stored["undo"]),
        parents=tuple(map(str, stored.get("parents", previous))),
        time=float(stored.get("time", 0)),
        decision=decision_from(stored) if is_decision else None,
        track=str(stored.get("track", "")),
        edited_in=str(stored.get("edited_in", "")),
        undoes=undoes,
        note=dict(stored["note"]) if "note" in stored else None,
    )


def _append_lines(path: Path, lines: list[dict[str, Any]]) -> None:
    try:
        with retrying(lambda: path.open("ab", buffering=0), path) as file:
            # The line end comes first, so that a line that was cut short spoils no other.
            opening = "\n" if os.fstat(file.fileno()).st_size else ""
            content = (opening + "\n".join(map(json.dumps, lines))).encode()
            if file.write(content) < len(content):
                raise PraatPitchError(f"{path}: cannot be written: the disk is full")
            with suppress(OSError):  # Some network drives cannot.
                os.fsync(file.fileno())
    except OSError as error:
        raise PraatPitchError(f"{path}: cannot be written: {cause(error, path)}") from None
