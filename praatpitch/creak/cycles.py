"""The glottal cycles inside creak, as pulses and as a pitch, and creak as a TextGrid.

These pulses come too unevenly to be found by following a pitch. They are the peaks of the
residual of a linear prediction.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import parselmouth

from praatpitch import options
from praatpitch.audio.recording import Recording
from praatpitch.creak.detector import recording_creak
from praatpitch.creak.features import RATE
from praatpitch.creak.stretches import (
    DOUBLED,
    Creak,
    frames_in,
    modal_voice,
    pitch_around,
    read_any_creak,
    single_rate,
    undoubled,
)
from praatpitch.dsp.arrays import Booleans, Floats, sliding_maximum, sliding_mean
from praatpitch.dsp.candidates import parabola_top
from praatpitch.dsp.prediction import prediction_residual
from praatpitch.dsp.spectra import cosine_window
from praatpitch.dsp.track import Track, correctable_track
from praatpitch.errors import PraatPitchError
from praatpitch.praat.annotation import (
    Grid,
    TextGridLike,
    build_textgrid,
    grid_name,
    read_grid,
    require_fit,
)
from praatpitch.praat.objects import PitchLike, build_point_process
from praatpitch.praat.pitch import build_pitch
from praatpitch.praat.sound import SoundLike
from praatpitch.praat.track_tiers import creak_grid
from praatpitch.tracking.options import TrackOptions, track_belonging_to
from praatpitch.tracking.pipeline import track_recording
from praatpitch.tracking.signal import Progress, Signal, open_signal, part_of, scan

LONGEST_CYCLE = 0.05
"""In seconds. After a longer wait the voice has stopped."""
_SHORTEST_CYCLE = 0.0035
_LONGEST_PIECE, _MARGIN = 30 * RATE, RATE // 10
"""In samples."""
_WHITENING_FLOOR = 0.02
_NEIGHBOURHOOD = 0.012
"""In seconds."""
_WEAKEST = 0.3
"""As a share of the strongest pulse in the neighbourhood."""
_LEAST_PROMINENCE = 1.65
"""Over the residual's geometric mean nearby, which the peaks of noise seldom reach."""
_FAINTEST = ((LONGEST_CYCLE, 0.07), (1.0, 0.03))
"""Within so many seconds, what is below this share of the voice's amplitude is a pause."""
_SHORTEST_CLOSURE = 0.025
"""In seconds. A longer wait is a cycle only beside another that is at least half as long."""
_STEEPEST_RISE = 1.5
"""Over the voice around it. A shorter cycle ends on a peak that is no glottal pulse."""
_STRENGTH = 0.5
"""Of a pitch that was read off a single cycle."""


def to_creak_textgrid(
    sound: SoundLike,
    *,
    textgrid: TextGridLike | None = None,
    channel: options.Channel = None,
    progress: Progress | None = None,
) -> parselmouth.TextGrid:
    """Find the creak in a sound, and give it as a tier `creak`, without any track.

    Parameters
    ----------
    sound, channel, progress
        As for `find_creak`.
    textgrid
        To a copy of this the tier is added, under all of its own. If the name `creak` is taken,
        the new tier is called `creak 2`.

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> sawtooth = parselmouth.Sound((np.arange(16000) * 125 / 16000) % 1 - 0.5, 16000)
    >>> parselmouth.praat.call(praatpitch.to_creak_textgrid(sawtooth), "Get tier name", 1)
    'creak'
    """
    recording, progress = scan(sound, channel, progress)
    base = None if textgrid is None else _fitting_grid(textgrid, recording)
    span = recording.start_time, recording.end_time
    return build_textgrid(creak_grid(recording_creak(recording, progress), span, base=base))


def to_creak_pulses(
    sound: SoundLike,
    *,
    textgrid: TextGridLike | None = None,
    channel: options.Channel = None,
    progress: Progress | None = None,
) -> parselmouth.Data:
    """Find the glottal pulses inside creak, however unevenly they come.

    Parameters
    ----------
    sound, channel, progress
        As for `find_creak`.
    textgrid
        One with a tier `creak`, perhaps corrected, that says where the creak is. Left out, it is
        found first.

    Returns
    -------
    A PointProcess with no pulse outside the creak; `to_pulses` gives those.
    """
    recording, progress = scan(sound, channel, progress)
    times = creak_pulse_times(recording, _creak_of(recording, textgrid, progress))
    return build_point_process(times, recording.start_time, recording.end_time)


def to_creak_pitch(
    sound: SoundLike,
    *,
    pitch: PitchLike | None = None,
    textgrid: TextGridLike | None = None,
    channel: options.Channel = None,
    progress: Progress | None = None,
) -> parselmouth.Pitch:
    """Give the creaky frames that a track leaves unvoiced the rate of their own glottal cycle.

    Parameters
    ----------
    sound, textgrid, channel, progress
        As for `to_creak_pulses`.
    pitch
        The sound's Pitch, whose voiced frames all stay. Left out, the sound is tracked first.

    Returns
    -------
    A new Pitch. A creaky frame that does not lie in a glottal cycle is still unvoiced.
    """
    recording, progress = scan(sound, channel, progress)
    if pitch is None:
        track = track_recording(recording, TrackOptions(), part_of(progress, 0, 0.8))
        creak = _creak_of(recording, textgrid, part_of(progress, 0.8, 1), track)
    else:
        track = track_belonging_to(recording, pitch)
        creak = _creak_of(recording, textgrid, progress)
    return build_pitch(_filled(track, creak_fill(recording, track, creak)))


def _fitting_grid(textgrid: TextGridLike, recording: Recording) -> Grid:
    grid = read_grid(textgrid)
    require_fit(grid, recording.start_time, recording.end_time, grid_name(textgrid))
    return grid


def _creak_of(
    recording: Recording,
    textgrid: TextGridLike | None,
    progress: Progress | None,
    track: Track | None = None,
) -> list[Creak]:
    if textgrid is None:
        return recording_creak(recording, progress, track)
    creak = read_any_creak(_fitting_grid(textgrid, recording))
    if creak is None:
        raise PraatPitchError(f"{grid_name(textgrid)}: has no interval tier named 'creak'")
    return creak


def _filled(track: Track, rates: Floats) -> Track:
    """With `rates` in its unvoiced frames. Their candidates stay on offer."""
    filled = (track.f0 == 0) & (rates > 0)
    if not filled.any():
        return track
    offered = np.where(track.frequencies >= track.ceiling, 0, track.frequencies)
    frequencies = np.column_stack([offered, np.where(filled, rates, np.nan)])
    strengths = np.column_stack([track.strengths, _STRENGTH * filled])
    path = filled * offered.shape[1]
    return correctable_track(track.axis, frequencies, strengths, path, track.intensities)


def creak_fill(
    recording: Recording, track: Track, creak: Iterable[Creak], edited: Booleans | None = None
) -> Floats:
    """For each frame the pitch in Hz that replaces the track's, or 0 if the track's own stays.

    An unvoiced frame in `creak` gets the rate of its glottal cycle, and a frame that follows the
    pairs of a doubled stretch that of the single cycles. A frame that was `edited` always stays.
    """
    creak, times, f0 = list(creak), track.axis.times, track.f0
    modal, wanted = modal_voice(track, creak), undoubled(track, creak)
    with open_signal(recording, RATE) as signal:
        for stretch in creak:
            frames = frames_in(times, stretch)
            if f0[frames].all():
                continue
            rate = single_rate(stretch, f0[frames], modal) if stretch.kind == DOUBLED else None
            # The cycles at its edges begin or end outside the stretch.
            start, end = stretch.start - LONGEST_CYCLE, stretch.end + LONGEST_CYCLE
            pulses = _pulse_times(signal, replace(stretch, start=start, end=end, rate=rate))
            if rate:
                rates = _single_cycle_rates(times[frames], pulses, rate)
            else:
                rates = _plausible_rates(times[frames], pulses, pitch_around(stretch, *modal))
            wanted[frames] = np.where(f0[frames] > 0, wanted[frames], rates)
    changed = wanted != f0 if edited is None else (wanted != f0) & ~edited
    return np.where(changed, wanted, 0.0)


def cycle_rates(times: Floats, pulses: Floats) -> Floats:
    """In Hz, of the cycle that each time lies in; 0 before the first pulse and after the last."""
    lengths = np.diff(pulses, prepend=-np.inf, append=np.inf)
    return np.where(lengths > LONGEST_CYCLE, 0, 1 / lengths)[np.searchsorted(pulses, times)]


def _plausible_rates(times: Floats, pulses: Floats, around: float | None) -> Floats:
    """As `cycle_rates`, but for what is too fast for the voice `around`, or a stop's closure."""
    lengths = np.diff(pulses, prepend=-np.inf, append=np.inf)
    rates = np.where(lengths > LONGEST_CYCLE, 0, 1 / lengths)
    cycles = np.pad(np.where(rates > 0, lengths, 0), 1)
    rates[lengths > np.maximum(2 * np.maximum(cycles[:-2], cycles[2:]), _SHORTEST_CLOSURE)] = 0
    rates[rates > _STEEPEST_RISE * (around or np.inf)] = 0
    return rates[np.searchsorted(pulses, times)]


def _single_cycle_rates(times: Floats, pulses: Floats, rate: float) -> Floats:
    """As `cycle_rates` where cycles of about `rate` alternate: the mean of a pair."""
    if len(pulses) < 2:
        return np.zeros(len(times))
    lengths = np.diff(pulses)
    # The weaker pulse of a pair may have been missed.
    counts = np.rint(lengths * rate).clip(1)
    following = np.minimum(np.arange(len(lengths)) + 1, len(lengths) - 1)
    single = (counts == 1) & (counts[following] == 1)
    rates = np.where(single, 2 / (lengths + lengths[following]), counts / lengths)
    return np.pad(np.where(counts > 2, 0, rates), 1)[np.searchsorted(pulses, times)]


def creak_pulse_times(recording: Recording, creak: Iterable[Creak]) -> Floats:
    """In order, on the recording's own axis."""
    with open_signal(recording, RATE) as signal:
        found = [_pulse_times(signal, stretch) for stretch in creak]
    return np.unique(np.concatenate([[], *found]))


def _pulse_times(signal: Signal, stretch: Creak) -> Floats:
    found, zero = [np.zeros(0)], signal.recording.first_sample_time
    edges = np.rint((np.array([stretch.start, stretch.end]) - zero) * RATE)
    start, stop = edges.clip(0, signal.sample_count).astype(int).tolist()
    for first in range(start, stop, _LONGEST_PIECE):
        last, read_from = min(first + _LONGEST_PIECE, stop), max(first - _MARGIN, 0)
        places = read_from + _pulses(signal.read(read_from, last + _MARGIN), stretch.rate)
        found.append(zero + places[(first <= places) & (places < last)] / RATE)
    return np.concatenate(found)


def _pulses(samples: Floats, rate: float | None) -> Floats:
    """In samples: the peaks of the prediction residual that stand out."""
    size = np.sqrt(_smoothed(prediction_residual(samples, RATE, _WHITENING_FLOOR) ** 2, 13))
    spacing = 0.55 / rate if rate else _SHORTEST_CYCLE
    peak = size == sliding_maximum(size, round(spacing * RATE))
    reach = round(_NEIGHBOURHOOD * RATE)
    peak &= size > _WEAKEST * sliding_maximum(size, reach)
    peak &= size > _LEAST_PROMINENCE * np.exp(sliding_mean(np.log(size + 1e-7), reach))
    # Smoothing takes out the hiss of a fricative.
    voice = sliding_maximum(np.abs(_smoothed(samples, 7)), round(_SHORTEST_CYCLE * RATE))
    for seconds, share in _FAINTEST:
        peak &= voice > share * sliding_maximum(voice, round(seconds * RATE))
    places = np.flatnonzero(peak[1:-1]) + 1
    offsets, _ = parabola_top(size[places - 1], size[places], size[places + 1])
    return places + offsets


def _smoothed(values: Floats, length: int) -> Floats:
    window = cosine_window(length)
    return np.convolve(values, window / window.sum())[length // 2 : -(length // 2)]
