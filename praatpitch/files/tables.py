"""Users' tables, as spreadsheets save them."""

import csv
import os
from collections.abc import Sequence
from pathlib import Path


def read_table(path: str | os.PathLike[str], columns: Sequence[str]) -> list[tuple[str, ...]]:
    """One tuple for each row, with the trimmed text of the named `columns` in their order."""
    rows = csv.DictReader(Path(path).read_text("utf-8-sig").splitlines())
    return [tuple(row[name].strip() for name in columns) for row in rows]
