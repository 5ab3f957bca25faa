"""Keeping two processes from saving one result at once."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from praatpitch.files.refusals import retrying

_LOCKED_BYTE = 2**31 - 2
"""Far past the end, since Windows lets nobody else read a locked byte."""
_held: set[tuple[int, Path]] = set()


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait until nobody else holds the lock on this file. The lock ends with the process.

    The file itself is locked, so that no lock files lie about in users' folders.
    """
    key = threading.get_ident(), path
    if key in _held:
        yield
        return
    with _system_lock(path):
        _held.add(key)
        try:
            yield
        finally:
            _held.discard(key)


@contextmanager
def _system_lock(path: Path) -> Iterator[None]:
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
