import numpy as np
import parselmouth
import pytest

import praatpitch
from praatpitch.evaluation.synthesis import add_noise, glide, vibrato
from praatpitch.methods import fusion
from praatpitch.methods.fusion.scorer import WEIGHTS_PATH
from scripts.bench.data import load_test_noise
from tests.support.sounds import RATE, f0_of, scores_of, speech, sung


def test_the_weights_are_under_a_megabyte():
    assert WEIGHTS_PATH.stat().st_size < 1e6


@pytest.mark.parametrize("quality", "ai")
@pytest.mark.parametrize("movement", ["glide", "vibrato"])
def test_glides_and_vibrato_are_within_two_cents(movement, quality):
    cents = []
    for low in (40, 80, 160, 320, 550):
        f0 = glide(low, 2 * low, 1, RATE) if movement == "glide" else vibrato(1.1 * low, 1, RATE)
        scores = scores_of(praatpitch.to_pitch(sung(f0, quality=quality)), f0)
        assert scores.gpe == 0 and scores.vde < 3
        cents.append(scores.fine_cents)
    # A harmonic on a formant lags behind the source, which costs single vowels a little more.
    assert np.mean(cents) < 2 and max(cents) < 3


def test_a_higher_ceiling_reaches_a_whistle_and_keeps_the_bass():
    samples = np.concatenate([sung(np.full(RATE, hertz)).values[0] for hertz in (60, 1500)])
    pitch = praatpitch.to_pitch(parselmouth.Sound(samples, RATE), pitch_ceiling=2000)
    assert [pitch.get_value_at_time(t) for t in (0.5, 1.5)] == pytest.approx([60, 1500], rel=0.003)


@pytest.mark.parametrize("duration", [0.2, 8])
@pytest.mark.parametrize("hertz", [60, 100, 220, 700])
def test_a_vowel_that_fills_the_file_is_voiced_throughout(hertz, duration):
    f0 = f0_of(praatpitch.to_pitch(sung(np.full(round(duration * RATE), hertz))))
    np.testing.assert_allclose(f0, hertz, rtol=0.02)


@pytest.mark.parametrize("after", [55, 420])
def test_a_drop_into_creak_and_a_leap_to_falsetto_survive(after):
    f0 = np.repeat([170.0, after, 170.0], [RATE // 2, RATE // 5, RATE // 2])
    assert scores_of(praatpitch.to_pitch(sung(f0)), f0).ffe < 4


def test_a_quick_movement_after_a_consonant_is_kept():
    f0 = 200 * (1 + 0.1 * np.exp(-np.arange(RATE // 3) / RATE / 0.025))
    pitch = praatpitch.to_pitch(parselmouth.Sound(np.pad(sung(f0).values[0], RATE // 5), RATE))
    found = [pitch.get_value_at_time(0.2 + t) for t in (0.01, 0.02, 0.04)]
    assert found == pytest.approx(f0[[160, 320, 640]], rel=0.01)


@pytest.mark.parametrize("name", ["white", "pink", "volvo"])
def test_noise_alone_is_unvoiced(data, name):
    sound = parselmouth.Sound(load_test_noise(data, name, RATE), RATE)
    assert np.mean(f0_of(praatpitch.to_pitch(sound)) > 0) <= 0.01


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_in_the_pauses_is_unvoiced(mains):
    samples, f0 = speech(40)
    hum = sum(np.sin(2 * np.pi * mains * k * np.arange(RATE) / RATE) / k for k in range(1, 6))
    pitch = praatpitch.to_pitch(parselmouth.Sound(add_noise(samples, hum, 15), RATE))
    pauses = (pitch.xs() < 0.2) | (pitch.xs() > 2.78) | (np.abs(pitch.xs() - 1.62) < 0.08)
    assert not f0_of(pitch)[pauses].any()
    assert scores_of(pitch, f0).gpe == 0


def test_strengths_are_probabilities():
    pitch = praatpitch.to_pitch(parselmouth.Sound(speech(0)[0], RATE))
    totals = np.nansum(pitch.to_array()["strength"], axis=0)
    assert totals.max() <= 1.001 and np.median(totals) > 0.99


def test_a_higher_voicing_threshold_voices_fewer_frames():
    sound = parselmouth.Sound(speech(-5)[0], RATE)
    pitches = [praatpitch.to_pitch(sound, voicing_threshold=t) for t in (0.05, 0.5, 0.95, 1)]
    counts = [pitch.count_voiced_frames() for pitch in pitches]
    assert counts[0] > counts[1] > counts[2] > counts[3] == 0


@pytest.mark.parametrize("hertz", [500, 700])
def test_a_child_that_cuts_in_on_a_man_is_tracked(hertz):
    man, child = vibrato(125, 1, RATE), vibrato(hertz, 0.5, RATE)
    samples = np.concatenate([sung(f0).values[0] for f0 in (man, child, man)])
    pitch = praatpitch.to_pitch(parselmouth.Sound(samples, RATE))
    assert scores_of(pitch, np.concatenate([man, child, man])).ffe < 5


@pytest.mark.parametrize("between_speech", [False, True])
def test_a_sawtooth_of_40_hz_is_kept(between_speech):
    around = speech()[0] if between_speech else np.zeros(0)
    sawtooth = 0.5 * (np.arange(2 * RATE) * 40 / RATE % 1 - 0.5)
    pitch = praatpitch.to_pitch(parselmouth.Sound(np.hstack([around, sawtooth, around]), RATE))
    within = np.abs(pitch.xs() - len(around) / RATE - 1) < 0.9
    np.testing.assert_allclose(f0_of(pitch)[within], 40, rtol=0.02)


def harmonics(hertz, decibels, seconds):
    phase = 2 * np.pi * hertz * np.arange(round(seconds * RATE)) / RATE
    return sum(10 ** (level / 20) * np.cos(k * phase) for k, level in enumerate(decibels, 1))


def tracked(samples, **options):
    return f0_of(praatpitch.to_pitch((samples, RATE), **options))


@pytest.mark.parametrize("down", [25, 45])
@pytest.mark.parametrize("hertz", [50, 100, 120, 150])
def test_hum_around_a_lone_word_is_unvoiced(hertz, down):
    word = sung(glide(135, 105, 0.25, RATE)).values[0]
    hum = harmonics(hertz, [0, -6, -10], 4.25)
    f0 = tracked(np.pad(word, 2 * RATE) + hum / hum.std() * word.std() * 10 ** (-down / 20))
    assert f0[202:222].all() and np.mean(np.r_[f0[:197], f0[227:]] > 0) <= 0.02


@pytest.mark.parametrize("hertz", [130, 230, 330])
def test_a_strong_second_harmonic_does_not_double_the_pitch(hertz):
    np.testing.assert_allclose(tracked(harmonics(hertz, [-25, 0, -20, -26], 1))[2:-2], hertz, 0.02)


@pytest.mark.parametrize("hertz", [100, 160, 250, 440])
def test_a_pure_tone_is_tracked_whatever_its_length(hertz):
    for seconds in (*np.arange(0.08, 0.25, 0.01), 0.35, 3):
        np.testing.assert_allclose(tracked(harmonics(hertz, [0], seconds))[1:-1], hertz, 0.02)


@pytest.mark.parametrize("hertz", [1300, 1600, 1900, 2500])
def test_a_voice_above_the_ceiling_has_no_pitch_but_a_candidate_and_a_doubt(hertz):
    calls = np.hstack([harmonics(pitch, [0, -8, -14], 0.5) for pitch in (450, hertz)])
    pitch = praatpitch.to_pitch((calls, RATE))
    assert f0_of(pitch)[2:47].all() and not f0_of(pitch)[53:].any()
    assert np.isclose(pitch.to_array()["frequency"][:, 75], hertz, rtol=0.02).any()
    assert "ceiling" in praatpitch.find_doubts(pitch)[0].reason


@pytest.mark.parametrize("quality", "aiu")
def test_a_vowel_above_the_ceiling_gets_no_part_of_its_pitch(quality):
    for hertz in (1180, 1250, 1400, 1700):
        assert not tracked(sung(np.full(RATE // 2, hertz), quality=quality).values[0])[2:-2].any()


@pytest.mark.parametrize("rate", [22, 32])
def test_a_trill_keeps_the_pitch_of_the_voice(rate):
    f0 = glide(100, 130, 1.2, RATE)
    dips = 0.5 + 0.5 * np.cos(2 * np.pi * rate * np.arange(len(f0)) / RATE)
    assert scores_of(praatpitch.to_pitch((sung(f0).values[0] * 0.1**dips, RATE)), f0).ffe < 3


@pytest.mark.parametrize("hertz", [120, 220])
def test_period_doubling_is_voiced_at_the_rate_of_the_cycles(hertz):
    f0 = vibrato(hertz, 1, RATE, 20)
    samples = sung(f0).values[0] * (1 - 0.35 * (np.cumsum(f0) // RATE % 2))
    assert scores_of(praatpitch.to_pitch((samples, RATE)), f0).ffe < 3


def test_a_steep_final_fall_keeps_its_low_point():
    fall = np.r_[np.zeros(RATE // 4), np.linspace(0, 1, RATE // 8)]
    samples = np.pad(sung(220 - 140 * fall).values[0] * 0.1**fall, RATE // 5)
    f0 = tracked(samples + np.random.default_rng(0).normal(0, 3e-4, len(samples)))
    assert f0[f0 > 0].min() == pytest.approx(80, abs=20)


def test_skipping_the_pauses_leaves_the_track_as_it_is(monkeypatch):
    samples = np.pad(speech(40)[0], RATE)
    skipping = tracked(samples)
    monkeypatch.setattr(fusion, "_LEAST_ACTIVITY", -np.inf)
    assert np.mean(np.abs(tracked(samples) - skipping) > 0.01 * skipping) < 0.01
