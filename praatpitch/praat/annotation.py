"""TextGrids as plain data."""

import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import parselmouth

from praatpitch.files.atomic import write_bytes

TextGridLike: TypeAlias = Any


class Interval(NamedTuple):
    start: float
    end: float
    label: str


class Point(NamedTuple):
    time: float
    label: str


@dataclass(frozen=True)
class IntervalTier:
    name: str
    intervals: tuple[Interval, ...]


@dataclass(frozen=True)
class PointTier:
    name: str
    points: tuple[Point, ...]


@dataclass(frozen=True)
class Grid:
    start_time: float
    end_time: float
    tiers: tuple[IntervalTier | PointTier, ...]


def read_grid(textgrid: TextGridLike) -> Grid:
    if isinstance(textgrid, Grid):
        return textgrid
    if not isinstance(textgrid, parselmouth.TextGrid):
        textgrid = parselmouth.read(os.fspath(textgrid))
    with tempfile.TemporaryDirectory() as folder:
        textgrid.save_as_short_text_file(f"{folder}/grid")
        raw = Path(folder, "grid").read_bytes()
    text = raw.decode("utf-16" if raw[0] > 250 else "utf-8").split("\n", 2)[2]
    found = re.findall(r'"(?:[^"]|"")*"|\S+', text)
    word = (w[1:-1].replace('""', '"') if w[0] == '"' else w for w in found).__next__
    start, end, _ = float(word()), float(word()), word()
    tiers: list[IntervalTier | PointTier] = []
    for _tier in range(int(word())):
        kind, name, _, _, items = word(), word(), word(), word(), range(int(word()))
        if kind == "IntervalTier":
            intervals = tuple(Interval(float(word()), float(word()), word()) for _ in items)
            tiers.append(IntervalTier(name, intervals))
        else:
            tiers.append(PointTier(name, tuple(Point(float(word()), word()) for _ in items)))
    return Grid(start, end, tuple(tiers))


def _encode(grid: Grid) -> bytes:
    span = [grid.start_time, grid.end_time]
    words: list[Any] = [*span, len(grid.tiers)]
    for tier in grid.tiers:
        items = tier.intervals if isinstance(tier, IntervalTier) else tier.points
        kind = "IntervalTier" if isinstance(tier, IntervalTier) else "TextTier"
        words += [kind, tier.name, *span, len(items), *(word for item in items for word in item)]
    lines = ['"' + w.replace('"', '""') + '"' if isinstance(w, str) else str(w) for w in words]
    lines.insert(2, "<exists>")
    return "\n".join(['File type = "ooTextFile"\nObject class = "TextGrid"\n', *lines, ""]).encode()


def build_textgrid(grid: Grid) -> parselmouth.TextGrid:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "grid").write_bytes(_encode(grid))
        return parselmouth.read(f"{folder}/grid")


def save_grid(grid: Grid, path: str | os.PathLike[str]) -> None:
    write_bytes(Path(path), _encode(grid))
