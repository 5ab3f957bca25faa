"""M4A, video and other formats that only ffmpeg decodes."""

import os
import re
import shutil
import struct
import subprocess
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Thread
from typing import IO

import numpy as np

from praatpitch.audio.recording import BLOCK_SAMPLES, AudioStream, cut_off
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import PraatPitchError

# A Praat that was started from the Dock does not have these on its PATH.
_MACOS_FOLDERS = ("/opt/homebrew/bin", "/usr/local/bin", "/opt/local/bin")
# No playlists: a file that poses as a recording must not get other files or addresses opened.
_CONTAINERS = (
    "mov,matroska,avi,asf,mpeg,mpegts,flv,ogg,aac,ac3,amr,mp3,wav,wv,aiff,caf,flac,nistsphere"
)
_ENDS_EARLY = re.compile("partial file|ended prematurely|moov atom not found|corrupt input packet")
_AU_HEADER = struct.Struct(">4x5I")


def find_ffmpeg() -> str | None:
    return shutil.which("ffmpeg") or shutil.which("ffmpeg", path=os.pathsep.join(_MACOS_FOLDERS))


def open_with_ffmpeg(path: str) -> AudioStream:
    """The file's first sound track, which is decoded anew each time that it is read."""
    with _decoding(path) as (_, rate, channels):
        pass

    def blocks() -> Iterator[Floats]:
        with _decoding(path) as (stream, _, _):
            while content := stream.read(4 * channels * BLOCK_SAMPLES):
                samples = np.frombuffer(content, ">f4", len(content) // (4 * channels) * channels)
                yield samples.reshape(-1, channels).T.astype(np.float64)

    return AudioStream(path, rate, channels, None, blocks)


@contextmanager
def _decoding(path: str) -> Iterator[tuple[IO[bytes], int, int]]:
    """A stream of samples, with their rate and the number of channels."""
    process = _start(path)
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
                offset, _, _, rate, channels = _AU_HEADER.unpack(header)
                process.stdout.read(offset - len(header))
                yield process.stdout, rate, channels
                if process.stdout.read(1):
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


def _start(path: str) -> subprocess.Popen[bytes]:
    program = find_ffmpeg()
    if program is None:
        raise PraatPitchError(
            f"{path}: this format needs the program ffmpeg, which was not found; install it, or "
            "convert the file to WAV"
        )
    command = [program, "-nostdin", "-v", "error", "-xerror", "-protocol_whitelist", "file"]
    command += ["-format_whitelist", _CONTAINERS, "-i", _address(path)]
    command += ["-map", "0:a:0", "-map_metadata", "-1", "-c:a", "pcm_f32be", "-f", "au", "pipe:1"]
    try:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise PraatPitchError(f"{path}: {program} does not start: {error.strerror}") from None
