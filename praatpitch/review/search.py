"""Finding the stops of all tracks under review. A hidden file spares the next review this work."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from praatpitch.corpus.recordings import Entry
from praatpitch.correction.doubts import MORE, track_doubts
from praatpitch.correction.edits import covered_frames, frame_spans, frames_between
from praatpitch.correction.error_model import WEIGHTS_PATH
from praatpitch.errors import PraatPitchError
from praatpitch.files.atomic import write_bytes
from praatpitch.jobs.report import Report
from praatpitch.jobs.runner import Runner
from praatpitch.praat.grid import Grid, IntervalTier, Span
from praatpitch.praat.labels import Selection
from praatpitch.praat.speaker_tiers import find_tiers, speech_on
from praatpitch.results.reader import merged_annotation, read_corrected_creak
from praatpitch.results.record import digest
from praatpitch.review.stops import Stop
from praatpitch.tracking.signal import Progress
from praatpitch.version import __version__

CACHE_NAME = ".praatpitch-doubts.json"
_FORMAT = "praatpitch doubts"
_FORMAT_VERSION = 1


@dataclass(frozen=True)
class _Task:
    entry: Entry
    selections: tuple[Selection, ...]

    @property
    def file(self) -> Path:
        return self.entry.file


def find_stops(
    entries: Sequence[Entry],
    selections: tuple[Selection, ...],
    report: Report,
    progress: Progress | None = None,
) -> dict[str, list[Stop]]:
    """By the name of each track that could be read: all the doubts that a person can ask for."""
    path, model = entries[0].root / CACHE_NAME, __version__ + digest(WEIGHTS_PATH.read_bytes())
    cache, found, tasks, stamps = _read_cache(path), {}, [], {}
    for entry in entries:
        stamps[entry.name] = digest(repr((model, selections, file_stamps(entry))).encode())[:16]
        try:
            stamp, rows = cache[entry.name]
            if stamp != stamps[entry.name]:
                raise KeyError
            found[entry.name] = [_stop(entry.name, *row) for row in rows]
        except (KeyError, TypeError, ValueError):
            tasks.append(_Task(entry, selections))
    for task, stops in Runner.for_quick(tasks, None, progress).run(_track_stops, tasks, report):
        name = task.entry.name
        found[name], cache[name] = stops, [stamps[name], [astuple(stop)[1:7] for stop in stops]]
    if tasks:
        stored = {"format": _FORMAT, "format_version": _FORMAT_VERSION, "tracks": cache}
        with suppress(PraatPitchError):
            write_bytes(path, json.dumps(stored).encode())
    return found


def file_stamps(entry: Entry) -> list[tuple[int, int] | None]:
    """They change when one of the files does that a track's doubts depend on."""
    result = entry.result
    paths = [result.pitch, result.textgrid, result.record, result.decisions, entry.annotation]
    return [stamp_of(path) for path in (*paths, *(copy for copy, _ in entry.renamed_copies))]


def stamp_of(path: Any) -> tuple[int, int] | None:
    try:
        status = Path(path).stat()
    except (OSError, TypeError):
        return None
    return status.st_size, status.st_mtime_ns


def _track_stops(task: _Task, _: Progress) -> list[Stop]:
    entry, record = task.entry, task.entry.result.read_record()
    if record and record.reviewed:
        return []
    corrected = entry.read()
    axis = corrected.track.axis
    edited = [] if corrected.edited is None else frame_spans(axis, corrected.edited)
    doubts = track_doubts(
        corrected.track,
        MORE,
        creak=read_corrected_creak(entry.result) or (),
        checked=[*corrected.checked, *edited],
    )
    grid = merged_annotation(entry.result, entry.annotation)
    labelled = covered_frames(axis, _labelled_spans(grid, task.selections, entry.file))
    return [
        Stop(
            entry.name,
            doubt.start,
            doubt.end,
            doubt.reason,
            float(doubt.score),
            float(doubt.expected_faults),
            bool(np.any(labelled[frames_between(axis, doubt.start, doubt.end)])),
        )
        for doubt in doubts
    ]


def _labelled_spans(grid: Grid | None, selections: Sequence[Selection], file: Path) -> list[Span]:
    """With no tier chosen, those of all interval tiers."""
    if not selections:
        tiers = [tier for tier in (grid.tiers if grid else ()) if isinstance(tier, IntervalTier)]
        return [interval[:2] for tier in tiers for interval in speech_on(tier)]
    found = find_tiers(grid, [selection.tier for selection in selections], file, by_tier=True)
    return [
        interval[:2]
        for selection in selections
        for tier in found.get(selection.tier, ())
        for interval in selection.chosen(tier).values()
    ]


def _stop(
    name: str, start: float, end: float, reason: str, score: float, faults: float, labelled: bool
) -> Stop:
    return Stop(name, float(start), float(end), str(reason), float(score), float(faults), labelled)


def _read_cache(path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(path.read_bytes())
        if stored["format_version"] == _FORMAT_VERSION:
            return dict(stored["tracks"])
    return {}
