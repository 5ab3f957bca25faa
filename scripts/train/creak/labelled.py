"""The recordings in which the DeepFry authors labelled creak, and a regression on their frames."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from numpy.typing import NDArray

from praatpitch.creak.probability import Regression
from praatpitch.dsp.arrays import Booleans, Floats, logistic
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.grid import IntervalTier

_SONORANTS = ("M", "N", "NG", "L", "R", "W", "Y")
_FRICATIVES = ("S", "SH", "F", "TH")
_SHRINKAGE = 10.0
_CREAK_WEIGHT = 3.0
"""Creak is rare, so F1 is highest at a probability below a half. This moves that to a half."""
_OBSTRUENT_WEIGHT = 0.3


@dataclass(frozen=True)
class Labels:
    """For each of some frames."""

    creaky: Booleans
    modal: Booleans
    sonorant: Booleans
    fricative: Booleans
    pause: Booleans

    @property
    def scored(self) -> Booleans:
        return self.sonorant & (self.creaky | self.modal)


@dataclass(frozen=True)
class Labelled:
    name: str
    samples: Floats
    rate: int
    gold: IntervalTier
    phones: IntervalTier

    def labels(self, times: Floats) -> Labels:
        gold, phones = _labels_at(self.gold, times), _labels_at(self.phones, times)
        vowel = np.array([phone[:1] in tuple("AEIOU") for phone in phones], bool)
        sonorant = vowel | np.isin(phones, _SONORANTS)
        fricative, pause = np.isin(phones, _FRICATIVES), (phones == "sp") & (gold != "c")
        return Labels(gold == "c", gold == "m", sonorant, fricative, pause)


def _labels_at(tier: IntervalTier, times: Floats) -> NDArray[np.str_]:
    labels = np.array([*(interval.label.strip() for interval in tier.intervals), ""])
    return labels[np.searchsorted([interval.end for interval in tier.intervals], times, "right")]


def load_labelled(folder: Path) -> list[Labelled]:
    recordings = []
    for path in sorted(folder.glob("*.flac")):
        tiers = {tier.name: tier for tier in read_grid(path.with_suffix(".TextGrid")).tiers}
        (phones,) = (tier for name, tier in tiers.items() if name.endswith("phone"))
        samples, rate = soundfile.read(path)
        recordings.append(Labelled(path.stem, samples, rate, tiers["creak-gold"], phones))
    if not recordings:
        raise SystemExit(f"{folder}: no .flac files")
    return recordings


def f1_score(found: Booleans, creaky: Booleans) -> float:
    return float(2 * (found & creaky).sum() / max(found.sum() + creaky.sum(), 1))


class Sample(NamedTuple):
    inputs: Floats
    labels: Labels
    weight: float = 1


def fitted_regression(samples: Sequence[Sample]) -> Regression:
    """The weights of the standardised inputs are drawn a little toward 0."""
    inputs = np.vstack([sample.inputs for sample in samples])
    creaky = np.concatenate([sample.labels.creaky for sample in samples])
    counts = np.concatenate([sample.weight * _counts(sample.labels) for sample in samples])
    mean, spread = inputs.mean(axis=0), inputs.std(axis=0)
    inputs = np.column_stack([np.ones(len(inputs)), (inputs - mean) / spread])
    shrinkage = np.array([0, *[_SHRINKAGE] * len(mean)])
    weights = logistic_weights(inputs, creaky, counts, shrinkage)
    return Regression(weights[1:] / spread, float(weights[0] - weights[1:] @ (mean / spread)))


def logistic_weights(
    inputs: Floats, wanted: Floats, counts: Floats, shrinkage: Floats, offsets: Floats | float = 0
) -> Floats:
    """By Newton's method, in half steps, since whole ones overshoot where `offsets` are large."""
    weights = np.zeros(inputs.shape[1])
    for _ in range(30):
        chance = logistic(inputs @ weights + offsets)
        curvature = inputs.T * (counts * chance * (1 - chance)) @ inputs + np.diag(shrinkage)
        slope = inputs.T @ (counts * (wanted - chance)) - shrinkage * weights
        weights += np.linalg.solve(curvature, slope) / 2
    return weights


def _counts(labels: Labels) -> Floats:
    """People label whole syllables, so an obstruent or a pause inside creak says nothing."""
    sonorants = np.where(labels.creaky, _CREAK_WEIGHT, 1)
    return np.where(labels.scored | labels.pause, sonorants, _OBSTRUENT_WEIGHT * labels.modal)
