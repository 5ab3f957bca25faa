"""Pulses and enhanced sounds, for every recording in some folders."""

import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import numpy as np

from praatpitch.corpus.analysis import open_source
from praatpitch.corpus.crew import Crew
from praatpitch.corpus.current import read_current
from praatpitch.corpus.finding import Source, find_sources
from praatpitch.corpus.folders import Folders
from praatpitch.corpus.outputs import require_writable
from praatpitch.corpus.progress import part_of
from praatpitch.corpus.report import Report
from praatpitch.corpus.results import Result
from praatpitch.corpus.run import clearing_leftovers
from praatpitch.errors import require
from praatpitch.files.atomic import write_bytes
from praatpitch.methods.wavelet import Wavelet
from praatpitch.praat.grid_text import encode_grid
from praatpitch.praat.objects import short_text_of
from praatpitch.praat.point_process import build_point_process
from praatpitch.praat.track_tiers import track_grid
from praatpitch.tracking.enhancement import enhance_harmonics
from praatpitch.tracking.options import TrackOptions
from praatpitch.tracking.pipeline import track_recording
from praatpitch.tracking.pulses import pulse_times
from praatpitch.tracking.signal import Progress


class Product(Protocol):
    def paths(self, source: Source) -> list[Path]:
        """In the order of writing: the last marks the product as whole."""

    def make(self, source: Source, progress: Progress) -> list[bytes]:
        """The content of each of the paths."""


@dataclass(frozen=True)
class Pulses:
    options: TrackOptions | None
    """None to follow the track that is there, with its corrections."""
    channel: int | None = None

    def paths(self, source: Source) -> list[Path]:
        return [
            source.folder / (source.name + end) for end in (".pulses.TextGrid", ".PointProcess")
        ]

    def make(self, source: Source, progress: Progress) -> list[bytes]:
        channel, result = self.channel, Result.at(source.folder, source.name)
        if self.options is None:
            require(result.pitch.exists(), f"{source.sound}: has no {result.pitch}; track it first")
            channel = result.tracked_channel() if channel is None else channel
        recording, grid = open_source(source, channel)
        if self.options is None:
            track, settings = read_current(result).track, None
        else:
            track = track_recording(recording, self.options, part_of(progress, 0, 0.7))
            settings = self.options.method if isinstance(self.options.method, Wavelet) else None
        times = pulse_times(recording, track, settings)
        pulses = build_point_process(times, recording.start_time, recording.end_time)
        tiers = track_grid(track, base=grid, pulse_times=times)
        return [encode_grid(tiers), short_text_of(pulses).encode()]


@dataclass(frozen=True)
class Enhanced:
    settings: Mapping[str, float] = field(default_factory=dict)
    channel: int | None = None

    def paths(self, source: Source) -> list[Path]:
        return [source.folder / f"{source.name}.enhanced.wav"]

    def make(self, source: Source, progress: Progress) -> list[bytes]:
        import soundfile

        sound = enhance_harmonics(
            source.sound, channel=self.channel, progress=progress, **self.settings
        )
        samples, content = sound.values[0], io.BytesIO()
        samples /= max(np.abs(samples).max(), 1)  # Rather than clip.
        form = "WAV" if 3 * len(samples) < 2**32 - 100 else "RF64"
        soundfile.write(content, samples, round(sound.sampling_frequency), "PCM_24", format=form)
        return [content.getvalue()]


def make_for_each(
    product: Product,
    paths: Sequence[Path],
    crew: Crew,
    report: Report,
    *,
    output: Path | None,
    overwrite: bool,
) -> None:
    sources = find_sources(paths, output, Folders(), report.failures.append)
    report.require_some(sources)
    tasks = []
    for source in sources:
        last = product.paths(source)[-1]
        if os.path.lexists(last) and not overwrite:
            report.existing.append(last)
        else:
            tasks.append(_Task(product, source, overwrite))
    with clearing_leftovers(source.folder for source in sources):
        for task, _ in crew.run(_make, tasks, report):
            report.done.append(product.paths(task.source)[-1])


@dataclass(frozen=True)
class _Task:
    product: Product
    source: Source
    overwrite: bool

    @property
    def file(self) -> Path:
        return self.source.sound


def _make(task: _Task, progress: Progress) -> None:
    require_writable(task.source.folder)
    contents = task.product.make(task.source, progress)
    for path, content in zip(task.product.paths(task.source), contents, strict=True):
        if task.overwrite or not os.path.lexists(path):
            write_bytes(path, content)
