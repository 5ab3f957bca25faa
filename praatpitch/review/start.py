"""Starting a review: `open_review`, and what its dialog needs to know of a folder."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from praatpitch import options
from praatpitch.corpus.recordings import Entry, absolute, find_entries, sounds_under
from praatpitch.errors import PraatPitchError, checking_arguments, require
from praatpitch.files.atomic import require_write_access
from praatpitch.jobs.report import Report, reporting
from praatpitch.options import Option
from praatpitch.praat.annotation import TextGridLike, read_grid
from praatpitch.praat.labels import Selection, listed
from praatpitch.praat.speaker_tiers import split_name
from praatpitch.results.folders import Folders
from praatpitch.results.locations import ResultFiles, list_results
from praatpitch.results.log import Log
from praatpitch.results.reader import read_log
from praatpitch.results.record import digest
from praatpitch.review.agenda import Agenda
from praatpitch.review.bookmark import Bookmark, Bookmarks
from praatpitch.review.open_tracks import OpenTracks, Saver, Worker
from praatpitch.review.search import find_stops
from praatpitch.review.session import Review
from praatpitch.review.spot_check import open_sample
from praatpitch.review.stops import Amount, Order, Stop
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
    voicing: Annotated[bool, Option("Also the doubts that are only about voicing.")] = False,
    creak: Annotated[bool, Option("The creak marks that change a token most.")] = False,
    sample: Annotated[int | None, Option("A spot check of so many tokens.", "N")] = None,
    seed: Annotated[int | None, Option("For the draw of the spot check.", "N")] = None,
) -> Review:
    """Go through the doubts of tracked recordings, from where the last review stopped.

    The `Review` is what Praat's review window shows, with a method for each decision.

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
    voicing
        Whether to stop also at doubtful voicing that leaves the contour as it is.
    creak
        Whether to go through the creak marks that change a token most, in place of the doubts.
        The tokens are those of `tier`; or else the words; or else the stretches of voice.
    sample
        Makes it a spot check: so many of those tokens, drawn at random, in place of the doubts.
        `Review.spot_check` gives the share that needed mending. The same call goes on with it.
    seed
        For that draw. Left out, one is chosen. It is recorded with the results.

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
        require(sample is None or sample > 0, f"a sample needs at least one token, not {sample}")
        require(sample or seed is None, "a seed goes with a sample")
        alone = tokens is None and not creak and not voicing
        require(alone or not sample, "a spot check takes no tokens, creak or voicing besides")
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
        bookmarks = bookmarks_of(given, root)
        last = bookmarks.read()
        found = find_stops(entries, selections, report, progress, voicing=voicing)
        logs = _read_logs([entry for entry in entries if entry.name in found], report)
        entries, drawn = [entry for entry in entries if entry.name in logs], None
        if sample:
            drawn = open_sample(entries, logs, selections, sample, seed, report)
            stops = drawn.stops
        else:
            stops = [] if tokens is None else token_stops(tokens, entries, encoding, report)
            stops += [stop for entry in entries for stop in found[entry.name].stops]

    workers = (Worker(_READING_NICENESS), Worker(_SAVING_NICENESS)) if background else ()
    saver = Saver(workers[1] if workers else None)
    decisions = {}
    for entry in entries:
        standing = set(found[entry.name].standing)
        decisions[entry.name] = [each for each in logs[entry.name].standing if each.id in standing]
        if logs[entry.name].steps and not found[entry.name].is_saved:
            saver.add(entry)
    choices = replace(
        last.choices,
        order=order or last.choices.order,
        amount=amount or last.choices.amount,
        labelled_only=bool(selections if labelled_only is None else labelled_only),
        creak=creak,
    )
    agenda = Agenda(stops, decisions, choices)
    tracks = OpenTracks(entries, saver, None if textgrid is None else read_grid(textgrid))
    bookmark = Bookmark(None, choices, _one(tier), _one(labels), voicing, sample or 0)

    def search(mended: list[Entry]) -> dict[str, list[Stop]]:
        again = find_stops(mended, selections, Report(), voicing=voicing)
        return {name: own.stops for name, own in again.items()}

    review = Review(
        tracks, agenda, bookmarks, saver, workers, bookmark=bookmark, sample=drawn, search=search
    )
    review.start_at(_first_stop(agenda, last, bookmark))
    return review


def _read_logs(entries: Sequence[Entry], report: Report) -> dict[str, Log]:
    logs = {}
    for entry in entries:
        with report.catching():
            logs[entry.name] = read_log(entry.result)
    report.require_some(logs)
    return logs


def _one(value: object) -> str:
    return value if isinstance(value, str) else ""


def bookmarks_of(paths: Sequence[Path], root: Path) -> Bookmarks:
    names = sorted(os.path.relpath(absolute(path), root) for path in paths)
    return Bookmarks(root, "" if names == ["."] else digest(ascii(names).encode())[:16])


def _first_stop(agenda: Agenda, last: Bookmark, new: Bookmark) -> Stop | None:
    first, was_at = next(agenda.upcoming(None), None), last.stop
    is_alike = (last.choices.order, last.choices.creak) == (new.choices.order, new.choices.creak)
    if was_at is None or was_at.name not in agenda.decisions or last.sample != new.sample:
        return first
    stop = agenda.known(was_at)
    if not is_alike or (first and first.comes_first and not stop.comes_first):
        return first
    if was_at.start == was_at.end:
        return next(iter(agenda.open_stops(stop.name)), first)
    # After a click has mended a doubt, it is no longer found, but is still to be accepted.
    near = agenda.decisions_near(was_at.name, was_at.span)
    if stop.kind == "doubt" and any(map(was_at.saw, near)) and not agenda.is_settled(was_at):
        return was_at
    is_open = stop in agenda.open_stops(stop.name, stop.span)
    return stop if is_open else next(agenda.upcoming(stop), None)


_SAMPLED_TEXTGRIDS = 30
_MOST_TIERS = 50


@dataclass(frozen=True)
class Overview:
    untracked: int
    tiers: list[str]
    """The speakers' tiers of a dialogue are named once, by their kind."""
    last: Bookmark


def folder_overview(root: Path) -> Overview:
    folders = Folders()
    results = list_results(root, folders, lambda _: None)
    sounds = sounds_under(root, folders, lambda _: None)
    require(results or sounds, f"{root}: holds no recordings and no tracks, nor do its subfolders")
    owners = results or [ResultFiles.at(sound.parent, sound.stem) for sound in sounds]
    names = []
    for owner in owners[:: max(len(owners) // _SAMPLED_TEXTGRIDS, 1)]:
        with suppress(PraatPitchError):
            annotation = owner.find_annotation(folders)
            for tier in read_grid(annotation).tiers if annotation else ():
                names.append(own.kind if (own := split_name(tier.name)) else tier.name)
    last = Bookmarks(absolute(root)).read()
    tiers = [*list(dict.fromkeys(names))[:_MOST_TIERS], last.tier]
    tiers = [name for name in dict.fromkeys(tiers) if name.strip()]
    return Overview(count_untracked(root, results, folders), tiers, last)


def count_untracked(root: Path, results: list[ResultFiles], folders: Folders) -> int:
    tracked = set()
    for result in results:
        with suppress(PraatPitchError):
            tracked.add((sound := result.find_sound(folders)) and sound.resolve())
    sounds = sounds_under(root, folders, lambda _: None)
    return len({sound.resolve() for sound in sounds} - tracked)
