"""Reference tracks, from Pitch files and tables."""

import os
from pathlib import Path

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.files.tables import read_table
from praatpitch.praat.pitch import read_track


def read_reference(path: str | os.PathLike[str]) -> tuple[Floats, Floats]:
    """Times in seconds and pitches in Hz: 0 is unvoiced, and NaN is not to be scored."""
    if Path(path).suffix.lower() == ".pitch":
        track = read_track(path)
        return track.axis.times, track.f0
    rows = read_table(path, ("time", "f0"))
    times, f0 = np.array([[float(cell.replace("NA", "nan")) for cell in row] for row in rows]).T
    return times, f0
