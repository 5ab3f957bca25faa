"""Pitch tracking for Praat and parselmouth that leaves little to correct."""

import sys
from types import FunctionType
from typing import Any

import lazy_loader

if sys.platform == "win32":
    from praatpitch.windows_runtime import add_runtime_folders

    add_runtime_folders()

# Every click in Praat starts a new Python, so the names in `__init__.pyi` load on first use.
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    found = _load(name)
    if isinstance(found, FunctionType):
        from praatpitch.options.checking import checked

        found = checked(found)
    globals()[name] = found
    return found
