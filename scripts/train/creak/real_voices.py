"""Real speech without labels: the network learns from it what is not creak.

A logistic regression on `fusion`'s track says which frames may be creak. It takes any fading voice
for that, so those frames are left out of the loss, and only the others are taught, as modal.
"""

import csv
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
import soxr

import praatpitch
from praatpitch.creak.cycles import cycle_rates
from praatpitch.creak.detector import Regression
from praatpitch.creak.features import RATE, Contour, track_features
from praatpitch.creak.stretches import KINDS, SLOW
from praatpitch.dsp.arrays import Floats
from praatpitch.praat.pitch import track_of
from scripts.bench.egg import egg_kinds
from scripts.train.creak.clips import UNKNOWN, Clip

_LONGEST_VOICE = 12 * RATE
_PERHAPS_CREAK, _SURELY_MODAL = 0.3, 0.15


@dataclass(frozen=True)
class Tracked:
    clip: Clip
    contour: Contour


def tracked(samples: Floats, rate: int, pitch_floor: float | None = None) -> Tracked:
    clip = Clip.plain(soxr.resample(samples / np.abs(samples).max(), rate, RATE))
    pitch = praatpitch.to_pitch(parselmouth.Sound(clip.samples, RATE), pitch_floor=pitch_floor)
    return Tracked(clip, Contour.of(track_of(pitch), clip.times))


def tracked_voices(data: Path) -> list[Tracked]:
    """Some seconds of each speaker."""
    folder, files = data / "train" / "voices", defaultdict(list)
    with (folder / "index.tsv").open(encoding="utf-8") as index:
        for row in csv.DictReader(index, delimiter="\t"):
            files[row["file"].split("/")[0], row["speaker"]].append(folder / row["file"])
    voices = []
    for paths in files.values():
        parts = [soxr.resample(*soundfile.read(path), RATE) for path in paths[:12]]
        samples = np.concatenate([part / np.abs(part).max() for part in parts])
        voices.append(tracked(samples[:_LONGEST_VOICE], RATE))
    return voices


def modal_frames(voice: Tracked, regression: Regression) -> Clip:
    """With all that may be creak left out of the loss."""
    chances = regression.probabilities(track_features(voice.contour))
    steady = (chances < _SURELY_MODAL) & (voice.contour.strength > 0.9)
    creak = np.where(chances < _PERHAPS_CREAK, 0, np.nan)
    return replace(voice.clip, creak=creak, rate=voice.contour.f0 * steady)


def with_closures(clip: Clip, closures: Floats) -> Clip:
    """With the kinds and rates that its creak would have, which only an EGG can tell."""
    shown = egg_kinds(closures, clip.times)
    # Creak whose cycles are even is slow for its speaker, whatever its rate.
    kinds = [*(shown == kind for kind in KINDS), shown == "modal"]
    kind = np.select(kinds, [*range(len(KINDS)), KINDS.index(SLOW)], UNKNOWN)
    rate = np.where(np.isin(shown, ["modal", SLOW]), cycle_rates(clip.times, closures), 0)
    return replace(clip, kind=np.where(np.isnan(clip.creak), kind, UNKNOWN), rate=rate)
