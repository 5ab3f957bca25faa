"""From the files and folders that a user names to recordings and their results."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from praatpitch.audio.decoding import is_sound_file
from praatpitch.errors import PraatPitchError, require
from praatpitch.files.encodings import require_encoding
from praatpitch.files.names import composed, name_key
from praatpitch.files.reading import AnnotationFile, PathLike
from praatpitch.jobs.report import Report
from praatpitch.praat.objects import COLLECTION_SUFFIX, holds
from praatpitch.praat.pitch_tier import PITCH_TIER_SUFFIX, read_pitch_tier
from praatpitch.results.folders import Folders, absolute, walk
from praatpitch.results.locations import (
    PITCH_SUFFIX,
    TEXTGRID_SUFFIX,
    VOICE_SUFFIXES,
    Result,
    State,
    channel_results,
    list_results,
)
from praatpitch.results.reader import (
    CorrectedTrack,
    find_renamed_copies,
    read_corrected,
    require_no_edits,
)
from praatpitch.results.record import fingerprint, source_paths
from praatpitch.results.textgrids import find_annotations

# From the files and folders that a user names to recordings, each with a name for its result.


@dataclass(frozen=True)
class CorpusFile:
    """A recording, and where its results go."""

    sound: Path
    annotation: AnnotationFile | None
    root: Path
    """The absolute path of the folder that holds all recordings of the run."""
    folder: Path
    name: str

    def annotation_paths(self) -> list[str]:
        """Ways from the results to the TextGrid, for their record; none if it lies by the sound."""
        own = self.annotation
        if own is None or absolute(own.path).parent == absolute(self.sound).parent:
            return []
        return source_paths(own.path, self.folder)


def find_sources(
    paths: Sequence[Path],
    output: Path | None,
    folders: Folders,
    on_error: Callable[[str], None],
    *,
    textgrids: PathLike | None = None,
    encoding: str | None = None,
) -> list[CorpusFile]:
    """Under `output`, results repeat the folders that the recordings are in."""
    sounds: dict[Path, Path] = {}
    tops = []
    for path in paths:
        if path.is_dir():
            found = sounds_under(path, folders, on_error)
            if not found:
                on_error(f"{path}: holds no sound files")
        elif path.exists():
            found = [path]
        else:
            found = []
            on_error(f"{path}: no such file or folder")
        sounds.update((absolute(sound), sound) for sound in found)
        if found:
            tops.append(path if path.is_dir() else path.parent)
    if not sounds:
        return []
    root, sources = common_root(tops), []
    annotations = find_annotations(sounds.values(), folders, on_error, textgrids, encoding)
    for sound, annotation in annotations.items():
        inner = absolute(sound).parent.relative_to(root)
        folder = sound.parent if output is None else output / inner
        source = CorpusFile(sound, annotation, root, folder, _name(sound, folder, folders))
        sources.append(_as_recorded(source, folders, textgrids is None, encoding))
    return _without_clashes(sources, on_error)


def _as_recorded(
    source: CorpusFile, folders: Folders, take_place: bool, encoding: str | None
) -> CorpusFile:
    """With the TextGrid's place and encoding from an earlier run, where this one names none."""
    folder, name, record = source.folder, source.name, None
    names = [name + suffixes[0] for suffixes in VOICE_SUFFIXES.values()]
    with suppress(PraatPitchError):  # It is refused, with the cause, when its turn comes.
        results = [Result.at(folder, each, folders) for each in names]
        records = (each.read_record() for each in results + channel_results(folder, name, folders))
        record = next(filter(None, records), None)
    if record is None:
        return source
    places = (folder / path for path in record.annotation if take_place)
    own = source.annotation.path if source.annotation else None
    found = next((place for place in places if place.is_file()), own)
    if found is None:
        return source
    return replace(source, annotation=AnnotationFile(found, encoding or record.encoding or None))


def common_root(folders: Sequence[Path]) -> Path:
    try:
        return Path(os.path.commonpath([absolute(folder) for folder in folders]))
    except ValueError:
        raise PraatPitchError("the files are on several drives; take each drive apart") from None


def sounds_under(root: Path, folders: Folders, on_error: Callable[[str], None]) -> list[Path]:
    sounds = []
    for folder in walk(root, on_error):
        folders[folder.path] = folder
        sounds += sorted(sound for twins in folder.sounds.values() for sound in twins)
    return sounds


def _name(sound: Path, folder: Path, folders: Folders) -> str:
    """`a`, or `a.wav` if there is also an `a.flac`; but a result keeps the name that it has."""
    if folders[folder].find(Result.at(folder, sound.name).record.name):
        return sound.name
    twins = folders[sound.parent].sounds.get(name_key(sound.stem), [])
    if all(name_key(twin.name) == name_key(sound.name) for twin in twins):
        return sound.stem
    for plain in (sound.stem, f"{sound.stem}.voice1"):
        try:
            record = Result.at(folder, plain, folders).read_record()
        except PraatPitchError:
            return sound.stem  # It is refused, with the cause, when its turn comes.
        if (
            record
            and record.source
            and name_key(Path(record.source[0]).name) == name_key(sound.name)
        ):
            return sound.stem
    return sound.name


def _without_clashes(
    sources: list[CorpusFile], on_error: Callable[[str], None]
) -> list[CorpusFile]:
    """`A.wav` and `a.wav` would share a result as soon as the folder reached Windows or macOS."""
    taken: dict[tuple[Path, str], CorpusFile] = {}
    for source in sources:
        first = taken.setdefault((absolute(source.folder), name_key(source.name)), source)
        if first is not source:
            on_error(f"{source.sound}: would share its result with {first.sound.name}; rename one")
    return list(taken.values())


# From the files and folders that a user names to the results that are there, each with a name.

_Found: TypeAlias = tuple[Result, Path | None]
"""A result, and the PitchTier that is to be read in its place."""
_UNTRACKED = "has no track beside it; track it first, or name the folder that holds the results"


@dataclass(frozen=True)
class Entry:
    result: Result
    root: Path
    """The absolute path of the folder that holds all results that were asked for."""
    sound: Path | None
    annotation: AnnotationFile | None
    renamed_copies: list[tuple[Path, Path]]
    """See `find_renamed_copies`."""
    pitch_tier: Path | None = None
    """The track, where a PitchTier was named. The result then need not exist."""
    has_twin: bool = False
    """Whether the Pitch of the PitchTier's name was asked for as well."""

    @property
    def file(self) -> Path:
        return self.pitch_tier or self.result.pitch

    @property
    def name(self) -> str:
        """The path from the root, without an extension: `anna/story`."""
        folder = absolute(self.result.folder).relative_to(self.root)
        return composed(
            (folder / (self.file.name if self.has_twin else self.result.name)).as_posix()
        )

    @property
    def channel(self) -> int | None:
        return self.result.tracked_channel()

    def require_sound(self) -> Path:
        if self.sound is None:
            raise PraatPitchError(f"{self.file}: its recording cannot be found; put it beside it")
        return self.sound

    def read(self) -> CorrectedTrack:
        if self.pitch_tier:
            return CorrectedTrack(read_pitch_tier(self.pitch_tier), None)
        half_done = self.result.state() is State.MISSING
        require(not half_done, f"{self.file}: its tracking was interrupted; track it again")
        require_no_edits(self.renamed_copies)
        return read_corrected(self.result)

    def is_outdated(self) -> bool:
        """Whether the recording is no longer the one that was tracked."""
        record = self.result.read_record()
        if not (self.sound and record and record.source_fingerprint):
            return False
        return record.source_fingerprint != fingerprint(self.sound)


def find_entries(
    paths: Sequence[Path],
    on_error: Callable[[str], None],
    *,
    name_untracked: bool = True,
    pitch_tiers: bool = False,
    textgrids: PathLike | None = None,
    encoding: str | None = None,
) -> list[Entry]:
    """In order of path. A path is a folder, a result's file, or a recording beside its result.

    With `pitch_tiers` it may also be a PitchTier, or a folder whose only tracks are PitchTiers.
    """
    require_encoding(encoding)
    folders, problems = Folders(), list[str]()
    files: dict[Path, _Found] = {}
    tops, sounds = [], []
    for path in paths:
        found = _tracks_at(path, folders, problems.append, pitch_tiers)
        files.update((absolute(tier or result.pitch), (result, tier)) for result, tier in found)
        if found:
            tops.append(path if path.is_dir() else path.parent)
            if name_untracked and path.is_dir():
                sounds += sounds_under(path, folders, lambda _: None)
    Report(failures=problems).require_some(files)
    root, entries = common_root(tops), []
    for _, (result, tier) in sorted(files.items()):
        try:
            own = result.find_annotation(folders, encoding) if textgrids is None else None
            copies = [] if tier else find_renamed_copies(result, folders)
            has_twin = bool(tier) and absolute(result.pitch) in files
            sound = result.find_sound(folders)
            entries.append(Entry(result, root, sound, own, copies, tier, has_twin))
        except PraatPitchError as error:
            problems.append(str(error))
    claimed = {entry.sound and os.path.realpath(entry.sound) for entry in entries}
    untracked = [
        sound
        for sound in sounds
        if os.path.realpath(sound) not in claimed and not results_of(sound, folders)
    ]
    problems += [f"{sound}: {_UNTRACKED}" for sound in untracked]
    renamed = {copy for entry in entries for copy, _ in entry.renamed_copies}
    entries = [entry for entry in entries if entry.file not in renamed]
    if textgrids is not None:
        owners = [entry.sound or entry.result.pitch for entry in entries]
        # An untracked recording may be the one that a TextGrid was made for.
        elsewhere = find_annotations(
            [*owners, *untracked], folders, problems.append, textgrids, encoding
        )
        entries = [
            replace(entry, annotation=_in_recorded_encoding(elsewhere[owner], entry.result))
            for entry, owner in zip(entries, owners, strict=True)
            if owner in elsewhere
        ]
        Report(failures=problems).require_some(entries)
    for problem in problems:
        on_error(problem)
    return entries


def _in_recorded_encoding(file: AnnotationFile | None, result: Result) -> AnnotationFile | None:
    record = result.read_record() if file and not file.encoding else None
    return AnnotationFile(file.path, record.encoding or None) if file and record else file


def _tracks_at(
    path: Path, folders: Folders, on_error: Callable[[str], None], pitch_tiers: bool
) -> list[_Found]:
    tiers = []
    if path.is_dir():
        results = list_results(path, folders, on_error)
        if pitch_tiers and not results:
            listed = (f.path / name for f in walk(path, lambda _: None) for name in f.names)
            tiers = [file for file in listed if file.suffix.lower() == PITCH_TIER_SUFFIX.lower()]
        cause = "holds no tracks; track it first"
    elif _is_pitch_tier(path):
        results, tiers = [], [path] if pitch_tiers else []
        cause = "is a PitchTier, which has no candidates to doubt or to correct; name a Pitch"
    else:
        results = results_of(path, folders)
        cause = _UNTRACKED if path.exists() else "no such file or folder"
    if not (results or tiers):
        on_error(f"{path}: {cause}")
    named: list[_Found] = [(Result.at(tier.parent, tier.stem, folders), tier) for tier in tiers]
    return named or [(result, None) for result in results]


def _is_pitch_tier(file: Path) -> bool:
    """Also under another extension, such as `.txt`."""
    suffix = file.suffix.lower()
    if suffix == PITCH_SUFFIX.lower() or is_sound_file(file) or not file.is_file():
        return False
    return suffix == PITCH_TIER_SUFFIX.lower() or (
        suffix != COLLECTION_SUFFIX.lower() and holds(file, "PitchTier")
    )


def results_of(file: Path, folders: Folders) -> list[Result]:
    """The result that a file is part of, or those beside a recording: one for each voice."""
    if not file.exists() or _is_pitch_tier(file):
        return []
    for suffix in (PITCH_SUFFIX, TEXTGRID_SUFFIX):
        if file.name.lower().endswith(suffix.lower()):
            return [Result.at(file.parent, file.name[: -len(suffix)], folders)]
    for name in (file.name, file.stem):
        for suffixes in VOICE_SUFFIXES.values():
            results = [Result.at(file.parent, name + suffix, folders) for suffix in suffixes]
            if found := [result for result in results if result.pitch.exists()]:
                return found
        if found := [r for r in channel_results(file.parent, name, folders) if r.pitch.exists()]:
            return found
    return []
