"""From a source to a recording: one pass finds its length, faults, offset, level and channels."""

import numbers
import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from praatpitch.audio.channels import SpectrumSample, choose_channels
from praatpitch.audio.recording import Recording
from praatpitch.audio.source import Source, cut_off
from praatpitch.dsp.arrays import Floats
from praatpitch.errors import PraatPitchError, require

_KEPT_VALUES = 1 << 22
"""A source with no more values than this is decoded only once."""


def checked_blocks(source: Source) -> Iterator[Floats]:
    """The source's blocks, as long as they are finite, within the limit and as many as promised."""
    count = 0
    for block in source.blocks():
        if not np.isfinite(block).all():
            time = (count + np.isfinite(block).all(axis=0).argmin()) / source.rate
            raise PraatPitchError(
                f"{source.name}: has samples that are undefined (NaN) or infinite, the first at "
                f"{time + (source.span[0] if source.span else 0):.3f} s"
            )
        count += block.shape[1]
        source.check_length(count)
        if block.size:
            yield np.ascontiguousarray(block)
    if source.promised_count and count < source.promised_count:
        raise cut_off(source.name, count / source.promised_count)
    require(count, f"{source.name}: holds no samples")


class _Levels:
    """Each channel's extremes and mean, and the stretch between digital silence at the ends."""

    def __init__(self, channel_count: int) -> None:
        self.count = self.first = self.last = 0
        self.lowest, self.highest = np.full(channel_count, np.inf), np.full(channel_count, -np.inf)
        self._sums: list[tuple[Floats, Floats]] = []

    def add(self, block: Floats) -> None:
        sounding = np.asarray(block.any(axis=0))
        if sounding.any():
            if not self.last:
                self.first = self.count + int(sounding.argmax())
            self.last = self.count + len(sounding) - int(sounding[::-1].argmax())
        self.count += len(sounding)
        self.lowest = np.minimum(self.lowest, block.min(axis=1))
        self.highest = np.maximum(self.highest, block.max(axis=1))
        # In units of the peak so far, since the plain sum of finite samples can overflow.
        unit = np.where(self.peaks > 0, self.peaks, 1)
        self._sums.append((self.peaks, (block / unit[:, None]).sum(axis=1)))

    @property
    def peaks(self) -> Floats:
        return np.maximum(self.highest, -self.lowest)

    def means(self) -> Floats:
        """Over the sounding stretch, in units of each channel's peak."""
        peaks, sums = np.array(self._sums).transpose(1, 0, 2)
        shares = peaks / np.where(self.peaks > 0, self.peaks, 1)
        return (shares * sums).sum(axis=0) / max(self.last - self.first, 1)


def survey(source: Source, channel: int | None = None, all_voices: bool = False) -> Recording:
    """For `channel` and `all_voices`, see `open_recording`."""
    if channel is not None:
        source = _one_channel(source, channel)
    levels = _Levels(source.channel_count)
    spectra = SpectrumSample(source.rate) if source.channel_count > 1 else None
    kept: list[Floats] = []
    for block in checked_blocks(source):
        levels.add(block)
        kept.append(block)
        if levels.count * source.channel_count > _KEPT_VALUES:
            kept.clear()
        if spectra:
            spectra.add(block)

    varying = levels.highest > levels.lowest
    weights = (
        choose_channels(spectra, varying, source.name, all_voices) if spectra else 1.0 * varying
    )
    used = np.flatnonzero(weights)
    weights, unit = weights[used], float(levels.peaks[used].max(initial=0)) or 1.0
    offsets = levels.means()[used] * (levels.peaks[used] / unit)
    swings = np.maximum(levels.highest[used] / unit - offsets, offsets - levels.lowest[used] / unit)
    swing, offset = float(np.abs(weights) @ swings), float(weights @ offsets)
    whole = replace(source, promised_count=levels.count)

    def chunks() -> Iterator[Floats]:
        done = 0
        for block in kept or checked_blocks(whole):
            chunk = np.full(block.shape[1], -offset)
            for row, weight in zip(used, weights, strict=True):
                chunk += block[row] / unit * weight
            # Digital silence at the ends never had the offset.
            chunk[: max(levels.first - done, 0)] = chunk[max(levels.last - done, 0) :] = 0
            chunk /= swing or 1
            yield chunk[: max(levels.count - done, 0)]
            done += len(chunk)

    start, end, first = source.span_of(levels.count)
    scale = min(swing * unit, sys.float_info.max)
    return Recording(
        source.name, float(source.rate), levels.count, start, end, first, scale, chunks
    )


def _one_channel(source: Source, channel: int) -> Source:
    count = source.channel_count
    require(
        isinstance(channel, numbers.Integral) and 1 <= channel <= count,
        f"{source.name}: has no channel {channel!r}, "
        + ("only channel 1" if count == 1 else f"only channels 1 to {count}"),
    )
    rows = slice(channel - 1, channel)
    return replace(
        source, channel_count=1, blocks=lambda: (b[rows].copy() for b in source.blocks())
    )
