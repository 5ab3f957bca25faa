"""How many of the faults the doubts find."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

import praatpitch
from praatpitch.correction.doubts import FEWER, MORE, WORTH_A_LOOK, Doubt, track_doubts
from praatpitch.correction.edits import SpanLike
from praatpitch.dsp.arrays import Booleans, Floats, Integers, runs
from praatpitch.dsp.track import Track
from praatpitch.evaluation.scores import find_faults
from praatpitch.praat.pitch import track_of
from scripts.bench.data import CORPORA
from scripts.bench.default_checks import Tracked, tracked
from scripts.bench.report import Table, markdown_table
from scripts.bench.trackers import CEILING, FLOOR, TIME_STEP

PAGE = "docs/correcting.md"
CONDITIONS = ("clean", "babble 10", "living")
_RATES = (2, 5, 10, 20, 30, 60)
_STEEPEST_RISE, _STEEPEST_FALL = 1.263, 1.714
"""Steffman and Cole's limits, in semitones per 10 ms."""


def pooled(data: Path, condition: str) -> list[Tracked]:
    return [result for corpus in CORPORA for result in tracked(data, corpus, condition)]


def with_praat_raw(results: Sequence[Tracked]) -> list[Tracked]:
    pitches = [r.sound.to_pitch_ac(TIME_STEP, FLOOR, pitch_ceiling=CEILING) for r in results]
    return [replace(r, pitch=p, track=track_of(p)) for r, p in zip(results, pitches, strict=True)]


def minutes_of(results: Sequence[Tracked]) -> float:
    return sum(result.sound.duration for result in results) / 60


def faults_of(result: Tracked, estimate: Floats | None = None) -> Integers:
    """As frames of the reference."""
    times, estimate = result.utterance.times, result.estimate if estimate is None else estimate
    return find_faults(result.utterance.f0, estimate, float(np.median(np.diff(times))))


def fault_times(result: Tracked) -> Floats:
    """The first and the last frame's time."""
    return result.utterance.times[faults_of(result) - [0, 1]]


def overlapping(faults: Floats, span: SpanLike) -> Booleans:
    return (faults[:, 0] <= span.end) & (faults[:, 1] >= span.start)


def jump_rule(track: Track) -> list[Doubt]:
    semitones = np.nan_to_num(np.diff(12 * np.log2(np.where(track.f0 > 0, track.f0, np.nan))))
    excess = np.maximum(semitones / _STEEPEST_RISE, -semitones / _STEEPEST_FALL)
    times, half = track.axis.times, track.axis.time_step / 2
    return [
        Doubt(times[first] - half, times[last] + half, "jump", excess[first:last].max())
        for first, last in runs(excess > 1)
    ]


class Point(NamedTuple):
    per_minute: float
    time_share: float
    found_share: float
    useful_share: float
    expected: float

    def __str__(self) -> str:
        return f"{100 * self.found_share:.0f} ({100 * self.time_share:.1f})"


class Curve:
    """The doubts of all files in one ranking."""

    def __init__(
        self,
        results: Sequence[Tracked],
        doubts: Sequence[Sequence[Doubt]],
        creak: Sequence[Sequence[SpanLike]] | None = None,
    ) -> None:
        self.minutes = minutes_of(results)
        rows, found_at = [], []
        for index, (result, own) in enumerate(zip(results, doubts, strict=True)):
            faults = fault_times(result)
            best = np.full(len(faults), -np.inf)
            for stretch in creak[index] if creak else ():
                best[overlapping(faults, stretch)] = np.inf
            for doubt in own:
                held = overlapping(faults, doubt)
                best[held] = np.maximum(best[held], doubt.score)
                rows.append(
                    (doubt.score, doubt.end - doubt.start, held.any(), doubt.expected_faults)
                )
            found_at.append(best)
        self._doubts = np.array(sorted(rows, reverse=True)).reshape(-1, 4)
        self._found_at = np.concatenate(found_at)
        self.fault_count = len(self._found_at)

    def at_score(self, least: float) -> Point:
        shown = self._doubts[self._doubts[:, 0] >= least]
        _, seconds, useful, expected = shown.sum(axis=0)
        shares = seconds / 60 / self.minutes, np.mean(self._found_at >= least)
        return Point(len(shown) / self.minutes, *shares, useful / max(len(shown), 1), expected)

    def score_at(self, per_minute: float) -> float:
        """The least score that lets no more doubts through."""
        count = int(per_minute * self.minutes)
        return np.nextafter(self._doubts[count, 0], np.inf) if count < len(self._doubts) else 0.0

    def row(self) -> list[str]:
        return [str(self.at_score(self.score_at(rate))) for rate in _RATES]


def curve_of(results: Sequence[Tracked], creak: list[list[SpanLike]] | None = None) -> Curve:
    marks = creak or [[] for _ in results]
    doubts = [track_doubts(r.track, 0, creak=m) for r, m in zip(results, marks, strict=True)]
    return Curve(results, doubts, creak)


def curve_table(curves: dict[str, Curve]) -> str:
    rows = [[name, curve.fault_count, *curve.row()] for name, curve in curves.items()]
    return markdown_table(["Doubts a minute", "Faults", *map(str, _RATES)], rows)


def shown_table(curves: dict[str, Curve]) -> str:
    levels, rows = {"fewer": FEWER, "usual": WORTH_A_LOOK, "more": MORE}, []
    for (name, curve), (level, least) in product(curves.items(), levels.items()):
        point = curve.at_score(least)
        counts = f"{curve.at_score(0).expected:.0f} / {curve.fault_count}"
        figures = f"{point.per_minute:.1f}", point, f"{100 * point.useful_share:.0f}"
        rows.append([f"{name}, {level}", *figures, counts if level == "usual" else ""])
    header = ["Shown", "Doubts a minute", "% of faults (% of the time)", "% that hold a fault"]
    return markdown_table([*header, "All faults, expected / true"], rows)


def doubts(data: Path, names: Sequence[str]) -> Iterator[Table]:
    curves, shown = {}, {}
    for condition in CONDITIONS:
        results = pooled(data, condition)
        creak = [praatpitch.find_creak(result.sound) for result in results]
        share = sum(c.end - c.start for own in creak for c in own) / 60 / minutes_of(results)
        shown[condition] = curve_of(results, creak)
        curves[f"{condition}: doubts and creak ({100 * share:.1f} %)"] = shown[condition]
        curves[f"{condition}: doubts alone"] = curve_of(results)
        curves[f"{condition}: jump rule"] = Curve(results, [jump_rule(r.track) for r in results])
        if condition != "living":
            raw = with_praat_raw(results)
            curves[f"{condition}, Praat raw: doubts alone"] = curve_of(raw)
            curves[f"{condition}, Praat raw: jump rule"] = Curve(
                raw, [jump_rule(r.track) for r in raw]
            )
    yield Table("doubts", curve_table(curves), PAGE)
    yield Table("shown", shown_table(shown), PAGE)
