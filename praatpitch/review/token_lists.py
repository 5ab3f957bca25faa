"""A list of tokens, such as those that lie far from their kind, as the first stops of a review."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import repeat
from pathlib import Path
from typing import Any

from praatpitch.corpus.recordings import Entry, absolute
from praatpitch.errors import PraatPitchError, require
from praatpitch.evaluation.references import read_seconds, without_units
from praatpitch.files.names import name_key
from praatpitch.files.reading import with_encoding
from praatpitch.files.spreadsheets import Row, read_rows
from praatpitch.jobs.report import Report
from praatpitch.review.stops import Stop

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
