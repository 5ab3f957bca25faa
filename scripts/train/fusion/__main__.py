"""Make the weights of `fusion` again, from a seed.

    python -m scripts.train.fusion DATA                      # replaces all three files of weights
    python -m scripts.train.fusion DATA --ablation --write   # which evidence pays

Only DATA/train is read. It needs the `train` extra. A run that was stopped goes on from its
last checkpoint when it is started again.
"""

import argparse
import io
from pathlib import Path

import numpy as np
import torch

from praatpitch.files.atomic import write_bytes
from praatpitch.methods.fusion import main_speaker, scorer, two_voices
from scripts.bench.report import publish
from scripts.train.fusion.ablation import ablate
from scripts.train.fusion.labelling import labelled_voices, without_edges
from scripts.train.fusion.library import make_library
from scripts.train.fusion.main_speaker import train_main_speaker
from scripts.train.fusion.one_voice import FIRST_STAGE, SECOND_STAGE, train_one_voice
from scripts.train.fusion.schedule import LIBRARY_SIZE, SEED
from scripts.train.fusion.start import starting_network
from scripts.train.fusion.two_voices import train_two_voices

ABLATION_STEPS = 1500


def save_weights(network: torch.nn.Module, path: Path) -> None:
    arrays = {name: values.half().numpy() for name, values in network.state_dict().items()}
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, version=scorer.WEIGHTS_VERSION, **arrays)
    write_bytes(path, content.getvalue())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--checkpoints", type=Path, default=Path("build"), help="a folder")
    parser.add_argument("--ablation", action="store_true")
    parser.add_argument("--write", action="store_true", help="put the ablation into the docs")
    arguments = parser.parse_args()
    data, folder = arguments.data, arguments.checkpoints
    torch.manual_seed(SEED)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    folder.mkdir(exist_ok=True)
    labelled = labelled_voices(data, folder)
    if arguments.ablation:
        libraries = (
            make_library(data, SEED, size, validation=held_out, labelled=labelled)
            for size, held_out in ((3 * LIBRARY_SIZE, False), (LIBRARY_SIZE, True))
        )
        table = ablate(*libraries, ABLATION_STEPS, SEED)
        publish("docs/methods/fusion.md", "ablation", table, write=arguments.write)
        return
    # Rounded as if it had been stored, so that a run can also go on from a file of weights.
    first = train_one_voice(data, labelled, starting_network(), FIRST_STAGE, folder / "first stage")
    first = first.half().float()
    inner = [without_edges(voice) for voice in labelled]
    second = train_one_voice(data, inner, first, SECOND_STAGE, folder / "second stage")
    save_weights(second, scorer.WEIGHTS_PATH)
    save_weights(train_main_speaker(data, labelled), main_speaker.WEIGHTS_PATH)
    both = train_two_voices(data, inner, second.half().float(), folder / "two voices")
    save_weights(both, two_voices.WEIGHTS_PATH)


if __name__ == "__main__":
    main()
