"""Drawing tracks on a spectrogram, with their doubts and the user's labels.

Track and spectrogram share one axis in Hz, so a right track lies on the lowest harmonic.
"""

import io
import textwrap
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from praatpitch.correction.doubts import track_doubts
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import require, warn
from praatpitch.files.atomic import write_bytes
from praatpitch.files.names import printable
from praatpitch.options import PathLike
from praatpitch.pictures.lettering import fonts_for, letters
from praatpitch.pictures.spectrogram import RATE, spectrogram
from praatpitch.praat.grid import Grid, IntervalTier, Tier
from praatpitch.praat.labels import spans_of
from praatpitch.praat.speaker_tiers import find_tiers
from praatpitch.results.reader import CorrectedTrack
from praatpitch.tables.sources import AnnotatedTrack
from praatpitch.tracking.signal import Signal

_TRACK, _EDITED, _DOUBT, _FIRST = "#0072ff", "#00a05a", "#f0a000", "#e0218a"
_CREAK = "#8e44ad"
_DYNAMIC_RANGE = 50
# The layout, in inches.
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 12.0, 0.95, 0.15, 0.35, 0.5
_SINGLE_PANEL, _SHARED_PANEL, _GAP, _TIER = 3.0, 1.5, 0.06, 0.27
_CHARACTER = 0.075
_NAME_WIDTH = 11
_MOST_TIERS = 8
_MOST_BOUNDARIES = 400
_RASTERISED_FROM = 20_000


class Picture(Figure):
    """A Figure that a notebook shows without pyplot."""

    def encoded(self, form: str, **options: Any) -> bytes:
        content = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            self.savefig(content, format=form, **options)
        return content.getvalue()

    def save(self, output: PathLike | None) -> None:
        """In the form that its suffix names, if there is an `output`."""
        if output is not None:
            write_bytes(Path(output), self.encoded(Path(output).suffix[1:].lower(), dpi=150))

    def _repr_png_(self) -> bytes:
        return self.encoded("png")


@dataclass(frozen=True)
class Panel:
    """A track, and the channel that it is drawn on."""

    name: str
    track: AnnotatedTrack
    signal: Signal


def drawn_tiers(grid: Grid | None, names: Sequence[str], owner: object) -> list[Tier]:
    """Those that are named, in that order; without names, as many as there is room for."""
    if names:
        found = find_tiers(grid, names, owner, by_tier=False).values()
        return list({id(tier): tier for named in found for tier in named}.values())
    tiers = list(grid.tiers) if grid else []
    if len(tiers) > _MOST_TIERS:
        warn(f"only the first {_MOST_TIERS} tiers are drawn; choose others with the option tier")
    return tiers[:_MOST_TIERS]


def draw(
    panels: Sequence[Panel],
    tiers: Sequence[Tier],
    title: str = "",
    start: float | None = None,
    end: float | None = None,
) -> Picture:
    """The first panel's track is repeated behind the others of its channel."""
    first, recording = panels[0], panels[0].signal.recording
    span = (
        recording.start_time if start is None else max(start, recording.start_time),
        recording.end_time if end is None else min(end, recording.end_time),
    )
    require(
        span[0] < span[1],
        f"{recording.name}: runs from {recording.start_time:g} to {recording.end_time:g} s, "
        f"which leaves nothing to draw from {span[0]:g} to {span[1]:g} s",
    )
    picture, boxes, strips = _lay_out(len(panels), len(tiers), span)
    window, top = _scale([_shown(panel.track.corrected, span)[1] for panel in panels])
    signals = {id(panel.signal): panel.signal for panel in panels}
    levels = {key: spectrogram(signal, *span, window) for key, signal in signals.items()}
    for axes, panel in zip(boxes, panels, strict=True):
        _draw_spectrogram(axes, levels[id(panel.signal)], span, top)
        if panel is not first and panel.signal is first.signal:
            _draw_dots(axes, *_shown(first.track.corrected, span), _FIRST, 1.5, zorder=4)
        _draw_track(axes, panel.track, span, top)
        if panel.name:
            box = {"facecolor": "white", "edgecolor": "0.7", "pad": 2}
            place: dict[str, Any] = {"transform": axes.transAxes, "va": "top", "zorder": 5}
            axes.text(
                0.006, 0.95, fitted(panel.name, 60), bbox=box, **place, **text_style(panel.name)
            )
    for strip, tier in zip(strips, tiers, strict=True):
        _draw_tier(strip, tier, span)
    boxes[0].set_title(fitted(title, 70), loc="left", **text_style(title, 11))
    _draw_legend(picture, panels, span)
    return picture


def _lay_out(
    panel_count: int, tier_count: int, span: tuple[float, float]
) -> tuple[Picture, list[Axes], list[Axes]]:
    panel_height = _SINGLE_PANEL if panel_count == 1 else _SHARED_PANEL
    rows = [(panel_height, _GAP)] * panel_count + [(_TIER, 0.0)] * tier_count
    height = _TOP + sum(map(sum, rows)) + _BOTTOM
    picture, reached = Picture(figsize=(_WIDTH, height), dpi=100), height - _TOP
    for size, gap in rows:
        box = (_LEFT / _WIDTH, (reached - size) / height, 1 - (_LEFT + _RIGHT) / _WIDTH)
        axes = picture.add_axes((*box, size / height), xlim=span, autoscale_on=False)
        axes.tick_params(labelsize=9)
        reached -= size + gap
    for axes in picture.axes[:-1]:
        axes.set_xticks([])
    picture.axes[-1].ticklabel_format(axis="x", useOffset=False)
    picture.axes[-1].set_xlabel("Time (s)")
    return picture, picture.axes[:panel_count], picture.axes[panel_count:]


def _shown(
    corrected: CorrectedTrack, span: tuple[float, float], only_edited: bool = False
) -> tuple[Floats, Floats]:
    """Times and pitches: of the voiced frames, or of the edited ones, where 0 is unvoiced."""
    times, f0 = corrected.track.axis.times, corrected.track.f0
    wanted = corrected.edited if only_edited and corrected.edited is not None else f0 > 0
    shown = wanted & (times >= span[0]) & (times <= span[1])
    return times[shown], f0[shown]


def _scale(contours: Sequence[Floats]) -> tuple[float, float]:
    """A window that separates the harmonics, and a top that shows the second of them."""
    f0 = np.concatenate(contours)
    if not len(f0):
        return 0.04, 600.0
    low, middle, high = np.percentile(f0, [10, 50, 99.9 if len(contours) == 1 else 97])
    top = min(max(2.8 * middle, 1.15 * high), RATE / 2)
    return float(np.clip(6 / low, 0.03, 0.07)), float(top)


def _draw_spectrogram(panel: Axes, levels: Floats, span: tuple[float, float], top: float) -> None:
    spacing = RATE / 2 / (len(levels) - 1)
    rows = levels[: int(top / spacing) + 2]
    panel.imshow(
        # Stopping short of black keeps the track visible on the strongest harmonic.
        (rows - max(rows.max(), -_DYNAMIC_RANGE)) / _DYNAMIC_RANGE + 1,
        vmin=0,
        vmax=1.45,
        cmap="gray_r",
        origin="lower",
        aspect="auto",
        interpolation="bilinear",
        extent=(*span, -spacing / 2, (len(rows) - 0.5) * spacing),
    )
    panel.set_ylim(0, top)
    panel.set_ylabel("Hz")


def _stretches(items: Sequence[Any], span: tuple[float, float]) -> list[tuple[float, float]]:
    """The start and length of those that reach into the span."""
    return [(i.start, i.end - i.start) for i in items if i.end > span[0] and i.start < span[1]]


def _draw_track(panel: Axes, track: AnnotatedTrack, span: tuple[float, float], top: float) -> None:
    corrected, creak = track.corrected, track.creak or ()
    stretches = _stretches(
        track_doubts(corrected.track, creak=creak, checked=corrected.checked), span
    )
    panel.broken_barh(stretches, (0, top), facecolor=_DOUBT, alpha=0.25, linewidth=0)
    panel.broken_barh(stretches, (0.97 * top, top), color=_DOUBT, linewidth=0.5)
    if creaky := _stretches(creak, span):
        panel.broken_barh(creaky, (0, top), facecolor=_CREAK, alpha=0.12, linewidth=0)
        panel.broken_barh(creaky, (0, 0.03 * top), color=_CREAK, linewidth=0.5)
    times, f0 = _shown(corrected, span)
    size = float(np.clip(120 / np.sqrt((span[1] - span[0]) * 100), 1.2, 7))
    # What lies above the axis is pinned to its edge, not hidden.
    _draw_dots(panel, times, np.minimum(f0, 0.995 * top), _TRACK, size)
    if corrected.edited is not None:
        times, f0 = _shown(corrected, span, only_edited=True)
        _draw_dots(panel, times, f0.clip(0.015 * top, 0.995 * top), _EDITED, size + 1.5)


def _draw_dots(
    panel: Axes, times: Floats, f0: Floats, colour: str, size: float, zorder: int = 3
) -> None:
    style: dict[str, Any] = {"color": colour, "markersize": size * 0.6 + 0.6, "markeredgewidth": 0}
    panel.plot(times, f0, "o", zorder=zorder, rasterized=len(f0) > _RASTERISED_FROM, **style)


def _draw_tier(strip: Axes, tier: Tier, span: tuple[float, float]) -> None:
    strip.set(ylim=(0, 1), yticks=[])
    name = fitted(letters(tier.name), 2 * _NAME_WIDTH)
    lines = textwrap.wrap(name, _NAME_WIDTH, max_lines=2, placeholder="…")
    style = text_style(name, 9 if len(lines) == 1 else 7)
    strip.set_ylabel("\n".join(lines), rotation=0, ha="right", va="center", **style)
    shown = [item for item in spans_of(tier) if item.end >= span[0] and item.start <= span[1]]
    if len(shown) > _MOST_BOUNDARIES:
        labelled = [(item.start, item.end - item.start) for item in shown if item.label]
        strip.broken_barh(labelled, (0, 1), color="0.75", linewidth=0.1, rasterized=True)
        return
    has_intervals = isinstance(tier, IntervalTier)
    strip.vlines([item.start for item in shown], 0, 1 if has_intervals else 0.2, "0.4", lw=0.7)
    per_second = (_WIDTH - _LEFT - _RIGHT) / (span[1] - span[0]) / _CHARACTER
    for item, following in zip(shown, [*(item.start for item in shown[1:]), np.inf], strict=False):
        left, right = max(item.start, span[0]), min(item.end, span[1])
        room = (right - left if has_intervals else following - left) * per_second
        if item.label and room >= 0.8:
            label = fitted(letters(item.label), int(min(room, 150)) + 1)
            strip.text(
                (left + right) / 2, 0.5, label, ha="center", va="center", **text_style(label)
            )


def _draw_legend(picture: Picture, panels: Sequence[Panel], span: tuple[float, float]) -> None:
    dots, areas = {"pitch": _TRACK}, {"doubt": _DOUBT}
    for panel in panels:
        edited = panel.track.corrected.edited
        if edited is not None and edited.any():
            dots["edited"] = _EDITED
        if panel is not panels[0] and panel.signal is panels[0].signal:
            dots["top panel's pitch"] = _FIRST
        if _stretches(panel.track.creak or (), span):
            areas["creak"] = _CREAK
    handles = [Line2D([], [], ls="", marker="o", ms=4, color=c, label=n) for n, c in dots.items()]
    picture.legend(
        handles=[*handles, *(Patch(color=c, alpha=0.5, label=n) for n, c in areas.items())],
        loc="upper right",
        ncols=5,
        fontsize=9,
        frameon=False,
        handletextpad=0.3,
    )


def fitted(text: str, characters: int) -> str:
    text = printable(" ".join(text.split()))
    return text if len(text) <= characters else text[: max(characters - 1, 1)] + "…"


def text_style(text: str, size: int = 9) -> dict[str, Any]:
    """For users' text, in which `$` starts no formula."""
    return {"parse_math": False, "usetex": False, "fontsize": size, "fontfamily": fonts_for(text)}
