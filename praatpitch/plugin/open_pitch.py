"""A Pitch that is open in Praat's editor: telling its edits, and changing it where it stands.

Putting a new object in its place would close the window, and lose its place, zoom and Undo. But
all that a script can change in a Pitch is the frequencies of the candidates that it has.
"""

from dataclasses import replace

import numpy as np

from praatpitch.dsp.arrays import Booleans, Floats
from praatpitch.dsp.track import Track, correctable_track

_FEWEST_CANDIDATES = 4
"""What a voiced frame needs: its pitch, 0 Hz, its half and its double."""
_EXACT = 1e-9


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


def before_edits(track: Track) -> Track | None:
    """The track as the program last left it; None for one that it did not make.

    The editor only changes the order of a frame's candidates. The one that we chose is the one
    whose exact half and double are there too, and a frame without such a one was unvoiced.
    """
    centres = _octave_centres(track.frequencies)
    was_voiced, voiced = centres.any(axis=1), track.f0 > 0
    if was_voiced.sum() < (voiced & ~was_voiced).sum() / 2:
        return None
    rows = np.arange(len(centres))
    chosen = np.where(was_voiced, track.frequencies[rows, centres.argmax(axis=1)], 0)
    # Frames outside the labelled intervals were unvoiced by a corpus run, and not by a person.
    ruled_out = ~voiced & (track.strengths[:, 0] == 1) & (track.strengths[:, 1:] == 0).all(axis=1)
    frequencies = track.frequencies.copy()
    frequencies[:, 0] = np.where(ruled_out, 0, chosen)
    return replace(track, frequencies=frequencies)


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


def _octave_centres(frequencies: Floats) -> Booleans:
    centres = np.zeros(frequencies.shape, bool)
    for column, hertz in enumerate(frequencies.T):
        ratios = frequencies / np.where(hertz > 0, hertz, np.nan)[:, None]
        half, double = ((np.abs(ratios - ratio) < _EXACT).any(axis=1) for ratio in (0.5, 2))
        centres[:, column] = half & double
    return centres
