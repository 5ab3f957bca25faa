"""Dialogues: annotations in which each speaker has their own tiers, as from an aligner or ELAN."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from praatpitch.errors import PraatPitchError
from praatpitch.files.names import composed
from praatpitch.praat.grid import Grid, Interval, IntervalTier, Tier, items_of
from praatpitch.praat.labels import Selection

_NAMES = (
    re.compile(r"(?P<speaker>.+\S|\S)\s+[-–]\s+(?P<kind>\S.*)"),  # The Montreal Forced Aligner
    re.compile(r"(?P<kind>[^@]*[^@\s])\s*@\s*(?P<speaker>\S.*)"),  # ELAN
)
SPEECH_KINDS = ("words", "word", "phones", "phone", "syllables", "utterances", "utterance")
"""The tiers that tell best when somebody speaks come first."""
_PAUSES = {"", "sil", "sp", "<eps>", "<sil>", "[sil]", "{sl}", "<p:>", "<p>", "#", "_"}


class TierName(NamedTuple):
    speaker: str
    kind: str


def split_name(name: str) -> TierName | None:
    """`A - words` and `words@A` are the `words` of speaker `A`."""
    for pattern in _NAMES:
        if found := pattern.fullmatch(plain_name(name)):
            return TierName(found["speaker"], found["kind"])
    return None


def owner_of(tier: Tier) -> TierName | None:
    """Whose tier it is, and what it holds: by its participant in ELAN, or else by its name."""
    if tier.speaker:
        return TierName(plain_name(tier.speaker), plain_name(tier.kind or tier.name))
    return split_name(tier.name)


def plain_name(name: str) -> str:
    return composed(name).strip()


def tiers_named(grid: Grid, name: str) -> list[Tier]:
    """The tiers of that very name; or else each speaker's tier of that kind."""
    name = plain_name(name)
    exact = [tier for tier in grid.tiers if plain_name(tier.name) == name]
    return exact or [t for t in grid.tiers if (own := owner_of(t)) and own.kind == name]


def is_dialogue(grid: Grid, *, in_unison: bool = False) -> bool:
    """Whether several speakers are named, have words or phones, or take turns on other tiers.

    `tones - manual` beside `words - manual` names no speakers, nor `manual - words` beside
    `aligned - words`, unless they may be speaking `in_unison`.
    """
    if any(_converse(grid, *pair) for pair in combinations(_participants(grid.tiers), 2)):
        return True
    by_kind: dict[str, dict[str, Tier]] = {}
    for tier in grid.tiers:
        if name := owner_of(tier):
            by_kind.setdefault(name.kind.lower(), {})[name.speaker] = tier
    return any(
        (in_unison or not _are_versions(*pair)) if kind in SPEECH_KINDS else take_turns(*pair)
        for kind, tiers in by_kind.items()
        for pair in combinations(tiers.values(), 2)
    )


def _participants(tiers: Iterable[Tier]) -> set[str]:
    return {plain_name(tier.speaker) for tier in tiers if tier.speaker}


def _converse(grid: Grid, *pair: str) -> bool:
    """Whether two of ELAN's participants both speak: one may only annotate the other's speech."""
    labelled = [t for t in grid.tiers if isinstance(t, IntervalTier) and speech_on(t)]
    owners = [name for tier in labelled if (name := owner_of(tier))]
    ours, theirs = ({name.kind for name in owners if name.speaker == each} for each in pair)
    spoken = turns(grid)
    return bool(ours & theirs) or take_turns(
        *(IntervalTier(each, tuple(spoken.get(each, ()))) for each in pair)
    )


def take_turns(one: Tier, other: Tier) -> bool:
    """Whether both have labelled intervals, most of which lie outside the other's."""
    shared, shorter, _ = _labelled_seconds(one, other)
    return shorter > 0 and shared < shorter / 2


def _are_versions(one: Tier, other: Tier) -> bool:
    """Whether both give nearly the same stretches mostly the same labels."""
    shared, _, longer = _labelled_seconds(one, other)
    ours, theirs = (
        {item.label.strip().lower() for item in items_of(t)} - _PAUSES for t in (one, other)
    )
    return shared > 0.8 * longer and len(ours & theirs) > len(ours | theirs) / 2


def _labelled_seconds(*pair: Tier) -> tuple[float, float, float]:
    """On both tiers at once, on the one with less speech, and on the one with more."""
    spans = [speech_on(tier) if isinstance(tier, IntervalTier) else [] for tier in pair]
    either, reached = 0.0, -math.inf
    for start, end, _ in sorted(spans[0] + spans[1]):
        either += max(end - max(start, reached), 0)
        reached = max(reached, end)
    shorter, longer = sorted(sum(end - start for start, end, _ in own) for own in spans)
    return shorter + longer - either, shorter, longer


def turns(grid: Grid) -> dict[str, list[Interval]]:
    """When each speaker speaks: their words, or else their phones or first interval tier."""
    own: dict[str, list[tuple[int, IntervalTier]]] = {}
    for tier in grid.tiers:
        if isinstance(tier, IntervalTier) and (name := owner_of(tier)):
            rank = (*SPEECH_KINDS, name.kind.lower()).index(name.kind.lower())
            own.setdefault(name.speaker, []).append((rank, tier))
    return {name: speech_on(min(tiers, key=lambda pair: pair[0])[1]) for name, tiers in own.items()}


def speech_on(tier: IntervalTier) -> list[Interval]:
    """The labelled intervals, without those that aligners label as pauses."""
    return [span for span in tier.intervals if span.label.strip().lower() not in _PAUSES]


def find_tiers(
    grid: Grid | None, names: Sequence[str], owner: object, by_tier: bool
) -> dict[str, list[Tier]]:
    """The tiers for each name. Not every speaker is in every file, so some may be lacking."""
    found: dict[str, list[Tier]] = {}
    lacking = []
    for name in names:
        try:
            found[name] = [Selection(name).find_tier(grid, owner)]
        except PraatPitchError as error:
            alike = tiers_named(grid, name) if grid else []
            if alike and len({plain_name(tier.name) for tier in alike}) == len(alike):
                found[name] = alike
            elif not alike and (by_tier or split_name(name)):
                lacking.append(error)
            else:
                raise
    if lacking and not found:
        raise lacking[0]
    return found


@dataclass(frozen=True)
class Turns:
    """When a tier's speaker speaks, and when anybody else does. None is not known."""

    own: list[Interval] | None
    others: list[Interval] | None


class TierSpeakers:
    """The speakers of one TextGrid."""

    def __init__(self, grid: Grid, measured: Sequence[Tier], bare_names: bool) -> None:
        """With `bare_names`, a measured tier that is called `Anna` is Anna's."""
        split = [name for tier in grid.tiers if (name := owner_of(tier))]
        kinds = {name.kind for tier in measured if (name := owner_of(tier))}
        speakers = {n.speaker for n in split if n.kind in kinds or n.kind.lower() in SPEECH_KINDS}
        for participant in _participants(measured):
            others = _participants(grid.tiers) - {participant}
            speakers |= {other for other in others if _converse(grid, participant, other)}
        self._turns = {name: spans for name, spans in turns(grid).items() if name in speakers}
        self._names: dict[int, TierName] = {}
        for tier in grid.tiers:
            if (name := owner_of(tier)) and name.speaker in speakers:
                self._names[id(tier)] = name
        for tier in measured if bare_names else ():
            bare = plain_name(tier.name)
            if id(tier) not in self._names and bare.lower() not in SPEECH_KINDS:
                self._names[id(tier)] = TierName(bare, bare)
                if isinstance(tier, IntervalTier):
                    self._turns.setdefault(bare, speech_on(tier))
        self._everybody_known = bool(speakers) or len(self._turns) > 1

    @property
    def names(self) -> list[str]:
        """Of those whose turns are known."""
        return list(self._turns)

    def speaker_of(self, tier: Tier) -> str:
        return self._names[id(tier)].speaker if id(tier) in self._names else ""

    def own_tiers(self, speaker: str, tiers: list[tuple[str, Tier]]) -> list[tuple[str, Tier]]:
        """The speaker's own tiers, named by their kind, and those that belong to nobody."""
        named = [(self._names.get(id(tier), TierName(speaker, name)), tier) for name, tier in tiers]
        return [(name.kind, tier) for name, tier in named if name.speaker == speaker]

    def turns_of(self, speaker: str) -> Turns:
        others = [span for name, spans in self._turns.items() if name != speaker for span in spans]
        return Turns(self._turns.get(speaker), others if self._everybody_known else None)
