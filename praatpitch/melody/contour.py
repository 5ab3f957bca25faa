"""The melody of a whole track. It needs no sound: a track holds the level of each frame."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from praatpitch.creak.stretches import Creak, creaky_frames
from praatpitch.dsp.arrays import Booleans, Floats, Integers
from praatpitch.dsp.track import TimeAxis, Track, correctable_track
from praatpitch.melody.phrases import find_phrases, voice_changes, without_strays
from praatpitch.melody.smoothing import USUAL_STEP, Smoothing, smoothed, spreads
from praatpitch.praat.grid import Grid

_SMOOTHING = Smoothing()
_SHORTEST_PHRASE = 0.035
"""In seconds of usable voice."""
_WEAKEST = 1.0
"""A frame whose low level alone gives it a larger spread lies in a consonant."""
_SILENCE = 1e-4
_STRENGTH, _BRIDGED_STRENGTH = 0.9, 0.5


@dataclass(frozen=True)
class Melody:
    axis: TimeAxis
    f0: Floats
    """In Hz; 0 in pauses."""
    bridged: Booleans
    """The frames whose value comes from their neighbours: consonants, creak and stray pitches."""
    spread: Floats
    """How far each frame of the track may lie from the melody, as a rank: small inside vowels."""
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
    """`edited` frames count even in creak or at a low level. The `grid` tells who speaks when."""
    axis, creak = track.axis, list(creak)
    if edited is None:
        edited = np.zeros(axis.frame_count, bool)
    creaky = creaky_frames(axis.times, creak)
    pitches = track.f0
    usable = (pitches > 0) & (~creaky | edited)
    f0, spread = np.zeros(axis.frame_count), np.full(axis.frame_count, np.inf, np.float32)
    phrases = []
    for frames in find_phrases(track, (pitches > 0) | creaky, grid):
        semitones = 12 * np.log2(np.maximum(pitches[frames], 1))
        levels = 20 * np.log10(np.maximum(track.intensities[frames], _SILENCE))
        kept = without_strays(semitones, usable[frames], edited[frames], axis.time_step)
        edges = [0, *voice_changes(semitones, kept, axis.time_step), len(kept)]
        for first, last in itertools.pairwise(edges):
            own = slice(first, last)
            found = _phrase_melody(
                semitones[own],
                levels[own],
                kept[own],
                edited[frames][own],
                axis.time_step,
                settings,
            )
            if found:
                f0[frames][own], spread[frames][own] = found
                phrases.append((frames.start + first, frames.start + last))
    bridged = (f0 > 0) & np.isinf(spread)
    return Melody(axis, f0, bridged, spread, np.array(phrases, np.int64).reshape(-1, 2))


def stride_for(time_step: float) -> int:
    """Of finer frames only one in so many is used, so that the result is the same at any step."""
    return max(round(USUAL_STEP / time_step), 1)


def _phrase_melody(
    semitones: Floats,
    levels: Floats,
    usable: Booleans,
    edited: Booleans,
    time_step: float,
    settings: Smoothing,
) -> tuple[Floats, Floats] | None:
    """In Hz, with each frame's spread, which is infinite where it is bridged."""
    stride, frames = stride_for(time_step), np.arange(len(usable))
    used, step = frames[stride // 2 :: stride], stride * time_step
    if usable[used].sum() * step < _SHORTEST_PHRASE:
        return None
    if len(used) < 3:
        melody, spread, weak = semitones[used], np.ones(len(used)), np.zeros(len(used))
    else:
        spread, weak = spreads(levels[used], usable[used], edited[used], step, settings)
        melody = smoothed(semitones[used], usable[used], spread, step, settings)
    own = usable[used] & (weak <= max(_WEAKEST, weak[usable[used]].min()))
    nearest = np.minimum(frames // stride, len(used) - 1)
    spread = np.where(own[nearest] & usable, spread[nearest], np.inf)
    return 2 ** (np.interp(frames, used[own], melody[own]) / 12), spread
