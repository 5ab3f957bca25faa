"""The table of methods, and choosing from it by name or by settings object."""

from importlib import import_module
from typing import Any

from praatpitch.errors import PraatPitchError
from praatpitch.methods.method import Method

# Name -> the module that defines METHOD, imported on first use. The default comes first.
METHOD_MODULES = {
    "fusion": "fusion",
    "comb": "comb",
    "alternate-comb": "alternate_comb",
    "instantaneous": "instantaneous",
    "safe": "safe",
    "recurrence": "recurrence",
    "wavelet": "wavelet",
    "cepstrum": "cepstrum",
    "praat": "filtered_autocorrelation",
}
DEFAULT_METHOD = next(iter(METHOD_MODULES))


def method_named(name: str) -> Method[Any]:
    if name not in METHOD_MODULES:
        raise PraatPitchError(f"unknown method {name!r}; choose from {', '.join(METHOD_MODULES)}")
    return import_module(f"{__name__}.{METHOD_MODULES[name]}").METHOD


def all_methods() -> list[Method[Any]]:
    return [method_named(name) for name in METHOD_MODULES]


def resolve_method(choice: object) -> tuple[Method[Any], Any]:
    """The method and its settings, from a name or a settings object."""
    if isinstance(choice, str):
        method = method_named(choice)
        return method, method.settings()
    home = f"{type(choice).__module__}."
    for name, module in METHOD_MODULES.items():
        if home.startswith(f"{__name__}.{module}.") and type(choice) is method_named(name).settings:
            return method_named(name), choice
    raise PraatPitchError(
        f"method must be a name ({', '.join(METHOD_MODULES)}) or a settings object, not {choice!r}"
    )
