"""`fusion`: several kinds of evidence on one pitch grid, weighed by a small learned scorer."""

import math
from dataclasses import dataclass

import numpy as np
import soxr

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import Candidates, Search
from praatpitch.dsp.frames import Excerpt
from praatpitch.dsp.path import PathCosts
from praatpitch.methods.fusion.analysis import NOISE_REACH, analyse
from praatpitch.methods.fusion.grid import BINS_PER_OCTAVE, HOP, PITCHES, RATE, STEP, TIME_STEP
from praatpitch.methods.fusion.refinement import refined
from praatpitch.methods.fusion.scorer import REACH, score, shipped_weights
from praatpitch.methods.method import Method
from praatpitch.methods.settings import check_between

_CANDIDATES = 5
_CANDIDATE_REACH = 6
"""In bins: a candidate stands for all pitches within three semitones, or 19 %, of it."""
_HIGHEST_TAUGHT = 1160.0
_FIRST_SLOWED_BIN = 116


@dataclass(frozen=True, kw_only=True)
class Fusion:
    """Settings of the `fusion` method.

    Attributes
    ----------
    wrong_pitch_cost
        How much worse a wrong pitch is than a frame with wrong voicing. The higher, the sooner a
        frame whose pitch is unclear is left unvoiced.
    octave_jump_cost, voiced_unvoiced_cost
        What a jump of an octave, and a change of voicing, cost in the same unit. The scorer has
        already weighed the context, so both are small.
    """

    wrong_pitch_cost: float = 3.0
    octave_jump_cost: float = 1.5
    voiced_unvoiced_cost: float = 0.4

    def __post_init__(self) -> None:
        check_between(
            self,
            wrong_pitch_cost=(1, 100),
            octave_jump_cost=(0, 100),
            voiced_unvoiced_cost=(0, 100),
        )


def probabilities(excerpt: Excerpt, samples: Floats, slowing: int = 1) -> Floats:
    """For each of the excerpt's frames, the probability of each pitch and, last, of no voice.

    The scorer hears `samples` at its own rate, which is `slowing` times too slow.
    """
    # Pairing the frames from the loudest one makes a shifted sound give just a shifted track.
    early = math.floor(excerpt.loudest_time * slowing / TIME_STEP + 0.25) % 2
    steps = np.arange(-early * HOP, len(samples), STEP) + HOP // 2
    levels = excerpt.loud_level_at(steps / (RATE * slowing))
    analysis = analyse(samples, -early * HOP, levels, excerpt.overall_level)
    pitch, voicing = score(analysis, shipped_weights())
    joint = np.empty((len(pitch), len(PITCHES) + 1), np.float32)
    np.multiply(pitch, voicing[:, None], out=joint[:, :-1])
    joint[:, -1] = 1 - voicing
    places = (excerpt.times * slowing / TIME_STEP + early).clip(0, len(joint) - 1)
    if np.abs(places - np.rint(places)).max() < 0.02:
        return joint[np.rint(places).astype(np.int64)]
    before, share = places.astype(np.int64), (places % 1).astype(np.float32)[:, None]
    return joint[before] * (1 - share) + joint[np.minimum(before + 1, len(joint) - 1)] * share


def with_top_octave(excerpt: Excerpt) -> Floats:
    """`probabilities` on a grid an octave longer, whose top is heard at half speed."""
    usual = probabilities(excerpt, soxr.resample(excerpt.samples, excerpt.rate, RATE))
    top = probabilities(excerpt, excerpt.samples, 2)[:, _FIRST_SLOWED_BIN - BINS_PER_OCTAVE : -1]
    usual *= (1 - top.sum(axis=1, keepdims=True)).clip(1e-6)
    return np.hstack([usual[:, :_FIRST_SLOWED_BIN], top, usual[:, -1:]])


def likeliest(chances: Floats, first_bin: int) -> tuple[Floats, Floats]:
    """Each row's most probable pitches in Hz, and the probability around each."""
    reach = _CANDIDATE_REACH
    remaining = np.zeros((len(chances), chances.shape[1] + 2 * reach), np.float32)
    remaining[:, reach:-reach] = chances
    cells, around = remaining.ravel(), np.arange(-reach, reach + 1)
    rows = np.arange(len(chances))[:, None] * remaining.shape[1]
    bins = np.empty((len(chances), _CANDIDATES), np.int64)
    shapes = np.empty((*bins.shape, len(around)), np.float32)
    for rank in range(_CANDIDATES):
        bins[:, rank] = np.maximum(remaining.argmax(axis=1), reach)
        taken = rows + bins[:, rank, None] + around
        shapes[:, rank], cells[taken] = cells[taken], 0
    middle = (np.abs(around) <= 2).astype(np.float32)
    offsets = shapes @ (middle * around) / (shapes @ middle + 1e-37)
    strengths = shapes.sum(axis=2)
    hertz = PITCHES[0] * 2 ** ((first_bin + bins - reach + offsets) / BINS_PER_OCTAVE)
    return np.where(strengths > 0, hertz, np.nan), strengths


def find_candidates(excerpt: Excerpt, search: Search, settings: Fusion) -> Candidates:
    joint = (
        probabilities(excerpt, excerpt.samples)
        if excerpt.rate == RATE
        else with_top_octave(excerpt)
    )
    limits = np.log2(np.array([search.floor, search.ceiling]) / PITCHES[0]) * BINS_PER_OCTAVE
    first, last = (np.rint(limits).astype(int) + np.array([-1, 1])).clip(0, joint.shape[1] - 2)
    chances = joint[:, first : last + 1]
    voiced, unvoiced = chances.sum(axis=1, keepdims=True), joint[:, -1:].clip(1e-9)
    hertz, masses = likeliest(chances, first)

    # A score is the cost that a choice is expected to save, so the best path costs the least.
    threshold = search.voicing_threshold
    total = (1 - threshold) * voiced + threshold * unvoiced + 1e-37
    weighed, voiced_share = (1 - threshold) * masses / total, (1 - threshold) * voiced / total
    wrong_cost = 1 + (settings.wrong_pitch_cost - 1) * min(2 * threshold, 1)
    return Candidates(
        np.hstack([np.zeros_like(voiced), hertz.clip(search.floor, search.ceiling)]),
        np.hstack([unvoiced, masses]) / (voiced + unvoiced),
        np.hstack([1 - voiced_share, weighed - (wrong_cost - 1) * (voiced_share - weighed)]),
    )


def path_costs(settings: Fusion) -> PathCosts:
    # No jump costs more than a way round it, or real jumps would get a gap of unvoiced frames.
    detour = 2 * settings.voiced_unvoiced_cost
    return PathCosts(settings.octave_jump_cost, settings.voiced_unvoiced_cost, 0.1, detour)


METHOD = Method(
    name="fusion",
    summary="all the evidence, weighed by a learned scorer: the fewest errors",
    settings=Fusion,
    voicing_threshold=0.5,
    sampling_frequency=lambda search, _: RATE if search.ceiling <= _HIGHEST_TAUGHT else 2 * RATE,
    context=0,
    padding=int((REACH + NOISE_REACH) * STEP / RATE) + 1,
    find_candidates=find_candidates,
    path_costs=path_costs,
    refine=lambda excerpt, f0, _: refined(excerpt.samples, excerpt.rate, excerpt.times, f0),
    needs_range=False,
)
