"""Warnings that a table pools what may not belong together: tracks' origins, or voices."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.errors import warn
from praatpitch.results.record import Record
from praatpitch.tables.contour import semitones

_SETTINGS = (
    *("time_step", "pitch_floor", "pitch_ceiling", "voicing_threshold", "range_per_speaker"),
    *("follow", "voices", "tier", "labels"),
)
"""Those that change a track's numbers. Its channel, for one, is a matter of the recording."""
_MOST_NAMED = 4

# `python -m scripts.bench.mixed_voices` shows what these values find on real voices.
_LEAST_VOICE = 0.5
"""In seconds. The pitch of a single syllable tells its tone, and not who spoke it."""
_LEAST_DISTANCE = 6.0
"""In semitones."""
_HIGHEST_MAN, _LOWEST_WOMAN = 155.0, 170.0
"""In Hz. Two levels on one side of these are mostly one person in two moods."""
_RANGES_APART = 1.25
"""A speaker who raises their voice also widens its range, so the distance must exceed that."""


class Origin(NamedTuple):
    version: str
    settings: dict[str, Any]
    """They name no method if the track was made elsewhere."""

    @classmethod
    def of(cls, record: Record) -> "Origin":
        return cls(record.program_version, record.settings)


def warn_of_mixed_origins(origins: Mapping[str, Origin]) -> None:
    """`origins` are by the tracks' names."""
    methods = {name: _method(origin) for name, origin in origins.items()}
    ours = {name: origin for name, origin in origins.items() if "method" in origin.settings}
    aspects = {
        "methods": methods,
        "versions of praatpitch": {name: origin.version for name, origin in ours.items()},
    }
    for key in _SETTINGS:
        values = {name: _shown(origin.settings.get(key)) for name, origin in ours.items()}
        aspects[f"settings of {key.replace('_', ' ')}"] = values
    if len({methods[name] for name in ours}) == 1:
        own = {name: origin.settings.get("method_settings") or {} for name, origin in ours.items()}
        # A setting that only one version has is covered by the warning on versions.
        for key in sorted(set.intersection(*map(set, own.values()))):
            aspects[f"settings of {key}"] = {name: _shown(each[key]) for name, each in own.items()}
    for aspect, values in aspects.items():
        files: dict[str, list[str]] = {}
        for name, value in values.items():
            files.setdefault(value, []).append(name)
        if len(files) > 1:
            kinds = [f"{value} ({_some(names)})" for value, names in files.items()]
            more = ["and more"] if len(kinds) > _MOST_NAMED else []
            warn(
                f"the tracks come from different {aspect}: {', '.join(kinds[:_MOST_NAMED] + more)}"
            )


def _method(origin: Origin) -> str:
    method = str(origin.settings.get("method", "not recorded"))
    return f"{method} as published" if origin.settings.get("as_published") else method


def _shown(setting: object) -> str:
    if setting is None:
        return "none given"
    return f"{setting:g}" if isinstance(setting, float) else json.dumps(setting, ensure_ascii=False)


def _some(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1:,} more"


def warn_of_two_voices(speaker: str, files: Mapping[str, tuple[Floats, float]]) -> None:
    """`files` has, by name, the voiced frames' pitches in Hz and the time step."""
    if groups := two_voices(files):
        low, high = (
            f"{np.median(np.concatenate([files[name][0] for name in names])):.0f} Hz in "
            f"{_some(names)}"
            for names in groups
        )
        warn(
            f"the speaker {speaker!r} seems to be several people, with a pitch of {low}, but "
            f"{high}; if so, tell them apart, as with --speakers file or --speakers prefix"
        )


def two_voices(files: Mapping[str, tuple[Floats, float]]) -> tuple[list[str], list[str]] | None:
    """The files with a low voice and those with a high one, if they clearly differ."""
    pitches = {
        name: semitones(hertz)
        for name, (hertz, step) in files.items()
        if len(hertz) * step >= _LEAST_VOICE
    }
    if len(pitches) < 2:
        return None
    levels = {name: np.quantile(own, [0.1, 0.5, 0.9]) for name, own in pitches.items()}
    names = sorted(levels, key=lambda name: levels[name][1])
    lows, medians, highs = np.transpose([levels[name] for name in names])
    split = _best_split(medians)
    low, high = np.median(medians[:split]), np.median(medians[split:])
    if low > semitones(np.array(_HIGHEST_MAN)) or high < semitones(np.array(_LOWEST_WOMAN)):
        return None
    gap, usual_range = medians[split] - medians[split - 1], np.median((highs - lows)[split:])
    if gap >= _LEAST_DISTANCE or high - low >= max(_LEAST_DISTANCE, _RANGES_APART * usual_range):
        return sorted(names[:split]), sorted(names[split:])
    return None


def _best_split(rising: Floats) -> int:
    """The size of the lower of the two groups that leave the least variance within them."""
    lower = np.arange(1, len(rising))
    upper, sums = len(rising) - lower, rising.cumsum()[:-1]
    distances = (rising.sum() - sums) / upper - sums / lower
    return int(lower[(lower * upper * distances**2).argmax()])
