"""Errors in rooms, before other talkers, and with two voices at once."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import parselmouth
from parselmouth.praat import call

from praatpitch import to_pitch
from praatpitch.evaluation.synthesis import vibrato, vowel
from praatpitch.methods import DEFAULT_METHOD
from praatpitch.tracking.voices import VOICE_METHODS
from scripts.bench.data import CORPORA, ROOMS, TALKERS, Utterance, load_test_set
from scripts.bench.papers.combs import fda_pairs, score_unmixed, score_voices, two_pitches
from scripts.bench.report import Table, markdown_table
from scripts.bench.trackers import PEERS, contour, evaluate, ours, tracker_named


def rooms_and_talkers(data: Path, names: Sequence[str]) -> Iterator[Table]:
    trackers = {name: tracker_named(name) for name in names if name in (DEFAULT_METHOD, *PEERS)}
    following = {f'{DEFAULT_METHOD}, `follow="main"`': ours(DEFAULT_METHOD, follow="main")}
    for table, conditions, shown in (
        ("rooms", ROOMS, trackers),
        ("talkers", ("clean", "turns", *TALKERS), following | trackers),
    ):
        rows = []
        for name, tracker in shown.items():
            errors = [
                [evaluate(tracker, data, load_test_set(data, corpus), c).ffe for corpus in CORPORA]
                for c in conditions
            ]
            if table == "rooms":
                errors.append(list(np.mean(errors, axis=0)))
            rows.append([name, *("{:.2f} / {:.2f}".format(*pair) for pair in errors)])
        header = ["FFE, FDA / KEELE", *conditions]
        if table == "rooms":
            header.append("mean")
        yield Table(table, markdown_table(header, rows), by_tracker=True)


def in_two_registers(
    first: Utterance, second: Utterance, soft_octave: int, *, soft_first: bool
) -> parselmouth.Sound:
    """Two phrases of one speaker. One is 15 dB softer, and an octave lower (-1) or higher (1)."""
    sounds = [parselmouth.Sound(u.samples / u.samples.std(), u.rate) for u in (first, second)]
    low = call(sounds[0].to_pitch(), "Get quantile", 0, 0, 0.5, "Hertz")
    sounds[1] = call(sounds[1], "Change gender", 75, 600, 1, 2 * low, 1, 1)
    soft, loud = (sound.values[0] / sound.values.std() for sound in sounds[::-soft_octave])
    phrases = [soft * 10 ** (-15 / 20), loud]
    samples = np.concatenate(phrases if soft_first else phrases[::-1])
    floor = np.random.default_rng(0).normal(0, 2e-3, len(samples))
    return parselmouth.Sound(0.02 * (samples + floor), first.rate)


def singer(random: np.random.Generator, soft_octave: int, *, soft_first: bool) -> parselmouth.Sound:
    """The same for three phrases of five notes on generated vowels."""
    rate, low, phrases = 16000, random.uniform(95, 210), []
    for soft in (True, False, False):
        notes = low * 2 ** (random.integers(-2, 4, 5) / 12 + (soft == (soft_octave > 0)))
        sung = [vowel(vibrato(n, 0.45, rate), rate, random.choice(list("aeiou"))) for n in notes]
        phrase = np.concatenate([note / note.std() for note in sung])
        phrases.append(np.pad(phrase * 10 ** (-15 * soft / 20), rate // 4))
    samples = np.concatenate(phrases if soft_first else phrases[::-1])
    return parselmouth.Sound(0.02 * (samples + random.normal(0, 2e-3, len(samples))), rate)


def taken_for_another(sound: parselmouth.Sound) -> tuple[bool, int, int]:
    """Whether a talker is reported, the frames that `follow="main"` loses, and all voiced ones."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        voiced = contour(to_pitch(sound))[1] > 0
    lost = voiced & (contour(to_pitch(sound, follow="main"))[1] == 0)
    return any("background" in str(w.message) for w in caught), lost.sum(), voiced.sum()


def lone_speaker(data: Path, names: Sequence[str]) -> Iterator[Table]:
    fda, rows = load_test_set(data, "fda"), []
    pairs = list(zip(fda[::10], fda[5::10], strict=True))
    for keele in load_test_set(data, "keele"):
        pieces = np.split(keele.samples[: 20 * keele.rate], 4)
        phrases = [replace(keele, samples=piece) for piece in pieces]
        pairs += [(phrases[0], phrases[1]), (phrases[2], phrases[3])]
    for octave, register in ((-1, "lower"), (1, "higher")):
        random = np.random.default_rng(0)
        sets = {
            "speech": [
                in_two_registers(*pair, octave, soft_first=n % 2 == 0)
                for n, pair in enumerate(pairs)
            ],
            "song": [singer(random, octave, soft_first=n % 2 == 0) for n in range(12)],
        }
        for kind, sounds in sets.items():
            warned, lost, voiced = np.array([taken_for_another(sound) for sound in sounds]).T
            shares = 100 * float(lost.sum() / voiced.sum()), 100 * float((lost / voiced).max())
            rows.append([f"{kind}, an octave {register}", len(sounds), warned.sum(), *shares])
    header = ["The soft phrase", "Recordings", "Warnings", "% of the voice lost", "% at worst"]
    yield Table("lone-speaker", markdown_table(header, rows))


def two_voices(data: Path, names: Sequence[str]) -> Iterator[Table]:
    keele = load_test_set(data, "keele")
    men, women = ([u for u in keele if u.name.startswith(sex)] for sex in "mf")
    sets = {"FDA": fda_pairs(data, 1), "KEELE": list(product(men, women))}
    rows = [
        [f"{name}, {corpus}", *score_voices(two_pitches(name), pairs)]
        for name in VOICE_METHODS
        if name in names
        for corpus, pairs in sets.items()
    ]
    rows += [[f"unmixed, {corpus}", *score_unmixed(pairs)] for corpus, pairs in sets.items()]
    header = ["Both found", "One speaks: two reported", "One speaks: in the right Pitch"]
    yield Table("two-voices", markdown_table(["% of frames", *header], rows), by_tracker=True)
