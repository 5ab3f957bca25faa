"""Users' labels and file names, made safe to compare, to store and to show."""

import re
import unicodedata

_CONTROLS = re.compile(r"[\0-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")


def composed(text: str) -> str:
    """An accent typed as one character or as two is the same accent."""
    return unicodedata.normalize("NFC", text)


def valid_text(text: str) -> str:
    """The bytes of a file name that are no text in any encoding, written out as escapes."""
    return text.encode("utf-8", "backslashreplace").decode()


def printable(text: str) -> str:
    """On one line, with control characters written out as escapes."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], valid_text(text))
