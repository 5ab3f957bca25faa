"""One training example: a voice, through a room and a channel, in noise."""

import numpy as np
from scipy import fft

from praatpitch.dsp.arrays import Floats
from praatpitch.methods.fusion.grid import RATE
from scripts.fusion_training.clips import LABEL_RATE, Clip, log_uniform, wander
from scripts.fusion_training.library import Library
from scripts.fusion_training.noises import NOISE_SAMPLES, colouring, room_response

_VOICE_SHARES = {"real": 0.48, "resynthesised": 0.32, "synthetic": 0.15, "tones": 0.05}
# Share of scenes, and the range of SNRs in dB.
_NOISES = {
    "babble": (0.33, -3, 17),
    "steady": (0.11, -6, 20),
    "machinery": (0.14, -5, 18),
    "recorded": (0.07, -4, 20),
    "pitched": (0.02, 5, 25),
    "hum": (0.06, 3, 35),
    "faint": (0.27, 22, 65),
}
_VOICE_LIKE = ("babble", "hum", "pitched")
_SAMPLES_PER_LABEL = RATE // LABEL_RATE


def scene(
    random: np.random.Generator, library: Library, count: int, *, interruptions: bool = False
) -> Clip:
    """`count` samples, with a peak of 1. With `interruptions`, another voice may cut in."""
    if random.random() < 0.05:
        kind = random.choice(["steady", "machinery", "recorded", *_VOICE_LIKE])
        samples, f0 = _noise(random, library, kind, count), np.zeros(count // _SAMPLES_PER_LABEL)
        return Clip(_channel(random, samples), f0, _louder_elsewhere(random, kind, f0))

    source = random.choice(list(_VOICE_SHARES), p=list(_VOICE_SHARES.values()))
    kind = random.choice(list(_NOISES), p=[share for share, _, _ in _NOISES.values()])
    # In a quiet room even a soft or distant voice counts.
    unevenness = random.choice([1, 2.5]) if kind == "faint" else 1
    voice = _talk(random, library.voices[source], count, unevenness)
    # In a crowd, the speaker's range is all that tells the speaker from the others.
    if interruptions and kind != "babble" and count > RATE and random.random() < 0.4:
        voice = _interrupted(random, voice, library)
    samples = _colour(random, voice.samples)
    _, lowest, highest = _NOISES[kind]
    # Without a pause to learn the noise from, a crowd cannot be told from the voice.
    if np.mean(voice.f0 == 0) < 0.15 and kind in _VOICE_LIKE:
        lowest += 8
    snr = lowest + (highest - lowest) * random.random() ** 1.3
    if kind == "faint":
        kind = random.choice(
            ["steady", "machinery", "recorded", "hum", "babble"], p=[0.5, 0.15, 0.15, 0.1, 0.1]
        )
    if source == "real" or random.random() < 0.93:
        noise = _noise(random, library, kind, count)
        if random.random() < 0.15:
            noise = noise + _noise(random, library, "steady", count) * random.uniform(0.1, 0.7)
        samples = samples + noise * (samples.std() * 10 ** (-snr / 20))
    if source == "tones":
        return Clip(samples / (np.abs(samples).max() + 1e-9), voice.f0)
    return Clip(_channel(random, samples), voice.f0, _louder_elsewhere(random, kind, voice.f0))


def _louder_elsewhere(random: np.random.Generator, noise: str, f0: Floats) -> float:
    """Hum or a crowd with no speaker counts as noise only in the long pause of a louder one."""
    if noise in _VOICE_LIKE and np.mean(f0 > 0) < 0.03:
        return log_uniform(random, 1.6, 20)
    return log_uniform(random, 1, 12) if random.random() < 0.15 else 1


def _talk(random: np.random.Generator, clips: list[Clip], count: int, unevenness: float) -> Clip:
    """A stretch of one clip among pauses, now and then with a second speaker after it."""
    cells = count // _SAMPLES_PER_LABEL
    samples, f0 = np.zeros(count, np.float32), np.zeros(cells, np.float32)
    reached = int(random.uniform(0, 0.3) * cells) if random.random() < 0.35 and cells > 1000 else 0
    while True:
        clip = clips[random.integers(len(clips))]
        available = len(clip.samples) // _SAMPLES_PER_LABEL
        length = min(available, cells - reached)
        if random.random() < 0.15 and cells > 1000:
            length = int(length * random.uniform(0.3, 0.8))
        first = random.integers(available - length + 1)
        f0[reached : reached + length] = clip.f0[first : first + length]
        start, stop, place = np.array([first, first + length, reached]) * _SAMPLES_PER_LABEL
        gain = 10 ** (unevenness * random.uniform(-0.3, 0.3)) / clip.samples.std()
        samples[place : place + stop - start] = gain * clip.samples[start:stop]
        reached += length + int(random.uniform(50, 600))
        if reached > cells - 300 or random.random() < 0.5:
            break
    # Phrases trail off, and some speakers are far livelier than those who read for a corpus.
    swell = wander(random, cells, random.uniform(200, 900)) * random.uniform(0, 0.5) * unevenness
    swell *= random.random() < 0.6 or not f0.all()
    return Clip(samples * np.repeat(np.exp(swell), _SAMPLES_PER_LABEL).astype(np.float32), f0)


def _interrupted(random: np.random.Generator, voice: Clip, library: Library) -> Clip:
    """A piece of a very different voice takes over: a child's, an infant's, or a falsetto."""
    clips = library.voices[
        random.choice(["synthetic", "tones", "resynthesised"], p=[0.6, 0.25, 0.15])
    ]
    drawn = [clips[index] for index in random.integers(len(clips), size=random.integers(1, 5))]
    other = max(drawn, key=lambda clip: clip.f0.sum() / (np.count_nonzero(clip.f0) + 1))
    cells = min(int(log_uniform(random, 120, 1500)), len(voice.f0) // 2, len(other.f0) - 2)
    source, place = (random.integers(len(clip.f0) - cells - 1) for clip in (other, voice))
    start, at, length = np.array([source, place, cells]) * _SAMPLES_PER_LABEL
    gain = voice.samples.std() / other.samples.std() * 10 ** random.uniform(-0.8, 0.5)
    fade = np.minimum(np.arange(length), np.arange(length)[::-1]).clip(0, 24) / 24
    samples, f0 = voice.samples.copy(), voice.f0.copy()
    replaced = samples[at : at + length]
    replaced += fade * (gain * other.samples[start : start + length] - replaced)
    f0[place : place + cells] = other.f0[source : source + cells]
    return Clip(samples, f0)


def _colour(random: np.random.Generator, samples: Floats) -> Floats:
    size = fft.next_fast_len(len(samples) + RATE // 2, real=True)
    hertz = np.linspace(0, RATE / 2, 401)
    gain = colouring(random, hertz, random.uniform(0, 5), random.normal(0, 1.8))
    spectrum = fft.rfft(samples, size)
    spectrum *= np.interp(fft.rfftfreq(size, 1 / RATE), hertz, gain).astype(np.float32)
    if random.random() < 0.3:
        spectrum *= fft.rfft(room_response(random, random.uniform(2, 25)), size)
    return fft.irfft(spectrum, size)[: len(samples)]


def _noise(random: np.random.Generator, library: Library, kind: str, count: int) -> Floats:
    noise = library.noises[kind][random.integers(len(library.noises[kind]))]
    first = random.integers(NOISE_SAMPLES - count)
    return noise[first : first + count]


def _channel(random: np.random.Generator, samples: Floats) -> Floats:
    """A telephone, a microphone's low cut, clipping, or coarse quantisation."""
    draw = random.random()
    if draw < 0.22:
        hertz = fft.rfftfreq(len(samples), 1 / RATE)
        if draw < 0.12:
            low, high = random.uniform(220, 380), random.uniform(3000, 3700)
            gain = np.interp(
                hertz, [low - log_uniform(random, 30, 150), low, high, high + 200], [0, 1, 1, 0]
            )
        else:
            gain = 1 / np.sqrt(
                1 + (log_uniform(random, 50, 350) / (hertz + 1)) ** random.choice([2, 4, 8])
            )
        samples = fft.irfft(fft.rfft(samples) * gain.astype(np.float32), len(samples))
    samples = samples / (np.abs(samples).max() + 1e-9) * random.choice([-1, 1])
    draw = random.random()
    if draw < 0.04:
        samples = (samples * random.uniform(1.5, 6)).clip(-1, 1)
    elif draw < 0.07:
        steps = log_uniform(random, 30, 1000)
        samples = np.rint(samples * steps) / steps
    return samples.astype(np.float32)
