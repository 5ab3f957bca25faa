"""Chu and Alwan's SAFE as in section 2, with the constants of section 3."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.candidates import Candidates, Search
from praatpitch.dsp.frames import Excerpt, batches
from praatpitch.dsp.path import COST_TIME_STEP
from praatpitch.dsp.spectra import HAMMING, cosine_window
from praatpitch.methods.method import check_between
from praatpitch.methods.published.shared import (
    Published,
    Reader,
    no_path,
    voiced_by_waveform,
    warn_if_speech,
    with_alternatives,
)
from praatpitch.methods.safe import Safe, posterior
from praatpitch.methods.safe.model import read_model
from praatpitch.methods.safe.peaks import Peaks, Periodogram, mean_power, select_prominent

PUBLISHED_MODEL = Path(__file__).with_name("safe_model.json")
"""From scripts/train/safe.py."""
RATE = 16_000
PITCH_RANGE = (50.0, 400.0)
_FFT_SIZE = 16_384
_CONTEXT = 2.0
"""Seconds within which paths from different beginnings have long since merged."""


@dataclass(frozen=True, kw_only=True, repr=False)
class PublishedSafe(Published, Safe):
    ADJUSTABLE = (
        *("model", "noise", "noise_edges", "bands", "frame_length", "resolution"),
        *("short_smoothing", "long_smoothing", "prominence", "octave_jump_cost", "doubling_cost"),
    )

    noise_edges: float = 0.1
    octave_jump_cost: float = 2.0
    """For each octave of change. From scripts/train/published_constants.py."""
    doubling_cost: float = 0.5
    """A jump of just one octave costs as much as a change of so many: Talkin's 0.35 / ln 2."""
    periods_per_frame: float = 0.0
    prior_exponent: float = 0.0
    subharmonic_cost: float = 0.0
    speaker_weight: float = 0.0
    voiced_unvoiced_cost: float = 0.0

    def __post_init__(self) -> None:
        if self.noise is not None and self.noise_edges == PublishedSafe.noise_edges:
            object.__setattr__(self, "noise_edges", 0.0)
        super().__post_init__()
        check_between(self, doubling_cost=(0, 10))
        if self.noise is None:
            check_between(self, noise_edges=(0.01, 60))


def prepare(recording: Recording, read: Reader, settings: PublishedSafe) -> posterior.SafeInputs:
    noise = posterior.named_noise(recording, read, settings)
    if settings.noise is None:
        where = f"the first and the last {settings.noise_edges:g} s"
        warn_if_speech(np.concatenate(noise), where, recording, read)
    return posterior.SafeInputs(
        settings, read_model(Path(settings.model or PUBLISHED_MODEL)), noise
    )


def smoothed(snr: Floats, widths: tuple[float, ...], spacing: float) -> list[Floats]:
    """Along frequency, by a Hamming window of each width in Hz. A spectrum is mirrored at 0 Hz."""
    from scipy.fft import dct, idct

    count, coefficients = snr.shape[1], dct(snr, 1)
    return [idct(coefficients * _hamming_response(count, width / spacing), 1) for width in widths]


@lru_cache(maxsize=4)
def _hamming_response(count: int, width: float) -> Floats:
    """In the cosine transform, smoothing with mirrored ends is a product."""
    from scipy.fft import dct

    distance = np.arange(count) / max(width, 1)
    half = np.where(distance <= 0.5, HAMMING[0] + HAMMING[1] * np.cos(2 * np.pi * distance), 0)
    response = dct(half, 1)
    return (response / response[0]).astype(np.float32)


def prominent_peaks(snr: Floats, hertz: Floats, settings: Safe) -> Peaks:
    """The local peaks whose normalised SNR difference passes the threshold (equations 9, 10)."""
    short, long = smoothed(snr, (settings.short_smoothing, settings.long_smoothing), hertz[1])
    wanted = np.any([(low <= hertz) & (hertz < high) for low, high in settings.bands], axis=0)
    inner = short[:, 1:-1]
    rows, bins = np.nonzero((inner > short[:, :-2]) & (inner >= short[:, 2:]) & wanted[1:-1])
    heights = short[rows, bins + 1]
    found = Peaks(hertz[bins + 1], heights, heights - long[rows, bins + 1])
    return select_prominent(found, rows, len(snr), settings.prominence)


def find_peaks(excerpt: Excerpt, settings: Safe, noise: tuple[Floats, ...]) -> Iterator[Peaks]:
    """The prominent peaks of consecutive batches of the excerpt's frames."""
    window = cosine_window(round(RATE * settings.frame_length), HAMMING)
    top = settings.bands[-1][1] + settings.long_smoothing / 2
    # The cosine transform is quick for this many.
    count = 256 * math.ceil(top / RATE * _FFT_SIZE / 256) + 1
    periodogram = Periodogram(RATE, window, _FFT_SIZE, np.fft.rfftfreq(_FFT_SIZE, 1 / RATE)[:count])
    noise_power = mean_power(noise, periodogram)
    for rows in batches(len(excerpt.times), 32):
        power = periodogram.power(excerpt.samples, excerpt.times[rows])
        snr = 10 * np.log10(power / noise_power, dtype=np.float32)  # Equation 2.
        yield prominent_peaks(snr, periodogram.hertz, settings)


def viterbi(costs: Floats, pitches: Floats, jump_cost: float, doubling_cost: float) -> Integers:
    """The path of least cost through all pitches, with Talkin's cost of a change (section 2.3).

    A change costs its size in octaves, or else `doubling_cost` plus its distance from an octave.
    Both grow in a straight line, so running minima find each state's best origin at once.
    """
    octaves = np.log2(pitches.astype(np.float64))
    ramp = jump_cost * octaves
    targets = octaves + np.array([[0.0], [1.0], [-1.0]])
    extra = jump_cost * np.array([[0.0], [doubling_cost], [doubling_cost]])
    places = np.searchsorted(octaves, targets, "right")
    going_up, going_down = extra + jump_cost * targets, extra - jump_cost * targets
    totals = costs.astype(np.float64)
    from_below, from_above = np.full((2, len(pitches) + 1), np.inf)
    for frame in range(1, len(totals)):
        np.minimum.accumulate(totals[frame - 1] - ramp, out=from_below[1:])
        np.minimum.accumulate((totals[frame - 1] + ramp)[::-1], out=from_above[-2::-1])
        arrivals = np.minimum(from_below[places] + going_up, from_above[places] + going_down)
        totals[frame] += arrivals.min(axis=0)
    path = [totals[-1].argmin()]
    for before in totals[-2::-1]:
        change = np.abs(octaves - octaves[path[-1]])
        price = np.minimum(change, doubling_cost + np.abs(change - 1))
        path.append((before + jump_cost * price).argmin())
    return np.array(path[::-1])


def find_candidates(excerpt: Excerpt, search: Search, prepared: posterior.SafeInputs) -> Candidates:
    settings = prepared.settings
    assert isinstance(settings, PublishedSafe)
    steps = np.arange(math.floor((search.ceiling - search.floor) / settings.resolution + 1e-9) + 1)
    pitches = search.floor + settings.resolution * steps
    probabilities = np.concatenate(
        [
            posterior.posterior(peaks, prepared.model, pitches.astype(np.float32), 0)
            for peaks in find_peaks(excerpt, settings, prepared.noise)
        ]
    )
    costs = -np.log(np.maximum(probabilities, 1e-30))
    jump_cost = settings.octave_jump_cost * COST_TIME_STEP / excerpt.time_step
    chosen = pitches[viterbi(costs, pitches, jump_cost, settings.doubling_cost)]
    return voiced_by_waveform(excerpt, search, [with_alternatives(chosen, probabilities, pitches)])


METHOD = replace(
    posterior.METHOD,
    settings=PublishedSafe,
    fixed_range=PITCH_RANGE,
    sampling_frequency=lambda search, settings: RATE,
    context=_CONTEXT,
    padding=1,
    prepare=prepare,
    find_candidates=find_candidates,
    path_costs=no_path,
)
