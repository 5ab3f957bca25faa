"""What is left to do in a review, what comes next, and the way back."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from praatpitch.praat.grid import Span, covering
from praatpitch.results.decisions import Decision
from praatpitch.review.stops import Choices, Stop, overlap

_REACH = 1.0
"""Seconds from a decision within which it may settle other stops."""


@dataclass(frozen=True)
class Left:
    """How far a review has come."""

    decided: int
    doubts: int
    """Those that are still to be shown, skipped ones included."""
    skipped: int
    faults: float
    """About how many faults those doubts hold."""
    slighter: int
    """The doubts that are not shown, but would be to a person who asked for more."""
    slighter_faults: float


class Agenda:
    def __init__(
        self, stops: Iterable[Stop], decisions: dict[str, list[Decision]], choices: Choices
    ) -> None:
        self.decisions = decisions
        """Those that stand, by the name of their track, oldest first."""
        self.skipped: set[Stop] = set()
        self._stops = list(dict.fromkeys(stops))
        self._by_name: dict[str, list[Stop]] = {}
        for stop in self._stops:
            self._by_name.setdefault(stop.name, []).append(stop)
        self._settled: set[Stop] = set()
        for name, own in self._by_name.items():
            self._settled.update(_settled_among(own, decisions.get(name, [])))
        made = ((name, decision) for name in decisions for decision in decisions[name])
        self._made = sorted(made, key=lambda pair: pair[1].time)
        self.visited = list(dict.fromkeys(Stop.of(*pair) for pair in self._made))
        """The stops that were left behind, in this review or an earlier one; the latest last."""
        self.choose(choices)

    def choose(self, choices: Choices) -> None:
        self.choices, self._shown = choices, choices.arranged(self._stops)
        widest = Choices(amount="more", labelled_only=choices.labelled_only)
        self._slighter = set(widest.arranged(self._stops)) - set(self._shown)

    def is_settled(self, stop: Stop) -> bool:
        return stop.is_settled_by(self.decisions.get(stop.name, ()))

    def upcoming(self, here: Stop | None) -> Iterator[Stop]:
        """In order of time, the review goes on from `here` and then starts over."""
        stops: Iterable[Stop] = self._shown
        if here and not here.is_token and self.choices.order == "time":
            place = here.name, here.start
            later = (s for s in self._shown if s.is_token or (s.name, s.start) > place)
            earlier = (s for s in self._shown if not s.is_token and (s.name, s.start) <= place)
            stops = chain(later, earlier)
        return (s for s in stops if s not in self._settled and s not in self.skipped and s != here)

    def open_stops(self, name: str) -> list[Stop]:
        return [s for s in self._shown if s.name == name and s not in self._settled]

    def known(self, stop: Stop) -> Stop:
        """The same stop with its score, or else a doubt of the same track that has replaced it."""
        others = self._by_name.get(stop.name, [])
        replacing = (s for s in others if not s.is_token and overlap(s.span, stop.span))
        return next((s for s in others if s == stop), None) or next(replacing, stop)

    def left(self) -> Left:
        waiting = [stop for stop in self._shown if stop not in self._settled]
        slighter = self._slighter - self._settled
        return Left(
            decided=sum(decision.closes for _, decision in self._made),
            doubts=len(waiting),
            skipped=len(self.skipped.intersection(waiting)) if self.skipped else 0,
            faults=sum(stop.expected_faults for stop in waiting),
            slighter=len(slighter),
            slighter_faults=sum(stop.expected_faults for stop in slighter),
        )

    @property
    def latest(self) -> tuple[str, Decision] | None:
        return self._made[-1] if self._made else None

    def add(self, name: str, decision: Decision) -> None:
        self.decisions.setdefault(name, []).append(decision)
        self._made.append((name, decision))
        self._settle_around(name, decision)

    def remove_latest(self) -> Stop:
        """The stop at which that decision was made, which is now on the agenda again."""
        name, decision = self._made.pop()
        self.decisions[name].remove(decision)
        stop = Stop.of(name, decision)
        if stop not in self._by_name.get(name, ()):
            # It was decided in an earlier review, and so was not found in this one.
            stop = Stop(name, *decision.stop, score=float("inf"))
            self._stops.append(stop)
            self._by_name.setdefault(name, []).append(stop)
            self.choose(self.choices)
        self._settle_around(name, decision)
        return self.known(stop)

    def drop(self, name: str) -> None:
        """A track that cannot be shown."""
        self._stops = [stop for stop in self._stops if stop.name != name]
        self.visited = [stop for stop in self.visited if stop.name != name]
        self._made = [pair for pair in self._made if pair[0] != name]
        self._by_name.pop(name, None)
        self.choose(self.choices)

    def drop_stop(self, stop: Stop) -> None:
        self._stops = [other for other in self._stops if other != stop]
        self.choose(self.choices)

    def _settle_around(self, name: str, decision: Decision) -> None:
        reach = _reach(decision)
        for stop in self._by_name.get(name, ()):
            if overlap(stop.span, reach, _REACH):
                (self._settled.add if self.is_settled(stop) else self._settled.discard)(stop)


def _reach(decision: Decision) -> Span:
    return covering([decision.stop[:2], *decision.checked])


def _settled_among(stops: list[Stop], decisions: list[Decision]) -> Iterator[Stop]:
    """An interview has thousands of both, so each stop meets only the decisions near it."""
    starts, ends = np.array([_reach(decision) for decision in decisions]).reshape(-1, 2).T
    for stop in stops if decisions else ():
        near = np.flatnonzero((starts - _REACH < stop.end) & (stop.start < ends + _REACH))
        if stop.is_settled_by([decisions[index] for index in near]):
            yield stop
