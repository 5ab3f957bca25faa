"""How likely each frame is to be wrong, and to be part of a fault.

Small networks of dilated convolutions read the features of 0.3 s on either side. One foretells
single wrong frames and runs of wrong voicing, and one the faults of the contour. Each comes twice:
for strengths that are probabilities, and for all others. `scripts/train/doubts` fits them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from praatpitch.correction.edits import ruled_out, track_part, track_rows
from praatpitch.correction.error_features import (
    FRAME,
    contour_features,
    error_features,
    has_probabilities,
)
from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.dsp.frames import batches
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.evaluation.scores import read_at

WEIGHTS_PATH = Path(__file__).with_name("doubt_weights.npz")
WEIGHTS_VERSION = 3
DILATIONS = (1, 2, 4, 8, 16)
_BLOCK, _MARGIN = 12_000, 600
"""In frames. Blocks keep the memory flat in a long recording."""


@dataclass(frozen=True)
class FrameErrors:
    voicing: Floats
    """The probability of wrong voicing."""
    pitch: Floats
    """The probability of a wrong pitch."""
    in_fault: Floats
    """The probability of an error that is part of a fault."""
    faults: Floats
    """Added up over a stretch, the number of faults expected in it."""
    semitones: Floats
    """How far off the contour is, if the frame is part of a contour fault."""

    def at(self, frames: Integers | slice) -> "FrameErrors":
        return FrameErrors(*(values[frames] for values in vars(self).values()))


def frame_errors(track: Track, *, of_contour: bool = False) -> FrameErrors:
    """For the frames of any track. A fault is any long run of errors, or else one `of_contour`."""
    even = on_even_frames(track)
    errors = even_frame_errors(even, of_contour=of_contour)
    errors = errors.at(nearest_frames(even.axis, track.axis.times))
    return replace(errors, faults=errors.faults * track.axis.time_step / FRAME)


def even_frame_errors(track: Track, *, of_contour: bool = False) -> FrameErrors:
    """For a track as `on_even_frames` gives it."""
    kind = "probabilities" if has_probabilities(track) else "strengths"
    if of_contour:
        outputs = _in_blocks(track, contour_rows, shipped_weights(f"contour.{kind}"))
    else:
        outputs = _in_blocks(track, frame_rows, shipped_weights(f"frames.{kind}"))
    odds = np.exp(outputs.clip(-30, 30), dtype=np.float64) * ~ruled_out(track)
    voicing, pitch, in_fault = odds[:3] / (1 + odds[:3])
    semitones = odds[4].clip(max=24) if of_contour else np.zeros(len(pitch))
    faults = np.minimum(odds[3], in_fault)
    return FrameErrors(voicing, pitch * (track.f0 > 0), in_fault, faults, semitones)


def _in_blocks(
    track: Track, rows: Callable[[Track], Floats], weights: Mapping[str, Floats]
) -> Floats:
    count, parts = track.axis.frame_count, []
    for block in batches(count, _BLOCK):
        first = max(block.start - _MARGIN, 0)
        features = rows(track_part(track, first, min(block.stop + _MARGIN, count)))
        outputs = network_outputs(features, weights)
        parts.append(outputs[:, block.start - first : block.stop - first])
    return np.hstack(parts)


def frame_rows(track: Track) -> Floats:
    return np.array(list(error_features(track).values()), np.float32)


def contour_rows(track: Track) -> Floats:
    return np.array(list((error_features(track) | contour_features(track)).values()), np.float32)


def network_outputs(features: Floats, weights: Mapping[str, Floats]) -> Floats:
    """From (feature, frame) to the logarithms of three odds, of a rate, and of the semitones."""
    state = linear(features, weights, "enter")
    for index, reach in enumerate(DILATIONS):
        taps = np.zeros((3, *state.shape), np.float32)
        np.maximum(state, 0, out=taps[1])
        taps[0, :, reach:], taps[2, :, :-reach] = taps[1, :, :-reach], taps[1, :, reach:]
        state += linear(taps.reshape(3 * len(state), -1), weights, f"layers.{index}")
    return linear(np.vstack([np.maximum(state, 0), features]), weights, "leave")


def linear(values: Floats, weights: Mapping[str, Floats], name: str) -> Floats:
    return weights[f"{name}.weight"] @ values + weights[f"{name}.bias"][:, None]


@cache
def shipped_weights(network: str) -> Mapping[str, Floats]:
    with np.load(WEIGHTS_PATH, allow_pickle=False) as stored:
        assert stored["version"] == WEIGHTS_VERSION
        names = (name for name in stored.files if name.startswith(f"{network}."))
        return {name.removeprefix(f"{network}."): stored[name].astype(np.float32) for name in names}


def on_even_frames(track: Track) -> Track:
    """The track with its frames 10 ms apart, as the networks know them."""
    old = track.axis
    if abs(old.time_step / FRAME - 1) < 0.01:
        return track
    count = int((old.frame_count - 1) * old.time_step / FRAME + 1e-6) + 1
    axis = replace(old, time_step=FRAME, frame_count=count)
    even = replace(track_rows(track, nearest_frames(old, axis.times)), axis=axis)
    glide = read_at(old.times, track.f0, axis.times)
    even.frequencies[:, 0] = np.where((even.f0 > 0) & (glide > 0), glide, even.f0)
    return even


def nearest_frames(axis: TimeAxis, times: Floats) -> Integers:
    places = np.rint((times - axis.first_time) / axis.time_step)
    return places.clip(0, axis.frame_count - 1).astype(np.int64)
