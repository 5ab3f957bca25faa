"""Tokens to review: a result's own, the creak marks that change them, and a user's table."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from praatpitch.corpus.recordings import Entry, absolute
from praatpitch.creak.stretches import Creak
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require
from praatpitch.evaluation.references import read_seconds, without_units
from praatpitch.files.names import name_key
from praatpitch.files.reading import with_encoding
from praatpitch.files.spreadsheets import Row, read_rows
from praatpitch.jobs.report import Report
from praatpitch.praat.grid import Grid, Interval, IntervalTier, Span
from praatpitch.praat.labels import Selection
from praatpitch.praat.speaker_tiers import SPEECH_KINDS, find_tiers, speech_on, split_name
from praatpitch.results.result import Result
from praatpitch.review.stops import Stop

_LONGEST_GAP = 0.05
"""Seconds without voice inside one stretch of voice."""
_TOUCHING = 1e-6
_SPEAKER_SECONDS = 3.0


def labelled_intervals(
    result: Result, selections: Sequence[Selection], owner: object
) -> list[Interval]:
    """With no tier chosen, those of all interval tiers."""
    grid = result.annotation
    if not selections:
        return [interval for tier in _interval_tiers(grid) for interval in speech_on(tier)]
    found = find_tiers(grid, [selection.tier for selection in selections], owner, by_tier=True)
    return [
        interval
        for selection in selections
        for tier in found.get(selection.tier, ())
        if _is_heard(tier.name, result)
        for interval in selection.chosen(tier).values()
    ]


def tokens_of(result: Result, selections: Sequence[Selection], owner: object) -> list[Interval]:
    """In order of time. With no tier chosen they are the words, or else the stretches of voice."""
    if selections:
        tokens = labelled_intervals(result, selections, owner)
    else:
        tokens = _words(result) or _stretches_of_voice(result.track)
    axis = result.track.axis
    inside = (token for token in tokens if axis.start_time < token.end)
    return sorted({token for token in inside if token.start < axis.end_time})


def _interval_tiers(grid: Grid | None) -> list[IntervalTier]:
    return [tier for tier in (grid.tiers if grid else ()) if isinstance(tier, IntervalTier)]


def _is_heard(tier_name: str, result: Result) -> bool:
    """The track of one headset has the tiers of both speakers."""
    speakers, name = result.record.settings.get("tier_speakers"), split_name(tier_name)
    return not speakers or name is None or name.speaker in speakers


def _words(result: Result) -> list[Interval]:
    tiers = [tier for tier in _interval_tiers(result.annotation) if _is_heard(tier.name, result)]
    words = (tier for tier in tiers if tier_kind(tier.name).lower() in SPEECH_KINDS[:2])
    return [interval for tier in words for interval in speech_on(tier)]


def tier_kind(name: str) -> str:
    """`words` for `Anna - words`, and for `words`."""
    return own.kind if (own := split_name(name)) else name


def _stretches_of_voice(track: Track) -> list[Interval]:
    spans = joined(track.axis.spans_of(track.f0 > 0), _LONGEST_GAP)
    return [Interval(start, end, "") for start, end in spans]


def joined(spans: Sequence[Span], longest_gap: float) -> list[Span]:
    whole: list[Span] = []
    for start, end in sorted(spans):
        if whole and start - whole[-1][1] <= longest_gap:
            whole[-1] = whole[-1][0], max(whole[-1][1], end)
        else:
            whole.append((start, end))
    return whole


def creak_marks(creak: Sequence[Creak]) -> list[Span]:
    """Stretches of different kinds that touch are one mark."""
    return joined([(stretch.start, stretch.end) for stretch in creak], _TOUCHING)


def weigh_creak_marks(
    track: Track, creak: Sequence[Creak], tokens: Sequence[Interval]
) -> list[tuple[Span, Interval, float]]:
    """Each mark, the token that it changes most, and by how many semitones.

    That is how much wider the token's range is with the mark's frames than without any creak.
    A token that is creak throughout is held against the voice around it.
    """
    axis, marks, f0 = track.axis, creak_marks(creak), track.f0
    semitones = 12 * np.log2(np.where(f0 > 0, f0, np.nan))
    modal = np.where(axis.covered(marks), np.nan, semitones)
    starts, ends = np.array([token[:2] for token in tokens]).reshape(-1, 2).T
    weighed = []
    for start, end in marks:
        changes = []
        for index in np.flatnonzero((starts < end) & (start < ends)).tolist():
            token = tokens[index]
            creaky = _voiced(
                semitones[axis.frames_near(max(start, token.start), min(end, token.end))]
            )
            kept = _voiced(modal[axis.frames_in(token.start, token.end)])
            if not len(kept):
                around = axis.frames_in(start - _SPEAKER_SECONDS, end + _SPEAKER_SECONDS)
                voice = _voiced(modal[around])
                kept = np.median(voice, keepdims=True) if len(voice) else creaky[:1]
            if len(creaky):
                changes.append((float(np.ptp(np.r_[creaky, kept]) - np.ptp(kept)), token))
        if changes:
            change, token = max(changes)
            weighed.append(((start, end), token, change))
    return weighed


def _voiced(semitones: Floats) -> Floats:
    return semitones[~np.isnan(semitones)]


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
            stops.append(Stop(found[0], start, end, reason, kind="token"))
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
