from dataclasses import replace

import numpy as np
import parselmouth
import pytest

import praatpitch
from praatpitch.correction import reasons
from praatpitch.correction.edits import track_rows, with_pitches
from praatpitch.creak.stretches import Creak
from praatpitch.dsp.arrays import runs
from praatpitch.praat.annotation import build_textgrid
from praatpitch.praat.grid import Grid, Interval, IntervalTier, with_blanks
from praatpitch.praat.pitch import build_pitch, track_of
from tests.support.planted import ALSO_WRONG, WRONG, planted_track
from tests.support.sounds import RATE, speech, sung


@pytest.fixture(scope="module")
def sound():
    return parselmouth.Sound(speech()[0], RATE, start_time=5)


@pytest.mark.parametrize(("step", "reason"), [(2, "octave: may be too high"), (0.5, "too low")])
def test_an_octave_error_is_the_worst_doubt(sound, step, reason):
    pitch = praatpitch.to_pitch(sound)
    pitch.step(step, 0.1, 5.85, 5.93)
    worst, *others = praatpitch.find_doubts(pitch)
    assert 5.7 < worst.start < 5.86 and 5.92 < worst.end < 6.1
    assert reason in worst.reason
    assert all(doubt.score <= worst.score for doubt in others)


def test_praats_own_pitch_is_judged_too(sound):
    pitch = sound.to_pitch_ac(0.01, 50)
    pitch.step(0.5, 0.1, 5.85, 5.93)
    worst = praatpitch.find_doubts(pitch)[0]
    assert worst.start < 5.89 < worst.end
    assert worst.reason.startswith(("octave", "jump", "outside"))


def test_a_hole_that_leaves_the_contour_alone_is_a_doubt_only_on_request(sound):
    pitch = praatpitch.to_pitch(sound)
    pitch.unvoice(5.42, 5.5)
    plain, asked = (praatpitch.find_doubts(pitch, least_score=1, voicing=v) for v in (False, True))
    assert reasons_at(5.46, plain) == []
    assert reasons_at(5.46, asked) == ["voicing: may be voiced"]


def reasons_at(time, doubts):
    return [doubt.reason for doubt in doubts if doubt.start < time < doubt.end]


def test_a_gap_that_hides_a_peak_is_a_doubt():
    peak = np.sin(np.linspace(0, np.pi, RATE)) ** 20
    pitch = praatpitch.to_pitch(sung(np.concatenate([120 + 60 * peak, 120 + 70 * peak])))
    pitch.unvoice(0.35, 0.65)
    assert reasons_at(0.5, praatpitch.find_doubts(pitch, least_score=1)) == [reasons.GAP]


def test_a_longer_or_larger_error_is_expected_to_change_more(sound):
    def change(factor, end):
        track = track_of(praatpitch.to_pitch(sound))
        frames = np.r_[track.axis.frames_in(5.4, end)]
        wrong = build_pitch(with_pitches(track, frames, factor * track.f0[frames]))
        return praatpitch.find_doubts(wrong)[0].expected_change

    assert change(1.4, 5.46) < change(2, 5.46) < change(2, 5.52)
    assert change(2, 5.52) == pytest.approx(12 * 0.12, rel=0.35)


def tiers(**intervals):
    made = (
        IntervalTier(name.replace("_", " - "), with_blanks([Interval(*s) for s in spans], (0, 3)))
        for name, spans in intervals.items()
    )
    return build_textgrid(Grid(0, 3, tuple(made)))


@pytest.mark.parametrize(
    ("label", "is_doubt"), [("AY1", True), ("ˈaː", True), ("s", False), ("i̥", False)]
)
def test_a_labelled_vowel_without_a_pitch_is_a_doubt(label, is_doubt):
    track = planted_track()
    frames = np.r_[track.axis.frames_in(0.42, 0.5)]
    silenced = with_pitches(track, frames, np.zeros(len(frames)))
    found = reasons_at(0.46, shown(silenced, textgrid=tiers(phones=[(0.42, 0.5, label)])))
    assert found == ([reasons.EMPTY_VOWEL] if is_doubt else [])


def test_a_labelled_vowel_is_not_suspected_of_having_no_voice():
    track, frames = planted_track(), np.arange(8, 16)
    track.frequencies[frames, :2], track.strengths[frames, :2] = (230.4, 0), (0.52, 0.48)
    assert reasons_at(0.13, shown(track)) == [reasons.UNVOICED]
    labelled = shown(track, textgrid=tiers(phones=[(0.05, 0.2, "a")]))
    assert reasons.UNVOICED not in reasons_at(0.13, labelled)


def test_a_step_where_two_speakers_have_words_is_an_overlap():
    pitch = praatpitch.to_pitch(sung(np.repeat([130.0, 160], 3 * RATE // 2)))
    at_once = tiers(A_words=[(0, 1.7, "so")], B_words=[(1.3, 3, "no")])
    in_turn = tiers(A_words=[(0, 1.5, "so")], B_words=[(1.5, 3, "no")])
    found, other = (praatpitch.find_doubts(pitch, textgrid=grid) for grid in (at_once, in_turn))
    assert reasons_at(1.5, found) == [reasons.OVERLAP] and found[0].score >= 1
    assert reasons.OVERLAP not in reasons_at(1.5, other)


def test_a_track_on_the_mains_frequency_is_a_doubt():
    for hertz, expected in ((100, [reasons.HUM]), (104, [])):
        pitch = praatpitch.to_pitch(sung(np.full(RATE, float(hertz))), method="praat")
        assert reasons_at(0.5, praatpitch.find_doubts(pitch, least_score=1)) == expected


def test_a_voice_that_is_above_the_ceiling_throughout_is_a_doubt():
    pitch = praatpitch.to_pitch(sung(np.full(RATE, 450.0)), pitch_ceiling=300)
    assert reasons_at(0.5, praatpitch.find_doubts(pitch, least_score=1)) == [reasons.ABOVE]


@pytest.mark.parametrize(
    "sound", [sung(np.full(RATE, 140)), parselmouth.Sound(np.zeros(800), 8000)]
)
def test_a_plain_vowel_and_silence_raise_no_doubt(sound):
    assert praatpitch.find_doubts(praatpitch.to_pitch(sound)) == []


def test_noise_raises_more_doubt():
    clean, noisy = (praatpitch.to_pitch(parselmouth.Sound(speech(s)[0], RATE)) for s in (30, -12))
    totals = [sum(doubt.score for doubt in praatpitch.find_doubts(p)) for p in (clean, noisy)]
    assert totals[1] > totals[0] + 3


def test_a_smoothed_and_interpolated_pitch_is_not_doubted_as_a_whole(sound):
    doubts = praatpitch.find_doubts(sound.to_pitch().smooth().interpolate())
    assert sum(doubt.end - doubt.start for doubt in doubts) < 0.2 * sound.duration


def shown(track, **options):
    return praatpitch.find_doubts(build_pitch(track), least_score=1, **options)


def test_one_unsure_frame_at_each_edge_of_voicing_is_no_reason_to_stop():
    track = planted_track()
    edges = (runs(track.f0 > 0) - [0, 1]).ravel()
    track.strengths[edges, 0], track.strengths[edges, 1] = 0.55, 0.45
    assert shown(track) == []


def test_errors_close_together_are_one_doubt():
    (doubt,) = shown(planted_track(slice(122, 127), slice(131, 136)))
    assert doubt.start < 1.23 and doubt.end > 1.36


def test_creak_is_no_doubt():
    (doubt,) = shown(planted_track(WRONG, ALSO_WRONG), creak=[Creak(1.2, 1.4, "doubled")])
    assert doubt.start > 2


def test_only_doubts_in_the_chosen_intervals_are_given():
    (doubt,) = shown(planted_track(WRONG, ALSO_WRONG), within=[(0, 1), (2.38, 2.9)])
    assert doubt.start > 2.37
    assert shown(planted_track(WRONG), within=[]) == []


def test_an_accepted_doubt_does_not_come_back_and_the_others_stay_as_they_were():
    pitch = build_pitch(planted_track(WRONG, ALSO_WRONG))
    doubts = praatpitch.find_doubts(pitch)
    for count in range(len(doubts) + 1):
        assert praatpitch.find_doubts(pitch, checked=doubts[:count]) == doubts[count:]


def test_a_doubt_that_was_mended_in_the_editor_does_not_come_back():
    automatic = build_pitch(planted_track(WRONG, ALSO_WRONG))
    edited = automatic.copy()
    edited.unvoice(1.275, 1.305)
    for compared, expected in ((None, [2.4, 1.3]), (automatic, [2.4])):
        doubts = praatpitch.find_doubts(edited, automatic=compared)
        assert [t for d in doubts for t in (1.3, 2.4) if d.start < t < d.end] == expected


def test_more_and_fewer_are_the_same_ranking_cut_elsewhere():
    pitch = praatpitch.to_pitch(parselmouth.Sound(speech(-14)[0], RATE), method="praat")
    doubts = praatpitch.find_doubts(pitch)
    assert praatpitch.find_doubts(pitch, least_score=doubts[1].score) == doubts[:2]
    spans = np.array(sorted((doubt.start, doubt.end) for doubt in doubts)).ravel()
    assert np.all(np.diff(spans) > -1e-9)


@pytest.mark.parametrize(
    ("melody", "limit", "name"), [((230, 130), 300, "ceiling"), ((150, -60), 110, "floor")]
)
def test_a_voice_that_passes_a_limit_is_a_doubt_also_in_a_track_that_lies_flat(melody, limit, name):
    voice = sung(melody[0] + melody[1] * np.sin(np.linspace(0, np.pi, RATE)) ** 8)
    flat = track_of(praatpitch.to_pitch(voice))
    beyond = np.sign(melody[1]) * (flat.f0 - limit) > 0
    flat.frequencies[beyond & (flat.f0 > 0), 0] = limit
    for pitch in (praatpitch.to_pitch(voice, **{f"pitch_{name}": limit}), build_pitch(flat)):
        (doubt,) = praatpitch.find_doubts(pitch, least_score=1)
        assert doubt.start < 0.45 and doubt.end > 0.55
        assert doubt.reason == f"outside: the voice passes the pitch {name}"


@pytest.mark.parametrize("time_step", [0.002, 0.03])
def test_the_time_step_hardly_changes_a_doubt(sound, time_step):
    pitch = praatpitch.to_pitch(sound, time_step=time_step)
    pitch.step(2, 0.1, 5.4, 5.5)
    worst = praatpitch.find_doubts(pitch)[0]
    assert 5.3 < worst.start < 5.43 and 5.47 < worst.end < 5.65 and 0.4 < worst.expected_faults < 2


def test_a_pause_that_another_method_tracked_again_is_no_doubt(sound):
    pitch = praatpitch.retrack(sound, praatpitch.to_pitch(sound), start=5, end=5.25, method="comb")
    assert all(doubt.start > 5.2 for doubt in praatpitch.find_doubts(pitch, least_score=1))


def test_a_long_track_has_the_same_doubts_in_every_block():
    one, repeats = planted_track(WRONG), 90
    rows = np.tile(np.arange(299), repeats)
    axis = replace(one.axis, end_time=2.99 * repeats + 0.01, frame_count=len(rows))
    doubts = shown(replace(track_rows(one, rows), axis=axis))
    assert len(doubts) == repeats and np.ptp([doubt.start % 2.99 for doubt in doubts]) < 0.025


def test_a_track_of_one_frame_is_judged():
    pitch = praatpitch.to_pitch(sung(np.full(RATE // 100, 200)))
    assert all(doubt.end > doubt.start for doubt in praatpitch.find_doubts(pitch))
