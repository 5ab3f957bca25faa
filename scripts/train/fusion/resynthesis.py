"""New voices from real ones: each glottal cycle is laid down again at a time that we choose."""

import numpy as np
import soxr

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.frames import padded_slice
from praatpitch.methods.fusion.grid import RATE
from scripts.train.fusion.clips import LABEL_RATE, Clip, Sentence, label, log_uniform
from scripts.train.fusion.melodies import closures_of, phonation, speech_melody, sung_melody

_FINE_RATE = 3 * RATE
"""Cycles are placed on whole samples, which must be short enough not to add jitter."""


def resynthesised_voice(random: np.random.Generator, sentence: Sentence) -> Clip:
    """Another vocal tract length, tempo and melody, with the real consonants and pauses."""
    centre = random.choice([105, 205, 330], p=[0.44, 0.4, 0.16]) * 2 ** random.normal(0, 0.28)
    own_pitch = 1 / np.median(np.concatenate([np.diff(s) for s in sentence.stretches]))
    speed = float(np.clip((centre / own_pitch) ** 0.3 * 2 ** random.normal(0, 0.12), 0.72, 1.6))
    source = soxr.resample(sentence.samples, sentence.rate * speed, _FINE_RATE, "MQ")
    sung = random.random() < 0.1
    lengthening = random.uniform(2, 4) if sung else log_uniform(random, 0.7, 1.35) * speed
    longest = int(len(source) / _FINE_RATE * max(lengthening, 1) * LABEL_RATE) + 8000
    voice = phonation(random, (sung_melody if sung else speech_melody)(random, longest, centre))

    pieces, stretches, read, written = [], [], 0, 0
    for closures in sentence.stretches:
        marks = np.rint(closures / speed * _FINE_RATE).astype(int)
        pieces.append(source[read : marks[0]])
        written += len(pieces[-1])
        start, duration = written / _FINE_RATE, (marks[-1] - marks[0]) / _FINE_RATE * lengthening
        times, sizes, counted = closures_of(random, voice, start, start + duration)
        if len(times) < 3:
            times, sizes = start + (marks - marks[0]) / _FINE_RATE, np.ones(len(marks))
            counted = sizes > 0
        places = np.rint((times - times[0]) * _FINE_RATE).astype(int)
        pieces.append(_overlap_add(source, marks, places, sizes))
        stretches.append(start + places[counted] / _FINE_RATE)
        read, written = marks[-1], written + len(pieces[-1])
    samples = soxr.resample(np.concatenate([*pieces, source[read:]]), _FINE_RATE, RATE, "MQ")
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
