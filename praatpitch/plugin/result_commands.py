"""Commands that bring a saved result into Praat, and what was changed there back to its files."""

import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import praatpitch
from praatpitch.correction.edits import edited_frames
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require
from praatpitch.files.atomic import back_up
from praatpitch.files.names import composed, name_key
from praatpitch.plugin.arguments import SOUNDS, give_object, one_input
from praatpitch.plugin.job import Input, Job
from praatpitch.plugin.pitch_commands import point_at_first
from praatpitch.plugin.selection import (
    give_result_grid,
    give_result_track,
    lacks_corrections,
    result_grid,
    result_of_pitch,
    result_of_sound,
    saved_result,
    selected,
    with_textgrid,
)
from praatpitch.praat.annotation import is_annotation, linked_recordings, read_grid, save_grid
from praatpitch.praat.grid import Grid
from praatpitch.praat.opening import lengthened, read_annotation, read_sound, whole_sound
from praatpitch.praat.pitch import read_track
from praatpitch.praat.sound import open_source
from praatpitch.praat.speaker_tiers import is_dialogue
from praatpitch.results.folders import Folders
from praatpitch.results.locations import ResultFiles, list_results
from praatpitch.results.lookup import find_result, find_results
from praatpitch.results.reader import Entry
from praatpitch.results.result import Result
from praatpitch.results.textgrids import annotation_of
from praatpitch.results.tier_edits import tier_digest
from praatpitch.results.writer import save_correction, save_labels

Save = Callable[[], str]
"""Saves something, and says where."""

_LONGEST_SOUND = 300
"""Seconds. A longer recording is opened as a LongSound, if Praat reads it as we do."""
_LONG_SOUND_SUFFIXES = (".wav", ".flac", ".aif", ".aiff", ".aifc")


def current_track(job: Job) -> None:
    """For a Sound, its Pitch. For a Pitch, a new one only if it lacks saved corrections."""
    if pitch := selected(job, "Pitch"):
        result = result_of_pitch(job, pitch)
        if lacks_corrections(read_track(pitch.path), result):
            give_result_track(job, pitch.name, result)
        return
    sound = one_input(job, *SOUNDS)
    result = result_of_sound(job, sound, job.progress)
    give_result_track(job, sound.name, result)
    if job.number("with_textgrid") and result.annotation and (grid := result_grid(result)):
        give_result_grid(job, sound.name, grid, result)


def open_recording(job: Job) -> None:
    """A recording that has no track gets one. If that fails, it is opened without."""
    file = job.path("file")
    require(file.is_file(), f"{file}: no such file")
    if is_annotation(file) and not find_results(file):
        sound = _recording_of(file)
        if sound is None:
            job.note(f"{file}: its recording was not found, so only the annotation is opened.")
            give_object(job, file.stem, read_annotation(file))
            return
        file = sound
    if not find_results(file):
        try:
            _track(job, file)
        except PraatPitchError as error:
            _give_untracked(job, file)
            job.note(f"Opened without a track: {error}")
            return
    results = [Entry.of(files).read(allow_clashes=True) for files in find_results(file)]
    _give_tracked(job, results)


def _recording_of(annotation: Path) -> Path | None:
    namesakes = Folders()[annotation.parent].sounds.get(name_key(annotation.stem), [])
    return next(iter([*namesakes, *linked_recordings(annotation)]), None)


def _track(job: Job, sound: Path) -> None:
    """Channels with different voices are tracked apart, by their speakers' tiers if those exist."""
    report, track = praatpitch.Report(), partial(praatpitch.track_corpus, sound, jobs=1)
    track(progress=job.progress, report=report)
    if not find_results(sound) and open_source(sound).channel_count > 1:
        report, annotation = praatpitch.Report(), annotation_of(sound, None, None)
        if annotation and is_dialogue(read_grid(annotation, sound), in_unison=True):
            track(speakers="tier", progress=job.progress, report=report)
        else:
            track(channel="each", progress=job.progress, report=report)
    require(find_results(sound), "\n".join(report.failures) or f"{sound}: could not be tracked")
    job.note(*report.shown_notes())


def _give_untracked(job: Job, file: Path) -> None:
    annotation = annotation_of(file, None, None)
    sound = read_sound(file, textgrid=annotation)
    give_object(job, file.stem, sound, origin=file)
    if annotation:
        give_object(job, file.stem, read_annotation(annotation, sound=file, end_time=sound.xmax))


def _give_tracked(job: Job, results: list[Result]) -> None:
    """Several, where channels or voices were tracked apart. The editors open for the first."""
    first = results[0]
    axis, sound = first.track.axis, first.sound
    if sound is None:
        job.note(f"{_name(first)}: its recording cannot be found; put it beside the Pitch.")
    elif axis.end_time > _LONGEST_SOUND and sound.suffix.lower() in _LONG_SOUND_SUFFIXES:
        job.tell(long_sound=sound)
    else:
        give_object(job, sound.stem, whole_sound(open_source(first.sound_file)), origin=sound)
    for result in results:
        give_result_track(job, _name(result), result)
        if grid := result_grid(result):
            give_result_grid(job, _name(result), lengthened(grid, axis.end_time), result)
    point_at_first(job, first.doubts)


def _name(result: Result) -> str:
    return result.files.name if result.files else ""


# Edits that are not saved.


def save_edits(job: Job) -> None:
    """Of a Pitch and its TextGrids, in the result that the Pitch is of."""
    pitch = one_input(job, "Pitch")
    track = read_track(pitch.path)
    result = saved_result(job, None, pitch, track)
    if result is None or result.files is None:
        raise PraatPitchError(
            f'Pitch {pitch.name} is no saved track. Select it and choose praatpitch > "Review", '
            "which saves it with its edits."
        )
    edits = _pitch_edits(result.files, track)
    for grid in job.inputs("TextGrid"):
        if grid.origin == result.files.pitch:
            edits += _textgrid_edits(job, grid)
    job.note(*[save() for save in edits] or [f"{result.files.pitch}: has no changes to save"])


def find_unsaved(job: Job) -> None:
    """List the objects whose edits the folder lacks; or `save` them.

    Praat hands over the objects that differ from the `file` that they came from, and each Pitch
    that came from no file.
    """
    unsaved, listed = [], cache(lambda: list_results(job.path("folder"), Folders(), lambda _: None))
    for given, file in zip(job.inputs(), job.values("file"), strict=True):
        name = f"{given.kind} {given.name}"
        try:
            edits = _edits(job, given._replace(origin=Path(file) if file else None), listed)
            if len(edits) > 1 and given.kind == "Pitch":
                unsaved.append(f"{name} (several files fit; save it yourself)")
            elif job.number("save"):
                job.note(*(save() for save in edits))
            elif edits:
                unsaved.append(name)
        except PraatPitchError as error:
            unsaved.append(f"{name} ({error})")
    job.tell(unsaved="\n".join(unsaved))


def _edits(job: Job, given: Input, listed: Callable[[], list[ResultFiles]]) -> list[Save]:
    if given.kind == "TextGrid":
        return _textgrid_edits(job, given)
    if given.origin:
        results = find_results(given.origin)
    else:
        results = [each for each in listed() if _as_in_praat(each.name) == _as_in_praat(given.name)]
    return [save for files in results for save in _pitch_edits(files, read_track(given.path))]


def _as_in_praat(name: str) -> str:
    return re.sub(r"\W", "_", composed(name))


def _pitch_edits(files: ResultFiles, track: Track) -> list[Save]:
    """Corrections that were saved since the Pitch was opened stay."""
    saved = Entry.of(files).read(allow_clashes=True).track
    if not track.axis.has_frames_of(saved.axis):
        return []
    joined = find_result(None, files.pitch, pitch=track)
    wanted = joined.track if joined else track

    def save() -> str:
        backup = "" if joined else f"; the earlier track is in {back_up(files.pitch).name}"
        save_correction(files, wanted, reviewed=False)
        return f"{files.pitch}: saved{backup}"

    return [save] if edited_frames(wanted, saved).any() else []


def _textgrid_edits(job: Job, given: Input) -> list[Save]:
    file, grid = given.origin, read_grid(given.path)
    if file is None:
        return []

    def save_file() -> str:
        backup = back_up(file)
        save_grid(grid, file)
        return f"{file}: saved; the earlier version is {backup.name}"

    if not given.first_tiers:
        return [save_file]
    (files,) = find_results(file)
    saved = Entry.of(files).read(allow_clashes=True)
    wanted = with_textgrid(job, saved, given)

    def save_creak() -> str:
        save_correction(
            files, saved.track, shown=saved.track.f0, creak=wanted.creak, reviewed=False
        )
        job.note_tiers(given, list(map(tier_digest, grid.tiers)))
        return f"{files.textgrid}: the creak is saved"

    def save_tiers() -> str:
        path, backup = save_labels(files, wanted.annotation or grid)
        job.note_tiers(given, list(map(tier_digest, grid.tiers)))
        return (
            f"{path}: saved; the earlier version is {backup.name}" if backup else f"{path}: saved"
        )

    edits: list[Save] = []
    if not _digests(wanted.annotation) <= _digests(saved.annotation):
        edits.append(save_tiers)
    if wanted.creak != saved.creak:
        edits.append(save_creak)
    return edits


def _digests(grid: Grid | None) -> set[str]:
    return set(map(tier_digest, grid.tiers)) if grid else set()
