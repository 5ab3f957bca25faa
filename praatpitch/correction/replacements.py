"""The tracks that a stretch could have instead, and the chance that each one mends it.

Some hundred replacements are made from the candidates' paths, several levels of voicing, and the
parts of the stretch. A small network, fitted by `scripts/train/doubts`, rates each of them.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from praatpitch.correction.contour_faults import FAULT_SEMITONES
from praatpitch.correction.edits import track_part, usable_frequencies
from praatpitch.correction.error_features import FRAME, candidate_probabilities, has_probabilities
from praatpitch.correction.error_model import FrameErrors, linear
from praatpitch.dsp.arrays import Booleans, Floats, logistic, sliding_minimum
from praatpitch.dsp.path import PathCosts, find_path
from praatpitch.dsp.track import Track
from praatpitch.tracking.options import PITCH_LIMITS

_SMOOTH = PathCosts(octave_jump=25, voiced_unvoiced=0, free_octaves=0.04, largest_jump=25)
_LEAST_PROBABILITY = 1e-3
_BRIDGE_PROBABILITY = 0.5
_SAME_PITCH = 0.1
"""As a share of the frequency: a little less than the distance that makes a fault."""
_SURROUNDINGS = 0.05
"""Seconds on either side of the stretch that a replacement has to join."""
_MORE_VOICED, _LESS_VOICED = (0.02, 0.07, 0.2), (0.65, 0.85, 0.97)
"""Frames are voiced, or stay so, from these probabilities of a voice."""
_MOST_PARTS = 3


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
    """Both are unvoiced, or they have about the same pitch."""
    return np.abs(f0 - reference) <= _SAME_PITCH * reference


def bridged(f0: Floats, fallback: Floats) -> Floats:
    """`f0` with its gaps interpolated; or `fallback`, if it is unvoiced throughout."""
    known = np.flatnonzero(f0 > 0)
    if len(known) == 0:
        return fallback
    return np.exp(np.interp(np.arange(len(f0)), known, np.log(f0[known])))


@dataclass(frozen=True)
class Stretch:
    """What is known of each frame of a stretch and its surroundings."""

    frames: slice
    """Where it lies in the track that it was taken from."""
    time_step: float
    f0: Floats
    free: Booleans
    """Inside the stretch, and no pick."""
    fresh: Floats
    """The pitches that the default method finds there."""
    voiced: Floats
    """The probability of a voice."""
    choices: Choices
    errors: FrameErrors
    contours: Floats
    """As (contour, frame): pitches for every frame, the likeliest first."""
    beyond: tuple[tuple[float, float], tuple[float, float]]
    """The place and pitch of the nearest voiced frame before and after; a pitch of 0 is none."""


def stretch_of(track: Track, fresh: Track, errors: FrameErrors, free: Booleans) -> Stretch:
    """The `free` frames of a few seconds of `track`, which `fresh` has tracked again."""
    inside, reach = np.flatnonzero(free), max(round(_SURROUNDINGS / track.axis.time_step), 1)
    first, last = max(inside[0] - reach, 0), min(inside[-1] + 1 + reach, len(free))
    kept = slice(int(first), int(last))
    # A track of probabilities was made with the whole recording in view, and so has a say.
    witnesses = [fresh, track] if has_probabilities(track) else [fresh]
    parts = [track_part(witness, first, last) for witness in witnesses]
    voiced = 1 - np.mean([candidate_probabilities(w)[1][kept] for w in witnesses], axis=0)
    choices, f0, fresh_f0 = Choices.pooled(*parts), track.f0[kept], fresh.f0[kept]
    # The track's own pitch stands wherever the fresh one bears it out, or has none.
    anchors = np.where((fresh_f0 > 0) & ~agree(f0, fresh_f0), fresh_f0, f0)
    bridge = _bridge(fresh.f0, kept, anchors)
    contours = _contours(choices, anchors, bridge, voiced, np.where(free[kept], 0, f0))
    beyond = _nearest_voiced(track.f0, kept)
    step = track.axis.time_step
    return Stretch(
        kept, step, f0, free[kept], fresh_f0, voiced, choices, errors.at(kept), contours, beyond
    )


def _bridge(f0: Floats, kept: slice, anchors: Floats) -> Floats:
    """The `anchors`, with gaps filled from the voice around. A stray edge frame does not count."""
    joined = f0.copy()
    joined[kept] = anchors
    inner = joined * (sliding_minimum(joined, 1) > 0)
    return np.where(anchors > 0, anchors, bridged(inner, bridged(joined, joined))[kept])


def _contours(
    choices: Choices, anchors: Floats, bridge: Floats, voiced: Floats, surroundings: Floats
) -> Floats:
    """The likeliest path, its octaves, the one that joins the surroundings, and two other paths."""
    # Where no voice is heard, the neighbours' pitch says more than the frame's own candidates.
    guided = choices.with_guess(bridge, _BRIDGE_PROBABILITY * (1 - voiced) * (anchors == 0))
    likeliest = guided.smooth_path(anchors)
    likeliest = np.where(likeliest > 0, likeliest, bridged(likeliest, likeliest))
    nowhere, lower, upper = np.zeros(len(anchors)), likeliest / 2, likeliest * 2
    alone = choices.smooth_path(nowhere)
    second = choices.smooth_path(nowhere, avoided=(alone,))
    third = choices.smooth_path(nowhere, avoided=(alone, second))
    paths = np.array(
        [likeliest, lower, upper, guided.smooth_path(surroundings), alone, second, third]
    )
    return np.where((paths >= PITCH_LIMITS[0]) & (paths <= PITCH_LIMITS[1]), paths, likeliest)


def _nearest_voiced(f0: Floats, kept: slice) -> tuple[tuple[float, float], tuple[float, float]]:
    before, after = np.flatnonzero(f0[: kept.start]), kept.stop + np.flatnonzero(f0[kept.stop :])
    return (
        (before[-1] - kept.start, f0[before[-1]]) if len(before) else (-1, 0),
        (after[0] - kept.start, f0[after[0]]) if len(after) else (kept.stop - kept.start, 0),
    )


def replacements(stretch: Stretch) -> Floats:
    """As (replacement, frame). Each differs from the track, and only in its free frames."""
    f0, chance = stretch.f0, stretch.voiced
    voiced = f0 > 0
    voicings = [voiced, np.ones(len(f0), bool), chance > _MORE_VOICED[-1]]
    voicings += [voiced | (chance > least) for least in _MORE_VOICED]
    whole = [contour * voicing for contour in stretch.contours for voicing in voicings]
    whole += [f0 * (chance > least) for least in _LESS_VOICED]
    offers = np.array([*whole, 0 * f0, stretch.fresh])
    offers = np.where(agree(f0, offers), f0, offers)
    tracks = np.where(_parts(stretch)[:, None], offers, f0).reshape(-1, len(f0))
    distinct = np.array(list({track.tobytes(): track for track in tracks}.values()))
    return distinct[(distinct != f0).any(axis=1)]


def _parts(stretch: Stretch) -> Booleans:
    """All of the stretch, its most doubtful frames, and its most doubtful gaps and smooth runs."""
    f0, stake = stretch.f0, stretch.errors.in_fault * stretch.free
    pieces = np.cumsum(np.append(False, ~agree(f0[1:], f0[:-1])))
    worst = np.argsort(-np.bincount(pieces, stake), kind="stable")[:_MOST_PARTS]
    parts = [stretch.free, stake >= stake.max() / 2, stake >= stake.max() / 5]
    parts += [~agree(f0, stretch.fresh), *(pieces == piece for piece in worst)]
    return np.array(parts) & stretch.free


def contours_of(stretch: Stretch, tracks: Floats) -> Floats:
    """Each track in semitones, with its gaps bridged as far as the voice beyond the stretch."""
    (first, before), (last, after) = stretch.beyond
    places = np.concatenate([[first], np.arange(tracks.shape[1]), [last]])
    f0 = np.pad(tracks, ((0, 0), (1, 1)), constant_values=((0, 0), (before, after)))
    columns, semitones = np.arange(len(places)), 12 * np.log2(f0.clip(1))
    left = np.maximum.accumulate(np.where(f0 > 0, columns, -1), axis=1)
    right = np.minimum.accumulate(np.where(f0 > 0, columns, len(places))[:, ::-1], axis=1)[:, ::-1]
    left, right = np.where(left < 0, right, left), np.where(right == len(places), left, right)
    left, right = left.clip(0, len(places) - 1), right.clip(0, len(places) - 1)
    share = (places - places[left]) / (places[right] - places[left]).clip(1)
    low, high = (np.take_along_axis(semitones, side, axis=1) for side in (left, right))
    return (low + share * (high - low))[:, 1:-1]


def mending_chances(stretch: Stretch, tracks: Floats, weights: Mapping[str, Floats]) -> Floats:
    hidden = np.tanh(linear(replacement_features(stretch, tracks), weights, "enter"))
    return logistic(linear(hidden, weights, "leave")[0])


def replacement_features(stretch: Stretch, tracks: Floats) -> Floats:
    """As (feature, replacement): numbers of about unit size."""
    f0, errors, chance = stretch.f0, stretch.errors, stretch.voiced.clip(1e-4, 1 - 1e-4)
    weight = stretch.time_step / FRAME
    old, new = contours_of(stretch, f0[None]), contours_of(stretch, tracks)
    added, removed = (tracks > 0) & (f0 == 0), (tracks == 0) & (f0 > 0)
    shifted = (tracks != f0) & ~added & ~removed
    counted = (tracks > 0) | (f0 > 0)
    moved = (np.abs(new - old) > FAULT_SEMITONES) & counted
    stake = (errors.in_fault * stretch.free + 1e-9)[None]
    support = np.array([stretch.choices.support(contour) for contour in stretch.contours])
    on_contour = agree(tracks[:, None], stretch.contours) & (tracks[:, None] > 0)
    old_support = stretch.choices.support(f0)
    new_support = np.where(tracks == f0, old_support, (on_contour * support).max(axis=1))
    right_before = np.where(f0 > 0, chance * old_support, 1 - chance)
    right_after = np.where(tracks > 0, chance * new_support, 1 - chance)
    fresh_before, fresh_after = agree(f0, stretch.fresh), agree(tracks, stretch.fresh)

    def total(values: Floats | Booleans) -> Floats:
        return np.arcsinh(weight * values.sum(axis=1) / 2)

    def mean(values: Floats, where: Floats | Booleans) -> Floats:
        return (values * where).sum(axis=1) / (where.sum(axis=1) + 1e-12)

    def leaps(contours: Floats) -> Floats:
        return (np.abs(np.diff(contours)) - 1).clip(0).sum(axis=1)

    def travel(contours: Floats) -> Floats:
        return np.abs(np.diff(contours)).sum(axis=1)

    odds = np.log(chance / (1 - chance)) / 3
    features = [total(frames) for frames in (added, removed, shifted, moved)]
    features += [mean(1.0 * frames, stake) * 2 for frames in (added, removed, shifted, moved)]
    features += [mean(odds, frames) for frames in (added, removed, shifted, moved)]
    features += [mean(errors.voicing, frames) * 3 for frames in (added, removed)]
    features += [mean(new_support, frames) * 2 for frames in (added, shifted, moved * stake)]
    features += [
        mean(old_support, removed | shifted) * 2,
        mean(errors.pitch, shifted) * 3,
        mean(stake / stake.max(), moved) * 2,
        mean(1.0 * moved, stake**2) * 2,
        np.log1p(mean(np.abs(new - old), stake)),
        np.log1p(mean(np.abs(new - old), moved)),
        np.arcsinh(mean(new - old, moved)) / 2,
        total(3 * stake * ~moved),
        total(3 * stake * moved),
        total(right_after - right_before),
        total((right_after - right_before) * moved),
        total(fresh_after & ~fresh_before),
        total(fresh_before & ~fresh_after),
        total(~fresh_after & stretch.free),
        np.arcsinh(leaps(new) - leaps(old)) / 2,
        np.arcsinh(leaps(new)) / 2,
        np.arcsinh(travel(new) - travel(old)) / 2,
        (np.count_nonzero(np.diff(tracks > 0), axis=1) - np.count_nonzero(np.diff(f0 > 0))) / 2,
    ]
    return np.array(features, np.float32)
