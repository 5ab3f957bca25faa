"""Generated voices: random melodies, sung by a glottal source or by the cycles of real speech."""

from dataclasses import dataclass

import numpy as np
import soxr
from scipy.signal import sosfilt

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.frames import padded_slice
from praatpitch.methods.fusion.grid import RATE
from scripts.train.fusion.clips import LABEL_RATE, Clip, Sentence, label, log_uniform, wander

# Random pitch contours, and the glottal closures that follow them.

LOWEST, HIGHEST = 36.0, 1150.0
_PERIOD_DOUBLING = 0.75
"""From this much alternation on, the voice is heard an octave lower."""


@dataclass(frozen=True)
class Phonation:
    """For every millisecond: the pitch, and how irregular the cycles are."""

    f0: Floats
    jitter: Floats
    shimmer: Floats
    alternation: Floats
    """How much every other cycle is weakened and delayed."""
    level: Floats


def speech_melody(random: np.random.Generator, count: int, centre: float) -> Floats:
    """Octaves, for `count` milliseconds of intonation."""
    liveliness = log_uniform(random, 0.06, 0.36)
    slow, quick = wander(random, count, random.uniform(300, 900)), wander(random, count, 140)
    tremor = wander(random, count, 35) * random.uniform(0, 0.02)
    return np.log2(centre) + liveliness * (0.8 * slow + 0.55 * quick) + tremor


def sung_melody(random: np.random.Generator, count: int, centre: float) -> Floats:
    """Notes with vibrato, a glide, or one held pitch."""
    times = np.arange(count) / LABEL_RATE
    kind = random.choice(["notes", "glide", "held"], p=[0.45, 0.3, 0.25])
    octaves = np.zeros(count)
    if kind == "notes":
        note = np.cumsum(random.random(count) < 1 / random.uniform(180, 900))
        slur = np.hanning(random.integers(10, 90) * 2 + 1)
        notes = np.pad(random.integers(-8, 9, note[-1] + 1)[note] / 12, len(slur) // 2, "edge")
        octaves = np.convolve(notes, slur / slur.sum(), "valid")
    elif kind == "glide":
        octaves = wander(random, count, random.uniform(500, 3000)) * random.uniform(0.3, 1.2)
    if random.random() < 0.55:
        octaves += random.uniform(0.01, 0.11) * np.sin(2 * np.pi * random.uniform(4, 8) * times)
    drift = wander(random, count, 80) * random.choice([0, 0.003, 0.008])
    return np.log2(centre) + octaves + drift


def phonation(random: np.random.Generator, octaves: Floats, *, plain: bool = False) -> Phonation:
    """Add a voice quality and, unless `plain`, spells of creak, falsetto and roughness."""
    count = len(octaves)
    octaves = octaves.copy()
    hoarseness = log_uniform(random, 0.002, 0.02) * (random.random() < 0.5 or not plain)
    hoarseness *= min(250 / 2 ** octaves.mean(), 1)
    jitter, shimmer = np.full(count, hoarseness), np.full(count, 5 * hoarseness)
    alternation, level = np.zeros(count), np.ones(count)
    if not plain and random.random() < 0.15:
        alternation[:] = random.uniform(0.1, 0.7)
    for _ in range(0 if plain else random.poisson(count / 1000 * random.choice([0, 0.25, 1]))):
        first = random.integers(count)
        spell = slice(first, first + int(log_uniform(random, 70, 700)))
        kind = random.choice(["creak", "leap", "rough"], p=[0.48, 0.2, 0.32])
        onset = np.minimum(np.arange(1, len(octaves[spell]) + 1) / log_uniform(random, 1, 90), 1)
        if kind == "creak" and octaves[first] < np.log2(330):
            target = max(octaves[first] - random.uniform(0.5, 1.7), np.log2(random.uniform(38, 55)))
            octaves[spell] += onset * (target - octaves[first])
            jitter[spell], shimmer[spell] = log_uniform(random, 0.015, 0.13), 0.25
        elif kind == "leap":
            octaves[spell] += onset * log_uniform(random, 0.5, 2)
        else:
            alternation[spell] = log_uniform(random, 0.08, 0.9) * onset
            jitter[spell] = log_uniform(random, 0.005, 0.04)
        level[spell] *= 10 ** (onset * random.uniform(-0.7, 0.15) * (kind != "rough"))
    return Phonation(2 ** folded(octaves), jitter, shimmer, alternation, level)


def folded(octaves: Floats) -> Floats:
    """Into the range. Folding keeps a contour moving where clipping would leave it flat."""
    low, high = np.log2([LOWEST, HIGHEST])
    return (high - np.abs(high - low - np.abs(octaves - low))).clip(low, high)


def closures_of(
    random: np.random.Generator, voice: Phonation, start: float, end: float, *, edges: bool = True
) -> tuple[Floats, Floats, Floats]:
    """The times and sizes of the pulses of one voiced stretch, and the times that mark its periods.

    With `edges`, the pitch moves at either end as it does beside consonants and glottal stops.
    """
    cells = np.arange(int(start * LABEL_RATE), max(int(end * LABEL_RATE), 1) + 2)
    cells = cells.clip(0, len(voice.f0) - 1)
    elapsed = np.arange(len(cells)) / LABEL_RATE
    f0, fading = voice.f0[cells], np.ones(len(cells))
    if edges:
        onset = random.normal(0.06, 0.09) * np.exp(-elapsed / random.uniform(0.008, 0.03))
        fall = random.uniform(-1.1, -0.3) if random.random() < 0.15 else random.normal(-0.04, 0.1)
        offset = fall * np.exp(-elapsed[::-1] / random.uniform(0.008, 0.03))
        if random.random() < 0.15:
            offset, fading = _final_fall(random, elapsed, f0[-1])
        f0 = f0 * 2 ** (onset + offset)
    cycles = (np.cumsum(f0) - f0[0]) / LABEL_RATE
    times = np.interp(np.arange(int(cycles[-1]) + 1), cycles, elapsed)
    at = cells[(times * LABEL_RATE).astype(int)]
    odd = voice.alternation[at] * (np.arange(len(times)) % 2)
    shifts = voice.jitter[at] * random.standard_normal(len(times)).clip(-2, 2) * 0.7
    sizes = np.exp(voice.shimmer[at] * random.standard_normal(len(times))) * (1 - odd)
    sizes *= voice.level[at] * np.interp(times, elapsed, fading)
    counted = (odd < _PERIOD_DOUBLING) | (voice.f0[at] < 2 * LOWEST) | (len(times) < 5)
    marks = start + np.sort(times + shifts / voice.f0[at])
    delays = random.uniform(0, 0.25) * odd / voice.f0[at]
    return np.sort(marks + delays), sizes, marks[counted]


def _final_fall(
    random: np.random.Generator, elapsed: Floats, hertz: float
) -> tuple[Floats, Floats]:
    """The octaves and the gain of a stretch that ends in a steep fall, or at times in a rise."""
    share = (1 - elapsed[::-1] / log_uniform(random, 0.06, 0.25)).clip(0)
    depth = random.uniform(0.4, 1.7) if random.random() < 0.85 else -random.uniform(0.4, 1)
    depth = np.clip(depth, np.log2(hertz / HIGHEST), max(np.log2(hertz / 48), 0))
    gain = 10 ** (-random.uniform(0, 24) * share / 20)
    return -depth * share ** random.uniform(1, 2), gain


# Voices from nothing: a glottal source and formants, from a bass's creak to an infant's cry.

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
        times, sizes, marks = closures_of(random, voice, start, end, edges=not sustained)
        if len(times) > 2:
            first = max(int(times[0] * RATE) - RATE // 40, 0)
            source = _source(random, times - first / RATE, sizes, tone=tone)
            sound = source if tone else _through_formants(random, source, tract)
            if random.random() < 0.7:
                sound *= np.exp(wander(random, len(sound), 0.2 * RATE) * random.uniform(0, 0.5))
            level = 10 ** (random.uniform(-12, 0) / 20) / (sound.std() + 1e-9)
            samples[first : first + len(sound)] += level * sound
            stretches.append(marks)
        gap = log_uniform(random, 0.04, 0.6)
        if not sustained and random.random() < 0.6:
            hiss = _friction(random, min(gap, random.uniform(0.02, 0.15)), tract)
            last = int((end + gap) * RATE)
            samples[last - len(hiss) : last] += hiss
        start = end + gap
    return Clip(samples[:count].astype(np.float32), label(stretches, count))


def held_vowel(random: np.random.Generator, duration: float = 4.2) -> Clip:
    """Perfectly steady, as a synthesiser or a test makes it."""
    times = np.arange(0.01, duration, 1 / log_uniform(random, 70, 400))
    source = _source(random, times, np.ones(len(times)), tone=False)
    samples = sosfilt(_formants(random, 1), source)[RATE // 10 : int((duration - 0.1) * RATE)]
    f0 = np.full(len(samples) * LABEL_RATE // RATE, 1 / (times[1] - times[0]), np.float32)
    return Clip(samples.astype(np.float32), f0)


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


# New voices from real ones: each glottal cycle is laid down again at a time that we choose.

_CYCLE_RATE = 3 * RATE
"""Cycles are placed on whole samples, which must be short enough not to add jitter."""


def resynthesised_voice(random: np.random.Generator, sentence: Sentence) -> Clip:
    """Another vocal tract length, tempo and melody, with the real consonants and pauses."""
    centre = random.choice([105, 205, 330], p=[0.44, 0.4, 0.16]) * 2 ** random.normal(0, 0.28)
    own_pitch = 1 / np.median(np.concatenate([np.diff(s) for s in sentence.stretches]))
    speed = float(np.clip((centre / own_pitch) ** 0.3 * 2 ** random.normal(0, 0.12), 0.72, 1.6))
    source = soxr.resample(sentence.samples, sentence.rate * speed, _CYCLE_RATE, "MQ")
    sung = random.random() < 0.1
    lengthening = random.uniform(2, 4) if sung else log_uniform(random, 0.7, 1.35) * speed
    longest = int(len(source) / _CYCLE_RATE * max(lengthening, 1) * LABEL_RATE) + 8000
    voice = phonation(random, (sung_melody if sung else speech_melody)(random, longest, centre))

    pieces, stretches, read, written = [], [], 0, 0
    for closures in sentence.stretches:
        marks = np.rint(closures / speed * _CYCLE_RATE).astype(int)
        pieces.append(source[read : marks[0]])
        written += len(pieces[-1])
        start, duration = written / _CYCLE_RATE, (marks[-1] - marks[0]) / _CYCLE_RATE * lengthening
        times, sizes, periods = closures_of(random, voice, start, start + duration)
        if len(times) < 3:
            times, sizes = start + (marks - marks[0]) / _CYCLE_RATE, np.ones(len(marks))
            periods = times
        places = np.rint((times - times[0]) * _CYCLE_RATE).astype(int)
        pieces.append(_overlap_add(source, marks, places, sizes))
        stretches.append(start + periods - times[0])
        read, written = marks[-1], written + len(pieces[-1])
    samples = soxr.resample(np.concatenate([*pieces, source[read:]]), _CYCLE_RATE, RATE, "MQ")
    return Clip(samples, label(stretches, len(samples)))


def _overlap_add(source: Floats, marks: Floats, places: Floats, sizes: Floats) -> Floats:
    """Between two new closures, one old cycle fades out and the next fades in."""
    chosen = np.rint(np.interp(places / places[-1], [0, 1], [0, len(marks) - 1])).astype(int)
    own = np.gradient(marks)[chosen]
    result = np.zeros(places[-1], np.float32)
    for index, gap in enumerate(np.diff(places)):
        fading, rising = int(min(gap, own[index])), int(min(gap, own[index + 1]))
        left, right = marks[chosen[index]], marks[chosen[index + 1]]
        tail = padded_slice(source, left, left + fading) * _fade(fading) * sizes[index]
        head = padded_slice(source, right - rising, right) * (1 - _fade(rising)) * sizes[index + 1]
        result[places[index] : places[index] + fading] += tail
        result[places[index + 1] - rising : places[index + 1]] += head
    return result


def _fade(length: int) -> Floats:
    return 0.5 + 0.5 * np.cos(np.arange(length, dtype=np.float32) * (np.pi / max(length, 1)))
