"""`Window`: from a key or a click to the next screen."""

from collections.abc import Callable, Sequence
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
from praatpitch.review.window.controls import Controls, EditorPart, take_back
from praatpitch.review.window.keys import Key, Page, keys_on, listed_keys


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
    def __init__(
        self,
        review: Review,
        place: Path,
        notices: Sequence[str] = (),
        reword: Callable[[str], str] = str,
    ) -> None:
        """`place` is where the decisions are said to be, and `notices` get a page at the start.

        `reword` is applied to the library's messages.
        """
        self._reword = reword
        self._review, self._place, self._notices = review, place, notices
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
        key = next((key for key in keys_on(self._page, controls) if key.name == name), None)
        if key is None or key.action != Controls.hum_next:
            controls.heard = 0
        if self._notices and name and name != "q":
            self._notices = ()
        elif key:
            self._do(partial(self._act, key))

    def click(self, x: float, y: float) -> None:
        name = next((name for box, name in self._canvas.buttons if box.holds(x, y)), None)
        if name and name.startswith(screens.TIER_BUTTON):
            self._do(partial(self._controls.switch_tier, name.removeprefix(screens.TIER_BUTTON)))
        elif name:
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
        elif self._notices:
            title = self._draw_notices()
        elif controls.is_choosing_tiers:
            title = self._draw_tier_page()
        elif review.stop is None:
            title = self._draw_last_page()
        else:
            title = self._draw_stop(review.stop)
        play, edit = controls.to_play, controls.to_edit
        controls.to_play = controls.to_edit = None
        self._note, self._is_warning = "", False
        return Screen(self._canvas, f"Review: {title}", play, edit, controls.has_quit)

    @property
    def _page(self) -> Page:
        if self._controls.is_choosing_tiers:
            return Page.TIERS
        return Page.STOP if self._review.stop else Page.LAST

    def _act(self, key: Key) -> object:
        if key.decides:
            self._controls.require_in_sight()
        return key.action(self._controls)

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
        return self._reword(message).replace(str(folder / "x")[:-1], "")

    def _draw_stop(self, stop: Stop) -> str:
        review, controls, canvas = self._review, self._controls, self._canvas
        is_new = controls.viewed != stop
        try:
            alternatives, reason = review.alternatives, review.reason
        except Exception as error:
            alternatives, reason = [], stop.reason
            self.say(self._short(describe(error)))
        screens.draw_heading(canvas, review, stop, reason, self._note, self._is_warning)
        try:
            view = controls.shown(alternatives)
            self.layout = screens.draw_doubt(canvas, review, view, alternatives, controls.heard)
            if is_new and controls.plays_at_once:
                controls.play(hum=True)
        except PraatPitchError as error:
            keys = [(["s"], "skip"), (["q"], "quit")]
            screens.draw_page(canvas, "This doubt cannot be shown", [], keys, [str(error)])
        else:
            screens.draw_keys(canvas, listed_keys(Page.STOP, controls))
        if controls.to_edit:
            screens.draw_editing(canvas)
            return "in the Pitch editor"
        return f"{stop.name} at {stop.start:.2f} s, {review.left.doubts} left"

    def _draw_notices(self) -> str:
        lines = [self._short(notice) for notice in self._notices]
        screens.draw_page(self._canvas, "Before you start", lines, [(["space"], "go on")])
        return "before you start"

    def _draw_tier_page(self) -> str:
        controls = self._controls
        keys = listed_keys(Page.TIERS, controls)
        screens.draw_tier_page(self._canvas, self._review, controls.shown().span, keys, self._note)
        return "choosing tiers"

    def _draw_last_page(self) -> str:
        review = self._review
        heading, lines = screens.last_words(review)
        lines += [f"Your decisions are kept in {self._place}"]
        lines += filter(None, [self._note if not self._is_warning else "", screens.latest(review)])
        problems = [self._short(problem) for problem in review.problems]
        warnings = [self._note, *problems] if self._is_warning else problems
        keys = listed_keys(Page.LAST, self._controls)
        screens.draw_page(self._canvas, heading, lines, keys, warnings)
        return f"the end, {review.left.doubts} left"

    def _draw_farewell(self) -> str:
        review = self._review
        lines = [f"They are kept in {self._place}"]
        lines.append(str(review.spot_check or f"{screens.what_is_left(review)}."))
        if review.left.doubts:
            lines.append("The next review goes on from here.")
        if self._controls.is_saving:
            lines.append("The Pitch and TextGrid are still being written, also if you quit Praat.")
        lines.append("You can close this window.")
        screens.draw_page(self._canvas, "Your decisions are saved", lines, (), review.unsaved)
        return "saved"
