"""From each file's rows to one table: speakers' references, and columns' names and order."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.errors import require
from praatpitch.files.names import valid_text
from praatpitch.tables.columns import erb, semitones
from praatpitch.tables.rows import Part
from praatpitch.tables.table import Table, missing, texts
from praatpitch.tables.table_options import PRAAT_REFERENCE, MeasureOptions

_RELATIVE = ("semitones", "mean_semitones", "dct_0", "legendre_0")
"""The columns that change with the reference."""
_LAST_FIRST_VALUES = ("interpolated", "interpolated_frames")
"""The values after these are on request."""


class _Voice(NamedTuple):
    median: float
    mean_semitones: float
    sd_semitones: float


def joined(parts: Sequence[Part], options: MeasureOptions, by_point: bool = False) -> Table:
    """The parts under one another, or sorted `by_point`. They give up their values, for memory."""
    counts = [int(part.rows.counts.sum()) for part in parts]
    table = _intervals(parts, counts)
    values = _stacked([part.rows.values for part in parts], counts)
    remarks = _stacked([part.rows.remarks for part in parts], counts)
    values, requested = _on_their_scales(values, parts, counts, options)
    for stem, column in _other_tiers(parts, counts):
        table[_free_name(stem, table, values)] = column
    table |= values
    # A user's tier keeps its name, even if a later version has given that name to a column.
    for stem, column in (remarks | requested).items():
        table[_free_name(stem, table)] = column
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
        pieces = zip(tables, counts, strict=True)
        stacked[name] = np.concatenate(
            [t.pop(name) if name in t else missing(n) for t, n in pieces]
        )
    return stacked


def _on_their_scales(
    values: Table, parts: Sequence[Part], counts: Sequence[int], options: MeasureOptions
) -> tuple[Table, Table]:
    """The values that every table has, and those on request."""
    prefix = "mean_" if options.per_interval else ""
    pitch = values["mean_semitones"] if options.per_interval else semitones(values["f0_hz"])
    reference = np.repeat(references(parts, options.reference), counts)
    usual, names = {}, list(values)
    last = next(place for place, name in enumerate(names) if name in _LAST_FIRST_VALUES)
    for name in names[: last + 1]:
        usual[name] = values[name]
        if name in ("f0_hz", "mean_semitones"):
            usual |= {f"{prefix}semitones": pitch, "reference_hz": reference}
    requested = {}
    if "z" in options.added:
        _, means, spreads = np.transpose(_voices(parts, [part.person for part in parts]))
        requested[f"{prefix}z_score"] = (pitch - means.repeat(counts)) / spreads.repeat(counts)
    if "erb" in options.added and not options.per_interval:
        requested["erb"] = erb(values["f0_hz"])
    requested |= {name: values[name] for name in names[last + 1 :]}
    for name, column in (usual | requested).items():
        if name in _RELATIVE:
            column -= semitones(reference)
    return usual, requested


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
    pitch = 12 * np.log2(f0 / PRAAT_REFERENCE)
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


def _free_name(stem: str, *tables: Table) -> str:
    name, number = stem, 1
    while any(name in table for table in tables):
        number += 1
        name = f"{stem}_{number}"
    return name
