"""What became of each file in a run."""

from collections.abc import Iterator, Sized
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from praatpitch.errors import PraatPitchError

_MOST_NAMED = 10


class NothingDone(PraatPitchError):
    """Every file failed."""

    def __init__(self, lines: list[str]) -> None:
        super().__init__(lines)
        self.lines = lines

    def __str__(self) -> str:
        return "\n".join(self.lines)


@dataclass
class Report:
    done: list[Path] = field(default_factory=list)
    existing: list[Path] = field(default_factory=list)
    """Left alone because their result was there, and `overwrite` was not asked for."""
    corrected: list[Path] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    """One line each, with the file and the cause."""
    notes: list[str] = field(default_factory=list)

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
        return [*lines, *self.notes, *sorted(self.failures), ", ".join(totals)]
