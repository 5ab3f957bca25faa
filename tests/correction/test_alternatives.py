from dataclasses import replace
from itertools import combinations

import numpy as np
import parselmouth
import pytest

import praatpitch
from praatpitch.correction import reasons
from praatpitch.correction.alternatives import examine_stretch
from praatpitch.correction.edits import with_pitches
from praatpitch.praat.grid import Grid, Interval, IntervalTier, with_blanks
from praatpitch.praat.pitch import build_pitch, track_of
from praatpitch.praat.sound import open_recording
from scripts.bench.creaky_voices import RATE as CREAKY_RATE
from scripts.bench.creaky_voices import voice as creaky_voice
from tests.support.sounds import RATE, f0_of, speech, sung

STRETCH = {"start": 5.33, "end": 5.58}


@pytest.fixture(scope="module")
def sound():
    return parselmouth.Sound(speech()[0], RATE, start_time=5)


@pytest.fixture(scope="module", params=["fusion", "Praat"])
def good(sound, request):
    return praatpitch.to_pitch(sound) if request.param == "fusion" else sound.to_pitch_ac(0.01)


def between(pitch, start, end):
    return (pitch.xs() >= start - 1e-6) & (pitch.xs() <= end + 1e-6)


def with_error(pitch, factor, start=5.4, end=5.5):
    """As a tracker would leave it: no pick of the user's."""
    track, frames = track_of(pitch), np.flatnonzero(between(pitch, start, end))
    return build_pitch(with_pitches(track, frames, factor * track.f0[frames]))


@pytest.mark.parametrize("factor", [0, 0.5, 2, 1.4])
def test_the_first_alternative_mends_a_gap_an_octave_or_another_pitch(sound, good, factor):
    found = praatpitch.find_alternatives(sound, with_error(good, factor), **STRETCH)
    np.testing.assert_allclose(f0_of(found[0]), f0_of(good), rtol=0.03)


def test_voice_in_a_pause_is_taken_out(sound, good):
    frames = np.flatnonzero(between(good, 5.05, 5.15))
    wrong = build_pitch(with_pitches(track_of(good), frames, np.full(len(frames), 120.0)))
    found = praatpitch.find_alternatives(sound, wrong, start=5.02, end=5.2)
    assert np.array_equal(f0_of(found[0]), f0_of(good))


def test_alternatives_differ_from_each_other_and_only_inside_the_stretch(sound, good):
    pitch = with_error(good, 2)
    found, inside = praatpitch.find_alternatives(sound, pitch, **STRETCH), between(good, 5.33, 5.58)
    assert 1 <= len(found) <= 4
    for one, other in combinations(map(f0_of, [pitch, *found]), 2):
        assert np.array_equal(one[~inside], other[~inside])
        assert np.sum(np.abs(one - other) > 0.15 * other) >= 2
    assert all(np.array_equal(each.xs(), pitch.xs()) for each in found)


def examined(sound, pitch, start, end, grid=None):
    return examine_stretch(open_recording(sound), track_of(pitch), start, end, grid=grid)


@pytest.mark.parametrize("start", np.arange(0.3, 2.7, 0.4).round(1))
def test_no_two_alternatives_have_the_same_name(start):
    noisy = parselmouth.Sound(speech(-10)[0], RATE)
    found = examined(noisy, praatpitch.to_pitch(noisy), start, start + 0.3).alternatives
    assert len({alternative.label for alternative in found}) == len(found) <= 4


def test_a_stretch_that_raises_no_doubt_still_gets_the_plain_answers(sound):
    found = examined(sound, praatpitch.to_pitch(sound), 5.4, 5.5).alternatives
    assert {"octave lower", "octave higher", "no voice"} <= {each.label for each in found}


def test_no_alternative_unvoices_a_labelled_vowel(sound, good):
    frames = np.flatnonzero(between(good, 5.05, 5.15))
    stray = build_pitch(with_pitches(track_of(good), frames, np.full(len(frames), 120.0)))
    vowel = Grid(5, 8, (IntervalTier("phones", with_blanks([Interval(5.04, 5.16, "a")], (5, 8))),))
    for grid, is_offered in ((None, True), (vowel, False)):
        labels = [each.label for each in examined(sound, stray, 5.02, 5.2, grid).alternatives]
        assert ("no voice" in labels) == is_offered


def test_at_an_overlap_the_other_voice_is_offered():
    times = np.arange(2 * RATE) / RATE
    low, high = (sung(hertz * (1 + 0.05 * np.sin(7 * times))).values[0] for hertz in (115, 190))
    both = parselmouth.Sound(low * (times < 1.3) + high * (times > 0.7), RATE)
    pitch = praatpitch.to_pitch(both)
    found = examined(both, pitch, 0.75, 1.25)
    assert found.reason == reasons.OVERLAP
    voices = {"other voice, lower": 115, "other voice, higher": 190}
    offered = [each for each in found.alternatives if each.label in voices]
    assert offered and offered[0] is found.alternatives[0]
    for each in offered:
        followed = each.applied_to(track_of(pitch)).f0[between(pitch, 0.8, 1.2)]
        np.testing.assert_allclose(followed, voices[each.label], rtol=0.08)


def test_where_creak_is_heard_it_is_named_and_can_be_marked():
    samples = creaky_voice(
        [("modal", 120, 0.5), ("irregular", 55, 0.4)], np.random.default_rng(1), "a"
    )
    creaky = parselmouth.Sound(samples[0], CREAKY_RATE)
    (mark, *_), pitch = praatpitch.find_creak(creaky), praatpitch.to_pitch(creaky)
    found = examined(creaky, pitch, mark.start, mark.end)
    assert (found.reason, found.alternatives[0].label) == (reasons.CREAK, "mark creak")
    assert found.alternatives[0].creak == pytest.approx((mark.start, mark.end), abs=0.03)


def test_picks_stay_as_they_are(sound, good):
    automatic = with_error(good, 2)
    edited = automatic.copy()
    edited.unvoice(5.435, 5.455)
    picks = f0_of(edited) != f0_of(automatic)
    found = praatpitch.find_alternatives(sound, edited, **STRETCH, automatic=automatic)
    assert found and not any(f0_of(each)[picks].any() for each in found)


def test_picks_are_told_from_our_own_track_alone(sound):
    edited = praatpitch.to_pitch(sound)
    edited.unvoice(5.435, 5.455)
    found = praatpitch.find_alternatives(sound, edited, **STRETCH)
    assert found and not any(f0_of(each)[between(each, 5.44, 5.45)].any() for each in found)


@pytest.mark.parametrize("time_step", [0.002, 0.025])
def test_any_time_step_will_do(sound, time_step):
    good = praatpitch.to_pitch(sound, time_step=time_step)
    found = praatpitch.find_alternatives(sound, with_error(good, 2), **STRETCH)
    np.testing.assert_allclose(f0_of(found[0]), f0_of(good), rtol=0.03)


def test_the_whole_track_may_be_the_stretch(sound, good):
    found = praatpitch.find_alternatives(sound, with_error(good, 2), start=5, end=8)
    np.testing.assert_allclose(found[0].get_value_at_time(5.45), good.get_value_at_time(5.45), 0.03)


def test_silence_and_a_stretch_of_one_frame_do_no_harm(sound, good):
    silence = parselmouth.Sound(np.zeros(RATE), RATE)
    assert len(praatpitch.find_alternatives(silence, silence.to_pitch(), start=0, end=1)) <= 4
    time = good.xs()[40]
    for each in praatpitch.find_alternatives(sound, good, start=time, end=time):
        assert np.flatnonzero(f0_of(each) != f0_of(good)).tolist() == [40]


def test_no_sound_is_read_beyond_a_few_seconds_after_the_stretch(sound, good):
    def chunks():
        yield from short.chunks()
        yield np.zeros(RATE)
        raise AssertionError("read too far")

    short = open_recording(sound)
    long = replace(short, chunks=chunks, sample_count=7200 * RATE, end_time=7205.0)
    assert (
        examine_stretch(long, track_of(with_error(good, 2)), **STRETCH).alternatives[0].label
        == "octave lower"
    )


def test_a_stretch_without_frames_and_a_wrong_sound_are_refused(sound, good):
    with pytest.raises(praatpitch.PraatPitchError, match="no frame between 1 and 2 s"):
        praatpitch.find_alternatives(sound, good, start=1, end=2)
    with pytest.raises(praatpitch.PraatPitchError, match="is it the right sound"):
        praatpitch.find_alternatives(parselmouth.Sound(np.ones(RATE), RATE), good, **STRETCH)


@pytest.mark.parametrize("factor", [0, 0.5, 2, 1.4])
def test_a_pin_snaps_to_the_voice_and_its_neighbours_follow(sound, good, factor):
    aim = 1.08 * good.get_value_at_time(5.45)
    pinned = praatpitch.pin_pitch(sound, with_error(good, factor), time=5.45, frequency=aim)
    np.testing.assert_allclose(f0_of(pinned), f0_of(good), rtol=0.03)


def test_a_pin_on_the_other_octave_takes_its_vowel_along_and_no_other(sound, good):
    aim = good.get_value_at_time(5.45) / 2
    pinned, vowel = praatpitch.pin_pitch(sound, good, time=5.45, frequency=aim), good.xs() < 5.7
    middle = between(good, 5.33, 5.55)
    np.testing.assert_allclose(f0_of(pinned)[middle], f0_of(good)[middle] / 2, rtol=0.04)
    assert np.array_equal(f0_of(pinned)[~vowel], f0_of(good)[~vowel])


@pytest.mark.parametrize(("time", "hertz"), [(1, 100), (5.4, 0), (5.4, float("nan"))])
def test_a_pin_outside_the_picture_is_refused(sound, good, time, hertz):
    with pytest.raises(praatpitch.PraatPitchError, match=r"time|frequency"):
        praatpitch.pin_pitch(sound, good, time=time, frequency=hertz)
