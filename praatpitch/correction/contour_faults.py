"""Contour faults: the errors that would change a measurement or the look of a contour.

Both tracks are turned into semitones, and their gaps are bridged with straight lines. So wrong
voicing counts only where it bends the contour. Pitches are in Hz: 0 is unvoiced, and NaN in a
reference is unknown. Frames are the last axis.
"""

import numpy as np

from praatpitch.dsp.arrays import Floats, Integers, runs

FAULT_SEMITONES, FAULT_SECONDS = 2.0, 0.045
"""A fault is further off than this for at least this long."""
_NO_VOICE = 12.0
"""How far off, in semitones, a contour is taken to be if the other track has no voice at all."""


def bridged_semitones(f0: Floats) -> Floats:
    """Over 1 Hz, with straight lines through the gaps; NaN throughout if nothing is voiced."""
    voiced = np.flatnonzero(f0 > 0)
    if len(voiced) == 0:
        return np.full(len(f0), np.nan)
    return np.interp(np.arange(len(f0)), voiced, 12 * np.log2(f0[voiced]))


def contour_distance(reference: Floats, estimate: Floats) -> Floats:
    """In semitones; 0 in frames that are unknown, or that neither track voices."""
    distance = np.abs(bridged_semitones(reference) - bridged_semitones(estimate))
    counted = ~np.isnan(reference) & ((reference > 0) | (estimate > 0))
    return np.where(counted, np.nan_to_num(distance, nan=_NO_VOICE), 0)


def find_contour_faults(reference: Floats, estimate: Floats, time_step: float) -> Integers:
    """One row (first frame, past the last) for each fault, in the order of time."""
    stretches = runs(contour_distance(reference, estimate) > FAULT_SEMITONES)
    return stretches[np.diff(stretches).ravel() * time_step > FAULT_SECONDS - 1e-6]
