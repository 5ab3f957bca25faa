"""From the scorer's own frames and grid to the frames and pitches that were asked for."""

import math

import numpy as np

from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.candidates import Search
from praatpitch.dsp.frames import Excerpt
from praatpitch.dsp.spectra import cosine_window, spectra
from praatpitch.methods.fusion.evidence import NOISE_REACH, analyse
from praatpitch.methods.fusion.grid import BINS_PER_OCTAVE, HOP, PITCHES, RATE, STEP, TIME_STEP
from praatpitch.methods.fusion.scorer import REACH, Scored, Weights, score

PADDING = int((REACH + NOISE_REACH) * STEP / RATE) + 1
"""The seconds of sound to either side that bear on a frame."""
_CANDIDATES = 5
_HERTZ_PER_BIN, _ABSENT_HARMONIC = 10, 0.02


def scored_frames(
    excerpt: Excerpt,
    samples: Floats,
    weights: Weights,
    slowing: int,
    least_activity: float = -np.inf,
) -> Scored:
    """The scorer hears `samples` at its own rate, which is `slowing` times too slow."""
    # Pairing the frames from the loudest one makes a shifted sound give just a shifted track.
    early = math.floor(excerpt.loudest_time * slowing / TIME_STEP + 0.25) % 2
    steps = np.arange(-early * HOP, len(samples), STEP) + HOP // 2
    levels = excerpt.speech_level_at(steps / (RATE * slowing))
    analysis = analyse(samples, -early * HOP, levels, excerpt.overall_level)
    scored = score(analysis, weights, least_activity)
    places = (excerpt.times * slowing / TIME_STEP + early).clip(0, len(scored.pitch) - 1)
    nearest = np.rint(places).astype(np.int64)
    if np.abs(places - nearest).max() < 0.02:
        return Scored(*(values[nearest] for values in scored))
    before, share = places.astype(np.int64), (places % 1).astype(np.float32)[:, None]
    after = np.minimum(before + 1, len(scored.pitch) - 1)
    return Scored(*(values[before] * (1 - share) + values[after] * share for values in scored))


def bins_within(search: Search, count: int) -> slice:
    """Of a grid of `count` pitches, those in the range, and one more at either end."""
    limits = np.log2(np.array([search.floor, search.ceiling]) / PITCHES[0]) * BINS_PER_OCTAVE
    first, last = (np.rint(limits).astype(int) + np.array([-1, 1])).clip(0, count - 1)
    return slice(first, last + 1)


def likeliest(chances: Floats, first_bin: int, reach: int) -> tuple[Floats, Floats]:
    """Each row's most probable pitches in Hz, and the probability within `reach` bins of each."""
    remaining = np.zeros((len(chances), chances.shape[1] + 2 * reach), np.float32)
    remaining[:, reach:-reach] = chances
    cells, around = remaining.ravel(), np.arange(-reach, reach + 1)
    rows = np.arange(len(chances))[:, None] * remaining.shape[1]
    bins = np.empty((len(chances), _CANDIDATES), np.int64)
    shapes = np.empty((*bins.shape, len(around)), np.float32)
    for rank in range(_CANDIDATES):
        bins[:, rank] = np.maximum(remaining.argmax(axis=1), reach)
        taken = rows + bins[:, rank, None] + around
        shapes[:, rank], cells[taken] = cells[taken], 0
    middle = (np.abs(around) <= 2).astype(np.float32)
    sums = np.array([middle * around, middle, np.ones_like(middle)], np.float32)
    moments, masses, strengths = (sums @ shapes.reshape(-1, len(around)).T).reshape(3, *bins.shape)
    offsets = moments / (masses + 1e-37)
    hertz = PITCHES[0] * 2 ** ((first_bin + bins - reach + offsets) / BINS_PER_OCTAVE)
    return np.where(strengths > 0, hertz, np.nan), strengths


def pitch_above(excerpt: Excerpt, frames: Integers, lowest: float) -> Floats:
    """For a voice above the grid: the first strong peak of the spectrum over `lowest` Hz."""
    first = int(lowest / _HERTZ_PER_BIN)
    sizes = _amplitudes(excerpt, frames)[:, first:]
    falling = np.diff(sizes, append=0) <= 0
    peaks = np.argmax(falling & (sizes >= 0.1 * sizes.max(axis=1, keepdims=True)), axis=1)
    return (first + peaks) * _HERTZ_PER_BIN


def common_rank(excerpt: Excerpt, frames: Integers, hertz: Floats) -> Integers:
    """2 or 3 where only every second or third harmonic of `hertz` sounds, and else 1."""
    sizes, ranks = np.pad(_amplitudes(excerpt, frames), ((0, 0), (0, 1))), np.arange(1, 10)
    bins = np.rint(np.outer(hertz, ranks) / _HERTZ_PER_BIN).astype(np.int64)
    harmonics = np.take_along_axis(sizes, bins.clip(max=sizes.shape[1] - 1), axis=1)
    absent = harmonics < _ABSENT_HARMONIC * harmonics.max(axis=1, keepdims=True)
    return np.select([absent[:, ranks % rank > 0].all(axis=1) for rank in (2, 3)], [2, 3], 1)


def _amplitudes(excerpt: Excerpt, frames: Integers) -> Floats:
    window, size = cosine_window(round(0.02 * excerpt.rate)), excerpt.rate // _HERTZ_PER_BIN
    return np.abs(spectra(excerpt.samples, excerpt.rate, excerpt.times[frames], window, size))
