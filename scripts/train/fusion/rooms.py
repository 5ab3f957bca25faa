"""Impulse responses of rooms: a direct sound, and a measured or a generated tail."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile
import soxr
from scipy.signal import butter, sosfilt

from praatpitch.dsp.arrays import Floats
from praatpitch.methods.fusion.grid import RATE
from scripts.train.fusion.clips import log_uniform

LONGEST_TAIL = int(0.7 * RATE)
_DIRECT_SOUND = 0.0025
_DECAYS = (0.2, 1.1)
"""The reverberation times of rooms where speech is recorded, in seconds."""
_LOW_CUT = butter(2, 30, "highpass", fs=RATE, output="sos")


def measured_tail(random: np.random.Generator, path: Path) -> Floats:
    """What follows the direct sound, in a room of another size that is damped if it is a hall."""
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    response = soxr.resample(samples[:, 0], rate * log_uniform(random, 0.75, 1.3), RATE, "MQ")
    tail = response[np.argmax(np.abs(response) > 0.5 * np.abs(response).max()) :].copy()
    tail[: int(_DIRECT_SOUND * RATE)] = 0
    remaining = np.cumsum(tail[::-1] ** 2)[::-1]
    own_decay = 3 * max(np.argmax(remaining < remaining[0] / 100), 1) / RATE
    damping = max(1 / log_uniform(random, *_DECAYS) - 1 / own_decay, 0)
    tail = tail[:LONGEST_TAIL]
    return _unit(tail * 10 ** (-3 * damping * np.arange(len(tail)) / RATE))


def generated_tail(random: np.random.Generator) -> Floats:
    """Single reflections that grow denser and weaker, until they are noise."""
    decay = log_uniform(random, 0.7 * _DECAYS[0], _DECAYS[1])
    elapsed = np.arange(min(int(decay * RATE), LONGEST_TAIL)) / RATE
    density = (0.01 + (elapsed / log_uniform(random, 0.025, 0.09)) ** 2).clip(max=1)
    reflections = (random.random(len(elapsed)) < density) / np.sqrt(density)
    # Walls reflect in phase, which shows while the reflections are still apart.
    sizes = random.standard_normal(len(elapsed)) * density + (1 - density)
    tail = reflections * sizes * (elapsed > _DIRECT_SOUND) * 10 ** (-3 * elapsed / decay)
    return _unit(sosfilt(_LOW_CUT, tail))


def room_response(
    random: np.random.Generator, tails: Sequence[Floats], direct_to_reverberant: float
) -> Floats:
    response = tails[random.integers(len(tails))] * np.float32(10 ** (-direct_to_reverberant / 20))
    response[0] = 1
    return response


def _unit(tail: Floats) -> Floats:
    return (tail / np.linalg.norm(tail)).astype(np.float32)
