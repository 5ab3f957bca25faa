"""`praat`: filtered autocorrelation, Praat's default since 6.4, which parselmouth lacks."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import Candidates, Search, unvoiced_score
from praatpitch.dsp.frames import (
    CELLS_PER_SECOND,
    Excerpt,
    cell_extremes,
    local_loud_levels,
    peak_amplitudes,
)
from praatpitch.dsp.path import PathCosts
from praatpitch.methods.method import Method, check_between
from praatpitch.praat.queries import PERIODS_PER_WINDOW, autocorrelate

_PEAK_REACH = 30
_HIGHEST_SPEECH_PEAK = 6.0
"""As a multiple of the loud level. A higher peak is a bang or a louder speaker, and is ignored."""


@dataclass(frozen=True, kw_only=True)
class FilteredAutocorrelation:
    """Settings of the `praat` method, with Praat's names and defaults.

    The pitch ceiling is Praat's "pitch top"; Praat's own range is 50 to 800 Hz.
    """

    attenuation_at_top: float = 0.03
    max_number_of_candidates: int = 15
    silence_threshold: float = 0.09
    octave_cost: float = 0.055
    octave_jump_cost: float = 0.35
    voiced_unvoiced_cost: float = 0.14

    def __post_init__(self) -> None:
        check_between(
            self,
            attenuation_at_top=(1e-6, 1),
            max_number_of_candidates=(2, 30),
            silence_threshold=(0, 1),
            octave_cost=(0, 10),
            octave_jump_cost=(0, 10),
            voiced_unvoiced_cost=(0, 10),
        )


def gaussian_low_pass(samples: Floats, rate: int, top: float, attenuation: float) -> Floats:
    size = 1 << (len(samples) + rate // 10).bit_length()
    gain = attenuation ** ((np.fft.rfftfreq(size, 1 / rate) / top) ** 2)
    return np.fft.irfft(np.fft.rfft(samples, size) * gain)[: len(samples)]


def speech_peak(filtered: Floats, excerpt: Excerpt) -> Floats:
    """Praat's peak of the whole sound, made local so that it serves a long recording too."""
    each_second = np.maximum.reduceat(np.abs(filtered), np.arange(0, len(filtered), excerpt.rate))
    nearby = sliding_window_view(np.pad(each_second, _PEAK_REACH), 2 * _PEAK_REACH + 1)
    levels = local_loud_levels(peak_amplitudes(cell_extremes(filtered, excerpt.rate)))
    levels = levels[::CELLS_PER_SECOND, None]
    peaks = np.where(nearby <= _HIGHEST_SPEECH_PEAK * levels, nearby, levels).max(axis=1)
    seconds = excerpt.times.astype(np.int64).clip(0, len(peaks) - 1)
    return np.maximum(peaks[seconds], excerpt.loud_level / 10)


def find_candidates(
    excerpt: Excerpt, search: Search, settings: FilteredAutocorrelation
) -> Candidates:
    count = int(settings.max_number_of_candidates)
    filtered = gaussian_low_pass(
        excerpt.samples, excerpt.rate, search.ceiling, settings.attenuation_at_top
    )
    track = autocorrelate(
        filtered,
        excerpt.rate,
        excerpt.times,
        excerpt.time_step,
        floor=search.floor,
        ceiling=search.ceiling,
        candidates=count,
        voicing_threshold=search.voicing_threshold,
        octave_cost=settings.octave_cost,
    )
    spare = ((0, 0), (0, count))
    hertz, strengths = np.pad(track.frequencies, spare), np.pad(track.strengths, spare)
    hertz[~((hertz > 0) & (hertz < search.ceiling))] = np.nan
    scores = strengths - settings.octave_cost * np.log2(search.ceiling / hertz)
    best = np.argsort(-scores, axis=1)[:, : count - 1]
    hertz, strengths, scores = (np.take_along_axis(a, best, 1) for a in (hertz, strengths, scores))

    loudness = track.intensities / speech_peak(filtered, excerpt)
    unvoiced = unvoiced_score(loudness, search.voicing_threshold, settings.silence_threshold)
    return Candidates.of(hertz, strengths, unvoiced, scores)


METHOD = Method(
    name="praat",
    summary="Praat's filtered autocorrelation",
    settings=FilteredAutocorrelation,
    voicing_threshold=0.5,
    sampling_frequency=lambda search, settings: 8000 if search.ceiling <= 1200 else 16000,
    context=0,
    padding=_PEAK_REACH + 2,
    find_candidates=find_candidates,
    path_costs=lambda settings: PathCosts(settings.octave_jump_cost, settings.voiced_unvoiced_cost),
    # The filter weakens a pitch near the top so much that it would count as silence.
    headroom=2,
    centred_window=lambda search: PERIODS_PER_WINDOW / search.floor,
)
