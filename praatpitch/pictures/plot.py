"""`plot`: finding what there is to draw of one recording."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from praatpitch import options
from praatpitch.audio.recording import Recording
from praatpitch.corpus.recordings import Entry, find_entries, results_of
from praatpitch.correction.edits import edited_frames
from praatpitch.creak.detector import recording_creak
from praatpitch.creak.stretches import read_creak
from praatpitch.errors import checking_arguments, require, warn
from praatpitch.jobs.report import Report
from praatpitch.jobs.workers import IN_PROCESS
from praatpitch.options import Option
from praatpitch.pictures.page import plot_corpus
from praatpitch.pictures.picture_options import (
    DrawnMelody,
    DrawnReference,
    DrawnTargets,
    DrawnTiers,
    Style,
    require_picture_path,
    require_span,
)
from praatpitch.praat.annotation import read_grid, require_fit
from praatpitch.praat.grid import Grid
from praatpitch.praat.objects import PitchLike, holds
from praatpitch.praat.pitch import read_track
from praatpitch.praat.sound import SoundLike, open_recording
from praatpitch.results.folders import Folders
from praatpitch.results.result import Result
from praatpitch.results.textgrids import annotation_of
from praatpitch.tables.sources import named_grid
from praatpitch.tables.table_options import TextGrid, tier_names
from praatpitch.tracking.options import TrackOptions, track_belonging_to
from praatpitch.tracking.pipeline import track_recording
from praatpitch.tracking.signal import Progress, Signal, part_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SCANNED_SHARE, _TRACKED_SHARE = 0.1, 0.8
"""Of the work before drawing."""
_BEFORE_DRAWING = 0.7


def plot(
    sound: SoundLike,
    pitch: Annotated[
        PitchLike | Mapping[str, PitchLike] | None,
        Option("Default: the recording's result, or a new track.", "FILE"),
    ] = None,
    *,
    textgrid: TextGrid = None,
    tier: DrawnTiers = None,
    textgrids: options.TextGrids = None,
    encoding: options.Encoding = None,
    automatic: PitchLike | None = None,
    title: Annotated[str | None, Option("Default: the recording's name.", "TEXT")] = None,
    start: options.Start = None,
    end: options.End = None,
    channel: options.Channel = None,
    melody: DrawnMelody = False,
    targets: DrawnTargets = False,
    reference: DrawnReference = None,
    output: Annotated[
        options.PathLike | None,
        Option(
            "A .png, .pdf or .svg file for one recording (default: NAME.png beside it); "
            "an .html page for several (default: pitch.html in the folder).",
            "FILE",
            ("-o",),
        ),
    ] = None,
    overwrite: options.Overwrite = False,
    progress: Progress | None = None,
) -> "Figure | None":
    """Draw a sound's spectrogram with its track, doubts, creak and labels.

    Parameters
    ----------
    sound
        A `parselmouth.Sound`, or the path of a sound file or of a result. Given a folder of
        results, `output` becomes an HTML page of them all, as with `plot_corpus`.
    pitch
        The track, or several by name, each of which gets a panel. Left out, it is the result
        beside the sound file, with its corrections; if there is none, the sound is tracked.
    textgrid
        Left out, the sound file's own TextGrid is drawn.
    tier
        The name or number of a tier to draw, or a list of them. Left out: the first eight.
    textgrids, encoding
        As for `measure`.
    automatic
        The track before it was corrected, so that the edits in `pitch` are marked.
    title
        Left out, the name of the file or Sound.
    start, end
        The stretch to draw, in seconds.
    melody, targets
        Whether to draw the melody and its targets over the track. The targets are those of the
        tier `targets`, as you left them, if there is one. The axis is then in semitones.
    reference
        The frequency in Hz from which semitones count, or `"file"` for the track's median. Left
        out, it is 100 Hz with the melody or targets, and otherwise the axis is in Hz.
    channel, progress
        As for `to_pitch`.
    output, overwrite
        A `.png`, `.pdf` or `.svg` file to write, and whether it may be replaced.

    Returns
    -------
    A matplotlib Figure; None for a folder.

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> sound = parselmouth.Sound((np.arange(8000) / 128) % 1 - 0.5, 16000)
    >>> praatpitch.plot(sound, sound.to_pitch()).axes[0].get_ylabel()
    'Hz'
    """
    path = Path(sound) if isinstance(sound, str | os.PathLike) else None
    if path and path.is_dir():
        require(
            all(given is None for given in (pitch, textgrid, automatic, start, end, channel)),
            f"{path}: a folder is drawn whole, with its own tracks and TextGrids",
        )
        _plot_folder(
            path,
            output,
            tier=tier,
            melody=melody,
            targets=targets,
            reference=reference,
            textgrids=textgrids,
            encoding=encoding,
            overwrite=overwrite,
            progress=progress,
        )
        return None
    from praatpitch.pictures.figure import Panel, draw, open_for_drawing
    from praatpitch.pictures.tier_strips import drawn_tiers

    with checking_arguments():
        require_span(start, end)
        style = Style(melody, targets, reference)
        require(automatic is None or pitch is not None, "automatic needs a pitch to go with")
    require_picture_path(output, overwrite)
    grid = named_grid(textgrid, textgrids, encoding, path)
    reading = part_of(progress, 0, _BEFORE_DRAWING)
    if path and pitch is None and (results_of(path, Folders()) or holds(path, "PitchTier")):
        entries = find_entries(
            [path],
            lambda message: require(False, message),
            pitch_tiers=True,
            textgrids=textgrids,
            encoding=encoding,
        )
        shown, path = _stored(entries, grid, channel, reading), entries[0].require_sound()
    else:
        if path and grid is None and (own := annotation_of(path, textgrids, encoding)):
            grid = read_grid(own, path)
        shown = _given(sound, pitch, automatic, grid, channel, reading)
    recording, grid = shown[0].recording, shown[0].result.annotation
    if grid:
        require_fit(grid, recording.start_time, recording.end_time, f"{recording.name}'s TextGrid")
    tiers = drawn_tiers(grid, tier_names(tier), recording.name)
    if title is None:
        title = path.name if path else getattr(sound, "name", None) or ""
    with ExitStack() as stack:
        drawing, signals = part_of(progress, _BEFORE_DRAWING, 1), dict[int, Signal]()
        for each in shown:
            if id(each.recording) not in signals:
                opened = open_for_drawing(each.recording, None if signals else drawing)
                signals[id(each.recording)] = stack.enter_context(opened)
        panels = [Panel(each.name, each.result, signals[id(each.recording)]) for each in shown]
        picture = draw(panels, tiers, title, start, end, style)
    picture.save(output)
    return picture


@dataclass(frozen=True)
class _Shown:
    name: str
    result: Result
    recording: Recording


def _plot_folder(folder: Path, output: options.PathLike | None, **others: Any) -> None:
    require(output, f"{folder}: a folder needs an output that ends in .html")
    report = plot_corpus(folder, output=output, jobs=IN_PROCESS, report=Report(), **others)
    for note in report.notes:
        warn(note)
    require(not report.failures, "\n".join([f"{output}: lacks these files:", *report.failures]))


def _stored(
    entries: Sequence[Entry], grid: Grid | None, channel: int | None, progress: Progress | None
) -> list[_Shown]:
    """The results of one recording: one, or one for each voice or channel."""
    recordings, shown = dict[int | None, Recording](), []
    for entry in entries:
        result = entry.read(grid, allow_clashes=True)
        own = result.channel if channel is None else channel
        if own not in recordings:
            scanning = None if recordings else progress
            sound = result.sound_file
            recordings[own] = open_recording(sound, own, all_voices=True, progress=scanning)
        shown.append(_Shown(entry.result.name if len(entries) > 1 else "", result, recordings[own]))
    return shown


def _given(
    sound: SoundLike,
    pitch: PitchLike | Mapping[str, PitchLike] | None,
    automatic: PitchLike | None,
    grid: Grid | None,
    channel: int | None,
    progress: Progress | None,
) -> list[_Shown]:
    scanning = part_of(progress, 0, _SCANNED_SHARE if pitch is None else _TRACKED_SHARE)
    recording = open_recording(sound, channel, all_voices=pitch is not None, progress=scanning)
    if pitch is None:
        tracks = {
            "": track_recording(
                recording, TrackOptions(), part_of(progress, _SCANNED_SHARE, _TRACKED_SHARE)
            )
        }
    else:
        named = pitch if isinstance(pitch, Mapping) else {"": pitch}
        require(named, "there are no tracks to draw")
        tracks = {str(name): track_belonging_to(recording, each) for name, each in named.items()}
    before = None if automatic is None else read_track(automatic)
    creak = read_creak(grid) if grid else None
    if creak is None:
        own_track = tracks[""] if pitch is None else None
        creak = recording_creak(recording, part_of(progress, _TRACKED_SHARE, 1), own_track)
    shown = []
    for name, track in tracks.items():
        edited = None if before is None else edited_frames(track, before)
        shown.append(_Shown(name, Result(track, edited, creak, grid), recording))
    return shown
