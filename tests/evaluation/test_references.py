import numpy as np
import pytest

from praatpitch.evaluation.references import read_reference
from praatpitch.praat.pitch import save_track
from tests.support.inputs import refused, track_with


@pytest.mark.parametrize(
    "text",
    [
        "time,f0\n0,0\n0.01,1100.5\n0.02,NA\n",
        "Speaker 1;\n;\nTime (s);F0 (Hz)\n0;--undefined--\n0,01;1.100,5\n;\n0,02;#N/A\n",
        'f0,time\n"0","0"\n"1100,5","0,01"\n,"0,02"\n',
        "Time_s   F0_Hz\n0.000   --undefined--\n0.010   1100.5\n0.020   nan\n",
        "0\t0\n1e-2\t1,100.5\n2E-02\tNaN\n",
        "time;f0\n[s];[Hz]\n0,02;NA\n0,01;1\u202f100,5\n0;0\n",
    ],
)
def test_references_as_they_are_saved(tmp_path, text):
    (path := tmp_path / "a.csv").write_text(text, "utf-8")
    times, f0 = read_reference(path)
    assert times.tolist() == [0, 0.01, 0.02]
    assert np.array_equal(f0, [0, 1100.5, np.nan], equal_nan=True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,f0\n0,100\n0.01,high\n", "line 3: 'high' is not a number"),
        ("time,f0\nNA,100\n", "line 2: 'NA' is not a number"),
        ("time,f0\n0,inf\n", "not a number"),
        ("time,f0\n0,-100\n", "negative"),
        ("time,f0\n0,01,100,5\n", "line 2 has 4 cells"),
        ("time;f0\n0,01;1.100\n0,02;0\n", "decimals or thousands"),
        ("time,f0\n0.5,100\n0.5,200\n", "several rows for the time 0.5 s"),
        ("time,f0\n0.5,\n0.6,\n", "no values"),
        ("time (ms),f0\n10,100\n", "no header row"),
    ],
)
def test_references_that_are_unclear(tmp_path, text, cause):
    (path := tmp_path / "a.csv").write_text(text)
    with refused(cause, path):
        read_reference(path)


def test_a_pitch_file_under_any_name(tmp_path):
    save_track(track_with([0, 100], start=2), path := tmp_path / "a.txt")
    assert np.array(read_reference(path)) == pytest.approx(np.array([[2.01, 2.02], [0, 100]]))
