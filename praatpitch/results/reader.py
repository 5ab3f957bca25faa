"""Reading a result as it stands, with every correction applied."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from praatpitch.correction.doubts import Doubt, track_doubts
from praatpitch.correction.edits import edited_frames, usable_frequencies, with_frames
from praatpitch.creak.stretches import Creak, read_creak
from praatpitch.dsp.arrays import Booleans
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require
from praatpitch.files.names import name_key
from praatpitch.files.reading import PathLike
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.grid import Grid, Span, Tier
from praatpitch.praat.labels import spans_of
from praatpitch.praat.pitch import read_track
from praatpitch.praat.tier_reading import find_frames_label
from praatpitch.praat.track_tiers import grid_track, user_tiers
from praatpitch.results.decisions import read_decisions, replayed_track, with_unsaved_creak
from praatpitch.results.folders import Folders
from praatpitch.results.locations import Result, State
from praatpitch.results.record import Record, digest
from praatpitch.version import __version__

# Reading a result as it stands, with the corrections made in its Pitch or in its TextGrid.

CONTOUR_ROLES = ("voicing", "f0", "frames")
"""The tiers from which the Pitch can be made again."""


@dataclass(frozen=True)
class CorrectedTrack:
    track: Track
    edited: Booleans | None
    """The frames that differ from the automatic track; None if that track is not known."""
    warning: str = ""
    """Says so if the TextGrid may hold corrections that could not be taken over."""
    checked: tuple[Span, ...] = ()
    """The stretches that a person decided on in the review window, in order of time."""


def read_corrected(result: Result) -> CorrectedTrack:
    """The corrected track where there is one. Where both files change a frame, the Pitch wins."""
    decisions, warning = read_decisions(result.decisions), ""
    changed = result.changed_by_hand()
    has_pitch = result.pitch.exists()
    track = read_track(result.pitch) if has_pitch else _textgrid_track(result)
    untouched = has_pitch and not changed and result.state() is State.AUTOMATIC
    automatic = track if untouched else _automatic_track(result, track)
    if has_pitch and "textgrid" in changed and not _has_written_contour(result):
        if "pitch" not in changed:
            track = _with_textgrid_edits(result, track, np.ones(track.axis.frame_count, bool))
        elif automatic is not None:
            track = _with_textgrid_edits(result, track, ~edited_frames(track, automatic))
        else:
            warning = _disagreement(result, track)
    track = replayed_track(track, decisions.unsaved)
    edited = None if automatic is None else edited_frames(track, automatic)
    return CorrectedTrack(track, edited, warning, tuple(decisions.checked))


def _has_written_contour(result: Result) -> bool:
    """Whether the TextGrid's track is as it was written, though other tiers were edited."""
    written = (result.read_record() or Record()).track_tiers
    tiers = track_tiers(read_grid(result.textgrid)) if written else {}
    return all(role in tiers and tier_digest(tiers[role]) in written for role in CONTOUR_ROLES)


def track_tiers(grid: Grid) -> dict[str, Tier]:
    """The tiers that follow from the Pitch, by their usual names. Creak is not among them."""
    found = find_frames_label(grid, "the TextGrid")
    if found is None:
        return {}
    own = {id(tier) for tier in user_tiers(grid)}
    ours = {tier.name: tier for tier in grid.tiers if id(tier) not in own}
    names = zip(("voicing", "f0", "doubts"), found[1].tier_names, strict=False)
    roles = {role: ours[name] for role, name in names if name in ours}
    return roles | {"frames": grid.tiers[found[0]]}


def read_corrected_creak(result: Result) -> list[Creak] | None:
    """With the marks made in the review window; None if the result has no creak tier."""
    saved = read_creak(read_grid(result.textgrid)) if result.textgrid.exists() else None
    return with_unsaved_creak(result.pitch, saved)


def _disagreement(result: Result, track: Track) -> str:
    """Without the automatic track, there is no telling which of the two files was edited."""
    with suppress(PraatPitchError):
        if not edited_frames(_textgrid_track(result), track).any():
            return ""
    return (
        f"{result.textgrid}: differs from {result.pitch.name}, which was used; if your corrections "
        "are in the TextGrid, move the Pitch away"
    )


def _textgrid_track(result: Result) -> Track:
    return grid_track(read_grid(result.textgrid), str(result.textgrid))


def _automatic_track(result: Result, corrected: Track) -> Track | None:
    try:
        automatic = read_track(result.automatic)
    except PraatPitchError:
        return None
    return automatic if same_frames(corrected, automatic) else None


def same_frames(one: Track, other: Track) -> bool:
    same_count = one.axis.frame_count == other.axis.frame_count
    return same_count and np.allclose(one.axis.times, other.axis.times, rtol=0, atol=1e-6)


def _with_textgrid_edits(result: Result, track: Track, open_frames: Booleans) -> Track:
    typed = _textgrid_track(result)
    require(
        same_frames(track, typed),
        f"{result.textgrid}: has other frames than {result.pitch.name}; "
        "move away whichever of the two is out of date",
    )
    frames = np.flatnonzero(open_frames & edited_frames(typed, track))
    if not len(frames):
        return track
    # The typed pitch comes with its own 0 Hz and octaves; the old candidates stay on offer.
    old = usable_frequencies(track)[frames]
    frequencies = np.hstack([typed.frequencies[frames], np.where(old > 0, old, np.nan)])
    strengths = np.hstack([typed.strengths[frames], track.strengths[frames]])
    return with_frames(track, frames, replace(typed, frequencies=frequencies, strengths=strengths))


def read_annotation(result: Result, folders: Folders | None = None) -> Grid | None:
    """The user's own TextGrid, with the tiers that they added or changed in the result's copy."""
    return merged_annotation(result, result.find_annotation(folders))


def merged_annotation(result: Result, path: PathLike | None) -> Grid | None:
    """As `read_annotation`, when the path of the user's own TextGrid is known."""
    own = None if path is None else read_grid(path)
    if not result.textgrid.exists() or (own and result.state() is not State.CORRECTED):
        return own
    copy = read_grid(result.textgrid)
    tiers = list(user_tiers(copy))
    if own is None:
        return replace(copy, tiers=tuple(tiers)) if tiers else None
    record, merged = result.read_record(), []
    copied = record.tiers if record else []
    for tier in own.tiers:
        twin = next((other for other in tiers if other.name == tier.name), None)
        if twin:
            tiers.remove(twin)
        # Without a record there is no telling which of the two was changed.
        merged.append(twin if twin and record and tier_digest(twin) not in copied else tier)
    merged += [tier for tier in tiers if tier_digest(tier) not in copied]
    return Grid(
        min(own.start_time, copy.start_time), max(own.end_time, copy.end_time), tuple(merged)
    )


def tier_digest(tier: Tier) -> str:
    """The same after Praat has saved the tier again, in whatever form."""
    labelled = [
        (round(span.start, 5) + 0.0, round(span.end, 5) + 0.0, span.label)
        for span in spans_of(tier)
        if span.label
    ]
    return digest(json.dumps([tier.name, labelled]).encode())[:16]


def doubt_score(track: Track, doubts: Iterable[Doubt]) -> float:
    """The doubts' scores per second, so that a long file does not come first for its length."""
    duration = track.axis.end_time - track.axis.start_time
    return round(float(sum(doubt.score for doubt in doubts)) / duration, 4)


def result_doubt(result: Result) -> float:
    """What a folder is ranked by: the automatic track's score, where this version recorded it."""
    record = result.read_record()
    if record and record.settings and record.program_version == __version__:
        return record.doubt
    track = read_corrected(result).track
    return doubt_score(track, track_doubts(track))


# Corrections that Praat saved beside a result, under the name that its dialog proposes.
# Praat turns the spaces and punctuation in an object's name into underscores. So it offers to save
# `a.pitch.TextGrid` as `a_pitch.TextGrid`, and `take 1.Pitch` as `take_1.Pitch`.

_REPLACED = re.compile(r"""[ ,.:;\\/()\[\]{}~`'<>*&^%#@!?$"|]""")


def find_renamed_copies(result: Result, folders: Folders) -> list[tuple[Path, Path]]:
    """Each file that is a copy of one of the result's under Praat's name, with its original."""
    folder, found = folders[result.folder], []
    for original in (result.pitch, result.textgrid):
        name = _REPLACED.sub("_", original.stem)
        copy = folder.find(name + original.suffix) if name != original.stem else None
        if copy is None or not original.exists():
            continue
        has_owner = name_key(name) in folder.sounds or folder.find(f"{name}.Pitch.json")
        if not has_owner and _is_copy(copy, original):
            found.append((copy, original))
    return found


def require_no_edits(renamed_copies: list[tuple[Path, Path]]) -> None:
    """Which of two versions holds the user's latest work, only they can tell."""
    for copy, original in renamed_copies:
        require(
            _is_unchanged(copy, original),
            f"{copy}: seems to be an edited {original.name} under the name that Praat proposes; "
            f"rename it to {original.name} to have it count, or else move it away",
        )


def _is_pitch(path: Path) -> bool:
    return path.suffix.lower() == ".pitch"


def _is_copy(copy: Path, original: Path) -> bool:
    if _is_pitch(original):
        return same_frames(read_track(copy), read_track(original))
    grid = read_grid(copy)
    return len(user_tiers(grid)) < len(grid.tiers)


def _is_unchanged(copy: Path, original: Path) -> bool:
    if _is_pitch(original):
        return not edited_frames(read_track(copy), read_track(original)).any()
    theirs, ours = (list(map(tier_digest, read_grid(path).tiers)) for path in (copy, original))
    return theirs == ours
