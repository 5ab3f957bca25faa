"""The weights that training starts from: those of version 0.1.0, read from the repository.

The script that made them from nothing is in the same commit.
"""

import io
import subprocess

import numpy as np
import torch

from praatpitch.methods.fusion.evidence import KINDS
from scripts.bench.report import ROOT
from scripts.train.fusion.dropped_evidence import levels
from scripts.train.fusion.network import Network

_STORED = "c498fd0:praatpitch/methods/fusion/weights.npz"
FIRST_KINDS = [levels, *KINDS.values()]
_LEVEL_MAPS, _ONSET_MAPS, _CONSTANT_MAPS, _MEASURES = 7, 6, 2, 87


def first_network() -> Network:
    """Today's layout, giving just what version 0.1.0 gave. It reads `FIRST_KINDS`."""
    content = subprocess.run(["git", "show", _STORED], cwd=ROOT, capture_output=True, check=True)
    with np.load(io.BytesIO(content.stdout)) as stored:
        old = {name: torch.tensor(stored[name]).float() for name in stored.files}
    maps, constants = old["fine.weight"].tensor_split([-_CONSTANT_MAPS], 1)
    old["fine.weight"] = torch.cat([maps, torch.zeros(len(maps), _ONSET_MAPS), constants], 1)
    for name in ("voicing.weight", "voicing.bias"):
        old[name] = torch.cat([old[name], old[name]])
    network = Network(old["fine.weight"].shape[1], _MEASURES)
    for name, values in network.state_dict().items():
        values.zero_()
        if name in old:
            values[..., : old[name].shape[-1]] = old[name]
    return network


def starting_network() -> Network:
    """`first_network` without the evidence that has been dropped since."""
    network = first_network()
    network.fine.weight = torch.nn.Parameter(network.fine.weight.data[:, _LEVEL_MAPS:].clone())
    return network
