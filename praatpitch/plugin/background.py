"""Slow jobs. Praat can show nothing while it waits for a program, so they run on their own.

The worker writes its progress to a file, and Praat reads and removes it. So each of the two
also notices when the other has gone.
"""

import _thread
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from praatpitch.errors import PraatPitchError
from praatpitch.files.atomic import write_bytes
from praatpitch.plugin.job import Job

_BEAT = 0.5
_MOST_UNREAD_BEATS = 240


def start(job: Job, command: list[str]) -> None:
    """Start a program that holds none of Praat's pipes open, and tell Praat to wait for it."""
    write_bytes(job.file("progress"), b"0")
    nowhere = subprocess.DEVNULL
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW
    subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere, creationflags=flags)


@contextmanager
def reporting(job: Job) -> Iterator[None]:
    """Report the job's progress meanwhile; interrupt it if Praat no longer listens."""
    done, path = threading.Event(), job.file("progress")

    def report() -> None:
        unread = 0
        while not done.wait(_BEAT):
            unread = unread + 1 if path.exists() else 0
            if unread == _MOST_UNREAD_BEATS:
                _thread.interrupt_main()
            if not unread:
                with suppress(PraatPitchError):
                    write_bytes(path, b"%d" % (100 * job.share_done))

    # A Praat that was started in the background passes on that interrupts are to be ignored.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield
    finally:
        done.set()
        reporter.join()
        signal.signal(signal.SIGINT, handler)
