"""From a stream to a recording: one pass finds its length, faults, offset, level and channels."""

import numbers
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from praatpitch.audio.channels import SpectrumSample, choose_channels
from praatpitch.audio.recording import AudioStream, Recording, cut_off
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import PraatPitchError, require

_KEPT_VALUES = 1 << 22
"""A stream with no more values than this is decoded only once."""
_SHRINK = 2.0**-40
"""Keeps the sum of any finite samples finite."""
_FAINTEST = 1e-305
"""The gain that would raise anything fainter is infinite."""


def checked_blocks(stream: AudioStream) -> Iterator[Floats]:
    """The stream's blocks, as long as they are finite, within the limit and as many as promised."""
    count = 0
    for block in stream.blocks():
        if not np.isfinite(block).all():
            time = (count + np.isfinite(block).all(axis=0).argmin()) / stream.rate
            raise PraatPitchError(
                f"{stream.name}: has samples that are undefined (NaN) or infinite, the first at "
                f"{time + (stream.span[0] if stream.span else 0):.3f} s"
            )
        count += block.shape[1]
        stream.check_length(count)
        if block.size:
            yield np.ascontiguousarray(block)
    if stream.promised_count and count < stream.promised_count:
        raise cut_off(stream.name, count / stream.promised_count)
    require(count, f"{stream.name}: holds no samples")


class _Levels:
    """Each channel's extremes and mean, and the stretch between digital silence at the ends."""

    def __init__(self, channel_count: int) -> None:
        self.count = self.first = self.last = 0
        self.lowest, self.highest = np.full(channel_count, np.inf), np.full(channel_count, -np.inf)
        self._sums = np.zeros(channel_count)

    def add(self, block: Floats) -> None:
        first, last = _sounding(block)
        if last:
            self.first = self.first if self.last else self.count + first
            self.last = self.count + last
        self.count += block.shape[1]
        self.lowest = np.minimum(self.lowest, block.min(axis=1))
        self.highest = np.maximum(self.highest, block.max(axis=1))
        with np.errstate(over="ignore", invalid="ignore"):
            sums = block.sum(axis=1) * _SHRINK
        self._sums += sums if np.isfinite(sums).all() else (block * _SHRINK).sum(axis=1)

    def means(self) -> Floats:
        """Over the sounding stretch."""
        return self._sums / max(self.last - self.first, 1) / _SHRINK


def _sounding(block: Floats) -> tuple[int, int]:
    """From the first sample that is not 0 to past the last; (0, 0) if there is none."""
    if block[0, 0] and block[0, -1]:
        return 0, block.shape[1]
    found = (block != 0).any(axis=0)
    first = int(found.argmax())
    return (first, len(found) - int(found[::-1].argmax())) if found[first] else (0, 0)


def scan_recording(
    stream: AudioStream,
    channel: int | None = None,
    all_voices: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Recording:
    """For the options, see `open_recording`."""
    has_several = stream.channel_count > 1
    if channel is not None:
        stream = _one_channel(stream, channel)
    levels = _Levels(stream.channel_count)
    spectra = SpectrumSample(stream.rate) if stream.channel_count > 1 else None
    kept: list[Floats] = []
    for block in checked_blocks(stream):
        levels.add(block)
        kept.append(block)
        if levels.count * stream.channel_count > _KEPT_VALUES:
            kept.clear()
        if spectra:
            spectra.add(block)
        if progress:
            progress(stream.share_read(levels.count))

    varying = levels.highest > levels.lowest
    weights = (
        choose_channels(spectra, varying, stream.name, all_voices) if spectra else 1.0 * varying
    )
    used = np.flatnonzero(weights)
    weights, means = weights[used], levels.means()[used]
    highest, lowest = levels.highest[used], levels.lowest[used]
    # In units of the peak, in which nothing overflows.
    unit = max(float(np.maximum(highest, -lowest).max(initial=0)), _FAINTEST)
    offsets = means / unit
    swing = float(np.abs(weights) @ np.maximum(highest / unit - offsets, offsets - lowest / unit))
    swing = max(swing, _FAINTEST / unit) if len(used) else 0.0
    gains, offset = weights / (swing or 1) / unit, float(weights @ offsets) / (swing or 1)
    whole = replace(stream, promised_count=levels.count)

    def chunks() -> Iterator[Floats]:
        done = 0
        for block in kept or checked_blocks(whole):
            parts = (block[row] * gain for row, gain in zip(used, gains, strict=True))
            chunk = next(parts) if len(used) else np.zeros(block.shape[1])
            for part in parts:
                chunk += part
            chunk -= offset
            # Digital silence at the ends never had the offset.
            chunk[: max(levels.first - done, 0)] = chunk[max(levels.last - done, 0) :] = 0
            yield chunk[: max(levels.count - done, 0)]
            done += len(chunk)

    start, end, first = stream.span_of(levels.count)
    scale = min(swing * unit, sys.float_info.max)
    recording = Recording(
        stream.name, float(stream.rate), levels.count, start, end, first, scale, chunks
    )
    taken = tuple((used + 1).tolist()) if channel is None else (int(channel),)
    return replace(recording, channels=taken) if has_several else recording


def _one_channel(stream: AudioStream, channel: int) -> AudioStream:
    count = stream.channel_count
    require(
        isinstance(channel, numbers.Integral) and 1 <= channel <= count,
        f"{stream.name}: has no channel {channel!r}, "
        + ("only channel 1" if count == 1 else f"only channels 1 to {count}"),
    )
    rows = slice(channel - 1, channel)
    return replace(
        stream, channel_count=1, blocks=lambda: (b[rows].copy() for b in stream.blocks())
    )
