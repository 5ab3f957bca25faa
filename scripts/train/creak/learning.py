"""The creak network in PyTorch, and its training."""

import torch
from torch import nn
from torch.nn import functional

from praatpitch.creak.probability import (
    CYCLES,
    DILATIONS,
    KIND,
    MARKED,
    OVERLAP,
    PULSED,
    ROOM,
    Weights,
)
from praatpitch.dsp.arrays import Floats
from scripts.train.creak.clips import UNKNOWN

_WIDTH = 48
_BATCH = 16
_CREAK_WEIGHT = 1.5
"""Creak is rare, and missing it is the worse error."""


class Network(nn.Module):
    """As `praatpitch.creak.probability.classify`, on (scene, frame, channel)."""

    def __init__(self, feature_count: int) -> None:
        super().__init__()
        self.enter = nn.Linear(feature_count, _WIDTH)
        self.layers = nn.ModuleList(nn.Linear(3 * _WIDTH, _WIDTH) for _ in DILATIONS)
        self.leave = nn.Linear(_WIDTH, ROOM + 1)

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        state, count = self.enter(features), features.shape[1]
        for layer, dilation in zip(self.layers, DILATIONS, strict=True):
            padded = functional.pad(state.relu(), (0, 0, dilation, dilation))
            taps = [padded[:, tap * dilation :][:, :count] for tap in range(3)]
            state = state + layer(torch.cat(taps, dim=2))
        return self.leave(state.relu())


def trained_weights(
    features: Floats, answers: Floats, start: Weights, epochs: int, seed: int
) -> Weights:
    """Going on from the weights `start`."""
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    sample = torch.from_numpy(features[:400]).float().flatten(0, 1)
    mean, spread = sample.mean(dim=0), sample.std(dim=0) + 0.02
    network, steps = Network(features.shape[2]), len(features) // _BATCH
    state = {name: torch.tensor(start[name]) for name in network.state_dict()}
    # The stored weights take the features as they come, and those in training standardised ones.
    state["enter.bias"] += state["enter.weight"] @ mean
    state["enter.weight"] *= spread
    network.load_state_dict(state)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.15, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, epochs * steps, pct_start=0.1)
    for epoch in range(epochs):
        total = 0.0
        for rows in torch.randperm(len(features))[: steps * _BATCH].reshape(steps, -1).numpy():
            inputs = torch.from_numpy(features[rows]).float().sub_(mean).div_(spread)
            loss = _loss(network(inputs), torch.from_numpy(answers[rows]))
            optimiser.zero_grad()
            loss.backward()
            nn.utils.clip_grad_norm_(network.parameters(), 1)
            optimiser.step()
            schedule.step()
            total += loss.item() / steps
        print(f"epoch {epoch + 1}: loss {total:.4f}", flush=True)
    weights = dict(network.state_dict())
    weights["enter.weight"] = weights["enter.weight"] / spread
    weights["enter.bias"] = weights["enter.bias"] - weights["enter.weight"] @ mean
    return {name: values.numpy() for name, values in weights.items()}


def _loss(outputs: torch.Tensor, answers: torch.Tensor) -> torch.Tensor:
    creak, kind, cycles, marked, overlap, room = answers.unbind(dim=1)
    loss = (
        _binary_loss(outputs[..., PULSED], creak, _CREAK_WEIGHT)
        + _binary_loss(outputs[..., MARKED], marked)
        + 0.3 * _binary_loss(outputs[..., OVERLAP], overlap)
        + 0.1 * _binary_loss(outputs[..., ROOM], room)
    )
    # The cycles matter where they alternate; elsewhere they only keep an octave from being made up.
    for head, wanted, weight in ((KIND, kind, 0.5), (CYCLES, cycles, 0.1 + 0.5 * (kind >= 0))):
        losses = functional.cross_entropy(
            outputs[..., head].transpose(1, 2),
            wanted.long(),
            ignore_index=UNKNOWN,
            reduction="none",
        )
        loss = loss + (weight * losses).sum()
    return loss / creak.numel()


def _binary_loss(
    outputs: torch.Tensor, wanted: torch.Tensor, yes_weight: float = 1
) -> torch.Tensor:
    """Summed over the frames whose answer is known."""
    return functional.binary_cross_entropy_with_logits(
        outputs,
        wanted.nan_to_num(),
        weight=wanted.isfinite().float(),
        pos_weight=torch.tensor(yes_weight),
        reduction="sum",
    )
