import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from parselmouth.praat import call

from praatpitch import Creak, from_textgrid, to_textgrid
from praatpitch.creak.stretches import read_creak, undoubled, with_creak
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.grid import Grid, Interval, IntervalTier
from praatpitch.praat.pitch import build_pitch
from tests.support.inputs import refused, track_with

F0 = [200, 200, 200, 100, 0, 98, 204, 50, 200, 200, 100]
"""At 0.01, 0.02 ... 0.11 s."""
CREAK = [Creak(0.035, 0.085, "doubled", 202), Creak(0.105, 0.12, "slow")]
OWN = IntervalTier("creak", (Interval(0, 0.02, "mine"), Interval(0.02, 0.12, "")))


@pytest.fixture
def pitch():
    return build_pitch(track_with(F0))


def names(grid):
    return [tier.name for tier in read_grid(grid).tiers]


def test_the_tier_comes_last_and_only_when_asked_for(pitch):
    plain, grid = to_textgrid(pitch), to_textgrid(pitch, creak=CREAK)
    assert names(plain) == ["voicing", "f0", "frames"] and names(grid) == [*names(plain), "creak"]
    assert read_creak(read_grid(plain)) is None and read_creak(read_grid(grid)) == CREAK
    assert read_creak(read_grid(to_textgrid(pitch, creak=[]))) == []
    assert from_textgrid(grid).selected_array["frequency"].tolist() == F0
    with refused("creak must be"):
        to_textgrid(pitch, creak=[(0, 1)])


def test_a_users_own_tier_comes_through_and_is_not_read(pitch):
    own = Grid(0, 0.12, (OWN,))
    assert read_creak(read_grid(to_textgrid(pitch, textgrid=own))) is None
    grid = to_textgrid(pitch, textgrid=own, creak=CREAK)
    again = read_grid(to_textgrid(pitch, textgrid=grid, creak=CREAK[:1]))
    assert names(again) == ["creak", "voicing", "f0", "frames", "creak 2"]
    assert again.tiers[0] == OWN and read_creak(again) == CREAK[:1]


@pytest.mark.parametrize(
    ("label", "wanted"),
    [
        (" Irregular ", [("irregular", None)]),
        ("doubling 199,5hz", [("doubled", 199.5)]),
        ("doubled", [("doubled", None)]),
        ("c", [("c", None)]),
        ("modal", []),
        (" ", []),
    ],
)
def test_a_corrected_label_is_followed_and_survives_a_rewrite(pitch, label, wanted):
    grid = to_textgrid(pitch, creak=CREAK[:1])
    call(grid, "Set interval text", 4, 2, label)
    rewritten = read_grid(to_textgrid(pitch, textgrid=grid))
    assert rewritten.tiers[3].intervals[1].label == label
    assert [(creak.kind, creak.rate) for creak in read_creak(rewritten)] == wanted


def test_the_tier_is_found_without_the_frames_tier(pitch):
    grid = to_textgrid(pitch, textgrid=Grid(0, 0.12, (OWN,)), creak=CREAK)
    call(grid, "Remove tier", 4)
    assert read_creak(read_grid(grid)) == CREAK


def test_marking_and_clearing():
    marked = with_creak([Creak(0, 1, "slow")], 0.2, 0.4, "doubled 90 Hz")
    assert with_creak(marked, 0.3, 0.5, None) == [
        Creak(0, 0.2, "slow"),
        Creak(0.2, 0.3, "doubled", 90),
        Creak(0.5, 1, "slow"),
    ]


@pytest.mark.parametrize("rate", [202, None])
def test_only_frames_that_follow_pairs_are_undoubled(rate):
    track = track_with(F0)
    creak = [Creak(0.035, 0.085, "doubled", rate), CREAK[1]]
    assert undoubled(track, creak).tolist() == [200, 200, 200, 200, 0, 196, 204, 50, 200, 200, 100]
    assert track.f0.tolist() == F0


@settings(max_examples=60, derandomize=True)
@given(
    st.lists(st.just(0.0) | st.floats(30, 500), min_size=1, max_size=20),
    st.floats(0, 0.2),
    st.none() | st.floats(60, 600),
)
def test_undoubling_invents_no_pitch(f0, start, rate):
    track, creak = track_with(f0), [Creak(start, start + 0.1, "doubled", rate)]
    mended = undoubled(track, creak)
    assert np.all((mended == track.f0) | (mended == 2 * track.f0))
    if rate:
        assert undoubled(track_with(mended), creak).tolist() == mended.tolist()
