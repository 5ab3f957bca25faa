"""The training of the scorer for one voice."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from functools import partial
from itertools import repeat
from pathlib import Path

import numpy as np

from scripts.train.fusion.clips import LabelledVoice
from scripts.train.fusion.examples import Batch, random_batch
from scripts.train.fusion.learning import Learner, validate
from scripts.train.fusion.library import make_library
from scripts.train.fusion.network import Network
from scripts.train.fusion.scenes import scene
from scripts.train.fusion.schedule import LIBRARY_SIZE, SEED, Schedule, run

FIRST_STAGE = Schedule(rate=2e-3, steady_rounds=7, falling_rounds=6)
SECOND_STAGE = Schedule(rate=1.5e-3, steady_rounds=7, falling_rounds=13)
_VALIDATION_BATCHES = {"close": 16, "room": 10, "talker": 6}


def train_one_voice(
    data: Path, labelled: Sequence[LabelledVoice], start: Network, stage: Schedule, folder: Path
) -> Network:
    def batches_of(number: int) -> Iterator[Batch]:
        seed = SEED + number + FIRST_STAGE.rounds * (stage is SECOND_STAGE)
        library = make_library(data, seed, LIBRARY_SIZE, validation=False, labelled=labelled)
        return map(random_batch, repeat(np.random.default_rng(seed)), repeat(library))

    random = np.random.default_rng(SEED)
    held_out = make_library(data, SEED, LIBRARY_SIZE // 2, validation=True, labelled=labelled)
    batches = {
        setting: [
            random_batch(random, held_out, make_scene=partial(scene, setting=setting))
            for _ in range(count)
        ]
        for setting, count in _VALIDATION_BATCHES.items()
    }
    network = deepcopy(start)

    def validation() -> str:
        return "validation FFE " + ", ".join(
            f"{setting} {validate(network, own, foreground=setting == 'talker').ffe:.2f} %"
            for setting, own in batches.items()
        )

    run(Learner(network), stage, batches_of, validation, folder)
    return network
