"""`find_creak`: from a sound to its stretches of creak."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from praatpitch import options
from praatpitch.audio.recording import Recording
from praatpitch.creak.features import (
    HOP,
    RATE,
    REACH,
    TIME_STEP,
    Contour,
    Features,
    creak_features,
    track_features,
)
from praatpitch.creak.stretches import DOUBLED, KINDS, SLOW, Creak, modal_voice, pitch_around
from praatpitch.dsp.arrays import (
    Booleans,
    Floats,
    Integers,
    logistic,
    runs,
    sliding_maximum,
    sliding_mean,
    sliding_minimum,
)
from praatpitch.dsp.frames import batches
from praatpitch.dsp.spectra import cosine_window
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.methods import DEFAULT_METHOD, resolve_method
from praatpitch.praat.sound import SoundLike
from praatpitch.tracking.options import TrackOptions
from praatpitch.tracking.pipeline import track_recording
from praatpitch.tracking.signal import Progress, Signal, open_signal, part_of, resampled_once, scan

# A small convolutional network over time. `scripts/train/creak` makes its weights.

WEIGHTS_PATH = Path(__file__).with_name("weights.npz")
WEIGHTS_VERSION = 1
Weights = Mapping[str, Floats]

DILATIONS = (1, 2, 4, 8, 1)
CREAK, KIND, CYCLES = 0, slice(1, 4), slice(4, 7)
"""The outputs: creak or not, its kind, and whether the best lag spans one, two or three cycles."""


@dataclass(frozen=True)
class CreakFrames:
    """The last axis is time."""

    creak: Floats
    """The probability of creak."""
    kinds: Floats
    """That of each of `KINDS`, given creak."""
    rates: Floats
    """Of the single cycles, in Hz."""


@cache
def shipped_weights() -> Weights:
    with np.load(WEIGHTS_PATH, allow_pickle=False) as stored:
        assert stored["version"] == WEIGHTS_VERSION
        return {name: stored[name].astype(np.float32) for name in stored.files}


def classify(features: Features, weights: Weights) -> CreakFrames:
    state = _linear(features.values, weights, "enter")
    taps = np.empty((3, *state.shape), np.float32)
    for index, dilation in enumerate(DILATIONS):
        taps[...] = 0
        np.maximum(state, taps[0], out=taps[1])
        taps[0, :, dilation:] = taps[1, :, :-dilation]
        taps[2, :, :-dilation] = taps[1, :, dilation:]
        state += _linear(taps.reshape(-1, state.shape[1]), weights, f"layers.{index}")
    outputs = _linear(np.maximum(state, 0), weights, "leave")
    odds = np.exp(outputs.clip(-30, 30))
    return CreakFrames(
        odds[CREAK] / (1 + odds[CREAK]),
        odds[KIND] / odds[KIND].sum(axis=0),
        (1 + outputs[CYCLES].argmax(axis=0)) / features.periods,
    )


def _linear(values: Floats, weights: Weights, name: str) -> Floats:
    result = weights[f"{name}.weight"] @ values
    result += weights[f"{name}.bias"][:, None]
    return result


# Creak or not: a logistic regression on the network's verdict and on `fusion`'s track.
# The network knows creaky pulses. The track holds up better in a room, and the regression has
# learned how far people extend their labels. `scripts/train/creak/fit.py` fits it.

REGRESSION_PATH = Path(__file__).with_name("regression.json")
REGRESSION_VERSION = 1

_REACH = 4
_SURE, _HOPELESS = 0.75, 0.1
"""Of the network's mean probability within the reach, in frames."""


@dataclass(frozen=True)
class Regression:
    weights: Floats
    bias: float

    def probabilities(self, inputs: Floats) -> Floats:
        return logistic(inputs @ self.weights + self.bias)


@cache
def shipped_regression() -> Regression:
    stored = json.loads(REGRESSION_PATH.read_text("utf-8"))
    assert stored["version"] == REGRESSION_VERSION
    return Regression(np.array(stored["weights"]), stored["bias"])


def regression_inputs(pulsed: Floats, contour: Contour) -> Floats:
    """As (frame, input). `pulsed` is the network's probability of creak."""
    just_before = np.pad(sliding_mean(pulsed, 1), (2, 0), "edge")[:-2]
    chances = np.column_stack(
        [pulsed, sliding_mean(pulsed, 2), sliding_mean(pulsed, 5), just_before]
    )
    return np.hstack([track_features(contour), np.log((chances + 1e-3) / (1.001 - chances))])


def creak_probabilities(pulsed: Floats, contour: Contour, regression: Regression) -> Floats:
    """The regression knows only running speech, so where the network is sure, that decides."""
    nearby = sliding_maximum(sliding_mean(pulsed, _REACH), _REACH)
    weighed = regression.probabilities(regression_inputs(pulsed, contour))
    return np.maximum(weighed * (nearby > _HOPELESS), pulsed * (nearby > _SURE))


# Faint period doubling in held vowels, which the network does not always hear.
# Cycles alternate where the sound is more like itself two periods later than one period later.

_WINDOW, _TRANSFORM, _OVERSAMPLING = 512, 768, 4
_LOWEST = 80.0
"""In Hz. The window holds too few pairs of slower cycles."""
_HELD_REACH, _HELD_GLIDE = 10, 1.15
"""A frame is held if the pitch stays within this ratio for so many frames on either side."""
_LAG_RATIOS = np.linspace(0.98, 1.02, 17)
_LEAST_GAIN = 0.01
"""In correlation. From here on Praat's autocorrelation prefers the pairs."""
_MOST_LEFT, _LEAST_LIKENESS = 0.75, 0.75
"""The pairs differ at most by this share of what single cycles do, and are at least so alike."""


def alternating_frames(samples: Floats, first: int, f0: Floats) -> Booleans:
    """For the network's frames, the first centred on sample `first`, with the track's `f0`."""
    lowest = sliding_minimum(f0, _HELD_REACH)
    held = (lowest >= _LOWEST) & (sliding_maximum(f0, _HELD_REACH) < _HELD_GLIDE * lowest)
    # The windows overlap so much that every third one will do.
    frames = np.flatnonzero(sliding_maximum(1.0 * held, _HELD_REACH // 2)[::3]) * 3
    if len(frames) == 0:
        return np.zeros(len(f0), bool)
    differences = np.zeros((len(f0), 3))
    for rows in batches(len(frames), 256):
        own = frames[rows]
        differences[own, :2] = 1 - _correlations(samples, first + own * HOP, RATE / f0[own])
    differences[frames, 2] = 1
    one, two, share = sliding_mean(differences, _HELD_REACH).T
    alternating = held & (one - two > _LEAST_GAIN * share) & (two < _MOST_LEFT * one)
    alternating &= two < (1 - _LEAST_LIKENESS) * share
    return sliding_maximum(1.0 * alternating, _HELD_REACH) > 0


def _correlations(samples: Floats, centres: Integers, periods: Floats) -> Floats:
    """As (frame, 2): the best near one period, and near two."""
    places = centres[:, None] + np.arange(-_WINDOW // 2, _WINDOW // 2)
    frames = samples.take(places, mode="clip")
    frames -= frames.mean(axis=1, keepdims=True)
    likeness = _autocorrelation(frames * cosine_window(_WINDOW))
    lags = np.rint(_OVERSAMPLING * periods[:, None, None] * np.outer([1, 2], _LAG_RATIOS))
    lags = lags.astype(np.intp)
    found = likeness[np.arange(len(lags))[:, None, None], lags] / _window_likeness()[lags]
    return found.max(axis=2)


def _autocorrelation(frames: Floats) -> Floats:
    powers = np.square(np.abs(np.fft.rfft(frames, _TRANSFORM)))
    likeness = np.fft.irfft(powers, _OVERSAMPLING * _TRANSFORM)
    return likeness / (likeness[..., :1] + 1e-30)


@cache
def _window_likeness() -> Floats:
    return _autocorrelation(cosine_window(_WINDOW))


# `find_creak`: from a sound to its stretches of creak.

THRESHOLD = 0.5
"""A frame with a higher probability is creaky. The regression is fitted to this value."""
LIKELY = 0.3
"""From this probability on, a frame that is not marked may well be creaky."""
_CONTEXT = (REACH + sum(DILATIONS) + 8) * TIME_STEP
_HIGHEST_FLOOR, _LOWEST_CEILING = 75, 300
_TRACKED_SHARE = 0.8
_SHORTEST_CREAK, _LONGEST_GAP, _SHORTEST_KIND = 2, 1, 5
"""In frames."""
_STEEPEST_RISE = 1.35
_HELD = 0.5
"""In seconds. Beside so long a doubled stretch, the track may be following the pairs too."""
_WIDEST_GLIDE = 1.3
"""A doubled stretch is cut where its rate moves further, so that one rate holds for all of it."""


def find_creak(
    sound: SoundLike, *, channel: options.Channel = None, progress: Progress | None = None
) -> list[Creak]:
    """Find the creaky voice in a sound.

    Parameters
    ----------
    sound
        A `parselmouth.Sound`, or the path of a sound file, which is then read in blocks.
    channel, progress
        As for `to_pitch`.

    Returns
    -------
    The stretches in order of time, each with its `start` and `end` in seconds and its `kind`:
    `slow`, `irregular` or `doubled`. Where the kind changes, one stretch ends and the next starts.

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> sawtooth = (np.arange(16000) * 125 / 16000) % 1 - 0.5
    >>> praatpitch.find_creak(parselmouth.Sound(sawtooth, 16000))
    []
    """
    return recording_creak(*scan(sound, channel, progress))


def recording_creak(
    recording: Recording, progress: Progress | None = None, track: Track | None = None
) -> list[Creak]:
    """The creak of a whole recording, on its own time axis. See `find_creak`.

    A `track` saves most of the work. It must be unedited, and made with options that `shows_creak`.
    """
    frames, axis, track = _analysed(recording, progress, track)
    return without_false_doubling(list(stretches_of(frames, axis)), track)


def creak_probability(recording: Recording, times: Floats, track: Track | None = None) -> Floats:
    """The probability behind the marks, at some times. For `track`, see `recording_creak`."""
    frames, axis, _ = _analysed(recording, None, track)
    return np.interp(times, axis.times, frames.creak)


def _analysed(
    recording: Recording, progress: Progress | None, track: Track | None
) -> tuple[CreakFrames, TimeAxis, Track]:
    start, end = recording.start_time, recording.end_time
    count = max(math.ceil(recording.duration / TIME_STEP - 0.5), 1)
    axis = TimeAxis(start, end, start + TIME_STEP / 2, TIME_STEP, count)
    with resampled_once(recording, RATE) as shared:
        if track is None:
            track = track_recording(shared, TrackOptions(), part_of(progress, 0, _TRACKED_SHARE))
            progress = part_of(progress, _TRACKED_SHARE, 1)
        with open_signal(shared, RATE) as signal:
            frames = _classified(signal, axis, track, progress)
    return frames, axis, track


def shows_creak(settings: TrackOptions) -> bool:
    """Whether a track with these options is like those that the regression was fitted on."""
    floor, ceiling = settings.pitch_floor or 0, settings.pitch_ceiling or math.inf
    return (
        resolve_method(settings.method) == resolve_method(DEFAULT_METHOD)
        and settings.voicing_threshold is None
        and settings.time_step <= TIME_STEP
        and floor <= _HIGHEST_FLOOR
        and ceiling >= _LOWEST_CEILING
    )


def _classified(
    signal: Signal, axis: TimeAxis, track: Track, progress: Progress | None
) -> CreakFrames:
    creak, rates = np.empty((2, axis.frame_count), np.float32)
    kinds = np.empty((len(KINDS), axis.frame_count), np.float32)
    for block in signal.blocks(axis, _CONTEXT, progress=progress):
        excerpt, keep = block.excerpt, block.keep
        first = round(excerpt.times[0] * RATE)
        features = creak_features(excerpt.samples, first, excerpt.loud_level)
        found = classify(features, shipped_weights())
        times = excerpt.times + excerpt.offset + signal.recording.first_sample_time
        contour = Contour.of(track, times)
        decided = creak_probabilities(found.creak, contour, shipped_regression())
        doubled = alternating_frames(excerpt.samples, first, contour.f0)
        decided[doubled], found.rates[doubled] = 1, contour.f0[doubled]
        found.kinds[:, doubled] = [[kind == DOUBLED] for kind in KINDS]
        creak[block.frames] = decided[keep] * (excerpt.peaks[keep] > 0)
        kinds[:, block.frames], rates[block.frames] = found.kinds[:, keep], found.rates[keep]
    return CreakFrames(creak, kinds, rates)


def stretches_of(frames: CreakFrames, axis: TimeAxis) -> Iterator[Creak]:
    def time_of(edge: int) -> float:
        time = round(axis.start_time + edge * axis.time_step, 9)
        return axis.end_time if edge == axis.frame_count else max(time, axis.start_time)

    for first, last in _creaky_runs(frames.creak).tolist():
        for start, stop, kind in _by_kind(frames.kinds[:, first:last] * frames.creak[first:last]):
            start, stop = first + start, first + stop
            if kind != DOUBLED:
                yield Creak(time_of(start), time_of(stop), kind)
                continue
            for begin, end, rate in _by_rate(frames.rates[start:stop]):
                yield Creak(time_of(start + begin), time_of(start + end), kind, rate)


def without_false_doubling(creak: list[Creak], track: Track) -> list[Creak]:
    """A slow cycle with a strong second harmonic looks like two.

    But a voice does not leap up into creak, so cycles much faster than those around are no cycles.
    """
    modal, checked = modal_voice(track, creak), list[Creak]()
    for stretch in creak:
        is_brief = stretch.end - stretch.start < _HELD
        around = pitch_around(stretch, *modal) if stretch.rate and is_brief else None
        if around and stretch.rate and stretch.rate > _STEEPEST_RISE * around:
            stretch = Creak(stretch.start, stretch.end, SLOW)
        if checked and (checked[-1].end, checked[-1].label) == (stretch.start, stretch.label):
            stretch = replace(stretch, start=checked.pop().start)
        checked.append(stretch)
    return checked


def _creaky_runs(probabilities: Floats) -> Integers:
    creaky = probabilities > THRESHOLD
    for first, last in runs(~creaky).tolist():
        if last - first <= _LONGEST_GAP and first > 0 and last < len(creaky):
            creaky[first:last] = True
    found = runs(creaky)
    return found[found[:, 1] - found[:, 0] >= _SHORTEST_CREAK]


def _by_kind(chances: Floats) -> Iterator[tuple[int, int, str]]:
    """Pieces of a run, as (first, past the last, kind). A brief change of kind is none."""
    likeliest = sliding_mean(chances.T, _SHORTEST_KIND // 2).argmax(axis=1)
    edges = [0]
    for change in (np.flatnonzero(np.diff(likeliest)) + 1).tolist():
        if min(change - edges[-1], len(likeliest) - change) >= _SHORTEST_KIND:
            edges.append(change)
    pieces = itertools.pairwise([*edges, len(likeliest)])
    named = [(*piece, KINDS[chances[:, slice(*piece)].sum(axis=1).argmax()]) for piece in pieces]
    for kind, group in itertools.groupby(named, key=lambda piece: piece[2]):
        same = list(group)
        yield same[0][0], same[-1][1], kind


def _by_rate(rates: Floats) -> Iterator[tuple[int, int, float]]:
    """Pieces of a doubled stretch, as (first, past the last, the rate in whole hertz)."""
    edges = [0]
    starts = range(0, len(rates) - _SHORTEST_KIND + 1, _SHORTEST_KIND)
    lowest, highest = math.inf, 0.0
    for start in starts:
        rate = _middle(rates[start : start + 2 * _SHORTEST_KIND])
        lowest, highest = min(lowest, rate), max(highest, rate)
        if highest > _WIDEST_GLIDE * lowest:
            edges.append(start)
            lowest = highest = rate
    for first, last in itertools.pairwise([*edges, len(rates)]):
        yield first, last, float(round(_middle(rates[first:last])))


def _middle(rates: Floats) -> float:
    """A median that is one of the rates: midway between two octaves there is no pitch."""
    return sorted(rates.tolist())[(len(rates) - 1) // 2]
