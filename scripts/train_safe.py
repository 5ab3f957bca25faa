"""Make the model that `safe` ships with, from DATA/train/arctic and generated noise.

python -m scripts.train_safe DATA
"""

import argparse
from pathlib import Path

import numpy as np
import parselmouth

from praatpitch.files.atomic import write_bytes
from praatpitch.methods.safe import Safe
from praatpitch.methods.safe.model import SHIPPED_MODEL, Tally, encode_model
from praatpitch.praat.sound import open_recording
from praatpitch.tracking.training import count_residuals
from scripts.bench.fitting import degraded, random_voice

SEED = 0
SPEAKERS = ("bdl", "slt", "jmk", "slt", "ksp")
CONDITIONS = (
    "clean",
    *(f"{noise} {snr}" for noise in ("white", "pink", "babble") for snr in (15, 5, -5)),
)
ROUNDS = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    random, settings = np.random.default_rng(SEED), Safe()
    tally = Tally(settings.bands)
    for speaker in SPEAKERS * ROUNDS:
        for condition in CONDITIONS:
            speech = degraded(data, random_voice(data, random, speaker), condition, random)
            recording = open_recording(parselmouth.Sound(speech.samples, speech.rate))
            count_residuals(tally, recording, speech.times, speech.f0, settings)
    write_bytes(SHIPPED_MODEL, encode_model(tally.fit()))
    print(f"{SHIPPED_MODEL}: fitted to {tally.counts.sum():,} peaks")


if __name__ == "__main__":
    main()
