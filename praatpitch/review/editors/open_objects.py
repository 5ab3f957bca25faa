"""Objects that are open in Praat: their doubts, their Sound, and their unsaved changes."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import parselmouth

from praatpitch.correction.doubts import Doubt, track_doubts
from praatpitch.correction.edits import picked_frames
from praatpitch.creak.stretches import Creak, read_creak
from praatpitch.dsp.arrays import Floats, runs, sliding_maximum
from praatpitch.dsp.track import Track
from praatpitch.files.names import composed
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.grid import (
    Grid,
    Interval,
    IntervalTier,
    Point,
    PointTier,
    gather,
    with_blanks,
)
from praatpitch.praat.objects import read_header, read_object
from praatpitch.praat.pitch import read_track
from praatpitch.praat.track_tiers import track_grid, user_tiers
from praatpitch.results.folders import Folders
from praatpitch.results.locations import PITCH_SUFFIX, Result, list_results
from praatpitch.results.reader import same_frames
from praatpitch.results.writer import back_up, save_correction

# The doubts of an open Pitch, and the TextGrid that shows them beside its editor.

_LEGIBLE_TIERS = ["doubts", "reasons", "creak"]


def open_doubts(track: Track, creak: Sequence[Creak]) -> list[Doubt]:
    """What a person has set is no doubt."""
    axis = track.axis
    picks = axis.first_time + (runs(picked_frames(track)) - 0.5) * axis.time_step
    return track_doubts(track, creak=creak, checked=[(start, end) for start, end in picks])


def marked_creak(grid: Grid | None) -> list[Creak] | None:
    """The creak tier of a track's TextGrid, or of one that `legible_grid` made."""
    if grid is None:
        return None
    last = grid.tiers[-1] if [tier.name for tier in grid.tiers] == _LEGIBLE_TIERS else None
    if isinstance(last, IntervalTier):
        return [Creak(*span) for span in last.intervals if span.label.strip()]
    return read_creak(grid)


def plain_grid(track: Track, doubts: list[Doubt], base: Grid | None) -> Grid:
    whole = track_grid(track, base=base, doubts=doubts)
    own = user_tiers(whole)
    _voicing, _f0, doubted, *_ = whole.tiers[len(own) :]
    return gather(whole.span, [*own, doubted])


def legible_grid(track: Track, doubts: list[Doubt], creak: list[Creak]) -> Grid:
    """A narrow interval cuts its text off, but a point's text may be as wide as the window."""
    span = track.axis.start_time, track.axis.end_time

    def tier(name: str, items: Sequence[Doubt | Creak]) -> IntervalTier:
        spans = (Interval(max(i.start, span[0]), min(i.end, span[1]), i.label) for i in items)
        return IntervalTier(name, with_blanks(sorted(s for s in spans if s.end > s.start), span))

    reasons = sorted(Point((doubt.start + doubt.end) / 2, doubt.reason) for doubt in doubts)
    return gather(
        span, [tier("doubts", doubts), PointTier("reasons", tuple(reasons)), tier("creak", creak)]
    )


# Telling which Sound, and which of its channels, a Pitch was made from. Names can deceive.

_LEAST_FIT = 0.4
_ENVELOPE_WEIGHT = 0.75
_PEAK_REACH = 0.015
"""Seconds on either side of a frame within which its peak is taken."""
_MOST_FRAMES = 300
_CLEARLY_BETTER = 0.05


class Match(NamedTuple):
    fit: float
    place: int
    channel: int | None


def best_match(excerpts: Sequence[Path], track: Track) -> Match | None:
    """A Pitch keeps its sound's envelope, as intensities, and that sound repeats at its periods.

    Resyntheses of one recording differ only in the second. None if no excerpt fits.
    """
    matches = []
    for index, path in enumerate(excerpts):
        sound = read_object(path, read_header(path))
        matches.append(Match(_fit(sound.values.mean(axis=0), sound, track), index, None))
        for number, samples in enumerate(sound.values if sound.n_channels > 1 else (), 1):
            matches.append(Match(_fit(samples, sound, track) - _CLEARLY_BETTER, index, number))
    best = max(matches, key=lambda match: match.fit)
    return best if best.fit >= _LEAST_FIT else None


def _fit(samples: Floats, sound: parselmouth.Sound, track: Track) -> float:
    """Up to 1; and 1 where the Pitch tells nothing, as in silence."""
    places = np.rint((track.axis.times - sound.x1) / sound.dx).astype(int)
    inside = (places >= 0) & (places < len(samples))
    samples, places, f0 = samples - samples.mean(), places[inside], track.f0[inside]
    cues, weights = [], []
    intensities = track.intensities[inside]
    if len(places) and np.ptp(intensities) > 0.2 * intensities.max():
        peaks = sliding_maximum(np.abs(samples), round(_PEAK_REACH / sound.dx))[places]
        cues.append(_correlation(peaks, intensities))
        weights.append(_ENVELOPE_WEIGHT)
    periods = np.rint(1 / f0[f0 > 0] / sound.dx).astype(int)
    cycles = [
        (samples[place - period : place], samples[place : place + period])
        for place, period in zip(places[f0 > 0], periods, strict=True)
        if period <= place <= len(samples) - period
    ]
    if cycles:
        sample = cycles[:: len(cycles) // _MOST_FRAMES + 1]
        cues.append(float(np.mean([_correlation(*pair) for pair in sample])))
        weights.append(1 - _ENVELOPE_WEIGHT)
    return float(np.average(cues, weights=weights)) if cues else 1.0


def _correlation(one: Floats, other: Floats) -> float:
    one, other = one - one.mean(), other - other.mean()
    return float(one @ other / (np.sqrt((one @ one) * (other @ other)) or 1))


# Objects that are open in Praat with changes that a folder's files lack.

_SAME_PITCH = 1e-3


class Namesakes:
    """A folder's results, by the names that Praat would give them."""

    def __init__(self, folder: Path) -> None:
        self._results = list_results(folder, Folders(), lambda _: None)

    def outdated_by(self, name: str, track: Track) -> Iterator[Path]:
        """The Pitch files of that name and those frames, which have never held these pitches."""
        for result in self._results:
            if _as_in_praat(result.name) == _as_in_praat(name) and result.pitch.exists():
                versions = [read_track(p) for p in (result.pitch, result.automatic) if p.exists()]
                if all(same_frames(track, old) and _differ(track, old) for old in versions):
                    yield result.pitch


def _as_in_praat(name: str) -> str:
    return re.sub(r"\W", "_", composed(name))


def _differ(one: Track, other: Track) -> bool:
    return not np.allclose(one.f0, other.f0, rtol=_SAME_PITCH, atol=0)


def save_over(file: Path, changed: Path) -> Path:
    """Replace a Pitch or TextGrid file, and return the backup of it."""
    backup = back_up(file)
    if file.suffix.lower() == PITCH_SUFFIX.lower():
        save_correction(Result.at(file.parent, file.stem), read_track(changed), reviewed=False)
    else:
        save_grid(read_grid(changed), file)
    return backup
