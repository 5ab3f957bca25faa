"""The learned scorer: from evidence to the probability of each pitch, and of voicing.

Four neighbouring pitches are gathered into one place. A first stage guesses the place from the
frames close by. What it guessed over the last and next seconds tells the second stage the
speaker's range. Beside both runs a stream that knows each frame as a whole, and decides voicing.
Maps are (place, channel, frame). `scripts/train_fusion.py` makes the weights.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import as_strided

from praatpitch.dsp.arrays import Floats, sliding_mean
from praatpitch.methods.fusion.analysis import Analysis
from praatpitch.methods.fusion.evidence import frame_evidence, pitch_evidence
from praatpitch.methods.fusion.grid import PITCHES

WEIGHTS_PATH = Path(__file__).with_name("weights.npz")
WEIGHTS_VERSION = 1
Weights = Mapping[str, Floats]

GROUP = 4
PLACES = len(PITCHES) // GROUP
# The distances, in places and in frames, at which each block looks.
FIRST_BLOCKS = ((1, 1), (1, 2))
SECOND_BLOCKS = ((1, 4), (1, 1))
FRAME_DILATIONS = ((1,), (1, 3, 9, 27), (1, 2, 4))
MEMORY_REACHES = (0, 12, 200)
MEMORY_TAPS = 15
REACH = (
    sum(step for _, step in FIRST_BLOCKS + SECOND_BLOCKS)
    + sum(FRAME_DILATIONS[0] + FRAME_DILATIONS[2])
    + max(*MEMORY_REACHES, sum(FRAME_DILATIONS[1]))
)
"""No frame further off than this bears on a frame's result."""
_TILE = 128


@cache
def shipped_weights() -> Weights:
    with np.load(WEIGHTS_PATH, allow_pickle=False) as stored:
        assert stored["version"] == WEIGHTS_VERSION
        return {name: stored[name].astype(np.float32) for name in stored.files}


def score(analysis: Analysis, weights: Weights) -> tuple[Floats, Floats]:
    """The probability of each pitch given voicing, as (pitch, frame), and that of voicing."""
    count = len(analysis.gain)
    frame = _stream(frame_evidence(analysis), weights, 0)
    stage, guesses, summaries = [], [], []
    for seen, kept in _tiles(count, FIRST_BLOCKS):
        maps, detail = _gathered(pitch_evidence(analysis.part(seen)), weights)
        for index, steps in enumerate(FIRST_BLOCKS):
            _block(maps, frame[:, seen], steps, weights, f"first.{index}")
        maps = maps[..., kept]
        odds = np.exp(_linear(maps, weights, "guess")[:, 0].clip(-40, 40))
        guesses.append(odds / (1 + odds.sum(axis=0)))
        summaries.append(_summary(maps, guesses[-1]))
        stage.append((maps, detail[..., kept]))

    frame = _stream(np.vstack([frame, np.hstack(summaries)]), weights, 1)
    memory = _memory(np.hstack(guesses))
    first_maps, detail = (np.concatenate(parts, axis=2) for parts in zip(*stage, strict=True))
    pitches, summaries = [], []
    for seen, kept in _tiles(count, SECOND_BLOCKS):
        maps = weights["memory.weight"] @ _neighbourhoods(memory[..., seen], MEMORY_TAPS)
        maps += first_maps[..., seen]
        for index, steps in enumerate(SECOND_BLOCKS):
            _block(maps, frame[:, seen], steps, weights, f"second.{index}")
        maps = maps[..., kept]
        scores = weights["pitch.weight"] @ maps + detail[..., seen][..., kept]
        odds = np.exp((scores - scores.max(axis=(0, 1))).clip(-40))
        odds /= odds.sum(axis=(0, 1))
        pitches.append(odds.reshape(len(PITCHES), -1))
        summaries.append(_summary(maps, odds.sum(axis=1)))

    frame = _stream(np.vstack([frame, np.hstack(summaries)]), weights, 2)
    voicing = _linear(frame, weights, "voicing")[0]
    return np.hstack(pitches), 1 / (1 + np.exp(-voicing.clip(-15, 15)))


def _tiles(count: int, blocks: tuple[tuple[int, int], ...]) -> Iterator[tuple[slice, slice]]:
    """Stretches that fit the cache, and the part of each that its edges do not affect."""
    margin = sum(step for _, step in blocks)
    size = -(-count // max(round(count / _TILE), 1))
    for start in range(0, count, size):
        first = max(start - margin, 0)
        yield slice(first, start + size + margin), slice(start - first, start - first + size)


def _gathered(evidence: Floats, weights: Weights) -> tuple[Floats, Floats]:
    """The maps of each place, and what tells the pitches within a place apart."""
    fine = (weights["fine.weight"] @ evidence).reshape(PLACES, -1, evidence.shape[2])
    fine += weights["fine_bias"].transpose(0, 2, 1)
    _rectify(fine)
    maps = weights["gather.weight"] @ fine
    maps += weights["gather_bias"].transpose(0, 2, 1)
    return maps, weights["detail.weight"] @ fine


def _block(
    maps: Floats, frame: Floats, steps: tuple[int, int], weights: Weights, name: str
) -> None:
    """Add what a 3 x 3 convolution sees to `maps`."""
    pitch_step, step = steps
    kernel = weights[f"{name}.around.weight"]
    width, count = len(kernel), maps.shape[2]
    padded = np.zeros((PLACES + 2 * pitch_step, width, count), np.float32)
    narrow = padded[pitch_step:-pitch_step]
    np.matmul(weights[f"{name}.narrow.weight"], maps, out=narrow)
    narrow += _linear(frame, weights, f"{name}.frame")
    _rectify(narrow)
    by_delay = kernel.reshape(width, 3, 3, width).transpose(2, 0, 1, 3).reshape(3 * width, -1)
    earlier, now, later = np.split(by_delay @ _neighbourhoods(padded, 3), 3, axis=1)
    around = now + weights[f"{name}.around.bias"][:, None]
    around[..., step:] += earlier[..., :-step]
    around[..., :-step] += later[..., step:]
    maps += weights[f"{name}.widen.weight"] @ _rectify(around)


def _neighbourhoods(padded: Floats, taps: int) -> Floats:
    """A view in which each place has the channels of `taps` consecutive places."""
    shape = (PLACES, taps * padded.shape[1], padded.shape[2])
    return as_strided(padded, shape, padded.strides, writeable=False)


def _memory(guesses: Floats) -> Floats:
    """How often each place was guessed: now, in this syllable, and in the seconds around."""
    edge = MEMORY_TAPS // 2
    memory = np.zeros((PLACES + 2 * edge, len(MEMORY_REACHES), guesses.shape[1]), np.float32)
    for channel, reach in enumerate(MEMORY_REACHES):
        means = sliding_mean(guesses.T, reach).T if reach else guesses
        memory[edge:-edge, channel] = 2 * np.sqrt(means + 1e-4)
    return memory


def _summary(maps: Floats, places: Floats) -> Floats:
    """The maps where the pitch probably is, and how sure that place is."""
    return np.vstack([np.einsum("pcf,pf->cf", maps, places), 2 * (places**2).sum(axis=0)])


def _stream(measures: Floats, weights: Weights, stream: int) -> Floats:
    state = _linear(measures, weights, f"streams.{stream}.enter")
    width = len(state)
    for index, step in enumerate(FRAME_DILATIONS[stream]):
        taps = np.zeros((3, *state.shape), np.float32)
        np.maximum(state, taps[0], out=taps[1])
        taps[0, :, step:], taps[2, :, :-step] = taps[1, :, :-step], taps[1, :, step:]
        state += _linear(taps.reshape(3 * width, -1), weights, f"streams.{stream}.layers.{index}")
    return _rectify(state)


def _linear(values: Floats, weights: Weights, name: str) -> Floats:
    result = weights[f"{name}.weight"] @ values
    result += weights[f"{name}.bias"][:, None]
    return result


def _rectify(values: Floats) -> Floats:
    # NumPy takes a slower route when the other operand is a scalar.
    return np.maximum(values, np.zeros(values.shape[-2:], np.float32), out=values)
