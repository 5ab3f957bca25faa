"""`find_alternatives`: the few other tracks that a stretch most probably has."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import parselmouth

from praatpitch.audio.recording import Recording
from praatpitch.correction.edits import (
    CONTEXT,
    Alternative,
    edited_frames,
    picked_frames,
    recording_around,
    required_frames,
    track_part,
    widened,
)
from praatpitch.correction.error_model import frame_errors, shipped_weights
from praatpitch.correction.reasons import (
    CREAK,
    OVERLAP,
    creaky_gaps,
    labelled_overlap,
    reason_for,
    vowel_frames,
)
from praatpitch.correction.replacements import (
    Stretch,
    agree,
    mending_chances,
    replacements,
    stretch_of,
)
from praatpitch.correction.second_opinion import second_opinion
from praatpitch.dsp.arrays import Booleans, Floats
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.praat.annotation import TextGridLike, read_grid
from praatpitch.praat.grid import Grid
from praatpitch.praat.objects import PitchLike
from praatpitch.praat.pitch import build_pitch, read_track
from praatpitch.praat.sound import SoundLike, open_recording
from praatpitch.tracking.options import PITCH_LIMITS, TrackOptions
from praatpitch.tracking.pipeline import track_recording

MOST_ALTERNATIVES = 4
NO_VOICE, MARK_CREAK = "no voice", "mark creak"
_LEAST_CHANCE, _LEAST_BESIDE_BEST = 0.02, 0.06
"""Of mending the stretch: by itself, and as a share of the best alternative's."""
_NO_DOUBT = 0.02
_SHORTEST_CHANGE = 0.02
_DIFFERENT_SHARE = 0.5
"""Two alternatives differ in at least this share of the frames that either changes."""
_SURE_VOICE, _MOST_OF_A_VOWEL = 0.99, 0.02
"""An alternative unvoices only so many seconds of a voice that is so sure, or labelled a vowel."""
_OTHER_PITCH = 1.15
"""The pitches that two alternatives give to a gap differ by this factor."""


def find_alternatives(
    sound: SoundLike,
    pitch: PitchLike,
    *,
    start: float,
    end: float,
    automatic: PitchLike | None = None,
    channel: int | None = None,
    textgrid: TextGridLike | None = None,
) -> list[parselmouth.Pitch]:
    """Up to four copies of `pitch` that differ from it between two times, likeliest first.

    They offer another octave, no voice, voice through a gap, or the other voice where two people
    speak. No two do nearly the same. Your picks, and all frames outside the stretch, stay as they
    are.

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
    textgrid
        Your annotation, as for `find_doubts`. No alternative unvoices a labelled vowel.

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
    track, grid = read_track(pitch), None if textgrid is None else read_grid(textgrid)
    picked = None if automatic is None else edited_frames(track, read_track(automatic))
    recording = open_recording(sound, channel)
    found = examine_stretch(recording, track, start, end, picked=picked, grid=grid).alternatives
    return [build_pitch(each.applied_to(track)) for each in found if each.creak is None]


@dataclass(frozen=True)
class Examination:
    alternatives: list[Alternative]
    reason: str | None
    """Creak or overlap, if that is heard in the stretch."""


def examine_stretch(
    recording: Recording,
    track: Track,
    start: float,
    end: float,
    *,
    picked: Booleans | None = None,
    grid: Grid | None = None,
) -> Examination:
    """Only the few seconds around the stretch are read. The `picked` frames never change."""
    inside = required_frames(track.axis, start, end)
    seen = widened(inside, CONTEXT, track.axis)
    own = track_part(track, seen.start, seen.stop)
    frames = slice(inside.start - seen.start, inside.stop - seen.start)
    free = np.zeros(own.axis.frame_count, bool)
    free[frames] = ~(picked_frames(own) if picked is None else picked[seen])[frames]
    excerpt = recording_around(recording, track.axis.part(inside.start, inside.stop))
    if not free.any():
        return Examination([], None)
    fresh = track_recording(excerpt, TrackOptions(), axis=own.axis)
    heard = second_opinion(excerpt, own.axis, fresh)
    errors = frame_errors(own, of_contour=True)
    reason, stretch = heard.reason(frames, errors.in_fault), stretch_of(own, fresh, errors, free)
    offers = list(rated_replacements(stretch, vowel_frames(own.axis, grid)[stretch.frames]))
    if reason == OVERLAP or labelled_overlap(own, grid)[frames].any():
        voices = list(_other_voices(stretch, heard.voices[:, stretch.frames]))
        offers = [*voices, *offers[:1]] if voices else offers
    first = seen.start + stretch.frames.start
    found: list[Alternative | None] = [
        Alternative(label, first + np.flatnonzero(f0 != stretch.f0), f0[f0 != stretch.f0])
        for label, f0 in different_offers(stretch, offers)
    ]
    if reason == CREAK:
        found.insert(0, _marking(own.axis, heard.creaky & free))
    elif not reason and reason_for(own, errors, frames) == CREAK:
        found.insert(0, _marking(own.axis, creaky_gaps(own) & free))
    offered = [each for each in found if each is not None]
    return Examination(offered[:MOST_ALTERNATIVES], reason or None)


def _marking(axis: TimeAxis, creaky: Booleans) -> Alternative | None:
    frames = np.flatnonzero(creaky)
    if len(frames) == 0:
        return None
    return Alternative(MARK_CREAK, frames[:0], np.zeros(0), axis.span_of(frames[0], frames[-1] + 1))


Offer = tuple[str, Floats]
"""A label, and the pitch of each of a stretch's frames."""


def rated_replacements(stretch: Stretch, in_vowel: Booleans) -> Iterator[Offer]:
    """Those that may well mend the stretch, likeliest first."""
    f0, is_voice = stretch.f0, in_vowel | (stretch.voiced > _SURE_VOICE)
    tracks = _keeping_voice(stretch, replacements(stretch), is_voice)
    if len(tracks):
        chances = mending_chances(stretch, tracks, shipped_weights("replacements"))
        likely = chances >= max(_LEAST_CHANCE, _LEAST_BESIDE_BEST * chances.max())
        for index in np.argsort(-chances, kind="stable")[: likely.sum()]:
            yield _label(f0, tracks[index]), tracks[index]
    # Whoever asks about a stretch that raises no doubt has seen something that the evidence lacks.
    if stretch.errors.in_fault[stretch.free].max() < _NO_DOUBT:
        plain = np.where(stretch.free, [f0 / 2, f0 * 2, 0 * f0], f0)
        for track in _keeping_voice(stretch, plain[(plain != f0).any(axis=1)], in_vowel):
            if np.all((track == 0) | ((track >= PITCH_LIMITS[0]) & (track <= PITCH_LIMITS[1]))):
                yield _label(f0, track), track


def _keeping_voice(stretch: Stretch, tracks: Floats, is_voice: Booleans) -> Floats:
    lost = ((tracks == 0) & (stretch.f0 > 0) & is_voice).sum(axis=1) * stretch.time_step
    return tracks[lost <= _MOST_OF_A_VOWEL + 1e-9]


def _other_voices(stretch: Stretch, voices: Floats) -> Iterator[Offer]:
    """Each voice throughout, if the track follows another for a while."""
    f0 = stretch.f0
    tracks = np.where(stretch.free & ~agree(f0, voices), voices, f0)
    for name, track in zip(("lower", "higher"), tracks, strict=True):
        if np.sum((track != f0) & (track > 0) & (f0 > 0)) * stretch.time_step >= _SHORTEST_CHANGE:
            yield f"other voice, {name}", track


def different_offers(stretch: Stretch, offers: list[Offer]) -> list[Offer]:
    """The first few that have neither the name nor nearly the effect of an earlier one."""
    f0, chosen = stretch.f0, list[Offer]()
    fewest = min(max(round(_SHORTEST_CHANGE / stretch.time_step), 1), stretch.free.sum())

    def differ(one: Floats, other: Floats) -> bool:
        changed = np.sum((one != f0) | (other != f0))
        filled = [track[(track > 0) & (f0 == 0)] for track in (one, other)]
        if all(2 * len(own) > np.sum(t != f0) for own, t in zip(filled, (one, other), strict=True)):
            lower, higher = sorted(float(np.median(own)) for own in filled)
            if higher < _OTHER_PITCH * lower:
                return False
        return bool(np.sum(~agree(one, other)) >= max(fewest, _DIFFERENT_SHARE * changed))

    for label, track in offers:
        is_new = all(label != name and differ(track, earlier) for name, earlier in chosen)
        if is_new and differ(track, f0):
            chosen.append((label, track))
            if len(chosen) == MOST_ALTERNATIVES:
                break
    return chosen


def _label(old: Floats, new: Floats) -> str:
    """After what happens to most of the frames that change."""
    added, removed = (new > 0) & (old == 0), (new == 0) & (old > 0)
    shifted = (new != old) & ~added & ~removed
    if removed.sum() > max(2 * added.sum(), 2 * shifted.sum()):
        return NO_VOICE
    if added.sum() > shifted.sum():
        return f"voiced at {10 * round(np.median(new[added]) / 10)} Hz"
    octaves = float(np.median(np.log2(new[shifted] / old[shifted])))
    direction = "higher" if octaves > 0 else "lower"
    return f"octave {direction}" if abs(abs(octaves) - 1) < 0.15 else f"{direction} pitch"
