"""Sounds and sound files as recordings."""

import os
import struct
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

import numpy as np
import parselmouth

from praatpitch.audio.recording import (
    AudioStream,
    Recording,
    SoundFile,
    array_stream,
    cut_off,
    planar_blocks,
    samples_stream,
)
from praatpitch.audio.scanning import scan_recording
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import PraatPitchError, require
from praatpitch.files.reading import require_path
from praatpitch.praat.objects import BINARY_MARK, Header, read_header, read_object, require_class

SoundLike: TypeAlias = (
    parselmouth.Sound | str | os.PathLike[str] | tuple[np.ndarray, float] | tuple[float, np.ndarray]
)
"""The pairs are samples with their sampling frequency, as soundfile and SciPy read them."""

_MAGIC = BINARY_MARK + b"\x07Sound 2"
_HEADER = struct.Struct(">ddidd16xi16x")
"""Start, end, samples, their spacing, the time of the first; channels."""


def open_recording(
    sound: SoundLike,
    channel: int | None = None,
    *,
    all_voices: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Recording:
    """`channel` counts from 1; without it the channels that hold the speech are used.

    Channels with different voices are mixed if `all_voices` are wanted, and else refused.
    Opening reads the whole sound once, and tells `progress` how far that has come.
    """
    return scan_recording(open_source(sound), channel, all_voices, progress)


def joined_sound(pieces: Iterable[Floats], recording: Recording) -> parselmouth.Sound:
    """Pieces like the recording's `chunks`, as a Sound in its place. No second copy is held."""
    span = recording.start_time, recording.end_time, recording.first_sample_time
    try:
        # Zeros that are only read take no memory.
        sound = placed_sound(np.zeros(recording.sample_count), recording.rate, span)
    except (MemoryError, parselmouth.PraatError):
        raise PraatPitchError(f"{recording.name}: is too long to be held in memory") from None
    # The Sound has other samples than the recording if its times do not enclose them exactly.
    done, values = round((recording.first_sample_time - sound.x1) * recording.rate), sound.values[0]
    for piece in pieces:
        inside = piece[max(-done, 0) : max(len(values) - done, 0)]
        values[max(done, 0) :][: len(inside)] = inside * np.float64(recording.scale)
        done += len(piece)
    return sound


def placed_sound(
    values: Floats, rate: float, span: tuple[float, float, float]
) -> parselmouth.Sound:
    start, end, first = span
    sound = parselmouth.Sound(values, rate, first - 0.5 / rate)
    if abs(sound.xmin - start) + abs(sound.xmax - end) > 1e-6 / rate:
        # A part that was cut from a sound starts and ends anywhere between two samples.
        return sound.extract_part(start, end, preserve_times=True)
    return sound


def open_source(sound: SoundLike) -> AudioStream:
    """All channels, as they are stored."""
    if isinstance(sound, parselmouth.Sound):
        return _in_memory(sound, f"the Sound {sound.name}" if sound.name else "the Sound")
    if isinstance(sound, tuple | list):
        return samples_stream(sound)
    require_path(sound, "a Sound")
    path = os.fspath(sound)
    header = read_header(path)
    if header.head.startswith(_MAGIC):
        return _binary_file(path, header)
    if header.class_name:
        require(
            header.class_name in ("Sound", "Collection"),
            f"{path}: is not a sound file, but holds a {header.class_name}",
        )
        return _in_memory(read_object(path, require_class(path, "Sound")), path)
    from praatpitch.audio.decoding import open_sound_file

    return open_sound_file(path, sound.clock if isinstance(sound, SoundFile) else None)


def _in_memory(sound: parselmouth.Sound, name: str) -> AudioStream:
    return array_stream(name, sound.values, _rate(sound.dx), (sound.xmin, sound.xmax, sound.x1))


def _binary_file(path: str, header: Header) -> AudioStream:
    """Praat's own format, which alone keeps the start time, read in blocks like any other."""
    offset = len(_MAGIC) + _HEADER.size
    if header.size < offset:
        raise cut_off(path)
    start, end, count, spacing, first, channels = _HEADER.unpack_from(header.head, len(_MAGIC))
    require(count > 0, f"{path}: holds no samples")

    def blocks() -> Iterator[Floats]:
        planes = [(offset + 8 * count * row, 1) for row in range(channels)]
        return planar_blocks(path, planes, count, ">f8")

    source = AudioStream(path, _rate(spacing), channels, count, blocks, (start, end, first))
    if header.size - offset < 8 * count * channels:
        raise cut_off(path, (header.size - offset) / (8 * count * channels))
    return source


def _rate(spacing: float) -> float:
    """Praat stores the spacing, and 1 / (1 / 49000) is not quite 49000."""
    return round(1 / spacing, 6) if spacing else 0.0
