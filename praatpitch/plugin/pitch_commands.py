"""Commands on a Pitch: its TextGrid, its table and picture, mending it, and its doubts."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import parselmouth
from parselmouth.praat import call

import praatpitch
from praatpitch import Creak, Doubt
from praatpitch.correction.edits import before_edits, picked_frames
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require
from praatpitch.plugin.arguments import (
    SOUNDS,
    Progress,
    for_each,
    frequencies_in_place,
    give_object,
    give_table,
    give_track,
    keywords,
    made_correctable,
    one_input,
    optional_input,
    tracking_keywords,
)
from praatpitch.plugin.job import Input, Job
from praatpitch.plugin.selection import (
    best_match,
    channel_of,
    give_result_grid,
    give_result_track,
    lacks_corrections,
    require_own_sound,
    result_of_pitch,
    with_creak,
)
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.grid import (
    Grid,
    Interval,
    IntervalTier,
    Point,
    PointTier,
    gather,
    with_blanks,
)
from praatpitch.praat.objects import read_header, read_object
from praatpitch.praat.pitch import read_pitch, read_track
from praatpitch.praat.track_tiers import track_grid, user_tiers
from praatpitch.results.folders import require_free
from praatpitch.results.result import Result

_SAME_TIME = 1e-6

# Commands that turn a Pitch into a TextGrid, and back.


def make_textgrid(job: Job) -> None:
    def of_pitch(pitch: Input, progress: Progress) -> None:
        give_object(job, f"{pitch.name}_pitch", _textgrid(job, pitch, progress))

    def of_pulses(pulses: Input, _: Progress) -> None:
        grid = praatpitch.to_textgrid(_read(pulses.path), textgrid=optional_input(job, "TextGrid"))
        give_object(job, f"{pulses.name}_pitch", grid)

    if job.inputs("Pitch"):
        for_each(job, ("Pitch",), of_pitch)
    else:
        for_each(job, ("PointProcess",), of_pulses)


def save_textgrid(job: Job) -> None:
    output = job.path("output")
    require_free(output, bool(job.number("overwrite")))
    save_grid(read_grid(_textgrid(job, one_input(job, "Pitch"), job.progress)), output)


def read_textgrid(job: Job) -> None:
    def work(grid: Input, _: Progress) -> None:
        give_track(job, grid.name.removesuffix("_pitch"), praatpitch.from_textgrid(grid.path))

    for_each(job, ("TextGrid",), work)


def _textgrid(job: Job, pitch: Input, progress: Progress) -> parselmouth.TextGrid:
    result, pulses = result_of_pitch(job, pitch), optional_input(job, "PointProcess")
    if job.number("creak"):
        result = with_creak(job, result, progress)
        require(result.creak is not None, "creak is found in the recording; select its Sound too")
    return praatpitch.to_textgrid(
        result.track,
        textgrid=optional_input(job, "TextGrid"),
        pulses=None if pulses is None else _read(pulses),
        doubts=result.doubts if job.number("doubts") else None,
        creak=result.creak if job.number("creak") else None,
    )


def _read(path: Path) -> parselmouth.Data:
    return read_object(path, read_header(path))


# Commands that make a table, a picture or a voice report of selected objects.


def measure(job: Job) -> None:
    options, sound = keywords(job, praatpitch.measure), optional_input(job, *SOUNDS)

    def work(pitch: Input, progress: Progress) -> None:
        result = result_of_pitch(job, pitch)
        given: dict[str, Any] = options | {"sound": sound, "progress": progress}
        if result.files:
            table = praatpitch.measure(result, **given)
        else:
            named = read_pitch(pitch.path)
            named.name = pitch.name
            table = praatpitch.measure(named, textgrid=_annotation_with_creak(result), **given)
        give_table(job, pitch.name, table)

    for_each(job, ("Pitch",), work)


def plot(job: Job) -> None:
    pitches, sound = job.inputs("Pitch"), one_input(job, *SOUNDS)
    require(pitches, "select a Pitch with the Sound, then try again")
    options = keywords(job, praatpitch.plot)
    options.setdefault("title", sound.name)
    require("output" in options, "give the output with its full path")
    # The worker's way to leave them out.
    options |= {edge: options.get(edge) or None for edge in ("start", "end")}
    results = [result_of_pitch(job, pitch, quietly=len(pitches) > 1) for pitch in pitches]
    first = results[0]
    if len(pitches) == 1:
        options["pitch"] = first.track
        options["automatic"] = first.automatic or before_edits(first.track)
        options.setdefault("channel", channel_of(job, sound, first))
    else:
        names = [pitch.name for pitch in pitches]
        if len(set(names)) < len(names):
            names = [f"{name} ({number})" for number, name in enumerate(names, 1)]
        options["pitch"] = {name: each.track for name, each in zip(names, results, strict=True)}
    options["textgrid"] = _annotation_with_creak(first)
    praatpitch.plot(sound.path, **options, progress=job.progress)


def _annotation_with_creak(result: Result) -> Grid | None:
    """A creak tier counts as the track's only among the track's other tiers."""
    if result.creak is None:
        return result.annotation
    return track_grid(result.track, base=result.annotation, creak=result.creak)


def correlate(job: Job) -> None:
    pitch, sound = one_input(job, "Pitch"), one_input(job, *SOUNDS)
    result = result_of_pitch(job, pitch)
    made = praatpitch.to_correlation_pitch(
        sound.path, result.track, channel=channel_of(job, sound, result)
    )
    give_object(job, f"{pitch.name}_cc", made)


# Commands that mend a Pitch.


def retrack(job: Job) -> None:
    pitch, sound = one_input(job, "Pitch"), one_input(job, *SOUNDS)
    track, options = read_track(pitch.path), tracking_keywords(job, praatpitch.retrack)
    if job.number("in_place"):
        options.setdefault("channel", _tracked_channel(sound.path, track))
    else:
        require_own_sound(job, sound, pitch, track)
    options |= {"start": job.number("start"), "end": job.number("end")}
    _give_changed(job, track, read_track(praatpitch.retrack(sound.path, track, **options)))


def follow_edits(job: Job) -> None:
    """An editor gives the `start` and `end` of what it shows."""
    track, sound = read_track(one_input(job, "Pitch").path), optional_input(job, *SOUNDS)
    before, picked = before_edits(track), track.axis.times[picked_frames(track)]
    if before is None:
        raise PraatPitchError(
            "Edits cannot be told in a Pitch that praatpitch did not make. Select it in the "
            'Objects window, choose "praatpitch > To correctable Pitch", and edit that one.'
        )
    follow = partial(praatpitch.retrack_around_edits, track, automatic=before)
    if job["end"]:
        start, end = job.number("start"), job.number("end")
        follow, picked = partial(follow, start=start, end=end), picked[picked >= start]
        picked = picked[picked <= end]
    where = " on the screen" if job["end"] else ""
    require(
        len(picked),
        f"There is no edit to follow{where}. "
        "First click the right pitch in one frame of a wrong stretch.",
    )
    try:
        channel = _tracked_channel(sound, track) if sound and job.number("in_place") else None
        new = follow(sound=sound, channel=channel)
    except PraatPitchError:
        # The sound only adds guesses, so one that does not serve must not hold up the work.
        new = follow()
    _give_changed(job, track, read_track(new))


def make_correctable(job: Job) -> None:
    def work(pitch: Input, _: Progress) -> None:
        give_track(job, pitch.name, made_correctable(read_track(pitch.path)))

    for_each(job, ("Pitch",), work)


def match_sound(job: Job) -> None:
    """Which of the Sounds the Pitch was made from, counted from 1; or 0."""
    track = read_track(one_input(job, "Pitch").path)
    match = best_match([sound.path for sound in job.inputs(*SOUNDS)], track)
    job.tell(sound=match.place + 1 if match else 0)


def _tracked_channel(sound: Path, track: Track) -> int | None:
    match = best_match([sound], track)
    if match is None:
        raise PraatPitchError(
            f"{sound} is not the recording that this Pitch was made from. Open that one in the "
            "Objects window, under the same name as the Pitch."
        )
    return match.channel


def _give_changed(job: Job, old: Track, new: Track) -> None:
    """A new Pitch; or for an open editor, a Matrix of frequencies, with -1 in frames that stay."""
    name = one_input(job, "Pitch").name
    if not job.number("in_place"):
        give_track(job, name, new)
        return
    frequencies = frequencies_in_place(old, new)
    frequencies[((frequencies == old.frequencies) | ~(old.frequencies >= 0)).all(axis=1)] = -1
    matrix: parselmouth.Matrix = call("Create simple Matrix", "new", *frequencies.T.shape, "0")
    matrix.values[:] = frequencies.T
    give_object(job, name, matrix)
    job.tell(ceiling=new.ceiling)


# Commands that show where to look in Praat's own editors.


def mark_doubts(job: Job) -> None:
    """`legible` is for the editors, which get a new Pitch if this one lacks saved corrections."""

    def work(pitch: Input, progress: Progress) -> None:
        result = result_of_pitch(job, pitch)
        # A sound with a voice in each channel must not keep the editors shut.
        with suppress(PraatPitchError):
            result = with_creak(job, result, progress)
        name = f"{pitch.name}_doubts"
        if job.number("legible"):
            if lacks_corrections(read_track(pitch.path), result):
                give_result_track(job, pitch.name, result)
            give_result_grid(job, name, _legible_grid(result), result)
        else:
            base = result.annotation if job.inputs("TextGrid") else None
            job.give(name, partial(save_grid, _plain_grid(result, base)))
        point_at_first(job, result.doubts)

    for_each(job, ("Pitch",), work)


def _plain_grid(result: Result, base: Grid | None) -> Grid:
    whole = track_grid(result.track, base=base, doubts=result.doubts)
    own = user_tiers(whole)
    _voicing, _f0, doubted, *_ = whole.tiers[len(own) :]
    return gather(whole.span, [*own, doubted])


def _legible_grid(result: Result) -> Grid:
    """A narrow interval cuts its text off, but a point's text may be as wide as the window."""
    start, end = span = result.track.axis.start_time, result.track.axis.end_time

    def tier(name: str, items: Sequence[Doubt | Creak]) -> IntervalTier:
        spans = (Interval(max(i.start, start), min(i.end, end), i.label) for i in items)
        return IntervalTier(name, with_blanks(sorted(s for s in spans if s.end > s.start), span))

    doubts = result.doubts
    middles = sorted(Point((doubt.start + doubt.end) / 2, doubt.reason) for doubt in doubts)
    reasons = PointTier("reasons", tuple(middles))
    return gather(span, [tier("doubts", doubts), reasons, tier("creak", result.creak or ())])


def find_doubt(job: Job) -> None:
    """The next or previous one from the selection; with no direction, the first."""
    doubts = result_of_pitch(job, one_input(job, "Pitch"), quietly=True).doubts
    start, end = job.number("start"), job.number("end")
    if job["direction"] == "previous":
        earlier = [doubt for doubt in doubts if doubt.start < start - _SAME_TIME]
        doubts = sorted(earlier, key=lambda doubt: doubt.start)[-1:]
    elif job["direction"] == "next":
        # A doubt that starts at the cursor has not been visited; one that is selected has.
        edge = start + (_SAME_TIME if end > start else -_SAME_TIME)
        doubts = [doubt for doubt in doubts if doubt.start > edge]
    point_at_first(job, doubts)


def point_at_first(job: Job, doubts: Sequence[Doubt]) -> None:
    if doubts:
        first = min(doubts, key=lambda doubt: doubt.start)
        job.tell(start=first.start, end=first.end, reason=first.reason)
