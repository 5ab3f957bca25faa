"""Small corpora, and the things that users do to them."""

from dataclasses import replace

import numpy as np
import parselmouth
import soundfile
from parselmouth.praat import call

import praatpitch
from praatpitch.jobs.workers import IN_PROCESS
from praatpitch.praat.annotation import save_grid
from praatpitch.praat.grid import Grid, Interval, IntervalTier, Point, PointTier
from praatpitch.praat.pitch import read_track, save_track
from praatpitch.tracking.options import TrackOptions

RATE = 8000
QUICK = TrackOptions(method="comb", pitch_floor=60.0, pitch_ceiling=500.0)
QUICK_FLAGS = ("--method", "comb", "--floor", "60", "--ceiling", "500")


def voice(hertz):
    """One second, voiced from 0.1 to 0.4 s and from 0.6 to 0.9 s."""
    times = np.arange(RATE) / RATE
    buzz = sum(np.sin(2 * np.pi * n * hertz * times) / n for n in range(1, 9))
    hiss = np.random.default_rng(0).normal(0, 0.001, RATE)
    return 0.2 * buzz * (np.abs(times % 0.5 - 0.25) < 0.15) + hiss


def intervals(name, *labelled):
    found, reached = [], 0.0
    for start, end, label in labelled:
        found += [Interval(reached, start, "")] * (start > reached) + [Interval(start, end, label)]
        reached = end
    return IntervalTier(name, (*found, Interval(reached, 1.0, "")))


def record(path, hertz=120, words=("ma", "mi"), tiers=None):
    """A recording and, unless `words` is None, its TextGrid."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        soundfile.write(file, voice(hertz), RATE, format=path.suffix[1:].upper())
    if words:
        tiers = tiers or (
            intervals("words", (0.15, 0.35, words[0]), (0.65, 0.85, words[1])),
            intervals("phones", (0.15, 0.25, "m"), (0.25, 0.35, "a"), (0.65, 0.85, "i")),
            PointTier("tones", (Point(0.3, "H*"), Point(0.85, "L%"))),
        )
        save_grid(Grid(0.0, 1.0, tuple(tiers)), path.with_suffix(".TextGrid"))
    return path


def track(*paths, jobs=IN_PROCESS, track=QUICK, **options):
    jobs = None if options.get("scheduler") else jobs
    options = {**vars(track), **options}
    return praatpitch.track_corpus(paths, jobs=jobs, report=praatpitch.Report(), **options)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def hertz_at(path, time):
    return parselmouth.read(str(path)).get_value_at_time(time)


def doubled(path, frames=slice(20, 25)):
    """The track with an octave up from 0.21 to 0.25 s."""
    found = read_track(path)
    frequencies = found.frequencies.copy()
    frequencies[frames, 0] *= 2
    return replace(found, frequencies=frequencies)


def edit_pitch(path):
    save_track(doubled(path), path)


def edit_textgrid(path, *command):
    grid = parselmouth.read(str(path))
    call(grid, *command)
    grid.save_as_text_file(str(path))
