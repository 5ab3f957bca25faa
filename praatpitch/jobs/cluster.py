"""Running tasks on a Dask cluster whose workers see the same files."""

import queue
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any

from threadpoolctl import threadpool_limits

from praatpitch.errors import PraatPitchError, PraatPitchWarning, describe, require
from praatpitch.jobs.report import Failure, Work, attempt
from praatpitch.version import __version__

_PRAAT_IN_USE = threading.Lock()
"""Praat is not thread-safe, and a Dask worker may have several threads."""
_SECONDS_BETWEEN_LOOKS = 0.25
_SECONDS_WITHOUT_WORKERS = 8.0
"""Long enough for Dask to start a worker again that has died."""


def run_on_cluster(work: Work, tasks: Sequence[Any], address: str) -> Iterator[tuple[int, Any]]:
    try:
        import distributed
    except ImportError:
        raise PraatPitchError('a scheduler needs Dask: pip install "praatpitch[cluster]"') from None
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise PraatPitchError(f"{address}: no Dask scheduler answers there: {error}") from None
    with client:
        # Bound beforehand: Dask would take a task's dataclasses and tuples apart.
        calls = [partial(_attempt_there, work, task, __version__) for task in tasks]
        indices = {client.submit(call, pure=False): index for index, call in enumerate(calls)}
        for future in _as_finished(list(indices), client, address):
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                outcome = Failure("every Dask worker that took it died; memory may have run out")
            except Exception as error:
                if future.cancelled():
                    raise _gone(address) from None
                outcome = Failure(describe(error))
            yield indices[future], outcome


def _as_finished(futures: Sequence[Any], client: Any, address: str) -> Iterator[Any]:
    """Dask itself would wait for ever when no worker is left."""
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    for future in futures:
        future.add_done_callback(finished.put)
    left, last_seen = len(futures), time.monotonic()
    had_workers, has_warned = _has_workers(client, address), False
    while left:
        try:
            future = finished.get(timeout=_SECONDS_BETWEEN_LOOKS)
        except queue.Empty:
            future = None
        if future is not None:
            left -= 1
            yield future
        if future is not None or _has_workers(client, address):
            had_workers, last_seen = True, time.monotonic()
        elif time.monotonic() - last_seen > _SECONDS_WITHOUT_WORKERS and not has_warned:
            require(
                not had_workers,
                f"{address}: the cluster has no worker left; finished results are kept, so start "
                "workers and give the command again",
            )
            # Its first workers may still be in a queue. Said at once, and not with the report.
            message = f"{address}: the cluster has no worker yet; waiting for one"
            warnings.warn(message, PraatPitchWarning, stacklevel=1)
            has_warned = True


def _has_workers(client: Any, address: str) -> bool:
    try:
        return bool(client.nthreads())
    except (OSError, RuntimeError, AttributeError):
        raise _gone(address) from None


def _gone(address: str) -> PraatPitchError:
    return PraatPitchError(f"{address}: the scheduler is gone; finished results are kept")


def _attempt_there(work: Work, task: Any, version: str) -> Any:
    if version != __version__:
        return Failure(f"the Dask worker has praatpitch {__version__}, not {version}")
    with _PRAAT_IN_USE:
        _limit_threads()
        return attempt(work, task, lambda share: None)


@cache
def _limit_threads() -> None:
    threadpool_limits(1)
