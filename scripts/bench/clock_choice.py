"""How often the right clock is chosen for a recording with a dropout, from its labels alone.

    python -m scripts.bench.clock_choice DATA

The read speech in DATA/train/creak-labels gets a gap at its start or within it, and its aligned
tiers are put on either clock. Where the annotation ends is not let count.
"""

import argparse
from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import soundfile

from praatpitch.audio.clocks import Shifts
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.clock import fitting_clock
from praatpitch.praat.grid import Grid, Interval, IntervalTier

_GAPS, _PLACES, _DECIBELS_OVER_NOISE = (0.04, 0.1, 0.4, 2.0), (0, 0.3, 0.6), (60, 10)
_KINDS = {"words": ("word",), "words and phones": ("word", "phone")}


def moved(tier: IntervalTier, shifts: Shifts) -> IntervalTier:
    times = shifts.container_times(np.array([span[:2] for span in tier.intervals]))
    spans = (Interval(*own, span.label) for own, span in zip(times, tier.intervals, strict=True))
    return replace(tier, intervals=tuple(spans))


def choices(sound: Path, kinds: tuple[str, ...], gap: float) -> Counter[str]:
    samples, rate = soundfile.read(sound)
    tiers = [t for t in read_grid(sound.with_suffix(".TextGrid")).tiers if t.name.endswith(kinds)]
    noise, counts = np.random.default_rng(0).normal(0, samples.std(), len(samples)), Counter()
    for place, decibels in product(_PLACES, _DECIBELS_OVER_NOISE):
        shifts = Shifts((place * len(samples) / rate,), (gap,))
        blocks = [(samples + noise * 10 ** (-decibels / 20))[None]]
        container = SimpleNamespace(rate=rate, tracks=[blocks], shifts=[shifts], blocks=iter)
        for truth, own in ("samples", Shifts()), ("container", shifts):
            chosen = fitting_clock(container, Grid(0, np.inf, tuple(moved(t, own) for t in tiers)))
            counts[{truth: "right", None: "unclear"}.get(chosen, "wrong")] += 1
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    sounds = sorted((parser.parse_args().data / "train" / "creak-labels").glob("*.flac"))
    print("| Tiers | Gap | Right | Unclear | Wrong |\n|---|---|---|---|---|")
    for (name, kinds), gap in product(_KINDS.items(), _GAPS):
        counts = sum((choices(sound, kinds, gap) for sound in sounds), Counter())
        print(
            f"| {name} | {gap:g} s | {counts['right']} | {counts['unclear']} | {counts['wrong']} |"
        )


if __name__ == "__main__":
    main()
