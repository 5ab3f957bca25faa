"""Which frames of a track can carry the melody, and the phrases into which they fall."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats, Integers, runs
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.praat.grid import Grid
from praatpitch.praat.phones import phone_tiers, voiced_obstruents
from praatpitch.praat.speaker_tiers import is_dialogue, speech_on, turns

_NOBODY = -1
_LONGEST_CONSONANTS = 0.35
"""In seconds. A longer gap in the voice is a pause, whatever is heard in it."""
_SHORTEST_PAUSE, _LONGEST_CLOSURE = 0.2, 0.16
"""A shorter gap is a pause only from this length, and if it is silent for longer than a stop."""
_SILENT, _NOISE_REACH = (0.03, 0.08), 1.5
"""Silence is twice the noise within so many seconds, but 30 to 22 dB under the loudest frame."""
_LONGEST_PHRASE = 60.0
_SHORTEST_VOICING = 0.025
_LARGEST_STEP, _FASTEST_CHANGE = 3.4, 60.0
"""A voice moves no further than this many semitones, and that many more each second."""
_LONGEST_STRAY, _LONGEST_OCTAVE_ERROR = 0.12, 0.3
_FASTEST_IN_CREAK, _FURTHEST_IN_CREAK, _CREAK_STEP = 80.0, 5.0, 0.01
"""In semitones a second, over `_CREAK_STEP` seconds; and in semitones from the last modal frame."""
_BREAK_IN_CREAK, _RAGGED, _SHORTEST_STEADY = 250.0, 70.0, 0.08
"""A step and a change of step, in semitones a second; and seconds."""
_OTHER_VOICE, _VOICE_SAMPLE = 9.0, 0.3
"""Two voices differ by so many semitones, over so many seconds of each."""


# What the user's TextGrid tells of each frame


@dataclass(frozen=True)
class FrameLabels:
    obstruent: Booleans
    """In a voiced one, such as b, z or ʒ."""
    pause: Booleans
    speaker: Integers
    """A number for each, and `_NOBODY` where that is not known or several speak."""


def frame_labels(grid: Grid | None, axis: TimeAxis) -> FrameLabels:
    obstruent, other = np.zeros((2, axis.frame_count), bool)
    tiers = phone_tiers(grid) if grid else []
    for tier in tiers:
        phones = speech_on(tier)
        voiced = voiced_obstruents({phone.label for phone in phones})
        obstruent |= axis.covered(phone[:2] for phone in phones if phone.label in voiced)
        other |= axis.covered(phone[:2] for phone in phones if phone.label not in voiced)
    pause = ~(obstruent | other) & bool(tiers)
    return FrameLabels(obstruent & ~other, pause, _speakers(grid, axis))


def _speakers(grid: Grid | None, axis: TimeAxis) -> Integers:
    speaker = np.full(axis.frame_count, _NOBODY, np.int16)
    if grid and is_dialogue(grid):
        taken = np.zeros(axis.frame_count, bool)
        for number, intervals in enumerate(turns(grid).values()):
            own = axis.covered(interval[:2] for interval in intervals)
            speaker[own] = np.where(taken[own], _NOBODY, number)
            taken |= own
    return speaker


# Pauses and turns


def find_phrases(track: Track, voice: Booleans, labels: FrameLabels) -> Iterator[slice]:
    """Each starts and ends with `voice`, and holds no pause and no change of turn."""
    gaps = runs(~voice).tolist()
    cuts = {last for first, last in gaps if _is_pause(track, labels, first, last)}
    cuts.update(_turn_changes(voice, labels.speaker))
    for first, last in itertools.pairwise([0, *sorted(cuts), len(voice)]):
        yield from _in_pieces(track, voice, first, last)


def _in_pieces(track: Track, voice: Booleans, first: int, last: int) -> Iterator[slice]:
    """A phrase without end is cut where it is softest, which bounds the time and memory."""
    if not voice[first:last].any():
        return
    rows = trimmed(voice, first, last)
    count = rows.stop - rows.start
    if count * track.axis.time_step <= _LONGEST_PHRASE:
        yield rows
        return
    margin = count // 4
    cut = rows.start + margin + int(track.intensities[rows][margin:-margin].argmin())
    yield from _in_pieces(track, voice, first, cut)
    yield from _in_pieces(track, voice, cut, last)


def trimmed(voice: Booleans, first: int, last: int) -> slice:
    """From the first of these frames that has voice to the last."""
    own = voice[first:last]
    return slice(first + int(own.argmax()), last - int(own[::-1].argmax()))


def _is_pause(track: Track, labels: FrameLabels, first: int, last: int) -> bool:
    step = track.axis.time_step
    duration = round((last - first) * step, 6)
    if duration < _SHORTEST_PAUSE or duration > _LONGEST_CONSONANTS:
        return duration > _LONGEST_CONSONANTS
    reach = round(_NOISE_REACH / step)
    around = track.intensities[max(first - reach, 0) : last + reach]
    noise = 2 * np.partition(around, len(around) // 20)[len(around) // 20]
    threshold = np.clip(noise, *(share * around.max() for share in _SILENT))
    silent = (track.intensities[first:last] < threshold) | labels.pause[first:last]
    return bool(round(silent.sum() * step, 6) >= _LONGEST_CLOSURE)


def _turn_changes(voice: Booleans, speaker: Integers) -> Iterator[int]:
    """Where the voice passes from one speaker's labels to another's: in the widest gap there."""
    known = np.flatnonzero(voice & (speaker != _NOBODY))
    for change in np.flatnonzero(np.diff(speaker[known])):
        between = known[change] + np.flatnonzero(voice[known[change] : known[change + 1] + 1])
        yield int(between[np.diff(between).argmax() + 1])


# Within a phrase


def with_smooth_creak(
    semitones: Floats, usable: Booleans, creaky: Booleans, step: float
) -> Booleans:
    """`usable` with the creaky frames into which the voice runs on, as in a low fall."""
    usable, stride = usable.copy(), max(round(_CREAK_STEP / step), 1)
    for direction in (1, -1):
        pitches, kept = semitones[::direction], usable[::direction]
        for first, last in runs((creaky & ~usable)[::direction]).tolist():
            if first and kept[first - 1]:
                count = _steps_followed(pitches[first - 1 : last : stride], stride * step)
                kept[first : first + count * stride] = True
    return usable


def _steps_followed(semitones: Floats, step: float) -> int:
    """From a modal frame into creak: while the track stays gentle, or to where it was last steady.

    A sudden drop has a break, or leaves the track ragged.
    """
    velocity = np.diff(semitones) / step
    unbroken = np.logical_and.accumulate(np.abs(velocity) < _BREAK_IN_CREAK)
    gentle = unbroken & (np.abs(velocity) < _FASTEST_IN_CREAK)
    near = np.abs(semitones[1:] - semitones[0]) < _FURTHEST_IN_CREAK
    count = int(np.logical_and.accumulate(gentle & near).sum())
    # A few frames are no evidence: every drop into creak starts gently.
    if count * step <= _SHORTEST_VOICING:
        count = 0
    even = np.abs(np.diff(velocity, prepend=velocity[:1])) < _RAGGED
    for first, last in runs(gentle & even).tolist():
        if round((last - first) * step, 6) >= _SHORTEST_STEADY:
            count = max(count, last)
    return count


def without_strays(semitones: Floats, usable: Booleans, edited: Booleans, step: float) -> Booleans:
    """`usable` without blips, and without brief stretches that no voice could leap to and from.

    Those are octave errors, noise that was taken for voice, and creak that nobody has marked.
    """
    usable = usable.copy()
    for first, last in runs(usable).tolist():
        if (last - first) * step < _SHORTEST_VOICING and not edited[first:last].any():
            usable[first:last] = False
    while len(strays := _strays(semitones, np.flatnonzero(usable), edited, step)):
        usable[strays] = False
    return usable


def _strays(semitones: Floats, frames: Integers, edited: Booleans, step: float) -> Integers:
    """Of two neighbours only the odder one: without it, the other may fit well."""
    pitches, apart = semitones[frames], np.diff(frames) * step
    leaps = np.flatnonzero(np.abs(np.diff(pitches)) > _LARGEST_STEP + _FASTEST_CHANGE * apart)
    if not len(leaps):
        return leaps
    firsts = np.r_[0, leaps + 1]
    counts = np.diff(firsts, append=len(frames))
    # Across a consonant a voice may well leap, to a high tone or a question's last syllable.
    is_abrupt = np.r_[False, apart[leaps] < _SHORTEST_VOICING, False]
    longest = np.where(is_abrupt[:-1] | is_abrupt[1:], _LONGEST_OCTAVE_ERROR, _LONGEST_STRAY)
    may_go = (counts * step <= longest) & (2 * counts < len(frames))
    may_go &= ~np.logical_or.reduceat(edited[frames], firsts)
    distances = np.abs(np.add.reduceat(pitches, firsts) / counts - np.median(pitches))
    oddness = np.r_[-1, np.where(may_go, distances / counts, -1), -1]
    goes = may_go & (oddness[1:-1] > oddness[:-2]) & (oddness[1:-1] >= oddness[2:])
    return frames[goes.repeat(counts)]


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
