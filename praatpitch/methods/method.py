"""What a method has to supply, and checking and reading its settings.

Everything else is shared: see `praatpitch.tracking`.
"""

import json
import math
import numbers
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from types import NoneType, UnionType
from typing import Any, Generic, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import Candidates, Search
from praatpitch.dsp.frames import Excerpt
from praatpitch.dsp.pair_path import PairCandidates
from praatpitch.dsp.path import PathCosts
from praatpitch.errors import PraatPitchError, require
from praatpitch.options.declaration import parse_flag

Settings = TypeVar("Settings")


@dataclass(frozen=True, kw_only=True)
class Method(Generic[Settings]):
    """One way from samples to candidates."""

    name: str
    summary: str
    """One line for lists and menus."""
    settings: type[Settings]
    """A frozen, keyword-only dataclass with a default for every field."""
    voicing_threshold: float
    sampling_frequency: Callable[[Search, Settings], int]
    """The rate that the recording is brought to first."""
    context: float
    """A frame's candidates depend on no other frame further off than this, in seconds."""
    padding: int = 1
    """Seconds of samples that the method reads beyond its outermost frames."""
    prepare: Callable[[Recording, Callable[[float, float], Floats], Settings], Any] | None = None
    """Runs once for a recording, and may read its samples between two times.
    `find_candidates` and `refine` get its result in place of the settings."""
    find_candidates: Callable[[Excerpt, Search, Any], Candidates]
    """Gives a row for each of the excerpt's times, and always the same number of columns."""
    path_costs: Callable[[Settings], PathCosts]
    refine: Callable[[Excerpt, Floats, Any], Floats] | None = None
    """Makes the chosen frequencies (0 where unvoiced) more precise."""
    needs_range: bool = True
    """Whether a missing floor or ceiling is first worked out from the recording."""
    fixed_range: tuple[float, float] | None = None
    """Takes the place of that range: a published method owes nothing to another method."""
    looks_beyond_range: bool = False
    """Whether a candidate outside the range counts. Where it wins, the frame is left unvoiced."""
    headroom: float = 1
    """A ceiling worked out from the recording is multiplied by this."""
    centred_window: Callable[[Search], float] | None = None
    """The window length, for a method that must place its frames as Praat does."""


@dataclass(frozen=True, kw_only=True)
class PairMethod:
    """What a method that can follow two voices at once supplies besides."""

    find_candidates: Callable[[Excerpt, Search, Any], PairCandidates]
    path_costs: Callable[[Any], PathCosts]
    voicing_threshold: float
    second_voice_share: float
    """The share of the threshold that a second voice, half hidden by the first, must reach."""


# Checking a method's settings, and reading them from text typed in a shell or a dialog.


def check_between(settings: object, **limits: tuple[float, float]) -> None:
    """Refuse the settings unless each named field is a number within its limits."""
    for name, (lowest, highest) in limits.items():
        value = getattr(settings, name)
        require(
            isinstance(value, numbers.Real) and lowest <= float(value) <= highest,
            f"{name} must lie between {lowest:g} and {highest:g}, not {value!r}",
        )


def is_span(value: object) -> bool:
    return (
        isinstance(value, tuple | list)
        and len(value) == 2
        and all(isinstance(edge, numbers.Real) for edge in value)
        and -math.inf < value[0] < value[1] < math.inf
    )


def parse_settings(kind: type[Any], texts: Mapping[str, str]) -> Any:
    """A settings object from values as text: `12`, `yes`, `none`, `2,3,5`, `[[0,1],[1,2]]`."""
    hints = get_type_hints(kind)
    names = [field.name for field in fields(kind)]
    values = {}
    for typed_name, text in texts.items():
        name = typed_name.replace("-", "_")
        require(name in names, f"unknown setting {typed_name!r}; choose from {', '.join(names)}")
        try:
            values[name] = _parse(text.strip(), hints[name])
        except (ValueError, KeyError, TypeError):
            example = getattr(kind(), name)
            raise PraatPitchError(
                f"{text!r} is not a value for {name}, whose default is {example!r}"
            ) from None
    return kind(**values)


def _parse(text: str, hint: Any) -> Any:
    origin, options = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        if NoneType in options and text.lower() in ("", "none"):
            return None
        return _parse(text, options[0])
    if origin is tuple:
        inner = text.replace("(", "[").replace(")", "]")
        items = json.loads(inner if inner.startswith("[") else f"[{inner}]")
        kinds = [options[0]] * len(items) if options[-1] is Ellipsis else options
        return tuple(_parse(json.dumps(i), kind) for i, kind in zip(items, kinds, strict=True))
    if origin is Literal:
        return {str(option): option for option in options}[text]
    if hint is bool:
        return parse_flag(text)
    if hint is float and not math.isfinite(float(text)):
        raise ValueError(text)
    return text if origin is os.PathLike else hint(text)
