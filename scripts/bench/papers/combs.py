"""Liénard, Barras and Signol's figures, and two voices on FDA."""

from collections.abc import Callable
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import parselmouth
import soxr

from praatpitch import AlternateComb, Comb, to_pitch, to_pitches
from praatpitch.dsp.arrays import Floats
from praatpitch.dsp.candidates import pitch_grid
from praatpitch.evaluation.examples import example_speech
from praatpitch.evaluation.scores import GROSS_ERROR, read_at
from praatpitch.evaluation.synthesis import VOWEL_FORMANTS, add_noise, vowel
from praatpitch.methods.comb import pitch_function, suppression_functions
from praatpitch.methods.spectral_combs import Band, amplitude_spectra, uniform_comb
from scripts.bench.data import Utterance, load_test_set
from scripts.bench.papers.pictures import picture
from scripts.bench.report import markdown_table, publish
from scripts.bench.trackers import CEILING, FLOOR, contour, evaluate, ours

PAGE, ALTERNATE_PAGE = "docs/evidence/comb.md", "docs/evidence/alternate-comb.md"
RATE = 16000
PULSE_PITCH = 250
AS_IN_PAPER = Comb.as_published()
FUNCTIONS = tuple(f"{kind}{order}" for kind in ("SH", "H") for order in AS_IN_PAPER.orders)
PEAKS = ((1, 2), (1, 3), (1, 5), (1, 7), (2, 1), (3, 1), (5, 1), (7, 1), (2, 3), (3, 2), (3, 4))
FALLING = 0.7
"""Gives pulses whose spectrum falls from 900 Hz on. The paper says only that its own falls."""
CONDITIONS = ("clean", "phone", "white 0", "babble 10")
_WINDOW = RATE // 20
_NEAR = 0.02
_TRIALS = 200

TwoVoices = Callable[[Floats], tuple[Floats, Floats]]
"""From samples at `RATE` to frame times and two rows of pitches."""


class FineBand(Band):
    """With comb frequencies so close that the height of a peak can be read off."""

    @property
    def pitches(self) -> Floats:
        return pitch_grid(self.floor, self.ceiling, 480)


PULSE_BAND = FineBand(RATE, _WINDOW, 7700, 30, 2000)


def pulses(decay: float = 0) -> Floats:
    """Clicks, whose harmonics are equal; or pulses that fall by `decay` with every sample."""
    samples = decay ** (np.arange(RATE // 5) % (RATE // PULSE_PITCH))
    return samples - samples.mean()


def middle_spectrum(samples: Floats, band: Band) -> Floats:
    return amplitude_spectra(samples, np.array([len(samples) / 2 / RATE]), band)


def pulse_functions() -> dict[str, Floats]:
    """The pitch functions of figures 2, 3, 5, 7 and 8, each with its main peak at 1."""
    spectrum = middle_spectrum(pulses(), PULSE_BAND)
    spectrum /= spectrum.sum() * PULSE_BAND.window_size / PULSE_BAND.fft_size
    suppression = suppression_functions(spectrum, PULSE_BAND, AS_IN_PAPER)[0]
    functions = {
        "uniform": spectrum[0] @ uniform_comb(PULSE_BAND),
        "10 teeth, 1/√r": spectrum[0] @ uniform_comb(PULSE_BAND, 10, 0.5),
        **dict(zip(FUNCTIONS, suppression, strict=True)),
        "product": pitch_function(spectrum, PULSE_BAND, AS_IN_PAPER)[0] ** len(FUNCTIONS),
    }
    return {name: values / height_at(values, 1, 1) for name, values in functions.items()}


def height_at(values: Floats, p: int, q: int) -> float:
    return float(np.interp(PULSE_PITCH * p / q, PULSE_BAND.pitches, values))


def cancels(function: str, p: int, q: int) -> bool:
    """Whether the peak belongs to the family of that suppression function."""
    if function not in FUNCTIONS:
        return False
    return (q if function.startswith("SH") else p) % int(function.lstrip("SH")) == 0


def peak_table() -> str:
    functions = pulse_functions()

    def cell(name: str, p: int, q: int) -> str:
        height = f"{round(height_at(functions[name], p, q), 2) + 0.0:.2f}"
        return f"**{height}**" if cancels(name, p, q) else height

    rows = [[f"{p}/{q}", 1 / p, *(cell(name, p, q) for name in functions)] for p, q in PEAKS]
    return markdown_table(["Peak p/q", "paper, 1/p", *functions], rows)


def pulses_found_in_noise(settings: Comb, decay: float) -> float:
    """Figure 9: the percentage of separate frames, in white noise at 0 dB, with the right pitch."""
    samples = np.tile(pulses(decay), _TRIALS + 1)
    noisy = add_noise(samples, np.random.default_rng(0).standard_normal(len(samples)), 0)
    track = ours(replace(settings, octave_jump_cost=0), time_step=0.2, voicing_threshold=0)
    _, found = track(parselmouth.Sound(noisy, RATE))
    return 100 * np.mean(np.abs(found / PULSE_PITCH - 1) < _NEAR)


def two_vowels(pitches: tuple[float, float], qualities: tuple[str, str]) -> Floats:
    vowels = [
        vowel(np.full(RATE // 4, f), RATE, q) for f, q in zip(pitches, qualities, strict=True)
    ]
    return vowels[0] / vowels[0].std() + vowels[1] / vowels[1].std()


def two_peaks(samples: Floats) -> tuple[Floats, Floats]:
    """The paper's reading: the two highest peaks of each frame."""
    sound = parselmouth.Sound(samples, RATE)
    (times, lower), (_, higher) = (
        ours(Comb.as_published(peak=peak), voicing_threshold=0)(sound)
        for peak in ("lower", "higher")
    )
    return times, np.array([lower, higher])


def two_pitches(method: str, **options: float) -> TwoVoices:
    def track(samples: Floats) -> tuple[Floats, Floats]:
        sound = parselmouth.Sound(samples, RATE)
        found = to_pitches(
            sound, method=method, pitch_floor=FLOOR, pitch_ceiling=CEILING, **options
        )
        return found[0].xs(), np.array([contour(pitch)[1] for pitch in found])

    return track


def vowels_found(tracker: TwoVoices, pitches: tuple[float, float]) -> float:
    """Figures 10 and 11: the percentage of pairs of different vowels in which both are found."""
    mixes = [two_vowels(pitches, qualities) for qualities in permutations(VOWEL_FORMANTS, 2)]
    found = np.array([np.median(tracker(samples)[1], axis=1) for samples in mixes])
    return 100 * np.mean((np.abs(found / pitches - 1) < _NEAR).all(axis=1))


def example_table() -> str:
    forms = (AS_IN_PAPER, Comb())
    rows: list[list[object]] = [
        [
            f"250 Hz {name} in white noise at 0 dB",
            *(pulses_found_in_noise(f, decay) for f in forms),
        ]
        for name, decay in (("pulses, falling spectrum,", FALLING), ("clicks, flat spectrum,", 0))
    ]
    trackers = [two_peaks, two_pitches("comb")]
    for pitches in ((94.0, 134.0), (80.0, 160.0)):
        name = "vowels at {:g} and {:g} Hz".format(*pitches)
        rows.append([name, *(vowels_found(tracker, pitches) for tracker in trackers)])
    return markdown_table(["Found (%)", "the paper's form", "default"], rows)


def mixed(man: Utterance, woman: Utterance) -> Floats:
    return _at_equal_power(man, woman).sum(axis=0)


def _at_equal_power(man: Utterance, woman: Utterance) -> Floats:
    """A row for each, for as long as the shorter lasts."""
    voices = [soxr.resample(u.samples / u.samples.std(), u.rate, RATE) for u in (man, woman)]
    length = min(map(len, voices))
    return np.array([voice[:length] for voice in voices])


def score_voices(tracker: TwoVoices, pairs: list[tuple[Utterance, Utterance]]) -> list[float]:
    """Percentages: both found where both speak; two reported, and the right one, where one does."""
    return _score_tracks([tracker(mixed(*pair)) for pair in pairs], pairs)


def score_unmixed(pairs: list[tuple[Utterance, Utterance]]) -> list[float]:
    """The same with each speaker tracked alone: what a perfect separation would leave."""
    tracks = []
    for pair in pairs:
        pitches = [
            to_pitch(parselmouth.Sound(voice, RATE), pitch_floor=FLOOR, pitch_ceiling=CEILING)
            for voice in _at_equal_power(*pair)
        ]
        tracks.append((pitches[0].xs(), np.array([contour(pitch)[1] for pitch in pitches])))
    return _score_tracks(tracks, pairs)


def _score_tracks(
    tracks: list[tuple[Floats, Floats]], pairs: list[tuple[Utterance, Utterance]]
) -> list[float]:
    references, estimates = [], []
    for (times, found), (man, woman) in zip(tracks, pairs, strict=True):
        wanted = man.times[man.times <= times[-1]]
        references.append([read_at(u.times, u.f0, wanted) for u in (man, woman)])
        estimates.append([read_at(times, f0, wanted) for f0 in found])
    reference, estimate = np.hstack(references), np.hstack(estimates)
    both, one = (
        (reference > 0).all(axis=0),
        (np.sort(reference, axis=0)[0] == 0) & (reference > 0).any(axis=0),
    )
    near = np.abs(estimate[:, None] - reference) <= GROSS_ERROR * reference
    paired = (near[0, 0] & near[1, 1]) | (near[0, 1] & near[1, 0])
    own = (np.array([near[0, 0], near[1, 1]]) & (reference > 0)).any(axis=0)
    return [
        100 * share.mean() for share in (paired[both], (estimate > 0).all(axis=0)[one], own[one])
    ]


def fda_pairs(data: Path, shift: int) -> list[tuple[Utterance, Utterance]]:
    """Each of the man's sentences with the one that the woman reads `shift` later."""
    men, women = ([u for u in load_test_set(data, "fda") if u.name[:2] == s] for s in ("rl", "sb"))
    return list(zip(men, women[shift:] + women[:shift], strict=True))


def voices_table(data: Path) -> str:
    trackers = {
        "`comb`": two_pitches("comb"),
        "`alternate-comb`": two_pitches("alternate-comb"),
        "`comb`, `voicing_threshold=0`": two_pitches("comb", voicing_threshold=0),
        "the paper's two highest peaks": two_peaks,
    }
    rows = [
        [name, score_voices(t, fda_pairs(data, 0))[0], *score_voices(t, fda_pairs(data, 1))]
        for name, t in trackers.items()
    ]
    header = ["Both found, same sentence", "Both found, different sentences"]
    header += ["One speaks: two reported", "One speaks: in the right Pitch"]
    return markdown_table(["% of frames", *header], rows)


def forms_table(data: Path, forms: dict[str, object]) -> str:
    fda = load_test_set(data, "fda")
    rows = [
        [name, *(evaluate(ours(form, voicing_threshold=0), data, fda, c).gpe for c in CONDITIONS)]
        for name, form in forms.items()
    ]
    return markdown_table(["GPE (%)", *CONDITIONS], rows)


def draw_functions() -> None:
    functions = pulse_functions()
    titles = {
        "uniform": "Uniform comb on 250 Hz pulses: a peak at every p/q",
        "SH2": "SH2: without the even teeth, 1/2, 1/4, 3/4 ... are gone",
        "product": "The product of all eight suppression functions",
    }
    with picture("comb", len(titles), sharex=True) as axes:
        for panel, (name, title) in zip(axes, titles.items(), strict=True):
            panel.semilogx(PULSE_BAND.pitches, functions[name], linewidth=1)
            panel.set(title=title, xlim=(45, 1100), ylim=(0, 1.3))
        ticks = [50, 125, 250, 500, 1000]
        axes[-1].set(xticks=ticks, xticklabels=ticks, xlabel="Comb frequency (Hz)")
        axes[-1].minorticks_off()


def draw_voices() -> None:
    samples, f0 = example_speech()
    played = {"lower": (0.65, 0.0), "higher": (1.4, 0.75)}
    times = np.arange(len(samples)) / RATE
    mix, truths = np.zeros(len(times)), []
    for speed, delay in played.values():
        voice = soxr.resample(samples, RATE * speed, RATE)
        mix += np.interp(times - delay, np.arange(len(voice)) / RATE, voice, left=0, right=0)
        truths.append(
            speed * f0[np.rint((times - delay) * speed * RATE).astype(int).clip(0, len(f0) - 1)]
        )
    frames, found = two_pitches("comb")(mix)
    with picture("alternate-comb", 2, sharex=True, height_ratios=[1, 3]) as (wave, tracks):
        wave.plot(times, mix, color="grey", linewidth=0.4)
        wave.set(title="Two generated voices at once", yticks=[])
        for name, truth, estimate in zip(played, truths, found, strict=True):
            tracks.plot(
                times, np.where(truth > 0, truth, np.nan), color="lightgrey", linewidth=6, zorder=1
            )
            tracks.plot(frames[estimate > 0], estimate[estimate > 0], ".", markersize=3, label=name)
        tracks.set(xlabel="Time (s)", ylabel="Pitch (Hz); true in grey")
        tracks.legend()


def run(data: Path) -> None:
    draw_functions()
    draw_voices()
    publish(PAGE, "peaks", peak_table(), write=True)
    publish(PAGE, "examples", example_table(), write=True)
    forms = {"**default**": Comb(), "the paper's form": AS_IN_PAPER}
    publish(PAGE, "forms", forms_table(data, forms), write=True)
    forms = {
        "**default**": AlternateComb(),
        "the paper's form": AlternateComb.as_published(),
        "the same, without negative teeth": AlternateComb.as_published(a2=0, a3=0),
    }
    publish(ALTERNATE_PAGE, "forms", forms_table(data, forms), write=True)
    publish(ALTERNATE_PAGE, "voices", voices_table(data), write=True)
