"""Finding the stops of all tracks under review. A hidden file spares the next review this work."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from praatpitch.corpus.recordings import Entry
from praatpitch.correction.doubts import MORE, WORTH_A_LOOK, Doubt
from praatpitch.correction.error_model import WEIGHTS_PATH
from praatpitch.errors import PraatPitchError
from praatpitch.files.atomic import write_bytes
from praatpitch.files.reading import encoding_given
from praatpitch.jobs.report import Report
from praatpitch.jobs.runner import Progress, Runner
from praatpitch.praat.labels import Selection
from praatpitch.results.record import digest
from praatpitch.results.result import Result
from praatpitch.review.stops import LEAST_SEMITONES, Stop
from praatpitch.review.token_lists import labelled_intervals, tokens_of, weigh_creak_marks
from praatpitch.version import __version__

CACHE_NAME = ".praatpitch-doubts.json"
_FORMAT = "praatpitch doubts"
_FORMAT_VERSION = 2


@dataclass(frozen=True)
class _Task:
    entry: Entry
    selections: tuple[Selection, ...]
    voicing: bool

    @property
    def file(self) -> Path:
        return self.entry.file


class Found(NamedTuple):
    """What a review needs of a result before it opens the track."""

    stops: list[Stop]
    """All that a person can ask for."""
    standing: list[str]
    """The ids of the decisions that were made on the present track."""
    is_saved: bool
    change: float
    """What its doubts are expected to change, per second."""


def find_stops(
    entries: Sequence[Entry],
    selections: tuple[Selection, ...],
    report: Report,
    progress: Progress | None = None,
    *,
    voicing: bool = False,
) -> dict[str, Found]:
    """By the name of each track that could be read."""
    path, model = entries[0].root / CACHE_NAME, __version__ + digest(WEIGHTS_PATH.read_bytes())
    cache, found, tasks, stamps = _read_cache(path), {}, [], {}
    for entry in entries:
        stamps[entry.name] = digest(repr((model, selections, voicing, _stamp(entry))).encode())[:16]
        with suppress(KeyError, TypeError, ValueError):
            stamp, rows, *others = cache[entry.name]
            if stamp == stamps[entry.name]:
                found[entry.name] = Found([Stop(entry.name, *row) for row in rows], *others)
        if entry.name not in found:
            tasks.append(_Task(entry, selections, voicing))
    for task, own in Runner.for_quick(tasks, None, progress).run(_track_stops, tasks, report):
        name, rows = task.entry.name, [astuple(stop)[1:] for stop in own.stops]
        found[name], cache[name] = own, [stamps[name], rows, *own[1:]]
    if tasks:
        stored = {"format": _FORMAT, "format_version": _FORMAT_VERSION, "tracks": cache}
        with suppress(PraatPitchError):
            write_bytes(path, json.dumps(stored).encode())
    return found


def _stamp(entry: Entry) -> object:
    """It changes when one of the files does that the stops depend on."""
    others = [entry.annotation, entry.sound, *(copy for copy, _ in entry.renamed_copies)]
    stamps: list[object] = [entry.result.stamp(), entry.is_named, encoding_given(entry.annotation)]
    for path in filter(None, others):
        with suppress(OSError):
            status = Path(path).stat()
            stamps.append((status.st_size, status.st_mtime_ns))
    return stamps


def _read_cache(path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(path.read_bytes())
        if stored["format_version"] == _FORMAT_VERSION:
            return dict(stored["tracks"])
    return {}


def _track_stops(task: _Task, _: Progress) -> Found:
    result = task.entry.read(allow_clashes=True)
    doubts = result.open_doubts(MORE, voicing=task.voicing)
    stops = [*_doubt_stops(task, result, doubts), *_creak_marks(task, result)]
    change = sum(doubt.expected_change for doubt in doubts if doubt.score >= WORTH_A_LOOK)
    duration = result.track.axis.end_time - result.track.axis.start_time
    return Found(
        stops,
        [decision.id for decision in result.log.standing],
        result.is_saved,
        float(change / duration),
    )


def _doubt_stops(task: _Task, result: Result, doubts: list[Doubt]) -> list[Stop]:
    axis = result.track.axis
    labelled = axis.covered(labelled_intervals(result, task.selections, task.file))
    return [
        Stop(
            task.entry.name,
            doubt.start,
            doubt.end,
            doubt.reason,
            float(doubt.score),
            float(doubt.expected_faults),
            bool(labelled[axis.frames_between(doubt.start, doubt.end)].any()),
            "clash" if doubt.reason.startswith("clash") else "doubt",
            float(doubt.expected_change),
        )
        for doubt in doubts
    ]


def _creak_marks(task: _Task, result: Result) -> list[Stop]:
    if not result.creak:
        return []
    stops, tokens = [], tokens_of(result, task.selections, task.file)
    for span, token, semitones in weigh_creak_marks(result.track, result.creak, tokens):
        if semitones >= LEAST_SEMITONES["more"]:
            what = f"“{token.label}”" if token.label else "the pitch"
            reason = f"this creak changes {what} by {semitones:.0f} semitones"
            stops.append(Stop(task.entry.name, *span, reason, semitones, kind="creak mark"))
    return stops
