"""A place on the disk for the review of a Sound and a Pitch that are open in Praat."""

import shutil
from collections.abc import Iterator
from itertools import count
from pathlib import Path

import numpy as np

from praatpitch.audio.recording import Recording
from praatpitch.correction.edits import before_edits, edited_frames
from praatpitch.creak.detector import recording_creak
from praatpitch.creak.stretches import read_creak
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError
from praatpitch.files.atomic import atomic_path, require_write_access
from praatpitch.files.names import safe_name
from praatpitch.praat.annotation import Grid, read_grid, save_grid
from praatpitch.praat.pitch import read_track
from praatpitch.praat.sound import open_recording, open_source
from praatpitch.results.folders import Folders, make_folder
from praatpitch.results.locations import Result, State
from praatpitch.results.reader import read_corrected, same_frames
from praatpitch.results.record import Record, fingerprint, source_paths
from praatpitch.results.writer import save_automatic
from praatpitch.review.start import open_review
from praatpitch.tracking.options import TrackOptions
from praatpitch.tracking.pipeline import track_recording
from praatpitch.tracking.signal import Progress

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
