import numpy as np
import parselmouth
import pytest
from parselmouth.praat import call

import praatpitch
from praatpitch import PraatPitchWarning, measure
from praatpitch.praat.pitch_tier import read_pitch_tier
from tests.corpus.making import record, track
from tests.support.inputs import refused

FORMS = ["text", "short text", "binary", "PitchTier spreadsheet", "headerless spreadsheet"]


def saved(path, points, form="text"):
    tier = call("Create PitchTier", "a", 0, 1)
    for point in points:
        call(tier, "Add point", *map(float, point))
    call(tier, f"Save as {form} file", str(path))
    return path


def voiced_points(track):
    return np.column_stack([track.axis.times, track.f0])[track.f0 > 0]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("step", [0.01, 0.00375])
def test_the_frames_of_a_pitch_come_back(tmp_path, form, step):
    sound = parselmouth.Sound(str(record(tmp_path / "a.wav")))
    pitch = sound.to_pitch(step)
    call(call(pitch, "Down to PitchTier"), f"Save as {form} file", str(tmp_path / "a.PitchTier"))
    wanted = np.column_stack([pitch.xs(), pitch.selected_array["frequency"]])
    found = voiced_points(read_pitch_tier(tmp_path / "a.PitchTier"))
    np.testing.assert_allclose(found, wanted[wanted[:, 1] > 0], rtol=1e-6)


def test_removed_points_are_unvoiced_and_added_ones_are_joined(tmp_path):
    frames = [(n / 100, 100) for n in [*range(10, 20), *range(23, 40)]]
    found = read_pitch_tier(saved(tmp_path / "a.PitchTier", [*frames, (0.603, 200), (0.703, 300)]))
    at = dict(zip(found.axis.times.round(3), found.f0, strict=True))
    assert [at[time] for time in (0.19, 0.21, 0.5, 0.65, 0.8)] == pytest.approx([100, 0, 0, 247, 0])


def test_a_point_for_each_period(tmp_path):
    periods = np.random.default_rng(0).uniform(0.006, 0.009, 30)
    times = 0.2 + np.cumsum(periods)
    found = voiced_points(
        read_pitch_tier(saved(tmp_path / "a.PitchTier", np.c_[times, 100 + 100 * times]))
    )
    assert len(found) == pytest.approx(100 * np.ptp(times), abs=2)
    assert found[:, 1] == pytest.approx(100 + 100 * found[:, 0], abs=0.5)


def test_a_stylised_tier_has_praats_values(tmp_path):
    path = saved(tmp_path / "a.PitchTier", [(0.2, 100), (0.5, 220), (0.8, 130)])
    with pytest.warns(PraatPitchWarning, match="too far apart to show what is unvoiced"):
        found = read_pitch_tier(path)
    tier = parselmouth.read(str(path))
    wanted = [call(tier, "Get value at time", time) for time in found.axis.times]
    assert found.f0 == pytest.approx(wanted)


def test_a_named_pitch_tier_is_measured_and_never_the_pitch_beside_it(tmp_path):
    track(record(tmp_path / "a.wav", 150))
    points = [(n / 100, 300) for n in range(10, 90)]
    for name in ("a.PitchTier", "a.txt"):
        table = measure(saved(tmp_path / name, points), tier="words", per_interval=True)
        assert list(table["label"]) == ["ma", "mi"] and table["mean_hz"] == pytest.approx(300)
    both = measure([tmp_path / "a.Pitch", tmp_path / "a.PitchTier"], per_interval=True)
    assert list(both["file"]) == ["a", "a.PitchTier"]
    assert both["mean_hz"] == pytest.approx([150, 300], rel=0.01)
    assert measure(tmp_path, per_interval=True)["mean_hz"] == pytest.approx([150], rel=0.01)
    with refused("is a PitchTier"):
        praatpitch.rank_doubts(tmp_path / "a.PitchTier")


def test_a_folder_whose_only_tracks_are_pitch_tiers(tmp_path):
    record(tmp_path / "a.wav")
    saved(tmp_path / "a.PitchTier", [(n / 100, 300) for n in range(10, 90)])
    assert measure(tmp_path, tier="words", points=1)["f0_hz"] == pytest.approx([300, 300])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('"ooTextFile" "PitchTier" 0 1 2 0.1 100', "cut off"),
        ('"ooTextFile" "PitchTier" 0 1 1 0.1 100 0.2 100', "goes on"),
        ('"ooTextFile" "PitchTier" 0 1 1 0.1 -3', "at 0.1 s is not above 0"),
        ('"ooTextFile" "PitchTier" 0 1 2 0.1 100 0.1 200', "several points"),
        ('"ooTextFile" "PitchTier" 0 1e12 1 0.1 100', "too long"),
        ('"ooTextFile" "IntensityTier" 0 1 1 0.1 60', "holds a IntensityTier"),
        ("0.1\t100\n0.2\tNA", "line 2 is not two numbers"),
    ],
)
def test_bad_files(tmp_path, text, cause):
    (path := tmp_path / "a.PitchTier").write_bytes(text.encode())
    with refused(cause, path):
        read_pitch_tier(path)
