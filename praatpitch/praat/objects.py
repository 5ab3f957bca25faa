"""Praat objects to and from files."""

import mmap
import os
import re
import shutil
import struct
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import parselmouth
from parselmouth.praat import call

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import atomic_path, scratch_path
from praatpitch.files.encodings import unicode_form
from praatpitch.files.reading import (
    PathLike,
    open_input,
    read_text,
    require_path,
    size_of,
)
from praatpitch.praat.text_values import Values

PitchLike: TypeAlias = parselmouth.Pitch | Track | str | os.PathLike[str]

BINARY_MARK = b"ooBinaryFile"
COLLECTION_SUFFIX = ".Collection"
_TEXT_HEADER = re.compile(
    r'\s*(?:File type *= *)?"ooTextFile[^"]*"\s*(?:Object class *= *)?"(\w{1,40})[ \d]*"'
    r'|\s*"Praat chronological (TextGrid) text file"'
)
_LONGEST_PLAIN_PATH = 250


@dataclass(frozen=True)
class Header:
    """What the start of a file says that it holds."""

    class_name: str
    """Empty if the file is none of Praat's."""
    is_binary: bool
    """Whether it takes Praat's own reader."""
    head: bytes
    size: int
    in_collection: bool = False


def read_header(path: PathLike) -> Header:
    with open_input(path) as file:
        head, size = file.read(2048), size_of(file)
    if binary := re.match(BINARY_MARK + rb"(?s:(.))(\w+)", head):
        return Header(binary[2][: ord(binary[1])].decode(), True, head, size)
    text = _TEXT_HEADER.match(_head_text(head))
    return Header((text[1] or text[2]) if text else "", False, head, size)


def _head_text(head: bytes) -> str:
    return head.decode(unicode_form(head), "replace").lstrip("\ufeff")


def require_class(path: PathLike, wanted: str) -> Header:
    header = read_header(path)
    if header.class_name == "Collection":
        return replace(header, class_name=wanted, is_binary=True, in_collection=True)
    other = f", but holds a {header.class_name}" if header.class_name else ""
    require(header.class_name == wanted, f"{path}: is not a {wanted} file{other}")
    return header


def holds(path: PathLike, wanted: str) -> bool:
    """Whether a file is of this class, or a Collection that names it. Nothing is parsed."""
    try:
        header = read_header(path)
        if header.class_name != "Collection":
            return header.class_name == wanted
        versions = (wanted, f"{wanted} 1", f"{wanted} 2")
        if header.is_binary:
            marks = [bytes([len(name)]) + name.encode() for name in versions]
        else:
            forms = ("ascii", "utf-16-be", "utf-16-le")
            marks = [f'"{name}"'.encode(form) for form in forms for name in versions]
        with open_input(path) as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as view:
            return any(view.find(mark) >= 0 for mark in reversed(marks))
    except PraatPitchError:
        return False


def read_object(path: PathLike, header: Header) -> Any:
    """The object in one of Praat's files, as Praat reads it."""
    if header.in_collection:
        return _member(_read_file(path, header, _all_objects), header.class_name, path)
    if header.class_name in ("Pitch", "Sound"):
        _require_frames_fit(path, header)
    return _read_file(path, header, parselmouth.read)


def _all_objects(path: str) -> list[Any]:
    found = call("Read from file", path)
    return found if isinstance(found, list) else [found]


def _member(members: list[Any], wanted: str, path: PathLike) -> Any:
    """The only one of its class, or else the one that is named as the Sound is."""
    found = [member for member in members if member.class_name == wanted]
    require(found, f"{path}: the Collection holds no {wanted}")
    sounds = [member.name for member in members if member.class_name == "Sound"]
    paired = [member for member in found if [member.name] == sounds]
    names = ", ".join(member.name for member in found[:4])
    require(
        len(paired or found) == 1,
        f"{path}: the Collection holds {len(found)} {wanted} objects ({names}); save the one that "
        "is meant by itself",
    )
    return (paired or found)[0]


def _read_file(path: PathLike, header: Header, read: Callable[[str], Any]) -> Any:
    name = str(Path(path).absolute())
    # Only a Collection has labels, whose encoding Praat would guess in its own way.
    is_plain_text = header.head.startswith(b"File type") and not header.in_collection
    if header.head.startswith(BINARY_MARK) or is_plain_text:
        if name.isascii() and len(name) <= _LONGEST_PLAIN_PATH:
            return _read(name, path, read)
        # Praat cannot open every name that Python can.
        with scratch_path() as copy:
            with Path(path).open("rb") as original, copy.open("r+b") as target:
                shutil.copyfileobj(original, target)
            return _read(str(copy), path, read)
    return object_from([read_text(path).lstrip().encode()], path, read)


def _require_frames_fit(path: PathLike, header: Header) -> None:
    """Praat makes room for all the frames that a header promises before it reads the first."""
    if header.is_binary:
        offset = len(BINARY_MARK) + 1 + header.head[len(BINARY_MARK)] + 16
        (count,) = struct.unpack(">I", header.head[offset : offset + 4].ljust(4, b"\xff"))
    else:
        values = Values(_head_text(header.head), path)
        values.domain()
        count = values.count()
    require(
        2 * count <= header.size,
        f"{path}: the file is cut off or damaged: it is too small for what its header promises",
    )


def object_from(
    pieces: Iterable[bytes], name: PathLike, read: Callable[[str], Any] = parselmouth.read
) -> Any:
    """The object whose file has this content. Parselmouth makes most objects in no other way."""
    with scratch_path() as path:
        with path.open("r+b") as file:
            file.writelines(pieces)
        return _read(str(path), name, read)


def _read(path: str, name: PathLike, read: Callable[[str], Any]) -> Any:
    try:
        return read(path)
    except parselmouth.PraatError as error:
        cause = str(error).partition("\n")[0].rstrip(".")
        fault = "cut off" if "end of" in cause.lower() and "quote" not in cause else "damaged"
        raise PraatPitchError(f"{name}: the file is {fault} (Praat says: {cause})") from None


def short_text_of(praat_object: parselmouth.Data) -> str:
    with scratch_path() as path:
        _save(praat_object.save_as_short_text_file, path)
        return read_text(path)


def save_object(praat_object: parselmouth.Data, path: PathLike) -> None:
    """Save as a Praat binary file, which is either whole or as it was."""
    with atomic_path(Path(path)) as partial:
        partial.touch()  # Python tells why a folder cannot be written to, and Praat does not.
        _save(praat_object.save_as_binary_file, partial)


def _save(save: Callable[[str], None], path: Path) -> None:
    try:
        save(str(path.absolute()))
    except TypeError:
        raise OSError("Praat cannot use the name of the folder") from None
    except parselmouth.PraatError:
        raise OSError("Praat could not write it all; the disk may be full") from None


def read_pitch(pitch: parselmouth.Pitch | PathLike) -> parselmouth.Pitch:
    """The Pitch itself, or the one in a file."""
    if isinstance(pitch, parselmouth.Pitch):
        return pitch
    require_path(pitch, "a Pitch")
    return read_object(pitch, require_class(pitch, "Pitch"))


def build_point_process(times: Floats, start_time: float, end_time: float) -> parselmouth.Data:
    """Times outside the span are left out."""
    points = call("Create empty PointProcess", "pulses", start_time, end_time)
    inside = times[(start_time <= times) & (times <= end_time)]
    if len(inside):
        call(points, "Add points", np.asarray(inside, np.float64))
    return points
