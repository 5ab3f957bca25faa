"""`track_corpus` and `refresh_textgrids`: what is left to do, and handing it to workers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from praatpitch import options
from praatpitch.corpus.planning import plan_tasks, with_speaker_ranges
from praatpitch.corpus.recording_task import (
    Task,
    read_annotation,
    speech_of,
    track_source,
)
from praatpitch.corpus.recordings import CorpusFile, absolute, find_entries, find_sources
from praatpitch.corpus.relinking import follow_recordings
from praatpitch.corpus.speakers import require_rule
from praatpitch.corpus.track_options import RunOptions
from praatpitch.errors import PraatPitchError, checking_arguments, collected_warnings, require, warn
from praatpitch.files.atomic import PARTIAL_SUFFIX
from praatpitch.jobs.report import Report, reporting
from praatpitch.jobs.runner import Runner
from praatpitch.melody.targets import DEFAULT_TOLERANCE, require_tolerance
from praatpitch.methods import DEFAULT_METHOD
from praatpitch.options import Option
from praatpitch.praat.clock import Clock
from praatpitch.praat.labels import LabelCounts, listed, summarise_labels
from praatpitch.results.folders import Folders
from praatpitch.results.locations import State
from praatpitch.results.lookup import listed_until_done, remember_output
from praatpitch.results.reader import Entry
from praatpitch.results.writer import save_result, save_targets
from praatpitch.tracking.background_talkers import BACKGROUND_TALKER
from praatpitch.tracking.options import DEFAULT_TIME_STEP, TrackOptions
from praatpitch.tracking.signal import Progress

_MOST_NAMED = 3


def run_tracking(
    paths: Sequence[Path], options: RunOptions, runner: Runner, report: Report
) -> None:
    if runner.scheduler is not None:  # Its workers have working directories of their own.
        paths = [absolute(path) for path in paths]
        options = replace(options, output=options.output and absolute(options.output))
        options = replace(options, textgrids=options.textgrids and absolute(options.textgrids))
    sources, folders = _find_recordings(paths, options, report)
    report.require_some(sources)
    tasks, wanted = plan_tasks(sources, options, folders, report)
    _update_kept(tasks, folders, runner, report)
    reads_tiers = options.tiers or (options.speakers_by_tier and wanted)
    speakers = _check_annotations(tasks, options, report) if reads_tiers else {}
    start = 0.0
    if options.range_per_speaker and wanted:
        wanted, start = with_speaker_ranges(tasks, wanted, speakers, runner)
    with_talkers, done = [], list[Path]()
    if options.output:
        remember_output(sources[0].root, options.output)
    with (
        clearing_leftovers(source.folder for source in sources),
        listed_until_done(options.output, ((t.file, t.source.folder) for t in wanted), done),
    ):
        for task, tracked in runner.run(track_source, wanted, report, (start, 1)):
            (report.done if tracked.saved else report.corrected).append(tracked.pitch)
            done.append(task.file)
            if tracked.has_background_talker:
                with_talkers.append(task.file)
    if with_talkers:
        warn(f"{_some_of(with_talkers)}: {BACKGROUND_TALKER}")


def _find_recordings(
    paths: Sequence[Path], options: RunOptions, report: Report
) -> tuple[list[CorpusFile], Folders]:
    """Results follow their renamed recordings first, so that none is tracked a second time."""

    def find() -> tuple[list[CorpusFile], Folders, list[str]]:
        folders, failures = Folders(), list[str]()
        sources = find_sources(
            paths,
            options.output,
            folders,
            failures.append,
            textgrids=options.textgrids,
            encoding=options.encoding,
        )
        return sources, folders, failures

    sources, folders, failures = find()
    if follow_recordings(sources, [options.output] if options.output else paths, folders, report):
        sources, folders, failures = find()
    report.failures += failures
    return sources, folders


def _some_of(files: Sequence[Path]) -> str:
    more = f" and {len(files) - _MOST_NAMED} more" if len(files) > _MOST_NAMED else ""
    return ", ".join(map(str, sorted(files)[:_MOST_NAMED])) + more


@contextmanager
def clearing_leftovers(folders: Iterable[Path]) -> Iterator[None]:
    """Remove the hidden files of a killed run: afterwards, when a live run's have moved on."""
    leftovers = [path for folder in set(folders) for path in folder.glob(f".*{PARTIAL_SUFFIX}")]
    yield
    for path in leftovers:
        with suppress(OSError):
            path.unlink()


def _update_kept(tasks: Sequence[Task], folders: Folders, runner: Runner, report: Report) -> None:
    """Results that are not tracked again get their files refreshed, and the targets asked for."""
    kept, corrected, entries = {*report.existing, *report.corrected}, {*report.corrected}, []
    for task in tasks:
        results, options = (*task.results, *task.channel_results), task.options
        if not any(files.pitch in kept for files in results):
            continue
        for files in results:
            record = files.read_record()
            has_work = any(each.pitch in corrected for each in results)
            is_asked = options.tolerance or (record and record.settings.get("tier"))
            if record and (has_work or is_asked) and files.state() is not State.MISSING:
                with report.catching():
                    entry = Entry.of(files, folders, options.encoding)
                    entries.append(
                        entry.naming(task.source.annotation) if options.textgrids else entry
                    )
    quiet = Runner.for_quick(entries, runner.jobs, None)
    update = partial(_update, tasks[0].options.tolerance if tasks else None)
    report.summaries += sorted(
        line for _, lines in quiet.run(update, entries, report) for line in lines
    )


def _update(tolerance: float | None, entry: Entry, progress: Progress) -> list[str]:
    lines = []
    if _refresh(entry, progress):
        lines.append(f"{entry.result.textgrid}: brought up to date")
    if tolerance and save_targets(entry, tolerance):
        lines.append(f"{entry.result.textgrid}: has its targets now")
    return lines


def _refresh_as_asked(entry: Entry, progress: Progress) -> bool:
    """Only on request is a lost log given up, or a Pitch rewritten for what was typed in tiers."""
    merged = entry.merge()
    if merged.has_lost_log:
        warn(f"{entry.result.decisions}: is missing, so the result is taken as it was saved")
        return save_result(entry, always=True)
    if _refresh(entry, progress):
        return True
    return bool(merged.lacking_in_pitch()) and save_result(entry, always=True)


def _refresh(entry: Entry, progress: Progress) -> bool:
    """Two corrections that disagree are left where they are, until a person has chosen."""
    with collected_warnings() as warnings:
        is_stale = not entry.read().is_saved
    if is_stale and save_result(entry):
        entry.read()
        return True
    for warning in warnings:
        warn(warning)
    return False


def _check_annotations(
    tasks: Sequence[Task], options: RunOptions, report: Report
) -> dict[Path, list[str]]:
    """Refuse a choice that matches nothing, before any track is made. Gives each file's speakers.

    Finished files count too, so that a resumed run comes to the same answer.
    """
    speakers, counts, found, silent = {}, list[LabelCounts](), set[str](), []
    for task in tasks:
        # A file that fails here fails again when it is tracked, and is reported then.
        with suppress(PraatPitchError):
            speech = speech_of(task, read_annotation(task.source))
            speakers[task.file] = speech.speakers
            counts += speech.label_counts
            found |= speech.tier_names
            if speech.kept() == []:
                silent.append(task.file)
    if counts:
        lacking = " or ".join(repr(name) for name in options.tiers if name not in found)
        require(not lacking, f"no TextGrid has a tier {lacking}")
        report.summaries += summarise_labels(counts, options.tiers, options.labels or ())
    if silent:
        warn(f"{_some_of(silent)}: no label was chosen, so nothing is voiced")
    if options.speakers_by_tier and speakers and not any(speakers.values()):
        warn(
            "no tier names a speaker, as 'A - words' or 'words@A' do, so each folder counts as "
            "one; name the speakers' tiers with --tier"
        )
    return speakers


def track_corpus(
    paths: options.Paths,
    *,
    method: options.Method = None,
    time_step: options.TimeStep = None,
    pitch_floor: options.PitchFloor = None,
    pitch_ceiling: options.PitchCeiling = None,
    voicing_threshold: options.VoicingThreshold = None,
    follow: options.Follow = "any",
    channel: Annotated[
        int | Literal["each"] | None,
        Option("From 1, or each (default: those that hold the speech).", "N", least=1),
    ] = None,
    clock: Clock = None,
    voices: Annotated[int, Option("2 follows two voices that sound at once.", "1|2")] = 1,
    tier: Annotated[
        options.TierNames,
        Option("Keep to this tier's labelled intervals; may be repeated.", "NAME"),
    ] = None,
    labels: options.Labels = None,
    textgrids: options.TextGrids = None,
    encoding: options.Encoding = None,
    speakers: options.Speakers = None,
    range_per_speaker: Annotated[
        bool, Option("Find one floor and ceiling for each speaker.")
    ] = False,
    creak: Annotated[bool, Option("Add the tier creak (default: yes).", label="Find creak")] = True,
    targets: Annotated[bool, Option("Add the point tier targets.", label="Find targets")] = False,
    tolerance: Annotated[
        float | None,
        Option("With targets: more gives fewer (default: as find_targets).", "SEMITONES"),
    ] = None,
    output: options.OutputFolder = None,
    overwrite: Annotated[
        bool, Option("Redo automatic results. Corrected ones are always kept.")
    ] = False,
    jobs: options.Jobs = None,
    scheduler: Annotated[str | None, Option("Run on this Dask cluster.", "ADDRESS")] = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> Report:
    """Track recordings into NAME.Pitch and NAME.pitch.TextGrid, and go on where a run stopped.

    Parameters
    ----------
    paths
        A folder, which is searched to any depth, or a recording; or several of either.
    method, time_step, pitch_floor, pitch_ceiling, voicing_threshold, follow
        As for `to_pitch`.
    channel
        As for `to_pitch`; or `"each"`, for NAME.channel1.Pitch, NAME.channel2.Pitch and so on.
    clock
        For a video or a call whose sound has gaps, as for `read_sound`. Left out, it is the one
        that each recording's annotation fits.
    voices
        2 follows two voices at once, as `to_pitches` does.
    tier, labels
        Frames outside the labelled intervals of this tier, or of these tiers, are unvoiced.
        `labels` narrows them down, as for `measure`.
    textgrids, encoding
        The folder that holds the TextGrids, if they are not beside the recordings, and the
        encoding of those that are not Unicode. Both are recorded with each result.
    speakers
        Who speaks in which file, as for `measure`. It is recorded with each result. With `"tier"`,
        each turn of a dialogue is searched in its own speaker's range, and speakers who have a
        channel each get a result each.
    range_per_speaker
        Whether to find one floor and ceiling for each speaker, from up to 60 of their files.
    creak
        Whether to add the tier `creak`, as `find_creak` gives it. Two voices get none.
    targets, tolerance
        Whether to add the point tier `targets`, as `find_targets` gives it at this tolerance in
        semitones. Results that are there get it too. One that a person has changed is kept.
    output
        A folder for the results. Left out, each goes beside its recording.
    overwrite
        Whether to redo automatic results. What a person has worked on is always kept.
    jobs
        The number of worker processes: all cores if left out, and none for 0. They need no
        `if __name__ == "__main__"`.
    scheduler
        The address of a Dask scheduler to run on instead.
    progress
        Called now and then with the share of the work that is done.
    on_error
        Is given a line on each file that fails. Without it, such a file gives a warning.
    report
        A `Report` to fill in, in place of any warning. It also tells how far a stopped run came.

    Returns
    -------
    The `Report`: which files are `done`, were there or `corrected`, and which `failed` and why.

    Examples
    --------
    >>> import praatpitch
    >>> report = praatpitch.track_corpus("corpus")
    >>> len(report.done) + len(report.existing), report.failed
    (2, {})
    """
    with checking_arguments():
        require(jobs is None or scheduler is None, "jobs and scheduler exclude each other")
        require_rule(speakers)
        run = RunOptions(
            track=TrackOptions(
                method=DEFAULT_METHOD if method is None else method,
                time_step=DEFAULT_TIME_STEP if time_step is None else time_step,
                pitch_floor=pitch_floor,
                pitch_ceiling=pitch_ceiling,
                voicing_threshold=voicing_threshold,
                follow=follow,
            ),
            output=None if output is None else Path(output),
            tiers=tuple(map(str, listed(tier))),
            labels=None if labels is None else listed(labels),
            textgrids=None if textgrids is None else Path(textgrids),
            encoding=encoding,
            channel=channel,
            clock=clock,
            voices=voices,
            speakers=speakers,
            range_per_speaker=bool(range_per_speaker),
            creak=bool(creak),
            tolerance=_tolerance(targets, tolerance),
            overwrite=overwrite,
        )
    with reporting(report, on_error, strict=False) as report:
        run_tracking(options.as_paths(paths), run, Runner(jobs, scheduler, progress), report)
    return report


def _tolerance(targets: bool, tolerance: float | None) -> float | None:
    require(targets or tolerance is None, "a tolerance is for targets; ask for those too")
    chosen = DEFAULT_TOLERANCE if tolerance is None else float(tolerance)
    require_tolerance(chosen)
    return chosen if targets else None


def refresh_textgrids(
    paths: options.Paths,
    *,
    jobs: options.Jobs = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> Report:
    """Make each NAME.pitch.TextGrid and NAME.Pitch show the corrections, wherever they were made.

    Tiers that a person added or changed stay as they are. `paths` are folders of results, Pitch
    files or tracked recordings, and the other arguments are as for `track_corpus`.

    Returns
    -------
    A `Report` whose `done` are the TextGrids that were stale.
    """
    with reporting(report, on_error, strict=False) as report:
        entries = find_entries(
            options.as_paths(paths), report.failures.append, name_untracked=False
        )
        outcomes = list(
            Runner.for_quick(entries, jobs, progress).run(_refresh_as_asked, entries, report)
        )
        report.done += sorted(entry.result.textgrid for entry, was_stale in outcomes if was_stale)
        if left := sum(not was_stale for _, was_stale in outcomes):
            report.summaries.append(f"{left} of {len(outcomes)} TextGrids were left as they are")
    return report
