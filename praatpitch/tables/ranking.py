"""A corpus's files in the order in which they are worth checking."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np

from praatpitch import options
from praatpitch.corpus.recordings import Entry, find_entries
from praatpitch.correction.doubts import Doubt
from praatpitch.jobs.report import Report, reporting
from praatpitch.jobs.runner import Runner
from praatpitch.options import Option
from praatpitch.results.locations import State
from praatpitch.tables.mixing import Origin, warn_of_mixed_origins
from praatpitch.tables.remaking import keeping_options
from praatpitch.tables.table import Table, deliver, require_table_path, texts
from praatpitch.tracking.signal import Progress


@keeping_options
def rank_doubts(
    paths: options.Paths,
    *,
    each: Annotated[bool, Option("A row for each doubt, not each file.")] = False,
    output: options.OutputTable = None,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> Table:
    """Rank tracks by how likely they are to be wrong, worst first.

    Parameters
    ----------
    paths
        Folders of results, Pitch files, or recordings that have been tracked.
    each
        A row for each doubt, and not for each file.
    output, overwrite, jobs, progress, on_error, report
        As for `measure`.

    Returns
    -------
    The columns by name. A file's row has its `score`, its number of `doubts`, and the `start`,
    `end` and `reason` of the worst. Marked creak, and what a person has checked, is no doubt.

    Examples
    --------
    >>> import praatpitch
    >>> _ = praatpitch.track_corpus("corpus")
    >>> list(praatpitch.rank_doubts("corpus"))
    ['file', 'status', 'score', 'doubts', 'start', 'end', 'reason']
    """
    require_table_path(output, overwrite)
    with reporting(report, on_error) as account:
        entries = find_entries(options.as_paths(paths), account.failures.append)
        ranked = rank(entries, Runner.for_quick(entries, jobs, progress), account)
        warn_of_mixed_origins({found.entry.name: found.origin for found in ranked})
        account.done += [found.file for found in ranked]
    table = _doubt_table(ranked) if each else _file_table(ranked)
    deliver(table, output, report)
    return table


@dataclass(frozen=True)
class Ranked:
    entry: Entry
    status: str
    """`automatic`, `corrected`, or `foreign` for a track with no record."""
    score: float
    doubts: list[Doubt]
    """Worst first."""
    origin: Origin

    @property
    def file(self) -> Path:
        return self.entry.file


def rank(
    entries: Sequence[Entry], runner: Runner, report: Report, until: float = 1
) -> list[Ranked]:
    """Worst first, by the tracks as they stand. Files that a person has corrected come last."""
    ranked = [each for _, each in runner.run(_assess, entries, report, (0, until))]
    report.require_some(ranked)
    return sorted(ranked, key=lambda r: (r.status == "corrected", -r.score, r.entry.name))


def _assess(entry: Entry, progress: Progress) -> Ranked:
    result, state = entry.read(allow_clashes=True), entry.result.state()
    foreign = state is State.CORRECTED and entry.result.read_record() is None
    status = "foreign" if foreign else state.value
    return Ranked(entry, status, result.doubt_score, result.doubts, Origin.of(result.record))


def _file_table(ranked: Sequence[Ranked]) -> Table:
    worst = [each.doubts[0] if each.doubts else Doubt(np.nan, np.nan, "", 0) for each in ranked]
    return {
        "file": texts(each.entry.name for each in ranked),
        "status": texts(each.status for each in ranked),
        "score": np.array([each.score for each in ranked]),
        "doubts": np.array([len(each.doubts) for each in ranked]),
        **_places(worst),
    }


def _doubt_table(ranked: Sequence[Ranked]) -> Table:
    pairs = [(each.entry.name, doubt) for each in ranked for doubt in each.doubts]
    pairs.sort(key=lambda pair: -pair[1].score)
    return {
        "file": texts(name for name, _ in pairs),
        "score": np.array([doubt.score for _, doubt in pairs]).round(2),
        **_places([doubt for _, doubt in pairs]),
    }


def _places(doubts: Sequence[Doubt]) -> Table:
    return {
        "start": np.array([doubt.start for doubt in doubts]).round(3),
        "end": np.array([doubt.end for doubt in doubts]).round(3),
        "reason": texts(doubt.reason for doubt in doubts),
    }
