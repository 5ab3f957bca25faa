"""Errors of a track against a reference, by frames and by faults.

Pitches are in Hz. 0 is unvoiced; NaN in a reference is uncertain and is not scored. Rates are
percentages, and NaN when there is no frame to take them over.
"""

from dataclasses import dataclass

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats, Integers, runs

GROSS_ERROR = 0.2


@dataclass(frozen=True)
class Scores:
    frames: int
    ffe: float
    """Frames with wrong voicing or a gross error, of all frames."""
    vde: float
    """Frames with wrong voicing, of all frames."""
    gpe: float
    """Frames more than 20 % off, of those that both call voiced."""
    fine_cents: float
    """The median distance in the remaining voiced frames."""


def read_at(times: Floats, f0: Floats, wanted: Floats) -> Floats:
    """Linear between two voiced frames less than 20 % apart, else the nearest frame."""
    if len(times) == 0:
        return np.zeros(len(wanted))
    after = np.searchsorted(times, wanted).clip(0, len(times) - 1)
    before = np.maximum(after - 1, 0)
    left, right = f0[before], f0[after]
    nearest = np.where(wanted - times[before] <= times[after] - wanted, left, right)
    smooth = (left > 0) & (right > 0) & (np.abs(right - left) < GROSS_ERROR * left)
    return np.where(smooth, np.interp(wanted, times, f0), nearest)


def voicing_errors(reference: Floats, estimate: Floats) -> Booleans:
    return ~np.isnan(reference) & ((reference > 0) != (estimate > 0))


def gross_errors(reference: Floats, estimate: Floats) -> Booleans:
    far = np.abs(estimate - reference) > GROSS_ERROR * reference
    return (reference > 0) & (estimate > 0) & far


def score(reference: Floats, estimate: Floats) -> Scores:
    """Score an estimate read at the reference's times. Concatenate files to pool them."""
    frames = int(np.sum(~np.isnan(reference)))
    voicing, gross = voicing_errors(reference, estimate), gross_errors(reference, estimate)
    both = (reference > 0) & (estimate > 0)
    cents = 1200 * np.abs(np.log2(estimate[both & ~gross] / reference[both & ~gross]))
    return Scores(
        frames=frames,
        ffe=_percentage(voicing | gross, frames),
        vde=_percentage(voicing, frames),
        gpe=_percentage(gross, int(both.sum())),
        fine_cents=float(np.median(cents)) if len(cents) else np.nan,
    )


def _percentage(errors: Booleans, total: int) -> float:
    return 100 * int(errors.sum()) / total if total else np.nan


# Faults: the errors that a phonetician would stop for.

SHORTEST_GROSS, SHORTEST_VOICING = 0.03, 0.05
"""Seconds in a row of gross errors, or of wrong voicing, that make a fault."""


def find_faults(reference: Floats, estimate: Floats, time_step: float) -> Integers:
    """One row (first frame, past the last) for each fault, in the order of time."""
    found = []
    for errors, shortest in ((gross_errors, SHORTEST_GROSS), (voicing_errors, SHORTEST_VOICING)):
        stretches = runs(errors(reference, estimate))
        found.append(stretches[np.diff(stretches).ravel() * time_step > shortest - 1e-6])
    faults = np.vstack(found)
    return faults[faults[:, 0].argsort()]
