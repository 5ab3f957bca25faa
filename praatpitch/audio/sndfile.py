"""The formats that libsndfile decodes, also where a header misstates the length."""

import io
import os
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
import soundfile

from praatpitch.audio.completeness import MOST_CHUNKS, Extent, has_all_ogg_pages, is_placeholder
from praatpitch.audio.recording import BLOCK_SAMPLES, AudioStream, cut_off, reblocked
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import PraatPitchError, require, warn
from praatpitch.files.reading import open_input, read_at, size_of

_SHORTFALL = re.compile(r"(?:data|Data Size|riff) *: (\d+) \(should be (\d+)\)")
_UNKNOWN_LENGTH = 2**62
_MOST_PADDING_SECONDS, _UNNOTICED_SECONDS = 2.0, 0.1
SAMPLE_BYTES = {"PCM_U8": 1, "PCM_S8": 1, "ULAW": 1, "ALAW": 1, "PCM_16": 2, "PCM_24": 3}
SAMPLE_BYTES |= {"PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}

# CAF
_CHUNK = struct.Struct(">4sq")
_DESCRIPTION = struct.Struct(">20xd4sII4xII")
"""After the file's and the chunk's header: rate, codec, flags, frame size, channels, bits."""
_IS_FLOAT, _IS_LITTLE_ENDIAN = 1, 2
_INTEGERS = {8: "PCM_S8", 16: "PCM_16", 24: "PCM_24", 32: "PCM_32"}
_FLOATS = {32: "FLOAT", 64: "DOUBLE"}
_COMPANDED = {b"ulaw": "ULAW", b"alaw": "ALAW"}
_EDIT_COUNT_BYTES = 4


class UnknownFormatError(PraatPitchError):
    """libsndfile cannot open the file, but ffmpeg might."""


def open_with_sndfile(
    path: str,
    *,
    name: str | None = None,
    extent: Extent | None = None,
    stated_count: int | None = None,
) -> AudioStream:
    """A misstated `extent` and `stated_count` overrule what libsndfile makes of it."""
    name = name or path
    with _open(path, name) as stream:
        if extent and extent.misstated and stream.subtype in SAMPLE_BYTES:
            big = stream.endian == "BIG" or (stream.endian, stream.format) == ("FILE", "AIFF")
            layout = Layout(stream.samplerate, stream.channels, stream.subtype, big)
            return open_pcm(path, layout, extent)
        if stream.format in ("AU", "CAF", "W64"):
            for stated, present in _SHORTFALL.findall(stream.extra_info):
                if int(stated) > int(present) + 64 and not is_placeholder(int(stated)):
                    raise cut_off(name, int(present) / int(stated))
        is_mp3_file = (stream.format, stream.subtype) == ("MP3", "MPEG_LAYER_III")
        is_guess = stream.frames > _UNKNOWN_LENGTH or ("MPEG" in stream.subtype and not is_mp3_file)
        count = stated_count or (None if is_guess else stream.frames)
        is_ogg = stream.format == "OGG"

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
        if is_ogg and count and done < count:
            yield _rest_of_ogg(name, stream.channels, stream.samplerate, done, count)

    read = (lambda: reblocked(blocks())) if is_ogg else blocks
    return AudioStream(name, stream.samplerate, stream.channels, count, read)


def _rest_of_ogg(name: str, channels: int, rate: int, done: int, stated: int) -> Floats:
    """Silence up to the length that the last page states, as in Praat, if no page is lacking.

    Messengers and `ffmpeg -c copy` work that length out from time stamps, and miss it a little.
    """
    lacking = (stated - done) / rate
    require(
        has_all_ogg_pages(name),
        f"{name}: the file is damaged: {lacking:.2f} s of its sound are lost; copy it from the "
        "original again",
    )
    require(
        lacking <= _MOST_PADDING_SECONDS,
        f"{name}: is whole, but claims to last {lacking:,.1f} s longer than its sound; convert it "
        "to WAV, and check the times",
    )
    if lacking > _UNNOTICED_SECONDS:
        warn(f"{name}: claims to last {lacking:.2f} s longer than its sound, so it may have gaps")
    return np.zeros((channels, stated - done))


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


def open_unfinished_caf(file: BinaryIO, path: str) -> AudioStream | None:
    """One that states no length, as a pipe or a crash leaves it; None for any other CAF file.

    libsndfile refuses these, and ffmpeg takes them for cut off.
    """
    start = _open_ended_samples(file)
    if start is None:
        return None
    head = read_at(file, 0, _DESCRIPTION.size).ljust(_DESCRIPTION.size, b"\0")
    rate, codec, flags, width, channels, bits = _DESCRIPTION.unpack(head)
    linear = _FLOATS if flags & _IS_FLOAT else _INTEGERS
    subtype = linear.get(bits) if codec == b"lpcm" else _COMPANDED.get(codec)
    if subtype is None or not width == channels * SAMPLE_BYTES[subtype] > 0:
        return None
    layout = Layout(rate, channels, subtype, not flags & _IS_LITTLE_ENDIAN)
    return open_pcm(path, layout, Extent(start, size_of(file) - start, True))


def _open_ended_samples(file: BinaryIO) -> int | None:
    offset = 8
    for _ in range(MOST_CHUNKS):
        if offset + _CHUNK.size > size_of(file):
            break
        kind, size = _CHUNK.unpack(read_at(file, offset, _CHUNK.size))
        offset += _CHUNK.size
        if kind == b"data" or size < 0:
            return offset + _EDIT_COUNT_BYTES if (kind, size) == (b"data", -1) else None
        offset += size
    return None


class Layout(NamedTuple):
    rate: float
    channels: int
    subtype: str
    """As libsndfile names it."""
    big_endian: bool = False


def open_pcm(path: str, layout: Layout, extent: Extent) -> AudioStream:
    """Uncompressed samples whose header misstates their length, as a recorder that died leaves it.

    libsndfile would believe the header, and read too little or nothing.
    """
    width = layout.channels * SAMPLE_BYTES[layout.subtype]
    count = max(extent.size, 0) // width

    def blocks() -> Iterator[Floats]:
        with open_input(path) as file:
            for first in range(0, count, BLOCK_SAMPLES):
                wanted = min(BLOCK_SAMPLES, count - first) * width
                content = read_at(file, extent.offset + first * width, wanted)
                if len(content) < wanted:
                    raise cut_off(path)
                yield _samples(content, layout)

    return AudioStream(path, layout.rate, layout.channels, count, blocks)


def _samples(content: bytes, layout: Layout) -> Floats:
    samples, _ = soundfile.read(
        io.BytesIO(content),
        always_2d=True,
        format="RAW",
        subtype=layout.subtype,
        endian="BIG" if layout.big_endian else "LITTLE",
        samplerate=1,
        channels=layout.channels,
    )
    return samples.T
