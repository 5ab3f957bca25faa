"""What a user can ask of any method, and the limits on it."""

import math
import numbers
from dataclasses import dataclass

from praatpitch.audio.recording import Recording
from praatpitch.dsp.track import MOST_FRAMES, TimeAxis, Track
from praatpitch.errors import require
from praatpitch.methods import DEFAULT_METHOD, resolve_method
from praatpitch.options import Follow
from praatpitch.praat.objects import PitchLike
from praatpitch.praat.pitch import read_track

DEFAULT_TIME_STEP = 0.01
TIME_STEP_LIMITS = (0.001, 1.0)
PITCH_LIMITS = (20.0, 2000.0)
_SPAN_TOLERANCE = 0.1


@dataclass(frozen=True, kw_only=True)
class TrackOptions:
    """The keyword arguments of `to_pitch`. Making one checks them, before any file is read."""

    method: object = DEFAULT_METHOD
    time_step: float = DEFAULT_TIME_STEP
    pitch_floor: float | None = None
    pitch_ceiling: float | None = None
    voicing_threshold: float | None = None
    follow: Follow = "any"

    def __post_init__(self) -> None:
        resolve_method(self.method)
        require(self.follow in ("any", "main"), f"follow must be any or main, not {self.follow!r}")
        _check("time step", self.time_step, TIME_STEP_LIMITS, " s")
        if self.voicing_threshold is not None:
            _check("voicing threshold", self.voicing_threshold, (0, 1), "")
        if self.pitch_floor is not None:
            _check("pitch floor", self.pitch_floor, (PITCH_LIMITS[0], PITCH_LIMITS[1] / 2), " Hz")
        if self.pitch_ceiling is not None:
            _check(
                "pitch ceiling", self.pitch_ceiling, (2 * PITCH_LIMITS[0], PITCH_LIMITS[1]), " Hz"
            )
        if self.pitch_floor is not None and self.pitch_ceiling is not None:
            require(
                self.pitch_floor < self.pitch_ceiling,
                f"the pitch floor ({self.pitch_floor:g} Hz) must lie below "
                f"the pitch ceiling ({self.pitch_ceiling:g} Hz)",
            )


def _check(name: str, value: object, limits: tuple[float, float], unit: str) -> None:
    require(
        isinstance(value, numbers.Real) and limits[0] <= float(value) <= limits[1],
        f"the {name} must lie between {limits[0]:g} and {limits[1]:g}{unit}, not {value!r}",
    )


def frame_axis(recording: Recording, time_step: float, window: float | None = None) -> TimeAxis:
    """Frames at whole steps from the start; or, given a window, centred as Praat places them."""
    duration = recording.duration
    if window is None:
        count, first = int(duration / time_step - 0.5 + 1e-6), time_step
    else:
        # Praat's own arithmetic, so that rounding gives the very same frames.
        duration = 1 / recording.rate * recording.sample_count
        count = math.floor((duration - window) / time_step) + 1
        first = duration / 2 - count * time_step / 2 + time_step / 2
    if count < 1:
        count, first = 1, duration / 2
    require(
        count <= MOST_FRAMES,
        f"{recording.name}: a time step of {time_step:g} s gives {count:,} frames, and the limit "
        f"is {MOST_FRAMES:,}; choose a longer step",
    )
    start = recording.start_time
    return TimeAxis(start, recording.end_time, start + first, float(time_step), count)


def track_belonging_to(recording: Recording, pitch: PitchLike) -> Track:
    """Refuses a Pitch that spans other times than the recording."""
    track = read_track(pitch)
    start, end = track.axis.start_time, track.axis.end_time
    require(
        max(abs(start - recording.start_time), abs(end - recording.end_time)) < _SPAN_TOLERANCE,
        f"{recording.name}: runs from {recording.start_time:g} to {recording.end_time:g} s, "
        f"but its Pitch from {start:g} to {end:g} s; do they belong together?",
    )
    return track
