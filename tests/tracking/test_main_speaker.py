import warnings

import numpy as np
import parselmouth
import pytest

from praatpitch import to_pitch
from praatpitch.evaluation.synthesis import vowel
from praatpitch.tracking import background_talkers

RATE = 8000


def said(hertz, level):
    contour = hertz * 2 ** (0.15 * np.sin(np.linspace(0, 5, RATE)))
    return np.pad(level * vowel(contour, RATE), RATE // 10)


@pytest.mark.parametrize("joined_late", [True, False])
def test_a_long_recording_is_checked_for_a_background_talker_to_its_end(joined_late, monkeypatch):
    monkeypatch.setattr(background_talkers, "_SAMPLED_STRETCHES", 3)
    answer = said(230, 0.03) if joined_late else said(120, 0.5)
    samples = np.concatenate([said(120, 0.5)] * 30 + [said(120, 0.5), answer] * 10)
    samples += np.random.default_rng(0).normal(0, 1e-4, len(samples))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        to_pitch(parselmouth.Sound(samples, RATE))
    assert any("in the background" in str(warning.message) for warning in caught) == joined_late
