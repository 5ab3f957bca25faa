"""From the files and folders that a user names to recordings and their results."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

from praatpitch.audio.decoding import SOUND_SUFFIXES, is_sound_file
from praatpitch.errors import PraatPitchError, warn
from praatpitch.files.encodings import require_encoding
from praatpitch.files.names import name_key
from praatpitch.files.reading import AnnotationFile, PathLike
from praatpitch.jobs.report import Report
from praatpitch.praat.annotation import format_of, linked_recordings
from praatpitch.praat.objects import COLLECTION_SUFFIX, holds
from praatpitch.praat.pitch_tier import PITCH_TIER_SUFFIX
from praatpitch.results.folders import Folders, absolute, walk
from praatpitch.results.identity import source_paths
from praatpitch.results.locations import (
    PITCH_SUFFIX,
    UNTRACKED,
    VOICE_SUFFIXES,
    ResultFiles,
    channel_results,
    list_results,
    named_results,
)
from praatpitch.results.locations import results_of as results_at
from praatpitch.results.lookup import untracked_of_runs
from praatpitch.results.reader import Entry
from praatpitch.results.textgrids import find_annotations, warn_of_shared

__all__ = ["CorpusFile", "Entry", "absolute", "find_entries", "find_sources", "survey"]

_UNFINISHED = "is missing from the results, as its run stopped or failed; track it again"
_NO_TRACKS = "holds no tracks; track it first"
_Found: TypeAlias = tuple[ResultFiles, Path | None]
"""A result, and the PitchTier that is to be read in its place."""


@dataclass(frozen=True)
class CorpusFile:
    """A recording, and where its results go."""

    sound: Path
    annotation: AnnotationFile | None
    root: Path
    """The absolute path of the folder that holds all recordings of the run."""
    folder: Path
    name: str
    lost_annotation: str = ""
    """Where an earlier run found the TextGrid, if it has gone from there."""

    def annotation_paths(self) -> list[str]:
        """Ways from the results to the TextGrid, for their record; none for the sound's own."""
        own = self.annotation
        if own is None:
            return []
        is_beside = absolute(own.path).parent == absolute(self.sound).parent
        is_namesake = name_key(own.path.stem) in map(name_key, (self.sound.stem, self.sound.name))
        return [] if is_beside and is_namesake else source_paths(own.path, self.folder)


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
    for path in _with_linked_recordings(paths, folders, on_error):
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


def _with_linked_recordings(
    paths: Sequence[Path], folders: Folders, on_error: Callable[[str], None]
) -> Iterator[Path]:
    """An ELAN file that is named stands for its recordings; for a video only if it has no other."""
    for path in paths:
        if not (format_of(path).links and path.is_file()):
            yield path
            continue
        namesakes = folders[path.parent].sounds.get(name_key(path.stem), [])
        found = linked_recordings(path) or namesakes
        if not found:
            on_error(f"{path}: none of the recordings that it links to is there")
        yield from [sound for sound in found if sound.suffix.lower() in SOUND_SUFFIXES] or found


def _as_recorded(
    source: CorpusFile, folders: Folders, take_place: bool, encoding: str | None
) -> CorpusFile:
    """With the TextGrid's place and encoding from an earlier run, where this one names none."""
    folder, name = source.folder, source.name
    names = [name + suffixes[0] for suffixes in VOICE_SUFFIXES.values()]
    with suppress(PraatPitchError):  # It is refused, with the cause, when its turn comes.
        results = [ResultFiles.at(folder, each, folders) for each in names]
        for files in results + channel_results(folder, name, folders):
            if record := files.read_record():
                own = source.annotation
                if take_place and (record.annotation or own is None):
                    own = files.annotation_for(source.sound, folders, encoding)
                if own is None:
                    lost = record.annotation[-1] if take_place and record.annotation else ""
                    return replace(source, annotation=None, lost_annotation=lost)
                own = replace(own, encoding=encoding or record.encoding or None)
                return replace(source, annotation=own)
    return source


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
    if folders[folder].find(ResultFiles.at(folder, sound.name).record.name):
        return sound.name
    twins = folders[sound.parent].sounds.get(name_key(sound.stem), [])
    if all(name_key(twin.name) == name_key(sound.name) for twin in twins):
        return sound.stem
    for plain in (sound.stem, f"{sound.stem}.voice1"):
        try:
            record = ResultFiles.at(folder, plain, folders).read_record()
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


@dataclass
class Survey:
    """What there is at the paths that a user has named."""

    root: Path = Path()
    entries: list[Entry] = field(default_factory=list)
    untracked: list[Path] = field(default_factory=list)
    """Recordings in the named folders, or of a run into them, that have no result."""
    unfinished: set[Path] = field(default_factory=set)
    """Those that a run was to track."""
    problems: list[str] = field(default_factory=list)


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
    found = survey(paths, pitch_tiers=pitch_tiers, textgrids=textgrids, encoding=encoding)
    problems = found.problems
    for folder in filter(Path.is_dir, paths):
        # One line is enough for a folder in which nothing was tracked.
        files = (absolute(entry.file) for entry in found.entries)
        inside = {sound for sound in found.untracked if sound.is_relative_to(folder)}
        if inside and not any(file.is_relative_to(absolute(folder)) for file in files):
            problems.append(f"{folder}: {_NO_TRACKS}")
            found.untracked = [sound for sound in found.untracked if sound not in inside]
    named = set(paths)
    for sound in found.untracked:
        if name_untracked or sound in named:
            problems.append(f"{sound}: {_UNFINISHED if sound in found.unfinished else UNTRACKED}")
    Report(failures=problems).require_some(found.entries)
    for problem in problems:
        on_error(problem)
    return found.entries


def survey(
    paths: Sequence[Path],
    *,
    pitch_tiers: bool = False,
    textgrids: PathLike | None = None,
    encoding: str | None = None,
) -> Survey:
    require_encoding(encoding)
    folders, found, sounds, tops = Folders(), Survey(), list[Path](), []
    tracks: dict[Path, _Found] = {}
    for path in _with_linked_recordings(paths, folders, found.problems.append):
        here = _tracks_at(path, folders, found.problems.append, pitch_tiers)
        tracks.update((absolute(tier or files.pitch), (files, tier)) for files, tier in here)
        heard = [path] if not here and path.is_file() and is_sound_file(path) else []
        if path.is_dir():
            heard = sounds_under(path, folders, lambda _: None)
            of_runs = untracked_of_runs(path, folders)
            heard += of_runs
            found.unfinished.update(of_runs)
        if here or heard:
            tops.append(path if path.is_dir() else path.parent)
        else:
            found.problems.append(f"{path}: {_why_no_tracks(path)}")
        sounds += heard
    if not tops:
        return found
    found.root = common_root(tops)
    for _, (files, tier) in sorted(tracks.items()):
        try:
            entry = Entry.of(files, folders, encoding, find_annotation=textgrids is None)
        except PraatPitchError as error:
            found.problems.append(str(error))
        else:
            has_twin = bool(tier) and absolute(files.pitch) in tracks
            found.entries.append(
                replace(entry, root=found.root, pitch_tier=tier, has_twin=has_twin)
            )
    copies = {copy for entry in found.entries for copy, _ in entry.renamed_copies}
    found.entries = [entry for entry in found.entries if entry.file not in copies]
    found.untracked = _unclaimed(sounds, found.entries, folders)
    _warn_of_leftovers(found.entries, folders)
    if textgrids is not None and found.entries:
        _name_annotations(found, folders, textgrids, encoding)
    elif any(folder.linking_files for folder in folders.values()):
        _link_annotations(found, folders, encoding)
    warn_of_shared(entry.annotation for entry in found.entries)
    return found


def _unclaimed(sounds: Iterable[Path], entries: Sequence[Entry], folders: Folders) -> list[Path]:
    claimed = {_place(entry.sound) for entry in entries if entry.sound}
    spoken_for = {absolute(entry.result.pitch) for entry in entries if entry.sound}

    def has_result(sound: Path) -> bool:
        try:
            named = named_results(sound, sound.parent, folders)
        except PraatPitchError:
            return True
        return any(absolute(files.pitch) not in spoken_for for files in named)

    by_place = {_place(sound): sound for sound in sounds}
    return [s for place, s in by_place.items() if place not in claimed and not has_result(s)]


def _place(sound: Path) -> str:
    return os.path.join(os.path.realpath(sound.parent), sound.name)  # noqa: PTH118


def _warn_of_leftovers(entries: Sequence[Entry], folders: Folders) -> None:
    """Of logs that no result has taken, and of recordings that would be counted twice."""
    first: dict[tuple[Path, Path, str], Entry] = {}
    for entry in entries:
        if entry.sound and not entry.pitch_tier:
            key = entry.result.folder, entry.sound, entry.result.part_suffix
            if first.setdefault(key, entry) is not entry:
                warn(f"{entry.file}: is of the same recording as {first[key].file.name}")
    logs = {log for e in entries for log in (e.result.decisions, *(e.result.other_logs or ()))}
    for folder in {entry.result.folder for entry in entries if not entry.pitch_tier}:
        for name in folders[folder].strays:
            log = folders[folder].find(ResultFiles.at(folder, name).decisions.name)
            if log and log not in logs:
                warn(f"{log}: belongs to no result here; give it the name of its Pitch")


def _name_annotations(
    found: Survey, folders: Folders, textgrids: PathLike, encoding: str | None
) -> None:
    owners = [entry.sound or entry.result.pitch for entry in found.entries]
    # An untracked recording may be the one that a TextGrid was made for.
    elsewhere = find_annotations(
        [*owners, *found.untracked], folders, found.problems.append, textgrids, encoding
    )
    pairs = zip(found.entries, owners, strict=True)
    found.entries = [entry.naming(elsewhere[owner]) for entry, owner in pairs if owner in elsewhere]


def _link_annotations(found: Survey, folders: Folders, encoding: str | None) -> None:
    """An ELAN file in another folder may have come after the tracking."""
    sounds = [entry.sound for entry in found.entries if entry.sound and not entry.record.annotation]
    linked = find_annotations(sounds, folders, found.problems.append, None, encoding)
    found.entries = [
        replace(entry, annotation=entry.annotation or linked.get(entry.sound or Path()))
        for entry in found.entries
    ]


def _tracks_at(
    path: Path, folders: Folders, on_error: Callable[[str], None], pitch_tiers: bool
) -> list[_Found]:
    results, tiers = [], []
    if path.is_dir():
        results = list_results(path, folders, on_error)
        if pitch_tiers and not results:
            listed = (f.path / name for f in walk(path, lambda _: None) for name in f.names)
            tiers = [file for file in listed if file.suffix.lower() == PITCH_TIER_SUFFIX.lower()]
    elif _is_pitch_tier(path):
        tiers = [path] if pitch_tiers else []
    else:
        results = results_of(path, folders)
    named: list[_Found] = [
        (ResultFiles.at(tier.parent, tier.stem, folders), tier) for tier in tiers
    ]
    return named or [(files, None) for files in results]


def _why_no_tracks(path: Path) -> str:
    if path.is_dir():
        return _NO_TRACKS
    if _is_pitch_tier(path):
        return "is a PitchTier, which has no candidates to doubt or to correct; name a Pitch"
    return UNTRACKED if path.exists() else "no such file or folder"


def _is_pitch_tier(file: Path) -> bool:
    """Also under another extension, such as `.txt`."""
    suffix = file.suffix.lower()
    if suffix == PITCH_SUFFIX.lower() or is_sound_file(file) or not file.is_file():
        return False
    return suffix == PITCH_TIER_SUFFIX.lower() or (
        suffix != COLLECTION_SUFFIX.lower() and holds(file, "PitchTier")
    )


def results_of(file: Path, folders: Folders) -> list[ResultFiles]:
    """The result that a file is part of, or those beside a recording: one for each voice."""
    return results_at(file, folders) if file.exists() and not _is_pitch_tier(file) else []
