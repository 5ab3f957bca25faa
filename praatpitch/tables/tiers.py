"""Which intervals or points are measured, whose they are, and which other tiers go with them."""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from praatpitch.errors import require, warn
from praatpitch.melody.targets import lowest_targets_tier, split_label
from praatpitch.praat.grid import Grid, Interval, IntervalTier, Point, PointTier, Tier
from praatpitch.praat.labels import LabelCounts, Selection, listed, spans_of, summarise_labels
from praatpitch.praat.speaker_tiers import (
    TierSpeakers,
    Turns,
    find_tiers,
    is_dialogue,
    owner_of,
    plain_name,
)
from praatpitch.praat.track_tiers import user_tiers
from praatpitch.tables.alignment import Holder, holder_of


class ChosenPoint(NamedTuple):
    time: float
    hertz: float | None
    """The pitch that its label gives it."""
    holders: dict[str, Holder | None]
    """By the name of each tier that it is aligned with."""


@dataclass(frozen=True)
class ChosenTier:
    tier: Tier | None
    intervals: dict[int, Interval]
    """By Praat's numbers. A point is an interval without length, or the token around it."""
    others: list[tuple[str, Tier]]
    """The tiers whose labels go into the table, each with the name of its column."""
    speaker: str = ""
    """Whose tier it is in a dialogue."""
    turns: Turns | None = None
    """Only in a dialogue."""
    points: list[ChosenPoint] = field(default_factory=list)
    """For a point tier, one for each of the `intervals`."""
    within: dict[str, list[IntervalTier]] = field(default_factory=dict)
    """The tiers that the points are aligned with, by the names that the user gave."""
    window: float | None = None

    @property
    def kind(self) -> str:
        """What the tier holds: `words` for `A - words`, and nothing for a tier called `A`."""
        if self.tier is None or plain_name(self.tier.name) == self.speaker:
            return ""
        owner = owner_of(self.tier)
        return owner.kind if owner and owner.speaker == self.speaker else plain_name(self.tier.name)

    @property
    def participant(self) -> bool:
        """Whether ELAN names the speaker."""
        own = [tier for tiers in self.within.values() for tier in tiers]
        return any(tier and tier.speaker for tier in (self.tier, *own))

    @property
    def estimated(self) -> list[bool]:
        """For each interval, whether it rests on a time that ELAN only shared out."""
        if isinstance(self.tier, IntervalTier):
            return [not self.tier.estimated.isdisjoint(s[:2]) for s in self.intervals.values()]
        if self.tier is None:
            return [False]
        return [any(h and h.estimated for h in point.holders.values()) for point in self.points]


@dataclass(frozen=True)
class Matches:
    """What a choice found in one file. It is judged when all files have been read."""

    names: frozenset[str] = frozenset()
    labels: tuple[LabelCounts, ...] = ()
    has_points: bool = False


@dataclass(frozen=True)
class TierChoice:
    names: Sequence[str] = ()
    labels: str | Sequence[str] | None = None
    speakers_by_tier: bool = False
    within: Sequence[str] = ()
    window: float | None = None
    tokens: bool = False
    """Whether a point stands for its window, or else for the first interval that holds it."""
    melody: bool = False

    def choose(
        self, grid: Grid | None, whole: Interval, owner: object, only: Sequence[str] = ()
    ) -> tuple[list[ChosenTier], Matches]:
        """Without names, the file is one interval. A channel holds `only` some speakers."""
        found = find_tiers(grid, self.names, owner, self.speakers_by_tier)
        tiers = list({id(tier): tier for own in found.values() for tier in own}.values())
        has_points = any(isinstance(tier, PointTier) for tier in tiers)
        within = find_tiers(grid, self.within if has_points else (), owner, self.speakers_by_tier)
        speakers = self._speakers(grid, found | within)
        chosen, counts = [], []
        measured: Sequence[Tier | None] = [*tiers] or [None]
        for tier in measured:
            speaker = speakers.speaker_of(tier) if speakers and tier else ""
            if speaker and only and speaker not in only:
                continue
            speaker = speaker or (only[0] if len(only) == 1 else "")
            is_targets = tier is not None and tier is lowest_targets_tier(grid)
            as_targets = is_targets or bool(self.melody or self.within or self.window)
            intervals, pitches = {1: whole}, dict[int, float]()
            if tier:
                intervals, pitches, count = self._select(tier, as_targets, is_targets)
                counts.append(count)
            shares = {speaker: intervals}
            if isinstance(tier, PointTier) and as_targets and speakers and not speaker:
                shares = _by_turns(intervals, speakers, only)
            for name, own in shares.items():
                others = [(plain_name(t.name), t) for t in user_tiers(grid)] if grid else []
                each = ChosenTier(tier, own, [pair for pair in others if pair[1] is not tier], name)
                if speakers and name:
                    each = self._as_speakers(each, speakers, shared=name != speaker)
                if isinstance(tier, PointTier):
                    each = self._aligned(each, pitches, _own_tiers(within, speakers, name), owner)
                chosen.append(each)
        return chosen, Matches(frozenset(found | within), tuple(counts), has_points)

    def summarise(self, matches: Sequence[Matches]) -> list[str]:
        """A line on the labels that matched. A tier or a choice that is nowhere is an error."""
        require(
            not (self.within or self.window) or any(each.has_points for each in matches),
            "--within and --window are for a point tier, but the tier that is measured has none",
        )
        for name in (*self.names, *self.within):
            require(any(name in each.names for each in matches), f"no file has the tier {name!r}")
        counts = (count for each in matches for count in each.labels)
        return summarise_labels(counts, self.names, listed(self.labels)) if self.names else []

    def _speakers(self, grid: Grid | None, found: dict[str, list[Tier]]) -> TierSpeakers | None:
        """None unless tiers belong to speakers."""
        tiers = [tier for own in found.values() for tier in own]
        by_kind = any(
            plain_name(name) != plain_name(tier.name) and not name.isdecimal()
            for name, own in found.items()
            for tier in own
        )
        named = self.speakers_by_tier or by_kind or any(tier.speaker for tier in tiers)
        if grid is None or not (named or is_dialogue(grid)):
            return None
        # The tier of targets is everybody's, and no speaker's name.
        tiers = [tier for tier in tiers if tier is not lowest_targets_tier(grid)]
        bare = self.speakers_by_tier and not (self.within and is_dialogue(grid))
        return TierSpeakers(grid, tiers, bare)

    def _select(
        self, tier: Tier, as_targets: bool, with_blanks: bool
    ) -> tuple[dict[int, Interval], dict[int, float], LabelCounts]:
        """The chosen intervals, and the pitches in points' labels, by their numbers."""
        selection = Selection(tier.name, self.labels)
        if not (as_targets and isinstance(tier, PointTier)):
            return selection.chosen(tier), {}, selection.count(tier)
        labels = [split_label(point.label) for point in tier.points]
        pitches = {number: hertz for number, (_, hertz) in enumerate(labels, 1) if hertz}
        points = (Point(p.time, kind) for p, (kind, _) in zip(tier.points, labels, strict=True))
        plain = replace(tier, points=tuple(points))
        if self.labels is not None:
            return selection.chosen(plain), pitches, selection.count(plain)
        # A target that the user added counts even if they gave it no label.
        chosen = {
            number: span
            for number, span in enumerate(spans_of(plain), 1)
            if with_blanks or span.label or number in pitches
        }
        return chosen, pitches, selection.count(tier)

    def _as_speakers(self, chosen: ChosenTier, speakers: TierSpeakers, shared: bool) -> ChosenTier:
        """With the speaker's turns, and only their own other tiers, unless just one was named."""
        others = chosen.others
        if chosen.tier is None or shared or self.speakers_by_tier or not self._is_only(chosen.tier):
            others = speakers.own_tiers(chosen.speaker, others)
        return replace(chosen, others=others, turns=speakers.turns_of(chosen.speaker))

    def _is_only(self, tier: Tier) -> bool:
        name = plain_name(self.names[0])
        return len(self.names) == 1 and (name == plain_name(tier.name) or name.isdecimal())

    def _aligned(
        self,
        chosen: ChosenTier,
        pitches: dict[int, float],
        within: dict[str, list[Tier]],
        owner: object,
    ) -> ChosenTier:
        """With its points, and with a token for each if the table is one of tokens."""
        holding = dict(_interval_tiers(within, owner))
        intervals, points = {}, []
        for number, span in chosen.intervals.items():
            holders = {name: holder_of(span.start, tiers) for name, tiers in holding.items()}
            if token := self._token(span, next(iter(holders.values()), None)):
                intervals[number] = token
                points.append(ChosenPoint(span.start, pitches.get(number), holders))
        if left_out := len(chosen.intervals) - len(intervals):
            warn(
                f"{owner}: points are left out that lie in no labelled interval of "
                f"{self.within[0]!r}: {left_out:,}"
            )
        return replace(
            chosen, intervals=intervals, points=points, within=holding, window=self.window
        )

    def _token(self, point: Interval, holder: Holder | None) -> Interval | None:
        if self.tokens and self.window:
            return Interval(point.start - self.window, point.start + self.window, point.label)
        if self.tokens and self.within:
            return holder.interval._replace(label=point.label) if holder else None
        return point


def _by_turns(
    points: dict[int, Interval], speakers: TierSpeakers, only: Sequence[str]
) -> dict[str, dict[int, Interval]]:
    """The points of a tier that is nobody's, by who speaks then; in overlap, both do."""
    turns = {
        name: IntervalTier(name, tuple(speakers.turns_of(name).own or ()))
        for name in speakers.names
        if name in only or not only
    }
    if not turns:
        return {"": points}
    shares: dict[str, dict[int, Interval]] = {name: {} for name in turns}
    for number, point in points.items():
        speaking = [name for name, own in turns.items() if holder_of(point.start, [own])]
        for name in speaking or [min(turns, key=lambda name: _pause(point.start, turns[name]))]:
            shares[name][number] = point
    return shares


def _pause(time: float, turns: IntervalTier) -> float:
    """The seconds from a time outside the turns to the nearest of them."""
    place = bisect(turns.intervals, time, key=lambda turn: turn.start)
    around = turns.intervals[max(place - 1, 0) : place + 1]
    return min((abs(edge - time) for turn in around for edge in turn[:2]), default=math.inf)


def _own_tiers(
    found: dict[str, list[Tier]], speakers: TierSpeakers | None, speaker: str
) -> dict[str, list[Tier]]:
    """Where a name stands for several speakers' tiers, this speaker's."""
    if not (speakers and speaker):
        return found
    return {
        name: [t for t in tiers if len(tiers) == 1 or speakers.speaker_of(t) in ("", speaker)]
        for name, tiers in found.items()
    }


def _interval_tiers(
    found: dict[str, list[Tier]], owner: object
) -> Iterator[tuple[str, list[IntervalTier]]]:
    """Each with the name for its columns."""
    for name, tiers in found.items():
        own = [tier for tier in tiers if isinstance(tier, IntervalTier)]
        require(
            len(own) == len(tiers),
            f"{owner}: {name!r} has points, but --within needs a tier of intervals",
        )
        yield plain_name(own[0].name if own and name.isdecimal() else name), own
