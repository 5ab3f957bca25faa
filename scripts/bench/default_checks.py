"""What is asked of the default method alone: candidates, calibration, and no voice in noise."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import parselmouth

import praatpitch
from praatpitch.dsp.arrays import Floats, sliding_maximum
from praatpitch.dsp.track import Track
from praatpitch.evaluation.scores import GROSS_ERROR, read_at
from praatpitch.evaluation.synthesis import add_noise
from praatpitch.praat.pitch import track_of
from scripts.bench.data import CORPORA, Utterance, in_condition, load_test_noise, load_test_set
from scripts.bench.report import Table, markdown_table
from scripts.bench.trackers import CEILING, FLOOR, contour, tracker_named

_AT_10_DB = ("white 10", "babble 10", "factory1 10")
_PAUSE = 0.1
"""A pause is this far from any voiced frame of the reference, in seconds."""


@dataclass(frozen=True)
class Tracked:
    utterance: Utterance
    sound: parselmouth.Sound
    pitch: parselmouth.Pitch
    track: Track

    @property
    def estimate(self) -> Floats:
        return read_at(*contour(self.pitch), self.utterance.times)

    def at_reference(self, values: Floats) -> Floats:
        """The rows of `values` for the frames nearest to the reference's times."""
        axis = self.track.axis
        frames = np.rint((self.utterance.times - axis.first_time) / axis.time_step).astype(int)
        return values[frames.clip(0, axis.frame_count - 1)]


@cache
def tracked(data: Path, corpus: str, condition: str) -> list[Tracked]:
    results = []
    for utterance in load_test_set(data, corpus):
        sound = in_condition(data, utterance, condition)
        pitch = praatpitch.to_pitch(sound, pitch_floor=FLOOR, pitch_ceiling=CEILING)
        results.append(Tracked(utterance, sound, pitch, track_of(pitch)))
    return results


def _choices(results: Sequence[Tracked]) -> tuple[Floats, Floats, Floats]:
    """For all scored frames: the reference, which candidates are right, and their strengths."""
    reference = np.concatenate([r.utterance.f0 for r in results])[:, None]
    hertz = np.concatenate([r.at_reference(_filled(r.track.frequencies)) for r in results])
    strengths = np.concatenate([r.at_reference(_filled(r.track.strengths)) for r in results])
    right, scored = np.abs(hertz - reference) <= GROSS_ERROR * reference, ~np.isnan(reference[:, 0])
    return reference[scored, 0], right[scored], strengths[scored]


def _filled(values: Floats) -> Floats:
    return np.pad(values, ((0, 0), (0, 15 - values.shape[1])), constant_values=np.nan)


def candidates(data: Path, names: Sequence[str]) -> Iterator[Table]:
    conditions, rows, claimed, were_right = ("clean", *_AT_10_DB), [], [], []
    for corpus in CORPORA:
        rows.append([corpus.upper()])
        for condition in conditions:
            reference, right, strengths = _choices(tracked(data, corpus, condition))
            missed = (reference > 0) & ~right[:, 0]
            rows[-1].append(f"{100 * right[missed].any(axis=1).mean():.1f}")
            claimed.append(strengths[:, 0])
            were_right.append(right[:, 0])
    yield Table("candidates", markdown_table(["% offered", *conditions], rows))

    strength, right = np.concatenate(claimed), np.concatenate(were_right)
    edges = (0, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99, 1)
    groups = [np.digitize(strength, edges[1:-1]) == group for group in range(len(edges) - 1)]
    header = ["Strength", *(f"{a}–{b}" for a, b in pairwise(edges))]
    rows = [
        ["mean strength", *(f"{strength[group].mean():.3f}" for group in groups)],
        ["share right", *(f"{right[group].mean():.3f}" for group in groups)],
    ]
    yield Table("calibration", markdown_table(header, rows))


def _hum(count: int, rate: int, mains: float) -> Floats:
    phase = 2 * np.pi * mains * np.arange(count) / rate
    return np.sum([np.sin(rank * phase + rank**2) / rank for rank in range(1, 9)], axis=0)


def no_voice(data: Path, names: Sequence[str]) -> Iterator[Table]:
    noises, hums = ("white", "pink", "volvo"), ((50, 20), (60, 20), (50, 10), (60, 10))
    utterances = load_test_set(data, "fda")[::4] + load_test_set(data, "keele")[::3]
    rows = []
    for name in names:
        tracker, shares = tracker_named(name), []
        for noise in noises:
            samples = load_test_noise(data, noise, 16000)
            sound = parselmouth.Sound(0.5 * samples / np.abs(samples).max(), 16000)
            shares.append(np.mean(tracker(sound)[1] > 0))
        for mains, snr in hums:
            voiced = []
            for u in utterances:
                mixed = add_noise(u.samples, _hum(len(u.samples), u.rate, mains), snr)
                sound = parselmouth.Sound(0.5 * mixed / np.abs(mixed).max(), u.rate)
                reach = round(_PAUSE / (u.times[1] - u.times[0]))
                pause = sliding_maximum((u.f0 != 0).astype(float), reach) == 0
                voiced.append(read_at(*tracker(sound), u.times[pause]) > 0)
            shares.append(np.concatenate(voiced).mean())
        rows.append([name, *(100 * float(share) for share in shares)])
    header = ["% voiced", *noises, *(f"{mains} Hz hum, {snr} dB" for mains, snr in hums)]
    yield Table("no-voice", markdown_table(header, rows), by_tracker=True)
