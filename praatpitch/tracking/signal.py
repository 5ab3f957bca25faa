"""A recording at a method's sampling frequency, handed out in overlapping blocks, with progress."""

import math
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import IO

import numpy as np
import soxr

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.frames import (
    CELLS_PER_SECOND,
    Excerpt,
    cell_extremes,
    loud_levels,
    overall_level,
    peak_amplitudes,
    speech_levels,
)
from praatpitch.dsp.track import TimeAxis
from praatpitch.errors import PraatPitchError, require
from praatpitch.praat.sound import SoundLike, open_recording

Progress = Callable[[float], None]
"""Is told the share of the work that is done, from 0 to 1."""

BLOCK_FRAMES = 6000
_LONGEST_BLOCK = 60
_IN_MEMORY_BYTES = 64 << 20
_SAMPLE_BYTES = 4


@dataclass(frozen=True)
class Block:
    """An excerpt whose frames `keep` are the recording's `frames`; the rest is context."""

    excerpt: Excerpt
    keep: slice
    frames: slice


class Signal:
    """Resampled samples, kept in a temporary file once they are too many for memory."""

    def __init__(self, recording: Recording, rate: int, store: IO[bytes]) -> None:
        self.recording, self.rate, self._store = recording, rate, store
        self.sample_count = store.tell() // _SAMPLE_BYTES
        piece = _LONGEST_BLOCK * rate
        starts = range(0, self.sample_count, piece)
        extremes = [cell_extremes(self.read(first, first + piece), rate) for first in starts]
        self._peaks = peak_amplitudes(np.concatenate(extremes))
        self._speech_levels, self._overall_level = speech_levels(self._peaks)
        loudest_cell = np.argmax(self._peaks >= 0.999 * self._peaks.max())
        self._loudest_time = float(loudest_cell) / CELLS_PER_SECOND

    @cached_property
    def _loud_levels(self) -> Floats:
        return loud_levels(self._peaks, overall_level(self._peaks))

    def _loud_level_at(self, offset: int, times: Floats) -> Floats:
        return self._at(self._loud_levels[offset * CELLS_PER_SECOND :], times)

    def read(self, first: int, last: int) -> Floats:
        self._store.seek(first * _SAMPLE_BYTES)
        return np.frombuffer(self._store.read((last - first) * _SAMPLE_BYTES), np.float32)

    def between(self, start: float, end: float) -> Floats:
        """The samples between two times on the recording's own axis."""
        places = (np.array([start, end]) - self.recording.start_time) * self.rate
        return self.read(*np.rint(places).clip(0, self.sample_count).astype(int))

    def intensities(self, axis: TimeAxis) -> Floats:
        """Each frame's peak over the recording's peak, as a Pitch stores it."""
        peaks = self._at(self._peaks, axis.times - self.recording.first_sample_time)
        return peaks / (self._peaks.max() or 1)

    def blocks(
        self, axis: TimeAxis, context: float, padding: int = 1, progress: Progress | None = None
    ) -> Iterator[Block]:
        """Cover the axis with blocks. For `context` and `padding`, see `Method`."""
        times = axis.times - self.recording.first_sample_time
        size = min(BLOCK_FRAMES, math.ceil(_LONGEST_BLOCK / axis.time_step))
        margin = math.ceil(context / axis.time_step)
        last_second = (self.sample_count - 1) // self.rate
        for start in range(0, len(times), size):
            stop = min(start + size, len(times))
            first = max(start - margin, 0)
            seen = times[first : stop + margin]
            offset = min(max(math.floor(seen[0]) - padding, 0), last_second)
            excerpt = Excerpt(
                samples=self.read(offset * self.rate, (math.ceil(seen[-1]) + padding) * self.rate),
                rate=self.rate,
                times=seen - offset,
                time_step=axis.time_step,
                peaks=self._at(self._peaks, seen),
                loud_level_at=partial(self._loud_level_at, offset),
                speech_level_at=partial(self._at, self._speech_levels[offset * CELLS_PER_SECOND :]),
                overall_level=self._overall_level,
                loudest_time=self._loudest_time - offset,
                offset=offset,
            )
            yield Block(excerpt, slice(start - first, stop - first), slice(start, stop))
            if progress:
                progress(stop / len(times))

    @staticmethod
    def _at(cells: Floats, times: Floats) -> Floats:
        # The nudge keeps frames on a cell's edge from falling either way by rounding.
        index = np.floor(times * CELLS_PER_SECOND + 0.05).astype(np.int64)
        return cells[index.clip(0, len(cells) - 1)]


@contextmanager
def open_signal(recording: Recording, rate: int) -> Iterator[Signal]:
    with resampled_once(recording, rate) as shared:
        store = shared.stores[rate]
        if store.seek(0, os.SEEK_END) == 0:
            _resample(recording, rate, store)
        yield Signal(recording, rate, store)


@contextmanager
def resampled_once(recording: Recording, rate: int) -> Iterator[Recording]:
    """The same recording, whose analyses at this rate share one resampling within the block."""
    if rate in recording.stores:
        yield recording
        return
    with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES, prefix="praatpitch-") as store:
        yield replace(recording, stores={**recording.stores, rate: store})


def _resample(recording: Recording, rate: int, store: IO[bytes]) -> None:
    resampler = soxr.ResampleStream(recording.rate, rate, 1, dtype="float32")
    try:
        for chunk in recording.chunks():
            store.write(resampler.resample_chunk(chunk.astype(np.float32)).tobytes())
        store.write(resampler.resample_chunk(np.zeros(0, np.float32), last=True).tobytes())
        if store.tell() == 0:
            store.write(bytes(_SAMPLE_BYTES))
        store.flush()
    except OSError as error:
        raise PraatPitchError(
            f"{recording.name}: no room to work in {tempfile.gettempdir()}: {error.strerror}"
        ) from None


# Splitting a file's progress over the steps of the work on it.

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
