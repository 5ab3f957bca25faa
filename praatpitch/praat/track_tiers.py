"""A track as tiers of a TextGrid, and back."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import parselmouth

from praatpitch.dsp.arrays import Floats, runs
from praatpitch.dsp.track import Track, correctable_track
from praatpitch.errors import PraatPitchError, require
from praatpitch.praat.annotation import TextGridLike, build_textgrid, grid_name, read_grid
from praatpitch.praat.grid import (
    Grid,
    Interval,
    IntervalTier,
    Point,
    PointTier,
    Span,
    Tier,
    covering,
    gather,
    mended,
    with_blanks,
)
from praatpitch.praat.objects import PitchLike, Values, short_text_of
from praatpitch.praat.pitch import build_pitch, read_track
from praatpitch.praat.tier_reading import FramesLabel, find_frames_label, frame_axis, frame_pitches

_DECIMALS = 9
"""Of a second: 0.3 reads better than 0.30000000000000004."""
_STRENGTH = 0.9
"""Enough for Praat's path finder to keep a pitch rather than take its octave."""

_Kind = TypeVar("_Kind", IntervalTier, PointTier)


def to_textgrid(
    pitch: PitchLike | parselmouth.Data,
    *,
    textgrid: TextGridLike | None = None,
    pulses: parselmouth.Data | None = None,
    doubts: Iterable[Any] | None = None,
    creak: Iterable[Any] | None = None,
) -> parselmouth.TextGrid:
    """Turn a track, corrected or not, into tiers.

    Parameters
    ----------
    pitch
        Any `parselmouth.Pitch`, or the path of a Pitch file. A PointProcess gives only `pulses`.
    textgrid
        A path, or a TextGrid of parselmouth, `textgrid` or praatio, to a copy of which the tiers
        are added. Its own tiers come through unchanged; those of an earlier call are replaced.
    pulses
        A PointProcess, as `to_pulses` gives, for a tier `pulses`.
    doubts
        What `find_doubts` gives, for a tier `doubts`.
    creak
        What `find_creak` gives, for a last tier `creak`. Left out, that of an earlier call stays,
        with the corrections made in it.

    Returns
    -------
    A TextGrid with the tiers `voicing` (intervals V and U), `f0` (a point in Hz for each voiced
    frame) and `frames`, whose one label tells `from_textgrid` where the frames lie.

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> tone = parselmouth.Sound(np.sin(2 * np.pi * 150 * np.arange(16000) / 16000), 16000)
    >>> grid = praatpitch.to_textgrid(tone.to_pitch())
    >>> parselmouth.praat.call(grid, "Get label of point", 2, 1)
    '150.00'
    """
    if doubts is not None:
        given, doubts = doubts, list(doubts) if isinstance(doubts, Iterable) else [doubts]
        require(
            all(hasattr(item, name) for item in doubts for name in ("start", "end", "reason")),
            f"doubts must be a list, as find_doubts gives, not {given!r:.60}",
        )
    if creak is not None:
        given, creak = creak, list(creak) if isinstance(creak, Iterable) else [creak]
        require(
            all(hasattr(item, name) for item in creak for name in ("start", "end", "label")),
            f"creak must be a list, as find_creak gives, not {given!r:.60}",
        )
    base = None if textgrid is None else read_grid(textgrid)
    if _is_point_process(pitch):
        require(pulses is None and doubts is None, "pulses and doubts need a Pitch to go with")
        require(creak is None, "creak needs a Pitch to go with")
        times, span = _read_pulses(pitch)
        grid = pulse_grid(times, span, base=base)
    else:
        track = read_track(pitch)
        span = track.axis.start_time, track.axis.end_time
        pulse_times = None if pulses is None else _read_pulses(pulses)[0]
        grid = track_grid(track, base=base, pulse_times=pulse_times, doubts=doubts, creak=creak)
    if base and base.tiers and (base.start_time >= span[1] or base.end_time < span[0]):
        raise PraatPitchError(
            f"{grid_name(textgrid)}: runs from {base.start_time:g} to {base.end_time:g} s, but the "
            f"sound from {span[0]:g} to {span[1]:g} s; it may belong to another recording"
        )
    return build_textgrid(grid)


def from_textgrid(textgrid: TextGridLike) -> parselmouth.Pitch:
    """Turn the tiers that `to_textgrid` made, edited or not, into a Pitch that can be corrected.

    Parameters
    ----------
    textgrid
        A path, or a TextGrid of parselmouth, `textgrid` or praatio.

    Returns
    -------
    A Pitch with the same frames, to 0.01 Hz. A TextGrid holds no other candidates, so each frame
    offers only its octaves and "unvoiced".

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> tone = parselmouth.Sound(np.sin(2 * np.pi * 150 * np.arange(16000) / 16000), 16000)
    >>> grid = praatpitch.to_textgrid(tone.to_pitch())
    >>> praatpitch.from_textgrid(grid).get_value_at_time(0.5)
    150.0
    """
    return build_pitch(grid_track(read_grid(textgrid), grid_name(textgrid)))


def track_grid(
    track: Track,
    *,
    base: Grid | None = None,
    pulse_times: Floats | None = None,
    doubts: Iterable[Any] | None = None,
    creak: Iterable[Any] | None = None,
    step: str = "",
) -> Grid:
    """The user's tiers of `base`, and under them the track's. See `to_textgrid`."""
    axis, f0 = track.axis, track.f0
    times = axis.times.round(_DECIMALS)
    own = [replace(t, span=t.span or base.span) for t in user_tiers(base)] if base else []
    spans = [(axis.start_time, axis.end_time), (float(times[0]), float(times[-1]))]
    pulses = [] if pulse_times is None else [_pulse_tier(pulse_times, spans[0], own)]
    span = covering([*spans, *(tier.span for tier in (*own, *pulses) if tier.span)])

    labels = (f"{hertz:.2f}" for hertz in f0[f0 > 0].tolist())
    tiers: list[Tier] = [
        IntervalTier(_free("voicing", own), tuple(_voicing(track, span))),
        PointTier(_free("f0", own), tuple(map(Point, times[f0 > 0].tolist(), labels))),
    ]
    if doubts is not None:
        doubted = (Interval(doubt.start, doubt.end, doubt.reason) for doubt in doubts)
        tiers.append(IntervalTier(_free("doubts", own), _in_order(doubted, span)))
    if creak is None and base and (earlier := _own_creak_tier(base)):
        creak = earlier.intervals
    creak_name = None if creak is None else _free("creak", own)
    frames_label = FramesLabel(axis, tuple(t.name for t in tiers), spans[0], creak_name, step)
    tiers += [replace(tier, span=None) for tier in pulses]
    tiers.append(IntervalTier(_free("frames", own), frames_label.intervals(span)))
    if creak is not None and creak_name:
        tiers.append(_creak_tier(creak_name, creak, span))
    return gather(span, [*own, *tiers])


def pulse_grid(times: Floats, span: Span, *, base: Grid | None = None) -> Grid:
    """All tiers of `base`, and under them one of pulses."""
    own = [replace(tier, span=tier.span or base.span) for tier in base.tiers] if base else []
    return gather(span, [*own, _pulse_tier(times, span, own)])


def creak_grid(creak: Iterable[Any], span: Span, *, base: Grid | None = None) -> Grid:
    """All tiers of `base`, and under them one of creak."""
    own = [replace(tier, span=tier.span or base.span) for tier in base.tiers] if base else []
    span = covering([span, base.span]) if base else span
    return gather(span, [*own, _creak_tier(_free("creak", own), creak, span)])


def _creak_tier(name: str, creak: Iterable[Any], span: Span) -> IntervalTier:
    creaky = (Interval(item.start, item.end, item.label) for item in creak)
    return IntervalTier(name, _in_order(creaky, span))


def _pulse_tier(times: Floats, span: Span, own: list[Tier]) -> Tier:
    # praatio drops points without a label.
    points = tuple(Point(time, "p") for time in np.unique(times).tolist())
    return mended(PointTier(_free("pulses", own), points), span)


def _free(name: str, own: list[Tier]) -> str:
    """praatio refuses two tiers of one name."""
    names = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
    return next(name for name in names if all(name != tier.name for tier in own))


def _voicing(track: Track, span: Span) -> Iterator[Interval]:
    axis = track.axis
    edges = axis.first_time + axis.time_step * (runs(track.f0 > 0).ravel() - 0.5)
    edges = edges.round(_DECIMALS)
    # No sliver is left at either end. One of less than half a step cannot hold a frame.
    sliver = 0.501 * axis.time_step
    if len(edges) and track.f0[0] > 0 and edges[0] < span[0] + sliver:
        edges[0] = span[0]
    if len(edges) and track.f0[-1] > 0 and edges[-1] > span[1] - sliver:
        edges[-1] = span[1]
    for index, (start, end) in enumerate(itertools.pairwise([span[0], *edges.tolist(), span[1]])):
        if end > start:
            yield Interval(start, end, "UV"[index % 2])


def _in_order(intervals: Iterable[Interval], span: Span) -> tuple[Interval, ...]:
    """As a tier over `span` holds them: without overlaps, and with blanks in between."""
    kept, reached = [], span[0]
    for interval in sorted(intervals, key=lambda interval: interval.start):
        start = max(round(interval.start, _DECIMALS), reached)
        end = min(round(interval.end, _DECIMALS), span[1])
        if end > start:
            kept.append(Interval(start, reached := end, interval.label))
    return with_blanks(kept, span)


def _is_point_process(value: object) -> bool:
    return getattr(value, "class_name", None) == "PointProcess"


def _read_pulses(pulses: Any) -> tuple[Floats, Span]:
    require(
        _is_point_process(pulses), f"pulses must be a PointProcess, not {type(pulses).__name__}"
    )
    values = Values(short_text_of(pulses), "the PointProcess")
    span = values.domain()
    return np.array([values.number() for _ in range(values.count())]), span


def user_tiers(grid: Grid) -> list[Tier]:
    """All tiers but those that hold a track: its frames label, and the tiers that this names."""
    found = find_frames_label(grid, "the TextGrid")
    if found is None:
        return list(grid.tiers)
    index, frames_label = found
    kinds: list[Any] = [IntervalTier, PointTier, IntervalTier]
    ours = [
        _named(grid, index, *wanted) for wanted in zip(frames_label.tier_names, kinds, strict=False)
    ]
    ours += [grid.tiers[index], _own_creak_tier(grid)]
    return [tier for tier in grid.tiers if all(tier is not other for other in ours)]


def creak_intervals(grid: Grid) -> list[Interval] | None:
    """The labelled intervals of the track's creak tier, word for word; None if it has none."""
    tier = _own_creak_tier(grid)
    if tier is None and find_frames_label(grid, "the TextGrid") is None:
        # A creak tier of the user's own stands above the track's tiers.
        points = _named(grid, len(grid.tiers), _likely_names(grid)[1], PointTier)
        tier = lowest_creak_tier(grid.tiers[grid.tiers.index(points) :] if points else ())
    return [interval for interval in tier.intervals if interval.label.strip()] if tier else None


def lowest_creak_tier(tiers: Sequence[Tier]) -> IntervalTier | None:
    """By its name alone, whoever made it."""
    named = (tier for tier in reversed(tiers) if re.fullmatch(r"creak( \d+)?", tier.name))
    return next((tier for tier in named if isinstance(tier, IntervalTier)), None)


def _own_creak_tier(grid: Grid) -> IntervalTier | None:
    """The one that the frames label names: the nearest below that label, or else above it."""
    found = find_frames_label(grid, "the TextGrid")
    if found is None:
        return None
    index, name = found[0], found[1].creak_name
    tiers = (*grid.tiers[index:], *reversed(grid.tiers[:index]))
    return next((t for t in tiers if isinstance(t, IntervalTier) and t.name == name), None)


def _named(grid: Grid, index: int, name: str, kind: type[_Kind]) -> _Kind | None:
    """The nearest such tier above the one at `index`, or else below it."""
    tiers = (*reversed(grid.tiers[:index]), *grid.tiers[index:])
    return next((tier for tier in tiers if isinstance(tier, kind) and tier.name == name), None)


def grid_track(grid: Grid, name: str) -> Track:
    """The track in the grid's tiers. See `from_textgrid`."""
    index, frames_label = find_frames_label(grid, name) or (len(grid.tiers), None)
    voicing_name, f0_name = frames_label.tier_names[:2] if frames_label else _likely_names(grid)
    points = _named(grid, index, f0_name, PointTier)
    if points is None:
        raise PraatPitchError(f"{name}: holds no track: it has no point tier named {f0_name!r}")
    voicing = _named(grid, index, voicing_name, IntervalTier) or _voicing_above(grid, points)
    axis = frame_axis(points, frames_label, grid.span, name)
    f0 = frame_pitches(points, voicing, axis, name)
    voiced = 1.0 * (f0 > 0)
    path = np.zeros(len(f0), np.int64)
    return correctable_track(axis, f0[:, None], _STRENGTH * voiced[:, None], path, voiced)


def _likely_names(grid: Grid) -> tuple[str, str]:
    """Of the voicing tier and the F0 tier, once the frames label has been removed."""

    def last(stem: str) -> str:
        names = [tier.name for tier in grid.tiers if re.fullmatch(rf"(?i){stem}( \d+)?", tier.name)]
        return names[-1] if names else stem

    return last("voicing"), last("f0")


def _voicing_above(grid: Grid, points: PointTier) -> IntervalTier | None:
    """A voicing tier that was renamed still has its edits followed."""
    for above, tier in itertools.pairwise(grid.tiers):
        if tier is points and isinstance(above, IntervalTier):
            labels = {interval.label for interval in above.intervals}
            return above if "U" in labels and labels <= {"U", "V", ""} else None
    return None
