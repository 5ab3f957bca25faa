"""Tracks of the example with an error in a known place, whatever the methods would do."""

from functools import cache

import numpy as np
import parselmouth

from praatpitch.dsp.track import TimeAxis, correctable_track
from praatpitch.evaluation.examples import DURATION, RATE, example_speech, write_example
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.sound import open_recording
from praatpitch.results.locations import ResultFiles
from praatpitch.results.record import Record
from praatpitch.results.writer import save_automatic
from praatpitch.tracking.signal import open_signal

AXIS = TimeAxis(0.0, DURATION, 0.01, 0.01, 299)
WRONG = slice(124, 134)
"""The frames from 1.25 to 1.34 s."""
ALSO_WRONG = slice(234, 244)
SURE = 0.99999
"""As `fusion` is of most frames of the example."""


@cache
def true_pitches():
    return example_speech()[1][np.rint(AXIS.times * RATE).astype(int)]


@cache
def intensities():
    recording = open_recording(parselmouth.Sound(example_speech()[0], RATE))
    with open_signal(recording, RATE) as signal:
        return signal.intensities(AXIS)


def planted_track(*stretches):
    """An octave too high in the stretches, where the right pitch is nearly as strong."""
    f0 = true_pitches()
    voiced = f0 > 0
    frequencies = np.column_stack([0 * f0, np.where(voiced, f0, 140), np.nan * f0])
    strengths = np.column_stack([np.where(voiced, 1 - SURE, SURE), SURE * voiced, 0 * f0])
    path = voiced.astype(int)
    for frames in stretches:
        frequencies[frames, 2], strengths[frames, 1:], path[frames] = (
            2 * f0[frames],
            (0.45, 0.55),
            2,
        )
    return correctable_track(AXIS, frequencies, strengths, path, intensities())


def planted_result(folder, name, *stretches):
    """A recording with its TextGrid, and its result as a corpus run leaves it."""
    sound, grid = write_example(folder, name)
    result = ResultFiles.at(folder, name)
    record = Record(settings={"method": "planted"}, source=[sound.name])
    save_automatic(result, planted_track(*stretches), record, read_grid(grid))
    return result
