"""The loss, the optimiser, and a training run in rounds with checkpoints."""

import io
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from praatpitch.evaluation.scores import Scores, score
from praatpitch.files.atomic import write_bytes
from praatpitch.methods.fusion.grid import BINS_PER_OCTAVE, PITCHES
from praatpitch.methods.fusion.scorer import GROUP, PLACES
from scripts.train.fusion.examples import Batch
from scripts.train.fusion.network import Network, Output

Loss = Callable[[Output, Batch], Tensor]

_TARGET_WIDTH = 0.6
"""In bins. A target spread over neighbours teaches where between them the pitch lies."""
_REPLAY_DELAYS = (13, 37, 71)
"""Making a batch costs as much as learning from it, so each is used again this much later."""
_MOMENTUM, _WEIGHT_DECAY = 0.95, 0.02
_HAS_BFLOAT16 = bool(torch.cpu.get_capabilities().get("avx512_bf16"))


def pitch_target(f0: Tensor) -> Tensor:
    """As (scene, pitch, frame); zero in frames that are unvoiced or unknown."""
    voiced = f0 > 0
    bins = torch.log2(torch.where(voiced, f0, 100) / PITCHES[0]) * BINS_PER_OCTAVE
    bins = bins.clamp(max=len(PITCHES))  # The highest pitch stands for all those above it.
    distances = (torch.arange(len(PITCHES))[:, None] - bins[:, None]) / _TARGET_WIDTH
    return (-0.5 * distances.square()).clamp(min=-30).softmax(1) * voiced[:, None]


def voicing_loss(odds: Tensor, f0: Tensor) -> Tensor:
    known = (~f0.isnan()).float()
    return functional.binary_cross_entropy_with_logits(odds, (f0 > 0).float(), known)


def activity_loss(odds: Tensor, f0: Tensor) -> Tensor:
    return voicing_loss(odds, f0.unflatten(1, (-1, 2)).amax(2))


def loss_of(output: Output, batch: Batch) -> Tensor:
    guess, pitch, voicing, activity = output
    target = pitch_target(batch.f0)
    places = torch.cat([target.unflatten(1, (PLACES, GROUP)).sum(2), batch.f0[:, None] == 0], 1)
    return (
        voicing_loss(voicing[:, 0], batch.f0)
        + 0.3 * voicing_loss(voicing[:, 1], batch.foreground)
        + 0.1 * activity_loss(activity, batch.f0)
        - 0.6 * (target * pitch).sum(1).mean()
        - 0.2 * (places * guess).sum(1).mean()
    )


def replayed(fresh: Iterator[Batch]) -> Iterator[Batch]:
    recent: deque[Batch] = deque(maxlen=max(_REPLAY_DELAYS))
    for batch in fresh:
        if _HAS_BFLOAT16:
            batch = replace(batch, evidence=batch.evidence.bfloat16())
        recent.appendleft(batch)
        yield batch
        yield from (recent[delay - 1] for delay in _REPLAY_DELAYS if delay <= len(recent))


class Muon(torch.optim.Optimizer):
    """Momentum, made orthogonal. PyTorch's own works in bfloat16, which many processors lack."""

    def __init__(self, matrices: list[torch.nn.Parameter]) -> None:
        super().__init__(matrices, {"lr": 0.0})

    @torch.no_grad()
    def step(self) -> None:
        rate = self.param_groups[0]["lr"]
        for matrix in self.param_groups[0]["params"]:
            momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
            momentum.lerp_(matrix.grad, 1 - _MOMENTUM)
            update = _orthogonal(matrix.grad.lerp(momentum, _MOMENTUM))
            matrix.mul_(1 - rate * _WEIGHT_DECAY)
            matrix.sub_(update, alpha=0.2 * rate * max(matrix.shape) ** 0.5)


def _orthogonal(matrix: Tensor) -> Tensor:
    """By five Newton-Schulz iterations."""
    if len(matrix) > matrix.shape[1]:
        return _orthogonal(matrix.T).T
    matrix = matrix / (matrix.norm() + 1e-7)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = matrix.addmm(
            gram.addmm(gram, gram, beta=-4.775, alpha=2.0315), matrix, beta=3.4445
        )
    return matrix


class Learner:
    """A network with its optimisers."""

    def __init__(self, network: Network, loss: Loss = loss_of) -> None:
        self.network, self._loss = network, loss
        matrices = [p for p in network.parameters() if p.ndim == 2 and min(p.shape) > GROUP]
        others = [p for p in network.parameters() if all(p is not matrix for matrix in matrices)]
        adam = torch.optim.AdamW(others, 0.0, (0.9, 0.98), weight_decay=0.01, foreach=True)
        self.parts = (network, Muon(matrices), adam)

    def learn(self, batch: Batch, rate: float) -> float:
        with torch.autocast("cpu", torch.bfloat16, enabled=_HAS_BFLOAT16):
            output = self.network(batch.evidence, batch.measures)
        loss = self._loss(output, batch)
        self.network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 1.0, True, foreach=True)
        for optimiser in self.parts[1:]:
            optimiser.param_groups[0]["lr"] = rate
            optimiser.step()
        return loss.item()


def validate(network: Network, batches: Sequence[Batch], *, foreground: bool = False) -> Scores:
    """The errors of each frame's most probable choice, with no path search."""
    estimates = []
    with torch.no_grad():
        for batch in batches:
            _, pitch, voicing, _ = network(batch.evidence, batch.measures)
            voiced = (voicing[:, int(foreground)] > 0).numpy()
            estimates.append((PITCHES[pitch.argmax(1).numpy()] * voiced).ravel())
    labels = [batch.foreground if foreground else batch.f0 for batch in batches]
    truth = np.concatenate([f0.numpy().ravel() for f0 in labels]).clip(max=PITCHES[-1])
    return score(truth, np.concatenate(estimates))


# A training run in rounds, each with its own sound from a seed and a checkpoint at its end.

SEED = 100
ROUND_STEPS = 1000
LIBRARY_SIZE = 200
_WARM_UP = 100


@dataclass(frozen=True)
class Schedule:
    """The learning rate is steady for some rounds, and then falls to zero."""

    rate: float
    steady_rounds: int
    falling_rounds: int

    @property
    def rounds(self) -> int:
        return self.steady_rounds + self.falling_rounds

    def rate_at(self, step: int) -> float:
        left = (self.rounds - step / ROUND_STEPS) / self.falling_rounds
        return self.rate * min((step + 1) / _WARM_UP, 1, left)


def checkpoint_paths(schedule: Schedule, folder: Path) -> list[Path]:
    return [folder / f"round{number + 1}.pt" for number in range(schedule.rounds)]


def run(
    learner: Learner,
    schedule: Schedule,
    batches_of: Callable[[int], Iterator[Batch]],
    validation: Callable[[], str],
    folder: Path,
) -> None:
    """Go on from the last checkpoint in `folder`. The result is that of an unbroken run."""
    folder.mkdir(parents=True, exist_ok=True)
    checkpoints = checkpoint_paths(schedule, folder)
    done = max((n + 1 for n, path in enumerate(checkpoints) if path.exists()), default=0)
    if done:
        for part, state in zip(learner.parts, torch.load(checkpoints[done - 1]), strict=True):
            part.load_state_dict(state)
    print(f"{folder.name}, after round {done} of {schedule.rounds}: {validation()}", flush=True)
    for number in range(done, schedule.rounds):
        steps = range(number * ROUND_STEPS, (number + 1) * ROUND_STEPS)
        losses = [
            learner.learn(batch, schedule.rate_at(step))
            for step, batch in zip(steps, replayed(batches_of(number)), strict=False)
        ]
        content = io.BytesIO()
        torch.save([part.state_dict() for part in learner.parts], content)
        write_bytes(checkpoints[number], content.getvalue())
        minutes = time.process_time() / 60
        print(
            f"round {number + 1}, {minutes:.1f} min: loss {np.mean(losses):.4f}, {validation()}",
            flush=True,
        )
