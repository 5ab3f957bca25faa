"""Praat's jitter from the pulses of `to_pulses`, on vowels whose glottal closures are known."""

import itertools
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
import soxr
from parselmouth.praat import call
from scipy.signal import fftconvolve

from praatpitch import to_pulses
from praatpitch.dsp.arrays import Floats
from praatpitch.evaluation.synthesis import VOWEL_FORMANTS, add_noise
from praatpitch.praat.objects import build_point_process
from scripts.bench.report import markdown_table

_RATE = 44100
_BANDWIDTHS = (70, 100, 160, 250)
_PITCHES = (100, 140, 170, 200, 250, 300)
_CASES = (
    (1.1, "clean"),
    (0.5, "clean"),
    (0.25, "clean"),
    (3, "clean"),
    (1.1, "white 40"),
    (1.1, "white 30"),
    (1.1, "white 20"),
    (1.1, "living"),
)


def phonation(
    pitch: float, quality: str, jitter: float, duration: float = 1
) -> tuple[parselmouth.Sound, Floats]:
    """Praat's glottal source through a vowel's formants, and its closures. `jitter` is in %."""
    random = np.random.default_rng([round(pitch), ord(quality)])
    # Two normal deviates differ by 2 / √π of their spread on average.
    spread = jitter / 100 * np.sqrt(np.pi) / 2
    closures = 0.05 + np.cumsum(random.normal(1, spread, round(duration * pitch)) / pitch)
    pulses = build_point_process(closures, 0, closures[-1] + 0.05)
    sound = call(pulses, "To Sound (phonation)", _RATE, 1, 0.05, 0.7, 0.03, 3, 4)
    for formant, bandwidth in zip(VOWEL_FORMANTS[quality], _BANDWIDTHS, strict=True):
        call(sound, "Filter with one formant (in-line)", formant, bandwidth)
    sound.scale_peak(0.5)
    return sound, closures


def jitter_ratio(pulses: parselmouth.Data, closures: Floats) -> float:
    """The local jitter of the pulses, over that of the true closures."""
    found, true = (
        call(each, "Get jitter (local)", 0, 0, 0.0001, 0.02, 1.3)
        for each in (pulses, build_point_process(closures, 0, closures[-1]))
    )
    return found / true


def _in_condition(data: Path, sound: parselmouth.Sound, condition: str) -> parselmouth.Sound:
    samples = sound.values[0]
    if condition.startswith("white"):
        noise = np.random.default_rng(0).standard_normal(len(samples))
        samples = add_noise(samples, noise, float(condition.split()[1]))
    elif condition != "clean":
        response = soxr.resample(*soundfile.read(data / f"test/rooms/{condition}.flac"), _RATE)
        samples = fftconvolve(samples, response)[: len(samples)]
    return parselmouth.Sound(samples, _RATE)


def jitter_table(data: Path) -> str:
    rows = []
    for jitter, condition in _CASES:
        ratios = []
        for pitch, quality in itertools.product(_PITCHES, VOWEL_FORMANTS):
            sound, closures = phonation(pitch, quality, jitter)
            sound = _in_condition(data, sound, condition)
            found = to_pulses(sound), call(sound, "To PointProcess (periodic, cc)", 75, 600)
            ratios.append([jitter_ratio(pulses, closures) for pulses in found])
        row = [f"{jitter:g} %, {condition}"]
        for column in np.transpose(ratios):
            row += [
                f"{column.min():.2f} to {column.max():.2f}",
                str(np.sum(abs(column - 1) <= 0.25)),
            ]
        rows.append(row)
    within = f"within a quarter, of {len(_PITCHES) * len(VOWEL_FORMANTS)}"
    return markdown_table(["True jitter", "`to_pulses`", within, "Praat", within], rows)
