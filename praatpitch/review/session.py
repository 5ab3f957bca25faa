"""`Review`: a person's way through the doubts of some tracks."""

import os
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from types import TracebackType

import numpy as np

from praatpitch.corpus.recordings import absolute
from praatpitch.correction.edits import (
    Alternative,
    span_times,
)
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require, warn
from praatpitch.praat.grid import Span
from praatpitch.praat.objects import PitchLike
from praatpitch.praat.pitch import read_track
from praatpitch.results.decisions import Decision, write_decision, write_undo
from praatpitch.review import changes
from praatpitch.review.agenda import Agenda, Left
from praatpitch.review.bookmark import Bookmarks
from praatpitch.review.changes import Offers, pin
from praatpitch.review.open_tracks import OpenTrack, OpenTracks, Saver, Worker
from praatpitch.review.stops import (
    Amount,
    Choices,
    Order,
    Stop,
    nearest_frame,
    overlap,
    spans_of_frames,
)

_PREPARED_STOPS = 4
_LONGEST_STRETCH = 10.0


class Review:
    """A review that is under way; `open_review` makes one. Close it, or use it in a `with` block.

    A decision is on the disk when its method returns.

    Attributes
    ----------
    stop
        The doubt that is to be decided, with `name`, `start`, `end` and `reason`; None at the end.
    stretch
        The start and end of what a decision is about: the stop's, unless you `select` another.
    problems
        A line on each track that had to be passed over.
    """

    def __init__(
        self,
        tracks: OpenTracks,
        agenda: Agenda,
        bookmarks: Bookmarks,
        saver: Saver,
        workers: Sequence[Worker] = (),
    ) -> None:
        self._tracks, self._agenda, self._bookmarks = tracks, agenda, bookmarks
        self._saver, self._workers, self._offers = saver, workers, Offers()
        self._prepared = False
        self.stop: Stop | None = None
        self.stretch: Span = (0.0, 0.0)
        self.problems: list[str] = []

    def __enter__(self) -> "Review":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()

    @property
    def alternatives(self) -> list[Alternative]:
        """For the stretch, likeliest first. Each has a `label`, and `f0` for some `frames`."""
        stop = self._require_stop()
        return self._offers.alternatives(self.opened, stop, self.stretch, self.decisions)

    @property
    def left(self) -> Left:
        """How many `doubts` are left, with about how many `faults`, and how many are `decided`."""
        return self._agenda.left()

    @property
    def choices(self) -> Choices:
        return self._agenda.choices

    @property
    def opened(self) -> OpenTrack:
        """The stop's track as it stands, with its sound, tiers and creak."""
        return self._tracks[self._require_stop().name]

    @property
    def decisions(self) -> list[Decision]:
        """Those that stand in the stop's track, oldest first."""
        return self._agenda.decisions.get(self._require_stop().name, [])

    @property
    def open_stops(self) -> list[Stop]:
        """Those that are left in the stop's track."""
        return self._agenda.open_stops(self._require_stop().name)

    @property
    def unsaved(self) -> list[str]:
        """Why some Pitch or TextGrid still lacks decisions. Saving is tried again."""
        return list(self._saver.failures.values())

    @property
    def files(self) -> dict[str, Path]:
        """The Pitch file of each track, by its name."""
        return {name: absolute(entry.file) for name, entry in self._tracks.entries.items()}

    def track_named(self, name: str) -> Track:
        """As it stands. Later decisions may change it in place."""
        return self._tracks[name].track

    def accept(self) -> None:
        """The track is right as it stands; go on."""
        stop = self._require_stop()
        if self.stretch == stop.span and self._agenda.is_settled(stop):
            self._go_on()
        else:
            self._decide(changes.Change("accepted"))

    def take(self, number: int) -> None:
        """Take one of the `alternatives`, counted from 1, and go on."""
        alternatives = self.alternatives
        require(1 <= number <= len(alternatives), f"there is no alternative {number} here")
        self._decide(changes.pitch_change(self.opened.track, alternatives[number - 1]))

    def unvoice(self) -> None:
        """The whole stretch has no voice; go on."""
        self._decide(changes.unvoicing(self.opened.track, self.stretch))

    def mark_creak(self) -> bool:
        """Mark the stretch as creak and go on. If it is marked already, clear it: False."""
        change = changes.creak_change(self.opened.creak, self.stretch)
        if change.action == changes.CREAK:
            self._decide(change)
        else:
            self._record(self._require_stop(), change, closes=False)
        return change.action == changes.CREAK

    def pin(self, time: float, frequency: float, *, within: Span | None = None) -> None:
        """Make the track pass through a point, as `pin_pitch` does, and stay at this stop."""
        opened, stop = self.opened, self._require_stop()
        pinned = pin(opened, stop, self.decisions, (time, frequency), within)
        pick = nearest_frame(opened.track.axis, time)
        self._record(stop, changes.pitch_change(opened.track, pinned, pick), closes=False)

    def take_edits(
        self, pitch: PitchLike, *, before: Floats | None = None, name: str | None = None
    ) -> int:
        """Take over the frames in which a Pitch, or a part of one, differs. Returns their number.

        Given its pitches `before` the edits, only frames that differ from those count. `name` is
        that of the track, if it is not the stop's.
        """
        name = self._require_stop().name if name is None else name
        require(name in self._tracks.entries, f"the review has no track named {name!r}")
        change = changes.edits(self._tracks[name].track, read_track(pitch), before, name)
        if change.frames:
            here = self.stop if self.stop and self.stop.name == name else None
            stop = here or Stop(name, *change.checked[0], "edited by hand")
            self._record(stop, change, closes=False)
        return len(change.frames)

    def select(self, start: float, end: float) -> None:
        """Let the next decision be about another stretch of this track."""
        (start, end), (first, last) = span_times((start, end)), self.opened.span
        start, end = max(start, first), min(end, last)
        require(start < end, f"the track has no frames from {start:g} to {end:g} s")
        require(end - start <= _LONGEST_STRETCH, f"select at most {_LONGEST_STRETCH:g} s")
        self.stretch = start, end

    def skip(self) -> None:
        """Go on without deciding."""
        stop = self._require_stop()
        self._agenda.skipped.add(stop)
        self._show(next(self._agenda.upcoming(stop), None))

    def return_to_skipped(self) -> None:
        self._agenda.skipped.clear()
        self._show(next(self._agenda.upcoming(None), None))

    def back(self) -> None:
        """To the stop before this one. What was decided there stands."""
        require(self._agenda.visited, "this is the first doubt")
        self._show(self._agenda.visited.pop(), remember=False)

    def undo(self) -> str:
        """Take back the latest decision, also one of an earlier review. Returns its action."""
        latest = self._agenda.latest
        if latest is None:
            raise PraatPitchError("there is nothing to undo")
        name, decision = latest
        opened = self._current(name)
        write_undo(opened.entry.result.decisions, decision)
        opened.apply(decision.reversed())
        stop = self._agenda.remove_latest()
        self._saver.add(opened.entry)
        self._agenda.visited = [other for other in self._agenda.visited if other != stop]
        self._show(stop, remember=False)
        return decision.action

    def choose(
        self,
        *,
        order: Order | None = None,
        amount: Amount | None = None,
        labelled_only: bool | None = None,
    ) -> None:
        """Change which doubts come after this one. See `open_review`."""
        old = self.choices
        labelled_only = old.labelled_only if labelled_only is None else labelled_only
        self._agenda.choose(Choices(order or old.order, amount or old.amount, labelled_only))
        self._show(self.stop or next(self._agenda.upcoming(None), None))

    def start_at(self, stop: Stop | None) -> None:
        """Or else at the first stop that is left."""
        self._show(stop or next(self._agenda.upcoming(None), None))

    def browse(self) -> None:
        """Stop at the first voice of the first track, for a look at one that has no doubt."""
        name = next(iter(self._tracks.entries))
        track = self._tracks[name].track
        voiced = spans_of_frames(track.axis, np.flatnonzero(track.f0))
        start, end = voiced[0] if voiced else (track.axis.start_time, track.axis.end_time)
        self._show(Stop(name, start, min(end, start + 1), "there is no doubt here"))

    def prepare(self) -> None:
        """Let the workers save and read ahead. Returns at once; call it whenever there is time."""
        self._saver.poll()
        if self._prepared or not self._workers:
            return
        agenda, worker = self._agenda, self._workers[0]
        for stop in [*islice(agenda.upcoming(self.stop), _PREPARED_STOPS), *agenda.visited[-1:]]:
            opened = self._tracks.if_ready(stop.name, worker)
            if opened is None:
                return
            with suppress(PraatPitchError):
                decisions = agenda.decisions.get(stop.name, [])
                worker.begin(self._offers.promise(opened, stop, stop.span, decisions))
        self._prepared = True

    def save(self, seconds: float) -> bool:
        """Wait at most so long for the workers to save. Returns whether they are done."""
        return self._saver.finish_within(seconds)

    def close(self) -> None:
        self._saver.finish()
        for worker in self._workers:
            worker.close()
        self._tracks.close()
        for failure in self.unsaved:
            warn(f"{failure}; the decisions are kept, and the next review saves them")

    def _require_stop(self) -> Stop:
        if self.stop is None:
            raise PraatPitchError("no doubt is left")
        return self.stop

    def _current(self, name: str) -> OpenTrack:
        """A decision must not be made on another track than the one that was shown."""
        opened = self._tracks[name]
        if self._saver.was_changed_elsewhere(opened.entry):
            self._tracks.forget(name)
            shown, opened = opened, self._tracks[name]
            same = np.array_equal(shown.track.f0, opened.track.f0)
            require(same, f"{opened.entry.file}: was changed meanwhile, and is now shown as it is")
        return opened

    def _decide(self, change: changes.Change) -> None:
        """A decision on a stretch elsewhere in the picture leaves the stop itself open."""
        stop = self._require_stop()
        closes = overlap(self.stretch, stop.span) or self.stretch == stop.span
        checked = {self.stretch, *change.checked}
        if closes:
            checked.add(stop.span)
        self._record(stop, replace(change, checked=sorted(checked)), closes=closes)
        self._go_on()

    def _record(self, stop: Stop, change: changes.Change, *, closes: bool) -> None:
        opened, latest = self._current(stop.name), self._agenda.latest
        decision = Decision(
            id=os.urandom(6).hex(),
            # A clock that was set back must not change the order of undoing.
            time=max(time.time(), latest[1].time + 1e-3 if latest else 0),
            stop=(stop.start, stop.end, stop.reason),
            closes=closes,
            **vars(change),
        )
        write_decision(opened.entry.result.decisions, decision)
        opened.apply(decision)
        self._agenda.add(stop.name, decision)
        self._saver.add(opened.entry)
        self._prepared = False

    def _go_on(self) -> None:
        stop = self._require_stop()
        settled = self._agenda.is_settled(stop)
        self._show(next(self._agenda.upcoming(stop), None) if settled else stop)

    def _show(self, stop: Stop | None, *, remember: bool = True) -> None:
        if remember and self.stop and self.stop != stop:
            self._agenda.visited.append(self.stop)
        while stop is not None and not self._can_show(stop):
            stop = next(self._agenda.upcoming(stop), None)
        self.stop, self._prepared = stop, False
        if stop is not None:
            self.stretch = stop.span
            self._agenda.skipped.discard(stop)
        self._bookmarks.write(stop, self.choices)

    def _can_show(self, stop: Stop) -> bool:
        try:
            opened = self._tracks[stop.name]
        except PraatPitchError as error:
            self.problems.append(str(error))
            self._agenda.drop(stop.name)
            return False
        if not overlap(stop.span, opened.span):
            where = f"{stop.start:g} to {stop.end:g} s"
            self.problems.append(f"{opened.entry.file}: has no frames from {where}")
            self._agenda.drop_stop(stop)
        return overlap(stop.span, opened.span)
