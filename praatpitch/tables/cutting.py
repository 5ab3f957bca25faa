"""Cutting a stretch out of a sound, a track or a TextGrid, so that it starts at 0 s."""

import io
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.praat.grid import (
    Grid,
    Interval,
    IntervalTier,
    Point,
    PointTier,
    Span,
    Tier,
    items_of,
    mended,
    reach_of,
    with_blanks,
)

_DECIMALS = 9


def cut_samples(
    blocks: Iterable[Floats], stretches: Sequence[tuple[int, int]]
) -> Iterator[tuple[int, Floats]]:
    """Each stretch's index with its samples, from one reading. One beyond the end is left out."""
    waiting = deque(sorted(range(len(stretches)), key=stretches.__getitem__))
    begun: dict[int, list[Floats]] = {}
    reached = 0
    for block in blocks:
        first, reached = reached, reached + block.shape[1]
        while waiting and stretches[waiting[0]][0] < reached:
            begun[waiting.popleft()] = []
        for index, pieces in list(begun.items()):
            start, end = stretches[index]
            pieces.append(block[:, max(start - first, 0) : end - first].copy())
            if end <= reached:
                yield index, np.hstack(begun.pop(index))
        if not (waiting or begun):
            return
    for index, pieces in begun.items():
        yield index, np.hstack(pieces)


def encode_wav(samples: Floats, rate: float) -> bytes:
    """With the fewest bits that hold the samples as they are."""
    import soundfile

    subtype, values = "FLOAT", samples.T
    for bits in (24, 16):
        steps = samples * 2 ** (bits - 1)
        if (steps == np.rint(steps)).all() and -1 <= samples.min() <= samples.max() < 1:
            subtype, values = f"PCM_{bits}", steps.T.astype(np.int32) << (32 - bits)
    content = io.BytesIO()
    soundfile.write(content, values, round(rate), subtype, format="WAV")
    return content.getvalue()


def cut_track(track: Track, span: Span) -> Track:
    """A stretch between two frames gets the nearest, since a Pitch must have one."""
    (start, end), axis, times = span, track.axis, track.axis.times
    first, last, _ = axis.frames_in(start, end).indices(axis.frame_count)
    first_time = float(times[first]) if last > first else (start + end) / 2
    if last == first:
        first = axis.nearest_frame(first_time)
        last = first + 1
    frames = slice(first, last)
    return replace(
        track,
        axis=TimeAxis(0.0, end - start, first_time - start, axis.time_step, int(last - first)),
        frequencies=track.frequencies[frames],
        strengths=track.strengths[frames],
        intensities=track.intensities[frames],
    )


class GridCutter:
    """Finds each stretch by bisection, since a long recording has thousands."""

    def __init__(self, tiers: Sequence[Tier], shortest: float) -> None:
        """What is left of an interval is dropped if it is less than `shortest`."""
        self._shortest = shortest
        self._tiers = [(tier, _edges(tier)) for tier in tiers]

    def cut(self, span: Span) -> Grid:
        whole = 0.0, round(span[1] - span[0], _DECIMALS)
        return Grid(*whole, tuple(self._cut_tier(*each, span[0], whole) for each in self._tiers))

    def _cut_tier(self, tier: Tier, edges: Floats, start: float, whole: Span) -> Tier:
        def moved(time: float) -> float:
            time = round(time - start, _DECIMALS)
            near_end = time > whole[1] - self._shortest
            return 0.0 if time < self._shortest else whole[1] if near_end else time

        inside = slice(
            edges[1].searchsorted(start - self._shortest),
            edges[0].searchsorted(start + whole[1] + self._shortest),
        )
        if isinstance(tier, PointTier):
            points = (Point(moved(time), label) for time, label in tier.points[inside])
            return mended(PointTier(tier.name, tuple(points)), whole)
        clipped = (Interval(moved(i.start), moved(i.end), i.label) for i in tier.intervals[inside])
        return IntervalTier(tier.name, with_blanks((i for i in clipped if i.end > i.start), whole))


def _edges(tier: Tier) -> Floats:
    return np.array([reach_of(item) for item in items_of(tier)], np.float64).reshape(-1, 2).T
