"""Wang's table of voicing accuracy and pitch error, on FDA."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import parselmouth
import soxr
from scipy.signal import firwin

from praatpitch import Cepstrum, Recurrence
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import Search
from praatpitch.dsp.frames import cut_frames
from praatpitch.evaluation.scores import read_at, score
from praatpitch.evaluation.synthesis import add_noise, vowel
from praatpitch.methods.recurrence import (
    MOST_MODES,
    band_pass,
    best_two_modes,
    decompose,
    diagonals,
)
from scripts.bench.data import in_condition, load_test_set
from scripts.bench.papers.pictures import picture
from scripts.bench.report import markdown_table, publish
from scripts.bench.trackers import CEILING, FLOOR, TIME_STEP, Tracker, ours

PAGE = "docs/evidence/recurrence.md"
CONDITIONS = ("pink 5", "pink 0", "factory1 5", "factory1 0", "babble 5", "babble 0")
PAPER_ACCURACY = {
    "recurrence": (96.88, 96.88, 96.09, 92.97, 95.31, 91.80),
    "autocorrelation": (95.08, 93.07, 94.50, 90.56, 94.03, 89.45),
    "cepstrum": (92.58, 90.29, 91.80, 79.62, 91.09, 68.00),
}
PAPER_ERROR = {
    "recurrence": (0.1335, 0.2202, 0.0636, 0.1950, 0.1226, 0.1758),
    "autocorrelation": (0.2200, 0.2581, 0.2310, 0.2987, 0.2430, 0.3125),
    "cepstrum": (0.2510, 0.2871, 0.2720, 0.3547, 0.2750, 0.4526),
}
AS_IN_PAPER = Recurrence.as_published()
_RATE = 10000


def clipped_autocorrelation(sound: parselmouth.Sound) -> tuple[Floats, Floats]:
    """The classic baseline: low-passed at 900 Hz, clipped at 68 %, voiced above 0.3."""
    samples = soxr.resample(sound.values[0], sound.sampling_frequency, _RATE)
    samples = np.convolve(samples, firwin(99, 900, fs=_RATE), "same")
    times = np.arange(0, sound.duration, TIME_STEP)
    length = 2 * _RATE // FLOOR
    frames = cut_frames(samples, _RATE, times, length)
    first, _, last = (np.abs(third).max(axis=1) for third in np.array_split(frames, 3, axis=1))
    level = 0.68 * np.minimum(first, last)[:, None]
    clipped = frames - frames.clip(-level, level)
    correlation = np.fft.irfft(np.abs(np.fft.rfft(clipped, 2 * length)) ** 2)
    lags = np.arange(_RATE // CEILING, _RATE // FLOOR + 1)
    audible = np.abs(frames).max(axis=1) > np.abs(samples).max() / 15
    voiced = audible & (correlation[:, lags].max(axis=1) > 0.3 * correlation[:, 0])
    return times, voiced * _RATE / lags[correlation[:, lags].argmax(axis=1)]


def pitch_error(reference: Floats, estimate: Floats) -> float:
    """The paper's VPRE: the RMS error over the mean pitch, where both are voiced."""
    both = (reference > 0) & (estimate > 0)
    return float(np.sqrt(np.mean((estimate - reference)[both] ** 2)) / reference[both].mean())


def measure(data: Path, tracker: Tracker, condition: str) -> tuple[float, float]:
    """Voicing accuracy and pitch error."""
    fda = load_test_set(data, "fda")
    reference = np.concatenate([u.f0 for u in fda])
    tracks = [read_at(*tracker(in_condition(data, u, condition)), u.times) for u in fda]
    estimate = np.concatenate(tracks)
    return 100 - score(reference, estimate).vde, pitch_error(reference, estimate)


def draw() -> None:
    settings, samples = Recurrence(), vowel(np.full(_RATE, 125.0), _RATE, "u")
    noisy = add_noise(samples, np.random.default_rng(0).standard_normal(_RATE), 0)
    filtered = band_pass(noisy, _RATE, Search(FLOOR, CEILING, 0), settings)
    frame = cut_frames(filtered, _RATE, np.array([0.5]), 375)
    kept = best_two_modes(frame, decompose(frame, MOST_MODES, settings.siftings))
    lags = np.arange(_RATE // CEILING, _RATE // FLOOR + 1)
    shares, _ = diagonals(kept, settings.radius * kept.std(axis=1), lags, 1)
    times = 1000 * np.arange(frame.shape[1]) / _RATE
    with picture("recurrence", 2) as (top, bottom):
        top.plot(times, frame[0], color="0.7", label="band-passed")
        top.plot(times, kept[0], label="best two modes")
        top.set(xlabel="Time (ms)", yticks=[], ylim=1.1 * np.abs(frame).max() * np.array([-1, 1.5]))
        top.legend(ncols=2, frameon=False, loc="upper right")
        bottom.axvline(8, color="0.8", lw=4, label="true period")
        bottom.plot(1000 * lags / _RATE, shares[0] * (frame.shape[1] - lags))
        bottom.set(xlabel="Diagonal (ms)", ylabel="Recurrent points")
        bottom.legend(frameon=False, loc="lower left")


def run(data: Path) -> None:
    draw()
    trackers = {
        "**recurrence**": ours(Recurrence()),
        "recurrence, no EMD": ours(Recurrence(decomposition="never")),
        "the paper's form": ours(AS_IN_PAPER),
        "the paper's form, EMD always": ours(replace(AS_IN_PAPER, decomposition="always")),
        "autocorrelation": clipped_autocorrelation,
        "cepstrum": ours(Cepstrum(continuity=False)),
    }
    found = {name: [measure(data, t, c) for c in CONDITIONS] for name, t in trackers.items()}
    tables = (
        ("accuracy", "Voicing accuracy (%)", PAPER_ACCURACY),
        ("error", "Pitch error", PAPER_ERROR),
    )
    for column, (place, title, paper) in enumerate(tables):
        rows = [[f"paper: {name}", *figures] for name, figures in paper.items()]
        rows += [[name, *(pair[column] for pair in pairs)] for name, pairs in found.items()]
        header = [title, *(f"{condition} dB" for condition in CONDITIONS)]
        publish(PAGE, place, markdown_table(header, rows), write=True)
