"""Generated speech to try the program on."""

import io
import wave
from pathlib import Path
from typing import NamedTuple

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.errors import PraatPitchError, require
from praatpitch.evaluation.synthesis import add_noise, vowel
from praatpitch.files.atomic import write_bytes
from praatpitch.praat.annotation import encode_grid, save_grid
from praatpitch.praat.grid import Grid, Interval, IntervalTier, with_blanks

# A short synthetic utterance to try the program on.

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


# Two generated conversations in four tones, laid out as a forced aligner leaves them.

VOICES = {"Anna": 220.0, "Ben": 115.0, "Chen": 150.0}
"""Each speaker's middle pitch in Hz."""
TONES = {"sa1": (4, 4, 4), "sa2": (-1, -1, 4), "sa3": (-2, -5, -3), "sa4": (5, 2, -4)}
"""Semitones from there, at a vowel's start, middle and end."""
_TURNS = 4
"""Of each speaker in each conversation. A turn has each tone once."""
_SLIP = ("talk1", "Ben", 2, "sa2")
"""This word is spoken with the fourth tone."""
_PAUSE, _OVERLAP, _LEAKAGE, _NOISE = 0.3, 0.2, 0.03, 0.002


class _Word(NamedTuple):
    speaker: str
    label: str
    start: float
    samples: Floats

    @property
    def end(self) -> float:
        return round(self.start + len(self.samples) / RATE, 2)


def write_dialogues(folder: Path) -> list[Path]:
    """`talk1` has one microphone, and `talk2` one for each speaker."""
    contents = {}
    for name, speakers, apart in (("talk1", ("Anna", "Ben"), 0), ("talk2", ("Chen", "Anna"), 1)):
        words = _conversation(name, speakers, np.random.default_rng(apart))
        end = round(words[-1].end + _PAUSE, 2)
        contents[folder / "wav" / f"{name}.wav"] = _recording(words, speakers, end, bool(apart))
        contents[folder / "aligned" / f"{name}.TextGrid"] = _alignment(words, speakers, end)
    try:
        for path, content in contents.items():
            ours = not path.exists() or path.read_bytes() == content
            require(ours, f"{path}: exists already; choose another folder")
            path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PraatPitchError(f"{folder}: cannot be used: {error.strerror}") from None
    for path, content in contents.items():
        write_bytes(path, content)
    return list(contents)


def _conversation(name: str, speakers: tuple[str, str], random: np.random.Generator) -> list[_Word]:
    words, time = [], _PAUSE
    for turn in range(2 * _TURNS):
        speaker = speakers[turn % 2]
        for label in random.permutation(list(TONES)).tolist():
            tone = TONES["sa4" if (name, speaker, turn // 2, label) == _SLIP else label]
            words.append(_Word(speaker, label, time, _syllable(VOICES[speaker], tone, random)))
            time = words[-1].end
        # Once, the next speaker comes in early.
        time = round(time + (-_OVERLAP if turn == 1 else _PAUSE), 2)
    return words


def _syllable(hertz: float, tone: tuple[int, int, int], random: np.random.Generator) -> Floats:
    progress = np.linspace(0, 1, int(random.integers(20, 30)) * RATE // 100)
    targets = np.add(tone, random.normal(0, 0.4) + random.normal(0, 0.3, 3))
    f0 = hertz * 2 ** (np.polyval(np.polyfit([0, 0.5, 1], targets, 2), progress) / 12)
    swell = np.minimum(np.minimum(progress, 1 - progress) / 0.06, 1)
    count = round(_HISS * RATE)
    hiss = 0.015 * np.diff(random.standard_normal(count + 2), 2) * np.hanning(count)
    return np.concatenate([hiss, 0.8 * vowel(f0, RATE) * swell])


def _recording(words: list[_Word], speakers: tuple[str, str], end: float, apart: bool) -> bytes:
    voices = np.zeros((2, round(end * RATE)))
    for word in words:
        own = voices[speakers.index(word.speaker), round(word.start * RATE) :]
        own[: len(word.samples)] = word.samples
    channels = voices + _LEAKAGE * voices[::-1] if apart else voices.sum(axis=0, keepdims=True)
    channels += np.random.default_rng(2).normal(0, _NOISE, channels.shape)
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((len(channels), 2, RATE, 0, "NONE", ""))
        file.writeframes(np.rint(channels.T * 32767).astype("<i2").tobytes())
    return content.getvalue()


def _alignment(words: list[_Word], speakers: tuple[str, str], end: float) -> bytes:
    tiers = []
    for speaker in speakers:
        own = [Interval(w.start, w.end, w.label) for w in words if w.speaker == speaker]
        phones = []
        for start, stop, label in own:
            onset = round(start + _HISS, 2)
            phones += [Interval(start, onset, label[0]), Interval(onset, stop, label[1:])]
        for kind, intervals in (("words", own), ("phones", phones)):
            tiers.append(IntervalTier(f"{speaker} - {kind}", with_blanks(intervals, (0.0, end))))
    return encode_grid(Grid(0.0, end, tuple(tiers)))
