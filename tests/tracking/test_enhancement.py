import numpy as np
import parselmouth
import pytest

from praatpitch import PraatPitchError, enhance_harmonics
from praatpitch.evaluation.voices import vowel
from scripts.paper_checks.instantaneous import enhanced, enhanced_snr
from tests.sounds import RATE, speech

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("pitch", [70, 120, 200])
def test_a_noisy_vowel_gains_5_db_however_low_it_is(pitch):
    assert enhanced_snr(pitch, 0) > 5


@pytest.mark.parametrize("rate", [8000, 22050, 96000])
def test_a_clean_vowel_keeps_its_samples_and_times(rate):
    sound = parselmouth.Sound(0.01 * vowel(np.full(rate // 2, 200.0), rate), rate, start_time=3)
    shares = []
    result = enhance_harmonics(sound, progress=shares.append)
    assert (result.xmin, result.xmax, result.nx) == pytest.approx((3, 3.5, sound.nx))
    assert (result.values - sound.values)[
        0, rate // 20 : -rate // 20
    ].std() < 0.02 * sound.get_rms()
    assert shares == sorted(shares) and shares[-1] == 1


def test_level_and_polarity_carry_through():
    samples = speech(10)[0][: RATE // 2]
    np.testing.assert_allclose(enhanced(-1e-6 * samples) * -1e6, enhanced(samples), atol=1e-4)


@pytest.mark.parametrize("samples", [np.zeros(800), np.ones(1), np.array([1e200, -1e200, 0])])
def test_silence_and_scraps_give_a_finite_sound_of_their_length(samples):
    result = enhanced(samples)
    assert len(result) == len(samples) and np.isfinite(result).all()


def test_a_bad_setting_is_refused_before_the_file_is_read():
    with pytest.raises(PraatPitchError, match="moment_width must lie between 1 and 200, not 0"):
        enhance_harmonics("missing.wav", moment_width=0)
