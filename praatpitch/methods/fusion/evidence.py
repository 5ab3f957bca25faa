"""What the scorer reads: the spectra of a sound, and the evidence in them for each pitch.

Amplitudes are relative to loud speech.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from praatpitch.dsp.arrays import Booleans, Floats, Integers, sliding_minimum
from praatpitch.dsp.frames import batches, padded_slice
from praatpitch.dsp.spectra import cosine_window
from praatpitch.methods.fusion.grid import BINS_PER_OCTAVE, HOP, PITCHES, RATE, STEP

TOP = 3750
BANDS = 16
QUIET = 1e-5
"""No amplitudes are told apart below this one."""
NOISE_REACH = 67
"""In steps. Speech leaves every frequency free at some time within this distance."""
EVENT_FRAME, EVENT_THINNING = 144, 4
_BATCH = 64


@dataclass(frozen=True)
class Resolution:
    """A window length and a transform size, in samples."""

    length: int
    size: int

    @cached_property
    def hertz(self) -> Floats:
        return np.arange(TOP * self.size // RATE) * RATE / self.size


LONG, SHORT = Resolution(512, 768), Resolution(224, 384)


@dataclass(frozen=True)
class Spectra:
    """Those of some steps, with the steps along the last axis."""

    long: Floats
    noise: Floats
    """The noise floor of `long`."""
    short: Floats
    """For the first and the second frame of each step."""
    rise: Floats
    """`long` against what it was 40 and 80 ms before: -1 where it dies away, 1 where it is new."""
    events: Floats
    """Rows are steps: the envelope of a spline wavelet's detail, which peaks at each closure."""


@dataclass(frozen=True)
class Analysis:
    """As `Spectra`, but rows are steps. Step `i` is centred midway between its two frames."""

    gain: Floats
    """What brings loud speech to 1."""
    overall_level: float
    sizes: Floats
    """The root mean square of each 5 ms from 15 ms before the step's centre to 15 ms after."""
    long: Floats
    noise: Floats
    short: Floats
    rise: Floats
    events: Floats

    def at(self, steps: Integers) -> Spectra:
        long, noise, short, rise = (
            np.ascontiguousarray(np.moveaxis(array[steps], 0, -1))
            for array in (self.long, self.noise, self.short, self.rise)
        )
        return Spectra(long, noise, short, rise, self.events[steps])


def analyse(samples: Floats, first_frame: int, loud_level: Floats, overall: float) -> Analysis:
    """One step for each `loud_level`, the first with its first frame at that sample."""
    count, start = len(loud_level), first_frame + HOP // 2
    gain = (1 / loud_level).astype(np.float32)[:, None]
    long = _amplitudes(samples, start, STEP, count, LONG)
    short = _amplitudes(samples, first_frame, HOP, 2 * count, SHORT).reshape(count, -1)
    # Digital silence says nothing about the noise in the rest of the recording.
    noise = _noise_floor(long, silent=long.max(axis=1) * gain[:, 0] < QUIET)

    def span(margin: int) -> Floats:
        return padded_slice(samples, start - margin, start + (count - 1) * STEP + margin)

    sizes = _sizes(span(3 * HOP // 2))
    for amplitudes in (sizes, long, noise, short):
        amplitudes *= gain
        amplitudes += QUIET
    events = _events(span(EVENT_FRAME // 2 * EVENT_THINNING + 2))
    frames = short.reshape(count, 2, -1)
    return Analysis(gain[:, 0], overall, sizes, long, noise, frames, _rise(long), events)


def _sizes(samples: Floats) -> Floats:
    cells = samples.reshape(-1, HOP // 2)
    sizes = np.sqrt(np.einsum("ij,ij->i", cells, cells) / cells.shape[1])
    return sliding_window_view(sizes, 6)[::4].copy()


def _events(samples: Floats) -> Floats:
    slope = samples[2:] - samples[:-2]
    pairs = slope[1:] + slope[:-1]
    detail = np.abs(pairs[1:] + pairs[:-1])
    envelope = detail.reshape(-1, EVENT_THINNING) @ np.ones(EVENT_THINNING, np.float32)
    return sliding_window_view(envelope, EVENT_FRAME)[:: STEP // EVENT_THINNING]


def _rise(amplitudes: Floats) -> Floats:
    rise = np.empty_like(amplitudes)
    np.add(amplitudes[:-4], amplitudes[2:-2], out=rise[4:])
    rise[:4] = 2 * amplitudes[0]  # The first steps have no past.
    rise *= 0.5
    rise += amplitudes
    np.divide(amplitudes, rise, out=rise)
    rise *= 2
    rise -= 1
    return rise


def _amplitudes(samples: Floats, start: int, hop: int, count: int, kind: Resolution) -> Floats:
    first = start - kind.length // 2
    covered = padded_slice(samples, first, first + (count - 1) * hop + kind.length)
    frames = sliding_window_view(covered, kind.length)[::hop]
    amplitudes = np.empty((count, len(kind.hertz)), np.float32)
    padded = np.zeros((min(count, _BATCH), kind.size), np.float32)
    for rows in batches(count, _BATCH):
        batch = padded[: rows.stop - rows.start]
        np.multiply(frames[rows], _window(kind), out=batch[:, : kind.length])
        np.abs(np.fft.rfft(batch, norm="forward")[:, : amplitudes.shape[1]], out=amplitudes[rows])
    return amplitudes


def _noise_floor(amplitudes: Floats, silent: Booleans) -> Floats:
    """The lowest mean over 160 ms in the seconds around each step; 0 if there is none."""
    count = len(amplitudes)
    if count < 8:
        return np.zeros_like(amplitudes)
    sums = amplitudes / 8
    sums[silent] = np.inf
    for step in (1, 2, 4):
        sums = sums[step:] + sums[:-step]
    lowest = sliding_minimum(sums, NOISE_REACH - 4)
    lowest[np.isinf(lowest[:, 0])] = 0
    return lowest[(np.arange(count) - 4).clip(0, len(lowest) - 1)]


@cache
def _window(resolution: Resolution) -> Floats:
    """Scaled so that a sine's peak in the spectrum is its amplitude."""
    return cosine_window(resolution.length) * np.float32(4 * resolution.size / resolution.length)


@cache
def band_shapes(resolution: Resolution) -> Floats:
    """Overlapping triangles that add up to 1, narrower at low frequencies."""
    centres = 600 * (1 + TOP / 600) ** np.linspace(0, 1, BANDS) - 600
    return np.array([np.interp(resolution.hertz, centres, row) for row in np.eye(BANDS)], "f4")


@cache
def band_means(resolution: Resolution) -> Floats:
    shapes = band_shapes(resolution)
    return shapes / shapes.sum(axis=1, keepdims=True)


# Kinds of evidence for each pitch of the grid: arrays of (pitch, map, step).

LOG_LEVEL_SCALE = 0.4
_CONSTANT_MAPS = np.linspace([[1.0], [-1.5]], [[1.0], [1.5]], len(PITCHES), dtype=np.float32)
_FAINTEST_HARMONIC = 1e-3
_LOUDEST_BACKGROUND, _STEADY_POWER, _STEADY_BAND = 0.24, 1.3, 3.0
"""The first is relative to loud speech, and the others to the noise floor."""
_EVENT_WINDOW, _EVENT_TRANSFORM = cosine_window(EVENT_FRAME), 256
_COMB_BANDS = ((0, 750), (750, 1800), (1800, TOP))


def onsets(spectra: Spectra) -> list[Floats]:
    """Whether the harmonics are new, as in direct sound, or die away, as in a room's echo."""
    return [_comb(spectra.rise, LONG), at_multiples(spectra.rise, LONG, (1, 2, 3))]


def combs(spectra: Spectra) -> list[Floats]:
    """Alternate-teeth combs in three bands, on the spectra with their envelopes taken out."""
    long, short = peakiness(spectra.long, LONG), peakiness(spectra.short, SHORT)
    return [
        _comb(long, LONG),
        at_multiples(long, LONG, (1, 2, 3, 4)),
        *(_comb(frame, SHORT) for frame in short),
    ]


def snr_peaks(spectra: Spectra) -> list[Floats]:
    """How far the harmonics, and the places between them, stand above the noise floor."""
    snr = spectra.long / spectra.noise
    snr += 2
    np.log(snr, out=snr)
    maps = _comb(snr, LONG)
    snr -= np.float32(np.log(2))
    snr /= 2
    return [maps, at_multiples(snr, LONG, (0.5, 1, 1.5, 2, 3))]


def odd_harmonics(spectra: Spectra) -> list[Floats]:
    """Whether harmonics 1 and 3 are there at all, and the same for the pitch an octave lower.

    On a logarithmic scale they show even beside a far stronger one, which the combs hear alone.
    """
    levels = spectra.long + _FAINTEST_HARMONIC
    np.log(levels, out=levels)
    first, third = (
        2 * levels[at] - levels[below] - levels[above]
        for at, below, above in _bins(LONG, (1, 0.5, 1.5, 3, 2.5, 3.5)).T.reshape(2, 3, -1)
    )
    maps = np.zeros((len(PITCHES), 2, levels.shape[1]), np.float32)
    maps[:, 0] = 0.15 * (first.clip(0, 6) + third.clip(0, 6))
    maps[BINS_PER_OCTAVE:, 1] = maps[:-BINS_PER_OCTAVE, 0]
    return [maps]


def wavelet_events(spectra: Spectra) -> list[Floats]:
    """How regularly the glottal closures, which a spline wavelet brings out, come back."""
    frames = spectra.events * _EVENT_WINDOW
    frames *= _EVENT_WINDOW.sum() / (frames.sum(axis=1, keepdims=True) + 1e-7)
    frames -= _EVENT_WINDOW
    amplitudes = np.abs(np.fft.rfft(frames, _EVENT_TRANSFORM, norm="forward")).T
    return [(_event_comb() @ amplitudes)[:, None]]


@cache
def _event_comb() -> Floats:
    hertz = np.fft.rfftfreq(_EVENT_TRANSFORM, EVENT_THINNING / RATE)
    teeth = np.cos(2 * np.pi * hertz / PITCHES[:, None]) * (hertz > 0.75 * PITCHES[:, None])
    return (teeth * 3 / (1 + hertz / 300)).astype(np.float32)


def pitch_evidence(spectra: Spectra) -> Floats:
    """The maps of all kinds, then one of ones and one that tells the height of the pitch."""
    kinds = (combs, snr_peaks, wavelet_events, onsets, odd_harmonics)
    maps = [maps for kind in kinds for maps in kind(spectra)]
    constants = np.broadcast_to(_CONSTANT_MAPS, (len(PITCHES), 2, len(spectra.events)))
    return np.concatenate([*maps, constants], axis=1)


def step_evidence(analysis: Analysis) -> Floats:
    """What bears on voicing whatever the pitch, as (measure, step): levels, floors, rises."""
    bands = band_means(SHORT) @ analysis.short.transpose(1, 2, 0)
    above_noise = 0.5 * np.log(1 + bands / (band_means(LONG) @ analysis.noise.T))
    # Only this tells hum in a long pause from a tone that fills the file.
    louder_elsewhere = np.log(analysis.overall_level * analysis.gain).clip(0)
    rises = 2 * band_means(LONG) @ analysis.rise.T
    moments = log_level(analysis.sizes.T)
    return np.vstack([*log_level(bands), *above_noise, moments, louder_elsewhere, rises])


def soft_steps(analysis: Analysis) -> Booleans:
    """Those that lie far below the speech."""
    sizes = analysis.sizes.max(axis=1)
    # A train of clicks is as small by this measure, but then nothing else is louder.
    beside_speech = sizes.max() > 2 * _LOUDEST_BACKGROUND
    elsewhere = analysis.overall_level * analysis.gain > 1.5
    return (sizes < _LOUDEST_BACKGROUND) & (beside_speech | elsewhere)


def steady_steps(analysis: Analysis) -> Integers:
    """Those with nothing but a hum or a whine, steadier for seconds than any voice is."""
    power, floor = (np.einsum("ij,ij->i", a, a) for a in (analysis.long, analysis.noise))
    steady = np.flatnonzero(power < _STEADY_POWER * floor)
    bands, floors = (a[steady] @ band_means(LONG).T for a in (analysis.long, analysis.noise))
    return steady[(bands < _STEADY_BAND * floors).all(axis=1)]


def log_level(amplitudes: Floats) -> Floats:
    return LOG_LEVEL_SCALE * np.log(amplitudes + 2e-4) + 1.8


def peakiness(spectrum: Floats, resolution: Resolution) -> Floats:
    """Amplitude over the mean of the few hundred hertz around it, less 1."""
    gather, spread = _envelope_smoother(resolution)
    ratio = spread @ (gather @ spectrum)
    np.divide(spectrum, ratio, out=ratio)
    ratio -= 1
    return ratio


def at_multiples(spectrum: Floats, resolution: Resolution, multiples: tuple[float, ...]) -> Floats:
    return spectrum.take(_bins(resolution, multiples), axis=0)


@cache
def _envelope_smoother(resolution: Resolution) -> tuple[Floats, Floats]:
    centres = np.linspace(0, TOP, 16)
    shapes = np.array([np.interp(resolution.hertz, centres, row) for row in np.eye(16)], "f4")
    return shapes / shapes.sum(axis=1, keepdims=True), shapes.T.copy()


@cache
def _bins(resolution: Resolution, multiples: tuple[float, ...]) -> Integers:
    places = np.outer(PITCHES, multiples) * resolution.size / RATE
    return np.rint(places).astype(np.int64).clip(0, len(resolution.hertz) - 1)


def _comb(spectrum: Floats, resolution: Resolution) -> Floats:
    maps = np.empty((len(PITCHES), len(_COMB_BANDS), spectrum.shape[1]), np.float32)
    for band, (bins, teeth) in enumerate(_comb_teeth(resolution)):
        np.matmul(teeth, spectrum[bins], out=maps[:, band])
    return maps


@cache
def _comb_teeth(resolution: Resolution) -> list[tuple[slice, Floats]]:
    """Teeth on the harmonics and negative ones between them, with a mean of zero."""
    combs = []
    for low, high in _COMB_BANDS:
        bins = slice(*np.searchsorted(resolution.hertz, [low, high]))
        ranks = resolution.hertz[bins] / PITCHES[:, None]
        # Beyond rank 24 or so, the grid is too coarse to find a harmonic.
        weights = (4 * ranks - 1).clip(0, 1) / np.sqrt(ranks + 1) * np.exp(-((ranks / 24) ** 2))
        total = weights.sum(axis=1, keepdims=True) + 0.5
        teeth = weights * np.cos(2 * np.pi * ranks)
        teeth -= weights * teeth.sum(axis=1, keepdims=True) / total
        teeth[np.abs(teeth) < 1e-6] = 0
        combs.append((bins, (3 * teeth / total).astype(np.float32)))
    return combs
