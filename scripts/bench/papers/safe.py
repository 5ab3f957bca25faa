"""Chu and Alwan's table for FDA, and how near the posterior of half the pitch comes."""

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from praatpitch import Safe
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.frames import Excerpt
from praatpitch.dsp.spectra import noise_density
from praatpitch.evaluation.examples import RATE, example_speech
from praatpitch.evaluation.scores import read_at
from praatpitch.evaluation.synthesis import add_noise
from praatpitch.methods import is_published
from praatpitch.methods.safe.model import (
    SHIPPED_MODEL,
    ResidualHistograms,
    encode_model,
    read_model,
)
from praatpitch.methods.safe.peaks import Periodogram, find_peaks, smoothed, snr_spectrum
from praatpitch.methods.safe.posterior import posterior, sampling_frequency
from praatpitch.praat.sound import open_recording
from praatpitch.tracking.safe_training import count_residuals
from scripts.bench.data import Utterance, arctic_paths, in_condition, load_arctic, load_test_set
from scripts.bench.papers.pictures import picture
from scripts.bench.report import markdown_table, publish
from scripts.bench.trackers import CEILING, FLOOR, Tracker, evaluate, ours, praat_raw
from scripts.train.fitting import excerpt_of

PAGE = "docs/evidence/safe.md"
SNRS = (20, 10, 5, 0, -5)
PAPER = {
    "white": {
        "SAFE": (2.40, 2.41, 2.69, 3.10, 3.24, 3.68),
        "Praat": (2.27, 2.27, 2.99, 4.35, 11.84, 27.54),
    },
    "babble": {
        "SAFE": (2.40, 2.61, 4.14, 7.73, 19.32, 57.17),
        "Praat": (2.27, 2.65, 10.55, 27.15, 46.32, 64.24),
    },
}
AS_IN_PAPER = Safe.as_published()
PITCHES = np.arange(FLOOR, CEILING + 1, dtype=np.float32)


def trained_on_keele(data: Path, condition: str, settings: Safe, path: Path) -> Safe:
    """As in the paper, a model for just this noise condition. It is used for this table only."""
    histograms = ResidualHistograms(settings.bands)
    for speech in load_test_set(data, "keele"):
        recording = open_recording(in_condition(data, speech, condition))
        count_residuals(histograms, recording, speech.times, speech.f0, settings)
    model = histograms.fit_as_published() if is_published(settings) else histograms.fit()
    path.write_bytes(encode_model(model))
    return replace(settings, model=path)


def given_errors(data: Path, condition: str) -> dict[str, float]:
    """Each tracker's GPE on FDA, with the voicing given."""
    with tempfile.TemporaryDirectory() as folder:
        trained = trained_on_keele(data, condition, Safe(), Path(folder, "ours"))
        literal = trained_on_keele(data, condition, AS_IN_PAPER, Path(folder, "paper"))
        given = partial(ours, voicing_threshold=0)
        trackers: dict[str, Tracker] = {
            "Praat raw": partial(praat_raw, silence_threshold=0, voicing_threshold=0),
            "KEELE model, the paper's form": given(literal),
            "KEELE model": given(trained),
            "KEELE model, 0-1 kHz only": given(replace(trained, bands=((0, 1000),))),
            "shipped model": given(Safe()),
        }
        fda = load_test_set(data, "fda")
        return {name: evaluate(t, data, fda, condition).gpe for name, t in trackers.items()}


def fda_table(data: Path, noise: str, clean: dict[str, float]) -> str:
    columns = [clean, *(given_errors(data, f"{noise} {snr}") for snr in SNRS)]
    rows = [
        *([f"paper: {name}", *errors] for name, errors in PAPER[noise].items()),
        ["paper: SAFE / Praat", *np.divide(*PAPER[noise].values())],
        *([name, *(column[name] for column in columns)] for name in clean),
        ["**shipped / Praat raw**", *(c["shipped model"] / c["Praat raw"] for c in columns)],
    ]
    return markdown_table([noise, "clean", *(f"{snr} dB" for snr in SNRS)], rows)


def literal_posteriors(excerpt: Excerpt) -> Floats:
    model = read_model(SHIPPED_MODEL)
    batches = find_peaks(excerpt, FLOOR, Safe())
    return np.concatenate([posterior(peaks, model, PITCHES, 0) for peaks in batches])


def half_over_whole(speech: Utterance) -> Floats:
    """The posterior at half the pitch over that at the pitch, where both are in range."""
    excerpt = excerpt_of(speech, sampling_frequency(Safe()))
    f0 = read_at(speech.times, speech.f0, excerpt.times)
    scored = f0 > 2.2 * FLOOR
    probabilities = literal_posteriors(excerpt)[scored]
    half, whole = (
        np.max(probabilities * (np.abs(PITCHES / (share * f0[scored, None]) - 1) < 0.05), axis=1)
        for share in (0.5, 1)
    )
    return half / whole


def generated_speech(snr: float) -> Utterance:
    samples, f0 = example_speech()
    noisy = add_noise(samples, np.random.default_rng(0).standard_normal(len(samples)), snr)
    return Utterance("example", noisy, RATE, np.arange(len(f0)) / RATE, f0)


def subharmonic_table(data: Path) -> str:
    sets = {
        "generated vowels": [generated_speech(40)],
        "ARCTIC": map(load_arctic, arctic_paths(data)[::20]),
    }
    ratios = {name: np.concatenate(list(map(half_over_whole, s))) for name, s in sets.items()}
    rows = [[name, float(np.median(r)), 100 * float(np.mean(r > 1))] for name, r in ratios.items()]
    return markdown_table(["Speech", "P(f/2) / P(f), median", "Frames where f/2 wins (%)"], rows)


def draw() -> None:
    settings, speech, time = Safe(), generated_speech(0), 1.3
    excerpt = replace(excerpt_of(speech, sampling_frequency(settings)), times=np.array([time]))
    analysis = Periodogram.of(excerpt.rate, FLOOR, settings)
    hertz = analysis.hertz
    noise = noise_density(excerpt.samples, excerpt.rate, excerpt.times, hertz)
    snr = snr_spectrum(analysis.power(excerpt.samples, excerpt.times), noise)
    (peaks,) = find_peaks(excerpt, FLOOR, settings)
    with picture("safe", 2) as (top, bottom):
        for name, width in (("short", settings.short_smoothing), ("long", settings.long_smoothing)):
            top.plot(hertz, smoothed(snr, width, hertz[1])[0], label=f"{name} smoothing")
        top.plot(peaks.hertz[0], peaks.snr[0], "k.", label="prominent peaks")
        top.set(xlabel="Frequency (Hz)", ylabel="SNR (dB)", xlim=(0, 3000))
        top.legend(frameon=False, loc="upper right")
        bottom.axvline(
            np.interp(time, speech.times, speech.f0), color="0.8", lw=4, label="true pitch"
        )
        bottom.plot(PITCHES, literal_posteriors(excerpt)[0])
        bottom.set(xlabel="Pitch (Hz)", ylabel="Posterior", xlim=(FLOOR, CEILING))
        bottom.legend(frameon=False)


def run(data: Path) -> None:
    draw()
    publish(PAGE, "subharmonic", subharmonic_table(data), write=True)
    clean = given_errors(data, "clean")
    for noise in PAPER:
        publish(PAGE, noise, fda_table(data, noise, clean), write=True)
