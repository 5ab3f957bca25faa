from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from praatpitch.creak.stretches import Creak
from praatpitch.dsp.track import TimeAxis
from praatpitch.melody.curve import melody_of
from praatpitch.melody.phrases import frame_labels
from praatpitch.melody.smoothing import _solve_pentadiagonal
from praatpitch.melody.targets import targets_of, turning_points
from tests.melody.making import TIMES, between, grid_of, semitones_of, through, times_at, track_of

LEVEL = through((0.2, 5), (1.8, 5))


def melody(semitones, levels=None, **others):
    return melody_of(track_of(semitones, levels), **others)


def test_the_jump_after_a_consonant_goes_and_the_peak_stays():
    true = through((0.2, 3), (0.7, 3), (0.9, 9), (1.1, 2), (1.8, 2))
    spoken = np.where(between(0.4, 0.5), np.nan, true)
    spoken += np.where(TIMES > 0.5, 4 * np.exp(-(TIMES - 0.5).clip(0) / 0.02), 0)
    found = melody(spoken)
    assert semitones_of(found) == pytest.approx(true, abs=0.5, nan_ok=True)
    assert TIMES[found.f0.argmax()] == pytest.approx(0.9, abs=0.011)
    assert found.bridged.tolist() == between(0.4, 0.5).tolist()


@pytest.mark.parametrize("levels", [(0, 5), (10, 0), (0, 10), (2.5, 0, 7.5)])
def test_a_tone_of_150_ms_keeps_its_excursion(levels):
    tone = through(*zip(np.linspace(0.5, 0.65, len(levels)), levels, strict=True))
    found, voiced = semitones_of(melody(tone)), ~np.isnan(tone)
    assert np.ptp(found[voiced]) / np.ptp(tone[voiced]) == pytest.approx(1, abs=0.1)


def test_a_level_tone_is_not_pulled_toward_the_word_before():
    spoken = np.fmax(through((0.2, 7), (0.45, 7)), through((0.55, 18.5), (0.8, 18.5)))
    found = melody(spoken)
    assert len(found.phrases) == 1
    assert semitones_of(found)[between(0.55, 0.8)] == pytest.approx(18.5, abs=0.05)


def test_a_dip_in_a_voiced_consonant_is_bridged():
    consonant = np.zeros(len(TIMES))
    consonant[96:105] = np.hanning(9)
    spoken = LEVEL - 3 * consonant
    by_level = melody(spoken, 0.8 * 10**-consonant)
    phones = grid_of({"phones": [(0.2, 0.96, "a"), (0.96, 1.05, "b"), (1.05, 1.8, "a")]})
    by_phone = melody(spoken, 0.8 - 0.3 * consonant, grid=phones)
    for found in (by_level, by_phone):
        assert found.bridged[100] and semitones_of(found)[100] == pytest.approx(5, abs=0.6)


def test_a_peak_in_a_soft_nasal_stays():
    true = through((0.2, 0), (0.8, 0), (1, 6), (1.2, 0), (1.8, 0))
    found = melody(true, np.where(between(0.96, 1.05), 0.35, 0.8))
    (peak,) = (target for target in targets_of(found) if target.kind == "peak")
    assert peak.time == pytest.approx(1, abs=0.02) and peak.frequency == pytest.approx(141, abs=4)


@pytest.mark.parametrize(
    ("labels", "obstruents"),
    [
        (("AH0", "V", "DH", "N", "T"), "V DH"),
        (("V", "D", "dZ", "N", "z:"), "D dZ z:"),
        (("d͡ʒ", "bʲ", "ɡ", "ŋ", "v3", "ba"), "d͡ʒ bʲ ɡ"),
    ],
)
def test_voiced_obstruents_are_known_in_arpabet_sampa_and_ipa(labels, obstruents):
    grid = grid_of({"Anna - phones": [(n / 10, (n + 1) / 10, x) for n, x in enumerate(labels)]})
    found = frame_labels(grid, track_of(LEVEL).axis).obstruent[5::10]
    assert [x for x, yes in zip(labels, found, strict=False) if yes] == obstruents.split()


@pytest.mark.parametrize("marked", [True, False])
def test_a_drop_into_creak_is_left_out(marked):
    found = melody(LEVEL - 11 * (TIMES > 1.6), creak=[Creak(1.6, 1.8, "slow")] if marked else [])
    assert semitones_of(found) == pytest.approx(LEVEL, abs=0.05, nan_ok=True)
    assert found.bridged.tolist() == between(1.6, 1.8).tolist()


def test_a_smooth_fall_counts_even_where_it_is_marked_as_creak():
    fall = through((0.2, 5), (1.5, 5), (1.7, -3))
    found = melody(fall, creak=[Creak(1.6, 1.7, "slow")])
    assert semitones_of(found) == pytest.approx(fall, abs=0.3, nan_ok=True)


@pytest.mark.parametrize("ragged", [False, True])
def test_an_unbroken_fall_into_creak_counts_if_it_settles(ragged):
    fall = through((0.2, 9), (1.5, 9), (1.56, 1), (1.75, 0))
    if ragged:
        fall[156:] += 0.7 * (-1) ** np.arange(44)
    found = melody(fall, creak=[Creak(1.5, 1.75, "slow")])
    end = targets_of(found)[-1]
    expected = (1.5, 168) if ragged else (1.75, 100)
    assert (end.time, end.frequency) == pytest.approx(expected, rel=0.02)


def test_what_the_user_corrected_counts_even_in_creak():
    leap = between(1.0, 1.1)
    spoken, creak = LEVEL + 12 * leap, [Creak(1.0, 1.1, "slow")]
    assert semitones_of(melody(spoken))[105] == pytest.approx(5, abs=0.05)
    corrected = melody(spoken, creak=creak, edited=leap)
    assert semitones_of(corrected)[105] == pytest.approx(17, abs=0.5) and not corrected.bridged[105]


def test_a_voice_that_is_all_creak_has_no_melody():
    assert not melody(LEVEL, creak=[Creak(0, 2, "slow")]).f0.any()


@pytest.mark.parametrize(
    ("seconds", "level", "labelled", "phrases"),
    [
        (0.15, 0, False, 1),
        (0.25, 0.1, False, 1),
        (0.25, 0, False, 2),
        (0.25, 0.1, True, 2),
        (0.4, 0.1, False, 2),
    ],
)
def test_it_runs_through_consonants_but_not_pauses(seconds, level, labelled, phrases):
    gap = between(1, 1 + seconds)
    grid = grid_of({"phones": [(0.2, 1, "a"), (1, 1 + seconds, "sp" if labelled else "s")]})
    found = melody(np.where(gap, np.nan, LEVEL), np.where(gap, level, 0.8), grid=grid)
    assert len(found.phrases) == phrases
    assert set((found.f0[gap] > 0).tolist()) == {phrases == 1}


@pytest.mark.parametrize(("second_voice", "with_turns"), [(9, True), (17, False)])
def test_it_does_not_run_into_another_speakers_turn(second_voice, with_turns):
    spoken = np.where(between(1, 1.1), np.nan, np.where(TIMES < 1, LEVEL, LEVEL - 5 + second_voice))
    grid = grid_of({"A - words": [(0.2, 1.02, "yes")], "B - words": [(1.02, 1.8, "no")]})
    found = melody(spoken, grid=grid if with_turns else None)
    assert semitones_of(found) == pytest.approx(spoken, abs=0.05, nan_ok=True)
    assert [target.kind for target in targets_of(found)] == ["start", "end"] * 2


def test_velocity_and_targets_do_not_depend_on_the_time_step():
    fastest, peaks = [], []
    for step in (0.001, 0.004, 0.01, 0.02):
        times = times_at(step)
        true = through((0.2, 0), (0.8, 0), (1, 8), (1.3, 0), (1.8, 0), times=times)
        found = melody(true + np.random.default_rng(0).normal(0, 0.05, len(times)))
        fastest.append(np.nanmax(np.diff(semitones_of(found))) / step)
        peaks += [target.time for target in targets_of(found) if target.frequency > 140]
    assert fastest == pytest.approx([42] * 4, rel=0.1) and peaks == pytest.approx([1] * 4, abs=0.02)


def test_a_pause_is_one_even_if_every_frame_was_given_a_pitch():
    pause = between(0.8, 1.3)
    track = track_of(np.full(len(TIMES), 5.0), np.where(pause, 0.01, 0.8))
    track.strengths[pause] = 0
    assert (melody_of(track).f0 == 0).tolist() == pause.tolist()


def test_a_voice_without_pauses_is_worked_on_in_pieces():
    track = track_of(5 + np.sin(np.arange(15000) / 50))
    found = melody_of(replace(track, axis=TimeAxis(0, 150, 0.005, 0.01, 15000)))
    assert found.f0.all() and np.diff(found.phrases).max() <= 6000


def test_the_solver_agrees_with_numpy():
    first, second, right = np.random.default_rng(0).uniform(-1, 1, (3, 30))
    first[0] = second[:2] = 0
    lower = np.diag(first[1:], -1) + np.diag(second[2:], -2)
    solved = _solve_pentadiagonal(np.full(30, 5.0), first, second, right)
    assert (lower + lower.T + 5 * np.eye(30)) @ solved == pytest.approx(right)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from([2, 7, 40, 200, 900]), st.integers(1, 30))
def test_any_track_gives_a_melody_within_its_range(seed, count, length):
    random = np.random.default_rng(seed)

    def stretches(values):
        return np.repeat(random.choice(values, count), length)[:count]

    spoken = stretches([np.nan, -12, 0, 1, 3, 12, 30]) + random.normal(0, 0.5, count)
    creak = [Creak(*sorted(random.uniform(0, 2, 2)), "slow")]
    edited = stretches([False, False, True])
    found = melody(spoken, stretches([0, 0.01, 1]), creak=creak, edited=edited)
    values = semitones_of(found)[found.f0 != 0]
    if len(values):
        assert np.nanmin(spoken) - 0.51 < values.min() <= values.max() < np.nanmax(spoken) + 0.51
    assert not np.isnan(spoken[(found.f0 > 0) & ~found.bridged]).any()
    for targets in (targets_of(found), turning_points(found)):
        times = np.array([target.time for target in targets])
        assert (np.diff(times) > 0).all()
        assert found.hertz_at(times) == pytest.approx([t.frequency for t in targets], rel=1e-3)
