"""The melody of a whole track. It needs no sound: a track holds the level of each frame."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from praatpitch.creak.stretches import Creak, creaky_frames
from praatpitch.dsp.arrays import Booleans, Floats, Integers
from praatpitch.dsp.track import TimeAxis, Track, correctable_track
from praatpitch.melody.phrases import (
    find_phrases,
    frame_labels,
    trimmed,
    voice_changes,
    with_smooth_creak,
    without_strays,
)
from praatpitch.melody.smoothing import (
    USUAL_STEP,
    Smoothing,
    consonant_spread,
    edge_spread,
    smoothed,
)
from praatpitch.praat.grid import Grid

_SMOOTHING = Smoothing()
_SHORTEST_PHRASE = 0.035
"""In seconds of usable voice."""
_LEAST_RISE = 0.2
_SILENCE, _FAINT = 1e-4, 0.05
_STRENGTH, _BRIDGED_STRENGTH = 0.9, 0.5


@dataclass(frozen=True)
class Melody:
    axis: TimeAxis
    f0: Floats
    """In Hz; 0 in pauses."""
    bridged: Booleans
    """The frames whose value comes from their neighbours: consonants, creak and stray pitches."""
    spread: Floats
    """As in `Smoothing`: small inside vowels, large at their edges, and infinite where bridged."""
    phrases: Integers
    """A row for each: its first frame, and the one past its last."""

    def hertz_at(self, times: Floats) -> Floats:
        """Linear between the frames of a phrase, and NaN where the nearest frame is in a pause."""
        places = (times - self.axis.first_time) / self.axis.time_step
        nearest, hertz = np.floor(places + 0.5), np.full(len(times), np.nan)
        rows = np.searchsorted(self.phrases[:, 1], nearest, side="right")
        for index in np.flatnonzero(rows < len(self.phrases)):
            first, last = self.phrases[rows[index]]
            if nearest[index] >= first:
                before, share = divmod(min(max(places[index], first), last - 1), 1)
                low, high = self.f0[[int(before), min(int(before) + 1, last - 1)]]
                hertz[index] = low + share * (high - low)
        return hertz

    def to_track(self, track: Track) -> Track:
        """In the place of the `track` that it was made of. Bridged frames are the weaker ones."""
        strengths = np.where(self.bridged, _BRIDGED_STRENGTH, _STRENGTH) * (self.f0 > 0)
        path = np.zeros(len(self.f0), np.int64)
        return correctable_track(
            self.axis, self.f0[:, None], strengths[:, None], path, track.intensities
        )


def melody_of(
    track: Track,
    *,
    creak: Iterable[Creak] = (),
    edited: Booleans | None = None,
    grid: Grid | None = None,
    settings: Smoothing = _SMOOTHING,
) -> Melody:
    """`edited` frames count even in creak or a consonant. The `grid` is the user's annotation."""
    axis, pitches, labels = track.axis, track.f0, frame_labels(grid, track.axis)
    if edited is None:
        edited = np.zeros(axis.frame_count, bool)
    creaky = creaky_frames(axis.times, creak)
    # A voicing threshold of 0 gives a pitch even to the pauses.
    is_forced = (track.strengths[:, 0] < _FAINT) & (track.intensities < _FAINT) & ~edited
    pitches[is_forced] = 0
    voice, usable = (pitches > 0) | creaky, (pitches > 0) & (~creaky | edited)
    f0, spread = np.zeros(axis.frame_count), np.full(axis.frame_count, np.inf, np.float32)
    phrases = []
    for rows in find_phrases(track, voice, labels):
        semitones = 12 * np.log2(np.maximum(pitches[rows], 1))
        kept = with_smooth_creak(semitones, usable[rows], creaky[rows], axis.time_step)
        frames = _Frames(
            semitones,
            20 * np.log10(np.maximum(track.intensities[rows], _SILENCE)),
            without_strays(semitones, kept, edited[rows], axis.time_step),
            edited[rows],
            labels.obstruent[rows],
        )
        edges = [0, *voice_changes(semitones, frames.usable, axis.time_step), len(semitones)]
        for first, last in itertools.pairwise(edges):
            own = trimmed(voice[rows], first, last)
            if found := _phrase_melody(frames.part(own), axis.time_step, settings):
                f0[rows][own], spread[rows][own] = found
                phrases.append((rows.start + own.start, rows.start + own.stop))
    bridged = (f0 > 0) & np.isinf(spread)
    return Melody(axis, f0, bridged, spread, np.array(phrases, np.int64).reshape(-1, 2))


def stride_for(time_step: float) -> int:
    """Of finer frames only one in so many is used, so that the result is the same at any step."""
    return max(round(USUAL_STEP / time_step), 1)


class _Frames(NamedTuple):
    semitones: Floats
    levels: Floats
    usable: Booleans
    edited: Booleans
    obstruent: Booleans

    def part(self, rows: slice) -> "_Frames":
        return _Frames._make(values[rows] for values in self)


def _phrase_melody(
    frames: _Frames, time_step: float, settings: Smoothing
) -> tuple[Floats, Floats] | None:
    """In Hz, with each frame's spread, which is infinite where it is bridged."""
    stride = stride_for(time_step)
    used, step = frames.part(slice(stride // 2, None, stride)), stride * time_step
    if used.usable.sum() * step < _SHORTEST_PHRASE:
        return None
    melody, spread, own = used.semitones, np.ones(len(used.usable)), used.usable
    if len(melody) >= 3:
        in_consonant = consonant_spread(used.levels, used.obstruent, step, settings) * ~used.edited
        at_edges = edge_spread(used.levels, used.usable, step, settings)
        melody = smoothed(used.semitones, used.usable, at_edges, in_consonant, step, settings)
        spread = at_edges + in_consonant
        own = used.usable & (in_consonant <= settings.weakest)
    if not own.any():
        return None
    # Consonants lower the pitch. A weak frame that rises above its bridge is a peak, in a nasal.
    bridge = np.interp(np.arange(len(own)), np.flatnonzero(own), melody[own])
    own = own | used.usable & (np.minimum(melody, used.semitones) > bridge + _LEAST_RISE)
    every = np.arange(len(frames.usable))
    nearest = np.minimum(every // stride, len(own) - 1)
    semitones = np.interp(every, every[stride // 2 :: stride][own], melody[own])
    return 2 ** (semitones / 12), np.where(own[nearest] & frames.usable, spread[nearest], np.inf)
