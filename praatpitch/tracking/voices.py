"""`to_pitches`: two voices at once; and what the published methods give besides one track."""

from dataclasses import replace
from typing import Any

import numpy as np
import parselmouth

from praatpitch import options as shared
from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.candidates import Search
from praatpitch.dsp.pair_path import PairCandidates, find_pair_path
from praatpitch.dsp.track import TimeAxis, Track, correctable_track
from praatpitch.errors import require
from praatpitch.methods import DEFAULT_METHOD, comb_voices, is_published, resolve_method
from praatpitch.methods.fusion import two_voices as fusion_voices
from praatpitch.methods.method import Method
from praatpitch.methods.published.wavelet import PublishedWavelet, closures, prepare
from praatpitch.praat.pitch import build_pitch
from praatpitch.praat.sound import SoundLike
from praatpitch.tracking.options import DEFAULT_TIME_STEP, TrackOptions, frame_axis
from praatpitch.tracking.pipeline import plan_search, track_recording
from praatpitch.tracking.signal import Progress, Signal, open_signal, part_of, scan

VOICE_METHODS = ("fusion", "comb", "alternate-comb")
"""The methods that can follow two voices, the default first."""
_REFINING_CONTEXT = 0.2
_NARROWEST_RANGE = (70.0, 450.0)
"""A first pass may hear only the louder voice; this leaves room for any other adult."""


def to_pitches(
    sound: SoundLike,
    *,
    voices: int = 2,
    method: shared.Method = DEFAULT_METHOD,
    time_step: shared.TimeStep = None,
    pitch_floor: shared.PitchFloor = None,
    pitch_ceiling: shared.PitchCeiling = None,
    voicing_threshold: shared.VoicingThreshold = None,
    channel: shared.Channel = None,
    progress: Progress | None = None,
) -> tuple[parselmouth.Pitch, ...]:
    """Track two voices that may sound at the same time.

    Parameters
    ----------
    voices
        How many Pitches to make: 2, or 1, which is the same as `to_pitch`.
    method
        `"fusion"`, `"comb"` or `"alternate-comb"`, or an object with your own settings for one.
    sound, time_step, pitch_floor, pitch_ceiling, voicing_threshold, channel, progress
        As for `to_pitch`. The range has to hold both voices.

    Returns
    -------
    The lower voice's Pitch, then the higher's. Voices are told apart by their pitch alone: where
    only one sounds, it goes to the Pitch that it continues, or whose usual range is nearer.

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> times = np.arange(16000) / 16000
    >>> sound = parselmouth.Sound((110 * times) % 1 + (190 * times) % 1, 16000)
    >>> low, high = praatpitch.to_pitches(sound)
    >>> round(low.get_value_at_time(0.5)), round(high.get_value_at_time(0.5))
    (110, 190)
    """
    require(voices in (1, 2), f"voices must be 1 or 2, not {voices!r}")
    options = TrackOptions(
        method=method,
        time_step=DEFAULT_TIME_STEP if time_step is None else time_step,
        pitch_floor=pitch_floor,
        pitch_ceiling=pitch_ceiling,
        voicing_threshold=voicing_threshold,
    )
    if voices == 2:
        require_voice_method(method)
    recording, tracking = scan(sound, channel, progress, all_voices=voices == 2)
    if voices == 1:
        return (build_pitch(track_recording(recording, options, tracking)),)
    return tuple(map(build_pitch, track_voices(recording, options, tracking)))


def require_voice_method(method: object) -> None:
    name = resolve_method(method)[0].name
    require(
        name in VOICE_METHODS,
        f"the method {name!r} follows one voice; for two, choose fusion, comb or alternate-comb",
    )


def track_voices(
    recording: Recording, options: TrackOptions, progress: Progress | None = None
) -> list[Track]:
    """The lower and the higher voice."""
    require_voice_method(options.method)
    if is_published(options.method):
        return published_voices(recording, options, progress)
    method, settings = resolve_method(options.method)
    pair = fusion_voices.PAIR_METHOD if method.name == "fusion" else comb_voices.PAIR_METHOD
    search = _plan_search(recording, options, pair.voicing_threshold)
    axis, tracks = frame_axis(recording, options.time_step), []
    with open_signal(recording, method.sampling_frequency(search, settings)) as signal:
        found = PairCandidates.joined(
            [
                pair.find_candidates(block.excerpt, search, settings)[block.keep]
                for block in signal.blocks(axis, method.context, method.padding, progress)
            ]
        )
        intensities = signal.intensities(axis)
        found.frequencies[(intensities == 0) | (recording.duration < 1 / search.floor)] = np.nan
        thresholds = search.voicing_threshold, pair.second_voice_share * search.voicing_threshold
        paths = find_pair_path(found, thresholds, pair.path_costs(settings), axis.time_step)
        for voice, path in enumerate(paths):
            choices, strengths = found.choices, found.strengths(paths[1 - voice])
            if search.voicing_threshold == 0:
                guess = search.floor * (search.ceiling / search.floor) ** ((voice + 1) / 3)
                choices, strengths, path = _bridge_gaps(choices, strengths, path, guess)
            if method.name == "fusion":
                chosen = np.arange(len(path)), path
                f0 = _refined(signal, axis, method, settings, choices[chosen])
                choices[chosen] = np.where(f0 > 0, f0.clip(search.floor, search.ceiling), 0)
            tracks.append(correctable_track(axis, choices, strengths, path, intensities))
    return tracks


def _refined(
    signal: Signal, axis: TimeAxis, method: Method[Any], settings: Any, f0: Floats
) -> Floats:
    assert method.refine
    parts = []
    for block in signal.blocks(axis, _REFINING_CONTEXT):
        seen = f0[block.frames.start - block.keep.start :][: len(block.excerpt.times)]
        parts.append(method.refine(block.excerpt, seen, settings)[block.keep])
    return np.concatenate(parts)


def _plan_search(recording: Recording, options: TrackOptions, usual_threshold: float) -> Search:
    search, threshold = plan_search(recording, options), options.voicing_threshold
    return Search(
        voicing_threshold=usual_threshold if threshold is None else threshold,
        floor=float(options.pitch_floor or min(search.floor, _NARROWEST_RANGE[0])),
        ceiling=float(options.pitch_ceiling or max(search.ceiling, _NARROWEST_RANGE[1])),
    )


def _bridge_gaps(
    choices: Floats, strengths: Floats, path: Integers, guess: float
) -> tuple[Floats, Floats, Integers]:
    """Give frames with too few candidates for two voices a further one, from their neighbours."""
    known, frames = np.flatnonzero(path), np.arange(len(path))
    bridge = np.interp(frames, known, choices[known, path[known]]) if len(known) else guess
    return (
        np.column_stack([choices, np.where(path, np.nan, bridge)]),
        np.pad(strengths, ((0, 0), (0, 1))),
        np.where(path, path, choices.shape[1]),
    )


def published_pulses(recording: Recording, settings: PublishedWavelet) -> Floats:
    """All the closures of Kadambe and Boudreaux-Bartels, on the recording's own axis."""
    axis, found = frame_axis(recording, DEFAULT_TIME_STEP), []
    borders = np.r_[-np.inf, axis.times[1:], np.inf]
    with open_signal(recording, settings.sampling_frequency) as signal:
        prepared = prepare(recording, signal.between, settings)
        for block in signal.blocks(axis, context=0):
            times = closures(block.excerpt, prepared)
            times += block.excerpt.offset + recording.first_sample_time
            start, end = borders[[block.frames.start, block.frames.stop]]
            found.append(times[(start <= times) & (times < end)])
    return np.concatenate(found)


def in_voiced_frames(times: Floats, track: Track) -> Floats:
    axis = track.axis
    frames = np.rint((times - axis.first_time) / axis.time_step).astype(np.int64)
    return times[track.f0[frames.clip(0, axis.frame_count - 1)] > 0]


def published_voices(
    recording: Recording, options: TrackOptions, progress: Progress | None
) -> list[Track]:
    """The lower and the higher of each frame's two highest peaks, as Liénard et al. read them."""
    settings, tracks = resolve_method(options.method)[1], []
    for place, peak in enumerate(("lower", "higher")):
        voice = replace(options, method=replace(settings, peak=peak))
        share = part_of(progress, place / 2, (place + 1) / 2)
        tracks.append(track_recording(recording, voice, share))
    return tracks
