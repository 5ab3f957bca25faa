"""The stock of voices and noises that scenes are mixed from, split for training and validation."""

import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from praatpitch.dsp.arrays import Floats
from scripts.bench.data import arctic_paths
from scripts.train.fusion import noises, rooms
from scripts.train.fusion.clips import (
    Clip,
    LabelledVoice,
    Sentence,
    labelled_voice,
    load_sentence,
    log_uniform,
    real_voice,
)
from scripts.train.fusion.oddities import squeal, uneven_note
from scripts.train.fusion.synthesis import (
    exact_tone,
    held_vowel,
    resynthesised_voice,
    synthetic_voice,
)

HELD_OUT_SPEAKER = "ksp"
_PITCHED = ("chainsaw", "dog", "rooster", "person", "helicopter")


@dataclass(frozen=True)
class Library:
    voices: dict[str, list[Clip]]
    noises: dict[str, list[Floats]]
    tails: list[Floats]
    """Of rooms' impulse responses."""

    @property
    def talkers(self) -> list[Clip]:
        return _talkers(self.voices)


def _talkers(voices: dict[str, list[Clip]]) -> list[Clip]:
    if "labelled" not in voices:
        return voices["real"] + voices["resynthesised"]
    return voices["real"][::3] + voices["resynthesised"][::3] + voices["labelled"]


def is_held_out(voice: LabelledVoice) -> bool:
    """Every tenth speaker is kept for validation."""
    return zlib.crc32(f"{voice.corpus} {voice.speaker}".encode()) % 10 == 0


def sentence_paths(data: Path, *, validation: bool) -> list[Path]:
    """One speaker, and every tenth sentence of the others, is kept for validation."""
    return [
        path
        for path in arctic_paths(data)
        if (path.stem.startswith(HELD_OUT_SPEAKER) or path.stem.endswith("0")) == validation
    ]


def make_library(
    data: Path, seed: int, size: int, *, validation: bool, labelled: Sequence[LabelledVoice] = ()
) -> Library:
    """`size` clips each of real and of resynthesised voice, and the rest in proportion."""
    random = np.random.default_rng([seed, validation])
    sentences = [load_sentence(path) for path in sentence_paths(data, validation=validation)]
    speakers = [sentence.name[:3] for sentence in sentences]
    # The speakers with few sentences are heard more often than their share.
    chances = np.array([speakers.count(speaker) ** -0.5 for speaker in speakers])

    def drawn() -> list[Sentence]:
        return [
            sentences[i] for i in random.choice(len(sentences), size, p=chances / chances.sum())
        ]

    def speed() -> float:
        return log_uniform(random, *((0.55, 1.9) if random.random() < 0.3 else (0.75, 1.4)))

    voices = {
        "real": [real_voice(sentence, speed()) for sentence in drawn()],
        "resynthesised": [resynthesised_voice(random, sentence) for sentence in drawn()],
        "synthetic": [synthetic_voice(random) for _ in range(size // 2)],
        "tones": [exact_tone(random) for _ in range(size // 4)],
        "uneven notes": [uneven_note(random) for _ in range(size)],
        "held vowels": [held_vowel(random) for _ in range(size // 4)],
        "squeals": [squeal(random) for _ in range(size // 5)],
    }
    if labelled:
        own = [voice for voice in labelled if is_held_out(voice) == validation]
        voices["labelled"] = [
            labelled_voice(voice, log_uniform(random, 0.82, 1.15))
            for voice in _drawn_voices(random, own, 2 * size)
        ]
    measured = sorted((data / "train" / "rooms").glob("*.flac"))
    measured = [path for index, path in enumerate(measured) if (index % 7 == 0) == validation]
    tails = [rooms.measured_tail(random, path) for path in measured * 4]
    tails += [rooms.generated_tail(random) for _ in range(len(tails) * 2 // 3)]
    talkers = _talkers(voices)
    stock = {
        "babble": [noises.babble(random, talkers, tails) for _ in range(size // 2)],
        "steady": [noises.steady_noise(random) for _ in range(size // 10)],
        "machinery": [noises.machinery(random) for _ in range(size // 10)],
        "hum": [noises.mains_hum(random) for _ in range(size // 4)],
        "recorded": [],
        "pitched": [],
    }
    for index, path in enumerate(sorted((data / "train" / "noise").glob("*.flac"))):
        # An infant's cry is a voice that users want tracked, so it is never taught as noise.
        if (index % 7 == 0) == validation and not path.name.startswith("baby"):
            samples, rate = soundfile.read(path, dtype="float32")
            stock["pitched" if path.name.startswith(_PITCHED) else "recorded"] += [
                noises.recorded_noise(random, samples, rate) for _ in range(4)
            ]
    return Library(voices, stock, tails)


def _drawn_voices(
    random: np.random.Generator, voices: Sequence[LabelledVoice], count: int
) -> list[LabelledVoice]:
    """Sentences more often than single words, and small corpora more often than their share."""
    seconds = np.array([min(len(voice.samples) / voice.rate, 6) for voice in voices])
    sizes = Counter(voice.corpus for voice in voices)
    chances = seconds * [sizes[voice.corpus] ** -0.3 for voice in voices]
    return [voices[i] for i in random.choice(len(voices), count, p=chances / chances.sum())]
