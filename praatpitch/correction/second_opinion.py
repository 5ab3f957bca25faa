"""What the sound says of a stretch that a track does not: creak, and a second voice."""

from dataclasses import dataclass

import numpy as np

from praatpitch.audio.recording import Recording
from praatpitch.correction.reasons import CREAK, OVERLAP, is_known_fault, lasting
from praatpitch.creak.detector import LIKELY, creak_probability
from praatpitch.dsp.arrays import Booleans, Floats
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.evaluation.scores import read_at
from praatpitch.tracking.options import TrackOptions
from praatpitch.tracking.voices import track_voices

_SHORTEST = 0.03
"""Seconds of creak, or of two voices, that give a stretch its reason."""
_HEARD_SHARE, _LEAST_WEIGHT = 0.3, 0.002
_SURE_VOICE = 0.7
_OCTAVE_TOLERANCE = 0.06


@dataclass(frozen=True)
class SecondOpinion:
    """For each frame of an axis."""

    time_step: float
    creaky: Booleans
    voices: Floats
    """The pitches of the lower and of the higher voice."""
    overlapping: Booleans

    def reason(self, frames: slice, in_fault: Floats, given: str = "") -> str:
        """Creak or overlap, if that is heard where a fault is likely; or else the `given` one."""
        weights = (in_fault[frames] + _LEAST_WEIGHT) ** 2

        def is_heard(heard: Booleans) -> bool:
            lasts = heard[frames].sum() * self.time_step > _SHORTEST - 1e-6
            return bool(lasts and weights @ heard[frames] >= _HEARD_SHARE * weights.sum())

        if is_known_fault(given):
            return given
        if is_heard(self.overlapping):
            return OVERLAP
        return CREAK if is_heard(self.creaky) else given


def second_opinion(
    recording: Recording, axis: TimeAxis, fresh: Track | None = None
) -> SecondOpinion:
    """A `fresh` track of the whole recording, by the default method, saves work."""
    times, tracks = axis.times, track_voices(recording, TrackOptions())
    low, high = voices = np.array([read_at(own.axis.times, own.f0, times) for own in tracks])
    sure = [np.interp(times, own.axis.times, own.strengths[:, 0]) > _SURE_VOICE for own in tracks]
    # Period doubling sounds like two voices an octave apart.
    octave = np.abs(high - 2 * low) < _OCTAVE_TOLERANCE * high
    both = (low > 0) & (high > 0) & sure[0] & sure[1] & ~octave
    overlapping = lasting(both, round(_SHORTEST / axis.time_step))
    creaky = creak_probability(recording, times, fresh) >= LIKELY
    return SecondOpinion(axis.time_step, creaky, voices, overlapping)
