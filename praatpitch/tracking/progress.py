"""Splitting a file's progress over the steps of the work on it."""

from collections.abc import Iterator
from dataclasses import replace

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import require
from praatpitch.praat.sound import SoundLike, open_recording
from praatpitch.tracking.signal import Progress

SCANNED_SHARE = 0.1
"""Of the work of tracking a file, what the first scan in `open_recording` takes."""


def part_of(progress: Progress | None, start: float, end: float) -> Progress | None:
    """The progress of a step that takes the whole from `start` to `end`."""
    return progress and (lambda share: progress(start + share * (end - start)))


def watched(recording: Recording, progress: Progress | None) -> Recording:
    """The same recording, which tells what share of it has been read."""

    def chunks() -> Iterator[Floats]:
        count = 0
        for chunk in recording.chunks():
            yield chunk
            count += len(chunk)
            if progress:
                progress(min(count / recording.sample_count, 1))

    return replace(recording, chunks=chunks)


def scan(
    sound: SoundLike, channel: int | None, progress: Progress | None, *, all_voices: bool = False
) -> tuple[Recording, Progress | None]:
    """`open_recording` as the first step of tracking, and the progress of the rest."""
    require(
        progress is None or callable(progress), f"progress must be a function, not {progress!r}"
    )
    scanning = part_of(progress, 0, SCANNED_SHARE)
    recording = open_recording(sound, channel, all_voices=all_voices, progress=scanning)
    return recording, part_of(progress, SCANNED_SHARE, 1)
