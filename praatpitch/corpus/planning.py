"""Which recordings of a run are still to be tracked, and in which ranges."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from praatpitch.corpus.recording_task import (
    Task,
    voiced_pitches,
)
from praatpitch.corpus.recordings import CorpusFile, absolute
from praatpitch.corpus.relinking import link_up
from praatpitch.corpus.speakers import Speakers
from praatpitch.corpus.track_options import EACH, RunOptions
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import pitch_range
from praatpitch.errors import require
from praatpitch.files.names import name_key
from praatpitch.jobs.report import Report
from praatpitch.jobs.runner import Runner
from praatpitch.results.folders import Folders
from praatpitch.results.locations import VOICE_SUFFIXES, ResultFiles, State, channel_results
from praatpitch.results.reader import Entry
from praatpitch.version import __version__

_FILES_FOR_A_RANGE = 60


def plan_tasks(
    sources: Sequence[CorpusFile], options: RunOptions, folders: Folders, report: Report
) -> tuple[list[Task], list[Task]]:
    """A task for every recording, and those that are still to be done."""
    speakers, tasks, wanted = Speakers(options.speakers, options.encoding), [], []
    for source in sources:
        with report.catching():
            task = _task(source, options, speakers, folders)
            tasks.append(task)
            if _is_wanted(task, folders, report):
                wanted.append(task)
    _note_outdated(tasks, options, report)
    return tasks, wanted


def _task(source: CorpusFile, options: RunOptions, speakers: Speakers, folders: Folders) -> Task:
    folder, name, sound = source.folder, source.name, source.sound
    named = options.speakers is not None or options.range_per_speaker or options.channel == EACH
    return Task(
        source,
        options,
        tuple(
            ResultFiles.at(folder, name + end, folders) for end in VOICE_SUFFIXES[options.voices]
        ),
        tuple(channel_results(folder, name, folders) if options.voices == 1 else ()),
        speakers.of(source.root, absolute(sound)) if named else "",
        namesake=folders[sound.parent].channel_sounds.get(name_key(name)),
    )


def _is_wanted(task: Task, folders: Folders, report: Report) -> bool:
    apart, source = task.channel_results, task.source
    whole = task.results if not apart or task.results[0].digests() else ()
    results, options = (*whole, *apart), task.options
    states = [files.state() for files in results]
    changed = [files for files in results if not link_up(source, files, folders)]
    is_outdated = any(not Entry.of(files, folders).still_fits(source.sound) for files in changed)
    splits = options.channel == EACH or (options.channel is None and options.speakers_by_tier)
    # A channel that was corrected is kept when its turn comes.
    is_wanted = not whole and bool(splits) and State.MISSING in states
    if State.CORRECTED not in states:
        # Both kinds at once are left by a run that was stopped before it removed the earlier kind.
        is_unfinished = State.MISSING in states or bool(whole and apart)
        is_wanted = options.overwrite or is_unfinished or is_outdated
    if source.lost_annotation:
        lost = f"{source.sound}: its TextGrid {source.lost_annotation} has gone; name its new place"
        require(not is_wanted, f"{lost} with --textgrids")
        report.note(f"{lost} with --textgrids")
    if is_wanted:
        if is_outdated:
            report.note(f"{source.sound}: has changed since it was tracked, and is tracked again")
        return True
    if State.CORRECTED in states:
        kept = results[states.index(State.CORRECTED)].pitch
        require(
            not is_outdated,
            f"{source.sound}: has changed since it was tracked, and the corrected {kept.name} no "
            "longer fits it; put the recording back, or move the result's files away",
        )
        report.corrected.append(kept)
    else:
        report.existing.append(results[0].pitch)
    if changed:
        report.note(
            f"{source.sound}: has changed since it was tracked, though its track still fits"
        )
    return False


def _note_outdated(tasks: Sequence[Task], options: RunOptions, report: Report) -> None:
    """Of the results that stay: a study should not mix versions or settings unawares."""
    existing, kept = set(report.existing), {*report.existing, *report.corrected}
    versions, other_settings = Counter[str](), 0
    for task in tasks:
        for result in (*task.results, *task.channel_results):
            record = result.read_record() if result.pitch in kept else None
            if record is None or not record.settings:
                continue
            if record.program_version != __version__:
                versions[record.program_version] += 1
            elif result.pitch in existing:
                other_settings += not options.has_settings(record.settings)
    for version, count in sorted(versions.items()):
        which = "an earlier" if _numbers(version) < _numbers(__version__) else "another"
        report.note(
            f"{count} of the results that were there come from {which} version, praatpitch "
            f"{version}, and this is {__version__}, whose pitches may differ; overwrite to redo "
            "those that nobody has corrected"
        )
    if other_settings:
        report.note(
            f"{other_settings} of the results that were there come from other settings; "
            "overwrite to redo them"
        )


def _numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".") if part.isdecimal()]


def with_speaker_ranges(
    tasks: Sequence[Task], wanted: Sequence[Task], named: Mapping[Path, list[str]], runner: Runner
) -> tuple[list[Task], float]:
    """Finished files count too, so that a resumed run finds the same ranges.

    `named` holds the speakers that tiers name. Also returns the share of the whole run that this
    step stands for.
    """

    def speakers_of(task: Task) -> list[str]:
        return named.get(task.file) or [task.speaker]

    by_speaker: dict[str, list[Task]] = {name: [] for task in wanted for name in speakers_of(task)}
    for task in tasks:
        for name in speakers_of(task):
            by_speaker.get(name, []).append(task)
    samples = {name: own[:: -(-len(own) // _FILES_FOR_A_RANGE)] for name, own in by_speaker.items()}
    sampled = list({task.file: task for own in samples.values() for task in own}.values())
    share = len(sampled) / (len(sampled) + len(wanted))
    # A file that fails here fails again when it is tracked, and is reported then.
    heard = {
        task.file: f0 for task, f0 in runner.run(voiced_pitches, sampled, Report(), (0, share))
    }
    ranges = {}
    for name, own in samples.items():
        # Without tiers, a folder's speaker stands for one on each channel.
        pooled: dict[str, list[Floats]] = {}
        for task in own:
            for speaker, f0 in heard.get(task.file, {}).items():
                if speaker == name or speaker not in speakers_of(task):
                    pooled.setdefault(speaker, []).append(f0)
        ranges[name] = {each: pitch_range(np.concatenate(f0)) for each, f0 in pooled.items()}
    return [
        replace(task, ranges={k: v for name in speakers_of(task) for k, v in ranges[name].items()})
        for task in wanted
    ], share
