"""The small picture on each method's page."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

from praatpitch.files.atomic import write_bytes
from scripts.bench.report import ROOT

_COLOURS = 48


@contextmanager
def picture(name: str, rows: int, **options: Any) -> Iterator[Any]:
    """Axes above one another to draw on, which are then saved as docs/images/NAME.png."""
    figure = Figure(figsize=(8, 0.4 + 1.9 * rows), dpi=90, layout="constrained")
    yield figure.subplots(rows, **options)
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png")
    Image.open(full).convert("RGB").quantize(_COLOURS).save(small, "png", optimize=True)
    write_bytes(ROOT / "docs" / "images" / f"{name}.png", small.getvalue())
