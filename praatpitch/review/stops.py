"""The places at which a review stops, their order, and when one is settled."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from praatpitch.correction.doubts import FEWER, MORE, WORTH_A_LOOK
from praatpitch.praat.grid import Span
from praatpitch.results.decisions import Decision

Order: TypeAlias = Literal["worst", "time"]
Amount: TypeAlias = Literal["fewer", "usual", "more"]
Kind: TypeAlias = Literal["doubt", "clash", "token", "creak mark", "sample"]

LEAST_SCORES: dict[Amount, float] = {"fewer": FEWER, "usual": WORTH_A_LOOK, "more": MORE}
LEAST_SEMITONES: dict[Amount, float] = {"fewer": 10, "usual": 6, "more": 3}
"""By which a creak mark must change a token."""
_SETTLED_SHARES: dict[Kind, float] = {"doubt": 0.5, "creak mark": 0.8, "token": 0.95}
_SAME_TIME = 1e-6


@dataclass(frozen=True)
class Stop:
    """A stretch to decide on, in one of the tracks under review.

    Attributes
    ----------
    name
        The track's path from the folder, without an extension.
    start, end
        In seconds.
    reason
        In plain words.
    kind
        `doubt`; `clash` where two people decided differently; `token` from a list; `creak mark`;
        or `sample` in a spot check.
    """

    name: str
    start: float
    end: float
    reason: str = field(compare=False)
    score: float = field(default=0.0, compare=False)
    """A doubt's own, or the semitones by which a creak mark changes a token."""
    expected_faults: float = field(default=0.0, compare=False)
    labelled: bool = field(default=True, compare=False)
    kind: Kind = field(default="doubt", compare=False)
    expected_change: float = field(default=0.0, compare=False)
    """Of the contour, by which the doubts of different recordings are compared."""
    seed: int | None = field(default=None, compare=False)
    """That of the spot check which drew it."""

    @classmethod
    def of(cls, name: str, decision: Decision, score: float = 0.0) -> "Stop":
        """The one at which the decision was made."""
        kind, seed = decision.notes.get("stop", "doubt"), decision.notes.get("seed")
        return cls(name, *decision.stop, score, kind=kind, expected_change=score, seed=seed)

    @property
    def notes(self) -> dict[str, Any]:
        """What a decision keeps of it, besides its times and reason."""
        return {"stop": self.kind} if self.seed is None else {"stop": self.kind, "seed": self.seed}

    @property
    def span(self) -> Span:
        return self.start, self.end

    @property
    def is_token(self) -> bool:
        return self.kind in ("token", "sample")

    @property
    def comes_first(self) -> bool:
        """Whatever the `Choices` are."""
        return self.kind not in ("doubt", "creak mark")

    def saw(self, decision: Decision) -> bool:
        """Whether the decision was made at this stop."""
        start, end, _ = decision.stop
        is_here = abs(start - self.start) + abs(end - self.end) < _SAME_TIME
        is_alike = (decision.notes.get("stop") == "clash") == (self.kind == "clash")
        return is_here and is_alike and decision.notes.get("seed") == self.seed

    def is_closed_by(self, decisions: Iterable[Decision]) -> bool:
        return any(decision.closes and self.saw(decision) for decision in decisions)

    def is_settled_by(self, decisions: Sequence[Decision]) -> bool:
        """It was decided, or mostly lies in what was checked at other stops.

        A clash must be looked at, and so must a drawn token, or the sample would not be random.
        """
        if self.is_closed_by(decisions):
            return True
        if self.kind not in _SETTLED_SHARES:
            return False
        checked = (span for each in decisions if not self.saw(each) for span in each.checked)
        seconds = covered_seconds(self.span, checked)
        needed = _SETTLED_SHARES[self.kind] * (self.end - self.start)
        return seconds > 0 and seconds >= needed - _SAME_TIME


def overlap(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def covered_seconds(span: Span, others: Iterable[Span]) -> float:
    seconds, reached = 0.0, span[0]
    for start, end in sorted(others):
        start, end = max(start, reached), min(end, span[1])
        if end > start:
            seconds, reached = seconds + end - start, end
    return seconds


@dataclass(frozen=True)
class Choices:
    """Which stops a person wants to see, in which order, and with which tiers."""

    order: Order = "worst"
    amount: Amount = "usual"
    labelled_only: bool = False
    creak: bool = False
    """Whether the creak marks are shown in place of the doubts."""
    shown_tiers: tuple[str, ...] = ()

    def wants(self, stop: Stop) -> bool:
        if stop.comes_first:
            return True
        if self.creak:
            return stop.kind == "creak mark" and stop.score >= LEAST_SEMITONES[self.amount]
        is_grave = stop.kind == "doubt" and stop.score >= LEAST_SCORES[self.amount]
        return is_grave and (stop.labelled or not self.labelled_only)

    def arranged(self, stops: Iterable[Stop]) -> list[Stop]:
        """Clashes and tokens come first, in the order in which they are given."""
        wanted = [stop for stop in stops if self.wants(stop)]
        others = [stop for stop in wanted if not stop.comes_first]
        others.sort(key=lambda stop: (stop.name, stop.start))
        if self.order == "worst":
            others.sort(key=lambda stop: (-stop.expected_change, -stop.score))
        return [stop for stop in wanted if stop.comes_first] + others
