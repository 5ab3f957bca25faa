"""The network that rates a stretch's replacements, and its training."""

from collections.abc import Iterator, Sequence

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from praatpitch.correction.contour_faults import FAULT_SECONDS, FAULT_SEMITONES, bridged_semitones
from praatpitch.correction.doubts import doubtful_stretches
from praatpitch.correction.error_features import FRAME
from praatpitch.correction.error_model import even_frame_errors
from praatpitch.correction.replacements import (
    Stretch,
    agree,
    contours_of,
    replacement_features,
    replacements,
    stretch_of,
)
from praatpitch.dsp.arrays import Booleans, Floats, Integers, runs
from praatpitch.dsp.track import Track

_WIDTH, _STEPS, _BATCH = 32, 6000, 1024
_MOST_STRETCHES, _MOST_REPLACEMENTS = 4, 100
"""Of one track, and of one stretch."""
_FEWEST_WRONG = 6
_FAULT_SHARE = 0.75
"""Of a replacement's worth. The rest is for the frames that it sets right."""


def examples(
    random: np.random.Generator, track: Track, fresh: Track, truth: Floats
) -> Iterator[Floats]:
    """For each stretch with something to mend: rows of features, and last the worth."""
    errors, frames = even_frame_errors(track, of_contour=True), np.arange(len(truth))
    stretches = [(first, last) for first, _, last in doubtful_stretches(errors.in_fault)]
    # Users also ask about stretches of their own, such as a gap that leaves the contour alone.
    wrong = runs(~agree(track.f0, truth) & ~np.isnan(truth))
    asked = wrong[np.diff(wrong).ravel() >= _FEWEST_WRONG][:1]
    stretches += [(a - random.integers(12), b + random.integers(12)) for a, b in asked]
    off = np.abs(bridged_semitones(track.f0) - bridged_semitones(truth)) > FAULT_SEMITONES
    off &= ~np.isnan(truth) & ((truth > 0) | (track.f0 > 0))
    promising = [(a, b) for a, b in stretches[: -len(asked) or None] if off[a:b].sum() >= 3]
    for first, last in [*promising[:_MOST_STRETCHES], *stretches[len(stretches) - len(asked) :]]:
        stretch = stretch_of(track, fresh, errors, (frames >= first) & (frames < last))
        tracks = random.permutation(replacements(stretch))[:_MOST_REPLACEMENTS]
        if len(tracks) and (worth := _worth(stretch, tracks, truth)) is not None:
            yield np.vstack([replacement_features(stretch, tracks), worth]).astype(np.float32)


def _worth(stretch: Stretch, tracks: Floats, whole_truth: Floats) -> Floats | None:
    """From 0 to 1. A stretch that is nearly a fault counts as one, since faults are rare."""
    truth, tracks = whole_truth[stretch.frames], np.vstack([stretch.f0, tracks])
    known = ~np.isnan(truth)
    distance = np.abs(contours_of(stretch, tracks) - bridged_semitones(whole_truth)[stretch.frames])
    off = (distance > FAULT_SEMITONES) & known & ((truth > 0) | (tracks > 0))
    longest, wrong = _longest_runs(off), (~agree(tracks, truth) & known & stretch.free).sum(axis=1)
    set_right = ((wrong[0] - wrong[1:]) / max(wrong[0], _FEWEST_WRONG)).clip(0, 1) ** 2
    fault = int(np.ceil(FAULT_SECONDS / FRAME))
    if longest[0] < fault - 1:
        return set_right if wrong[0] >= _FEWEST_WRONG else None
    left = np.interp(longest[1:] / min(longest[0], fault), (0.5, 1), (0, 1))
    return _FAULT_SHARE * (1 - left) + (1 - _FAULT_SHARE) * set_right


def _longest_runs(off: Booleans) -> Integers:
    frames = np.arange(off.shape[1])
    return (frames - np.maximum.accumulate(np.where(off, -1, frames), axis=1)).max(axis=1)


class Rating(nn.Module):
    def __init__(self, features: int) -> None:
        super().__init__()
        self.enter, self.leave = nn.Linear(features, _WIDTH), nn.Linear(_WIDTH, 1)

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        return self.leave(self.enter(features).tanh())[:, 0]


def trained_rating(stretches: Sequence[Floats], seed: int) -> Rating:
    torch.manual_seed(seed)
    rows = torch.from_numpy(np.hstack(stretches).T.copy())
    network = Rating(rows.shape[1] - 1)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.02, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 0.01, _STEPS, pct_start=0.1)
    for _ in range(_STEPS):
        batch = rows[torch.randint(len(rows), (_BATCH,))]
        optimiser.zero_grad()
        functional.binary_cross_entropy_with_logits(network(batch[:, :-1]), batch[:, -1]).backward()
        optimiser.step()
        schedule.step()
    return network
