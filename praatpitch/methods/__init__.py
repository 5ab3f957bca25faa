"""The table of methods, and choosing from it by name or by settings object."""

from collections.abc import Mapping
from dataclasses import fields
from functools import cache
from importlib import import_module
from typing import Any

from praatpitch.errors import ArgumentError, PraatPitchError, require
from praatpitch.methods.method import Method, parse_settings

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
# Each has a module of the same name in `published`.
PUBLISHED_METHODS = tuple(name for name in METHOD_MODULES if name not in ("fusion", "praat"))
_PUBLISHED_PACKAGE = f"{__name__}.published"


def method_named(name: str) -> Method[Any]:
    if name not in METHOD_MODULES:
        raise PraatPitchError(f"unknown method {name!r}; choose from {', '.join(METHOD_MODULES)}")
    return import_module(f"{__name__}.{METHOD_MODULES[name]}").METHOD


def published_method(name: str) -> Method[Any]:
    """The method as its paper describes it."""
    method_named(name)
    require(
        name in PUBLISHED_METHODS,
        f"the method {name!r} follows no paper, and so has no published form; these have: "
        f"{', '.join(PUBLISHED_METHODS)}",
    )
    return import_module(f"{_PUBLISHED_PACKAGE}.{METHOD_MODULES[name]}").METHOD


def published_settings(name: str, changes: Mapping[str, Any]) -> Any:
    kind = published_method(name).settings
    for setting in changes.keys() - {field.name for field in fields(kind)}:
        raise ArgumentError(
            f"unknown setting {setting!r}; choose from {', '.join(kind.ADJUSTABLE)}"
        )
    return kind(**changes)


def all_methods() -> list[Method[Any]]:
    return [method_named(name) for name in METHOD_MODULES]


@cache
def _with_default_settings(name: str) -> tuple[Method[Any], Any]:
    method = method_named(name)
    return method, method.settings()


def resolve_method(choice: object) -> tuple[Method[Any], Any]:
    """The method and its settings, from a name or a settings object."""
    if isinstance(choice, str):
        return _with_default_settings(choice)
    home = f"{type(choice).__module__}."
    for name, module in METHOD_MODULES.items():
        for package, named in ((__name__, method_named), (_PUBLISHED_PACKAGE, published_method)):
            if home.startswith(f"{package}.{module}.") and type(choice) is named(name).settings:
                return named(name), choice
    raise PraatPitchError(
        f"method must be a name ({', '.join(METHOD_MODULES)}) or a settings object, not {choice!r}"
    )


def is_published(choice: object) -> bool:
    """Whether these are the settings of a method's published form."""
    return type(choice).__module__.startswith(f"{_PUBLISHED_PACKAGE}.")


def settings_from_text(
    name: str, texts: Mapping[str, str], as_published: bool = False, *, prefilled: bool = False
) -> Any:
    """The settings object for a method's name and its settings as they were typed.

    A dialog is `prefilled` with our defaults. Those that are left as they were then give way to
    the paper's values.
    """
    default = method_named(name).settings
    if not as_published:
        return parse_settings(default, texts)
    if prefilled:
        texts = {n: text for n, text in texts.items() if not _is_default(default, n, text)}
    return parse_settings(published_method(name).settings, texts)


def _is_default(kind: type, name: str, text: str) -> bool:
    is_known = name.replace("-", "_") in {field.name for field in fields(kind)}
    return is_known and parse_settings(kind, {name: text}) == kind()
