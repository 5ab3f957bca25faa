"""The training of the small networks that tell the main speaker from the others."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from praatpitch.dsp.arrays import Floats, sliding_maximum
from praatpitch.methods.fusion.grid import RATE, TIME_STEP
from praatpitch.methods.fusion.main_speaker import PASSES, SpeakerEvidence
from praatpitch.tracking.background_talkers import speaker_evidence
from praatpitch.tracking.signal import scan
from scripts.train.fusion.clips import LABEL_RATE, LabelledVoice
from scripts.train.fusion.conversations import conversation, speakers_of
from scripts.train.fusion.library import make_library
from scripts.train.fusion.schedule import SEED

_SCENES, _VALIDATION_SCENES = 1800, 200
_ALONE_WEIGHT = 4
"""Losing the frames of a speaker who is alone is the worse fault."""
_HIDDEN, _STEPS, _BATCH, _RATE = 32, 4000, 1024, 6e-3


class Example(NamedTuple):
    speakers: SpeakerEvidence
    wanted: Floats
    """1 where the main speaker's voice sounds, 0 where only another's does, and else NaN."""

    @property
    def alone(self) -> bool:
        return not (self.wanted == 0).any()


def examples(
    data: Path, labelled: Sequence[LabelledVoice], count: int, *, validation: bool
) -> list[Example]:
    """As the shipped scorer hears them."""
    random = np.random.default_rng([SEED, validation])
    library = make_library(data, SEED, 40, validation=validation, labelled=labelled)
    speakers, made = speakers_of(data, labelled, validation=validation), []
    for _ in range(count):
        clip = conversation(random, library, speakers)
        assert clip.other is not None
        found = speaker_evidence(scan((clip.samples, RATE), None, None)[0])
        cells = np.rint(np.arange(1, len(found.voicing) + 1) * TIME_STEP * LABEL_RATE).astype(int)
        main, other = clip.f0[cells], sliding_maximum((clip.other[cells] != 0).astype("f4"), 3)
        made.append(
            Example(found, np.select([main > 0, (main == 0) & (other > 0)], [1, 0], np.nan))
        )
    return made


def train_main_speaker(data: Path, labelled: Sequence[LabelledVoice]) -> nn.Module:
    training = examples(data, labelled, _SCENES, validation=False)
    validation = examples(data, labelled, _VALIDATION_SCENES, validation=True)
    networks = nn.ModuleList()
    for number in range(PASSES):
        weights = {name: values.numpy() for name, values in networks.state_dict().items()}
        rows = []
        for example in training:
            speakers, wanted = example
            features, overall = speakers.features(speakers.main_share(weights, number))
            features = speakers.in_context(features, overall, slice(0, len(wanted)))
            kept = ~np.isnan(wanted) & (speakers.voicing > 0.3)
            weight = np.full(len(wanted), _ALONE_WEIGHT if example.alone else 1)
            rows.append(np.column_stack([features, weight, wanted])[kept].astype(np.float32))
        networks.append(_fitted(torch.from_numpy(np.concatenate(rows))))
    weights = {name: values.numpy() for name, values in networks.state_dict().items()}
    for passes in range(PASSES + 1):
        print(f"main speaker, after {passes} passes: {_errors(validation, weights, passes)}")
    return networks


def _fitted(rows: torch.Tensor) -> nn.Module:
    """The last columns of `rows` are each one's weight and what is wanted."""
    hidden, output = nn.Linear(rows.shape[1] - 2, _HIDDEN), nn.Linear(_HIDDEN, 1)
    network = nn.ModuleDict({"hidden": hidden, "output": output})
    optimiser = torch.optim.AdamW(network.parameters(), _RATE, weight_decay=0.05)
    for step in range(_STEPS):
        optimiser.param_groups[0]["lr"] = _RATE * (1 - step / _STEPS)
        batch = rows[torch.randint(len(rows), (_BATCH,))]
        odds = output(hidden(batch[:, :-2]).tanh())[:, 0]
        optimiser.zero_grad()
        functional.binary_cross_entropy_with_logits(odds, batch[:, -1], batch[:, -2]).backward()
        optimiser.step()
    return network


def _errors(validation: list[Example], weights: dict[str, Floats], passes: int) -> str:
    wanted = np.concatenate([example.wanted for example in validation])
    voicing = np.concatenate([example.speakers.voicing for example in validation])
    share = np.concatenate([example.speakers.main_share(weights, passes) for example in validation])
    alone = np.concatenate([np.full(len(each.wanted), each.alone) for each in validation])
    groups = (alone & (wanted == 1), ~alone & (wanted == 1), wanted == 0)
    kept = [np.mean(share[group & (voicing > 0.5)] > 0.5) for group in groups]
    return "keeps {:.1%} of a lone speaker, {:.1%} of a main one and {:.1%} of others".format(*kept)
