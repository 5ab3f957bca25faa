"""Who speaks when in a recording, and on which channel."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from praatpitch.audio.recording import AudioStream
from praatpitch.audio.scanning import checked_blocks
from praatpitch.corpus.track_options import RunOptions
from praatpitch.dsp.arrays import Booleans, Floats, Integers
from praatpitch.errors import require
from praatpitch.praat.grid import Grid, Interval, IntervalTier, with_blanks
from praatpitch.praat.labels import LabelCounts, Selection, covered
from praatpitch.praat.speaker_tiers import TierSpeakers, find_tiers

NOBODY = ""
Turns = Mapping[str, Sequence[Interval]]


@dataclass(frozen=True)
class Speech:
    chosen: dict[str, list[Interval]] | None = None
    """The intervals to keep, by the speaker of their tier. None keeps all."""
    turns: dict[str, list[Interval]] = field(default_factory=dict)
    """Of all who speak, if the speakers are told by their tiers."""
    tier_names: frozenset[str] = frozenset()
    """Those of the names that were asked for that the TextGrid has."""
    label_counts: tuple[LabelCounts, ...] = ()

    @property
    def speakers(self) -> list[str]:
        """Those who are to be tracked, in the order of their tiers."""
        everybody = self.chosen is None or NOBODY in self.chosen
        return [name for name in self.turns if everybody or name in (self.chosen or ())]

    def kept(self, speakers: Collection[str] | None = None) -> list[Interval] | None:
        """The chosen intervals. On the channel of some `speakers`, others' speech is crosstalk."""
        if self.chosen is None:
            return None if speakers is None else self._without_others(speakers)
        names = [name for name in self.chosen if speakers is None or name in (NOBODY, *speakers)]
        return [span for name in names for span in self.chosen[name]]

    def _without_others(self, speakers: Collection[str]) -> list[Interval]:
        own = [span for name in speakers for span in self.turns[name]]
        others = (span for name in self.turns if name not in speakers for span in self.turns[name])
        whole = with_blanks(sorted(others), (-math.inf, math.inf))
        return own + [span for span in whole if not span.label]


def read_speech(grid: Grid | None, options: RunOptions, owner: object) -> Speech:
    found = find_tiers(grid, options.tiers, owner, options.speakers_by_tier)
    tiers = list({id(tier): tier for named in found.values() for tier in named}.values())
    owners = (
        TierSpeakers(grid, tiers, bare_names=True) if grid and options.speakers_by_tier else None
    )
    chosen: dict[str, list[Interval]] = {}
    counts = []
    for tier in tiers:
        require(isinstance(tier, IntervalTier), f"{owner}: {tier.name!r} has points, not intervals")
        selection = Selection(tier.name, options.labels)
        speaker = owners and owners.speaker_of(tier)
        chosen.setdefault(speaker or NOBODY, []).extend(selection.chosen(tier).values())
        counts.append(selection.count(tier))
    turns = {}
    if grid and owners:
        names = filter(None, map(owners.speaker_of, grid.tiers))
        turns = {name: own for name in names if (own := owners.turns_of(name).own)}
    return Speech(chosen if tiers else None, turns, frozenset(found), tuple(counts))


def speaking_alone(times: Floats, turns: Turns) -> dict[str, Booleans]:
    """When each speaks and nobody else does; for one who never has that, when they speak."""
    speaking = {name: covered(times, spans) for name, spans in turns.items()}
    alone = np.sum(list(speaking.values()), axis=0) == 1
    return {name: own & alone if (own & alone).any() else own for name, own in speaking.items()}


def floor_holders(times: Floats, turns: Turns) -> Integers:
    """For each time, the number of the speaker whose turn it is.

    In a pause that is the nearest speaker, and in an overlap the one who was speaking before.
    """
    speaking = np.array([covered(times, spans) for spans in turns.values()])
    counts, frames = speaking.sum(axis=0), np.arange(len(times))
    holders = speaking.argmax(axis=0)
    before = holders[np.maximum.accumulate(np.where(counts == 1, frames, 0))]
    holders = np.where((counts > 1) & speaking[before, frames], before, holders)
    spoken = np.flatnonzero(counts)
    if not len(spoken):
        return holders
    return holders[spoken[np.searchsorted((spoken[1:] + spoken[:-1]) / 2, frames)]]


# Which channel of a dialogue is whose microphone.

_CELL_SAMPLES = 256
_LEAST_CONTRAST = 6.0
"""In dB. With less, two channels favour neither speaker, as in an ordinary stereo recording."""
_LEAST_RISE = 6.0
"""In dB. A channel that rises less when somebody speaks holds noise, not that voice."""
_DYNAMIC_RANGE = 1e-10


def channels_by_level(stream: AudioStream, turns: Turns) -> dict[str, int]:
    """Each speaker's channel, from 1; nothing if the levels do not tell the speakers apart.

    Only differences of level differences count, so that neither the gain of a channel nor the
    loudness of a speaker does.
    """
    times, powers = _cell_powers(stream)
    alone = {name: own for name, own in speaking_alone(times, turns).items() if own.any()}
    if len(alone) < 2 or not powers.any():
        return {}
    powers = powers / powers.max() + _DYNAMIC_RANGE
    levels = 10 * np.log10([powers[:, own].mean(axis=1) for own in alone.values()])
    background = levels.min(axis=0)
    pauses = ~covered(times, [span for spans in turns.values() for span in spans])
    if pauses.any():
        background = np.minimum(background, 10 * np.log10(np.median(powers[:, pauses], axis=1)))
    heard = levels >= background + _LEAST_RISE
    favour = np.where(heard, levels - levels.mean(axis=0), -np.inf)
    channels = np.where(heard.any(axis=1), favour.argmax(axis=1), levels.argmax(axis=1))
    contrasts = (
        levels[a, one] - levels[a, other] + levels[b, other] - levels[b, one]
        for (a, one), (b, other) in combinations(enumerate(channels), 2)
    )
    if max(contrasts) < _LEAST_CONTRAST:
        return {}
    found = dict(zip(alone, (channels + 1).tolist(), strict=True))
    return {name: found.get(name, 1) for name in turns}


def channels_by_order(stream: AudioStream, turns: Turns) -> dict[str, int]:
    """The aligners' convention: the first tiers are of the first channel."""
    each, left_over = divmod(len(turns), stream.channel_count)
    return {} if left_over else {name: place // each + 1 for place, name in enumerate(turns)}


def _cell_powers(stream: AudioStream) -> tuple[Floats, Floats]:
    """The times of short cells, and their powers with a row for each channel."""
    pieces = []
    for block in checked_blocks(stream):
        whole = block.shape[1] // _CELL_SAMPLES
        cells = block[:, : whole * _CELL_SAMPLES].reshape(len(block), whole, _CELL_SAMPLES)
        pieces.append(cells.var(axis=2))
    powers = np.concatenate(pieces, axis=1)
    start = stream.span[0] if stream.span else 0.0
    return start + (np.arange(powers.shape[1]) + 0.5) * _CELL_SAMPLES / stream.rate, powers
