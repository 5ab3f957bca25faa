"""Users' tables, as spreadsheets, R and Praat save them."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.encodings import decode_text
from praatpitch.files.reading import PathLike, encoding_given, open_input

NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,'’\s]*(?:[eE][-+]?\d+)?")

_DELIMITERS = "\t;,| "
_MOST_TITLE_ROWS = 50
_WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
# Without case, spaces and punctuation. A unit other than seconds or hertz matches none.
_OTHER_NAMES = {
    "time": ("times", "timesec", "timeseconds", "seconds", "t"),
    "f0": ("f0hz", "pitch", "pitchhz", "frequency", "frequencyhz", "hz"),
    "file": ("filename", "soundfile", "recording", "path"),
    "speaker": ("speakerid", "talker", "participant", "subject"),
}


class Row(NamedTuple):
    line: int
    cells: tuple[str, ...]


def read_table(path: PathLike, columns: Sequence[str]) -> list[tuple[str, ...]]:
    """One tuple for each row, with the trimmed text of the named `columns` in their order."""
    return [row.cells for row in read_rows(path, columns)]


def read_rows(path: PathLike, columns: Sequence[str], *, numeric: bool = False) -> list[Row]:
    """As `read_table`, with line numbers. A `numeric` table of just `columns` needs no header."""
    lines = _read_lines(path)
    rows = _rows_under_header(lines, columns, path)
    if rows is None and numeric:
        rows = _rows_without_header(lines, columns, path)
    if rows is None:
        raise PraatPitchError(f"{path}: has no header row with the columns {' and '.join(columns)}")
    return rows


def _read_lines(path: PathLike) -> list[str]:
    with open_input(path) as file:
        content = file.read()
        require(
            not content.startswith(_WORKBOOKS),
            f"{path}: is a workbook, not text; save it as CSV in the spreadsheet program",
        )
        text = decode_text(content, path, encoding_given(path))
    require("\0" not in text, f"{path}: is not a table of text")
    return text.split("\n")


def _rows_under_header(
    lines: list[str], columns: Sequence[str], path: PathLike
) -> list[Row] | None:
    """The delimiter is the first one under which an early line names all the columns."""
    for delimiter in _DELIMITERS:
        for header in _first_rows(lines, delimiter, path):
            if places := _find_columns(header, columns, path):
                rows = list(_split(lines[header.line :], header.line + 1, delimiter, path))
                if rows and lines[header.line].startswith(f'"1"{delimiter}'):
                    rows = _without_row_numbers(rows, header)
                return _picked(rows, header.cells, places, path)
    return None


def _without_row_numbers(rows: list[Row], header: Row) -> list[Row]:
    """R's write.table numbers the rows, in a column that its header leaves out."""
    if len(rows[0].cells) != len(header.cells) + 1:
        return rows
    return [Row(line, cells[1:]) for line, cells in rows]


def _rows_without_header(
    lines: list[str], columns: Sequence[str], path: PathLike
) -> list[Row] | None:
    for delimiter in "\t;, ":
        for _, cells in _first_rows(lines, delimiter, path)[:1]:
            if len(cells) == len(columns) and NUMBER.fullmatch(cells[0]):
                rows = list(_split(lines, 1, delimiter, path))
                return _picked(rows, columns, range(len(columns)), path)
    return None


def _first_rows(lines: list[str], delimiter: str, path: PathLike) -> list[Row]:
    """Line by line, so that a stray quote in a title cannot swallow the header."""
    rows: list[Row] = []
    for number, line in enumerate(lines[:_MOST_TITLE_ROWS], 1):
        with suppress(PraatPitchError):
            rows += _split([line], number, delimiter, path)
    return rows


def _split(lines: list[str], first: int, delimiter: str, path: PathLike) -> Iterator[Row]:
    """The rows that are not empty. `first` is the number of the first line."""
    # The added line is read as a row of its own unless a quote is still open.
    ended = (f"{line.strip(' ')}\n" for line in [*lines, ""])
    reader, done = csv.reader(ended, delimiter=delimiter, skipinitialspace=True), 0
    with suppress(csv.Error):
        for cells in reader:
            if done == len(lines):
                return
            if reader.line_num > len(lines):
                break
            trimmed = tuple(
                cell.replace("\xa0", " ").strip().strip("\u200b\ufeff") for cell in cells
            )
            if any(trimmed):
                yield Row(first + done, trimmed)
            done = reader.line_num
    raise PraatPitchError(f"{path}: line {first + done} has a quote that is never closed")


def _find_columns(header: Row, columns: Sequence[str], path: PathLike) -> list[int] | None:
    keys = [re.sub(r"[\W_]", "", cell).casefold() for cell in header.cells]
    names = [
        next((name for name in (column, *_OTHER_NAMES.get(column, ())) if name in keys), "")
        for column in columns
    ]
    if not all(names):
        return None
    for name, column in zip(names, columns, strict=True):
        require(keys.count(name) == 1, f"{path}: line {header.line} has several columns {column}")
    return [keys.index(name) for name in names]


def _picked(
    rows: list[Row], header: Sequence[str], places: Sequence[int], path: PathLike
) -> list[Row]:
    picked, width = [], max(place for place, name in enumerate(header) if name) + 1
    for line, cells in rows:
        if cells == header or (cells[0].startswith("#") and len(cells) < width):
            continue
        if len(cells) <= max(places) or any(cells[len(header) :]):
            found = "1 cell" if len(cells) == 1 else f"{len(cells)} cells"
            raise PraatPitchError(
                f"{path}: line {line} has {found}, but the table has {width} columns"
            )
        wanted = tuple(cells[place] for place in places)
        if any(wanted):
            picked.append(Row(line, wanted))
    require(picked, f"{path}: has a header, but no rows")
    return picked
