"""The steps that all methods share: range, blocks, candidates, path, track."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from praatpitch.audio.recording import Recording
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import (
    HIGHEST_DEFAULT_PITCH,
    LOWEST_DEFAULT_PITCH,
    Candidates,
    Range,
    Search,
    pitch_range,
)
from praatpitch.dsp.path import PathCosts, find_path
from praatpitch.dsp.track import TimeAxis, Track, correctable_track
from praatpitch.errors import warn
from praatpitch.methods import resolve_method
from praatpitch.methods.method import Method
from praatpitch.options import Follow
from praatpitch.tracking.background_talkers import (
    BACKGROUND_TALKER,
    has_background_talker,
    main_speaker_only,
)
from praatpitch.tracking.options import PITCH_LIMITS, TrackOptions, frame_axis
from praatpitch.tracking.signal import Progress, Signal, open_signal

_WIDEST_RANGE = (0.9 * LOWEST_DEFAULT_PITCH, 1.05 * HIGHEST_DEFAULT_PITCH)
_RANGE_TOLERANCE = 0.01
"""An estimate this little outside the range is a pitch on its edge, measured imperfectly."""

# Once it has freed a block this large, glibc keeps freed memory for reuse. Otherwise it hands
# each large array back to the system, and page faults take a fifth of the time.
np.empty(30 << 20, np.uint8)


def track_recording(
    recording: Recording,
    options: TrackOptions,
    progress: Progress | None = None,
    axis: TimeAxis | None = None,
    *,
    warn_of_talkers: bool = False,
) -> Track:
    """Track the whole recording, or only the frames of `axis`."""
    method, settings = resolve_method(options.method)
    search = plan_search(recording, options)
    if axis is None:
        window = method.centred_window(search) if method.centred_window else None
        axis = frame_axis(recording, options.time_step, window)
    with open_signal(recording, method.sampling_frequency(search, settings)) as signal:
        costs = method.path_costs(settings)
        if method.prepare:
            settings = method.prepare(recording, signal.between, settings)
        found = _candidates(signal, axis, method, settings, search, progress)
        if options.follow == "main" and search.voicing_threshold > 0:
            found = main_speaker_only(found, recording, axis)
        elif warn_of_talkers and options.follow == "any" and has_background_talker(found, axis):
            warn(BACKGROUND_TALKER)
        found = replace(found, speaker_cues=None)  # Frees their memory before its peak.
        return _chosen_track(signal, axis, found, costs, method, settings, search)


def plan_search(recording: Recording, options: TrackOptions) -> Search:
    """The options' floor, ceiling and voicing threshold, with those left out filled in."""
    method, _ = resolve_method(options.method)
    floor, ceiling = search_range(options, partial(recording_range, recording, options.follow))
    threshold = options.voicing_threshold
    return Search(floor, ceiling, method.voicing_threshold if threshold is None else threshold)


def search_range(
    options: TrackOptions, find: Callable[[], Range], per_speaker: Range | None = None
) -> Range:
    """The floor and ceiling to search. All ranges are settled here.

    A limit that is left out comes from the range `per_speaker`, or else from the paper of a
    published method, or else, for a method that needs it, from the one that `find` gives.
    """
    method, _ = resolve_method(options.method)
    floor, ceiling = options.pitch_floor, options.pitch_ceiling
    if floor is None or ceiling is None:
        found = (
            per_speaker or method.fixed_range or (find() if method.needs_range else _WIDEST_RANGE)
        )
        # A found limit gives way to a given one.
        if floor is None:
            floor = found[0] if ceiling is None else min(found[0], ceiling / 2)
        if ceiling is None:
            ceiling = min(max(method.headroom * found[1], 2 * floor), PITCH_LIMITS[1])
    return float(floor), float(ceiling)


def with_range(
    options: TrackOptions, find: Callable[[], Range], per_speaker: Range | None = None
) -> TrackOptions:
    """The options with their `search_range` filled in."""
    floor, ceiling = search_range(options, find, per_speaker)
    return replace(options, pitch_floor=floor, pitch_ceiling=ceiling)


def recording_range(recording: Recording, follow: Follow = "any") -> Range:
    return pitch_range(first_pass(recording, follow))


def first_pass(recording: Recording, follow: Follow = "any") -> Floats:
    """The default method's pitches over the widest range, for `pitch_range`."""
    floor, ceiling = _WIDEST_RANGE
    options = TrackOptions(pitch_floor=floor, pitch_ceiling=ceiling, follow=follow)
    return track_recording(recording, options).f0


def _candidates(
    signal: Signal,
    axis: TimeAxis,
    method: Method[Any],
    settings: Any,
    search: Search,
    progress: Progress | None,
) -> Candidates:
    return Candidates.joined(
        [
            _within_range(
                method.find_candidates(block.excerpt, search, settings)[block.keep],
                search,
                keep_outside=method.looks_beyond_range,
            )
            for block in signal.blocks(axis, method.context, method.padding, progress)
        ]
    )


def _chosen_track(
    signal: Signal,
    axis: TimeAxis,
    found: Candidates,
    costs: PathCosts,
    method: Method[Any],
    settings: Any,
    search: Search,
) -> Track:
    intensities = signal.intensities(axis)
    if search.voicing_threshold == 0:
        _rule_out_unvoiced(found, search)
    else:
        too_short = signal.recording.duration < 1 / search.floor
        found.scores[too_short | (intensities == 0), 1:] = -np.inf
    path = find_path(found.frequencies, found.scores, costs, axis.time_step)
    rows = np.arange(len(path))
    if method.refine:
        chosen = found.frequencies[rows, path]
        for block in signal.blocks(axis, context=0):
            refined = method.refine(block.excerpt, chosen[block.frames], settings)
            tolerance = _RANGE_TOLERANCE if search.voicing_threshold > 0 else np.inf
            refined = np.where(refined > 0, _onto_range(refined, search, tolerance), 0)
            found.frequencies[rows[block.frames], path[block.frames]] = refined
    # A voice beyond the range has no pitch in it. Its candidate stays, for the doubts to find.
    chosen = found.frequencies[rows, path]
    path[(chosen < search.floor) | (chosen > search.ceiling)] = 0
    return correctable_track(axis, found.frequencies, found.strengths, path, intensities)


def _onto_range(hertz: Floats, search: Search, tolerance: float = _RANGE_TOLERANCE) -> Floats:
    nearest = hertz.clip(search.floor, search.ceiling)
    return np.where(np.abs(hertz - nearest) <= tolerance * nearest, nearest, hertz)


def _within_range(found: Candidates, search: Search, *, keep_outside: bool) -> Candidates:
    hertz = found.frequencies.astype(np.float64)
    near = _onto_range(hertz, search)
    inside = (near >= search.floor) & (near <= search.ceiling)
    hertz[:, 1:] = np.where((inside | keep_outside) & ~np.isnan(found.scores), near, np.nan)[:, 1:]
    strengths, scores = found.strengths.astype(np.float32), found.scores.astype(np.float32)
    return Candidates(hertz, strengths, scores, found.speaker_cues)


def _rule_out_unvoiced(found: Candidates, search: Search) -> None:
    """Leave only voiced choices; a frame with none borrows its neighbours' best."""
    scores = np.where(found.frequencies > 0, found.scores, -np.inf)
    has_choice = scores.max(axis=1) > -np.inf
    known, bare = np.flatnonzero(has_choice), np.flatnonzero(~has_choice)
    best = found.frequencies[known, scores[known].argmax(axis=1)]
    middle = np.sqrt(search.floor * search.ceiling)
    found.frequencies[bare, 1] = np.interp(bare, known, best) if len(known) else middle
    found.strengths[bare, 1] = found.scores[bare, 1] = 0
    found.scores[:, 0] = -np.inf
