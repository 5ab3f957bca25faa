"""The measured columns of a table: the code of each, and `MEASURES`, which lists them in order."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from praatpitch.creak.stretches import Creak
from praatpitch.dsp.arrays import Floats
from praatpitch.melody.targets import PEAK, VALLEY
from praatpitch.tables import shapes
from praatpitch.tables.alignment import nearest
from praatpitch.tables.contour import erb, semitones
from praatpitch.tables.sampling import (
    Instants,
    Intervals,
    MelodyIntervals,
    spaced_instants,
    touching,
    within,
)
from praatpitch.tables.table import Table, missing

Measured: TypeAlias = np.ndarray | Table | None
"""A column, several by their names, or None where the measure has no place in the table."""
_VELOCITY_SECONDS = 0.02
"""Over which the melody's velocity is taken, whatever the time step."""


class Norms(NamedTuple):
    """For each row: what 0 semitones stands for, and the speaker's mean and spread."""

    reference_hz: Floats
    mean_semitones: Floats
    sd_semitones: Floats


@dataclass(frozen=True)
class Measure:
    name: str
    at_times: Callable[[Instants], Measured] | None = None
    """For the long table."""
    per_interval: Callable[..., Measured] | None = None
    """Takes the `Intervals`, and a number of columns if it is `numbered`."""
    add: str = ""
    """The word that asks for it in `add`, if it is given on request only."""
    numbered: bool = False
    """Whether it gives NAME_0, NAME_1 and so on."""
    scale: Callable[[str, Floats, Norms], Floats] | None = None
    """Applied to each of its columns, by name, when all of a speaker's files have been read."""
    outranks_tiers: bool = False
    """Whether a user's tier of this name is renamed. A newer measure must leave it its name."""
    only_if_true: bool = False
    """Whether it is left out of a table in which it holds for no row."""

    def gives(self, column: str, per_interval: bool) -> bool:
        pattern = rf"{self.name}_\d+" if self.numbered else self.name
        applies = self.per_interval if per_interval else self.at_times
        return bool(applies and re.fullmatch(pattern, column))


def measured_columns(
    rows: Instants | Intervals, added: Mapping[str, int]
) -> dict[tuple[str, str], np.ndarray]:
    """By the measure's name and the column's."""
    columns: dict[tuple[str, str], np.ndarray] = {}
    for measure in measures_with(added):
        found: Measured = None
        if isinstance(rows, Instants):
            found = measure.at_times(rows) if measure.at_times else None
        elif measure.per_interval and measure.numbered:
            found = measure.per_interval(rows, added[measure.add])
        elif measure.per_interval:
            found = measure.per_interval(rows)
        named = _named(measure.name, found)
        columns |= {(measure.name, name): column for name, column in named.items()}
    return columns


def measures_with(added: Mapping[str, int]) -> list[Measure]:
    """In the order of their columns. Shapes take their places in the order of the request."""
    wanted = [measure for measure in MEASURES if not measure.add or measure.add in added]
    requested = (_SHAPES[word] for word in added if word in _SHAPES)
    return [next(requested) if measure.add in _SHAPES else measure for measure in wanted]


def _named(name: str, found: Measured) -> Table:
    return {name: found} if isinstance(found, np.ndarray) else found or {}


def _from_reference(name: str, pitch: Floats, norms: Norms) -> Floats:
    return pitch - semitones(norms.reference_hz)


def _level_from_reference(name: str, coefficient: Floats, norms: Norms) -> Floats:
    return _from_reference(name, coefficient, norms) if name.endswith("_0") else coefficient


def _reference(name: str, blank: Floats, norms: Norms) -> Floats:
    return norms.reference_hz


def _z_score(name: str, pitch: Floats, norms: Norms) -> Floats:
    return (pitch - norms.mean_semitones) / norms.sd_semitones


def _blank(rows: Instants | Intervals) -> Floats:
    return np.zeros(len(rows.edges))


def _semitones(rows: Instants) -> Floats:
    return semitones(rows.hertz)


def _statistic(query: str) -> Callable[[Intervals], Floats]:
    return lambda rows: rows.statistics[query]


def _initial(rows: Intervals) -> Floats:
    return rows.of_pitches(lambda hertz: _defined(hertz)[0])


def _final(rows: Intervals) -> Floats:
    return rows.of_pitches(lambda hertz: _defined(hertz)[-1])


def _max_time_norm(rows: Intervals) -> Floats:
    return _normalised(rows.statistics["maximum time"], rows.edges)


def _excursion(rows: Intervals) -> Floats:
    return 12 * np.log2(rows.statistics["maximum"] / rows.statistics["minimum"])


def _max_velocity(rows: Intervals) -> Floats:
    step = rows.contour.axis.time_step
    duration = _VELOCITY_SECONDS if rows.contour.is_melody else step
    return rows.of_pitches(lambda hertz: shapes.steepest_change(semitones(hertz), step, duration))


def _slope(rows: Intervals) -> Floats:
    step = rows.contour.axis.time_step
    return rows.of_pitches(lambda hertz: shapes.slope(semitones(hertz), step))


def _voiced_share(rows: Intervals) -> Floats:
    return rows.share(rows.contour.voiced & ~rows.contour.interpolated)


def _series(name: str, fit: Callable[[Floats, int], Floats]) -> Measure:
    def coefficients(rows: Intervals, count: int) -> Table:
        found = rows.of_pitches(lambda hertz: fit(semitones(hertz), count)).reshape(-1, count)
        return {f"{name}_{order}": column for order, column in enumerate(found.T)}

    return Measure(name, None, coefficients, add=name, numbered=True, scale=_level_from_reference)


def _doubt_at(rows: Instants) -> Floats:
    return rows.at_nearest_frame(rows.contour.doubt, np.nan)


def _greatest_doubt(rows: Intervals) -> Floats:
    return rows.of_frames(rows.contour.doubt, lambda doubts: _defined(doubts).max())


def _edited(rows: Instants) -> np.ndarray:
    return np.where(np.isnan(rows.typed_hertz), rows.at_nearest_frame(rows.contour.edited), True)


def _creaky(rows: Instants) -> np.ndarray:
    kinds = _creak_kind_at(rows)
    return kinds if rows.contour.creak is None else kinds != ""


def _creaky_frames(rows: Intervals) -> np.ndarray:
    creak, times = rows.contour.creak, rows.contour.axis.times
    return rows.count(None if creak is None else _creak_kinds(creak, times) != "")


def _creak_kind_at(rows: Instants) -> np.ndarray:
    creak = rows.contour.creak
    return missing(len(rows.times)) if creak is None else _creak_kinds(creak, rows.times)


def _commonest_creak_kind(rows: Intervals) -> np.ndarray:
    if rows.contour.creak is None:
        return missing(len(rows.spans))
    kinds = _creak_kinds(rows.contour.creak, rows.contour.axis.times)
    return np.array([_commonest(kinds[frames]) for frames in rows.frames], object)


def _checked_at(rows: Instants) -> np.ndarray:
    return rows.lie_in(rows.intervals.checked) | ~np.isnan(rows.typed_hertz)


def _checked_anywhere(rows: Intervals) -> np.ndarray:
    return touching(rows.edges, rows.checked)


def _overlap(rows: Instants) -> Measured:
    turns = rows.intervals.chosen.turns
    if turns is None:
        return None
    return missing(len(rows.times)) if turns.others is None else rows.lie_in(turns.others)


def _overlap_frames(rows: Intervals) -> Measured:
    turns, times = rows.chosen.turns, rows.contour.axis.times
    if turns is None:
        return None
    return rows.count(None if turns.others is None else within(times, turns.others))


def _filled(rows: Instants) -> Measured:
    return None if rows.contour.filled is None else rows.at_nearest_frame(rows.contour.filled)


def _filled_frames(rows: Intervals) -> Measured:
    return None if rows.contour.filled is None else rows.count(rows.contour.filled)


def _bridged(rows: Instants) -> Measured:
    if not isinstance(rows.intervals, MelodyIntervals):
        return None
    from_melody = ~np.isnan(rows.hertz) & np.isnan(rows.typed_hertz)
    return from_melody & rows.intervals.bridged_at(rows.times, rows.places)


def _bridged_share(rows: Intervals) -> Measured:
    """Of the frames at which the long table gives the interval a value."""
    if not isinstance(rows, MelodyIntervals):
        return None
    frames, count = spaced_instants(rows, None, False), len(rows.spans)
    has_value = ~np.isnan(frames.hertz)
    valued = np.bincount(frames.places, has_value, count)
    bridged = np.bincount(
        frames.places, has_value & rows.bridged_at(frames.times, frames.places), count
    )
    return bridged / np.where(valued > 0, valued, np.nan)


def _centre_of_gravity(rows: Intervals) -> Measured:
    if not isinstance(rows, MelodyIntervals):
        return None
    f0, times = rows.contour.f0, rows.contour.axis.times
    pitch, centres = semitones(np.where(f0 > 0, f0, np.nan)), np.full(len(rows.spans), np.nan)
    for place, own in enumerate(rows.own_frames):
        if len(own):
            reach = slice(own[0], own[-1] + 1)
            centres[place] = shapes.centre_of_gravity(pitch[reach], times[reach])
    return {"tcog_time": centres, "tcog_time_norm": _normalised(centres, rows.edges)}


def _point_time(rows: Intervals) -> Measured:
    """Only where a row stands for a token around its point."""
    if not (rows.chosen.points and np.ptp(rows.edges, axis=1).any()):
        return None
    return np.array([point.time for point in rows.chosen.points])


def _alignment(rows: Intervals) -> Table:
    points, columns = rows.chosen.points, Table()
    times = np.array([point.time for point in points], np.float64)
    for name in rows.chosen.within:
        holders = (point.holders[name] for point in points)
        spans = [holder.interval[:2] if holder else (np.nan, np.nan) for holder in holders]
        edges = np.array(spans, np.float64).reshape(-1, 2)
        columns |= {
            f"{name}_start": edges[:, 0],
            f"{name}_end": edges[:, 1],
            f"{name}_from_start": times - edges[:, 0],
            f"{name}_from_end": times - edges[:, 1],
            f"{name}_share": _normalised(times, edges),
        }
    return columns


def _nearest(kind: str) -> Measure:
    def columns(rows: Intervals) -> Measured:
        if rows.chosen.window is None:
            return None
        targets = [target for target in rows.contour.peaks_and_valleys if target.kind == kind]
        points = np.array([point.time for point in rows.chosen.points], np.float64)
        times, hertz = nearest(points, targets, rows.chosen.window)
        return {f"{kind}_time": times, f"{kind}_hz": hertz, f"{kind}_semitones": semitones(hertz)}

    def scale(name: str, column: Floats, norms: Norms) -> Floats:
        return _from_reference(name, column, norms) if name.endswith("_semitones") else column

    return _in_both(kind, columns, scale=scale)


def _times_estimated(rows: Intervals) -> np.ndarray:
    return np.array(rows.chosen.estimated, bool)


def _in_both(name: str, per_interval: Callable[[Intervals], Measured], **others: Any) -> Measure:
    """The long table repeats an interval's values in each of its rows."""

    def at_times(rows: Instants) -> Table:
        columns = _named(name, per_interval(rows.intervals))
        return {column: values.repeat(rows.counts) for column, values in columns.items()}

    return Measure(name, at_times, per_interval, **others)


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


_first = partial(Measure, outranks_tiers=True)
"""For the columns that tables have always had."""

MEASURES = (
    # The name, then the code for the long table and that for the table per interval.
    _first("point", lambda rows: rows.numbers),
    _first("time", lambda rows: rows.times),
    _first("time_norm", lambda rows: _normalised(rows.times, rows.edges)),
    _first("f0_hz", lambda rows: rows.hertz),
    _first("semitones", _semitones, scale=_from_reference),
    _first("duration", None, lambda rows: rows.edges[:, 1] - rows.edges[:, 0]),
    _first("frames", None, lambda rows: rows.count(np.ones(len(rows.contour.f0), bool))),
    _first("voiced_frames", None, lambda rows: rows.count(rows.contour.voiced)),
    _first("mean_hz", None, _statistic("mean")),
    _first("median_hz", None, _statistic("median")),
    _first("sd_hz", None, _statistic("deviation")),
    _first("min_hz", None, _statistic("minimum")),
    _first("max_hz", None, _statistic("maximum")),
    _first("initial_hz", None, _initial),
    _first("final_hz", None, _final),
    _first("min_time", None, _statistic("minimum time")),
    _first("max_time", None, _statistic("maximum time")),
    _first("max_time_norm", None, _max_time_norm),
    _first("excursion_semitones", None, _excursion),
    _first("max_velocity", None, _max_velocity),
    _first("mean_semitones", None, _statistic("mean semitones"), scale=_from_reference),
    _first("reference_hz", _blank, _blank, scale=_reference),
    _first("doubt", _doubt_at, _greatest_doubt),
    _first("edited", _edited),
    _first("edited_frames", None, lambda rows: rows.count(rows.contour.edited)),
    _first("interpolated", lambda rows: rows.at_nearest_frame(rows.contour.interpolated)),
    _first("interpolated_frames", None, lambda rows: rows.count(rows.contour.interpolated)),
    Measure("creaky", _creaky),
    Measure("creaky_frames", None, _creaky_frames),
    Measure("creak_kind", _creak_kind_at, _commonest_creak_kind),
    Measure("checked", _checked_at, _checked_anywhere),
    Measure("overlap", _overlap),
    Measure("overlap_frames", None, _overlap_frames),
    Measure("z_score", _semitones, add="z", scale=_z_score),
    Measure("mean_z_score", None, _statistic("mean semitones"), add="z", scale=_z_score),
    Measure("erb", lambda rows: erb(rows.hertz), add="erb"),
    Measure("mean_erb", None, _statistic("mean ERB"), add="erb"),
    Measure("slope", None, _slope, add="slope"),
    Measure("voiced_share", None, _voiced_share, add="voiced_share"),
    _series("dct", shapes.dct_coefficients),
    _series("legendre", shapes.legendre_coefficients),
    Measure("filled", _filled),
    Measure("filled_frames", None, _filled_frames),
    Measure("bridged", _bridged),
    Measure("bridged_share", None, _bridged_share),
    Measure("tcog", None, _centre_of_gravity),
    _in_both("point_time", _point_time),
    _in_both("alignment", _alignment),
    _nearest(PEAK),
    _nearest(VALLEY),
    _in_both("times_estimated", _times_estimated, only_if_true=True),
)
"""Users' scripts may count columns, so a new measure goes at the end."""
_SHAPES = {m.add: m for m in MEASURES if m.add in ("slope", "voiced_share", "dct", "legendre")}
"""Unlike the others, these come in the order in which they are asked for."""
