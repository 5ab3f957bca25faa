"""Fit the two regressions with which `find_creak` decides, on DATA/train.

    python -m scripts.train.creak.fit DATA --write

It takes about a minute, and must be run whenever `fusion` or the creak network gets new weights.
It prints the F1 with each labelled speaker left out of the fit in turn, and how much is marked in
the speakers that are kept for validation.
"""

import argparse
import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soxr
from scipy.signal import fftconvolve

from praatpitch.creak.detector import THRESHOLD
from praatpitch.creak.features import RATE
from praatpitch.creak.probability import (
    REGRESSION_PATH,
    REGRESSION_VERSION,
    Decision,
    Regression,
    apparent_creak,
    discount_inputs,
    log_odds,
    regression_inputs,
)
from praatpitch.dsp.arrays import Booleans, Floats
from praatpitch.evaluation.synthesis import add_noise, telephone
from praatpitch.files.atomic import write_bytes
from scripts.train.creak.clips import Clip
from scripts.train.creak.labelled import (
    Labels,
    Sample,
    f1_score,
    fitted_regression,
    load_labelled,
    logistic_weights,
)
from scripts.train.creak.real_voices import VALIDATION, Tracked, load_voices, tracked
from scripts.train.creak.scenes import Surroundings, load_surroundings
from scripts.train.fusion import rooms

SEED = 1
_CONDITIONS = ("clean", "floor 75 Hz", "phone", "noise", "noise", "crowd", "crowd", *["room"] * 4)
_DEGRADED_WEIGHT = 0.03
_DISTURBANCES = {"crowd": 0.55, "talker": 0.25, "noise": 0.15, "phone": 0.05}
"""The share of the unlabelled speakers that are heard in each, besides a room."""
_CREAK_WEIGHT, _CREAK_WEIGHT_IN_ROOMS = 2.5, 1.5
"""A greater weight finds more of the creak, but in rooms it also marks low voices without any."""
_LEAST_APPARENT = 0.1


class Heard(NamedTuple):
    """A labelled speaker in some condition."""

    speaker: str
    condition: str
    voice: Tracked
    labels: Labels


class Pair(NamedTuple):
    """A speaker without labels, in some condition and as recorded."""

    condition: str
    voice: Tracked
    clean: Tracked


class Conditions(NamedTuple):
    random: np.random.Generator
    surroundings: Surroundings
    talkers: list[Floats]

    def tracked(self, samples: Floats, condition: str) -> Tracked:
        random, surroundings = self.random, self.surroundings
        noises = {
            "crowd": (surroundings.crowds, 3, 20),
            "talker": (self.talkers, 0, 15),
            "noise": (surroundings.steady, 5, 25),
        }
        if condition in noises:
            stock, lowest, highest = noises[condition]
            noise = stock[random.integers(len(stock))]
            samples = add_noise(samples, noise, random.uniform(lowest, highest))
        elif condition == "room":
            room = rooms.room_response(random, surroundings.tails, random.uniform(-6, 4))
            samples = fftconvolve(samples, room)[: len(samples)]
        elif condition == "phone":
            samples = telephone(samples, RATE)
        return tracked(samples, RATE, 75 if condition == "floor 75 Hz" else None)

    def pairs(self, samples: Floats, conditions: Iterable[str]) -> list[Pair]:
        clean = tracked(samples, RATE)
        degraded = [Pair(name, self.tracked(samples, name), clean) for name in conditions]
        return [Pair("clean", clean, clean), *degraded]


def fit_regression(heard: list[Heard]) -> Regression:
    samples = []
    for _, condition, voice, labels in heard:
        weight = 1 if condition == "clean" else _DEGRADED_WEIGHT
        samples.append(Sample(regression_inputs(voice.outputs, voice.contour), labels, weight))
    return fitted_regression(samples)


def fit_discount(pairs: list[Pair], regression: Regression) -> Floats:
    """So that a degraded recording gets the marks of the clean one."""
    parts = []
    for condition, voice, clean in pairs:
        apparent = apparent_creak(voice.outputs, voice.contour, regression)
        wanted = apparent_creak(clean.outputs, clean.contour, regression)
        inputs = discount_inputs(voice.outputs, voice.contour, apparent)
        weight = _CREAK_WEIGHT_IN_ROOMS if condition == "room" else _CREAK_WEIGHT
        columns = [apparent, wanted, 1 + (weight - 1) * wanted, inputs]
        parts.append(np.column_stack(columns)[apparent > _LEAST_APPARENT])
    table = np.vstack(parts)
    (apparent, wanted, counts), inputs = table[:, :3].T, table[:, 3:]
    return logistic_weights(inputs, wanted, counts, np.ones(inputs.shape[1]), log_odds(apparent))


def cross_validated(heard: list[Heard], discount: Floats) -> dict[str, float]:
    """F1 in each condition."""
    without = {
        name: Decision(fit_regression([each for each in heard if each.speaker != name]), discount)
        for name in {each.speaker for each in heard}
    }
    frames: dict[str, list[Floats]] = {}
    for speaker, condition, voice, labels in heard:
        found = _marked(voice, without[speaker])
        frames.setdefault(condition, []).append(np.array([found, labels.creaky])[:, labels.scored])
    return {name: round(f1_score(*np.hstack(parts)), 3) for name, parts in frames.items()}


def marked_shares(pairs: list[Pair], decision: Decision) -> dict[str, float]:
    """In each condition, in percent of the frames."""
    frames: dict[str, list[Booleans]] = {}
    for condition, voice, _ in pairs:
        frames.setdefault(condition, []).append(_marked(voice, decision))
    return {name: round(100 * float(np.hstack(parts).mean()), 1) for name, parts in frames.items()}


def _marked(voice: Tracked, decision: Decision) -> Booleans:
    return decision.probabilities(voice.outputs, voice.contour) > THRESHOLD


def fit(data: Path) -> Decision:
    random, voices = np.random.default_rng(SEED), load_voices(data)
    talkers = voices[1::2]
    surroundings = load_surroundings(data, random, [Clip.plain(each) for each in talkers])
    conditions, heard = Conditions(random, surroundings, talkers), []
    for recording in load_labelled(data / "train" / "creak-labels"):
        samples = soxr.resample(recording.samples, recording.rate, RATE)
        for name in _CONDITIONS:
            voice = conditions.tracked(samples, name)
            heard.append(Heard(recording.name, name, voice, recording.labels(voice.clip.times)))
    pairs = []
    for samples in talkers:
        other = random.choice(list(_DISTURBANCES), p=list(_DISTURBANCES.values()))
        pairs += conditions.pairs(samples, ["room", other])
    regression = fit_regression(heard)
    decision = Decision(regression, fit_discount(pairs, regression))
    print("F1:", cross_validated(heard, decision.discount))
    kept = [conditions.pairs(each, ["room", "crowd"]) for each in voices[::VALIDATION]]
    print("% marked:", marked_shares([pair for pairs in kept for pair in pairs], decision))
    return decision


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--write", action="store_true", help="replace the shipped regressions")
    arguments = parser.parse_args(argv)
    decision = fit(arguments.data)
    if arguments.write:
        stored = {
            "version": REGRESSION_VERSION,
            "weights": decision.regression.weights.round(4).tolist(),
            "bias": round(decision.regression.bias, 4),
            "discount": decision.discount.round(4).tolist(),
        }
        write_bytes(REGRESSION_PATH, (json.dumps(stored) + "\n").encode())


if __name__ == "__main__":
    main()
