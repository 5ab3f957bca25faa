"""`to_pulses` and `to_correlation_pitch`: what Praat's Voice report needs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np
import parselmouth

from praatpitch import options
from praatpitch import options as shared
from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.frames import Excerpt
from praatpitch.dsp.track import Track
from praatpitch.errors import PraatPitchError, require
from praatpitch.methods.published.wavelet import PublishedWavelet
from praatpitch.methods.wavelet import (
    PAPER_LEVEL,
    Wavelet,
    asymmetry,
    dyadic_transform,
    find_closures,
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
    A PointProcess on the sound's own time axis, for Praat's jitter and shimmer queries.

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
