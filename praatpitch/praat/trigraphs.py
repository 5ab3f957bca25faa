"""Praat's backslash trigraphs, as the letters that they stand for."""

import re
from functools import cache

from parselmouth.praat import run

_TRIGRAPH = re.compile(r"\\[ -~]{2}")


def letters(label: str) -> str:
    """The label with `\\sw` as `ə`, and so on. What is no trigraph of Praat's stays as it is."""
    return _TRIGRAPH.sub(lambda found: _letter(found[0]), label)


@cache
def _letter(trigraph: str) -> str:
    """From Praat's own table. The codes keep quotes and variables out of the script."""
    text = " + ".join(f"unicode$ ({ord(character)})" for character in trigraph)
    _, variables = run(f"letter$ = backslashTrigraphsToUnicode$ ({text})", return_variables=True)
    return str(variables["letter$"])
