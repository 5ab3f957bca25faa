"""What became of each task, and of each file in a run."""

import os
import re
from collections.abc import Callable, Iterator, Sized
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from praatpitch.errors import PraatPitchError, collected_warnings, describe, require, warn

Work = Callable[[Any, Callable[[float], None]], Any]
"""A function at module level, of a task and of a callback for the share of it that is done."""
_MOST_NAMED = 10
_PARTICULARS = re.compile(r"'[^']*'|[\d.,]+")
_KIND_LENGTH = 40


class NothingDone(PraatPitchError):
    """Every file failed."""

    def __init__(self, lines: list[str]) -> None:
        super().__init__(lines)
        self.lines = lines

    def __str__(self) -> str:
        return "\n".join(self.lines)


@dataclass
class Report:
    """What became of each file in a run. Printed, it reads as the command line's account."""

    done: list[Path] = field(default_factory=list)
    existing: list[Path] = field(default_factory=list)
    """Left alone because their result was there, and `overwrite` was not asked for."""
    corrected: list[Path] = field(default_factory=list)
    """Left alone because a person has worked on them."""
    failures: list[str] = field(default_factory=list)
    """One line each, with the file and the cause."""
    notes: list[str] = field(default_factory=list)
    """Warnings: what was done, but may not be what was meant."""
    summaries: list[str] = field(default_factory=list)
    """What was chosen and written."""

    @property
    def failed(self) -> dict[Path, str]:
        """The cause of each failure, by the file that it names."""
        found: dict[Path, str] = {}
        for line in self.failures:
            file, cause = _file_and_cause(line)
            found[file] = f"{found[file]}; {cause}" if file in found else cause
        return found

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def __repr__(self) -> str:
        return f"<Report: {self.lines()[-1]}>"

    def note(self, *lines: str) -> None:
        known = set(self.notes) if lines else ()
        self.notes += [line for line in dict.fromkeys(lines) if line not in known]

    def shown_notes(self) -> list[str]:
        """Of those that say the same of many files, the first few: each kind must be seen."""
        kinds: dict[str, list[str]] = {}
        for line in self.notes:
            cause = line.partition(": ")[2] or line
            kinds.setdefault(_PARTICULARS.sub("", cause)[:_KIND_LENGTH], []).append(line)
        shown = []
        for alike in kinds.values():
            more = len(alike) - _MOST_NAMED
            shown += [*alike[:_MOST_NAMED], f"and {more:,} more like these"] if more > 1 else alike
        return shown

    @contextmanager
    def catching(self) -> Iterator[None]:
        """A bad file inside this block is noted, and the run goes on."""
        try:
            yield
        except PraatPitchError as error:
            self.failures.append(str(error))

    def require_some(self, successes: Sized) -> None:
        """Raise with the failures, if that is all there is."""
        failures = sorted(self.failures)
        more = [f"and {len(failures) - _MOST_NAMED} more"] if len(failures) > _MOST_NAMED else []
        if not len(successes):
            raise NothingDone(failures[:_MOST_NAMED] + more or ["no files were given"])

    def lines(self) -> list[str]:
        """Each skip with its cause, then the totals."""
        lines = [f"{path}: kept: corrected, or not made by this program" for path in self.corrected]
        if len(self.existing) <= _MOST_NAMED:
            lines += [f"{path}: kept: exists already" for path in self.existing]
        totals = [f"{len(self.done)} done"]
        if self.existing:
            totals.append(f"{len(self.existing)} there already (overwrite to redo)")
        if self.corrected:
            totals.append(f"{len(self.corrected)} corrected and kept")
        if self.failures:
            totals.append(f"{len(self.failures)} failed")
        return [
            *lines,
            *self.shown_notes(),
            *self.summaries,
            *sorted(self.failures),
            ", ".join(totals),
        ]


def _file_and_cause(line: str) -> tuple[Path, str]:
    """A file's name may hold a colon too."""
    parts = line.split(": ")
    ends = range(1, len(parts))
    end = next((end for end in ends if os.path.lexists(": ".join(parts[:end]))), 1)
    return Path(": ".join(parts[:end])), ": ".join(parts[end:])


@contextmanager
def reporting(
    report: Report | None, on_error: Callable[[str], None] | None, *, strict: bool = True
) -> Iterator[Report]:
    """The report of a public function's run, and how its caller hears of it.

    A caller who passes a `report` reads it. Any other is warned of its notes, and, without
    `on_error`, of its failures, which are an error if `strict`: a table that lacks files is wrong.
    """
    account = Report() if report is None else report
    earlier = len(account.failures)
    with collected_warnings() as warnings:
        try:
            yield account
        finally:
            account.note(*warnings)
    failures = account.failures[earlier:]
    if on_error:
        for failure in failures:
            on_error(failure)
    if report is None:
        unheard = [] if on_error else failures
        require(not (strict and unheard), "\n".join(unheard))
        for line in (*unheard, *account.shown_notes()):
            warn(line)


@dataclass(frozen=True)
class Success:
    value: Any
    warnings: list[str]


@dataclass(frozen=True)
class Failure:
    cause: str
    names_file: bool = False

    def about(self, path: object) -> str:
        return self.cause if self.names_file else f"{path}: {self.cause}"


def attempt(work: Work, task: Any, progress: Callable[[float], None]) -> Success | Failure:
    """Do one task so that whatever happens can be sent back from another process."""
    try:
        with collected_warnings() as warnings:
            return Success(work(task, progress), warnings)
    except PraatPitchError as error:
        return Failure(str(error), names_file=True)
    except Exception as error:
        return Failure(describe(error))
