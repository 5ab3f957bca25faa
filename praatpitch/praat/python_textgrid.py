"""Results as objects of the `textgrid` package."""

import textgrid as python_textgrid

from praatpitch.praat.annotation import TextGridLike, read_grid
from praatpitch.praat.grid import IntervalTier


def to_python_textgrid(textgrid: TextGridLike) -> python_textgrid.TextGrid:
    """Turn a TextGrid into a `textgrid.TextGrid`, with its times unrounded.

    Parameters
    ----------
    textgrid
        A parselmouth TextGrid, as `to_textgrid` gives, or the path of a TextGrid in any of
        Praat's formats, also those that `textgrid` itself misreads.

    Examples
    --------
    >>> import numpy as np, parselmouth, praatpitch
    >>> tone = parselmouth.Sound(np.sin(2 * np.pi * 150 * np.arange(16000) / 16000), 16000)
    >>> praatpitch.to_python_textgrid(praatpitch.to_textgrid(tone.to_pitch())).getNames()
    ['voicing', 'f0', 'frames']
    """
    grid = read_grid(textgrid)
    result = python_textgrid.TextGrid(None, *grid.span)
    for tier in grid.tiers:
        # The package's `add` searches the tier for each item, and these are in order already.
        if isinstance(tier, IntervalTier):
            copy = python_textgrid.IntervalTier(tier.name, *(tier.span or grid.span))
            copy.intervals = [python_textgrid.Interval(*interval) for interval in tier.intervals]
        else:
            copy = python_textgrid.PointTier(tier.name, *(tier.span or grid.span))
            copy.points = [python_textgrid.Point(*point) for point in tier.points]
        result.append(copy)
    return result
