"""Fit what their papers leave open in `comb`, `alternate-comb`, `instantaneous` and `cepstrum`.

    python -m scripts.fit_spectral DATA [METHOD ...]

Reads DATA/train only. Prints the settings and the `VOICING` weights for each method's module.
"""

import argparse
from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth

from praatpitch import AlternateComb, Cepstrum, Comb, Instantaneous
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import Candidates, Search
from praatpitch.dsp.frames import Excerpt
from praatpitch.dsp.path import PathCosts, find_path
from praatpitch.evaluation.measures import read_at, score
from praatpitch.methods import resolve_method
from praatpitch.methods.waveform_cues import VOICING_THRESHOLD, voiced_candidates
from praatpitch.praat.sound import open_recording
from praatpitch.tracking.options import frame_axis
from praatpitch.tracking.signal import open_signal
from scripts.bench.data import Utterance
from scripts.bench.fitting import coordinate_search, degraded, fit_logistic, random_voice
from scripts.bench.trackers import CEILING, FLOOR, TIME_STEP

SEED = 0
SEARCH = Search(FLOOR, CEILING, VOICING_THRESHOLD)
SENTENCES = {"clean": 36, "phone": 8, "white 10": 4, "white 0": 5, "pink 5": 5, "babble 10": 6}
SENTENCES |= {"rumble 0": 4, "white alone": 3, "pink alone": 3, "rumble alone": 3}
LEAST_GAIN = 0.1
"""A paper's value stays unless another lowers the loss by this much."""

_VOICING_COST = {"voiced_unvoiced_cost": (0.15, 0.3, 0.5)}
_COMBS = _VOICING_COST | {
    "maximum_frequency": (1500.0, 2000.0, 3000.0, 4000.0),
    "compression": (0.5, 0.75, 1.0),
    "octave_jump_cost": (0.25, 0.5, 1.0),
}
_CONTINUITY = {"maximum_frequency": (1500.0, 2500.0, 5000.0)} | _VOICING_COST
# Each search starts from the paper's values, and from a guess where it has none.
_GUESS = {"octave_jump_cost": 0.5, "voiced_unvoiced_cost": 0.3}
_PLAIN = {"maximum_frequency": 2000.0, "compression": 1.0} | _GUESS
_ABE = {"maximum_frequency": 5000.0, "voiced_unvoiced_cost": 0.3}
SEARCHES: dict[str, tuple[Any, dict[str, tuple[Any, ...]]]] = {
    "comb": (
        Comb(threshold=0.01, tooth_decay=0.0, **_PLAIN),
        {"threshold": (0.001, 0.003, 0.01, 0.03), "tooth_decay": (0.0, 0.15, 0.3, 0.5)} | _COMBS,
    ),
    "alternate-comb": (
        AlternateComb(a2=0.4, a3=0.4, ad=0.5, **_PLAIN),
        {"ad": (0.1, 0.2, 0.35, 0.5, 0.65), "a2": (0.2, 0.4, 0.6, 0.8), "a3": (0.2, 0.4, 0.6, 0.8)}
        | _COMBS,
    ),
    "instantaneous": (Instantaneous(**_ABE), _CONTINUITY),
    "cepstrum": (
        Cepstrum(dynamic_range=60.0, window_length=0.04, **_ABE),
        _CONTINUITY | {"dynamic_range": (30.0, 40.0, 60.0), "window_length": (0.04, 0.05, 0.06)},
    ),
}


@cache
def sentences(data: Path) -> list[Utterance]:
    random = np.random.default_rng(SEED)
    conditions = [condition for condition, count in SENTENCES.items() for _ in range(count)]
    return [degraded(data, random_voice(data, random), c, random) for c in conditions]


@cache
def excerpts(data: Path, rate: int) -> list[Excerpt]:
    found = []
    for sentence in sentences(data):
        recording = open_recording(parselmouth.Sound(sentence.samples, sentence.rate))
        with open_signal(recording, rate) as signal:
            found.append(next(signal.blocks(frame_axis(recording, TIME_STEP), 0)).excerpt)
    return found


def best_path(found: Candidates, costs: PathCosts, first_column: int) -> Floats:
    """From column 1, the voicing is given."""
    frequencies, scores = found.frequencies[:, first_column:], found.scores[:, first_column:]
    return frequencies[np.arange(len(scores)), find_path(frequencies, scores, costs, TIME_STEP)]


def fit_voicing(data: Path, settings: Any) -> tuple[tuple[float, ...], float]:
    """The best weights for these settings, and the loss: FFE plus half the GPE, voicing given."""
    method, _ = resolve_method(settings)
    find_evidence = import_module(type(settings).__module__).find_evidence
    parts = excerpts(data, method.sampling_frequency(SEARCH, settings))
    evidence = [find_evidence(part, SEARCH, settings) for part in parts]
    pairs = zip(sentences(data), parts, strict=True)
    reference = np.concatenate([read_at(s.times, s.f0, part.times) for s, part in pairs])
    known = ~np.isnan(reference)
    weights = fit_logistic(np.concatenate([e.cues for e in evidence])[known], reference[known] > 0)
    found = Candidates.joined([voiced_candidates(e, weights, SEARCH) for e in evidence])
    own, given = (
        score(reference, best_path(found, method.path_costs(settings), c)) for c in (0, 1)
    )
    return weights, own.ffe + given.gpe / 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("methods", nargs="*", default=list(SEARCHES))
    arguments = parser.parse_args()
    fit = cache(lambda settings: fit_voicing(arguments.data, settings))
    for name in arguments.methods:
        settings = coordinate_search(*SEARCHES[name], lambda s: fit(s)[1], LEAST_GAIN)
        print(f"{settings}\nVOICING = {fit(settings)[0]}")
        if name == "instantaneous":
            print(f"VOICING_ENHANCED = {fit(replace(settings, enhancement=True))[0]}")
        print()


if __name__ == "__main__":
    main()
