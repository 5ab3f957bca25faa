"""The table of keys, with what each does and is called; and their codes on any system."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Flag, auto
from functools import partial

from praatpitch.review.window.controls import Controls
from praatpitch.review.window.screens import with_faults


class Page(Flag):
    STOP = auto()
    LAST = auto()
    BOTH = STOP | LAST


@dataclass(frozen=True)
class Key:
    name: str
    caption: str | Callable[[Controls], str]
    """Empty while the key is of no use. Neighbours with one caption are listed together."""
    action: Callable[[Controls], object]
    """A text that it returns is shown on the next screen."""
    pages: Page = Page.STOP

    def caption_in(self, controls: Controls) -> str:
        return self.caption if isinstance(self.caption, str) else self.caption(controls)


def _skipped(controls: Controls) -> str:
    skipped = controls.review.left.skipped
    return f"go through the {skipped:,} that you skipped" if skipped else ""


def _slighter(controls: Controls) -> str:
    left = controls.review.left
    slighter = with_faults(left.slighter, "slighter doubt", left.slighter_faults)
    return f"show more: there are up to {slighter}" if left.slighter else ""


def _unlabelled(controls: Controls) -> str:
    return "show doubts outside the labels too" if controls.review.choices.labelled_only else ""


def _only_track(controls: Controls) -> str:
    return "look at the track" if len(controls.review.files) == 1 else ""


def _playing(controls: Controls) -> str:
    return "stop playing" if controls.plays_at_once else "play each doubt"


def _order(controls: Controls) -> str:
    return "go by time" if controls.review.choices.order == "worst" else "worst first"


def _labelled(controls: Controls) -> str:
    return "all doubts" if controls.review.choices.labelled_only else "labelled only"


KEYS = (
    Key("space", "accept", lambda controls: controls.review.accept()),
    *(Key(str(n), "take", partial(Controls.take, number=n)) for n in (1, 2, 3, 4)),
    Key("0", "no voice", lambda controls: controls.review.unvoice()),
    Key("c", "creak", Controls.mark_creak),
    Key("s", "skip", lambda controls: controls.review.skip()),
    Key("e", "Pitch editor", Controls.open_editor),
    Key("s", _skipped, lambda controls: controls.review.return_to_skipped(), Page.LAST),
    Key("m", _slighter, partial(Controls.change_amount, step=1), Page.LAST),
    Key("l", _unlabelled, Controls.switch_labelled, Page.LAST),
    Key("d", _only_track, lambda controls: controls.review.browse(), Page.LAST),
    Key("b", "back", lambda controls: controls.review.back(), Page.BOTH),
    Key("u", "undo", Controls.undo, Page.BOTH),
    Key("q", "quit", Controls.quit, Page.BOTH),
    Key("p", "play", Controls.play),
    Key("h", "play with hum", partial(Controls.play, hum=True)),
    Key("v", "hum each alternative", Controls.hum_next),
    Key("i", "zoom", partial(Controls.move, zoom=1 / 2)),
    Key("o", "zoom", partial(Controls.move, zoom=2)),
    Key("left", "scroll", partial(Controls.move, widths=-0.4)),
    Key("right", "scroll", partial(Controls.move, widths=0.4)),
    Key("up", "frequencies", partial(Controls.scale_frequencies, factor=1.4)),
    Key("down", "frequencies", partial(Controls.scale_frequencies, factor=1 / 1.4)),
    Key("d", "show the doubt", Controls.return_to_stop),
    Key("a", _playing, Controls.switch_playing),
    Key("t", _order, Controls.switch_order),
    Key("m", "more, fewer doubts", partial(Controls.change_amount, step=1)),
    Key("f", "more, fewer doubts", partial(Controls.change_amount, step=-1)),
    Key("l", _labelled, Controls.switch_labelled),
)

_NAMED = {
    **dict.fromkeys((32, 10, 13, 3, 0xFF0D, 0xFF8D), "space"),  # With Enter.
    **dict.fromkeys((8, 127, 0xFF08), "b"),
    **dict.fromkeys((9, 0xFF09), "p"),  # Tab plays in Praat's editors too.
    **dict.fromkeys((26, ord("z"), ord("Z")), "u"),
    **dict.fromkeys(map(ord, "+="), "i"),
    ord("-"): "o",
    27: "q",
    **dict(zip(range(0x2190, 0x2194), ("left", "up", "right", "down"), strict=True)),
    **dict(zip(range(0xF700, 0xF704), ("up", "down", "left", "right"), strict=True)),  # macOS
    **{0xFFB0 + digit: str(digit) for digit in range(10)},  # The keypad under Linux.
    **dict(zip(map(ord, "à&é\"'"), "01234", strict=True)),  # The digits of a French keyboard.
}


def key_name(code: int) -> str:
    """From the number of the character that Praat reports. Empty for Shift and its like."""
    return _NAMED.get(code) or (chr(code).lower() if 32 < code < 127 else "")


def find_key(name: str, page: Page) -> Key | None:
    return next((key for key in KEYS if key.name == name and page in key.pages), None)


def listed_keys(controls: Controls, page: Page) -> list[tuple[list[str], str]]:
    """Each caption, after the names of its keys."""
    names: dict[str, list[str]] = {}
    for key in KEYS:
        if page in key.pages and (caption := key.caption_in(controls)):
            names.setdefault(caption, []).append(key.name)
    return [(keys, caption) for caption, keys in names.items()]
