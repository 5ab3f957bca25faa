"""`find_doubts`: the stretches of a track in which the contour is most likely to be wrong."""

from bisect import bisect
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from praatpitch.correction.edits import SpanLike, covered_frames, edited_frames
from praatpitch.correction.error_features import FRAME, run_lengths
from praatpitch.correction.error_model import (
    FrameErrors,
    even_frame_errors,
    frame_errors,
    on_even_frames,
    shipped_weights,
)
from praatpitch.correction.reasons import (
    CREAK,
    OVERLAP,
    KnownFault,
    known_faults,
    reason_for,
    voicing_reason,
    vowel_frames,
)
from praatpitch.dsp.arrays import Booleans, Floats, Integers, sliding_maximum, sliding_mean
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.praat.annotation import TextGridLike, read_grid
from praatpitch.praat.grid import Grid
from praatpitch.praat.objects import PitchLike
from praatpitch.praat.pitch import read_track
from praatpitch.praat.sound import SoundLike, open_recording

WORTH_A_LOOK = 1.0
"""Menus, tiers and pictures show the doubts with at least this score."""
MORE, FEWER = 0.4, 2.5
"""The least scores for a person who asks for more doubts, or for fewer."""
_LEAST_FAULTS = 0.002
_VOICING_FAULTS = 0.035
"""The expected faults of the slightest doubt about voicing that is worth a look."""
_PITCH_ERROR_WEIGHT = 8.0
"""A wrong pitch distorts a measurement more than a frame more or less of voicing."""
_CREAK_WEIGHT = 0.4
"""The gap of a glottal stop is mostly best left as it is, and so bridged."""
_SURROUNDING_FRAMES, _GRAVEST_SURROUNDING = 1500, 0.1


@dataclass(frozen=True)
class Doubt:
    """A stretch to look at.

    Attributes
    ----------
    start, end
        In seconds, on the Pitch's time axis.
    reason
        In plain words. It starts with `creak`, `overlap`, `octave`, `gap`, `jump`, `voicing` or
        `outside`.
    score
        The `expected_change`, over the least that is worth a look in such a recording. Menus,
        tiers and pictures show those that score 1 or more.
    expected_faults
        Added up over doubts, this is about how many faults they hold.
    expected_change
        How far mending it is expected to move the contour, in semitones times seconds.
    """

    start: float
    end: float
    reason: str
    score: float
    expected_faults: float = 0.0
    expected_change: float = 0.0

    @property
    def label(self) -> str:
        """The reason in a word, for a narrow interval."""
        return self.reason.replace(":", " ").split()[0] + "?"


def find_doubts(
    pitch: PitchLike,
    *,
    least_score: float = 0.0,
    creak: Iterable[SpanLike] = (),
    checked: Iterable[SpanLike] = (),
    within: Iterable[SpanLike] | None = None,
    automatic: PitchLike | None = None,
    sound: SoundLike | None = None,
    textgrid: TextGridLike | None = None,
    voicing: bool = False,
    channel: int | None = None,
) -> list[Doubt]:
    """Rank the stretches in which the contour of a Pitch is most likely to be wrong, worst first.

    Stretches are given as pairs of times in seconds, or as anything with a `start` and an `end`.

    Parameters
    ----------
    pitch
        Any `parselmouth.Pitch`, Praat's own too, or the path of a Pitch file.
    least_score
        0 gives all doubts, and 1 those that a review shows. 0.4 gives more, and 2.5 fewer.
    creak
        Stretches of creak, as `find_creak` gives them, which are no doubt.
    checked
        Stretches that a person has accepted or mended. Their doubts do not come back.
    within
        Only these stretches matter, such as the intervals that will be measured.
    automatic
        The same track before it was edited. A doubt with an edit in it counts as checked.
    sound, channel
        The sound that was tracked, as for `to_pitch`. Creak is then heard and named, and so
        is a second voice.
    textgrid
        Your annotation. A vowel on a tier of phones is voiced, and where two speakers have words
        at once, a step in the pitch is an `overlap`.
    voicing
        Whether to add the doubts about voicing that leaves the contour as it is.

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> sawtooth = (np.arange(16000) * 125 / 16000) % 1 - 0.5
    >>> pitch = praatpitch.to_pitch(parselmouth.Sound(sawtooth, 16000))
    >>> pitch.step(2, 0.1, 0.4, 0.5)
    >>> praatpitch.find_doubts(pitch)[0].reason
    'octave: may be too high'
    """
    track, grid = read_track(pitch), None if textgrid is None else read_grid(textgrid)
    if automatic is not None:
        checked = [*checked, *track.axis.spans_of(edited_frames(track, read_track(automatic)))]
    given = partial(track_doubts, creak=creak, checked=checked, within=within, voicing=voicing)
    if sound is None:
        return given(track, least_score, grid=grid)
    from praatpitch.correction.second_opinion import second_opinion

    heard = second_opinion(open_recording(sound, channel), track.axis)
    doubts = given(track, least_score, grid=grid, overlaps=track.axis.spans_of(heard.overlapping))
    in_fault = frame_errors(track, of_contour=True).in_fault
    frames = (track.axis.frames_near(doubt.start, doubt.end) for doubt in doubts)
    return [
        replace(doubt, reason=heard.reason(own, in_fault, doubt.reason))
        for doubt, own in zip(doubts, frames, strict=True)
    ]


def frame_doubts(track: Track) -> Floats:
    """From 0 (surely right) to 1, for each frame."""
    errors = frame_errors(track)
    pitch = _PITCH_ERROR_WEIGHT * errors.pitch / (1 + (_PITCH_ERROR_WEIGHT - 1) * errors.pitch)
    return 1 - (1 - errors.voicing) * (1 - pitch)


def track_doubts(
    track: Track,
    least_score: float = WORTH_A_LOOK,
    *,
    creak: Iterable[SpanLike] = (),
    checked: Iterable[SpanLike] = (),
    within: Iterable[SpanLike] | None = None,
    grid: Grid | None = None,
    overlaps: Iterable[SpanLike] = (),
    voicing: bool = False,
) -> list[Doubt]:
    """See `find_doubts`. Checking one doubt, or asking for more, changes none of the others."""
    even = on_even_frames(track)
    creaky, seen = covered_frames(even.axis, creak), covered_frames(even.axis, checked)
    chosen = np.ones(len(seen), bool) if within is None else covered_frames(even.axis, within)
    known = known_faults(even, grid, covered_frames(even.axis, overlaps))
    found = list(_contour_doubts(even, grid, known, creaky, chosen, seen))
    if voicing:
        doubted = covered_frames(even.axis, (d for d in found if d.score >= WORTH_A_LOOK))
        added = list(_voicing_doubts(even, chosen & ~creaky & ~doubted, seen))
        replaced = covered_frames(even.axis, added)
        kept = (d for d in found if not replaced[even.axis.frames_near(d.start, d.end)].any())
        found = [*kept, *added]
    doubts = (_on_frames(track.axis, doubt) for doubt in found if doubt.score >= least_score)
    return sorted(doubts, key=lambda doubt: -doubt.score)


def _contour_doubts(
    track: Track,
    grid: Grid | None,
    faults_known: Iterable[KnownFault],
    creaky: Booleans,
    chosen: Booleans,
    seen: Booleans,
) -> Iterator[Doubt]:
    errors = even_frame_errors(track, of_contour=True)
    least_change, matters = change_worth_a_look(errors), chosen & ~creaky
    seen_lengths, taken = seen * run_lengths(seen), np.zeros(len(seen), bool)
    for known in faults_known:
        # Two voices at once can sound like creak.
        counted = chosen if known.reason == OVERLAP else matters
        frames = _open_frames(known.frames, counted, seen_lengths)
        if frames and not taken[frames].any():
            taken[frames] = True
            change = known.probability * known.semitones * (frames.stop - frames.start) * FRAME
            score = max(change / float(least_change[frames.start]), WORTH_A_LOOK)
            yield Doubt(*_span(track, frames), known.reason, score, known.probability, change)

    errors = _with_voiced_vowels(errors, (track.f0 > 0) & vowel_frames(track.axis, grid))
    matters &= sliding_maximum(1.0 * taken, _BRIDGED_GAP // 2) == 0
    # Where nothing speaks for a voice, as in the gaps of a smoothed Pitch, a doubt is a guess.
    matters &= (track.f0 > 0) | ((track.frequencies > 0) & (track.strengths > 0)).any(axis=1)
    faults = errors.faults * (matters & ~seen)
    changes = errors.in_fault * errors.semitones * FRAME * (matters & ~seen)
    for first, peak, last in doubtful_stretches(errors.in_fault * matters):
        frames = _open_frames(slice(first, last), matters, seen_lengths)
        if frames and not seen[peak] and faults[frames].sum() >= _LEAST_FAULTS:
            reason, change = reason_for(track, errors, frames), float(changes[frames].sum())
            if reason == CREAK:
                change *= _CREAK_WEIGHT
            score = change / float(least_change[peak])
            yield Doubt(*_span(track, frames), reason, score, float(faults[frames].sum()), change)


def _voicing_doubts(track: Track, matters: Booleans, seen: Booleans) -> Iterator[Doubt]:
    errors, seen_lengths = even_frame_errors(track), seen * run_lengths(seen)
    for first, peak, last in doubtful_stretches(errors.in_fault * matters):
        frames = _open_frames(slice(first, last), matters, seen_lengths)
        if frames and not seen[peak]:
            faults = float((errors.faults[frames] * matters[frames]).sum())
            reason = voicing_reason(track, errors, frames)
            yield Doubt(*_span(track, frames), reason, faults / _VOICING_FAULTS, faults)


def change_worth_a_look(errors: FrameErrors) -> Floats:
    """For each frame, the expected change of the slightest doubt that is shown there.

    Where everything is doubtful, more is asked, or the review of a noisy hour would never end.
    """
    shown = shipped_weights("shown")
    return np.maximum(shown["change"], shown["factor"] * doubt_around(errors))


def doubt_around(errors: FrameErrors) -> Floats:
    """How doubtful the half minute around each frame is. A few sure faults hardly count."""
    return sliding_mean(errors.in_fault.clip(max=_GRAVEST_SURROUNDING), _SURROUNDING_FRAMES)


def _with_voiced_vowels(errors: FrameErrors, in_vowel: Booleans) -> FrameErrors:
    """In a labelled vowel, the pitch may be wrong, but there is a voice."""
    left = np.where(in_vowel, errors.pitch / (errors.pitch + errors.voicing + 1e-12), 1)
    in_fault, faults = errors.in_fault * left, errors.faults * left
    return replace(errors, voicing=errors.voicing * ~in_vowel, in_fault=in_fault, faults=faults)


def _open_frames(frames: slice, matters: Booleans, seen_lengths: Integers) -> slice | None:
    """What is left of a doubt: nothing once it shares half of itself or of a checked stretch."""
    lengths = seen_lengths[frames]
    left, seen = np.flatnonzero(matters[frames] & (lengths == 0)), lengths[lengths > 0]
    if len(left) == 0 or 2 * len(seen) >= len(lengths) or (1 / seen).sum() >= 0.5:
        return None
    return slice(frames.start + int(left[0]), frames.start + int(left[-1]) + 1)


def _span(track: Track, frames: slice) -> tuple[float, float]:
    return track.axis.span_of(frames.start, frames.stop)


def _on_frames(axis: TimeAxis, doubt: Doubt) -> Doubt:
    """From the edges of frames 10 ms apart to those of the track's own."""
    first, last = (axis.nearest_frame(t) for t in (doubt.start + FRAME / 2, doubt.end - FRAME / 2))
    start, end = axis.span_of(first, last + 1)
    return replace(doubt, start=start, end=end)


# From each frame's probability of a fault to stretches that are worth one look each.
# Lengths are in frames of 10 ms. All was chosen on the validation scenes of scripts/train/doubts.
_LOWEST_PEAK = 0.02
_SKIRT = 0.15
"""A stretch goes on while the probability is this share of its peak's."""
_BRIDGED_GAP = 10
_REACH = 20
"""From the peak, unless the frames beyond are probably wrong too."""
_PROBABLE = 0.4
_LONGEST = 100
_PADDING = 3
_NEIGHBOURING, _LONGEST_JOINED = 20, 60
"""Doubts so near each other are one stop, up to this length."""

Stretch = tuple[int, int, int]
"""The first frame, the peak, and past the last frame."""


def doubtful_stretches(in_fault: Floats) -> list[Stretch]:
    """In the order of time.

    The highest peak takes in its neighbours first, so slight doubts never join two grave ones.
    """
    smooth = sliding_mean(in_fault, 1)
    peaks = np.flatnonzero((smooth >= sliding_maximum(smooth, 4)) & (smooth > _LOWEST_PEAK))
    # On a plateau every frame may be needed as a peak, once the stretch before has grown too long.
    peaks = np.union1d(peaks, np.flatnonzero(smooth > _PROBABLE))
    stretches: list[Stretch] = []
    for peak in peaks[np.argsort(-smooth[peaks], kind="stable")].tolist():
        place = bisect(stretches, (peak + 1,))
        low = stretches[place - 1][2] if place else 0
        high = stretches[place][0] if place < len(stretches) else len(smooth)
        if peak < low:
            continue
        before = _extent(smooth[max(low, peak - _LONGEST) : peak + 1][::-1])
        after = _extent(smooth[peak : min(high, peak + _LONGEST + 1)])
        first, last = max(peak + 1 - before - _PADDING, low), min(peak + after + _PADDING, high)
        _add(stretches, place, first, peak, last)
    return stretches


def _add(stretches: list[Stretch], place: int, first: int, peak: int, last: int) -> None:
    """It joins a graver stretch beside it, if both together are still one look."""
    for index in (place - 1, place):
        if 0 <= index < len(stretches):
            start, top, stop = stretches[index]
            is_near = max(first - stop, start - last) <= _NEIGHBOURING
            if is_near and max(last, stop) - min(first, start) <= _LONGEST_JOINED:
                stretches[index] = min(first, start), top, max(last, stop)
                return
    stretches.insert(place, (first, peak, last))


def _extent(outward: Floats) -> int:
    """How many of the frames from the peak outward belong to it."""
    frames = np.arange(len(outward))
    anchor = np.maximum.accumulate(np.where(outward > _PROBABLE, frames, 0))
    high = np.flatnonzero((outward >= _SKIRT * outward[0]) & (frames - anchor <= _REACH))
    gaps = np.flatnonzero(np.diff(high) > _BRIDGED_GAP + 1)
    return int(high[gaps[0] if len(gaps) else -1]) + 1
