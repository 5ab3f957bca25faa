"""Holding the arguments of a public function to their annotations."""

import inspect
import numbers
import os
from collections import abc
from functools import wraps
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from praatpitch.errors import ArgumentError
from praatpitch.options.declaration import accepts_of, declared_options, members

_LISTS = (abc.Sequence, abc.Iterable, abc.Collection, list)
_LONGEST_VALUE = 60
_WORDS: dict[Any, str] = {
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    str: "a text",
    os.PathLike: "a path",
    abc.Callable: "a function",
    abc.Mapping: "a dict",
    tuple: "a pair",
}


def checked(function: abc.Callable[..., Any]) -> abc.Callable[..., Any]:
    """The function, which now refuses a wrongly typed argument by its name."""
    signature, declared = inspect.signature(function), declared_options(function)
    parameters = signature.parameters
    # Most values are of just such a type, and a short sound would notice the full check.
    plain_types = {name: members(p.annotation) for name, p in parameters.items()}
    for types in plain_types.values():
        if float in types:
            types.append(int)
        if object in types:
            types.append(str)

    @wraps(function)
    def call(*positional: Any, **keywords: Any) -> Any:
        for name, value in (*zip(parameters, positional, strict=False), *keywords.items()):
            if name in parameters and value is not parameters[name].default:
                if type(value) not in plain_types[name]:
                    require_type(name, value, parameters[name].annotation)
                least = declared[name].option.least if name in declared else None
                if least is not None and isinstance(value, numbers.Real) and float(value) < least:
                    raise ArgumentError(f"{name} must be at least {least}, not {value}")
        return function(*positional, **keywords)

    # `help` shows the plain types, and pickle finds the function under its public name.
    plain = [
        p.replace(annotation=declared[name].hint) if name in declared else p
        for name, p in parameters.items()
    ]
    call.__signature__ = signature.replace(parameters=plain)  # type: ignore[attr-defined]
    call.__module__ = "praatpitch"
    return call


def require_type(name: str, value: object, hint: Any) -> None:
    if not _fits(value, hint):
        raise ArgumentError(f"{name} must be {_in_words(hint)}, not {shown(value)}")


def shown(value: object) -> str:
    """A value as an error message names it."""
    kind = getattr(value, "class_name", type(value).__name__)
    plain = isinstance(value, str | bytes | numbers.Number | list | tuple | dict | os.PathLike)
    if value is None or (plain and len(repr(value)) <= _LONGEST_VALUE):
        return repr(value)
    return _with_article("array" if kind == "ndarray" else kind)


def _fits(value: Any, hint: Any) -> bool:
    return any(_fits_one(value, member) for member in members(hint))


def _fits_one(value: Any, hint: Any) -> bool:
    origin, inner = get_origin(hint) or hint, get_args(hint)
    if accepts := accepts_of(hint):
        return accepts.test(value) if accepts.test else _fits(value, inner[0])
    if origin in (bool, int, float):
        return _is_number(value, origin)
    if origin is Literal:
        return isinstance(value, str | numbers.Real) and value in inner
    if origin is tuple and inner and Ellipsis not in inner:
        same_length = isinstance(value, tuple | list) and len(value) == len(inner)
        return same_length and all(map(_fits, value, inner))
    if origin in (*_LISTS, tuple):
        if isinstance(value, str | bytes | abc.Mapping) or not isinstance(value, abc.Iterable):
            return False
        # Looking into a generator would use it up.
        once = isinstance(value, abc.Iterator)
        return once or not inner or all(_fits(item, inner[0]) for item in value)
    if origin is abc.Mapping and inner:
        return isinstance(value, abc.Mapping) and all(_fits(v, inner[1]) for v in value.values())
    is_open = origin in (Any, inspect.Parameter.empty) or not isinstance(origin, type)
    return is_open or getattr(origin, "_is_protocol", False) or isinstance(value, origin)


def _is_number(value: Any, kind: type) -> bool:
    if getattr(value, "ndim", None) == 0:  # NumPy's own numbers and truth values
        value = value.item()
    if kind is bool:
        return value is None or (isinstance(value, int) and value in (0, 1))
    wanted = numbers.Integral if kind is int else numbers.Real
    return isinstance(value, wanted) and not isinstance(value, bool)


def _in_words(hint: Any) -> str:
    parts, words = [part for part in members(hint) if part is not NoneType], []
    takes_path = any((get_origin(part) or part) is os.PathLike for part in parts)
    for part in parts:
        origin, inner = get_origin(part) or part, get_args(part)
        if accepts := accepts_of(part):
            words.append(accepts.words)
        elif origin is Literal:
            words += map(str, inner)
        elif origin is tuple and any(getattr(item, "__name__", "") == "ndarray" for item in inner):
            words.append("a pair (samples, sampling frequency)")
        elif origin in _LISTS:
            alone = len(parts) == 1 and inner and inner[0] is not Any
            words.append(f"a list, each item {_in_words(inner[0])}" if alone else "a list")
        elif not (origin is str and takes_path):
            words.append(_WORDS.get(origin) or _with_article(getattr(origin, "__name__", "value")))
    *others, last = dict.fromkeys(words)
    return f"{', '.join(others)} or {last}" if others else last


def _with_article(noun: str) -> str:
    return f"{'an' if noun[0].lower() in 'aeiou' else 'a'} {noun}"
