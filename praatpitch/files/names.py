"""Comparing file names as people do."""

import unicodedata


def name_key(name: str) -> str:
    """Equal for names that differ only in case, or in how an accent is composed, as on macOS."""
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", name).casefold())
