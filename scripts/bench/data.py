"""The reference corpora and the benchmark's conditions, read from a data folder."""

import zlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
import soxr
from scipy.signal import fftconvolve

from praatpitch.dsp.arrays import Floats
from praatpitch.evaluation.synthesis import add_noise, telephone

CORPORA = ("fda", "keele")
NOISY = ("white 10", "white 0", "babble 10", "babble 0", "factory1 10", "factory1 0")
CONDITIONS = ("clean", "phone", *NOISY)
ROOMS = ("living", "classroom", "kitchen")
TALKERS = ("talker 20", "talker 10")
LONGEST_PERIOD = 0.025


@dataclass(frozen=True)
class Utterance:
    """Speech with its reference pitch: 0 is unvoiced and NaN is not scored."""

    name: str
    samples: Floats
    rate: int
    times: Floats
    f0: Floats


@cache
def load_test_set(data: Path, corpus: str) -> list[Utterance]:
    """`fda` or `keele`. Nothing that ships may be fitted on these."""
    utterances = []
    for path in sorted((data / "test" / corpus).glob("*.flac")):
        times, f0 = np.genfromtxt(path.with_suffix(".f0.csv"), delimiter=",", skip_header=1).T
        utterances.append(Utterance(path.stem, *soundfile.read(path), times, f0))
    if not utterances:
        raise SystemExit(f"{data / 'test' / corpus}: no .flac files")
    return utterances


def arctic_paths(data: Path) -> list[Path]:
    return sorted((data / "train" / "arctic").glob("*.flac"))


def load_closures(sound_path: Path) -> Floats:
    return np.unique(np.loadtxt(sound_path.with_suffix(".gci.txt"), ndmin=1))


def load_arctic(path: Path) -> Utterance:
    samples, rate = soundfile.read(path)
    times = np.arange(0, len(samples) / rate, 0.01)
    return Utterance(path.stem, samples, rate, times, f0_of_closures(load_closures(path), times))


def f0_of_closures(closures: Floats, times: Floats, longest: float = LONGEST_PERIOD) -> Floats:
    """The pitch of the glottal cycle around each time, and 0 outside all cycles.

    A cycle that differs by over 30 % from both neighbours is a missed or doubled mark as often as
    it is real, and gives NaN.
    """
    if len(closures) < 2:
        return np.zeros(len(times))
    periods = np.diff(closures)
    steps = np.abs(np.diff(np.log(periods), prepend=np.inf, append=np.inf))
    odd = np.minimum(steps[:-1], steps[1:]) > np.log(1.3)
    cycles = np.where(periods > longest, 0, np.where(odd, np.nan, 1 / periods))
    return np.pad(cycles, 1)[np.searchsorted(closures, times)]


@cache
def load_test_noise(data: Path, name: str, rate: int) -> Floats:
    noise, noise_rate = soundfile.read(data / "test" / "noise" / f"{name}.flac")
    return soxr.resample(noise, noise_rate, rate)


@cache
def load_test_room(data: Path, name: str, rate: int) -> Floats:
    response, own_rate = soundfile.read(data / "test" / "rooms" / f"{name}.flac")
    return soxr.resample(response, own_rate, rate)


def in_condition(data: Path, utterance: Utterance, condition: str) -> parselmouth.Sound:
    """As `clean`, `phone` or `turns`, in one of `ROOMS`, or in a noise, such as `white -5`."""
    samples, rate = utterance.samples, utterance.rate
    if condition == "phone":
        samples = telephone(samples, rate)
    elif condition == "turns":
        samples = samples * np.where(np.arange(len(samples)) // (4 * rate) % 2, 0.1, 1)
    elif condition in ROOMS:
        # The direct sound comes after 1 ms.
        heard = fftconvolve(samples, load_test_room(data, condition, rate))
        samples = heard[rate // 1000 :][: len(samples)]
    elif condition != "clean":
        name, snr = condition.split()
        noise = load_test_noise(data, name, utterance.rate)
        samples = add_noise(samples, noise, float(snr), zlib.crc32(utterance.name.encode()))
    return parselmouth.Sound(0.5 * samples / np.abs(samples).max(), utterance.rate)
