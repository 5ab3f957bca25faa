"""The learned scorer: from evidence to the probability of each pitch, and of voicing.

Four neighbouring pitches are gathered into one place. A first stage guesses the place from the
steps close by. What it guessed over the last and next seconds tells the second stage the
speaker's range. Beside both runs a stream that knows each step as a whole, and decides voicing.
The stream's first layer finds the plain pauses, on which no further work is spent.
Maps are (place, channel, step). `scripts/train/fusion` makes the weights.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from praatpitch.dsp.arrays import Floats, Integers, sliding_maximum
from praatpitch.methods.fusion.evidence import (
    BANDS,
    Analysis,
    Spectra,
    pitch_evidence,
    soft_steps,
    steady_steps,
    step_evidence,
)
from praatpitch.methods.fusion.grid import PITCHES

WEIGHTS_PATH = Path(__file__).with_name("weights.npz")
WEIGHTS_VERSION = 3
Weights = Mapping[str, Floats]

GROUP = 4
PLACES = len(PITCHES) // GROUP
# How many steps before and after each convolution looks.
FIRST_BLOCKS, SECOND_BLOCKS = (1,), (2, 1)
STREAM_LAYERS = ((1,), (1, 3, 9), (1, 2, 5))
MEMORY_REACHES = (0, 6, 125)
MEMORY_TAPS = 15
SURROUNDINGS_REACH = 110
"""The stream's mean over this many steps to either side tells of the room and the noise."""
REACH = sum(FIRST_BLOCKS + SECOND_BLOCKS + STREAM_LAYERS[0] + STREAM_LAYERS[2]) + MEMORY_REACHES[-1]
"""No step further off than this bears on a step's result."""
_TILE = 240
_PAUSE_MARGIN = 1
_LARGEST_ODDS = 15


class Scored(NamedTuple):
    """Rows are frames."""

    pitch: Floats
    """The probability of each pitch, given voicing."""
    voicing: Floats
    """Two log odds: of a voice, and of one in the foreground or, with the weights for two
    voices, of a second."""
    bands: Floats
    """The levels of the spectrum's bands, as `log_level` gives them."""


@cache
def shipped_weights(path: Path = WEIGHTS_PATH) -> Weights:
    with np.load(path, allow_pickle=False) as stored:
        assert stored["version"] == WEIGHTS_VERSION
        return {name: stored[name].astype(np.float32) for name in stored.files}


def score(analysis: Analysis, weights: Weights, least_activity: float = -np.inf) -> Scored:
    """Soft steps, where the log odds of a voice by the levels alone are lower, get no pitches."""
    count, measures = len(analysis.gain), step_evidence(analysis)
    stream = _stream(measures, weights, 0)
    activity = _linear(stream, weights, "activity")[0]
    activity[steady_steps(analysis)] = -_LARGEST_ODDS
    # By its levels alone, a loud held vowel looks just like steady noise.
    activity[~soft_steps(analysis)] = _LARGEST_ODDS
    active = np.flatnonzero(sliding_maximum(activity, _PAUSE_MARGIN) > least_activity)
    pitch = np.zeros((count, 2, PLACES, GROUP), np.float32)
    voicing = np.tile(activity, (4, 1))
    if len(active):
        voicing[:, active] = _both_stages(analysis, stream, active, weights, pitch)
    voicing = voicing.clip(-_LARGEST_ODDS, _LARGEST_ODDS).reshape(2, 2, count).T
    bands = measures[: 2 * BANDS].reshape(2, BANDS, count).transpose(2, 0, 1)
    return Scored(*(values.reshape(2 * count, -1) for values in (pitch, voicing, bands)))


def _both_stages(
    analysis: Analysis, stream: Floats, active: Integers, weights: Weights, pitch: Floats
) -> Floats:
    """Fills in `pitch`, and gives the voicing, for the `active` steps, which are put end to end."""
    guesses = np.zeros((PLACES, stream.shape[1]), np.float32)
    surroundings = _sliding_mean(stream, SURROUNDINGS_REACH, active)
    stream, tiles, summaries = stream[:, active], [], []
    # Both stages work on the same tiles, so a tile's maps stay where they are in between.
    for seen, kept in _tiles(len(active)):
        maps, detail, guess = _first_stage(analysis.at(active[seen]), stream[:, seen], weights)
        guesses[:, active[seen][kept]] = guess[:, kept]
        summaries.append(_summary(maps, guess)[:, kept])
        tiles.append((seen, kept, maps, detail))
    stream = _stream(np.vstack([stream, np.hstack(summaries), surroundings]), weights, 1)
    memory, summaries = _memory(guesses, active), []
    for seen, kept, maps, detail in tiles:
        chances = _second_stage(maps, detail, memory[..., seen], stream[:, seen], weights)
        pitch[active[seen][kept]] = chances[..., kept].transpose(3, 1, 0, 2)
        summaries.append(_summary(maps, chances.sum(axis=(1, 2)) / 2)[:, kept])
    stream = _stream(np.vstack([stream, np.hstack(summaries)]), weights, 2)
    return _linear(stream, weights, "voicing")


def _tiles(count: int) -> Iterator[tuple[slice, slice]]:
    """Stretches that fit the cache, and the part of each that its edges do not affect."""
    margin = sum(FIRST_BLOCKS + SECOND_BLOCKS)
    size = -(-count // max(round(count / _TILE), 1))
    for start in range(0, count, size):
        first, stop = max(start - margin, 0), min(start + size, count)
        yield slice(first, min(stop + margin, count)), slice(start - first, stop - first)


def _first_stage(
    spectra: Spectra, stream: Floats, weights: Weights
) -> tuple[Floats, Floats, Floats]:
    """The maps, what tells the pitches within a place apart, and the chance of each place."""
    count = stream.shape[1]
    fine = _rectify((weights["fine.weight"] @ pitch_evidence(spectra)).reshape(PLACES, -1, count))
    # Spare steps at the end keep the rows apart in `_block`, and round them to whole vectors.
    width = -(-(count + max(FIRST_BLOCKS + SECOND_BLOCKS)) // 8) * 8
    maps = np.zeros((PLACES, len(weights["gather.weight"]), width), np.float32)
    np.matmul(weights["gather.weight"], fine, out=maps[..., :count])
    maps += weights["gather_bias"].transpose(0, 2, 1)
    for index, reach in enumerate(FIRST_BLOCKS):
        _block(maps, stream, reach, weights, f"first.{index}")
    odds = np.exp(_linear(maps, weights, "guess")[:, 0, :count].clip(-40, 40))
    return maps, weights["detail.weight"] @ fine, odds / (1 + odds.sum(axis=0))


def _second_stage(
    maps: Floats, detail: Floats, memory: Floats, stream: Floats, weights: Weights
) -> Floats:
    """Updates `maps`, and gives chances as (place, frame in the step, pitch in the place, step)."""
    count = stream.shape[1]
    padded = np.zeros((*memory.shape[:2], maps.shape[2]), np.float32)
    padded[..., :count] = memory
    maps += weights["memory.weight"] @ _neighbourhoods(padded, MEMORY_TAPS)
    for index, reach in enumerate(SECOND_BLOCKS):
        _block(maps, stream, reach, weights, f"second.{index}")
    detail += weights["pitch.weight"] @ maps[..., :count]
    scores = detail.reshape(PLACES, 2, GROUP, count)
    scores -= scores.max(axis=0).max(axis=1, keepdims=True)
    np.exp(scores.clip(-40, 0, out=scores), out=scores)
    scores /= scores.sum(axis=0).sum(axis=1, keepdims=True)
    return scores


def _block(maps: Floats, stream: Floats, reach: int, weights: Weights, name: str) -> None:
    """Add what a 3 x 3 convolution sees to `maps`."""
    kernel, count = weights[f"{name}.around.weight"], stream.shape[1]
    padded = np.empty((PLACES + 2, len(kernel), maps.shape[2]), np.float32)
    padded[0] = padded[-1] = 0
    narrow = np.matmul(weights[f"{name}.narrow.weight"], maps, out=padded[1:-1])
    told = np.full(narrow.shape[1:], -1e9, np.float32)
    told[:, :count] = _linear(stream, weights, f"{name}.stream")
    narrow += told
    _rectify(narrow)
    by_delay = kernel.reshape(len(kernel), 3, -1).swapaxes(0, 1).reshape(3 * len(kernel), -1)
    seen = (by_delay @ _neighbourhoods(padded, 3)).reshape(PLACES, 3, -1)
    earlier, now, later = seen.swapaxes(0, 1)
    now[:, reach:] += earlier[:, :-reach]
    now[:, :-reach] += later[:, reach:]
    maps += weights[f"{name}.widen.weight"] @ _rectify(now.reshape(narrow.shape))


def _neighbourhoods(padded: Floats, taps: int) -> Floats:
    """A view in which each place has the channels of `taps` consecutive places."""
    shape = (PLACES, taps * padded.shape[1], padded.shape[2])
    return as_strided(padded, shape, padded.strides, writeable=False)


def _memory(guesses: Floats, steps: Integers) -> Floats:
    """How often each place was guessed: now, in this syllable, and in the seconds around."""
    edge = MEMORY_TAPS // 2
    memory = np.zeros((PLACES + 2 * edge, len(MEMORY_REACHES), len(steps)), np.float32)
    for channel, reach in enumerate(MEMORY_REACHES):
        memory[edge:-edge, channel] = 2 * np.sqrt(_sliding_mean(guesses, reach, steps) + 1e-4)
    return memory


def _sliding_mean(values: Floats, reach: int, steps: Integers) -> Floats:
    """Along the last axis, and only at `steps`."""
    if reach == 0:
        return values[:, steps]
    totals = np.zeros((values.shape[1] + 1, len(values)))
    np.cumsum(values.T, axis=0, dtype=np.float64, out=totals[1:])
    first, last = np.maximum(steps - reach, 0), np.minimum(steps + reach + 1, values.shape[1])
    sums: Floats = (totals[last] - totals[first]).astype(np.float32).T
    sums /= (last - first).astype(np.float32)
    return sums


def _summary(maps: Floats, places: Floats) -> Floats:
    """The maps where the pitch probably is, and how sure that place is."""
    attended = np.einsum("pcs,ps->cs", maps[..., : places.shape[1]], places)
    return np.vstack([attended, 2 * (places**2).sum(axis=0)])


def _stream(measures: Floats, weights: Weights, stream: int) -> Floats:
    state = _linear(measures, weights, f"streams.{stream}.enter")
    for index, reach in enumerate(STREAM_LAYERS[stream]):
        taps = np.zeros((3, *state.shape), np.float32)
        np.maximum(state, taps[0], out=taps[1])
        taps[0, :, reach:], taps[2, :, :-reach] = taps[1, :, :-reach], taps[1, :, reach:]
        state += _linear(
            taps.reshape(3 * len(state), -1), weights, f"streams.{stream}.layers.{index}"
        )
    return _rectify(state)


def _linear(values: Floats, weights: Weights, name: str) -> Floats:
    result = weights[f"{name}.weight"] @ values
    result += weights[f"{name}.bias"][:, None]
    return result


def _rectify(values: Floats) -> Floats:
    # NumPy takes a slower route when the other operand is a scalar.
    return np.maximum(values, np.zeros(values.shape[-2:], np.float32), out=values)
