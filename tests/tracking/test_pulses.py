import numpy as np
import parselmouth
import pytest
from hypothesis import given
from hypothesis import strategies as st
from parselmouth.praat import call

from praatpitch import PraatPitchError, Wavelet, to_pitch, to_pulses, to_textgrid
from praatpitch.evaluation.examples import RATE
from praatpitch.tracking import signal
from scripts.bench.data import arctic_paths, load_closures
from scripts.bench.jitter import jitter_ratio, phonation
from scripts.bench.papers import wavelet as check
from scripts.bench.papers.glottal import pulsed_voice, times_of
from tests.support.sounds import speech, sung

RANGE = {"pitch_floor": 50, "pitch_ceiling": 600}
FIND = check.ours(Wavelet())


@pytest.mark.parametrize("period", check.STEADY_PERIODS)
def test_steady_periods_of_3_to_40_ms(period):
    assert check.steady_errors(FIND, period).mean() < 0.01


@pytest.mark.parametrize("settings", [Wavelet(), check.AS_IN_PAPER], ids=["default", "paper"])
@pytest.mark.parametrize("count", [10, 100])
def test_periods_that_vary_from_11_to_22_ms_are_each_within_2_percent(settings, count):
    assert check.varying_errors(check.ours(settings), count).max() < 0.02


def test_99_percent_accuracy_holds_at_5_db():
    assert check.noisy_accuracy(FIND, 5) >= 99


def test_one_pulse_in_90_percent_of_real_cycles(data):
    clips = [(path, load_closures(path)) for path in arctic_paths(data)[::40]]
    assert check.cycle_scores(FIND, 50, clips)[0] >= 90


@pytest.mark.parametrize("spread", [0.003, 0.04])
def test_praat_reads_the_true_jitter_from_the_pulses(spread):
    periods = 0.008 * (1 + spread * np.random.default_rng(0).standard_normal(200))
    sound, closures = pulsed_voice(periods, "a")
    assert jitter_ratio(to_pulses(sound, **RANGE), closures) == pytest.approx(1, rel=0.1)


@pytest.mark.parametrize("quality", "aiu")
@pytest.mark.parametrize("pitch", [125, 200, 250, 300])
def test_the_ringing_of_formants_does_not_falsify_jitter(pitch, quality):
    sound, closures = phonation(pitch, quality, 1.1, duration=0.5)
    assert jitter_ratio(to_pulses(sound), closures) == pytest.approx(1, abs=0.2)


def test_a_formant_that_rings_after_the_last_closure_gets_no_pulse():
    sound, closures = phonation(225, "i", 0, duration=0.3)
    assert times_of(to_pulses(sound))[-1] == pytest.approx(closures[-1], abs=0.002)


def test_praat_finds_no_shimmer_in_a_steady_vowel():
    sound = sung([125] * RATE)
    objects = [sound, to_pulses(sound, **RANGE)]
    assert call(objects, "Get shimmer (local)", 0.1, 0.9, 0.0001, 0.02, 1.3, 1.6) < 0.001


def test_pulses_lie_by_the_closures_at_any_level_polarity_and_start_time():
    sound, closures = pulsed_voice(np.full(50, 0.008), "a", 44100)
    times = times_of(to_pulses(sound, **RANGE))
    assert np.abs(times[:, None] - closures[1:-1]).min(axis=0).max() < 0.0015
    moved = to_pulses(parselmouth.Sound(-1e-4 * sound.values, 44100, 7), **RANGE)
    assert call(moved, "Get start time") == 7
    assert times_of(moved) == pytest.approx(times + 7, abs=1e-6)


def test_pulses_follow_a_corrected_pitch():
    sound = sung([200] * RATE)
    pitch = to_pitch(sound, method="wavelet", **RANGE)
    pitch.octave_down(0, 0.4)
    pitch.unvoice(0.4, 0.6)
    counts, _ = np.histogram(
        times_of(to_pulses(sound, pitch=pitch)), [0.1, 0.3, 0.42, 0.58, 0.7, 0.9]
    )
    assert counts[::2].tolist() == [20, 0, 40]


def test_the_pitch_of_another_sound_is_refused():
    with pytest.raises(PraatPitchError, match="do they belong together"):
        to_pulses(sung([200] * RATE), pitch=sung([200] * 8000).to_pitch())


def test_pulses_become_a_point_tier():
    pulses = to_pulses(sung([125] * 4000), **RANGE)
    grid = to_textgrid(pulses)
    assert times_of(call(grid, "Get points", 1, "matches (regex)", "^")) == pytest.approx(
        times_of(pulses)
    )


@pytest.mark.parametrize("kind", ["speech", "vowel"])
def test_block_edges_leave_no_trace(kind, monkeypatch):
    sound = (
        parselmouth.Sound(speech(10, 2)[0], RATE) if kind == "speech" else sung([131] * 6 * RATE)
    )
    pitch = sound.to_pitch_ac()
    whole = times_of(to_pulses(sound, pitch=pitch))
    monkeypatch.setattr(signal, "BLOCK_FRAMES", 143)
    assert times_of(to_pulses(sound, pitch=pitch)) == pytest.approx(whole, abs=1e-6)


@given(
    st.lists(st.floats(-1e30, 1e30), min_size=1, max_size=60),
    st.integers(1, 100),
    st.sampled_from([None, 0]),
)
def test_any_finite_signal_gives_a_valid_point_process(pattern, repeats, threshold):
    sound = parselmouth.Sound(np.tile(pattern, repeats), 8000)
    times = times_of(to_pulses(sound, voicing_threshold=threshold, **RANGE))
    assert (np.diff([0, *times, sound.xmax]) >= 0).all()
