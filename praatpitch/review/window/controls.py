"""What each key and click does."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from praatpitch.correction.edits import Alternative
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, describe
from praatpitch.praat.grid import Span
from praatpitch.review.session import Review
from praatpitch.review.sounds import SoundPart
from praatpitch.review.stops import LEAST_SCORES, Stop, copied_part, frames_of, overlap
from praatpitch.review.window import panels, screens
from praatpitch.review.window.canvas import Canvas, View
from praatpitch.review.window.keys import draw_keys
from praatpitch.review.window.lending import EditorPart, editor_part, take_back

_ZOOM, _SCROLL, _FREQUENCY_ZOOM = 2.0, 0.4, 1.4
_QUITTING_SECONDS = 3.0


@dataclass(frozen=True)
class Screen:
    """The answer to a key."""

    canvas: Canvas
    title: str
    play: SoundPart | None = None
    edit: EditorPart | None = None
    """To be opened in Praat's Pitch editor."""
    is_last: bool = False


class Window:
    def __init__(self, review: Review, place: Path) -> None:
        """`place` is where the person is told that the decisions are."""
        self._review, self._place = review, place
        self._canvas = Canvas()
        self.layout: screens.Layout | None = None
        self._view: View | None = None
        self._viewed: Stop | None = None
        self._frequency_scale, self._heard = 1.0, 0
        self._plays_at_once = self._has_quit = self._is_saving = False
        self._play: SoundPart | None = None
        self._edit: EditorPart | None = None
        self._note, self._is_warning, self._problems_shown = "", False, 0

    @property
    def showing(self) -> str:
        """Tells whether a key that was pressed in an earlier window means the same in this one."""
        stop, view = self._review.stop, self._view
        return ascii(
            (stop and (stop.name, stop.span, self._review.stretch), view, self._review.left.decided)
        )

    def press(self, key: str) -> None:
        """`key` is what `key_name` gives."""
        actions = self._any_time() | (
            self._at_a_stop() if self._review.stop else self._at_the_end()
        )
        heard, self._heard = self._heard, 0
        if key == "v" and self._review.stop:
            self._do(partial(self._hum_next, heard))
        elif key in actions:
            self._do(actions[key])

    def click(self, x: float, y: float) -> None:
        key = next((key for box, key in self._canvas.buttons if box.holds(x, y)), None)
        if key:
            self.press(key)
        elif self.layout:
            self._do(partial(self._click_along_time, self.layout, x, y))

    def take_edits(self, edited: Track, note: str) -> None:
        """`note` is that of the `EditorPart`."""
        count = take_back(self._review, edited, note)
        frames = screens.count_of(count, "frame")
        self._note = f"You changed {frames}. Space accepts." if count else "Nothing was changed."

    def say(self, note: str) -> None:
        self._note, self._is_warning = note, True

    def screen(self, width_mm: float = 340, height_mm: float = 190) -> Screen:
        review = self._review
        self._canvas, self.layout = Canvas(width_mm, height_mm), None
        if len(review.problems) > self._problems_shown:
            self._problems_shown = len(review.problems)
            self.say(f"Passed over {self._short(review.problems[-1])}")
        elif review.unsaved and not self._is_warning:
            self.say(f"Your decisions are safe, but {self._short(review.unsaved[0])}")
        if self._has_quit:
            title = self._draw_farewell()
        elif review.stop is None:
            title = self._draw_end()
        else:
            title = self._draw_stop(review.stop)
        screen = Screen(self._canvas, f"Review: {title}", self._play, self._edit, self._has_quit)
        self._play, self._edit, self._note, self._is_warning = None, None, "", False
        return screen

    def _do(self, action: Callable[[], object]) -> None:
        try:
            note = action()
            self._note = note if isinstance(note, str) else ""
        except PraatPitchError as error:
            self.say(self._short(str(error)))
        except Exception as error:  # One odd stretch must not end an hour's review.
            self.say(describe(error))

    def _short(self, message: str) -> str:
        folder = self._place if self._place.is_dir() else self._place.parent
        return message.replace(str(folder / "x")[:-1], "")

    def _any_time(self) -> dict[str, Callable[[], object]]:
        review, choices = self._review, self._review.choices
        return {
            "b": review.back,
            "u": lambda: f"Undone: {review.undo()}.",
            "m": partial(self._change_amount, 1),
            "f": partial(self._change_amount, -1),
            "t": partial(review.choose, order="time" if choices.order == "worst" else "worst"),
            "l": partial(review.choose, labelled_only=not choices.labelled_only),
            "q": self._quit,
        }

    def _at_the_end(self) -> dict[str, Callable[[], object]]:
        return {"s": self._review.return_to_skipped, "d": self._review.browse}

    def _at_a_stop(self) -> dict[str, Callable[[], object]]:
        review = self._review
        return {
            "space": review.accept,
            **{str(number): partial(self._take, number) for number in range(1, 10)},
            "0": review.unvoice,
            "c": lambda: "" if review.mark_creak() else "The creak mark is cleared.",
            "s": review.skip,
            "e": self._open_editor,
            "p": self._play_view,
            "h": partial(self._play_view, hum=True),
            "a": self._switch_playing,
            "i": partial(self._move, 0, 1 / _ZOOM),
            "o": partial(self._move, 0, _ZOOM),
            "left": partial(self._move, -_SCROLL, 1),
            "right": partial(self._move, _SCROLL, 1),
            "up": partial(self._scale_frequencies, _FREQUENCY_ZOOM),
            "down": partial(self._scale_frequencies, 1 / _FREQUENCY_ZOOM),
            "d": self._return_to_doubt,
        }

    def _take(self, number: int) -> str:
        alternatives = self._review.alternatives
        self._review.take(number)
        return f"Last: {alternatives[number - 1].label}."

    def _change_amount(self, step: int) -> str:
        amounts = list(LEAST_SCORES)
        index = amounts.index(self._review.choices.amount) + step
        if not 0 <= index < len(amounts):
            return f"There are no {'more' if step > 0 else 'fewer'} to be had."
        self._review.choose(amount=amounts[index])
        return ""

    def _quit(self) -> None:
        self._is_saving = not self._review.save(_QUITTING_SECONDS)
        self._has_quit = True

    def _open_editor(self) -> None:
        self._edit = editor_part(self._review)

    def _return_to_doubt(self) -> None:
        self._review.start_at(self._review.stop)
        self._view = None

    def _move(self, widths: float, zoom: float) -> None:
        view, stretch = self._shown(), self._review.stretch
        closes_in = zoom < 1 and overlap(stretch, view.span)
        middle = sum(stretch) / 2 if closes_in else view.middle + widths * view.width
        self._view = view.placed(middle, zoom * view.width, self._review.opened.track)

    def _scale_frequencies(self, factor: float) -> None:
        """It holds for the next doubts too."""
        view = self._shown()
        self._view = view.scaled(factor)
        self._frequency_scale *= self._view.top / view.top

    def _switch_playing(self) -> None:
        self._plays_at_once = not self._plays_at_once
        if self._plays_at_once:
            self._play_view(hum=True)

    def _play_view(self, *, hum: bool = False, change: Alternative | None = None) -> None:
        opened, span = self._review.opened, self._shown().span
        axis = copied_part(opened.track, frames_of(opened.track.axis, span)).axis
        f0 = panels.pitches_in(opened.track, span, change)[1] if hum else None
        self._play = panels.playable(opened.sound.part(*span), axis, f0)

    def _hum_next(self, heard: int) -> str:
        alternatives = self._review.alternatives
        if not alternatives:
            return "There is no alternative here."
        self._heard = heard % len(alternatives) + 1
        self._play_view(hum=True, change=alternatives[self._heard - 1])
        return f"This is {self._heard}: {alternatives[self._heard - 1].label}."

    def _click_along_time(self, layout: screens.Layout, x: float, y: float) -> str:
        review, time = self._review, layout.spectrogram.time_at(x)
        if layout.spectrogram.box.holds(x, y):
            review.pin(time, layout.spectrogram.hertz_at(y), within=self._shown().span)
            return "Pinned. Space accepts, and U undoes it."
        if layout.waveform.box.holds(x, y):
            review.select(*_with_edge_at(review.stretch, time))
            return "The nearest edge has moved."
        for panel, tier in layout.tiers:
            if panel.box.holds(x, y) and not tier.has_points:
                for start, end, _ in tier.within((time, time))[:1]:
                    review.select(start, end)
        return ""

    def _shown(self, alternatives: list[Alternative] | None = None) -> View:
        review = self._review
        if self._view is None or self._viewed != review.stop:
            offered = np.concatenate([[0.0], *(each.f0 for each in alternatives or ())])
            track, scale = review.opened.track, self._frequency_scale
            self._view, self._viewed = (
                View.around(track, review.stretch, offered, scale),
                review.stop,
            )
        return self._view

    def _draw_stop(self, stop: Stop) -> str:
        review, is_new = self._review, self._viewed != stop
        try:
            alternatives = review.alternatives
        except Exception as error:
            alternatives = []
            self.say(self._short(describe(error)))
        screens.draw_heading(self._canvas, review, stop, self._note, self._is_warning)
        try:
            view = self._shown(alternatives)
            self.layout = screens.draw_doubt(self._canvas, review, view, alternatives, self._heard)
            if is_new and self._plays_at_once:
                self._play_view(hum=True)
        except PraatPitchError as error:
            keys = [("s", "skip"), ("q", "quit")]
            screens.draw_page(self._canvas, "This doubt cannot be shown", [], keys, [str(error)])
        else:
            draw_keys(self._canvas, review.choices, self._plays_at_once)
        if self._edit:
            screens.draw_editing(self._canvas)
            return "in the Pitch editor"
        return f"{stop.name} at {stop.start:.2f} s, {review.left.doubts} left"

    def _draw_end(self) -> str:
        review, left = self._review, self._review.left
        keys = [("s", f"go through the {left.skipped:,} that you skipped")] * bool(left.skipped)
        slighter = screens.with_faults(left.slighter, "slighter doubt", left.slighter_faults)
        keys += [("m", f"show more: there are up to {slighter}")] * bool(left.slighter)
        keys += [("l", "show doubts outside the labels too")] * review.choices.labelled_only
        keys += [("d", "look at the track")] * (len(review.files) == 1)
        keys += [("b", "back"), ("u", "undo")] * bool(left.decided) + [("q", "quit")]
        lines = [
            f"You have decided {screens.count_of(left.decided, 'doubt')}.",
            *self._whereabouts(),
        ]
        warnings = [self._note] * self._is_warning + review.problems
        heading = (
            "That was the last doubt" if left.decided or left.doubts else "Nothing is in doubt"
        )
        screens.draw_page(self._canvas, heading, lines, keys, warnings)
        return f"the end, {left.doubts} left"

    def _draw_farewell(self) -> str:
        review = self._review
        lines = [f"{screens.what_is_left(review.left)}.", *self._whereabouts()]
        lines += ["The next review goes on from here."] * bool(review.left.doubts)
        lines += ["The Pitch and the TextGrid are still being written, also if you quit Praat."] * (
            self._is_saving
        )
        lines += ["You can close this window."]
        screens.draw_page(self._canvas, "Your decisions are saved", lines, (), review.unsaved)
        return "saved"

    def _whereabouts(self) -> list[str]:
        return [f"They are kept in {self._place}"]


def _with_edge_at(stretch: Span, time: float) -> Span:
    start, end = stretch
    return (time, end) if time < (start + end) / 2 else (start, time)
