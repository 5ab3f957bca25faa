"""A narrow-band spectrogram with as many columns as a picture has, however long the sound is."""

from contextlib import AbstractContextManager

import numpy as np

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.frames import cut_frames
from praatpitch.dsp.track import TimeAxis
from praatpitch.tracking.signal import Progress, Signal, open_signal, watched

RATE = 6000
_COLUMNS = 1100
_FFT_SIZE = 1024
_LEAST_STEP = 0.02
_MOST_FRAMES_PER_COLUMN = 16


def open_for_drawing(
    recording: Recording, progress: Progress | None = None
) -> AbstractContextManager[Signal]:
    """Reading is nearly all the work, so progress is the share that has been read."""

    return open_signal(watched(recording, progress), RATE)


def spectrogram(signal: Signal, start: float, end: float, window: float) -> Floats:
    """In dB below the strongest cell. Rows go from 0 Hz to half of `RATE`."""
    merged = int(np.clip((end - start) / _COLUMNS / _LEAST_STEP, 1, _MOST_FRAMES_PER_COLUMN))
    step = (end - start) / (_COLUMNS * merged)
    axis = TimeAxis(start, end, start + step / 2, step, _COLUMNS * merged)
    taper = np.hanning(min(round(window * RATE), _FFT_SIZE)).astype(np.float32)
    pieces = []
    for block in signal.blocks(axis, context=0):
        frames = cut_frames(block.excerpt.samples, RATE, block.excerpt.times, len(taper))
        pieces.append(np.abs(np.fft.rfft(frames * taper, _FFT_SIZE)) ** 2)
    power = np.concatenate(pieces).reshape(_COLUMNS, merged, -1).mean(axis=1).T
    return 10 * np.log10(power / (power.max() or 1) + 1e-12)
