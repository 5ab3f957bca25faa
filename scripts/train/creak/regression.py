"""Logistic regression on the frames that people labelled."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from praatpitch.creak.detector import Regression
from praatpitch.dsp.arrays import Floats
from scripts.train.creak.labelled import Labels

_SHRINKAGE = 10.0
_CREAK_WEIGHT = 2.5
"""Creak is rare, so F1 is highest at a probability below a half. This moves that to a half."""
_OBSTRUENT_WEIGHT = 0.3


class Sample(NamedTuple):
    inputs: Floats
    labels: Labels
    weight: float = 1


def fitted_regression(samples: Sequence[Sample]) -> Regression:
    """By Newton's method, with the weights of the standardised inputs drawn a little toward 0."""
    inputs = np.vstack([sample.inputs for sample in samples])
    creaky = np.concatenate([sample.labels.creaky for sample in samples])
    counts = np.concatenate([sample.weight * _counts(sample.labels) for sample in samples])
    mean, spread = inputs.mean(axis=0), inputs.std(axis=0)
    inputs = np.column_stack([np.ones(len(inputs)), (inputs - mean) / spread])
    weights = np.zeros(inputs.shape[1])
    shrinkage = np.diag([0, *[_SHRINKAGE] * (len(weights) - 1)])
    for _ in range(10):
        chance = 1 / (1 + np.exp(-inputs @ weights))
        curvature = inputs.T * (counts * chance * (1 - chance)) @ inputs + shrinkage
        slope = inputs.T @ (counts * (creaky - chance)) - shrinkage @ weights
        weights += np.linalg.solve(curvature, slope)
    return Regression(weights[1:] / spread, float(weights[0] - weights[1:] @ (mean / spread)))


def _counts(labels: Labels) -> Floats:
    """People label whole syllables, so an obstruent or a pause inside creak says nothing."""
    sonorants = np.where(labels.creaky, _CREAK_WEIGHT, 1)
    return np.where(labels.scored | labels.pause, sonorants, _OBSTRUENT_WEIGHT * labels.modal)
