"""Fit what their papers leave open in `comb`, `alternate-comb`, `instantaneous` and `cepstrum`.

    python -m scripts.train.spectral_constants DATA [METHOD ...]

Reads DATA/train only. Starting from the defaults, it prints the best settings and the
`VOICING_WEIGHTS` for each method's module, and writes the combs' scorers for two voices into the
package.
"""

import argparse
import json
from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from praatpitch import AlternateComb, Cepstrum, Comb, Instantaneous
from praatpitch.dsp.arrays import Floats
from praatpitch.evaluation.scores import read_at
from praatpitch.evaluation.synthesis import VOWEL_FORMANTS, glide, vowel
from praatpitch.files.atomic import write_bytes
from praatpitch.methods import comb_voices
from praatpitch.methods.spectral_combs import Band, CombSettings
from scripts.bench.data import Utterance
from scripts.train.fitting import (
    SEARCH,
    SEED,
    coordinate_search,
    degraded,
    excerpt_of,
    fit_hidden_layer,
    fit_voicing,
    random_voice,
    sentences,
    swelling,
)

MIXTURES = [(man, "slt") for man in ("bdl", "jmk", "ksp")] * 20 + [("", "")] * 20
MIXTURE_CONDITIONS = ("clean", "clean", "clean", "pink 15")
VOWELS = (1, 1, 2) * 80
OCTAVE_SHARE = 0.3
VOWEL_RATE = 16000
SAME_VOICE = 0.08
LEAST_GAIN = 0.1
"""A value stays unless another lowers the loss by this much."""

_VOICING_COST = {"voiced_unvoiced_cost": (0.3, 0.5)}
_COMBS = _VOICING_COST | {
    "maximum_frequency": (1500.0, 2000.0, 3000.0),
    "sharpening": (0.0, 0.5, 1.0),
    "flattening": (0.0, 0.4, 0.6, 0.8),
    "octave_jump_cost": (0.25, 0.5, 1.0),
}
_CONTINUITY = _VOICING_COST | {"maximum_frequency": (2400.0, 5000.0), "window_length": (0.04, 0.06)}
SEARCHES: dict[str, tuple[Any, dict[str, tuple[Any, ...]]]] = {
    "comb": (Comb(), _COMBS | {"threshold": (0.001, 0.01, 0.03), "tooth_decay": (0.0, 0.15, 0.3)}),
    "alternate-comb": (
        AlternateComb(),
        _COMBS | {"ad": (0.2, 0.35, 0.5), "a2": (0.2, 0.4, 0.6), "a3": (0.2, 0.4, 0.6)},
    ),
    "instantaneous": (Instantaneous(), _CONTINUITY | {"baseline": (0.0, 0.5)}),
    "cepstrum": (Cepstrum(), _CONTINUITY | {"dynamic_range": (30.0, 40.0, 60.0)}),
}


@cache
def mixtures(data: Path) -> list[tuple[Utterance, list[Utterance]]]:
    """Sounds and the voices in them: two within 6 dB of each other, or one, or none."""
    random = np.random.default_rng(SEED + 1)
    mixed = [(sentence, [sentence]) for sentence in sentences(data)[::4]]
    for speakers in MIXTURES:
        voices = [swelling(random_voice(data, random, speaker), random) for speaker in speakers]
        length = min(len(voice.samples) for voice in voices)
        samples = sum(v.samples[:length] * random.uniform(1, 2) / v.samples.std() for v in voices)
        condition = random.choice(MIXTURE_CONDITIONS)
        mixed.append(
            (degraded(data, replace(voices[0], samples=samples), condition, random), voices)
        )
    for count in VOWELS:
        pitches = np.exp(random.uniform(np.log(60), np.log(500), count))
        if count == 2 and random.random() < OCTAVE_SHARE:
            pitches = np.array([1, 2]) * random.uniform(60, 150)
        voices = [held_vowel(pitch, random) for pitch in pitches]
        mixed.append((replace(voices[0], samples=sum(v.samples for v in voices)), voices))
    return mixed


def held_vowel(pitch: float, random: np.random.Generator) -> Utterance:
    f0 = glide(pitch, pitch * random.choice([1, 1, 0.9, 1.1]), 0.2, VOWEL_RATE)
    samples = vowel(f0, VOWEL_RATE, random.choice(list(VOWEL_FORMANTS)))
    return Utterance(
        "vowel", samples / samples.std(), VOWEL_RATE, np.arange(len(f0)) / VOWEL_RATE, f0
    )


def voices_of_candidates(frequencies: Floats, references: Floats) -> Floats:
    """[frame, candidate, voice]: whether the candidate is that voice's nearest, and near."""
    distances = np.abs(frequencies[:, :, None] / references[:, None].clip(1) - 1)
    distances = np.nan_to_num(distances, nan=np.inf)
    return (distances < SAME_VOICE) & (distances == distances.min(axis=1, keepdims=True))


def fit_two_voices(data: Path, settings: CombSettings) -> list[comb_voices.Scorer]:
    alone, beside = [], []
    for sound, voices in mixtures(data):
        excerpt = excerpt_of(sound, Band.of(SEARCH, settings).rate)
        found = comb_voices.find_evidence(excerpt, SEARCH, settings)
        references = np.column_stack([read_at(v.times, v.f0, excerpt.times) for v in voices])
        real = voices_of_candidates(found.frequencies, references).any(axis=2)
        known = ~np.isnan(found.frequencies) & ~np.isnan(references).any(axis=1, keepdims=True)
        alone.append(np.dstack([found.alone, real])[known])
        pairs = known[:, :, None] & known[:, None] & ~np.eye(real.shape[1], dtype=bool)
        heights = found.alone[:, :, 0]
        strongest = heights == np.where(real, heights, -np.inf).max(axis=1, keepdims=True)
        pairs &= (real & strongest)[:, :, None]
        second = np.broadcast_to(real[:, None], pairs.shape)
        beside.append(np.column_stack([found.beside[pairs], second[pairs]]))
    tables = (np.concatenate(rows) for rows in (alone, beside))
    return [fit_hidden_layer(table[:, :-1], table[:, -1] > 0) for table in tables]


def store_scorers(settings: CombSettings, scorers: list[comb_voices.Scorer]) -> None:
    stored = json.loads(comb_voices.WEIGHTS.read_text("utf-8"))
    stored[type(settings).__name__] = [[layer.round(3).tolist() for layer in s] for s in scorers]
    write_bytes(comb_voices.WEIGHTS, f"{json.dumps(stored)}\n".encode())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("methods", nargs="*", default=list(SEARCHES))
    arguments = parser.parse_args()

    @cache
    def fit(settings: Any) -> tuple[tuple[float, ...], float]:
        module = import_module(type(settings).__module__)
        return fit_voicing(arguments.data, settings, module.find_evidence)

    for name in arguments.methods:
        settings = coordinate_search(*SEARCHES[name], lambda s: fit(s)[1], LEAST_GAIN)
        print(f"{settings}\nVOICING = {fit(settings)[0]}")
        if isinstance(settings, Instantaneous):
            print(f"ENHANCED_VOICING_WEIGHTS = {fit(replace(settings, enhancement=True))[0]}")
        if isinstance(settings, CombSettings):
            store_scorers(settings, fit_two_voices(arguments.data, settings))
        print()


if __name__ == "__main__":
    main()
