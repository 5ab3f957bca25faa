"""Any recording or annotation that we read, as an object of parselmouth or of `textgrid`."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import parselmouth

from praatpitch import options
from praatpitch.audio.recording import AudioStream
from praatpitch.audio.scanning import checked_blocks
from praatpitch.errors import PraatPitchError
from praatpitch.files.reading import with_encoding
from praatpitch.praat.annotation import TextGridLike, build_textgrid, read_grid
from praatpitch.praat.clock import Clock, settle_clock
from praatpitch.praat.grid import Grid, IntervalTier, covering, with_blanks
from praatpitch.praat.sound import open_source, placed_sound

if TYPE_CHECKING:
    import textgrid as python_textgrid


def read_sound(
    path: options.PathLike,
    *,
    clock: Clock = None,
    textgrid: TextGridLike | None = None,
    progress: Callable[[float], None] | None = None,
) -> parselmouth.Sound:
    """Read any recording that praatpitch can track, such as a video or a voice note, as a Sound.

    Parameters
    ----------
    path
        The file. Its sound tracks become the Sound's channels.
    clock
        Counts only where the sound has gaps, or starts after the picture. With `"container"` the
        times are those of players and ELAN; with `"samples"`, those of an extracted WAV file.
    textgrid
        A TextGrid or an ELAN file. Without `clock`, the clock that it fits is taken.

    Examples
    --------
    >>> import praatpitch
    >>> sound = praatpitch.read_sound("call.webm", clock="container")  # doctest: +SKIP
    """
    grid = None if textgrid is None else read_grid(textgrid, path)
    file = textgrid if isinstance(textgrid, str | os.PathLike) else None
    return whole_sound(open_source(settle_clock(path, clock, grid, file)), progress)


def whole_sound(
    stream: AudioStream, progress: Callable[[float], None] | None = None
) -> parselmouth.Sound:
    """With all its channels, as they are stored."""
    blocks, count = [], 0
    try:
        for block in checked_blocks(stream):
            blocks.append(block)
            count += block.shape[1]
            if progress:
                progress(stream.share_read(count))
        values = np.concatenate(blocks, axis=1)
        blocks.clear()
        return placed_sound(values, stream.rate, stream.span_of(count))
    except (MemoryError, parselmouth.PraatError):
        raise PraatPitchError(f"{stream.name}: is too long to be held in memory") from None


def read_annotation(
    path: options.PathLike,
    *,
    sound: options.PathLike | None = None,
    end_time: float | None = None,
    encoding: options.Encoding = None,
) -> parselmouth.TextGrid:
    """Read an ELAN file, or a TextGrid in any form and encoding, as a parselmouth TextGrid.

    Parameters
    ----------
    path
        The file. Each of ELAN's tiers becomes an interval tier of the same name.
    sound
        The path of the recording, if the file links to several with different offsets.
    end_time
        Lengthens the tiers to this time, in seconds. An ELAN file ends with its last annotation.

    Examples
    --------
    >>> import praatpitch
    >>> grid = praatpitch.read_annotation("story.eaf")  # doctest: +SKIP
    """
    grid = read_grid(with_encoding(path, encoding), sound)
    return build_textgrid(grid if end_time is None else lengthened(grid, end_time))


def lengthened(grid: Grid, end_time: float) -> Grid:
    span = covering([grid.span, (grid.start_time, end_time)])
    tiers = (
        replace(tier, intervals=with_blanks(tier.intervals, span), span=None)
        if isinstance(tier, IntervalTier)
        else replace(tier, span=None)
        for tier in grid.tiers
    )
    return Grid(*span, tuple(tiers))


def to_python_textgrid(textgrid: TextGridLike) -> "python_textgrid.TextGrid":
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
    import textgrid as python_textgrid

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
