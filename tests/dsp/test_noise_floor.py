import numpy as np
import pytest

from praatpitch.dsp.spectra import noise_density
from praatpitch.evaluation.synthesis import vowel

RATE = 8000
HERTZ = np.linspace(100, 3000, 30)
NOISE = 0.01 * np.random.default_rng(0).standard_normal(10 * RATE)


def excess(samples, time):
    """The median dB by which the estimate lies above NOISE."""
    density = noise_density(samples.astype(np.float32), RATE, np.array([time]), HERTZ)
    return 10 * np.log10(np.median(density) / (0.01**2 / (RATE / 2)))


def test_a_change_of_level_is_followed():
    louder = np.concatenate([NOISE, 10 * NOISE])
    assert [excess(louder, time) for time in (5, 9.5, 12)] == pytest.approx([0, 0, 20], abs=2)


def test_digital_silence_does_not_pull_it_down():
    assert excess(np.pad(NOISE, RATE), 1.2) == pytest.approx(0, abs=2)


def test_a_sustained_vowel_does_not_push_it_up():
    assert excess(NOISE + vowel(np.full(len(NOISE), 150.0), RATE), 5) == pytest.approx(0, abs=3)


@pytest.mark.parametrize("count", [1, 500, RATE])
def test_it_is_positive_in_silence(count):
    assert np.isfinite(excess(np.zeros(count), 0))
