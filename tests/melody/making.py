"""Tracks of known melody, as plain arrays."""

import numpy as np

from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.praat.grid import Grid, IntervalTier, with_blanks
from praatpitch.praat.grid import Interval as Labelled

DURATION = 2.0


def times_at(step=0.01):
    return np.arange(step / 2, DURATION, step)


TIMES = times_at()


def between(start, end, times=TIMES):
    return (times >= start) & (times < end)


def through(*points, times=TIMES):
    """Straight lines through (time, semitones), and NaN before the first and after the last."""
    return np.interp(times, *zip(*points, strict=True), left=np.nan, right=np.nan)


def track_of(semitones, levels=None):
    """NaN is unvoiced, and as loud as a fricative unless there are `levels`."""
    step, voiced = DURATION / len(semitones), ~np.isnan(semitones)
    f0 = np.where(voiced, 100 * 2 ** (semitones / 12), 0)
    if levels is None:
        levels = np.where(voiced, 0.8, 0.1)
    axis = TimeAxis(0, DURATION, step / 2, step, len(f0))
    return Track(axis, 2000, f0[:, None], 0.9 * voiced[:, None], levels)


def semitones_of(melody):
    return 12 * np.log2(np.where(melody.f0 > 0, melody.f0, np.nan) / 100)


def grid_of(tiers):
    """From a dict of names and their (start, end, label)."""
    made = (
        IntervalTier(name, with_blanks([Labelled(*item) for item in items], (0, DURATION)))
        for name, items in tiers.items()
    )
    return Grid(0, DURATION, tuple(made))
