"""Generated vowels with a known kind of voice, made apart from those of the training."""

import numpy as np
from scipy.signal import lfilter

from praatpitch.dsp.arrays import Floats
from praatpitch.evaluation.synthesis import VOWEL_FORMANTS

RATE = 16000
_BANDWIDTHS = (70, 100, 160, 250)


def closures_of(
    kind: str, pitch: float, duration: float, random: np.random.Generator, deep: bool
) -> Floats:
    """Rows of the time from 0 and the amplitude of each glottal closure.

    `pitch` is the mean rate of the single cycles. Those of doubled voice alternate in length or
    in amplitude, and if the doubling is `deep`, strongly in both.
    """
    count = round(duration * pitch)
    lengths, sizes = np.exp(random.normal(0, [[0.005], [0.03]], (2, count)))
    if kind == "irregular":
        lengths, sizes = random.uniform(0.55, 1.45, count), random.uniform(0.5, 1, count)
    elif kind == "doubled" and deep:
        lengths *= 1 + random.uniform(0.05, 0.2) * (-1) ** np.arange(count)
        sizes[random.integers(2) :: 2] *= random.uniform(0.3, 0.8)
    elif kind == "doubled" and random.random() < 0.5:
        lengths *= 1 + random.uniform(0.03, 0.12) * (-1) ** np.arange(count)
    elif kind == "doubled":
        sizes[::2] *= random.uniform(0.4, 0.7)
    return np.column_stack([(np.cumsum(lengths) - lengths) * duration / lengths.sum(), sizes])


def voice(
    parts: list[tuple[str, float, float]],
    random: np.random.Generator,
    quality: str = "a",
    *,
    deep: bool = False,
) -> tuple[Floats, Floats]:
    """A vowel of `parts`, each (kind, pitch, duration), and the times of its glottal closures."""
    starts = np.cumsum([0, *(part[2] for part in parts)])
    closures = np.vstack(
        [
            closures_of(*part, random, deep) + np.array([start, 0])
            for part, start in zip(parts, starts, strict=False)
        ]
    )
    source = np.zeros(round(starts[-1] * RATE))
    for (time, size), length in zip(closures[1:], np.diff(closures[:, 0]), strict=True):
        # Rosenberg's pulse: a slow opening and a quick closing, within 6 ms at the most.
        open_time, last = min(0.6 * length, 0.006), min(int(time * RATE), len(source) - 1)
        places = np.arange(int((time - open_time) * RATE) + 1, last + 1)
        phase = 1 + (places / RATE - time) / open_time
        rising = np.sin(np.pi * phase / 1.4) ** 2
        source[places] += size * np.where(phase < 0.7, rising, np.cos(np.pi * (phase - 0.7) / 0.6))
    samples = np.diff(source, prepend=0)
    for formant, bandwidth in zip(VOWEL_FORMANTS[quality], _BANDWIDTHS, strict=True):
        radius, angle = np.exp(-np.pi * bandwidth / RATE), 2 * np.pi * formant / RATE
        samples = lfilter([1], [1, -2 * radius * np.cos(angle), radius**2], samples)
    samples *= 0.5 / np.abs(samples).max()
    return samples + random.normal(0, 3e-4, len(samples)), closures[1:, 0]
