"""A short synthetic utterance to try the program on."""

import io
import wave
from pathlib import Path

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.errors import PraatPitchError, require
from praatpitch.evaluation.degrade import add_noise
from praatpitch.evaluation.voices import vowel
from praatpitch.files.atomic import write_bytes
from praatpitch.praat.annotation import save_grid
from praatpitch.praat.grid import Grid, Interval, IntervalTier

RATE = 16000
DURATION = 3.0
_HISS = 0.08
# Label, start and end of the vowel in seconds, and the pitches in Hz that it passes through.
_SYLLABLES = (
    ("sa", 0.30, 0.62, (150, 142, 165, 205, 215)),
    ("si", 0.76, 1.02, (222, 200, 172, 158)),
    ("so", 1.16, 1.48, (160, 146, 150, 186, 192)),
    ("su", 1.80, 2.06, (176, 160, 150, 148)),
    ("se", 2.20, 2.70, (168, 176, 150, 118, 100, 94)),
)


def example_speech() -> tuple[Floats, Floats]:
    """Five syllables without noise, and their pitch at every sample."""
    random = np.random.default_rng(1)
    samples, f0 = np.zeros((2, round(DURATION * RATE)))
    for label, start, end, targets in _SYLLABLES:
        first, last, hiss = round(start * RATE), round(end * RATE), round(_HISS * RATE)
        progress = np.linspace(0, 1, last - first)
        knots = np.linspace(0, 1, len(targets))
        f0[first:last] = np.polyval(np.polyfit(knots, targets, len(targets) - 1), progress)
        swell = np.minimum(progress / 0.06, 1) * np.minimum((1 - progress) / 0.2, 1)
        samples[first:last] = vowel(f0[first:last], RATE, label[-1]) * swell * (1 - 0.4 * progress)
        friction = np.diff(random.standard_normal(hiss + 2), 2) * np.hanning(hiss)
        samples[first - hiss : first] = 0.015 * friction
    return samples, f0


def write_example(folder: Path, name: str = "example") -> list[Path]:
    """Write NAME.wav and NAME.TextGrid, and return their paths."""
    sound_path, grid_path = folder / f"{name}.wav", folder / f"{name}.TextGrid"
    speech, _ = example_speech()
    noisy = add_noise(speech, np.random.default_rng(2).standard_normal(len(speech)), snr=25)
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(np.rint(noisy * 32767).astype("<i2").tobytes())
    try:
        folder.mkdir(parents=True, exist_ok=True)
        ours = sound_path.exists() and sound_path.read_bytes() == content.getvalue()
    except OSError as error:
        raise PraatPitchError(f"{folder}: cannot be used: {error.strerror}") from None
    if not ours:
        for path in (sound_path, grid_path):
            require(not path.exists(), f"{path}: exists already; choose another folder")
        write_bytes(sound_path, content.getvalue())
    if not grid_path.exists():
        save_grid(Grid(0.0, DURATION, (_words(),)), grid_path)
    return [sound_path, grid_path]


def _words() -> IntervalTier:
    intervals, reached = [], 0.0
    for label, start, end, _ in _SYLLABLES:
        onset = round(start - _HISS, 2)
        intervals += [Interval(reached, onset, ""), Interval(onset, end, label)]
        reached = end
    return IntervalTier("words", (*intervals, Interval(reached, DURATION, "")))
