"""Fit what their papers leave open in `safe`, `recurrence` and `wavelet`.

    python -m scripts.train.constants DATA [METHOD ...]

Reads DATA/train only. Prints the settings and the `VOICING_WEIGHTS` for each method's module.
"""

import argparse
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from praatpitch import Recurrence, Safe, Wavelet
from praatpitch.dsp.candidates import Evidence, Search
from praatpitch.dsp.frames import Excerpt
from praatpitch.evaluation.scores import read_at, score
from praatpitch.methods import recurrence as recurrence
from praatpitch.methods import wavelet as wavelet
from praatpitch.methods.safe import posterior
from praatpitch.methods.safe.model import SHIPPED_MODEL, read_model
from scripts.train.fitting import SEARCH, coordinate_search, excerpts, fit_voicing, sentences

LEAST_GAIN = 0.1
"""A value stays unless another lowers the loss by this much."""
PATH = {"octave_jump_cost": (0.5, 1.0), "voiced_unvoiced_cost": (0.2, 0.4)}
DOUBLE_THRESHOLD = {
    "voicing_radius": (0.04, 0.08, 0.12),
    "unvoiced_rate": (0.4, 0.5, 0.6),
    "voiced_rate": (0.2, 0.3, 0.4),
    "noise_factor": (1.3, 1.6, 2.0),
}


def safe_evidence(excerpt: Excerpt, search: Search, settings: Safe) -> Evidence:
    prepared = posterior.SafeInputs(settings, read_model(SHIPPED_MODEL), ())
    return posterior.find_evidence(excerpt, search, prepared)


SEARCHES: dict[str, tuple[Any, Any, dict[str, tuple[Any, ...]]]] = {
    "safe": (
        Safe(),
        safe_evidence,
        {
            "prior_exponent": (0.0, 0.02, 0.05),
            "subharmonic_cost": (0.0, 0.2, 0.4),
            "speaker_weight": (0.0, 0.5, 1.0),
        }
        | PATH,
    ),
    "recurrence": (
        Recurrence(),
        recurrence.find_evidence,
        {
            "radius": (0.3, 0.5),  # A wider one doubles clean vowels with a strong second harmonic.
            "length_exponent": (0.15, 0.3, 1.0),
            "noise_limit": (0.025, 0.05, 0.15),
        }
        | PATH,
    ),
    # The training speakers seldom creak, and would ask for a jump cost that loses irregular cycles.
    "wavelet": (Wavelet(), wavelet.find_evidence, PATH | {"octave_jump_cost": (0.25, 0.5)}),
}


def double_threshold_error(data: Path, settings: Recurrence) -> float:
    """The share of frames that the paper's voicing decision alone gets wrong."""
    settings = replace(settings, decomposition="never")
    parts = excerpts(data, recurrence.sampling_frequency(SEARCH, settings))
    pairs = zip(sentences(data), parts, strict=True)
    reference = np.concatenate([read_at(s.times, s.f0, part.times) for s, part in pairs])
    voiced = [recurrence.find_evidence(part, SEARCH, settings).features[:, 0] for part in parts]
    return score(reference, np.concatenate(voiced)).vde


def fit(data: Path, name: str) -> None:
    settings, find_evidence, choices = SEARCHES[name]
    if name == "recurrence":
        settings = coordinate_search(
            settings, DOUBLE_THRESHOLD, lambda s: double_threshold_error(data, s), LEAST_GAIN
        )
    fitted = cache(lambda settings: fit_voicing(data, settings, find_evidence))
    settings = coordinate_search(settings, choices, lambda s: fitted(s)[1], LEAST_GAIN)
    print(f"{settings}\nVOICING_WEIGHTS = {fitted(settings)[0]}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("methods", nargs="*", default=list(SEARCHES))
    arguments = parser.parse_args()
    for name in arguments.methods:
        fit(arguments.data, name)


if __name__ == "__main__":
    main()
