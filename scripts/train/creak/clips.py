"""Stretches of voice, with what the creak network is to say of each of their frames."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
import soxr

from praatpitch.creak.features import HOP, RATE, TIME_STEP, Features, creak_features
from praatpitch.creak.stretches import IRREGULAR, KINDS
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.frames import cell_extremes, loud_levels, overall_level, peak_amplitudes

UNKNOWN = -1


@dataclass(frozen=True)
class Clip:
    """Frame `i` spans the samples from `i * HOP` to `(i + 1) * HOP`."""

    samples: Floats
    creak: Floats
    """The probability of creak, or NaN for a frame that is left out of the loss."""
    kind: Floats
    """An index into `KINDS`, or `UNKNOWN`."""
    rate: Floats
    """Of the single cycles in Hz, or 0 if they have no steady one."""
    marked: Floats
    """The probability that people would mark it, which reaches further than the creaky pulses."""
    overlap: Floats
    """1 where other voices are heard at the same time, and NaN where they are faint."""

    @classmethod
    def plain(cls, samples: Floats) -> "Clip":
        """Without any creak, cut to whole frames."""
        count = len(samples) // HOP
        kept = samples[: count * HOP].astype(np.float32)
        creak, rate, marked, overlap = np.zeros((4, count))
        return cls(kept, creak, np.full(count, UNKNOWN), rate, marked, overlap)

    @classmethod
    def joined(cls, clips: Sequence["Clip"]) -> "Clip":
        return cls(*(np.concatenate([getattr(c, f.name) for c in clips]) for f in fields(cls)))

    @property
    def times(self) -> Floats:
        return (np.arange(len(self.creak)) + 0.5) * TIME_STEP

    @property
    def labels(self) -> tuple[Floats, ...]:
        return self.creak, self.kind, self.rate, self.marked, self.overlap

    @property
    def levels(self) -> Floats:
        """Of each frame, in dB."""
        return 10 * np.log10(np.mean(self.samples.reshape(-1, HOP) ** 2, axis=1) + 1e-12)

    def features(self) -> Features:
        peaks = peak_amplitudes(cell_extremes(self.samples, RATE))
        return creak_features(
            self.samples, HOP // 2, loud_levels(peaks, overall_level(peaks))[2::4]
        )

    def part(self, first: int, last: int) -> "Clip":
        """A copy of some frames."""
        labels = (values[first:last].copy() for values in self.labels)
        return Clip(self.samples[first * HOP : last * HOP].copy(), *labels)

    def at_speed(self, speed: float) -> "Clip":
        """As a tape played faster: a higher voice, from a shorter vocal tract."""
        played = Clip.plain(soxr.resample(self.samples, RATE * speed, RATE, "LQ"))
        frames = (played.times * speed / TIME_STEP).astype(int).clip(0, len(self.creak) - 1)
        clip = Clip(played.samples, *(values[frames] for values in self.labels))
        return replace(clip, rate=clip.rate * speed)

    def mark(self, start: float, end: float, kind: str) -> None:
        inside = slice(*np.searchsorted(self.times, [start, end]))
        self.creak[inside] = self.marked[inside] = 1
        self.kind[inside] = KINDS.index(kind)
        if kind == IRREGULAR:
            self.rate[inside] = 0
