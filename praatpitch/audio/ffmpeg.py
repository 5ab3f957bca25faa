"""M4A, video and other formats that only ffmpeg decodes. All sound tracks are channels."""

import os
import re
import shutil
import struct
import subprocess
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import zip_longest
from pathlib import Path
from threading import Thread
from typing import IO

import numpy as np

from praatpitch.audio.clocks import LEAST_DIFFERENCE, Shifts, describe_shifts, find_shifts
from praatpitch.audio.completeness import ends_on_packet
from praatpitch.audio.recording import (
    BLOCK_SAMPLES,
    CONTAINER,
    MOST_CHANNELS,
    UNRECORDED,
    AudioStream,
    cut_off,
)
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import PraatPitchError, require, warn

# A Praat that was started from the Dock does not have these on its PATH.
_MACOS_FOLDERS = ("/opt/homebrew/bin", "/usr/local/bin", "/opt/local/bin")
_WITH_TIME_STAMPS = ("mov", "matroska", "avi", "asf", "mpeg", "mpegts", "flv", "ogg")
# No playlists: a file that poses as a recording must not get other files or addresses opened.
_FORMATS = ",".join([*_WITH_TIME_STAMPS, "aac,ac3,amr,mp3,wav,wv,aiff,caf,flac,nistsphere"])
_ENDS_EARLY = re.compile("partial file|ended prematurely|moov atom not found|corrupt input packet")
_AU_HEADER = struct.Struct(">4x5I")
_STREAM = re.compile(r"(?m)^ {2,4}Stream #0:\d+\S*: (Audio|Video): (.*)")
_LAST_FRAMES_SECONDS = 0.5


def find_ffmpeg() -> str | None:
    return shutil.which("ffmpeg") or shutil.which("ffmpeg", path=os.pathsep.join(_MACOS_FOLDERS))


def open_with_ffmpeg(path: str, clock: str | None = None) -> AudioStream:
    """The sound is decoded anew each time that it is read. For `clock`, see `SoundFile`."""
    container = open_container(path)
    tracks = container.tracks[:1] if clock == UNRECORDED else container.tracks
    if clock != UNRECORDED and container.unread:
        listed = ", ".join(str(number + 1) for number in container.unread)
        warn(f"{path}: sound track {listed} is left out, as ffmpeg cannot decode it")
    if clock is None and any(container.shifts):
        warn(
            f"{path}: {container.difference}; took the samples' clock. For the other, use "
            'read_sound(path, clock="container"), or track it with --clock container'
        )

    def blocks() -> Iterator[Floats]:
        of_tracks = [container.blocks(track) for track in tracks]
        if clock == CONTAINER:
            pairs = zip(container.shifts, of_tracks, strict=True)
            of_tracks = [shifts.applied(own, container.rate) for shifts, own in pairs]
        return of_tracks[0] if len(tracks) == 1 else _side_by_side(of_tracks, tracks)

    channels = sum(track.channel_count for track in tracks)
    return AudioStream(path, container.rate, channels, None, blocks)


@dataclass(frozen=True)
class SoundTrack:
    number: int
    """Among the file's sound tracks, from 0."""
    rate: int
    channel_count: int


def _side_by_side(
    of_tracks: Sequence[Iterator[Floats]], tracks: Sequence[SoundTrack]
) -> Iterator[Floats]:
    """A track that ends before the others goes on in silence."""
    first_rows = np.cumsum([0, *(track.channel_count for track in tracks)])
    for blocks in zip_longest(*of_tracks, fillvalue=np.zeros((0, 0))):
        joined = np.zeros((first_rows[-1], max(block.shape[1] for block in blocks)))
        for row, block in zip(first_rows, blocks, strict=False):
            joined[row : row + len(block), : block.shape[1]] = block
        yield joined


def open_container(path: str) -> "Container":
    """A file is opened several times over, and each look into it starts a program."""
    status = Path(path).stat()
    return _container(path, (str(Path(path).absolute()), status.st_size, status.st_mtime_ns))


@lru_cache(maxsize=16)
def _container(path: str, _version: object) -> "Container":
    return Container(path)


class Container:
    """A file's sound tracks, at the sampling frequency of the first, and their time stamps."""

    def __init__(self, path: str) -> None:
        self.path = path
        listing = _start(path, [], "info").communicate()[1].decode(errors="replace")
        streams = _STREAM.findall(listing)
        track_count = sum(kind == "Audio" for kind, _ in streams)
        require(track_count <= MOST_CHANNELS, f"{path}: has more than {MOST_CHANNELS} sound tracks")
        self._has_picture = any(k == "Video" and "attached pic" not in s for k, s in streams)
        self._format = "".join(re.findall(r"(?m)^Input #0, (\w+)", listing)[:1])
        self._start = float([*re.findall(r"(?m)^  Duration: .*start: (-?[\d.]+)", listing), 0][0])
        self.tracks, self.unread = [self._track(0)], list[int]()
        for number in range(1, track_count):
            try:
                self.tracks.append(self._track(number))
            except PraatPitchError:  # Such as the spatial sound that an iPhone adds.
                self.unread.append(number)
        self.rate = self.tracks[0].rate

    def _track(self, number: int) -> SoundTrack:
        with _decoding(self.path, number) as (_, rate, channels):
            return SoundTrack(number, rate, channels)

    def blocks(self, track: SoundTrack) -> Iterator[Floats]:
        """On the samples' clock."""
        channels, count = track.channel_count, 0
        try:
            with _decoding(self.path, track.number, self.rate) as (stream, _, _):
                while content := stream.read(4 * channels * BLOCK_SAMPLES):
                    length = len(content) // (4 * channels)
                    samples = np.frombuffer(content, ">f4", length * channels)
                    count += length
                    yield samples.reshape(-1, channels).T.astype(np.float64)
        except PraatPitchError:
            if not self._is_split_after(track, count / self.rate):
                raise
            warn(
                f"{self.path}: ends in the middle of a frame, as a part of a split recording does; "
                f"all {count / self.rate:.1f} s before that are read"
            )

    def _is_split_after(self, track: SoundTrack, seconds: float) -> bool:
        """Camcorders start a new file between two packets, wherever in a frame that falls."""
        if self._format not in ("mpeg", "mpegts") or not ends_on_packet(self.path):
            return False
        return self._frames(track)[0][:, 1].sum() - seconds < _LAST_FRAMES_SECONDS

    @cached_property
    def shifts(self) -> list[Shifts]:
        """Of each track. Finding them takes one pass over the sound."""
        # In an Ogg file without a picture, the stamps start again with each chained stream.
        is_chain = self._format == "ogg" and not self._has_picture
        if self._format not in _WITH_TIME_STAMPS or is_chain:
            return [Shifts() for _ in self.tracks]
        stamped = [(self._frames(track)[0], self._late_start(track)) for track in self.tracks]
        return [find_shifts(frames[:, 0], frames[:, 1], late) for frames, late in stamped]

    @property
    def difference(self) -> str:
        largest = max(shifts.largest for shifts in self.shifts)
        return (
            f"{describe_shifts(self.shifts)}, so the container's clock (that of players and ELAN) "
            f"and the samples' clock (that of an extracted WAV) differ by up to {largest:.2f} s"
        )

    def _late_start(self, track: SoundTrack) -> float:
        """The first packet tells whether it is late, and the first decoded frame by how much."""
        if not self._has_picture and len(self.tracks) == 1:
            return 0.0
        as_stored = ["-map", f"0:a:{track.number}", "-c:1", "copy", "-copyts", "-frames:0", "8"]
        frames, packets = self._frames(track, *as_stored)
        if not (len(frames) and len(packets)) or packets[0, 0] - self._start < LEAST_DIFFERENCE:
            return 0.0
        return float(frames[0, 0]) - self._start

    def _frames(self, track: SoundTrack, *more: str) -> list[Floats]:
        """A row for each frame, with its stamp and duration; and the same for `more` outputs."""
        output = [
            "-map",
            f"0:a:{track.number}",
            "-c:0",
            "pcm_u8",
            *more,
            "-f",
            "framecrc",
            "pipe:1",
        ]
        listing, _ = _start(self.path, output, "quiet").communicate()
        units = [int(a) / int(b) for a, b in re.findall(rb"(?m)^#tb \d+: (\d+)/(\d+)", listing)]
        require(units, f"{self.path}: ffmpeg cannot read its time stamps; convert it to WAV")
        lines = (rb"(?m)^%d, *\S+, *(-?\d+), *(\d+)," % number for number in range(len(units)))
        found = (np.array(re.findall(line, listing), float).reshape(-1, 2) for line in lines)
        return [rows * unit for rows, unit in zip(found, units, strict=True)]


@contextmanager
def _decoding(
    path: str, track: int, rate: int | None = None
) -> Iterator[tuple[IO[bytes], int, int]]:
    """A stream of samples, with their rate and the number of channels."""
    output = ["-xerror", "-map", f"0:a:{track}", "-map_metadata", "-1", "-c:a", "pcm_f32be"]
    if rate:
        output += ["-ar", str(rate)]
    process = _start(path, [*output, "-f", "au", "pipe:1"], "error")
    assert process.stdout and process.stderr
    # A pipe that nobody reads would fill up and stall ffmpeg.
    complaints: deque[bytes] = deque(maxlen=20)
    listener = Thread(target=complaints.extend, args=(process.stderr,), daemon=True)
    listener.start()
    with process:
        try:
            header = process.stdout.read(_AU_HEADER.size)
            started = len(header) == _AU_HEADER.size
            if started:
                offset, _, _, found_rate, channels = _AU_HEADER.unpack(header)
                process.stdout.read(offset - len(header))
                yield process.stdout, found_rate, channels
                if rate is None or process.stdout.read(1):
                    return
            process.wait()
        finally:
            process.kill()
            listener.join()
    said = b"".join(complaints).decode(errors="replace").replace(_address(path), "")
    if _ENDS_EARLY.search(said):
        raise cut_off(path)
    if "matches no streams" in said:
        raise PraatPitchError(f"{path}: has no sound track")
    if process.returncode or not started:
        cause = re.sub(r"\[.* @ \w+\]", "", said).strip().rpartition("\n")[2].strip(": ")
        raise PraatPitchError(f"{path}: is damaged or no sound file (ffmpeg says: {cause})")


def _address(path: str) -> str:
    """A form in which no name reads as an option or a protocol."""
    return f"file:{Path(path).absolute()}"


def _start(path: str, output: list[str], verbosity: str) -> subprocess.Popen[bytes]:
    program = find_ffmpeg()
    if program is None:
        raise PraatPitchError(
            f"{path}: this format needs the program ffmpeg, which was not found; install it, or "
            "convert the file to WAV"
        )
    command = [program, "-nostdin", "-v", verbosity, "-protocol_whitelist", "file"]
    command += ["-format_whitelist", _FORMATS, "-i", _address(path), *output]
    try:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | {"AV_LOG_FORCE_NOCOLOR": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise PraatPitchError(f"{path}: {program} does not start: {error.strerror}") from None
