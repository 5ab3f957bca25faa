"""How well the doubts find errors, and how much one click mends."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import parselmouth

import praatpitch
from praatpitch.correction.doubts import frame_doubts
from praatpitch.dsp.arrays import Booleans, Floats, runs
from praatpitch.dsp.track import Track
from praatpitch.evaluation.measures import gross_errors, read_at, voicing_errors
from praatpitch.praat.pitch import build_pitch, track_of
from scripts.bench.data import CORPORA
from scripts.bench.default_checks import Tracked, tracked
from scripts.bench.report import Table, markdown_table
from scripts.bench.trackers import CEILING, FLOOR, TIME_STEP, contour

_PAGE = "docs/correcting.md"
_CHECKED_SHARE = 0.1
_STEEPEST_RISE, _STEEPEST_FALL = 1.263, 1.714
"""Steffman and Cole's limits, in semitones per 10 ms."""


def with_praat_raw(results: Sequence[Tracked]) -> list[Tracked]:
    pitches = [r.sound.to_pitch_ac(TIME_STEP, FLOOR, pitch_ceiling=CEILING) for r in results]
    return [replace(r, pitch=p, track=track_of(p)) for r, p in zip(results, pitches, strict=True)]


def _doubt_ranks(result: Tracked) -> Floats:
    """For each frame, the score of the doubt that holds it, as `find_doubts` ranks them."""
    times, ranks = result.track.axis.times, np.zeros(result.track.axis.frame_count)
    for doubt in praatpitch.find_doubts(result.pitch):
        ranks[(times >= doubt.start) & (times <= doubt.end)] = doubt.score
    return ranks


def _jump_rule(result: Tracked) -> Floats:
    f0 = result.track.f0
    semitones = np.nan_to_num(np.diff(12 * np.log2(np.where(f0 > 0, f0, np.nan))))
    excess = np.maximum(semitones / _STEEPEST_RISE, -semitones / _STEEPEST_FALL)
    excess = np.where(excess > 1, excess, 0)
    return np.maximum(np.append(excess, 0), np.append(0, excess))


def _found(results: Sequence[Tracked], ranks: Sequence[Floats]) -> list[str]:
    """The shares of frames checked, and of frame errors and gross errors found in them."""
    reference = np.concatenate([r.utterance.f0 for r in results])
    estimate = np.concatenate([r.estimate for r in results])
    rank = np.concatenate([r.at_reference(x) for r, x in zip(results, ranks, strict=True)])
    scored = np.flatnonzero(~np.isnan(reference))
    worst = scored[np.argsort(-rank[scored], kind="stable")][: int(_CHECKED_SHARE * len(scored))]
    checked = worst[rank[worst] > 0]
    gross = gross_errors(reference, estimate)
    wrong = gross | voicing_errors(reference, estimate)
    shares = [len(checked) / len(scored), *(e[checked].sum() / e.sum() for e in (wrong, gross))]
    return [f"{100 * share:.0f}" for share in shares]


def doubts(data: Path, names: Sequence[str]) -> Iterator[Table]:
    rankings = (lambda result: frame_doubts(result.track), _doubt_ranks, _jump_rule)
    rows = []
    for corpus in CORPORA:
        for condition in ("clean", "babble 10"):
            default = tracked(data, corpus, condition)
            for name, results in (("fusion", default), ("Praat raw", with_praat_raw(default))):
                found = [_found(results, [rank(r) for r in results]) for rank in rankings]
                rows.append([f"{name}, {corpus.upper()}, {condition}", *map(" / ".join, found)])
    header = ["Track", "Doubt of each frame", "Stretches of `find_doubts`", "Jump rule"]
    yield Table("doubts", markdown_table(header, rows), _PAGE)


def _picked(track: Track, truth: Floats, wrong: Booleans) -> tuple[parselmouth.Pitch, list[int]]:
    """The track with the middle frame of each wrong stretch set right."""
    frequencies, strengths = track.frequencies.copy(), track.strengths.copy()
    frames = [int(first + last - 1) // 2 for first, last in runs(wrong)]
    for frame in frames:
        nearest = int(np.nanargmin(np.abs(frequencies[frame] - truth[frame])))
        if abs(frequencies[frame, nearest] / truth[frame] - 1) > 0.1:
            frequencies[frame, 0] = truth[frame]
        else:
            for values in (frequencies, strengths):
                values[frame, [0, nearest]] = values[frame, [nearest, 0]]
    ceiling = max(track.ceiling, frequencies[:, 0].max() + 1)
    edited = replace(track, frequencies=frequencies, strengths=strengths, ceiling=ceiling)
    return build_pitch(edited), frames


def mending(results: Sequence[Tracked]) -> list[object]:
    """Gross errors, clicks, % mended, % of the unclicked mended, frames spoilt, picks changed."""
    errors = clicks = left = spoilt = changed = 0
    for result in results:
        utterance, before = result.utterance, result.track.f0
        truth = read_at(utterance.times, utterance.f0, result.track.axis.times)
        wrong = gross_errors(truth, before)
        edited, picks = _picked(result.track, truth, wrong)
        mended = praatpitch.retrack_around_edits(edited, automatic=result.pitch, sound=result.sound)
        after = contour(mended)[1]
        bad = gross_errors(truth, after) | voicing_errors(truth, after)
        errors, clicks, left = errors + wrong.sum(), clicks + len(picks), left + bad[wrong].sum()
        spoilt += (bad & ~wrong & ~voicing_errors(truth, before)).sum()
        changed += (after[picks] != contour(edited)[1][picks]).sum()
    shares = [f"{100 * (1 - left / max(total, 1)):.1f}" for total in (errors, errors - clicks)]
    return [errors, clicks, *shares, spoilt, changed]


def clicks(data: Path, names: Sequence[str]) -> Iterator[Table]:
    rows = []
    for condition in ("clean", "babble 10", "babble 0"):
        default = [result for corpus in CORPORA for result in tracked(data, corpus, condition)]
        rows.append([f"fusion, {condition}", *mending(default)])
        if condition != "babble 0":
            rows.append([f"Praat raw, {condition}", *mending(with_praat_raw(default))])
    header = ["Track", "Gross errors", "Clicks", "% mended", "% of those not clicked"]
    table = markdown_table([*header, "Right frames spoilt", "Picks changed"], rows)
    yield Table("clicks", table, _PAGE)
