"""The probability of creak, from the network's outputs and from `fusion`'s track.

A logistic regression has learned how far people extend their labels. A room or a crowd makes any
voice look uneven to it, so a second one lowers its odds as far as those are heard.
`scripts/train/creak/fit.py` fits both.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from praatpitch.creak.features import REACH, Contour, track_features
from praatpitch.creak.network import Outputs
from praatpitch.dsp.arrays import Floats, logistic, sliding_maximum, sliding_mean

REGRESSION_PATH = Path(__file__).with_name("regression.json")
REGRESSION_VERSION = 2

_NEARBY = 4
"""In frames."""
_SURE, _HOPELESS = 0.75, 0.1
"""Of the network's mean probability of creaky pulses nearby."""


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
