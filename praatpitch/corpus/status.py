"""`status`: what state each recording is in, and what to do next."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from praatpitch import options
from praatpitch.corpus.recordings import survey
from praatpitch.errors import PraatPitchError, collected_warnings
from praatpitch.files.names import composed
from praatpitch.jobs.report import Report, reporting
from praatpitch.jobs.runner import Progress, Runner
from praatpitch.results.folders import absolute
from praatpitch.results.locations import State
from praatpitch.results.reader import Entry

_TRACK, _REVIEW, _MEASURE = "track it", "review it", "measure it"


class _Row(NamedTuple):
    file: str
    state: str
    doubts: int
    decisions: int
    next: str


def status(
    paths: options.Paths,
    *,
    textgrids: options.TextGrids = None,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> dict[str, np.ndarray]:
    """Say for each recording what state it is in, and what to do next. Nothing is written.

    Parameters
    ----------
    paths
        Folders of recordings or of results, or single files.
    textgrids, encoding
        As for `measure`.
    jobs, progress, on_error, report
        As for `track_corpus`. A result that no table can use counts as a failure.

    Returns
    -------
    The columns `file`, `state`, the numbers of open `doubts` and of `decisions`, and `next`. The
    state is `untracked`, `automatic`, `corrected`, `reviewed`, `foreign` for a Pitch without a
    record, `clash` where two corrections disagree, or `problem`.

    Examples
    --------
    >>> import praatpitch
    >>> _ = praatpitch.track_corpus("corpus")
    >>> list(praatpitch.status("corpus"))
    ['file', 'state', 'doubts', 'decisions', 'next']
    """
    with reporting(report, on_error, strict=False) as report:
        found = survey(options.as_paths(paths), textgrids=textgrids, encoding=encoding)
        report.failures += found.problems
        rows = [_Row(_name(s, found.root), "untracked", 0, 0, _TRACK) for s in found.untracked]
        for file, cause in Report(failures=found.problems).failed.items():
            rows += (
                [_Row(_name(file, found.root), "problem", 0, 0, cause)] if file.is_file() else []
            )
        runner = Runner.for_quick(found.entries, jobs, progress)
        for entry, (row, failure) in runner.run(_assess, found.entries, report):
            rows.append(row)
            if failure:
                report.failures.append(failure)
            else:
                report.done.append(entry.file)
        report.require_some(rows)
    columns = zip(_Row._fields, zip(*sorted(rows), strict=True), strict=True)
    return {name: np.array(v, int if isinstance(v[0], int) else object) for name, v in columns}


def _name(file: Path, root: Path) -> str:
    path = absolute(file).with_suffix("")
    with suppress(ValueError):
        path = path.relative_to(root)
    return composed(path.as_posix())


def _assess(entry: Entry, progress: Progress) -> tuple[_Row, str]:
    """Also returns what keeps the result out of tables."""
    try:
        if entry.result.state() is State.MISSING:
            return _Row(entry.name, "untracked", 0, 0, _TRACK), ""
        with collected_warnings() as warnings:
            result = entry.read()
    except PraatPitchError as error:
        return _refused(entry, str(error)), str(error)
    counts = len(result.doubts), len(result.log.standing)
    if result.sound is None:
        warnings.append("its recording cannot be found, which a review needs; put it beside it")
    elif not (warnings or result.is_saved):
        warnings.append("`praatpitch refresh` brings its Pitch and TextGrid up to date")
    state = entry.result.state().value
    if result.reviewed:
        state = "reviewed"
    elif entry.result.read_record() is None:
        state = "foreign"
    advice = "; ".join(warnings) or (_REVIEW if result.doubts else _MEASURE)
    return _Row(entry.name, state, *counts, advice), ""


def _refused(entry: Entry, cause: str) -> _Row:
    with suppress(PraatPitchError), collected_warnings():
        result = entry.read(allow_clashes=True)
        if result.clashes:
            return _Row(entry.name, "clash", len(result.doubts), len(result.log.standing), cause)
    return _Row(entry.name, "problem", 0, 0, cause)
