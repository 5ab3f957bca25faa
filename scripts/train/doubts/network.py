"""The error model of `praatpitch.correction.error_model`, in PyTorch, and its training."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from praatpitch.correction.error_model import DILATIONS, FRAME, feature_rows
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track
from praatpitch.evaluation.scores import find_faults, gross_errors, voicing_errors

_WIDTH = 20
_FRAMES, _BATCH = 590, 8
_RATE, _DECAY = 6e-3, 0.05
_LOSS_WEIGHTS = torch.tensor([0.5, 1, 1, 4])[:, None]
_LEAST_AGREEMENT = 0.6
"""Nobody corrects a track by hand that is more wrong than this."""


class Network(nn.Module):
    def __init__(self, features: int) -> None:
        super().__init__()
        self.enter = nn.Conv1d(features, _WIDTH, 1)
        self.layers = nn.ModuleList(
            nn.Conv1d(_WIDTH, _WIDTH, 3, dilation=reach, padding=reach) for reach in DILATIONS
        )
        self.leave = nn.Conv1d(_WIDTH + features, 4, 1)
        self.leave.bias.data[:] = torch.tensor([-3.0, -5, -4, -6])

    def forward(self, features: Tensor) -> Tensor:
        state = self.enter(features)
        for layer in self.layers:
            state = state + layer(state.relu())
        return self.leave(torch.cat([state.relu(), features], 1))

    def arrays(self) -> dict[str, Floats]:
        """With each kernel's taps side by side, as the product multiplies them."""
        return {
            name: (values.transpose(1, 2).flatten(1) if values.ndim == 3 else values).half().numpy()
            for name, values in self.state_dict().items()
        }


def example(track: Track, truth: Floats) -> Floats | None:
    """Rows of features, of the four targets, and of whether the truth is known."""
    voicing, gross = voicing_errors(truth, track.f0), gross_errors(truth, track.f0)
    if 1 - (voicing | gross).mean() < _LEAST_AGREEMENT:
        return None
    share = np.zeros(len(truth))
    for first, last in find_faults(truth, track.f0, FRAME):
        share[first:last] = 1 / (last - first)
    rows = [feature_rows(track), voicing, gross, share > 0, share, ~np.isnan(truth)]
    return np.vstack(rows).astype(np.float32)[:, :_FRAMES]


def loss_of(network: Network, batch: Tensor) -> Tensor:
    features, targets, known = batch.tensor_split([-5, -1], 1)
    outputs = network(features)
    logistic = functional.binary_cross_entropy_with_logits(
        outputs[:, :3], targets[:, :3], reduction="none"
    )
    poisson = functional.poisson_nll_loss(
        outputs[:, 3:].clamp(max=3), targets[:, 3:], reduction="none"
    )
    return (torch.cat([logistic, poisson], 1) * _LOSS_WEIGHTS * known).sum(1).mean()


def trained(examples: Sequence[Floats], steps: int, seed: int) -> Network:
    torch.manual_seed(seed)
    rows = torch.from_numpy(np.array(examples))
    network = Network(rows.shape[1] - 5)
    optimiser = torch.optim.AdamW(network.parameters(), _RATE, weight_decay=_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _RATE, steps, pct_start=0.1)
    for _ in range(steps):
        optimiser.zero_grad()
        loss_of(network, rows[torch.randint(len(rows), (_BATCH,))]).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 0.5)
        optimiser.step()
        schedule.step()
    return network
