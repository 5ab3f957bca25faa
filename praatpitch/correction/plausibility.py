"""How likely each candidate is, for our Pitches and for anyone else's."""

import numpy as np

from praatpitch.correction.edits import usable_frequencies
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import unvoiced_score
from praatpitch.dsp.track import Track

# Praat's defaults for raw autocorrelation, which a Pitch does not record.
_VOICING_THRESHOLD, _SILENCE_THRESHOLD, _OCTAVE_COST = 0.45, 0.03, 0.055
_TEMPERATURE = 0.1


def has_probabilities(track: Track) -> bool:
    """Whether the strengths are probabilities: only then has "unvoiced" a strength of its own."""
    unvoiced = np.where(track.frequencies == 0, track.strengths, 0).max(axis=1)
    return bool(np.mean(unvoiced > 0) > 0.1)


def loudness(track: Track) -> Floats:
    """The intensities, or 1 throughout if they are lost, as by Praat's Smooth and Interpolate."""
    intensities = track.intensities.clip(0, 1)
    return intensities if intensities.any() else np.ones(len(intensities))


def candidate_probabilities(track: Track) -> tuple[Floats, Floats]:
    """Each voiced candidate's probability (0 in other slots), and each frame's of no voice."""
    frequencies = usable_frequencies(track)
    voiced = frequencies > 0
    if has_probabilities(track):
        unvoiced = np.where(frequencies == 0, track.strengths, 0).max(axis=1)
        return np.where(voiced, track.strengths, 0), unvoiced
    hertz = np.where(voiced, frequencies, np.nan)
    highest = np.where(voiced, frequencies, 1).max(axis=1, keepdims=True)
    scores = track.strengths.clip(0, 1) - _OCTAVE_COST * np.log2(highest / hertz)
    weights = np.where(voiced, np.exp(scores / _TEMPERATURE), 0)
    silence = unvoiced_score(loudness(track), _VOICING_THRESHOLD, _SILENCE_THRESHOLD)
    unvoiced = np.exp(silence / _TEMPERATURE)
    total = weights.sum(axis=1) + unvoiced
    return weights / total[:, None], unvoiced / total
