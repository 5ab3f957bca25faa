"""Drawing tracks on a spectrogram, with their doubts, melody, targets and the user's labels.

Track and spectrogram share one axis, so a right track lies on the lowest harmonic.
"""

import io
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats, runs
from praatpitch.dsp.frames import cut_frames
from praatpitch.dsp.track import TimeAxis
from praatpitch.errors import require
from praatpitch.files.atomic import write_bytes
from praatpitch.melody.curve import Melody
from praatpitch.melody.targets import Target
from praatpitch.options import PathLike
from praatpitch.pictures.lettering import fitted, text_style, text_width, without_glyph_warnings
from praatpitch.pictures.picture_options import Style
from praatpitch.pictures.tier_strips import draw_strip, lay_out_strips
from praatpitch.praat.grid import Span, Tier
from praatpitch.results.result import Result
from praatpitch.tables.table_options import PRAAT_REFERENCE
from praatpitch.tracking.signal import Progress, Signal, open_signal, watched

_TRACK, _EDITED, _DOUBT, _FIRST = "#0072ff", "#00a05a", "#f0a000", "#e0218a"
_CREAK, _MELODY = "#8e44ad", "#d62718"
_MARKERS = {"start": ">", "peak": "^", "valley": "v", "elbow": "o", "end": "<"}
_OTHER_MARKER = "s"
RATE = 6000
_COLUMNS = 1100
_FFT_SIZE = 1024
_LEAST_STEP = 0.02
_MOST_FRAMES_PER_COLUMN = 16
_DYNAMIC_RANGE = 50
_LEAST_SEMITONES = 12
"""On a shorter axis a level voice would look lively."""
# The layout, in inches.
_WIDTH, _LEFT, _RIGHT, _RIGHT_AXIS, _TOP, _BOTTOM = 12.0, 0.95, 0.15, 0.65, 0.35, 0.5
_SINGLE_PANEL, _SHARED_PANEL, _GAP = 3.0, 1.5, 0.06
_RASTERISED_FROM = 20_000
_PLAIN = Style()


class Picture(Figure):
    """A Figure that a notebook shows without pyplot."""

    def encoded(self, form: str, **options: Any) -> bytes:
        content = io.BytesIO()
        with without_glyph_warnings():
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
    result: Result
    signal: Signal


@dataclass(frozen=True)
class _Scale:
    """The vertical axis: in Hz, or in semitones from a `reference`."""

    bottom: float
    top: float
    reference: float | None = None

    def heights(self, hertz: Floats) -> Floats:
        if self.reference is None:
            return hertz
        return 12 * np.log2(np.maximum(hertz, 1) / self.reference)

    def hertz(self, heights: Floats) -> Floats:
        return heights if self.reference is None else self.reference * 2 ** (heights / 12)

    def pinned(self, hertz: Floats) -> Floats:
        """What lies beyond the axis is drawn at its edge, not hidden."""
        size = self.top - self.bottom
        return self.heights(hertz).clip(self.bottom + 0.015 * size, self.top - 0.005 * size)


def draw(
    panels: Sequence[Panel],
    tiers: Sequence[Tier],
    title: str = "",
    start: float | None = None,
    end: float | None = None,
    style: Style = _PLAIN,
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
    contours = [_voiced(panel.result, span)[1] for panel in panels]
    targets = [_targets(panel.result, span) if style.targets else [] for panel in panels]
    scale = _hertz_scale(contours)
    if style.in_semitones:
        scale = _semitone_scale(panels, targets, span, _reference(style, first.result))
    width = _WIDTH - _LEFT - (_RIGHT_AXIS if style.in_semitones else _RIGHT)
    strips = lay_out_strips(tiers, span, width)
    picture = _lay_out(len(panels), [strip.height for strip in strips], span, width)
    signals = {id(panel.signal): panel.signal for panel in panels}
    levels = {key: spectrogram(each, *span, _window(contours)) for key, each in signals.items()}
    names = [panel.name for panel in panels]
    for axes, panel, own in zip(picture.axes, panels, targets, strict=False):
        _draw_spectrogram(axes, levels[id(panel.signal)], span, scale)
        if panel is not first and panel.signal is first.signal:
            times, f0 = _voiced(first.result, span)
            _draw_dots(axes, times, scale.heights(f0), _FIRST, 1.5, zorder=4)
        _draw_track(axes, panel.result, span, scale)
        if style.melody:
            _draw_melody(axes, panel.result.melody_frames, span, scale)
        if style.targets:
            _draw_targets(axes, own, panel.result.melody_frames, scale, joined=not style.melody)
        if panel.name:
            _draw_name(axes, fitted(panel.name, 60, names))
    for axes, strip in zip(picture.axes[len(panels) :], strips, strict=True):
        draw_strip(axes, strip)
    _draw_heading(picture, title, _legend(panels, span, style, targets))
    return picture


def _voiced(result: Result, span: Span) -> tuple[Floats, Floats]:
    track = result.track
    frames = track.axis.frames_between(*span)
    times, f0 = track.axis.times[frames], track.f0[frames]
    return times[f0 > 0], f0[f0 > 0]


def _targets(result: Result, span: Span) -> list[Target]:
    return [t for t in result.targets if span[0] <= t.time <= span[1] and t.frequency > 0]


# The axes


def _hertz_scale(contours: Sequence[Floats]) -> _Scale:
    """High enough for the second harmonic."""
    f0 = np.concatenate(contours)
    if not len(f0):
        return _Scale(0, 600)
    middle, high = np.percentile(f0, [50, 99.9 if len(contours) == 1 else 97])
    return _Scale(0, float(min(max(2.8 * middle, 1.15 * high), RATE / 2)))


def _semitone_scale(
    panels: Iterable[Panel],
    targets: Iterable[Sequence[Target]],
    span: Span,
    reference: float,
) -> _Scale:
    """Around the melody, so that a drop into creak does not squeeze it flat."""
    melodies = (panel.result.melody_frames for panel in panels)
    contours = [melody.f0[melody.axis.frames_between(*span)] for melody in melodies]
    f0 = np.concatenate([*contours, [target.frequency for own in targets for target in own]])
    voiced = f0[f0 > 0] if f0.any() else np.array([75, 300])
    low, high = 12 * np.log2(np.array([voiced.min(), voiced.max()]) / reference)
    margin = max(3, (_LEAST_SEMITONES - (high - low)) / 2)
    return _Scale(float(low - margin), float(high + margin), reference)


def _reference(style: Style, result: Result) -> float:
    if style.reference != "file":
        return float(style.reference or PRAAT_REFERENCE)
    f0 = result.track.f0
    return float(np.median(f0[f0 > 0])) if f0.any() else PRAAT_REFERENCE


def _window(contours: Sequence[Floats]) -> float:
    """In seconds: one that separates the harmonics."""
    f0 = np.concatenate(contours)
    return float(np.clip(6 / np.percentile(f0, 10), 0.03, 0.07)) if len(f0) else 0.04


def _lay_out(panel_count: int, strips: Sequence[float], span: Span, width: float) -> Picture:
    panel_height = _SINGLE_PANEL if panel_count == 1 else _SHARED_PANEL
    rows = [(panel_height, _GAP)] * panel_count + [(strip, 0.0) for strip in strips]
    height = _TOP + sum(map(sum, rows)) + _BOTTOM
    picture, reached = Picture(figsize=(_WIDTH, height), dpi=100), height - _TOP
    for size, gap in rows:
        box = (_LEFT / _WIDTH, (reached - size) / height, width / _WIDTH, size / height)
        picture.add_axes(box, xlim=span, autoscale_on=False).tick_params(labelsize=9)
        reached -= size + gap
    for axes in picture.axes[:-1]:
        axes.set_xticks([])
    picture.axes[-1].ticklabel_format(axis="x", useOffset=False)
    picture.axes[-1].set_xlabel("Time (s)")
    return picture


# The spectrogram


def open_for_drawing(
    recording: Recording, progress: Progress | None = None
) -> AbstractContextManager[Signal]:
    """Reading is nearly all the work, so progress is the share that has been read."""
    return open_signal(watched(recording, progress), RATE)


def spectrogram(signal: Signal, start: float, end: float, window: float) -> Floats:
    """In dB below the strongest cell, from 0 Hz to half of `RATE`, in a fixed number of columns."""
    merged = int(np.clip((end - start) / _COLUMNS / _LEAST_STEP, 1, _MOST_FRAMES_PER_COLUMN))
    step = (end - start) / (_COLUMNS * merged)
    axis = TimeAxis(start, end, start + step / 2, step, _COLUMNS * merged)
    taper = np.hanning(min(round(window * RATE), _FFT_SIZE)).astype(np.float32)
    pieces = []
    for block in signal.blocks(axis, context=0):
        frames = cut_frames(block.excerpt.samples, RATE, block.excerpt.times, len(taper))
        pieces.append(np.abs(np.fft.rfft(frames * taper, _FFT_SIZE)) ** 2)
    power = np.concatenate(pieces).reshape(_COLUMNS, merged, -1).mean(axis=1).T
    return 10 * np.log10(power / (power.max() or 1) + 1e-12)


def _draw_spectrogram(axes: Axes, levels: Floats, span: Span, scale: _Scale) -> None:
    spacing = RATE / 2 / (len(levels) - 1)
    if scale.reference is None:
        rows, black = levels[: int(scale.top / spacing) + 2], 1.45
        edges = -spacing / 2, (len(rows) - 0.5) * spacing
        axes.set_ylabel("Hz")
    else:
        # The one harmonic in view is a broad band, which must not drown the lines.
        edges, black = (scale.bottom, scale.top), 4.0
        places = (scale.hertz(np.linspace(*edges, 200)) / spacing).clip(0, len(levels) - 2)
        below, share = places.astype(int), places[:, None] % 1
        rows = (1 - share) * levels[below] + share * levels[below + 1]
        axes.set_ylabel(f"Semitones re {scale.reference:.0f} Hz", fontsize=9)
        axes.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 3, 6, 10], integer=True))
        conversions: Any = scale.hertz, scale.heights
        axes.secondary_yaxis("right", functions=conversions, ylabel="Hz")
    axes.imshow(
        # Stopping short of black keeps the track visible on the strongest harmonic.
        (rows - max(rows.max(), -_DYNAMIC_RANGE)) / _DYNAMIC_RANGE + 1,
        vmin=0,
        vmax=black,
        cmap="gray_r",
        origin="lower",
        aspect="auto",
        interpolation="bilinear",
        extent=(*span, *edges),
    )
    axes.set_ylim(scale.bottom, scale.top)


# What lies over it


def _stretches(items: Iterable[Any], span: Span) -> list[Span]:
    """The start and length of those that reach into the span."""
    return [(i.start, i.end - i.start) for i in items if i.end > span[0] and i.start < span[1]]


def _draw_track(axes: Axes, result: Result, span: Span, scale: _Scale) -> None:
    track, edited, creak = result.track, result.edited, result.creak or ()
    doubts = _stretches(result.doubts, span)
    height = scale.top - scale.bottom
    whole, bar = (scale.bottom, height), 0.03 * height
    axes.broken_barh(doubts, whole, facecolor=_DOUBT, alpha=0.25, linewidth=0)
    axes.broken_barh(doubts, (scale.top - bar, bar), color=_DOUBT, linewidth=0.5)
    if creaky := _stretches(creak, span):
        axes.broken_barh(creaky, whole, facecolor=_CREAK, alpha=0.12, linewidth=0)
        axes.broken_barh(creaky, (scale.bottom, bar), color=_CREAK, linewidth=0.5)
    times, f0 = _voiced(result, span)
    size = float(np.clip(120 / np.sqrt((span[1] - span[0]) * 100), 1.2, 7))
    _draw_dots(axes, times, scale.pinned(f0), _TRACK, size)
    if edited is not None:
        times = track.axis.times
        shown = edited & (times >= span[0]) & (times <= span[1])
        _draw_dots(axes, times[shown], scale.pinned(track.f0[shown]), _EDITED, size + 1.5)


def _draw_dots(
    axes: Axes, times: Floats, heights: Floats, colour: str, size: float, zorder: int = 3
) -> None:
    style: dict[str, Any] = {"color": colour, "markersize": size * 0.6 + 0.6, "markeredgewidth": 0}
    axes.plot(times, heights, "o", zorder=zorder, rasterized=len(times) > _RASTERISED_FROM, **style)


def _draw_melody(axes: Axes, melody: Melody, span: Span, scale: _Scale) -> None:
    """Dotted where it is bridged."""
    frames = melody.axis.frames_between(*span)
    times, f0, bridged = melody.axis.times[frames], melody.f0[frames], melody.bridged[frames]
    heights = np.where(f0 > 0, scale.heights(f0), np.nan)
    own, bridges = np.where(bridged, np.nan, heights), np.full(len(f0), np.nan)
    for first, last in runs(bridged):
        with_ends = slice(max(first - 1, 0), last + 1)
        bridges[with_ends] = heights[with_ends]
    # One speaker's phrase may follow on another's without a frame between them.
    starts = (melody.phrases[:, 0] - frames.start).clip(0, len(f0))
    for values, line, name in ((own, "-", "melody"), (bridges, ":", "bridged")):
        points = np.insert([times, values], starts, np.nan, axis=1)
        axes.plot(*points, line, color=_MELODY, linewidth=1.6, zorder=5, label=name)


def _draw_targets(
    axes: Axes, targets: Sequence[Target], melody: Melody, scale: _Scale, joined: bool
) -> None:
    times = np.array([target.time for target in targets])
    heights = scale.heights(np.array([target.frequency for target in targets]))
    if joined:
        starts = melody.axis.first_time + melody.axis.time_step * (melody.phrases[:, 0] - 0.5)
        points = np.insert([times, heights], np.searchsorted(times, starts), np.nan, axis=1)
        axes.plot(*points, color="black", linewidth=0.9, zorder=5)
    markers = np.array([_MARKERS.get(target.kind, _OTHER_MARKER) for target in targets])
    for marker in dict.fromkeys(markers.tolist()):
        own = markers == marker
        axes.plot(times[own], heights[own], zorder=6, label="targets", **_target_style(marker))


def _target_style(marker: str) -> dict[str, Any]:
    return {"ls": "", "marker": marker, "ms": 6.5, "mec": "black", "mfc": "white", "mew": 1.1}


def _draw_name(axes: Axes, name: str) -> None:
    box = {"facecolor": "white", "edgecolor": "0.7", "pad": 2}
    axes.text(
        0.006,
        0.95,
        name,
        bbox=box,
        transform=axes.transAxes,
        va="top",
        zorder=7,
        **text_style(name),
    )


# The heading


def _legend(
    panels: Sequence[Panel], span: Span, style: Style, targets: Iterable[Sequence[Target]]
) -> list[Artist]:
    dots, areas = {"pitch": _TRACK}, {"doubt": _DOUBT}
    for panel in panels:
        edited = panel.result.edited
        if edited is not None and edited.any():
            dots["edited"] = _EDITED
        if panel is not panels[0] and panel.signal is panels[0].signal:
            dots["top panel's pitch"] = _FIRST
        if _stretches(panel.result.creak or (), span):
            areas["creak"] = _CREAK
    handles: list[Artist] = [
        Line2D([], [], ls="", marker="o", ms=4, color=colour, label=name)
        for name, colour in dots.items()
    ]
    if style.melody:
        handles.append(Line2D([], [], color=_MELODY, label="melody"))
        handles.append(Line2D([], [], color=_MELODY, ls=":", label="bridged"))
    shown = {_MARKERS.get(target.kind, _OTHER_MARKER) for own in targets for target in own}
    for kind, marker in {**_MARKERS, "other": _OTHER_MARKER}.items():
        if marker in shown and kind not in ("start", "end"):
            handles.append(Line2D([], [], label=kind, **_target_style(marker)))
    return [*handles, *(Patch(color=c, alpha=0.5, label=name) for name, c in areas.items())]


def _draw_heading(picture: Picture, title: str, handles: Sequence[Artist]) -> None:
    """The legend, and the title in the room that it leaves."""
    picture.legend(
        handles=handles,
        loc="upper right",
        ncols=len(handles),
        fontsize=9,
        frameon=False,
        handlelength=1.4,
        handletextpad=0.3,
        columnspacing=1,
    )
    room = _WIDTH - _LEFT - 0.2 - sum(0.35 + text_width(str(h.get_label()), 9) for h in handles)
    characters = 100
    while characters > 10 and text_width(fitted(title, characters), 11) > room:
        characters -= 5
    picture.axes[0].set_title(fitted(title, characters), loc="left", **text_style(title, 11))
