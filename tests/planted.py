"""Tracks of the example with an error in a known place, whatever the methods would do."""

from functools import cache

import numpy as np

from praatpitch.corpus.store.record import Record
from praatpitch.corpus.store.results import Result
from praatpitch.corpus.store.saving import save_automatic
from praatpitch.dsp.track import TimeAxis, correctable_track
from praatpitch.evaluation.example import DURATION, RATE, example_speech, write_example
from praatpitch.praat.annotation import read_grid

AXIS = TimeAxis(0.0, DURATION, 0.01, 0.01, 299)
WRONG = slice(124, 134)
"""The frames from 1.25 to 1.34 s."""
ALSO_WRONG = slice(234, 244)


@cache
def true_pitches():
    return example_speech()[1][np.rint(AXIS.times * RATE).astype(int)]


def planted_track(*stretches):
    """An octave too high in the stretches, where the right pitch is nearly as strong."""
    f0 = true_pitches()
    voiced = f0 > 0
    frequencies = np.column_stack([0 * f0, np.where(voiced, f0, 140), np.nan * f0])
    strengths = np.column_stack([np.where(voiced, 0.001, 0.999), 0.999 * voiced, 0 * f0])
    path = voiced.astype(int)
    for frames in stretches:
        frequencies[frames, 2], strengths[frames, 1:], path[frames] = (
            2 * f0[frames],
            (0.45, 0.55),
            2,
        )
    return correctable_track(AXIS, frequencies, strengths, path, np.where(voiced, 0.8, 0.01))


def planted_result(folder, name, *stretches):
    """A recording with its TextGrid, and its result as a corpus run leaves it."""
    sound, grid = write_example(folder, name)
    result = Result.at(folder, name)
    record = Record(settings={"method": "planted"}, source=[sound.name])
    save_automatic(result, planted_track(*stretches), record, read_grid(grid))
    return result
