"""`fusion`: several kinds of evidence on one pitch grid, weighed by a small learned scorer."""

from dataclasses import dataclass

import numpy as np
import soxr

from praatpitch.dsp.arrays import Floats, logistic
from praatpitch.dsp.candidates import Candidates, Search
from praatpitch.dsp.frames import Excerpt, batches
from praatpitch.dsp.path import PathCosts
from praatpitch.methods.fusion.frames import (
    PADDING,
    bins_within,
    common_rank,
    likeliest,
    pitch_above,
    scored_frames,
)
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
_LEAST_ACTIVITY = -2.5
"""In log odds. Less likely steps, with no likelier one beside them, are a pause."""
_SURE_VOICING, _OCTAVE_TOLERANCE = 0.95, 0.1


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


def find_candidates(excerpt: Excerpt, search: Search, settings: Fusion) -> Candidates:
    threshold = search.voicing_threshold
    # The lower the threshold, the surer a pause must be, and at 0 there is none.
    least_activity = _LEAST_ACTIVITY + np.log(min(2 * threshold, 1)) if threshold else -np.inf
    if excerpt.rate == RATE:
        scored = scored_frames(excerpt, excerpt.samples, shipped_weights(), 1, least_activity)
        chances, voicing = scored.pitch, logistic(scored.voicing[:, :1])
    else:
        scored, chances, voicing = _with_top_octave(excerpt, least_activity)
    hertz, masses, voiced = _likeliest_in_range(chances, voicing, search)
    if threshold > 0:
        _measure_above_grid(excerpt, hertz, masses, chances.shape[1])
    else:
        hertz = hertz.clip(search.floor, search.ceiling)

    # A score is the cost that a choice is expected to save, so the best path costs the least.
    unvoiced = (1 - voicing).clip(1e-9)
    total = (1 - threshold) * voiced + threshold * unvoiced + 1e-37
    weighed, voiced_share = (1 - threshold) * masses / total, (1 - threshold) * voiced / total
    wrong = voiced_share - weighed
    _forgive_period_doubling(wrong, hertz, weighed, voicing)
    extra_cost = (settings.wrong_pitch_cost - 1) * min(2 * threshold, 1)
    return Candidates(
        np.hstack([np.zeros_like(voiced), hertz]),
        np.hstack([unvoiced, masses]) / (voiced + unvoiced),
        np.hstack([1 - voiced_share, weighed - extra_cost * wrong]),
        speaker_cues(excerpt, scored),
    )


def _with_top_octave(excerpt: Excerpt, least_activity: float) -> tuple[Scored, Floats, Floats]:
    """Also the chances and the voicing on a grid whose added octave is heard at half speed."""
    usual_samples, weights = soxr.resample(excerpt.samples, excerpt.rate, RATE), shipped_weights()
    scored = scored_frames(excerpt, usual_samples, weights, 1, least_activity)
    slowed = scored_frames(excerpt, excerpt.samples, weights, 2, least_activity)
    top = slowed.pitch[:, _FIRST_SLOWED_BIN - BINS_PER_OCTAVE :] * logistic(slowed.voicing[:, :1])
    rest = (1 - top.sum(axis=1, keepdims=True)).clip(1e-6)
    usual = scored.pitch[:, :_FIRST_SLOWED_BIN] * rest * logistic(scored.voicing[:, :1])
    joint = np.hstack([usual, top])
    voiced = joint.sum(axis=1, keepdims=True) + 1e-30
    return scored, joint / voiced, voiced / (voiced + rest * logistic(-scored.voicing[:, :1]))


def _likeliest_in_range(
    chances: Floats, voicing: Floats, search: Search
) -> tuple[Floats, Floats, Floats]:
    """Each frame's candidates in Hz, their probabilities, and that of all pitches searched."""
    bins = bins_within(search, chances.shape[1])
    inside = chances[:, bins].sum(axis=1, keepdims=True)
    hertz, shares = likeliest(chances[:, bins], bins.start, _CANDIDATE_REACH)
    # Where the voice has left the range, what remains inside is only its flank or its octave.
    passing = (inside[:, 0] < _LEAST_SHARE_IN_RANGE) & (voicing[:, 0] > 0.5)
    if search.voicing_threshold > 0 and passing.any():
        hertz[passing], shares[passing] = likeliest(chances[passing], 0, _CANDIDATE_REACH)
        inside[passing] = 1
    return hertz, shares * voicing, inside * voicing


def _measure_above_grid(excerpt: Excerpt, hertz: Floats, masses: Floats, bin_count: int) -> None:
    """The grid's top stands for all above it. A likely pitch is measured, the rest dropped."""
    border = PITCHES[0] * 2 ** ((bin_count - 2.5) / BINS_PER_OCTAVE)
    above = hertz > border
    hertz[above] = np.nan
    frames, ranks = np.nonzero(above & (masses > _LEAST_SHARE_IN_RANGE))
    for rows in batches(len(frames)):
        hertz[frames[rows], ranks[rows]] = pitch_above(excerpt, frames[rows], 0.95 * border)
    # The scorer may instead choose a half or a third of such a pitch, at which nothing sounds.
    high = np.flatnonzero(~above[:, 0] & (3 * hertz[:, 0] > border) & (masses[:, 0] > 0.3))
    for rows in batches(len(high)):
        chosen = hertz[high[rows], 0]
        sounding = chosen * common_rank(excerpt, high[rows], chosen)
        hertz[high[rows], 0] = np.where(sounding > border, sounding, chosen)


def _forgive_period_doubling(wrong: Floats, hertz: Floats, masses: Floats, voicing: Floats) -> None:
    """A sure voice whose octave alone is in doubt keeps a pitch: either is better than none."""
    octave_apart = np.abs(np.abs(np.log2(hertz[:, 0] / hertz[:, 1])) - 1) < _OCTAVE_TOLERANCE
    frames = np.flatnonzero(octave_apart & (voicing[:, 0] > _SURE_VOICING))
    wrong[frames, :2] -= masses[frames, 1::-1]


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
