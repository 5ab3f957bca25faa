"""One result laid out for Praat's editors, and saving what a person changed in it there."""

import base64
import json
import re
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth

from praatpitch.corpus.recordings import Entry
from praatpitch.correction.doubts import Doubt
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError
from praatpitch.praat.annotation import read_grid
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
from praatpitch.praat.sound import joined_sound
from praatpitch.praat.track_tiers import track_grid, user_tiers
from praatpitch.results.record import digest
from praatpitch.results.result import Result
from praatpitch.results.writer import save_correction, save_labels, save_result, save_tier

NOTES_TIER = "review notes"
"""What a person types among the doubts stays with the result, out of their own TextGrid."""
_LONGEST_SOUND = 300
"""Seconds. A longer recording is opened as a LongSound, if Praat reads it as we do."""
_LONG_SOUND_SUFFIXES = (".wav", ".flac", ".aif", ".aiff", ".aifc")


@dataclass(frozen=True)
class Opened:
    """What was shown of a result, from which its saving tells what the person changed."""

    tiers: list[str]
    doubts_tier: str
    doubt_texts: list[str] = field(default_factory=list)
    """The labels of the doubts tier; any other is a note."""
    f0: str = ""
    """The pitches, packed into a text that Praat can keep."""

    @classmethod
    def from_note(cls, note: Mapping[str, Any]) -> "Opened":
        return cls(
            note["tiers"], note["doubts_tier"], note.get("doubt_texts", []), note.get("f0", "")
        )


@dataclass(frozen=True)
class Sheet:
    entry: Entry
    result: Result
    grid: Grid
    """The user's tiers, and under them the doubts."""
    doubts: list[Doubt]
    opened: Opened

    def sound(self) -> parselmouth.Sound | Path:
        """The channel that was tracked, from any format that we read; or a LongSound's path."""
        path, axis = self.entry.require_sound(), self.result.track.axis
        is_long = axis.end_time - axis.start_time > _LONGEST_SOUND
        if is_long and path.suffix.lower() in _LONG_SOUND_SUFFIXES:
            return path
        recording = self.result.open_recording()
        return joined_sound(recording.chunks(), recording)


def open_sheet(entry: Entry) -> Sheet:
    result = entry.read(allow_clashes=True)
    doubts = list(result.doubts)
    whole = track_grid(result.track, base=result.annotation, doubts=doubts)
    own = user_tiers(whole)
    _voicing, _f0, doubted, *_ = whole.tiers[len(own) :]
    grid = gather(whole.span, [*own, doubted])
    texts = sorted({item.label for item in items_of(doubted)})
    opened = Opened(_digests(grid), _digest(doubted), texts, _packed(result.track.f0))
    return Sheet(entry, result, grid, doubts, opened)


def save_sheet(
    entry: Entry,
    opened: Opened,
    track: Track | None,
    grid: Grid | None,
    *,
    done: bool,
    on_note: Callable[[str], None],
) -> Opened:
    """Keep whatever was changed since the result was opened; `done` also marks it as reviewed."""
    edited = track if track and _packed(track.f0) != opened.f0 else None
    shown = _unpacked(opened.f0) if opened.f0 else None
    try:
        if grid is not None and _digests(grid) != opened.tiers:
            _save_tiers(entry, opened, grid, on_note)
            opened = replace(opened, tiers=_digests(grid))
    except PraatPitchError:
        if edited:
            with suppress(PraatPitchError):
                save_correction(entry, edited, shown=shown, reviewed=False)
        raise
    if edited:
        save_correction(entry, edited, shown=shown, reviewed=done)
        return replace(opened, f0=_packed(edited.f0))
    if done:
        save_result(entry, reviewed=True)
    return opened


def _save_tiers(entry: Entry, opened: Opened, grid: Grid, on_note: Callable[[str], None]) -> None:
    """The user's tiers go to their TextGrid, and what they typed among the doubts to the result."""
    annotation = entry.read(allow_clashes=True).annotation
    stored = {tier.name: tier for tier in (annotation.tiers if annotation else ())}
    in_original = (
        [tier.name for tier in read_grid(entry.annotation).tiers] if entry.annotation else []
    )
    own_names = [
        tier.name
        for tier in (annotation.tiers if annotation else ())
        if tier.name != NOTES_TIER or tier.name in in_original
    ]
    ours = [tier for tier in grid.tiers if _is_doubts_tier(tier) and tier.name not in own_names]
    notes = next((t for t in grid.tiers if t.name == NOTES_TIER and t.name not in own_names), None)
    typed = [
        interval
        for tier in ours
        if _digest(tier) != opened.doubts_tier
        for interval in _labelled(tier)
        if interval.label not in opened.doubt_texts
    ]
    joined = _joined([*_labelled(notes or stored.get(NOTES_TIER)), *typed])
    if (typed or notes) and joined != _labelled(stored.get(NOTES_TIER)):
        save_tier(entry, IntervalTier(NOTES_TIER, with_blanks(joined, grid.span)))
        on_note(f"{entry.result.textgrid}: your notes are saved in its tier {NOTES_TIER!r}")
    own = tuple(tier for tier in grid.tiers if tier is not notes and tier not in ours)
    digests = [_digest(tier) for tier in own]
    is_same = len(own) == len(own_names) and digests == [d for d in opened.tiers if d in digests]
    if own and not is_same:
        path, backup = save_labels(entry, replace(grid, tiers=own))
        if backup:
            on_note(f"{path}: your labels are saved; the earlier ones are in {backup.name}")


def _is_doubts_tier(tier: Tier) -> bool:
    return isinstance(tier, IntervalTier) and bool(re.fullmatch(r"doubts( \d+)?", tier.name))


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


def _packed(f0: Floats) -> str:
    return base64.b64encode(zlib.compress(f0.astype("<f4").tobytes(), 1)).decode()


def _unpacked(text: str) -> Floats:
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), "<f4").astype(np.float64)


def _digests(grid: Grid) -> list[str]:
    return [_digest(tier) for tier in grid.tiers]


def _digest(tier: Tier) -> str:
    """It also tells a new boundary between two blank intervals."""
    items = [
        (*(round(float(time), 7) + 0.0 for time in reach_of(item)), item.label)
        for item in items_of(tier)
    ]
    return digest(json.dumps([tier.name, items]).encode())[:16]
