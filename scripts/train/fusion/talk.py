"""What is said in a scene: stretches of clips among pauses, soft turns and interruptions."""

import numpy as np

from scripts.train.fusion.clips import SAMPLES_PER_LABEL, Clip, log_uniform, wander
from scripts.train.fusion.library import Library


def talk(
    random: np.random.Generator,
    clips: list[Clip],
    count: int,
    unevenness: float,
    *,
    alone: bool = False,
    filling: bool = False,
) -> Clip:
    """A stretch of one clip among pauses. Unless it is `alone`, other speakers may follow it.

    If `filling`, they do so to the end.
    """
    cells = count // SAMPLES_PER_LABEL
    samples, f0 = np.zeros(count, np.float32), np.zeros(cells, np.float32)
    reached = int(random.uniform(0, 0.3) * cells) if random.random() < 0.35 and cells > 1000 else 0
    clip = clips[random.integers(len(clips))]
    while True:
        available = len(clip.samples) // SAMPLES_PER_LABEL
        length = min(available, cells - reached)
        if random.random() < 0.15 and cells > 1000:
            length = int(length * random.uniform(0.3, 0.8))
        first = random.integers(available - length + 1)
        f0[reached : reached + length] = clip.f0[first : first + length]
        start, stop, place = np.array([first, first + length, reached]) * SAMPLES_PER_LABEL
        gain = 10 ** (unevenness * random.uniform(-0.3, 0.3)) / (clip.samples.std() + 1e-9)
        samples[place : place + stop - start] = gain * clip.samples[start:stop]
        reached += length + int(random.uniform(50, 600))
        if reached > cells - 300 or (not filling and random.random() < 0.35):
            break
        if not alone and random.random() < 0.6:
            clip = clips[random.integers(len(clips))]
    # Phrases trail off, and some speakers are far livelier than those who read for a corpus.
    swell = wander(random, cells, random.uniform(200, 900)) * random.uniform(0, 0.5) * unevenness
    swell *= random.random() < 0.6 or not f0.all()
    return Clip(samples * np.repeat(np.exp(swell), SAMPLES_PER_LABEL).astype(np.float32), f0)


def interrupted(random: np.random.Generator, voice: Clip, library: Library) -> Clip:
    """A piece of a very different voice takes over: a child's, an infant's, or a falsetto."""
    clips = library.voices[
        random.choice(
            ["synthetic", "tones", "resynthesised", "squeals"], p=[0.55, 0.23, 0.14, 0.08]
        )
    ]
    drawn = [clips[index] for index in random.integers(len(clips), size=random.integers(1, 5))]
    other = max(drawn, key=lambda clip: clip.f0.sum() / (np.count_nonzero(clip.f0) + 1))
    cells = min(int(log_uniform(random, 120, 1500)), len(voice.f0) // 2, len(other.f0) - 2)
    source, place = (random.integers(len(clip.f0) - cells - 1) for clip in (other, voice))
    start, at, length = np.array([source, place, cells]) * SAMPLES_PER_LABEL
    gain = voice.samples.std() / other.samples.std() * 10 ** random.uniform(-0.8, 0.5)
    fade = np.minimum(np.arange(length), np.arange(length)[::-1]).clip(0, 24) / 24
    samples, f0 = voice.samples.copy(), voice.f0.copy()
    replaced = samples[at : at + length]
    replaced += fade * (gain * other.samples[start : start + length] - replaced)
    f0[place : place + cells] = other.f0[source : source + cells]
    return Clip(samples, f0, foreground=np.full_like(f0, np.nan))


def soft_turn(random: np.random.Generator, voice: Clip) -> Clip:
    """The start or the end is much softer, and is still to be tracked."""
    place = int(random.uniform(0.2, 0.8) * len(voice.samples))
    samples = voice.samples.copy()
    softer = samples[:place] if random.random() < 0.5 else samples[place:]
    softer *= 10 ** (-random.uniform(10, 24) / 20)
    return Clip(samples, voice.f0, foreground=np.full_like(voice.f0, np.nan))
