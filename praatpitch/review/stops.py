"""The places at which a review stops: finding them, their order, and when one is settled."""

import json
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass, field, replace
from itertools import repeat
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from praatpitch.corpus.recordings import Entry, absolute
from praatpitch.correction.doubts import FEWER, MORE, WORTH_A_LOOK, track_doubts
from praatpitch.correction.edits import covered_frames, frame_spans, frames_between, track_part
from praatpitch.correction.error_model import WEIGHTS_PATH
from praatpitch.dsp.arrays import Integers
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.errors import PraatPitchError, require
from praatpitch.evaluation.references import read_seconds, without_units
from praatpitch.files.atomic import write_bytes
from praatpitch.files.names import name_key
from praatpitch.files.reading import with_encoding
from praatpitch.files.spreadsheets import Row, read_rows
from praatpitch.jobs.report import Report
from praatpitch.jobs.runner import Runner
from praatpitch.praat.grid import Grid, IntervalTier, Span
from praatpitch.praat.labels import Selection
from praatpitch.praat.speaker_tiers import find_tiers, speech_on
from praatpitch.results.decisions import Decision
from praatpitch.results.reader import merged_annotation, read_corrected_creak
from praatpitch.results.record import digest
from praatpitch.tracking.signal import Progress
from praatpitch.version import __version__

# Between frames and times, and the part of a track around a stretch.


def span_of_frames(axis: TimeAxis, first: int, last: int) -> Span:
    """The time that the frames from `first` up to `last` stand for."""
    start, end = (axis.first_time + (int(frame) - 0.5) * axis.time_step for frame in (first, last))
    return max(start, axis.start_time), min(end, axis.end_time)


def spans_of_frames(axis: TimeAxis, frames: Integers) -> list[Span]:
    """One for each run among the rising `frames`."""
    groups = np.split(frames, np.flatnonzero(np.diff(frames) > 1) + 1)
    return [span_of_frames(axis, group[0], group[-1] + 1) for group in groups if len(group)]


def nearest_frame(axis: TimeAxis, time: float) -> int:
    return min(max(round((time - axis.first_time) / axis.time_step), 0), axis.frame_count - 1)


def frames_of(axis: TimeAxis, span: Span, margin: float = 0.0) -> slice:
    """At least one frame."""
    frames = frames_between(axis, span[0] - margin, span[1] + margin)
    middle = nearest_frame(axis, (span[0] + span[1]) / 2)
    return frames if frames.stop > frames.start else slice(middle, middle + 1)


def copied_part(track: Track, frames: slice) -> Track:
    part = track_part(track, frames.start, frames.stop)
    return replace(part, frequencies=part.frequencies.copy(), strengths=part.strengths.copy())


# The places at which a review stops, their order, and when one is settled.

Order: TypeAlias = Literal["worst", "time"]
Amount: TypeAlias = Literal["fewer", "usual", "more"]

LEAST_SCORES: dict[Amount, float] = {"fewer": FEWER, "usual": WORTH_A_LOOK, "more": MORE}
_MARGIN = 0.05
"""Seconds. Whoever decided on a stretch has also seen its edges."""
_SETTLED_SHARE, _SETTLED_TOKEN_SHARE = 0.5, 0.95
_SAME_TIME = 1e-6


@dataclass(frozen=True)
class Stop:
    """A doubt, or a token from a list, in one of the tracks under review.

    Attributes
    ----------
    name
        The track's path from the folder, without an extension.
    start, end
        In seconds.
    reason
        In plain words.
    """

    name: str
    start: float
    end: float
    reason: str = field(compare=False)
    score: float = field(default=0.0, compare=False)
    expected_faults: float = field(default=0.0, compare=False)
    labelled: bool = field(default=True, compare=False)
    is_token: bool = field(default=False, compare=False)

    @classmethod
    def of(cls, name: str, decision: Decision) -> "Stop":
        return cls(name, *decision.stop)

    @property
    def span(self) -> Span:
        return self.start, self.end

    def saw(self, decision: Decision) -> bool:
        """Whether the decision was made at this stop."""
        start, end, _ = decision.stop
        return abs(start - self.start) + abs(end - self.end) < _SAME_TIME

    def is_settled_by(self, decisions: Sequence[Decision]) -> bool:
        """It was decided, or mostly lies in what was checked at other stops."""
        near: list[Span] = []
        for decision in decisions:
            if not self.saw(decision):
                near += [span for span in decision.checked if overlap(span, self.span, _MARGIN)]
            elif decision.closes:
                return True
        needed = _SETTLED_TOKEN_SHARE if self.is_token else _SETTLED_SHARE
        return bool(near) and _covered(self.span, near) >= needed * (self.end - self.start)


def overlap(one: Span, other: Span, margin: float = 0.0) -> bool:
    return one[0] - margin < other[1] and other[0] < one[1] + margin


def _covered(span: Span, others: Iterable[Span]) -> float:
    seconds, reached = 0.0, span[0]
    for start, end in sorted(others):
        start, end = max(start - _MARGIN, reached), min(end + _MARGIN, span[1])
        if end > start:
            seconds, reached = seconds + end - start, end
    return seconds


@dataclass(frozen=True)
class Choices:
    """Which doubts a person wants to see, and in which order."""

    order: Order = "worst"
    amount: Amount = "usual"
    labelled_only: bool = False

    def arranged(self, stops: Iterable[Stop]) -> list[Stop]:
        """Tokens come first, in the order of their list."""
        stops, least = list(stops), LEAST_SCORES[self.amount]
        doubts = [
            stop
            for stop in stops
            if not stop.is_token
            and stop.score >= least
            and (stop.labelled or not self.labelled_only)
        ]
        doubts.sort(key=lambda stop: (stop.name, stop.start))
        if self.order == "worst":
            doubts.sort(key=lambda stop: -stop.score)
        return [stop for stop in stops if stop.is_token] + doubts


# Finding the doubts of all tracks under review. A hidden file spares the next review this work.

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


# A list of tokens, such as those that lie far from their kind, as the first stops of a review.

_COLUMNS, _REMARKS = ("file", "start", "end"), ("label", "reason")
_ON_THE_LIST = "this token is on your list"


def token_stops(
    tokens: Any, entries: Sequence[Entry], encoding: str | None, report: Report
) -> list[Stop]:
    """A token in a file that is not under review is reported. If all are, that is an error."""
    names = _names(entries)
    is_table = isinstance(tokens, str | os.PathLike)
    rows = _table_rows(with_encoding(tokens, encoding)) if is_table else _column_rows(tokens)
    stops, unknown = [], {}
    for file, start, end, reason in rows:
        keys = (name_key(file.replace("\\", "/")), name_key(absolute(Path(file)).as_posix()))
        found = next((names[key] for key in keys if key in names), [])
        if len(found) == 1:
            stops.append(Stop(found[0], start, end, reason, is_token=True))
        else:
            why = "fits several tracks" if found else "is not among the tracks under review"
            unknown[file] = f"{tokens if is_table else 'tokens'}: the file {file!r} {why}"
    require(stops or not unknown, next(iter(unknown.values()), ""))
    report.failures += unknown.values()
    return stops


def _names(entries: Sequence[Entry]) -> dict[str, list[str]]:
    """The tracks that each way of naming a file can mean. A whole name wins over a part of one."""
    loose: dict[str, list[str]] = {}
    for entry in entries:
        files = [entry.result.pitch, *filter(None, [entry.sound])]
        ways = {entry.result.name, *(absolute(file).as_posix() for file in files)}
        ways |= {start + file.suffix for file in files for start in (entry.name, file.stem)}
        for key in set(map(name_key, ways)):
            loose.setdefault(key, []).append(entry.name)
    return loose | {name_key(entry.name): [entry.name] for entry in entries}


def _table_rows(path: Any) -> Iterator[tuple[str, float, float, str]]:
    rows, remarks = read_rows(path, _COLUMNS), {}
    times = without_units([Row(line, cells[1:]) for line, cells in rows])
    rows = rows[len(rows) - len(times) :]
    # In one go, so that both columns are read with the same decimal mark.
    seconds = read_seconds([Row(line, (cell,)) for line, cells in times for cell in cells], path)
    for column in _REMARKS:
        with suppress(PraatPitchError):
            remarks[column] = {line: cells[1] for line, cells in read_rows(path, ("file", column))}
    for (line, cells), (start, end) in zip(rows, seconds.reshape(-1, 2).tolist(), strict=True):
        label, reason = (remarks.get(column, {}).get(line, "") for column in _REMARKS)
        yield cells[0], *_times(start, end, f"{path}: line {line}"), _reason(label, reason)


def _column_rows(table: Any) -> Iterator[tuple[str, float, float, str]]:
    """From a dict of columns, or a data frame."""
    has_columns = hasattr(table, "keys") and all(key in table for key in _COLUMNS)
    require(has_columns, "tokens must be a table with the columns file, start and end, or its path")
    remarks = (table[key] if key in table else repeat("") for key in _REMARKS)
    rows = zip(*(table[key] for key in _COLUMNS), *remarks, strict=False)
    for number, (file, start, end, label, reason) in enumerate(rows, 1):
        yield str(file), *_times(start, end, f"token {number}"), _reason(label, reason)


def _times(start: Any, end: Any, where: str) -> tuple[float, float]:
    with suppress(TypeError, ValueError):
        if math.isfinite(float(start) + float(end)) and float(start) <= float(end):
            return float(start), float(end)
    raise PraatPitchError(f"{where}: {start!r} to {end!r} is not a stretch of time in seconds")


def _reason(label: object, reason: object) -> str:
    reason = reason or _ON_THE_LIST
    return f"“{label}”: {reason}" if label else str(reason)
