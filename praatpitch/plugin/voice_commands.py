"""Commands on a Sound that build on its track and its creak: pulses, melody and targets."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import praatpitch
from praatpitch import Target
from praatpitch.correction.edits import picked_frames, track_part
from praatpitch.errors import require
from praatpitch.melody.curve import Melody, melody_of
from praatpitch.melody.from_sound import build_pitch_tier
from praatpitch.melody.targets import (
    DEFAULT_TOLERANCE,
    lowest_targets_tier,
    require_tolerance,
    standing_targets,
    targets_tier,
)
from praatpitch.plugin.arguments import (
    SOUNDS,
    Progress,
    for_each,
    give_object,
    give_track,
    keywords,
    one_input,
    optional_input,
)
from praatpitch.plugin.job import Input, Job
from praatpitch.plugin.selection import (
    channel_of,
    result_of_pitch,
    result_of_sound,
    saved_result_of,
    selected,
    with_creak,
)
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.grid import Grid, gather
from praatpitch.praat.objects import read_header, read_object
from praatpitch.praat.pitch import build_pitch
from praatpitch.praat.track_tiers import creak_grid
from praatpitch.results.result import Result

# Pulses and creak. Corrections count, whether they are open or saved.


def find_pulses(job: Job) -> None:
    options = keywords(job, praatpitch.to_pulses, "wavelet")

    def work(sound: Input, progress: Progress) -> None:
        given, result = dict(options), _known_result(job, sound)
        if result and (job.inputs("Pitch") or result.checked):
            given |= {"pitch": result.track, "channel": channel_of(job, sound, result)}
        give_object(job, sound.name, praatpitch.to_pulses(sound.path, **given, progress=progress))

    for_each(job, SOUNDS, work)


def find_creak(job: Job) -> None:
    options, textgrid = keywords(job, praatpitch.to_creak_textgrid), optional_input(job, "TextGrid")

    def work(sound: Input, progress: Progress) -> None:
        name, result = f"{sound.name}_creak", saved_result_of(job, sound)
        if result and result.files and result.creak is not None:
            job.note(f"{sound.kind} {sound.name}: its creak is that of {result.files.textgrid}.")
            grid = _creak_grid(result, None if textgrid is None else read_grid(textgrid))
            job.give(name, partial(save_grid, grid))
        else:
            given: dict[str, Any] = options | {"textgrid": textgrid, "progress": progress}
            give_object(job, name, praatpitch.to_creak_textgrid(sound.path, **given))

    for_each(job, SOUNDS, work)


def creak_pulses(job: Job) -> None:
    def work(sound: Input, progress: Progress) -> None:
        given = _creak_keywords(job, sound, _known_result(job, sound))
        pulses = praatpitch.to_creak_pulses(sound.path, **given, progress=progress)
        give_object(job, f"{sound.name}_creak", pulses)

    for_each(job, SOUNDS, work)


def creak_pitch(job: Job) -> None:
    def work(sound: Input, progress: Progress) -> None:
        result = _known_result(job, sound)
        given = _creak_keywords(job, sound, result)
        given["pitch"] = result.track if result else None
        pitch = praatpitch.to_creak_pitch(sound.path, **given, progress=progress)
        give_track(job, f"{sound.name}_creak", pitch)

    for_each(job, SOUNDS, work)


def _known_result(job: Job, sound: Input) -> Result | None:
    pitch = selected(job, "Pitch")
    return result_of_pitch(job, pitch) if pitch else saved_result_of(job, sound)


def _creak_keywords(job: Job, sound: Input, result: Result | None) -> dict[str, Any]:
    given: dict[str, Any] = {"textgrid": optional_input(job, "TextGrid")}
    if result:
        given["channel"] = channel_of(job, sound, result)
        if result.creak is not None:
            given["textgrid"] = _creak_grid(result)
    return given


def _creak_grid(result: Result, base: Grid | None = None) -> Grid:
    axis = result.track.axis
    return creak_grid(result.creak or (), (axis.start_time, axis.end_time), base=base)


# The melody and its targets.


def melody(job: Job) -> None:
    sound = one_input(job, *SOUNDS)
    result = result_of_sound(job, sound, job.progress)
    contour, targets = _melody_and_targets(job, result)
    axis = result.track.axis
    grid = result.annotation or Grid(axis.start_time, axis.end_time, ())
    if not lowest_targets_tier(grid):
        grid = gather(grid.span, [*grid.tiers, targets_tier(targets)])
    elif job.values("tolerance"):
        job.note("The tier of targets that was there is kept. Remove it to have them found anew.")
    give_object(job, f"{sound.name}_melody", build_pitch(contour.to_track(result.track)))
    job.give(f"{sound.name}_targets", partial(save_grid, grid))
    give_object(job, f"{sound.name}_targets", build_pitch_tier(targets, axis))


def figure(job: Job) -> None:
    """What the Picture window is to show: the track, and on request its `melody` and targets."""
    pitch = one_input(job, "Pitch")
    result = result_of_pitch(job, pitch)
    give_object(job, pitch.name, build_pitch(result.track))
    if job.number("melody"):
        contour, targets = _melody_and_targets(job, result)
        give_object(job, pitch.name, build_pitch(contour.to_track(result.track)))
        give_object(job, pitch.name, build_pitch_tier(targets, result.track.axis))


def manipulation_parts(job: Job) -> None:
    """From `start` to `end`: the Sound, the Pitch that places its pulses, and the targets."""
    sound, start, end = one_input(job, *SOUNDS), job.number("start"), job.number("end")
    result = result_of_pitch(job, one_input(job, "Pitch"))
    contour, targets = _melody_and_targets(job, result)
    inside = [target for target in targets if start <= target.time <= end]
    # Where the stretch cuts a phrase, the line to the next target would be lost.
    edges = zip((start, end), contour.hertz_at(np.array([start, end])), strict=True)
    inside += [Target(time, float(hertz), "") for time, hertz in edges if hertz > 0]
    frames = result.track.axis.frames_between(start, end)
    require(
        inside and frames.stop > frames.start, f"there is no melody from {start:g} to {end:g} s"
    )
    track = track_part(result.track, frames.start, frames.stop)
    track = replace(track, axis=replace(track.axis, start_time=start, end_time=end))
    part = read_object(sound.path, read_header(sound.path))
    channel = channel_of(job, sound, result)
    part = part.extract_channel(channel) if channel else part.convert_to_mono()
    give_object(job, sound.name, part.extract_part(start, end, preserve_times=True))
    give_object(job, sound.name, build_pitch(track))
    give_object(job, sound.name, build_pitch_tier(inside, track.axis))


def _melody_and_targets(job: Job, result: Result) -> tuple[Melody, list[Target]]:
    """The targets are the user's, where the annotation has such a tier."""
    tolerance = keywords(job, praatpitch.find_targets).get("tolerance", DEFAULT_TOLERANCE)
    require_tolerance(tolerance)
    result = with_creak(job, result)
    edited = picked_frames(result.track) if result.edited is None else result.edited
    contour = melody_of(
        result.track, creak=result.creak or (), edited=edited, grid=result.annotation
    )
    return contour, standing_targets(contour, result.annotation, tolerance)
