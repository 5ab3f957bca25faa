"""The tracks that a review holds in memory, and saving them in the background."""

import multiprocessing
import os
import tempfile
import threading
import time
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from praatpitch.corpus.recordings import Entry
from praatpitch.correction.edits import track_part
from praatpitch.creak.stretches import Creak
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, describe, require
from praatpitch.praat.grid import (
    Grid,
    Interval,
    IntervalTier,
    Point,
    Span,
    Tier,
    covering,
    items_of,
    reach_of,
)
from praatpitch.praat.track_tiers import user_tiers
from praatpitch.results.decisions import Decision, replayed_creak, replayed_track
from praatpitch.results.log import Log
from praatpitch.results.merging import Clash
from praatpitch.results.writer import save_result
from praatpitch.review.sounds import SeekableSound, open_seekable
from praatpitch.review.token_lists import tier_kind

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
                # As in a worker, so that sums come out the same to the last bit.
                with threadpool_limits(1):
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
    threadpool_limits(1)
    if hasattr(os, "nice"):
        with suppress(OSError):
            os.nice(niceness)


# Bringing the Pitch and the TextGrid up to the decisions, which are on the disk already.

_RETRY_SECONDS = 10.0


def result_stamp(entry: Entry) -> object:
    """It changes when somebody saves the result, but not with this review's decisions."""
    return entry.result.stamp(own_log=False)


def save_decisions(entry: Entry) -> object:
    """Returns the `result_stamp` of what was saved."""
    save_result(entry)
    return result_stamp(entry)


@dataclass(frozen=True)
class _Running:
    entry: Entry
    promise: Promise[object]
    start: float


class Saver:
    """Given a worker, it saves one track after the other whenever it is polled."""

    def __init__(self, worker: Worker | None) -> None:
        self.stamps: dict[str, object] = {}
        """Of each track's files, as this review last read or wrote them."""
        self.failures: dict[str, str] = {}
        self._worker = worker
        self._waiting: dict[str, Entry] = {}
        self._not_before: dict[str, float] = {}
        self._running: _Running | None = None

    def add(self, entry: Entry, *, at_once: bool = True) -> None:
        """Without a worker, a track that is not saved `at_once` waits for `finish`."""
        self._waiting[entry.name] = entry
        if at_once and self._worker is None:
            self._start(entry.name)
            self._collect()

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
        if self._worker is None:
            self.finish()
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


# The open tracks, each with its sound, tiers and creak.

_MOST_FRAMES = 4_000_000
"""Eleven hours, and about 500 MB."""
_MOST_TRACKS, _FEWEST_TRACKS = 40, 6
_LENGTH_SLACK = 0.5


@dataclass(frozen=True)
class LabelTier:
    """A tier as arrays, which pass between processes and are searched quickly."""

    empty: Tier
    """The tier without its intervals or points."""
    edges: Floats
    labels: list[str]
    variety: int
    """The number of different labels."""

    @classmethod
    def of(cls, tier: Tier) -> "LabelTier":
        items = items_of(tier)
        edges = np.array([reach_of(item) for item in items], np.float64).reshape(-1, 2)
        labels = [item.label for item in items]
        return cls(_with_items(tier, []), edges, labels, len(set(labels) - {""}))

    @property
    def name(self) -> str:
        return self.empty.name

    @property
    def kind(self) -> str:
        return tier_kind(self.name)

    @property
    def has_points(self) -> bool:
        return not isinstance(self.empty, IntervalTier)

    def within(self, span: Span) -> list[Interval]:
        found = np.flatnonzero((self.edges[:, 0] <= span[1]) & (self.edges[:, 1] >= span[0]))
        return [
            Interval(float(self.edges[i, 0]), float(self.edges[i, 1]), self.labels[i])
            for i in found
        ]


def _with_items(tier: Tier, items: list[Interval]) -> Tier:
    if isinstance(tier, IntervalTier):
        return replace(tier, intervals=tuple(items), estimated=frozenset())
    return replace(tier, points=tuple(Point(item.start, item.label) for item in items))


def copied_part(track: Track, frames: slice) -> Track:
    part = track_part(track, frames.start, frames.stop)
    return replace(part, frequencies=part.frequencies.copy(), strengths=part.strengths.copy())


@dataclass
class OpenTrack:
    entry: Entry
    track: Track
    creak: list[Creak]
    """In order of time."""
    tiers: list[LabelTier]
    sound: SeekableSound
    log: Log
    clashes: tuple[Clash, ...]
    stamp: object

    @property
    def span(self) -> Span:
        return self.track.axis.start_time, self.track.axis.end_time

    def creak_within(self, span: Span) -> list[Creak]:
        return self.creak[self._creak_places(span)]

    def grid_within(self, span: Span) -> Grid | None:
        tiers = tuple(_with_items(tier.empty, tier.within(span)) for tier in self.tiers)
        return Grid(*self.span, tiers) if tiers else None

    def apply(self, step: Decision) -> None:
        self.track = replayed_track(self.track, [step], copy=False)
        if touched := [row[:2] for row in (*step.before.creak, *step.after.creak)]:
            places = self._creak_places(covering(touched))
            self.creak[places] = replayed_creak(self.creak[places], [step]) or []

    def _creak_places(self, span: Span) -> slice:
        first = bisect_right(self.creak, span[0], key=attrgetter("end"))
        return slice(first, bisect_left(self.creak, span[1], first, key=attrgetter("start")))


def open_track(entry: Entry, grid: Grid | None) -> OpenTrack:
    """A `grid` is shown in place of the recording's own."""
    path, stamp = entry.require_sound(), result_stamp(entry)
    result = entry.read(allow_clashes=True)
    scratch = Path(tempfile.gettempdir()) / f".praatpitch-0-{os.urandom(6).hex()}"
    sound, axis = open_seekable(result.sound_file, result.channel, scratch), result.track.axis
    start, end = sound.first_time, sound.first_time + sound.sample_count / sound.rate
    fits = start - _LENGTH_SLACK <= axis.start_time <= axis.end_time <= end + _LENGTH_SLACK
    if not fits:
        sound.discard()
    require(fits, f"{entry.file}: reaches past the ends of {path.name}; is that its recording?")
    grid = grid or result.annotation
    tiers = [LabelTier.of(tier) for tier in (user_tiers(grid) if grid else ())]
    creak = sorted(result.creak or (), key=attrgetter("start"))
    return OpenTrack(entry, result.track, creak, tiers, sound, result.log, result.clashes, stamp)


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
