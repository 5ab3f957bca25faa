"""Real speech without labels: what the network learns from it is model-labelled.

A logistic regression on `fusion`'s track says which frames may be creak. It takes any fading voice
for that, so only the other frames teach what creaky pulses are not. Where a mark would stand
is taught by the whole detector, and period doubling by the waveform's likeness to itself.
"""

import csv
import warnings
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
import soxr
from numpy.lib.stride_tricks import sliding_window_view

import praatpitch
from praatpitch.creak.cycles import cycle_rates
from praatpitch.creak.features import RATE, TIME_STEP, Contour, track_features
from praatpitch.creak.probability import (
    Outputs,
    Regression,
    apparent_creak,
    classify,
    shipped_decision,
    shipped_weights,
)
from praatpitch.creak.stretches import DOUBLED, KINDS, SLOW
from praatpitch.dsp.arrays import Floats, runs, sliding_mean
from praatpitch.dsp.frames import padded_slice
from praatpitch.praat.pitch import track_of
from scripts.bench.egg import egg_kinds
from scripts.train.creak.clips import UNKNOWN, Clip

_LONGEST_VOICE = 12 * RATE
VALIDATION = 8
"""One speaker in so many is left out of all training, to choose settings on."""
_PERHAPS_CREAK, _SURELY_MODAL = 0.3, 0.15
_FINE_RATE = 3 * RATE
_WINDOW = 3 * 240
_SHORTEST = 4
"""In frames."""
_GAIN, _LEAST_DIFFERENCE, _MOST_DIFFERENCE = 0.7, 0.02, 0.25
"""A frame alternates if it differs less from the next cycle but one than from the next."""


@dataclass(frozen=True)
class Tracked:
    clip: Clip
    contour: Contour
    outputs: Outputs


def tracked(samples: Floats, rate: int, pitch_floor: float | None = None) -> Tracked:
    clip = Clip.plain(soxr.resample(samples / np.abs(samples).max(), rate, RATE))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", praatpitch.PraatPitchWarning)
        pitch = praatpitch.to_pitch(parselmouth.Sound(clip.samples, RATE), pitch_floor=pitch_floor)
    outputs = classify(clip.features(), shipped_weights())
    return Tracked(clip, Contour.of(track_of(pitch), clip.times), outputs)


def load_voices(data: Path) -> list[Floats]:
    """Some seconds of each speaker, at the network's rate."""
    folder, files = data / "train" / "voices", defaultdict(list)
    with (folder / "index.tsv").open(encoding="utf-8") as index:
        for row in csv.DictReader(index, delimiter="\t"):
            files[row["file"].split("/")[0], row["speaker"]].append(folder / row["file"])
    voices = []
    for paths in files.values():
        parts = [soxr.resample(*soundfile.read(path), RATE) for path in paths[:12]]
        samples = np.concatenate([part / np.abs(part).max() for part in parts])
        voices.append(samples[:_LONGEST_VOICE])
    return voices


def modal_frames(voice: Tracked, regression: Regression) -> Clip:
    """With all that may be creak left out of the loss."""
    chances = regression.probabilities(track_features(voice.contour))
    steady = (chances < _SURELY_MODAL) & (voice.contour.strength > 0.9)
    creak = np.where(chances < _PERHAPS_CREAK, 0, np.nan)
    marked = apparent_creak(voice.outputs, voice.contour, shipped_decision().regression)
    return replace(voice.clip, creak=creak, rate=voice.contour.f0 * steady, marked=marked)


def with_closures(clip: Clip, closures: Floats) -> Clip:
    """With the kinds and rates that its creak would have, which only an EGG can tell."""
    shown = egg_kinds(closures, clip.times)
    # Creak whose cycles are even is slow for its speaker, whatever its rate.
    kinds = [*(shown == kind for kind in KINDS), shown == "modal"]
    kind = np.select(kinds, [*range(len(KINDS)), KINDS.index(SLOW)], UNKNOWN)
    rate = np.where(np.isin(shown, ["modal", SLOW]), cycle_rates(clip.times, closures), 0)
    return replace(clip, kind=np.where(np.isnan(clip.creak), kind, UNKNOWN), rate=rate)


def with_alternation(clip: Clip, f0: Floats) -> Clip:
    """A copy in which the frames whose cycles alternate are marked as doubled."""
    samples = soxr.resample(clip.samples, RATE, _FINE_RATE)
    differences = np.ones((len(f0), 2))
    for frame in np.flatnonzero(f0 > 0):
        centre, period = round(clip.times[frame] * _FINE_RATE), _FINE_RATE / f0[frame]
        differences[frame] = [_difference(samples, centre, lag) for lag in (period, 2 * period)]
    one, two = sliding_mean(differences, 1).T
    alternating = (two < _GAIN * one) & (one > _LEAST_DIFFERENCE) & (two < _MOST_DIFFERENCE)
    marked = replace(clip.part(0, len(f0)), creak=np.where(alternating, np.nan, clip.creak))
    for first, last in runs(alternating).tolist():
        if last - first >= _SHORTEST:
            marked.mark(first * TIME_STEP, last * TIME_STEP, DOUBLED)
            marked.rate[first:last] = f0[first:last]
    return marked


def _difference(samples: Floats, centre: int, lag: float) -> float:
    """One less the best correlation within 4 % of the lag."""
    shortest, longest = round(0.96 * lag), round(1.04 * lag)
    first = centre - (_WINDOW + round(lag)) // 2
    span = padded_slice(samples, first, first + longest + _WINDOW)
    now, later = span[:_WINDOW], sliding_window_view(span[shortest:], _WINDOW)
    sizes = np.linalg.norm(later, axis=1) * np.linalg.norm(now) + 1e-12
    return float(1 - (later @ now / sizes).max())
