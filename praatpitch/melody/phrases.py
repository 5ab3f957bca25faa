"""Which frames of a track can carry the melody, and the phrases into which they fall."""

import itertools
from collections.abc import Iterator

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats, Integers, runs
from praatpitch.dsp.track import Track
from praatpitch.praat.grid import Grid
from praatpitch.praat.speaker_tiers import is_dialogue, turns

_LONGEST_CONSONANTS = 0.35
"""In seconds. A longer gap in the voice is a pause, whatever is heard in it."""
_SHORTEST_PAUSE, _LONGEST_CLOSURE = 0.2, 0.15
"""A shorter gap is a pause only from this length, and if it is silent for longer than a stop."""
_SILENT = 0.025
"""Of the largest amplitude within a second: 32 dB less."""
_SHORTEST_VOICING = 0.025
_LARGEST_STEP, _FASTEST_CHANGE = 3.4, 60.0
"""A voice moves no further than this many semitones, and that many more each second."""
_LONGEST_STRAY, _LONGEST_OCTAVE_ERROR = 0.12, 0.3
_OTHER_VOICE, _VOICE_SAMPLE = 9.0, 0.3
"""Two voices differ by so many semitones, over so many seconds of each."""


def find_phrases(track: Track, voice: Booleans, grid: Grid | None) -> Iterator[slice]:
    """Each starts and ends with `voice`, and holds no pause and no change of turn."""
    stretches = runs(voice)
    if not len(stretches):
        return
    gaps = zip(stretches[:-1, 1].tolist(), stretches[1:, 0].tolist(), strict=True)
    cuts = {last for first, last in gaps if _is_pause(track, first, last)}
    if grid and is_dialogue(grid):
        cuts.update(_turn_changes(track.axis.times, voice, grid))
    for first, last in itertools.pairwise([0, *sorted(cuts), len(voice)]):
        frames = np.flatnonzero(voice[first:last]).tolist()
        if frames:
            yield slice(first + frames[0], first + frames[-1] + 1)


def _is_pause(track: Track, first: int, last: int) -> bool:
    step = track.axis.time_step
    duration = round((last - first) * step, 6)
    if duration < _SHORTEST_PAUSE or duration > _LONGEST_CONSONANTS:
        return duration > _LONGEST_CONSONANTS
    second = round(1 / step)
    loudest = track.intensities[max(first - second, 0) : last + second].max()
    silent = np.count_nonzero(track.intensities[first:last] < _SILENT * loudest)
    return bool(round(silent * step, 6) >= _LONGEST_CLOSURE)


def _turn_changes(times: Floats, voice: Booleans, grid: Grid) -> Iterator[int]:
    """Where the voice passes from one speaker's labels to another's: in the widest gap there."""
    speakers, speaking = np.zeros((2, len(times)), np.int16)
    for number, intervals in enumerate(turns(grid).values()):
        for start, end, _ in intervals:
            frames = slice(*np.searchsorted(times, [start, end]))
            speakers[frames] = number
            speaking[frames] += 1
    alone = np.flatnonzero(voice & (speaking == 1))
    for change in np.flatnonzero(np.diff(speakers[alone])):
        between = alone[change] + np.flatnonzero(voice[alone[change] : alone[change + 1] + 1])
        yield int(between[np.diff(between).argmax() + 1])


def without_strays(semitones: Floats, usable: Booleans, edited: Booleans, step: float) -> Booleans:
    """`usable` without blips, and without brief stretches that no voice could leap to and from.

    Those are octave errors, noise that was taken for voice, and creak that nobody has marked.
    """
    usable = usable.copy()
    for first, last in runs(usable).tolist():
        if (last - first) * step < _SHORTEST_VOICING and not edited[first:last].any():
            usable[first:last] = False
    while strays := list(_strays(semitones, np.flatnonzero(usable), edited, step)):
        usual = np.median(semitones[usable])
        oddness = [abs(np.median(semitones[frames]) - usual) / len(frames) for frames in strays]
        usable[strays[np.argmax(oddness)]] = False
    return usable


def _strays(
    semitones: Floats, frames: Integers, edited: Booleans, step: float
) -> Iterator[Integers]:
    apart = np.diff(frames) * step
    leaps = np.abs(np.diff(semitones[frames])) > _LARGEST_STEP + _FASTEST_CHANGE * apart
    if not leaps.any():
        return
    # Across a consonant a voice may well leap, to a high tone or a question's last syllable.
    is_abrupt = np.r_[False, apart < _SHORTEST_VOICING, False]
    for first, last in itertools.pairwise([0, *(np.flatnonzero(leaps) + 1), len(frames)]):
        own = frames[first:last]
        longest = _LONGEST_OCTAVE_ERROR if is_abrupt[[first, last]].any() else _LONGEST_STRAY
        is_minority = 2 * len(own) < len(frames)
        if len(own) * step <= longest and is_minority and not edited[own].any():
            yield own


def voice_changes(semitones: Floats, usable: Booleans, step: float) -> list[int]:
    """The frames at which the pitch leaps to another register and stays, as with a new speaker."""
    frames, count = np.flatnonzero(usable), max(round(_VOICE_SAMPLE / step), 1)
    pitches, changes = semitones[frames], []
    for after in np.flatnonzero(np.abs(np.diff(pitches)) > _OTHER_VOICE - 2) + 1:
        if count <= after <= len(frames) - count:
            leap = np.median(pitches[after:][:count]) - np.median(pitches[:after][-count:])
            if abs(leap) > _OTHER_VOICE:
                changes.append(int(frames[after]))
    return changes
