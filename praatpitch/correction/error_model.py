"""How likely each candidate is to be right, and each frame to be part of a fault."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from praatpitch.correction.edits import ruled_out, track_part, track_rows, usable_frequencies
from praatpitch.dsp.arrays import Booleans, Floats, Integers, runs, sliding_maximum, sliding_mean
from praatpitch.dsp.candidates import unvoiced_score
from praatpitch.dsp.frames import batches
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.evaluation.scores import read_at

# How likely each candidate is, for our Pitches and for anyone else's.

# Praat's defaults for raw autocorrelation, which a Pitch does not record.
_VOICING_THRESHOLD, _SILENCE_THRESHOLD, _OCTAVE_COST = 0.45, 0.03, 0.055
_TEMPERATURE = 0.1


def has_probabilities(track: Track) -> bool:
    """Whether the strengths are probabilities, which "unvoiced" shares with a frame's pitches.

    Praat's Smooth and Interpolate also give it a strength, but alone or in a sum over 1.
    """
    unvoiced = ((track.frequencies == 0) & (track.strengths > 0)).any(axis=1)
    shared = (track.frequencies > 0).any(axis=1) & (track.strengths.sum(axis=1) < 1.1)
    return bool(np.mean(unvoiced & shared) > 0.1)


def loudness(track: Track) -> Floats:
    """The intensities, or 1 throughout if they are lost, as by Praat's Smooth and Interpolate."""
    intensities = track.intensities.clip(0, 1)
    return intensities if intensities.any() else np.ones(len(intensities))


def candidate_probabilities(track: Track) -> tuple[Floats, Floats]:
    """Each voiced candidate's probability (0 in other slots), and each frame's of no voice."""
    frequencies = usable_frequencies(track)
    if not has_probabilities(track):
        return _from_strengths(frequencies, track.strengths, loudness(track))
    probabilities = np.where(frequencies > 0, track.strengths, 0)
    unvoiced = np.where(frequencies == 0, track.strengths, 0).max(axis=1)
    # These frames were tracked again by a method without probabilities.
    other = unvoiced == 0
    if other.any():
        rows = frequencies[other], track.strengths[other], loudness(track)[other]
        probabilities[other], unvoiced[other] = _from_strengths(*rows)
    return probabilities, unvoiced


def _from_strengths(frequencies: Floats, strengths: Floats, level: Floats) -> tuple[Floats, Floats]:
    """A softmax over the scores that Praat's path finder would give."""
    voiced = frequencies > 0
    hertz = np.where(voiced, frequencies, np.nan)
    highest = np.where(voiced, frequencies, 1).max(axis=1, keepdims=True)
    scores = strengths.clip(0, 1) - _OCTAVE_COST * np.log2(highest / hertz)
    weights = np.where(voiced, np.exp(scores / _TEMPERATURE), 0)
    unvoiced = np.exp(unvoiced_score(level, _VOICING_THRESHOLD, _SILENCE_THRESHOLD) / _TEMPERATURE)
    total = weights.sum(axis=1) + unvoiced
    return weights / total[:, None], unvoiced / total


# The features from which errors are foretold: numbers of about unit size for each 10 ms frame.

FRAME = 0.01
_SPEAKER_FRAMES = 300
"""So many voiced frames on either side show the speaker's range."""
_NEARBY_FRAMES = 200
_SAME_PITCH = 0.25
"""In octaves."""


def error_features(track: Track) -> dict[str, Floats]:
    """For a track whose frames are `FRAME` apart."""
    voiced = track.f0 > 0
    probabilities, unvoiced = candidate_probabilities(track)
    frequencies = usable_frequencies(track)
    candidates = np.log2(np.where(frequencies > 0, frequencies, np.nan))
    # An unvoiced frame is described by the pitch that it would have.
    frames, best = np.arange(len(voiced)), np.where(voiced, 0, probabilities.argmax(axis=1))
    octaves = np.nan_to_num(candidates[frames, best], nan=7.0)
    shares = probabilities / probabilities.sum(axis=1, keepdims=True).clip(1e-9)
    distances = candidates - octaves[:, None]
    half, same, double = (
        (shares * (np.abs(distances - shift) < _SAME_PITCH)).sum(axis=1) for shift in (-1, 0, 1)
    )
    wrong_voicing = np.where(voiced, unvoiced, 1 - unvoiced).clip(0, 1)
    change = np.diff(octaves, prepend=octaves[0]).clip(-1.2, 1.2)
    joined = voiced & np.append(False, voiced[:-1])
    level = np.log10(loudness(track).clip(1e-4))
    loud, quiet = (sign * sliding_maximum(sign * level, _NEARBY_FRAMES) for sign in (1, -1))
    height, excess = speaker_range(octaves, voiced)
    return {
        "voiced": 1.0 * voiced,
        "odds of voice": -_log_odds(unvoiced),
        "wrong voicing": 2 * wrong_voicing,
        "odds of wrong voicing": _log_odds(wrong_voicing) + 1,
        "wrong voicing nearby": 4 * np.sqrt(sliding_mean(wrong_voicing, _NEARBY_FRAMES).clip(0)),
        "wrong pitch": 2 * voiced * (1 - same),
        "odds of wrong pitch": _log_odds(1 - same),
        "lower octave": 2 * half**0.25,
        "upper octave": 2 * double**0.25,
        "strength": track.strengths[frames, best].clip(0, 1),
        "pitch": voiced * (octaves - 7.3).clip(-2, 2),
        "change": 2 * joined * np.sign(change) * np.sqrt(np.abs(change)),
        "jump": 2 * joined * np.abs(change),
        "unsteadiness": np.sqrt(np.abs(change)),
        "step from the last stretch": _steps(octaves, voiced, change),
        "step to the next stretch": _steps(octaves[::-1], voiced[::-1], np.roll(change, -1)[::-1])[
            ::-1
        ],
        "height in the range": height,
        "beyond the range": 2 * voiced * excess,
        "short stretch": np.exp(-_run_lengths(voiced) / 8),
        "below the loudest": (loud - level).clip(0, 3),
        "above the quietest": (level - quiet).clip(0, 3),
        "level change": 4 * np.diff(level, prepend=level[0]).clip(-0.5, 0.5),
    }


def _log_odds(probability: Floats) -> Floats:
    """In fifths, which brings them to about unit size."""
    bounded = probability.clip(1e-5, 1 - 1e-5)
    return np.log(bounded / (1 - bounded)) / 5


def _run_lengths(voiced: Booleans) -> Floats:
    """The length of the voiced or unvoiced stretch that each frame is in."""
    lengths = np.diff(np.unique([0, *runs(voiced).ravel(), len(voiced)]))
    return np.repeat(lengths, lengths).astype(float)


def _steps(octaves: Floats, voiced: Booleans, change: Floats) -> Floats:
    """The step in octaves with which each frame's smooth stretch began, less so after a pause."""
    steps, known = np.zeros(len(voiced)), np.flatnonzero(voiced)
    if len(known):
        gaps = np.diff(known, prepend=known[0])
        sizes = np.diff(octaves[known], prepend=octaves[known[0]]).clip(-1.5, 1.5)
        starts = (gaps != 1) | (np.abs(change[known]) > _SAME_PITCH)
        latest = np.maximum.accumulate(np.where(starts, np.arange(len(known)), 0))
        steps[known] = (sizes * np.exp(-gaps / 30))[latest]
    return steps


def speaker_range(octaves: Floats, voiced: Booleans) -> tuple[Floats, Floats]:
    """Octaves from the median of the voiced frames nearby, and well beyond their quartiles."""
    known = np.flatnonzero(voiced)
    if len(known) == 0:
        return np.zeros(len(voiced)), np.zeros(len(voiced))
    values, reach = octaves[known], _SPEAKER_FRAMES
    knots = np.arange(0, len(values), reach // 4)
    spans = (np.sort(values[max(knot - reach, 0) : knot + reach]) for knot in knots)
    quartiles = np.array([span[len(span) * np.arange(1, 4) // 4] for span in spans])
    low, median, high = (np.interp(np.arange(len(voiced)), known[knots], q) for q in quartiles.T)
    excess = np.maximum(low - octaves, octaves - high) - _SAME_PITCH
    return (octaves - median).clip(-2, 2), excess.clip(0, 1)


# How likely each frame is to be wrong, and to be part of a fault.
# A small network of dilated convolutions reads the features of 0.3 s on either side. Its last layer
# is a logistic regression for each kind of error, and a Poisson regression for the number of
# faults. `scripts/train/doubts` fits it twice: for strengths that are probabilities, and for all
# others.

WEIGHTS_PATH = Path(__file__).with_name("doubt_weights.npz")
WEIGHTS_VERSION = 2
DILATIONS = (1, 2, 4, 8, 16)
_BLOCK, _MARGIN = 12_000, 600
"""In frames. Blocks keep the memory flat in a long recording."""


@dataclass(frozen=True)
class FrameErrors:
    voicing: Floats
    """The probability of wrong voicing."""
    pitch: Floats
    """The probability of a gross error."""
    in_fault: Floats
    """The probability of an error that is part of a fault."""
    faults: Floats
    """Added up over a stretch, the number of faults expected in it."""


def frame_errors(track: Track) -> FrameErrors:
    """For the frames of any track."""
    even = on_even_frames(track)
    errors, frames = even_frame_errors(even), nearest_frames(even.axis, track.axis.times)
    faults = errors.faults[frames] * track.axis.time_step / FRAME
    return FrameErrors(
        errors.voicing[frames], errors.pitch[frames], errors.in_fault[frames], faults
    )


def even_frame_errors(track: Track) -> FrameErrors:
    """For a track as `on_even_frames` gives it."""
    weights = shipped_weights("probabilities" if has_probabilities(track) else "strengths")
    count, parts = track.axis.frame_count, []
    for block in batches(count, _BLOCK):
        first = max(block.start - _MARGIN, 0)
        features = feature_rows(track_part(track, first, min(block.stop + _MARGIN, count)))
        parts.append(
            network_outputs(features, weights)[:, block.start - first : block.stop - first]
        )
    odds = np.exp(np.hstack(parts).clip(-30, 30), dtype=np.float64) * ~ruled_out(track)
    voicing, pitch, in_fault = odds[:3] / (1 + odds[:3])
    return FrameErrors(voicing, pitch * (track.f0 > 0), in_fault, np.minimum(odds[3], in_fault))


def feature_rows(track: Track) -> Floats:
    return np.array(list(error_features(track).values()), np.float32)


def network_outputs(features: Floats, weights: Mapping[str, Floats]) -> Floats:
    """From (feature, frame) to the logarithms of three odds and of a rate."""

    def linear(values: Floats, name: str) -> Floats:
        return weights[f"{name}.weight"] @ values + weights[f"{name}.bias"][:, None]

    state = linear(features, "enter")
    for index, reach in enumerate(DILATIONS):
        taps = np.zeros((3, *state.shape), np.float32)
        np.maximum(state, 0, out=taps[1])
        taps[0, :, reach:], taps[2, :, :-reach] = taps[1, :, :-reach], taps[1, :, reach:]
        state += linear(taps.reshape(3 * len(state), -1), f"layers.{index}")
    return linear(np.vstack([np.maximum(state, 0), features]), "leave")


@cache
def shipped_weights(kind: str) -> Mapping[str, Floats]:
    with np.load(WEIGHTS_PATH, allow_pickle=False) as stored:
        assert stored["version"] == WEIGHTS_VERSION
        names = (name for name in stored.files if name.startswith(kind))
        return {name.removeprefix(f"{kind}."): stored[name].astype(np.float32) for name in names}


@cache
def faults_worth_a_look() -> float:
    """The expected faults of the slightest doubt that is shown."""
    return float(shipped_weights("shown")["faults"])


def on_even_frames(track: Track) -> Track:
    """The track with its frames 10 ms apart, as the network knows them."""
    old = track.axis
    if abs(old.time_step / FRAME - 1) < 0.01:
        return track
    count = int((old.frame_count - 1) * old.time_step / FRAME + 1e-6) + 1
    axis = replace(old, time_step=FRAME, frame_count=count)
    even = replace(track_rows(track, nearest_frames(old, axis.times)), axis=axis)
    glide = read_at(old.times, track.f0, axis.times)
    even.frequencies[:, 0] = np.where((even.f0 > 0) & (glide > 0), glide, even.f0)
    return even


def nearest_frames(axis: TimeAxis, times: Floats) -> Integers:
    places = np.rint((times - axis.first_time) / axis.time_step)
    return places.clip(0, axis.frame_count - 1).astype(np.int64)
