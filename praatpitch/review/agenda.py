"""What is left to do in a review, what comes next, and the way back.

An interview has thousands of stops and decisions, so a decision meets only those near it.
"""

import math
from bisect import bisect
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from praatpitch.dsp.arrays import Integers
from praatpitch.praat.grid import Span
from praatpitch.results.decisions import Decision
from praatpitch.review.stops import Choices, Stop, overlap

Item = TypeVar("Item")


@dataclass(frozen=True)
class Left:
    """How far a review has come."""

    decided: int
    doubts: int
    """The stops that are still to be shown, skipped ones included."""
    skipped: int
    faults: float
    """About how many faults those doubts hold."""
    slighter: int
    """The stops that are not shown, but would be to a person who asked for more."""
    slighter_faults: float
    creak_marks: int = 0
    """The unchecked ones that change a token much, whether or not they are being shown."""


class _BySecond(Generic[Item]):
    """Items, found by the name of their track and the whole seconds that they touch."""

    def __init__(self) -> None:
        self._items: dict[tuple[str, int], dict[Hashable, Item]] = {}

    def add(self, name: str, spans: Iterable[Span], key: Hashable, item: Item) -> None:
        for place in _places(name, spans):
            self._items.setdefault(place, {})[key] = item

    def remove(self, name: str, spans: Iterable[Span], key: Hashable) -> None:
        for place in _places(name, spans):
            self._items[place].pop(key, None)

    def near(self, name: str, spans: Iterable[Span]) -> list[Item]:
        found: dict[Hashable, Item] = {}
        for place in _places(name, spans):
            found |= self._items.get(place, {})
        return list(found.values())


def _places(name: str, spans: Iterable[Span]) -> Iterator[tuple[str, int]]:
    for start, end in spans:
        # A table of tokens may give its times in milliseconds or samples by mistake.
        for second in range(math.floor(start), math.floor(min(end, start + 3600)) + 1):
            yield name, second


def _reach(decision: Decision) -> list[Span]:
    return [decision.stop[:2], *decision.checked]


class Agenda:
    def __init__(
        self, stops: Iterable[Stop], decisions: dict[str, list[Decision]], choices: Choices
    ) -> None:
        self.decisions = decisions
        """Those that stand, by the name of their track, oldest first."""
        self.skipped: set[Stop] = set()
        self._stops = list(dict.fromkeys(stops))
        self._stops_near, self._decisions_near = _BySecond[int](), _BySecond[Decision]()
        for number, stop in enumerate(self._stops):
            self._stops_near.add(stop.name, [stop.span], number, number)
        made = [(name, decision) for name in decisions for decision in decisions[name]]
        for name, decision in made:
            self._decisions_near.add(name, _reach(decision), decision.id, decision)
        # Doubts and clashes come from the result, which has left out those that are settled.
        self._is_open = np.array(
            [s.kind in ("doubt", "clash") or not self.is_settled(s) for s in self._stops], bool
        )
        self._dropped: set[int] = set()

        # Going back must not lead out of a spot check.
        if seeds := {stop.seed for stop in self._stops if stop.kind == "sample"}:
            made = [pair for pair in made if pair[1].notes.get("seed") in seeds]
        self._made = sorted(made, key=lambda pair: pair[1].time)
        self._decided = sum(decision.closes for _, decision in made)
        self.visited = list(dict.fromkeys(Stop.of(*pair) for pair in self._made))
        """The stops that were left behind, in this review or an earlier one; the latest last."""
        self.choose(choices)

    def choose(self, choices: Choices) -> None:
        self.choices = choices
        numbers = {stop: n for n, stop in enumerate(self._stops) if n not in self._dropped}

        def arranged(choices: Choices) -> Integers:
            return np.array([numbers[stop] for stop in choices.arranged(numbers)], int)

        self._shown = arranged(choices)
        self._first_count = sum(stop.comes_first for stop in numbers)
        self._slighter = np.setdiff1d(arranged(replace(choices, amount="more")), self._shown)
        self._creak_marks = arranged(replace(choices, creak=True))[self._first_count :]
        self._faults = np.array([stop.expected_faults for stop in self._stops])

    def decisions_near(self, name: str, span: Span) -> list[Decision]:
        """Oldest first."""
        return sorted(self._decisions_near.near(name, [span]), key=lambda each: each.time)

    def is_settled(self, stop: Stop) -> bool:
        return stop.is_settled_by(self.decisions_near(stop.name, stop.span))

    def upcoming(self, here: Stop | None) -> Iterator[Stop]:
        """In order of time, the review goes on from `here` and then starts over."""
        numbers, first = self._shown, self._first_count
        if here and not here.comes_first and self.choices.order == "time":
            place = bisect(
                range(len(numbers)),
                (here.name, here.start),
                first,
                key=lambda index: ((stop := self._stops[numbers[index]]).name, stop.start),
            )
            numbers = np.concatenate([numbers[:first], numbers[place:], numbers[first:place]])
        stops = (self._stops[number] for number in self._open_among(numbers))
        return (stop for stop in stops if stop not in self.skipped and stop != here)

    def open_stops(self, name: str, span: Span | None = None) -> list[Stop]:
        """In the order of the review; or those near a span, in any order."""
        numbers = self._shown if span is None else self._stops_near.near(name, [span])
        stops = (self._stops[number] for number in numbers if self._is_open[number])
        return [stop for stop in stops if stop.name == name and self.choices.wants(stop)]

    def known(self, stop: Stop) -> Stop:
        """The same stop with its score, or else a doubt of the same track that has replaced it."""
        near = [self._stops[number] for number in self._stops_near.near(stop.name, [stop.span])]
        same = (other for other in near if other == stop)
        replacing = (s for s in near if s.kind == "doubt" and overlap(s.span, stop.span))
        return next(same, None) or next(replacing, stop)

    def left(self) -> Left:
        waiting, slighter = self._open_among(self._shown), self._open_among(self._slighter)
        return Left(
            decided=self._decided,
            doubts=len(waiting),
            skipped=sum(stop in self.open_stops(stop.name, stop.span) for stop in self.skipped),
            faults=float(self._faults[waiting].sum()),
            slighter=len(slighter),
            slighter_faults=float(self._faults[slighter].sum()),
            creak_marks=len(self._open_among(self._creak_marks)),
        )

    @property
    def latest(self) -> tuple[str, Decision] | None:
        return self._made[-1] if self._made else None

    def add(self, name: str, decision: Decision) -> None:
        self.decisions.setdefault(name, []).append(decision)
        self._decisions_near.add(name, _reach(decision), decision.id, decision)
        self._made.append((name, decision))
        self._decided += decision.closes
        self._settle_around(name, decision)

    def remove_latest(self) -> Stop:
        """The stop at which that decision was made, which is now on the agenda again."""
        name, decision = self._made.pop()
        self.decisions[name] = [each for each in self.decisions[name] if each.id != decision.id]
        self._decisions_near.remove(name, _reach(decision), decision.id)
        self._decided -= decision.closes
        stop = Stop.of(name, decision, score=math.inf)
        near = self._stops_near.near(name, [stop.span])
        if stop not in (self._stops[number] for number in set(near) - self._dropped):
            # It was decided in an earlier review, and so was not found in this one.
            self._add_stops([stop])
        self._settle_around(name, decision)
        return self.known(stop)

    def renew_doubts(self, found: dict[str, list[Stop]]) -> None:
        """In place of the open doubts of these tracks, but for those that were skipped."""
        old = [(n, s) for n, s in enumerate(self._stops) if s.kind == "doubt" and s.name in found]
        self._drop([n for n, stop in old if self._is_open[n] and stop not in self.skipped])
        new = (stop for stops in found.values() for stop in stops if stop.kind == "doubt")
        skipped = self.skipped
        self._add_stops(
            [
                s
                for s in new
                if not any(s.name == t.name and overlap(s.span, t.span) for t in skipped)
            ]
        )

    def renew_decisions(self, name: str, standing: list[Decision]) -> None:
        """Somebody else has changed the track, and only these decisions stand in it now."""
        ids = {decision.id for decision in standing}
        gone = [each for each in self.decisions[name] if each.id not in ids]
        self.decisions[name] = list(standing)
        self._made = [pair for pair in self._made if pair[0] != name or pair[1].id in ids]
        for decision in gone:
            self._decisions_near.remove(name, _reach(decision), decision.id)
        for decision in standing:
            self._decisions_near.add(name, _reach(decision), decision.id, decision)

    def drop(self, name: str) -> None:
        """A track that cannot be shown."""
        self._drop([number for number, stop in enumerate(self._stops) if stop.name == name])
        self.visited = [stop for stop in self.visited if stop.name != name]
        self._made = [pair for pair in self._made if pair[0] != name]

    def drop_stop(self, stop: Stop) -> None:
        near = self._stops_near.near(stop.name, [stop.span])
        self._drop([number for number in near if self._stops[number] == stop])

    def _add_stops(self, stops: list[Stop]) -> None:
        for number, stop in enumerate(stops, len(self._stops)):
            self._stops_near.add(stop.name, [stop.span], number, number)
        self._stops += stops
        self._is_open = np.r_[self._is_open, np.ones(len(stops), bool)]
        self.choose(self.choices)

    def _drop(self, numbers: list[int]) -> None:
        self._dropped.update(numbers)
        self._is_open[numbers] = False

    def _open_among(self, numbers: Integers) -> Integers:
        return numbers[self._is_open[numbers]]

    def _settle_around(self, name: str, decision: Decision) -> None:
        for number in set(self._stops_near.near(name, _reach(decision))) - self._dropped:
            self._is_open[number] = not self.is_settled(self._stops[number])
