"""Where a recording's result lives, and whether a person has worked on it.

    NAME.Pitch           the track: automatic at first, and the one that people correct
    NAME.pitch.TextGrid  the same track as tiers, under a copy of the recording's own
    NAME.Pitch.auto      the automatic track, which is never edited; `*.Pitch` does not match it
    NAME.Pitch.json      the record
    NAME.Pitch.review    the decisions made in the review window

A file may be replaced only if the record holds the digest of its very bytes. So whatever else
happens (an edit in plain Praat, a foreign file, a lost record) errs towards keeping it, and
neither dates nor paths take part.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from praatpitch.errors import require
from praatpitch.files.names import name_key
from praatpitch.files.reading import AnnotationFile
from praatpitch.results.decisions import decisions_path, read_decisions
from praatpitch.results.folders import Folders, walk
from praatpitch.results.record import Record, file_digest, read_record
from praatpitch.results.textgrids import textgrid_beside

PITCH_SUFFIX = ".Pitch"
TEXTGRID_SUFFIX = ".pitch.TextGrid"
VOICE_SUFFIXES = {1: ("",), 2: (".voice1", ".voice2")}
"""What is added to NAME, by the number of voices that were tracked."""


class State(Enum):
    MISSING = "missing"
    """Never tracked, or stopped half-way."""
    AUTOMATIC = "automatic"
    CORRECTED = "corrected"
    """Reviewed, edited, or not known to be automatic. Never tracked again."""


@dataclass(frozen=True)
class Result:
    """The paths of one result's files, which need not exist."""

    pitch: Path
    textgrid: Path
    automatic: Path
    record: Path

    @classmethod
    def at(cls, folder: Path, name: str, folders: Folders | None = None) -> "Result":
        """Given listings, files that exist under another case or composition are recognised."""
        suffixes = (PITCH_SUFFIX, TEXTGRID_SUFFIX, ".Pitch.auto", ".Pitch.json")
        names = [name + suffix for suffix in suffixes]
        if folders is None:
            return cls(*(folder / name for name in names))
        return cls(*(folders[folder].find(name) or folder / name for name in names))

    @property
    def folder(self) -> Path:
        return self.pitch.parent

    @property
    def name(self) -> str:
        return self.pitch.name[: -len(PITCH_SUFFIX)]

    @property
    def decisions(self) -> Path:
        return decisions_path(self.pitch)

    def read_record(self) -> Record | None:
        return read_record(self.record)

    def tracked_channel(self) -> int | None:
        channel = (self.read_record() or Record()).settings.get("channel")
        return channel if isinstance(channel, int) else None

    def digests(self) -> dict[str, str]:
        """Of those of the two files that people edit, and that exist."""
        found = {"pitch": file_digest(self.pitch), "textgrid": file_digest(self.textgrid)}
        return {kind: digest for kind, digest in found.items() if digest}

    def changed_by_hand(self) -> set[str]:
        """Which of `pitch` and `textgrid` are not as the program left them."""
        return _unknown(self.digests(), self.read_record() or Record())

    def state(self) -> State:
        record, digests = self.read_record() or Record(), self.digests()
        reviewed = record.reviewed or read_decisions(self.decisions).standing
        if _unknown(digests, record) or (reviewed and digests):
            return State.CORRECTED
        return State.AUTOMATIC if "pitch" in digests and not record.replacing else State.MISSING

    def find_sound(self, folders: Folders | None = None) -> Path | None:
        """The recording: where the record says, or else of the same name beside the result."""
        folders = Folders() if folders is None else folders
        sources = [self.folder / source for source in (self.read_record() or Record()).source]
        for source in [*sources, self.folder / self.name]:
            found = folders[source.parent].find(source.name)
            if found and found in folders[source.parent].sounds.get(name_key(found.stem), []):
                return found
        # The recording may have been converted to another format since.
        stems = [(source.parent, source.stem) for source in sources]
        for folder, stem in [*stems, (self.folder, self.name)]:
            if sounds := folders[folder].sounds.get(name_key(stem)):
                return sounds[0]
        return None

    def find_annotation(
        self, folders: Folders | None = None, encoding: str | None = None
    ) -> AnnotationFile | None:
        """The user's own TextGrid: where `track` found it, by the recording, or by the result."""
        folders, record = Folders() if folders is None else folders, self.read_record() or Record()
        places = (self.folder / path for path in record.annotation)
        found = next((place for place in places if place.is_file()), None)
        if found is None and (sound := self.find_sound(folders)):
            found = textgrid_beside(sound, folders[sound.parent])
        found = found or textgrid_beside(self.pitch, folders[self.folder])
        return AnnotationFile(found, encoding or record.encoding or None) if found else None


def channel_suffix(channel: int) -> str:
    """What is added to NAME where a recording's channels are tracked apart."""
    return f".channel{channel}"


def channel_results(folder: Path, name: str, folders: Folders) -> list[Result]:
    """All that belong together, also those that a stopped run did not come to."""
    channels: set[int] = set()
    for path in folders[folder].channel_records.get(name_key(name), ()):
        listed = (read_record(path) or Record()).settings.get("channels")
        if isinstance(listed, list):
            channels.update(channel for channel in listed if isinstance(channel, int))
    return [Result.at(folder, name + channel_suffix(n), folders) for n in sorted(channels)]


def _unknown(digests: dict[str, str], record: Record) -> set[str]:
    known = {*record.written.values(), *record.replacing}
    return {kind for kind, digest in digests.items() if digest not in known}


def list_results(
    root: Path, folders: Folders | None = None, on_error: Callable[[str], None] | None = None
) -> list[Result]:
    """All results under a folder in order of path, with Pitch files that were made elsewhere."""
    require(root.is_dir(), f"{root}: no such folder")
    folders = Folders() if folders is None else folders
    results = []
    for folder in walk(root, on_error):
        folders[folder.path] = folder
        pitches = _names_ending(folder.names, PITCH_SUFFIX)
        keys = {name_key(name) for name in pitches}
        grids = [n for n in _names_ending(folder.names, TEXTGRID_SUFFIX) if name_key(n) not in keys]
        for name in sorted(pitches + grids):
            result = Result.at(folder.path, name, folders)
            if name in pitches or result.state() is State.CORRECTED:
                results.append(result)
    return results


def _names_ending(names: list[str], suffix: str) -> list[str]:
    return [name[: -len(suffix)] for name in names if name.lower().endswith(suffix.lower())]
