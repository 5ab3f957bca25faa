"""MP3 on the time axis that Praat gives it, which is the one that users' TextGrids are on.

Praat plays every frame, also the silent one that holds the encoder's notes, and then drops 625
samples. Other decoders follow those notes, and so place the same word 15 to 130 ms differently.
"""

import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from praatpitch.audio.recording import AudioStream, cut_off, reblocked
from praatpitch.audio.sndfile import open_with_sndfile
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import require
from praatpitch.files.atomic import scratch_path
from praatpitch.files.reading import open_input, read_at, size_of

_PRAAT_DELAY = 625
_SYNC = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]")
_NOTES = re.compile(rb"(?s)(?:Xing|Info)\0\0\0[\1\3\5\7\11\13\15\17](.{4})")
_MPEG_1 = 3
_RATES = {_MPEG_1: (44100, 48000, 32000), 2: (22050, 24000, 16000), 0: (11025, 12000, 8000)}
_MPEG_1_KILOBITS = (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320)
_MPEG_2_KILOBITS = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)
_MOST_JUNK = 1 << 16

_Form = tuple[int, int, int]
"""The sampling frequency, the number of channels and the samples in a frame."""


def open_mp3(file: BinaryIO, path: str) -> AudioStream | None:
    """None if the file has no frames of MPEG layer III."""
    frames = _frames(file, path)
    first = next(frames, None)
    if first is None:
        return None
    frame_count, last = 1, first
    for frame in frames:
        frame_count, last = frame_count + 1, frame
    notes = _NOTES.search(first[:64])
    if notes and frame_count < (stated := int.from_bytes(notes[1], "big")):
        raise cut_off(path, frame_count / stated)
    rate, channels, frame_samples = _describe(first)[1]
    present = frame_count * frame_samples - _PRAAT_DELAY
    # Praat's decoder looks ahead, and so leaves out a frame that nothing follows.
    ends_file = read_at(file, size_of(file) - len(last), len(last)) == last
    count = max(present - frame_samples if ends_file else present, 0)

    def pieces() -> Iterator[Floats]:
        # Without notes of our own, libsndfile guesses the length, and stops at its guess.
        with scratch_path() as bare:
            with bare.open("r+b") as target:
                target.write(_notes_frame(first, frame_count))
                target.writelines(_reread(path))
            decoded = open_with_sndfile(str(bare), name=path)
            start = (decoded.promised_count or 0) - present
            for block in decoded.blocks():
                yield block[:, max(start, 0) : max(start + count, 0)]
                start -= block.shape[1]

    def blocks() -> Iterator[Floats]:
        # Rounded to 16 bits, as in Praat.
        return (np.rint(b * 32768).clip(-32768, 32767) / 32768 for b in reblocked(pieces()))

    return AudioStream(path, rate, channels, count, blocks)


def _describe(head: bytes) -> tuple[int, _Form]:
    """The size in bytes of the frame that starts so, which is 0 if none does, and its form."""
    if len(head) < 4 or not _SYNC.match(head):
        return 0, (0, 0, 0)
    version, speed, rate_index = head[1] >> 3 & 3, head[2] >> 4, head[2] >> 2 & 3
    if speed in (0, 15) or rate_index == 3:
        return 0, (0, 0, 0)
    samples, kilobits = (1152, _MPEG_1_KILOBITS) if version == _MPEG_1 else (576, _MPEG_2_KILOBITS)
    rate, padding = _RATES[version][rate_index], head[2] >> 1 & 1
    size = samples * 125 * kilobits[speed - 1] // rate + padding
    return size, (rate, 1 if head[3] >> 6 == 3 else 2, samples)


def _frames(file: BinaryIO, path: str) -> Iterator[bytes]:
    """Without the tags and the junk around and between them."""
    offset, form = 0, None
    while head := read_at(file, offset, 10):
        size, found = _describe(head)
        if size and found == form:
            frame = read_at(file, offset, size)
            if len(frame) < size:
                raise cut_off(path)
            yield frame
            offset += size
        elif head.startswith(b"ID3"):
            offset += 10 + sum(byte << 7 * place for place, byte in enumerate(reversed(head[6:])))
        elif (skipped := _distance_to_frames(window := read_at(file, offset, _MOST_JUNK))) is None:
            if form is None:
                return
            offset += _MOST_JUNK
        else:
            found = _describe(window[skipped:])[1]
            require(
                form in (None, found),
                f"{path}: its sampling frequency or number of channels changes on the way; "
                "convert it to WAV",
            )
            offset, form = offset + skipped, found


def _distance_to_frames(window: bytes) -> int | None:
    """Three frames in a row are no accident."""
    for sync in _SYNC.finditer(window):
        place, forms = sync.start(), set()
        for _ in range(3):
            size, form = _describe(window[place : place + 4])
            place += size
            forms.add(form)
        if size and len(forms) == 1:
            return sync.start()
    return None


def _reread(path: str) -> Iterator[bytes]:
    with open_input(path) as file:
        yield from _frames(file, path)


def _notes_frame(like: bytes, frame_count: int) -> bytes:
    """A Xing frame, which states the length and nothing else."""
    head = bytes([0xFF, like[1] | 1, like[2] & 0x0C | 0x90, like[3]])
    size, (_, channels, samples) = _describe(head)
    side_information = {1152: (17, 32), 576: (9, 17)}[samples][channels - 1]
    notes = b"Xing\0\0\0\1" + frame_count.to_bytes(4, "big")
    return (head + bytes(side_information) + notes).ljust(size, b"\0")
