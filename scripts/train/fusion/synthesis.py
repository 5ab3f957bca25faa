"""Voices from nothing: a glottal source and formants, from a bass's creak to an infant's cry."""

import numpy as np
import soxr
from scipy.signal import sosfilt

from praatpitch.dsp.arrays import Floats
from praatpitch.methods.fusion.grid import RATE
from scripts.train.fusion.clips import LABEL_RATE, Clip, label, log_uniform, wander
from scripts.train.fusion.melodies import closures_of, folded, phonation, speech_melody, sung_melody

_FINE_RATE = 6 * RATE
_FORMANT_RANGES = ((250, 850), (750, 2300), (2200, 3100), (3200, 3800))


def synthetic_voice(random: np.random.Generator, duration: float = 4.0) -> Clip:
    """Syllables, or one sound that fills the clip."""
    centre = (
        log_uniform(random, 42, 1100) if random.random() < 0.7 else log_uniform(random, 75, 280)
    )
    sustained = random.random() < 0.4
    count, cells = int(duration * RATE), int(duration * LABEL_RATE)
    melody = sung_melody if sustained or random.random() < 0.4 else speech_melody
    voice = phonation(random, melody(random, cells, centre), plain=random.random() < 0.45)
    tract = float(np.clip((centre / 130) ** 0.2, 0.9, 1.5)) * random.uniform(0.9, 1.1)
    tone = sustained and random.random() < 0.3

    samples, stretches = np.zeros(count + RATE), []
    start = 0.0 if sustained else random.uniform(0, 0.5)
    while start < duration - 0.1:
        end = duration if sustained else min(start + log_uniform(random, 0.07, 1.2), duration)
        times, sizes, counted = closures_of(random, voice, start, end, edges=not sustained)
        if len(times) > 2:
            first = max(int(times[0] * RATE) - RATE // 40, 0)
            source = _source(random, times - first / RATE, sizes, tone=tone)
            sound = source if tone else _through_formants(random, source, tract)
            if random.random() < 0.7:
                sound *= np.exp(wander(random, len(sound), 0.2 * RATE) * random.uniform(0, 0.5))
            level = 10 ** (random.uniform(-12, 0) / 20) / (sound.std() + 1e-9)
            samples[first : first + len(sound)] += level * sound
            stretches.append(times[counted])
        gap = log_uniform(random, 0.04, 0.6)
        if not sustained and random.random() < 0.6:
            hiss = _friction(random, min(gap, random.uniform(0.02, 0.15)), tract)
            last = int((end + gap) * RATE)
            samples[last - len(hiss) : last] += hiss
        start = end + gap
    return Clip(samples[:count].astype(np.float32), label(stretches, count))


def exact_tone(random: np.random.Generator, duration: float = 6.0) -> Clip:
    """What users try a tracker on: exact harmonics that are steady, glide, or move in steps."""
    times = np.arange(int(duration * RATE)) / RATE
    octaves, level = np.full(len(times), random.uniform(*np.log2([38, 1130]))), np.ones(len(times))
    movement = random.random()
    if movement < 0.2:
        octaves += random.normal(0, 0.8) * np.abs(times - duration / 2)
    elif movement < 0.3:
        octaves += random.uniform(0.01, 0.1) * np.sin(2 * np.pi * random.uniform(3, 8) * times)
    elif movement < 0.55:
        step = np.cumsum(random.random(len(times)) < random.uniform(1, 3) / RATE)
        octaves += random.normal(0, 0.9, step[-1] + 1)[step]
        level = 10 ** random.uniform(-random.uniform(0, 1.4), 0, step[-1] + 1)[step]
    f0 = 2 ** folded(octaves)
    phase = 2 * np.pi * np.cumsum(f0) / RATE
    count = 1 if random.random() < 0.25 else int(log_uniform(random, 2, 40))
    first = random.integers(2, 5) if count > 2 and f0.max() < 550 and random.random() < 0.3 else 1
    slope, unevenness, scatter = random.uniform(0, 2), random.choice([0, 0.7]), random.integers(2)
    samples = np.zeros(len(times))
    for rank in range(first, first + count):
        size = rank**-slope * np.exp(random.normal(0, unevenness)) * (rank * f0 < 0.47 * RATE)
        samples += size * np.sin(rank * phase + scatter * random.uniform(0, 2 * np.pi))
    return Clip((samples * level).astype(np.float32), f0[:: RATE // LABEL_RATE].astype(np.float32))


def _source(random: np.random.Generator, times: Floats, sizes: Floats, *, tone: bool) -> Floats:
    """The derivative of the glottal flow, with breath; or a test tone, as users also try."""
    clock = np.arange(int((times[-1] + 0.04) * _FINE_RATE)) / _FINE_RATE
    edges = np.concatenate([[2 * times[0] - times[1]], times])
    cycles = np.interp(clock, edges, np.arange(len(edges)))
    index, phase = np.minimum(cycles.astype(int), len(times) - 1), cycles % 1
    shape = random.choice(
        ["sine", "saw", "clicks", "flow"], p=[0.3, 0.3, 0.3, 0.1] if tone else [0, 0.05, 0.15, 0.8]
    )
    if shape == "sine":
        overtones = random.random(2) * (random.random() < 0.5)
        wave = np.sin(np.outer(phase, 2 * np.pi * np.arange(1, 4))) @ [1, *overtones]
    elif shape == "saw":
        wave = (phase - 0.5) * (phase > 0)
    elif shape == "clicks":
        wave = np.zeros(len(clock))
        places = np.maximum(times, 0) * _FINE_RATE
        wave[places.astype(int)], wave[places.astype(int) + 1] = 1 - places % 1, places % 1
    else:
        # In creak the glottis is open no longer than in modal voice.
        openness = np.minimum(random.uniform(0.35, 0.9), 0.007 / np.diff(edges))[index]
        opening = np.maximum(1 - (1 - phase) / openness, 0)
        wave = opening * (2 - 3 * opening)
    source = soxr.resample((wave * sizes[index]).astype(np.float32), _FINE_RATE, RATE, "MQ")
    if shape == "clicks":
        source = sosfilt([[1, -1, 0, 1, -0.95, 0]], source)
    if tone:
        return source
    softness = random.uniform(0, 0.85)
    source = sosfilt([[1, 0, 0, 1, -softness, 0]], source)
    flow = np.interp(
        np.arange(len(source)) / RATE, clock[::6], (0.3 + phase[::6]) * (phase[::6] > 0)
    )
    breath = np.diff(random.standard_normal(len(source) + 1)) * flow * source.std()
    return source + breath * 10 ** (random.uniform(-60, -16) / 20)


def _through_formants(random: np.random.Generator, source: Floats, tract: float) -> Floats:
    """One vowel, or one that turns into another."""
    first, second = (sosfilt(_formants(random, tract), source) for _ in range(2))
    share = (0.5 + wander(random, len(source), 0.15 * RATE)).clip(0, 1) * (random.random() < 0.6)
    sound = (1 - share) * first / (first.std() + 1e-9) + share * second / (second.std() + 1e-9)
    if len(source) < 2 * RATE:
        elapsed = np.arange(len(source)) / RATE
        attack, release = log_uniform(random, 0.003, 0.05), log_uniform(random, 0.003, 0.12)
        sound *= ((elapsed - 0.025) / attack).clip(0, 0.8) + 0.2
        sound *= ((elapsed[::-1] - 0.04) / release).clip(0, 0.85) + 0.15
    return sound


def _formants(random: np.random.Generator, tract: float) -> Floats:
    sections = []
    for low, high in _FORMANT_RANGES:
        centre = min(random.uniform(low, high) * tract, 0.48 * RATE)
        radius = np.exp(-np.pi * log_uniform(random, 50, 170) * (1 + centre / 2000) / RATE)
        sections.append([1, 0, 0, 1, -2 * radius * np.cos(2 * np.pi * centre / RATE), radius**2])
    return np.array(sections[: random.integers(3, 5)])


def _friction(random: np.random.Generator, duration: float, tract: float) -> Floats:
    count = int(duration * RATE)
    hiss = sosfilt(_formants(random, tract), np.diff(random.standard_normal(count + 1)))
    return hiss / hiss.std() * np.hanning(count) * 10 ** (random.uniform(-30, -5) / 20)
