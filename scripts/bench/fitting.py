"""Material and small optimisers for fitting constants. Nothing here reads `test/`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import soxr

from praatpitch.dsp.arrays import Booleans, Floats
from praatpitch.dsp.voicing import voicing_probability
from praatpitch.evaluation.degrade import add_noise, telephone
from scripts.bench.data import Utterance, arctic_paths, load_arctic

_SLOPES = {"white": 0.0, "pink": 0.5, "rumble": 1.5}
_TALKERS = 12


def coloured_noise(colour: str, length: int, rate: float, random: np.random.Generator) -> Floats:
    """`white`, `pink` or `rumble`."""
    gain = np.maximum(np.fft.rfftfreq(length, 1 / rate), 30) ** -_SLOPES[colour]
    return np.fft.irfft(np.fft.rfft(random.standard_normal(length)) * gain, length)


def random_voice(data: Path, random: np.random.Generator, speakers: str = "") -> Utterance:
    """A training sentence played faster or slower, as if by another speaker."""
    paths = [path for path in arctic_paths(data) if path.name.startswith(speakers)]
    speech = load_arctic(paths[random.integers(len(paths))])
    speed = np.exp(random.uniform(np.log(0.75), np.log(1.5)))
    samples = soxr.resample(speech.samples, speech.rate * speed, speech.rate)
    return replace(speech, samples=samples, times=speech.times / speed, f0=speech.f0 * speed)


def degraded(
    data: Path, speech: Utterance, condition: str, random: np.random.Generator
) -> Utterance:
    """As `clean`, `phone`, or in generated noise: `pink 10`, `babble 0`, `white alone`."""
    if condition == "clean":
        return speech
    if condition == "phone":
        return replace(speech, samples=telephone(speech.samples, speech.rate))
    name, snr = condition.split()
    length = len(speech.samples)
    if name == "babble":
        talkers = [random_voice(data, random).samples for _ in range(_TALKERS)]
        shifted = [np.roll(t / t.std(), random.integers(len(t))) for t in talkers]
        noise = np.sum([np.resize(talker, length) for talker in shifted], axis=0)
    else:
        noise = coloured_noise(name, length, speech.rate, random)
    if snr == "alone":
        return replace(speech, samples=noise, f0=np.zeros(len(speech.f0)))
    return replace(speech, samples=add_noise(speech.samples, noise, float(snr)))


def fit_logistic(cues: Floats, voiced: Booleans) -> tuple[float, ...]:
    """The weights for `voicing_probability`, by Newton's method."""
    design = np.column_stack([cues, np.ones(len(cues))])
    weights, ridge = np.zeros(design.shape[1]), 1e-3 * np.eye(design.shape[1])
    for _ in range(12):
        probability = voicing_probability(cues, weights.tolist())
        curvature = (design.T * probability * (1 - probability)) @ design + ridge
        weights += np.linalg.solve(curvature, design.T @ (voiced - probability) - ridge @ weights)
    return tuple(weights.round(2).tolist())


def coordinate_search(
    settings: Any,
    choices: Mapping[str, Sequence[Any]],
    loss: Callable[[Any], float],
    least_gain: float = 0.05,
) -> Any:
    """Change one field at a time for as long as that lowers the loss by `least_gain`."""
    known = {settings: loss(settings)}
    while True:
        before = settings
        for name, values in choices.items():
            trials = [replace(settings, **{name: value}) for value in values]
            known |= {trial: loss(trial) for trial in trials if trial not in known}
            print(name, *(f"{getattr(t, name)}: {known[t]:.2f} " for t in trials), flush=True)
            best = min(trials, key=known.__getitem__)
            if known[best] <= known[settings] - least_gain:
                settings = best
        if settings == before:
            return settings
