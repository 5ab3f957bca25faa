"""`Window`: from a key or a click to the next screen."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, describe
from praatpitch.review.session import Review
from praatpitch.review.sounds import SoundPart
from praatpitch.review.stops import Stop
from praatpitch.review.window import screens
from praatpitch.review.window.canvas import Canvas
from praatpitch.review.window.controls import Controls
from praatpitch.review.window.keys import Page, find_key, listed_keys
from praatpitch.review.window.lending import EditorPart, take_back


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
        self._controls, self._canvas = Controls(review), Canvas()
        self.layout: screens.Layout | None = None
        self._note, self._is_warning, self._problems_shown = "", False, 0

    @property
    def showing(self) -> str:
        """Tells whether a key that was pressed in an earlier window means the same in this one."""
        review = self._review
        stop = review.stop and (review.stop.name, review.stop.span, review.stretch)
        return ascii((stop, self._controls.view, review.left.decided))

    def press(self, name: str) -> None:
        """`name` is what `key_name` gives."""
        controls = self._controls
        key = find_key(name, Page.STOP if self._review.stop else Page.LAST)
        if key is None or key.action != Controls.hum_next:
            controls.heard = 0
        if key:
            self._do(partial(key.action, controls))

    def click(self, x: float, y: float) -> None:
        name = next((name for box, name in self._canvas.buttons if box.holds(x, y)), None)
        if name:
            self.press(name)
        elif self.layout:
            self._do(partial(self._controls.click, self.layout, x, y))

    def take_edits(self, edited: Track, note: str) -> None:
        """`note` is that of the `EditorPart`."""
        count = take_back(self._review, edited, note)
        frames = screens.count_of(count, "frame")
        self._note = f"You changed {frames}. Space accepts." if count else "Nothing was changed."

    def say(self, note: str) -> None:
        self._note, self._is_warning = note, True

    def screen(self, width_mm: float = 340, height_mm: float = 190) -> Screen:
        review, controls = self._review, self._controls
        self._canvas, self.layout = Canvas(width_mm, height_mm), None
        if len(review.problems) > self._problems_shown:
            self._problems_shown = len(review.problems)
            self.say(f"Passed over {self._short(review.problems[-1])}")
        elif review.unsaved and not self._is_warning:
            self.say(f"Your decisions are safe, but {self._short(review.unsaved[0])}")
        if controls.has_quit:
            title = self._draw_farewell()
        elif review.stop is None:
            title = self._draw_last_page()
        else:
            title = self._draw_stop(review.stop)
        play, edit = controls.to_play, controls.to_edit
        controls.to_play = controls.to_edit = None
        self._note, self._is_warning = "", False
        return Screen(self._canvas, f"Review: {title}", play, edit, controls.has_quit)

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

    def _draw_stop(self, stop: Stop) -> str:
        review, controls, canvas = self._review, self._controls, self._canvas
        is_new = controls.viewed != stop
        try:
            alternatives = review.alternatives
        except Exception as error:
            alternatives = []
            self.say(self._short(describe(error)))
        screens.draw_heading(canvas, review, stop, self._note, self._is_warning)
        try:
            view = controls.shown(alternatives)
            self.layout = screens.draw_doubt(canvas, review, view, alternatives, controls.heard)
            if is_new and controls.plays_at_once:
                controls.play(hum=True)
        except PraatPitchError as error:
            keys = [(["s"], "skip"), (["q"], "quit")]
            screens.draw_page(canvas, "This doubt cannot be shown", [], keys, [str(error)])
        else:
            screens.draw_keys(canvas, listed_keys(controls, Page.STOP))
        if controls.to_edit:
            screens.draw_editing(canvas)
            return "in the Pitch editor"
        return f"{stop.name} at {stop.start:.2f} s, {review.left.doubts} left"

    def _draw_last_page(self) -> str:
        review, left = self._review, self._review.left
        had_doubts = left.decided or left.doubts
        heading = "That was the last doubt" if had_doubts else "Nothing is in doubt"
        decided = f"You have decided {screens.count_of(left.decided, 'doubt')}."
        lines = [decided, f"They are kept in {self._place}"]
        warnings = [self._note, *review.problems] if self._is_warning else review.problems
        keys = listed_keys(self._controls, Page.LAST)
        screens.draw_page(self._canvas, heading, lines, keys, warnings)
        return f"the end, {left.doubts} left"

    def _draw_farewell(self) -> str:
        review = self._review
        lines = [f"{screens.what_is_left(review.left)}.", f"They are kept in {self._place}"]
        if review.left.doubts:
            lines.append("The next review goes on from here.")
        if self._controls.is_saving:
            lines.append(
                "The Pitch and the TextGrid are still being written, also if you quit Praat."
            )
        lines.append("You can close this window.")
        screens.draw_page(self._canvas, "Your decisions are saved", lines, (), review.unsaved)
        return "saved"
