"""Handing out tasks, while keeping count of progress and failures."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeVar

from praatpitch.jobs.report import Failure, Report
from praatpitch.jobs.workers import IN_PROCESS, run_tasks

_FEWEST_QUICK_TASKS = 100


class OnFile(Protocol):
    @property
    def file(self) -> Path:
        """What a failure is said to be about. Its size is the task's weight."""


Progress = Callable[[float], None]
AnyTask = TypeVar("AnyTask", bound=OnFile)
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Runner:
    """Where tasks run, and who hears of their progress."""

    jobs: int | None = IN_PROCESS
    scheduler: str | None = None
    progress: Progress | None = None

    @classmethod
    def for_quick(
        cls, tasks: Sequence[Any], jobs: int | None, progress: Progress | None
    ) -> "Runner":
        """A few quick tasks are done before a worker has started."""
        few = jobs is None and len(tasks) < _FEWEST_QUICK_TASKS
        return cls(IN_PROCESS if few else jobs, None, progress)

    def run(
        self,
        work: Callable[[AnyTask, Progress], Outcome],
        tasks: Sequence[AnyTask],
        report: Report,
        span: tuple[float, float] = (0, 1),
    ) -> Iterator[tuple[AnyTask, Outcome]]:
        """The tasks that succeed, as they finish. Progress runs over `span`."""
        tally = _Tally([task.file for task in tasks], self.progress, span)
        with closing(run_tasks(work, tasks, tally, self.jobs, self.scheduler)) as outcomes:
            for index, outcome in outcomes:
                tally(index, 1)
                if isinstance(outcome, Failure):
                    report.failures.append(outcome.about(tasks[index].file))
                else:
                    report.note(*outcome.warnings)
                    yield tasks[index], outcome.value


class _Tally:
    """Adds up the shares of single files, weighted by size, into the share of the whole."""

    def __init__(
        self, files: Sequence[Path], progress: Progress | None, span: tuple[float, float]
    ) -> None:
        sizes = [_size(file) + 1 for file in files] if progress else []
        scale = (span[1] - span[0]) / max(sum(sizes), 1)
        self._weights = [size * scale for size in sizes]
        self._shares = [0.0] * len(sizes)
        self._total, self._progress = span[0], progress

    def __call__(self, index: int, share: float) -> None:
        if self._progress and share > self._shares[index]:
            self._total += (share - self._shares[index]) * self._weights[index]
            self._shares[index] = share
            self._progress(min(self._total, 1))


def _size(file: Path) -> int:
    try:
        return file.stat().st_size
    except OSError:
        return 0
