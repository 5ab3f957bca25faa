"""Make the training sound and the weights of `fusion` again, from a seed.

    python -m scripts.train_fusion DATA --write              # about an hour on one core
    python -m scripts.train_fusion DATA --ablation --write   # which evidence pays

Only DATA/train is read. It needs the `train` extra.
"""

import argparse
import io
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch

from praatpitch.files.atomic import write_bytes
from praatpitch.methods.fusion.evidence import KINDS
from praatpitch.methods.fusion.scorer import WEIGHTS_PATH, WEIGHTS_VERSION
from scripts.bench.report import publish
from scripts.fusion_training.ablation import ablate
from scripts.fusion_training.examples import Batch, random_batch
from scripts.fusion_training.learning import LEARNING_RATE, learn, replayed, validate
from scripts.fusion_training.library import make_library
from scripts.fusion_training.network import Network

SEED = 0
ABLATION_STEPS = 1500
_LIBRARY_SIZE, _VALIDATION_SIZE = 800, 200
_BATCHES_PER_LIBRARY = 700
_REPORT_EVERY = 1000


class Stage(NamedTuple):
    steps: int
    rate: float
    interruptions: bool


# The first stage learns to keep to a speaker's range, and the second when to leave it.
STAGES = (Stage(16_000, LEARNING_RATE, False), Stage(3000, LEARNING_RATE / 4, True))


def fresh_batches(data: Path, seed: int, stage: Stage) -> Iterator[Batch]:
    random = np.random.default_rng(seed)
    while True:
        library = make_library(data, random.integers(1 << 30), _LIBRARY_SIZE, validation=False)
        for _ in range(_BATCHES_PER_LIBRARY):
            yield random_batch(random, library, KINDS.values(), interruptions=stage.interruptions)


def save_weights(network: Network, path: Path) -> None:
    arrays = {name: values.half().numpy() for name, values in network.state_dict().items()}
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, version=WEIGHTS_VERSION, **arrays)
    write_bytes(path, content.getvalue())


def load_weights(network: Network, path: Path) -> None:
    with np.load(path) as stored:
        network.load_state_dict({name: torch.tensor(stored[name]) for name in network.state_dict()})


def train(data: Path, number: int, folder: Path) -> Path:
    """Run a stage from the checkpoint of the one before, and give the path of its own."""
    stage, checkpoint = STAGES[number], folder / f"stage{number + 1}.npz"
    random = np.random.default_rng(SEED)
    library = make_library(data, SEED, _VALIDATION_SIZE, validation=True)
    validation = [random_batch(random, library, KINDS.values()) for _ in range(40)]
    network = Network(validation[0].evidence.shape[-1], validation[0].measures.shape[-1])
    if number:
        load_weights(network, folder / f"stage{number}.npz")
    losses = []

    def report(step: int, loss: float) -> None:
        losses.append(loss)
        if step % _REPORT_EVERY == 0 or step == stage.steps:
            scores = validate(network, validation)
            print(
                f"step {step}, {time.process_time() / 60:.1f} min: "
                f"loss {np.mean(losses[-_REPORT_EVERY:]):.4f}, "
                f"validation FFE {scores.ffe:.2f} %, GPE {scores.gpe:.2f} %",
                flush=True,
            )
            save_weights(network, checkpoint)

    learn(
        network,
        replayed(fresh_batches(data, SEED + number, stage)),
        stage.steps,
        report,
        stage.rate,
    )
    return checkpoint


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--checkpoints", type=Path, default=Path("build"), help="a folder")
    parser.add_argument("--from-stage", type=int, choices=(1, 2), default=1)
    parser.add_argument("--ablation", action="store_true")
    parser.add_argument("--write", action="store_true", help="replace what the project ships")
    arguments = parser.parse_args()
    torch.manual_seed(SEED)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    if arguments.ablation:
        table = ablate(
            make_library(arguments.data, SEED, _LIBRARY_SIZE, validation=False),
            make_library(arguments.data, SEED, _VALIDATION_SIZE, validation=True),
            ABLATION_STEPS,
            SEED,
        )
        publish("docs/methods/fusion.md", "ablation", table, write=arguments.write)
    else:
        arguments.checkpoints.mkdir(exist_ok=True)
        for number in range(arguments.from_stage - 1, len(STAGES)):
            checkpoint = train(arguments.data, number, arguments.checkpoints)
        if arguments.write:
            write_bytes(WEIGHTS_PATH, checkpoint.read_bytes())


if __name__ == "__main__":
    main()
