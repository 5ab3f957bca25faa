"""Sounds and sound files as recordings."""

import os
from typing import TypeAlias

import numpy as np
import parselmouth

from praatpitch.audio.recording import Recording

SoundLike: TypeAlias = parselmouth.Sound | str | os.PathLike[str]


def open_recording(sound: SoundLike, channel: int | None = None) -> Recording:
    """`channel` counts from 1; without it the channels that hold the speech are used."""
    name = "the Sound"
    if not isinstance(sound, parselmouth.Sound):
        name = os.fspath(sound)
        sound = parselmouth.Sound(name)
    samples = sound.values.mean(axis=0) if channel is None else sound.values[channel - 1]
    samples = samples - samples.mean()
    scale = float(np.abs(samples).max())
    samples = samples / (scale or 1)
    return Recording(
        name, sound.sampling_frequency, len(samples), sound.xmin, sound.xmax, sound.x1, scale,
        lambda: iter([samples]),
    )  # fmt: skip
