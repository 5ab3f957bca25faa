"""The formats that libsndfile decodes."""

import io
import os
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import soundfile

from praatpitch.audio.completeness import is_placeholder
from praatpitch.audio.source import BLOCK_SAMPLES, Source, cut_off
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import PraatPitchError
from praatpitch.files.reading import open_input, read_at

_SAMPLE_BYTES = {"PCM_U8": 1, "PCM_S8": 1, "ULAW": 1, "ALAW": 1, "PCM_16": 2, "PCM_24": 3}
_SAMPLE_BYTES |= {"PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
_SHORTFALL = re.compile(r"(?:data|Data Size|riff) *: (\d+) \(should be (\d+)\)")
_UNKNOWN_LENGTH = 2**62


class UnknownFormatError(PraatPitchError):
    """libsndfile cannot open the file, but ffmpeg might."""


class _Stream(soundfile.SoundFile):
    def seekable(self) -> bool:
        """Or soundfile would seek after every read, which garbles MP3."""
        return False


def _open(path: str, name: str) -> _Stream:
    # By name: through a Python file, a Ctrl-C would be swallowed and pass for the end of the sound.
    full = str(Path(path).absolute())
    try:
        stream = _Stream(full if os.name == "nt" else os.fsencode(full))
        # Given some extensions, libsndfile takes any bytes for samples.
        if stream.format != "RAW":
            return stream
        stream.close()
        cause = "it has no header"
    except TypeError:
        cause = "it is named as having no header"
    except soundfile.LibsndfileError as error:
        cause = error.error_string.rstrip(". ")
    raise UnknownFormatError(f"{name}: is damaged or no sound file ({cause})")


def open_with_sndfile(
    path: str,
    *,
    name: str | None = None,
    samples_at: tuple[int, int] | None = None,
    stated_count: int | None = None,
) -> Source:
    """`samples_at` (offset and size) and `stated_count` overrule what libsndfile makes of it."""
    name = name or path
    with _open(path, name) as stream:
        if samples_at and stream.subtype in _SAMPLE_BYTES:
            return _headerless(path, stream, *samples_at)
        if stream.format in ("AU", "CAF", "W64"):
            for stated, present in _SHORTFALL.findall(stream.extra_info):
                if int(stated) > int(present) + 64 and not is_placeholder(int(stated)):
                    raise cut_off(name, int(present) / int(stated))
        is_guess = stream.frames > _UNKNOWN_LENGTH or stream.subtype.endswith(("_I", "_II"))
        count = stated_count or (None if is_guess else stream.frames)

    def blocks() -> Iterator[Floats]:
        with _open(path, name) as stream:
            done = 0
            try:
                while len(block := stream.read(BLOCK_SAMPLES, always_2d=True)):
                    done += len(block)
                    yield block.T
            except soundfile.LibsndfileError:
                raise PraatPitchError(
                    f"{name}: the file is cut off or damaged, somewhere after "
                    f"{done / stream.samplerate:.0f} s; copy it from the original again"
                ) from None

    return Source(name, stream.samplerate, stream.channels, count, blocks)


def _headerless(path: str, header: _Stream, offset: int, size: int) -> Source:
    """The samples in a stretch of the file, whatever length its header gives."""
    channels, subtype = header.channels, header.subtype
    big_endian = header.endian == "BIG" or (header.endian == "FILE" and header.format == "AIFF")
    width = channels * _SAMPLE_BYTES[subtype]
    count = size // width

    def blocks() -> Iterator[Floats]:
        with open_input(path) as file:
            for first in range(0, count, BLOCK_SAMPLES):
                wanted = min(BLOCK_SAMPLES, count - first) * width
                content = read_at(file, offset + first * width, wanted)
                if len(content) < wanted:
                    raise cut_off(path)
                yield _samples(content, subtype, big_endian).reshape(-1, channels).T

    return Source(path, header.samplerate, channels, count, blocks)


def _samples(content: bytes, subtype: str, big_endian: bool) -> Floats:
    size = _SAMPLE_BYTES[subtype]
    if subtype in ("FLOAT", "DOUBLE"):
        return np.frombuffer(content, f"{'>' if big_endian else '<'}f{size}").astype(np.float64)
    octets = np.frombuffer(content, np.uint8)
    if size == 1:
        return _byte_values(subtype)[octets]
    widened = np.zeros((len(octets) // size, 4), np.uint8)
    widened[:, :size] = octets.reshape(-1, size)[:, :: 1 if big_endian else -1]
    return widened.view(">i4")[:, 0] / 2**31


@cache
def _byte_values(subtype: str) -> Floats:
    every_byte = io.BytesIO(bytes(range(256)))
    return soundfile.read(every_byte, format="RAW", subtype=subtype, samplerate=1, channels=1)[0]
