"""Which kinds of evidence pay for their time.

One scorer learns from all kinds, each withheld from a random part of its scenes, and is then
judged on validation scenes with chosen kinds withheld.
"""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import torch

from praatpitch.methods.fusion.evidence import KINDS
from praatpitch.methods.fusion.grid import HOP
from scripts.bench.report import markdown_table
from scripts.train.fusion.dropped_evidence import DROPPED_KINDS
from scripts.train.fusion.examples import Batch, analysis_of, random_batch
from scripts.train.fusion.learning import Learner, loss_of, replayed, validate
from scripts.train.fusion.library import Library
from scripts.train.fusion.network import Network
from scripts.train.fusion.scenes import scene

ALL_KINDS = KINDS | DROPPED_KINDS
_RATE = 4e-3
_KEPT_SHARE = 0.65
_SPECTRAL_KINDS = 2
"""Every scene keeps one of the first kinds, without which there is little to learn."""


def ablate(training: Library, validation: Library, steps: int, seed: int) -> str:
    random, kinds = np.random.default_rng(seed), list(ALL_KINDS.values())
    analysis = analysis_of(scene(random, validation, 300 * HOP))
    widths = torch.tensor([sum(maps.shape[1] for maps in kind(analysis)) for kind in kinds])

    def keeping(batch: Batch, kept: np.ndarray) -> Batch:
        mask = torch.ones(len(kept), batch.evidence.shape[-1], dtype=torch.bool)
        mask[:, : int(widths.sum())] = torch.from_numpy(kept).repeat_interleave(widths, 1)
        return replace(batch, evidence=batch.evidence * mask[:, None, None, None])

    def fresh() -> Iterator[Batch]:
        while True:
            yield random_batch(random, training, kinds)

    def withheld(batch: Batch) -> Batch:
        kept = random.random((len(batch.f0), len(kinds))) < _KEPT_SHARE
        kept[~kept[:, :_SPECTRAL_KINDS].any(axis=1), :_SPECTRAL_KINDS] = True
        return keeping(batch, kept)

    batches = [random_batch(random, validation, kinds) for _ in range(60)]
    network = Network(batches[0].evidence.shape[-1], batches[0].measures.shape[-1])
    learner = Learner(network)
    for step, batch in zip(range(1, steps + 1), replayed(fresh()), strict=False):
        learner.learn(withheld(batch), _RATE * min(step / 50, 1 - step / steps + 0.005))

    def errors(names: set[str]) -> list[object]:
        kept = np.array([[name in names for name in ALL_KINDS]])
        masked = [keeping(batch, kept) for batch in batches]
        with torch.no_grad():
            loss = np.mean([loss_of(network, batch).item() for batch in masked])
        scores = validate(network, masked)
        return [f"{loss:.3f}", scores.ffe, scores.gpe]

    def cost(name: str) -> float:
        started = time.process_time()
        for _ in range(50):
            ALL_KINDS[name](analysis)
        return (time.process_time() - started) / 50 / (2 * len(analysis.gain)) * 1e6

    rows = [["all", sum(map(cost, ALL_KINDS)), *errors(set(ALL_KINDS))]]
    rows += [[f"without {n}", cost(n), *errors(set(ALL_KINDS) - {n})] for n in ALL_KINDS]
    rows.append(["as shipped", sum(map(cost, KINDS)), *errors(set(KINDS))])
    return markdown_table(["Evidence", "µs a frame", "loss", "FFE", "GPE"], rows)
