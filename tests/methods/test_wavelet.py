import numpy as np
import pytest

from praatpitch import PraatPitchError, Wavelet, to_pitch
from praatpitch.evaluation.examples import RATE
from praatpitch.methods.wavelet import Maxima, cycles, dyadic_transform, local_maxima
from scripts.bench.papers.wavelet import AS_IN_PAPER, varying_voice
from tests.support.sounds import f0_of, sung


@pytest.mark.parametrize("last_low", [300, 301, 307])
def test_every_scale_has_its_maximum_on_a_step(last_low):
    step = (np.arange(1000) > last_low).astype(np.float32)
    for scale in dyadic_transform(step, range(2, 7)):
        assert local_maxima(scale).places == pytest.approx([last_low + 0.5])


def test_a_cycle_holds_no_maximum_above_the_threshold():
    places = np.arange(5) * 10
    first, second = cycles(Maxima(places, 1.0 * places, np.array([1, 0.7, 1, 0.85, 1])), 25, 0.8)
    pairs = set(zip(first.tolist(), second.tolist(), strict=True))
    assert (0, 2) in pairs
    assert (2, 4) not in pairs


@pytest.mark.parametrize("settings", [Wavelet(), AS_IN_PAPER], ids=["default", "paper"])
def test_each_frame_has_the_pitch_of_its_own_cycle(settings):
    sound, closures = varying_voice(40)
    pitch = to_pitch(sound, method=settings, pitch_floor=40, pitch_ceiling=600)
    clear = np.abs(pitch.xs()[:, None] - closures).min(axis=1) > 0.004
    inside = clear & (closures[0] < pitch.xs()) & (pitch.xs() < closures[-1])
    expected = 1 / np.diff(closures)[np.searchsorted(closures, pitch.xs()[inside]) - 1]
    assert f0_of(pitch)[inside] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("hertz", [60, 150, 600, 1050])
def test_a_vowel_that_fills_the_file_is_voiced(hertz):
    pitch = to_pitch(sung([hertz] * RATE), method="wavelet", pitch_floor=50, pitch_ceiling=1100)
    assert f0_of(pitch)[3:-3] == pytest.approx(hertz, rel=0.008)


@pytest.mark.parametrize("settings", [{"window": 0}, {"threshold": 2}, {"finer_scale": "no"}])
def test_bad_settings_are_refused_by_name(settings):
    with pytest.raises(PraatPitchError, match=next(iter(settings))):
        Wavelet(**settings)
