"""The probability of creak in each frame, from the features of a sound and of its track.

A small convolutional network over time hears creaky pulses, rooms and other voices. A logistic
regression on that and on `fusion`'s track has learned how far people extend their labels. A room or
a crowd makes any voice look uneven to it, so a second one lowers its odds as far as those are
heard. `scripts/train/creak` makes all three.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from praatpitch.creak.features import REACH, Contour, Features, track_features
from praatpitch.dsp.arrays import Floats, logistic, sliding_maximum, sliding_mean

WEIGHTS_PATH = Path(__file__).with_name("weights.npz")
WEIGHTS_VERSION = 2
Weights = Mapping[str, Floats]

DILATIONS = (1, 2, 4, 8, 1)
PULSED, KIND, CYCLES, MARKED, OVERLAP, ROOM = 0, slice(1, 4), slice(4, 7), 7, 8, 9
"""The rows of the outputs. `CYCLES` says whether the best lag spans one, two or three cycles."""

REGRESSION_PATH = Path(__file__).with_name("regression.json")
REGRESSION_VERSION = 2

_NEARBY = 4
"""In frames."""
_SURE, _HOPELESS = 0.75, 0.1
"""Of the network's mean probability of creaky pulses nearby."""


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


@dataclass(frozen=True)
class Regression:
    weights: Floats
    bias: float

    def probabilities(self, inputs: Floats) -> Floats:
        return logistic(inputs @ self.weights + self.bias)


@dataclass(frozen=True)
class Decision:
    regression: Regression
    discount: Floats
    """The weights of the `discount_inputs`."""

    def probabilities(self, outputs: Outputs, contour: Contour) -> Floats:
        apparent = apparent_creak(outputs, contour, self.regression)
        change = discount_inputs(outputs, contour, apparent) @ self.discount
        return np.minimum(logistic(log_odds(apparent) + change), apparent)


@cache
def shipped_decision() -> Decision:
    stored = json.loads(REGRESSION_PATH.read_text("utf-8"))
    assert stored["version"] == REGRESSION_VERSION
    regression = Regression(np.array(stored["weights"]), stored["bias"])
    return Decision(regression, np.array(stored["discount"]))


def apparent_creak(outputs: Outputs, contour: Contour, regression: Regression) -> Floats:
    """The regression knows only running speech, so where the network is sure, that decides."""
    nearby = sliding_maximum(sliding_mean(outputs.pulsed, _NEARBY), _NEARBY)
    weighed = regression.probabilities(regression_inputs(outputs, contour))
    return np.maximum(weighed * (nearby > _HOPELESS), outputs.pulsed * (nearby > _SURE))


def regression_inputs(outputs: Outputs, contour: Contour) -> Floats:
    """As (frame, input)."""
    pulsed, marked = outputs.pulsed, outputs.marked
    just_before = np.pad(sliding_mean(pulsed, 1), (2, 0), "edge")[:-2]
    chances = [pulsed, sliding_mean(pulsed, 2), sliding_mean(pulsed, 5), just_before]
    chances += [marked, sliding_mean(marked, 2)]
    return np.hstack([track_features(contour), log_odds(np.column_stack(chances))])


def discount_inputs(outputs: Outputs, contour: Contour, apparent: Floats) -> Floats:
    """As (frame, input). All are 0 in seconds without a room and without other voices."""
    # A room is heard in speech, and not in a pause.
    speech = contour.strength + 0.05
    room = sliding_mean(outputs.room * speech, REACH) / sliding_mean(speech, REACH)
    overlap = sliding_mean(outputs.overlap, REACH)
    chances = [apparent, sliding_mean(outputs.marked, 2), sliding_mean(outputs.pulsed, 2)]
    evidence = np.column_stack([np.ones(len(room)), log_odds(np.column_stack(chances))])
    return np.hstack([room[:, None] ** 2 * evidence, overlap[:, None] * evidence])


def log_odds(probabilities: Floats) -> Floats:
    """Kept finite."""
    return np.log((probabilities + 1e-3) / (1.001 - probabilities))
