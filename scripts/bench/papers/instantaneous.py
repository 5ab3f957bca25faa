"""Abe, Kobayashi and Imai's comparison of four estimators, and what their enhancement does."""

from pathlib import Path
from typing import Any

import numpy as np
import parselmouth

from praatpitch import Cepstrum, Instantaneous, enhance_harmonics
from praatpitch.dsp.arrays import Floats
from praatpitch.evaluation.examples import RATE, example_speech
from praatpitch.evaluation.synthesis import add_noise, vibrato, vowel
from praatpitch.methods.instantaneous import Stft, if_amplitude_spectrum, instantaneous_frequencies
from scripts.bench.data import load_test_set
from scripts.bench.papers.pictures import picture
from scripts.bench.report import markdown_table, publish
from scripts.bench.trackers import evaluate, ours

PAGE = "docs/evidence/instantaneous.md"
CONDITIONS = ("clean", "white 10", "white 0", "volvo 0")
ESTIMATORS: dict[str, Cepstrum | Instantaneous] = {
    "cepstrum": Cepstrum(continuity=False),
    "cepstrum with the path": Cepstrum(),
    "instantaneous": Instantaneous(),
    "instantaneous, enhanced": Instantaneous(enhancement=True),
}
PUBLISHED_ESTIMATORS: dict[str, Cepstrum | Instantaneous] = {
    "cepstrum": Cepstrum.as_published(continuity=False),
    "cepstrum with the path": Cepstrum.as_published(),
    "instantaneous": Instantaneous.as_published(enhancement=False),
    "instantaneous, enhanced": Instantaneous.as_published(),
}
_SNRS = (20, 10, 0, -5)


def error_table(data: Path, estimators: dict[str, Any]) -> str:
    """Figure 3, on FDA: the GPE with the voicing given, and the fine error in the worst noise."""
    fda, rows = load_test_set(data, "fda"), []
    for name, settings in estimators.items():
        tracker = ours(settings, voicing_threshold=0)
        scores = {condition: evaluate(tracker, data, fda, condition) for condition in CONDITIONS}
        rows.append([name, *(s.gpe for s in scores.values()), scores["white 0"].fine_cents])
    return markdown_table(["GPE (%)", *CONDITIONS, "cents in white 0"], rows)


def with_white_noise(samples: Floats, snr: float) -> Floats:
    return add_noise(samples, np.random.default_rng(0).standard_normal(len(samples)), snr)


def enhanced(samples: Floats, **options: float) -> Floats:
    return enhance_harmonics(parselmouth.Sound(samples, RATE), **options).values[0]


def enhanced_snr(pitch: float, snr: float, **options: float) -> float:
    """Of /a/ with a vibrato in white noise, in dB. Distortion counts as noise."""
    clean = vowel(vibrato(pitch, 1, RATE, cents=25), RATE)
    error = enhanced(with_white_noise(clean, snr), **options) - clean
    return float(10 * np.log10(np.mean(clean**2) / np.mean(error**2)))


def snr_table() -> str:
    cases: dict[str, tuple[float, dict[str, float]]] = {
        "200 Hz": (200, {}),
        "120 Hz": (120, {}),
        "80 Hz": (80, {}),
        "80 Hz, with the paper's 0.04 s": (80, {"window_length": 0.04}),
    }
    rows = [
        [name, *(f"{enhanced_snr(pitch, snr, **options):.1f}" for snr in _SNRS)]
        for name, (pitch, options) in cases.items()
    ]
    return markdown_table(["SNR after (dB)", *(f"from {snr} dB" for snr in _SNRS)], rows)


def draw_spectrograms() -> None:
    noisy = with_white_noise(example_speech()[0], 0)[: 16 * RATE // 10]
    analysis, step, top = Stft(RATE, 0.04), 10, 1500
    times = np.arange(0.2, 1.6, 0.002)
    spectrum, frequencies = instantaneous_frequencies(noisy, times, analysis)
    after, _ = instantaneous_frequencies(enhanced(noisy), times, analysis)
    shown = analysis.bins <= top
    moved = if_amplitude_spectrum(np.abs(spectrum), frequencies, step, RATE // step)
    panels = {
        "Generated speech in white noise at 0 dB": np.abs(spectrum)[:, shown],
        "Its IF amplitude spectrum": moved[:, : top // step + 1],
        "After harmonics enhancement": np.abs(after)[:, shown],
    }
    with picture("instantaneous", len(panels), sharex=True) as axes:
        for panel, (title, amplitudes) in zip(axes, panels.items(), strict=True):
            levels = np.round(20 * np.log10(amplitudes.T / amplitudes.max() + 1e-9) / 4) * 4
            panel.imshow(
                levels,
                cmap="Greys",
                vmin=-40,
                origin="lower",
                aspect="auto",
                interpolation="nearest",
                extent=(0.2, 1.6, 0, top),
            )
            panel.set(title=title, ylabel="Hz")
        axes[-1].set(xlabel="Time (s)")


def draw_paths() -> None:
    samples, f0 = example_speech()
    sound = parselmouth.Sound(with_white_noise(samples, -3), RATE)
    titles = {False: "Each frame's highest cepstral peak, at -3 dB SNR", True: "With the path"}
    with picture("cepstrum", len(titles), sharex=True, sharey=True) as axes:
        for panel, (continuity, title) in zip(axes, titles.items(), strict=True):
            times, found = ours(Cepstrum(continuity=continuity), voicing_threshold=0)(sound)
            voiced = f0[(times * RATE).astype(int)] > 0
            panel.plot(sound.xs(), np.where(f0 > 0, f0, np.nan), color="lightgrey", linewidth=6)
            panel.plot(times[voiced], found[voiced], ".", markersize=4)
            panel.set(title=title, ylabel="Hz; true in grey")
        axes[-1].set(xlabel="Time (s)")


def run(data: Path) -> None:
    draw_spectrograms()
    draw_paths()
    publish(PAGE, "snr", snr_table(), write=True)
    publish(PAGE, "defaults", error_table(data, ESTIMATORS), write=True)
    publish(PAGE, "paper", error_table(data, PUBLISHED_ESTIMATORS), write=True)
