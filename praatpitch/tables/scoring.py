"""Scoring tracks against references of the same name."""

from collections.abc import Callable
from dataclasses import astuple, dataclass, fields
from pathlib import Path

import numpy as np

from praatpitch import options
from praatpitch.corpus.recordings import Entry, find_entries
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import PraatPitchError, require
from praatpitch.evaluation.references import read_reference
from praatpitch.evaluation.scores import Scores, read_at, score
from praatpitch.files.reading import with_encoding
from praatpitch.jobs.report import Report, reporting
from praatpitch.jobs.runner import Runner
from praatpitch.results.folders import Folders
from praatpitch.results.locations import PITCH_SUFFIX, TEXTGRID_SUFFIX
from praatpitch.tables.mixing import Origin, warn_of_mixed_origins
from praatpitch.tables.remaking import keeping_options
from praatpitch.tables.table import Table, deliver, require_table_path, texts
from praatpitch.tracking.signal import Progress

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
_REFERENCE_SUFFIXES = (*(f".f0{end}" for end in _TABLE_SUFFIXES), ".Pitch", *_TABLE_SUFFIXES)
_BEYOND_THE_END = 0.25


@keeping_options
def evaluate(
    tracks: options.PathLike,
    *,
    references: options.PathLike | None = None,
    encoding: options.Encoding = None,
    output: options.OutputTable = None,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> Table:
    """Score tracks against references.

    Parameters
    ----------
    tracks
        A folder of results, a Pitch file, or a table of `time` and `f0`.
    references
        A Pitch file or such a table; or a folder with a NAME.f0.csv, NAME.Pitch or NAME.csv for
        each track. Left out, they are looked for beside the tracks and beside their recordings.
    encoding, output, overwrite, jobs, progress, on_error, report
        As for `measure`.

    Returns
    -------
    The columns by name: a row for each track, and a last one for all frames together. In % of the
    `frames`, `ffe` counts wrong voicing or a pitch over 20 % off, and `vde` wrong voicing. Of the
    frames that both call voiced, `gpe` counts those over 20 % off, and `fine_cents` is the median
    distance in the rest.

    Examples
    --------
    >>> import praatpitch
    >>> _ = praatpitch.track_corpus("corpus")
    >>> _ = praatpitch.track_corpus("corpus", method="comb", output="comb")
    >>> praatpitch.evaluate("comb", references="corpus")["file"].tolist()
    ['anna/example', 'ben/example', '(all)']
    """
    require_table_path(output, overwrite)
    tracks, references = Path(tracks), None if references is None else Path(references)
    require(references is None or references.exists(), f"{references}: no such file or folder")
    with reporting(report, on_error) as account:
        if tracks.suffix.lower() in _TABLE_SUFFIXES and not tracks.is_dir():
            pairs = {tracks.stem: _table_pair(tracks, references, encoding)}
            account.done.append(tracks)
        else:
            tasks = _paired(tracks, references, encoding, account)
            runner = Runner.for_quick(tasks, jobs, progress)
            found = {task.file: pair for task, pair in runner.run(_compared, tasks, account)}
            account.require_some(found)
            pairs = {task.entry.name: found[task.file] for task in tasks if task.file in found}
            scored = (task.entry for task in tasks if task.file in found)
            warn_of_mixed_origins({entry.name: Origin.of(entry.record) for entry in scored})
            account.done += sorted(found)
    table = _table(pairs)
    deliver(table, output, report)
    return table


@dataclass(frozen=True)
class _Task:
    entry: Entry
    reference: Path
    encoding: str | None

    @property
    def file(self) -> Path:
        return self.entry.file


def _table_pair(track: Path, reference: Path | None, encoding: str | None) -> tuple[Floats, Floats]:
    require(reference and reference.is_file(), f"{track}: needs a reference file")
    times, f0 = read_reference(with_encoding(track, encoding))
    wanted, truth = _read_truth(reference or Path(), encoding)
    return truth, read_at(times, np.nan_to_num(f0), wanted)


def _paired(
    tracks: Path, references: Path | None, encoding: str | None, report: Report
) -> list[_Task]:
    entries = find_entries([tracks], report.failures.append, pitch_tiers=True)
    folders, tasks = Folders(), []
    require(
        references is None or references.is_dir() or len(entries) == 1,
        f"{references}: is one reference for {len(entries)} tracks; name a folder",
    )
    for entry in entries:
        with report.catching():
            tasks.append(_Task(entry, _reference_of(entry, references, folders), encoding))
    return tasks


def _reference_of(entry: Entry, references: Path | None, folders: Folders) -> Path:
    if references is None:
        places = [entry.result.folder, *([entry.sound.parent] if entry.sound else [])]
    elif references.is_dir():
        places = [references / Path(entry.name).parent]
    else:
        return references
    for place in places:
        for suffix in _REFERENCE_SUFFIXES:
            found = folders[place].find(entry.result.name + suffix)
            if found and not (entry.file.exists() and found.samefile(entry.file)):
                return found
    raise PraatPitchError(
        f"{entry.file}: has no reference in {places[0]}, such as {entry.result.name}.f0.csv"
    )


def _read_truth(reference: Path, encoding: str | None) -> tuple[Floats, Floats]:
    """A result is read with all its corrections, in whichever of its files they were made."""
    if not reference.name.lower().endswith((PITCH_SUFFIX.lower(), TEXTGRID_SUFFIX.lower())):
        return read_reference(with_encoding(reference, encoding))
    track = find_entries([reference], on_error=lambda line: require(False, line))[0].read().track
    return track.axis.times, track.f0


def _compared(task: _Task, progress: Progress) -> tuple[Floats, Floats]:
    entry, reference = task.entry, task.reference
    track, (times, truth) = entry.read().track, _read_truth(reference, task.encoding)
    axis, voiced = track.axis, times[truth > 0]
    outside = np.maximum(axis.start_time - voiced, voiced - axis.end_time).max(initial=0)
    require(
        outside <= _BEYOND_THE_END,
        f"{reference}: has pitches {outside:g} s outside {entry.file.name}; "
        "do they belong together, and are its times in seconds?",
    )
    return truth, read_at(axis.times, track.f0, times)


def _table(pairs: dict[str, tuple[Floats, Floats]]) -> Table:
    pooled = [np.concatenate(side) for side in zip(*pairs.values(), strict=True)]
    scores = [astuple(score(*pair)) for pair in (*pairs.values(), pooled)]
    columns = zip(fields(Scores), zip(*scores, strict=True), strict=True)
    return {"file": texts([*pairs, "(all)"]), **{f.name: np.array(c).round(2) for f, c in columns}}
