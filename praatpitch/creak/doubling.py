"""Period doubling: where the network misses it, and where it only seems to be there.

`undouble` moves a pitch by an octave on the word of a mark, so that word needs more evidence than
the other kinds do.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from praatpitch.creak.features import HOP, RATE
from praatpitch.creak.probability import Outputs
from praatpitch.creak.stretches import SLOW, Creak, frames_in, modal_voice, pitch_around, undoubled
from praatpitch.dsp.arrays import (
    Booleans,
    Floats,
    Integers,
    sliding_maximum,
    sliding_mean,
    sliding_minimum,
)
from praatpitch.dsp.frames import batches
from praatpitch.dsp.prediction import prediction_residual
from praatpitch.dsp.spectra import cosine_window
from praatpitch.dsp.track import Track

_WINDOW, _TRANSFORM, _OVERSAMPLING = 512, 768, 4
_LOWEST = 80.0
"""In Hz. The window holds too few pairs of slower cycles."""
_HELD_REACH, _HELD_GLIDE = 10, 1.15
"""A frame is held if the pitch stays within this ratio for so many frames on either side."""
_LAG_RATIOS = np.linspace(0.98, 1.02, 17)
_LEAST_GAIN = 0.01
"""In correlation. From here on Praat's autocorrelation prefers the pairs."""
_LEAST_OWN_GAIN = 0.1
"""Of a single frame, as a share of the gain around it."""
_MOST_LEFT, _LEAST_LIKENESS = 0.75, 0.75
"""The pairs differ at most by this share of what single cycles do, and are at least so alike."""
_WHITENING_FLOOR, _PULSE_REACH, _CLEAR_PULSES = 1e-4, 4, 0.6
"""For the envelope of the excitation: its smoothing in samples, and a high correlation of it."""

_LEAST_PULSED = (0.4, 0.95)
"""The probability of creaky pulses that doubling needs: in a voice alone, and among others."""
_STEEPEST_RISE = 1.35
_HELD = 0.5
"""In seconds. Beside so long a doubled stretch, the track may be following the pairs too."""


def held_doubling(samples: Floats, first: int, f0: Floats, outputs: Outputs) -> Booleans:
    """The `alternating_frames` of a voice alone. Two voices an octave apart alternate too."""
    alone = sliding_mean(outputs.overlap, _HELD_REACH) < 0.5
    return alternating_frames(samples, first, f0) & alone


def may_be_doubled(outputs: Outputs) -> Booleans:
    """Where the network hears creaky pulses itself. Elsewhere its kind is a mere guess."""
    needed = np.interp(sliding_mean(outputs.overlap, 5), [0, 0.6], _LEAST_PULSED)
    return sliding_mean(outputs.pulsed, 1) > needed


def without_false_doubling(creak: list[Creak], track: Track) -> list[Creak]:
    """A slow cycle with a strong second harmonic looks like two.

    But a voice does not leap up into creak. So cycles much faster than those around are no cycles,
    and nor are those that would tear an octave out of a smooth contour.
    """
    if not any(stretch.rate for stretch in creak):
        return creak
    times, before, after = track.axis.times, track.f0, undoubled(track, creak)
    modal, checked = modal_voice(track, creak), list[Creak]()
    for stretch in creak:
        if stretch.rate:
            around = pitch_around(stretch, *modal) if stretch.end - stretch.start < _HELD else None
            frames = frames_in(times, stretch)
            with_edges = slice(max(frames.start - 1, 0), frames.stop + 1)
            tears = _leaps(after[with_edges]) > _leaps(before[with_edges]) + 0.5
            if tears or (around and stretch.rate > _STEEPEST_RISE * around):
                stretch = Creak(stretch.start, stretch.end, SLOW)
        if checked and (checked[-1].end, checked[-1].label) == (stretch.start, stretch.label):
            stretch = replace(stretch, start=checked.pop().start)
        checked.append(stretch)
    return checked


def _leaps(f0: Floats) -> float:
    """In octaves, summed over the neighbouring frames that are both voiced."""
    return float(np.nansum(np.abs(np.diff(np.log2(np.where(f0 > 0, f0, np.nan))))))


def alternating_frames(samples: Floats, first: int, f0: Floats) -> Booleans:
    """Where a held vowel is more like itself two periods later than one period later.

    The frames are the network's, the first centred on sample `first`, with the track's `f0`.
    """
    lowest = sliding_minimum(f0, _HELD_REACH)
    held = (lowest >= _LOWEST) & (sliding_maximum(f0, _HELD_REACH) < _HELD_GLIDE * lowest)
    # The windows overlap so much that every third one will do.
    frames = np.flatnonzero(sliding_maximum(1.0 * held, _HELD_REACH // 2)[::3]) * 3
    if len(frames) == 0:
        return np.zeros(len(f0), bool)
    measured = _measured(samples, first, f0, frames)
    one, two, share = sliding_mean(measured, _HELD_REACH).T
    one, two = share - one, share - two
    alternating = held & (one - two > _LEAST_GAIN * share) & (two < _MOST_LEFT * one)
    alternating &= two < (1 - _LEAST_LIKENESS) * share
    if alternating.any():
        alternating &= ~_one_pulse_to_a_pair(samples, first, f0, frames)
    # The mark reaches the ends of the vowel, but not into cycles that are plainly even.
    gain = sliding_maximum(alternating * (one - two) / share.clip(1e-9), _HELD_REACH)
    own_one, own_two, own_share = sliding_mean(measured, 1).T
    return (gain > 0) & (own_two - own_one >= _LEAST_OWN_GAIN * gain * own_share)


def _one_pulse_to_a_pair(samples: Floats, first: int, f0: Floats, frames: Integers) -> Booleans:
    """Where the track follows a strong second harmonic, the glottis closes only once in a pair."""
    excitation = np.square(prediction_residual(samples, RATE, _WHITENING_FLOOR))
    envelope = np.sqrt(np.abs(sliding_mean(excitation, _PULSE_REACH)))
    one, two, share = sliding_mean(_measured(envelope, first, f0, frames), _HELD_REACH).T
    return (two > _CLEAR_PULSES * share) & (one < 0)


def _measured(samples: Floats, first: int, f0: Floats, frames: Integers) -> Floats:
    """As (frame, 3): the two `_correlations` and a 1 in the `frames`, and 0 in all others."""
    found = np.zeros((len(f0), 3))
    for rows in batches(len(frames), 256):
        own = frames[rows]
        found[own, :2] = _correlations(samples, first + own * HOP, RATE / f0[own])
    found[frames, 2] = 1
    return found


def _correlations(samples: Floats, centres: Integers, periods: Floats) -> Floats:
    """As (frame, 2): the best near one period, and near two."""
    places = centres[:, None] + np.arange(-_WINDOW // 2, _WINDOW // 2)
    frames = samples.take(places, mode="clip")
    frames -= frames.mean(axis=1, keepdims=True)
    likeness = _autocorrelation(frames * cosine_window(_WINDOW))
    lags = np.rint(_OVERSAMPLING * periods[:, None, None] * np.outer([1, 2], _LAG_RATIOS))
    lags = lags.astype(np.intp)
    found = likeness[np.arange(len(lags))[:, None, None], lags] / _window_likeness()[lags]
    return found.max(axis=2)


def _autocorrelation(frames: Floats) -> Floats:
    powers = np.square(np.abs(np.fft.rfft(frames, _TRANSFORM)))
    likeness = np.fft.irfft(powers, _OVERSAMPLING * _TRANSFORM)
    return likeness / (likeness[..., :1] + 1e-30)


@cache
def _window_likeness() -> Floats:
    return _autocorrelation(cosine_window(_WINDOW))
