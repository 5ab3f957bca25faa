"""A PitchTier as a track. It holds only points, so its frames and voicing are worked out."""

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import MOST_FRAMES, TimeAxis, Track, correctable_track
from praatpitch.errors import require, warn
from praatpitch.files.reading import PathLike, read_text
from praatpitch.files.spreadsheets import NUMBER, read_rows
from praatpitch.praat.objects import read_header, read_object, require_class, short_text_of
from praatpitch.praat.text_values import Values

PITCH_TIER_SUFFIX = ".PitchTier"

_TIME_STEP = 0.01
_LONGEST_STEP = 0.03
"""Points that mostly lie further apart are a stylisation, and not a track's frames or periods."""
_LONGEST_TYPED_GAP = 0.25
_ON_FRAME = 0.02
"""Of a step."""
_STRENGTH = 0.9


def read_pitch_tier(path: PathLike) -> Track:
    span, times, pitches = _read_points(path)
    gaps = np.diff(times)
    stylised = len(times) < 3 or np.median(gaps) > _LONGEST_STEP
    axis = None if stylised else _axis_of_points(times, span)
    on_frames = axis is not None
    axis = axis or _axis(span, span[0] + _TIME_STEP / 2, _TIME_STEP)
    require(axis.frame_count <= MOST_FRAMES, f"{path}: is too long: it ends at {span[1]:g} s")
    f0 = np.interp(axis.times, times, pitches) if len(times) else np.zeros(axis.frame_count)
    if not stylised:
        f0 = np.where(_voiced(axis, times, on_frames), f0, 0.0)
    elif len(times):
        warn(
            f"{path}: its points lie too far apart to show what is unvoiced, so every frame has "
            "the pitch of the line through them, as in Praat"
        )
    voiced, chosen = 1.0 * (f0 > 0), np.zeros(len(f0), np.int64)
    return correctable_track(axis, f0[:, None], _STRENGTH * voiced[:, None], chosen, voiced)


def _read_points(path: PathLike) -> tuple[tuple[float, float], Floats, Floats]:
    header = read_header(path)
    if header.class_name:
        header = require_class(path, "PitchTier")
        text = short_text_of(read_object(path, header)) if header.is_binary else read_text(path)
        values = Values(text, path)
        start, end = values.domain()
        points = [(values.number(), values.number()) for _ in range(values.count())]
        values.finish()
    else:  # Praat's "headerless spreadsheet"
        rows = read_rows(path, ("time", "f0"), numeric=True)
        for line, cells in rows:
            require(all(map(NUMBER.fullmatch, cells)), f"{path}: line {line} is not two numbers")
        values = Values("\n".join(" ".join(cells) for _, cells in rows), path)
        points = [(values.number(), values.number()) for _ in rows]
        values.finish()
        start, end = 0.0, max(points)[0] + _TIME_STEP
    times, pitches = np.array(sorted(points)).reshape(-1, 2).T
    for time in times[pitches <= 0][:1]:
        require(False, f"{path}: the pitch at {time:g} s is not above 0 Hz")
    for time in times[1:][np.diff(times) == 0][:1]:
        require(False, f"{path}: has several points at {time:g} s")
    span = float(times.min(initial=start)), float(times.max(initial=end))
    require(span[0] < span[1], f"{path}: it ends at {end:g} s, before it has begun")
    return span, times, pitches


def _axis_of_points(times: Floats, span: tuple[float, float]) -> TimeAxis | None:
    """The frames of the Pitch that the points came from, if most still lie on such frames."""
    gaps = np.diff(times)
    usual = np.abs(gaps / np.median(gaps) - 1) < _ON_FRAME
    if not usual.any():
        return None
    step, anchor = float(np.median(gaps[usual])), float(times[:-1][usual][usual.sum() // 2])
    axis = _axis(span, anchor, round(step, 12))
    return axis if step >= 1e-4 and _is_on_frame(axis, times).mean() >= 0.6 else None


def _axis(span: tuple[float, float], anchor: float, step: float) -> TimeAxis:
    first = anchor - step * np.floor((anchor - span[0]) / step + 1e-6)
    count = max(int((span[1] - first) / step + 1e-6) + 1, 1)
    return TimeAxis(*span, max(float(first), span[0]), step, count)


def _is_on_frame(axis: TimeAxis, times: Floats) -> np.ndarray:
    places = (times - axis.first_time) / axis.time_step
    return np.abs(places - places.round()) < _ON_FRAME


def _voiced(axis: TimeAxis, times: Floats, on_frames: bool) -> np.ndarray:
    """The frame nearest to each point, and those between two points that belong together."""
    gaps = np.diff(times)
    if on_frames:
        typed = ~_is_on_frame(axis, times)
        longest = np.select(
            [typed[:-1] & typed[1:], typed[:-1] | typed[1:]],
            [_LONGEST_TYPED_GAP, 2.5 * axis.time_step],
            1.5 * axis.time_step,
        )
    else:
        longest = np.full(len(gaps), _LONGEST_STEP)
    joined = np.r_[False, gaps <= longest, False]
    voiced = joined[np.searchsorted(times, axis.times)]
    nearest = ((times - axis.first_time) / axis.time_step).round().astype(int)
    voiced[nearest.clip(0, axis.frame_count - 1)] = True
    return voiced
