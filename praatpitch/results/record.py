"""The record kept with each result: how it was made, and which bytes the program wrote."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import write_bytes
from praatpitch.files.reading import AnnotationFile
from praatpitch.files.refusals import cause, retrying
from praatpitch.version import __version__

FORMAT = "praatpitch result"
FORMAT_VERSION = 2
_REQUIRED = ("program_version", "settings", "source", "reviewed", "written", "tiers", "replacing")
"""Records of earlier versions lack some of the others, which then have their defaults."""


@dataclass(frozen=True, kw_only=True)
class Record:
    format_version: int = FORMAT_VERSION
    """Of the file that was read. It is always written in the latest."""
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
    channels: list[int] = field(default_factory=list)
    """Those that were analysed, if the recording has several."""
    clock: str = ""
    """Whose times the track follows, where a container's differ from those of its samples."""
    speaker: str = ""
    doubt: float = 0.0
    """The scores of the automatic track's doubts, per second."""
    reviewed: bool = False
    """Whether a person saved the whole result as reviewed, changed or not."""
    corrected: bool = False
    """Whether the files that were `written` hold a person's work."""
    step: str = ""
    """The step of the log that they were written at."""
    written: dict[str, str] = field(default_factory=dict)
    """The digests of the `pitch` and `textgrid` files. Any other content is a person's work."""
    tiers: list[str] = field(default_factory=list)
    """The digests of the tiers that the user's own TextGrid has had."""
    replacing: list[str] = field(default_factory=list)
    """While new files take the place of automatic ones: the digests of those."""
    track_tiers: list[str] = field(default_factory=list)
    """The digests of a corrected track's tiers as they were written."""
    annotation: list[str] = field(default_factory=list)
    """As `source`, to a TextGrid that was found in another folder."""
    annotation_digest: str = ""
    """Of that TextGrid when it was last copied, by which it is found again."""
    encoding: str = ""
    """The one that was named for the TextGrid."""
    cut_to: str = ""
    """The digest of the intervals outside which the track was left unvoiced."""
    creak: list[list[Any]] | None = None
    """The start, end and label of the creak that was found; None if that is not known."""
    targets: dict[str, Any] = field(default_factory=dict)
    """If they were asked for: their `tolerance`, and the `digest` of the tier as it was found."""

    @property
    def channel(self) -> int | None:
        """The one that was tracked, if one was chosen."""
        channel = self.settings.get("channel")
        return channel if isinstance(channel, int) else None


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
    if not version or any(name not in stored for name in _REQUIRED):
        return None
    record = Record(**{name: stored[name] for name in vars(Record()) if name in stored})
    return record if _is_whole(record) else None


def _is_whole(record: Record) -> bool:
    blank = Record(creak=None if record.creak is None else [])
    if any(type(value) is not type(vars(blank)[name]) for name, value in vars(record).items()):
        return False
    texts = [*record.source, *record.written.values(), *record.tiers, *record.replacing]
    return all(isinstance(text, str) for text in (*texts, *record.annotation)) and all(
        isinstance(row, list) and list(map(type, row)) == [float, float, str]
        for row in record.creak or ()
    )


def write_record(path: Path, record: Record) -> None:
    write_bytes(path, encode_record(record))


def encode_record(record: Record) -> bytes:
    stored = {"format": FORMAT, **vars(record), "format_version": FORMAT_VERSION}
    lines = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in stored.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read_if_there(path: Path) -> bytes | None:
    """None only if there is no such file: one that cannot be read must not pass for missing."""
    try:
        return retrying(path.read_bytes, path)
    except (FileNotFoundError, NotADirectoryError):
        # A link to a drive that is not mounted, or to content that is not fetched yet.
        require(not path.is_symlink(), f"{path}: is a link to a file that is not there")
        return None
    except OSError as error:
        raise PraatPitchError(f"{path}: cannot be read: {cause(error, path)}") from None


def file_digest(path: Path) -> str | None:
    """None if there is no such file. That of a text does not depend on its line ends."""
    content = read_if_there(path)
    return None if content is None else content_digest(content)


def annotation_digest(annotation: AnnotationFile | None) -> str:
    return (file_digest(annotation.path) or "") if annotation else ""


def content_digest(content: bytes) -> str:
    is_text = not content.startswith(b"ooBinaryFile")
    return digest(content.replace(b"\r\n", b"\n") if is_text else content)
