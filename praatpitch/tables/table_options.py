"""What a user can ask of a table: its options, and which tiers are measured."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, TypeAlias

from praatpitch import options
from praatpitch.corpus.speakers import require_rule
from praatpitch.errors import require
from praatpitch.options import Option, TierNames
from praatpitch.praat.annotation import TextGridLike
from praatpitch.praat.grid import Grid, Interval, Tier
from praatpitch.praat.labels import LabelCounts, Selection, listed, summarise_labels
from praatpitch.praat.speaker_tiers import TierSpeakers, Turns, find_tiers, is_dialogue, plain_name
from praatpitch.praat.track_tiers import user_tiers

# Which tiers of a TextGrid are measured, whose they are, and which other tiers go with them.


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


@dataclass(frozen=True)
class Matches:
    """What a choice found in one file. It is judged when all files have been read."""

    names: frozenset[str] = frozenset()
    labels: tuple[LabelCounts, ...] = ()


def tier_names(tiers: TierNames) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(str, listed(tiers))))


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
        tiers = list({id(tier): tier for named in found.values() for tier in named}.values())
        all_others = [(plain_name(t.name), t) for t in user_tiers(grid)] if grid else []
        by_kind = any(
            plain_name(name) != plain_name(tier.name) and not name.isdecimal()
            for name, named in found.items()
            for tier in named
        )
        dialogue = grid is not None and (self.speakers_by_tier or by_kind or is_dialogue(grid))
        speakers = TierSpeakers(grid, tiers, self.speakers_by_tier) if grid and dialogue else None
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


# What a user can ask of a table, and the limits on it.

PRAAT_REFERENCE = 100.0
"""In Hz. Rows are made with it, and moved to the reference that was asked for when joined."""
MOST_POINTS = 1000
_SCALES, _INTERVAL_MEASURES, _SERIES = ("z", "erb"), ("slope", "voiced_share"), ("dct", "legendre")
_USUAL_COEFFICIENTS, _MOST_COEFFICIENTS = 4, 20
_SCALE_COLUMNS = {"z_score": "z", "mean_z_score": "z", "erb": "erb", "mean_erb": "erb"}

Names: TypeAlias = str | Sequence[str] | None
"""A list, or one text with commas."""

TextGrid = Annotated[
    TextGridLike | None, Option("For one track (default: the recording's own).", "FILE")
]
Smooth = Annotated[
    float | None, Option("Praat's Smooth; 10 is usual.", "HZ", label="Smoothing (Hz)")
]
Interpolate = Annotated[bool, Option("Fill unvoiced gaps.")]
CreakChoice = Annotated[
    Literal["keep", "drop", "undouble"],
    Option("Creaky frames count as tracked (default), as unvoiced, or at their single cycles."),
]


@dataclass(frozen=True, kw_only=True)
class MeasureOptions:
    """The keyword arguments of `measure`. Making one checks them, before any file is read."""

    tier: options.TierNames = None
    labels: Names = None
    points: int | None = None
    per_interval: bool = False
    speakers: options.PathLike | None = None
    reference: float | str = PRAAT_REFERENCE
    smooth: float | None = None
    interpolate: bool = False
    creak: str = "keep"
    add: Names = None
    columns: Names = None

    def __post_init__(self) -> None:
        Selection.of(next(iter(self.choice.names), None), self.labels)
        require_rule(self.speakers)
        require(
            self.points is None or 1 <= self.points <= MOST_POINTS,
            f"points must be a whole number from 1 to {MOST_POINTS}, not {self.points!r}",
        )
        require(
            self.points is None or not self.per_interval,
            "a table has either points or one row per interval, not both",
        )
        require(
            isinstance(self.reference, str) or 0 < self.reference < math.inf,
            f"the reference must be speaker, file or a frequency in Hz, not {self.reference!r}",
        )
        require(
            self.smooth is None or 0 < self.smooth < math.inf,
            f"smooth must be a bandwidth in Hz, such as 10, not {self.smooth!r}",
        )
        for name in self.added:
            require(
                self.per_interval or name in _SCALES,
                f"{name} describes a whole interval, so it needs the table per interval",
            )

    @cached_property
    def choice(self) -> TierChoice:
        return TierChoice(tier_names(self.tier), self.labels, self.speakers == "tier")

    @cached_property
    def kept_columns(self) -> list[str]:
        return split_at_commas(self.columns)

    @cached_property
    def added(self) -> dict[str, int]:
        """The measures on request, with their number of columns. Naming a column requests it."""
        added = dict(map(_requested, split_at_commas(self.add)))
        for column in self.kept_columns:
            if column in _SCALE_COLUMNS:
                added.setdefault(_SCALE_COLUMNS[column], 1)
            elif self.per_interval and column in _INTERVAL_MEASURES:
                added.setdefault(column, 1)
            elif self.per_interval and (series := re.fullmatch(r"(dct|legendre)_\d+", column)):
                added.setdefault(series[1], _USUAL_COEFFICIENTS)
        return added

    @property
    def pools_pitches(self) -> bool:
        return isinstance(self.reference, str) or "z" in self.added


def split_at_commas(names: Names) -> list[str]:
    parts = (part.strip() for text in listed(names) for part in text.split(","))
    return list(dict.fromkeys(filter(None, parts)))


def _requested(text: str) -> tuple[str, int]:
    name, colon, count = text.lower().replace("-", "_").partition(":")
    require(
        name in _SERIES or (name in _SCALES + _INTERVAL_MEASURES and not colon),
        f"add takes z, erb, slope, voiced_share, dct:N and legendre:N, not {text!r}",
    )
    if not colon:
        return name, _USUAL_COEFFICIENTS if name in _SERIES else 1
    require(
        count.isdecimal() and 1 <= int(count) <= _MOST_COEFFICIENTS,
        f"add takes 1 to {_MOST_COEFFICIENTS} coefficients, as in {name}:4, not {text!r}",
    )
    return name, int(count)
