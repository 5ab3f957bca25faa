"""Long scenes with one main speaker, alone or with others who are further from the microphone."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.methods.fusion.grid import RATE
from scripts.train.fusion.clips import (
    LABEL_RATE,
    Clip,
    LabelledVoice,
    labelled_voice,
    load_sentence,
    log_uniform,
    real_voice,
)
from scripts.train.fusion.library import Library, is_held_out, sentence_paths
from scripts.train.fusion.noises import NOISE_SAMPLES
from scripts.train.fusion.scenes import channel, coloured, noise
from scripts.train.fusion.talk import SAMPLES_PER_LABEL

Speaker = list[Callable[[float], Clip]]
"""All that someone said, each to be played at a speed."""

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


def conversation(random: np.random.Generator, library: Library, speakers: list[Speaker]) -> Clip:
    """`f0` is the main speaker's pitch, and `other` that of the others."""
    main, *others = (speakers[index] for index in random.integers(len(speakers), size=3))
    others = [other for other in others if other is not main][: random.choice([1, 1, 2])]
    cells = int(log_uniform(random, 2, min(9 * len(main), 35)) * LABEL_RATE)
    kind = (
        random.choice(["alone", "behind", "in turns"], p=[0.35, 0.45, 0.2]) if others else "alone"
    )
    longest_pause = 7 if kind == "in turns" or random.random() < 0.15 else 1
    voice = _speech(random, [main], cells, longest_pause, uneven=True)
    samples = coloured(random, library, voice.samples, distant=random.random() < 0.15)
    level, other_f0 = samples.std(), np.zeros_like(voice.f0)
    if kind != "alone":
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


def _in_the_pauses(other: Clip, voice: Clip) -> Clip:
    free = ~voice.samples.reshape(-1, SAMPLES_PER_LABEL).any(axis=1)
    fade = np.convolve(np.repeat(free, SAMPLES_PER_LABEL), np.full(RATE // 100, 100 / RATE), "same")
    return Clip(other.samples * fade.astype(np.float32), np.where(free, other.f0, 0))
