"""Fit the regression with which `find_creak` decides, on the labelled speakers of DATA/train.

    python -m scripts.train.creak.fit DATA --write

It also prints the F1 with each speaker left out of the fit in turn. Run it again whenever `fusion`
or the creak network gets new weights.
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soxr
from scipy.signal import fftconvolve

from praatpitch.creak.detector import (
    REGRESSION_PATH,
    REGRESSION_VERSION,
    THRESHOLD,
    Regression,
    classify,
    creak_probabilities,
    regression_inputs,
    shipped_weights,
)
from praatpitch.creak.features import RATE, Contour
from praatpitch.dsp.arrays import Floats
from praatpitch.evaluation.synthesis import add_noise, telephone
from praatpitch.files.atomic import write_bytes
from scripts.bench.data import arctic_paths
from scripts.train.creak.labelled import Labelled, Labels, f1_score, load_labelled
from scripts.train.creak.real_voices import tracked
from scripts.train.creak.regression import Sample, fitted_regression
from scripts.train.fusion import noises, rooms
from scripts.train.fusion.clips import Clip, load_sentence, real_voice

SEED = 1
_CONDITIONS = ("clean", "floor 75 Hz", *4 * ["room"], *2 * ["noise"], "phone", *2 * ["crowd"])
_DEGRADED_WEIGHT = 0.25


class Heard(NamedTuple):
    speaker: str
    condition: str
    pulsed: Floats
    contour: Contour
    labels: Labels


def in_conditions(
    random: np.random.Generator, recording: Labelled, talkers: list[Clip]
) -> Iterator[Heard]:
    clean = soxr.resample(recording.samples, recording.rate, RATE)
    for condition in _CONDITIONS:
        samples = clean
        if condition == "room":
            room = rooms.room_response(
                random, [rooms.generated_tail(random)], random.uniform(-5, 2)
            )
            samples = fftconvolve(clean, room)[: len(clean)]
        elif condition == "noise":
            samples = add_noise(clean, noises.steady_noise(random), random.uniform(12, 25))
        elif condition == "crowd":
            crowd = noises.babble(random, talkers, [rooms.generated_tail(random)])
            samples = add_noise(clean, crowd, random.uniform(8, 18))
        elif condition == "phone":
            samples = telephone(clean, RATE)
        voice = tracked(samples, RATE, 75 if condition.startswith("floor") else None)
        pulsed = classify(voice.clip.features(), shipped_weights()).creak
        labels = recording.labels(voice.clip.times)
        yield Heard(recording.name, condition, pulsed, voice.contour, labels)


def fit(heard: list[Heard]) -> Regression:
    samples = []
    for each in heard:
        weight = 1 if each.condition == "clean" else _DEGRADED_WEIGHT
        samples.append(Sample(regression_inputs(each.pulsed, each.contour), each.labels, weight))
    return fitted_regression(samples)


def cross_validated(heard: list[Heard]) -> dict[str, float]:
    """F1 in each condition."""
    speakers = {each.speaker for each in heard}
    without = {name: fit([each for each in heard if each.speaker != name]) for name in speakers}
    frames: dict[str, list[Floats]] = {}
    for speaker, condition, pulsed, contour, labels in heard:
        found = creak_probabilities(pulsed, contour, without[speaker]) > THRESHOLD
        frames.setdefault(condition, []).append(np.array([found, labels.creaky])[:, labels.scored])
    return {name: round(f1_score(*np.hstack(parts)), 3) for name, parts in frames.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--write", action="store_true", help="replace the shipped regression")
    arguments = parser.parse_args()
    random = np.random.default_rng(SEED)
    recordings = load_labelled(arguments.data / "train" / "creak-labels")
    talkers = [
        real_voice(load_sentence(path), random.uniform(0.8, 1.3))
        for path in arctic_paths(arguments.data)[::8]
    ]
    heard = [each for one in recordings for each in in_conditions(random, one, talkers)]
    print(cross_validated(heard))
    if arguments.write:
        regression = fit(heard)
        weights, bias = regression.weights.round(4).tolist(), round(regression.bias, 4)
        stored = {"version": REGRESSION_VERSION, "weights": weights, "bias": bias}
        write_bytes(REGRESSION_PATH, (json.dumps(stored) + "\n").encode())


if __name__ == "__main__":
    main()
