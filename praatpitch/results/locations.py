"""Where a result's files are, which recording they belong to, and whether a person worked on them.

    NAME.Pitch           the track: automatic at first, and the one that people correct
    NAME.pitch.TextGrid  the same track as tiers, under a copy of the recording's own
    NAME.Pitch.auto      the automatic track, which is never edited; `*.Pitch` does not match it
    NAME.Pitch.json      the record
    NAME.Pitch.review    the log of what people have done to the track

A file is tracked over only if the record holds the digest of its very content. So whatever else
happens (an edit in plain Praat, a foreign file, a lost record) errs towards keeping it.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import Enum
from itertools import chain
from pathlib import Path

from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import back_up, write_bytes
from praatpitch.files.names import name_key
from praatpitch.files.reading import AnnotationFile
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.pitch import encode_track, read_track, track_key
from praatpitch.praat.track_tiers import user_tiers
from praatpitch.results.folders import Folder, Folders, walk
from praatpitch.results.log import Log
from praatpitch.results.record import Record, file_digest, read_if_there, read_record
from praatpitch.results.textgrids import recorded_textgrid

PITCH_SUFFIX = ".Pitch"
TEXTGRID_SUFFIX = ".pitch.TextGrid"
_AUTOMATIC_SUFFIX, _RECORD_SUFFIX, _LOG_SUFFIX = ".Pitch.auto", ".Pitch.json", ".Pitch.review"
_SUFFIXES = (PITCH_SUFFIX, TEXTGRID_SUFFIX, _AUTOMATIC_SUFFIX, _RECORD_SUFFIX, _LOG_SUFFIX)
VOICE_SUFFIXES = {1: ("",), 2: (".voice1", ".voice2")}
"""What is added to NAME, by the number of voices that were tracked."""
UNTRACKED = "has no track beside it; track it first, or name the folder that holds the results"

_PART = re.compile(r"(?is)(.+?)(\.voice[12]|\.channel(\d+))?")
_REPLACED_BY_PRAAT = re.compile(r"""[ ,.:;\\/()\[\]{}~`'<>*&^%#@!?$"|]""")


class State(Enum):
    MISSING = "missing"
    """Never tracked, or stopped half-way."""
    AUTOMATIC = "automatic"
    CORRECTED = "corrected"
    """Reviewed, edited, or not known to be automatic. Never tracked again."""


@dataclass(frozen=True)
class ResultFiles:
    """The paths of one result's files, which need not exist."""

    pitch: Path
    textgrid: Path
    automatic: Path
    record: Path
    decisions: Path
    other_logs: tuple[Path, ...] | None = field(default=None, compare=False)
    """Other people's versions of the log; None if the folder has not been searched for them."""

    @classmethod
    def at(cls, folder: Path, name: str, folders: Folders | None = None) -> "ResultFiles":
        """Given listings, files that exist under another case or composition are recognised."""
        listing = Folder(folder, []) if folders is None else folders[folder]
        pitch, grid, automatic, record, log = (
            listing.find(name + suffix) or folder / (name + suffix) for suffix in _SUFFIXES
        )
        others = None if folders is None else listing.other_logs(name)
        return cls(pitch, grid, automatic, record, log, others)

    @property
    def paths(self) -> tuple[Path, ...]:
        return self.pitch, self.textgrid, self.automatic, self.record, self.decisions

    @property
    def folder(self) -> Path:
        return self.pitch.parent

    @property
    def name(self) -> str:
        return self.pitch.name[: -len(PITCH_SUFFIX)]

    @property
    def part_suffix(self) -> str:
        """Such as `.channel2`, if the result is one of several of its recording."""
        return (found[2] or "") if (found := _PART.fullmatch(self.name)) else ""

    # What the files hold

    def read_record(self) -> Record | None:
        return read_record(self.record)

    def read_log(self) -> Log:
        others = self.other_logs
        return Log.read(
            self.decisions, Folder(self.folder).other_logs(self.name) if others is None else others
        )

    def tracked_channel(self) -> int | None:
        """Without a record the name tells, unless that is the recording's own."""
        if record := self.read_record():
            return record.channel
        found = _PART.fullmatch(self.name)
        if not (found and found[3]) or name_key(self.name) in Folder(self.folder).sounds:
            return None
        return int(found[3])

    def digests(self) -> dict[str, str]:
        """Of those of the two files that people edit, and that exist."""
        found = {"pitch": file_digest(self.pitch), "textgrid": file_digest(self.textgrid)}
        return {kind: digest for kind, digest in found.items() if digest}

    def changed_by_hand(
        self, digests: dict[str, str] | None = None, record: Record | None = None
    ) -> set[str]:
        """Which of `pitch` and `textgrid` are not as the program left them."""
        record = record or self.read_record() or Record()
        known = {*record.written.values(), *record.replacing}
        digests = self.digests() if digests is None else digests
        return {kind for kind, digest in digests.items() if digest not in known}

    def state(self) -> State:
        record, digests = self.read_record() or Record(), self.digests()
        if self.changed_by_hand(digests, record) or (
            digests and (record.reviewed or record.corrected)
        ):
            return State.CORRECTED
        if self.read_log().has_work and (digests or self.automatic.exists()):
            return State.CORRECTED
        return State.AUTOMATIC if "pitch" in digests and not record.replacing else State.MISSING

    def stamp(self, *, own_log: bool = True) -> tuple[tuple[int, int] | None, ...]:
        """Quick to get, and changes when one of the files does."""
        paths = [path for path in self.paths if own_log or path != self.decisions]
        return tuple(map(_stamp, [*paths, *(self.other_logs or ())]))

    def store_automatic(self, track: Track) -> None:
        """For a result that lacks the track that its corrections start from."""
        content, old = b"".join(encode_track(track)), read_if_there(self.automatic)
        if old != content:
            if old:
                back_up(self.automatic)
            write_bytes(self.automatic, content)

    # Finding what belongs to them

    def with_strays(self, folders: Folders) -> "ResultFiles":
        """With the files that were left behind when only the others were renamed."""
        listing = folders[self.folder]
        files, logs = self, [*(self.other_logs or ()), *listing.other_logs(self.name)]
        for old in (ResultFiles.at(self.folder, name, folders) for name in listing.strays):
            if self._was_once(old, folders):
                pairs = zip(files.paths[1:4], old.paths[1:4], strict=True)
                grid, automatic, record = (
                    b if b.exists() and not a.exists() else a for a, b in pairs
                )
                files = replace(files, textgrid=grid, automatic=automatic, record=record)
                logs += filter(Path.exists, [old.decisions])
        return replace(files, other_logs=tuple(dict.fromkeys(logs)))

    def _was_once(self, old: "ResultFiles", folders: Folders) -> bool:
        """A record tells that by its recording, and a log alone by the track that it names."""
        listing = folders[self.folder]
        with suppress(PraatPitchError):
            if not listing.find(old.record.name):
                keys = {step.track for step in Log.read(old.decisions).steps.values()}
                return track_key(read_track(self.automatic)) in keys
            if not listing.find(self.record.name) and old.part_suffix == self.part_suffix:
                sound, record = self.find_sound(folders), old.read_record() or Record()
                return bool(sound and folders.holds(sound, record.source_fingerprint))
        return False

    def copies(self, folders: Folders) -> list[tuple[Path, Path]]:
        """Other versions of the Pitch and the TextGrid, each with its original.

        Praat offers to save `a.pitch.TextGrid` as `a_pitch.TextGrid`, and `take 1.Pitch` as
        `take_1.Pitch`. Programs that synchronise folders name one of two versions as a conflict.
        """
        listing, found = folders[self.folder], []
        for original in (self.pitch, self.textgrid):
            proposed = _REPLACED_BY_PRAAT.sub("_", original.stem) + original.suffix
            for copy in filter(None, [listing.find(proposed), *listing.conflicts(original.name)]):
                has_owner = name_key(copy.stem) in listing.sounds
                if copy == original or has_owner or listing.find(copy.stem + _RECORD_SUFFIX):
                    continue
                if original.exists() and _is_copy(copy, original):
                    found.append((copy, original))
        return found

    def find_sound(self, folders: Folders | None = None) -> Path | None:
        """The file with the content that was tracked; or else the one with its name."""
        folders, record = Folders() if folders is None else folders, self.read_record() or Record()
        sources = [self.folder / source for source in record.source]
        named, recorded = self._named_sounds(sources, folders), record.source_fingerprint
        if not recorded:
            return next(iter(named), None)
        places = list(dict.fromkeys([*(source.parent for source in sources), self.folder]))
        own = (s for s in named if self.has_name_of(s) and folders.holds(s, recorded))
        others = chain(
            (sound for sound in named if folders.holds(sound, recorded)),
            (sound for place in places for sound in folders.with_content(place, recorded)),
        )
        free = (sound for sound in others if not self._is_taken(sound, recorded, folders))
        if same := next(chain(own, free), None):
            return same
        if named:
            return named[0]
        moved = (path for source in sources for path in folders.moved(source))
        return next((path for path in moved if folders.holds(path, recorded)), None)

    def _named_sounds(self, sources: list[Path], folders: Folders) -> list[Path]:
        """By the result's name, then by the recorded one. The format may have been converted."""
        names = dict.fromkeys([self.name, self.name.removesuffix(self.part_suffix)])
        places = [*(source.parent for source in sources), self.folder]
        wanted = [(place, name) for place in places for name in names]
        wanted += [(source.parent, source.stem) for source in sources]
        found = [sound for place, name in wanted for sound in folders[place].sounds_named(name)]
        suffixes = {source.suffix.lower() for source in sources}
        first = [sound for sound in found[:2] if sound.suffix.lower() in suffixes]
        return list(dict.fromkeys([*(s for s in first if s.stem == found[0].stem), *found]))

    def _is_taken(self, sound: Path, recorded: str, folders: Folders) -> bool:
        """A copy of a recording that has a result of its own is not that recording."""
        names = (name + self.part_suffix for name in (sound.name, sound.stem))
        others = (ResultFiles.at(self.folder, name, folders) for name in names)
        return any(
            other.record != self.record and folders.holds(sound, other.recorded_fingerprint())
            for other in others
        )

    def recorded_fingerprint(self) -> str:
        """That of the recording; nothing for a record that has lost its Pitch."""
        return (self.read_record() or Record()).source_fingerprint if self.pitch.exists() else ""

    def has_name_of(self, sound: Path) -> bool:
        names = {name_key(self.name), name_key(self.name.removesuffix(self.part_suffix))}
        return bool(names & _keys(sound))

    def find_annotation(
        self, folders: Folders | None = None, encoding: str | None = None
    ) -> AnnotationFile | None:
        folders = Folders() if folders is None else folders
        return self.annotation_for(self.find_sound(folders), folders, encoding)

    def annotation_for(
        self, sound: Path | None, folders: Folders, encoding: str | None = None
    ) -> AnnotationFile | None:
        """The user's own TextGrid: where `track` found it, by the recording, or by the result."""
        record = self.read_record() or Record()
        return recorded_textgrid(record, self.pitch, sound, folders, encoding)


def _keys(sound: Path) -> set[str]:
    return {name_key(sound.name), name_key(sound.stem)}


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _is_copy(copy: Path, original: Path) -> bool:
    if original.suffix.lower() == PITCH_SUFFIX.lower():
        return read_track(copy).axis.has_frames_of(read_track(original).axis)
    grid = read_grid(copy)
    return len(user_tiers(grid)) < len(grid.tiers)


def channel_suffix(channel: int) -> str:
    """What is added to NAME where a recording's channels are tracked apart."""
    return f".channel{channel}"


def channel_results(folder: Path, name: str, folders: Folders) -> list[ResultFiles]:
    """All that belong together, also those that a stopped run did not come to."""
    channels: set[int] = set()
    for path in folders[folder].channel_records.get(name_key(name), ()):
        listed = (read_record(path) or Record()).settings.get("channels")
        if isinstance(listed, list):
            channels.update(channel for channel in listed if isinstance(channel, int))
    return [ResultFiles.at(folder, name + channel_suffix(n), folders) for n in sorted(channels)]


def results_in(listing: Folder, folders: Folders) -> list[ResultFiles]:
    """With Pitch files that were made elsewhere, and results whose Pitch is lost."""
    names: dict[str, str] = {}
    for suffix in (PITCH_SUFFIX, TEXTGRID_SUFFIX, _LOG_SUFFIX):
        for name in listing.names_ending(suffix):
            names.setdefault(name_key(name), name)
    found = [ResultFiles.at(listing.path, name, folders) for name in sorted(names.values())]
    whole = [files for files in found if listing.find(files.pitch.name)]
    taken = (
        {path for files in whole for path in _all_paths(files.with_strays(folders))}
        if listing.strays
        else set()
    )

    def is_left(files: ResultFiles) -> bool:
        if {files.textgrid, files.decisions} & taken:
            return False
        try:
            return files.state() is State.CORRECTED
        except PraatPitchError:
            return True  # It is refused, with the cause, when it is read.

    return [files for files in found if listing.find(files.pitch.name) or is_left(files)]


def _all_paths(files: ResultFiles) -> tuple[Path, ...]:
    return *files.paths, *(files.other_logs or ())


def list_results(
    root: Path, folders: Folders | None = None, on_error: Callable[[str], None] | None = None
) -> list[ResultFiles]:
    """All results under a folder, in order of path."""
    require(root.is_dir(), f"{root}: no such folder")
    folders = Folders() if folders is None else folders
    results = []
    for listing in walk(root, on_error):
        folders[listing.path] = listing
        results += results_in(listing, folders)
    return results


def results_of(file: Path, folders: Folders) -> list[ResultFiles]:
    """The result that a file is part of, or those beside a recording: one for each voice."""
    for suffix in (PITCH_SUFFIX, TEXTGRID_SUFFIX):
        if file.name.lower().endswith(suffix.lower()):
            return [ResultFiles.at(file.parent, file.name[: -len(suffix)], folders)]
    return results_for(file, file.parent, folders)


def results_for(sound: Path, folder: Path, folders: Folders) -> list[ResultFiles]:
    """A recording's results in this folder, also if it has been renamed since."""
    named = named_results(sound, folder, folders)
    if named and all(is_same_file(files.find_sound(folders) or sound, sound) for files in named):
        return named
    return [
        files
        for files in results_in(folders[folder], folders)
        if _has_size_of(files, sound) and is_same_file(files.find_sound(folders), sound)
    ]


def named_results(sound: Path, folder: Path, folders: Folders) -> list[ResultFiles]:
    for name in (sound.name, sound.stem):
        kinds = [
            [ResultFiles.at(folder, name + suffix, folders) for suffix in suffixes]
            for suffixes in VOICE_SUFFIXES.values()
        ]
        for results in (*kinds, channel_results(folder, name, folders)):
            if found := [f for f in results if f.pitch.exists() or f.state() is State.CORRECTED]:
                return found
    return []


def _has_size_of(files: ResultFiles, sound: Path) -> bool:
    with suppress(PraatPitchError):
        recorded, stamp = (files.read_record() or Record()).source_fingerprint, _stamp(sound)
        return bool(stamp and recorded.startswith(f"{stamp[0]}:"))
    return False


def is_same_file(one: Path | None, other: Path) -> bool:
    """By their places. Two links to one content, as in git-annex, are two recordings."""
    if one is None or name_key(one.name) != name_key(other.name):
        return False
    return one.parent == other.parent or one.parent.resolve() == other.parent.resolve()
