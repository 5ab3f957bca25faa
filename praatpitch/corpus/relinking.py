"""Bringing results and their recordings together again, after either was renamed or moved."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from praatpitch.corpus.recordings import CorpusFile
from praatpitch.errors import PraatPitchError, require
from praatpitch.files.names import name_key
from praatpitch.jobs.report import Report
from praatpitch.results.folders import Folders, absolute
from praatpitch.results.identity import source_paths
from praatpitch.results.locations import ResultFiles, State, is_same_file, list_results, results_in
from praatpitch.results.reader import Entry
from praatpitch.results.record import Record, write_record
from praatpitch.results.writer import remove_automatic, rename_result, save_copy

_ASIDE = ".renaming"
"""Added to a result's name for a moment, where two recordings have swapped theirs."""


def follow_recordings(
    sources: Sequence[CorpusFile], roots: Sequence[Path], folders: Folders, report: Report
) -> bool:
    """Give each result under the roots the name and folder of its recording. False if all had."""
    moves = dict(_moves(sources, roots, folders))
    names, moved = {target: files.pitch for files, target in moves.items()}, bool(moves)
    while moves:
        leaving = {_key(files.pitch) for files in moves}
        free = (f for f, to in moves.items() if _key(to.pitch) not in leaving - {_key(f.pitch)})
        files = next(free, None)
        if files is None:
            files = next(iter(moves))
            aside = ResultFiles.at(files.folder, files.name + _ASIDE)
            rename_result(files, aside)
            moves[aside] = moves.pop(files)
            continue
        target = moves.pop(files)
        with report.catching():
            if target.pitch != files.pitch:
                remove_automatic(target)
            rename_result(files, target)
            report.summaries.append(f"{names[target]}: is now {target.pitch}, as its recording")
    return moved


def _key(path: Path) -> str:
    return name_key(str(absolute(path)))


def _moves(
    sources: Sequence[CorpusFile], roots: Sequence[Path], folders: Folders
) -> Iterator[tuple[ResultFiles, ResultFiles]]:
    by_size: dict[str, list[CorpusFile]] = {}
    for source in sources:
        with suppress(OSError):
            by_size.setdefault(str(source.sound.stat().st_size), []).append(source)
    claimed: set[ResultFiles] = set()
    for listed in _results_under(roots, sources, folders):
        with suppress(PraatPitchError):  # It is refused, with the cause, when its turn comes.
            files = listed.with_strays(folders)
            record = files.read_record() or Record()
            recorded = record.source_fingerprint
            is_whole = files == listed and files.other_logs == listed.other_logs
            sound, alike = files.find_sound(folders), by_size.get(recorded.partition(":")[0], [])
            if sound and folders.holds(sound, recorded):
                if not is_whole:
                    yield files, listed
                    continue
                is_near = any(is_same_file(files.folder / path, sound) for path in record.source)
                is_beside = sound.parent == files.folder and files.has_name_of(sound)
                if is_near or is_beside:
                    # It stays in its folder, which may be the output of another run.
                    here = (each for each in alike if _key(each.folder) == _key(files.folder))
                    alike = [each for each in here if is_same_file(sound, each.sound)]
            is_part = "channels" in record.settings or record.settings.get("voices", 1) != 1
            suffix = files.part_suffix if is_part else ""
            for source in sorted(alike, key=lambda each: not is_same_file(sound, each.sound)):
                target = ResultFiles.at(source.folder, source.name + suffix, folders)
                if target in claimed or not folders.holds(source.sound, recorded):
                    continue
                if _key(target.pitch) == _key(files.pitch):
                    break
                if not folders.holds(source.sound, target.recorded_fingerprint()):
                    claimed.add(target)
                    yield files, target
                    break


def _results_under(
    roots: Sequence[Path], sources: Sequence[CorpusFile], folders: Folders
) -> list[ResultFiles]:
    found = [f for root in roots if root.is_dir() for f in list_results(root, folders, _ignore)]
    others = {source.folder for source in sources} - {files.folder for files in found}
    return found + [files for folder in others for files in results_in(folders[folder], folders)]


def _ignore(_: str) -> None:
    """A folder that cannot be listed is named where its recordings are looked for."""


def link_up(source: CorpusFile, files: ResultFiles, folders: Folders) -> bool:
    """Record where the recording and its TextGrid are now. False if the recording has changed."""
    record = files.read_record()
    if not (record and record.source and files.state() is not State.MISSING):
        return True
    is_same = not record.source_fingerprint or folders.holds(
        source.sound, record.source_fingerprint
    )
    places = [files.folder / path for path in record.source]
    there = next((place for place in places if place.exists()), None)
    is_there = there is not None and there.samefile(source.sound)
    require(
        there is None or is_same or is_there or not folders.holds(there, record.source_fingerprint),
        f"{source.sound}: {files.pitch} belongs to {there and absolute(there)}; "
        "choose another output folder",
    )
    own, known = source.annotation, [files.folder / path for path in record.annotation]
    changes: dict[str, Any] = {}
    if is_same and not is_there:
        changes["source"] = source_paths(source.sound, files.folder)
    if own:
        is_known = any(is_same_file(place, own.path) for place in known)
        paths = record.annotation if is_known else source.annotation_paths()
        if (paths, own.encoding or "") != (record.annotation, record.encoding):
            changes |= {"annotation": paths, "encoding": own.encoding or ""}
    if "annotation" in changes:
        # First, since only now is it known that this TextGrid is later than edits of the copy.
        save_copy(Entry.of(files, folders).naming(own))
    if changes:
        with suppress(PraatPitchError):  # What cannot be recorded is found again next time.
            write_record(files.record, replace(files.read_record() or record, **changes))
    return is_same
