"""`open_review`, for a folder or for a Sound and a Pitch that are open in Praat."""

import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from praatpitch import options
from praatpitch.audio.recording import Recording
from praatpitch.corpus.recordings import Entry, absolute, find_entries
from praatpitch.correction.edits import before_edits, edited_frames
from praatpitch.creak.detector import recording_creak
from praatpitch.creak.stretches import read_creak
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, checking_arguments, require
from praatpitch.files.atomic import atomic_path, require_write_access
from praatpitch.files.names import composed, safe_name
from praatpitch.jobs.report import Report, reporting
from praatpitch.options import Option
from praatpitch.praat.annotation import Grid, TextGridLike, read_grid, save_grid
from praatpitch.praat.labels import Selection, listed
from praatpitch.praat.pitch import read_track
from praatpitch.praat.sound import open_recording, open_source
from praatpitch.results.decisions import read_decisions
from praatpitch.results.folders import Folders, make_folder
from praatpitch.results.locations import Result, State
from praatpitch.results.reader import read_corrected, same_frames
from praatpitch.results.record import Record, digest, fingerprint, source_paths
from praatpitch.results.writer import save_automatic
from praatpitch.review.bookmark import Agenda, Bookmark, Bookmarks
from praatpitch.review.editors.folder_review import Queue
from praatpitch.review.open_tracks import OpenTracks, Saver, Worker
from praatpitch.review.session import Review
from praatpitch.review.stops import Amount, Choices, Order, Stop, find_stops, token_stops
from praatpitch.tracking.options import TrackOptions
from praatpitch.tracking.pipeline import track_recording
from praatpitch.tracking.signal import Progress

# `open_review`.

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


# A place on the disk for the review of a Sound and a Pitch that are open in Praat.

OWN_FOLDER = "praatpitch reviews"
"""In the home folder."""
_SAME_TRACK_SHARE = 0.7
"""Of the voiced frames. Two methods, or two ranges, agree to 0.01 Hz on far fewer."""
_SAME_LENGTH = 0.1


def store_for_review(
    sound: Path,
    track: Track | None,
    *,
    name: str,
    file: Path | None = None,
    grid: Grid | None = None,
    progress: Progress | None = None,
) -> tuple[Path, Track]:
    """The Pitch file to review, which an earlier review may have left, and the track in it.

    It lies beside the `file` that the `sound` was read from. If there is none, or another track
    is there, it lies with a copy of the sound in a folder of its own. Without a `track`, the one
    beside the file is taken, or else the sound is tracked.
    """
    file = file if file and _holds(file, sound) else None
    beside = file and Result.at(file.parent, file.stem, Folders())
    if beside and track is None and beside.state() is not State.MISSING:
        return beside.pitch, read_corrected(beside).track
    recording = None
    if track is None:
        recording = open_recording(sound)
        track = track_recording(recording, TrackOptions(), progress)
    places = _places(name, file, sound)
    while True:
        result, source = next(places)
        if result.state() is State.MISSING:
            if source != file:
                _copy_objects(sound, source, grid)
            _store(result, track, source, grid, recording)
        before = _before_own_edits(result, track)
        if before is not None:
            with open_review(result.pitch) as review:
                (stored,) = review.files
                review.take_edits(track, before=before, name=stored)
                return result.pitch, review.track_named(stored)


def _holds(file: Path, sound: Path) -> bool:
    """Praat also names the file that a Sound came from after its times were changed."""
    try:
        require_write_access(file.parent)
        spans = [s.span_of(s.promised_count or 0) for s in map(open_source, (file, sound))]
    except PraatPitchError:
        return False
    return bool(np.allclose(spans[0], spans[1], rtol=0, atol=_SAME_LENGTH))


def _places(name: str, file: Path | None, sound: Path) -> Iterator[tuple[Result, Path]]:
    if file:
        beside = Result.at(file.parent, file.stem, Folders())
        # Of a.wav and a.flac, only one has a.Pitch.
        if beside.find_sound() == file:
            yield beside, file
    name = safe_name(name)
    suffix = ".Sound" if open_source(sound).span else sound.suffix or ".wav"
    for number in count(1):
        folder = Path.home() / OWN_FOLDER / (name if number == 1 else f"{name} {number}")
        yield Result.at(folder, name), folder / (name + suffix)


def _copy_objects(sound: Path, copy: Path, grid: Grid | None) -> None:
    make_folder(copy.parent)
    with atomic_path(copy) as partial:
        shutil.copyfile(sound, partial)
    if grid is not None:
        save_grid(grid, copy.with_suffix(".TextGrid"))


def _store(
    result: Result, track: Track, sound: Path, grid: Grid | None, recording: Recording | None
) -> None:
    creak = read_creak(grid) if grid else None
    if creak is None:
        creak = recording_creak(recording or open_recording(sound, all_voices=True))
    record = Record(
        source=source_paths(sound, result.folder), source_fingerprint=fingerprint(sound)
    )
    own = result.find_annotation()
    save_automatic(
        result, before_edits(track) or track, record, read_grid(own) if own else None, creak
    )


def _before_own_edits(result: Result, track: Track) -> Floats | None:
    """The pitches against which the Pitch in Praat shows new edits; None if it is another track."""
    stored = read_corrected(result).track
    automatic = read_track(result.automatic) if result.automatic.exists() else stored
    if not (same_frames(track, stored) and same_frames(track, automatic)):
        return None
    new = edited_frames(track, stored) & edited_frames(track, automatic)
    voiced = (track.f0 > 0) | (stored.f0 > 0)
    is_same = new.sum() <= (1 - _SAME_TRACK_SHARE) * voiced.sum()
    is_same = is_same or not edited_frames(before_edits(track) or track, automatic).any()
    return automatic.f0 if is_same else None
