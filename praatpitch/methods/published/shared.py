"""What the published forms have in common: their settings' rules, and their candidates."""

import math
from collections.abc import Callable
from dataclasses import fields
from typing import Any, ClassVar

import numpy as np

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.candidates import (
    Candidates,
    Evidence,
    Search,
    highest_peaks,
    rated_candidates,
    voicing_probability,
)
from praatpitch.dsp.frames import Excerpt, batches
from praatpitch.dsp.path import PathCosts
from praatpitch.errors import require, warn
from praatpitch.methods.continuity import ContinuitySettings, continuous_path
from praatpitch.methods.waveform_features import CANDIDATES, TINY, waveform_features

Reader = Callable[[float, float], Floats]

VOICING_WEIGHTS = (3.71, 5.14, 0.46, 4.3)
"""Of the logistic regression for voicing. From scripts/train/published_constants.py."""
_SAME_PITCH = 0.03
_HIGHEST_SHARE = 0.99
_PIECE = 60.0
_AS_LOUD_AS_SPEECH = 0.85


class Published:
    """Comes before a method's settings class, whose defaults the subclass sets to the paper's."""

    ADJUSTABLE: ClassVar[tuple[str, ...]] = ()
    """The settings that the paper's steps use. The others belong to our departures."""

    def __post_init__(self) -> None:
        super().__post_init__()  # type: ignore[misc]
        for name in self._changed():
            require(
                name in self.ADJUSTABLE,
                f"{name} is no part of the published method, whose settings are "
                f"{', '.join(self.ADJUSTABLE)}",
            )

    def __repr__(self) -> str:
        changes = ", ".join(f"{name}={getattr(self, name)!r}" for name in self._changed())
        return f"{type(self).__bases__[-1].__name__}.as_published({changes})"

    def _changed(self: Any) -> list[str]:
        return [each.name for each in fields(self) if getattr(self, each.name) != each.default]


def no_path(settings: object) -> PathCosts:
    """Each frame keeps what the paper's own steps have chosen."""
    return PathCosts(0, 0)


def with_alternatives(chosen: Floats, values: Floats, pitches: Floats) -> tuple[Floats, Floats]:
    """The paper's pitch for each frame, then the other peaks of its function, with their merits.

    The others are only there to be clicked on: each has less merit than the first.
    """
    lifted = values - values.min(axis=1, keepdims=True)
    padded = np.pad(lifted / (lifted.max(axis=1, keepdims=True) + TINY), ((0, 0), (1, 1)), "edge")
    others, heights = highest_peaks(padded, np.pad(pitches, 1, "edge"), CANDIDATES)
    others[np.abs(others / chosen[:, None] - 1) < _SAME_PITCH] = np.nan
    merits = np.nan_to_num(heights).clip(0, _HIGHEST_SHARE)
    return np.column_stack([chosen, others]), np.column_stack([np.ones(len(chosen)), merits])


def voiced_by_waveform(
    excerpt: Excerpt, search: Search, parts: list[tuple[Floats, Floats]]
) -> Candidates:
    """For a paper without a voicing decision. It goes frame by frame, and changes no pitch."""
    pitches, merits = map(np.concatenate, zip(*parts, strict=True))
    features = waveform_features(excerpt, search, pitches[:, 0])
    voiced = voicing_probability(features, VOICING_WEIGHTS)
    return rated_candidates(Evidence(pitches, merits, features), voiced, search.voicing_threshold)


def pieces(recording: Recording) -> list[tuple[float, float]]:
    """Spans that cover the recording and fit in memory."""
    starts = np.arange(recording.start_time, recording.end_time, _PIECE).tolist()
    return [(start, start + _PIECE) for start in starts]


def warn_if_speech(noise: Floats, where: str, recording: Recording, read: Reader) -> None:
    """Two papers take the noise from the recording's edge, and fail if the voice is there."""
    size, loudest = max(len(noise), 1), 0.0
    for span in pieces(recording):
        samples = read(*span)
        stretches = samples[: len(samples) // size * size].reshape(-1, size)
        loudest = max(loudest, float(stretches.std(axis=1).max(initial=0)))
    if len(noise) and noise.std() > _AS_LOUD_AS_SPEECH * loudest:
        warn(
            f"{recording.name}: the published method takes {where} for noise, but the sound is "
            "about as loud there as anywhere; if that is speech, the track is not to be trusted"
        )


# The pitch contour of Abe, Kobayashi and Imai (4.2), on periods of whole samples at 10 kHz.

RATE = 10_000
PITCH_RANGE = (RATE / 149, RATE / 21)
"""Periods of 2.1 to 14.9 ms (5.1)."""
SHARED_SETTINGS = ("window_length", "continuity", "frame_interval")


def periods_in(search: Search) -> Integers:
    """Na to Nb, in samples."""
    shortest = math.ceil(RATE / search.ceiling - 1e-6)
    return np.arange(shortest, max(math.floor(RATE / search.floor + 1e-6), shortest) + 1)


def contour_candidates(
    evaluate: Callable[[Floats], Floats],
    periods: Integers,
    excerpt: Excerpt,
    search: Search,
    settings: ContinuitySettings,
) -> Candidates:
    """Equations 16 to 20 on the paper's own frames. Each of ours takes the nearest of those."""
    interval = settings.frame_interval
    first, last = (excerpt.times[[0, -1]] + excerpt.offset) / interval
    steps = np.arange(math.floor(first + 1e-6), math.ceil(last - 1e-6) + 1)
    times = steps * interval - excerpt.offset
    nearest = np.rint((excerpt.times - times[0]) / interval).astype(np.int64)
    if not settings.continuity:
        times, nearest = times[nearest], np.arange(len(nearest))
    values = np.concatenate([evaluate(times[rows]) for rows in batches(len(times), 32)])
    if settings.continuity:
        path = continuous_path(values, np.full(len(times), np.inf))
    else:
        path = values.argmax(axis=1)
    pitches = RATE / periods
    chosen = with_alternatives(pitches[path[nearest]], values[nearest], pitches)
    return voiced_by_waveform(excerpt, search, [chosen])
