"""Writing files so that each is either whole or as it was; temporary files, and locks."""

import errno
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from praatpitch.errors import PraatPitchError
from praatpitch.files.refusals import cause, require_possible_name, retrying

PARTIAL_SUFFIX = ".praatpitch-partial"
_LOCKED_BYTE = 2**31 - 2
"""Far past the end, since Windows lets nobody else read a locked byte."""
_held: set[tuple[int, Path]] = set()


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """A hidden file to write to, which takes the place of `target` once the block succeeds."""
    with _partial_for(target) as partial, _writing(target):
        yield partial
        _flush(partial)
        _move(partial, target)


def write_bytes(target: Path, content: bytes) -> None:
    """Write `content` to `target` atomically."""
    with atomic_path(target) as partial:
        partial.write_bytes(content)


def write_together(
    files: Sequence[tuple[Path, bytes]], *, last_check: Callable[[], object] = lambda: None
) -> None:
    """Write all of the files or none. A path may come twice.

    They move in in the given order, which is what counts if the process is killed. `last_check`
    runs just before the first one does, and may raise to call it all off.
    """
    moves: list[tuple[Path, Path, Path | None]] = []
    leftovers: list[Path] = []
    try:
        with ExitStack() as stack:
            opened = []
            for target, content in reversed(files):
                require_replaceable(target)
                new, old = _partial_name(target), None
                leftovers.append(new)
                with _writing(target):
                    opened.append((target, stack.enter_context(new.open("wb", buffering=0))))
                    _write_all(opened[-1][1], content)
                    # The last to move in never has to be undone.
                    if moves and target.exists():
                        leftovers.append(old := _partial_name(target))
                        _copy(target, old)
                moves.insert(0, (new, target, old))
            # After all are written, so that the disk can take them in one go.
            for target, file in opened:
                with _writing(target):
                    _sync(file)
                    file.close()
        last_check()
        try:
            for new, target, _ in moves:
                with _writing(target):
                    _move(new, target)
                leftovers.remove(new)
        except BaseException:
            _undo(moves)
            raise
    finally:
        for partial in leftovers:
            _discard(partial)


def back_up(path: Path) -> Path:
    """Copy a file to the first free name of NAME.backup1, NAME.backup2 and so on."""
    names = (path.with_name(f"{path.name}.backup{number}") for number in count(1))
    backup = next(name for name in names if not name.exists())
    write_bytes(backup, path.read_bytes())
    return backup


def remove(path: Path) -> None:
    """Delete a file, if it is there."""
    try:
        retrying(lambda: path.unlink(missing_ok=True), path)
    except OSError as error:
        raise PraatPitchError(f"{path}: cannot be removed: {cause(error, path)}") from None


def require_replaceable(target: Path) -> None:
    """Refuse a file that another program holds, before any work is done for it."""
    if sys.platform == "win32" and os.path.isfile(target):  # noqa: PTH113
        with _writing(target):
            retrying(lambda: target.open("r+b").close(), target)
            # Windows does not rename a file that is open, even to the name that it has.
            retrying(lambda: target.rename(target), target)


def require_write_access(folder: Path) -> None:
    """Try it out: on Windows, `os.access` calls every folder writable."""
    with _partial_for(folder / "probe") as probe:
        try:
            probe.write_bytes(b"")
        except OSError as error:
            read_only = error.errno in (errno.EACCES, errno.EROFS)
            why = "is read-only" if read_only else f"cannot be written to: {cause(error, probe)}"
            raise PraatPitchError(f"{folder}: {why}; choose another output folder") from None


@contextmanager
def _partial_for(target: Path) -> Iterator[Path]:
    partial = _partial_name(target)
    try:
        yield partial
    finally:
        _discard(partial)


def _partial_name(target: Path) -> Path:
    require_possible_name(target)
    # Short, since it counts towards Windows' limit on the length of a path.
    return target.with_name(f".{os.urandom(5).hex()}{PARTIAL_SUFFIX}")


def _discard(partial: Path) -> None:
    with suppress(OSError):
        retrying(partial.unlink, partial)


@contextmanager
def _writing(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise PraatPitchError(f"{target}: cannot be written: {cause(error, target)}") from None


def _write_all(file: BinaryIO, content: bytes) -> None:
    rest = memoryview(content)
    while rest:
        rest = rest[file.write(rest) :]


def _flush(partial: Path) -> None:
    with retrying(lambda: partial.open("r+b"), partial) as written:
        _sync(written)


def _sync(file: BinaryIO) -> None:
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Some network drives cannot.
            raise


def _move(partial: Path, target: Path) -> None:
    retrying(lambda: partial.replace(target), target)


def _copy(target: Path, copy: Path) -> None:
    import shutil

    retrying(lambda: shutil.copyfile(target, copy), target)
    with suppress(OSError):
        shutil.copystat(target, copy)


def _undo(moves: Sequence[tuple[Path, Path, Path | None]]) -> None:
    """Backwards, and no further than a failure, so that only states on the way in can be left."""
    done = [(target, old) for new, target, old in moves if not new.exists()]
    if len(done) == len(moves):
        return
    with suppress(OSError, PraatPitchError):
        for target, old in reversed(done):
            if old:
                _move(old, target)
            else:
                remove(target)


@contextmanager
def scratch_path() -> Iterator[Path]:
    """An empty file for handing an object to or from Praat, which is gone after the block.

    Open it with "r+b": ext4 writes a file that was truncated to the disk as soon as it is closed.
    """
    try:
        descriptor, name = tempfile.mkstemp(prefix="praatpitch-", dir=_folder())
        os.close(descriptor)
        try:
            yield Path(name)
        finally:
            with suppress(OSError):
                Path(name).unlink()
    except OSError as error:
        folder = tempfile.tempdir or "the folder for temporary files"
        raise PraatPitchError(f"no room to work in {folder}: {error.strerror or error}") from None


def _folder() -> str:
    """Praat cannot be given a name whose bytes are not UTF-8."""
    folder = tempfile.gettempdir()
    try:
        folder.encode()
    except UnicodeEncodeError:
        return str(Path.home())
    return folder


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
