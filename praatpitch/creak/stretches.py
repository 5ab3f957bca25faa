"""Stretches of creak, found or corrected by hand, and what they mean for a track's frames."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats
from praatpitch.dsp.track import Track, times_in
from praatpitch.praat.grid import Grid, Interval
from praatpitch.praat.track_tiers import creak_intervals, lowest_creak_tier

SLOW, IRREGULAR, DOUBLED = KINDS = ("slow", "irregular", "doubled")

_DOUBLED_LABEL = re.compile(r"(?i)doubl(?:ed|e|ing)(?:\s*([1-9]\d{1,3}(?:[.,]\d*)?)\s*(?:hz)?)?")
_NOT_CREAK = re.compile(r"(?i)m|modal|no|none|not? creaky?")
_NEIGHBOURS = 10
"""So many voiced frames on either side of a stretch show the speaker's pitch there."""
_LONGEST_PAUSE = 1.0
"""In seconds. Frames further off belong to another phrase."""


@dataclass(frozen=True)
class Creak:
    """A stretch of creaky voice.

    Attributes
    ----------
    start, end
        In seconds, on the sound's own time axis.
    kind
        `slow` for slow and even pulses, `irregular` for uneven ones, and `doubled` where cycles
        alternate. A corrected tier may hold any other word.
    rate
        Of the single cycles in a doubled stretch, in Hz; otherwise None.
    """

    start: float
    end: float
    kind: str
    rate: float | None = None

    @property
    def label(self) -> str:
        """Its text on a tier, such as `slow` or `doubled 182 Hz`."""
        return f"{self.kind} {self.rate:.0f} Hz" if self.rate else self.kind


def read_creak(grid: Grid) -> list[Creak] | None:
    """The track's creak tier as it stands, corrected or not; None if there is no such tier."""
    intervals = creak_intervals(grid)
    return None if intervals is None else _stretches(intervals)


def read_any_creak(grid: Grid) -> list[Creak] | None:
    """As `read_creak`; but without a track's tier, the lowest one named `creak` will do."""
    creak, tier = read_creak(grid), lowest_creak_tier(grid.tiers)
    return _stretches(tier.intervals) if creak is None and tier else creak


def _stretches(intervals: Iterable[Interval]) -> list[Creak]:
    labelled = ((start, end, label.strip()) for start, end, label in intervals if label.strip())
    return [_parsed(*interval) for interval in labelled if not _NOT_CREAK.fullmatch(interval[2])]


def _parsed(start: float, end: float, label: str) -> Creak:
    if doubled := _DOUBLED_LABEL.fullmatch(label):
        rate = float(doubled[1].replace(",", ".")) if doubled[1] else None
        return Creak(start, end, DOUBLED, rate)
    return Creak(start, end, label.lower() if label.lower() in KINDS else label)


def with_creak(
    creak: Iterable[Creak], start: float, end: float, kind: str | None = "creak"
) -> list[Creak]:
    """The stretches with `start` to `end` marked as `kind`, or cleared if that is None."""
    pieces = [] if kind is None else [_parsed(start, end, kind)]
    for old in creak:
        pieces += [replace(old, end=min(old.end, start)), replace(old, start=max(old.start, end))]
    return sorted((p for p in pieces if p.end > p.start), key=lambda piece: piece.start)


def creaky_frames(times: Floats, creak: Iterable[Creak]) -> Booleans:
    """Which of the rising `times` lie in a stretch."""
    inside = np.zeros(len(times), bool)
    for stretch in creak:
        inside[frames_in(times, stretch)] = True
    return inside


def frames_in(times: Floats, stretch: Creak) -> slice:
    return times_in(times, stretch.start, stretch.end)


def undoubled(track: Track, creak: Iterable[Creak]) -> Floats:
    """The track's pitches, at the rate of the single cycles wherever those alternate.

    Only a frame that follows pairs of cycles changes. One that is unvoiced stays so, and one
    that follows the single cycles already, perhaps after a correction, is not raised again.
    """
    creak, times, f0 = list(creak), track.axis.times, track.f0
    modal = modal_voice(track, creak)
    for stretch in creak:
        if stretch.kind == DOUBLED:
            pitches = f0[frames_in(times, stretch)]
            rate = single_rate(stretch, pitches, modal)
            pitches[(rate / np.sqrt(8) < pitches) & (pitches < rate / np.sqrt(2))] *= 2
    return f0


def single_rate(stretch: Creak, pitches: Floats, modal: tuple[Floats, Floats]) -> float:
    """Of a doubled stretch with these `pitches`: its label's, or else a guess, or else 0."""
    rate = stretch.rate or pitch_around(stretch, *modal)
    if rate:
        return rate
    voiced = pitches[pitches > 0]
    return 2 * float(np.quantile(voiced, 0.1)) if len(voiced) else 0.0


def modal_voice(track: Track, creak: Iterable[Creak]) -> tuple[Floats, Floats]:
    """The times and pitches of the voiced frames outside creak."""
    times, f0 = track.axis.times, track.f0
    modal = (f0 > 0) & ~creaky_frames(times, creak)
    return times[modal], f0[modal]


def pitch_around(stretch: Creak, times: Floats, modal: Floats) -> float | None:
    """That of the `modal_voice` on either side of a stretch, if there is any."""
    place = np.searchsorted(times, stretch.start)
    around = slice(max(place - _NEIGHBOURS, 0), place + _NEIGHBOURS)
    near = np.maximum(stretch.start - times[around], times[around] - stretch.end) < _LONGEST_PAUSE
    return float(np.median(modal[around][near])) if near.any() else None
