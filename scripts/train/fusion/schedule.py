"""A training run in rounds, each with its own sound from a seed and a checkpoint at its end."""

import io
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch

from praatpitch.files.atomic import write_bytes
from scripts.train.fusion.examples import Batch
from scripts.train.fusion.learning import Learner, replayed

SEED = 0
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


def run(
    learner: Learner,
    schedule: Schedule,
    batches_of: Callable[[int], Iterator[Batch]],
    validation: Callable[[], str],
    folder: Path,
) -> None:
    """Go on from the last checkpoint in `folder`. The result is that of an unbroken run."""
    folder.mkdir(parents=True, exist_ok=True)
    checkpoints = [folder / f"round{number + 1}.pt" for number in range(schedule.rounds)]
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
