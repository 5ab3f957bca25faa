"""Kadambe and Boudreaux-Bartels's cases, and the pulses against an electroglottograph."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import parselmouth
import soxr
from parselmouth.praat import call

from praatpitch import Wavelet, to_pulses
from praatpitch.dsp.arrays import Floats
from praatpitch.evaluation.synthesis import add_noise
from praatpitch.methods.wavelet import dyadic_transform
from scripts.bench.data import LONGEST_PERIOD, arctic_paths, load_closures
from scripts.bench.egg import creak_closures, load_creak
from scripts.bench.jitter import jitter_table
from scripts.bench.papers.glottal import period_errors, pulsed_voice, pulses_by_cycle, times_of
from scripts.bench.papers.pictures import picture
from scripts.bench.report import markdown_table, publish
from scripts.bench.trackers import CEILING, FLOOR

PAGE = "docs/evidence/wavelet.md"
STEADY_PERIODS = (0.003, 0.005, 0.01, 0.02, 0.03, 0.04)
SNRS = (20, 10, 5, 0, -5, -10, -18)
AS_IN_PAPER = Wavelet.as_published()
CREAK_FLOOR = 1 / LONGEST_PERIOD

Finder = Callable[[parselmouth.Sound, float], parselmouth.Data]
"""From a sound and a pitch floor to a PointProcess."""


def ours(settings: Wavelet) -> Finder:
    return lambda sound, floor: to_pulses(
        sound, method=settings, pitch_floor=floor, pitch_ceiling=CEILING
    )


FINDERS: dict[str, Finder] = {
    "**wavelet**": ours(Wavelet()),
    "the paper's form": ours(AS_IN_PAPER),
    "Praat": lambda sound, floor: call(sound, "To PointProcess (periodic, cc)", floor, CEILING),
}


def steady_errors(find: Finder, period: float, phone: str = "u") -> Floats:
    sound, closures = pulsed_voice(np.full(round(1 / period), period), phone)
    return period_errors(closures, times_of(find(sound, 20)))


def varying_voice(count: int) -> tuple[parselmouth.Sound, Floats]:
    """The paper's nasal, with its range of periods in random order."""
    periods = np.random.default_rng(0).permutation(np.linspace(0.0115, 0.0217, count))
    return pulsed_voice(periods, "n")


def varying_errors(find: Finder, count: int = 100) -> Floats:
    sound, closures = varying_voice(count)
    return period_errors(closures, times_of(find(sound, CREAK_FLOOR)))


def noisy_accuracy(find: Finder, snr: float) -> float:
    """100 less the mean error of the periods in %, for /i/ at 100 Hz in white noise."""
    sound, closures = pulsed_voice(np.full(300, 0.01), "i")
    noisy = add_noise(sound.values[0], np.random.default_rng(0).standard_normal(sound.nx), snr)
    pulses = find(parselmouth.Sound(noisy, sound.sampling_frequency), FLOOR)
    return 100 * (1 - float(period_errors(closures, times_of(pulses)).mean()))


def cycle_scores(
    find: Finder, floor: float, clips: Sequence[tuple[Path | parselmouth.Sound, Floats]]
) -> list[float]:
    """The % of cycles with one pulse, none and several; and the periods' mean error in ms."""
    counts, errors = [], []
    for source, closures in clips:
        sound = parselmouth.Sound(str(source)) if isinstance(source, Path) else source
        count, delays = pulses_by_cycle(closures, times_of(find(sound, floor)), LONGEST_PERIOD)
        counts.append(count)
        errors.append(np.abs(np.diff(delays)))
    count = np.concatenate(counts)
    shares = [100 * float(np.mean(case)) for case in (count == 1, count == 0, count > 1)]
    return [*shares, 1000 * float(np.nanmean(np.concatenate(errors)))]


def cycle_table(data: Path) -> str:
    arctic = [(path, load_closures(path)) for path in arctic_paths(data)]
    creak = [
        (parselmouth.Sound(u.samples, u.rate), creak_closures(data)[u.name])
        for u in load_creak(data)
    ]
    rows = [
        [corpus, name, *cycle_scores(find, floor, clips)]
        for corpus, floor, clips in (("ARCTIC", FLOOR, arctic), ("creak", CREAK_FLOOR, creak))
        for name, find in FINDERS.items()
    ]
    header = ["Speech", "Pulses", "One (%)", "None (%)", "Several (%)", "Period error (ms)"]
    return markdown_table(header, rows)


def cases_table() -> str:
    def row(case: str, paper: object, measure: Callable[[Finder], object]) -> list[object]:
        return [case, paper, *map(measure, FINDERS.values())]

    def accuracy(errors: Floats) -> float:
        return 100 * (1 - float(errors.mean()))

    rows = [
        row(
            f"/u/, {1000 * p:g} ms",
            100 if p == 0.02 else "",
            lambda f, p=p: accuracy(steady_errors(f, p)),
        )
        for p in STEADY_PERIODS
    ]
    rows.append(row("/v/, 10 ms", 98, lambda f: accuracy(steady_errors(f, 0.01, "v"))))
    rows.append(row("/n/, 11.5 to 21.7 ms", 100, lambda f: accuracy(varying_errors(f))))
    rows.append(
        row("the same, worst period", "", lambda f: 100 * (1 - float(varying_errors(f).max())))
    )
    rows += [
        row(f"/i/, 10 ms, {snr} dB SNR", "≥ 99", lambda f, snr=snr: noisy_accuracy(f, snr))
        for snr in SNRS
    ]
    rows.append(row("lowest SNR with 99 % (dB)", -18, lowest_snr))
    return markdown_table(["Accuracy (%)", "paper", *FINDERS], rows)


def lowest_snr(find: Finder) -> int:
    snr = max(SNRS)
    while snr >= min(SNRS) and noisy_accuracy(find, snr) >= 99:
        snr -= 1
    return snr + 1


def draw() -> None:
    (sound, closures), rate = varying_voice(10), Wavelet().sampling_frequency
    samples = soxr.resample(sound.values[0], sound.sampling_frequency, rate)
    (scale,) = dyadic_transform(samples, range(4, 5))
    times, pulses = np.arange(len(scale)) / rate, times_of(ours(Wavelet())(sound, CREAK_FLOOR))
    with picture("wavelet", 2, sharex=True) as (top, bottom):
        top.vlines(closures, -0.55, 0.55, "0.8", lw=3, label="true closures")
        top.plot(times, samples)
        top.set(ylabel="Sound", yticks=[])
        bottom.plot(times, scale)
        bottom.plot(pulses, np.interp(pulses, times, scale), "ko", label="pulses")
        bottom.set(xlabel="Time (s)", ylabel="Transform", yticks=[], xlim=(0.04, times[-1] + 0.01))
        for axes in (top, bottom):
            axes.legend(frameon=False, loc="upper right")


def run(data: Path) -> None:
    draw()
    publish(PAGE, "cases", cases_table(), write=True)
    publish(PAGE, "jitter", jitter_table(data), write=True)
    publish(PAGE, "cycles", cycle_table(data), write=True)
