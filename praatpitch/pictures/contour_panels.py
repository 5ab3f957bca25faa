"""Drawing time-normalised contours: a row for each speaker, and a panel for each label."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from praatpitch.dsp.arrays import Floats
from praatpitch.errors import require, warn
from praatpitch.pictures.figure import Picture
from praatpitch.pictures.lettering import fitted, text_style
from praatpitch.praat.trigraphs import letters
from praatpitch.tables.table_options import PRAAT_REFERENCE
from praatpitch.tables.tokens import Category, Outlier

_COLOURS = (
    *("#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#000000", "#6a3d9a", "#8c6d31", "#a6b81d", "#00585e"),
)
"""One for each label. Red is kept for outliers."""
_TOKEN, _OUTLIER = "0.55", "#e02020"
_MOST_SPEAKERS = 100
_RASTERISED_FROM = 2000
# The layout, in inches.
_PANEL_WIDTH, _PANEL_HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 1.9, 1.8, 0.9, 0.15, 0.7, 0.55
_LEAST_WIDTH = 6.0


def draw_contours(
    groups: Sequence[Category], outliers: Sequence[Outlier], reference: float | str | None
) -> Picture:
    """Without a `reference`, in Hz on each speaker's own axis."""
    labels = _commonest_labels(groups)
    groups = [group for group in groups if (group.tier, group.label) in labels]
    speakers = list(dict.fromkeys(group.speaker for group in groups))
    require(
        len(speakers) <= _MOST_SPEAKERS,
        f"{len(speakers)} speakers are too many for one picture; draw {_MOST_SPEAKERS} at a time",
    )
    picture, grid = _lay_out(len(speakers), len(labels) + 1, same_scale=reference is not None)
    marked = {(outlier.file, outlier.tier, outlier.interval) for outlier in outliers}
    for group in groups:
        row, column = grid[speakers.index(group.speaker)], labels.index((group.tier, group.label))
        far = np.array([(t.file, t.tier, t.interval) in marked for t in group.tokens])
        contours, mean = group.contours, group.typical()
        if reference is None:
            contours, mean = _hertz(contours), _hertz(mean)
        _draw_tokens(row[column], group.positions, contours, far)
        for panel in (row[column], row[-1]):
            panel.plot(group.positions, mean, color=_COLOURS[column], lw=2.2)
    _name_panels(grid, speakers, labels, reference)
    handles = [Line2D([], [], color=_TOKEN, lw=0.8, label="token")]
    if outliers:
        handles.append(Line2D([], [], color=_OUTLIER, lw=1, label="outlier"))
    handles.append(Line2D([], [], color="0.2", lw=2.2, label="mean"))
    picture.legend(handles=handles, loc="upper right", ncols=3, fontsize=9, frameon=False)
    return picture


def _hertz(semitones: Floats) -> Floats:
    return PRAAT_REFERENCE * 2 ** (semitones / 12)


def _commonest_labels(groups: Sequence[Category]) -> list[tuple[str, str]]:
    counts = Counter[tuple[str, str]]()
    for group in groups:
        counts[group.tier, group.label] += len(group.tokens)
    if len(counts) > len(_COLOURS):
        warn(
            f"only the {len(_COLOURS)} commonest of {len(counts):,} labels are drawn; choose "
            "others with the option labels"
        )
    return sorted(label for label, _ in counts.most_common(len(_COLOURS)))


def _lay_out(rows: int, columns: int, same_scale: bool) -> tuple[Picture, np.ndarray]:
    width = max(_LEFT + columns * _PANEL_WIDTH + _RIGHT, _LEAST_WIDTH)
    height = _TOP + rows * _PANEL_HEIGHT + _BOTTOM
    picture = Picture(figsize=(width, height), dpi=100)
    margins = {
        "left": _LEFT / width,
        "right": 1 - _RIGHT / width,
        "top": 1 - _TOP / height,
        "bottom": _BOTTOM / height,
    }
    grid = picture.subplots(
        rows,
        columns,
        sharey="all" if same_scale else "row",
        squeeze=False,
        gridspec_kw={**margins, "wspace": 0.1, "hspace": 0.1},
    )
    for panel in grid.flat:
        panel.set(xlim=(-0.04, 1.04), xticks=[0, 0.5, 1], xticklabels=["0", "0.5", "1"])
        panel.tick_params(labelsize=8, labelbottom=panel in grid[-1])
        panel.grid(axis="y", color="0.92")
        panel.set_axisbelow(True)
    picture.supxlabel("Normalised time", y=0.08 / height, fontsize=10)
    return picture, grid


def _draw_tokens(panel: Axes, positions: Floats, contours: Floats, far: np.ndarray) -> None:
    times = np.broadcast_to(positions, contours.shape)
    lines, faint = np.stack([times, contours], axis=2), min(0.7, 4 / np.sqrt(len(contours)))
    many = len(contours) > _RASTERISED_FROM
    for chosen, colour, alpha in ((~far, _TOKEN, faint), (far, _OUTLIER, 0.9)):
        panel.add_collection(
            LineCollection(list(lines[chosen]), colors=colour, alpha=alpha, lw=0.8, rasterized=many)
        )
    panel.margins(y=0.15)
    panel.autoscale_view(scalex=False)
    count = f"n = {len(contours):,}"
    panel.text(0.97, 0.96, count, transform=panel.transAxes, ha="right", va="top", fontsize=8)


def _name_panels(
    grid: np.ndarray,
    speakers: Sequence[str],
    labels: Sequence[tuple[str, str]],
    reference: float | str | None,
) -> None:
    several_tiers = len({tier for tier, _ in labels}) > 1
    titles = [letters(f"{tier}: {label}" if several_tiers else label) for tier, label in labels]
    for panel, whole, colour in zip(grid[0], titles, _COLOURS, strict=False):
        title = fitted(whole, 18, titles)
        panel.set_title(title, color=colour, **text_style(title, 11))
    grid[0, -1].set_title("Means", fontsize=11)
    unit = "Hz"
    if reference is not None:
        unit = f"st re {'median' if isinstance(reference, str) else f'{reference:g} Hz'}"
    for panel, speaker in zip(grid[:, 0], speakers, strict=True):
        name = f"{fitted(speaker, 22, speakers)}\n{unit}".strip()
        panel.set_ylabel(name, **text_style(name, 9))
