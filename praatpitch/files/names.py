"""Comparing file names as people do."""

import unicodedata


def name_key(name: str) -> str:
    """Equal for names that differ only in case, a no-break space or how an accent is composed."""
    plain = unicodedata.normalize("NFD", name.replace("\xa0", " "))
    return unicodedata.normalize("NFC", plain.casefold())
