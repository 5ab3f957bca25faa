"""Users' text in a picture: in installed fonts that have its letters, and cut where it must be."""

import re
import unicodedata
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import text_to_path

from praatpitch.errors import warn
from praatpitch.files.names import printable

_FIRST_FONT = "DejaVu Sans"
"""It comes with matplotlib, and has nearly all of the IPA."""
_PREFERRED_FONTS = (
    *("Charis SIL", "Doulos SIL", "Noto Sans", "Noto Sans CJK SC", "Noto Sans CJK JP"),
    *("Segoe UI", "Microsoft YaHei", "Malgun Gothic", "Nirmala UI", "Leelawadee UI"),
    *("PingFang SC", "Apple SD Gothic Neo", "Arial Unicode MS", "Droid Sans Fallback"),
)
_PLACEHOLDER_FONTS = re.compile(r"last ?resort|adobe (blank|notdef)", re.IGNORECASE)
"""These claim every character, and draw a box or nothing."""
_INVISIBLE = ("Cc", "Cf", "Zl", "Zp", "Zs")


def one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def fitted(text: str, characters: int, others: Collection[str] = ()) -> str:
    """On one line of so many characters. It is cut where none of the `others` looks the same."""
    text = one_line(text)
    if len(text) <= characters:
        return text
    rivals = {one_line(other) for other in others} - {text}
    rival_cuts = [set(_cuts(rival, characters)) for rival in rivals]
    distinct = (cut for cut in _cuts(text, characters) if all(cut not in own for own in rival_cuts))
    return next(distinct, text)


def _cuts(text: str, characters: int) -> Iterator[str]:
    """Without its end, without its middle, and then without both ends."""
    kept = max(characters - 1, 2)
    yield text[:kept] + "…"
    yield text[: kept // 2] + "…" + text[kept // 2 - kept :]
    for first in range(1, len(text) - kept + 1, kept // 2):
        yield "…" + text[first : first + kept - 1] + "…"


def text_style(text: str, size: int = 9) -> dict[str, Any]:
    """For users' text, in which `$` starts no formula."""
    return {"parse_math": False, "usetex": False, "fontsize": size, "fontfamily": fonts_for(text)}


def text_width(text: str, size: int) -> float:
    """In inches."""
    font = font_manager.FontProperties(family=fonts_for(text), size=size)
    with without_glyph_warnings():
        return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]) / 72


@contextmanager
def without_glyph_warnings() -> Iterator[None]:
    """`fonts_for` warns once for a script, where matplotlib would for each character."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
        yield


def fonts_for(text: str) -> list[str]:
    """Font families that between them draw the text. It warns of what none of them has."""
    families = {_FIRST_FONT: None}
    for character in dict.fromkeys(text):
        if character.isascii() or unicodedata.category(character) in _INVISIBLE:
            continue
        if family := _family_with(character):
            families[family] = None
        else:
            warn(
                f"no installed font has some {_script_of(character)} characters, which are drawn "
                "as boxes; install one that does, such as Noto Sans for that script"
            )
    return list(families)


def _script_of(character: str) -> str:
    word = unicodedata.name(character, "unassigned").split()[0]
    return {"CJK": "Chinese", "HANGUL": "Korean"}.get(word, word.capitalize())


@cache
def _family_with(character: str) -> str | None:
    return next((family for family in _families() if _has(family, character)), None)


def _families() -> Iterator[str]:
    """The best first. The search for more fonts is slow, and seldom needed."""
    yield _FIRST_FONT
    known = font_manager.get_font_names()
    yield from (family for family in _PREFERRED_FONTS if family in known)
    yield from _all_families()


@cache
def _all_families() -> list[str]:
    """Matplotlib lists the fonts once, and so misses one that is installed after our warning."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    families = [name for name in manager.get_font_names() if not _PLACEHOLDER_FONTS.search(name)]
    return sorted(families, key=lambda name: ("Sans" not in name, name))


def _has(family: str, character: str) -> bool:
    font = _font_of(family)
    return font is not None and font.get_char_index(ord(character)) != 0


@cache
def _font_of(family: str) -> FT2Font | None:
    """The family's regular face. Matplotlib's own search would log each that it passes over."""
    faces = [face for face in font_manager.fontManager.ttflist if face.name == family]
    faces.sort(key=lambda face: (face.style != "normal", face.weight not in (400, "normal")))
    with suppress(IndexError, OSError, RuntimeError, ValueError):
        return font_manager.get_font(faces[0].fname)
    return None
