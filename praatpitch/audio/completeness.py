"""Telling a file that is cut off from one whose header merely has a wrong length.

Decoders pass over both in silence, and give a part of the recording as if it were the whole.
"""

import re
import zlib
from collections.abc import Iterator
from typing import BinaryIO, Literal, NamedTuple

from praatpitch.audio.recording import cut_off
from praatpitch.files.reading import open_input, read_at, size_of

MOST_CHUNKS = 1000
_STRAY_BYTES = 512
_LONGEST_OGG_PAGE = 65307
_OGG_SERIAL, _OGG_NUMBER, _OGG_CHECKSUM = slice(14, 18), slice(18, 22), slice(22, 26)
_MPEG_PACKET_BYTES = {b"G": 188, b"\0\0\1\xba": 2048, b"": 192}
"""By how the file starts: a transport stream, a program stream, or else AVCHD."""


class Extent(NamedTuple):
    """Where a file's samples truly are, in bytes."""

    offset: int
    size: int
    misstated: bool


def chunks_of(
    file: BinaryIO, order: Literal["little", "big"] = "little"
) -> Iterator[tuple[bytes, int, int]]:
    """The name, offset and stated size of each chunk in a WAV, AIFF or NSP file."""
    offset = 12
    for _ in range(MOST_CHUNKS):
        head = read_at(file, offset, 8)
        if len(head) < 8:
            return
        size = int.from_bytes(head[4:], order)
        yield head[:4], offset + 8, size
        offset += 8 + size + size % 2


def is_placeholder(size: int) -> bool:
    """Programs that write to a pipe, or that crash, leave a size of 0 or as large as will fit."""
    return size in (0, 0x7F000008, 2**63 - 1, 2**64 - 1) or any(
        limit - 0x10000 <= size <= limit + 64 for limit in (2**31, 2**32)
    )


def find_samples(file: BinaryIO, name: str) -> Extent | None:
    """In a WAV or AIFF file."""
    head, end = read_at(file, 0, 36), size_of(file)
    order: Literal["little", "big"] = "big" if head[:4] in (b"RIFX", b"FORM") else "little"
    found = next((c for c in chunks_of(file, order) if c[0] in (b"data", b"SSND")), None)
    if found is None:
        return None
    kind, offset, stated = found
    stated_end = 8 + int.from_bytes(head[4:8], order)
    if head[12:16] == b"ds64":
        stated_end, stated = (int.from_bytes(head[at : at + 8], order) for at in (20, 28))
        stated_end += 8
    present, preamble = end - offset, 0
    if kind == b"SSND":
        preamble = 8 + int.from_bytes(read_at(file, offset, 4), order)
    if stated > present:
        # Some programs count the header in; and if the size of the whole is right, all is there.
        if not (is_placeholder(stated) or stated <= end or stated_end in (end, end + 8)):
            raise cut_off(name, present / stated)
    elif stated == present or not _samples_follow(file, offset + stated, order, stated > preamble):
        return Extent(offset + preamble, stated - preamble, False)
    return Extent(offset + preamble, present - preamble, True)


def _samples_follow(
    file: BinaryIO, offset: int, order: Literal["little", "big"], has_samples: bool
) -> bool:
    """Whether what comes after the stated end is more sound, rather than tags or padding."""
    left, following = size_of(file) - offset, read_at(file, offset, 0x10001)
    if has_samples and (left <= _STRAY_BYTES or (left <= 0x10000 and not any(following))):
        return False
    for head in (following[:8], following[1:9]):  # Odd sizes are padded, though not by everyone.
        if head.startswith((b"ID3", b"TAG", b"LIST")):
            return False
        if re.match(rb"[\w ]{4}", head) and int.from_bytes(head[4:], order) <= left:
            return False
    return True


def is_single_ogg_stream(file: BinaryIO, name: str) -> bool:
    """Whether the last page continues the first: libsndfile reads only one of several streams.

    That page must be whole. Its end-of-stream flag is no guide: recorders leave it out.
    """
    tail = read_at(file, max(size_of(file) - _LONGEST_OGG_PAGE, 0), _LONGEST_OGG_PAGE)
    for page in reversed(list(re.finditer(b"OggS\0", tail))):
        header = tail[page.start() : page.start() + 27 + 255]
        if len(header) >= 27:
            end = page.start() + 27 + header[26] + sum(header[27 : 27 + header[26]])
            if end == len(tail) or (end < len(tail) and header[5] & 4):
                return header[_OGG_SERIAL] == read_at(file, 0, 27)[_OGG_SERIAL]
    raise cut_off(name)


def has_all_ogg_pages(path: str) -> bool:
    """Whether the pages are numbered without a gap, and each has its right checksum."""
    # Ogg's checksum is zlib's with the bits of each byte in the opposite order.
    mirrored = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
    with open_input(path) as file:
        expected = None
        while (header := file.read(27)).startswith(b"OggS") and len(header) == 27:
            sizes = file.read(header[26])
            page = bytearray(header + sizes + file.read(sum(sizes)))
            page[_OGG_CHECKSUM] = bytes(4)
            checksum = zlib.crc32(page.translate(mirrored), 0xFFFFFFFF) ^ 0xFFFFFFFF
            number = int.from_bytes(header[_OGG_NUMBER], "little")
            is_sound = checksum.to_bytes(4, "big").translate(mirrored) == header[_OGG_CHECKSUM]
            if not is_sound or expected not in (None, number):
                return False
            if header[5] & 4:  # The end of the stream; tags may follow.
                return True
            expected = number + 1
        return not header


def ends_on_packet(path: str) -> bool:
    """For MPEG's streams. A copy that broke off seldom does."""
    with open_input(path) as file:
        head = file.read(4)
        size = next(size for start, size in _MPEG_PACKET_BYTES.items() if head.startswith(start))
        return size_of(file) % size == 0


def sphere_count(file: BinaryIO) -> int | None:
    """The number of samples that a NIST SPHERE header states."""
    count = re.search(rb"sample_count -i (\d{1,18})", read_at(file, 0, 4096))
    return int(count[1]) if count else None
