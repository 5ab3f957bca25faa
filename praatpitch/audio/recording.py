"""A recording as the analysis sees it, and the stream of channels that it is read from."""

import math
import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import numpy as np

from praatpitch.dsp.arrays import Floats
from praatpitch.errors import PraatPitchError, checking_arguments, require
from praatpitch.files.reading import open_input, read_at

BLOCK_SAMPLES = 65536
LONGEST_HOURS = 24
MOST_CHANNELS = 64
RATE_LIMITS = (1000, 768_000)
CONTAINER, SAMPLES, BOTH, UNRECORDED = "container", "samples", "both", ""

_USUAL_SECONDS = 1800
"""Reading a stream of unknown length is taken to be half done by then."""
_NAME = "the array"


@dataclass(frozen=True)
class SoundFile:
    """The path of a recording, with the clock that it is to be read on. See `clocks`.

    It serves wherever a path is read, so that the clock need not be handed on beside it.
    """

    path: Path
    clock: str
    """`CONTAINER` or `SAMPLES`, or `BOTH` where they agree. A result whose clock is `UNRECORDED`
    is of a plain sound file, or else of the first sound track alone, on the samples' clock."""

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return str(self.path)


@dataclass(frozen=True)
class Recording:
    """One channel of finite samples on a time axis in seconds."""

    name: str
    """What error messages call it."""
    rate: float
    sample_count: int
    start_time: float
    end_time: float
    first_sample_time: float
    scale: float
    """The amplitude in the source that 1 in `chunks` stands for; 0 if the source is silent."""
    chunks: Callable[[], Iterator[Floats]]
    """Reads the samples from the start, piece by piece: free of offset and within -1 to 1."""
    stores: Mapping[int, IO[bytes]] = field(default_factory=dict, compare=False)
    """Where `open_signal` keeps the samples at these rates for the analyses that follow."""
    channels: tuple[int, ...] = ()
    """Those that it was taken from, counted from 1, if the source has several."""

    @property
    def duration(self) -> float:
        return self.end_time - self.start_time


@dataclass(frozen=True)
class AudioStream:
    """A sound's channels as they are stored. Making one checks what its header promises."""

    name: str
    rate: float
    channel_count: int
    promised_count: int | None
    """Samples in each channel, if the header can be held to that."""
    blocks: Callable[[], Iterator[Floats]]
    """Reads from the start: float64, a row for each channel. All blocks but the last have
    `BLOCK_SAMPLES` columns, so that sums round alike wherever the samples come from."""
    span: tuple[float, float, float] | None = None
    """The times of the start, the end and the first sample, which only Praat's Sounds have."""

    def __post_init__(self) -> None:
        require(
            RATE_LIMITS[0] <= self.rate <= RATE_LIMITS[1],
            f"{self.name}: the sampling frequency is {self.rate:g} Hz, and must lie between "
            f"{RATE_LIMITS[0]:,} and {RATE_LIMITS[1]:,} Hz",
        )
        require(
            1 <= self.channel_count <= MOST_CHANNELS,
            f"{self.name}: has {self.channel_count:,} channels, and must have 1 to {MOST_CHANNELS}",
        )
        self.check_length(self.promised_count or 0)
        if self.span:
            start, end, first = self.span
            require(
                math.isfinite(start + end + first) and start < end,
                f"{self.name}: its times, {start:g} to {end:g} s, are impossible",
            )

    def span_of(self, sample_count: int) -> tuple[float, float, float]:
        """Its own `span`, or else the one that Praat gives a sound file."""
        return self.span or (0.0, sample_count / self.rate, 0.5 / self.rate)

    def share_read(self, sample_count: int) -> float:
        expected = self.promised_count or sample_count + _USUAL_SECONDS * self.rate
        return min(sample_count / expected, 1)

    def check_length(self, sample_count: int) -> None:
        hours = sample_count / self.rate / 3600
        require(
            hours <= LONGEST_HOURS,
            f"{self.name}: claims to last {hours:,.1f} hours, and the limit is {LONGEST_HOURS}",
        )


def array_stream(
    name: str, values: Floats, rate: float, span: tuple[float, float, float]
) -> AudioStream:
    """Samples in memory, with a row for each channel."""

    def blocks() -> Iterator[Floats]:
        for first in range(0, values.shape[1], BLOCK_SAMPLES):
            yield values[:, first : first + BLOCK_SAMPLES]

    return AudioStream(name, rate, len(values), values.shape[1], blocks, span)


def planar_blocks(
    path: str, planes: Sequence[tuple[int, int]], count: int, sample_type: str
) -> Iterator[Floats]:
    """Blocks of a file that stores its channels apart: each plane is (offset, channels in it)."""
    size = np.dtype(sample_type).itemsize
    with open_input(path) as file:
        for first in range(0, count, BLOCK_SAMPLES):
            length, rows = min(BLOCK_SAMPLES, count - first), []
            for offset, width in planes:
                content = read_at(file, offset + first * width * size, length * width * size)
                if len(content) < length * width * size:
                    raise cut_off(path)
                rows.append(np.frombuffer(content, sample_type).reshape(length, width).T)
            yield np.concatenate(rows, dtype=np.float64)


def reblocked(pieces: Iterable[Floats]) -> Iterator[Floats]:
    """Pieces of any length as the blocks of an `AudioStream`."""
    rest = None
    for piece in pieces:
        rest = piece if rest is None else np.concatenate([rest, piece], axis=1)
        while rest.shape[1] >= BLOCK_SAMPLES:
            yield rest[:, :BLOCK_SAMPLES]
            rest = rest[:, BLOCK_SAMPLES:]
    if rest is not None:
        yield rest


def cut_off(name: str, share: float | None = None) -> PraatPitchError:
    """The error for a file that holds only `share` of what its header promises."""
    amount = "it ends in mid-sound"
    if share is not None:
        amount = f"it holds {math.floor(100 * max(share, 0))} % of what its header promises"
    return PraatPitchError(
        f"{name}: the file is cut off: {amount}; copy it from the original again"
    )


def samples_stream(pair: Sequence[Any]) -> AudioStream:
    """Of (samples, rate), in either order. Channels may be rows or columns."""
    with checking_arguments():
        arrays = [item for item in pair if isinstance(item, np.ndarray) and item.ndim]
        rates = [item for item in pair if isinstance(item, numbers.Real)]
        require(
            (len(pair), len(arrays), len(rates)) == (2, 1, 1),
            "sound must be a Sound, a path or a pair (samples, sampling frequency)",
        )
        (samples,), (rate,) = arrays, rates
        require(
            samples.dtype.kind in "fiu", f"sound must hold real numbers, not {samples.dtype.name}"
        )
        require(samples.ndim <= 2, f"sound must have one axis or two, not {samples.ndim}")
    require(samples.size, f"{_NAME}: holds no samples")
    rows = np.atleast_2d(samples)
    if len(rows) > rows.shape[1] and rows.shape[1] <= MOST_CHANNELS:
        rows = rows.T
    unit, middle = _full_scale(samples.dtype)

    def blocks() -> Iterator[Floats]:
        for first in range(0, rows.shape[1], BLOCK_SAMPLES):
            yield (np.array(rows[:, first : first + BLOCK_SAMPLES], np.float64) - middle) / unit

    return AudioStream(_NAME, float(rate), len(rows), rows.shape[1], blocks)


def _full_scale(kind: np.dtype[Any]) -> tuple[float, float]:
    """The amplitude that stands for 1, and the value for 0, as in a WAV file."""
    if kind.kind == "f":
        return 1.0, 0.0
    half = 2.0 ** (8 * kind.itemsize - 1)
    return half, half if kind.kind == "u" else 0.0
