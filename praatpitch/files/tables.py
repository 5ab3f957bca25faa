"""Users' tables, as spreadsheets, R and Praat save them."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from praatpitch.errors import PraatPitchError, require
from praatpitch.files.reading import PathLike, decode_text, open_input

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
    with open_input(path) as file:
        content = file.read()
        require(
            not content.startswith(_WORKBOOKS),
            f"{path}: is a workbook, not text; save it as CSV in the spreadsheet program",
        )
        text = decode_text(content, path)
    require("\0" not in text, f"{path}: is not a table of text")
    for delimiter in _DELIMITERS:
        for header in _first_rows(text, delimiter, path):
            if places := _find_columns(header, columns, path):
                rows = (row for row in _split(text, delimiter, path) if row.line > header.line)
                return _picked(rows, header.cells, places, path)
    for delimiter in "\t; ," if numeric else "":
        for _, cells in _first_rows(text, delimiter, path)[:1]:
            if len(cells) == len(columns) and NUMBER.fullmatch(cells[0]):
                return _picked(_split(text, delimiter, path), columns, range(len(columns)), path)
    raise PraatPitchError(f"{path}: has no header row with the columns {' and '.join(columns)}")


def _first_rows(text: str, delimiter: str, path: PathLike) -> list[Row]:
    """Line by line, so that a stray quote in a title cannot swallow the header."""
    lines = itertools.islice(enumerate(io.StringIO(text), 1), _MOST_TITLE_ROWS)
    return [
        Row(number, row.cells) for number, line in lines for row in _split(line, delimiter, path)
    ]


def _split(text: str, delimiter: str, path: PathLike) -> Iterator[Row]:
    """The rows that are not empty."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            trimmed = tuple(cell.strip().strip("\u200b\ufeff") for cell in cells)
            if any(trimmed):
                yield Row(reader.line_num, trimmed)
    except csv.Error:
        raise PraatPitchError(f"{path}: line {reader.line_num}: a cell never ends") from None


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
    rows: Iterator[Row], header: Sequence[str], places: Sequence[int], path: PathLike
) -> list[Row]:
    picked, width = [], max(place for place, name in enumerate(header) if name) + 1
    for line, cells in rows:
        if cells == header or (cells[0].startswith("#") and len(cells) < width):
            continue
        if len(cells) <= max(places) or any(cells[len(header) :]):
            raise PraatPitchError(
                f"{path}: line {line} has {len(cells)} cell{'s' * (len(cells) > 1)}, but the "
                f"table has {width} columns"
            )
        wanted = tuple(cells[place] for place in places)
        if any(wanted):
            picked.append(Row(line, wanted))
    require(picked, f"{path}: has a header, but no rows")
    return picked
