"""Voices in rooms and in noise, as the features and answers that the network learns from."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soundfile
from scipy import fft

from praatpitch.creak.features import HOP, RATE, TIME_STEP
from praatpitch.dsp.arrays import Floats, sliding_mean
from scripts.train.creak.clips import UNKNOWN, Clip
from scripts.train.creak.resynthesis import doubled_throughout, with_made_creak
from scripts.train.creak.synthesis import synthetic_voice, whisper
from scripts.train.fusion import noises, rooms
from scripts.train.fusion.clips import Clip as Talker
from scripts.train.fusion.clips import log_uniform

FRAMES = 240
_DURATION = FRAMES * TIME_STEP
_TRANSFORM = fft.next_fast_len(FRAMES * HOP + rooms.LONGEST_TAIL, real=True)
_TELEPHONE_SHARE = 0.1
_CUT_SHARE = 0.15
"""Of the scenes: those that are heard as files of one word each."""
_SMALL_LEAD, _CLEAR_LEAD = 14, 22
"""In dB: a voice with a smaller lead is overlapped by others, and one with a larger lead alone."""


@dataclass(frozen=True)
class Surroundings:
    tails: list[Floats]
    """Of rooms, without the direct sound."""
    steady: list[Floats]
    other: list[Floats]
    crowds: list[Floats]


def load_surroundings(data: Path, random: np.random.Generator, voices: list[Clip]) -> Surroundings:
    measured = sorted((data / "train" / "rooms").glob("*.flac"))
    tails = [rooms.measured_tail(random, path) for path in 3 * measured]
    tails += [rooms.generated_tail(random) for _ in range(len(tails) * 2 // 3)]
    other = [noises.machinery(random) for _ in range(20)]
    other += [noises.mains_hum(random) for _ in range(20)]
    for path in sorted((data / "train" / "noise").glob("*.flac")):
        if not path.name.startswith("baby"):
            other.append(noises.recorded_noise(random, *soundfile.read(path, dtype="float32")))
    steady = [noises.steady_noise(random) for _ in range(60)]
    return Surroundings(tails, steady, other, [crowd(random, voices, tails) for _ in range(100)])


def crowd(random: np.random.Generator, voices: list[Clip], tails: list[Floats]) -> Floats:
    talkers = [Talker(voice.samples, voice.rate) for voice in voices]
    return noises.babble(random, talkers, tails)


def make_examples(
    random: np.random.Generator,
    counts: dict[str, int],
    stocks: dict[str, list[Clip]],
    surroundings: Surroundings,
) -> tuple[Floats, Floats]:
    """Features as (scene, frame, feature), and answers as (scene, answer, frame).

    `counts` says how many scenes to make from each stock; from the stock `real` with creak `made`
    in it, `doubled` throughout, with two voices in `overlap` or with many in `babble`; from
    `synthetic` voices; from a `whisper`; and from noise, with `none`.
    """
    sources = random.permutation(np.repeat(list(counts), list(counts.values())))
    voices = (_draw_voice(random, source, stocks) for source in sources)
    examples = (_example(random, *_degraded(random, voice, surroundings)) for voice in voices)
    features, answers = zip(*examples, strict=True)
    return np.array(features), np.array(answers)


def _draw_voice(random: np.random.Generator, source: str, stocks: dict[str, list[Clip]]) -> Clip:
    if source == "none":
        return Clip.plain(np.zeros(FRAMES * HOP))
    if source == "babble":
        count = int(log_uniform(random, 5, 70))
        murmur = Clip.plain(sum(_murmur(random, stocks["real"]) for _ in range(count)))
        return replace(murmur, overlap=np.ones(FRAMES))
    if source == "doubled":
        return doubled_throughout(random, _draw_voice(random, "real", stocks))
    if source == "overlap":
        both = random.choice(["real", "made", "synthetic"], p=[0.7, 0.1, 0.2])
        return _overlapping(random, *(_draw_voice(random, both, stocks) for _ in range(2)))
    if source in ("synthetic", "whisper"):
        make = synthetic_voice if source == "synthetic" else whisper
        return make(random, _DURATION + TIME_STEP).part(0, FRAMES)
    # Short recordings follow each other, so a lower speaker's turn is not learned as creak.
    turns, stock = [], stocks["real" if source == "made" else source]
    while (count := sum(len(turn.creak) for turn in turns)) < FRAMES:
        voice = stock[random.integers(len(stock))]
        speed = log_uniform(random, *((0.7, 1.3) if random.random() < 0.3 else (0.88, 1.14)))
        length = int((FRAMES - count) * speed) + 2
        first = random.integers(max(len(voice.creak) - length, 0) + 1)
        turns.append(voice.part(first, first + length).at_speed(speed))
    clip = Clip.joined(turns).part(0, FRAMES)
    return with_made_creak(random, clip, random.uniform(0.2, 0.7)) if source == "made" else clip


def _murmur(random: np.random.Generator, stock: list[Clip]) -> Floats:
    samples = stock[random.integers(len(stock))].samples
    samples = np.resize(np.roll(samples, random.integers(len(samples))), FRAMES * HOP)
    return samples / (samples.std() + 1e-9) * 10 ** random.normal(0, 0.15)


def _overlapping(random: np.random.Generator, one: Clip, other: Clip) -> Clip:
    """Two modal voices at once are as aperiodic as creak."""
    gain = one.samples.std() / (other.samples.std() + 1e-9) * 10 ** -random.uniform(0, 1)
    lead = one.levels - other.levels - 20 * np.log10(gain)
    voiced = (one.rate > 0) & (other.rate > 0)
    louder = np.where(lead > 0, one.creak, other.creak)
    alone = np.abs(lead) > _CLEAR_LEAD
    return replace(
        Clip.plain(one.samples + gain * other.samples),
        creak=np.where(alone, louder, np.where(one.creak + other.creak == 0, 0, np.nan)),
        marked=np.where(lead > 0, one.marked, other.marked),
        overlap=np.select([alone, voiced & (np.abs(lead) < _SMALL_LEAD)], [0, 1], np.nan),
    )


def _degraded(
    random: np.random.Generator, clip: Clip, surroundings: Surroundings
) -> tuple[Clip, bool]:
    """Through some microphone, and often in a room or in noise; and whether it is in a room."""
    hertz = fft.rfftfreq(_TRANSFORM, 1 / RATE)
    gain = noises.colouring(random, hertz, random.uniform(0, 4), random.normal(0, 1.2))
    if random.random() < 0.15:
        gain /= 1 + (log_uniform(random, 60, 320) / (hertz + 1)) ** 8
    elif random.random() < _TELEPHONE_SHARE:
        gain *= np.interp(hertz, [230, 310, 3300, 3600], [0, 1, 1, 0])
    if random.random() < 0.2:
        # A resonance on the second harmonic makes one cycle look like two.
        octaves = np.log2((hertz + 1) / log_uniform(random, 150, 500))
        gain *= 1 + random.uniform(1, 6) * np.exp(-np.square(octaves / 0.35))
    spectrum = fft.rfft(clip.samples, _TRANSFORM) * gain.astype(np.float32)
    if in_room := random.random() < 0.45:
        room = rooms.room_response(random, surroundings.tails, random.uniform(-7, 6))
        spectrum *= fft.rfft(room, _TRANSFORM)
    samples = fft.irfft(spectrum)[: len(clip.samples)]
    level = samples.std()
    if level == 0 or random.random() < 0.6:
        stocks = surroundings.steady, surroundings.other, surroundings.crowds
        stock = stocks[random.choice(3, p=[0.37, 0.23, 0.4])]
        noise = stock[random.integers(len(stock))]
        noise = np.resize(np.roll(noise, random.integers(len(noise))), len(samples))
        is_crowd = stock is surroundings.crowds
        noise = noise * (level or 1) * 10 ** (-random.uniform(5, 25 if is_crowd else 38) / 20)
        if is_crowd:
            lead = Clip.plain(samples).levels - Clip.plain(noise).levels
            cases = [lead < _SMALL_LEAD, lead > _CLEAR_LEAD]
            clip = replace(clip, overlap=np.select(cases, [1, clip.overlap], np.nan))
        samples = samples + noise
    samples = (samples / (np.abs(samples).max() + 1e-20)).astype(np.float32)
    return replace(clip, samples=samples), in_room


def _example(random: np.random.Generator, clip: Clip, in_room: bool) -> tuple[Floats, Floats]:
    """The features, and the rows of answers that `learning._loss` names."""
    length = random.choice([15, 20, 30, 60]) if random.random() < _CUT_SHARE else FRAMES
    parts = [clip.part(first, first + length).features() for first in range(0, FRAMES, length)]
    cycles = np.concatenate([part.periods for part in parts]) * clip.rate
    whole = np.rint(cycles).clip(1, 3)
    counted = np.where(np.abs(cycles / whole - 1) < 0.15, whole - 1, UNKNOWN)
    features = np.hstack([part.values for part in parts]).T.astype(np.float16)
    # Only the voice goes through the room, so only near a voice is the answer known.
    room = np.where(sliding_mean(clip.rate, 10) > 0, in_room, np.nan)
    answers = [clip.creak, clip.kind, counted, clip.marked, clip.overlap, room]
    return features, np.array(answers, np.float32)
