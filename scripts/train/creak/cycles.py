"""The glottal cycles of modal voice and of each kind of creak."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from praatpitch.dsp.arrays import Floats
from scripts.train.fusion.clips import log_uniform

MODAL = "modal"
LOWEST_MODAL = 57.0
"""In Hz. Even pulses at this rate may be a bass's ordinary voice."""


@dataclass(frozen=True)
class Cycles:
    """Each cycle's glottal closure in seconds, its amplitude, and the rate around it."""

    closures: Floats
    sizes: Floats
    rates: Floats


def cycles_of(
    random: np.random.Generator,
    kind: str,
    start: float,
    end: float,
    melody: Callable[[float], float],
) -> Cycles:
    """`melody` gives the pitch that modal voice would have at a time."""
    pitch = melody(start)
    jitter, shimmer = log_uniform(random, 0.001, 0.016), log_uniform(random, 0.01, 0.12)
    lowering, (uneven, weaker) = 1.0, (0.0, 1.0)
    if kind == "slow":
        lowering = log_uniform(random, 28, np.clip(0.5 * pitch, 48, 80)) / pitch
        jitter *= 2.5
    elif kind == "irregular":
        lowering = log_uniform(random, 38, np.clip(0.9 * pitch, 60, 170)) / pitch
        jitter, shimmer = random.uniform(0.1, 0.4), random.uniform(0.05, 0.5)
    elif kind == "doubled":
        uneven, weaker = alternation(random, faint=end - start > 0.5)
        if random.random() < 0.35:
            # Double pulsing: slow pairs, in which the second pulse comes early.
            lowering = max(random.uniform(0.45, 1), min(60 / pitch, 1))
            uneven = random.uniform(0.08, 0.35)
            jitter, shimmer = uneven * random.uniform(0, 0.35), random.uniform(0, 0.25)
    closures, rates, time = [], [], start
    while time < end:
        closures.append(time)
        rates.append(lowering * melody(time))
        stretch = np.exp(jitter * np.clip(random.normal(), -2.2, 2.2))
        time += stretch * (1 + uneven * (-1) ** len(closures)) / rates[-1]
    sizes = np.exp(random.normal(0, shimmer, len(closures)))
    sizes[random.integers(2) :: 2] *= weaker
    return Cycles(np.array(closures), sizes, np.array(rates))


def alternation(random: np.random.Generator, *, faint: bool = False) -> tuple[float, float]:
    """By what share every other cycle is longer, and its amplitude beside the others'.

    In a held vowel even a `faint` alternation is heard, and makes a tracker halve the pitch.
    """
    uneven = log_uniform(random, 0.008 if faint else 0.015, 0.14)
    weaker = 1 - log_uniform(random, 0.1 if faint else 0.2, 0.7)
    return [(uneven, 1.0), (0.0, weaker), (uneven * random.random(), weaker)][random.integers(3)]


def constricted(
    random: np.random.Generator, start: float, end: float, pitch: float
) -> tuple[Cycles, tuple[float, float]]:
    """A glottal constriction: even cycles that slow down and fade, and perhaps recover.

    With them comes the span in which they are creak.
    """
    deepest = min(random.uniform(0.42, 0.68), 125 / pitch)
    knots = [start, start + (end - start) * random.uniform(0.5, 0.8), end]
    depths = [0, 1, random.uniform(0.3, 1.1)]

    def depth(times: Floats) -> Floats:
        return np.interp(times, knots, depths)

    cycles = cycles_of(random, MODAL, start, end, lambda time: pitch * deepest ** depth(time))
    cycles.sizes[:] *= random.uniform(0.12, 0.6) ** depth(cycles.closures)
    times = np.linspace(start, end, 50)
    return cycles, tuple(times[depth(times) > 0.6][[0, -1]])
