"""Which files are recordings, by their names, and which decoder reads each, by its content."""

import os
import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import BinaryIO

from praatpitch.audio.completeness import (
    chunks_of,
    find_samples,
    is_single_ogg_stream,
    sphere_count,
)
from praatpitch.audio.recording import AudioStream, cut_off, planar_blocks
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import require
from praatpitch.files.reading import open_input, read_at, size_of

SOUND_SUFFIXES = frozenset(
    {".wav", ".wave", ".bwf", ".rf64", ".w64", ".flac", ".aif", ".aiff", ".aifc", ".mp3", ".ogg"}
    | {".oga", ".opus", ".sph", ".nist", ".nsp", ".au", ".snd", ".mp2", ".caf", ".sound"}
)
FFMPEG_SUFFIXES = frozenset(
    {".m4a", ".aac", ".wma", ".amr", ".3gp", ".mka", ".mp4", ".m4v", ".mov", ".mkv", ".webm"}
    | {".avi", ".mpg", ".mpeg", ".mts", ".m2ts", ".wmv", ".ogv", ".flv", ".m4b", ".ac3", ".wv"}
)

_CHUNKED = re.compile(rb"(?s)(RIFF|RIFX|RF64|BW64).{4}WAVE|FORM.{4}AIF[FC]")
_MP3 = re.compile(rb"ID3|\xff[\xe2-\xe7\xf2-\xf7\xfa-\xff]")
_NOT_MP3 = (b"RIFF", b"RF64", b"FORM", b"OggS", b"fLaC", b"NIST")
# MP4, Matroska and Windows Media.
_CONTAINER = re.compile(rb"(?s).{4}ftyp|\x1aE\xdf\xa3|0&\xb2u")
# QuickTime, AVI, Flash, Ogg with a picture, and MPEG's program and transport streams.
_OTHER_CONTAINER = re.compile(
    rb"(?s).{4}(moov|mdat|wide|free|skip)|RIFF.{4}AVI |FLV|OggS.*(\x80theora|fishead|OVP80)"
    rb"|\0\0\x01\xba|G.{187}G|.{4}G.{191}G"
)
_AMR_OR_AAC = re.compile(rb"#!AMR|\xff[\xf0\xf1\xf8\xf9]")
_COMPRESSED_SPHERE = re.compile(rb"(?s)NIST_1A.*?sample_coding +-s\d+ +([\w-]+),embedded-([\w.-]+)")
_APPLE_DOUBLE = b"\0\5\26\7"


def is_sound_file(path: str | os.PathLike[str]) -> bool:
    """Hidden files are not: macOS leaves a `._name.wav` beside each recording on a USB stick."""
    name = PurePath(path)
    return name.suffix.lower() in SOUND_SUFFIXES | FFMPEG_SUFFIXES and not name.name.startswith(".")


def may_be_container(path: str) -> bool:
    """Whether it could have several sound tracks, or time stamps."""
    with open_input(path) as file:
        head = file.read(1024)
    has_suffix = PurePath(path).suffix.lower() in FFMPEG_SUFFIXES
    return bool(_CONTAINER.match(head) or (has_suffix and _OTHER_CONTAINER.match(head)))


def open_sound_file(path: str, clock: str | None = None) -> AudioStream:
    """Read the header, and refuse a file that is cut off or past the limits."""
    with open_input(path) as file:
        head = file.read(1024)
        require(
            not head.startswith(_APPLE_DOUBLE),
            f"{path}: is no sound file, but holds macOS's notes on one",
        )
        return _open_by_content(file, path, head, clock)


def _open_by_content(file: BinaryIO, path: str, head: bytes, clock: str | None) -> AudioStream:
    from praatpitch.audio.ffmpeg import find_ffmpeg, open_with_ffmpeg
    from praatpitch.audio.mp3 import open_mp3
    from praatpitch.audio.sndfile import UnknownFormatError, open_unfinished_caf, open_with_sndfile

    suffix = PurePath(path).suffix.lower()
    if head.startswith(b"FORMDS16"):
        return open_kay(file, path)
    if head.startswith(b"caff") and (source := open_unfinished_caf(file, path)):
        return source
    if compressed := _COMPRESSED_SPHERE.match(head):
        coding, compression = (part.decode() for part in compressed.groups())
        require(
            coding == "pcm" and compression.startswith("shorten"),
            f"{path}: is NIST SPHERE in the coding {coding},embedded-{compression}, which cannot "
            "be read here; convert it with the LDC's program: sph2pipe -p -f wav IN.sph OUT.wav",
        )
    several_streams = head.startswith(b"OggS") and not is_single_ogg_stream(file, path)
    if compressed or several_streams or _CONTAINER.match(head) or _AMR_OR_AAC.match(head):
        return open_with_ffmpeg(path, clock)
    if _MP3.match(head) or (suffix == ".mp3" and not head.startswith(_NOT_MP3)):
        if source := open_mp3(file, path):
            return source
        require(_MP3.match(head), f"{path}: is damaged or no sound file (it has no MP3 frames)")
    extent = find_samples(file, path) if _CHUNKED.match(head) else None
    stated_count = sphere_count(file) if head.startswith(b"NIST_1A") else None
    try:
        return open_with_sndfile(path, extent=extent, stated_count=stated_count)
    except UnknownFormatError:
        rare_codec = head.startswith((b"RIFF", b"FORM", b"OggS", b"ID3", b"caff")) and find_ffmpeg()
        if rare_codec or suffix in FFMPEG_SUFFIXES:
            return open_with_ffmpeg(path, clock)
        raise


def open_kay(file: BinaryIO, path: str) -> AudioStream:
    """Kay's NSP. Channels come in a chunk each, or as one chunk `SDAB` that alternates."""
    rate, planes, counts = 0, [], []
    for kind, offset, size in chunks_of(file):
        if kind in (b"HEDR", b"HDR8"):
            rate = int.from_bytes(read_at(file, offset + 20, 4), "little")
        elif re.fullmatch(rb"SD(A_|AB|_[AB2-8])", kind):
            if offset + size > size_of(file):
                raise cut_off(path, (size_of(file) - offset) / size)
            width = 2 if kind == b"SDAB" else 1
            planes.append((offset, width))
            counts.append(size // (2 * width))
    require(planes, f"{path}: the NSP file holds no samples")
    count, channels = min(counts), sum(width for _, width in planes)

    def blocks() -> Iterator[Floats]:
        return (block / 32768 for block in planar_blocks(path, planes, count, "<i2"))

    return AudioStream(path, rate, channels, count, blocks)
