"""The sweep: `fusion` against Praat on odd sounds whose pitch is known.

Each kind draws its sounds at random. None is made by the code that makes the training sound, and
the kinds in `HELD_OUT` were kept out of training, so they show whether a cure carries over.
"""

import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import parselmouth
import soxr
from numpy.random import Generator
from scipy.signal import butter, lfilter, sosfilt

import praatpitch
from praatpitch.dsp.arrays import Booleans, Floats, runs, sliding_maximum
from praatpitch.evaluation.scores import GROSS_ERROR, read_at
from praatpitch.evaluation.synthesis import vowel
from scripts.bench.data import arctic_paths, f0_of_closures, load_arctic, load_closures
from scripts.bench.report import Table, markdown_table
from scripts.bench.trackers import contour

RATE = 16000
SOUNDS_OF_A_KIND = 40
_MOST_WRONG = 0.1
_EDGE_FRAMES = 2
"""This close to a start or an end of the voice, nothing is scored."""


@dataclass(frozen=True)
class Trial:
    samples: Floats
    f0: Floats
    """For every sample; 0 is unvoiced, and NaN is not scored."""
    rate: int = RATE


def _between(random: Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _gain(decibels: float | Floats) -> float | Floats:
    return 10 ** (decibels / 20)


def _clock(count: int) -> Floats:
    return np.arange(count) / RATE


def _melody(random: Generator, low: float = 80, high: float = 450, seconds: float = 0) -> Floats:
    """Steady, gliding or with vibrato."""
    times = _clock(int((seconds or _between(random, 0.4, 2)) * RATE))
    glide = random.uniform(-0.5, 0.5) * (times / times[-1] - 0.5)
    vibrato = random.uniform(0.01, 0.05) * np.sin(2 * np.pi * 5.5 * times)
    movements = (np.zeros(len(times)), glide, vibrato)
    return _between(random, low, high) * 2 ** movements[random.integers(3)]


def _sung(random: Generator, f0: Floats) -> Trial:
    return Trial(vowel(f0, RATE, random.choice(list("aeiou"))), f0)


def _harmonics(f0: Floats, sizes: Floats) -> Trial:
    phase = 2 * np.pi * np.cumsum(f0) / RATE
    waves = (size * np.sin(k * phase) * (k * f0 < 7500) for k, size in enumerate(sizes, 1) if size)
    return Trial(sum(waves, np.zeros(len(f0))), f0)


def _paused(trial: Trial, before: float, after: float) -> Trial:
    pauses = int(before * RATE), int(after * RATE)
    return Trial(np.pad(trial.samples, pauses), np.pad(trial.f0, pauses))


def _joined(*trials: Trial) -> Trial:
    return Trial(np.hstack([t.samples for t in trials]), np.hstack([t.f0 for t in trials]))


def _over(trial: Trial, background: Floats, down: float) -> Trial:
    """The background is `down` dB under the loudest 50 ms."""
    power = np.diff(np.cumsum(trial.samples**2)[:: RATE // 40], prepend=0)
    loudest = np.sqrt((power[1:] + power[:-1]).max() / (RATE // 20))
    level = loudest * _gain(-down) / background.std()
    return replace(trial, samples=trial.samples + level * background)


def _recorded(random: Generator, trial: Trial) -> Trial:
    """Half of the sounds get pauses, and most get a faint noise."""
    if random.random() < 0.5:
        trial = _paused(trial, *random.uniform(0.1, 0.6, 2))
    if random.random() < 0.7:
        trial = _over(trial, random.standard_normal(len(trial.f0)), random.uniform(35, 65))
    return trial


def _scaled(trial: Trial, gain: Floats | float) -> Trial:
    return replace(trial, samples=trial.samples * gain)


@cache
def _words(data: Path) -> list[Trial]:
    """Stretches of voice with their consonants, from sentences that are kept out of training."""
    words = []
    for path in [p for p in arctic_paths(data) if p.stem.endswith("0")][::2]:
        samples = load_arctic(path).samples
        f0 = f0_of_closures(load_closures(path), _clock(len(samples)))
        margin = RATE // 25
        for first, last in runs(f0 != 0):
            span = slice(first - margin, last + margin)
            alone = np.count_nonzero(f0[span]) == last - first
            if 0.15 < (last - first) / RATE < 0.6 and first > margin and alone:
                fade = np.minimum(np.hanning(len(f0[span])) * 40, 1)
                words.append(Trial(samples[span] * fade / samples[span].std(), f0[span]))
    return words


def word(random: Generator, data: Path, longest_pause: float = 2.5) -> Trial:
    words = _words(data)
    return _paused(words[random.integers(len(words))], *random.uniform(0.2, longest_pause, 2))


def hum(random: Generator, count: int, hertz: float) -> Floats:
    sizes = np.arange(1, random.integers(2, 12)) ** -random.uniform(0.5, 2)
    return _harmonics(np.full(count, hertz), sizes * random.uniform(0.3, 1, len(sizes))).samples


def short_tone(random: Generator, _: Path) -> Trial:
    f0 = np.full(int(random.uniform(0.06, 0.4) * RATE), _between(random, 75, 500))
    return _harmonics(f0, np.ones(1)) if random.random() < 0.6 else _sung(random, f0)


def steady_tone(random: Generator, _: Path) -> Trial:
    hertz = random.choice([100, 120, 150, 200, 220, 440, _between(random, 65, 1000)])
    f0 = np.full(int(_between(random, 0.4, 6) * RATE), hertz)
    return _recorded(random, _harmonics(f0, 1 / np.arange(1, random.choice([2, 4, 20]))))


def wide_range(random: Generator, _: Path) -> Trial:
    return _recorded(random, _sung(random, _melody(random, 50, 920)))


def strong_harmonic(random: Generator, _: Path) -> Trial:
    sizes = _gain(-random.uniform(10, 24) - random.uniform(0, 6, 8) - np.arange(-1, 7).clip(2) + 2)
    sizes[random.choice([1, 1, 2, 3])] = 1
    return _recorded(random, _harmonics(_melody(random, 90, 400), sizes))


def uneven_harmonics(random: Generator, _: Path) -> Trial:
    sizes = _gain(random.uniform(-25, 0, random.integers(3, 14)))
    if len(sizes) > 5:
        sizes[: random.choice([0, 0, 1, 2])] = 0
    return _recorded(random, _harmonics(_melody(random), sizes))


def trill(random: Generator, _: Path) -> Trial:
    voice = _sung(random, _melody(random, 85, 300))
    dips = 0.5 + 0.5 * np.cos(2 * np.pi * random.uniform(18, 36) * _clock(len(voice.f0)))
    return _recorded(random, _scaled(voice, _gain(-random.uniform(8, 24) * dips)))


def steep_fall(random: Generator, _: Path) -> Trial:
    f0 = _melody(random, 130, 350, random.uniform(0.25, 0.5))
    fall = (1 - _clock(len(f0))[::-1] / random.uniform(0.08, 0.2)).clip(0)
    f0 *= 2 ** (-fall * min(random.uniform(0.5, 1.3), np.log2(f0[-1] / 60)))
    voice = _scaled(_sung(random, f0), _gain(-random.uniform(0, 20) * fall))
    return _recorded(random, _paused(voice, 0.1, 0.2))


def period_doubling(random: Generator, _: Path) -> Trial:
    """Every other cycle is weaker. The pitch is the rate of the cycles."""
    voice = _sung(random, _melody(random, 100, 300))
    odd = np.cumsum(voice.f0) // RATE % 2
    return _recorded(random, _scaled(voice, 1 - random.uniform(0.05, 0.6) * odd))


def soft_and_loud(random: Generator, _: Path) -> Trial:
    soft = _scaled(_sung(random, _melody(random, 80, 300)), _gain(-random.uniform(10, 28)))
    notes = [_paused(soft, 0.1, 0.1), _sung(random, _melody(random))]
    return _recorded(random, _joined(*notes[:: random.choice([-1, 1])]))


def above_the_ceiling(random: Generator, _: Path) -> Trial:
    """The high call lies above the default ceiling, and so must have no pitch."""
    high = _harmonics(_melody(random, 1400, 2600, 0.5), np.arange(1, 6) ** -random.uniform(0.5, 2))
    high = Trial(0.3 * high.samples, 0 * high.f0)
    return _recorded(random, _joined(_sung(random, _melody(random, 250, 500, 0.5)), high))


def word_in_a_pause(random: Generator, data: Path) -> Trial:
    said = word(random, data, 8)
    return _over(said, random.standard_normal(len(said.f0)), random.uniform(25, 90))


def word_in_hum(random: Generator, data: Path) -> Trial:
    said, hertz = word(random, data), random.choice([50, 60, 100, 120, random.uniform(50, 150)])
    said = _over(said, hum(random, len(said.f0), hertz), random.uniform(25, 45))
    return _over(said, random.standard_normal(len(said.f0)), random.uniform(55, 90))


def level_and_offset(random: Generator, data: Path) -> Trial:
    """Down to a few steps of a 16-bit file, and off centre."""
    said = word(random, data, 0.5)
    steps = said.samples / np.abs(said.samples).max() * _between(random, 10, 3000)
    return replace(said, samples=np.rint(steps + random.normal(0, 100)) / 32768)


def sampling_rate(random: Generator, data: Path) -> Trial:
    said = word(random, data, 0.5)
    rate = int(random.choice([4000, 6000, 8000, 11025, 22050, 44100, 96000]))
    samples = soxr.resample(said.samples, RATE, rate)
    places = (np.arange(len(samples)) * RATE // rate).clip(0, len(said.f0) - 1)
    return Trial(samples, said.f0[places], rate)


def square_or_triangle(random: Generator, _: Path) -> Trial:
    """Only the odd harmonics."""
    ranks = np.arange(1, 30)
    sizes = ranks % 2 / ranks ** random.choice([1, 2])
    return _recorded(random, _harmonics(_melody(random, 70, 700), sizes))


def flutter(random: Generator, _: Path) -> Trial:
    """The pitch swings faster than in any vibrato."""
    f0 = _melody(random, 100, 400)
    swing = np.sin(2 * np.pi * random.uniform(9, 20) * _clock(len(f0)))
    return _recorded(random, _sung(random, f0 * 2 ** (random.uniform(0.02, 0.12) * swing)))


def staccato(random: Generator, _: Path) -> Trial:
    voice = _sung(random, _melody(random, 100, 500))
    on = _clock(len(voice.f0)) * random.uniform(3, 6) % 1 < 0.6
    return _recorded(random, Trial(voice.samples * on, voice.f0 * on))


def two_like_voices(random: Generator, _: Path) -> Trial:
    """A unison that beats."""
    f0 = _melody(random, 100, 400)
    second = _sung(random, f0 * random.uniform(1.003, 1.025)).samples * random.uniform(0.4, 1)
    return _recorded(random, Trial(_sung(random, f0).samples + second, f0))


def word_through_a_wall(random: Generator, data: Path) -> Trial:
    said = word(random, data, 1)
    muffled = sosfilt(butter(6, random.uniform(250, 700), fs=RATE, output="sos"), said.samples)
    return _recorded(random, replace(said, samples=muffled))


def word_in_a_tube(random: Generator, data: Path) -> Trial:
    """An echo that returns every few milliseconds has a pitch of its own."""
    said, loop = word(random, data, 1), np.zeros(random.integers(30, 160))
    loop[[0, -1]] = 1, -random.uniform(0.3, 0.7)
    said = _over(said, random.standard_normal(len(said.f0)), random.uniform(30, 50))
    return replace(said, samples=lfilter([1], loop, said.samples))


def word_after_a_bang(random: Generator, data: Path) -> Trial:
    said, clock = word(random, data, 1), _clock(RATE // 2)
    bang = random.standard_normal(len(clock)) * np.exp(-clock / _between(random, 0.005, 0.1))
    bang *= np.abs(said.samples).max() * _gain(random.uniform(-10, 12))
    return _recorded(random, _joined(Trial(bang, 0 * bang), said))


def word_under_a_whine(random: Generator, data: Path) -> Trial:
    """A steady high tone, as of a fan or a screen."""
    said = word(random, data)
    whine = np.sin(2 * np.pi * _between(random, 200, 3500) * _clock(len(said.f0)))
    return _over(said, whine, random.uniform(28, 50))


def word_backwards(random: Generator, data: Path) -> Trial:
    said = word(random, data, 1)
    return _recorded(random, Trial(said.samples[::-1], said.f0[::-1]))


Kind = Callable[[Generator, Path], Trial]
TAUGHT: tuple[Kind, ...] = (
    short_tone,
    steady_tone,
    wide_range,
    strong_harmonic,
    uneven_harmonics,
    trill,
    steep_fall,
    period_doubling,
    soft_and_loud,
    above_the_ceiling,
    word_in_a_pause,
    word_in_hum,
    level_and_offset,
)
HELD_OUT: tuple[Kind, ...] = (
    sampling_rate,
    square_or_triangle,
    flutter,
    staccato,
    two_like_voices,
    word_through_a_wall,
    word_in_a_tube,
    word_after_a_bang,
    word_under_a_whine,
    word_backwards,
)


def trials(kind: Kind, data: Path, count: int, seed: int = 0) -> Iterator[Trial]:
    for number in range(count):
        yield kind(np.random.default_rng([seed, zlib.crc32(kind.__name__.encode()), number]), data)


def judged(trial: Trial) -> tuple[bool, bool, bool]:
    """Whether Praat is right, whether `fusion` is wrong, and whether it is so without a doubt."""
    sound = parselmouth.Sound(0.5 * trial.samples / np.abs(trial.samples).max(), trial.rate)
    times = np.arange(0.025, sound.duration - 0.025, 0.01)
    truth = trial.f0[(times * trial.rate).astype(int)]
    near = [sliding_maximum(1.0 * side, _EDGE_FRAMES) > 0 for side in (truth != 0, truth == 0)]
    truth = np.where(near[0] & near[1], np.nan, truth)

    def wrong(pitch: parselmouth.Pitch) -> Booleans:
        return np.abs(read_at(*contour(pitch), times) - truth) > GROSS_ERROR * truth

    def too_many(frames: Booleans) -> bool:
        """A tenth of all frames, or of the voiced ones: a lost word counts, whatever the pause."""
        groups = (truth >= 0, truth > 0)
        return any(frames[group].mean() >= _MOST_WRONG for group in groups if group.any())

    # Praat keeps its standard range unless the voice needs more, and `fusion` is told nothing.
    voiced = trial.f0[trial.f0 > 0]
    floor, ceiling = min(75, 0.9 * np.percentile(voiced, 2)), max(600, 1.1 * np.median(voiced))
    praat = sound.to_pitch_ac(0.01, floor, pitch_ceiling=ceiling)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", praatpitch.PraatPitchWarning)
        pitch = praatpitch.to_pitch(sound)
    undoubted = wrong(pitch)
    is_wrong = too_many(undoubted)
    for doubt in praatpitch.find_doubts(pitch, least_score=1) if is_wrong else []:
        undoubted &= (times < doubt.start) | (times > doubt.end)
    return not too_many(wrong(praat)), is_wrong, too_many(undoubted)


def sweep(data: Path, names: Sequence[str]) -> Iterator[Table]:
    rows, totals = [], []
    for group, kinds in (("Taught kinds", TAUGHT), ("Held-out kinds", HELD_OUT)):
        counts = []
        for kind in kinds:
            right, wrong, sure = np.array([*map(judged, trials(kind, data, SOUNDS_OF_A_KIND))]).T
            counts.append([right.sum(), (right & wrong).sum(), (right & sure).sum(), wrong.sum()])
            rows.append([kind.__name__.replace("_", " "), *counts[-1]])
        totals.append(np.sum(counts, axis=0))
        rows.append([f"**{group}**", *totals[-1]])
    total = np.sum(totals, axis=0)
    shares = (f"{count} ({100 * count / total[0]:.1f} %)" for count in total[1:3])
    rows.append(["**All**", total[0], *shares, total[3]])
    header = [
        "Sounds",
        "Praat right",
        "and `fusion` wrong",
        "without a doubt",
        "`fusion` wrong in all",
    ]
    yield Table("sweep", markdown_table(header, rows))


def hum_around_a_word(data: Path, names: Sequence[str]) -> Iterator[Table]:
    random, rows, levels = np.random.default_rng(0), [], (25, 30, 35, 45)
    for hertz in (50, 60, 80, 100, 120, 150):
        rows.append([f"{hertz} Hz"])
        for down in levels:
            voiced = []
            for _ in range(8):
                said = word(random, data)
                said = _over(said, hum(random, len(said.f0), hertz), down)
                said = _over(said, random.standard_normal(len(said.f0)), random.uniform(55, 90))
                times, f0 = contour(praatpitch.to_pitch((said.samples, RATE)))
                spoken = said.f0[(times * RATE).astype(int)] != 0
                voiced.append(f0[sliding_maximum(1.0 * spoken, _EDGE_FRAMES) == 0] > 0)
            rows[-1].append(f"{100 * np.concatenate(voiced).mean():.1f}")
    header = ["% of the pauses voiced", *(f"{down} dB down" for down in levels)]
    yield Table("hum", markdown_table(header, rows))
