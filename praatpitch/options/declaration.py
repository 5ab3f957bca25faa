"""Reading the options of a public function from its signature, and their values from text."""

import inspect
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from praatpitch.errors import ArgumentError, warn

Typed = TypeVar("Typed", bound=str | Path)

_TRUTH = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_KINDS = {bool: "flag", float: "number", int: "whole", os.PathLike: "path", Path: "path"}


@dataclass(frozen=True)
class Option:
    """Marks a keyword argument as one that the command line and Praat offer too."""

    help: str
    metavar: str | None = None
    flags: tuple[str, ...] = ()
    """Besides the one that is made of its name."""
    label: str | None = None
    """In Praat's dialogs, if its name will not do."""
    least: int | None = None
    """The lowest whole number that it takes."""


@dataclass(frozen=True)
class Accepts:
    """In an annotation: what a type is called in an error, and a test where no class will do."""

    words: str
    test: Callable[[Any], bool] | None = None


def accepts_of(hint: Any) -> Accepts | None:
    notes = getattr(hint, "__metadata__", ())
    return next((note for note in notes if isinstance(note, Accepts)), None)


@dataclass(frozen=True)
class Declared:
    """An option of one function, with what follows from its name, type and default."""

    name: str
    hint: Any
    default: Any
    option: Option

    @property
    def help(self) -> str:
        return self.option.help

    @property
    def label(self) -> str:
        return self.option.label or self.name.replace("_", " ").capitalize()

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def several(self) -> bool:
        """Whether it takes a list, and so may be repeated."""
        return any(get_origin(member) in (Sequence, Iterable) for member in members(self.hint))

    @property
    def choices(self) -> tuple[Any, ...]:
        literals = (member for member in self._items if get_origin(member) is Literal)
        return tuple(choice for literal in literals for choice in get_args(literal))

    @property
    def kind(self) -> str:
        """`flag`, `whole`, `number`, `path`, `choice`, or `text` for the rest and for mixtures."""
        kinds = self._kinds - ({"text"} if "path" in self._kinds and not self.choices else set())
        return kinds.pop() if len(kinds) == 1 else "text"

    @property
    def _items(self) -> list[Any]:
        """The types that one value may have."""
        found = []
        for member in members(self.hint):
            is_list = get_origin(member) in (Sequence, Iterable)
            found += members(get_args(member)[0]) if is_list else [member]
        return [member for member in found if member is not NoneType]

    @property
    def _kinds(self) -> set[str]:
        origins = (get_origin(member) or member for member in self._items)
        return {"choice" if o is Literal else _KINDS.get(o, "text") for o in origins}

    def parse(self, text: str) -> Any:
        """One value, as it was typed in a shell or a dialog."""
        kinds = self._kinds
        if "flag" in kinds:
            return parse_flag(text, self.name)
        for choice in self.choices:
            if str(choice) == text:
                return choice
        number = _number(text)
        if number is not None and "number" in kinds:
            return number
        if kinds & {"text", "path"}:
            return text
        if number is not None and "whole" in kinds and number.is_integer():
            return int(number)
        wanted = [f"a {'whole ' * (k == 'whole')}number" for k in kinds & {"whole", "number"}]
        wanted += map(str, self.choices)
        called = self.name.replace("_", " ")
        raise ArgumentError(f"{called} must be {' or '.join(wanted)}, not {text!r}")


def _number(text: str) -> float | None:
    try:
        return float(text) if math.isfinite(float(text)) else None
    except ValueError:
        return None


def members(hint: Any) -> list[Any]:
    """The types that a union is made of."""
    if get_origin(hint) is Annotated and not accepts_of(hint):
        return members(get_args(hint)[0])
    if get_origin(hint) in (Union, UnionType):
        return [member for part in get_args(hint) for member in members(part)]
    return [hint]


def declared_options(function: Callable[..., Any]) -> dict[str, Declared]:
    """Those of a function's arguments whose annotation holds an `Option`, in its order."""
    found = {}
    for name, parameter in inspect.signature(inspect.unwrap(function)).parameters.items():
        for note in getattr(parameter.annotation, "__metadata__", ()):
            if isinstance(note, Option):
                hint = get_args(parameter.annotation)[0]
                found[name] = Declared(name, hint, parameter.default, note)
    return found


def parse_options(
    function: Callable[..., Any], texts: Mapping[str, str | Sequence[str]]
) -> dict[str, Any]:
    """Keyword arguments from text. One that is empty, or a number that is `auto`, is left out."""
    declared, values = declared_options(function), {}
    for name, given in texts.items():
        if name not in declared:
            raise ArgumentError(f"unknown setting {name!r}; choose from {', '.join(declared)}")
        option = declared[name]
        blanks = ("", "auto") if option.kind in ("whole", "number") else ("",)
        typed = [given] if isinstance(given, str) else given
        if typed := [text for text in typed if text.lower() not in blanks]:
            values[name] = one_or_several(option, typed, name)
    return values


def one_or_several(option: Declared, typed: Sequence[str | Path], called: str) -> Any:
    """The argument for an option that was given once or more often."""

    def parsed(value: str | Path) -> Any:
        return value if isinstance(value, Path) else option.parse(value)

    if not option.several:
        return parsed(last_given(typed, called))
    distinct = list(dict.fromkeys(map(parsed, typed)))
    return distinct[0] if len(distinct) == 1 and _takes_one(option) else distinct


def last_given(typed: Sequence[Typed], called: str) -> Typed:
    """So a script's own value can be overridden by its caller's."""
    if len(set(typed)) > 1:
        listed = " and ".join(map(str, typed))
        warn(f"{called} takes one value, but was given {listed}; the last one counts")
    return typed[-1]


def _takes_one(option: Declared) -> bool:
    origins = (get_origin(member) or member for member in members(option.hint))
    return any(origin not in (Sequence, Iterable, NoneType) for origin in origins)


def parse_flag(text: str, name: str = "the setting") -> bool:
    if text.lower() not in _TRUTH:
        raise ArgumentError(f"{name} must be yes or no, not {text!r}")
    return _TRUTH[text.lower()]
