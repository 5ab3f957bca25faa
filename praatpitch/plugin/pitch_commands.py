"""Commands on a Pitch: its TextGrid, its table and picture, mending it, and its doubts."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import parselmouth
from parselmouth.praat import call

import praatpitch
from praatpitch import Creak, Doubt
from praatpitch.correction.edits import before_edits, picked_frames
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import write_bytes
from praatpitch.plugin.arguments import (
    SOUNDS,
    Progress,
    for_each,
    give_object,
    give_track,
    keywords,
    one_input,
    optional_input,
    tracking_keywords,
)
from praatpitch.plugin.job import Job, praat_text
from praatpitch.plugin.open_pitch import frequencies_in_place, made_correctable
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.grid import Grid
from praatpitch.praat.objects import read_header, read_object
from praatpitch.praat.pitch import read_pitch, read_track
from praatpitch.results.folders import require_free
from praatpitch.review.editors.open_objects import (
    best_match,
    legible_grid,
    marked_creak,
    open_doubts,
    plain_grid,
)

# Commands that turn a Pitch into a TextGrid, and back.


def make_textgrid(job: Job) -> None:
    def work(name: str, source: Path, progress: Progress) -> None:
        give_object(job, f"{name}_pitch", _textgrid(job, source, progress))

    for_each(job, ("Pitch",) if job.inputs("Pitch") else ("PointProcess",), work)


def save_textgrid(job: Job) -> None:
    output = job.path("output")
    require_free(output, bool(job.number("overwrite")))
    save_grid(read_grid(_textgrid(job, one_input(job, "Pitch").path, job.progress)), output)


def read_textgrid(job: Job) -> None:
    def work(name: str, source: Path, _: Progress) -> None:
        give_track(job, name.removesuffix("_pitch"), praatpitch.from_textgrid(source))

    for_each(job, ("TextGrid",), work)


def _textgrid(job: Job, source: Path, progress: Progress) -> parselmouth.TextGrid:
    """From a Pitch, with or without pulses, or from pulses alone. A Sound adds its creak."""
    pulses = optional_input(job, "PointProcess") if job.inputs("Pitch") else None
    creak = doubts = None
    if job.number("creak"):
        sound, channel = one_input(job, *SOUNDS).path, int(job.number("channel")) or None
        creak = praatpitch.find_creak(sound, channel=channel, progress=progress)
    if job.number("doubts"):
        doubts = open_doubts(read_track(source), creak or ())
    return praatpitch.to_textgrid(
        _read(source),
        textgrid=optional_input(job, "TextGrid"),
        pulses=None if pulses is None else _read(pulses),
        doubts=doubts,
        creak=creak,
    )


def _read(path: Path) -> parselmouth.Data:
    return read_object(path, read_header(path))


# Commands that make a table, a picture or a voice report of selected objects.


def measure(job: Job) -> None:
    from praatpitch.tables.table import praat_table

    options = keywords(job, praatpitch.measure)
    options["textgrid"] = optional_input(job, "TextGrid")
    if job.inputs(*SOUNDS):
        options["sound"] = one_input(job, *SOUNDS).path

    def work(name: str, path: Path, progress: Progress) -> None:
        pitch = read_pitch(path)
        pitch.name = name
        table = praatpitch.measure(pitch, **options, progress=progress)
        job.give(name, lambda target: write_bytes(target, praat_text(praat_table(table))))

    for_each(job, ("Pitch",), work)


def plot(job: Job) -> None:
    pitches, sound = job.inputs("Pitch"), one_input(job, *SOUNDS)
    require(pitches, "select a Pitch with the Sound, then try again")
    options = keywords(job, praatpitch.plot)
    options.setdefault("title", sound.name)
    require("output" in options, "give the output with its full path")
    # The worker's way to leave them out.
    options |= {edge: options.get(edge) or None for edge in ("start", "end")}
    if len(pitches) == 1:
        options |= {"pitch": pitches[0].path}
        options |= {"automatic": before_edits(read_track(pitches[0].path))}
    else:
        names = [pitch.name for pitch in pitches]
        if len(set(names)) < len(names):
            names = [f"{name} ({number})" for number, name in enumerate(names, 1)]
        options["pitch"] = {name: pitch.path for name, pitch in zip(names, pitches, strict=True)}
    options["textgrid"] = optional_input(job, "TextGrid")
    praatpitch.plot(sound.path, **options, progress=job.progress)


def correlate(job: Job) -> None:
    pitch, options = one_input(job, "Pitch"), keywords(job, praatpitch.to_correlation_pitch)
    made = praatpitch.to_correlation_pitch(one_input(job, *SOUNDS).path, pitch.path, **options)
    give_object(job, f"{pitch.name}_cc", made)


# Commands that mend a Pitch.


def retrack(job: Job) -> None:
    track, sound = read_track(one_input(job, "Pitch").path), one_input(job, *SOUNDS).path
    options = tracking_keywords(job, praatpitch.retrack)
    if job.number("in_place"):
        options.setdefault("channel", _tracked_channel(sound, track))
    options |= {"start": job.number("start"), "end": job.number("end")}
    _give_changed(job, track, read_track(praatpitch.retrack(sound, track, **options)))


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
    def work(name: str, pitch: Path, _: Progress) -> None:
        give_track(job, name, made_correctable(read_track(pitch)))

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

_SAME_TIME = 1e-6


def mark_doubts(job: Job) -> None:
    """With `legible`, as the TextGrid that stands beside the Pitch editor."""
    textgrid = optional_input(job, "TextGrid")
    base = None if textgrid is None else read_grid(textgrid)

    def work(name: str, pitch: Path, progress: Progress) -> None:
        track, creak = read_track(pitch), _creak(job, base, progress)
        doubts = open_doubts(track, creak)
        legible = job.number("legible")
        grid = legible_grid(track, doubts, creak) if legible else plain_grid(track, doubts, base)
        job.give(f"{name}_doubts", partial(save_grid, grid))
        point_at_first(job, doubts)

    for_each(job, ("Pitch",), work)


def find_doubt(job: Job) -> None:
    """The next or previous one from the selection; with no direction, the first."""
    textgrid = optional_input(job, "TextGrid")
    creak = marked_creak(read_grid(textgrid) if textgrid else None) or []
    doubts = open_doubts(read_track(one_input(job, "Pitch").path), creak)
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


def _creak(job: Job, base: Grid | None, progress: Progress) -> list[Creak]:
    marked = marked_creak(base)
    if marked is not None or not job.inputs(*SOUNDS):
        return marked or []
    try:
        channel = int(job.number("channel")) or None
        sound = one_input(job, *SOUNDS).path
        return praatpitch.find_creak(sound, channel=channel, progress=progress)
    except PraatPitchError:
        # A sound with a voice in each channel must not keep the editors shut.
        return []
