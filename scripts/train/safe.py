"""Make a model that `safe` ships with, from DATA/train/arctic and generated noise.

python -m scripts.train.safe DATA [--as-published]
"""

import argparse
from pathlib import Path

import numpy as np
import parselmouth

from praatpitch.files.atomic import write_bytes
from praatpitch.methods.published.safe import PUBLISHED_MODEL
from praatpitch.methods.safe import Safe
from praatpitch.methods.safe.model import SHIPPED_MODEL, ResidualHistograms, encode_model
from praatpitch.praat.sound import open_recording
from praatpitch.tracking.safe_training import count_residuals
from scripts.train.fitting import degraded, random_voice

SEED = 0
SPEAKERS = ("bdl", "slt", "jmk", "slt", "ksp")
CONDITIONS = (
    "clean",
    *(f"{noise} {snr}" for noise in ("white", "pink", "babble") for snr in (15, 5, -5)),
)
ROUNDS, PUBLISHED_ROUNDS = 10, 4


def counted(data: Path, settings: Safe, rounds: int) -> ResidualHistograms:
    random, histograms = np.random.default_rng(SEED), ResidualHistograms(settings.bands)
    for speaker in SPEAKERS * rounds:
        for condition in CONDITIONS:
            speech = degraded(data, random_voice(data, random, speaker), condition, random)
            recording = open_recording(parselmouth.Sound(speech.samples, speech.rate))
            count_residuals(histograms, recording, speech.times, speech.f0, settings)
    return histograms


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--as-published", action="store_true")
    arguments = parser.parse_args()
    if arguments.as_published:
        histograms = counted(arguments.data, Safe.as_published(), PUBLISHED_ROUNDS)
        path, model = PUBLISHED_MODEL, histograms.fit_as_published()
    else:
        histograms = counted(arguments.data, Safe(), ROUNDS)
        path, model = SHIPPED_MODEL, histograms.fit()
    write_bytes(path, encode_model(model))
    print(f"{path}: fitted to {histograms.counts.sum():,} peaks")


if __name__ == "__main__":
    main()
