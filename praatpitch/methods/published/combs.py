"""What the two published combs of Liénard, Barras and Signol share: section 2."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import Candidates, Search, highest_peaks
from praatpitch.dsp.frames import Excerpt, batches
from praatpitch.errors import require
from praatpitch.methods.method import Method
from praatpitch.methods.published.shared import no_path, voiced_by_waveform, with_alternatives
from praatpitch.methods.spectral_combs import Band, CombSettings, amplitude_spectra, normalised

Peak = Literal["highest", "lower", "higher"]
"""The last two are of the two highest peaks, which the paper takes for two voices."""

PITCH_RANGE = (75.0, 600.0)
"""Section 4.1."""
SHARED_SETTINGS = ("window_length", "maximum_frequency", "peak")
_STEPS_PER_OCTAVE = 192
_PADDING = 4


@dataclass(frozen=True)
class PlainBand(Band):
    """The window as it is set, and comb frequencies close enough to need no interpolation."""

    @classmethod
    def of(cls, search: Search, settings: CombSettings) -> "PlainBand":
        top = settings.maximum_frequency
        rate = 2000 * max(math.ceil(top / 900), 3)
        return cls(rate, round(settings.window_length * rate), top, search.floor, search.ceiling)

    @property
    def fft_size(self) -> int:
        return 128 * math.ceil(_PADDING * self.window_size / 128)

    @property
    def bins(self) -> Floats:
        return np.arange(math.ceil(self.last_tooth) + 2) * (self.rate / self.fft_size)

    @property
    def last_tooth(self) -> float:
        return self.top * self.fft_size / self.rate

    @property
    def pitches(self) -> Floats:
        steps = math.floor(math.log2(self.ceiling / self.floor) * _STEPS_PER_OCTAVE + 1e-9)
        return self.floor * 2.0 ** (np.arange(steps + 1) / _STEPS_PER_OCTAVE)


def require_peak(peak: object) -> None:
    require(
        peak in ("highest", "lower", "higher"),
        f"peak must be highest, lower or higher, not {peak!r}",
    )


def chosen_pitches(values: Floats, pitches: Floats, peak: Peak) -> Floats:
    """Where the pitch function is highest, or one of its two highest peaks."""
    highest = pitches[values.argmax(axis=1)]
    if peak == "highest" or len(pitches) < 3:
        return highest
    pair = highest_peaks(values, pitches, 2)[0]
    pair = np.where(np.isnan(pair), highest[:, None], pair)
    return pair.min(axis=1) if peak == "lower" else pair.max(axis=1)


def published_comb(
    default: Method[Any], kind: type, pitch_function: Callable[[Floats, Band, Any], Floats]
) -> Method[Any]:
    def find_candidates(excerpt: Excerpt, search: Search, settings: Any) -> Candidates:
        band, parts = PlainBand.of(search, settings), []
        for rows in batches(len(excerpt.times)):
            spectrum = amplitude_spectra(excerpt.samples, excerpt.times[rows], band)
            values = pitch_function(normalised(spectrum, band), band, settings)
            chosen = chosen_pitches(values, band.pitches, settings.peak)
            parts.append(with_alternatives(chosen, values, band.pitches))
        return voiced_by_waveform(excerpt, search, parts)

    return replace(
        default,
        settings=kind,
        fixed_range=PITCH_RANGE,
        sampling_frequency=lambda search, settings: PlainBand.of(search, settings).rate,
        find_candidates=find_candidates,
        path_costs=no_path,
    )
