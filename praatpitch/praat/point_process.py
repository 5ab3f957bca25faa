"""Times as a Praat PointProcess."""

import numpy as np
import parselmouth
from parselmouth.praat import call

from praatpitch.dsp.arrays import Floats


def build_point_process(times: Floats, start_time: float, end_time: float) -> parselmouth.Data:
    """Times outside the span are left out."""
    points = call("Create empty PointProcess", "pulses", start_time, end_time)
    inside = times[(start_time <= times) & (times <= end_time)]
    if len(inside):
        call(points, "Add points", np.asarray(inside, np.float64))
    return points
