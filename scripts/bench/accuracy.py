"""Errors on real speech, on creak and on synthetic vowels, for any trackers."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import parselmouth

from praatpitch.dsp.arrays import Floats
from praatpitch.evaluation.scores import gross_errors, read_at, score
from praatpitch.evaluation.synthesis import glide, vibrato, vowel
from praatpitch.methods import DEFAULT_METHOD
from scripts.bench.data import CONDITIONS, CORPORA, NOISY, load_test_set
from scripts.bench.egg import load_creak
from scripts.bench.report import Table, markdown_table
from scripts.bench.trackers import PEERS, Tracker, evaluate, ours, tracker_named

_RATE = 16000
_EDGE = 0.1


def speech(data: Path, names: Sequence[str]) -> Iterator[Table]:
    trackers = {name: tracker_named(name) for name in names}
    if DEFAULT_METHOD in names:
        no_range = ours(DEFAULT_METHOD, pitch_floor=None, pitch_ceiling=None)
        trackers[f"{DEFAULT_METHOD}, no range given"] = no_range
    if "praat" in names:
        trackers["praat, 50–800 Hz"] = ours("praat", pitch_ceiling=800)
    header = ["", *CONDITIONS, "noisy mean", "clean GPE", "clean cents"]
    headline: dict[str, list[float]] = {name: [] for name in trackers}
    for corpus in CORPORA:
        rows = []
        for name, tracker in trackers.items():
            utterances = load_test_set(data, corpus)
            scores = {c: evaluate(tracker, data, utterances, c) for c in CONDITIONS}
            noisy, clean = float(np.mean([scores[c].ffe for c in NOISY])), scores["clean"]
            errors = [scores[condition].ffe for condition in CONDITIONS]
            rows.append([name, *errors, noisy, clean.gpe, f"{clean.fine_cents:.1f}"])
            headline[name] += [clean.ffe, scores["phone"].ffe, noisy]
        yield Table(corpus, markdown_table([corpus.upper(), *header[1:]], rows), by_tracker=True)
    columns = [f"{c.upper()} {part}" for c in CORPORA for part in ("clean", "phone", "noisy")]
    shown = [name for name in (DEFAULT_METHOD, *PEERS) if name in headline]
    rows = [[name, *(f"{ffe:.1f}" for ffe in headline[name])] for name in shown]
    yield Table(
        "headline",
        markdown_table(["% of frames wrong", *columns], rows),
        "README.md",
        by_tracker=True,
    )


def creak(data: Path, names: Sequence[str]) -> Iterator[Table]:
    rows = []
    for name in names:
        tracker = PEERS.get(name) or ours(name, pitch_floor=None, pitch_ceiling=None)
        scores = evaluate(tracker, data, load_creak(data))
        rows.append([name, scores.ffe, scores.vde, scores.gpe, f"{scores.fine_cents:.1f}"])
    yield Table("creak", markdown_table(["", "FFE", "VDE", "GPE", "cents"], rows), by_tracker=True)


@cache
def _vowels(lowest: float, highest: float, kind: str) -> list[tuple[Floats, parselmouth.Sound]]:
    """Contours that together span the range, each sung on three vowels."""
    if kind == "glides":
        ends = np.geomspace(lowest, highest, 6)
        rising = [glide(low, high, 1, _RATE) for low, high in pairwise(ends)]
        contours = rising + [contour[::-1] for contour in rising]
    else:
        cents = 50 if kind == "vibrato" else 0
        margin = 2 ** (cents / 1200)
        centres = np.geomspace(lowest * margin, highest / margin, 10)
        contours = [vibrato(centre, 1, _RATE, cents) for centre in centres]
    return [(f0, parselmouth.Sound(vowel(f0, _RATE, q), _RATE)) for f0 in contours for q in "aiu"]


def _on_vowels(tracker: Tracker, lowest: float, highest: float, kind: str) -> dict[str, float]:
    times = np.arange(_EDGE, 1 - _EDGE, 0.01)
    truths, estimates, lags = [], [], []
    for f0, sound in _vowels(lowest, highest, kind):
        truths.append(np.interp(times, sound.xs(), f0))
        estimates.append(read_at(*tracker(sound), times))
        right = (estimates[-1] > 0) & ~gross_errors(truths[-1], estimates[-1])
        if kind == "glides":
            lags.append(np.log(truths[-1] / estimates[-1].clip(1))[right] / np.log(f0[-1] / f0[0]))
    scores = score(np.concatenate(truths), np.concatenate(estimates))
    worst = max(score(*pair).fine_cents for pair in zip(truths, estimates, strict=True))
    lag = 1000 * float(np.median(np.concatenate(lags))) if lags else np.nan
    return {"FFE": scores.ffe, "cents": scores.fine_cents, "worst": worst, "lag": lag}


def synthetic(data: Path, names: Sequence[str]) -> Iterator[Table]:
    rows = []
    for name in names:
        tracker = PEERS.get(name) or ours(name, pitch_ceiling=700)
        steady, glides = (_on_vowels(tracker, 60, 600, kind) for kind in ("steady", "glides"))
        wrong = (steady["FFE"] + glides["FFE"]) / 2
        rows.append([name, wrong, steady["cents"], glides["cents"], glides["lag"]])
    header = ["", "FFE", "steady, cents", "glides, cents", "time bias, ms"]
    yield Table("vowels", markdown_table(header, rows), by_tracker=True)

    tracker = ours(DEFAULT_METHOD, pitch_floor=None, pitch_ceiling=None)
    found = {kind: _on_vowels(tracker, 40, 1100, kind) for kind in ("steady", "glides", "vibrato")}
    rows = [[kind, f["FFE"], f["cents"], f["worst"]] for kind, f in found.items()]
    header = ["40 to 1100 Hz", "FFE", "cents", "cents, worst vowel"]
    yield Table("wide-range", markdown_table(header, rows))
