"""Material and small optimisers for fitting constants. Nothing here reads `test/`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth
import soxr

from praatpitch.dsp.arrays import Booleans, Floats
from praatpitch.dsp.candidates import Candidates, Evidence, Search, voicing_probability
from praatpitch.dsp.frames import Excerpt
from praatpitch.dsp.path import PathCosts, find_path
from praatpitch.evaluation.scores import read_at, score
from praatpitch.evaluation.synthesis import add_noise, telephone
from praatpitch.methods import resolve_method
from praatpitch.methods.waveform_features import VOICING_THRESHOLD, voiced_candidates
from praatpitch.praat.sound import open_recording
from praatpitch.tracking.options import frame_axis
from praatpitch.tracking.signal import open_signal
from scripts.bench.data import Utterance, arctic_paths, load_arctic
from scripts.bench.trackers import CEILING, FLOOR, TIME_STEP

_SLOPES = {"white": 0.0, "pink": 0.5, "rumble": 1.5}
_TALKERS = 12
SEED = 0
SEARCH = Search(FLOOR, CEILING, VOICING_THRESHOLD)
SENTENCES = {"clean": 60, "phone": 12, "white 10": 6, "white 0": 8, "pink 5": 8, "babble 10": 10}
SENTENCES |= {"rumble 0": 6, "white alone": 4, "pink alone": 4, "rumble alone": 4}
_SWELL = 6
"""In dB either way. The training speakers read more evenly than people talk."""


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


def swelling(speech: Utterance, random: np.random.Generator) -> Utterance:
    """Growing louder and softer from one syllable to the next."""
    knots = np.arange(0, len(speech.samples) + speech.rate, speech.rate // 3)
    levels = random.uniform(-_SWELL, _SWELL, len(knots))
    gain = 10 ** (np.interp(np.arange(len(speech.samples)), knots, levels) / 20)
    return replace(speech, samples=speech.samples * gain)


@cache
def sentences(data: Path) -> list[Utterance]:
    """What single voices are fitted on."""
    random = np.random.default_rng(SEED)
    conditions = [condition for condition, count in SENTENCES.items() for _ in range(count)]
    return [
        degraded(data, swelling(random_voice(data, random), random), condition, random)
        for condition in conditions
    ]


def excerpt_of(speech: Utterance, rate: int) -> Excerpt:
    """A sentence as a method gets to see it."""
    recording = open_recording(parselmouth.Sound(speech.samples, speech.rate))
    with open_signal(recording, rate) as signal:
        return next(signal.blocks(frame_axis(recording, TIME_STEP), 0)).excerpt


@cache
def excerpts(data: Path, rate: int) -> list[Excerpt]:
    return [excerpt_of(sentence, rate) for sentence in sentences(data)]


def best_path(found: Candidates, costs: PathCosts, first_column: int) -> Floats:
    """From column 1, the voicing is given."""
    frequencies, scores = found.frequencies[:, first_column:], found.scores[:, first_column:]
    # Frames without any candidate would block every path.
    frequencies, scores = frequencies.copy(), np.nan_to_num(scores)
    frequencies[np.isnan(frequencies).all(axis=1)] = 0
    return frequencies[np.arange(len(scores)), find_path(frequencies, scores, costs, TIME_STEP)]


def fit_voicing(
    data: Path, settings: Any, find_evidence: Callable[[Excerpt, Search, Any], Evidence]
) -> tuple[tuple[float, ...], float]:
    """The best weights for these settings, and the loss: FFE plus half the GPE, voicing given."""
    method, _ = resolve_method(settings)
    parts = excerpts(data, method.sampling_frequency(SEARCH, settings))
    evidence = [find_evidence(part, SEARCH, settings) for part in parts]
    pairs = zip(sentences(data), parts, strict=True)
    reference = np.concatenate([read_at(s.times, s.f0, part.times) for s, part in pairs])
    known = ~np.isnan(reference)
    weights = fit_logistic(
        np.concatenate([e.features for e in evidence])[known], reference[known] > 0
    )
    found = Candidates.joined([voiced_candidates(e, weights, SEARCH) for e in evidence])
    costs = method.path_costs(settings)
    own, given = (score(reference, best_path(found, costs, column)) for column in (0, 1))
    return weights, own.ffe + given.gpe / 2


def fit_logistic(features: Floats, voiced: Booleans) -> tuple[float, ...]:
    """The weights for `voicing_probability`, by Newton's method."""
    design = np.column_stack([features, np.ones(len(features))])
    weights, ridge = np.zeros(design.shape[1]), 1e-3 * np.eye(design.shape[1])
    for _ in range(12):
        probability = voicing_probability(features, weights.tolist())
        curvature = (design.T * probability * (1 - probability)) @ design + ridge
        weights += np.linalg.solve(curvature, design.T @ (voiced - probability) - ridge @ weights)
    return tuple(weights.round(2).tolist())


def fit_hidden_layer(features: Floats, truth: Booleans, units: int = 12) -> tuple[Floats, Floats]:
    """A tanh layer and a logistic output, by Adam. The last row of each is its constant."""
    random, steps, batch = np.random.default_rng(SEED), 4000, 512
    mean, spread = features.mean(axis=0), features.std(axis=0)
    design = np.column_stack([(features - mean) / spread, np.ones(len(features))])
    hidden, output = layers = [
        random.normal(0, 0.3, s) for s in ((len(mean) + 1, units), units + 1)
    ]
    moments = [np.zeros((2, *layer.shape)) for layer in layers]
    for step in range(steps):
        rows = random.integers(len(design), size=batch)
        active = np.tanh(design[rows] @ hidden)
        error = (voicing_probability(active, output.tolist()) - truth[rows]) / batch
        inner = error[:, None] * output[:-1] * (1 - active**2)
        slopes = (design[rows].T @ inner, np.append(error @ active, error.sum()))
        for layer, moment, slope in zip(layers, moments, slopes, strict=True):
            moment[0] += 0.1 * (slope + 1e-4 * layer - moment[0])
            moment[1] += 0.01 * (slope**2 - moment[1])
            layer -= 0.02 * (1 - step / steps) * moment[0] / (np.sqrt(moment[1]) + 1e-8)
    hidden[:-1] /= spread[:, None]
    hidden[-1] -= mean @ hidden[:-1]
    return hidden, output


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
