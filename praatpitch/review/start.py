"""`open_review`: finding the stops of a review, and the one at which it goes on."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

from praatpitch import options
from praatpitch.corpus.recordings import Entry, absolute, find_entries
from praatpitch.errors import checking_arguments, require
from praatpitch.files.atomic import require_write_access
from praatpitch.files.names import composed
from praatpitch.jobs.report import Report, reporting
from praatpitch.options import Option
from praatpitch.praat.annotation import TextGridLike, read_grid
from praatpitch.praat.labels import Selection, listed
from praatpitch.results.decisions import read_decisions
from praatpitch.results.record import digest
from praatpitch.review.agenda import Agenda
from praatpitch.review.bookmark import Bookmark, Bookmarks
from praatpitch.review.editors.folder_review import Queue
from praatpitch.review.open_tracks import OpenTracks, Saver, Worker
from praatpitch.review.search import find_stops
from praatpitch.review.session import Review
from praatpitch.review.stops import Amount, Choices, Order, Stop
from praatpitch.review.token_lists import token_stops
from praatpitch.tracking.signal import Progress

_READING_NICENESS, _SAVING_NICENESS = 3, 10


def open_review(
    paths: options.Paths,
    *,
    order: Annotated[
        Order | None, Option("Worst first, or by file and time.", "worst|time")
    ] = None,
    amount: Annotated[Amount | None, Option("How many doubts.", "fewer|usual|more")] = None,
    labelled_only: Annotated[bool | None, Option("Only doubts in labelled intervals.")] = None,
    tier: options.Tier = None,
    labels: options.Labels = None,
    tokens: Annotated[
        Any,
        Option("Start with the tokens in this table of file, start and end.", "FILE"),
    ] = None,
    textgrids: options.TextGrids = None,
    encoding: options.Encoding = None,
    textgrid: TextGridLike | None = None,
    background: bool = False,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> Review:
    """Go through the doubts of tracked recordings, from where the last review stopped.

    This is what Praat's review window does, one method of the `Review` for each key.

    Parameters
    ----------
    paths
        A folder of results, or a Pitch file or a tracked recording; or several of either.
    order
        `worst` takes the worst doubt of all files first; `time` goes file by file.
    amount
        `fewer`, `usual` or `more` doubts. Left out, this and `order` are as they were last time.
    labelled_only
        Whether to show only doubts in labelled intervals. Left out: if a `tier` is given.
    tier, labels
        The intervals that count as labelled, as for `measure`. Left out, those of any tier.
    tokens
        Intervals to look at before the doubts: what `find_outliers` gives, or the path of a
        table with the columns `file`, `start` and `end`.
    textgrids, encoding
        As for `measure`.
    textgrid
        For one recording: the TextGrid to show, in place of its own.
    background
        Whether to save and read ahead in other processes, whenever you call `Review.prepare`.
        A script then needs `if __name__ == "__main__"`.
    progress, on_error, report
        As for `track_corpus`.

    Examples
    --------
    >>> import praatpitch
    >>> _ = praatpitch.track_corpus("corpus")
    >>> with praatpitch.open_review("corpus", amount="more") as review:
    ...     while review.stop:
    ...         review.accept()
    ...     print(review.left.doubts)
    0
    """
    with checking_arguments():
        require(tier is not None or labels is None, "labels need a tier to be found on")
        selections = tuple(Selection(str(name), labels) for name in listed(tier))
    given = options.as_paths(paths)
    with reporting(report, on_error, strict=False) as report:
        entries = find_entries(
            given,
            report.failures.append,
            name_untracked=False,
            textgrids=textgrids,
            encoding=encoding,
        )
        report.require_some(entries)
        require(textgrid is None or len(entries) == 1, "a textgrid goes with one recording only")
        root = entries[0].root
        require_write_access(root)
        bookmarks = Bookmarks(root, _scope(given, root), _one(tier), _one(labels))
        bookmark = bookmarks.read()
        workers = (Worker(_READING_NICENESS), Worker(_SAVING_NICENESS)) if background else ()
        saver, decisions = Saver(workers[1] if workers else None), {}
        for entry in entries:
            with report.catching():
                made = read_decisions(entry.result.decisions)
                decisions[entry.name] = made.standing
                if made.unsaved:
                    saver.add(entry)
        entries = [entry for entry in entries if entry.name in decisions]
        report.require_some(entries)
        doubts = find_stops(entries, selections, report, progress)
        report.require_some(doubts)
        entries = [entry for entry in entries if entry.name in doubts]
        first = [] if tokens is None else token_stops(tokens, entries, encoding, report)

    earlier = bookmark.choices if bookmark else Choices()
    labelled_only = bool(selections) if labelled_only is None else bool(labelled_only)
    choices = Choices(order or earlier.order, amount or earlier.amount, labelled_only)
    stops = [*first, *(stop for entry in entries for stop in doubts[entry.name])]
    agenda = Agenda(stops, {entry.name: decisions[entry.name] for entry in entries}, choices)
    grid = None if textgrid is None else read_grid(textgrid)
    review = Review(OpenTracks(entries, saver, grid), agenda, bookmarks, saver, workers)
    review.start_at(_first_stop(agenda, bookmark, entries))
    return review


def _one(value: object) -> str:
    return value if isinstance(value, str) else ""


def _scope(paths: Sequence[Path], root: Path) -> str:
    """Nothing for a whole folder."""
    names = sorted(os.path.relpath(absolute(path), root) for path in paths)
    return "" if names == ["."] else digest(ascii(names).encode())[:16]


def _first_stop(agenda: Agenda, bookmark: Bookmark | None, entries: Sequence[Entry]) -> Stop | None:
    first = next(agenda.upcoming(None), None)
    if bookmark is None:
        # A review in the editors goes on in the file at which it stopped.
        place = Queue.read(entries[0].root).place
        there = (stop for stop in agenda.upcoming(None) if stop.name == composed(place))
        return first if first and first.is_token else next(there, first)
    if bookmark.stop is None or bookmark.stop.name not in agenda.decisions:
        return first
    if bookmark.choices.order != agenda.choices.order:
        return first
    stop = agenda.known(bookmark.stop)
    if first and first.is_token and not stop.is_token:
        return first
    # After a click has mended a doubt, it is no longer found, but is still to be accepted.
    begun = any(map(bookmark.stop.saw, agenda.decisions[stop.name]))
    if begun and not agenda.is_settled(bookmark.stop):
        return bookmark.stop
    is_open = stop in agenda.open_stops(stop.name)
    return stop if is_open else next(agenda.upcoming(stop), None)
