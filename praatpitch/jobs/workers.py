"""Doing one job on many files: in this process, in worker processes, or on a Dask cluster.

A task that fails, or whose worker dies, costs that task alone. The standard process pool cannot do
this: one death breaks it, and it does not say which task was the cause.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import wait
from types import ModuleType
from typing import Any

from threadpoolctl import threadpool_limits

from praatpitch.jobs.cluster import run_on_cluster
from praatpitch.jobs.report import Failure, Work, attempt

IN_PROCESS = 0
"""As a number of jobs: start no worker."""
_MOST_WINDOWS_WORKERS = 60
_SECONDS_BETWEEN_WAKINGS = 0.2
"""On Windows, Ctrl-C does not end a wait."""
_STARTING = threading.Lock()
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)

TaskProgress = Callable[[int, float], None]


def usable_cores() -> int:
    """Under SLURM or `taskset`, fewer than the machine has."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def run_tasks(
    work: Work,
    tasks: Sequence[Any],
    progress: TaskProgress,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Generator[tuple[int, Any], None, None]:
    """Each task's index with its `Success` or `Failure`, as they finish. Close it to stop."""
    if scheduler is not None and tasks:
        yield from run_on_cluster(work, tasks, scheduler)
    elif jobs == IN_PROCESS or len(tasks) <= 1 or _is_a_worker():
        # As in a worker, so that sums come out the same to the last bit.
        with threadpool_limits(1):
            for index, task in enumerate(tasks):
                yield index, attempt(work, task, partial(progress, index))
    else:
        most = _MOST_WINDOWS_WORKERS if sys.platform == "win32" else len(tasks)
        count = min(jobs or usable_cores(), len(tasks), most)
        yield from _run_in_workers(work, tasks, progress, count)


def _is_a_worker() -> bool:
    """Of the user's own pool, whose processes have the cores and often may start no others."""
    return multiprocessing.parent_process() is not None


def _run_in_workers(
    work: Work, tasks: Sequence[Any], progress: TaskProgress, count: int
) -> Iterator[tuple[int, Any]]:
    waiting = deque(enumerate(tasks))
    workers: dict[Any, _Worker] = {}
    try:
        while waiting or any(worker.index is not None for worker in workers.values()):
            while waiting and len(workers) < count:
                worker = _Worker(work)
                workers[worker.pipe] = worker
                worker.give(*waiting.popleft())
            busy = [pipe for pipe in workers if workers[pipe].index is not None]
            for pipe in wait(busy, _SECONDS_BETWEEN_WAKINGS):
                worker = workers[pipe]
                index = worker.index
                assert index is not None
                try:
                    finished, value = worker.pipe.recv()
                except (EOFError, OSError):
                    yield index, workers.pop(pipe).cause_of_death()
                    continue
                if not finished:
                    progress(index, value)
                    continue
                worker.index = None
                if waiting:
                    worker.give(*waiting.popleft())
                yield index, value
    finally:
        for worker in workers.values():
            worker.ask_to_stop()
        for worker in workers.values():
            worker.process.join(2)
            worker.process.kill()


class _Worker:
    def __init__(self, work: Work) -> None:
        # Forking would copy the threads and locks of Praat, BLAS and the progress bar.
        context = multiprocessing.get_context("spawn")
        self.pipe, their_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(work, their_end), daemon=True)
        self.index: int | None = None
        with _inherited_settings(), _main_hidden():
            self.process.start()
        their_end.close()

    def give(self, index: int, task: Any) -> None:
        self.index = index
        with suppress(OSError):  # A dead worker shows when its pipe is read.
            self.pipe.send(task)

    def ask_to_stop(self) -> None:
        self.pipe.close()
        # Windows would end it on the spot. There it stops when it next tells its progress.
        if self.index is not None and sys.platform != "win32":
            self.process.terminate()

    def cause_of_death(self) -> Failure:
        self.pipe.close()
        self.process.join(2)
        code = self.process.exitcode or 0
        how = f"signal {-code}" if code < 0 else f"exit code {code if code < 256 else hex(code)}"
        return Failure(f"the worker process died ({how}); if memory ran out, try fewer jobs")


@contextmanager
def _inherited_settings() -> Iterator[None]:
    """What a worker must have from its first instant: one BLAS thread, and Ctrl-C left to us."""
    before = {name: os.environ.get(name) for name in _THREAD_VARIABLES}
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    in_main_thread = threading.current_thread() is threading.main_thread()
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN) if in_main_thread else None
    try:
        yield
    finally:
        if handler is not None:
            signal.signal(signal.SIGINT, handler)
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


@contextmanager
def _main_hidden() -> Iterator[None]:
    """A new process would run the user's script again, from the top. It needs nothing from it."""
    with _STARTING:
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            yield
        finally:
            sys.modules["__main__"] = script


def _serve(work: Work, pipe: Any) -> None:
    def tell_progress(share: float) -> None:
        try:
            pipe.send((False, share))
        except OSError:
            sys.exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, signal.SIG_IGN)
    # Leaving by an exception removes the files that are half written.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    threading.Thread(target=_die_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send((True, attempt(work, pipe.recv(), tell_progress)))


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
