"""The targets of a melody: the fewest points whose straight lines follow it, and their tier."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.errors import require
from praatpitch.melody.curve import Melody, stride_for
from praatpitch.options import Option
from praatpitch.praat.grid import Grid, Point, PointTier

START, PEAK, VALLEY, ELBOW, END = ("start", "peak", "valley", "elbow", "end")
TIER_NAME = "targets"
DEFAULT_TOLERANCE = 1.2
Tolerance = Annotated[
    float,
    Option("How far the melody may stray from the lines between its targets.", "SEMITONES"),
]

_OWN_PITCH = re.compile(r"(?is)(.*?)(?<![\d.,])(?<!\s-)(?<!^-)(\d+(?:[.,]\d+)?)\s*hz")
_LEAST_TURN = 0.5
"""In semitones. A smaller rise and fall is no turning point."""
_LEAST_CERTAINTY = 0.4
_LEVEL_SLOPE = 8.0
"""In semitones a second. A peak moves up to the top of the melody, but not along a plateau."""
_DECIMALS = 6


@dataclass(frozen=True)
class Target:
    """A point at which the melody starts, turns or ends.

    Attributes
    ----------
    time
        In seconds, on the sound's own time axis.
    frequency
        In Hz. NaN for a point of the user's that lies in a pause and has no pitch of its own.
    kind
        `start` or `end` of a phrase, `peak`, `valley`, or `elbow` where the slope changes but not
        the direction. A corrected tier may hold any other label.
    """

    time: float
    frequency: float
    kind: str


@dataclass(frozen=True)
class Placing:
    """`python -m scripts.train.melody` searches for these values."""

    doubtful_spread: float = 0.45
    """A frame with this spread counts half as far from a line as one inside a vowel."""
    corner_reach: float = 0.15
    """In seconds: how much of the melody on either side places a corner."""
    trust: float = 0.47
    """Frames weigh in a corner's place as their spread to minus this power."""


_PLACING = Placing()


def require_tolerance(tolerance: float) -> None:
    require(0.1 <= tolerance <= 24, f"tolerance must be from 0.1 to 24 semitones, not {tolerance}")


def targets_of(
    melody: Melody, tolerance: float = DEFAULT_TOLERANCE, settings: Placing = _PLACING
) -> list[Target]:
    """In order of time. None lies in a bridged frame."""
    require_tolerance(tolerance)
    targets: list[Target] = []
    for frames in _own_frames(melody):
        times, semitones = frames * melody.axis.time_step, 12 * np.log2(melody.f0[frames])
        phrase = _Phrase(times, semitones, melody.spread[frames].astype(float), settings)
        knots = phrase.placed(phrase.pruned(phrase.split(0.7 * tolerance), tolerance))
        targets += _targets_at(melody, frames[knots], _kinds(semitones[knots], tolerance / 2))
    return targets


def turning_points(melody: Melody) -> list[Target]:
    """Every peak and valley of half a semitone or more, those at the edges of a phrase included."""
    points: list[Target] = []
    for frames in _own_frames(melody):
        turns = dict(_turns((12 * np.log2(melody.f0[frames])).tolist(), _LEAST_TURN))
        points += _targets_at(melody, frames[list(turns)], turns.values())
    return points


def _turns(semitones: list[float], least: float) -> Iterator[tuple[int, str]]:
    highest = lowest = 0
    last = None
    for index, value in enumerate(semitones):
        if value > semitones[highest]:
            highest = index
        if value < semitones[lowest]:
            lowest = index
        if last != PEAK and value <= semitones[highest] - least:
            yield highest, PEAK
            last, lowest = PEAK, index
        elif last != VALLEY and value >= semitones[lowest] + least:
            yield lowest, VALLEY
            last, highest = VALLEY, index
    if last:
        yield (lowest, VALLEY) if last == PEAK else (highest, PEAK)


def _own_frames(melody: Melody) -> Iterator[Integers]:
    stride = stride_for(melody.axis.time_step)
    for first, last in melody.phrases.tolist():
        frames = np.arange(first + stride // 2, last, stride)
        yield frames[~melody.bridged[frames]]


def _targets_at(melody: Melody, frames: Integers, kinds: Iterable[str]) -> Iterator[Target]:
    times = (melody.axis.first_time + melody.axis.time_step * frames).round(_DECIMALS)
    return map(Target, times.tolist(), melody.f0[frames].tolist(), kinds)


def _kinds(heights: Floats, least_turn: float) -> list[str]:
    """A corner of a plateau is an elbow, unless it is the top or bottom of a real turn."""
    kinds = {**dict(_turns(heights.tolist(), least_turn)), len(heights) - 1: END, 0: START}
    return [kinds.get(index, ELBOW) for index in range(len(heights))]


class _Phrase:
    """The frames of a phrase that are not bridged. A knot is an index into them."""

    def __init__(self, times: Floats, semitones: Floats, spread: Floats, settings: Placing) -> None:
        self.times, self.semitones, self.settings = times, semitones, settings
        doubt = (spread / settings.doubtful_spread) ** 2
        self.certainty = 1 - (1 - _LEAST_CERTAINTY) * doubt / (1 + doubt)
        self.weights = spread**-settings.trust
        self._furthest: dict[tuple[int, int], tuple[float, int]] = {}

    def furthest(self, first: int, last: int) -> tuple[float, int]:
        """How far the melody strays from the line between two knots, and where."""
        if last - first < 2:
            return 0.0, first
        if (first, last) not in self._furthest:
            times, semitones, inner = self.times, self.semitones, slice(first + 1, last)
            slope = (semitones[last] - semitones[first]) / (times[last] - times[first])
            line = semitones[first] + slope * (times[inner] - times[first])
            distances = np.abs(semitones[inner] - line) * self.certainty[inner]
            index = int(distances.argmax())
            self._furthest[first, last] = float(distances[index]), first + 1 + index
        return self._furthest[first, last]

    def split(self, tolerance: float) -> list[int]:
        """Douglas and Peucker's knots."""
        legs = [(0, len(self.times) - 1)]
        knots = set(legs[0])
        while legs:
            first, last = legs.pop()
            distance, knot = self.furthest(first, last)
            if distance > tolerance:
                knots.add(knot)
                legs += [(first, knot), (knot, last)]
        return sorted(knots)

    def pruned(self, knots: list[int], tolerance: float) -> list[int]:
        """Without those that became needless, once the others have moved to their best places."""
        while len(knots) > 2:
            for index in range(1, len(knots) - 1):
                knots[index] = self.furthest(knots[index - 1], knots[index + 1])[1]
            needs = [self.furthest(*pair)[0] for pair in zip(knots, knots[2:], strict=False)]
            if min(needs) > tolerance:
                break
            del knots[1 + needs.index(min(needs))]
        return knots

    def placed(self, knots: list[int]) -> list[int]:
        for index in range(1, len(knots) - 1):
            before, knot, after = knots[index - 1 : index + 2]
            knots[index] = self._extreme(before, self._corner(before, knot, after), after)
        return knots

    def _corner(self, before: int, knot: int, after: int) -> int:
        """Where the two lines meet that fit the melody around the knot best."""
        reach = self.settings.corner_reach
        first, last = np.searchsorted(self.times, self.times[knot] + np.array([-3, 3]) * reach)
        first, last = max(min(first, knot - 1), before), min(max(last, knot + 1), after)
        own = slice(first, last + 1)
        times = self.times[own] - self.times[knot]
        weights = self.weights[own] * np.exp(-0.5 * (times / reach) ** 2) + 1e-9
        weights /= weights.sum()
        bends = np.abs(times - times[1:-1, None])
        # What a straight line explains of each bend is taken out of it.
        times -= weights @ times
        bends -= (bends @ weights)[:, None]
        bends -= np.outer(bends @ (weights * times) / (weights @ times**2), times)
        explained = (bends @ (weights * self.semitones[own])) ** 2 / (bends**2 @ weights + 1e-18)
        return int(first + 1 + explained.argmax())

    def _extreme(self, before: int, knot: int, after: int) -> int:
        rise, fall = self.semitones[knot] - self.semitones[[before, after]]
        if rise * fall <= 0:
            return knot
        between = slice(before + 1, after)
        detour = _LEVEL_SLOPE * np.abs(self.times[between] - self.times[knot])
        return before + 1 + int((np.sign(rise) * self.semitones[between] - detour).argmax())


def targets_tier(targets: Iterable[Target], name: str = TIER_NAME) -> PointTier:
    """The labels hold no pitch, so that a point that is moved follows the melody."""
    return PointTier(name, tuple(Point(target.time, target.kind) for target in targets))


def standing_targets(
    melody: Melody, grid: Grid | None, tolerance: float = DEFAULT_TOLERANCE
) -> list[Target]:
    """Those of the grid's tier, as the user left them; without one, they are found."""
    tier = lowest_targets_tier(grid)
    return read_targets(tier, melody) if tier else targets_of(melody, tolerance)


def lowest_targets_tier(grid: Grid | None) -> PointTier | None:
    """By its name alone, whoever made it."""
    for tier in reversed(grid.tiers if grid else ()):
        if isinstance(tier, PointTier) and re.fullmatch(rf"{TIER_NAME}( \d+)?", tier.name):
            return tier
    return None


def read_targets(tier: PointTier, melody: Melody) -> list[Target]:
    """Of any point tier as it stands: at the pitch in its label, or else at the melody's."""
    heights = melody.hertz_at(np.array([point.time for point in tier.points]))
    targets = []
    for (time, label), height in zip(tier.points, heights.tolist(), strict=True):
        kind, own = split_label(label)
        targets.append(Target(time, own or height, kind))
    return targets


def split_label(label: str) -> tuple[str, float | None]:
    """`peak 180 Hz` is a `peak` with its own pitch. A bare number, as in tone `214`, is none."""
    found = _OWN_PITCH.fullmatch(label.strip())
    hertz = float(found[2].replace(",", ".")) if found else 0.0
    if found and 0 < hertz < math.inf:
        return found[1].rstrip(" ,:=").strip(), hertz
    return label.strip(), None
