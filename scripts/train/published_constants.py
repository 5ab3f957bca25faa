"""Fit what the papers leave open in the methods' published forms.

    python -m scripts.train.published_constants DATA [METHOD ...]

Reads DATA/train only. Starting from `as_published()`, it prints the changes that would do better,
which are none for the values that are shipped. `voicing` prints the `VOICING_WEIGHTS` of
`methods/published/shared.py`.
"""

import argparse
import warnings
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth

from praatpitch import Cepstrum, Comb, PraatPitchWarning, Safe
from praatpitch.evaluation.scores import Scores, read_at, score
from praatpitch.methods import published_method
from praatpitch.methods.waveform_features import waveform_features
from scripts.bench.data import Utterance
from scripts.bench.trackers import ours
from scripts.train.fitting import SEARCH, coordinate_search, excerpt_of, fit_logistic, sentences

LEAST_GAIN = 0.2
"""A value stays unless another lowers the error by this many points."""
PITCH: dict[str, dict[str, tuple[float, ...]]] = {
    "comb": {"threshold": (0.0001, 0.001, 0.01)},
    "alternate-comb": {"ad": (0.1, 0.2, 0.35), "a2": (0.2, 0.4, 0.6), "a3": (0.4, 0.6, 0.8)},
    "safe": {"octave_jump_cost": (1.0, 2.0, 5.0)},
    "recurrence": {"radius": (0.2, 0.3, 0.5)},
}
"""By the gross errors with the voicing given."""
VOICING: dict[str, dict[str, tuple[float, ...]]] = {
    "recurrence": {
        "voicing_radius": (0.01, 0.02, 0.04),
        "unvoiced_rate": (0.4, 0.5, 0.6),
        "voiced_rate": (0.3, 0.4, 0.5),
    },
    "wavelet": {"silence_threshold": (0.05, 0.1, 0.2)},
}
"""By the voicing errors."""


@cache
def material(data: Path) -> list[Utterance]:
    """A quarter of what the defaults are fitted on, as the published forms are slow."""
    return [sentence for sentence in sentences(data)[::4] if sentence.f0.any()]


def sound_of(speech: Utterance) -> parselmouth.Sound:
    return parselmouth.Sound(speech.samples, speech.rate)


def scores(data: Path, settings: Any, **options: float) -> Scores:
    track = ours(settings, **options)
    found = [read_at(*track(sound_of(speech)), speech.times) for speech in material(data)]
    return score(np.concatenate([speech.f0 for speech in material(data)]), np.concatenate(found))


def fit_voicing(data: Path) -> tuple[float, ...]:
    """One logistic regression for all methods without a voicing decision, from three of them."""
    features, references = [], []
    for speech in sentences(data)[::4]:
        excerpt = excerpt_of(speech, 10_000)
        for kind in (Comb, Cepstrum, Safe):
            _, pitches = ours(kind.as_published(), voicing_threshold=0)(sound_of(speech))
            features.append(waveform_features(excerpt, SEARCH, pitches))
            references.append(read_at(speech.times, speech.f0, excerpt.times))
    reference = np.concatenate(references)
    known = ~np.isnan(reference)
    return fit_logistic(np.concatenate(features)[known], reference[known] > 0)


def fit(data: Path, name: str) -> Any:
    settings, measure = published_method(name).settings(), partial(scores, data)
    if name in PITCH:
        settings = coordinate_search(
            settings, PITCH[name], lambda s: measure(s, voicing_threshold=0).gpe, LEAST_GAIN
        )
    if name in VOICING:
        settings = coordinate_search(settings, VOICING[name], lambda s: measure(s).vde, LEAST_GAIN)
    return settings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("methods", nargs="*", default=[*(PITCH | VOICING), "voicing"])
    arguments = parser.parse_args()
    # A sentence that starts on speech counts like any other.
    warnings.simplefilter("ignore", PraatPitchWarning)
    for name in arguments.methods:
        print(fit_voicing(arguments.data) if name == "voicing" else fit(arguments.data, name))


if __name__ == "__main__":
    main()
