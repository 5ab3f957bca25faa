"""From each file's rows to one table: speakers' references, and columns' names and order."""

import re
from collections.abc import Container, Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.errors import require
from praatpitch.files.names import valid_text
from praatpitch.tables.columns import Measure, Norms, measures_with
from praatpitch.tables.contour import semitones
from praatpitch.tables.rows import Part
from praatpitch.tables.table import Table, missing, texts
from praatpitch.tables.table_options import MeasureOptions


class _Voice(NamedTuple):
    median: float
    mean_semitones: float
    sd_semitones: float


def joined(parts: Sequence[Part], options: MeasureOptions, by_point: bool = False) -> Table:
    """The parts under one another, or sorted `by_point`. They give up their values, for memory."""
    counts = [int(part.rows.counts.sum()) for part in parts]
    table = _intervals(parts, counts)
    measured = list(_measured(parts, counts, options))
    reserved = {name for measure, name, _ in measured if measure.outranks_tiers}
    for name, column in _other_tiers(parts, counts):
        table[_free_name(name, table, reserved)] = column
    for _, name, column in measured:
        table[_free_name(name, table)] = column
    for name in options.kept_columns:
        require(name in table, f"the table has no column {name!r}, only {', '.join(table)}")
    order = table["point"].argsort(kind="stable") if by_point else slice(None)
    return {name: table[name][order] for name in options.kept_columns or table}


def _intervals(parts: Sequence[Part], counts: Sequence[int]) -> Table:
    repeats = np.concatenate([part.rows.counts for part in parts])
    intervals = _stacked([p.rows.intervals for p in parts], [len(p.rows.counts) for p in parts])
    return {
        "file": texts(part.file for part in parts).repeat(counts),
        "speaker": texts(part.speaker for part in parts).repeat(counts),
        **{name: column.repeat(repeats) for name, column in intervals.items()},
    }


def _stacked(tables: Sequence[dict], counts: Sequence[int]) -> dict:
    """A column that a table lacks is missing in its rows."""
    stacked = {}
    for name in dict.fromkeys(name for table in tables for name in table):
        pieces = [table.pop(name, None) for table in tables]
        numeric = all(piece is None or piece.dtype.kind == "f" for piece in pieces)
        for place, count in enumerate(counts):
            if pieces[place] is None:
                pieces[place] = np.full(count, np.nan) if numeric else missing(count)
        stacked[name] = np.concatenate(pieces)
    return stacked


def _measured(
    parts: Sequence[Part], counts: Sequence[int], options: MeasureOptions
) -> Iterator[tuple[Measure, str, np.ndarray]]:
    """Each measured column with its name, in order and on its scale."""
    columns = _stacked([part.rows.measured for part in parts], counts)
    reference = np.repeat(references(parts, options.reference), counts)
    means = spreads = np.empty(0)
    if "z" in options.added:
        voices = _voices(parts, [part.person for part in parts])
        _, means, spreads = np.repeat(voices, counts, axis=0).T
    norms = Norms(reference, means, spreads)
    for measure in measures_with(options.added):
        for name in [name for owner, name in columns if owner == measure.name]:
            column = columns.pop((measure.name, name))
            if measure.only_if_true and not column.any() and name not in options.kept_columns:
                continue
            yield measure, name, measure.scale(name, column, norms) if measure.scale else column


def references(parts: Sequence[Part], reference: float | str) -> list[float]:
    if not isinstance(reference, str):
        return [float(reference)] * len(parts)
    keys = [part.person if reference == "speaker" else (part.person, part.file) for part in parts]
    return [voice.median for voice in _voices(parts, keys)]


def _voices(parts: Sequence[Part], keys: Sequence[Hashable]) -> list[_Voice]:
    groups: dict[Hashable, list[Floats]] = {}
    for key, part in zip(keys, parts, strict=True):
        groups.setdefault(key, []).append(part.voiced)
    voices = {key: _voice(np.concatenate(group)) for key, group in groups.items()}
    return [voices[key] for key in keys]


def _voice(f0: Floats) -> _Voice:
    if not len(f0):
        return _Voice(np.nan, np.nan, np.nan)
    pitch = semitones(f0)
    spread = pitch.std(ddof=1) if np.ptp(pitch) else np.nan
    return _Voice(float(np.median(f0)), float(pitch.mean()), float(spread))


def _other_tiers(parts: Sequence[Part], counts: Sequence[int]) -> Iterator[tuple[str, np.ndarray]]:
    shared = _named_after_files(parts)
    tables = []
    for part in parts:
        own: dict[tuple[str, int], np.ndarray] = {}
        for (name, _), labels in part.rows.other_tiers.items():
            name = shared.get(name, name)
            own[name, sum(key[0] == name for key in own)] = labels
        part.rows.other_tiers.clear()
        tables.append(own)
    for (name, _), column in _stacked(tables, counts).items():
        yield valid_text(name) or "tier", column


def _named_after_files(parts: Sequence[Part]) -> dict[str, str]:
    """One name, such as `file.interval`, for the tiers `a.interval` of a and `b.interval` of b."""
    general: dict[str, set[str]] = {}
    for part in parts:
        for name, _ in part.rows.other_tiers:
            general.setdefault(name, set()).add(_without_file(name, part.file))
    alike: dict[str, list[str]] = {}
    for name, (first, *others) in general.items():
        if first != name and not others:
            alike.setdefault(first, []).append(name)
    return {name: new for new, names in alike.items() if len(names) > 1 for name in names}


def _without_file(tier: str, file: str) -> str:
    """Praat writes underscores for the spaces and dots in the name of an object."""
    stem = re.sub(r"\.(voice|channel)\d+$", "", file.rpartition("/")[2])
    plain_stem, plain_tier = (re.sub(r"\W", "_", text).lower() for text in (stem, tier))
    place = f"_{plain_tier}_".find(f"_{plain_stem}_")
    if place < 0 or len(plain_tier) != len(tier):
        return tier
    name = f"{tier[:place]}file{tier[place + len(stem) :]}"
    return "file_tier" if name == "file" else name


def _free_name(stem: str, *taken: Container[str]) -> str:
    name, number = stem, 1
    while any(name in names for names in taken):
        number += 1
        name = f"{stem}_{number}"
    return name
