"""The values in Praat's text files. Long and short files differ only in the words between them."""

import math
import re

from praatpitch.errors import PraatPitchError
from praatpitch.files.reading import PathLike

_VALUE = re.compile(
    r"""
    "[^"]*(?:""[^"]*)*"(?![^\s!])  # text, in which quotes are doubled
    | "                            # a quote that is not closed as it should be
    | ![^\n]*                      # a comment
    | <\w+>                        # a flag
    | [-+.0-9](?<![^\s=].)[^\s!]*  # a number, but not the one in `item [1]`
    """,
    re.VERBOSE,
)
# Praat reads 0,5 as 0, but some programs write it so where that is the custom. It passes over a
# unit, and so do we; but not over more digits, since 1:30 would then be one second.
_NUMBER = re.compile(r"([-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?)(?![eE])(\D*)")
_COUNT = re.compile(r"\+?([0-9]{1,18})(?:[.,]0+)?\D*")


class Values:
    """Hands out a file's values in order. Like Praat, it refuses one of the wrong kind."""

    def __init__(self, text: str, name: PathLike) -> None:
        self._text, self._name, self._position = text, name, 0
        self._matches = (
            match for match in _VALUE.finditer(text) if match[0][0] != "!" and match[0] != "+"
        )
        self._ahead = next(self._matches, None)

    @property
    def at_end(self) -> bool:
        return self._ahead is None

    def text(self) -> str:
        word = self._take("text in quotes")
        if word == '"':
            raise self.error("a text is not closed, or has a quote in it that is not doubled")
        if word[0] != '"':
            raise self._unexpected("text in quotes", word)
        return word[1:-1].replace('""', '"')

    def number(self) -> float:
        word = self._take("a number")
        try:
            number = float(word)
        except ValueError:
            number = _unusual_number(word)
        if not math.isfinite(number):
            raise self._unexpected("a number", word)
        return number

    def count(self) -> int:
        word = self._take("a count")
        count = _COUNT.fullmatch(word)
        if count is None:
            raise self._unexpected("a count", word)
        return int(count[1])

    def domain(self) -> tuple[float, float]:
        """The start and the end of the object, past the two texts that open its file."""
        self.text()
        self.text()
        return self.number(), self.number()

    def exists(self) -> bool:
        word = self._take("<exists>")
        if word not in ("<exists>", "<absent>"):
            raise self._unexpected("<exists>", word)
        return word == "<exists>"

    def finish(self) -> None:
        """Praat would drop whatever follows, without a word."""
        if not self.at_end:
            self._take("nothing")
            raise self.error("the file goes on, although all that it counts has been read")

    def error(self, cause: str) -> PraatPitchError:
        """At the line of the value that was last handed out."""
        line = self._text.count("\n", 0, self._position) + 1
        return PraatPitchError(f"{self._name}: line {line}: {cause}")

    def _unexpected(self, wanted: str, word: str) -> PraatPitchError:
        shown = " ".join(word[:40].split())
        return self.error(f"expected {wanted}, but found {shown}")

    def _take(self, wanted: str) -> str:
        match = self._ahead
        if match is None:
            raise self.error(f"the file is cut off: {wanted} should follow")
        self._position, self._ahead = match.start(), next(self._matches, None)
        return match[0]


def _unusual_number(word: str) -> float:
    """Such as `1s`, `1/4` and `50%`, as Praat reads them. NaN for anything else."""
    numerator, slash, denominator = word.partition("/")
    if slash and "/" not in denominator:
        return _unusual_number(numerator) / (_unusual_number(denominator) or math.nan)
    found = _NUMBER.fullmatch(word)
    if found is None:
        return math.nan
    number = float(found[1].replace(",", "."))
    return number / 100 if found[2].startswith("%") else number
