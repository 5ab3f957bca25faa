"""Reference tracks, from Pitch files and tables."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.errors import PraatPitchError, require
from praatpitch.files.reading import PathLike
from praatpitch.files.spreadsheets import NUMBER, Row, read_rows
from praatpitch.praat.objects import read_header
from praatpitch.praat.pitch import read_track

_UNVOICED = ("--undefined--", "undefined", "unvoiced")
_UNCERTAIN = ("", "na", "nan", "n/a", "#n/a", "null", "none")
_UNIT = re.compile(r"(?i)[(\[]?(s|sec|seconds|hz|-|)[)\]]?")
_LAST_MARK = re.compile(r"([.,])[^.,]*$")
_MAY_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def read_reference(path: PathLike) -> tuple[Floats, Floats]:
    """Times in seconds, rising, and pitches in Hz: 0 is unvoiced, and NaN is not to be scored."""
    if Path(path).suffix.lower() == ".pitch" or read_header(path).class_name:
        track = read_track(path)
        return track.axis.times, track.f0
    rows = without_units(read_rows(path, ("time", "f0"), numeric=True))
    columns = [[row.cells[place] for row in rows] for place in (0, 1)]
    either = _decimal_mark(columns[0] + columns[1]) or "."
    time_mark, f0_mark = (_decimal_mark(column) or either for column in columns)
    values = np.empty((len(rows), 2))
    for index, (line, (time, f0)) in enumerate(rows):
        try:
            values[index] = _number(time, time_mark), _pitch(f0, f0_mark)
        except PraatPitchError as error:
            raise PraatPitchError(f"{path}: line {line}: {error}") from None
    times, pitches = values[values[:, 0].argsort()].T
    require(not np.isnan(pitches).all(), f"{path}: has no values in its column f0")
    for twice in times[1:][np.diff(times) == 0][:1]:
        raise PraatPitchError(f"{path}: has several rows for the time {twice:g} s")
    return times, pitches


def without_units(rows: list[Row]) -> list[Row]:
    """A first row may give the columns' units."""
    return rows[1:] if all(_UNIT.fullmatch(cell) for cell in rows[0].cells) else rows


def read_seconds(rows: Sequence[Row], path: PathLike) -> Floats:
    """The times in the rows' first cells, with either decimal mark."""
    # In a table of one column, a separator at the end of the line stays in the cell.
    cells = [row.cells[0].rstrip(",;") for row in rows]
    mark, times = _decimal_mark(cells) or ".", np.empty(len(rows))
    for index, (line, _) in enumerate(rows):
        try:
            times[index] = _number(cells[index], mark)
        except PraatPitchError as error:
            raise PraatPitchError(f"{path}: line {line}: {error}") from None
    return times


def _decimal_mark(cells: list[str]) -> str | None:
    """The one that most cells show beyond doubt."""
    clear = (_LAST_MARK.search(cell) for cell in cells if not _MAY_BE_THOUSANDS.fullmatch(cell))
    marks = Counter(mark[1] for mark in clear if mark)
    return marks.most_common(1)[0][0] if marks else None


def _pitch(cell: str, decimal_mark: str) -> float:
    # Spreadsheets take --undefined-- for a formula, unless an apostrophe guards it.
    word = cell.lower().lstrip("'=")
    if word in _UNVOICED or word in _UNCERTAIN:
        return 0.0 if word in _UNVOICED else math.nan
    hertz = _number(cell, decimal_mark)
    require(hertz >= 0, f"the pitch {cell} is negative; write 0 for unvoiced and NA for uncertain")
    return hertz


def _number(cell: str, decimal_mark: str) -> float:
    other_mark = "." if decimal_mark == "," else ","
    if other_mark in cell and _MAY_BE_THOUSANDS.fullmatch(cell):
        raise PraatPitchError(
            f"{cell} may have decimals or thousands; save the table with one kind of decimal mark"
        )
    plain = re.sub(r"(?<=\d)['’\s](?=\d{3})", "", cell).replace("−", "-")
    if "." in plain and "," in plain:
        plain = plain.replace(min(".,", key=plain.rindex), "")
    try:
        number = float(plain.replace(",", ".")) if NUMBER.fullmatch(cell) else math.nan
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise PraatPitchError(f"{cell[:40]!r} is not a number")
    return number
