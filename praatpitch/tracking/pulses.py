"""`to_pulses` and `to_correlation_pitch`: what Praat's Voice report needs."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Annotated

import numpy as np
import parselmouth

from praatpitch import options
from praatpitch import options as shared
from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import (
    Booleans,
    Complexes,
    Floats,
    Integers,
    runs,
    sliding_mean,
)
from praatpitch.dsp.candidates import parabola_top
from praatpitch.dsp.frames import Excerpt
from praatpitch.dsp.prediction import prediction_residual
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require
from praatpitch.methods.published.wavelet import PublishedWavelet
from praatpitch.methods.wavelet import (
    PAPER_LEVEL,
    Maxima,
    Wavelet,
    closures_by_window,
    cycle_correlation,
    dyadic_transform,
    index_pairs,
    local_maxima,
)
from praatpitch.options import Option
from praatpitch.praat.objects import PitchLike, build_point_process
from praatpitch.praat.pitch import build_pitch, read_track
from praatpitch.praat.sound import SoundLike, joined_sound, open_recording
from praatpitch.tracking.options import TrackOptions, track_belonging_to
from praatpitch.tracking.pipeline import track_recording
from praatpitch.tracking.signal import Progress, Signal, open_signal, scan
from praatpitch.tracking.voices import in_voiced_frames, published_pulses

# `to_pulses`: the instants at which the glottis closes.

_CONTEXT = 2.0
"""Seconds within which chains of pulses from different beginnings have merged."""

_CYCLE_LIMITS = (0.45, 2.0)
"""As shares of the track's period."""
_CORRELATION_WEIGHT = 1.0
_IRREGULARITY_COST = 3.0
"""For each octave that a cycle differs from the track's period."""
_BREAK_COST = 1.0
_FASTEST_DECAY = 0.2
"""A maximum below this share of the closure before it is only that one's ringing."""

_LONGEST_CYCLE = 0.025
"""In seconds. After a longer cycle the formants have died away."""
_WHITENING_FLOOR = 1e-4
_LONGEST_COMPARISON = 0.01
"""In seconds around a pulse."""
_HIGHEST_FREQUENCY = 4500
"""In Hz."""
_SHIFTS = np.linspace(-0.001, 0.001, 81)
"""In seconds: the corrections of a cycle's length that are tried."""
_WIDEST_SHIFT = 0.1
"""As a share of the cycle."""
_SMOOTHED_BINS = 3
_LEAST_LIKENESS = 0.8
_NEIGHBOURS = 6
"""So many cycles on either side show which bands repeat, and keep a pulse by its maximum."""
_LONGEST_RINGING = 0.035
"""In seconds."""
_FULL_STRENGTH, _UNEXCITED = 0.6, 0.2
"""A voice stops at once if its excitation falls from the one share of its peak to the other."""


def to_pulses(
    sound: SoundLike,
    *,
    pitch: PitchLike | None = None,
    method: shared.Method = "wavelet",
    pitch_floor: shared.PitchFloor = None,
    pitch_ceiling: shared.PitchCeiling = None,
    voicing_threshold: shared.VoicingThreshold = None,
    channel: shared.Channel = None,
    progress: Progress | None = None,
) -> parselmouth.Data:
    """Find the glottal pulses of a sound: one maximum of its wavelet transform for each cycle.

    Parameters
    ----------
    sound
        A `parselmouth.Sound`, or the path of a sound file, which is then read in blocks.
    pitch
        The sound's Pitch, perhaps corrected by hand, which says where the voice is and about how
        long its cycles are. Left out, the sound is tracked first.
    method
        The method for that. `Wavelet(...)` also sets the transform that places the pulses.
        With `Wavelet.as_published()` they are the paper's maxima above α, and a `pitch` only
        removes those in its unvoiced frames.
    pitch_floor, pitch_ceiling, voicing_threshold, channel, progress
        As for `to_pitch`.

    Returns
    -------
    A PointProcess on the sound's own time axis, for Praat's jitter and shimmer queries. Jitter
    reads too high if it is under about 0.5 %, or if noise is less than 40 dB below the voice, and
    means nothing in a reverberant room.

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> sawtooth = (np.arange(16000) * 125 / 16000) % 1 - 0.5
    >>> pulses = praatpitch.to_pulses(parselmouth.Sound(sawtooth, 16000))
    >>> round(parselmouth.praat.call(pulses, "Get mean period", 0, 0, 0.001, 0.02, 1.3), 4)
    0.008
    """
    options = TrackOptions(
        method=method,
        pitch_floor=pitch_floor,
        pitch_ceiling=pitch_ceiling,
        voicing_threshold=voicing_threshold,
    )
    recording, progress = scan(sound, channel, progress)
    if pitch is None:
        track = track_recording(recording, options, progress)
    else:
        track = track_belonging_to(recording, pitch)
    times = pulse_times(recording, track, method if isinstance(method, Wavelet) else None)
    if pitch is not None and isinstance(method, PublishedWavelet):
        times = in_voiced_frames(times, track)
    return build_point_process(times, recording.start_time, recording.end_time)


def pulse_times(recording: Recording, track: Track, settings: Wavelet | None = None) -> Floats:
    """One time, on the recording's own axis, for each cycle of the track.

    The published method needs no track: its pulses are all its maxima above α.
    """
    if isinstance(settings, PublishedWavelet):
        return published_pulses(recording, settings)
    settings = settings or Wavelet()
    found, latest = [], -np.inf
    with open_signal(recording, settings.sampling_frequency) as signal:
        upward = sum(asymmetry(*part[:3]) for part in _transformed(signal, track, 0)) >= 0
        for scale, excerpt, f0, keep in _transformed(signal, track, _CONTEXT):
            times = find_closures(scale if upward else -scale, excerpt, f0, settings)
            times = retimed(times, excerpt, f0)
            zero = excerpt.offset + recording.first_sample_time
            # A block takes over from the last pulse of the one before, so none is lost or doubled.
            start = latest - zero + 0.5 / max(f0.max(), 1)
            if keep.start > 0:
                start = max(start, excerpt.times[keep.start] - _CONTEXT / 2)
            end = excerpt.times[keep.stop] if keep.stop < len(f0) else np.inf
            found.append(zero + times[(start < times) & (times < end)])
            latest = found[-1].max(initial=latest)
    return np.concatenate(found)


def _transformed(
    signal: Signal, track: Track, context: float
) -> Iterator[tuple[Floats, Excerpt, Floats, slice]]:
    """For each block the transform, the excerpt, its frames' pitches, and which are its own."""
    f0 = track.f0
    for block in signal.blocks(track.axis, context):
        excerpt, first = block.excerpt, block.frames.start - block.keep.start
        (scale,) = dyadic_transform(excerpt.samples, range(PAPER_LEVEL, PAPER_LEVEL + 1))
        yield scale, excerpt, f0[first : first + len(excerpt.times)], block.keep


# `to_correlation_pitch`: a track with the strengths that Praat's Voice report expects.

_USUAL_FLOOR = 75.0
_SAME_PERIOD = 0.1
_CANDIDATES = 30
_NO_PEAK = 0.1
"""The strength of a frame whose sound has no peak of correlation near its period."""


def to_correlation_pitch(
    sound: SoundLike,
    pitch: PitchLike,
    *,
    pitch_floor: Annotated[
        float | None, Option("Default: 75, or less for a lower voice.", "HZ")
    ] = None,
    channel: options.Channel = None,
) -> parselmouth.Pitch:
    """A copy of `pitch` on which Praat's "Voice report" gives the right harmonicity.

    Praat works out the HNR and the mean autocorrelation from a Pitch's strengths, which it takes
    for correlations. In our tracks they are probabilities, and give an HNR that is far too high.
    Here each voiced frame keeps its pitch, and gets Praat's cross-correlation at that period.

    Parameters
    ----------
    sound, channel
        As for `to_pitch`. Frames that the sound does not reach become unvoiced.
    pitch
        A `parselmouth.Pitch`, or the path of a Pitch file.
    pitch_floor
        In Hz. As in Praat's "To Pitch (cc)", one period of it is the length that is correlated.

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> tone = np.sin(2 * np.pi * 125 * np.arange(16000) / 16000) * np.sqrt(2)
    >>> noise = np.random.default_rng(0).normal(0, 0.316, 16000)
    >>> sound = parselmouth.Sound(tone + noise, 16000)
    >>> pitch = praatpitch.to_correlation_pitch(sound, praatpitch.to_pitch(sound))
    >>> round(float(np.median(pitch.selected_array["strength"])), 1)
    0.9
    """
    track, recording = read_track(pitch), open_recording(sound, channel)
    times = track.axis.times
    f0 = np.where((times >= recording.start_time) & (times <= recording.end_time), track.f0, 0)
    strengths = np.zeros(len(f0))
    require(pitch_floor is None or pitch_floor > 0, f"a pitch floor cannot be {pitch_floor}")
    if (voiced := f0 > 0).any():
        floor = pitch_floor or min(_USUAL_FLOOR, (1 - _SAME_PERIOD) * f0[voiced].min())
        try:
            praats = joined_sound(recording.chunks(), recording).to_pitch_cc(
                time_step=track.axis.time_step,
                pitch_floor=floor,
                pitch_ceiling=max(f0.max() * (1 + _SAME_PERIOD), 2 * floor),
                max_number_of_candidates=_CANDIDATES,
                voicing_threshold=2 * _NO_PEAK,
            )
        except parselmouth.PraatError:
            raise PraatPitchError(
                f"{recording.name}: is too short for a pitch floor of {floor:g} Hz"
            ) from None
        peaks = read_track(praats)
        rows = np.rint((times[voiced] - peaks.axis.first_time) / peaks.axis.time_step).astype(int)
        rows = rows.clip(0, peaks.axis.frame_count - 1)
        near = np.abs(peaks.frequencies[rows] / f0[voiced, None] - 1) < _SAME_PERIOD
        strengths[voiced] = np.where(near, peaks.strengths[rows], _NO_PEAK).max(axis=1)
    return build_pitch(replace(track, frequencies=f0[:, None], strengths=strengths[:, None]))


# One maximum for each cycle.


def asymmetry(scale: Floats, excerpt: Excerpt, f0: Floats) -> float:
    """Positive if the voice's sharpest changes go upwards, which depends on the microphone."""
    frame = np.rint((np.arange(len(scale)) / excerpt.rate - excerpt.times[0]) / excerpt.time_step)
    voiced = np.pad(f0 > 0, 1)[frame.astype(np.intp).clip(-1, len(f0)) + 1]
    return float(np.sum(scale[voiced].astype(np.float64) ** 3))


def find_closures(scale: Floats, excerpt: Excerpt, f0: Floats, settings: Wavelet) -> Floats:
    """The times of the closures where the track `f0` is voiced."""
    if not f0.any():
        return np.zeros(0)
    maxima = local_maxima(scale)
    period_at = partial(periods_at, excerpt, f0)
    maxima = maxima[period_at(maxima.places) > 0]
    if settings.window is None:
        chosen = closures_by_cycle(scale, maxima, period_at)
    else:
        chosen = closures_by_window(scale, maxima, settings.window, settings)
    return maxima.places[chosen] / excerpt.rate


def periods_at(excerpt: Excerpt, f0: Floats, places: Floats) -> Floats:
    """The track's period at each place, both in samples; 0 away from voiced frames.

    A frame's cycle reaches half a period beyond the frame.
    """
    frames = excerpt.times[f0 > 0] * excerpt.rate
    nearest = np.rint(np.interp(places, frames, np.arange(len(frames)))).astype(np.intp)
    periods = excerpt.rate / f0[f0 > 0][nearest]
    reach = (excerpt.time_step * excerpt.rate + periods) / 2
    return periods * (np.abs(places - frames[nearest]) <= reach)


def closures_by_cycle(
    scale: Floats, maxima: Maxima, period_at: Callable[[Floats], Floats]
) -> Integers:
    """The high maxima that lie about a period apart and resemble their neighbours."""
    places, periods = maxima.places, period_at(maxima.places)
    last, first = (np.searchsorted(places, places - share * periods) for share in _CYCLE_LIMITS)
    later, earlier = index_pairs(first, last)
    expected = period_at((places[earlier] + places[later]) / 2)
    possible = (expected > 0) & (maxima.heights[later] > _FASTEST_DECAY * maxima.heights[earlier])
    earlier, later, expected = earlier[possible], later[possible], expected[possible]
    length = (places[later] - places[earlier]) / expected
    heights = relative_heights(maxima, periods)
    correlation = cycle_correlation(scale, maxima.indices[earlier], maxima.indices[later], 0)
    merit = 1 + (heights[earlier] + heights[later]) / 2 + _CORRELATION_WEIGHT * correlation
    gains = np.minimum(length, 1) * merit - _IRREGULARITY_COST * np.abs(np.log2(length))
    return best_chain(earlier, later, gains, first)


def relative_heights(maxima: Maxima, periods: Floats) -> Floats:
    """Each maximum over the largest within about half a period."""
    first, last = (np.searchsorted(maxima.places, maxima.places + s * periods) for s in (-0.6, 0.6))
    bounds = np.column_stack([first, last]).ravel()
    return maxima.heights / np.maximum.reduceat(np.append(maxima.heights, 0), bounds)[::2]


def best_chain(earlier: Integers, later: Integers, gains: Floats, free: Integers) -> Integers:
    """The maxima on the links that gain most together. Links come in the order of `later`.

    This is dynamic programming. A chain can also break off, and begin anew at a maximum
    if it ended before that one's `free`.
    """
    totals: list[float] = []
    origins, best_before = [], [(0.0, -1)]
    links = zip(earlier.tolist(), gains.tolist(), strict=True)
    counts = np.bincount(later, minlength=len(free)).tolist()
    for index, (count, limit) in enumerate(zip(counts, free.tolist(), strict=True)):
        total, origin = best_before[limit]
        total -= _BREAK_COST
        for _ in range(count):
            start, gain = next(links)
            if totals[start] + gain > total:
                total, origin = totals[start] + gain, start
        totals.append(total)
        origins.append(origin)
        best_before.append(max(best_before[-1], (total, index)))
    chain = [best_before[-1][1]]
    while chain[-1] >= 0:
        chain.append(origins[chain[-1]])
    return np.array(chain[-2::-1], np.intp)


# The length of each cycle, free of the formants.


def retimed(times: Floats, excerpt: Excerpt, f0: Floats) -> Floats:
    """The pulses, moved so that each lies on the same point of the excitation as its neighbours."""
    if len(times) < 2:
        return times
    residual = prediction_residual(excerpt.samples, excerpt.rate, _WHITENING_FLOOR)
    middles = (times[1:] + times[:-1]) / 2 * excerpt.rate
    joined = (np.diff(times) < _LONGEST_CYCLE) & (periods_at(excerpt, f0, middles) > 0)
    times, kept = times.copy(), np.ones(len(times), bool)
    for first, last in runs(joined).tolist():
        chain = times[first : last + 1]
        kept[first : last + 1] = _excited(chain, residual, excerpt.rate)
        shifts = np.append(0, np.cumsum(_length_errors(chain, residual, excerpt.rate)))
        chain += shifts - sliding_mean(shifts, _NEIGHBOURS)
    return np.sort(times[kept])


def _excited(times: Floats, residual: Floats, rate: int) -> Booleans:
    """A formant rings on after a voice that stops at once, but nothing excites it."""
    lengths = np.diff(times)
    edges = np.concatenate([[times[0] - lengths[0]], times, [times[-1] + lengths[-1]]])
    bounds = np.rint((edges[1:] + edges[:-1]) / 2 * rate).clip(0, len(residual) - 1).astype(np.intp)
    sizes = np.abs(residual[bounds[0] : bounds[-1] + 1])
    peaks = np.maximum.reduceat(sizes, bounds[:-1] - bounds[0])
    for pulse in np.flatnonzero(times[-1] - times[:-1] < _LONGEST_RINGING):
        before = peaks[max(pulse - _NEIGHBOURS, 0) : pulse + 1]
        at_full_strength = (
            len(before) > _NEIGHBOURS and peaks[pulse] > _FULL_STRENGTH * before.max()
        )
        if at_full_strength and peaks[pulse + 1 :].max() < _UNEXCITED * peaks[pulse]:
            return np.arange(len(times)) <= pulse
    return np.ones(len(times), bool)


def _length_errors(times: Floats, residual: Floats, rate: int) -> Floats:
    """In seconds, how much longer each cycle is than its pulses say; 0 if its ends are unlike.

    This is a cross-correlation in which each band counts by how well it repeats, so that bands
    of noise count for nothing.
    """
    lengths = np.diff(times)
    spans = np.minimum(lengths, _LONGEST_COMPARISON)
    hertz, starts = _spectra(residual, rate, times[:-1], spans)
    _, ends = _spectra(residual, rate, times[1:], spans)
    cross, powers = ends * starts.conj(), (np.abs(starts) ** 2 + np.abs(ends) ** 2) / 2
    totals = powers.sum(axis=1, keepdims=True) + 1e-30
    shared, whole = (
        sliding_mean(sliding_mean(part / totals, _NEIGHBOURS).T, 3).T
        for part in (cross.real, powers)
    )
    coherence = (shared / (whole + 1e-30)).clip(0, 1)
    weights = coherence**3 / (1.1 - coherence**2) * ((_HIGHEST_FREQUENCY - hertz) / 1000).clip(0, 1)
    correlations = (cross * weights @ np.exp(2j * np.pi * np.outer(hertz, _SHIFTS))).real
    allowed = np.abs(_SHIFTS) <= _WIDEST_SHIFT * lengths[:, None]
    best = np.where(allowed, correlations, -np.inf).argmax(axis=1).clip(1, len(_SHIFTS) - 2)
    before, at, after = (correlations[np.arange(len(best)), best + step] for step in (-1, 0, 1))
    scale = np.sqrt(np.vecdot(np.abs(starts) ** 2, weights) * np.vecdot(np.abs(ends) ** 2, weights))
    alike = (at >= np.maximum(before, after)) & (at > _LEAST_LIKENESS * scale)
    errors = np.zeros(len(best))
    offsets, _ = parabola_top(before[alike], at[alike], after[alike])
    errors[alike] = _SHIFTS[best[alike]] + offsets * (_SHIFTS[1] - _SHIFTS[0])
    return errors


def _spectra(residual: Floats, rate: int, times: Floats, spans: Floats) -> tuple[Floats, Complexes]:
    """The bins in Hz, and the spectrum of a span around each time, with its phase at that time."""
    half = round(0.64 * _LONGEST_COMPARISON * rate)
    places = np.rint(times * rate).astype(np.intp)[:, None] + np.arange(-half, half)
    elapsed = places / rate - times[:, None]
    window = (3 - 6 * np.abs(elapsed) / spans[:, None]).clip(0, 1)
    hertz = np.fft.rfftfreq(2 * half, 1 / rate)
    spectra = np.fft.rfft(residual.take(places, mode="clip") * window)
    return hertz, spectra * np.exp(-2j * np.pi * hertz * elapsed[:, :1])
