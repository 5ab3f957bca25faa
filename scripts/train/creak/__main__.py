"""Train the network of `find_creak`, on DATA/train and on generated voices.

    python -m scripts.train.creak DATA --write

It goes on from the shipped weights, and takes about six minutes on one core.
Run `scripts.train.creak.fit` afterwards.
"""

import argparse
import io
from pathlib import Path

import numpy as np
import soundfile

from praatpitch.creak.features import RATE, track_features
from praatpitch.creak.probability import WEIGHTS_PATH, WEIGHTS_VERSION, Weights, shipped_weights
from praatpitch.files.atomic import write_bytes
from scripts.bench.data import arctic_paths, load_closures
from scripts.train.creak.clips import Clip
from scripts.train.creak.labelled import Sample, fitted_regression, load_labelled
from scripts.train.creak.learning import trained_weights
from scripts.train.creak.real_voices import (
    VALIDATION,
    load_voices,
    modal_frames,
    tracked,
    with_alternation,
    with_closures,
)
from scripts.train.creak.scenes import load_surroundings, make_examples

SEED = 1
_SCENES = {
    "real": 3000,
    "egg": 300,
    "alternating": 250,
    "made": 1800,
    "doubled": 450,
    "overlap": 1100,
    "babble": 350,
    "synthetic": 1800,
    "whisper": 60,
    "none": 200,
}
_EPOCHS = 12
_EVERY_ARCTIC = 3
_LEAST_ALTERNATING = 6
"""In frames."""


def load_stocks(data: Path) -> dict[str, list[Clip]]:
    samples = []
    for recording in load_labelled(data / "train" / "creak-labels"):
        voice = tracked(recording.samples, recording.rate)
        samples.append(Sample(track_features(voice.contour), recording.labels(voice.clip.times)))
    regression = fitted_regression(samples)
    with_egg = [
        with_closures(modal_frames(tracked(*soundfile.read(path)), regression), load_closures(path))
        for path in arctic_paths(data)[::_EVERY_ARCTIC]
    ]
    voices = [tracked(each, RATE) for i, each in enumerate(load_voices(data)) if i % VALIDATION]
    real = [with_alternation(modal_frames(voice, regression), voice.contour.f0) for voice in voices]
    alternating = [clip for clip in real if np.sum(clip.creak == 1) >= _LEAST_ALTERNATING]
    return {"real": real, "alternating": alternating, "egg": with_egg}


def train(data: Path, stocks: dict[str, list[Clip]]) -> Weights:
    random = np.random.default_rng(SEED)
    surroundings = load_surroundings(data, random, stocks["real"])
    examples = make_examples(random, _SCENES, stocks, surroundings)
    return trained_weights(*examples, shipped_weights(), _EPOCHS, SEED)


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--write", action="store_true", help="replace the shipped weights")
    arguments = parser.parse_args(argv)
    weights = train(arguments.data, load_stocks(arguments.data))
    if arguments.write:
        np.savez_compressed(content := io.BytesIO(), version=WEIGHTS_VERSION, **weights)
        write_bytes(WEIGHTS_PATH, content.getvalue())


if __name__ == "__main__":
    main()
