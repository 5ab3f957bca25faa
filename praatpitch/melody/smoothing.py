"""Parting the pitch of one phrase into its melody and the consonants' perturbations.

The track is taken to be a smooth melody plus a perturbation that dies away within some 20 ms.
New perturbation arises freely where voicing starts or ends and where the level dips, and hardly at
all inside a vowel. The likeliest melody is then a Whittaker smoother's with autoregressive errors.
Reweighting it lets the melody turn sharply at a peak, and discounts frames that fit nothing.
"""

from dataclasses import dataclass

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats, sliding_maximum

USUAL_STEP = 0.01
_LEVEL_REACH = 0.1
_STEEPEST_LEVEL = 1000.0
"""In dB a second. A track that was read from a PitchTier steps from silence to full level."""
_REWEIGHTINGS = 2
_LONGEST_DROPOUT = 0.035
"""In seconds. Voiced frames that lie no further apart belong to one stretch."""
_LEAP = 4.5
"""In semitones. Syllables that lie further apart do not pull at each other."""
_LEEWAY, _EXTREME_REACH = 0.5, 0.06
"""By how many semitones the melody may pass the track's extremes within so many seconds."""


@dataclass(frozen=True)
class Smoothing:
    """In seconds, semitones and dB. `python -m scripts.train.melody` searches for these values.

    A spread is the standard deviation of the perturbation that arises in 10 ms.
    """

    decay: float = 0.024
    """The time in which a perturbation falls to 1 / e."""
    jump: float = 0.52
    jump_spread: float = 3.7
    """The mean and spread in the first frame of voicing."""
    vowel_spread: float = 0.09
    onset_spread: float = 0.88
    onset_time: float = 0.012
    offset_spread: float = 7.3
    offset_time: float = 0.0043
    """What is added at the edges of voicing, and how soon that falls to 1 / e."""
    dip: float = 11.0
    drop: float = 51.0
    level_slope: float = 2300.0
    """A spread of 1 comes of a level so far below both sides, or one side, or changing so fast."""
    obstruent_gain: float = 6.8
    obstruent_spread: float = 0.54
    """Where the phones say that an obstruent is, the level's part is multiplied and added to."""
    weakest: float = 0.3
    """A frame whose level and phone give it a larger spread is bridged."""
    acceleration: float = 610.0
    sharp_turn: float = 370.0
    """The melody's usual acceleration, and that from which it costs less than its square."""
    velocity: float = 48.0
    onset_velocity: float = 27.0
    onset_hold: float = 0.017
    movement: float = 3.4
    """Its usual velocity; that at an onset, and for how long; and that of a deliberate movement."""
    outlier: float = 4.8
    """In spreads."""


def consonant_spread(
    levels: Floats, obstruent: Booleans, step: float, settings: Smoothing
) -> Floats:
    """The part of each frame's spread that comes of a low level, or of its phone."""
    reach = max(round(_LEVEL_REACH / 2 / step), 1)
    margin = np.full(reach, -np.inf)
    loudest = sliding_maximum(np.concatenate([margin, levels, margin]), reach)
    before, after = loudest[: len(levels)] - levels, loudest[2 * reach :] - levels
    spread = (np.minimum(before, after) / settings.dip) ** 2
    spread += (np.maximum(before, after) / settings.drop) ** 2
    # Aligners are often some frames off, so the level must bear a phone out.
    return np.where(obstruent, settings.obstruent_gain * spread + settings.obstruent_spread, spread)


def edge_spread(levels: Floats, usable: Booleans, step: float, settings: Smoothing) -> Floats:
    """The rest of each frame's spread."""
    slope = np.minimum(np.abs(np.gradient(levels, step)), _STEEPEST_LEVEL)
    since, until = _since_onset(usable, step), _since_onset(usable[::-1], step)[::-1]
    spread = settings.vowel_spread + slope / settings.level_slope
    spread += settings.onset_spread * np.exp(-since / settings.onset_time)
    spread += settings.offset_spread * np.exp(-until / settings.offset_time)
    return np.where(since < step, settings.jump_spread, spread)


def _since_onset(usable: Booleans, step: float) -> Floats:
    """In seconds, where voicing starts half a frame before its first frame."""
    frames = np.arange(len(usable))
    return (frames - np.maximum.accumulate(np.where(usable, -1, frames)) - 0.5).clip(0) * step


def smoothed(
    semitones: Floats,
    usable: Booleans,
    at_edges: Floats,
    in_consonant: Floats,
    step: float,
    settings: Smoothing,
) -> Floats:
    """The melody in the `usable` frames. The others only tie their neighbours together."""
    since, scale = _since_onset(usable, step), step / USUAL_STEP
    is_onset = usable & (since < step)
    carried = np.exp(-step / settings.decay) * (usable & ~is_onset)

    def arising(perturbation: Floats) -> Floats:
        new = perturbation.copy()
        new[1:] -= carried[1:] * perturbation[:-1]
        return new

    observed = arising(semitones) - settings.jump * is_onset
    counted = usable / np.where(is_onset, 1, scale)
    trust = counted / (at_edges + in_consonant) ** 2
    hold = usable * np.exp(-since / settings.onset_hold) / settings.onset_velocity**2
    tension = (settings.velocity**-2 + np.minimum(hold[1:], hold[:-1])) * scale / step**2
    stiffness = np.full(len(semitones) - 2, scale / (settings.acceleration * step**2) ** 2)
    ties = _ties(semitones, usable)
    tension *= ties
    stiffness *= np.minimum(ties[1:], ties[:-1])
    melody = _solved(observed, carried, trust, 0.3 * tension, stiffness)
    for _ in range(_REWEIGHTINGS):
        # Consonants lower the pitch, so a frame above the melody is trusted even in one.
        weights = np.where(semitones > melody, counted / at_edges**2, trust)
        misfit = weights * ((observed - arising(melody)) / settings.outlier) ** 2
        velocity = np.diff(melody) / step
        acceleration = np.diff(velocity) / step
        melody = _solved(
            observed,
            carried,
            weights / (1 + misfit),
            tension / (1 + (velocity / settings.movement) ** 2),
            stiffness / np.hypot(1, acceleration / settings.sharp_turn),
        )
    return _within_track(melody, semitones, usable, step)


def _within_track(melody: Floats, semitones: Floats, usable: Booleans, step: float) -> Floats:
    """The melody invents no height that the voice does not reach nearby, in the same stretch.

    The first frame after a consonant is no such height. A rise may go on to the end of voicing.
    """
    frames, reach = np.flatnonzero(usable), round(_EXTREME_REACH / step)
    follows_gap = np.diff(frames, prepend=frames[0]) * step > _LONGEST_DROPOUT
    is_last = np.r_[follows_gap[1:], True]
    tops = semitones[frames]
    onsets = np.flatnonzero(follows_gap & ~is_last)
    tops[onsets] = np.minimum(tops[onsets], tops[onsets + 1])
    tops[is_last] += _LEEWAY
    # Widening the gaps keeps each window from reaching across them.
    places = frames + reach * np.cumsum(follows_gap)
    extremes = np.full((places[-1] + 1, 2), -np.inf)
    extremes[places] = np.column_stack([tops, _LEEWAY - semitones[frames]])
    highest, negated_lowest = sliding_maximum(extremes, reach)[places].T
    melody[frames] = melody[frames].clip(-negated_lowest, highest)
    return melody


def _ties(semitones: Floats, usable: Booleans) -> Floats:
    """How firmly each frame is tied to the next: hardly at all where the voice leaps."""
    frames = np.flatnonzero(usable)
    leaps = np.r_[0, np.diff(semitones[frames]), 0][np.cumsum(usable)[:-1]]
    return 1 / (1 + (leaps / _LEAP) ** 6)


def _solved(
    observed: Floats, carried: Floats, weights: Floats, tension: Floats, stiffness: Floats
) -> Floats:
    """The m that minimises the sum, over the frames i, of these three terms:

    weights * (observed - m[i] + carried * m[i - 1])², tension * (Δm)² and stiffness * (Δ²m)².
    """
    main, first, second = weights.copy(), np.zeros(len(weights)), np.zeros(len(weights))
    linked = (weights * carried)[1:]
    main[:-1] += linked * carried[1:] + tension
    main[1:] += tension
    main += np.convolve(stiffness, [1, 4, 1])
    first[1:] = -linked - tension - np.convolve(stiffness, [2, 2])
    second[2:] = stiffness
    right = weights * observed
    right[:-1] -= linked * observed[1:]
    return _solve_pentadiagonal(main, first, second, right)


def _solve_pentadiagonal(main: Floats, first: Floats, second: Floats, right: Floats) -> Floats:
    """By LDLᵀ. Row i of the symmetric matrix holds `second[i]`, `first[i]` and `main[i]`.

    SciPy takes longer to import than this loop takes for half an hour of speech.
    """
    rows, pivot1, pivot2, near, value1, value2 = [], 1.0, 1.0, 0.0, 0.0, 0.0
    for own, one, two, value in np.column_stack([main, first, second, right]).tolist():
        one -= two * near
        near, far = one / pivot1, two / pivot2
        pivot2, pivot1 = pivot1, own - one * near - two * far
        value2, value1 = value1, value - near * value1 - far * value2
        rows.append((value1 / pivot1, near, far))
    solution, owed1, owed2 = [], 0.0, 0.0
    for value, near, far in reversed(rows):
        value -= owed1
        owed1, owed2 = owed2 + near * value, far * value
        solution.append(value)
    return np.array(solution[::-1])
