"""Users' file names and labels: comparing them as people do, and making them safe to store."""

import re
import unicodedata

_FORBIDDEN = re.compile(r'[<>:"/\\|?*\0-\x1f\ud800-\udfff]|^[. ]|[. ]\Z')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³])(?= *(\.|\Z))", re.I)
_MOST_BYTES = 120
_CONTROLS = re.compile(r"[\0-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")


def name_key(name: str) -> str:
    """Equal for names that differ only in case, a no-break space or how an accent is composed."""
    plain = unicodedata.normalize("NFD", name.replace("\xa0", " "))
    return unicodedata.normalize("NFC", plain.casefold())


def safe_name(text: str) -> str:
    """A label or a speaker as part of a file name. Different texts can give the same name."""
    name = _FORBIDDEN.sub("_", unicodedata.normalize("NFC", text))
    name = _FORBIDDEN.sub("_", name.encode()[:_MOST_BYTES].decode(errors="ignore")) or "_"
    device = _DEVICE.match(name)
    return f"{device[0]}_{name[device.end() :]}" if device else name


def windows_objection(name: str) -> str:
    """Why Windows cannot have a file of this name, or nothing if it can."""
    if device := _DEVICE.match(name):
        return f"Windows keeps the name {device[0]} for a device"
    if sign := re.search(r'[<>:"|?*]', name):
        return f"Windows allows no {sign[0]} in a name"
    return ""


def composed(text: str) -> str:
    """An accent typed as one character or as two is the same accent."""
    return unicodedata.normalize("NFC", text)


def valid_text(text: str) -> str:
    """The bytes of a file name that are no text in any encoding, written out as escapes."""
    return text.encode("utf-8", "backslashreplace").decode()


def printable(text: str) -> str:
    """On one line, with control characters written out as escapes."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], valid_text(text))
