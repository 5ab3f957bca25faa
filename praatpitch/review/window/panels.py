"""The parts of the picture that lie along the time axis, and the sounds that are played."""

from collections.abc import Iterable, Sequence

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from praatpitch.correction.edits import Alternative, track_part
from praatpitch.creak.stretches import Creak
from praatpitch.dsp.arrays import Floats, runs
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.praat.grid import Interval, Span
from praatpitch.review.open_tracks import LabelTier
from praatpitch.review.sounds import SoundPart
from praatpitch.review.stops import overlap
from praatpitch.review.window import style
from praatpitch.review.window.canvas import Box, Canvas, Colour, Panel

MARGIN = 0.1
"""Seconds of sound that a spectrogram needs on either side."""
_PERIODS = 5.5
"""In a Hann window: enough to tell the harmonics apart."""
_WINDOW_LIMITS = 0.025, 0.07
_DYNAMIC_RANGE = 45.0
_LEAST_RANGE = 25.0
_MOST_COLUMNS, _LEAST_STEP = 400, 0.004
_ROWS = 150
_WAVEFORM_RATE = 8000
_HUM_HARMONICS = 4
_FADE = 0.005
_MOST_INTERVALS = 120
_MOST_HARMONICS = 6
_MOST_DOTS = 400
_LEAST_WIDTH = 0.15


def spectrogram(sound: SoundPart, span: Span, top: float, usual_pitch: float) -> Floats:
    """Narrow-band, from 0 Hz to `top`: 0 is white and 1 black."""
    rate = 2.5 * top
    samples = soxr.resample(sound.samples, sound.rate, rate)
    length = round(float(np.clip(_PERIODS / usual_pitch, *_WINDOW_LIMITS)) * rate)
    columns = int(np.clip((span[1] - span[0]) / _LEAST_STEP, 20, _MOST_COLUMNS))
    times = span[0] + (np.arange(columns) + 0.5) * (span[1] - span[0]) / columns
    starts = np.rint((times - sound.first_time) * rate + length / 2).astype(int)
    padded = np.pad(samples, length)
    frames = sliding_window_view(padded, length)[starts.clip(0, len(padded) - length)]
    hertz = (np.arange(_ROWS) + 0.5) * top / _ROWS
    waves = np.exp(-2j * np.pi * np.outer(np.arange(length), hertz) / rate).astype(np.complex64)
    power = np.abs((frames * np.hanning(length).astype(np.float32)) @ waves).T ** 2
    levels = 10 * np.log10(power + 1e-12)
    # Noise would otherwise turn the whole picture grey.
    darkest = max(float(levels.max()), -60.0)
    reach = np.clip(darkest - np.quantile(levels, 0.2), _LEAST_RANGE, _DYNAMIC_RANGE)
    return (1 + (levels - darkest) / reach).clip(0, 1)


def waveform(sound: SoundPart, span: Span) -> Floats:
    """From -1 to 1."""
    samples = soxr.resample(sound.samples, sound.rate, _WAVEFORM_RATE)
    count = max(round((span[1] - span[0]) * _WAVEFORM_RATE), 2)
    first = round((span[0] - sound.first_time) * _WAVEFORM_RATE)
    shown = np.pad(samples, (max(-first, 0), count))[max(first, 0) :][:count]
    return shown / (np.abs(shown).max(initial=0) or 1)


def playable(sound: SoundPart, axis: TimeAxis | None = None, f0: Floats | None = None) -> SoundPart:
    """Given a track, with that hummed over it."""
    samples = 0.8 * sound.samples.astype(np.float64)
    if axis and f0 is not None and f0.any():
        times, voiced = axis.times, f0 > 0
        phase = (
            2 * np.pi * np.cumsum(np.interp(sound.times, times[voiced], f0[voiced])) / sound.rate
        )
        # With overtones, since small loudspeakers cannot play a low voice's fundamental.
        hum = sum(np.sin(number * phase) / number for number in range(1, _HUM_HARMONICS + 1))
        samples = 0.7 * samples + 0.2 * hum * np.interp(sound.times, times, voiced)
    steps = np.arange(len(samples))
    fade = (np.minimum(steps, steps[::-1]) / (_FADE * sound.rate)).clip(0, 1)
    return SoundPart(sound.name, samples * fade, sound.rate, 0.0)


def pitches_in(
    track: Track, span: Span, change: Alternative | None = None
) -> tuple[Floats, Floats]:
    """The times and pitches of the frames in the span, after a change."""
    frames = track.axis.frames_near(*span)
    part = track_part(track, frames.start, frames.stop)
    f0 = part.f0
    if change is not None:
        inside = (change.frames >= frames.start) & (change.frames < frames.stop)
        f0[change.frames[inside] - frames.start] = change.f0[inside]
    return part.axis.times, f0


def draw_pitches(
    canvas: Canvas, panel: Panel, times: Floats, f0: Floats, colour: Colour, size: float
) -> None:
    """With a white rim, to stand out on the black harmonic."""
    shown = (
        (f0 > 0) & (f0 <= panel.view.top) & (times >= panel.view.start) & (times <= panel.view.end)
    )
    x, y = panel.x(times[shown]), panel.y(f0[shown])
    if len(times) > _MOST_DOTS:
        canvas.dots(x, y, colour, 0.6 * size)
    else:
        canvas.dots(x, y, style.WHITE, size + 0.35)
        canvas.dots(x, y, colour, size)


def draw_harmonics(
    canvas: Canvas, panel: Panel, times: Floats, f0: Floats, colour: Colour, size: float
) -> None:
    """Where the track says that the other harmonics are."""
    hertz = np.outer(f0, np.arange(2, _MOST_HARMONICS + 1))
    frames, _ = shown = np.nonzero((hertz > 0) & (hertz < 0.99 * panel.view.top))
    if len(times) <= _MOST_DOTS:
        canvas.dots(panel.x(times[frames]), panel.y(hertz[shown]), colour, size)


def draw_edges(canvas: Canvas, panel: Panel, stretch: Span, width: float) -> None:
    for time in stretch:
        if panel.view.start <= time <= panel.view.end:
            x = float(panel.x(time))
            canvas.line(panel.box._replace(left=x, right=x), style.DOUBT_EDGE, width)


def shade(canvas: Canvas, panel: Panel, spans: Iterable[Span], colour: Colour) -> None:
    for span in spans:
        if overlap(span, panel.view.span):
            box = panel.between(span)
            canvas.rectangle(box._replace(right=max(box.right, box.left + _LEAST_WIDTH)), colour)


def draw_alternatives(
    canvas: Canvas, panel: Panel, track: Track, alternatives: Sequence[Alternative]
) -> None:
    """Each where it differs, with its number. A bar at the foot shows where it has no voice."""
    times, f0 = pitches_in(track, panel.view.span)
    taken, anchors = [np.column_stack([panel.x(times[f0 > 0]), panel.y(f0[f0 > 0])])], {}
    for index, alternative in reversed(list(enumerate(alternatives))):
        colour, new = style.ALTERNATIVES[index], pitches_in(track, panel.view.span, alternative)[1]
        changed = np.abs(new - f0) > 0.01
        draw_pitches(canvas, panel, times, np.where(changed, new, 0), colour, 0.5)
        foot, half = panel.box.bottom + 0.4 + 0.75 * index, track.axis.time_step / 2
        for first, last in runs(changed & (new == 0)):
            box = panel.between((times[first] - half, times[last - 1] + half))
            canvas.rectangle(box._replace(bottom=foot, top=foot + 0.5), colour)
        heights = np.where(new > 0, np.minimum(panel.y(new), panel.box.top), foot)
        taken.append(np.column_stack([panel.x(times), heights])[changed])
        if alternative.creak:
            strip = panel.between(alternative.creak)._replace(bottom=foot, top=foot + 0.5)
            canvas.rectangle(strip, colour)
            taken.append(np.array([strip.middle]))
            anchors[index] = taken[-1]
        elif changed.any():
            anchors[index] = taken[-1][new[changed] > 0] if new[changed].any() else taken[-1]
    for index, points in sorted(anchors.items()):
        x, y = _free_place(panel.box, points, np.vstack(taken))
        taken.append(np.array([x, y]) + np.array([[-0.5, 0], [0.5, 0], [0, -0.9], [0, 0.9]]))
        canvas.dots(np.array([x]), np.array([y]), style.ALTERNATIVES[index], 2.2)
        canvas.text(x, y, str(index + 1), style.SMALL, style.WHITE, "centre", bold=True)


def _free_place(box: Box, contour: Floats, taken: Floats) -> tuple[float, float]:
    """For a number: as near to its contour as it can be without hiding any dot."""
    middle, squeeze = contour[len(contour) // 2], np.array([16 / 9, 1])
    steps = np.stack(np.meshgrid(np.arange(-5, 5.1, 0.5), np.arange(-6, 6.1)), -1).reshape(-1, 2)
    places = (middle + steps).clip(
        [box.left + 0.8, box.bottom + 1.3], [box.right - 0.8, box.top - 1.3]
    )
    near = taken[np.abs(taken[:, 0] - middle[0]) < 7]
    clearance = np.linalg.norm((places[:, None] - near) * squeeze, axis=2).min(axis=1)
    cost = np.linalg.norm((places - middle) * squeeze, axis=1) + 100 * (1.8 - clearance).clip(0)
    x, y = places[cost.argmin()]
    return float(x), float(y)


def draw_frequencies(canvas: Canvas, panel: Panel) -> None:
    box, top = panel.box, panel.view.top
    step = next(step for step in (50, 100, 200, 500, 1000) if top / step <= 9)
    for hertz in range(step, int(0.97 * top), step):
        y = float(panel.y(hertz))
        canvas.line(Box(box.left - 0.3, box.left, y, y), style.FAINT)
        canvas.text(box.left - 0.6, y, str(hertz), style.SMALL, style.FAINT, "right")
    canvas.text(box.left - 0.6, box.bottom + 1, "Hz", style.SMALL, style.FAINT, "right")


def draw_times(canvas: Canvas, panel: Panel) -> None:
    """Under the panel."""
    view, bottom = panel.view, panel.box.bottom
    step = next(step for step in (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5) if view.width / step <= 9)
    for time in step * np.arange(np.ceil(view.start / step), view.end / step):
        x, decimals = float(panel.x(time)), 2 if step < 0.1 else 1
        canvas.line(Box(x, x, bottom - 0.5, bottom), style.FAINT)
        canvas.text(x, bottom - 1.5, f"{time + 0:.{decimals}f}", style.SMALL, style.FAINT, "centre")


def draw_tier(canvas: Canvas, panel: Panel, tier: LabelTier, stretch: Span) -> None:
    _draw_row(canvas, panel, tier.name)
    shade(canvas, panel, [stretch], style.DOUBT)
    items, box = tier.within(panel.view.span), panel.box
    if len(items) > _MOST_INTERVALS:
        canvas.text(*box.middle, "zoom in to read this tier", style.SMALL, style.FAINT, "centre")
    elif tier.has_points:
        for time, _, label in items:
            x = float(panel.x(time))
            canvas.line(Box(x, x, box.top - 0.6, box.top), style.NOTE, 2)
            canvas.text(
                x, box.middle[1], label, style.TEXT, style.INK, "centre", room=12, is_label=True
            )
    else:
        _draw_intervals(canvas, panel, items)
    canvas.frame(box, style.RULE)


def draw_creak(canvas: Canvas, panel: Panel, creak: Sequence[Creak]) -> None:
    _draw_row(canvas, panel, "creak")
    for item in creak:
        box = panel.between((item.start, item.end))
        canvas.rectangle(box, style.CREAK)
        canvas.text(*box.middle, item.label, style.SMALL, style.INK, "centre", room=box.width)
    canvas.frame(panel.box, style.RULE)


def _draw_row(canvas: Canvas, panel: Panel, name: str) -> None:
    box = panel.box
    canvas.rectangle(box, style.WHITE)
    x, y = box.left - 0.6, box.middle[1]
    if canvas.text_width(name, style.SMALL) > x:
        # `Anna - words` and `Anna - phones` differ at the end.
        name = name[:2] + canvas.fitted(name[:1:-1], style.SMALL, x - 1.4)[::-1]
    canvas.text(x, y, name, style.SMALL, style.FAINT, "right", is_label=True)


def _draw_intervals(canvas: Canvas, panel: Panel, intervals: Sequence[Interval]) -> None:
    for start, end, label in intervals:
        box = panel.between((start, end))
        if start > panel.view.start:
            canvas.line(box._replace(right=box.left), style.NOTE)
        room = box.width + 1  # A short label may stick out a little.
        if box.width > 0.5:
            canvas.text(
                *box.middle, label, style.TEXT, style.INK, "centre", room=room, is_label=True
            )
