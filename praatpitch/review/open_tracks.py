"""The tracks that a review holds in memory, and saving them in the background."""

import multiprocessing
import os
import tempfile
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from praatpitch.corpus.recordings import Entry
from praatpitch.creak.stretches import Creak, read_creak
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, describe, require
from praatpitch.files.atomic import write_bytes
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.grid import (
    Grid,
    Interval,
    IntervalTier,
    Span,
    Tier,
    covering,
    items_of,
    reach_of,
)
from praatpitch.praat.sound import open_recording
from praatpitch.praat.track_tiers import user_tiers
from praatpitch.results.decisions import (
    Decision,
    locked,
    read_decisions,
    replayed_creak,
    replayed_track,
    write_saved,
)
from praatpitch.results.reader import merged_annotation, read_corrected_creak
from praatpitch.results.writer import save_correction
from praatpitch.review.search import stamp_of
from praatpitch.review.sounds import SeekableSound, open_seekable

# Processes that prepare and save while a person looks. Threads would hold up the window.

Value = TypeVar("Value")


class Promise(Generic[Value]):
    """Work that a `Worker` may have begun. If not, it is done where its value is asked for."""

    def __init__(self, work: Callable[..., Value], *arguments: Any) -> None:
        self.work: Callable[[], Value] | None = partial(work, *arguments)
        self.future: Future[Value] | None = None

    @property
    def is_ready(self) -> bool:
        return self.work is None or bool(self.future and self.future.done())

    def value(self) -> Value:
        if self.work:
            if self.future and not self.future.cancel():
                # A worker that was killed, as for want of memory, costs only time.
                with suppress(BrokenExecutor):
                    self._value, self.work = self.future.result(), None
            if self.work:
                self._value, self.work = self.work(), None
            self.future = None
        return self._value


class Worker:
    """One process, which starts with its first work."""

    def __init__(self, niceness: int = 0) -> None:
        self._niceness = niceness
        self._pool: ProcessPoolExecutor | None = None

    def begin(self, promise: Promise[Any]) -> None:
        if promise.future or not promise.work:
            return
        if self._pool is None:
            context = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(1, context, _set_up, (self._niceness,))
        try:
            promise.future = self._pool.submit(promise.work)
        except (BrokenExecutor, OSError) as error:
            self._pool, promise.future = None, Future()
            promise.future.set_exception(BrokenExecutor(error))

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None


def _set_up(niceness: int) -> None:
    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    if hasattr(os, "nice"):
        with suppress(OSError):
            os.nice(niceness)


# Bringing the Pitch and the TextGrid up to the decisions, which are on the disk already.

_RETRY_SECONDS = 10.0


def result_stamp(entry: Entry) -> object:
    return stamp_of(entry.result.pitch), stamp_of(entry.result.textgrid)


def save_decisions(entry: Entry) -> object:
    """Returns the `result_stamp` of what was saved."""
    result = entry.result
    with locked(result.decisions):
        decisions = read_decisions(result.decisions)
        if decisions.unsaved:
            if result.pitch.exists() and not result.automatic.exists():
                write_bytes(result.automatic, result.pitch.read_bytes())
            track, creak = entry.read().track, _first_creak(entry, decisions.unsaved)
            save_correction(result, track, reviewed=False, creak=creak, annotation=entry.annotation)
            write_saved(result.decisions, decisions.step_count)
        return result_stamp(entry)


def _first_creak(entry: Entry, steps: list[Decision]) -> list[Creak] | None:
    """For a result without a creak tier: one with only a person's marks would deny all other."""
    textgrid = entry.result.textgrid
    if not any(step.after.creak for step in steps):
        return None
    if textgrid.exists() and read_creak(read_grid(textgrid)) is not None:
        return None
    from praatpitch.creak.detector import recording_creak

    recording = open_recording(entry.require_sound(), entry.channel, all_voices=True)
    return replayed_creak(recording_creak(recording), steps)


@dataclass(frozen=True)
class _Running:
    entry: Entry
    promise: Promise[object]
    start: float


class Saver:
    """Saves at once; or, given a worker, one track after the other whenever it is polled."""

    def __init__(self, worker: Worker | None) -> None:
        self.stamps: dict[str, object] = {}
        """Of each track's files, as this review last read or wrote them."""
        self.failures: dict[str, str] = {}
        self._worker = worker
        self._waiting: dict[str, Entry] = {}
        self._not_before: dict[str, float] = {}
        self._running: _Running | None = None

    def add(self, entry: Entry) -> None:
        self._waiting[entry.name] = entry
        if self._worker is None:
            self.finish()

    def was_changed_elsewhere(self, entry: Entry) -> bool:
        if self._running and self._running.entry.name == entry.name:
            return False
        return self.stamps.get(entry.name) != result_stamp(entry)

    def poll(self) -> None:
        if self._running and self._running.promise.is_ready:
            self._collect()
        if self._worker and not self._running:
            now = time.monotonic()
            name = next((n for n in self._waiting if self._not_before.get(n, 0) <= now), None)
            if name is not None:
                self._worker.begin(self._start(name))

    def finish_within(self, seconds: float) -> bool:
        """Whether that was long enough. What has failed is tried once more."""
        self._not_before.clear()
        deadline = time.monotonic() + seconds
        while self._worker and time.monotonic() < deadline:
            self.poll()
            if not self._running:
                break
            time.sleep(0.01)
        return not self._running and self._waiting.keys() <= self.failures.keys()

    def finish(self) -> None:
        self._collect()
        for name in list(self._waiting):
            self._start(name)
            self._collect()

    def _start(self, name: str) -> Promise[object]:
        entry = self._waiting.pop(name)
        self._running = _Running(entry, Promise(save_decisions, entry), time.monotonic())
        return self._running.promise

    def _collect(self) -> None:
        if self._running is None:
            return
        running, self._running = self._running, None
        name = running.entry.name
        try:
            self.stamps[name] = running.promise.value()
        except (PraatPitchError, OSError, MemoryError) as error:
            self.failures[name], self._waiting[name] = describe(error), running.entry
            rest = _RETRY_SECONDS
        else:
            self.failures.pop(name, None)
            # Rewriting hours of track at every key would keep the disk busy all the time.
            rest = time.monotonic() - running.start
            rest = rest if rest > 2 else 0
        self._not_before[name] = time.monotonic() + rest


# The tracks that a review holds in memory, each with its sound, tiers and creak.

_MOST_FRAMES = 4_000_000
"""Eleven hours, and about 500 MB."""
_MOST_TRACKS, _FEWEST_TRACKS = 40, 6
_LENGTH_SLACK = 0.5


@dataclass(frozen=True)
class LabelTier:
    """A tier as arrays, which pass between processes and are searched quickly."""

    name: str
    has_points: bool
    edges: Floats
    labels: list[str]

    @classmethod
    def of(cls, tier: Tier) -> "LabelTier":
        items = items_of(tier)
        edges = np.array([reach_of(item) for item in items], np.float64).reshape(-1, 2)
        return cls(tier.name, not isinstance(tier, IntervalTier), edges, [i.label for i in items])

    def within(self, span: Span) -> list[Interval]:
        found = np.flatnonzero((self.edges[:, 0] <= span[1]) & (self.edges[:, 1] >= span[0]))
        return [
            Interval(float(self.edges[i, 0]), float(self.edges[i, 1]), self.labels[i])
            for i in found
        ]


@dataclass
class OpenTrack:
    entry: Entry
    track: Track
    creak: list[Creak]
    tiers: list[LabelTier]
    sound: SeekableSound
    stamp: object

    @property
    def span(self) -> Span:
        return self.track.axis.start_time, self.track.axis.end_time

    def apply(self, step: Decision) -> None:
        self.track = replayed_track(self.track, [step], copy=False)
        if touched := [row[:2] for row in (*step.before.creak, *step.after.creak)]:
            # An interview has thousands of stretches, and only these few are worked on.
            start, end = covering(touched)
            near = [item for item in self.creak if item.start < end and start < item.end]
            far = [item for item in self.creak if not (item.start < end and start < item.end)]
            self.creak = far + (replayed_creak(near, [step]) or [])


def open_track(entry: Entry, grid: Grid | None) -> OpenTrack:
    """A `grid` is shown in place of the recording's own."""
    result, path = entry.result, entry.require_sound()
    with locked(result.decisions):
        stamp, track = result_stamp(entry), entry.read().track
        creak = read_corrected_creak(result) or []
        grid = grid or merged_annotation(result, entry.annotation)
    scratch = Path(tempfile.gettempdir()) / f".praatpitch-0-{os.urandom(6).hex()}"
    sound = open_seekable(path, entry.channel, scratch)
    start, end = sound.first_time, sound.first_time + sound.sample_count / sound.rate
    fits = (
        start - _LENGTH_SLACK <= track.axis.start_time <= track.axis.end_time <= end + _LENGTH_SLACK
    )
    if not fits:
        sound.discard()
    require(fits, f"{entry.file}: reaches past the ends of {path.name}; is that its recording?")
    tiers = [LabelTier.of(tier) for tier in (user_tiers(grid) if grid else ())]
    return OpenTrack(entry, track, creak, tiers, sound, stamp)


class OpenTracks:
    """Those that were used longest ago make room. Their decisions are on the disk."""

    def __init__(self, entries: Iterable[Entry], saver: Saver, grid: Grid | None = None) -> None:
        self.entries = {entry.name: entry for entry in entries}
        self._saver, self._grid = saver, grid
        self._open: dict[str, OpenTrack] = {}
        self._coming: dict[str, Promise[OpenTrack]] = {}

    def __getitem__(self, name: str) -> OpenTrack:
        opened = self._open.pop(name, None)
        if opened is None:
            opened = self._promise(name, keep=False).value()
            self._saver.stamps[name] = opened.stamp
            self._make_room()
        self._open[name] = opened
        return opened

    def if_ready(self, name: str, worker: Worker) -> OpenTrack | None:
        """None while the worker is still reading it, or if it could not."""
        if name not in self._open:
            promise = self._promise(name, keep=True)
            worker.begin(promise)
            if not promise.is_ready or (promise.future and promise.future.exception()):
                return None
        return self[name]

    def forget(self, name: str) -> None:
        if opened := self._open.pop(name, None):
            opened.sound.discard()

    def close(self) -> None:
        for name, promise in list(self._coming.items()):
            with suppress(PraatPitchError):
                if promise.future and promise.future.done() and not promise.future.cancelled():
                    self[name]
        for name in list(self._open):
            self.forget(name)

    def _promise(self, name: str, *, keep: bool) -> Promise[OpenTrack]:
        promise = self._coming.pop(name, None) or Promise(
            open_track, self.entries[name], self._grid
        )
        if keep:
            self._coming[name] = promise
        return promise

    def _make_room(self) -> None:
        while len(self._open) >= _FEWEST_TRACKS and (
            len(self._open) >= _MOST_TRACKS
            or sum(opened.track.axis.frame_count for opened in self._open.values()) > _MOST_FRAMES
        ):
            self.forget(next(iter(self._open)))
