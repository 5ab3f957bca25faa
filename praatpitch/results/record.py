"""The record kept with each result: how it was made, and which bytes the program wrote."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import write_bytes
from praatpitch.files.refusals import cause, retrying
from praatpitch.version import __version__

FORMAT = "praatpitch result"
FORMAT_VERSION = 1
_LATER_FIELDS = ("track_tiers", "annotation", "encoding", "speaker_ranges")
"""The records of version 0.1 lack these, and that version passes over them."""
_SAMPLED_BYTES = 1 << 16


@dataclass(frozen=True, kw_only=True)
class Record:
    program_version: str = __version__
    settings: dict[str, Any] = field(default_factory=dict)
    """Empty for a track that was made elsewhere."""
    pitch_range: list[float] = field(default_factory=list)
    """The floor and ceiling that were searched, given or found."""
    speaker_ranges: dict[str, list[float]] = field(default_factory=dict)
    """The same for each speaker of a dialogue."""
    source: list[str] = field(default_factory=list)
    """Paths to the recording, to be tried in turn; a relative one starts at the result."""
    source_fingerprint: str = ""
    speaker: str = ""
    doubt: float = 0.0
    """The scores of the automatic track's doubts, per second."""
    reviewed: bool = False
    """Whether a person saved the result in a review, changed or not."""
    written: dict[str, str] = field(default_factory=dict)
    """The digests of the `pitch` and `textgrid` files. Any other content is a person's work."""
    tiers: list[str] = field(default_factory=list)
    """The digests of the tiers that were copied from the user's own TextGrid."""
    replacing: list[str] = field(default_factory=list)
    """While new files take the place of automatic ones: the digests of those."""
    track_tiers: list[str] = field(default_factory=list)
    """The digests of the track's tiers as they were written, which a refresh may replace."""
    annotation: list[str] = field(default_factory=list)
    """As `source`, to a TextGrid that was found in another folder."""
    encoding: str = ""
    """The one that was named for the TextGrid."""


def read_record(path: Path) -> Record | None:
    """None if the record is lost or damaged, which leaves its result protected."""
    try:
        stored = json.loads(path.read_bytes())
        version = int(stored["format_version"]) if stored["format"] == FORMAT else 0
    except (OSError, ValueError, KeyError, TypeError):
        return None
    require(
        version <= FORMAT_VERSION,
        f"{path}: was written by a newer praatpitch (format {version}); please upgrade",
    )
    blank = asdict(Record())
    stored = {name: blank[name] for name in _LATER_FIELDS} | stored
    if not version or any(type(stored.get(name)) is not type(blank[name]) for name in blank):
        return None
    texts = [*stored["source"], *stored["written"].values(), *stored["tiers"], *stored["replacing"]]
    texts += stored["annotation"]
    if not all(isinstance(text, str) for text in texts):
        return None
    return Record(**{name: stored[name] for name in blank})


def write_record(path: Path, record: Record) -> None:
    write_bytes(path, encode_record(record))


def encode_record(record: Record) -> bytes:
    stored = {"format": FORMAT, "format_version": FORMAT_VERSION, **asdict(record)}
    return json.dumps(stored, indent=1).encode() + b"\n"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_digest(path: Path) -> str | None:
    """None only if there is no such file: one that cannot be read must not pass for missing."""
    try:
        return digest(retrying(path.read_bytes, path))
    except (FileNotFoundError, NotADirectoryError):
        # A link to a drive that is not mounted, or to content that is not fetched yet.
        require(not path.is_symlink(), f"{path}: is a link to a file that is not there")
        return None
    except OSError as error:
        raise PraatPitchError(f"{path}: cannot be read: {cause(error, path)}") from None


def fingerprint(sound: Path) -> str:
    """Tells one recording from another without reading gigabytes."""
    try:
        with retrying(lambda: sound.open("rb"), sound) as file:
            size = os.fstat(file.fileno()).st_size
            pieces = []
            for start in (0, size // 2, max(size - _SAMPLED_BYTES, 0)):
                file.seek(start)
                pieces.append(file.read(_SAMPLED_BYTES))
    except OSError as error:
        raise PraatPitchError(f"{sound}: cannot be read: {cause(error, sound)}") from None
    return f"{size}:{digest(b''.join(pieces))[:16]}"


def source_paths(sound: Path, folder: Path) -> list[str]:
    """Ways from a result's folder to its recording, so that one survives a move of either."""
    sound, folder = sound.parent.resolve() / sound.name, folder.resolve()
    if sound.parent == folder:
        return [sound.name]
    try:
        return [Path(os.path.relpath(sound, folder)).as_posix(), sound.as_posix()]
    except ValueError:  # Windows has no relative path between drives.
        return [sound.as_posix()]
