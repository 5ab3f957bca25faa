"""How much one click mends."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import parselmouth

import praatpitch
from praatpitch.dsp.arrays import Booleans, Floats, runs
from praatpitch.dsp.track import Track
from praatpitch.evaluation.scores import gross_errors, read_at, voicing_errors
from praatpitch.praat.pitch import build_pitch
from scripts.bench.default_checks import Tracked
from scripts.bench.faults import PAGE, pooled, with_praat_raw
from scripts.bench.report import Table, markdown_table
from scripts.bench.trackers import contour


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
        default = pooled(data, condition)
        rows.append([f"fusion, {condition}", *mending(default)])
        if condition != "babble 0":
            rows.append([f"Praat raw, {condition}", *mending(with_praat_raw(default))])
    header = ["Track", "Gross errors", "Clicks", "% mended", "% of those not clicked"]
    table = markdown_table([*header, "Right frames spoilt", "Picks changed"], rows)
    yield Table("clicks", table, PAGE)
