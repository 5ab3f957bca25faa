"""The training of the small networks that tell the main speaker from the others."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import parselmouth
import torch
from scipy.signal import lfilter
from torch import nn
from torch.nn import functional

from praatpitch.dsp.arrays import Floats, sliding_maximum
from praatpitch.methods.fusion.grid import RATE, TIME_STEP
from praatpitch.methods.fusion.main_speaker import PASSES, SpeakerEvidence
from praatpitch.methods.fusion.scorer import Weights
from praatpitch.tracking.background_talkers import speaker_evidence
from praatpitch.tracking.signal import scan
from scripts.train.fusion.clips import (
    LABEL_RATE,
    SAMPLES_PER_LABEL,
    Clip,
    LabelledVoice,
    labelled_voice,
    load_sentence,
    log_uniform,
    real_voice,
    wander,
)
from scripts.train.fusion.learning import SEED
from scripts.train.fusion.library import Library, is_held_out, make_library, sentence_paths
from scripts.train.fusion.noises import NOISE_SAMPLES
from scripts.train.fusion.scenes import channel, coloured, drawn, noise

# Long scenes with one main speaker, alone or with others who are further from the microphone.

Speaker = list[Callable[[float], Clip]]
"""All that someone said, each to be played at a speed."""

KIND_SHARES = {
    "alone": 0.16,
    "wide range": 0.2,
    "song": 0.08,
    "turning away": 0.1,
    "interview": 0.18,
    "behind": 0.25,
    "in turns": 0.13,
}
_FEWEST_SECONDS = 3
_SENTENCE_READERS_SHARE = 0.08
"""Of each speaker with hundreds of sentences, against all the others together."""


def speakers_of(
    data: Path, labelled: Sequence[LabelledVoice], *, validation: bool
) -> list[Speaker]:
    files, readers = defaultdict(list), defaultdict(list)
    for voice in labelled:
        if is_held_out(voice) == validation and len(voice.samples) > 1.5 * voice.rate:
            files[voice.corpus, voice.speaker].append(voice)
    speakers: list[Speaker] = [
        [partial(labelled_voice, voice) for voice in own]
        for own in files.values()
        if sum(len(voice.samples) / voice.rate for voice in own) >= _FEWEST_SECONDS
    ]
    for path in sentence_paths(data, validation=validation):
        readers[path.stem[:3]].append(partial(real_voice, load_sentence(path)))
    return speakers + list(readers.values()) * round(_SENTENCE_READERS_SHARE * len(speakers))


def conversation(
    random: np.random.Generator, library: Library, speakers: list[Speaker], kind: str
) -> Clip:
    """`f0` is the main speaker's pitch, and `other` that of the others."""
    main, *others = (speakers[index] for index in random.integers(len(speakers), size=3))
    others = [other for other in others if other is not main][: random.choice([1, 1, 2])]
    cells = int(log_uniform(random, 2, min(9 * len(main), 35)) * LABEL_RATE)
    kind = kind if others else "alone"
    longest_pause = 7 if kind == "in turns" or random.random() < 0.15 else 1
    if kind in ("wide range", "song", "interview"):
        # A singer's vowels and registers can differ as much as two speakers do.
        other_timbre = kind == "interview" or (kind == "song" and random.random() < 0.6)
        voice = _loud_and_soft(random, main, others[0] if other_timbre else main, cells, kind)
    else:
        voice = _speech(random, [main], cells, longest_pause, uneven=True)
    samples = coloured(random, library, voice.samples, distant=random.random() < 0.15)
    if kind == "turning away":
        away = wander(random, len(samples), random.uniform(1, 5) * RATE) > 0
        samples = np.where(away, samples * _gain(random, 10, 23), samples)
    level, other_f0 = samples.std(), np.zeros_like(voice.f0) if voice.other is None else voice.other
    if kind in ("behind", "in turns"):
        other = _speech(random, others, cells, 0.4, uneven=False)
        if kind == "in turns":
            level = samples[voice.samples != 0].std()
            other = _in_the_pauses(other, voice)
        heard = coloured(random, library, other.samples, distant=random.random() < 0.35)
        own = heard[other.samples != 0].std() if other.samples.any() else np.inf
        samples, other_f0 = samples + heard * level / own * _gain(random, 7, 25), other.f0
    kind, lowest = ("steady", 20) if random.random() < 0.88 else ("babble", 8)
    pieces = [noise(random, library, kind, NOISE_SAMPLES // 2) for _ in range(2)]
    background = np.resize(np.concatenate(pieces), len(samples))
    samples = samples + background * level * _gain(random, lowest, 3 * lowest)
    return Clip(channel(random, samples.astype(np.float32)), voice.f0, other=other_f0)


def _gain(random: np.random.Generator, least: float, most: float) -> float:
    return 10 ** (-random.uniform(least, most) / 20)


def _speech(
    random: np.random.Generator,
    speakers: list[Speaker],
    cells: int,
    longest_pause: float,
    *,
    uneven: bool,
) -> Clip:
    """If `uneven`, some phrases trail off, and some are soft throughout."""
    samples: list[Floats] = []
    f0: list[Floats] = []
    speed, reached = log_uniform(random, 0.85, 1.15), 0
    while reached < cells:
        speaker = speakers[reached * len(speakers) // cells]
        clip = speaker[random.integers(len(speaker))](speed * log_uniform(random, 0.96, 1.04))
        length = len(clip.samples) // SAMPLES_PER_LABEL
        pause = int(random.uniform(0, longest_pause if reached else 0.5) * LABEL_RATE)
        said = clip.samples[: length * SAMPLES_PER_LABEL] / clip.samples.std()
        if uneven and random.random() < 0.3:
            said *= np.interp(np.linspace(0, 1, len(said)), [0.5, 0.95], [1, _gain(random, 3, 15)])
        if uneven and reached:
            said *= _gain(random, 5, 16) if random.random() < 0.12 else _gain(random, -3, 3)
        samples += [np.zeros(pause * SAMPLES_PER_LABEL, np.float32), said]
        f0 += [np.zeros(pause, np.float32), clip.f0[:length]]
        reached += pause + length
    return Clip(np.concatenate(samples)[: cells * SAMPLES_PER_LABEL], np.concatenate(f0)[:cells])


def _loud_and_soft(
    random: np.random.Generator, main: Speaker, other: Speaker, cells: int, kind: str
) -> Clip:
    """Phrases by turns into one microphone. The `other` speaks the soft ones.

    Except in an interview, they count as the main speaker's, and are up to an octave lower
    or, less often, higher.
    """
    alone = kind != "interview"
    interval = (
        random.uniform(0.4, 1.2) * random.choice([-1, 1, 0], p=[0.6, 0.3, 0.1]) if alone else 0
    )
    softness, dullness = _gain(random, 9, 20), random.uniform(0, 0.8) * random.integers(2)
    tempo, liveliness = 1.0, 1.0
    if kind == "song":
        tempo, liveliness = log_uniform(random, 2, 3), random.uniform(0, 0.5)
    samples, labels, soft, reached = [], [], random.random() < 0.5, 0
    while reached < cells or len(samples) < 2:
        speaker = other if soft else main
        # The higher register is the one that is moved, since raising a voice harms it least.
        raised = abs(interval) if soft == (interval > 0) else 0
        factor = 2 ** (raised - 0.2 + random.normal(0, 0.1))
        clip = _transposed(speaker[random.integers(len(speaker))](1), factor, tempo, liveliness)
        said = lfilter([1], [1, -dullness], clip.samples) if soft else clip.samples
        gain = (softness if soft else 1) * _gain(random, -2, 2) / (said.std() + 1e-9)
        pause = int(random.uniform(0, 1) * LABEL_RATE)
        samples.append(np.pad(gain * said, (0, pause * SAMPLES_PER_LABEL)).astype(np.float32))
        labels.append(np.zeros((2, len(clip.f0) + pause), np.float32))
        labels[-1][int(soft and not alone), : len(clip.f0)] = clip.f0
        reached += len(clip.f0) + pause
        soft = not soft if len(samples) == 1 else random.random() < 0.35
    f0, others = np.hstack(labels)
    return Clip(np.hstack(samples), f0, other=others)


def _transposed(clip: Clip, factor: float, lengthening: float, liveliness: float) -> Clip:
    """By Praat's overlap-add, which keeps the formants; at most five seconds of it."""
    sound = parselmouth.Sound(clip.samples[: int(5 * RATE / lengthening)].astype(float), RATE)
    pitch = sound.to_pitch_ac(0.02, 60)
    median = parselmouth.praat.call(pitch, "Get quantile", 0, 0, 0.5, "Hertz")
    if np.isnan(median):
        cells = len(clip.samples) // SAMPLES_PER_LABEL
        return Clip(clip.samples[: cells * SAMPLES_PER_LABEL], clip.f0[:cells])
    changed = parselmouth.praat.call(
        [sound, pitch], "Change gender", 1, factor * median, liveliness, lengthening
    )
    cells = changed.n_samples // SAMPLES_PER_LABEL
    f0 = factor * clip.f0.take((np.arange(cells) / lengthening).astype(int), mode="clip")
    return Clip(changed.values[0, : cells * SAMPLES_PER_LABEL], f0)


def _in_the_pauses(other: Clip, voice: Clip) -> Clip:
    free = ~voice.samples.reshape(-1, SAMPLES_PER_LABEL).any(axis=1)
    fade = np.convolve(np.repeat(free, SAMPLES_PER_LABEL), np.full(RATE // 100, 100 / RATE), "same")
    return Clip(other.samples * fade.astype(np.float32), np.where(free, other.f0, 0))


_SCENES, _VALIDATION_SCENES = 4400, 550
_ALONE_WEIGHT = 4
"""Losing the frames of a speaker who is alone is the worse fault."""
_FRAME_KINDS = ("alone", "behind", "in turns")
_SCENE_WEIGHTS = {"behind": 3.0}
_LOWER_IN_TURNS_WEIGHT = 0.2
"""One person's soft phrases are mostly low, so a lower voice is rather kept than left out."""
_HIDDEN, _STEPS, _BATCH, _RATE = 32, 4000, 1024, 6e-3
_DECAY, _DECAY_IF_FEW = 0.05, 1.0
"""A row for each scene is far less to learn from than one for each frame."""


class Example(NamedTuple):
    kind: str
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
        kind = drawn(random, KIND_SHARES)
        clip = conversation(random, library, speakers, kind)
        assert clip.other is not None
        found = speaker_evidence(scan((clip.samples, RATE), None, None)[0])
        cells = np.rint(np.arange(1, len(found.voicing) + 1) * TIME_STEP * LABEL_RATE).astype(int)
        main, other = clip.f0[cells], sliding_maximum((clip.other[cells] != 0).astype("f4"), 3)
        made.append(
            Example(kind, found, np.select([main > 0, (main == 0) & (other > 0)], [1, 0], np.nan))
        )
    return made


def train_main_speaker(data: Path, labelled: Sequence[LabelledVoice]) -> nn.Module:
    training = examples(data, labelled, _SCENES, validation=False)
    validation = examples(data, labelled, _VALIDATION_SCENES, validation=True)
    networks = nn.ModuleList()

    def weights() -> Weights:
        return {name: values.numpy() for name, values in networks.state_dict().items()}

    for number in range(PASSES):
        rows = [_frame_rows(e, weights(), number) for e in training if e.kind in _FRAME_KINDS]
        networks.append(_fitted(np.concatenate(rows), _DECAY))
    networks.append(_fitted(_scene_rows(training, weights()), _DECAY_IF_FEW))
    for kind in KIND_SHARES:
        print(f"{kind}: {_errors([e for e in validation if e.kind == kind], weights())}")
    return networks


def _frame_rows(example: Example, weights: Weights, passes: int) -> Floats:
    _, speakers, wanted = example
    features, overall = speakers.features(speakers.louder_side(weights, passes))
    features = speakers.in_context(features, overall, slice(0, len(wanted)))
    kept = ~np.isnan(wanted) & (speakers.voicing > 0.3)
    weight = np.full(len(wanted), _ALONE_WEIGHT if example.alone else 1)
    return np.column_stack([features, weight, wanted])[kept].astype(np.float32)


def _scene_rows(training: list[Example], weights: Weights) -> Floats:
    rows = []
    for example in training:
        contrasts = example.speakers.contrasts(example.speakers.louder_side(weights))
        if contrasts is not None:
            weight = _SCENE_WEIGHTS.get(example.kind, 1)
            if example.kind in ("interview", "in turns") and contrasts[1] < 0:
                weight = _LOWER_IN_TURNS_WEIGHT
            rows.append([*contrasts, weight, example.alone])
    return np.array(rows, np.float32)


def _fitted(rows: Floats, decay: float) -> nn.Module:
    """The last columns of `rows` are each one's weight and what is wanted."""
    hidden, output = nn.Linear(rows.shape[1] - 2, _HIDDEN), nn.Linear(_HIDDEN, 1)
    network = nn.ModuleDict({"hidden": hidden, "output": output})
    optimiser = torch.optim.AdamW(network.parameters(), _RATE, weight_decay=decay)
    for step in range(_STEPS):
        optimiser.param_groups[0]["lr"] = _RATE * (1 - step / _STEPS)
        batch = torch.from_numpy(rows)[torch.randint(len(rows), (_BATCH,))]
        odds = output(hidden(batch[:, :-2]).tanh())[:, 0]
        optimiser.zero_grad()
        functional.binary_cross_entropy_with_logits(odds, batch[:, -1], batch[:, -2]).backward()
        optimiser.step()
    return network


def _errors(validation: list[Example], weights: Weights) -> str:
    kept, counts, alone = np.zeros(2), np.zeros(2), 0
    for _, speakers, wanted in validation:
        share = speakers.louder_side(weights)
        one_person = speakers.one_person(share, weights) > 0.5
        groups = (wanted == [[1], [0]]) & (speakers.voicing > 0.5)
        kept += (groups & ((share > 0.5) | one_person)).sum(axis=1)
        counts += groups.sum(axis=1)
        alone += one_person
    main, others = kept / counts.clip(1)
    return (
        f"keeps {main:.1%} of the main speaker and {others:.1%} of others; "
        f"{alone} of {len(validation)} scenes taken for one person"
    )
