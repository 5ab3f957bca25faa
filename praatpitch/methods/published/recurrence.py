"""Wang's procedure as in section 2.2, at the sampling frequency of his experiments."""

import math
from dataclasses import dataclass, replace

import numpy as np

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.candidates import Candidates, Evidence, Search, rated_candidates
from praatpitch.dsp.frames import Excerpt, batches, cut_frames
from praatpitch.errors import require
from praatpitch.methods import recurrence
from praatpitch.methods.method import check_between, is_span
from praatpitch.methods.published.shared import (
    Published,
    Reader,
    no_path,
    warn_if_speech,
    with_alternatives,
)
from praatpitch.methods.recurrence import Recurrence, best_two_modes, decompose, recurrence_rate

RATE = 19_980
PITCH_RANGE = (40.0, 500.0)
"""Equation 13 runs up to the last diagonal of a 25 ms frame."""
_CONTEXT = 2.0
"""Seconds over which the double threshold follows a voiced stretch."""
_LEAST_DEVIATION = 1e-7


@dataclass(frozen=True, kw_only=True, repr=False)
class PublishedRecurrence(Published, Recurrence):
    ADJUSTABLE = (
        *("passband", "filter_order", "passband_ripple", "stopband_attenuation"),
        *("noise_length", "noise_limit", "noise_factor", "frame_length", "decomposition"),
        *("siftings", "radius", "voicing_radius", "voiced_rate", "unvoiced_rate"),
    )

    passband: tuple[float, float] = (75.0, 500.0)
    noise_length: float = 0.1
    """The paper's N0: this much of the start is noise."""
    noise_limit: float = 0.15
    """The paper's α, where the recording's peak is 1."""
    radius: float = 0.3
    voicing_radius: float = 0.02
    voiced_rate: float = 0.4
    unvoiced_rate: float = 0.5
    """These four are from scripts/train/published_constants.py."""
    length_exponent: float = 1.0
    periodicity_voicing: bool = False
    octave_jump_cost: float = 0.0
    voiced_unvoiced_cost: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_between(self, noise_length=(0.01, 60))
        require(
            is_span(self.passband) and self.passband[0] >= 10 and self.passband[1] <= 4000,
            f"passband must be two rising frequencies from 10 to 4000 Hz, not {self.passband!r}",
        )


@dataclass(frozen=True)
class RecurrenceInputs:
    settings: PublishedRecurrence
    noise: float
    """Q0."""


def elliptic_filter(samples: Floats, settings: PublishedRecurrence) -> Floats:
    """Section 2.1. It runs once, forwards, and so delays the sound."""
    from scipy.signal import sosfilt

    sections = recurrence.elliptic_sections(RATE, tuple(settings.passband), settings)
    # The offset keeps the ringing in digital silence from underflowing slowly.
    return sosfilt(sections, samples.astype(np.float64) + 1e-20).astype(np.float32)


def prepare(recording: Recording, read: Reader, settings: PublishedRecurrence) -> RecurrenceInputs:
    start = read(recording.start_time, recording.start_time + settings.noise_length)
    warn_if_speech(start, f"the first {settings.noise_length:g} s", recording, read)
    return RecurrenceInputs(
        settings, float(elliptic_filter(start, settings).std()) if len(start) else 0.0
    )


def recurrent_points(frames: Floats, radius: Floats, lags: Integers) -> Floats:
    """D(k) of equation 12, for each frame and lag."""
    samples = np.ascontiguousarray((frames / radius[:, None]).T)
    counts = np.empty((len(lags), len(frames)), np.float32)
    ones = np.ones(len(samples), np.float32)
    for row, lag in enumerate(lags):
        distances = np.abs(samples[:-lag] - samples[lag:])
        counts[row] = ones[lag:] @ np.less(distances, 1, out=distances, casting="unsafe")
    return counts.T


def find_evidence(excerpt: Excerpt, search: Search, prepared: RecurrenceInputs) -> Evidence:
    """The one feature is the paper's voicing decision."""
    settings, noise = prepared.settings, prepared.noise
    filtered = elliptic_filter(excerpt.samples, settings)
    length = math.floor(settings.frame_length * RATE)
    shortest = min(math.floor(RATE / search.ceiling) + 1, length - 1)
    lags = np.arange(shortest, max(min(math.floor(RATE / search.floor), length - 1), shortest) + 1)
    noisy = noise >= settings.noise_limit
    decomposed = noisy if settings.decomposition == "auto" else settings.decomposition == "always"
    voicing_radius = math.hypot(settings.voicing_radius, min(noise, settings.noise_limit))
    parts = []
    for rows in batches(len(excerpt.times), 128):
        frames = cut_frames(filtered, RATE, excerpt.times[rows], length)
        rates = recurrence_rate(frames, np.full(len(frames), voicing_radius))
        deviations = frames.std(axis=1)
        if decomposed:
            modes = decompose(frames, recurrence.MOST_MODES, int(settings.siftings))
            frames = best_two_modes(frames, modes)
        radius = settings.radius * frames.std(axis=1).clip(_LEAST_DEVIATION)
        counts = recurrent_points(frames, radius, lags)
        fullest = RATE / lags[counts.argmax(axis=1)]  # Equation 13.
        parts.append((*with_alternatives(fullest, counts, RATE / lags), rates, deviations))
    pitches, merits, rates, deviations = map(np.concatenate, zip(*parts, strict=True))
    voiced = recurrence.double_threshold(rates, excerpt.time_step, settings, _CONTEXT)
    if noisy:
        voiced &= deviations >= settings.noise_factor * noise
    return Evidence(pitches, merits, 1.0 * voiced[:, None])


def find_candidates(excerpt: Excerpt, search: Search, prepared: RecurrenceInputs) -> Candidates:
    evidence = find_evidence(excerpt, search, prepared)
    return rated_candidates(evidence, evidence.features[:, 0], search.voicing_threshold)


METHOD = replace(
    recurrence.METHOD,
    settings=PublishedRecurrence,
    fixed_range=PITCH_RANGE,
    sampling_frequency=lambda search, settings: RATE,
    context=_CONTEXT,
    padding=1,
    prepare=prepare,  # type: ignore[arg-type]
    find_candidates=find_candidates,
    path_costs=no_path,
)
