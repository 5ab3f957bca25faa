"""A track as it is measured, and the columns that are measured on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from praatpitch.correction.doubts import frame_doubts
from praatpitch.creak.stretches import Creak, creaky_frames, undoubled
from praatpitch.dsp.arrays import Booleans, Floats, Integers
from praatpitch.dsp.track import TimeAxis
from praatpitch.praat.grid import Interval, Span
from praatpitch.praat.labels import frames_in
from praatpitch.praat.queries import interpolated, query_spans, smoothed
from praatpitch.praat.speaker_tiers import Turns
from praatpitch.results.reader import CorrectedTrack
from praatpitch.tables.table import Table, missing
from praatpitch.tables.table_options import PRAAT_REFERENCE, MeasureOptions

# A track as it is measured: one pitch a frame, after what was asked for creak, gaps and jitter.


@dataclass(frozen=True)
class Contour:
    axis: TimeAxis
    f0: Floats
    """In Hz; 0 is unvoiced."""
    doubt: Floats
    edited: Booleans | None
    interpolated: Booleans
    unsmoothed: Floats
    """Before smoothing and interpolation: what a speaker's median and spread are taken of."""
    creak: Sequence[Creak] | None
    """None if it is not known."""

    def nearest_frames(self, times: Floats) -> Integers:
        """They may lie before the first frame or after the last."""
        return np.floor(self._positions(times) + 0.5).astype(np.int64)

    def hertz_at(self, times: Floats) -> Floats:
        """As Praat's "Get value at time": linear, and NaN where the nearest frame is unvoiced."""
        near = self.nearest_frames(times)
        offset = self._positions(times) - near
        hertz = np.where(self.f0 > 0, self.f0, np.nan)
        here = at_frames(hertz, near, np.nan)
        there = at_frames(hertz, near + np.where(offset < 0, -1, 1), np.nan)
        values = here + np.abs(offset) * np.nan_to_num(there - here)
        inside = (times >= self.axis.start_time) & (times <= self.axis.end_time)
        return np.where(inside, values, np.nan)

    def _positions(self, times: Floats) -> Floats:
        return (times - self.axis.first_time) / self.axis.time_step


def at_frames(values: np.ndarray, frames: Integers, outside: float | bool) -> np.ndarray:
    inside = (frames >= 0) & (frames < len(values))
    return np.where(inside, values[frames.clip(0, len(values) - 1)], outside)


def contour_of(
    corrected: CorrectedTrack, creak: Sequence[Creak] | None, options: MeasureOptions
) -> Contour:
    """Smoothing comes first, as in the usual order of Praat's "Smooth" and "Interpolate"."""
    track = corrected.track
    axis, f0 = track.axis, track.f0
    if options.creak == "drop":
        f0 = np.where(creaky_frames(axis.times, creak or ()), 0, f0)
    elif options.creak == "undouble":
        f0 = undoubled(track, creak or ())
    unsmoothed = f0
    if options.smooth is not None:
        f0 = smoothed(axis, f0, options.smooth)
    voiced = f0 > 0
    if options.interpolate:
        f0 = interpolated(f0)
    filled = (f0 > 0) & ~voiced
    return Contour(axis, f0, frame_doubts(track), corrected.edited, filled, unsmoothed, creak)


# The shape of an interval's contour in a few numbers.
# Each function takes one value a frame, NaN where unvoiced, and describes the stretch from the
# first voiced frame to the last. It gives NaN if there are fewer voiced frames than numbers to
# find.


def slope(values: Floats, time_step: float) -> float:
    """Per second, of the least-squares line through the voiced frames."""
    voiced = np.flatnonzero(~np.isnan(values))
    if len(voiced) < 2:
        return np.nan
    times = (voiced - voiced.mean()) * time_step
    return float(times @ values[voiced] / (times @ times))


def dct_coefficients(values: Floats, count: int) -> Floats:
    """The DCT-II, divided by the length so that the first is the mean. Gaps are bridged."""
    voiced = np.flatnonzero(~np.isnan(values))
    if len(voiced) < count:
        return np.full(count, np.nan)
    bridged = np.interp(np.arange(voiced[0], voiced[-1] + 1), voiced, values[voiced])
    phases = np.pi * (np.arange(len(bridged)) + 0.5) / len(bridged)
    return np.cos(np.outer(np.arange(count), phases)) @ bridged / len(bridged)


def legendre_coefficients(values: Floats, count: int) -> Floats:
    """The least-squares fit to the voiced frames, with time running from -1 to 1."""
    voiced = np.flatnonzero(~np.isnan(values))
    if len(voiced) < count:
        return np.full(count, np.nan)
    positions = 2 * (voiced - voiced[0]) / max(voiced[-1] - voiced[0], 1) - 1
    basis = np.polynomial.legendre.legvander(positions, count - 1)
    return np.linalg.lstsq(basis, values[voiced])[0]


# The columns that are measured on a contour, at single times or over intervals.
# Semitones are counted from `PRAAT_REFERENCE` here, because a speaker's own reference is known only
# when all files have been read.

_ROUNDING = 1e-9
_SERIES = {"dct": dct_coefficients, "legendre": legendre_coefficients}


def semitones(hertz: Floats) -> Floats:
    return 12 * np.log2(hertz / PRAAT_REFERENCE)


def erb(hertz: Floats) -> Floats:
    """Praat's `hertzToErb`."""
    return 11.17 * np.log((hertz + 312) / (hertz + 14680)) + 43


def at_times(contour: Contour, times: Floats, edges: Floats) -> Table:
    frames, edited = contour.nearest_frames(times), contour.edited
    return {
        "time": times,
        "time_norm": _normalised(times, edges),
        "f0_hz": contour.hertz_at(times),
        "doubt": at_frames(contour.doubt, frames, np.nan),
        "edited": missing(len(times)) if edited is None else at_frames(edited, frames, False),
        "interpolated": at_frames(contour.interpolated, frames, False),
    }


def remarks_at_times(
    contour: Contour, times: Floats, inside: Floats, checked: Sequence[Span], turns: Turns | None
) -> Table:
    """`inside` are the times moved off their interval's edges, which a neighbour shares."""
    remarks = {"creaky": missing(len(times)), "creak_kind": missing(len(times))}
    if contour.creak is not None:
        kinds = _creak_kinds(contour.creak, times)
        remarks = {"creaky": kinds != "", "creak_kind": kinds}
    remarks["checked"] = within(inside, checked)
    if turns:
        others = turns.others
        remarks["overlap"] = missing(len(times)) if others is None else within(inside, others)
    return remarks


def of_intervals(
    contour: Contour, spans: list[Interval], edges: Floats, added: Mapping[str, int]
) -> Table:
    praat, frames = query_spans(contour.axis, contour.f0, edges), _Frames(contour, spans)
    hertz = np.where(contour.f0 > 0, contour.f0, np.nan)

    def steepest(part: Floats) -> float:
        steps = _defined(12 * np.diff(np.log2(part)))
        return steps[np.abs(steps).argmax()] / contour.axis.time_step

    edited = contour.edited
    columns = {
        "duration": edges[:, 1] - edges[:, 0],
        "frames": frames.count(np.ones(len(hertz), bool)),
        "voiced_frames": frames.count(contour.f0),
        "mean_hz": praat["mean"],
        "median_hz": praat["median"],
        "sd_hz": praat["deviation"],
        "min_hz": praat["minimum"],
        "max_hz": praat["maximum"],
        "initial_hz": frames.each(hertz, lambda part: _defined(part)[0]),
        "final_hz": frames.each(hertz, lambda part: _defined(part)[-1]),
        "min_time": praat["minimum time"],
        "max_time": praat["maximum time"],
        "max_time_norm": _normalised(praat["maximum time"], edges),
        "excursion_semitones": 12 * np.log2(praat["maximum"] / praat["minimum"]),
        "max_velocity": frames.each(hertz, steepest),
        "mean_semitones": praat["mean semitones"],
        "doubt": frames.each(contour.doubt, lambda part: _defined(part).max()),
        "edited_frames": missing(len(spans)) if edited is None else frames.count(edited),
        "interpolated_frames": frames.count(contour.interpolated),
    }
    if "erb" in added:
        columns["mean_erb"] = praat["mean ERB"]
    return columns | _shapes(contour, frames, semitones(hertz), added)


def _shapes(contour: Contour, frames: "_Frames", pitch: Floats, added: Mapping[str, int]) -> Table:
    columns = {}
    for name, count in added.items():
        if name == "slope":
            step = contour.axis.time_step
            columns[name] = np.array([slope(pitch[part], step) for part in frames.slices])
        elif name == "voiced_share":
            columns[name] = frames.share((contour.f0 > 0) & ~contour.interpolated)
        elif name in _SERIES:
            found = [_SERIES[name](pitch[part], count) for part in frames.slices]
            for order, column in enumerate(np.reshape(found, (-1, count)).T):
                columns[f"{name}_{order}"] = column
    return columns


def remarks_on_intervals(
    contour: Contour,
    spans: list[Interval],
    edges: Floats,
    checked: Sequence[Span],
    turns: Turns | None,
) -> Table:
    frames, times, unknown = _Frames(contour, spans), contour.axis.times, missing(len(spans))
    remarks = {"creaky_frames": unknown, "creak_kind": unknown}
    if contour.creak is not None:
        kinds = _creak_kinds(contour.creak, times)
        commonest = [_commonest(kinds[part]) for part in frames.slices]
        remarks["creaky_frames"] = frames.count(kinds != "")
        remarks["creak_kind"] = np.array(commonest, object)
    remarks["checked"] = _touching(edges, checked)
    if turns:
        others = turns.others
        remarks["overlap_frames"] = (
            unknown if others is None else frames.count(within(times, others))
        )
    return remarks


class _Frames:
    """The frames of each interval."""

    def __init__(self, contour: Contour, spans: list[Interval]) -> None:
        times = contour.axis.times
        self.slices = [frames_in(times, span) for span in spans]

    def each(self, values: np.ndarray, summary: Any) -> Floats:
        return np.array([summary(values[part]) for part in self.slices], np.float64)

    def count(self, marks: np.ndarray) -> np.ndarray:
        return self.each(marks, np.count_nonzero).astype(np.int64)

    def share(self, marks: Booleans) -> Floats:
        return self.each(marks, lambda part: part.mean() if len(part) else np.nan)


def within(times: Floats, spans: Sequence[Span | Interval]) -> Booleans:
    """Which times, in any order, lie in any of the spans, which may overlap."""
    starts, ends = _sorted_edges(spans)
    nudged = times + _ROUNDING
    return starts.searchsorted(nudged, "right") > ends.searchsorted(nudged, "right")


def _touching(edges: Floats, spans: Sequence[Span]) -> Booleans:
    starts, ends = _sorted_edges(spans)
    begun = starts.searchsorted(edges[:, 1] - _ROUNDING)
    return begun > ends.searchsorted(edges[:, 0] + _ROUNDING)


def _sorted_edges(spans: Sequence[Span | Interval]) -> Floats:
    return np.sort(np.array([span[:2] for span in spans], np.float64).reshape(-1, 2).T)


def _creak_kinds(creak: Sequence[Creak], times: Floats) -> np.ndarray:
    """An empty text outside creak."""
    ordered = sorted(creak, key=lambda stretch: stretch.start)
    found = np.searchsorted([stretch.start for stretch in ordered], times, "right")
    found[times >= np.array([np.inf, *(stretch.end for stretch in ordered)])[found]] = 0
    return np.array(["", *(stretch.kind for stretch in ordered)], object)[found]


def _commonest(kinds: np.ndarray) -> str:
    named = [kind for kind in kinds if kind]
    return max(dict.fromkeys(named), key=named.count, default="")


def _normalised(times: Floats, edges: Floats) -> Floats:
    durations = edges[:, 1] - edges[:, 0]
    return ((times - edges[:, 0]) / np.where(durations > 0, durations, np.nan)).clip(0, 1)


def _defined(values: Floats) -> Floats:
    """Without NaN; but a single NaN if that leaves nothing."""
    kept = values[~np.isnan(values)]
    return kept if len(kept) else np.array([np.nan])
