"""`find_alternatives`: the few other tracks that a stretch most probably has."""

from dataclasses import dataclass

import numpy as np
import parselmouth

from praatpitch.audio.recording import Recording
from praatpitch.correction.edits import (
    CONTEXT,
    Alternative,
    axis_part,
    edited_frames,
    picked_frames,
    recording_around,
    required_frames,
    track_part,
    usable_frequencies,
    widened,
)
from praatpitch.correction.error_model import (
    candidate_probabilities,
    frame_errors,
    has_probabilities,
)
from praatpitch.dsp.arrays import Booleans, Floats, Integers, runs, sliding_mean, sliding_minimum
from praatpitch.dsp.path import PathCosts, find_path
from praatpitch.dsp.track import Track
from praatpitch.evaluation.scores import GROSS_ERROR, MENDED_SHARE, SHORTEST_GROSS, SHORTEST_VOICING
from praatpitch.praat.objects import PitchLike
from praatpitch.praat.pitch import build_pitch, read_track
from praatpitch.praat.sound import SoundLike, open_recording
from praatpitch.tracking.options import PITCH_LIMITS, TrackOptions
from praatpitch.tracking.pipeline import track_recording

# The pitch contours that a stretch could have, from which its alternatives are cut.

_SMOOTH = PathCosts(octave_jump=25, voiced_unvoiced=0, free_octaves=0.04, largest_jump=25)
_LEAST_PROBABILITY = 1e-3


@dataclass(frozen=True)
class Choices:
    """The voiced candidates of each frame, with their probabilities given a voice."""

    frequencies: Floats
    probabilities: Floats
    time_step: float

    @classmethod
    def pooled(cls, *tracks: Track) -> "Choices":
        frequencies = np.hstack([usable_frequencies(track) for track in tracks])
        shares = [candidate_probabilities(track)[0] for track in tracks]
        shares = [share / share.sum(axis=1, keepdims=True).clip(1e-9) for share in shares]
        voiced = np.where(frequencies > 0, frequencies, np.nan)
        return cls(voiced, np.hstack(shares) / len(tracks), tracks[0].axis.time_step)

    def with_guess(self, f0: Floats, probability: Floats) -> "Choices":
        """One more candidate in each frame, which takes this `probability` from the others."""
        frequencies = np.column_stack([self.frequencies, np.where(f0 > 0, f0, np.nan)])
        shares = np.column_stack([self.probabilities * (1 - probability[:, None]), probability])
        return Choices(frequencies, shares, self.time_step)

    def support(self, f0: Floats) -> Floats:
        """The probability of each frame's pitch `f0`, or of one near it."""
        return (self.probabilities * agree(self.frequencies, f0[:, None])).sum(axis=1)

    def smooth_path(self, anchors: Floats, avoided: tuple[Floats, ...] = ()) -> Floats:
        """The Viterbi path through the `anchors` (0 for none) that keeps off other contours."""
        scores = np.log(self.probabilities + _LEAST_PROBABILITY)
        for contour in avoided:
            scores = scores - 20 * agree(self.frequencies, contour[:, None])
        frequencies = np.where(anchors[:, None] > 0, anchors[:, None], self.frequencies)
        frequencies[np.isnan(frequencies).all(axis=1), 0] = 0
        path = find_path(frequencies, scores, _SMOOTH, self.time_step)
        return frequencies[np.arange(len(path)), path]


def agree(f0: Floats, reference: Floats) -> Booleans:
    """Both are unvoiced, or there is no gross error between them."""
    return np.abs(f0 - reference) <= GROSS_ERROR * reference


def bridged(f0: Floats, fallback: Floats) -> Floats:
    """`f0` with its gaps interpolated; or `fallback`, if it is unvoiced throughout."""
    known = np.flatnonzero(f0 > 0)
    if len(known) == 0:
        return fallback
    return np.exp(np.interp(np.arange(len(f0)), known, np.log(f0[known])))


def rival_contours(
    choices: Choices, likeliest: Floats, surroundings: Floats, bridge: Floats
) -> Floats:
    """Rows of pitches for every frame, besides the `likeliest`.

    They are its lower and upper octave, the smooth path that joins the `surroundings` (0 inside
    the stretch), the next best path, which is the other talker's where there is one, and the
    `bridge` over the gaps.
    """
    nowhere = np.zeros(len(likeliest))
    lower, upper = likeliest / 2, likeliest * 2
    joining = choices.smooth_path(surroundings)
    other = choices.smooth_path(nowhere, avoided=(likeliest, lower, upper))
    rivals = np.array([lower, upper, joining, other, bridge])
    return np.where((rivals >= PITCH_LIMITS[0]) & (rivals <= PITCH_LIMITS[1]), rivals, likeliest)


# Drawing plausible true tracks for a stretch.
# A Gaussian copula keeps each frame's own probabilities, and makes errors come in runs.

_DRAWS = 192
_SEED = 0
_CORRELATION_TIME = 0.06
_BOLDEST = 2.5
"""Whoever asks suspects an error, so the draws are up to this much bolder than the model."""
_RIVAL_PRIORS = np.array([0.1, 0.03, 0.03, 0.01, 0.03])
_PLAIN_WEIGHT, _OCTAVE_WEIGHT, _RIVAL_WEIGHT = 0.1, 0.005, 0.008
"""Of each plain answer, such as "all of it is unvoiced", which no evidence ever rules out."""
_LOGISTIC_SCALE = 1.7


@dataclass(frozen=True)
class Belief:
    """What the evidence says of each frame."""

    voiced: Floats
    wrong_pitch: Floats
    """The probability that a voice is not on the first contour."""
    contours: Floats
    """As (contour, frame): the likeliest pitch, then its rivals."""
    support: Floats
    """The probability of each contour's pitch, given a voice."""


def draw_tracks(belief: Belief, f0: Floats, free: Booleans, step: float) -> tuple[Floats, Floats]:
    """Tracks as (draw, frame), and their weights."""
    random = np.random.default_rng(_SEED)
    boldness = np.linspace(1, _BOLDEST, _DRAWS)[:, None]
    voiced, astray = (
        _log_odds(chance) > _LOGISTIC_SCALE * boldness * _noise(random, len(f0), step)
        for chance in (belief.voiced, belief.wrong_pitch)
    )
    likeliest, rivals = belief.contours[0], belief.contours[1:]
    # Rivals race, with a lead that lasts through the draw and a support that changes slowly.
    support = sliding_mean(belief.support[1:].T, max(round(_CORRELATION_TIME / step), 1)).T
    merit = (support + _RIVAL_PRIORS[:, None]) * ~agree(rivals, likeliest)
    winner = (merit / random.exponential(size=(_DRAWS, len(rivals), 1))).argmax(axis=1)
    drawn = voiced * np.where(astray, rivals[winner, np.arange(len(f0))], likeliest)
    plain, plain_weights = zip(*_plain_answers(belief, f0, free), strict=True)
    weights = np.concatenate([np.full(_DRAWS, 1 / _DRAWS), plain_weights])
    return np.where(free, np.vstack([drawn, plain]), f0), weights


def _plain_answers(belief: Belief, f0: Floats, free: Booleans) -> list[tuple[Floats, float]]:
    """No voice, each contour throughout, and the longest voiced run an octave lower or higher."""
    likeliest, *rivals = belief.contours
    answers = [(np.zeros(len(f0)), _PLAIN_WEIGHT), (likeliest, _PLAIN_WEIGHT)]
    answers += [(rival, _RIVAL_WEIGHT) for rival in rivals]
    voiced = runs(free & (f0 > 0))
    if len(voiced):
        first, last = voiced[np.diff(voiced).argmax()]
        longest = (np.arange(len(f0)) >= first) & (np.arange(len(f0)) < last)
        answers += [(np.where(longest, octave, f0), _OCTAVE_WEIGHT) for octave in rivals[:2]]
    return answers


def _noise(random: np.random.Generator, count: int, step: float) -> Floats:
    """First-order autoregressive noise of unit variance, as (draw, frame)."""
    noise, kept = random.standard_normal((count, _DRAWS)), np.exp(-step / _CORRELATION_TIME)
    for frame in range(1, count):
        noise[frame] = kept * noise[frame - 1] + np.sqrt(1 - kept**2) * noise[frame]
    return noise.T


def _log_odds(probability: Floats) -> Floats:
    bounded = probability.clip(1e-5, 1 - 1e-5)
    return np.log(bounded / (1 - bounded))


# Choosing the few replacements of which one is most likely to be right.

# Gains and costs are in frames of 10 ms that become right. They were chosen by the measures of
# scripts/bench/reviewer.py, on the validation scenes of scripts/train/doubts.
_SPOILING_COST = 7.0
_FAULT_GAIN = 24.0
_JUMP_COST = 2.0
_TIE = 1.01
"""Of two tracks with as many wrong frames, a person takes the one that spoils less."""
_JUMP_OCTAVES = 0.3
_MOST_CUTS = 28
_FEWEST_DIFFERENT = 2
_FRAME = 0.01


def best_replacements(
    f0: Floats, offers: Floats, truths: Floats, weights: Floats, step: float, count: int
) -> list[Floats]:
    """Up to `count` tracks that follow one of the `offers` for a run of frames, likeliest first.

    For each of the `truths`, a person would take the track that leaves the fewest wrong frames.
    Each new track is the one that adds most to the expected gain of that choice.
    """
    wrong = ~agree(f0, truths)
    faults = _longest_faults(f0, truths, wrong, step)
    tracks, merits, gains = [], [], []
    for offer in np.unique(offers[(offers != f0).any(axis=1)], axis=0):
        firsts, lasts = _runs_to_try(offer != f0, weights @ (wrong & agree(offer, truths)))
        frames = np.arange(len(f0))
        inside = (frames >= firsts[:, None]) & (frames < lasts[:, None])
        tracks.append(np.where(inside, offer, f0))
        merit, gain = _gains(agree(offer, truths), wrong, faults, inside.astype(np.float32), step)
        merits.append(merit)
        gains.append(gain - _JUMP_COST * _new_jumps(tracks[-1], f0)[:, None])
    if not tracks:
        return []
    return _greedy(np.vstack(tracks), np.vstack(merits), np.vstack(gains), f0, weights, count)


def _runs_to_try(changed: Booleans, promise: Floats) -> tuple[Integers, Integers]:
    """Runs that start and end on a changed frame: in a long stretch, where the promise changes."""
    frames = np.flatnonzero(changed)
    rise = np.diff(promise, prepend=0, append=0)
    edge = np.diff(changed.astype(float), prepend=0, append=0)
    starts, ends = (
        np.union1d(cuts[np.argsort(-sign * (rise + edge)[cuts])[:_MOST_CUTS]], cuts[[0, -1]])
        for cuts, sign in ((frames, 1), (frames + 1, -1))
    )
    first, last = np.nonzero(starts[:, None] < ends)
    return starts[first], ends[last]


def _longest_faults(f0: Floats, truths: Floats, wrong: Booleans, step: float) -> Booleans:
    """For each truth, the frames of the longest run of errors, if that is a fault."""
    frames = np.arange(len(f0))
    lengths = frames - np.maximum.accumulate(np.where(wrong, -1, frames), axis=1)
    last, length = lengths.argmax(axis=1)[:, None], lengths.max(axis=1)[:, None]
    run = (frames > last - length) & (frames <= last)
    gross = (run & (f0 > 0) & (truths > 0)).sum(axis=1, keepdims=True)
    return run & (
        (length * step > SHORTEST_VOICING - 1e-9) | (gross * step > SHORTEST_GROSS - 1e-9)
    )


def _gains(
    right: Booleans, wrong: Booleans, faults: Booleans, inside: Floats, step: float
) -> tuple[Floats, Floats]:
    """As (run, truth): how many fewer frames are wrong, and what the change is worth."""
    mended, spoilt, of_fault = (
        inside @ frames.T.astype(np.float32)
        for frames in (right & wrong, ~right & ~wrong, right & faults)
    )
    needed = np.maximum(MENDED_SHARE * faults.sum(axis=1) - 1e-6, 1)
    frames = (mended - _SPOILING_COST * spoilt) * np.float32(step / _FRAME)
    return mended - _TIE * spoilt, frames + np.float32(_FAULT_GAIN) * (of_fault >= needed)


def _new_jumps(tracks: Floats, f0: Floats) -> Floats:
    """How many more jumps each track has than `f0`: where it fails to join its surroundings."""

    def jumps(values: Floats) -> Integers:
        octaves = np.log2(np.where(values > 0, values, np.nan))
        return (np.abs(np.diff(octaves)) > _JUMP_OCTAVES).sum(axis=-1)

    return (jumps(tracks) - jumps(f0)).clip(0).astype(np.float32)


def _greedy(
    tracks: Floats, merits: Floats, gains: Floats, f0: Floats, weights: Floats, count: int
) -> list[Floats]:
    merit, gain = np.zeros((2, len(weights)), np.float32)
    taken = np.full(len(weights), -1)
    chosen: list[int] = []
    fewest = min(_FEWEST_DIFFERENT, int((tracks != f0).sum(axis=1).max()))
    distinct = (tracks != f0).sum(axis=1) >= fewest
    while len(chosen) < count:
        added = ((merits > merit) * (gains - gain)) @ weights * distinct
        if added.max() <= 0:
            break
        chosen.append(new := int(added.argmax()))
        better = merits[new] > merit
        merit[better], gain[better], taken[better] = merits[new, better], gains[new, better], new
        distinct &= (~agree(tracks, tracks[new])).sum(axis=1) >= fewest
    return [tracks[i] for i in sorted(chosen, key=lambda i: -weights @ (gain * (taken == i)))]


# `find_alternatives`: the few other tracks that a stretch most probably has.
# The stretch is tracked afresh, which gives contours and the chance that each frame is voiced. From
# these, many plausible true tracks are drawn. An alternative takes one contour over one run of
# frames; they are chosen greedily, so that the best of them mends most, on average over the draws.

MOST_ALTERNATIVES = 4
_SURROUNDINGS = 0.05
"""Seconds on either side of the stretch that an alternative has to join."""
_BRIDGE_PROBABILITY = 0.5


def find_alternatives(
    sound: SoundLike,
    pitch: PitchLike,
    *,
    start: float,
    end: float,
    automatic: PitchLike | None = None,
    channel: int | None = None,
) -> list[parselmouth.Pitch]:
    """Up to four copies of `pitch` that differ from it between two times, likeliest first.

    They offer another octave, no voice, voice through a gap, or another path, such as a second
    talker's. Your picks, and all frames outside the stretch, stay as they are.

    Parameters
    ----------
    sound, channel
        The sound that was tracked, as for `to_pitch`.
    pitch
        Any `parselmouth.Pitch`, Praat's own too, or the path of a Pitch file.
    start, end
        The stretch in seconds, such as a doubt's.
    automatic
        The same track before your edits: the frames that differ are your picks. Left out, the
        picks are the frames of a praatpitch track in which another candidate was chosen.

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> sound = parselmouth.Sound((np.arange(16000) * 125 / 16000) % 1 - 0.5, 16000)
    >>> pitch = sound.to_pitch()
    >>> pitch.unvoice(0.4, 0.5)
    >>> best = praatpitch.find_alternatives(sound, pitch, start=0.35, end=0.55)[0]
    >>> round(best.get_value_at_time(0.45))
    125
    """
    track = read_track(pitch)
    picked = None if automatic is None else edited_frames(track, read_track(automatic))
    found = track_alternatives(open_recording(sound, channel), track, start, end, picked=picked)
    return [build_pitch(alternative.applied_to(track)) for alternative in found]


@dataclass(frozen=True)
class Stretch:
    """All that the choice of alternatives needs to know, for a stretch and its surroundings."""

    first: int
    """The track's frame that the arrays start with."""
    time_step: float
    f0: Floats
    free: Booleans
    """Inside the stretch, and no pick."""
    belief: Belief


def track_alternatives(
    recording: Recording, track: Track, start: float, end: float, *, picked: Booleans | None = None
) -> list[Alternative]:
    return stretch_alternatives(examine(recording, track, start, end, picked))


def examine(
    recording: Recording, track: Track, start: float, end: float, picked: Booleans | None = None
) -> Stretch:
    inside = required_frames(track.axis, start, end)
    near = widened(inside, _SURROUNDINGS, track.axis)
    seen = widened(inside, CONTEXT, track.axis)
    own = track_part(track, seen.start, seen.stop)
    excerpt = recording_around(recording, axis_part(track.axis, inside.start, inside.stop))
    fresh = track_recording(excerpt, TrackOptions(), axis=own.axis)

    kept = slice(near.start - seen.start, near.stop - seen.start)
    frames = np.arange(near.start, near.stop)
    free = (frames >= inside.start) & (frames < inside.stop)
    free &= ~(picked_frames(own)[kept] if picked is None else picked[near])
    # A track of probabilities was made with the whole recording in view, and so has a say.
    witnesses = [fresh, own] if has_probabilities(own) else [fresh]
    belief = _belief(witnesses, kept, own.f0[kept], free)
    return Stretch(near.start, track.axis.time_step, own.f0[kept], free, belief)


def _belief(witnesses: list[Track], kept: slice, f0: Floats, free: Booleans) -> Belief:
    parts = [track_part(track, kept.start, kept.stop) for track in witnesses]
    errors = [frame_errors(track) for track in witnesses]
    opinions = [
        np.where(part.f0 > 0, 1 - error.voicing[kept], error.voicing[kept])
        for part, error in zip(parts, errors, strict=True)
    ]
    voiced = np.mean(opinions, axis=0)
    choices, fresh = Choices.pooled(*parts), parts[0].f0
    # The track's own pitch stands wherever the fresh one bears it out, or has none.
    anchors = np.where((fresh > 0) & ~agree(f0, fresh), fresh, f0)
    # Where no voice is heard, the neighbours' pitch says more than the frame's own candidates.
    bridge = _bridge(witnesses[0].f0, kept, anchors)
    choices = choices.with_guess(bridge, _BRIDGE_PROBABILITY * (1 - voiced) * (anchors == 0))
    likeliest = choices.smooth_path(anchors)
    likeliest = np.where(likeliest > 0, likeliest, bridged(likeliest, likeliest))
    rivals = rival_contours(choices, likeliest, np.where(free, 0, f0), bridge)
    contours = np.vstack([likeliest, rivals])
    support = np.array([choices.support(contour) for contour in contours])
    wrong_pitch = np.where(fresh > 0, errors[0].pitch[kept], 1 - support[0]).clip(0, 1)
    return Belief(voiced, wrong_pitch, contours, support)


def _bridge(f0: Floats, kept: slice, anchors: Floats) -> Floats:
    """The `anchors`, with gaps filled from the voice around. A stray edge frame does not count."""
    joined = f0.copy()
    joined[kept] = anchors
    inner = joined * (sliding_minimum(joined, 1) > 0)
    return np.where(anchors > 0, anchors, bridged(inner, bridged(joined, joined))[kept])


def stretch_alternatives(stretch: Stretch) -> list[Alternative]:
    f0, free, step = stretch.f0, stretch.free, stretch.time_step
    if not free.any():
        return []
    contours = stretch.belief.contours
    # A change of octave alone voices no gap.
    offers = np.vstack([np.zeros(len(f0)), contours, contours * (f0 > 0)])
    offers = np.where(free & ~agree(f0, offers), offers, f0)
    truths, weights = draw_tracks(stretch.belief, f0, free, step)
    alternatives = []
    for offer in best_replacements(f0, offers, truths, weights, step, MOST_ALTERNATIVES):
        frames = np.flatnonzero(offer != f0)
        label = _label(f0[frames], offer[frames])
        alternatives.append(Alternative(label, stretch.first + frames, offer[frames]))
    return alternatives


def _label(old: Floats, new: Floats) -> str:
    both = (old > 0) & (new > 0)
    if both.mean() < 0.5:
        return "voiced" if (new > 0).mean() >= 0.5 else "no voice"
    octaves = float(np.median(np.log2(new[both] / old[both])))
    direction = "higher" if octaves > 0 else "lower"
    return f"octave {direction}" if abs(abs(octaves) - 1) < 0.15 else f"{direction} pitch"
