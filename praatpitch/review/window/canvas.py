"""A picture as a list of plain shapes, and the times and frequencies that are on the screen.

Both axes of the picture run from 0 to 100, as in Praat's Demo window.
"""

import math
import re
import unicodedata
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track
from praatpitch.praat.grid import Span
from praatpitch.praat.trigraphs import letters

Colour: TypeAlias = tuple[float, float, float]
Align: TypeAlias = Literal["left", "centre", "right"]

_POINTS_PER_MM = 72 / 25.4
_WIDEST_RATIO = 16 / 9
"""Letters are sized for a window of this shape, and shrink in a narrower one."""
_NARROW, _WIDE = set(" ijlft.,:;'!|I()[]r-"), set("mwMW@%")


class Kind(IntEnum):
    """plugin_praat/shared/review_drawing.praat draws them by these numbers."""

    RECTANGLE = 1
    LINE = 2
    TEXT = 3
    DOTS = 4
    IMAGE = 5
    WAVEFORM = 6
    FRAME = 7


class Box(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def middle(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    def holds(self, x: float, y: float) -> bool:
        return self.left <= x <= self.right and self.bottom <= y <= self.top


class Text(NamedTuple):
    words: str
    align: Align
    bold: bool


@dataclass(frozen=True)
class Shape:
    kind: Kind
    box: Box
    colour: Colour = (0, 0, 0)
    size: float = 1
    """A line's width in pixels, a text's size in points, or a dot's diameter in millimetres."""
    text: Text | None = None
    values: Floats | None = None
    """Rows of x and y; an image from 0 (white) to 1, its first row lowest; or samples."""


@dataclass
class Canvas:
    """Sizes of text and dots are given in hundredths of the window's height."""

    width_mm: float = 340.0
    height_mm: float = 190.0
    shapes: list[Shape] = field(default_factory=list)
    buttons: list[tuple[Box, str]] = field(default_factory=list)
    """A click in the box counts as the key."""

    @property
    def _unit_mm(self) -> float:
        return min(self.height_mm, self.width_mm / _WIDEST_RATIO) / 100

    def rectangle(self, box: Box, colour: Colour) -> None:
        self.shapes.append(Shape(Kind.RECTANGLE, box, colour))

    def frame(self, box: Box, colour: Colour, width: float = 1) -> None:
        self.shapes.append(Shape(Kind.FRAME, box, colour, width))

    def line(self, ends: Box, colour: Colour, width: float = 1) -> None:
        self.shapes.append(Shape(Kind.LINE, ends, colour, width))

    def dots(self, x: Floats, y: Floats, colour: Colour, size: float) -> None:
        if len(x):
            points, everywhere = np.vstack([x, y]), Box(0, 100, 0, 100)
            diameter = size * self._unit_mm
            self.shapes.append(Shape(Kind.DOTS, everywhere, colour, diameter, values=points))

    def image(self, box: Box, darkness: Floats) -> None:
        self.shapes.append(Shape(Kind.IMAGE, box, values=darkness))

    def waveform(self, box: Box, samples: Floats, colour: Colour) -> None:
        self.shapes.append(Shape(Kind.WAVEFORM, box, colour, values=samples))

    def text(
        self,
        x: float,
        y: float,
        words: str,
        size: float,
        colour: Colour,
        align: Align = "left",
        *,
        bold: bool = False,
        room: float = 100,
        is_label: bool = False,
    ) -> None:
        """On one line, and cut short if it is wider than `room`.

        In a label from a TextGrid, trigraphs such as \\sw stand for their letters.
        """
        words = self.fitted(" ".join((letters(words) if is_label else words).split()), size, room)
        if words:
            points, text = size * self._unit_mm * _POINTS_PER_MM, Text(words, align, bold)
            y -= 0.12 * size  # Praat centres on the small letters.
            self.shapes.append(Shape(Kind.TEXT, Box(x, x, y, y), colour, points, text))

    def text_width(self, words: str, size: float) -> float:
        """Roughly, and rather too wide: the fonts are the user's."""
        return sum(map(_letter_width, words)) * size * self._unit_mm * 100 / self.width_mm

    def fitted(self, words: str, size: float, room: float) -> str:
        if self.text_width(words, size) <= room:
            return words
        widths = np.cumsum([self.text_width(letter, size) for letter in words[:400]])
        count = int(np.searchsorted(widths, room - self.text_width("…", size)))
        return words[:count].rstrip() + "…" if count else ""

    def wrapped(self, words: str, size: float, room: float) -> list[str]:
        lines: list[str] = []
        for word in re.split(r"\s+(?!%)", words.strip()):
            if lines and self.text_width(f"{lines[-1]} {word}", size) <= room:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        return lines

    @property
    def texts(self) -> list[str]:
        return [shape.text.words for shape in self.shapes if shape.text]


def _letter_width(letter: str) -> float:
    if letter in _NARROW:
        return 0.33
    if unicodedata.combining(letter):
        return 0.0
    if letter in _WIDE or unicodedata.east_asian_width(letter) in "WF" or letter in "…←→↑↓":
        return 1.0
    return 0.72 if letter.isupper() else 0.6


# The times and frequencies that are on the screen.

_USUAL_WIDTH, _LEAST_CONTEXT = 1.2, 0.4
_WIDTH_LIMITS = 0.1, 20.0
_TOP_LIMITS = 200.0, 5000.0
_HARMONICS = 4.5
_SPEAKER_SECONDS = 3.0
_DEFAULT_PITCH = 150.0


@dataclass(frozen=True)
class View:
    start: float
    end: float
    top: float
    """In Hz. The spectrogram starts at 0."""
    usual_pitch: float

    @classmethod
    def around(cls, track: Track, span: Span, offered: Floats, scale: float = 1.0) -> "View":
        """High enough for a few harmonics, and for all that is tracked or `offered` in the span."""
        near = _voiced(
            track, track.axis.frames_near(span[0] - _SPEAKER_SECONDS, span[1] + _SPEAKER_SECONDS)
        )
        near = near if len(near) else offered[offered > 0]
        usual = float(np.median(near)) if len(near) else _DEFAULT_PITCH
        inside = _voiced(track, track.axis.frames_near(*span))
        highest = max(inside.max(initial=0), offered.max(initial=0))
        top = 100.0 * math.ceil(max(_HARMONICS * usual, 1.2 * highest) / 100)
        width = max(_USUAL_WIDTH, span[1] - span[0] + 2 * _LEAST_CONTEXT)
        view = cls(*span, top, usual).scaled(scale)
        return view.placed((span[0] + span[1]) / 2, width, track)

    @property
    def span(self) -> Span:
        return self.start, self.end

    @property
    def width(self) -> float:
        return self.end - self.start

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    def placed(self, middle: float, width: float, track: Track) -> "View":
        first, last = track.axis.start_time, track.axis.end_time
        width = min(float(np.clip(width, *_WIDTH_LIMITS)), last - first)
        start = max(first, min(middle - width / 2, last - width))
        return replace(self, start=start, end=start + width)

    def scaled(self, factor: float) -> "View":
        return replace(self, top=float(np.clip(self.top * factor, *_TOP_LIMITS)))


@dataclass(frozen=True)
class Panel:
    """A view in its place in the window."""

    box: Box
    view: View

    def x(self, time: Floats | float) -> Floats:
        share = (np.asarray(time) - self.view.start) / self.view.width
        return self.box.left + self.box.width * share.clip(0, 1)

    def y(self, hertz: Floats | float) -> Floats:
        return self.box.bottom + self.box.height * np.asarray(hertz) / self.view.top

    def time_at(self, x: float) -> float:
        return self.view.start + self.view.width * (x - self.box.left) / self.box.width

    def hertz_at(self, y: float) -> float:
        return self.view.top * (y - self.box.bottom) / self.box.height

    def between(self, span: Span) -> Box:
        return self.box._replace(left=float(self.x(span[0])), right=float(self.x(span[1])))


def _voiced(track: Track, frames: slice) -> Floats:
    chosen = track.frequencies[frames, 0]
    return chosen[(chosen > 0) & (chosen < track.ceiling)]
