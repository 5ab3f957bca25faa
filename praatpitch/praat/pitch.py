"""Tracks to and from Praat's Pitch objects. Parselmouth can only make one by reading a file."""

import hashlib
import math
import os
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import parselmouth

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.frames import batches
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.errors import require
from praatpitch.files.atomic import atomic_path
from praatpitch.files.reading import PathLike
from praatpitch.praat.objects import BINARY_MARK, PitchLike, object_from, read_header, read_pitch
from praatpitch.praat.pitch_tier import PITCH_TIER_SUFFIX, read_pitch_tier

_MAGIC = BINARY_MARK + b"\x07Pitch 1"
_HEADER = struct.Struct(">ddidddh")


def encode_track(track: Track) -> Iterator[bytes]:
    """The pieces of the track's binary Pitch file."""
    axis, slots = track.axis, track.frequencies.shape[1]
    yield _MAGIC + _HEADER.pack(
        axis.start_time,
        axis.end_time,
        axis.frame_count,
        axis.time_step,
        axis.first_time,
        track.ceiling,
        slots,
    )
    layout = np.dtype([("intensity", ">f8"), ("count", ">i4"), ("candidates", ">f8", (slots, 2))])
    for rows in batches(axis.frame_count, 16384):
        present = ~np.isnan(track.frequencies[rows])
        frames = np.empty(len(present), layout)
        frames["intensity"], frames["count"] = track.intensities[rows], present.sum(axis=1)
        frames["candidates"] = np.stack([track.frequencies[rows], track.strengths[rows]], axis=2)
        words = np.hstack([np.ones((len(present), 3), bool), present.repeat(4, axis=1)])
        yield frames.view(np.uint32).reshape(words.shape)[words].tobytes()


def track_key(track: Track) -> str:
    """A short digest of the pitches, to 0.01 Hz."""
    return hashlib.sha256(np.rint(100 * track.f0).astype("<i8").tobytes()).hexdigest()[:12]


def build_pitch(track: Track) -> parselmouth.Pitch:
    """The track as a real Pitch."""
    return object_from(encode_track(track), "the Pitch")


def track_of(pitch: parselmouth.Pitch) -> Track:
    """All of a Pitch, ours or Praat's own, as arrays. An undefined pitch is unvoiced, as there."""
    candidates = pitch.to_array().T
    if not candidates.size:
        candidates = np.zeros((pitch.nx, 1), candidates.dtype)
    frequencies = np.where(np.isfinite(candidates["frequency"]), candidates["frequency"], np.nan)
    frequencies[np.isnan(frequencies[:, 0]), 0] = 0
    intensities = np.fromiter((frame.intensity for frame in pitch), float, pitch.nx)
    return Track(
        TimeAxis(pitch.xmin, pitch.xmax, pitch.x1, pitch.dx, pitch.nx),
        pitch.ceiling,
        np.ascontiguousarray(frequencies),
        np.ascontiguousarray(_zero_if_undefined(candidates["strength"])),
        _zero_if_undefined(intensities),
    )


def _zero_if_undefined(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0.0)


def read_track(pitch: PitchLike) -> Track:
    """The track in a Pitch or a Pitch file, or in a PitchTier file."""
    if isinstance(pitch, Track):
        return pitch
    if isinstance(pitch, str | os.PathLike) and _is_pitch_tier(pitch):
        return read_pitch_tier(pitch)
    found = read_pitch(pitch)
    require(
        math.isfinite(found.xmin + found.xmax + found.x1 + found.dx + found.ceiling)
        and found.xmin < found.xmax
        and found.dx > 0,
        f"{'the Pitch' if found is pitch else pitch}: its times or its ceiling are impossible",
    )
    return track_of(found)


def _is_pitch_tier(path: PathLike) -> bool:
    """One that is named as a Pitch is refused, since a result's Pitch would be written over it."""
    suffix = Path(path).suffix.lower()
    if suffix in (".pitch", ".auto"):
        return False
    return suffix == PITCH_TIER_SUFFIX.lower() or read_header(path).class_name == "PitchTier"


def save_track(track: Track, path: PathLike) -> None:
    """Save as a binary Pitch file, which is either whole or as it was."""
    with atomic_path(Path(path)) as partial, partial.open("wb") as file:
        file.writelines(encode_track(track))


class PitchTrack(Track):
    """All that a Pitch holds, as NumPy arrays. It pickles, and is taken wherever a Pitch is.

    Attributes
    ----------
    times, f0
        Each frame's time in seconds, and its pitch in Hz, which is 0 where it is unvoiced.
    frequencies, strengths
        The candidates, with a row for each frame. Column 0 is the chosen one.
    """

    __module__ = "praatpitch"

    @property
    def times(self) -> Floats:
        return self.axis.times

    def to_pitch(self) -> parselmouth.Pitch:
        """The same Pitch again, with all its candidates."""
        return build_pitch(self)

    def __repr__(self) -> str:
        start, end, count = self.axis.start_time, self.axis.end_time, self.axis.frame_count
        return f"<PitchTrack: {count:,} frames from {start:g} to {end:g} s>"


def to_track(pitch: PitchLike) -> PitchTrack:
    """Turn a Pitch, which cannot be pickled, into arrays that joblib and multiprocessing can pass.

    Parameters
    ----------
    pitch
        Any `parselmouth.Pitch`, or the path of a Pitch file.

    Examples
    --------
    >>> import pickle, numpy as np, praatpitch
    >>> sawtooth = (np.arange(16000) * 125 / 16000) % 1 - 0.5
    >>> track = praatpitch.to_track(praatpitch.to_pitch((sawtooth, 16000)))
    >>> round(pickle.loads(pickle.dumps(track)).to_pitch().get_value_at_time(0.5))
    125
    """
    return PitchTrack(**vars(read_track(pitch)))
