"""The glottal cycles inside creak, as pulses and as a pitch, and creak as a TextGrid."""

from collections.abc import Iterable

import numpy as np
import parselmouth

from praatpitch import options
from praatpitch.audio.recording import Recording
from praatpitch.creak.detector import recording_creak
from praatpitch.creak.features import RATE
from praatpitch.creak.stretches import Creak, creaky_frames, read_any_creak, undoubled
from praatpitch.dsp.arrays import Booleans, Floats, sliding_maximum, sliding_mean
from praatpitch.dsp.frames import cut_frames, padded_slice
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
from praatpitch.tracking.signal import Progress, open_signal, part_of, scan

# The glottal pulses in creak, which come too unevenly to be found by following a pitch.

LONGEST_CYCLE = 0.05
"""In seconds. After a longer wait the voice has stopped."""
_LONGEST_PIECE = 30 * RATE
_MARGIN = RATE // 10
_ORDER, _WINDOW, _HOP = 10, 320, 80
"""Of the linear prediction, in samples."""
_SHORTEST_CYCLE = 0.0035
_NEIGHBOURHOOD = 0.012
_WEAKEST = 0.3
"""As a share of the strongest pulse in the neighbourhood."""
_LEAST_PROMINENCE = 1.65
"""Over the residual's geometric mean nearby, which the peaks of noise seldom reach."""


def creak_pulse_times(recording: Recording, creak: Iterable[Creak]) -> Floats:
    """In order, on the recording's own axis."""
    found, zero = [np.zeros(0)], recording.first_sample_time
    with open_signal(recording, RATE) as signal:
        for stretch in creak:
            edges = np.rint((np.array([stretch.start, stretch.end]) - zero) * RATE)
            start, stop = edges.clip(0, signal.sample_count).astype(int).tolist()
            for first in range(start, stop, _LONGEST_PIECE):
                last, read_from = min(first + _LONGEST_PIECE, stop), max(first - _MARGIN, 0)
                places = read_from + _pulses(signal.read(read_from, last + _MARGIN), stretch.rate)
                found.append(zero + places[(first <= places) & (places < last)] / RATE)
    return np.unique(np.concatenate(found))


def _pulses(samples: Floats, rate: float | None) -> Floats:
    """In samples: the peaks of the prediction residual that stand out."""
    size = _envelope(_residual(samples.astype(np.float64)))
    spacing = 0.55 / rate if rate else _SHORTEST_CYCLE
    peak = size == sliding_maximum(size, round(spacing * RATE))
    reach = round(_NEIGHBOURHOOD * RATE)
    peak &= size > _WEAKEST * sliding_maximum(size, reach)
    peak &= size > _LEAST_PROMINENCE * np.exp(sliding_mean(np.log(size + 1e-7), reach))
    places = np.flatnonzero(peak[1:-1]) + 1
    before, at, after = size[places - 1], size[places], size[places + 1]
    return places + 0.5 * (after - before) / (2 * at - before - after + 1e-20)


def _residual(samples: Floats) -> Floats:
    """What linear prediction cannot foresee: the excitation, without the formants' ringing."""
    count = -(-len(samples) // _HOP)
    frames = cut_frames(samples, 1, (np.arange(count) + 0.5) * _HOP, _WINDOW) * cosine_window(
        _WINDOW
    )
    likeness = np.fft.irfft(np.abs(np.fft.rfft(frames, 384)) ** 2)[:, : _ORDER + 1]
    # A floor keeps the noise in weak bands from being raised to the level of the formants.
    likeness[:, 0] = 1.02 * likeness[:, 0] + 1e-20
    distances = np.abs(np.subtract.outer(np.arange(_ORDER), np.arange(_ORDER)))
    predictors = np.linalg.solve(likeness[:, distances], likeness[:, 1:, None])
    residual = padded_slice(samples, 0, count * _HOP).reshape(count, _HOP).copy()
    for lag in range(1, _ORDER + 1):
        earlier = padded_slice(samples, -lag, count * _HOP - lag).reshape(count, _HOP)
        residual -= predictors[:, lag - 1] * earlier
    return residual.ravel()[: len(samples)]


def _envelope(residual: Floats) -> Floats:
    window = cosine_window(13)
    return np.sqrt(np.convolve(residual**2, window / window.sum())[6:-6])


def cycle_rates(times: Floats, pulses: Floats) -> Floats:
    """In Hz, of the cycle that each time lies in; 0 before the first pulse and after the last."""
    lengths = np.diff(pulses, prepend=-np.inf, append=np.inf)
    return np.where(lengths > LONGEST_CYCLE, 0, 1 / lengths)[np.searchsorted(pulses, times)]


# Creak as Praat objects, for those who study it: a TextGrid, its pulses, and a pitch inside it.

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
    A new Pitch. A creaky frame that does not lie between two pulses is still unvoiced.
    """
    recording, progress = scan(sound, channel, progress)
    if pitch is None:
        track = track_recording(recording, TrackOptions(), part_of(progress, 0, 0.8))
        creak = _creak_of(recording, textgrid, part_of(progress, 0.8, 1), track)
    else:
        track = track_belonging_to(recording, pitch)
        creak = _creak_of(recording, textgrid, progress)
    times = track.axis.times
    rates = cycle_rates(times, creak_pulse_times(recording, creak)) * creaky_frames(times, creak)
    return build_pitch(_filled(track, rates))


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
    rates = cycle_rates(times, creak_pulse_times(recording, creak)) * creaky_frames(times, creak)
    wanted = np.where(f0 > 0, undoubled(track, creak), rates)
    changed = wanted != f0 if edited is None else (wanted != f0) & ~edited
    return np.where(changed, wanted, 0.0)
