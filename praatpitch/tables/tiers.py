"""Which tiers of a TextGrid are measured, whose they are, and which other tiers go with them."""

from collections.abc import Sequence
from dataclasses import dataclass

from praatpitch.errors import require
from praatpitch.praat.grid import Grid, Interval, IntervalTier, Tier
from praatpitch.praat.labels import LabelCounts, Selection, listed, summarise_labels
from praatpitch.praat.speaker_tiers import TierSpeakers, Turns, find_tiers, is_dialogue, plain_name
from praatpitch.praat.track_tiers import user_tiers


@dataclass(frozen=True)
class ChosenTier:
    tier: Tier | None
    intervals: dict[int, Interval]
    """By Praat's numbers."""
    others: list[tuple[str, Tier]]
    """The tiers whose labels go into the table, each with the name of its column."""
    speaker: str = ""
    """Whose tier it is in a dialogue."""
    turns: Turns | None = None
    """Only in a dialogue."""

    @property
    def participant(self) -> bool:
        """Whether ELAN names the speaker."""
        return bool(self.tier and self.tier.speaker)

    @property
    def estimated(self) -> list[bool]:
        """For each interval, whether ELAN only shared out the time of its start or end."""
        return [has_estimated_times(self.tier, span) for span in self.intervals.values()]


def has_estimated_times(tier: Tier | None, span: Interval) -> bool:
    return isinstance(tier, IntervalTier) and not tier.estimated.isdisjoint(span[:2])


@dataclass(frozen=True)
class Matches:
    """What a choice found in one file. It is judged when all files have been read."""

    names: frozenset[str] = frozenset()
    labels: tuple[LabelCounts, ...] = ()


@dataclass(frozen=True)
class TierChoice:
    names: Sequence[str] = ()
    labels: str | Sequence[str] | None = None
    speakers_by_tier: bool = False

    def choose(
        self, grid: Grid | None, whole: Interval, owner: object, only: Sequence[str] = ()
    ) -> tuple[list[ChosenTier], Matches]:
        """Without names, the file is one interval. A channel holds `only` some speakers."""
        found = find_tiers(grid, self.names, owner, self.speakers_by_tier)
        tiers = list({id(tier): tier for own in found.values() for tier in own}.values())
        all_others = [(plain_name(t.name), t) for t in user_tiers(grid)] if grid else []
        by_kind = any(
            plain_name(name) != plain_name(tier.name) and not name.isdecimal()
            for name, own in found.items()
            for tier in own
        )
        speakers = None
        named = self.speakers_by_tier or by_kind or any(tier.speaker for tier in tiers)
        if grid and (named or is_dialogue(grid)):
            speakers = TierSpeakers(grid, tiers, self.speakers_by_tier)
        chosen, counts = [], []
        measured: Sequence[Tier | None] = [*tiers] or [None]
        for tier in measured:
            speaker = speakers.speaker_of(tier) if speakers and tier else ""
            if speaker and only and speaker not in only:
                continue
            speaker = speaker or (only[0] if len(only) == 1 else "")
            intervals, others = {1: whole}, [pair for pair in all_others if pair[1] is not tier]
            if tier:
                selection = Selection(tier.name, self.labels)
                intervals = selection.chosen(tier)
                counts.append(selection.count(tier))
            if speakers and speaker and (tier is None or self.joins_speakers(tier)):
                others = speakers.own_tiers(speaker, others)
            turns = speakers.turns_of(speaker) if speakers and speaker else None
            chosen.append(ChosenTier(tier, intervals, others, speaker, turns))
        return chosen, Matches(frozenset(found), tuple(counts))

    def summarise(self, matches: Sequence[Matches]) -> list[str]:
        """A line on the labels that matched. A tier or a choice that is nowhere is an error."""
        for name in self.names:
            require(any(name in each.names for each in matches), f"no file has the tier {name!r}")
        counts = (count for each in matches for count in each.labels)
        return summarise_labels(counts, self.names, listed(self.labels)) if self.names else []

    def joins_speakers(self, tier: Tier) -> bool:
        """Whether several speakers' rows are to share columns: not if just this tier was named."""
        name = plain_name(self.names[0])
        alone = len(self.names) == 1 and (name == plain_name(tier.name) or name.isdecimal())
        return self.speakers_by_tier or not alone
