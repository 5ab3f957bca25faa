"""Writing a file so that it is either whole or as it was."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from praatpitch.errors import PraatPitchError

PARTIAL_SUFFIX = ".praatpitch-partial"


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """A hidden file to write to, which takes the place of `target` once the block succeeds."""
    partial = target.with_name(f".{os.urandom(8).hex()}{PARTIAL_SUFFIX}")
    try:
        yield partial
        with partial.open("r+b") as written:
            os.fsync(written.fileno())
        partial.replace(target)
    except OSError as error:
        raise PraatPitchError(f"{target}: cannot be written: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_bytes(target: Path, content: bytes) -> None:
    """Write `content` to `target` atomically."""
    with atomic_path(target) as partial:
        partial.write_bytes(content)
