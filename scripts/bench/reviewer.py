"""How many faults the alternatives mend, and how many a review leaves."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from praatpitch.correction.alternatives import examine_stretch
from praatpitch.correction.contour_faults import contour_distance
from praatpitch.correction.doubts import Doubt
from praatpitch.dsp.track import Track
from praatpitch.evaluation.scores import read_at
from praatpitch.praat.sound import open_recording
from scripts.bench.faults import PAGE, Case, benchmark_cases, overlapping
from scripts.bench.report import Table, markdown_table


def offered(case: Case, track: Track, stop: Doubt) -> list[Track]:
    """Marking creak does not count as mending."""
    examined = examine_stretch(open_recording(case.sound), track, stop.start, stop.end)
    return [each.applied_to(track) for each in examined.alternatives if each.creak is None]


def wrongness(case: Case, track: Track) -> tuple[int, float]:
    estimate = read_at(track.axis.times, track.f0, case.times)
    return len(case.faults(track)), contour_distance(case.reference, estimate).sum()


def review(case: Case) -> Counter[str]:
    """A reviewer who knows the reference takes the best choice at each stop that holds a fault."""
    track, faults = case.track, case.faults_outside_creak()
    found, by_first, by_any = np.zeros((3, len(faults)), bool)
    counts = Counter(faults=len(faults))
    for stop in case.stops():
        held = overlapping(faults, [stop])
        if held.any():
            offers = offered(case, track, stop)
            for number, offer in enumerate(offers):
                left = [Doubt(start, end, "", 0) for start, end in case.faults(offer)]
                mended = held & ~overlapping(faults, left)
                by_any |= mended
                by_first |= mended & (number == 0)
            found |= held
            track = min([track, *offers], key=lambda choice: wrongness(case, choice))
            counts.update(stops=1, offers=len(offers))
    left = len(case.faults_outside_creak(track))
    counts.update(found=found.sum(), first=by_first.sum(), mended=by_any.sum(), left=left)
    return counts


def reviewer(data: Path, names: Sequence[str]) -> Iterator[Table]:
    rows = []
    for name, cases in benchmark_cases(data).items():
        n = sum(map(review, cases), Counter[str]())
        shares = (f"{100 * n[kind] / max(n['found'], 1):.0f}" for kind in ("mended", "first"))
        offers = f"{n['offers'] / max(n['stops'], 1):.1f}"
        rows.append([name, n["found"], *shares, offers, f"{n['left']} of {n['faults']}"])
    header = ["Speech", "Faults found", "% mended", "% by the first", "Alternatives", "Faults left"]
    yield Table("reviewer", markdown_table(header, rows), PAGE)
