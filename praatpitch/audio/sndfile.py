"""The formats that libsndfile decodes."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager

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


class UnknownFormatError(PraatPitchError):
    """libsndfile cannot open the file, but ffmpeg might."""


class _Stream(soundfile.SoundFile):
    def seekable(self) -> bool:
        """Or soundfile would seek after every read, which garbles MP3."""
        return False


@contextmanager
def _opened(path: str) -> Iterator[_Stream]:
    # Python opens the file, as it knows every system's way with names.
    with open_input(path) as file:
        try:
            stream = _Stream(io.FileIO(file.fileno(), closefd=False))
        except soundfile.LibsndfileError as error:
            # libsndfile may have stopped at a number in the header: its log has those.
            cause = error.error_string.rstrip(". ")
            raise UnknownFormatError(f"{path}: is damaged or no sound file ({cause})") from None
        with stream:
            yield stream


def open_with_sndfile(
    path: str, *, samples_at: tuple[int, int] | None = None, stated_count: int | None = None
) -> Source:
    """`samples_at` (offset and size) and `stated_count` overrule what libsndfile makes of it."""
    with _opened(path) as stream:
        if samples_at and stream.subtype in _SAMPLE_BYTES:
            return _headerless(path, stream, *samples_at)
        if stream.format in ("AU", "CAF", "W64"):
            for stated, present in _SHORTFALL.findall(stream.extra_info):
                if int(stated) > int(present) + 64 and not is_placeholder(int(stated)):
                    raise cut_off(path, int(present) / int(stated))
        count = None if is_placeholder(stream.frames) and stream.frames > 2**62 else stream.frames

    def blocks() -> Iterator[Floats]:
        with _opened(path) as stream:
            done = 0
            try:
                while len(block := stream.read(BLOCK_SAMPLES, always_2d=True)):
                    done += len(block)
                    yield block.T
            except soundfile.LibsndfileError:
                raise PraatPitchError(
                    f"{path}: the file is cut off or damaged, somewhere after "
                    f"{done / stream.samplerate:.0f} s; copy it from the original again"
                ) from None

    return Source(path, stream.samplerate, stream.channels, stated_count or count, blocks)


def _headerless(path: str, header: _Stream, offset: int, size: int) -> Source:
    """The samples in a stretch of the file, whatever length its header gives."""
    width = header.channels * _SAMPLE_BYTES[header.subtype]
    count, usual_order = size // width, "BIG" if header.format == "AIFF" else "LITTLE"
    layout = {
        "format": "RAW",
        "subtype": header.subtype,
        "endian": usual_order if header.endian == "FILE" else header.endian,
        "samplerate": header.samplerate,
        "channels": header.channels,
    }

    def blocks() -> Iterator[Floats]:
        with open_input(path) as file:
            for first in range(0, count, BLOCK_SAMPLES):
                length = min(BLOCK_SAMPLES, count - first)
                content = io.BytesIO(read_at(file, offset + first * width, length * width))
                yield np.transpose(soundfile.read(content, always_2d=True, **layout)[0])

    return Source(path, header.samplerate, header.channels, count, blocks)
