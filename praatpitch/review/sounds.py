"""Any few seconds of a recording, read as quickly from its second hour as from its first."""

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soundfile

from praatpitch.audio.recording import Recording, array_stream
from praatpitch.audio.scanning import scan_recording
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import PraatPitchError, require
from praatpitch.files.reading import PathLike
from praatpitch.files.refusals import cause
from praatpitch.praat.sound import open_source

_SEEKABLE = ("WAV", "WAVEX", "RF64", "W64", "AIFF", "FLAC", "NIST", "CAF", "AU")
_MOST_HELD_SAMPLES = 1 << 21


@dataclass(frozen=True)
class SoundPart:
    name: str
    samples: Floats
    """One channel."""
    rate: float
    first_time: float

    @property
    def times(self) -> Floats:
        return self.first_time + np.arange(len(self.samples)) / self.rate

    def recording(self) -> Recording:
        return _scanned(self.name, self.samples[None], self.rate, self.first_time, None)


@dataclass(frozen=True)
class SeekableSound:
    """No file stays open, since Windows would not let its owner move it."""

    path: PathLike
    rate: float
    sample_count: int
    first_time: float
    channel: int | None
    decoded: Floats | Path | None = None
    """The samples, or a file of them, for a format that can only be read from its start."""

    def part(self, start: float, end: float) -> SoundPart:
        places = np.rint((np.array([start, end]) - self.first_time) * self.rate)
        first = int(places[0].clip(0, self.sample_count - 1))
        last = int(places[1].clip(first + 1, self.sample_count))
        name, time = str(self.path), self.first_time + first / self.rate
        try:
            values = self._read(first, last)
        except (OSError, soundfile.LibsndfileError):
            values = np.empty((1, 0))
        require(values.shape[1] == last - first, f"{name}: can no longer be read at {time:.1f} s")
        channel = self.channel if self.decoded is None else None
        chunks = _scanned(name, values, self.rate, time, channel).chunks()
        return SoundPart(name, np.concatenate(list(chunks), dtype=np.float32), self.rate, time)

    def _read(self, first: int, last: int) -> Floats:
        if self.decoded is None:
            return soundfile.read(_name(self.path), start=first, stop=last, always_2d=True)[0].T
        if isinstance(self.decoded, Path):
            return np.fromfile(self.decoded, np.float32, last - first, offset=4 * first)[None]
        return self.decoded[None, first:last]

    def discard(self) -> None:
        if isinstance(self.decoded, Path):
            with suppress(OSError):
                self.decoded.unlink()


def open_seekable(path: PathLike, channel: int | None, scratch: Path) -> SeekableSound:
    """`scratch` is a file to decode into, if the recording needs that and is long."""
    source = open_source(path)
    with (
        suppress(soundfile.LibsndfileError, TypeError, OSError),
        soundfile.SoundFile(_name(path)) as file,
    ):
        same = (file.frames, file.channels) == (source.promised_count, source.channel_count)
        if same and file.format in _SEEKABLE and file.seekable() and "MPEG" not in file.subtype:
            return SeekableSound(path, source.rate, file.frames, 0.5 / source.rate, channel)
    recording = scan_recording(source, channel, True)
    count, first_time = recording.sample_count, recording.first_sample_time
    sound = SeekableSound(path, recording.rate, count, first_time, channel)
    if count <= _MOST_HELD_SAMPLES:
        return replace(sound, decoded=np.concatenate(list(recording.chunks()), dtype=np.float32))
    try:
        with scratch.open("xb") as decoded:
            decoded.writelines(chunk.astype(np.float32).tobytes() for chunk in recording.chunks())
    except OSError as error:
        replace(sound, decoded=scratch).discard()
        why = cause(error, scratch)
        raise PraatPitchError(f"{path}: cannot be decoded into {scratch.parent}: {why}") from None
    return replace(sound, decoded=scratch)


def _name(path: PathLike) -> str | bytes:
    return os.fspath(path) if os.name == "nt" else os.fsencode(path)


def _scanned(name: str, values: Floats, rate: float, time: float, channel: int | None) -> Recording:
    span = time - 0.5 / rate, time + (values.shape[1] - 0.5) / rate, time
    return scan_recording(array_stream(name, values.astype(np.float64), rate, span), channel, True)
