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

import numpy as np
import torch

from praatpitch.files.atomic import write_bytes
from praatpitch.methods.fusion.evidence import KINDS
from praatpitch.methods.fusion.scorer import WEIGHTS_PATH, WEIGHTS_VERSION
from scripts.bench.report import publish
from scripts.fusion_training.ablation import ablate
from scripts.fusion_training.examples import Batch, random_batch
from scripts.fusion_training.learning import learn, replayed, validate
from scripts.fusion_training.library import make_library
from scripts.fusion_training.network import Network

SEED = 0
STEPS = 16_000
ABLATION_STEPS = 1500
_LIBRARY_SIZE, _VALIDATION_SIZE = 800, 200
_BATCHES_PER_LIBRARY = 700
_REPORT_EVERY = 1000


def fresh_batches(data: Path) -> Iterator[Batch]:
    random = np.random.default_rng(SEED)
    while True:
        library = make_library(data, random.integers(1 << 30), _LIBRARY_SIZE, validation=False)
        for _ in range(_BATCHES_PER_LIBRARY):
            yield random_batch(random, library, KINDS.values())


def save_weights(network: Network, path: Path) -> None:
    arrays = {name: values.half().numpy() for name, values in network.state_dict().items()}
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, version=WEIGHTS_VERSION, **arrays)
    write_bytes(path, content.getvalue())


def train(data: Path, steps: int, checkpoint: Path) -> Network:
    random = np.random.default_rng(SEED)
    library = make_library(data, SEED, _VALIDATION_SIZE, validation=True)
    validation = [random_batch(random, library, KINDS.values()) for _ in range(40)]
    network = Network(validation[0].evidence.shape[-1], validation[0].measures.shape[-1])
    losses = []

    def report(step: int, loss: float) -> None:
        losses.append(loss)
        if step % _REPORT_EVERY == 0 or step == steps:
            scores = validate(network, validation)
            print(
                f"step {step}, {time.process_time() / 60:.1f} min: "
                f"loss {np.mean(losses[-_REPORT_EVERY:]):.4f}, "
                f"validation FFE {scores.ffe:.2f} %, GPE {scores.gpe:.2f} %",
                flush=True,
            )
            save_weights(network, checkpoint)

    learn(network, replayed(fresh_batches(data)), steps, report)
    return network


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--steps", type=int)
    parser.add_argument("--checkpoint", type=Path, default=Path("fusion-checkpoint.npz"))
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
            arguments.steps or ABLATION_STEPS,
            SEED,
        )
        publish("docs/methods/fusion.md", "ablation", table, write=arguments.write)
    else:
        network = train(arguments.data, arguments.steps or STEPS, arguments.checkpoint)
        if arguments.write:
            save_weights(network, WEIGHTS_PATH)


if __name__ == "__main__":
    main()
