"""The best sequence of choices for a lower and a higher voice together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.frames import batches
from praatpitch.dsp.path import COST_TIME_STEP, PathCosts, cheapest_path

_SURE = 0.7
_SECTION_SECONDS = 30
_OVERLAP_SHARE = 0.1
_TWO_SPEAKERS_GAP = 0.6
"""In octaves. The lower and the upper half of one speaker's pitches lie closer together."""
_MIDDLE_PITCH = np.log2(165)
_STRAY_COST = 0.3
"""For each octave that a pitch lies nearer to the other voice's usual pitch than to its own."""
_OUTWEIGHING = 1e3


@dataclass(frozen=True)
class PairCandidates:
    """Rows are frames."""

    frequencies: Floats
    """In Hz, rising; NaN marks an empty slot."""
    alone: Floats
    """[frame, i]: the probability that candidate i is a voice."""
    beside: Floats
    """[frame, i, j]: the probability that j is a second voice, if i is one."""

    @classmethod
    def joined(cls, parts: Sequence["PairCandidates"]) -> "PairCandidates":
        return cls(
            np.concatenate([part.frequencies for part in parts]),
            np.concatenate([part.alone for part in parts]),
            np.concatenate([part.beside for part in parts]),
        )

    def __getitem__(self, frames: slice) -> "PairCandidates":
        return PairCandidates(self.frequencies[frames], self.alone[frames], self.beside[frames])

    @property
    def choices(self) -> Floats:
        """The frequencies with "unvoiced" in front, as the path counts them."""
        return np.pad(self.frequencies, ((0, 0), (1, 0)))

    def strengths(self, other: Integers) -> Floats:
        """Of a voice's choices, given the other voice's. That one is offered too, for a swap."""
        strengths = self.alone.copy()
        rows = np.flatnonzero(other)
        strengths[rows] = self.beside[rows, other[rows] - 1]
        strengths[rows, other[rows] - 1] = strengths[rows].max(axis=1) / 2
        return np.pad(strengths, ((0, 0), (1, 0)))


def find_pair_path(
    found: PairCandidates, voicing_threshold: float, costs: PathCosts, time_step: float
) -> Integers:
    """Two rows, the lower and the higher voice, of columns of `found.choices`."""
    columns = range(found.frequencies.shape[1] + 1)
    states = np.array([(i, j) for i in columns for j in columns if i < j or j == 0]).T
    low, high = states
    choices, usual = found.choices, usual_pitches(found, time_step)
    state_costs = np.empty((len(choices), len(low)), np.float32)
    for rows in batches(len(choices), 8192):
        voiced = choices[rows] > 0
        above = np.log2(np.where(voiced, choices[rows], 1)).clip(*usual) - usual.mean()
        stray = voiced[:, low] * above[:, low].clip(0) - voiced[:, high] * above[:, high].clip(
            None, 0
        )
        state_costs[rows] = 2 * _STRAY_COST * stray - _scores(
            found[rows], states, voicing_threshold
        )

    def transition_costs(frames: slice) -> Floats:
        hertz = np.ascontiguousarray(choices[frames].T, np.float32)
        voiced = hertz > 0
        octaves = np.log2(np.where(voiced, hertz, 1))
        jump = costs.octave_jump * np.abs(octaves[:, None, :-1] - octaves[None, :, 1:])
        each = np.where(voiced[:, None, :-1] != voiced[None, :, 1:], costs.voiced_unvoiced, jump)
        each *= COST_TIME_STEP / time_step
        return each[np.ix_(low, low)] + each[np.ix_(high, high)]

    return states[:, cheapest_path(state_costs, transition_costs)]


def _scores(found: PairCandidates, states: Integers, voicing_threshold: float) -> Floats:
    """By how much the voices of each state together exceed the threshold."""
    count = found.frequencies.shape[1] + 1
    # Row 0 stands for "beside nobody", and column 0 for being silent oneself.
    gains = np.full(
        (len(found.alone), count, count), 0 if voicing_threshold else -_OUTWEIGHING, "f4"
    )
    gains[:, 0, 1:], gains[:, 1:, 1:] = found.alone, found.beside
    gains[:, :, 1:] -= np.where(np.isnan(found.frequencies), np.inf, voicing_threshold)[:, None]
    low, high = states
    return gains[:, high, low] + gains[:, low, high]


def usual_pitches(found: PairCandidates, time_step: float) -> Floats:
    """Of the lower and the higher voice, as log2 of Hz: they say whose a lone pitch is."""
    octaves = np.log2(found.frequencies)
    present = ~np.isnan(octaves)
    rows = np.arange(len(octaves))
    both = np.minimum(found.beside, found.beside.transpose(0, 2, 1))
    both = (both * (present[:, None] & present[:, :, None])).reshape(len(rows), -1)
    pairs = octaves[rows, np.divmod(both.argmax(axis=1), octaves.shape[1])]
    pairs = np.sort(pairs[:, both.max(axis=1) > _SURE], axis=0)
    alone = found.alone * present
    singles = octaves[rows, alone.argmax(axis=1)][alone.max(axis=1) > _SURE]
    if pairs.shape[1] > _OVERLAP_SHARE * len(singles):
        return np.median(pairs, axis=1)
    if len(singles) == 0:
        return _MIDDLE_PITCH + np.array([-0.5, 0.5])
    halves = _two_groups(singles)
    if halves[1] - halves[0] > _TWO_SPEAKERS_GAP:
        return halves
    only = np.median(singles)
    return only + np.array([0, 1] if only < _MIDDLE_PITCH else [-1, 0])


def _two_groups(values: Floats) -> Floats:
    """The medians either side of the cut that parts the values best (Otsu's rule)."""
    values = np.sort(values)
    below = np.arange(1, len(values) + 1)
    parted = np.cumsum(values - values.mean()) ** 2 / (below * (len(values) - below + 1))
    cut = int(parted.argmax())
    return np.array([np.median(values[: cut + 1]), np.median(values[cut:])])
