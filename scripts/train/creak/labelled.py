"""The recordings in which the DeepFry authors labelled creak."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from praatpitch.dsp.arrays import Booleans, Floats
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.grid import IntervalTier

_SONORANTS = ("M", "N", "NG", "L", "R", "W", "Y")
_FRICATIVES = ("S", "SH", "F", "TH")


@dataclass(frozen=True)
class Labels:
    """For each of some frames."""

    creaky: Booleans
    modal: Booleans
    sonorant: Booleans
    fricative: Booleans
    pause: Booleans

    @property
    def scored(self) -> Booleans:
        return self.sonorant & (self.creaky | self.modal)


@dataclass(frozen=True)
class Labelled:
    name: str
    samples: Floats
    rate: int
    gold: IntervalTier
    phones: IntervalTier

    def labels(self, times: Floats) -> Labels:
        gold, phones = _labels_at(self.gold, times), _labels_at(self.phones, times)
        vowel = np.array([phone[:1] in tuple("AEIOU") for phone in phones], bool)
        sonorant = vowel | np.isin(phones, _SONORANTS)
        fricative, pause = np.isin(phones, _FRICATIVES), (phones == "sp") & (gold != "c")
        return Labels(gold == "c", gold == "m", sonorant, fricative, pause)


def _labels_at(tier: IntervalTier, times: Floats) -> NDArray[np.str_]:
    labels = np.array([*(interval.label.strip() for interval in tier.intervals), ""])
    return labels[np.searchsorted([interval.end for interval in tier.intervals], times, "right")]


def load_labelled(folder: Path) -> list[Labelled]:
    recordings = []
    for path in sorted(folder.glob("*.flac")):
        tiers = {tier.name: tier for tier in read_grid(path.with_suffix(".TextGrid")).tiers}
        (phones,) = (tier for name, tier in tiers.items() if name.endswith("phone"))
        samples, rate = soundfile.read(path)
        recordings.append(Labelled(path.stem, samples, rate, tiers["creak-gold"], phones))
    if not recordings:
        raise SystemExit(f"{folder}: no .flac files")
    return recordings


def f1_score(found: Booleans, creaky: Booleans) -> float:
    return float(2 * (found & creaky).sum() / max(found.sum() + creaky.sum(), 1))
