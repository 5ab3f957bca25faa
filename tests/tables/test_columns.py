import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.fft
import scipy.special
import scipy.stats
from parselmouth.praat import run
from scipy.linalg import lstsq

from praatpitch import PraatPitchError, PraatPitchWarning, measure
from praatpitch.tables.columns import MEASURES
from tests.tables.making import grid_of, level, plain_track, released_corpus, store, table

RELEASED = {
    "frames": {"tier": "words", "labels": "ma", "reference": "file"},
    "points": {"tier": "words", "points": 3, "reference": "speaker", "smooth": 10},
    "intervals": {"tier": 2, "per_interval": True, "reference": "speaker", "interpolate": True},
}
RANDOM = np.random.default_rng(0)
WAVY = 150 * 2 ** (np.cumsum(RANDOM.normal(0, 0.03, 40)))
ONE = {"textgrid": grid_of(0.4, {"w": [(0.0, 0.4, "x")]}), "tier": "w", "per_interval": True}


@pytest.mark.parametrize("name", RELEASED)
def test_the_released_columns_keep_their_names_order_and_values(tmp_path, name):
    measure(released_corpus(tmp_path / "corpus"), output=tmp_path / "t.csv", **RELEASED[name])
    old = pd.read_csv(Path(__file__).with_name("released") / f"{name}.csv", dtype=str)
    new = pd.read_csv(tmp_path / "t.csv", dtype=str).iloc[:, : old.shape[1]]
    # The doubts depend on fitted weights.
    pd.testing.assert_frame_equal(new.drop(columns="doubt"), old.drop(columns="doubt"))


def test_z_scores_are_each_speakers_own(tmp_path):
    store(tmp_path / "anna/a", WAVY[:25], {"w": []})
    store(tmp_path / "anna/b", [0, *WAVY[25:]], {"w": []})
    store(tmp_path / "ben/a", WAVY[::-1] / 2, {"w": []})
    found = table(tmp_path, add="z").dropna(subset="f0_hz")
    expected = scipy.stats.zscore(np.log(WAVY), ddof=1)
    np.testing.assert_allclose(found.z_score, [*expected, *expected[::-1]])


def test_erb_is_praats():
    praat = run("a = hertzToErb (100)\nb = hertzToErb (300)", return_variables=True)[1]
    track = plain_track(level((20, 100), (20, 300)))
    assert table(track, add="erb").erb[[0, 39]].tolist() == pytest.approx([praat["a"], praat["b"]])
    assert table(track, add="erb", **ONE).mean_erb[0] == pytest.approx(
        (praat["a"] + praat["b"]) / 2
    )


@pytest.mark.parametrize("unvoiced", [[], [0, 1, 2, 17, 18, 39]])
def test_shapes_equal_scipys(unvoiced):
    f0 = WAVY.copy()
    f0[unvoiced] = 0
    added = "slope, voiced_share, dct:5, legendre:3"
    found = table(plain_track(f0), add=added, reference=80, **ONE).iloc[0]
    frames = np.flatnonzero(f0)
    pitch = 12 * np.log2(f0[frames] / 80)
    assert found.voiced_share == len(frames) / 40
    assert found.slope == pytest.approx(scipy.stats.linregress(frames / 100, pitch).slope)
    bridged = np.interp(range(frames[0], frames[-1] + 1), frames, pitch)
    cosines = scipy.fft.dct(bridged, norm="forward")[:5]
    assert found.filter(like="dct_").tolist() == pytest.approx(cosines)
    positions = np.interp(frames, frames[[0, -1]], [-1, 1])
    basis = scipy.special.eval_legendre(np.arange(3), positions[:, None])
    assert found.filter(like="legendre_").tolist() == pytest.approx(lstsq(basis, pitch)[0])


def test_shapes_need_enough_voiced_frames_and_filled_ones_are_not_voiced():
    track = plain_track(level((1, 100), (9, 0), (1, 200), (29, 0)))
    found = table(track, add=["slope", "dct", "legendre:2"], **ONE).iloc[0]
    assert found.filter(like="dct_").isna().tolist() == [True] * 4
    assert [found.slope, found.legendre_0, found.legendre_1] == pytest.approx([120, 6, 6])
    assert table(track, add="voiced_share", interpolate=True, **ONE).voiced_share[0] == 2 / 40


def test_columns_are_chosen_and_naming_one_requests_it():
    track = plain_track(WAVY)
    assert list(measure(track, columns="slope,label, dct_1", **ONE)) == ["slope", "label", "dct_1"]
    with pytest.raises(PraatPitchError, match="no column 'f0', only file, speaker"):
        measure(track, columns=["f0"])


@pytest.mark.parametrize(
    "options",
    [{"add": "bark"}, {"add": "slope"}, {"add": "dct:0", **ONE}, {"creak": "no"}, {"output": 3}],
)
def test_a_wrong_request_is_named(options):
    with pytest.raises(PraatPitchError, match=f"{next(iter(options))}|slope"):
        measure(plain_track(WAVY), **options)


def test_the_track_at_given_times_keeps_their_order():
    track, times = plain_track(level((10, 100), (10, 200), (20, 0))), [0.15, 0.1, 0.3, 0.05, 0.15]
    found = table(track, times=np.array(times))
    assert found.time.tolist() == times
    np.testing.assert_allclose(found.f0_hz, [200, 150, np.nan, 100, 200])
    chosen = table(track, times=times, textgrid=grid_of(0.4, {"w": [(0.1, 0.2, "x")]}), tier="w")
    assert chosen.point.tolist() == [1, 2, 5]
    with pytest.warns(PraatPitchWarning, match="such as 150; are they in seconds"):
        assert np.isnan(measure(track, times=[150])["f0_hz"]).all()


@pytest.mark.parametrize(
    "text",
    [
        "file,F1,time\nben/a.wav,5,0.1\nanna/b,6,0.25\nben\\a,7,0.05\n",
        "\ufeffFilename;F1;Time (s)\r\nBen/a.WAV;5;0,1\r\nb.flac;6;0,25\r\nben/a;7;0,05\r\n",
    ],
)
def test_times_from_a_table_join_row_by_row(tmp_path, text):
    for name, hertz in (("anna/a", 200), ("anna/b", 210), ("ben/a", 100)):
        store(tmp_path / name, level((40, hertz)), {"w": []})
    (tmp_path / "t.csv").write_bytes(text.encode())
    found = table(tmp_path, times=tmp_path / "t.csv")
    assert found[["file", "point", "time", "f0_hz"]].to_numpy().tolist() == [
        ["ben/a", 1, 0.1, 100],
        ["anna/b", 2, 0.25, 210],
        ["ben/a", 3, 0.05, 100],
    ]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([0.1], "cannot serve 2 tracks"),
        ({"a": [0.1]}, "a: has times, but may be"),
        ({"anna/a": [0.1], "eva/a": [0.1]}, "eva/a: has times, but is none of the tracks"),
        ({"anna/a": [np.nan]}, "one is missing"),
    ],
)
def test_times_whose_file_is_in_doubt_are_refused(tmp_path, times, message):
    for name in ("anna/a", "ben/a"):
        store(tmp_path / name, level((40, 100)), {"w": []})
    with pytest.raises(PraatPitchError, match=message):
        measure(tmp_path, times=times)


@pytest.mark.parametrize(
    "text", ["0.125\n0.3\n", "time,\n0.125,\n0.3,\n", "F1;t\nHz;(s)\n5;0,125\n6;0,3\n"]
)
def test_one_track_needs_only_times(tmp_path, text):
    (tmp_path / "t.csv").write_bytes(text.encode())
    assert table(plain_track(WAVY), times=tmp_path / "t.csv").time.tolist() == [0.125, 0.3]


def test_a_row_without_a_time_is_warned_of(tmp_path):
    (tmp_path / "t.csv").write_bytes(b"time,F1\n0.1,5\n,6\n0.2,7\n")
    with pytest.warns(PraatPitchWarning, match="line 3 has no time"):
        measure(plain_track(WAVY), times=tmp_path / "t.csv")


def test_the_manual_names_every_measure():
    manual = (Path(__file__).parents[2] / "docs" / "tables.md").read_text("utf-8")
    words = set(re.findall(r"`([a-z_\d]+?)(?::N|_time|_share)?`", manual)) | {"alignment"}
    names = {re.sub("_(time|share)$", "", measure.name) for measure in MEASURES}
    assert names - words == set()
