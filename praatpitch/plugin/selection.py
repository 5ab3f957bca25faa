"""The result that objects in Praat stand for: what is saved, with their unsaved edits on top.

Every command on a track gets it here. plugin_praat/shared/track_of.praat chooses the objects.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import praatpitch
from praatpitch.correction.edits import before_edits, edited_frames
from praatpitch.creak.stretches import read_any_creak, read_creak
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, collected_warnings
from praatpitch.plugin.arguments import SOUNDS, Progress, give_track, one_input, typed_settings
from praatpitch.plugin.job import Input, Job
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.grid import Grid, Tier, gather
from praatpitch.praat.pitch import read_track
from praatpitch.praat.sound import open_recording, open_source
from praatpitch.praat.track_tiers import creak_grid, lowest_creak_tier
from praatpitch.results.identity import fit_of
from praatpitch.results.lookup import find_result, find_results, require_same_recording
from praatpitch.results.result import Result
from praatpitch.results.tier_edits import tier_digest

TARGETS_TIER = "targets"
_LEAST_FIT = 0.4
_ENVELOPE_WEIGHT = 0.75
_CLEARLY_BETTER = 0.05


def selected(job: Job, *kinds: str) -> Input | None:
    return one_input(job, *kinds) if job.inputs(*kinds) else None


def result_of_pitch(job: Job, pitch: Input, *, quietly: bool = False) -> Result:
    """A selected Sound must be its own. Unless `quietly`, the user is told what else counted."""
    track, sound = read_track(pitch.path), selected(job, *SOUNDS)
    result = saved_result(job, sound, pitch, track)
    if sound:
        require_own_sound(job, sound, pitch, track)
    if result is None:
        result = Result.of_track(track)
        if sound and not quietly:
            _note_unused_corrections(job, sound, pitch)
    elif result.files and lacks_corrections(track, result) and not quietly:
        job.note(
            f"Pitch {pitch.name} lacks corrections that are saved with {result.files.pitch}. "
            "They were added."
        )
    return with_open_textgrid(job, result)


def saved_result_of(job: Job, sound: Input) -> Result | None:
    """That of a Sound by itself; None if it has not been tracked and saved."""
    result = saved_result(job, sound, None, None)
    if result is None:
        return None
    if result.files and sound.origin and len(find_results(sound.origin)) > 1:
        job.note(f"{sound.kind} {sound.name} has several tracks; {result.files.pitch} was taken.")
    return with_open_textgrid(job, result)


def result_of_sound(job: Job, sound: Input, progress: Progress) -> Result:
    """That of the selected Pitch; or else the saved one; or else the sound is tracked."""
    if pitch := selected(job, "Pitch"):
        return result_of_pitch(job, pitch)
    if result := saved_result_of(job, sound):
        return result
    made = praatpitch.to_pitch(sound.path, channel=chosen_channel(job), progress=progress)
    return with_open_textgrid(job, Result.of_track(read_track(made)))


def saved_result(
    job: Job, sound: Input | None, pitch: Input | None, track: Track | None
) -> Result | None:
    """With the edits of the Pitch, whose `track` has been read."""
    objects = [each for each in (pitch, sound) if each]
    files: list[Path | None] = [each.origin for each in objects if each.origin]
    files += [Path(file) for file in job.values("file") if file]
    # A Pitch tells its own result. A Sound may have been changed since it was read.
    heard = sound.path if sound and not pitch else None
    for file in dict.fromkeys(files or [None]):
        result = find_result(heard, file, pitch=track, name=objects[-1].name)
        if result and chosen_channel(job) in (None, result.channel) and _adds_to(result, file):
            return None if pitch and track and _is_derived(pitch, track, result) else result
    return None


def _adds_to(result: Result, file: Path | None) -> bool:
    """A Pitch file by itself passes for a result, but may be a mere copy of the one that counts."""
    paths = result.files.paths if result.files else ()
    return any(path.exists() and path != file for path in paths)


def _is_derived(pitch: Input, track: Track, result: Result) -> bool:
    """What "Track pitch in creak" or Praat's "Interpolate" has changed is no person's edit."""
    if pitch.origin or result.automatic is None:
        return False
    lost_candidates = before_edits(track) is None and before_edits(result.automatic) is not None
    return lost_candidates or pitch.name.endswith("_creak")


def _note_unused_corrections(job: Job, sound: Input, pitch: Input) -> None:
    try:
        with collected_warnings():
            saved = saved_result(job, sound, None, None)
    except PraatPitchError:
        return
    if saved and saved.files and saved.checked:
        job.note(
            f"Pitch {pitch.name} is another track than {saved.files.pitch}, whose corrections "
            'therefore do not count. Open > praatpitch > "Open a recording..." opens that one.'
        )


def lacks_corrections(track: Track, result: Result) -> bool:
    return bool(edited_frames(track, result.track).any())


def chosen_channel(job: Job) -> int | None:
    text = typed_settings(job).get("channel", [job["channel"].strip()])[-1]
    return int(text) if text.isdecimal() and int(text) else None


# The Sound that a Pitch was made from. Names can deceive.


class Match(NamedTuple):
    fit: float
    place: int
    channel: int | None


def require_own_sound(job: Job, sound: Input, pitch: Input, track: Track) -> None:
    """The Pitch may be of any of its channels. With a part, Praat tells the whole's times."""
    span = (job.number("whole_start"), job.number("whole_end")) if job["whole_end"] else None
    for channel in _channels(sound.path):
        with collected_warnings():
            recording = open_recording(sound.path, channel, all_voices=True)
        try:
            return require_same_recording(recording, track, span)
        except PraatPitchError:
            continue
    raise PraatPitchError(
        f"Pitch {pitch.name} was not made from {sound.kind} {sound.name}. Select the two that "
        f"belong together, or the {sound.kind} alone."
    )


def best_match(sounds: Sequence[Path], track: Track) -> Match | None:
    """Resyntheses of one recording share its envelope, and differ in their periods."""
    matches = []
    for place, sound in enumerate(sounds):
        for channel in _channels(sound):
            try:
                with collected_warnings():
                    fit = fit_of(open_recording(sound, channel, all_voices=True), track)
            except PraatPitchError:
                continue
            score = _ENVELOPE_WEIGHT * fit.envelope + (1 - _ENVELOPE_WEIGHT) * fit.periods
            matches.append(Match(score - _CLEARLY_BETTER if channel else score, place, channel))
    best = max(matches, key=lambda match: match.fit, default=None)
    return best if best and best.fit >= _LEAST_FIT else None


def _channels(sound: Path) -> list[int | None]:
    """All together, and then each by itself."""
    count = open_source(sound).channel_count
    return [None, *range(1, count + 1)] if count > 1 else [None]


def with_creak(job: Job, result: Result, progress: Progress | None = None) -> Result:
    """Where it has no creak tier, the creak is found in the selected Sound."""
    sound = selected(job, *SOUNDS)
    if result.creak is not None or sound is None:
        return result
    channel = channel_of(job, sound, result)
    return replace(
        result, creak=praatpitch.find_creak(sound.path, channel=channel, progress=progress)
    )


def channel_of(job: Job, sound: Input, result: Result) -> int | None:
    """The one that the user chose, or else the one of this Sound that the track was made from."""
    if chosen_channel(job) or len(_channels(sound.path)) == 1:
        return chosen_channel(job)
    if result.files:
        return result.channel
    match = best_match([sound.path], result.track)
    return match.channel if match else None


# A result's annotation and creak, as one TextGrid in Praat.


def result_grid(result: Result) -> Grid | None:
    """The user's tiers, and under them the creak."""
    axis = result.track.axis
    if result.creak is None:
        return result.annotation
    return creak_grid(result.creak, (axis.start_time, axis.end_time), base=result.annotation)


def give_result_track(job: Job, name: str, result: Result) -> None:
    give_track(job, name, result.pitch, origin=result.files.pitch if result.files else None)


def give_result_grid(job: Job, name: str, grid: Grid, result: Result) -> None:
    """With a note of its tiers, from which `changed_tiers` tells a person's changes."""
    origin = result.files.pitch if result.files else None
    job.give(name, partial(save_grid, grid), origin, list(map(tier_digest, grid.tiers)))


def changed_tiers(given: Input, grid: Grid) -> list[Tier]:
    return [tier for tier in grid.tiers if tier_digest(tier) not in given.first_tiers]


def with_open_textgrid(job: Job, result: Result) -> Result:
    given = selected(job, "TextGrid")
    return with_textgrid(job, result, given) if given else result


def with_textgrid(job: Job, result: Result, given: Input) -> Result:
    """The TextGrid stands in for the annotation, and a changed creak tier for the creak."""
    grid = read_grid(given.path)
    saved = {tier.name: tier for tier in result.annotation.tiers} if result.annotation else {}
    if result.creak is None or _has_own_creak(job, given, grid, result):
        marked = read_any_creak(grid)
        result = replace(result, creak=result.creak if marked is None else marked)
    if is_doubts_grid(grid):
        return result
    tiers = list(grid.tiers)
    if given.first_tiers and result.files:
        # What has been saved since this TextGrid was opened is newer than its untouched tiers.
        changed = changed_tiers(given, grid)
        tiers = [tier if tier in changed else saved.get(tier.name, tier) for tier in tiers]
    elif TARGETS_TIER in saved and all(tier.name != TARGETS_TIER for tier in tiers):
        tiers.append(saved[TARGETS_TIER])
    if given.first_tiers and (creak := lowest_creak_tier(tiers)) and creak.name not in saved:
        tiers.remove(creak)
    return replace(result, annotation=gather(grid.span, tiers))


def _has_own_creak(job: Job, given: Input, grid: Grid, result: Result) -> bool:
    """Whether the TextGrid's creak tier holds a person's work that the saved result lacks."""
    tier = lowest_creak_tier(grid.tiers)
    if tier is None:
        return False
    if given.first_tiers:
        return tier in changed_tiers(given, grid)
    annotated = result.annotation.tiers if result.annotation else ()
    if read_creak(grid) is None and tier_digest(tier) in map(tier_digest, annotated):
        return False  # One of the user's own tiers has that name.
    marks = _rounded((each.start, each.end, each.label) for each in read_any_creak(grid) or ())
    now = _rounded((each.start, each.end, each.label) for each in result.creak or ())
    if marks in (now, _rounded(result.record.creak or now)):
        return False
    job.note(f"The creak tier of TextGrid {given.name} differs from the saved one, and was used.")
    return True


def _rounded(rows: Iterable[Sequence[Any]]) -> list[tuple[float, float, str]]:
    return [(round(start, 4), round(end, 4), label) for start, end, label in rows]


def is_doubts_grid(grid: Grid) -> bool:
    """Whether it is the one that stands beside the Pitch editor, with none of the user's tiers."""
    return [tier.name for tier in grid.tiers] == ["doubts", "reasons", "creak"]
