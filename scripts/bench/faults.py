"""How many of the contour faults the doubts find, and how many changes of speaker."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import parselmouth

import praatpitch
from praatpitch.correction.contour_faults import find_contour_faults
from praatpitch.correction.doubts import FEWER, MORE, WORTH_A_LOOK, Doubt, track_doubts
from praatpitch.correction.edits import SpanLike
from praatpitch.creak.stretches import Creak
from praatpitch.dsp.arrays import Booleans, Floats, runs, sliding_maximum, sliding_minimum
from praatpitch.dsp.track import Track
from praatpitch.evaluation.scores import read_at
from praatpitch.praat.grid import Grid, Interval, IntervalTier, with_blanks
from praatpitch.praat.pitch import track_of
from scripts.bench.data import CORPORA, Utterance, load_test_set
from scripts.bench.default_checks import Tracked, tracked
from scripts.bench.report import Table, markdown_table
from scripts.bench.trackers import CEILING, FLOOR, TIME_STEP

PAGE = "docs/evidence/doubts.md"
CONDITIONS = ("clean", "living", "babble 5", "babble 0", "classroom", "factory1 0")
_DIALOGUES, _TURN, _WORD_GAP = 40, 3.0, 4
"""Seconds of each speaker; and twice so many frames without voice part two words."""


@dataclass(frozen=True)
class Case:
    """A tracked recording with its marks of creak and its reference."""

    sound: parselmouth.Sound
    track: Track
    creak: list[Creak]
    times: Floats
    reference: Floats

    def faults(self, track: Track | None = None) -> Floats:
        """The times of each one's first and last frame."""
        track = track or self.track
        estimate, step = read_at(track.axis.times, track.f0, self.times), np.diff(self.times)
        return self.times[find_contour_faults(self.reference, estimate, np.median(step)) - [0, 1]]

    def faults_outside_creak(self, track: Track | None = None) -> Floats:
        faults = self.faults(track)
        return faults[~overlapping(faults, self.creak)]

    def stops(self, least_score: float = WORTH_A_LOOK) -> list[Doubt]:
        return track_doubts(self.track, least_score, creak=self.creak)


def pooled(data: Path, condition: str) -> list[Tracked]:
    return [result for corpus in CORPORA for result in tracked(data, corpus, condition)]


def with_praat_raw(results: Sequence[Tracked]) -> list[Tracked]:
    pitches = [r.sound.to_pitch_ac(TIME_STEP, FLOOR, pitch_ceiling=CEILING) for r in results]
    return [replace(r, pitch=p, track=track_of(p)) for r, p in zip(results, pitches, strict=True)]


@cache
def benchmark_cases(data: Path) -> dict[str, list[Case]]:
    results = {condition: pooled(data, condition) for condition in CONDITIONS}
    results["clean, Praat raw"] = with_praat_raw(results["clean"])
    return {
        name: [
            Case(
                r.sound, r.track, praatpitch.find_creak(r.sound), r.utterance.times, r.utterance.f0
            )
            for r in own
        ]
        for name, own in results.items()
    }


def minutes_of(cases: Sequence[Case]) -> float:
    return sum(case.sound.duration for case in cases) / 60


def overlapping(faults: Floats, spans: Sequence[SpanLike]) -> Booleans:
    """For each fault, whether any of the spans overlaps it."""
    starts, ends = np.array([(span.start, span.end) for span in spans]).reshape(-1, 2).T
    return ((faults[:, :1] <= ends) & (faults[:, 1:] >= starts)).any(axis=1)


def stops_table(cases: dict[str, list[Case]]) -> str:
    rows = []
    for name, own in cases.items():
        faults, doubts = [case.faults_outside_creak() for case in own], [c.stops(0) for c in own]
        count = sum(map(len, faults))
        row = [name, count, sum(len(case.faults()) for case in own) - count]
        for least in (WORTH_A_LOOK, FEWER, MORE):
            shown = [[d for d in each if d.score >= least] for each in doubts]
            found = sum(overlapping(*pair).sum() for pair in zip(faults, shown, strict=True))
            rate = sum(map(len, shown)) / minutes_of(own)
            row.append(f"{rate:.1f} find {100 * found / max(count, 1):.0f} %")
        held = [overlapping(case.faults(), [d]).any() for case in own for d in case.stops()]
        rows.append([*row, f"{100 * np.mean(held or [0]):.0f}"])
    header = ["Speech", "Faults", "More in creak", "Stops a minute", "With fewer", "With more"]
    return markdown_table([*header, "% of stops that hold a fault"], rows)


def dialogue(
    random: np.random.Generator, pair: Sequence[Utterance]
) -> tuple[parselmouth.Sound, Grid, Floats]:
    """The second cuts in on the first. Words are the stretches of voice; pitches are each 10 ms."""
    rate, onsets = pair[0].rate, (0, round(random.uniform(0.8, 2), 2))
    times = np.arange(0, _TURN + onsets[1], TIME_STEP)
    samples, tiers, pitches = np.zeros(round((_TURN + onsets[1]) * rate) + 1), [], []
    for name, utterance, onset in zip("AB", pair, onsets, strict=True):
        start = round(random.uniform(0, max(len(utterance.samples) / rate - _TURN, 0)), 2)
        turn = utterance.samples[round(start * rate) :][: round(_TURN * rate)]
        gain = 10 ** (random.uniform(-3, 3) / 20) / turn.std()
        samples[round(onset * rate) :][: len(turn)] += gain * turn
        f0 = read_at(utterance.times - start + onset, np.nan_to_num(utterance.f0), times)
        pitches.append(f0 * (times >= onset) * (times < onset + len(turn) / rate))
        spoken = sliding_minimum(sliding_maximum(1.0 * (pitches[-1] > 0), _WORD_GAP), _WORD_GAP - 2)
        words = [
            Interval(a * TIME_STEP, b * TIME_STEP, "word") for a, b in runs(spoken > 0).tolist()
        ]
        tiers.append(
            IntervalTier(f"{name} - words", with_blanks(words, (0, times[-1] + TIME_STEP)))
        )
    sound = parselmouth.Sound(0.5 * samples / np.abs(samples).max(), rate)
    return sound, Grid(0, times[-1] + TIME_STEP, tuple(tiers)), np.array(pitches)


def changes_of_speaker(track: Track, grid: Grid, pitches: Floats) -> Floats:
    """The two frames' times wherever the track passes from one voice to the other in one word."""
    times = np.arange(pitches.shape[1]) * TIME_STEP
    near = np.abs(read_at(track.axis.times, track.f0, times) - pitches) < 0.06 * pitches
    frames = np.flatnonzero(near.sum(axis=0) == 1)
    passing = np.flatnonzero(np.diff(near[0, frames]))
    changes = np.column_stack([times[frames[passing]], times[frames[passing + 1]]])
    words = [word for tier in grid.tiers for word in tier.intervals if word.label]
    return changes[[any(w.start <= a and b <= w.end for w in words) for a, b in changes]]


def overlap_table(pairs: dict[str, tuple[list[Utterance], list[Utterance]]]) -> str:
    random, rows = np.random.default_rng(0), []
    for name, groups in pairs.items():
        named, shown, heard, stops, seconds = [], [], [], 0, 0.0
        for _ in range(_DIALOGUES):
            order = random.permutation(len(groups[0]))
            pair = [groups[side][order[side]] for side in random.permutation(2)]
            sound, grid, pitches = dialogue(random, pair)
            pitch, creak = praatpitch.to_pitch(sound), praatpitch.find_creak(sound)
            changes = changes_of_speaker(track_of(pitch), grid, pitches)
            with_tiers = track_doubts(track_of(pitch), creak=creak, grid=grid)
            by_ear = praatpitch.find_doubts(pitch, least_score=1, creak=creak, sound=sound)
            for found, doubts in ((named, with_tiers), (heard, by_ear)):
                found += [*overlapping(changes, [d for d in doubts if d.label == "overlap?"])]
            shown += [*overlapping(changes, by_ear)]
            stops, seconds = stops + len(with_tiers), seconds + sound.duration
        shares = (f"{100 * np.mean(found):.0f}" for found in (named, shown, heard))
        rows.append([name, len(named), f"{60 * stops / seconds:.0f}", *shares])
    header = ["Speakers", "Changes", "Stops a minute", "% shown as overlap"]
    return markdown_table([*header, "% shown without tiers", "% named by the sound alone"], rows)


def doubts(data: Path, names: Sequence[str]) -> Iterator[Table]:
    yield Table("stops", stops_table(benchmark_cases(data)), PAGE)
    keele = load_test_set(data, "keele")
    women, men = ([own for own in keele if own.name.startswith(sex)] for sex in "fm")
    pairs = {"A woman and a man": (women, men), "Two women": (women, women), "Two men": (men, men)}
    yield Table("overlap", overlap_table(pairs), PAGE)
