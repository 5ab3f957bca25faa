"""What a person changed in a track, and changing frames without touching the others."""

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats, Integers
from praatpitch.dsp.track import Track
from praatpitch.errors import require

_SAME_HERTZ = 0.01


def edited_frames(track: Track, automatic: Track) -> Booleans:
    """The frames whose pitch or voicing differs from the automatic track's."""
    ours, theirs = track.axis, automatic.axis
    require(
        ours.frame_count == theirs.frame_count
        and np.allclose(ours.times, theirs.times, rtol=0, atol=ours.time_step / 10),
        f"the corrected track ({ours.frame_count} frames from {ours.first_time:g} s) and the "
        f"automatic one ({theirs.frame_count} from {theirs.first_time:g} s) have different frames",
    )
    return np.abs(track.f0 - automatic.f0) > _SAME_HERTZ


def usable_frequencies(track: Track) -> Floats:
    """The candidates without those above the ceiling, which Praat treats as unvoiced."""
    frequencies = np.where(track.frequencies < track.ceiling, track.frequencies, np.nan)
    frequencies[:, 0] = track.f0
    return frequencies


def with_frames(track: Track, frames: Integers, new: Track) -> Track:
    """A copy of `track` in which `frames` hold the candidates of `new`, row by row."""
    width = max(track.frequencies.shape[1], new.frequencies.shape[1])

    def widened(values: Floats, fill: float) -> Floats:
        return np.pad(values, ((0, 0), (0, width - values.shape[1])), constant_values=fill)

    frequencies, strengths = widened(usable_frequencies(track), np.nan), widened(track.strengths, 0)
    frequencies[frames] = widened(new.frequencies, np.nan)
    strengths[frames] = widened(new.strengths, 0)
    ceiling = max(track.ceiling, new.ceiling) if new.f0.any() else track.ceiling
    frequencies[frequencies >= ceiling] = np.nan
    return Track(track.axis, ceiling, frequencies, strengths, track.intensities)
