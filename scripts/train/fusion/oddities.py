"""Plain sounds that a corpus of read speech lacks: lone words, trills, resonances and squeals."""

from dataclasses import replace

import numpy as np
from scipy import fft

from praatpitch.dsp.arrays import Floats, runs
from praatpitch.methods.fusion.grid import RATE
from scripts.train.fusion.clips import LABEL_RATE, SAMPLES_PER_LABEL, Clip, log_uniform, wander
from scripts.train.fusion.synthesis import sung_melody

_LOWEST_TRILLED = 75


def lone_word(random: np.random.Generator, clips: list[Clip], count: int) -> Clip:
    """A syllable or two in a long pause, as in a trial of a naming experiment."""
    cells, stretches = count // SAMPLES_PER_LABEL, np.empty((0, 2), int)
    while len(stretches) == 0:
        clip = clips[random.integers(len(clips))]
        stretches = runs(clip.f0[:-1] != 0)
        stretches = stretches[stretches[:, 1] - stretches[:, 0] > 100]
    first, last = stretches[random.integers(len(stretches))] + random.integers(20, 120, 2) * [-1, 1]
    first = max(first, 0)
    length = min(last - first, len(clip.f0) - 1 - first, int(random.uniform(250, 900)), cells // 2)
    said = clip.samples[first * SAMPLES_PER_LABEL : (first + length) * SAMPLES_PER_LABEL]
    said = said * np.minimum(np.hanning(len(said)) * 100, 1).astype(np.float32)
    before = random.integers(cells - length)
    pauses = np.array([before, cells - length - before])
    f0 = np.pad(clip.f0[first : first + length], pauses)
    return Clip(np.pad(said, pauses * SAMPLES_PER_LABEL), f0)


def trilled(random: np.random.Generator, voice: Clip) -> Clip:
    """The tongue or the lips interrupt the sound, in spells or throughout. The pitch stays."""
    cells = len(voice.f0)
    rates = random.uniform(16, 40) * np.exp(random.uniform(0, 0.08) * wander(random, cells, 100))
    closing = (0.5 + 0.5 * np.cos(2 * np.pi * np.cumsum(rates) / LABEL_RATE)) ** log_uniform(
        random, 0.5, 4
    )
    spells = (4 * wander(random, cells, 300)).clip(0, 1) if random.random() < 0.5 else 1
    closing *= spells * ~(voice.f0 < _LOWEST_TRILLED)
    floor = 10 ** (-random.uniform(6, 28) / 20)
    gain = floor**closing if random.random() < 0.6 else 1 - (1 - floor) * closing
    gain = np.interp(np.arange(len(voice.samples)) / SAMPLES_PER_LABEL, np.arange(cells), gain)
    return replace(voice, samples=voice.samples * gain.astype(np.float32))


def resonant(random: np.random.Generator, voice: Clip) -> Clip:
    """A narrow resonance on a low harmonic, as in a tuned vowel or a small room."""
    voiced = voice.f0[voice.f0 > 0]
    centre = random.choice([2, 2, 3, 4]) * (np.median(voiced) if len(voiced) else 200)
    hertz = fft.rfftfreq(len(voice.samples), 1 / RATE)
    peak = 1 / (1 + 2j * (hertz - centre) / random.uniform(40, 120))
    gain = 1 + 10 ** (random.uniform(8, 24) / 20) * peak
    samples = fft.irfft(fft.rfft(voice.samples) * gain, len(voice.samples))
    return replace(voice, samples=samples.astype(np.float32))


def uneven_note(random: np.random.Generator, duration: float = 6.0) -> Clip:
    """One harmonic far outweighs the others, or each has a strength of its own.

    Some notes are plain tones, so that a strong harmonic alone does not suggest a lower pitch.
    """
    ranks = np.arange(1, int(log_uniform(random, 5, 16)))
    draw, centre = random.random(), log_uniform(random, 80, 520)
    if draw < 0.4:
        decibels = -random.uniform(8, 25) - random.uniform(0, 6, len(ranks))
        decibels -= random.uniform(0, 4) * (ranks - 4).clip(0)
        decibels[random.choice([1, 1, 1, 2, 2, 3])] = 0
    elif draw < 0.65:
        decibels = random.uniform(-28, 0, len(ranks))
    else:
        decibels = -random.uniform(3, 20) * np.arange(random.choice([1, 1, 1, 2, 3]))
        centre = log_uniform(random, 70, 800)
    f0 = 2 ** sung_melody(random, int(duration * LABEL_RATE), centre)
    if random.random() < 0.4:
        f0[:] = centre
    return _harmonics(random, f0.clip(60, 1000), 10 ** (decibels / 20))


def beside_a_soft_note(random: np.random.Generator, loud: Clip, note: Clip) -> Clip:
    """The note is as soft and as steady as hum, but it starts or ends."""
    cells = len(loud.f0)
    length = int(random.uniform(0.2, 0.65) * cells)
    place = slice(0, length) if random.random() < 0.5 else slice(cells - length, cells)
    first = random.integers(len(note.f0) - length - 1)
    soft = note.samples[first * SAMPLES_PER_LABEL : (first + length) * SAMPLES_PER_LABEL]
    samples, f0 = loud.samples.copy(), loud.f0.copy()
    gain = loud.samples.std() / soft.std() * 10 ** (-random.uniform(10, 30) / 20)
    samples.reshape(cells, -1)[place] = gain * soft.reshape(length, -1)
    f0[place] = note.f0[first : first + length]
    return Clip(samples, f0)


def squeal(random: np.random.Generator, duration: float = 6.0) -> Clip:
    """A voice or a whistle above the grid, or one that passes its top."""
    f0 = 2 ** sung_melody(random, int(duration * LABEL_RATE), log_uniform(random, 1050, 3000))
    sizes = np.arange(1, random.integers(2, 5)) ** -random.uniform(0, 3)
    return _harmonics(random, f0.clip(500, 3500), sizes)


def _harmonics(random: np.random.Generator, f0: Floats, sizes: Floats) -> Clip:
    count = len(f0) * SAMPLES_PER_LABEL
    hertz = np.interp(np.arange(count) / SAMPLES_PER_LABEL, np.arange(len(f0)), f0)
    phase = (2 * np.pi * (np.cumsum(hertz) / RATE % 1)).astype(np.float32)
    samples, scatter = np.zeros(count, np.float32), random.integers(2) * 2 * np.pi
    for rank, size in enumerate(sizes, 1):
        wave = np.sin(rank * phase + scatter * random.random())
        samples += float(size) * wave * (rank * hertz < 0.47 * RATE)
    return Clip(samples, f0.astype(np.float32))
