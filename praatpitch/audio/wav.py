"""Writing a mono WAV file of 24 bits, piece by piece."""

import struct
from collections.abc import Iterable, Iterator

import numpy as np

from praatpitch.dsp.arrays import Floats

_WIDTH = 3
_FULL_SCALE = 1 << 23
_LARGEST_SIZE = 2**32 - 1


def encode_wav(pieces: Iterable[Floats], sample_count: int, rate: int) -> Iterator[bytes]:
    """Samples from -1 to 1. Past 4 GB, the file is an RF64."""
    yield _header(sample_count, rate)
    for piece in pieces:
        steps = np.rint(piece * _FULL_SCALE).clip(-_FULL_SCALE, _FULL_SCALE - 1).astype("<i4")
        yield steps.view(np.uint8).reshape(-1, 4)[:, :_WIDTH].tobytes()
    yield bytes(sample_count % 2)


def _header(sample_count: int, rate: int) -> bytes:
    size = _WIDTH * sample_count
    layout = struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 1, rate, _WIDTH * rate, _WIDTH, 8 * _WIDTH)
    mark, whole = b"RIFF", 12 + len(layout) + size + size % 2
    if whole >= _LARGEST_SIZE:
        layout = struct.pack("<4sIQQQI", b"ds64", 28, whole + 36, size, sample_count, 0) + layout
        mark, whole, size = b"RF64", _LARGEST_SIZE, _LARGEST_SIZE
    return struct.pack("<4sI4s", mark, whole, b"WAVE") + layout + struct.pack("<4sI", b"data", size)
