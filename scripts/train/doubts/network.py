"""The networks of `praatpitch.correction.error_model`, in PyTorch, and their training."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from praatpitch.correction.contour_faults import (
    FAULT_SEMITONES,
    contour_distance,
)
from praatpitch.correction.error_features import FRAME
from praatpitch.correction.error_model import DILATIONS, contour_rows, frame_rows
from praatpitch.dsp.arrays import Floats, runs
from praatpitch.dsp.track import Track
from praatpitch.evaluation.scores import find_faults, gross_errors, voicing_errors

_WIDTH = 20
_FRAMES, _BATCH = 590, 16
_RATE, _DECAY = 6e-3, 0.05
_LOSS_WEIGHTS = (0.5, 1, 1, 4, 0.2, 1)
_TARGETS = len(_LOSS_WEIGHTS)
_NEARLY_A_FAULT = (0.025, 0.05)
"""Between these lengths, whether a stretch is a fault depends on where the frames fall."""
_LEAST_AGREEMENT = 0.6
"""Nobody corrects a track by hand that is more wrong than this."""


class Network(nn.Module):
    def __init__(self, features: int) -> None:
        super().__init__()
        self.enter = nn.Conv1d(features, _WIDTH, 1)
        self.layers = nn.ModuleList(
            nn.Conv1d(_WIDTH, _WIDTH, 3, dilation=reach, padding=reach) for reach in DILATIONS
        )
        self.leave = nn.Conv1d(_WIDTH + features, _TARGETS, 1)
        self.leave.bias.data[:] = torch.tensor([-3.0, -5, -5, -7, 1.5, -4])

    def forward(self, features: Tensor) -> Tensor:
        state = self.enter(features)
        for layer in self.layers:
            state = state + layer(state.relu())
        return self.leave(torch.cat([state.relu(), features], 1))


def arrays_of(network: nn.Module) -> dict[str, Floats]:
    """With each kernel's taps side by side, as the product multiplies them."""
    return {
        name: (values.transpose(1, 2).flatten(1) if values.ndim == 3 else values).half().numpy()
        for name, values in network.state_dict().items()
    }


def example(track: Track, truth: Floats, *, of_contour: bool) -> Floats | None:
    """Rows of features, of the targets, and of whether the truth is known.

    Faults are rare. The last target, any frame that is off, only gives more to learn from.
    """
    voicing, pitch = voicing_errors(truth, track.f0), gross_errors(truth, track.f0)
    if 1 - (voicing | pitch).mean() < _LEAST_AGREEMENT:
        return None
    distance = contour_distance(truth, track.f0)
    off = distance > FAULT_SEMITONES
    if of_contour:
        features, pitch = contour_rows(track), off & ~voicing
        stretches = runs(off)
        counted = np.interp(np.diff(stretches).ravel() * FRAME, _NEARLY_A_FAULT, (0, 1))
    else:
        features, stretches = frame_rows(track), find_faults(truth, track.f0, FRAME)
        counted = np.ones(len(stretches))
    in_fault, share = np.zeros((2, len(truth)))
    for (first, last), weight in zip(stretches, counted, strict=True):
        in_fault[first:last], share[first:last] = weight, weight / (last - first)
    semitones = np.log(distance.clip(FAULT_SEMITONES, 24))
    rows = [features, voicing, pitch, in_fault, share, semitones, off, ~np.isnan(truth)]
    return np.vstack(rows).astype(np.float32)[:, :_FRAMES]


def loss_of(network: Network, batch: Tensor) -> Tensor:
    features, targets, known = batch.tensor_split([-_TARGETS - 1, -1], 1)
    outputs = network(features)
    losses = functional.binary_cross_entropy_with_logits(outputs, targets, reduction="none")
    rate = outputs[:, 3].clamp(max=3)
    losses[:, 3] = functional.poisson_nll_loss(rate, targets[:, 3], reduction="none")
    losses[:, 4] = targets[:, 2] * (outputs[:, 4] - targets[:, 4]) ** 2
    return (losses * torch.tensor(_LOSS_WEIGHTS)[:, None] * known).sum(1).mean()


def trained(examples: Sequence[Floats], steps: int, seed: int) -> Network:
    torch.manual_seed(seed)
    rows = torch.from_numpy(np.array(examples))
    network = Network(rows.shape[1] - _TARGETS - 1)
    optimiser = torch.optim.AdamW(network.parameters(), _RATE, weight_decay=_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _RATE, steps, pct_start=0.1)
    for _ in range(steps):
        optimiser.zero_grad()
        loss_of(network, rows[torch.randint(len(rows), (_BATCH,))]).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 0.5)
        optimiser.step()
        schedule.step()
    return network
