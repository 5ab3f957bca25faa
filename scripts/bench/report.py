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
    page: str = "docs/benchmark.md"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object]) -> str:
        return (
            "| " + " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells) + " |"
        )

    return "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])


def publish(page: str, name: str, text: str, *, write: bool) -> None:
    """Print a result and, if `write`, put it in its place on `page`, a path in the project."""
    print(f"\n{name}\n{text}", flush=True)
    if not write:
        return
    path = ROOT / page
    place = re.compile(f"(<!-- {re.escape(name)} -->).*?(<!-- /{re.escape(name)} -->)", re.DOTALL)
    content, found = place.subn(lambda m: f"{m[1]}\n{text}\n{m[2]}", path.read_text("utf-8"))
    if not found:
        raise SystemExit(f"{page}: no place marked <!-- {name} -->")
    write_bytes(path, content.encode())
