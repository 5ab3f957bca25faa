"""`Review`: a person's way through the doubts of some tracks."""

import atexit
import os
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from types import TracebackType
from typing import Any

import numpy as np

from praatpitch.corpus.recordings import Entry, absolute
from praatpitch.correction.alternatives import Examination
from praatpitch.correction.edits import Alternative, span_times
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require, warn
from praatpitch.praat.grid import Span
from praatpitch.praat.objects import PitchLike
from praatpitch.praat.pitch import read_track
from praatpitch.results.decisions import Decision
from praatpitch.review import changes
from praatpitch.review.agenda import Agenda, Left
from praatpitch.review.bookmark import Bookmark, Bookmarks
from praatpitch.review.changes import Offers, pin, with_context
from praatpitch.review.open_tracks import OpenTrack, OpenTracks, Saver, Worker
from praatpitch.review.spot_check import Sample, SpotCheck
from praatpitch.review.stops import Amount, Choices, Order, Stop, overlap

_PREPARED_STOPS = 4
_LONGEST_STRETCH = 10.0
_FEW_FRAMES, _FEW_DECISIONS = 6000, 100
"""Up to these, writing a result's files is quick enough to be done at each decision."""


class Review:
    """A review that is under way; `open_review` makes one. Close it, or use it in a `with` block.

    A decision is on the disk when its method returns, and tables see it at once. The Pitch file
    of a recording of over a minute follows when you `save` or `close`.

    Attributes
    ----------
    stop
        What is to be decided, with `name`, `start`, `end`, `reason` and `kind`; None at the end.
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
        *,
        bookmark: Bookmark | None = None,
        sample: Sample | None = None,
        search: Callable[[list[Entry]], dict[str, list[Stop]]] | None = None,
    ) -> None:
        self._tracks, self._agenda, self._bookmarks = tracks, agenda, bookmarks
        self._saver, self._workers, self._offers = saver, workers, Offers()
        self._bookmark, self._sample, self._prepared = bookmark or Bookmark(), sample, False
        self._search, self._mended = search, set[str]()
        self.stop: Stop | None = None
        self.stretch: Span = (0.0, 0.0)
        self.problems: list[str] = []
        atexit.register(saver.finish)

    def __enter__(self) -> "Review":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()

    @property
    def alternatives(self) -> list[Alternative]:
        """For the stretch, likeliest first. Each has a `label`, and `f0` for some `frames`."""
        return self._examination().alternatives

    @property
    def reason(self) -> str:
        """The stop's reason, or what the sound tells of a doubt: creak, or a second voice."""
        stop = self._require_stop()
        return (stop.kind == "doubt" and self._examination().reason) or stop.reason

    @property
    def left(self) -> Left:
        """How many `doubts` are left, with about how many `faults`, and how many are `decided`.

        `creak_marks` counts the unchecked marks that change a token much.
        """
        return self._agenda.left()

    @property
    def spot_check(self) -> SpotCheck | None:
        """What the spot check has found so far; None if the review has no `sample`."""
        return self._sample.outcome(self._agenda.decisions) if self._sample else None

    @property
    def is_spot_check(self) -> bool:
        """Whether the review has a `sample`."""
        return self._sample is not None

    @property
    def choices(self) -> Choices:
        """What was given to `open_review`, or to `choose` since."""
        return self._agenda.choices

    @property
    def tier(self) -> str:
        """The one that was given to `open_review`, if any."""
        return self._bookmark.tier

    @property
    def latest(self) -> tuple[str, Decision] | None:
        """The decision that `undo` would take back, after the name of its track."""
        return self._agenda.latest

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

    def decisions_near(self, span: Span) -> list[Decision]:
        """Those of the `decisions` that lie within about a second of the span."""
        return self._agenda.decisions_near(self._require_stop().name, span)

    def stops_near(self, span: Span) -> list[Stop]:
        """Those of the `open_stops` that lie within about a second of the span."""
        return self._agenda.open_stops(self._require_stop().name, span)

    def track_named(self, name: str) -> Track:
        """As it stands. Later decisions may change it in place."""
        return self._tracks[name].track

    def accept(self) -> None:
        """The track is right as it stands; go on."""
        stop = self._require_stop()
        is_decided = stop.is_closed_by(self.decisions_near(stop.span))
        if self.stretch == stop.span and is_decided and stop not in self.stops_near(stop.span):
            self._go_on()
        else:
            self._decide(changes.Change(changes.ACCEPTED))

    def take(self, number: int) -> None:
        """Take one of the `alternatives`, counted from 1, and go on."""
        alternatives = self.alternatives
        require(1 <= number <= len(alternatives), f"there is no alternative {number} here")
        taken = alternatives[number - 1]
        if taken.creak:
            self._decide(changes.creak_change(self.opened, taken.creak, marks=True))
        else:
            self._decide(changes.pitch_change(self.opened.track, taken))

    def unvoice(self) -> None:
        """The whole stretch has no voice; go on."""
        self._decide(changes.unvoicing(self.opened.track, self.stretch))

    def mark_creak(self) -> bool:
        """Mark the stretch as creak and go on. If it is marked already, clear it: False."""
        marks = not changes.is_creak(self.opened, self.stretch)
        change = changes.creak_change(self.opened, self.stretch, marks=marks)
        if marks:
            self._decide(change)
        else:
            self._record(self._require_stop(), change, closes=False)
        return marks

    def pin(self, time: float, frequency: float, *, within: Span | None = None) -> None:
        """Make the track pass through a point, as `pin_pitch` does, and stay at this stop."""
        opened, stop = self.opened, self._require_stop()
        near = self.decisions_near(with_context(span_times((time, time))))
        pinned = pin(opened, stop, near, (time, frequency), within)
        pick = opened.track.axis.nearest_frame(time)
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
        self._show(self._after(stop))

    def return_to_skipped(self) -> None:
        """Go through the stops that were skipped."""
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
        if not any(each.id == decision.id for each in reversed(opened.log.standing)):
            self._agenda.renew_decisions(name, opened.log.standing)
            raise PraatPitchError(f"{opened.entry.file}: no longer holds that decision")
        opened.log.undo(decision)
        opened.apply(decision.reversed())
        stop = self._agenda.remove_latest()
        self._save(opened)
        self._agenda.visited = [other for other in self._agenda.visited if other != stop]
        self._show(stop, remember=False)
        return decision.action

    def choose(
        self,
        *,
        order: Order | None = None,
        amount: Amount | None = None,
        labelled_only: bool | None = None,
        creak: bool | None = None,
        shown_tiers: Sequence[str] | None = None,
    ) -> None:
        """Change which stops come after this one, as in `open_review`, or the window's tiers.

        A change between the doubts and the `creak` marks goes to the first of those.
        """
        old, tiers = self.choices, None if shown_tiers is None else tuple(shown_tiers)
        given: dict[str, Any] = {"order": order, "amount": amount, "labelled_only": labelled_only}
        given |= {"creak": creak, "shown_tiers": tiers}
        self._agenda.choose(replace(old, **{k: v for k, v in given.items() if v is not None}))
        stays = self.stop if self.choices.creak == old.creak else None
        self._show(stays or next(self._agenda.upcoming(None), None))

    def start_at(self, stop: Stop | None) -> None:
        """Or else at the first stop that is left."""
        self._show(stop or next(self._agenda.upcoming(None), None))

    def browse(self) -> None:
        """Stop at the first voice of the first track, for a look at one that has no doubt."""
        name = next(iter(self._tracks.entries))
        track = self._tracks[name].track
        voiced = track.axis.spans_of(track.f0 > 0)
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
                decisions = agenda.decisions_near(stop.name, with_context(stop.span))
                worker.begin(self._offers.promise(opened, stop, stop.span, decisions))
        self._prepared = True

    def save(self, seconds: float = 60) -> bool:
        """Bring the Pitch files and TextGrids up to date. Returns whether that is done.

        In the `background`, it waits for at most so many seconds.
        """
        return self._saver.finish_within(seconds)

    def close(self) -> None:
        """Save, and end the review."""
        atexit.unregister(self._saver.finish)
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

    def _examination(self) -> Examination:
        near = self.decisions_near(with_context(self.stretch))
        return self._offers.examination(self.opened, self._require_stop(), self.stretch, near)

    def _current(self, name: str) -> OpenTrack:
        """A decision must not be made on another track than the one that was shown."""
        opened = self._tracks[name]
        if self._saver.was_changed_elsewhere(opened.entry):
            self._tracks.forget(name)
            shown, opened = opened, self._tracks[name]
            self._agenda.renew_decisions(name, opened.log.standing)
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
            notes=stop.notes,
            **vars(change),
        )
        opened.log.add(decision)
        opened.apply(decision)
        self._agenda.add(stop.name, decision)
        if stop.kind in ("doubt", "clash") and change.action != changes.ACCEPTED:
            self._mended.add(stop.name)
        self._save(opened)
        self._prepared = False

    def _save(self, opened: OpenTrack) -> None:
        few = len(self._agenda.decisions[opened.entry.name]) <= _FEW_DECISIONS
        self._saver.add(opened.entry, at_once=few and opened.track.axis.frame_count <= _FEW_FRAMES)

    def _go_on(self) -> None:
        stop = self._require_stop()
        self._show(self._after(stop) if self._agenda.is_settled(stop) else stop)

    def _after(self, stop: Stop) -> Stop | None:
        """A mend may raise a doubt beside it, so mended tracks are searched again at the end."""
        following = next(self._agenda.upcoming(stop), None)
        if following is None and self._mended and self._search:
            entries = [self._tracks.entries[name] for name in sorted(self._mended)]
            self._mended.clear()
            self._agenda.renew_doubts(self._search(entries))
            following = next(self._agenda.upcoming(stop), None)
        return following

    def _show(self, stop: Stop | None, *, remember: bool = True) -> None:
        if remember and self.stop and self.stop != stop:
            self._agenda.visited.append(self.stop)
        while stop is not None and not self._can_show(stop):
            stop = next(self._agenda.upcoming(stop), None)
        self.stop, self._prepared = stop, False
        if stop is not None:
            self.stretch = stop.span
            self._agenda.skipped.discard(stop)
        self._bookmarks.write(replace(self._bookmark, stop=stop, choices=self.choices))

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
