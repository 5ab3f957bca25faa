"""Tracks to and from Praat's Pitch objects. Parselmouth can only make one by reading a file."""

import os
import struct
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import parselmouth

from praatpitch.dsp.frames import batches
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.files.atomic import atomic_path
from praatpitch.praat.objects import PitchLike, read_pitch

_MAGIC = b"ooBinaryFile\x07Pitch 1"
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


def build_pitch(track: Track) -> parselmouth.Pitch:
    """The track as a real Pitch."""
    with tempfile.TemporaryDirectory(prefix="praatpitch-") as folder:
        path = Path(folder, "track.Pitch")
        with path.open("wb") as file:
            file.writelines(encode_track(track))
        return parselmouth.read(str(path))


def track_of(pitch: parselmouth.Pitch) -> Track:
    """All of a Pitch, ours or Praat's own, as arrays."""
    candidates = pitch.to_array().T
    return Track(
        TimeAxis(pitch.xmin, pitch.xmax, pitch.x1, pitch.dx, pitch.nx),
        pitch.ceiling,
        candidates["frequency"].copy(),
        np.nan_to_num(candidates["strength"]),
        np.array([frame.intensity for frame in pitch]),
    )


def read_track(pitch: PitchLike) -> Track:
    """The track in a Pitch or a Pitch file."""
    return track_of(read_pitch(pitch))


def save_track(track: Track, path: str | os.PathLike[str]) -> None:
    """Save as a binary Pitch file, which is either whole or as it was."""
    with atomic_path(Path(path)) as partial, partial.open("wb") as file:
        file.writelines(encode_track(track))
