import os
import subprocess
from dataclasses import replace

import numpy as np
import parselmouth
import pytest
import textgrid
from hypothesis import given, settings
from hypothesis import strategies as st
from parselmouth.praat import call
from praatio.textgrid import openTextgrid

from praatpitch import Doubt, from_textgrid, to_python_textgrid, to_textgrid
from praatpitch.praat.annotation import build_textgrid, read_grid, save_grid
from praatpitch.praat.grid import Grid, Interval, IntervalTier, Point, PointTier
from praatpitch.praat.objects import build_point_process
from praatpitch.praat.pitch import build_pitch, track_of
from praatpitch.praat.track_tiers import user_tiers
from tests.support.inputs import RATE, refused, speech, track_with
from tests.support.needs import need_program

F0 = [0, 0, 100, 101, 102, 103, 104, 0, 0, 0, 0, 200, 201, 202, 0]
"""At 0.01, 0.02 ... 0.15 s. The voicing tier is U V U V U."""
VOICING, POINTS, FRAMES = 1, 2, 3


@pytest.fixture
def pitch():
    return build_pitch(track_with(F0))


def words(end=0.16, name="words"):
    return Grid(0, end, (IntervalTier(name, (Interval(0, 0.1, 'ʃ"a\nb'), Interval(0.1, end, ""))),))


def names(grid):
    return [tier.name for tier in read_grid(grid).tiers]


def f0_in(grid):
    return from_textgrid(grid).selected_array["frequency"].tolist()


@settings(max_examples=120)
@given(
    f0=st.lists(st.one_of(st.just(0.0), st.floats(20, 2000)), min_size=1, max_size=40),
    start=st.one_of(st.just(0.0), st.floats(-5, 80000)),
    step=st.floats(0.001, 1),
    margin=st.one_of(st.sampled_from([0.5, 1]), st.floats(0.01, 9)),
    overhang=st.sampled_from([None, 0, 1e-9, 0.003, 2]),
)
def test_round_trip_is_the_identity(f0, start, step, margin, overhang):
    track, base = track_with(f0, start, step, margin), None
    if overhang is not None:
        base = Grid(start - overhang, track.axis.end_time + overhang / 2, (PointTier("f0", ()),))
    back = track_of(from_textgrid(to_textgrid(build_pitch(track), textgrid=base)))
    assert back.axis == track.axis
    assert back.f0 == pytest.approx(f0, abs=0.00501)


def test_the_tiers(pitch):
    voicing, points, frames = read_grid(to_textgrid(pitch)).tiers
    assert [label for _, _, label in voicing.intervals] == list("UVUVU")
    assert voicing.intervals[1] == (0.025, 0.075, "V")
    assert points.points[:2] == ((0.03, "100.00"), (0.04, "101.00"))
    assert frames.intervals[0].label == (
        "praatpitch 1; start=0.0; end=0.16; first=0.01; step=0.01; frames=15; tiers=voicing,f0"
    )


def test_every_reader_takes_what_we_write(tmp_path):
    pitch = parselmouth.Sound(speech(), RATE).to_pitch(time_step=1 / 300)
    f0 = pitch.selected_array["frequency"]
    grid = to_textgrid(
        pitch,
        textgrid=words(0.99),
        pulses=build_point_process(np.array([0.2, 0.3]), 0, 1),
        doubts=[Doubt(0.5, 0.6, "jump", 2), Doubt(0.1, 0.55, "octave", 1)],
    )
    save_grid(read_grid(grid), ours := str(tmp_path / "ours.TextGrid"))
    grid.save(praats := str(tmp_path / "praats.TextGrid"))
    to_python_textgrid(grid).write(pythons := str(tmp_path / "pythons.TextGrid"))
    expected = ["words", "voicing", "f0", "doubts", "pulses", "frames"]
    for path in (ours, praats):
        python, praatio = textgrid.TextGrid.fromFile(path), openTextgrid(path, False, "error")
        assert python.getNames() == list(praatio.tierNames) == expected
        # Praat ends lines as the system does, and the textgrid package keeps that inside a label.
        assert python[0][0].mark == 'ʃ"a' + (os.linesep if path == praats else "\n") + "b"
        assert praatio.tiers[0].entries[0].label == 'ʃ"a\nb'
        assert len(python[2]) == len(praatio.tiers[2].entries) == np.count_nonzero(f0)
        assert [entry.label for entry in praatio.tiers[3].entries] == ["octave", "jump"]
        assert [entry.time for entry in praatio.tiers[4].entries] == [0.2, 0.3]
    praatio.save(praatios := str(tmp_path / "praatios.TextGrid"), "short_textgrid", True)
    for saved in (ours, praats, pythons, praatios, python):
        assert f0_in(saved) == pytest.approx(f0, abs=0.01)


def test_real_praat_reads_and_edits_what_we_write(pitch, tmp_path):
    save_grid(read_grid(to_textgrid(pitch, textgrid=words())), tmp_path / "a.TextGrid")
    (script := tmp_path / "edit.praat").write_text(
        'Read from file: "a.TextGrid"\nSet point text: 3, 1, "99"\n'
        'Save as text file: "b.TextGrid"\n'
    )
    subprocess.run([need_program("praat"), "--no-pref-files", "--run", script], check=True)
    assert f0_in(tmp_path / "b.TextGrid") == [0, 0, 99, *F0[3:]]
    assert read_grid(tmp_path / "b.TextGrid").tiers[0] == words().tiers[0]


@pytest.mark.parametrize("end", [0.12, 0.16, 0.1600001, 0.2])
def test_the_users_tiers_come_through_from_any_source(pitch, tmp_path, end):
    save_grid(words(end), path := tmp_path / "a.textgrid")
    original = build_textgrid(words(end))
    for given_grid in (path, str(path), original, to_python_textgrid(original)):
        result = to_textgrid(pitch, textgrid=given_grid)
        assert read_grid(result).tiers[0].intervals == words(end).tiers[0].intervals
        assert result.xmax == max(end, 0.16)
        assert f0_in(result) == F0
        assert read_grid(given_grid) == words(end)


def test_the_users_names_are_theirs_and_an_earlier_track_is_replaced(pitch):
    own = Grid(0, 0.16, (*words(name="voicing").tiers, PointTier("f0", (Point(0.1, "H"),))))
    first = to_textgrid(build_pitch(track_with([300] * 15)), textgrid=own, doubts=[])
    second = to_textgrid(pitch, textgrid=first)
    assert names(second) == ["voicing", "f0", "voicing 2", "f0 2", "frames"]
    assert tuple(user_tiers(read_grid(second))) == own.tiers
    assert f0_in(second) == F0


def test_pulses_alone(pitch):
    pulses = build_point_process(np.array([0.05, 0.06]), 0, 0.16)
    assert read_grid(to_textgrid(pulses)).tiers == (
        PointTier("pulses", ((0.05, "p"), (0.06, "p"))),
    )
    grid = to_textgrid(pulses, textgrid=to_textgrid(pitch))
    assert names(grid) == ["voicing", "f0", "frames", "pulses"]
    with refused("must be a PointProcess"):
        to_textgrid(pitch, pulses=pitch)


def test_a_textgrid_of_another_time(pitch):
    with refused("another recording"):
        to_textgrid(pitch, textgrid=Grid(5, 6, (PointTier("a", ()),)))


EDITS = {
    "retype": ([("Set point text", POINTS, 2, "150,5 Hz")], {3: 150.5}),
    "type 0": ([("Set point text", POINTS, 2, "0")], {3: 0}),
    "remove a point": ([("Remove point", POINTS, 2)], {3: 0}),
    "relabel": ([("Set interval text", VOICING, 4, "U")], {11: 0, 12: 0, 13: 0}),
    "clear a label": ([("Set interval text", VOICING, 4, "")], {11: 0, 12: 0, 13: 0}),
    "own label": ([("Set interval text", VOICING, 4, "creak")], {}),
    "split": ([("Insert boundary", VOICING, 0.0533)], {}),
    "unvoice a part": (
        [
            ("Insert boundary", VOICING, 0.0333),
            ("Insert boundary", VOICING, 0.0533),
            ("Set interval text", VOICING, 3, "U"),
        ],
        {3: 0, 4: 0},
    ),
    "remove an interval": (
        [("Remove right boundary", VOICING, 4), ("Remove left boundary", VOICING, 4)],
        {11: 0, 12: 0, 13: 0},
    ),
    "add a point": ([("Insert point", POINTS, 0.0912, "140")], {8: 140}),
    "add beside a point": ([("Insert point", POINTS, 0.0291, "140")], {2: 140}),
    "add a blank point": ([("Insert point", POINTS, 0.0291, "")], {}),
    "draw a stretch": (
        [
            ("Set interval text", VOICING, 3, "V"),
            ("Insert point", POINTS, 0.081, "120"),
            ("Insert point", POINTS, 0.109, "180"),
        ],
        {7: 120, 8: 140, 9: 160, 10: 180},
    ),
    "rename voicing": (
        [("Set tier name", VOICING, "vuv"), ("Set interval text", VOICING, 4, "U")],
        {11: 0, 12: 0, 13: 0},
    ),
    "remove voicing": ([("Remove tier", VOICING)], {}),
    "remove frames": ([("Remove tier", FRAMES)], {}),
    "add a tier": ([("Insert point tier", 1, "f0")], {}),
    "cut frames up": ([("Insert boundary", FRAMES, 0.1)], {}),
    "extend": ([("Extend time", 1.0, "End")], {}),
}


@pytest.mark.parametrize("name", EDITS)
def test_edits_in_praat_are_followed(pitch, name):
    (commands, changes), grid = EDITS[name], to_textgrid(pitch)
    for command in commands:
        call(grid, *command)
    assert f0_in(grid) == [changes.get(frame, hertz) for frame, hertz in enumerate(F0)]
    assert from_textgrid(grid).xs() == pytest.approx(pitch.xs())


def test_times_that_praat_shifted_scaled_or_cut(pitch):
    grid = to_textgrid(pitch)
    for keep_times, first in [(True, 0.05), (False, 0.0067)]:
        part = call(grid, "Extract part", 0.0433, 0.16, keep_times)
        assert (from_textgrid(part).x1, f0_in(part)) == (pytest.approx(first), F0[4:])
    call(grid, "Shift times by", 1.2345)
    assert (from_textgrid(grid).x1, f0_in(grid)) == (pytest.approx(1.2445), F0)
    call(grid, "Scale times to", 0, 0.32)
    assert (from_textgrid(grid).dx, f0_in(grid)) == (pytest.approx(0.02), F0)


def test_rounded_times_without_the_frames_tier_stay_on_their_frames():
    f0 = np.tile([0] * 700 + [100] * 300, 5).tolist()
    grid = read_grid(to_textgrid(build_pitch(track_with(f0, step=1 / 300))))
    points = tuple(Point(round(time, 5), label) for time, label in grid.tiers[1].points)
    assert f0_in(replace(grid, tiers=(PointTier("F0", points),))) == f0


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (("Set point text", POINTS, 2, "high"), "at 0.040 s reads 'high'"),
        (("Set point text", POINTS, 2, "-100"), "not a pitch"),
        (("Remove tier", POINTS), "no point tier named 'f0'"),
        (("Replace interval texts", FRAMES, 1, 1, "pitch 1", "pitch 2", "Literals"), "newer"),
        (("Replace interval texts", FRAMES, 1, 1, "=15", "=9999999999", "Literals"), "damaged"),
        (("Replace interval texts", FRAMES, 1, 1, "step=", "", "Literals"), "damaged"),
    ],
)
def test_edits_that_make_no_sense(pitch, command, cause):
    call(grid := to_textgrid(pitch), *command)
    with refused(cause):
        from_textgrid(grid)


def test_the_result_can_be_corrected(pitch):
    back = from_textgrid(to_textgrid(pitch))
    for frame, hertz in zip(back, F0, strict=True):
        offered = {candidate.frequency for candidate in frame.candidates}
        assert offered >= {0, hertz / 2, 2 * hertz}
        assert 0 < max(offered) < back.ceiling
    back.path_finder(ceiling=back.ceiling)
    assert back.selected_array["frequency"].tolist() == F0


def test_doubts_must_be_a_list():
    with refused("doubts must be a list"):
        to_textgrid("missing.Pitch", doubts=True)
