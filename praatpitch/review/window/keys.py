"""The table of keys, with what each does and is called; and their codes on any system."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Flag, auto
from functools import partial

from praatpitch.review.window.controls import Controls
from praatpitch.review.window.screens import count_of, stops_noun, with_faults


class Page(Flag):
    STOP = auto()
    LAST = auto()
    BOTH = STOP | LAST
    TIERS = auto()


@dataclass(frozen=True)
class Key:
    name: str
    caption: str | Callable[[Controls], str]
    """Empty while the key is of no use. Keys with the same caption are listed together."""
    action: Callable[[Controls], object]
    """A text that it returns is shown on the next screen."""
    pages: Page = Page.STOP
    decides: bool = False
    """Such a key acts only on a stretch that is on the screen."""
    chooses_stops: bool = False
    """A spot check has no such key."""

    def caption_in(self, controls: Controls) -> str:
        return self.caption if isinstance(self.caption, str) else self.caption(controls)


def _skipped(controls: Controls) -> str:
    skipped = controls.review.left.skipped
    return f"go through the {skipped:,} that you skipped" if skipped else ""


def _slighter(controls: Controls) -> str:
    review, left = controls.review, controls.review.left
    slighter = with_faults(left.slighter, f"slighter {stops_noun(review)}", left.slighter_faults)
    return f"show more: there are up to {slighter}" if left.slighter else ""


def _other_pass(controls: Controls) -> str:
    marks = controls.review.left.creak_marks
    if controls.review.choices.creak:
        return "go back to the doubts"
    return f"check the {count_of(marks, 'creak mark')}" if marks else ""


def _unlabelled(controls: Controls) -> str:
    choices = controls.review.choices
    return (
        "show doubts outside the labels too" if choices.labelled_only and not choices.creak else ""
    )


def _only_track(controls: Controls) -> str:
    return "look at the track" if len(controls.review.files) == 1 else ""


def _playing(controls: Controls) -> str:
    return "stop playing" if controls.plays_at_once else "play each"


def _order(controls: Controls) -> str:
    return "by time" if controls.review.choices.order == "worst" else "worst first"


def _labelled(controls: Controls) -> str:
    return "all doubts" if controls.review.choices.labelled_only else "labelled only"


def _pass(controls: Controls) -> str:
    return "doubts" if controls.review.choices.creak else "creak marks"


KEYS = (
    Key("space", "accept", lambda controls: controls.review.accept(), decides=True),
    *(Key(str(n), "take", partial(Controls.take, number=n), decides=True) for n in (1, 2, 3, 4)),
    Key("0", "no voice", lambda controls: controls.review.unvoice(), decides=True),
    Key("c", "creak or not", Controls.mark_creak, decides=True),
    Key("s", "skip", lambda controls: controls.review.skip()),
    Key("e", "Pitch editor", Controls.open_editor),
    Key("s", _skipped, lambda controls: controls.review.return_to_skipped(), Page.LAST),
    Key("k", _other_pass, Controls.switch_pass, Page.LAST, chooses_stops=True),
    Key("m", _slighter, partial(Controls.change_amount, step=1), Page.LAST, chooses_stops=True),
    Key("l", _unlabelled, Controls.switch_labelled, Page.LAST, chooses_stops=True),
    Key("d", _only_track, lambda controls: controls.review.browse(), Page.LAST),
    Key("space", "back to the review", Controls.switch_tier_page, Page.TIERS),
    Key("w", "back to the review", Controls.switch_tier_page, Page.TIERS),
    Key("b", "back", lambda controls: controls.review.back(), Page.BOTH),
    Key("u", "undo", Controls.undo, Page.BOTH),
    Key("q", "quit", Controls.quit, Page.BOTH | Page.TIERS),
    Key("p", "play", Controls.play),
    Key("h", "with hum", partial(Controls.play, hum=True)),
    Key("v", "hum 1 to 4", Controls.hum_next),
    Key("i", "zoom", partial(Controls.move, zoom=1 / 2)),
    Key("o", "zoom", partial(Controls.move, zoom=2)),
    Key("left", "scroll", partial(Controls.move, widths=-0.4)),
    Key("right", "scroll", partial(Controls.move, widths=0.4)),
    Key("up", "frequencies", partial(Controls.scale_frequencies, factor=1.4)),
    Key("down", "frequencies", partial(Controls.scale_frequencies, factor=1 / 1.4)),
    Key("d", "reset the view", Controls.return_to_stop),
    Key("a", _playing, Controls.switch_playing),
    Key("w", "choose tiers", Controls.switch_tier_page),
    Key("m", "more, fewer", partial(Controls.change_amount, step=1), chooses_stops=True),
    Key("f", "more, fewer", partial(Controls.change_amount, step=-1), chooses_stops=True),
    Key("t", _order, Controls.switch_order, chooses_stops=True),
    Key("l", _labelled, Controls.switch_labelled, chooses_stops=True),
    Key("k", _pass, Controls.switch_pass, chooses_stops=True),
)

# No other character stands for a digit: é is 2 on a French keyboard, but 0 on a Czech one.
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
}


def key_name(code: int) -> str:
    """From the number of the character that Praat reports. Empty for Shift and its like."""
    return _NAMED.get(code) or (chr(code).lower() if 32 < code < 127 else "")


def keys_on(page: Page, controls: Controls) -> list[Key]:
    is_spot_check = controls.review.is_spot_check
    return [key for key in KEYS if page in key.pages and not (key.chooses_stops and is_spot_check)]


def listed_keys(page: Page, controls: Controls) -> list[tuple[list[str], str]]:
    """Each caption, after the names of its keys."""
    names: dict[str, list[str]] = {}
    for key in keys_on(page, controls):
        if caption := key.caption_in(controls):
            names.setdefault(caption, []).append(key.name)
    return [(keys, caption) for caption, keys in names.items()]
