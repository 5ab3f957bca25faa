"""Tracking dialogues: several tiers, each speaker's range, and a speaker on each channel."""

import numpy as np
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call

import praatpitch
from praatpitch.corpus.turns import floor_holders
from praatpitch.praat.annotation import save_grid
from praatpitch.praat.grid import Grid, Interval
from praatpitch.praat.pitch import read_track
from praatpitch.results.locations import ResultFiles
from praatpitch.tracking.options import TrackOptions
from tests.corpus.making import RATE, contents, edit_pitch, intervals, track, voice

FIRST, SECOND = (0.1, 0.4, "ma"), (0.6, 0.9, "mi")
EARLY = np.arange(RATE) < RATE / 2
OPEN = TrackOptions(method="comb")


def dialogue(path, hertz=(110, 260), mix=((1, 1),), names=("A - words", "B - words"), noise=0):
    """The first speaker, then the second. `mix` has each one's gain, in a row for each channel."""
    voices = np.array([voice(hertz[0]) * EARLY, voice(hertz[1]) * ~EARLY])
    hiss = np.random.default_rng(1).normal(0, noise, (len(mix), RATE))
    soundfile.write(path, (np.array(mix) @ voices + hiss).T, RATE, "FLOAT")
    tiers = intervals(names[0], FIRST), intervals(names[1], SECOND)
    save_grid(Grid(0.0, 1.0, tiers), path.with_suffix(".TextGrid"))
    return path


def pitches(path):
    return read_track(path).f0[[24, 74]].round().tolist()


def record_of(folder, name):
    return ResultFiles.at(folder, name).read_record()


def names_in(folder):
    return sorted(path.stem for path in folder.glob("*.Pitch"))


@pytest.mark.parametrize(
    ("tier", "expected"),
    [(["A - words", "B - words"], [110, 260]), ("words", [110, 260]), (2, [0, 260])],
)
def test_all_tiers_that_are_named_count(tmp_path, tier, expected):
    track(dialogue(tmp_path / "a.wav"), tier=tier)
    assert pitches(tmp_path / "a.Pitch") == pytest.approx(expected, abs=1)


def test_a_speaker_may_be_absent_from_a_file_but_not_from_all(tmp_path):
    dialogue(tmp_path / "a.wav"), dialogue(tmp_path / "b.wav", names=("A - words", "C - words"))
    with pytest.raises(praatpitch.PraatPitchError, match="no TextGrid has a tier 'D - words'"):
        track(tmp_path, tier=["A - words", "D - words"])
    assert len(track(tmp_path, tier=["A - words", "C - words"]).done) == 2


@pytest.mark.parametrize("method", ["comb", "praat"])
def test_each_turn_is_searched_in_its_speakers_range(tmp_path, method):
    track(dialogue(tmp_path / "a.wav"), track=TrackOptions(method=method), speakers="tier")
    ranges = record_of(tmp_path, "a").speaker_ranges
    assert ranges["A"][0] < 110 < ranges["B"][0] < 260 and ranges["A"][1] < ranges["B"][1]
    assert pitches(tmp_path / "a.Pitch") == pytest.approx([110, 260], abs=1)


def test_a_speakers_range_is_the_same_in_all_files_and_when_resumed(tmp_path):
    dialogue(tmp_path / "a.wav", (100, 260))
    dialogue(tmp_path / "b.wav", (200, 130), names=("words@C", "words@A"))
    options = {"track": OPEN, "speakers": "tier", "range_per_speaker": True}
    track(tmp_path, **options)
    a, b = (record_of(tmp_path, name).speaker_ranges for name in "ab")
    assert a["A"] == b["A"] and a["A"][0] < 100 and 1.7 * 130 < a["A"][1] < a["B"][1]
    assert 130 < b["C"][0] < a["B"][0]
    before = contents(tmp_path)
    (tmp_path / "b.Pitch").unlink()
    track(tmp_path, **options)
    assert contents(tmp_path) == before


def test_a_pause_goes_to_the_nearest_speaker_and_an_overlap_to_the_one_who_spoke():
    turns = {"A": [Interval(0, 2, ""), Interval(7, 8, "")], "B": [Interval(6, 10, "")]}
    assert floor_holders(np.arange(11) + 0.5, turns).tolist() == [0] * 4 + [1] * 7


@pytest.mark.parametrize(
    ("mix", "channels"),
    [
        (((1, 0.1), (0.1, 1)), "AB"),
        (((0, 1), (1, 0)), "BA"),
        # B's microphone is turned down so far that B is louder on A's.
        (((1, 0.2), (0.01, 0.1)), "AB"),
    ],
)
def test_a_speaker_on_each_channel_is_tracked_and_measured_in_one_run(tmp_path, mix, channels):
    sound = dialogue(tmp_path / "a.wav", mix=mix)
    assert track(tmp_path, tier="words", speakers="tier").notes == []
    assert names_in(tmp_path) == ["a.channel1", "a.channel2"]
    for number, name in enumerate(channels, 1):
        expected = [110, 0] if name == "A" else [0, 260]
        assert pitches(tmp_path / f"a.channel{number}.Pitch") == pytest.approx(expected, abs=1)
    table = praatpitch.measure(sound, tier="words", per_interval=True, reference="speaker")
    found = dict(zip(table["speaker"], table["reference_hz"], strict=True))
    assert found == pytest.approx({"A": 110, "B": 260}, abs=1) and len(table["speaker"]) == 2
    again = track(tmp_path, tier="words", speakers="tier")
    assert (len(again.existing), again.done, again.notes) == (1, [], [])


@pytest.mark.parametrize("mix", [((1, 1), (0.8, 1)), ((1, 0.1), (0, 0)), ((1, 0.1), (0.1, 0.01))])
def test_ordinary_stereo_and_a_dead_channel_give_one_track(tmp_path, mix):
    track(dialogue(tmp_path / "a.wav", mix=mix, noise=3e-4), speakers="tier")
    assert names_in(tmp_path) == ["a"]
    assert pitches(tmp_path / "a.Pitch") == pytest.approx([110, 260], abs=1)


def test_crosstalk_is_unvoiced_though_no_tier_is_named(tmp_path):
    track(dialogue(tmp_path / "a.wav", mix=((1, 0.4), (0.4, 1))), speakers="tier")
    assert pitches(tmp_path / "a.channel1.Pitch") == pytest.approx([110, 0], abs=1)
    assert pitches(tmp_path / "a.channel2.Pitch") == pytest.approx([0, 260], abs=1)


def test_speakers_who_never_pause_are_taken_in_the_order_of_their_tiers(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.c_[voice(110), voice(260)], RATE)
    tiers = tuple(intervals(f"{name} - words", FIRST, SECOND) for name in "BA")
    save_grid(Grid(0.0, 1.0, tiers), tmp_path / "a.TextGrid")
    assert "with --speakers tier" in track(tmp_path).failures[0]
    assert "assumed B on 1, A on 2" in track(tmp_path, speakers="tier").notes[0]
    assert record_of(tmp_path, "a.channel2").speaker == "A"


def test_each_channel_without_a_textgrid(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.c_[voice(110), voice(260)], RATE)
    soundfile.write(tmp_path / "b.wav", voice(150), RATE)
    track(tmp_path, track=OPEN, channel="each", range_per_speaker=True)
    table = praatpitch.measure(tmp_path, per_interval=True, reference="speaker")
    assert table["file"].tolist() == ["a.channel1", "a.channel2", "b"]
    assert table["reference_hz"] == pytest.approx([110, 260, 150], abs=1)


def test_pulses_follow_a_channels_track(tmp_path):
    track(dialogue(tmp_path / "a.wav", mix=np.eye(2)), speakers="tier")
    with pytest.warns(UserWarning, match="choose one of its tracked channels"):
        praatpitch.find_corpus_pulses(tmp_path, from_tracks=True)
    for channel, hertz in enumerate((110, 260), 1):
        (path,) = praatpitch.find_corpus_pulses(tmp_path, from_tracks=True, channel=channel).done
        count = call(parselmouth.read(str(path)), "Get number of points")
        assert count == pytest.approx(0.3 * hertz, abs=5)


def test_channels_replace_an_automatic_track_of_the_whole_but_no_correction(tmp_path):
    dialogue(tmp_path / "a.wav", mix=np.eye(2)), dialogue(tmp_path / "b.wav", mix=np.eye(2))
    track(tmp_path, channel=1)
    edit_pitch(tmp_path / "b.Pitch")
    track(tmp_path, speakers="tier", overwrite=True)
    assert names_in(tmp_path) == ["a.channel1", "a.channel2", "b"]
    edit_pitch(corrected := tmp_path / "a.channel1.Pitch")
    edited = corrected.read_bytes()
    for path in tmp_path.glob("a.channel2.*"):
        path.unlink()
    track(tmp_path, speakers="tier")
    assert names_in(tmp_path) == ["a.channel1", "a.channel2", "b"]
    assert corrected.read_bytes() == edited


def test_a_recording_that_is_named_like_a_channel_keeps_its_result(tmp_path):
    dialogue(tmp_path / "a.wav", mix=np.eye(2))
    soundfile.write(tmp_path / "a.channel1.wav", voice(150), RATE)
    assert "rename one" in track(tmp_path, speakers="tier").failures[0]
    assert pitches(tmp_path / "a.channel1.Pitch") == pytest.approx([150, 150], abs=1)
