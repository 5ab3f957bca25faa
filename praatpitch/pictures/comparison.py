"""`compare`: one recording through several methods."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Annotated

import parselmouth

from praatpitch import options
from praatpitch.audio.recording import Recording
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.errors import PraatPitchError, checking_arguments, require
from praatpitch.jobs.report import Report, reporting
from praatpitch.jobs.runner import Runner
from praatpitch.jobs.workers import IN_PROCESS
from praatpitch.methods import METHOD_MODULES, PUBLISHED_METHODS, is_published, resolve_method
from praatpitch.options import Option
from praatpitch.pictures.picture_options import DrawnTiers, require_picture_path, require_span
from praatpitch.pictures.plot import plot
from praatpitch.praat.pitch import build_pitch
from praatpitch.praat.sound import SoundLike, open_recording
from praatpitch.tables.table_options import TextGrid, split_at_commas
from praatpitch.tracking.options import DEFAULT_TIME_STEP, TrackOptions, frame_axis
from praatpitch.tracking.pipeline import recording_range, track_recording, with_range
from praatpitch.tracking.signal import Progress

_MARGIN = 2.0
"""Seconds that are tracked on either side of the span, so that its edges come out as usual."""


def compare(
    sound: SoundLike,
    *,
    method: Annotated[
        object | Sequence[object],
        Option("Repeated, or with commas (default: all).", "NAME", ("-m",)),
    ] = None,
    time_step: options.TimeStep = None,
    pitch_floor: options.PitchFloor = None,
    pitch_ceiling: options.PitchCeiling = None,
    voicing_threshold: options.VoicingThreshold = None,
    follow: options.Follow = "any",
    channel: options.Channel = None,
    textgrid: TextGrid = None,
    tier: DrawnTiers = None,
    textgrids: options.TextGrids = None,
    encoding: options.Encoding = None,
    title: Annotated[str | None, Option("Default: the recording's name.", "TEXT")] = None,
    start: options.Start = None,
    end: options.End = None,
    output: Annotated[
        options.PathLike | None,
        Option(
            "A .png, .pdf or .svg file (default: NAME.methods.png beside the recording).",
            "FILE",
            ("-o",),
        ),
    ] = None,
    overwrite: options.Overwrite = False,
    jobs: Annotated[
        int | None, Option("Worker processes (default: none).", "N", ("-j",), least=0)
    ] = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> dict[str, parselmouth.Pitch]:
    """Track one recording with several methods, and draw their tracks together.

    Parameters
    ----------
    sound
        A `parselmouth.Sound`, or the path of a sound file.
    method
        A list of names or settings objects, or a dict of them by titles of your own. Left out:
        all methods.
    time_step, pitch_floor, pitch_ceiling, voicing_threshold, follow, channel
        As for `to_pitch`.
    start, end
        Only this stretch is tracked and drawn, with the range that the whole recording would get.
    textgrid, tier, textgrids, encoding, title, output, overwrite
        As for `plot`. Without an `output`, nothing is drawn.
    jobs
        So many worker processes share the methods, if the sound is a file.
    progress, on_error, report
        As for `track_corpus`. A method that fails is left out, with a warning.

    Returns
    -------
    Each method's Pitch by its name, as `plot` takes them.

    Examples
    --------
    >>> import praatpitch
    >>> pitches = praatpitch.compare("example.wav", method=["praat", praatpitch.Comb()])
    >>> list(pitches)
    ['praat', 'comb']
    >>> figure = praatpitch.plot("example.wav", pitches)
    """
    with checking_arguments():
        require_span(start, end)
        shared = partial(
            TrackOptions,
            time_step=DEFAULT_TIME_STEP if time_step is None else time_step,
            pitch_floor=pitch_floor,
            pitch_ceiling=pitch_ceiling,
            voicing_threshold=voicing_threshold,
            follow=follow,
        )
        choices = {name: shared(method=each) for name, each in _named(method).items()}
    require_picture_path(output, overwrite)
    with reporting(report, on_error, strict=False) as report:
        recording = open_recording(sound, channel)
        own_range = cache(lambda: recording_range(recording, follow))
        in_workers = jobs and isinstance(sound, str | os.PathLike)
        source = (sound, channel) if in_workers else recording
        tasks = [
            _Task(name, Path(recording.name), source, with_range(each, own_range), (start, end))
            for name, each in choices.items()
        ]
        runner = Runner(jobs if in_workers else IN_PROCESS, None, progress)
        tracks = {task.name: track for task, track in runner.run(_track, tasks, report)}
        report.require_some(tracks)
        pitches = {name: build_pitch(tracks[name]) for name in choices if name in tracks}
        report.done += [Path(recording.name)] * len(pitches)
        if output is not None:
            plot(
                sound,
                pitches,
                textgrid=textgrid,
                tier=tier,
                textgrids=textgrids,
                encoding=encoding,
                title=title,
                start=start,
                end=end,
                channel=channel,
                output=output,
                overwrite=overwrite,
            )
            report.summaries.append(f"{output}: written")
    return pitches


def method_names(typed: str | Sequence[str] | None, published: bool = False) -> list[str]:
    if typed is None:
        return list(PUBLISHED_METHODS if published else METHOD_MODULES)
    return split_at_commas(typed)


def _named(methods: object) -> dict[str, object]:
    if isinstance(methods, Mapping):
        named = {str(name): each for name, each in methods.items()}
    else:
        named = {}
        for item in methods if isinstance(methods, list | tuple | set) else [methods]:
            for choice in method_names(item) if isinstance(item, str | None) else [item]:
                method, each = resolve_method(choice)
                name = method.name + ", as published" * is_published(each)
                if named.get(name, each) != each:
                    name = f"{name} ({len(named) + 1})"
                named[name] = each
    require(named, "there are no methods to compare")
    return named


@dataclass(frozen=True)
class _Task:
    name: str
    file: Path
    source: Recording | tuple[SoundLike, int | None]
    """A worker is given the path and the channel."""
    options: TrackOptions
    span: tuple[float | None, float | None]


def _track(task: _Task, progress: Progress) -> Track:
    recording = task.source if isinstance(task.source, Recording) else open_recording(*task.source)
    axis = _within(frame_axis(recording, task.options.time_step), *task.span)
    try:
        return track_recording(recording, task.options, progress, axis)
    except PraatPitchError as error:
        raise PraatPitchError(f"{task.name}: {error}") from None


def _within(axis: TimeAxis, start: float | None, end: float | None) -> TimeAxis | None:
    if start is None and end is None:
        return None
    times = axis.times
    first = 0 if start is None else min(int(times.searchsorted(start - _MARGIN)), len(times) - 1)
    last = len(times) if end is None else int(times.searchsorted(end + _MARGIN))
    return replace(axis, first_time=float(times[first]), frame_count=max(last - first, 1))
