"""What the creak detector is told of a sound and of its track, every 20 ms.

The sound's features are arrays of (feature, frame), which go to the network. The track's go to the
regression that decides.
"""

import itertools
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from praatpitch.dsp.arrays import Floats, Integers, sliding_mean, sliding_minimum
from praatpitch.dsp.frames import batches, padded_slice
from praatpitch.dsp.spectra import cosine_window
from praatpitch.dsp.track import Track

RATE = 8000
HOP = 160
TIME_STEP = HOP / RATE
REACH = 100
"""In frames: how far the voice's usual period and the noise floor are looked for."""

_LONG, _SHORT = 512, 256
_TOP = 3750
_BANDS = 16
_QUIET = 3e-4
"""Amplitudes are relative to loud speech, and nothing is told apart below this one."""
_BINS_PER_OCTAVE = 6
_LAG_EDGES = np.rint(12 * 2 ** (np.arange(26) / _BINS_PER_OCTAVE)).astype(int)
"""In samples: autocorrelations are pooled in bins from 667 down to 37 Hz."""
_LAGS = np.arange(_LAG_EDGES[0], _LAG_EDGES[-1])
_ENVELOPE_THINNING = 4
_CELL = 20
_BATCH = 256


@dataclass(frozen=True)
class Features:
    values: Floats
    periods: Floats
    """In seconds, for each frame: the lag at which the sound is most like itself."""


def creak_features(samples: Floats, first: int, loud_levels: Floats) -> Features:
    """One frame for each of the `loud_levels`, the first centred on sample `first`."""
    gains = (1 / loud_levels).astype(np.float32)
    parts = [
        _local_features(samples, first + rows.start * HOP, gains[rows])
        for rows in batches(len(gains), _BATCH)
    ]
    local, bands, pooled, lags = (np.hstack(arrays) for arrays in zip(*parts, strict=True))
    values = np.vstack([local, _levels(bands), _beside_usual_period(pooled, lags, bands)])
    return Features(values, lags / RATE)


def _local_features(
    samples: Floats, centre: int, gains: Floats
) -> tuple[Floats, Floats, Floats, Integers]:
    """Features within the window; band amplitudes; pooled autocorrelation; the best lags."""
    margin = _LONG // 2
    span = padded_slice(samples, centre - margin - 1, centre + (len(gains) - 1) * HOP + margin)
    slope, span = np.diff(span), span[1:]
    long = _amplitudes(span, _LONG, gains)
    short = _amplitudes(span[(_LONG - _SHORT) // 2 :], _SHORT, gains)
    whitened = _whitened_powers(long)
    plain = _autocorrelation(long, 40, 1500)
    low, high = _autocorrelation(whitened, 40, 900), _autocorrelation(whitened, 800, 2400)
    brief = _autocorrelation(short, 40, 1500)
    envelope = _envelope_autocorrelation(slope)
    combined = plain + low
    combined += high * np.float32(0.5)
    lags = _LAGS[combined.argmax(axis=0)]
    pooled, pooled_envelope = _pooled(combined) / 2, _pooled(envelope)
    bins = _bin_of(lags)
    values: list[ArrayLike] = [
        pooled,
        pooled_envelope[8:],
        _around(pooled, bins, np.arange(-10, 8)),
        _around(pooled_envelope, bins, np.array([-7, -6, -5, -3, 0, 6])),
        _around(_pooled(brief), bins, np.array([-6, -1, 0, 1])),
        *(_at_multiples(part, lags) for part in (plain, low, high, envelope)),
        _harmonic_levels(long, lags),
        [brief.max(axis=0), np.log(lags / 60)],
        _pulse_contrast(span, gains),
        _pulse_contrast(slope, gains),
    ]
    return np.vstack(values, dtype=np.float32), _band_means(len(long)) @ long, pooled, lags


def _amplitudes(span: Floats, length: int, gains: Floats) -> Floats:
    """As (bin, frame), on a transform half as long again as the window."""
    size = 3 * length // 2
    padded = np.zeros((len(gains), size), np.float32)
    frames = sliding_window_view(span, length)[::HOP][: len(gains)]
    np.multiply(frames, _window(length), out=padded[:, :length])
    spectra = np.abs(np.fft.rfft(padded, norm="forward")[:, : _TOP * size // RATE]).T.copy()
    spectra *= 6 * gains
    spectra += np.float32(_QUIET / 10)
    return spectra


_window = cache(cosine_window)


def _hertz(bin_count: int) -> Floats:
    return np.arange(bin_count) * _TOP / bin_count


def _triangles(bin_count: int, centres: Floats) -> Floats:
    rows = np.eye(len(centres))
    return np.array([np.interp(_hertz(bin_count), centres, row) for row in rows], np.float32)


@cache
def _band_means(bin_count: int) -> Floats:
    """Narrow at low frequencies, where creak lacks the first harmonics of modal voice."""
    shapes = _triangles(bin_count, np.geomspace(200, _TOP + 160, _BANDS) - 160)
    return shapes / shapes.sum(axis=1, keepdims=True)


@cache
def _smoother(bin_count: int) -> tuple[Floats, Floats]:
    shapes = _triangles(bin_count, np.linspace(0, _TOP, 16))
    return shapes / shapes.sum(axis=1, keepdims=True), shapes.T.copy()


def _whitened_powers(spectra: Floats) -> Floats:
    """Without the formants, whose ringing would pass for a period."""
    gather, spread = _smoother(len(spectra))
    ratio = spread @ (gather @ spectra)
    np.divide(spectra, ratio, out=ratio)
    return np.square(ratio, out=ratio)


def _autocorrelation(spectra: Floats, low: float, high: float) -> Floats:
    """Of one band, as (lag, frame). The window's own decay stays in, and favours short lags."""
    bins, weights, cosines = _cosines(len(spectra), low, high)
    return cosines @ (spectra[bins] / (weights @ spectra[bins]))


@cache
def _cosines(bin_count: int, low: float, high: float) -> tuple[slice, Floats, Floats]:
    bins = slice(*np.searchsorted(_hertz(bin_count), [low, high]))
    hertz = _hertz(bin_count)[bins]
    # Soft edges do not ring.
    weights = np.minimum((hertz - low + 10) / (0.3 * low + 30), (high - hertz) / 400).clip(0, 1)
    cosines = weights * np.cos(2 * np.pi * np.outer(_LAGS, hertz) / RATE)
    cosines -= np.outer(cosines.sum(axis=1), weights) / weights.sum()
    if bin_count < _TOP * _LONG // RATE:
        cosines[_LAGS > _SHORT // 2] = 0
    return bins, weights.astype(np.float32), cosines.astype(np.float32)


def _envelope_autocorrelation(slope: Floats) -> Floats:
    """How the glottal pulses come back, whatever their shape."""
    size = np.abs(slope)
    envelope = size[0::4] + size[1::4] + size[2::4] + size[3::4]
    length = _LONG // _ENVELOPE_THINNING
    window = _window(length)
    frames = sliding_window_view(envelope, length)[:: HOP // _ENVELOPE_THINNING] * window
    frames *= window.sum() / (frames.sum(axis=1, keepdims=True) + np.float32(1e-7))
    frames -= window
    waves, cosines = _envelope_transforms(length)
    parts = np.square(waves @ frames.T)
    powers = parts[: len(parts) // 2] + parts[len(parts) // 2 :]
    return cosines @ (powers / (powers.sum(axis=0) + 40))


@cache
def _envelope_transforms(length: int) -> tuple[Floats, Floats]:
    hertz = np.arange(2, 54) * RATE / (2 * _LONG) * 4 / 3
    angles = 2 * np.pi * np.outer(hertz, np.arange(length)) * _ENVELOPE_THINNING / RATE
    waves = np.vstack([np.cos(angles), np.sin(angles)])
    return waves.astype("f4"), np.cos(2 * np.pi * np.outer(_LAGS, hertz) / RATE).astype("f4")


def _pooled(autocorrelation: Floats) -> Floats:
    edges = itertools.pairwise(_LAG_EDGES - _LAGS[0])
    return np.array([autocorrelation[first:last].max(axis=0) for first, last in edges])


def _bin_of(lags: Integers) -> Integers:
    return np.searchsorted(_LAG_EDGES, lags, "right") - 1


def _around(rows: Floats, centres: Integers, offsets: Integers) -> Floats:
    return _picked(rows, centres + offsets[:, None])


def _picked(rows: Floats, places: Integers) -> Floats:
    """From each frame its own rows, and 0 for those that do not exist."""
    inside = places.clip(0, len(rows) - 1)
    return rows.ravel().take(inside * rows.shape[1] + np.arange(rows.shape[1])) * (inside == places)


def _at_multiples(autocorrelation: Floats, lags: Integers) -> Floats:
    return _picked(autocorrelation, np.outer([3, 6, 9, 12], lags) // 6 - _LAGS[0])


def _harmonic_levels(spectra: Floats, lags: Integers) -> Floats:
    """Of the best lag's first harmonics and subharmonics, against their mean."""
    ranks = np.array([0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6])
    places = np.rint(np.outer(ranks, 3 * _LONG // 2 / lags)).astype(np.intp)
    levels = np.log(_picked(spectra, places) + np.float32(_QUIET))
    return (levels - levels.mean(axis=0)) / 2


def _pulse_contrast(span: Floats, gains: Floats) -> Floats:
    """How the level swings within a frame: slow pulses die away before the next one comes."""
    margin = _LONG // 2 - HOP // 2 - 2 * _CELL
    cells = span[margin:-margin].reshape(-1, _CELL)
    sizes = np.sqrt(np.einsum("ij,ij->i", cells, cells) / _CELL)
    frames = sliding_window_view(sizes, HOP // _CELL + 4)[:: HOP // _CELL].T * gains
    levels = np.log(np.ascontiguousarray(frames) + np.float32(_QUIET))
    mean, steps = levels.mean(axis=0), levels[2:] - levels[:-2]
    swings = levels.max(axis=0) - mean, mean - levels.min(axis=0), np.abs(steps).mean(axis=0)
    return np.array([0.4 * mean + 1.2, *swings, steps.max(axis=0), steps.min(axis=0)])


def _levels(bands: Floats) -> Floats:
    """Of each band, and of each pair of bands above its noise floor."""
    pairs = (bands[0::2] + bands[1::2]).T + np.float32(_QUIET)
    floor = sliding_minimum(sliding_mean(pairs, 2), REACH - 2)
    return 0.4 * np.vstack([np.log(bands + np.float32(_QUIET)) + 5, np.log(pairs / floor).T])


def _beside_usual_period(pooled: Floats, lags: Integers, bands: Floats) -> Floats:
    """Creak is slow for its speaker: the autocorrelation around the period of the voice nearby."""
    bins, strengths = _bin_of(lags), pooled.max(axis=0).clip(0)
    votes = np.zeros((len(lags), len(pooled) + 2), np.float32)
    weights = strengths**4 * np.sqrt(bands[1:10].mean(axis=0))
    votes[np.arange(len(lags)), bins + 1] = weights
    votes = sliding_mean(votes, REACH)
    usual = (votes[:, :-2] + 1.5 * votes[:, 1:-1] + votes[:, 2:]).argmax(axis=1)
    octaves = (bins - usual).clip(-9, 9) / _BINS_PER_OCTAVE
    share = votes[np.arange(len(lags)), bins + 1] / (votes.max(axis=1) + 1e-9)
    scalars = [octaves * strengths, share, (usual - 14) / _BINS_PER_OCTAVE]
    return np.vstack([_around(pooled, usual, np.arange(-3, 10)), scalars], dtype=np.float32)


# What `fusion`'s track says of creak: it drops, jumps, or is unsure that there is a voice.


@dataclass(frozen=True)
class Contour:
    """A track, read at the creak network's frames."""

    f0: Floats
    unvoiced: Floats
    """The probability of no voice."""
    strength: Floats
    """That of the chosen pitch."""

    @classmethod
    def of(cls, track: Track, times: Floats) -> "Contour":
        axis = track.axis
        # The nudge keeps a time midway between two frames from falling either way by rounding.
        places = np.rint((times - axis.first_time) / axis.time_step - 0.01)
        frames = places.clip(0, axis.frame_count - 1).astype(np.intp)
        frequencies, strengths = track.frequencies[frames], track.strengths[frames]
        f0 = frequencies[:, 0]
        return cls(f0, (strengths * (frequencies == 0)).max(axis=1), strengths[:, 0] * (f0 > 0))


def track_features(contour: Contour) -> Floats:
    """As (frame, feature)."""
    voiced = contour.f0 > 0
    octaves = np.log2(np.where(voiced, contour.f0, 1))
    weights = contour.strength**4
    # The usual pitch is that of the seconds around, so that each turn of a dialogue has its own.
    totals = sliding_mean(np.column_stack([weights * octaves, weights]), REACH)
    relative = (octaves - totals[:, 0] / totals[:, 1].clip(1e-9)) * voiced
    jumps = np.abs(np.diff(octaves, prepend=0)) * voiced * np.append(False, voiced[:-1])
    unsure = np.sqrt((contour.unvoiced * (1 - contour.unvoiced)).clip(0))
    lowering = (-relative - 0.3).clip(0, 0.5), relative.clip(-0.4, 0.4)
    local = np.column_stack(
        [voiced, contour.unvoiced, contour.strength, *lowering, jumps.clip(0, 0.2), unsure]
    )
    return np.hstack([local, sliding_mean(local, 2), sliding_mean(local, 5)])
