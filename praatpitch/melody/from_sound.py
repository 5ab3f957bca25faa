"""`to_melody`, `find_targets` and `to_pitch_tier`."""

import math
import struct
from collections.abc import Iterable

import numpy as np
import parselmouth

from praatpitch import options
from praatpitch.correction.edits import picked_frames
from praatpitch.creak.detector import recording_creak
from praatpitch.creak.stretches import read_any_creak
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.errors import checking_arguments, warn
from praatpitch.melody.curve import Melody, melody_of
from praatpitch.melody.targets import (
    DEFAULT_TOLERANCE,
    Target,
    Tolerance,
    require_tolerance,
    standing_targets,
)
from praatpitch.praat.annotation import TextGridLike, grid_name, read_grid, require_fit
from praatpitch.praat.grid import Grid
from praatpitch.praat.objects import BINARY_MARK, PitchLike, object_from
from praatpitch.praat.pitch import build_pitch
from praatpitch.praat.sound import SoundLike
from praatpitch.tracking.options import TrackOptions, track_belonging_to
from praatpitch.tracking.pipeline import track_recording
from praatpitch.tracking.signal import Progress, part_of, scan

_TRACKED_SHARE = 0.8


def to_melody(
    sound: SoundLike,
    *,
    pitch: PitchLike | None = None,
    textgrid: TextGridLike | None = None,
    channel: options.Channel = None,
    progress: Progress | None = None,
) -> parselmouth.Pitch:
    """Give the melody of a sound: its pitch without what consonants and creak do to it.

    The melody keeps the height and time of peaks. It runs through consonants and creak, but not
    across a pause or into another speaker's turn.

    Parameters
    ----------
    sound, channel, progress
        As for `to_pitch`.
    pitch
        The sound's track, corrected or not, ours or Praat's. It does not change. Left out, the
        sound is tracked first.
    textgrid
        One whose tier `creak` says where the creak is, and whose speakers' tiers say who speaks
        when. Without such a tier the creak is found first.

    Returns
    -------
    A new Pitch on the frames of the track. Frames whose value comes from their neighbours have a
    strength of 0.5, and the others 0.9.

    Examples
    --------
    >>> import numpy as np, praatpitch
    >>> sawtooth = (np.arange(16000) * 125 / 16000) % 1 - 0.5
    >>> sawtooth[7000:9000] = 0
    >>> round(praatpitch.to_melody((sawtooth, 16000)).get_value_at_time(0.5))
    125
    """
    track, melody, _ = _analysed(sound, pitch, textgrid, channel, progress)
    return build_pitch(melody.to_track(track))


def find_targets(
    sound: SoundLike,
    *,
    pitch: PitchLike | None = None,
    textgrid: TextGridLike | None = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    channel: options.Channel = None,
    progress: Progress | None = None,
) -> list[Target]:
    """Find the peaks, valleys and elbows of the melody, and the start and end of each phrase.

    Parameters
    ----------
    sound, pitch, channel, progress
        As for `to_melody`.
    textgrid
        As for `to_melody`. If it has a point tier `targets`, those points are the targets, as you
        left them. Each lies on the melody, unless its label ends in a pitch, as `peak 180 Hz` does.
    tolerance
        How many semitones the melody may stray from the straight lines between the targets. A
        smaller value gives more of them.

    Returns
    -------
    The targets in order of time, each with its `time`, its `frequency` in Hz and its `kind`.

    Examples
    --------
    >>> import numpy as np, praatpitch
    >>> hertz = np.interp(np.arange(16000), [0, 8000, 16000], [100, 160, 110])
    >>> sawtooth = np.cumsum(hertz / 16000) % 1 - 0.5
    >>> [target.kind for target in praatpitch.find_targets((sawtooth, 16000))]
    ['start', 'peak', 'end']
    """
    return _targets(sound, pitch, textgrid, tolerance, channel, progress)[0]


def to_pitch_tier(
    sound: SoundLike,
    *,
    pitch: PitchLike | None = None,
    textgrid: TextGridLike | None = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    channel: options.Channel = None,
    progress: Progress | None = None,
) -> parselmouth.Data:
    """Give the targets of a sound as a PitchTier, such as a Manipulation takes.

    Parameters
    ----------
    sound, pitch, textgrid, tolerance, channel, progress
        As for `find_targets`. A point that has no pitch is left out, with a warning.

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> sawtooth = (np.arange(16000) * 125 / 16000) % 1 - 0.5
    >>> tier = praatpitch.to_pitch_tier((sawtooth, 16000))
    >>> parselmouth.praat.call(tier, "Get number of points")
    2
    """
    return build_pitch_tier(*_targets(sound, pitch, textgrid, tolerance, channel, progress))


def build_pitch_tier(targets: Iterable[Target], axis: TimeAxis) -> parselmouth.Data:
    points = {}
    for target in targets:
        if math.isnan(target.frequency):
            warn(
                f"the target at {target.time:.3f} s lies in a pause and is left out; move it, or "
                "end its label in a pitch, such as 120 Hz"
            )
        else:
            points[target.time] = target.frequency
    header = struct.pack(">ddi", axis.start_time, axis.end_time, len(points))
    values = np.array(sorted(points.items()), ">f8").tobytes()
    return object_from([BINARY_MARK + b"\x09PitchTier" + header + values], "the PitchTier")


def _targets(
    sound: SoundLike,
    pitch: PitchLike | None,
    textgrid: TextGridLike | None,
    tolerance: float,
    channel: int | None,
    progress: Progress | None,
) -> tuple[list[Target], TimeAxis]:
    with checking_arguments():
        require_tolerance(tolerance)
    _, melody, grid = _analysed(sound, pitch, textgrid, channel, progress)
    return standing_targets(melody, grid, tolerance), melody.axis


def _analysed(
    sound: SoundLike,
    pitch: PitchLike | None,
    textgrid: TextGridLike | None,
    channel: int | None,
    progress: Progress | None,
) -> tuple[Track, Melody, Grid | None]:
    recording, progress = scan(sound, channel, progress)
    grid = creak = None
    if textgrid is not None:
        grid = read_grid(textgrid, sound)
        require_fit(grid, recording.start_time, recording.end_time, grid_name(textgrid))
        creak = read_any_creak(grid)
    if pitch is None:
        track = track_recording(recording, TrackOptions(), part_of(progress, 0, _TRACKED_SHARE))
        progress, edited = part_of(progress, _TRACKED_SHARE, 1), None
    else:
        track = track_belonging_to(recording, pitch)
        edited = picked_frames(track)
    if creak is None:
        creak = recording_creak(recording, progress, track if pitch is None else None)
    elif progress:
        progress(1.0)
    return track, melody_of(track, creak=creak, edited=edited, grid=grid), grid
