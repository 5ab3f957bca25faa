"""Measured tables, written into the docs between `<!-- NAME -->` and `<!-- /NAME -->`."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from praatpitch.files.atomic import write_bytes

ROOT = Path(__file__).resolve().parents[2]


class Table(NamedTuple):
    name: str
    text: str
    page: str = "docs/evidence/benchmark.md"
    by_tracker: bool = False
    """Whether its rows are trackers, of which a run may measure only some."""


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object]) -> str:
        return (
            "| " + " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells) + " |"
        )

    return "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])


def publish(page: str, name: str, text: str, *, write: bool, keep_rows: bool = False) -> None:
    """Print a result and, if `write`, put it in its place on `page`, a path in the project.

    With `keep_rows`, the rows there that were not measured again stay.
    """
    print(f"\n{name}\n{text}", flush=True)
    if not write:
        return
    if keep_rows:
        rows = _rows_by_name(published(page, name)) | _rows_by_name(text)
        text = "\n".join(rows.values())
    content = _place(page, name).sub(lambda m: f"{m[1]}\n{text}\n{m[3]}", _text_of(page))
    write_bytes(ROOT / page, content.encode())


def published(page: str, name: str) -> str:
    """What stands in that place now."""
    return _place(page, name).findall(_text_of(page))[0][1].strip()


def _place(page: str, name: str) -> re.Pattern[str]:
    place = re.compile(f"(<!-- {re.escape(name)} -->)(.*?)(<!-- /{re.escape(name)} -->)", re.DOTALL)
    if not place.search(_text_of(page)):
        raise SystemExit(f"{page}: no place marked <!-- {name} -->")
    return place


def _text_of(page: str) -> str:
    return (ROOT / page).read_text("utf-8")


def _rows_by_name(table: str) -> dict[str, str]:
    """The header and the rule under it are named by their places."""
    lines = table.splitlines()
    return {line.split("|")[1] if n > 1 else str(n): line for n, line in enumerate(lines)}
