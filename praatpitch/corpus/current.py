"""Reading a result as it stands, with the corrections made in its Pitch or in its TextGrid."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from praatpitch.corpus.folders import Folders
from praatpitch.corpus.results import Result
from praatpitch.correction.doubts import Doubt, track_doubts
from praatpitch.correction.edits import edited_frames
from praatpitch.dsp.arrays import Booleans
from praatpitch.dsp.track import Track
from praatpitch.errors import require
from praatpitch.praat.annotation import Grid, read_grid
from praatpitch.praat.pitch import read_track
from praatpitch.praat.track_tiers import from_textgrid, user_tiers

_TEXTGRID_PRECISION = 0.0101
"""In Hz. A label that differs by no more is the same pitch, rounded."""


@dataclass(frozen=True)
class Current:
    track: Track
    edited: Booleans | None
    """The frames that differ from the automatic track; None if that track is not known."""


def read_current(result: Result) -> Current:
    """The corrected track where there is one. Where both files change a frame, the Pitch wins."""
    changed = result.changed_by_hand()
    has_pitch = result.pitch.exists()
    track = read_track(result.pitch if has_pitch else from_textgrid(result.textgrid))
    automatic = read_track(result.automatic) if result.automatic.exists() else None
    if automatic is not None and not _same_frames(track, automatic):
        automatic = None
    if has_pitch and "textgrid" in changed:
        if "pitch" not in changed:
            track = _with_textgrid_edits(result, track, np.ones(track.axis.frame_count, bool))
        elif automatic is not None:
            track = _with_textgrid_edits(result, track, ~edited_frames(track, automatic))
    if automatic is None:
        return Current(track, None)
    return Current(track, np.abs(track.f0 - automatic.f0) > _TEXTGRID_PRECISION)


def _same_frames(one: Track, other: Track) -> bool:
    same_count = one.axis.frame_count == other.axis.frame_count
    return same_count and np.allclose(one.axis.times, other.axis.times, rtol=0, atol=1e-6)


def _with_textgrid_edits(result: Result, track: Track, open_frames: Booleans) -> Track:
    typed = read_track(from_textgrid(result.textgrid))
    require(
        _same_frames(track, typed),
        f"{result.textgrid}: has other frames than {result.pitch.name}; "
        "move away whichever of the two is out of date",
    )
    rows = open_frames & (np.abs(typed.f0 - track.f0) > _TEXTGRID_PRECISION)
    if not rows.any():
        return track
    # The typed pitch comes with its own 0 Hz and octaves; the old candidates stay on offer.
    ceiling = max(track.ceiling, typed.ceiling)
    old = np.where(track.frequencies >= track.ceiling, np.nan, track.frequencies)
    old[:, 0] = track.f0
    frequencies = np.hstack([old, np.full_like(typed.frequencies, np.nan)])
    strengths = np.hstack([track.strengths, np.zeros_like(typed.strengths)])
    frequencies[rows] = np.hstack([typed.frequencies, np.where(old > 0, old, np.nan)])[rows]
    strengths[rows] = np.hstack([typed.strengths, track.strengths])[rows]
    return replace(track, ceiling=ceiling, frequencies=frequencies, strengths=strengths)


def read_annotation(
    result: Result, folders: Folders | None = None, *, prefer_copy: bool = False
) -> Grid | None:
    """The user's tiers: from their own TextGrid, or else from its copy in the result."""
    path = None if prefer_copy else result.find_annotation(folders)
    if path is not None:
        return read_grid(path)
    if not result.textgrid.exists():
        return None
    grid = read_grid(result.textgrid)
    return replace(grid, tiers=tiers) if (tiers := tuple(user_tiers(grid))) else None


def doubt_score(track: Track, doubts: Iterable[Doubt]) -> float:
    """The share of the frames that is expected to be wrong."""
    return round(float(sum(doubt.score for doubt in doubts)) / track.axis.frame_count, 6)


def result_doubt(result: Result) -> float:
    """What a folder is ranked by: the automatic track's score, where that was recorded."""
    record = result.read_record()
    if record and record.settings:
        return record.doubt
    track = read_current(result).track
    return doubt_score(track, track_doubts(track))
