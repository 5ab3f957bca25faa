"""Train the three sets of weights of `fusion` further, and replace the shipped ones.

    python -m scripts.train.fusion DATA

Only DATA/train is read. It needs the `train` extra. A run that was stopped goes on from its last
checkpoint when it is started again; for a new run, delete the folder of checkpoints.
"""

import argparse
import io
from pathlib import Path

import numpy as np
import torch

from praatpitch.files.atomic import write_bytes
from praatpitch.methods.fusion import main_speaker, scorer, two_voices
from scripts.train.fusion.labelling import labelled_voices, without_edges
from scripts.train.fusion.learning import SEED
from scripts.train.fusion.main_speaker import train_main_speaker
from scripts.train.fusion.network import shipped_network
from scripts.train.fusion.scorers import train_one_voice, train_two_voices

_PARTS = ("one-voice", "main-speaker", "two-voices")


def save_weights(network: torch.nn.Module, path: Path) -> None:
    arrays = {name: values.half().numpy() for name, values in network.state_dict().items()}
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, version=scorer.WEIGHTS_VERSION, **arrays)
    write_bytes(path, content.getvalue())
    scorer.shipped_weights.cache_clear()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--checkpoints", type=Path, default=Path("build"), help="a folder")
    parser.add_argument("--parts", nargs="+", choices=_PARTS, default=_PARTS)
    arguments = parser.parse_args()
    data, folder = arguments.data, arguments.checkpoints
    torch.manual_seed(SEED)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    folder.mkdir(exist_ok=True)
    labelled = labelled_voices(data, folder)
    inner = [without_edges(voice) for voice in labelled]
    if "one-voice" in arguments.parts:
        network = train_one_voice(data, inner, shipped_network(), folder / "one voice")
        save_weights(network, scorer.WEIGHTS_PATH)
    if "main-speaker" in arguments.parts:
        save_weights(train_main_speaker(data, labelled), main_speaker.WEIGHTS_PATH)
    if "two-voices" in arguments.parts:
        start = shipped_network(two_voices.WEIGHTS_PATH)
        network = train_two_voices(data, inner, start, folder / "two voices")
        save_weights(network, two_voices.WEIGHTS_PATH)


if __name__ == "__main__":
    main()
