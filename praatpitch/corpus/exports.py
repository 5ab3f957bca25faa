"""Files other than tracks for every recording in some folders: pulses and enhanced sound."""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Annotated, ClassVar, Protocol

import numpy as np
import soundfile

from praatpitch import options
from praatpitch.audio.recording import Recording
from praatpitch.corpus.recording_task import open_annotated
from praatpitch.corpus.recordings import CorpusFile, find_sources
from praatpitch.corpus.track_run import clearing_leftovers
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import PraatPitchError, checking_arguments, require
from praatpitch.files.atomic import atomic_path, back_up
from praatpitch.files.refusals import cause
from praatpitch.jobs.report import Report, reporting
from praatpitch.jobs.runner import Runner
from praatpitch.methods.wavelet import Wavelet
from praatpitch.options import Option, PathLike, Paths, as_paths
from praatpitch.praat.grid_text import encode_grid
from praatpitch.praat.objects import build_point_process, short_text_of
from praatpitch.praat.track_tiers import track_grid
from praatpitch.results.folders import Folders, require_writable
from praatpitch.results.locations import ResultFiles, channel_results, channel_suffix
from praatpitch.results.reader import Entry
from praatpitch.results.record import Record, file_digest
from praatpitch.tracking.enhancement import checked_settings, open_enhanced
from praatpitch.tracking.options import TrackOptions
from praatpitch.tracking.pipeline import track_recording
from praatpitch.tracking.pulses import pulse_times
from praatpitch.tracking.signal import SCANNED_SHARE, Progress, part_of

Writer = Callable[[Path], object]


class Product(Protocol):
    editable: ClassVar[bool]
    """Whether people correct such files by hand, so that one that is replaced gets a backup."""

    def paths(self, source: CorpusFile) -> list[Path]:
        """In the order of writing: the last marks the product as whole."""

    def make(self, source: CorpusFile, progress: Progress) -> Iterator[Writer]:
        """For each of the paths, what writes its content."""


def make_for_each(
    product: Product,
    paths: Paths,
    runner: Runner,
    report: Report,
    *,
    output: PathLike | None,
    overwrite: bool,
    textgrids: PathLike | None = None,
    encoding: str | None = None,
) -> None:
    folder = None if output is None else Path(output)
    sources = find_sources(
        as_paths(paths),
        folder,
        Folders(),
        report.failures.append,
        textgrids=textgrids,
        encoding=encoding,
    )
    report.require_some(sources)
    tasks = []
    for source in sources:
        last = product.paths(source)[-1]
        if os.path.lexists(last) and not overwrite:
            report.existing.append(last)
        else:
            tasks.append(_Task(product, source, overwrite))
    with clearing_leftovers(source.folder for source in sources):
        for task, notes in runner.run(_make, tasks, report):
            report.notes += notes
            report.done.append(product.paths(task.source)[-1])


@dataclass(frozen=True)
class _Task:
    product: Product
    source: CorpusFile
    overwrite: bool

    @property
    def file(self) -> Path:
        return self.source.sound


def _make(task: _Task, progress: Progress) -> list[str]:
    require_writable(task.source.folder)
    paths, notes = task.product.paths(task.source), []
    try:
        for path, write in zip(paths, task.product.make(task.source, progress), strict=True):
            if task.overwrite or not os.path.lexists(path):
                with atomic_path(path) as staged:
                    write(staged)
                    old = task.product.editable and file_digest(path)
                    if old and old != file_digest(staged):
                        notes.append(f"{path}: the earlier one is kept as {back_up(path).name}")
    except OSError as error:
        raise PraatPitchError(
            f"{paths[-1]}: cannot be written: {cause(error, paths[-1])}"
        ) from None
    return notes


def find_corpus_pulses(
    paths: options.Paths,
    *,
    from_tracks: Annotated[bool, Option("Follow each NAME.Pitch, with its corrections.")] = False,
    method: Annotated[
        object, Option("Finds the voice (default: wavelet).", "NAME", ("-m",))
    ] = None,
    pitch_floor: options.PitchFloor = None,
    pitch_ceiling: options.PitchCeiling = None,
    voicing_threshold: options.VoicingThreshold = None,
    channel: options.Channel = None,
    textgrids: options.TextGrids = None,
    encoding: options.Encoding = None,
    output: options.OutputFolder = None,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> Report:
    """Find the glottal pulses of recordings: NAME.PointProcess and NAME.pulses.TextGrid.

    With `from_tracks`, they follow each NAME.Pitch and its corrections. A file that `overwrite`
    changes is kept as a backup. The other arguments are as for `to_pulses` and `track_corpus`.
    """
    tracking = (method, pitch_floor, pitch_ceiling, voicing_threshold)
    with checking_arguments():
        require(
            not from_tracks or all(value is None for value in tracking),
            "from_tracks takes no method, settings, range or threshold: nothing is tracked",
        )
        track_options = TrackOptions(
            method=Wavelet() if method in (None, "wavelet") else method,
            pitch_floor=pitch_floor,
            pitch_ceiling=pitch_ceiling,
            voicing_threshold=voicing_threshold,
        )
    product = Pulses(None if from_tracks else track_options, channel)
    with reporting(report, on_error, strict=False) as report:
        runner = Runner(jobs, None, progress)
        make_for_each(
            product,
            paths,
            runner,
            report,
            output=output,
            overwrite=overwrite,
            textgrids=textgrids,
            encoding=encoding,
        )
    return report


@dataclass(frozen=True)
class Pulses:
    editable: ClassVar[bool] = True
    options: TrackOptions | None
    """None to follow the track that is there, with its corrections."""
    channel: int | None = None

    def paths(self, source: CorpusFile) -> list[Path]:
        name = self._name(source)
        return [source.folder / (name + end) for end in (".pulses.TextGrid", ".PointProcess")]

    def _name(self, source: CorpusFile) -> str:
        """That of the channel's own result, where the channels were tracked apart."""
        name = source.name + channel_suffix(self.channel or 0)
        return (
            name
            if self.channel and ResultFiles.at(source.folder, name).record.exists()
            else source.name
        )

    def make(self, source: CorpusFile, progress: Progress) -> Iterator[Writer]:
        channel, clock, folders = self.channel, None, Folders()
        result = ResultFiles.at(source.folder, self._name(source), folders)
        if self.options is None:
            apart = channel_results(source.folder, source.name, folders)
            advice = "choose one of its tracked channels" if apart else "track it first"
            require(result.pitch.exists(), f"{source.sound}: has no {result.pitch}; {advice}")
            track = (
                replace(Entry.of(result, folders), sound=source.sound)
                .naming(source.annotation)
                .read()
                .track
            )
            channel = result.tracked_channel() if channel is None else channel
            clock = (result.read_record() or Record()).clock
        recording, grid = open_annotated(
            source, channel, part_of(progress, 0, SCANNED_SHARE), clock
        )
        if self.options is None:
            settings = None
        else:
            track = track_recording(recording, self.options, part_of(progress, SCANNED_SHARE, 0.7))
            settings = self.options.method if isinstance(self.options.method, Wavelet) else None
        times = pulse_times(recording, track, settings)
        pulses = build_point_process(times, recording.start_time, recording.end_time)
        tiers = track_grid(track, base=grid, pulse_times=times)
        yield lambda path: path.write_bytes(encode_grid(tiers))
        yield lambda path: path.write_bytes(short_text_of(pulses).encode())


_PIECE_BYTES = 1 << 20
_FULL_SCALE = 1 << 23
_MOST_WAV_SAMPLES = (2**32 - 64) // 3


def enhance_corpus(
    paths: options.Paths,
    *,
    output: Annotated[
        options.PathLike, Option("Best kept apart from the recordings.", "FOLDER", ("-o",))
    ],
    window_length: options.WindowLength = None,
    moment_width: options.MomentWidth = None,
    tolerated_spread: options.ToleratedSpread = None,
    channel: options.Channel = None,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
    progress: Progress | None = None,
    on_error: Callable[[str], None] | None = None,
    report: Report | None = None,
) -> Report:
    """Write NAME.enhanced.wav for each recording into the folder `output`.

    The arguments are as for `enhance_harmonics` and `track_corpus`.
    """
    with checking_arguments():
        product = Enhanced(checked_settings(window_length, moment_width, tolerated_spread), channel)
    with reporting(report, on_error, strict=False) as report:
        runner = Runner(jobs, None, progress)
        make_for_each(product, paths, runner, report, output=output, overwrite=overwrite)
    return report


@dataclass(frozen=True)
class Enhanced:
    editable: ClassVar[bool] = False
    settings: Mapping[str, float] = field(default_factory=dict)
    channel: int | None = None

    def paths(self, source: CorpusFile) -> list[Path]:
        return [source.folder / f"{source.name}.enhanced.wav"]

    def make(self, source: CorpusFile, progress: Progress) -> Iterator[Writer]:
        recording, pieces = open_enhanced(source.sound, self.settings, self.channel, progress)
        # The peak, by which a loud result is turned down rather than clipped, is known only last.
        with tempfile.TemporaryFile(dir=source.folder, prefix=".praatpitch-") as store:
            peak = 0.0
            for piece in pieces:
                store.write(piece.tobytes())
                peak = max(peak, float(np.abs(piece).max(initial=0)))
            gain = min(recording.scale, 1 / peak) if peak else 0.0
            store.seek(0)
            stored = iter(partial(store.read, _PIECE_BYTES), b"")
            scaled = (np.frombuffer(part, np.float32) * np.float64(gain) for part in stored)
            yield partial(_write_wav, scaled, recording)


def _write_wav(pieces: Iterable[Floats], recording: Recording, path: Path) -> None:
    """Mono and 24 bits; past 4 GB, an RF64."""
    kind = "WAV" if recording.sample_count <= _MOST_WAV_SAMPLES else "RF64"
    path.touch()  # Python tells why a folder cannot be written to, and libsndfile does not.
    name = str(path) if os.name == "nt" else os.fsencode(path)
    try:
        with soundfile.SoundFile(
            name, "w", round(recording.rate), 1, "PCM_24", format=kind
        ) as file:
            for piece in pieces:
                steps = np.rint(piece * _FULL_SCALE).clip(-_FULL_SCALE, _FULL_SCALE - 1)
                file.write(steps.astype(np.int32) << 8)
    except (soundfile.SoundFileError, AssertionError):  # soundfile asserts that all was written.
        raise OSError(0, "not all of it could be written; the disk may be full") from None
