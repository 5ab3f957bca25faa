"""One rule from times to frames, however it is asked for."""

import numpy as np

from praatpitch.dsp.track import TimeAxis, times_in

AXIS = TimeAxis(0.0, 7.0, 0.01, 0.01, 699)


def test_a_frame_on_a_boundary_belongs_to_what_starts_there():
    for first in range(690):
        start, end = round(0.01 * (first + 1), 2), round(0.01 * (first + 8), 2)
        wanted = slice(first, first + 7)
        assert AXIS.frames_in(start, end) == times_in(AXIS.times, start, end) == wanted
        assert AXIS.frames_between(start, end) == slice(first, first + 8)
        assert AXIS.frames_in(*AXIS.span_of(first, first + 7)) == wanted


def test_stretches_without_a_frame():
    assert AXIS.frames_between(0.012, 0.014) == slice(1, 1)
    assert AXIS.frames_near(0.012, 0.014) == slice(0, 1)
    assert np.flatnonzero(AXIS.covered([(0.017, 0.017), (9, 10)])).tolist() == [1]
    assert AXIS.frames_in(-np.inf, np.inf) == slice(0, 699)
    assert AXIS.spans_of(np.zeros(699, bool)) == []
