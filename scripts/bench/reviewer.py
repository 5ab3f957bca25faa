"""How many faults the alternatives mend, and what a review costs and leaves."""

import io
import json
import subprocess
import sys
import tempfile
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

import praatpitch
from praatpitch.correction.alternatives import MOST_ALTERNATIVES, track_alternatives
from praatpitch.correction.doubts import MORE, WORTH_A_LOOK, Doubt, track_doubts
from praatpitch.correction.edits import SpanLike, frames_between, with_pitches
from praatpitch.dsp.arrays import Booleans, Floats
from praatpitch.dsp.track import Track
from praatpitch.evaluation.scores import MENDED_SHARE, gross_errors, read_at, voicing_errors
from praatpitch.praat.pitch import save_track
from praatpitch.praat.sound import open_recording
from scripts.bench.default_checks import Tracked
from scripts.bench.faults import (
    CONDITIONS,
    PAGE,
    faults_of,
    minutes_of,
    overlapping,
    pooled,
    with_praat_raw,
)
from scripts.bench.report import ROOT, Table, markdown_table

_RELEASE = "c498fd0"
_RELEASED_DOUBTS = """
import json, sys, praatpitch
found = (praatpitch.find_doubts(f"{index}.Pitch") for index in range(int(sys.argv[1])))
shown = [[(d.start, d.end, d.reason, d.score) for d in own if d.score >= 1] for own in found]
print(json.dumps(shown))
"""
_LOOSE_MARGIN = 0.1

Offers = Callable[[Tracked, Track, SpanLike], list[Track]]


def estimate_of(result: Tracked, track: Track) -> Floats:
    return read_at(track.axis.times, track.f0, result.utterance.times)


def wrong_frames(result: Tracked, track: Track) -> Booleans:
    truth, estimate = result.utterance.f0, estimate_of(result, track)
    return gross_errors(truth, estimate) | voicing_errors(truth, estimate)


def our_offers(result: Tracked, track: Track, span: SpanLike) -> list[Track]:
    found = track_alternatives(open_recording(result.sound), track, span.start, span.end)
    return [alternative.applied_to(track) for alternative in found]


def editor_offers(result: Tracked, track: Track, span: SpanLike) -> list[Track]:
    """The Pitch editor's commands on the selection: unvoice, octave up or down, and voice it."""
    inside = frames_between(track.axis, span.start, span.end)
    frames, f0 = np.arange(inside.start, inside.stop), track.f0[inside]
    voiced = track.frequencies[inside] > 0
    strongest = np.where(voiced, track.strengths[inside], -1).argmax(axis=1)
    guesses = np.where(f0 > 0, f0, np.nan_to_num(track.frequencies[frames, strongest]))
    return [with_pitches(track, frames, new) for new in (0 * f0, 2 * f0, f0 / 2, guesses)]


def mending_ranks(results: Sequence[Tracked], margin: float | None) -> list[float]:
    """For each fault, the number of the first alternative that mends it.

    The stretch is the fault with this `margin`; with None it is the doubt that is shown for it.
    """
    ranks = []
    for result in results:
        times, doubts = result.utterance.times, track_doubts(result.track)
        for first, last in faults_of(result):
            fault = times[[[first, last - 1]]]
            if margin is None:
                spans = [doubt for doubt in doubts if overlapping(fault, doubt).any()][:1]
            else:
                reach = margin + (times[1] - times[0]) / 2
                spans = [Doubt(fault[0, 0] - reach, fault[0, 1] + reach, "", 0)]
            for span in spans:
                offers = our_offers(result, result.track, span)
                right = [1 - wrong_frames(result, offer)[first:last].mean() for offer in offers]
                mending = np.flatnonzero(np.array(right) >= MENDED_SHARE - 1e-9)
                ranks.append(mending[0] + 1 if len(mending) else np.inf)
    return ranks


def mending_row(results: Sequence[Tracked]) -> list[object]:
    cells = []
    for margin in (0, _LOOSE_MARGIN, None):
        ranks = np.array(mending_ranks(results, margin))
        first, any_one = (100 * np.mean(ranks <= most) for most in (1, MOST_ALTERNATIVES))
        cells.append(f"{any_one:.0f} ({first:.0f}) of {len(ranks)}")
    return cells


def alternatives(data: Path, names: Sequence[str]) -> Iterator[Table]:
    rows = [[condition, *mending_row(pooled(data, condition))] for condition in CONDITIONS]
    rows.append(["babble 10, Praat raw", *mending_row(with_praat_raw(pooled(data, "babble 10")))])
    header = ["% mended (by the first)", "The fault", "0.1 s more on each side", "Its doubt"]
    yield Table("alternatives", markdown_table(header, rows), PAGE)


def review(
    results: Sequence[Tracked], doubts: Sequence[Sequence[Doubt]], offers: Offers, mending_keys: int
) -> list[object]:
    """At each doubt, the choice that leaves the fewest wrong frames; in a tie, the least change."""
    counts: Counter[str] = Counter()
    for result, own in zip(results, doubts, strict=True):
        track = result.track
        for doubt in own:
            choices = [track, *offers(result, track, doubt)]
            wrong = [wrong_frames(result, choice) for choice in choices]
            best = min(
                range(len(wrong)), key=lambda i: (wrong[i].sum(), (wrong[i] != wrong[0]).sum())
            )
            track = choices[best]
            counts["keys"] += mending_keys if best else 1
        before, after = wrong_frames(result, result.track), wrong_frames(result, track)
        counts.update(
            faults=len(faults_of(result)),
            left=len(faults_of(result, estimate_of(result, track))),
            mended=int((before & ~after).sum()),
            spoilt=int((after & ~before).sum()),
        )
    keys = f"{counts['keys'] / minutes_of(results):.1f}"
    return [keys, f"{counts['left']} of {counts['faults']}", counts["mended"], counts["spoilt"]]


def released_doubts(results: Sequence[Tracked]) -> list[list[Doubt]]:
    """What version 0.1.0 shows on the same tracks. Its code is read from the repository."""
    command = ["git", "archive", "--format=zip", _RELEASE, "praatpitch"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        for index, result in enumerate(results):
            save_track(result.track, Path(folder) / f"{index}.Pitch")
        command = [sys.executable, "-c", _RELEASED_DOUBTS, str(len(results))]
        printed = subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout
    return [[Doubt(*values) for values in own] for own in json.loads(printed)]


def reviewer(data: Path, names: Sequence[str]) -> Iterator[Table]:
    rows = []
    for condition in CONDITIONS:
        results = pooled(data, condition)
        creak = [praatpitch.find_creak(result.sound) for result in results]
        for name, least in (("review window", WORTH_A_LOOK), ("more doubts", MORE)):
            doubts = [
                track_doubts(r.track, least, creak=c) for r, c in zip(results, creak, strict=True)
            ]
            rows.append([f"{condition}: {name}", *review(results, doubts, our_offers, 1)])
        released = review(results, released_doubts(results), editor_offers, 2)
        rows.append([f"{condition}: version 0.1.0", *released])
    header = ["Review", "Keys a minute", "Faults left", "Frames mended", "Right frames spoilt"]
    yield Table("reviewer", markdown_table(header, rows), PAGE)
