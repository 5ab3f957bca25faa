"""Commands that turn a Pitch into a TextGrid, and back."""

from pathlib import Path

import parselmouth

from praatpitch.corpus.outputs import require_free
from praatpitch.plugin.arguments import for_each, give_object, give_track, one_input, optional_input
from praatpitch.plugin.job import Job
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.objects import read_header, read_object
from praatpitch.praat.track_tiers import grid_track, to_textgrid
from praatpitch.tracking.signal import Progress


def make_textgrid(job: Job) -> None:
    def work(name: str, source: Path, _: Progress) -> None:
        give_object(job, f"{name}_pitch", _textgrid(job, source))

    for_each(job, ("Pitch",) if job.inputs("Pitch") else ("PointProcess",), work)


def save_textgrid(job: Job) -> None:
    output = job.path("output")
    require_free(output, bool(job.number("overwrite")))
    save_grid(read_grid(_textgrid(job, one_input(job, "Pitch").path)), output)


def read_textgrid(job: Job) -> None:
    def work(name: str, source: Path, _: Progress) -> None:
        give_track(job, name.removesuffix("_pitch"), grid_track(read_grid(source), str(source)))

    for_each(job, ("TextGrid",), work)


def _textgrid(job: Job, source: Path) -> parselmouth.TextGrid:
    """From a Pitch, with or without pulses, or from pulses alone."""
    pulses = optional_input(job, "PointProcess") if job.inputs("Pitch") else None
    return to_textgrid(
        _read(source),
        textgrid=optional_input(job, "TextGrid"),
        pulses=None if pulses is None else _read(pulses),
    )


def _read(path: Path) -> parselmouth.Data:
    return read_object(path, read_header(path))
