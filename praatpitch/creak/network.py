"""A small convolutional network over time, which hears creaky pulses, rooms and other voices.

`scripts/train/creak` makes its weights.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from praatpitch.creak.features import Features
from praatpitch.dsp.arrays import Floats, logistic

WEIGHTS_PATH = Path(__file__).with_name("weights.npz")
WEIGHTS_VERSION = 2
Weights = Mapping[str, Floats]

DILATIONS = (1, 2, 4, 8, 1)
PULSED, KIND, CYCLES, MARKED, OVERLAP, ROOM = 0, slice(1, 4), slice(4, 7), 7, 8, 9
"""The rows of the outputs. `CYCLES` says whether the best lag spans one, two or three cycles."""


@dataclass(frozen=True)
class Outputs:
    """Probabilities, but for `rates`. The last axis is time."""

    pulsed: Floats
    """That the glottal pulses are creaky."""
    marked: Floats
    """That the frame would be marked in a clean recording. Marks reach further than the pulses."""
    overlap: Floats
    """That other voices are heard at the same time."""
    room: Floats
    """That the sound is reverberant."""
    kinds: Floats
    """Of each of `KINDS`, given creaky pulses."""
    rates: Floats
    """Of the single cycles, in Hz."""


@cache
def shipped_weights() -> Weights:
    with np.load(WEIGHTS_PATH, allow_pickle=False) as stored:
        assert stored["version"] == WEIGHTS_VERSION
        return {name: stored[name].astype(np.float32) for name in stored.files}


def classify(features: Features, weights: Weights) -> Outputs:
    state = _linear(features.values, weights, "enter")
    taps = np.empty((3, *state.shape), np.float32)
    for index, dilation in enumerate(DILATIONS):
        taps[...] = 0
        np.maximum(state, taps[0], out=taps[1])
        taps[0, :, dilation:] = taps[1, :, :-dilation]
        taps[2, :, :-dilation] = taps[1, :, dilation:]
        state += _linear(taps.reshape(-1, state.shape[1]), weights, f"layers.{index}")
    outputs = _linear(np.maximum(state, 0), weights, "leave")
    odds = np.exp(outputs[KIND].clip(-30, 30))
    return Outputs(
        pulsed=logistic(outputs[PULSED]),
        marked=logistic(outputs[MARKED]),
        overlap=logistic(outputs[OVERLAP]),
        room=logistic(outputs[ROOM]),
        kinds=odds / odds.sum(axis=0),
        rates=(1 + outputs[CYCLES].argmax(axis=0)) / features.periods,
    )


def _linear(values: Floats, weights: Weights, name: str) -> Floats:
    result = weights[f"{name}.weight"] @ values
    result += weights[f"{name}.bias"][:, None]
    return result
