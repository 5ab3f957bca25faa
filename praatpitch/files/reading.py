"""Opening users' files."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, TypeAlias, TypeVar

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.encodings import decode_text, require_encoding
from praatpitch.files.refusals import cause, is_too_long, retrying

PathLike: TypeAlias = str | os.PathLike[str]

_Given = TypeVar("_Given")


@dataclass(frozen=True)
class AnnotationFile:
    """The path of a TextGrid or a table, with the encoding that its user has named.

    It serves wherever a path is read, so that the encoding need not be handed on beside it.
    """

    path: Path
    encoding: str | None = None
    sound: Path | None = None
    """The recording that it was found for. An ELAN file has an offset for each."""

    @property
    def editable_path(self) -> Path:
        """Where changed labels go. A file that holds more than a TextGrid is never replaced."""
        if self.path.suffix.lower() in (".textgrid", ".label"):
            return self.path
        return self.path.with_name(f"{(self.sound or self.path).stem}.TextGrid")

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return str(self.path)


def with_encoding(given: _Given, encoding: str | None) -> _Given | AnnotationFile:
    """A path, to be read in this encoding. Anything else is returned as it is."""
    require_encoding(encoding)
    if encoding and isinstance(given, str | os.PathLike):
        return AnnotationFile(Path(given), encoding)
    return given


def encoding_given(path: object) -> str | None:
    return path.encoding if isinstance(path, AnnotationFile) else None


@contextmanager
def open_input(path: PathLike) -> Iterator[BinaryIO]:
    """Open a file that is not empty. Whatever the system refuses becomes one clear error."""
    try:
        status = Path(path).stat()
        require(not stat.S_ISDIR(status.st_mode), f"{path}: is a folder, not a file")
        require(stat.S_ISREG(status.st_mode), f"{path}: is not an ordinary file")
        require(status.st_size > 0, f"{path}: the file is empty")
        with retrying(lambda: Path(path).open("rb"), Path(path)) as file:
            yield file
    except OSError as error:
        if isinstance(error, FileNotFoundError) and not is_too_long(path):
            raise PraatPitchError(f"{path}: no such file") from None
        raise PraatPitchError(f"{path}: cannot be read: {cause(error, path)}") from None
    except MemoryError:
        raise PraatPitchError(f"{path}: there is not enough memory to read it") from None


def size_of(file: BinaryIO) -> int:
    return os.fstat(file.fileno()).st_size


def read_at(file: BinaryIO, offset: int, count: int) -> bytes:
    file.seek(offset)
    return file.read(count)


def require_path(value: object, wanted: str) -> None:
    """Refuse what is no path, once the objects that could stand in its place are ruled out."""
    kind = getattr(value, "class_name", type(value).__name__)
    require(isinstance(value, str | os.PathLike), f"expected {wanted} or a path, but got: {kind}")


def read_text(path: PathLike) -> str:
    with open_input(path) as file:
        return decode_text(file.read(), path, encoding_given(path))
