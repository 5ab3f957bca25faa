import numpy as np
import parselmouth
import pytest
from parselmouth.praat import call

from praatpitch import (
    find_creak,
    to_creak_pitch,
    to_creak_pulses,
    to_creak_textgrid,
    to_pitch,
    to_textgrid,
)
from praatpitch.creak.cycles import creak_fill, cycle_rates
from praatpitch.creak.stretches import Creak, read_any_creak
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.grid import Grid, Interval, IntervalTier, with_blanks
from praatpitch.praat.sound import open_recording
from scripts.bench.creaky_voices import RATE, voice
from tests.support.inputs import refused, track_with
from tests.support.sounds import f0_of

START = 2.0
SAMPLES, CLOSURES = voice(
    [("modal", 180, 0.5), ("irregular", 55, 0.6), ("modal", 180, 0.4)], np.random.default_rng(3)
)
CLOSURES = CLOSURES + START


@pytest.fixture
def sound():
    return parselmouth.Sound(SAMPLES, RATE, START)


def marked(start, end, name="creak"):
    span = START, START + 1.5
    return Grid(*span, (IntervalTier(name, with_blanks([Interval(start, end, "c")], span)),))


def times_of(pulses):
    count = call(pulses, "Get number of points")
    return np.array([call(pulses, "Get time from index", index + 1) for index in range(count)])


def test_the_tier_alone_goes_under_the_users(sound):
    assert read_any_creak(read_grid(to_creak_textgrid(sound))) == find_creak(sound) != []
    grid = read_grid(to_creak_textgrid(sound, textgrid=marked(2.1, 2.2)))
    assert grid.tiers[0] == marked(2.1, 2.2).tiers[0] and grid.tiers[1].name == "creak 2"


def test_each_irregular_closure_gets_one_pulse(sound):
    wanted = CLOSURES[(CLOSURES > 2.52) & (CLOSURES < 3.08)]
    found = times_of(to_creak_pulses(sound, textgrid=marked(2.52, 3.08)))
    assert found == pytest.approx(wanted, abs=0.001)
    found = times_of(to_creak_pulses(sound))
    assert len(found) >= len(wanted) and found[0] > 2.4 and found[-1] < 3.2


@pytest.mark.parametrize("tracker", [to_pitch, parselmouth.Sound.to_pitch])
def test_unvoiced_creak_gets_the_rate_of_its_cycle_and_no_other_frame_changes(sound, tracker):
    pitch = tracker(sound)
    for frame, time in zip(pitch, pitch.xs(), strict=True):
        if 2.6 < time < 3 or time > 3.3:
            frame.unvoice()
    before, times = f0_of(pitch), pitch.xs()
    after = f0_of(to_creak_pitch(sound, pitch=pitch))
    inside = (times > 2.6) & (times < 3)
    assert np.mean(np.abs(after / cycle_rates(times, CLOSURES).clip(1) - 1)[inside] < 0.1) > 0.85
    kept = (before > 0) | (times > 3.3)
    assert after[kept].tolist() == before[kept].tolist()


def test_silence_marked_as_creak_gets_neither_pulses_nor_a_pitch():
    silence = parselmouth.Sound(np.zeros(24000), RATE, START)
    assert not len(times_of(to_creak_pulses(silence, textgrid=marked(2, 3.5))))
    assert not f0_of(to_creak_pitch(silence, textgrid=marked(2, 3.5))).any()


def test_a_textgrid_without_creak_or_of_another_sound_is_refused(sound):
    with refused("no interval tier named 'creak'"):
        to_creak_pulses(sound, textgrid=to_textgrid(sound.to_pitch()))
    with refused("another recording"):
        to_creak_pitch(parselmouth.Sound(SAMPLES[:8000], RATE), textgrid=marked(3, 3.4))


@pytest.mark.parametrize("rate", [180, None])
@pytest.mark.parametrize("seed", range(4))
def test_a_doubled_vowel_is_filled_at_its_single_cycles_but_no_edit_changes(seed, rate):
    samples, _ = voice([("modal", 180, 0.2), ("doubled", 180, 0.6)], np.random.default_rng(seed))
    track = track_with([180] * 20 + [0] * 20 + [90] * 20 + [0] * 19)
    edited = np.isin(np.arange(79), [30, 50])
    fill = creak_fill(
        open_recording((samples, RATE)), track, [Creak(0.205, 0.705, "doubled", rate)], edited
    )
    wanted = ~edited & (track.axis.times > 0.205) & (track.axis.times < 0.705)
    assert fill[wanted] == pytest.approx(180, rel=0.06)
    assert not fill[~wanted].any()


def test_neither_a_pause_nor_the_closure_of_a_stop_is_filled():
    random = np.random.default_rng(0)
    vowel = voice([("slow", 60, 0.3)], random)[0] * np.linspace(30, 0, 4800).clip(0, 1)
    pause = random.normal(0, 0.003, 4800)
    pause[400:420] += 0.4
    samples = np.concatenate([vowel, pause])
    track = track_with([0] * 59)
    fill = creak_fill(open_recording((samples, RATE)), track, [Creak(0, 0.6, "slow")])
    assert fill[2:27] == pytest.approx(60, rel=0.05)
    assert not fill[30:].any()
