"""A place on the disk for the review of a Sound and a Pitch that are open in Praat."""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

import numpy as np

from praatpitch.audio.channels import DifferentVoicesError
from praatpitch.audio.recording import Recording
from praatpitch.corpus.track_options import RunOptions
from praatpitch.correction.edits import before_edits, edited_frames
from praatpitch.creak.detector import recording_creak
from praatpitch.creak.stretches import read_creak
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError
from praatpitch.files.atomic import atomic_path, require_write_access
from praatpitch.files.names import safe_name
from praatpitch.praat.annotation import Grid, read_grid, save_grid
from praatpitch.praat.sound import open_recording, open_source
from praatpitch.results.folders import Folders, make_folder
from praatpitch.results.identity import fingerprint, fit_of, require_same_recording, source_paths
from praatpitch.results.locations import ResultFiles, channel_suffix
from praatpitch.results.lookup import OWN_FOLDER, find_result, find_results
from praatpitch.results.reader import Entry
from praatpitch.results.record import Record
from praatpitch.results.writer import save_automatic, save_correction
from praatpitch.tracking.options import TrackOptions
from praatpitch.tracking.pipeline import track_recording
from praatpitch.tracking.signal import Progress

_SAME_LENGTH = 0.1


def store_for_review(
    sound: Path,
    track: Track | None,
    *,
    name: str,
    file: Path | None = None,
    pitch_file: Path | None = None,
    grid: Grid | None = None,
    channel: int | None = None,
    progress: Progress | None = None,
) -> tuple[Path, Track]:
    """The Pitch file to review, and the track in it: the sound's saved result, if that fits.

    A new one lies beside the `file` that the `sound` was read from. If there is none, or another
    track is there, it lies with a copy of the sound in a folder of its own. Without a `track` the
    sound is tracked, which raises `DifferentVoicesError` if that needs a `channel`.
    """
    origins = [pitch_file, file] if pitch_file else [file]
    saved = (_saved_result(sound, track, name, origin, channel) for origin in origins)
    found = next(filter(None, saved), None)
    if found is None:
        recording, told = _open_channel(sound, track, channel)
        if told != channel:
            found, channel = _saved_result(sound, track, name, None, told), told
    if found is None:
        file = file if file and _holds(file, sound) else None
        settings = {} if track else RunOptions().settings()
        if track:
            require_same_recording(recording, track)
        else:
            track = track_recording(recording, TrackOptions(), progress)
        found, source = _free_place(name, file, sound, channel)
        if source != file:
            _copy_objects(sound, source, grid)
        if channel:
            settings |= {"channel": channel, "channels": [channel]}
        _store(found, track, source, grid, recording, settings)
    entry = Entry.of(found)
    track = entry.read(pitch=track, allow_clashes=True).track
    if edited_frames(track, entry.read(allow_clashes=True).track).any():
        save_correction(entry, track, reviewed=False)
    return found.pitch, track


def _saved_result(
    sound: Path, track: Track | None, name: str, file: Path | None, channel: int | None
) -> ResultFiles | None:
    results = find_results(file) if file and track is None else []
    if results and results[0].part_suffix and results[0].tracked_channel():
        if channel is None:
            raise DifferentVoicesError(f"{file}: has a result for each channel")
        file = next((own.pitch for own in results if own.tracked_channel() == channel), None)
    found = find_result(sound, file, pitch=track, name=name + _suffix(channel))
    return found.files if found and found.sound and channel in (None, found.channel) else None


def _open_channel(
    sound: Path, track: Track | None, channel: int | None
) -> tuple[Recording, int | None]:
    """A track tells by itself which of two headsets it is of."""
    try:
        return open_recording(sound, channel), channel
    except DifferentVoicesError:
        if track is None:
            raise
    channels = range(1, open_source(sound).channel_count + 1)
    recordings = [(open_recording(sound, number), number) for number in channels]
    return max(recordings, key=lambda pair: fit_of(pair[0], track).periods)


def _suffix(channel: int | None) -> str:
    return channel_suffix(channel) if channel else ""


def _holds(file: Path, sound: Path) -> bool:
    """Praat also names the file that a Sound came from after its times were changed."""
    with suppress(PraatPitchError):
        require_write_access(file.parent)
        spans = [s.span_of(s.promised_count or 0) for s in map(open_source, (file, sound))]
        return bool(np.allclose(spans[0], spans[1], rtol=0, atol=_SAME_LENGTH))
    return False


def _free_place(
    name: str, file: Path | None, sound: Path, channel: int | None
) -> tuple[ResultFiles, Path]:
    """For a new result, with the recording that it is to name."""
    places = _places(name, file, sound, _suffix(channel))
    return next(place for place in places if not any(path.exists() for path in place[0].paths))


def _places(
    name: str, file: Path | None, sound: Path, part: str
) -> Iterator[tuple[ResultFiles, Path]]:
    # Of a.wav and a.flac, only one has a.Pitch.
    if file and ResultFiles.at(file.parent, file.stem, Folders()).find_sound() == file:
        yield ResultFiles.at(file.parent, file.stem + part, Folders()), file
    name = safe_name(name)
    suffix = ".Sound" if open_source(sound).span else sound.suffix or ".wav"
    for number in count(1):
        folder = Path.home() / OWN_FOLDER / (name + part + (f" {number}" if number > 1 else ""))
        if not folder.exists():
            yield ResultFiles.at(folder, name + part), folder / (name + suffix)


def _copy_objects(sound: Path, copy: Path, grid: Grid | None) -> None:
    make_folder(copy.parent)
    with atomic_path(copy) as partial:
        shutil.copyfile(sound, partial)
    if grid is not None:
        save_grid(grid, copy.with_suffix(".TextGrid"))


def _store(
    files: ResultFiles,
    track: Track,
    sound: Path,
    grid: Grid | None,
    recording: Recording,
    settings: dict[str, object],
) -> None:
    """As it was before any edits, which are then saved as a correction."""
    creak = read_creak(grid) if grid else None
    sources = source_paths(sound, files.folder)
    record = Record(settings=settings, source=sources, source_fingerprint=fingerprint(sound))
    own = files.annotation_for(sound, Folders(), None)
    save_automatic(
        files,
        before_edits(track) or track,
        record,
        read_grid(own) if own else None,
        recording_creak(recording) if creak is None else creak,
    )
