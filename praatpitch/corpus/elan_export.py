"""`export_elan`: a new ELAN file for each result, with its creak, its targets and its track."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np

from praatpitch import options
from praatpitch.audio.decoding import may_be_container
from praatpitch.audio.recording import SAMPLES, UNRECORDED
from praatpitch.corpus.recordings import find_entries
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import PraatPitchError, warn
from praatpitch.files.atomic import back_up, write_bytes
from praatpitch.files.refusals import cause
from praatpitch.jobs.report import Report, reporting
from praatpitch.jobs.runner import Runner
from praatpitch.melody.curve import Melody, melody_of
from praatpitch.melody.targets import (
    lowest_targets_tier,
    read_targets,
    targets_of,
    targets_tier,
)
from praatpitch.options import Option
from praatpitch.praat import elan_writing
from praatpitch.praat.annotation import ELAN_EXPORT_SUFFIX, read_grid
from praatpitch.praat.clock import check_clock
from praatpitch.praat.elan import read_document, time_origin
from praatpitch.praat.grid import Interval, IntervalTier, Point, PointTier, Tier
from praatpitch.praat.speaker_tiers import split_name
from praatpitch.results.folders import absolute, require_writable
from praatpitch.results.reader import Entry
from praatpitch.results.result import Result
from praatpitch.tracking.signal import Progress


def export_elan(
    paths: options.Paths,
    *,
    textgrids: options.TextGrids = None,
    encoding: options.Encoding = None,
    output: options.OutputFolder = None,
    overwrite: Annotated[bool, Option("Export again. The earlier ELAN file is kept.")] = False,
    jobs: options.Jobs = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> Report:
    """Write NAME.pitch.eaf for ELAN: your tiers, the creak, the targets and the track as a curve.

    The track and its melody are a time series, in NAME.pitch_series.csv and NAME.pitch_tsconf.xml.
    All have your corrections. Your own ELAN file or TextGrid is only read. `paths` are folders of
    results, Pitch files or tracked recordings, and the other arguments are as for `track_corpus`.

    Examples
    --------
    >>> import praatpitch
    >>> report = praatpitch.track_corpus("corpus")
    >>> praatpitch.export_elan("corpus", output="for ELAN").done[0].suffixes
    ['.pitch', '.eaf']
    """
    folder = None if output is None else Path(output)
    with reporting(report, on_error, strict=False) as report:
        entries = find_entries(
            options.as_paths(paths), report.failures.append, textgrids=textgrids, encoding=encoding
        )
        wanted = []
        for entry in entries:
            there = list(filter(os.path.lexists, _files_of(entry, folder)))
            if overwrite or not there:
                wanted.append(entry)
            elif there[0].suffix == ".eaf":
                report.existing.append(there[0])
            else:
                report.failures.append(f"{there[0]}: exists already; overwrite to redo")
        runner = Runner.for_quick(wanted, jobs, progress)
        for entry, notes in runner.run(partial(_export, folder), wanted, report):
            report.notes += notes
            report.done.append(_files_of(entry, folder).document)
    return report


class _Files(NamedTuple):
    document: Path
    series: Path
    settings: Path


def _files_of(entry: Entry, output: Path | None) -> _Files:
    folder = entry.result.folder
    if output is not None:
        folder = output / absolute(folder).relative_to(entry.root)
    ends = ELAN_EXPORT_SUFFIX, ".pitch_series.csv", f".pitch{elan_writing.SETTINGS_SUFFIX}"
    return _Files(*(folder / (entry.result.name + end) for end in ends))


def _export(output: Path | None, entry: Entry, progress: Progress) -> list[str]:
    files, result, sound = _files_of(entry, output), entry.read(), entry.require_sound()
    check_clock(result.sound_file, result.annotation)
    melody = melody_of(
        result.track, creak=result.creak or (), edited=result.edited, grid=result.annotation
    )
    tiers, times, own = _tiers_of(result, melody), result.track.axis.times, entry.annotation
    if own and own.path.suffix.lower() == ".eaf":
        document = read_document(own)
        origin, copied = time_origin(document, own, sound), read_grid(own).tiers
        elan_writing.move_document(document, own.path, files.document)
        tiers = [tier for tier in tiers if tier not in copied]
    else:
        document, origin = elan_writing.new_document(), 0
        if result.record.clock in (SAMPLES, UNRECORDED) and may_be_container(str(sound)):
            tiers, times = _on_the_containers_clock(tiers, times, sound)
    elan_writing.link_recording(document, files.document, sound, origin)
    elan_writing.link_series(document, *files)
    elan_writing.add_tiers(document, tiers, origin)
    curves = {"f0": result.track.f0, "melody": melody.f0}
    contents = {
        files.series: elan_writing.encode_series(times - origin / 1000, curves),
        files.settings: elan_writing.encode_series_settings(files.series, curves),
        files.document: elan_writing.encode_document(document),
    }
    require_writable(files.document.parent)
    try:
        # People go on annotating in the file that they opened.
        backup = back_up(files.document) if files.document.exists() else None
        for path, content in contents.items():
            write_bytes(path, content)
    except OSError as error:
        reason = cause(error, files.document)
        raise PraatPitchError(f"{files.document}: cannot be written: {reason}") from None
    return [f"{files.document}: the earlier one is kept as {backup.name}"] if backup else []


def _tiers_of(result: Result, melody: Melody) -> list[Tier]:
    """The user's, then the creak, then the targets: those that they have corrected, if any."""
    grid = result.annotation
    marked = lowest_targets_tier(grid) if grid else None
    tiers = [tier for tier in (grid.tiers if grid else ()) if tier is not marked]
    for place, tier in enumerate(tiers):
        if not tier.speaker and (name := split_name(tier.name)):
            tiers[place] = replace(tier, speaker=name.speaker)
    if result.creak is None:
        warn("some tracks were made without looking for creak, so they have no creak tier")
    else:
        stretches = (Interval(each.start, each.end, each.label) for each in result.creak)
        tiers.append(IntervalTier("creak", tuple(stretches)))
    marked = marked or targets_tier(targets_of(melody))
    points = []
    for target in read_targets(marked, melody):
        height = f" {target.frequency:.0f} Hz" if target.frequency > 0 else ""
        points.append(Point(target.time, f"{target.kind}{height}".strip()))
    return [*tiers, replace(marked, points=tuple(points))]


def _on_the_containers_clock(
    tiers: list[Tier], times: Floats, sound: Path
) -> tuple[list[Tier], Floats]:
    """ELAN plays a video on that clock."""
    from praatpitch.audio.ffmpeg import open_container

    shifts = open_container(str(sound)).shifts[0]

    def moved(time: float) -> float:
        return float(shifts.container_times(np.array(time)))

    def moved_tier(tier: Tier) -> Tier:
        if isinstance(tier, PointTier):
            return replace(tier, points=tuple(Point(moved(at), text) for at, text in tier.points))
        spans = (Interval(moved(start), moved(end), text) for start, end, text in tier.intervals)
        return replace(tier, intervals=tuple(spans))

    return list(map(moved_tier, tiers)), np.maximum.accumulate(shifts.container_times(times))
