"""Empirical mode decomposition (equations 2 to 7) of many frames at once. Rows are frames."""

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats


def is_maximum(frames: Floats) -> Booleans:
    found = np.zeros(frames.shape, bool)
    inner = frames[:, 1:-1]
    found[:, 1:-1] = (inner > frames[:, :-2]) & (inner >= frames[:, 2:])
    return found


def upper_envelope(frames: Floats) -> Floats:
    """A natural cubic spline through each frame's maxima.

    Its ends are held at the nearest maximum, or at the frame's end if that is higher. The frames
    are laid end to end, so that one tridiagonal system gives all their splines.
    """
    from scipy.linalg.lapack import sgtsv

    length = frames.shape[1]
    is_knot = is_maximum(frames)
    is_knot[:, [0, -1]] = True
    knots = np.flatnonzero(is_knot)
    values = frames.ravel()[knots]
    first, last = np.flatnonzero(knots % length == 0), np.flatnonzero(knots % length == length - 1)
    values[first] = np.maximum(values[first], values[first + 1])
    values[last] = np.maximum(values[last], values[last - 1])

    counts = np.diff(knots, append=frames.size)
    widths = counts.astype(np.float32)
    slopes = np.diff(values, append=values[-1]) / widths
    free = np.ones(len(knots), np.float32)
    free[first] = free[last] = 0
    bends = 6 * free * np.diff(slopes, prepend=slopes[0])
    diagonal = 2 * (widths + np.roll(widths, 1))
    curvature = sgtsv(widths[:-1] * free[1:], diagonal, widths[:-1] * free[:-1], bends)[3]

    following = np.roll(curvature, -1)
    steps = np.arange(frames.size, dtype=np.float32) - np.repeat(knots.astype(np.float32), counts)
    spline = np.repeat((following - curvature) / (6 * widths), counts)
    for term in (curvature / 2, slopes - widths * (2 * curvature + following) / 6, values):
        spline *= steps
        spline += np.repeat(term, counts)
    return spline.reshape(frames.shape)


def sift(frames: Floats, siftings: int) -> Floats:
    """The fastest intrinsic mode: equation 2, repeated."""
    for _ in range(siftings):
        upper, negated_lower = np.split(upper_envelope(np.concatenate([frames, -frames])), 2)
        frames = frames - (upper - negated_lower) / 2
    return frames


def decompose(frames: Floats, most_modes: int, siftings: int) -> Floats:
    """The modes as (mode, frame, sample), fastest first; zero once only a trend is left (eq. 5)."""
    modes = np.zeros((most_modes, *frames.shape), np.float32)
    residue = frames.astype(np.float32)
    for mode in modes:
        oscillating = is_maximum(residue).sum(axis=1) + is_maximum(-residue).sum(axis=1) >= 3
        if not oscillating.any():
            break
        mode[oscillating] = sift(residue[oscillating], siftings)
        residue -= mode
    return modes


def best_two_modes(frames: Floats, modes: Floats) -> Floats:
    """The sum (equation 7) of the two modes that correlate best with the frame (equation 6)."""
    centred = modes - modes.mean(axis=2, keepdims=True)
    spread = np.sqrt(np.einsum("mfs,mfs->mf", centred, centred))
    # The frame's own deviation is the same for all its modes, and so leaves their order alone.
    correlation = np.einsum("mfs,fs->mf", centred, frames) / spread.clip(1e-20)
    best = np.argsort(-correlation, axis=0)[:2]
    return modes[best, np.arange(len(frames))].sum(axis=0)
