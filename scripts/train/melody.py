"""Choose the settings of the melody and its targets, on the training voices alone.

python -m scripts.train.melody DATA

It prints the values for `Smoothing` and `Placing`, searching from those that they have now.
"""

import argparse
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.melody.curve import Melody, melody_of
from praatpitch.melody.smoothing import Smoothing
from praatpitch.melody.targets import Placing, targets_of
from scripts.bench.known_melodies import ALONE, Speech
from scripts.bench.melody import (
    KnownSet,
    against_truth,
    contour_errors,
    excursion,
    known_f1,
    semitones,
    vowel_measures,
)

_POPULATION, _PARTS = 16, 3
_WORST_ERROR = 2.0
"""In semitones. Larger errors are the tracker's, and no setting mends them."""


def cost(known: KnownSet, smoothing: Smoothing, placing: Placing) -> float:
    """The errors on known melodies, and what is lacking of the goals for tones and real vowels."""
    melodies: dict[int, Melody] = {}

    def melody(speech: Speech) -> Melody:
        if id(speech) not in melodies:
            # Half of the sounds come with their phones.
            grid = speech.grid if speech.track.axis.frame_count % 2 else None
            melodies[id(speech)] = melody_of(
                speech.track, creak=speech.creak, grid=grid, settings=smoothing
            )
        return melodies[id(speech)]

    def contour(speech: Speech) -> Floats:
        return semitones(melody(speech).f0)

    def finder(speech: Speech) -> Floats:
        return np.array([target.time for target in targets_of(melody(speech), settings=placing)])

    def mean_error(errors: Floats) -> float:
        return float(np.abs(errors).clip(max=_WORST_ERROR).mean())

    errors, peaks = contour_errors(known.all_phrases, contour)
    tones = [against_truth(token, contour) for tokens in known.tones.values() for token in tokens]
    total = (
        3 * mean_error(errors) + mean_error(peaks) + 3 * (1 - known_f1(known.all_phrases, finder))
    )
    total += mean_error(np.concatenate([values - truth for _, values, truth in tones]))
    spoken = (against_truth(phrase, contour) for phrase in known.all_phrases)
    slope_errors = np.concatenate([np.diff(values - truth) for _, values, truth in spoken])
    total += 10 * mean_error(slope_errors)
    for (tone, context), tokens in known.tones.items():
        if tone != "55":
            total += (3 if context == ALONE else 1) * max(0.92 - excursion(tokens, contour), 0)
    real = vowel_measures(known.recordings, contour)
    total += 2 * max(abs(real["consonant effect"]) - 0.1, 0)
    return total + 2 * max(real["peaks changed by"] - 0.12, 0)


def part_of(known: KnownSet, random: np.random.Generator) -> KnownSet:
    def some(groups: dict) -> dict:
        return {
            name: [own[index] for index in random.permutation(len(own))[::_PARTS]]
            for name, own in groups.items()
        }

    return replace(known, phrases=some(known.phrases), tones=some(known.tones))


def search(
    known: KnownSet, generations: int, width: float, cost: Callable[..., float] = cost
) -> tuple[Smoothing, Placing]:
    """An evolution strategy on the logarithms. Each generation sees a part of the data."""
    random, count = np.random.default_rng(0), len(asdict(Smoothing()))
    centre = np.log([*asdict(Smoothing()).values(), *asdict(Placing()).values()])

    def settings(logarithms: Floats) -> tuple[Smoothing, Placing]:
        values = [float(f"{value:.2g}") for value in np.exp(logarithms)]
        return Smoothing(*values[:count]), Placing(*values[count:])

    for generation in range(generations):
        part, size = part_of(known, random), width * 0.5 ** (generation / generations)
        steps = size * random.standard_normal((_POPULATION // 2, len(centre)))
        steps = np.concatenate([steps, -steps])
        costs = [cost(part, *settings(centre + step)) for step in steps]
        centre += steps[np.argsort(costs)[: _POPULATION // 4]].mean(axis=0)
    return settings(centre)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--generations", type=int, default=30)
    parser.add_argument("--width", type=float, default=0.3, help="of the first steps, as a share")
    arguments = parser.parse_args()
    known = KnownSet.of(arguments.data / "train" / "creak-labels")
    found = search(known, arguments.generations, arguments.width)
    print(*found, sep="\n")
    print(
        f"cost {cost(known, Smoothing(), Placing()):.3f} now, {cost(known, *found):.3f} with these"
    )


if __name__ == "__main__":
    main()
