"""Errors in rooms, before other talkers, and with two voices at once."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

import numpy as np

from praatpitch.methods import DEFAULT_METHOD
from praatpitch.tracking.voices import VOICE_METHODS
from scripts.bench.data import CORPORA, ROOMS, TALKERS, load_test_set
from scripts.bench.papers.combs import fda_pairs, score_unmixed, score_voices, two_pitches
from scripts.bench.report import Table, markdown_table
from scripts.bench.trackers import PEERS, evaluate, ours, tracker_named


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
        header = ["FFE, FDA / KEELE", *conditions, *["mean"] * (table == "rooms")]
        yield Table(table, markdown_table(header, rows))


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
    yield Table("two-voices", markdown_table(["% of frames", *header], rows))
