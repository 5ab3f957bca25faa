import math

import numpy as np
import parselmouth
import pytest
from parselmouth.praat import call

import praatpitch
from praatpitch import PraatPitchError, PraatPitchWarning
from praatpitch.evaluation.examples import RATE, example_speech
from praatpitch.melody.curve import melody_of
from praatpitch.melody.targets import split_label, targets_of, targets_tier, turning_points
from praatpitch.praat.annotation import build_textgrid
from praatpitch.praat.grid import Grid, IntervalTier, with_blanks
from tests.melody.making import through, track_of

POINTS = ((0.2, 2), (0.5, 1.7), (0.7, 9), (0.9, 1), (1.2, 6), (1.4, 0), (1.8, -0.5))


def test_peaks_valleys_and_elbows_are_found_where_they_are():
    targets = targets_of(melody_of(track_of(through(*POINTS))))
    kinds = ["start", "valley", "peak", "valley", "peak", "elbow", "end"]
    assert [target.kind for target in targets] == kinds
    times, heights = np.array(POINTS).T
    assert [target.time for target in targets] == pytest.approx(times, abs=0.016)
    assert [t.frequency for t in targets] == pytest.approx(100 * 2 ** (heights / 12), rel=0.03)


def test_the_tolerance_says_how_fine():
    melody = melody_of(track_of(through((0.2, 0), (0.6, 1), (1, 0), (1.4, 6), (1.8, 0))))
    assert [len(targets_of(melody, tolerance)) for tolerance in (0.5, 1.5, 8)] == [5, 4, 2]
    assert [point.kind for point in turning_points(melody)] == ["valley", "peak"] * 2 + ["valley"]
    for wrong in (0, -1, math.nan, math.inf):
        with pytest.raises(PraatPitchError, match="tolerance must be"):
            praatpitch.find_targets("unread.wav", tolerance=wrong)


@pytest.mark.parametrize(
    ("label", "parts"),
    [
        ("peak 180 Hz", ("peak", 180)),
        (" H*212,5hz ", ("H*", 212.5)),
        ("L%\u00a095\u00a0Hz", ("L%", 95)),
        ("95 Hz", ("", 95)),
        ("214", ("214", None)),
        ("peak 0 Hz", ("peak 0 Hz", None)),
        ("peak -5 Hz", ("peak -5 Hz", None)),
        ("1.2.3 Hz", ("1.2.3 Hz", None)),
    ],
)
def test_a_label_may_end_in_a_pitch(label, parts):
    assert split_label(label) == parts


@pytest.fixture(scope="module")
def sound():
    return parselmouth.Sound(example_speech()[0], RATE, start_time=10)


def test_the_melody_of_praats_own_track_lies_on_its_frames(sound):
    pitch = sound.to_pitch()
    before = pitch.to_array()
    melody = praatpitch.to_melody(sound, pitch=pitch)
    assert (
        np.array_equal(melody.xs(), pitch.xs()) and pitch.to_array().tobytes() == before.tobytes()
    )
    assert melody.get_value_at_time(10.5) == pytest.approx(pitch.get_value_at_time(10.5), rel=0.01)
    assert math.isnan(pitch.get_value_at_time(10.7)) and melody.get_value_at_time(10.7) > 200
    assert math.isnan(melody.get_value_at_time(11.6))


def test_the_users_points_are_read_back_and_come_as_a_pitch_tier(sound):
    pitch = praatpitch.to_pitch(sound)
    no_creak = IntervalTier("creak", with_blanks((), (10, 13)))
    plain = build_textgrid(Grid(10, 13, (no_creak,)))
    found = praatpitch.find_targets(sound, pitch=pitch, textgrid=plain)
    grid = build_textgrid(Grid(10, 13, (no_creak, targets_tier(found))))
    again = praatpitch.find_targets(sound, pitch=pitch, textgrid=grid)
    assert [t.frequency for t in again] == pytest.approx([t.frequency for t in found])

    call(grid, "Remove points", 2, "is not equal to", "start")
    call(grid, "Set point text", 2, 1, "%L")
    for time, label in ((10.5, "H*"), (11.6, "L 90 Hz"), (12.9, "lost")):
        call(grid, "Insert point", 2, time, label)
    targets = praatpitch.find_targets(sound, pitch=pitch, textgrid=grid)
    assert [target.kind for target in targets] == ["%L", "H*", "L", "start", "lost"]
    heights = [found[0].frequency, pitch.get_value_at_time(10.5), 90]
    assert [target.frequency for target in targets[:3]] == pytest.approx(heights, rel=0.01)
    with pytest.warns(PraatPitchWarning, match="12.900 s lies in a pause"):
        tier = praatpitch.to_pitch_tier(sound, pitch=pitch, textgrid=grid)
    assert call(tier, "Get number of points") == 4 and call(tier, "Get value at time", 11.6) == 90
    assert (call(tier, "Get start time"), call(tier, "Get end time")) == (10, 13)


def test_silence_has_no_targets_and_another_sounds_pitch_is_refused(sound):
    silence = parselmouth.Sound(np.zeros(4000), 8000)
    assert praatpitch.find_targets(silence) == []
    assert praatpitch.to_melody(silence).count_voiced_frames() == 0
    with pytest.raises(PraatPitchError, match="belong together"):
        praatpitch.to_melody(silence, pitch=sound.to_pitch())
