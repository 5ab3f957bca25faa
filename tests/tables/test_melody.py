"""Tables of the melody, and of points with their alignment."""

from dataclasses import replace

import numpy as np
import pytest

import praatpitch
from praatpitch import PraatPitchError, PraatPitchWarning
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.praat.grid import Point, PointTier
from tests.tables.making import grid_of, level, plain_track, table

MELODY = {"contour": "melody"}
# A low word, a voiceless consonant, and a high level tone.
LOW_THEN_HIGH = plain_track(level((25, 150), (10, 0), (25, 290), (60, 0)))
WORDS = {"words": [(0.0, 0.25, "ma"), (0.25, 0.6, "sa")]}
SYLLABLES = {"syllables": [(0.0, 0.3, "na"), (0.3, 0.6, "ma"), (0.6, 0.9, "la")]}


def hill(step=0.01, jitter=0.0):
    """Six semitones high, with its top of 200 Hz at 0.405 s. The voice stops at 0.9 s."""
    times = np.arange(step / 2, 1.5, step)
    pitch = 6 * np.exp(-(((times - 0.405) / 0.15) ** 2)) - 6
    pitch += np.random.default_rng(0).normal(0, jitter, len(times))
    f0, ones = 200 * 2 ** (pitch / 12) * (times < 0.9), np.ones((len(times), 1))
    axis = TimeAxis(0.0, 1.5, step / 2, step, len(times))
    return Track(axis, 900.0, f0[:, None], ones, ones[:, 0])


def with_points(tiers, **point_tiers):
    grid = grid_of(1.5, tiers)
    own = (PointTier(name, tuple(map(Point._make, p))) for name, p in point_tiers.items())
    return replace(grid, tiers=(*grid.tiers, *own))


@pytest.mark.parametrize("contour", ["track", "melody"])
def test_an_unvoiced_interval_borrows_no_pitch(contour):
    grid = grid_of(1.2, {"phones": [(0.248, 0.352, "s")]})
    given = {"textgrid": grid, "tier": "phones", "contour": contour}
    row = table(LOW_THEN_HIGH, per_interval=True, add="z,erb", **given)
    values = row.filter(regex="^(m|sd_|initial|final|excursion|tcog)")
    assert row.voiced_frames[0] == 0 and values.shape[1] > 12 and values.isna().all(axis=None)
    assert table(LOW_THEN_HIGH, points=3, **given).f0_hz.isna().all()
    assert table(LOW_THEN_HIGH, times=[0.249], **given).f0_hz.isna().all()


def test_a_level_tone_is_complete_and_not_pulled_toward_the_word_before():
    given = {"textgrid": grid_of(1.2, WORDS), "tier": "words", "labels": "sa"}
    assert table(LOW_THEN_HIGH, points=8, interpolate=True, **given).f0_hz[0] < 200
    rows = table(LOW_THEN_HIGH, points=8, **MELODY, **given)
    assert rows.f0_hz.tolist() == pytest.approx([290] * 8, rel=0.01)
    assert rows.bridged[:2].all()
    assert not rows.bridged[3:].any()
    row = table(LOW_THEN_HIGH, per_interval=True, **MELODY, **given).iloc[0]
    assert (row.min_hz, row.voiced_frames) == (pytest.approx(290, rel=0.01), 25)
    assert row.bridged_share == table(LOW_THEN_HIGH, **MELODY, **given).bridged.mean() >= 10 / 35


def test_no_pitch_is_held_through_a_pause():
    grid = grid_of(1.2, {"phrase": [(0.0, 1.2, "all")]})
    rows = table(LOW_THEN_HIGH, textgrid=grid, tier="phrase", **MELODY)
    assert rows.f0_hz[:60].notna().all() and rows.f0_hz[91:].isna().all()
    assert table(LOW_THEN_HIGH, **MELODY).f0_hz[60:].isna().all()


def test_new_columns_come_after_the_old():
    given = {"textgrid": grid_of(1.5, SYLLABLES), "tier": 1, "per_interval": True, "add": "dct,z"}
    old, new = list(table(hill(), **given)), list(table(hill(), **given, **MELODY))
    assert new == [*old, "bridged_share", "tcog_time", "tcog_time_norm"]


def test_velocity_does_not_depend_on_the_time_step():
    given = {"textgrid": grid_of(1.5, {"w": [(0.1, 0.4, "rise")]}), "tier": 1, "per_interval": True}
    steepest = 6 * np.sqrt(2 / np.e) / 0.15
    for step in (0.001, 0.005, 0.01, 0.02):
        found = table(hill(step, jitter=0.05), **given, **MELODY).max_velocity[0]
        assert found == pytest.approx(steepest, rel=0.15)
    assert abs(table(hill(0.001, jitter=0.05), **given).max_velocity[0]) > 3 * steepest


def test_the_centre_of_gravity_lies_where_the_pitch_is_high():
    grid = grid_of(1.5, {"w": [(0.01, 0.8, "hill")]})
    row = table(hill(), textgrid=grid, tier=1, per_interval=True, **MELODY)
    assert row.tcog_time[0] == pytest.approx(0.405, abs=0.005)
    rise = plain_track(100 * 2 ** np.linspace(0, 0.5, 60))
    assert table(rise, per_interval=True, **MELODY).tcog_time_norm[0] == pytest.approx(2 / 3, 0.03)


def test_points_inside_avoid_the_edges():
    rows = table(hill(), textgrid=grid_of(1.5, SYLLABLES), tier=1, points=3, inside=True)
    assert rows.time_norm.tolist() == pytest.approx([0.25, 0.5, 0.75] * 3)


def test_a_point_gets_its_alignment_and_its_nearest_peak():
    tiers = SYLLABLES | {"words": [(0.0, 0.9, "namala")]}
    grid = with_points(tiers, tones=[(0.36, "H*"), (0.6, "L-"), (0.9, "L%"), (1.2, "?")])
    given = {"within": ["syllables", 2], "window": 0.08, "reference": 50}
    rows = table(hill(), textgrid=grid, tier="tones", **given, **MELODY)
    assert rows.syllables.tolist() == ["ma", "la", "la", ""]
    np.testing.assert_allclose(rows.syllables_from_start, [0.06, 0, 0.3, np.nan], atol=1e-9)
    np.testing.assert_allclose(rows.syllables_from_end, [-0.24, -0.3, 0, np.nan], atol=1e-9)
    np.testing.assert_allclose(rows.words_share, [0.4, 2 / 3, 1, np.nan])
    assert rows.peak_time[0] == pytest.approx(0.405) and rows.peak_time[1:].isna().all()
    assert rows.peak_semitones[0] == pytest.approx(24, abs=0.1) and rows.peak_hz[0] > rows.f0_hz[0]


def test_intervals_beside_points_have_no_alignment():
    grid = with_points(SYLLABLES, tones=[(0.36, "H*")])
    rows = table(hill(), textgrid=grid, tier=[1, 2], window=0.1, per_interval=True)
    np.testing.assert_allclose(rows.peak_semitones, [np.nan] * 3 + [12], atol=0.1)


def test_a_point_stands_for_its_window_or_for_the_interval_that_holds_it():
    breaks = [(0.4, "1")]
    grid = with_points(SYLLABLES, tones=[(0.36, "H*"), (0.45, "L"), (1.2, "?")], breaks=breaks)
    given = {"textgrid": grid, "tier": "tones", "per_interval": True}
    rows = table(hill(), window=0.1, **given)
    assert rows.start.tolist() == pytest.approx([0.26, 0.35, 1.1])
    assert rows.breaks.tolist() == ["1", "1", ""] and np.isnan(rows.max_hz[2])
    with pytest.warns(PraatPitchWarning, match="left out that lie in no labelled .*: 1"):
        rows = table(hill(), within="syllables", **given)
    expected = [["H*", 0.3, 0.6, 0.36], ["L", 0.3, 0.6, 0.45]]
    assert rows[["label", "start", "end", "point_time"]].to_numpy().tolist() == expected
    assert rows.max_hz.tolist() == pytest.approx([200, 200])
    with pytest.raises(PraatPitchError, match=r"has points, not intervals; .* --window"):
        table(hill(), **given)


def test_tables_follow_the_users_targets():
    points = [(0.1, "start"), (0.45, "peak"), (0.7, ""), (1.1, "peak 180 Hz"), (1.3, "95Hz")]
    grid = with_points(SYLLABLES, targets=points, tones=[(0.4, "H*")])
    rows = table(hill(), textgrid=grid, tier="targets", **MELODY)
    assert rows.label.tolist() == ["start", "peak", "", "peak", ""]
    assert rows.f0_hz[3:].tolist() == [180, 95] and rows.edited[3:].all()
    assert rows.checked.tolist() == [False] * 3 + [True] * 2 and not rows.bridged.any()
    assert table(hill(), textgrid=grid, tier="targets", labels="peak").time.tolist() == [0.45, 1.1]
    assert table(hill(), textgrid=grid, tier="tones", window=0.1).peak_time[0] == 0.45


def test_a_dialogues_targets_are_those_of_whoever_speaks():
    tiers = {"A - words": [(0.0, 0.3, "a")], "B - words": [(0.3, 0.9, "b")]}
    grid = with_points(tiers, targets=[(0.2, "elbow"), (0.4, "peak"), (0.91, "end")])
    rows = table(hill(), textgrid=grid, tier="targets", within="words", speakers="tier", **MELODY)
    assert rows[["speaker", "words"]].to_numpy().tolist() == [["A", "a"], ["B", "b"], ["B", ""]]
    np.testing.assert_equal(rows.words_start.to_numpy(), [0, 0.3, np.nan])
    given = {"textgrid": grid, "tier": "targets", "labels": "peak", "window": 0.1}
    assert table(hill(), speakers="tier", per_interval=True, **given, **MELODY).speaker[0] == "B"


def test_outliers_are_found_among_the_tokens_around_points():
    f0 = np.concatenate([level((30, hertz), (40, 0)) for hertz in (200, 202, 198, 100, 201)])
    tones = PointTier("tones", tuple(Point(0.15 + 0.7 * n, "H*") for n in range(5)))
    given = {"textgrid": replace(grid_of(3.5, {}), tiers=(tones,)), "tier": "tones"}
    found = praatpitch.find_outliers(plain_track(f0), window=0.1, inside=True, **MELODY, **given)
    assert found["interval"].tolist() == [4]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"inside": True}, "inside needs a number of points"),
        ({"window": 0.1}, "need a point tier"),
        ({"tier": "tones", "window": 0}, "window must be"),
        ({"tier": "syllables", "within": "syllables"}, "are for a point tier"),
        ({"tier": "tones", "within": "tones"}, "needs a tier of intervals"),
        ({"tier": "tones", "within": "feet"}, "has no tier 'feet'"),
    ],
)
def test_options_that_cannot_be_meant(options, message):
    with pytest.raises(PraatPitchError, match=message):
        table(hill(), textgrid=with_points(SYLLABLES, tones=[(0.4, "H*")]), **options)
