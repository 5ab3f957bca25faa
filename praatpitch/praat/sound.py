"""Sounds and sound files as recordings."""

import os
from typing import TypeAlias

import numpy as np
import parselmouth

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats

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


def load_sound(sound: SoundLike) -> parselmouth.Sound:
    """The whole sound in memory, with all its channels."""
    return sound if isinstance(sound, parselmouth.Sound) else parselmouth.Sound(os.fspath(sound))


def build_sound(samples: Floats, recording: Recording) -> parselmouth.Sound:
    """Samples at the recording's rate and on the scale of its `chunks`, as a Sound in its place."""
    return parselmouth.Sound(
        np.asarray(samples, np.float64) * recording.scale, recording.rate, recording.start_time
    )
