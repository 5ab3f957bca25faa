"""The training of the scorers for one voice and for two."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from functools import partial
from itertools import repeat
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from praatpitch.methods.fusion.scorer import GROUP, PLACES
from scripts.train.fusion.clips import Clip, LabelledVoice
from scripts.train.fusion.examples import Batch, random_batch
from scripts.train.fusion.learning import (
    LIBRARY_SIZE,
    SEED,
    Learner,
    Schedule,
    checkpoint_paths,
    pitch_target,
    run,
    validate,
)
from scripts.train.fusion.library import Library, make_library
from scripts.train.fusion.network import Network, Output
from scripts.train.fusion.scenes import channel, coloured, drawn, noise, scene
from scripts.train.fusion.talk import talk

ONE_VOICE = Schedule(rate=8e-4, steady_rounds=4, falling_rounds=8)
_AVERAGED_ROUNDS = 3
_VALIDATION_BATCHES = {"close": 16, "room": 10, "talker": 4, "odd": 6}


def train_one_voice(
    data: Path, labelled: Sequence[LabelledVoice], network: Network, folder: Path
) -> Network:
    def batches_of(number: int) -> Iterator[Batch]:
        seed = SEED + number
        library = make_library(data, seed, LIBRARY_SIZE, validation=False, labelled=labelled)
        return map(random_batch, repeat(np.random.default_rng(seed)), repeat(library))

    random = np.random.default_rng(SEED)
    held_out = make_library(data, SEED, LIBRARY_SIZE // 2, validation=True, labelled=labelled)
    batches = {
        setting: [
            random_batch(random, held_out, make_scene=partial(scene, setting=setting))
            for _ in range(count)
        ]
        for setting, count in _VALIDATION_BATCHES.items()
    }

    def validation() -> str:
        return "validation FFE " + ", ".join(
            f"{setting} {validate(network, own, foreground=setting == 'talker').ffe:.2f} %"
            for setting, own in batches.items()
        )

    start = deepcopy(network.state_dict())
    run(Learner(network), ONE_VOICE, batches_of, validation, folder)
    # The mean of the last rounds and the start makes fewer errors than any of them.
    last = checkpoint_paths(ONE_VOICE, folder)[-_AVERAGED_ROUNDS:]
    states = [start, *(torch.load(path)[0] for path in last)]
    network.load_state_dict({name: sum(s[name] for s in states) / len(states) for name in start})
    print(f"averaged: {validation()}")
    return network


# The training of the scorer for two voices.
# The network is that for one voice. Its pitch probabilities are shared between the voices that
# sound, and its second voicing output says whether there are two.

TWO_VOICES = Schedule(rate=8e-4, steady_rounds=2, falling_rounds=8)
_VOICE_SHARES = {"real": 0.4, "labelled": 0.33, "resynthesised": 0.18, "synthetic": 0.09}
_NOISE_SHARES = {"steady": 0.6, "machinery": 0.15, "recorded": 0.1, "hum": 0.1, "babble": 0.05}


def two_voice_scene(random: np.random.Generator, library: Library, count: int) -> Clip:
    """Mostly two voices of about equal power; sometimes one, or none."""
    present = random.choice([0, 1, 2], p=[0.01, 0.07, 0.92])
    kind = drawn(random, _NOISE_SHARES) if present else "steady"
    snr = random.uniform(25, 60) if random.random() < 0.85 else random.uniform(10, 25)
    samples = noise(random, library, kind, count) * np.float32(10 ** (-snr / 20))
    distant, labels = random.random() < 0.1, []
    for number in range(2):
        clips = library.voices[drawn(random, _VOICE_SHARES)]
        voice = talk(random, clips, count, 1, alone=True, filling=random.random() < 0.7)
        heard = coloured(random, library, voice.samples, distant=distant)
        if number < present:
            samples = samples + heard / (heard.std() + 1e-9) * 10 ** (random.normal(0, 3) / 20)
        labels.append(voice.f0 if number < present else np.zeros_like(voice.f0))
    return Clip(channel(random, samples), labels[0], other=labels[1])


def two_voice_loss(output: Output, batch: Batch) -> Tensor:
    guess, pitch, voicing, _ = output
    known = ~(batch.f0 + batch.other).isnan()
    target = (pitch_target(batch.f0) + pitch_target(batch.other)) * known[:, None]
    count = (batch.f0 > 0).float() + (batch.other > 0).float()
    none = (known & (count == 0))[:, None]
    places = torch.cat([target.unflatten(1, (PLACES, GROUP)).sum(2), none], 1)
    wanted = torch.stack([count >= 1, count == 2], 1).float()
    counting = functional.binary_cross_entropy_with_logits(voicing, wanted, known[:, None].float())
    return (
        2 * counting - 0.6 * (target * pitch).sum(1).mean() - 0.2 * (places * guess).sum(1).mean()
    )


def train_two_voices(
    data: Path, labelled: Sequence[LabelledVoice], network: Network, folder: Path
) -> Network:
    def batches_of(number: int, *, validation: bool = False) -> Iterator[Batch]:
        seed = SEED + 1000 + number
        library = make_library(data, seed, LIBRARY_SIZE, validation=validation, labelled=labelled)
        random = np.random.default_rng(seed)
        while True:
            yield random_batch(random, library, make_scene=two_voice_scene)

    held_out = [batch for batch, _ in zip(batches_of(0, validation=True), range(16), strict=False)]

    @torch.no_grad()
    def validation() -> str:
        losses = [two_voice_loss(network(b.evidence, b.measures), b) for b in held_out]
        return f"validation loss {np.mean(losses):.4f}"

    run(Learner(network, two_voice_loss), TWO_VOICES, batches_of, validation, folder)
    return network
