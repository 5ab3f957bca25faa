"""`find_creak`: from a sound, through the probability of creak in each frame, to its stretches."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from praatpitch import options
from praatpitch.audio.recording import Recording
from praatpitch.creak.doubling import held_doubling, may_be_doubled, without_false_doubling
from praatpitch.creak.features import RATE, REACH, TIME_STEP, Contour, creak_features
from praatpitch.creak.probability import (
    DILATIONS,
    Outputs,
    classify,
    shipped_decision,
    shipped_weights,
)
from praatpitch.creak.stretches import DOUBLED, KINDS, Creak
from praatpitch.dsp.arrays import Floats, Integers, runs, sliding_mean
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.methods import DEFAULT_METHOD, resolve_method
from praatpitch.praat.sound import SoundLike
from praatpitch.tracking.options import TrackOptions
from praatpitch.tracking.pipeline import track_recording
from praatpitch.tracking.signal import Progress, Signal, open_signal, part_of, resampled_once, scan

THRESHOLD = 0.5
"""A frame with a higher probability is creaky. The regression is fitted to this value."""
LIKELY = 0.2
"""From this probability on, a frame that is not marked may well be creaky."""
_CONTEXT = (2 * REACH + sum(DILATIONS) + 8) * TIME_STEP
_HIGHEST_FLOOR, _LOWEST_CEILING = 75, 300
_TRACKED_SHARE = 0.8
_SHORTEST_CREAK, _LONGEST_GAP, _SHORTEST_KIND = 2, 1, 5
"""In frames."""
_WIDEST_GLIDE = 1.3
"""A doubled stretch is cut where its rate moves further, so that one rate holds for all of it."""


@dataclass(frozen=True)
class CreakFrames:
    """The last axis is time."""

    creak: Floats
    """The probability of creak."""
    kinds: Floats
    """That of each of `KINDS`, given creak."""
    rates: Floats
    """Of the single cycles, in Hz."""
    overlap: Floats
    """The probability that other voices are heard at the same time."""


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


def overlap_probability(recording: Recording, times: Floats, track: Track | None = None) -> Floats:
    """That a second talker or a crowd is heard at the same time as the voice, within 14 dB."""
    frames, axis, _ = _analysed(recording, None, track)
    return np.interp(times, axis.times, sliding_mean(frames.overlap, 2))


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
    creak, rates, overlap = np.empty((3, axis.frame_count), np.float32)
    kinds = np.empty((len(KINDS), axis.frame_count), np.float32)
    for block in signal.blocks(axis, _CONTEXT, progress=progress):
        excerpt, keep, frames = block.excerpt, block.keep, block.frames
        first = round(excerpt.times[0] * RATE)
        features = creak_features(excerpt.samples, first, excerpt.loud_level)
        times = excerpt.times + excerpt.offset + signal.recording.first_sample_time
        outputs, contour = classify(features, shipped_weights()), Contour.of(track, times)
        found = decided(excerpt.samples, first, outputs, contour)
        creak[frames] = found.creak[keep] * (excerpt.peaks[keep] > 0)
        kinds[:, frames], rates[frames] = found.kinds[:, keep], found.rates[keep]
        overlap[frames] = found.overlap[keep]
    return CreakFrames(creak, kinds, rates, overlap)


def decided(samples: Floats, first: int, outputs: Outputs, contour: Contour) -> CreakFrames:
    """For the network's frames, the first centred on sample `first`."""
    doubled = np.array([[kind == DOUBLED] for kind in KINDS])
    held = held_doubling(samples, first, contour.f0, outputs)
    kinds = np.where(doubled & ~may_be_doubled(outputs), 0, outputs.kinds)
    return CreakFrames(
        creak=np.where(held, 1, shipped_decision().probabilities(outputs, contour)),
        kinds=np.where(held, doubled, kinds / kinds.sum(axis=0)),
        rates=np.where(held, contour.f0, outputs.rates),
        overlap=outputs.overlap,
    )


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
