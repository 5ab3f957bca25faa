import tracemalloc

import numpy as np
import parselmouth
import pytest
import soundfile
import soxr

from praatpitch import Creak, find_creak, to_pitch, track_corpus
from praatpitch.creak.detector import (
    CreakFrames,
    recording_creak,
    stretches_of,
)
from praatpitch.creak.doubling import alternating_frames, without_false_doubling
from praatpitch.creak.stretches import creaky_frames, read_creak, undoubled
from praatpitch.dsp.track import TimeAxis
from praatpitch.evaluation.synthesis import glide, vibrato, vowel
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.pitch import track_of
from praatpitch.praat.sound import open_recording
from scripts.bench.creak import coverage, doubled_vowels, scores_on_labels
from scripts.bench.creaky_voices import RATE, voice
from tests.support.inputs import refused, track_with

CREAKS = {"slow": 40, "irregular": 75, "doubled": 180}


def creaking(kind, quality="a"):
    """From 0.5 to 1 s of 1.5."""
    modal = ("modal", 180, 0.5)
    return voice([modal, (kind, CREAKS[kind], 0.5), modal], np.random.default_rng(1), quality)[0]


def seconds(creak):
    return sum(stretch.end - stretch.start for stretch in creak)


@pytest.mark.parametrize("quality", "aiu")
@pytest.mark.parametrize("kind", CREAKS)
def test_each_kind_is_found_in_its_place(kind, quality):
    creak = find_creak((creaking(kind, quality), RATE))
    assert (creak[0].start, creak[-1].end) == pytest.approx((0.5, 1), abs=0.07)
    assert seconds(stretch for stretch in creak if stretch.kind == kind) > 0.35
    for stretch in creak:
        assert stretch.rate == (pytest.approx(180, rel=0.1) if stretch.kind == "doubled" else None)


@pytest.mark.parametrize("quality", "aiu")
def test_a_regular_bass_is_no_creak(quality):
    melodies = np.full(RATE, 60.0), glide(80, 60, 1, RATE), vibrato(70, 1, RATE)
    basses = [vowel(f0, RATE, quality) for f0 in melodies]
    basses.append(voice([("modal", 65, 1)], np.random.default_rng(0), quality)[0])
    assert [find_creak((bass, RATE)) for bass in basses] == [[]] * 4


@pytest.mark.parametrize(("weaker", "doubled"), [(1, False), (0.8, True)])
def test_a_faint_alternation_in_a_held_vowel_is_heard(weaker, doubled):
    cycle = vowel(np.full(8000, 125.0), 8000)[4000:4064]
    samples = np.tile(np.hstack([cycle, weaker * cycle]), 62).astype(np.float32)
    found = alternating_frames(samples, 80, np.full(49, 125.0))
    assert found[2:-2].tolist() == [doubled] * 45


def test_a_crowd_is_no_creak(data):
    assert find_creak(data / "test" / "noise" / "babble.flac") == []


@pytest.mark.parametrize("slope", [0, 0.5, 1])
def test_noise_is_no_creak(slope):
    spectrum = np.fft.rfft(np.random.default_rng(0).standard_normal(10 * RATE))
    assert (
        find_creak((np.fft.irfft(spectrum / np.arange(50, len(spectrum) + 50) ** slope), RATE))
        == []
    )


@pytest.mark.parametrize("count", [1, 100, 400, RATE])
def test_silence_and_the_shortest_sounds(count):
    assert find_creak(parselmouth.Sound(np.zeros(count), RATE)) == []
    assert find_creak(parselmouth.Sound(vowel(np.full(RATE, 200.0), RATE)[-count:], RATE)) == []


def test_times_are_on_the_sounds_axis_whatever_its_level_and_rate():
    samples = creaking("irregular")
    plain = find_creak((samples, RATE))
    other = find_creak(parselmouth.Sound(0.001 * soxr.resample(samples, RATE, 44100), 44100, 7))
    assert (other[0].start - 7, other[-1].end - 7) == pytest.approx(
        (plain[0].start, plain[-1].end), abs=0.021
    )


def test_the_channel_is_chosen(tmp_path):
    channels = np.column_stack([vowel(np.full(24000, 120.0), RATE), creaking("slow")])
    soundfile.write(path := tmp_path / "two.wav", channels, RATE)
    assert not find_creak(path, channel=1) and find_creak(path, channel=2)
    with refused("channel", path):
        find_creak(path, channel=3)


def test_a_long_recording_has_no_seams_and_is_not_held_whole(tmp_path):
    # The blocks meet at 60 s, inside a stretch of creak.
    turn = np.roll(soxr.resample(creaking("slow"), RATE, 8000), 6000)
    peaks = []
    for turns in (90, 180):
        soundfile.write(path := tmp_path / "long.wav", np.tile(turn, turns), 8000)
        recording, track, shares = open_recording(path), track_of(to_pitch(path)), []
        tracemalloc.start()
        creak = recording_creak(recording, shares.append, track)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    marked = creaky_frames(np.arange(0.01, 270, 0.02), creak).reshape(turns, -1)
    assert marked[3].any() and (marked[3:-3] == marked[3]).all()
    assert shares == sorted(shares) and shares[-1] == pytest.approx(1)
    # Only the verdicts grow, and the resampled samples until they move to a temporary file.
    assert peaks[1] - peaks[0] < 3 * 135 * 8000 * 4


def stretches(creak, kinds, rates=None):
    frames = CreakFrames(
        np.array([float(mark) for mark in creak]),
        np.array([[kind == wanted for kind in kinds] for wanted in "sid"], float),
        np.array(rates or [200.0] * len(creak)),
        np.zeros(len(creak)),
    )
    return list(
        stretches_of(frames, TimeAxis(1, 0.995 + 0.02 * len(creak), 1.01, 0.02, len(creak)))
    )


def test_a_single_frame_neither_makes_nor_breaks_a_stretch():
    assert stretches("0100110110011", "i" * 13) == [
        Creak(1.08, 1.18, "irregular"),
        Creak(1.22, pytest.approx(1.255), "irregular"),
    ]


def test_a_stretch_ends_where_the_kind_changes_for_long():
    assert stretches("1" * 16 + "0", "ssisssssdddddddii") == [
        Creak(1, 1.16, "slow"),
        Creak(1.16, 1.32, "doubled", 200),
    ]


def test_one_rate_holds_for_all_of_a_doubled_stretch():
    rates = np.geomspace(120, 300, 60)
    found = stretches("1" * 60, "d" * 60, list(rates))
    times = 1.01 + 0.02 * np.arange(60)
    assert creaky_frames(times, found).all()
    for stretch in found:
        assert np.abs(np.log2(rates[creaky_frames(times, [stretch])] / stretch.rate)).max() < 0.35


@pytest.mark.parametrize(("around", "label"), [(85, "slow"), (150, "doubled 140 Hz")])
def test_a_low_voice_is_not_raised_an_octave(around, label):
    track = track_with([around] * 10 + [70] * 10)
    found = without_false_doubling([Creak(0.105, 0.2, "doubled", 140)], track)
    assert [stretch.label for stretch in found] == [label]


def test_a_smooth_fall_is_not_torn_by_undoubling():
    track = track_with([230] * 20 + list(np.geomspace(230, 100, 15)) + [100] * 5)
    found = without_false_doubling([Creak(0.285, 0.4, "doubled", 190)], track)
    assert [stretch.label for stretch in found] == ["slow"]


@pytest.mark.parametrize("quality", "aiu")
@pytest.mark.parametrize("pitch", [105, 140])
def test_a_strong_second_harmonic_is_not_doubled(pitch, quality):
    samples = voice([("modal", pitch, 0.8)], np.random.default_rng(0), quality)[0]
    hertz = np.fft.rfftfreq(len(samples), 1 / RATE)
    samples = np.fft.irfft(np.fft.rfft(samples) * np.where(abs(hertz / pitch - 2) < 0.5, 6, 1))
    track = track_with([pitch] * 79)
    assert undoubled(track, find_creak((samples, RATE))).tolist() == track.f0.tolist()


def test_two_voices_at_once_are_not_doubled():
    random = np.random.default_rng(0)
    low, _ = voice([("modal", 120, 1)], random, "a")
    high, _ = voice([("modal", 205, 1)], random, "e")
    assert "doubled" not in [stretch.kind for stretch in find_creak((low + 0.7 * high, RATE))]


def test_a_loud_doubled_vowel_ends_at_its_single_cycles():
    _, undoubled_right, filled_right = doubled_vowels(6).mean(axis=1)
    assert filled_right >= max(undoubled_right, 0.9)


def test_a_room_or_a_crowd_makes_no_creak(data):
    clean = coverage(data, "keele", "clean")[0]
    for condition in ("living", "babble 10"):
        assert coverage(data, "keele", condition)[0] <= 1.4 * clean


@pytest.mark.parametrize(
    "settings", [{}, {"pitch_floor": 150}, {"voicing_threshold": 0}, {"method": "cepstrum"}]
)
def test_a_run_marks_the_same_creak_whatever_its_track(tmp_path, settings):
    soundfile.write(path := tmp_path / "a.wav", creaking("irregular"), RATE)
    track_corpus(tmp_path, jobs=0, **settings)
    assert read_creak(read_grid(tmp_path / "a.pitch.TextGrid")) == find_creak(path) != []


def test_the_creak_that_people_labelled_is_found(data):
    clean = scores_on_labels(data, "clean")
    assert clean.f1 >= 0.85 and clean.fricatives <= 0.03
    for condition in ("living", "pink 20"):
        assert scores_on_labels(data, condition).f1 >= clean.f1 - 0.1


@pytest.mark.parametrize(
    "name", ["ConstrictedCreak_F13", "ConstrictedCreak_M1", "DoublePulsedCreak_F13"]
)
def test_the_creak_of_muong_is_found(data, name):
    creak = find_creak(data / "test" / "creak" / f"{name}.flac", channel=1)
    assert creaky_frames(np.array([0.06, 0.22]), creak).tolist() == [False, True]
