"""Reviewing a folder's results one by one in Praat's editors, worst first."""

import json
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import parselmouth

from praatpitch.correction.doubts import Doubt, track_doubts
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError
from praatpitch.files.atomic import write_bytes
from praatpitch.files.names import printable
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.grid import (
    Grid,
    Interval,
    IntervalTier,
    Tier,
    gather,
    items_of,
    reach_of,
    with_blanks,
)
from praatpitch.praat.sound import joined_sound, open_recording
from praatpitch.praat.track_tiers import track_grid, user_tiers
from praatpitch.results.folders import Folders
from praatpitch.results.locations import Result, State, list_results
from praatpitch.results.reader import (
    find_renamed_copies,
    read_annotation,
    read_corrected,
    require_no_edits,
    result_doubt,
    tier_digest,
)
from praatpitch.results.record import digest, write_record
from praatpitch.results.writer import back_up, save_correction
from praatpitch.review.overview import count_untracked

# Notes that a person types into the doubts tier. They stay with the result.
# The doubts are made anew for each review, and have no place in the user's own TextGrid.

NOTES_TIER = "review notes"


def is_doubts_tier(tier: Tier) -> bool:
    return isinstance(tier, IntervalTier) and bool(re.fullmatch(r"doubts( \d+)?", tier.name))


def typed_notes(tier: Tier, written: Collection[str]) -> list[Interval]:
    """The intervals of a doubts tier whose text is none of those that were `written`."""
    return [interval for interval in _labelled(tier) if interval.label not in written]


def save_notes(result: Result, shown: Tier | None, typed: list[Interval]) -> bool:
    """Make the result's notes those `shown` and those newly `typed`. False if they were already."""
    if result.textgrid.exists():
        grid = read_grid(result.textgrid)
    else:
        grid = track_grid(read_corrected(result).track)
    stored = next((tier for tier in user_tiers(grid) if tier.name == NOTES_TIER), None)
    notes = _joined([*_labelled(shown or stored), *typed])
    if notes == _labelled(stored):
        return False
    tier = IntervalTier(NOTES_TIER, with_blanks(notes, grid.span))
    save_grid(_with_user_tier(grid, tier, stored), result.textgrid)
    return True


def _labelled(tier: Tier | None) -> list[Interval]:
    intervals = tier.intervals if isinstance(tier, IntervalTier) else ()
    return [interval for interval in intervals if interval.label.strip()]


def _joined(notes: list[Interval]) -> list[Interval]:
    """Notes on one place share an interval, so that none is lost."""
    joined: list[Interval] = []
    for note in sorted(notes):
        if joined and note.start < (last := joined[-1]).end:
            known = f"; {note.label}; " in f"; {last.label}; "
            label = last.label if known else f"{last.label}; {note.label}"
            joined[-1] = Interval(last.start, max(last.end, note.end), label)
        else:
            joined.append(note)
    return joined


def _with_user_tier(grid: Grid, tier: Tier, old: Tier | None) -> Grid:
    """In the place of the `old` one, or else under the user's other tiers."""
    tiers = list(grid.tiers)
    if old:
        tiers[tiers.index(old)] = tier
    else:
        tiers.insert(len(user_tiers(grid)), tier)
    return gather(grid.span, tiers)


# Reviewing a folder's results one by one, worst first, without losing a correction.

BOOKMARK_NAME = ".praatpitch-review.json"
_FORMAT = "praatpitch review"
_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Queue:
    """The order of a review and the place reached, which a hidden file in the folder keeps.

    A name is a result's path from the folder, without an extension.
    """

    root: Path
    names: list[str]
    place: str = ""

    @classmethod
    def read(cls, root: Path) -> "Queue":
        """Empty if the file is lost or damaged, which costs no more than the place."""
        path = root / BOOKMARK_NAME
        try:
            stored = json.loads(path.read_bytes())
            if int(stored["format_version"]) <= _FORMAT_VERSION:
                return cls(root, [str(name) for name in stored["names"]], str(stored["place"]))
        except (OSError, ValueError, KeyError, TypeError):
            return cls(root, [])
        raise PraatPitchError(f"{path}: is from a newer praatpitch; please upgrade")

    @classmethod
    def from_folder(cls, root: Path, on_error: Callable[[str], None]) -> "Queue":
        """Rank the folder as it is now, and keep the place."""
        scores, copies, folders = {}, set(), Folders()
        for result in list_results(root, on_error=on_error):
            try:
                if result.state() is not State.MISSING:
                    name = (result.folder / result.name).relative_to(root).as_posix()
                    scores[name] = result_doubt(result)
                    renamed_copies = (copy for copy, _ in find_renamed_copies(result, folders))
                    copies |= {
                        s.with_suffix("").relative_to(root).as_posix() for s in renamed_copies
                    }
            except PraatPitchError as error:
                on_error(str(error))
        names = [name for name in scores if name not in copies]
        return cls(root, sorted(names, key=lambda name: -scores[name]), cls.read(root).place)

    def write(self) -> None:
        stored = {"format": _FORMAT, "format_version": _FORMAT_VERSION}
        content = json.dumps({**stored, "place": self.place, "names": self.names}, indent=1)
        write_bytes(self.root / BOOKMARK_NAME, content.encode())

    def result(self, name: str, folders: Folders | None = None) -> Result:
        path = self.root / name
        return Result.at(path.parent, path.name, Folders() if folders is None else folders)

    def unreviewed(self) -> list[str]:
        folders = Folders()
        return [name for name in self.names if not is_reviewed(self.result(name, folders))]

    def onward(self, move: str, name: str, *, again: bool = False) -> list[str]:
        """The names to try in turn, for a move from `name`: resume, next, back or reopen.

        Going forward passes over reviewed files, unless the folder is being gone through `again`.
        """
        index = self.names.index(name) if name in self.names else None
        before, rest = self.names[: index or 0], self.names[index or 0 :]
        if move == "back":
            return before[::-1] + rest
        if move == "reopen":
            return rest
        ahead = rest + before if move == "resume" else rest[index is not None :]
        wanted = set(self.names if again else self.unreviewed())
        return [name for name in ahead if name in wanted]


def is_reviewed(result: Result) -> bool:
    record = result.read_record()
    return bool(record and record.reviewed)


@dataclass(frozen=True)
class Opened:
    """What was shown of a result, from which its saving tells what the person changed."""

    pitches: str
    tiers: list[str]
    doubts_tier: str
    files: dict[str, str]
    doubt_texts: list[str] = field(default_factory=list)
    """The labels of the doubts tier; any other is a note."""


@dataclass(frozen=True)
class Sheet:
    """A result laid out for review."""

    track: Track
    grid: Grid
    """The user's tiers, and under them the doubts."""
    doubts: list[Doubt]
    opened: Opened


def doubt_grid(track: Track, doubts: list[Doubt], base: Grid | None = None) -> Grid:
    """The user's tiers, and under them only the doubts."""
    whole = track_grid(track, base=base, doubts=doubts)
    own = user_tiers(whole)
    _voicing, _f0, doubted, *_ = whole.tiers[len(own) :]
    return gather(whole.span, [*own, doubted])


def open_result(result: Result) -> Sheet:
    require_no_edits(find_renamed_copies(result, Folders()))
    files, track = result.digests(), read_corrected(result).track
    doubts = track_doubts(track)
    grid = doubt_grid(track, doubts, read_annotation(result))
    tiers = _tiers(grid)
    texts = sorted({item.label for item in items_of(grid.tiers[-1])})
    return Sheet(track, grid, doubts, Opened(_pitches(track), tiers, tiers[-1], files, texts))


def save_result(
    result: Result,
    opened: Opened,
    track: Track | None,
    grid: Grid | None,
    *,
    done: bool,
    on_note: Callable[[str], None],
) -> Opened:
    """Keep whatever was changed since the result was opened; `done` also marks it as reviewed."""
    edited = track if track and _pitches(track) != opened.pitches else None
    try:
        if grid is not None and _tiers(grid) != opened.tiers:
            _save_tiers(result, opened, grid, on_note)
            opened = replace(opened, tiers=_tiers(grid))
    except PraatPitchError:
        if edited:
            with suppress(PraatPitchError):
                _save_track(result, opened, edited, False, on_note)
        raise
    if not (edited or done):
        return opened
    if not edited:
        # Someone else may have corrected the file meanwhile.
        save_correction(result, read_corrected(result).track)
        return opened
    _save_track(result, opened, edited, done, on_note)
    return replace(opened, pitches=_pitches(edited), files=result.digests())


def _save_track(
    result: Result, opened: Opened, track: Track, done: bool, on_note: Callable[[str], None]
) -> None:
    if result.pitch.exists() and result.digests()["pitch"] != opened.files.get("pitch"):
        on_note(
            f"{result.pitch}: was changed meanwhile; that version is in {back_up(result.pitch)}"
        )
    save_correction(result, track, reviewed=done)


def _save_tiers(result: Result, opened: Opened, grid: Grid, on_note: Callable[[str], None]) -> None:
    """The user's tiers go to their TextGrid, and what they typed among the doubts to the result."""
    annotation, original = read_annotation(result), result.find_annotation()
    own_names = [tier.name for tier in annotation.tiers] if annotation else []
    if not (original and any(tier.name == NOTES_TIER for tier in read_grid(original).tiers)):
        own_names = [name for name in own_names if name != NOTES_TIER]
    ours = [tier for tier in grid.tiers if is_doubts_tier(tier) and tier.name not in own_names]
    notes = next((t for t in grid.tiers if t.name == NOTES_TIER and t.name not in own_names), None)
    typed = [
        note
        for tier in ours
        if _tier(tier) != opened.doubts_tier
        for note in typed_notes(tier, opened.doubt_texts)
    ]
    own = tuple(tier for tier in grid.tiers if tier is not notes and tier not in ours)
    if (typed or notes) and save_notes(result, notes, typed):
        on_note(f"{result.textgrid}: your notes are saved in its tier {NOTES_TIER!r}")
    digests = [_tier(tier) for tier in own]
    if len(own) != len(own_names) or digests != [old for old in opened.tiers if old in digests]:
        _save_labels(result, replace(grid, tiers=own), on_note)


def _save_labels(result: Result, grid: Grid, on_note: Callable[[str], None]) -> None:
    """Into the user's own TextGrid, since tables and later runs read that one."""
    if not grid.tiers:
        return
    own = result.find_annotation()
    path = own.editable_path if own else result.folder / f"{result.name}.TextGrid"
    if path.exists():
        on_note(f"{path}: your labels are saved; the earlier ones are in {back_up(path).name}")
    save_grid(grid, path)
    # What was typed into the result's copy has now reached the original, and must not mask it.
    if (record := result.read_record()) and result.textgrid.exists():
        tiers = user_tiers(read_grid(result.textgrid))
        copied = (tier_digest(tier) for tier in tiers if tier.name != NOTES_TIER)
        write_record(result.record, replace(record, tiers=sorted({*record.tiers, *copied})))


def _pitches(track: Track) -> str:
    return digest(track.f0.tobytes())


def _tiers(grid: Grid) -> list[str]:
    return [_tier(tier) for tier in grid.tiers]


def _tier(tier: Tier) -> str:
    """Unlike `tier_digest`, this also tells a new boundary between two blank intervals."""
    items = [
        (*(round(float(time), 7) + 0.0 for time in reach_of(item)), item.label)
        for item in items_of(tier)
    ]
    return digest(json.dumps([tier.name, items]).encode())[:16]


# What the review in Praat's editors shows beside a track.

_LONGEST_SOUND = 300
"""Seconds. A longer recording is opened as a LongSound, if Praat reads it as we do."""
_LONG_SOUND_SUFFIXES = (".wav", ".flac", ".aif", ".aiff", ".aifc")


def untracked_in(queue: Queue) -> int:
    folders = Folders()
    return count_untracked(
        queue.root, [queue.result(name, folders) for name in queue.names], folders
    )


def status_line(queue: Queue, name: str, doubt_count: int) -> str:
    place = f"{queue.names.index(name) + 1} of {len(queue.names)}"
    doubts = "1 doubt" if doubt_count == 1 else f"{doubt_count} doubts"
    state = ", reviewed" if is_reviewed(queue.result(name)) else ""
    return f"{place}: {printable(name)}, {doubts}{state}"


def sound_for_editor(result: Result, duration: float) -> parselmouth.Sound | Path:
    """The channel that was tracked, from any format that we read; or the path of a LongSound."""
    path = result.find_sound()
    if path is None:
        raise PraatPitchError(f"{result.pitch}: its recording cannot be found; put it beside it")
    if duration > _LONGEST_SOUND and path.suffix.lower() in _LONG_SOUND_SUFFIXES:
        return path
    recording = open_recording(path, result.tracked_channel())
    return joined_sound(recording.chunks(), recording)
