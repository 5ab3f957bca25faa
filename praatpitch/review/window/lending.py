"""Lending a part of a track to Praat's Pitch editor, and taking the edits back."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from praatpitch.correction.edits import before_edits, usable_frequencies
from praatpitch.dsp.track import Track, correctable_track
from praatpitch.errors import require
from praatpitch.praat.grid import Span
from praatpitch.review.session import Review
from praatpitch.review.sounds import SoundPart
from praatpitch.review.stops import copied_part, frames_of

_SHOWN = 0.25
"""Seconds on either side. In a wider view the editor's frames run into each other."""
_REACH = 15.0
"""Seconds on either side. The Pitch of a whole interview would take long to open."""


@dataclass(frozen=True)
class EditorPart:
    name: str
    track: Track
    sound: SoundPart
    view: Span
    stretch: Span
    note: str
    """For `take_back`: the file, and the pitches as they were lent."""


def editor_part(review: Review) -> EditorPart:
    opened, (start, end) = review.opened, review.stretch
    view = max(start - _SHOWN, opened.span[0]), min(end + _SHOWN, opened.span[1])
    start, end = max(view[0] - _REACH, opened.span[0]), min(view[1] + _REACH, opened.span[1])
    part = copied_part(opened.track, frames_of(opened.track.axis, (start, end)))
    part = replace(part, axis=replace(part.axis, start_time=start, end_time=end))
    if before_edits(part) is None:
        path = np.zeros(part.axis.frame_count, int)
        frequencies = usable_frequencies(part)
        part = correctable_track(part.axis, frequencies, part.strengths, path, part.intensities)
    file = review.files[opened.entry.name]
    note = json.dumps({"file": str(file), "f0": part.f0.round(4).tolist()})
    sound = opened.sound.part(start, end)
    return EditorPart(opened.entry.result.name, part, sound, view, review.stretch, note)


def lent_file(note: str) -> Path:
    return Path(json.loads(note)["file"])


def take_back(review: Review, edited: Track, note: str) -> int:
    """The number of frames that were changed."""
    file, before = lent_file(note), np.array(json.loads(note)["f0"])
    names = [name for name, path in review.files.items() if path == file]
    require(names, f"{file}: is no longer among the tracks under review")
    require(len(before) == edited.axis.frame_count, f"this is not the Pitch that came from {file}")
    return review.take_edits(edited, before=before, name=names[0])
