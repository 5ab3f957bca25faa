"""What the keys and clicks do: to the review, and to what is seen and heard of it."""

import numpy as np

from praatpitch.correction.edits import Alternative
from praatpitch.praat.grid import Span
from praatpitch.review.session import Review
from praatpitch.review.sounds import SoundPart
from praatpitch.review.stops import LEAST_SCORES, Stop, copied_part, frames_of, overlap
from praatpitch.review.window import panels
from praatpitch.review.window.canvas import View
from praatpitch.review.window.lending import EditorPart, editor_part
from praatpitch.review.window.screens import Layout

_QUITTING_SECONDS = 3.0


class Controls:
    def __init__(self, review: Review) -> None:
        self.review = review
        self.view: View | None = None
        self.viewed: Stop | None = None
        self.heard = 0
        """The number of the alternative that is being hummed, or 0."""
        self.plays_at_once = self.has_quit = self.is_saving = False
        self.to_play: SoundPart | None = None
        self.to_edit: EditorPart | None = None
        self._frequency_scale = 1.0

    def shown(self, alternatives: list[Alternative] | None = None) -> View:
        """The view, which starts around each new stop."""
        review = self.review
        if self.view is None or self.viewed != review.stop:
            offered = np.concatenate([[0.0], *(each.f0 for each in alternatives or ())])
            track, scale = review.opened.track, self._frequency_scale
            self.view = View.around(track, review.stretch, offered, scale)
            self.viewed = review.stop
        return self.view

    def take(self, number: int) -> str:
        alternatives = self.review.alternatives
        self.review.take(number)
        return f"Last: {alternatives[number - 1].label}."

    def mark_creak(self) -> str:
        return "" if self.review.mark_creak() else "The creak mark is cleared."

    def undo(self) -> str:
        return f"Undone: {self.review.undo()}."

    def open_editor(self) -> None:
        self.to_edit = editor_part(self.review)

    def quit(self) -> None:
        self.is_saving = not self.review.save(_QUITTING_SECONDS)
        self.has_quit = True

    def change_amount(self, step: int) -> str:
        amounts = list(LEAST_SCORES)
        index = amounts.index(self.review.choices.amount) + step
        if not 0 <= index < len(amounts):
            return f"There are no {'more' if step > 0 else 'fewer'} to be had."
        self.review.choose(amount=amounts[index])
        return ""

    def switch_order(self) -> None:
        self.review.choose(order="time" if self.review.choices.order == "worst" else "worst")

    def switch_labelled(self) -> None:
        self.review.choose(labelled_only=not self.review.choices.labelled_only)

    def return_to_stop(self) -> None:
        self.review.start_at(self.review.stop)
        self.view = None

    def move(self, *, widths: float = 0, zoom: float = 1) -> None:
        view, stretch = self.shown(), self.review.stretch
        closes_in = zoom < 1 and overlap(stretch, view.span)
        middle = sum(stretch) / 2 if closes_in else view.middle + widths * view.width
        self.view = view.placed(middle, zoom * view.width, self.review.opened.track)

    def scale_frequencies(self, factor: float) -> None:
        """It holds for the next stops too."""
        view = self.shown()
        self.view = view.scaled(factor)
        self._frequency_scale *= self.view.top / view.top

    def play(self, *, hum: bool = False, change: Alternative | None = None) -> None:
        opened, span = self.review.opened, self.shown().span
        axis = copied_part(opened.track, frames_of(opened.track.axis, span)).axis
        f0 = panels.pitches_in(opened.track, span, change)[1] if hum else None
        self.to_play = panels.playable(opened.sound.part(*span), axis, f0)

    def switch_playing(self) -> None:
        self.plays_at_once = not self.plays_at_once
        if self.plays_at_once:
            self.play(hum=True)

    def hum_next(self) -> str:
        alternatives = self.review.alternatives
        if not alternatives:
            return "There is no alternative here."
        self.heard = self.heard % len(alternatives) + 1
        self.play(hum=True, change=alternatives[self.heard - 1])
        return f"This is {self.heard}: {alternatives[self.heard - 1].label}."

    def click(self, layout: Layout, x: float, y: float) -> str:
        """On one of the panels along the time axis."""
        review, time = self.review, layout.spectrogram.time_at(x)
        if layout.spectrogram.box.holds(x, y):
            review.pin(time, layout.spectrogram.hertz_at(y), within=self.shown().span)
            return "Pinned. Space accepts, and U undoes it."
        if layout.waveform.box.holds(x, y):
            review.select(*_with_edge_at(review.stretch, time))
            return "The nearest edge has moved."
        for panel, tier in layout.tiers:
            if panel.box.holds(x, y) and not tier.has_points:
                for start, end, _ in tier.within((time, time))[:1]:
                    review.select(start, end)
        return ""


def _with_edge_at(stretch: Span, time: float) -> Span:
    start, end = stretch
    return (time, end) if time < (start + end) / 2 else (start, time)
