"""What is heard besides the voice: crowds, machines, mains hum, rooms and microphones."""

from collections.abc import Sequence

import numpy as np
import soxr
from scipy import fft

from praatpitch.dsp.arrays import Floats
from praatpitch.methods.fusion.grid import RATE
from scripts.train.fusion.clips import Clip, log_uniform, wander
from scripts.train.fusion.rooms import room_response

NOISE_SAMPLES = 8 * RATE


def colouring(random: np.random.Generator, hertz: Floats, depth: float, tilt: float) -> Floats:
    """A smooth random gain: bumps of `depth` dB on a slope of `tilt` dB per octave."""
    octaves = np.log2(np.maximum(hertz, 25) / 25)
    bumps = np.interp(octaves, np.linspace(0, 7.4, 10), random.normal(0, depth, 10))
    return 10 ** ((bumps + tilt * (octaves - 4)) / 20)


def babble(random: np.random.Generator, voices: Sequence[Clip], tails: Sequence[Floats]) -> Floats:
    crowd = np.zeros(NOISE_SAMPLES, np.float32)
    spread = random.uniform(1, 6)
    for _ in range(int(log_uniform(random, 6, 70))):
        clips = [voices[i].samples for i in random.integers(len(voices), size=3)]
        talk = np.resize(np.concatenate([clip / clip.std() for clip in clips]), NOISE_SAMPLES)
        crowd += np.roll(talk, random.integers(NOISE_SAMPLES)) * 10 ** random.normal(0, spread / 20)
    spectrum = fft.rfft(crowd) * colouring(random, _hertz(), 3, random.normal(0.5, 1.2))
    if random.random() < 0.7:
        spectrum *= fft.rfft(room_response(random, tails, random.uniform(-8, 8)), NOISE_SAMPLES)
    return _unit(fft.irfft(spectrum))


def steady_noise(random: np.random.Generator) -> Floats:
    """White, pink, a rumble, or anything between."""
    tilt = random.choice([0, -3, random.uniform(-12, 3)], p=[0.3, 0.15, 0.55])
    gain = colouring(random, _hertz(), random.choice([0, 3, 7]), tilt)
    return _unit(fft.irfft(fft.rfft(random.standard_normal(NOISE_SAMPLES)) * gain))


def machinery(random: np.random.Generator) -> Floats:
    """A swelling roar with knocks, clangs and whines."""
    times = np.arange(NOISE_SAMPLES) / RATE
    roar = fft.rfft(random.standard_normal(NOISE_SAMPLES))
    sound = _unit(fft.irfft(roar * colouring(random, _hertz(), 5, random.uniform(-6, -1))))
    sound *= np.exp(
        wander(random, NOISE_SAMPLES, log_uniform(random, 300, 8000)) * random.uniform(0, 0.4)
    )
    for _ in range(random.integers(0, 4)):
        knocks = np.zeros(NOISE_SAMPLES)
        places = random.integers(NOISE_SAMPLES, size=random.integers(2, 30))
        knocks[places] = random.random(len(places))
        short = times[: RATE // 2]
        ringing = np.sin(2 * np.pi * np.outer(short, np.exp(random.uniform(4.5, 8.2, 5)))).sum(1)
        body = random.standard_normal(len(short)) + ringing * random.choice([0, 0.5])
        body *= np.exp(-short / log_uniform(random, 0.004, 0.1))
        spectrum = fft.rfft(knocks) * fft.rfft(body, NOISE_SAMPLES)
        spectrum *= colouring(random, _hertz(), 6, random.uniform(-5, 1))
        sound += _unit(fft.irfft(spectrum)) * log_uniform(random, 0.15, 1.2)
    for _ in range(random.choice([0, 1, 3])):
        whine = np.sin(2 * np.pi * log_uniform(random, 40, 2000) * times)
        sound += (
            whine * log_uniform(random, 0.05, 0.5) * (1 + 0.3 * wander(random, len(times), 4000))
        )
    return _unit(sound)


def mains_hum(random: np.random.Generator) -> Floats:
    base = random.choice([50, 60, 100, 120, random.uniform(40, 200)], p=[0.2, 0.2, 0.15, 0.15, 0.3])
    ranks = np.arange(1, int(log_uniform(random, 1, min(40, 3900 / base))) + 1)
    sizes = ranks ** -random.uniform(0, 2) * np.exp(random.normal(0, random.random(), len(ranks)))
    sizes[1::2] *= random.choice([1, 0.05])
    spectrum = np.zeros(NOISE_SAMPLES // 2 + 1, complex)
    phases = random.random(len(ranks)) * (random.random() < 0.6) + 0.25
    spectrum[ranks * round(base * NOISE_SAMPLES / RATE)] = sizes * np.exp(2j * np.pi * phases)
    floor = steady_noise(random) * 10 ** (random.uniform(-60, -5) / 20)
    return _unit(_unit(fft.irfft(spectrum)) + floor)


def recorded_noise(random: np.random.Generator, samples: Floats, rate: int) -> Floats:
    first = random.integers(max(len(samples) - 10 * rate, 1))
    played = soxr.resample(
        samples[first : first + 10 * rate], rate * log_uniform(random, 0.6, 1.5), RATE, "MQ"
    )
    spectrum = fft.rfft(np.resize(np.trim_zeros(played), NOISE_SAMPLES))
    return _unit(fft.irfft(spectrum * colouring(random, _hertz(), 4, random.normal(-1, 2))))


def _hertz() -> Floats:
    return fft.rfftfreq(NOISE_SAMPLES, 1 / RATE)


def _unit(samples: Floats) -> Floats:
    return (samples / (samples.std() + 1e-12)).astype(np.float32)
