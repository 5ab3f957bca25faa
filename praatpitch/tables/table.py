"""Tables as columns, and as files that R, pandas and spreadsheets open as they are."""

import codecs
import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from praatpitch.dsp.frames import batches
from praatpitch.errors import PraatPitchError, checking_arguments, require
from praatpitch.files.atomic import atomic_path
from praatpitch.files.names import printable, valid_text
from praatpitch.jobs.report import Report, reporting
from praatpitch.options import PathLike
from praatpitch.results.folders import require_free, require_suffix

Table: TypeAlias = dict[str, np.ndarray]
"""Columns of equal length. A missing value is NaN among floats, and None elsewhere."""

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
DECIMALS = 6
_BATCH = 20_000
_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_CHARACTERS = 1_048_576, 16_384, 32_767
_NEEDS_QUOTES = re.compile(r"""[,;\t\n\r"'#]|^\s|\s$""")
_READ_AS_MISSING = {"NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "<NA>", "#N/A"}


def texts(values: Iterable[str]) -> np.ndarray:
    return np.array([valid_text(value) for value in values], object)


def missing(count: int) -> np.ndarray:
    return np.full(count, None)


def row_count(table: Table) -> int:
    return len(next(iter(table.values())))


def require_table_path(output: PathLike | None, overwrite: bool) -> None:
    """To be asked before the work for the table is done."""
    if output is not None:
        with checking_arguments():
            require_suffix(Path(output), TABLE_SUFFIXES)
        require_free(Path(output), overwrite)


def deliver(table: Table, output: PathLike | None, report: Report | None) -> None:
    """Save the table if there is an `output`, and tell the caller's report."""
    if output is not None:
        with reporting(report, None) as account:
            account.note(*save_table(table, Path(output)))
            account.summaries.append(f"{output}: {row_count(table):,} rows")


def save_table(table: Table, path: Path) -> list[str]:
    """Write the form that the suffix names. Returns warnings about labels that get misread."""
    if path.suffix.lower() == ".xlsx":
        _save_workbook(table, path)
        return []
    labels = _labels(table)
    with atomic_path(path) as partial, partial.open("wb") as file:
        # Excel needs the mark to read UTF-8; R outside a UTF-8 locale trips over it.
        if not all(label.isascii() for label in labels):
            file.write(codecs.BOM_UTF8)
        separator = "\t" if path.suffix.lower() == ".tsv" else ","
        file.writelines(piece.encode() for piece in delimited(table, separator))
    return _warnings(labels, path)


def delimited(table: Table, separator: str) -> Iterator[str]:
    """The table as text, some lines at a time."""
    yield separator.join(map(_spelled, table)) + "\n"
    for rows in batches(row_count(table), _BATCH):
        columns = [_spelled_column(column[rows]) for column in table.values()]
        yield "".join(separator.join(row) + "\n" for row in zip(*columns, strict=True))


def aligned(table: Table) -> Iterator[str]:
    """The table for reading in a terminal."""
    columns = [[name, *_spelled_column(column)] for name, column in table.items()]
    columns = [[printable(cell) for cell in column] for column in columns]
    widths = [max(map(len, column)) for column in columns]
    for row in zip(*columns, strict=True):
        yield "  ".join(map(str.ljust, row, widths)).rstrip() + "\n"


def praat_table(table: Table) -> str:
    """The text of Praat's own Table file, in which any label survives, as in CSV it would not."""
    width = len(table)
    rows = zip(*(column.tolist() for column in table.values()), strict=True)
    lines = ['"ooTextFile"', '"Table"', str(width), *map(_praat_cell, table), str(row_count(table))]
    lines += [f"{width} {' '.join(map(_praat_cell, row))}" for row in rows]
    return "\n".join([*lines, ""])


def _praat_cell(value: object) -> str:
    if isinstance(value, float | int):
        value = None if np.isnan(value) else f"{value:.10g}"
    return '"' + ("--undefined--" if value is None else str(value)).replace('"', '""') + '"'


def _spelled_column(column: np.ndarray) -> list[str]:
    cells = _cells(column)
    spelled = {cell: _spelled(cell) for cell in set(cells)}
    return [spelled[cell] for cell in cells]


def _cells(column: np.ndarray) -> list[Any]:
    if column.dtype.kind != "f":
        return column.tolist()
    rounded = (column.round(DECIMALS) + 0.0).astype(object)
    rounded[np.isnan(column)] = None
    return rounded.tolist()


def _spelled(cell: object) -> str:
    if isinstance(cell, str):
        return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float):
        return f"{cell:.{DECIMALS}f}".rstrip("0").rstrip(".")
    return "NA" if cell is None else str(cell)


def _labels(table: Table) -> set[str]:
    cells = set(table).union(*(column for column in table.values() if column.dtype == object))
    return {cell for cell in cells if isinstance(cell, str)}


def _warnings(labels: set[str], path: Path) -> list[str]:
    warnings = []
    if formulas := sorted(text for text in labels if re.match(r"\s*[-=+@].", text)):
        warnings.append(
            f"{path}: a spreadsheet would take {formulas[0]!r} for a formula; "
            "for Excel, write an .xlsx file"
        )
    if missing := sorted(labels & _READ_AS_MISSING):
        warnings.append(
            f"{path}: pandas or R will take the text {missing[0]!r} for a missing value, "
            "unless told to read its column as it is"
        )
    return warnings


def _save_workbook(table: Table, path: Path) -> None:
    import xlsxwriter

    count = row_count(table)
    require(
        count < _EXCEL_ROWS and len(table) <= _EXCEL_COLUMNS,
        f"{path}: {count:,} rows of {len(table)} columns are more than a spreadsheet holds; "
        "write a .csv file, or fewer points",
    )
    require(
        max(map(len, _labels(table))) <= _EXCEL_CHARACTERS,
        f"{path}: a label is longer than a spreadsheet's cell; write a .csv file",
    )
    with (
        atomic_path(path) as partial,
        tempfile.TemporaryDirectory(prefix="praatpitch-", ignore_cleanup_errors=True) as scratch,
    ):
        book = xlsxwriter.Workbook(partial, {"constant_memory": True, "tmpdir": scratch})
        sheet = book.add_worksheet("pitch")
        sheet.freeze_panes(1, 0)
        # By type, never by content: the library's own `write` turns text into formulas and links.
        writers = {
            str: lambda row, column, text: _write_text(sheet, row, column, text),
            bool: sheet.write_boolean,
            int: sheet.write_number,
            float: sheet.write_number,
        }
        for row, cells in enumerate(_all_rows(table)):
            for column, cell in enumerate(cells):
                if cell is not None:
                    writers[type(cell)](row, column, cell)
        try:
            book.close()
        except xlsxwriter.exceptions.XlsxFileError as error:
            raise PraatPitchError(f"{path}: cannot be written: {error}") from None


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # The library would copy this into the file as markup.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    elif text:
        sheet.write_string(row, column, text)


def _all_rows(table: Table) -> Iterator[tuple[Any, ...]]:
    yield tuple(table)
    for rows in batches(row_count(table), _BATCH):
        yield from zip(*(_cells(column[rows]) for column in table.values()), strict=True)
