"""The loss, the optimiser, and the loop over batches."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from praatpitch.evaluation.measures import Scores, score
from praatpitch.methods.fusion.grid import BINS_PER_OCTAVE, PITCHES
from praatpitch.methods.fusion.scorer import GROUP, PLACES
from scripts.fusion_training.examples import Batch
from scripts.fusion_training.network import Network

_TARGET_WIDTH = 0.6
"""In bins. A target spread over neighbours teaches where between them the pitch lies."""
LEARNING_RATE = 4e-3
_REPLAY_DELAYS = (13, 37)
"""Making a batch costs as much as learning from it, so each is used again this much later."""


def outputs(network: Network, batch: Batch) -> tuple[Tensor, Tensor, Tensor]:
    with torch.autocast("cpu", torch.bfloat16):
        return network(batch.evidence, batch.measures)


def loss_of(network: Network, batch: Batch) -> Tensor:
    guess, pitch, voicing = outputs(network, batch)
    voiced = batch.f0 > 0
    bins = torch.log2(torch.where(voiced, batch.f0, 100) / PITCHES[0]) * BINS_PER_OCTAVE
    distances = (torch.arange(len(PITCHES))[:, None] - bins[:, None]) / _TARGET_WIDTH
    target = (-0.5 * distances.square()).clamp(min=-30).softmax(1) * voiced[:, None]
    places = torch.cat([target.unflatten(1, (PLACES, GROUP)).sum(2), ~voiced[:, None]], 1)
    return (
        functional.binary_cross_entropy_with_logits(voicing, voiced.float())
        - 0.6 * (target * pitch).sum(1).mean()
        - 0.2 * (places * guess).sum(1).mean()
    )


def replayed(fresh: Iterator[Batch]) -> Iterator[Batch]:
    recent: deque[Batch] = deque(maxlen=max(_REPLAY_DELAYS))
    for batch in fresh:
        recent.appendleft(batch)
        yield batch
        yield from (recent[delay - 1] for delay in _REPLAY_DELAYS if delay <= len(recent))


def learn(
    network: Network,
    batches: Iterator[Batch],
    steps: int,
    after_step: Callable[[int, float], None],
    rate: float = LEARNING_RATE,
) -> None:
    matrices = [p for p in network.parameters() if p.ndim == 2 and min(p.shape) > GROUP]
    others = [p for p in network.parameters() if all(p is not matrix for matrix in matrices)]
    optimisers = [
        torch.optim.Muon(matrices, rate, 0.02, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, rate, (0.9, 0.98), weight_decay=0.01),
    ]
    for step, batch in zip(range(1, steps + 1), batches, strict=False):
        loss = loss_of(network, batch)
        network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        for optimiser in optimisers:
            share = min(step / 50, 1 - step / steps + 0.005)
            optimiser.param_groups[0]["lr"] = rate * share
            optimiser.step()
        after_step(step, loss.item())


def validate(network: Network, batches: Sequence[Batch]) -> Scores:
    """The errors of each frame's most probable choice, with no path search."""
    estimates = []
    with torch.no_grad():
        for batch in batches:
            _, pitch, voicing = outputs(network, batch)
            estimates.append((PITCHES[pitch.argmax(1).numpy()] * (voicing > 0).numpy()).ravel())
    reference = np.concatenate([batch.f0.numpy().ravel() for batch in batches])
    return score(reference, np.concatenate(estimates))
