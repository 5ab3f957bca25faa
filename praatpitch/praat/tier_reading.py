"""From the tiers of a track, which a person may have edited, to the pitch of each frame."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats, Integers
from praatpitch.dsp.track import MOST_FRAMES, TimeAxis
from praatpitch.errors import PraatPitchError, require
from praatpitch.praat.grid import Grid, Interval, IntervalTier, Point, PointTier, Span, with_blanks

# The tier that says which frames a TextGrid's track has, and which tiers hold it.
# Its one label reads, in version 1:
#
#     praatpitch 1; start=0.0; end=3.0; first=0.01; step=0.01; frames=299; tiers=voicing,f0
#
# `; creak=` and the name of that tier may follow, and `; log=` and a step of the result's log.

VERSION = 1
_OPENING = re.compile(r"\s*praatpitch (\d{1,9});")
_SLIVER = 5e-6
_MOST_PIECES = 16
"""A user may have cut the label's interval up, but a tier with more intervals is their own."""


@dataclass(frozen=True)
class FramesLabel:
    axis: TimeAxis
    tier_names: tuple[str, ...]
    """Of the voicing tier, the F0 tier and, if there is one, the doubts tier."""
    span: Span
    """Of the interval that holds the label, which moves along when Praat shifts or cuts times."""
    creak_name: str | None = None
    step: str = ""
    """The step of the result's log that the tiers were written at."""

    def intervals(self, whole: Span) -> tuple[Interval, ...]:
        """Of its tier in a TextGrid over `whole`."""
        pairs = zip(self.span, whole, strict=True)
        start, end = (edge if abs(edge - own) < _SLIVER else own for own, edge in pairs)
        return with_blanks([Interval(start, end, self._label())], whole)

    def _label(self) -> str:
        axis = self.axis
        times = (axis.start_time, axis.end_time, axis.first_time, axis.time_step)
        start, end, first, step = map(float, times)
        label = (
            f"praatpitch {VERSION}; start={start}; end={end}; first={first}; step={step}; "
            f"frames={axis.frame_count}; tiers={','.join(self.tier_names)}"
        )
        optional = {"creak": self.creak_name, "log": self.step}
        return label + "".join(f"; {key}={value}" for key, value in optional.items() if value)


def find_frames_label(grid: Grid, name: str) -> tuple[int, FramesLabel] | None:
    """The lowest frames label, and the index of its tier."""
    for index, tier in reversed(list(enumerate(grid.tiers))):
        if isinstance(tier, IntervalTier) and len(tier.intervals) <= _MOST_PIECES:
            for interval in tier.intervals:
                if _OPENING.match(interval.label):
                    span = interval.start, interval.end
                    return index, _parse(interval.label, span, f"{name}: the tier {tier.name!r}")
    return None


def _parse(label: str, span: Span, owner: str) -> FramesLabel:
    opening, *parts = (part.strip() for part in label.split(";"))
    require(
        int(opening.split()[1]) <= VERSION,
        f"{owner} was written by a newer praatpitch; update praatpitch to read it",
    )
    try:
        fields = dict(part.split("=") for part in parts)
        start, end, first, step = (float(fields[key]) for key in ("start", "end", "first", "step"))
        count, names = int(fields["frames"]), tuple(fields["tiers"].split(","))
        valid = math.isfinite(start + end + first + step) and start < end and step > 0
        if valid and 1 <= count <= MOST_FRAMES and len(names) >= 2:
            axis = TimeAxis(start, end, first, step, count)
            return FramesLabel(axis, names, span, fields.get("creak"), fields.get("log", ""))
    except (KeyError, ValueError):
        pass
    raise PraatPitchError(f"{owner} has a damaged label; remove that tier, and try again")


# From a voicing tier and an F0 tier, which a person may have edited, to the pitch of each frame.
# The points give the pitches, and an unvoiced interval cancels the written points in it. Points
# that a person made are told from written ones by their place between frames, or by their label's
# form.

_ROUNDING = 2e-5
"""`textgrid` rounds times to five decimals."""
_USUAL_STEP = 0.01
_WRITTEN = re.compile(r"\d+\.\d\d")
_TYPED = re.compile(r"(?i)\s*(\d{1,5}(?:[.,]\d*)?)\s*(?:hz)?\s*")
_NO_PITCH = re.compile(r"(?i)\s*(u|na|nan|--undefined--|unvoiced)\s*")
# Removing boundaries joins labels: UVU is what is left of a voiced interval that was removed.
_UNVOICED = re.compile(r"(?i)\s*(u([uv]*u)?|unvoiced|voiceless)\s*")


def frame_axis(
    tier: PointTier, frames_label: FramesLabel | None, span: Span, name: str
) -> TimeAxis:
    """The label's frames if they still hold; or else the frames that the points lie on."""
    times = np.array([point.time for point in tier.points])
    step = None
    if frames_label:
        axis, (start, end), step = frames_label.axis, frames_label.span, frames_label.axis.time_step
        shift, stretch = start - axis.start_time, end - start - (axis.end_time - axis.start_time)
        # A boundary on the frames tier shortens its interval, but leaves the TextGrid whole.
        whole = span[0] - _ROUNDING <= axis.start_time and axis.end_time <= span[1] + _ROUNDING
        if abs(shift) <= _ROUNDING and stretch <= _ROUNDING and whole:
            return axis
        if abs(stretch) <= _ROUNDING:
            return replace(axis, start_time=start, end_time=end, first_time=axis.first_time + shift)
    return _axis_through(times, span, step, name)


def _on_frames(times: Floats, anchor: float, step: float) -> Booleans:
    return np.abs((times - anchor + step / 2) % step - step / 2) < _ROUNDING


def _axis_through(times: Floats, span: Span, step: float | None, name: str) -> TimeAxis:
    start, end = span
    gaps = np.diff(times)
    usual = np.quantile(gaps, 0.5, method="lower") if len(gaps) else step or _USUAL_STEP
    regular = np.flatnonzero(np.abs(gaps - usual) < _ROUNDING)
    anchor = float(times[regular[0] if len(gaps) else 0]) if len(times) else start + usual
    if step is None or (len(gaps) and np.abs(gaps - step).min() > _ROUNDING):
        step = float(gaps[regular].mean()) if len(gaps) else float(usual)
        require(
            step > 2 * _ROUNDING and 2 * len(regular) >= len(gaps),
            f"{name}: the points of the F0 tier are not evenly spaced, so its frames are unknown",
        )
        # Counting the steps between all written points averages the rounding of their times out.
        written = times[np.union1d(regular, regular + 1)]
        if len(written):
            step = float((written[-1] - written[0]) / np.rint(np.diff(written) / step).sum())
    inside = (start + step / 2, end - step / 2)
    low, high = min([inside[0], *times[:1]]), max([inside[1], *times[-1:]])
    require(
        start < end and (high - low) / step < MOST_FRAMES,
        f"{name}: {start:g} to {end:g} s in steps of {step:g} s is not within the limit of 1 to "
        f"{MOST_FRAMES:,} frames",
    )
    before = max(math.floor((anchor - low + _ROUNDING) / step), 0)
    after = max(math.floor((high - anchor + _ROUNDING) / step), 0)
    return TimeAxis(start, end, float(anchor - before * step), step, before + after + 1)


def frame_pitches(
    tier: PointTier, voicing: IntervalTier | None, axis: TimeAxis, name: str
) -> Floats:
    """In Hz, and 0 where unvoiced."""
    points = [point for point in tier.points if point.label.strip()]
    times = np.array([point.time for point in points])
    hertz = np.array([_hertz(point, name) for point in points])
    written = np.array([bool(_WRITTEN.fullmatch(point.label)) for point in points], bool)
    written &= _on_frames(times, axis.first_time, axis.time_step)
    frames = np.searchsorted(axis.times[:-1] + axis.time_step / 2, times)
    kept = (times >= axis.start_time - _ROUNDING) & (times <= axis.end_time + _ROUNDING) | written

    f0 = np.zeros(axis.frame_count)

    for start, end, label in voicing.intervals if voicing else ():
        inside = slice(*np.searchsorted(times, [start, end]))
        cleared = not label.strip() and _stands_alone(frames, inside)
        if (cleared or _UNVOICED.fullmatch(label)) and written[inside].any():
            kept[inside] = False
        elif label.strip().upper() == "V":
            _join_typed(f0, frames[inside], np.where(written[inside], 0, hertz[inside]))
    for chosen in (kept & written, kept & ~written):
        f0[frames[chosen]] = hertz[chosen]
    return f0


def _hertz(point: Point, name: str) -> float:
    if typed := _TYPED.fullmatch(point.label):
        return float(typed[1].replace(",", "."))
    if _NO_PITCH.fullmatch(point.label):
        return 0.0
    raise PraatPitchError(
        f"{name}: the F0 point at {point.time:.3f} s reads {point.label[:40]!r}, which is not a "
        "pitch in Hz"
    )


def _stands_alone(frames: Integers, inside: slice) -> bool:
    """Whether the points are a whole stretch. A new boundary leaves a blank beside the rest."""
    if inside.start == inside.stop:
        return False
    joins = [edge for edge in (inside.start, inside.stop) if 0 < edge < len(frames)]
    return all(frames[edge] - frames[edge - 1] > 1 for edge in joins)


def _join_typed(f0: Floats, frames: Integers, typed: Floats) -> None:
    """Draw a line between successive typed points: nobody wants to type one for each frame."""
    for left in np.flatnonzero((typed[:-1] > 0) & (typed[1:] > 0)):
        first, last = frames[left], frames[left + 1]
        f0[first : last + 1] = np.linspace(typed[left], typed[left + 1], last - first + 1)
