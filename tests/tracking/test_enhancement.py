import tracemalloc

import numpy as np
import parselmouth
import pytest
import soundfile

from praatpitch import PraatPitchError, enhance_harmonics
from praatpitch.corpus.exports import Enhanced, make_for_each
from praatpitch.evaluation.synthesis import vowel
from praatpitch.jobs.report import Report
from praatpitch.jobs.runner import Runner
from praatpitch.methods.instantaneous import Stft, enhance, enhance_in_pieces
from scripts.bench.papers.instantaneous import enhanced, enhanced_snr
from tests.support.inputs import full_disk
from tests.support.sounds import RATE, speech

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


@pytest.mark.parametrize("rate", [2000, 2205])
def test_pieces_leave_no_trace(rate):
    samples = np.random.default_rng(0).standard_normal(15 * rate + 1).astype(np.float32)
    settings = Stft(rate, 0.043), 0.002, 39.1, 13.8
    pieces = list(enhance_in_pieces(np.array_split(samples, 23), *settings))
    assert len(pieces) > 2
    np.testing.assert_allclose(np.concatenate(pieces), enhance(samples, *settings), atol=1e-4)


def enhance_file(path):
    report, product = Report(), Enhanced({"window_length": 0.04})
    make_for_each(product, [path], Runner(), report, output=path.parent / "out", overwrite=True)
    return report


def test_the_commands_memory_does_not_grow_with_the_recording(tmp_path, monkeypatch):
    monkeypatch.setattr("praatpitch.audio.scanning._KEPT_VALUES", 0)
    monkeypatch.setattr("praatpitch.methods.instantaneous.enhance", lambda x, *_: x)
    soundfile.write(path := tmp_path / "a.wav", np.resize([0.1, -0.1], 1 << 22), 8000)
    tracemalloc.start()
    assert enhance_file(path).done
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 << 22


@pytest.mark.parametrize(("level", "form"), [(0.1, "WAV"), (9, "RF64")])
def test_the_file_holds_the_functions_samples_unclipped(tmp_path, monkeypatch, level, form):
    if form == "RF64":
        monkeypatch.setattr("praatpitch.corpus.exports._MOST_WAV_SAMPLES", 99)
    samples = level * vowel(np.full(2001, 200.0), 8000)
    soundfile.write(path := tmp_path / "a.wav", samples, 8000, "FLOAT")
    (written,) = enhance_file(path).done
    expected = enhance_harmonics(path, window_length=0.04).values[0]
    assert soundfile.info(written).format == form
    expected /= max(np.abs(expected).max(), 1)
    np.testing.assert_allclose(soundfile.read(written)[0], expected, atol=2e-7)


def test_a_full_disk_leaves_the_earlier_file(tmp_path):
    soundfile.write(path := tmp_path / "a.wav", vowel(np.full(2000, 200.0), 8000) / 9, 8000)
    (written,) = enhance_file(path).done
    before = written.read_bytes()
    with full_disk():
        (failure,) = enhance_file(path).failures
    assert "a.enhanced.wav: cannot be written" in failure
    assert list(written.parent.iterdir()) == [written] and written.read_bytes() == before
