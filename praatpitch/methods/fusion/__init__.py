"""`fusion`: several kinds of evidence on one pitch grid, weighed by a small learned scorer."""

from dataclasses import dataclass

import numpy as np
import soxr

from praatpitch.dsp.arrays import Floats, logistic
from praatpitch.dsp.candidates import Candidates, Search
from praatpitch.dsp.frames import Excerpt
from praatpitch.dsp.path import PathCosts
from praatpitch.methods.fusion.frames import PADDING, bins_within, likeliest, scored_frames
from praatpitch.methods.fusion.grid import BINS_PER_OCTAVE, PITCHES, RATE
from praatpitch.methods.fusion.main_speaker import speaker_cues
from praatpitch.methods.fusion.refinement import refined
from praatpitch.methods.fusion.scorer import Scored, shipped_weights
from praatpitch.methods.method import Method, check_between

_CANDIDATE_REACH = 6
"""In bins: a candidate stands for all pitches within three semitones, or 19 %, of it."""
_HIGHEST_TAUGHT = 1160.0
_FIRST_SLOWED_BIN = 116
_LEAST_SHARE_IN_RANGE = 0.1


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


def probabilities(excerpt: Excerpt, samples: Floats, slowing: int = 1) -> tuple[Floats, Scored]:
    """For each frame, the probability of each pitch and, last, of no voice; and their source."""
    scored = scored_frames(excerpt, samples, shipped_weights(), slowing)
    voicing = logistic(scored.voicing[:, :1])
    joint = np.empty((len(voicing), len(PITCHES) + 1), np.float32)
    np.multiply(scored.pitch, voicing, out=joint[:, :-1])
    joint[:, -1:] = logistic(-scored.voicing[:, :1])
    return joint, scored


def with_top_octave(excerpt: Excerpt) -> tuple[Floats, Scored]:
    """`probabilities` on a grid an octave longer, whose top is heard at half speed."""
    usual, scored = probabilities(excerpt, soxr.resample(excerpt.samples, excerpt.rate, RATE))
    top = probabilities(excerpt, excerpt.samples, 2)[0][:, _FIRST_SLOWED_BIN - BINS_PER_OCTAVE : -1]
    usual *= (1 - top.sum(axis=1, keepdims=True)).clip(1e-6)
    return np.hstack([usual[:, :_FIRST_SLOWED_BIN], top, usual[:, -1:]]), scored


def find_candidates(excerpt: Excerpt, search: Search, settings: Fusion) -> Candidates:
    joint, scored = (
        probabilities(excerpt, excerpt.samples)
        if excerpt.rate == RATE
        else with_top_octave(excerpt)
    )
    bins = bins_within(search, joint.shape[1] - 1)
    chances = joint[:, bins]
    voiced, unvoiced = chances.sum(axis=1, keepdims=True), joint[:, -1:].clip(1e-9)
    hertz, masses = likeliest(chances, bins.start, _CANDIDATE_REACH)
    if search.voicing_threshold > 0:
        # Where the voice has left the range, what remains inside is only its flank or its octave.
        passing = voiced[:, 0] < _LEAST_SHARE_IN_RANGE * (1 - unvoiced[:, 0])
        passing &= unvoiced[:, 0] < 0.5
        if passing.any():
            hertz[passing], masses[passing] = likeliest(joint[passing, :-1], 0, _CANDIDATE_REACH)
            voiced[passing] = 1 - unvoiced[passing]
    else:
        hertz = hertz.clip(search.floor, search.ceiling)

    # A score is the cost that a choice is expected to save, so the best path costs the least.
    threshold = search.voicing_threshold
    total = (1 - threshold) * voiced + threshold * unvoiced + 1e-37
    weighed, voiced_share = (1 - threshold) * masses / total, (1 - threshold) * voiced / total
    wrong_cost = 1 + (settings.wrong_pitch_cost - 1) * min(2 * threshold, 1)
    return Candidates(
        np.hstack([np.zeros_like(voiced), hertz]),
        np.hstack([unvoiced, masses]) / (voiced + unvoiced),
        np.hstack([1 - voiced_share, weighed - (wrong_cost - 1) * (voiced_share - weighed)]),
        speaker_cues(excerpt, scored),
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
    padding=PADDING,
    find_candidates=find_candidates,
    path_costs=path_costs,
    refine=lambda excerpt, f0, _: refined(excerpt.samples, excerpt.rate, excerpt.times, f0),
    needs_range=False,
    looks_beyond_range=True,
)
