from dataclasses import replace

import numpy as np
import parselmouth
import pytest
from hypothesis import given
from hypothesis import strategies as st

import praatpitch
from praatpitch.praat.pitch import build_pitch, track_of
from tests.support.sounds import RATE, f0_of, speech, sung


@pytest.fixture(scope="module")
def sound():
    return parselmouth.Sound(speech()[0], RATE, start_time=5)


@pytest.fixture(scope="module")
def good(sound):
    return praatpitch.to_pitch(sound)


def stepped(pitch, step, start, end):
    """As Praat's Octave up and down do it."""
    copy = pitch.copy()
    copy.step(step, 0.1, start, end)
    return copy


def with_pitches(pitch, frames, hertz):
    track = track_of(pitch)
    frequencies = track.frequencies.copy()
    frequencies[frames, 0] = hertz
    return build_pitch(replace(track, frequencies=frequencies))


@pytest.mark.parametrize("method", ["fusion", "comb", "praat"])
def test_only_the_selection_is_tracked_anew(sound, good, method):
    spoilt = stepped(stepped(good, 2, 5.35, 5.55), 0.5, 7.3, 7.4)
    mended = praatpitch.retrack(sound, spoilt, start=5.34, end=5.56, method=method)
    inside = (good.xs() > 5.335) & (good.xs() < 5.565)
    np.testing.assert_allclose(f0_of(mended)[inside], f0_of(good)[inside], rtol=0.02)
    assert np.array_equal(f0_of(mended)[~inside], f0_of(spoilt)[~inside])


def test_a_range_given_for_the_selection_is_obeyed(sound, good):
    forced = praatpitch.retrack(
        sound, good, start=5.4, end=5.5, pitch_ceiling=110, voicing_threshold=0
    )
    assert 0 < forced.get_value_at_time(5.45) <= 110


def test_a_selection_without_frames_and_a_wrong_sound_are_refused(sound, good):
    with pytest.raises(praatpitch.PraatPitchError, match="no frame between 1 and 2 s"):
        praatpitch.retrack(sound, good, start=1, end=2)
    with pytest.raises(praatpitch.PraatPitchError, match="is it the right sound"):
        praatpitch.retrack(parselmouth.Sound(np.ones(RATE), RATE), good, start=6, end=7)


def test_one_click_mends_a_stretch_and_leaves_other_errors_alone(good):
    automatic = stepped(stepped(good, 2, 5.35, 5.55), 0.5, 7.3, 7.4)
    mended = praatpitch.retrack_around_edits(
        stepped(automatic, 0.5, 5.445, 5.455), automatic=automatic
    )
    assert np.array_equal(f0_of(mended), f0_of(stepped(good, 0.5, 7.3, 7.4)))


def test_a_click_on_the_other_octave_takes_the_whole_vowel_along(good):
    mended = praatpitch.retrack_around_edits(stepped(good, 0.5, 5.445, 5.455), automatic=good)
    np.testing.assert_allclose(f0_of(mended), f0_of(stepped(good, 0.5, 5.2, 5.68)), rtol=0.04)


def test_with_the_sound_a_pitch_that_was_no_candidate_is_found(sound, good):
    frames = np.arange(36, 52)
    automatic = with_pitches(good, frames, 0.71 * f0_of(good)[frames])
    edited = with_pitches(automatic, 44, f0_of(good)[44])
    mended = praatpitch.retrack_around_edits(edited, automatic=automatic, sound=sound)
    np.testing.assert_allclose(f0_of(mended), f0_of(good), rtol=0.01)


@given(picks=st.dictionaries(st.integers(0, 298), st.sampled_from([0, 77.7, 301.0]), max_size=8))
def test_a_picked_frame_never_changes(good, picks):
    picks = {frame: hertz for frame, hertz in picks.items() if hertz != f0_of(good)[frame]}
    edited = with_pitches(good, list(picks), list(picks.values()))
    mended = f0_of(praatpitch.retrack_around_edits(edited, automatic=good))
    assert {frame: mended[frame] for frame in picks} == picks
    assert picks or np.array_equal(mended, f0_of(good))


def test_tracks_with_different_frames_are_refused(sound, good):
    with pytest.raises(praatpitch.PraatPitchError, match="different frames"):
        praatpitch.retrack_around_edits(good, automatic=sound.to_pitch())


def test_a_pick_closes_the_gaps_where_only_the_pitch_was_unclear(good):
    automatic = stepped(good, 2, 5.395, 5.505)
    automatic.unvoice(5.375, 5.395)
    edited = stepped(automatic, 0.5, 5.445, 5.455)
    mended = praatpitch.retrack_around_edits(edited, automatic=automatic)
    assert np.array_equal(f0_of(mended), f0_of(good))


def test_a_pick_on_the_last_frame_does_not_drag_a_clear_vowel_along(good):
    last = np.flatnonzero(f0_of(good)[:70])[-1]
    edited = with_pitches(good, last, f0_of(good)[last] / 2)
    mended = praatpitch.retrack_around_edits(edited, automatic=good)
    assert np.array_equal(f0_of(mended)[: last - 3], f0_of(good)[: last - 3])


@pytest.mark.parametrize("own", [True, False])
def test_an_unvoiced_frame_never_gives_its_neighbours_another_pitch(sound, good, own):
    automatic = good if own else sound.to_pitch_ac(0.01, 50)
    before = f0_of(automatic)
    voiced = np.flatnonzero(before)
    for frame in voiced[:-40:9]:
        edited = with_pitches(automatic, [frame, voiced[-8]], [0, before[voiced[-8]] * 2])
        after = f0_of(praatpitch.retrack_around_edits(edited, automatic=automatic))[: voiced[-40]]
        assert np.all((after == before[: len(after)]) | (after == 0))


def test_nothing_changes_off_the_screen(good):
    edited = stepped(stepped(good, 0.5, 5.445, 5.455), 0.5, 7.345, 7.355)
    mended = praatpitch.retrack_around_edits(edited, automatic=good, start=5.4, end=6)
    changed = good.xs()[f0_of(mended) != f0_of(edited)]
    assert len(changed) > 5 and changed.min() > 5.399 and changed.max() < 6


def test_a_pick_in_a_consonant_leaves_the_loud_vowels_beside_it_alone():
    dip = 1 - 0.75 * np.exp(-((np.linspace(-0.25, 0.25, RATE // 2) / 0.04) ** 2))
    automatic = praatpitch.to_pitch(
        parselmouth.Sound(sung(np.full(RATE // 2, 180)).values * dip, RATE)
    )
    edited = stepped(automatic, 0.5, 0.245, 0.255)
    mended = praatpitch.retrack_around_edits(edited, automatic=automatic)
    assert 1 <= np.sum(f0_of(mended) != f0_of(automatic)) <= 3
