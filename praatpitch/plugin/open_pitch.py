"""A Pitch that is open in Praat's editor: changing it where it stands.

Putting a new object in its place would close the window, and lose its place, zoom and Undo. But
all that a script can change in a Pitch is the frequencies of the candidates that it has.
"""

from dataclasses import replace

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import Track, correctable_track

_FEWEST_CANDIDATES = 4
"""What a voiced frame needs: its pitch, 0 Hz, its half and its double."""


def with_spare_candidates(track: Track) -> Track:
    """Give short frames more 0 Hz candidates, which do not show, so that they can be voiced."""
    missing = max(_FEWEST_CANDIDATES - track.frequencies.shape[1], 0)
    frequencies = np.pad(track.frequencies, ((0, 0), (0, missing)), constant_values=np.nan)
    strengths = np.pad(track.strengths, ((0, 0), (0, missing)))
    empty = np.isnan(frequencies)
    wanted = _FEWEST_CANDIDATES - (~empty).sum(axis=1, keepdims=True)
    spare = empty & (empty.cumsum(axis=1) <= wanted)
    frequencies[spare] = strengths[spare] = 0
    return replace(track, frequencies=frequencies, strengths=strengths)


def made_correctable(track: Track) -> Track:
    """The same pitches, with the candidates that the editor needs, and no edits to be told."""
    frequencies = np.where(track.frequencies < track.ceiling, track.frequencies, np.nan)
    frequencies[:, 0] = track.f0
    path = np.zeros(len(frequencies), int)
    return correctable_track(track.axis, frequencies, track.strengths, path, track.intensities)


def frequencies_in_place(old: Track, new: Track) -> Floats:
    """The candidates of `new`, fitted into the places that the frames of `old` have.

    The strengths stay in their places, so the strongest new candidate goes where the strongest
    old one was. A frame with too few places loses its weakest alternatives.
    """
    placed = np.nan_to_num(old.frequencies)
    width = placed.shape[1]
    same = np.nan_to_num(new.frequencies[:, :width]) == placed
    for frame in np.flatnonzero(~same.all(axis=1) | (old.f0 != new.f0)):
        places = 1 + np.flatnonzero(~np.isnan(old.frequencies[frame, 1:]))
        places = places[np.argsort(-old.strengths[frame, places], kind="stable")]
        pitch, others = new.frequencies[frame, 0], new.frequencies[frame, 1:]
        strengths = new.strengths[frame, 1:]
        needed = 2 * (others == 0) + np.isin(others, (pitch / 2, pitch * 2))
        kept = [i for i in np.lexsort((-strengths, -needed)) if not np.isnan(others[i])]
        kept = sorted(kept[: len(places)], key=lambda i: -strengths[i])
        placed[frame] = 0
        placed[frame, [0, *places[: len(kept)]]] = [pitch, *others[kept]]
    return placed
