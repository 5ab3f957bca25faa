"""The times at which a user wants tracks measured: one list, or a list for each file."""

import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import PurePosixPath
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from praatpitch.audio.decoding import is_sound_file
from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.errors import ArgumentError, PraatPitchError, require, warn
from praatpitch.evaluation.references import read_seconds, without_units
from praatpitch.files.names import name_key
from praatpitch.files.spreadsheets import read_rows
from praatpitch.jobs.report import Report
from praatpitch.options import PathLike
from praatpitch.tables.sources import TrackSource

GivenTimes: TypeAlias = PathLike | float | Iterable[float] | Mapping[str, Iterable[float]]


class Times(NamedTuple):
    seconds: Floats
    numbers: Integers
    """Their places in all that the user gave, from 1."""


_NONE = Times(np.empty(0), np.empty(0, np.int64))


def times_for(given: GivenTimes, tracks: Sequence[TrackSource], report: Report) -> list[Times]:
    """The times for each track. Those for a recording go to each of its voices or channels."""
    lists = _by_file(given)
    if "" in lists:
        require(
            len({track.recording for track in tracks}) == 1,
            f"one list of times cannot serve {len(tracks)} tracks; give each time its file",
        )
        return [lists[""]] * len(tracks)
    known, found = _by_name(tracks), dict[int, list[Times]]()
    for name, times in lists.items():
        plain = name.replace("\\", "/").removeprefix("./")
        stem = plain.rpartition(".")[0] if is_sound_file(plain) else plain
        meant = known.get(name_key(plain)) or known.get(name_key(stem), [])
        recordings = sorted({tracks[place].recording for place in meant})
        if len(recordings) == 1:
            for place in meant:
                found.setdefault(place, []).append(times)
        elif meant:
            either = " or ".join(map(str, recordings[:2]))
            report.failures.append(f"{name}: has times, but may be {either}")
        else:
            report.failures.append(f"{name}: has times, but is none of the tracks")
    report.require_some(found)
    pieces = (found.get(place, [_NONE]) for place in range(len(tracks)))
    return [Times(*map(np.concatenate, zip(*own, strict=True))) for own in pieces]


def _by_name(tracks: Sequence[TrackSource]) -> dict[str, list[int]]:
    """By each end of a recording's path; but a name from our own column `file` means that track."""
    known: dict[str, list[int]] = {}
    for place, track in enumerate(tracks):
        file = track.recording
        for first in range(len(file.parts)):
            for name in {file.name, file.stem}:
                end = PurePosixPath(*file.parent.parts[first:], name)
                known.setdefault(name_key(end.as_posix()), []).append(place)
    return known | {name_key(track.name): [place] for place, track in enumerate(tracks)}


def _by_file(given: GivenTimes) -> dict[str, Times]:
    if isinstance(given, str | os.PathLike):
        return _read_times(given)
    lists, count = {}, 0
    for name, values in given.items() if isinstance(given, Mapping) else [("", given)]:
        seconds = _as_seconds(values)
        lists[str(name)] = Times(seconds, count + 1 + np.arange(len(seconds)))
        count += len(seconds)
    require(count, "times: the list is empty")
    return lists


def _as_seconds(values: Any) -> Floats:
    seconds = np.fromiter(values if isinstance(values, Iterable) else [values], np.float64)
    if not np.isfinite(seconds).all():
        raise ArgumentError("times must be numbers of seconds, but one is missing or infinite")
    return seconds


def _read_times(path: PathLike) -> dict[str, Times]:
    try:
        rows = without_units(read_rows(path, ("time", "file")))
    except PraatPitchError as error:
        if "has no header row" not in str(error):
            raise
        rows = without_units(read_rows(path, ("time",), numeric=True))
        for line in [a.line + 1 for a, b in pairwise(rows) if b.line > a.line + 1][:1]:
            warn(f"{path}: line {line} has no time, and is not counted in the column point")
        return {"": Times(read_seconds(rows, path), 1 + np.arange(len(rows)))}
    seconds, places = read_seconds(rows, path), dict[str, list[int]]()
    for place, (line, (_, file)) in enumerate(rows):
        require(file, f"{path}: line {line} has a time, but no file")
        places.setdefault(file, []).append(place)
    return {file: Times(seconds[own], np.array(own) + 1) for file, own in places.items()}
