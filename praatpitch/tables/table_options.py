"""What a user can ask of a table, and the limits on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, TypeAlias

from praatpitch import options
from praatpitch.corpus.speakers import require_rule
from praatpitch.errors import require
from praatpitch.options import Option
from praatpitch.praat.annotation import TextGridLike
from praatpitch.praat.labels import Selection, listed
from praatpitch.tables.columns import MEASURES
from praatpitch.tables.contour import PRAAT_REFERENCE as PRAAT_REFERENCE
from praatpitch.tables.tiers import TierChoice

MOST_POINTS = 1000
_USUAL_COEFFICIENTS, _MOST_COEFFICIENTS = 4, 20

Names: TypeAlias = str | Sequence[str] | None
"""A list, or one text with commas."""

TextGrid = Annotated[
    TextGridLike | None, Option("For one track (default: the recording's own).", "FILE")
]
Smooth = Annotated[
    float | None, Option("Praat's Smooth; 10 is usual.", "HZ", label="Smoothing (Hz)")
]
Interpolate = Annotated[bool, Option("Fill unvoiced gaps.")]
CreakChoice = Annotated[
    Literal["keep", "drop", "undouble", "fill"],
    Option(
        "Creaky frames count as tracked (default), as unvoiced, at their single cycles, or "
        "filled in from their pulses."
    ),
]
ContourChoice = Annotated[
    Literal["track", "melody"],
    Option("melody leaves out what consonants and creak do to the pitch (default: track)."),
]
Inside = Annotated[
    bool,
    Option("Put the points at i / (N + 1), not from edge to edge.", label="Points inside only"),
]
Within = Annotated[
    options.TierNames,
    Option(
        "For a point tier: the tier whose intervals hold the points; may be repeated.",
        "NAME",
        label="Align points within tier",
    ),
]
Window = Annotated[
    float | None,
    Option(
        "For a point tier: how far to look on either side of each point.",
        "SECONDS",
        label="Window around points (s)",
    ),
]


@dataclass(frozen=True, kw_only=True)
class MeasureOptions:
    """The keyword arguments of `measure`. Making one checks them, before any file is read."""

    tier: options.TierNames = None
    labels: Names = None
    points: int | None = None
    per_interval: bool = False
    speakers: options.PathLike | None = None
    reference: float | str = PRAAT_REFERENCE
    smooth: float | None = None
    interpolate: bool = False
    creak: str = "keep"
    add: Names = None
    columns: Names = None
    contour: str = "track"
    inside: bool = False
    within: options.TierNames = None
    window: float | None = None
    given_times: bool = False
    """Whether the rows lie at times of the user's own."""
    by_speaker: bool = False
    """Whether the rows are to be grouped by speaker."""

    def __post_init__(self) -> None:
        Selection.of(next(iter(self.choice.names), None), self.labels)
        require_rule(self.speakers)
        require(
            self.points is None or 1 <= self.points <= MOST_POINTS,
            f"points must be a whole number from 1 to {MOST_POINTS}, not {self.points!r}",
        )
        require(
            self.points is None or not self.per_interval,
            "a table has either points or one row per interval, not both",
        )
        require(
            isinstance(self.reference, str) or 0 < self.reference < math.inf,
            f"the reference must be speaker, file or a frequency in Hz, not {self.reference!r}",
        )
        require(
            self.smooth is None or 0 < self.smooth < math.inf,
            f"smooth must be a bandwidth in Hz, such as 10, not {self.smooth!r}",
        )
        require(
            not (self.given_times and (self.points or self.per_interval)),
            "a table has rows at the given times, or points, or one row per interval",
        )
        require(self.points or not self.inside, "inside needs a number of points")
        require(
            self.window is None or 0 < self.window < math.inf,
            f"window must be a number of seconds, such as 0.1, not {self.window!r}",
        )
        require(
            self.choice.names or not (self.choice.within or self.window),
            "within and window need a point tier to be measured",
        )
        for name in self.added:
            require(
                self.per_interval or any(m.at_times for m in MEASURES if m.add == name),
                f"{name} describes a whole interval, so it needs the table per interval",
            )

    @cached_property
    def choice(self) -> TierChoice:
        return TierChoice(
            tier_names(self.tier),
            self.labels,
            self.speakers == "tier",
            within=tier_names(self.within),
            window=self.window,
            tokens=bool(self.per_interval or self.points or self.given_times),
            melody=self.melody,
        )

    @property
    def melody(self) -> bool:
        return self.contour == "melody"

    @cached_property
    def kept_columns(self) -> list[str]:
        return split_at_commas(self.columns)

    @cached_property
    def added(self) -> dict[str, int]:
        """The words of `add`, each with its number of coefficients. Naming a column adds it."""
        added = dict(map(_requested, split_at_commas(self.add)))
        for column in self.kept_columns:
            for measure in MEASURES:
                if measure.add and measure.gives(column, self.per_interval):
                    added.setdefault(measure.add, _USUAL_COEFFICIENTS)
        return added

    @property
    def pools_pitches(self) -> bool:
        return isinstance(self.reference, str) or "z" in self.added

    @property
    def rests_on_speakers(self) -> bool:
        """Whether it matters that each speaker is one person."""
        named = self.speakers is not None
        return named or self.by_speaker or self.reference == "speaker" or "z" in self.added


def split_at_commas(names: Names) -> list[str]:
    parts = (part.strip() for text in listed(names) for part in text.split(","))
    return list(dict.fromkeys(filter(None, parts)))


def tier_names(tiers: options.TierNames) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(str, listed(tiers))))


def _requested(text: str) -> tuple[str, int]:
    name, colon, count = text.lower().replace("-", "_").partition(":")
    *words, last = dict.fromkeys(f"{m.add}:N" if m.numbered else m.add for m in MEASURES if m.add)
    require(
        f"{name}:N" in (*words, last) or (name in (*words, last) and not colon),
        f"add takes {', '.join(words)} and {last}, not {text!r}",
    )
    if not colon:
        return name, _USUAL_COEFFICIENTS
    require(
        count.isdecimal() and 1 <= int(count) <= _MOST_COEFFICIENTS,
        f"add takes 1 to {_MOST_COEFFICIENTS} coefficients, as in {name}:4, not {text!r}",
    )
    return name, int(count)
