import shutil
import subprocess

import numpy as np
import pandas as pd
import parselmouth
import pytest
from parselmouth.praat import call

from praatpitch import PraatPitchError, measure
from praatpitch.dsp.track import TimeAxis, Track
from praatpitch.praat.grid import Grid
from praatpitch.praat.pitch import build_pitch
from tests.corpus.making import edit_pitch, intervals, record, track
from tests.support.needs import need_program


def table(*arguments, **options):
    return pd.DataFrame(measure(*arguments, **options))


def pitch_of(f0):
    ones = np.ones((len(f0), 1))
    axis = TimeAxis(0.0, 1.0, 0.05, 0.1, len(f0))
    return build_pitch(Track(axis, 900.0, np.array(f0, float)[:, None], ones, ones[:, 0]))


def test_points_per_interval(tracked):
    found = table(tracked, tier="words", points=3)
    assert list(found.columns) == [
        *("file", "speaker", "tier", "interval", "label", "start", "end", "phones", "tones"),
        *("point", "time", "time_norm", "f0_hz", "semitones", "reference_hz", "doubt"),
        *("edited", "interpolated", "creaky", "creak_kind", "checked"),
    ]
    assert found.file.unique().tolist() == ["anna/one", "anna/two", "ben/one"]
    ben = found[found.speaker == "ben"]
    assert ben.time.tolist() == pytest.approx([0.15, 0.25, 0.35, 0.65, 0.75, 0.85])
    assert ben.time_norm.tolist() == pytest.approx([0, 0.5, 1] * 2)
    assert ben.interval.tolist() == [2, 2, 2, 4, 4, 4]
    assert ben.phones.tolist() == list("maaiii")
    assert ben.tones.tolist() == ["H*"] * 3 + ["L%"] * 3
    assert ben.semitones.tolist() == pytest.approx([12 * np.log2(1.1)] * 6, abs=0.05)


def test_every_frame_with_corrections(tracked):
    edit_pitch(tracked / "ben/one.Pitch")
    found = table(tracked / "ben/one.wav")
    assert len(found) == 99 and np.isnan(found.f0_hz[49])
    assert found.time[found.edited].tolist() == pytest.approx([0.21, 0.22, 0.23, 0.24, 0.25])
    assert found.f0_hz[found.edited].tolist() == pytest.approx([220] * 5, abs=1)
    assert found.tones[found.tones != ""].to_dict() == {29: "H*", 84: "L%"}


def test_other_tiers_per_interval(tracked):
    words = table(tracked / "ben", tier="words", per_interval=True)
    phones = table(tracked / "ben", tier=2, per_interval=True)
    assert words.phones.tolist() == ["m a", "i"]
    assert (phones.words.tolist(), phones.tones.tolist()) == (["ma", "ma", "mi"], ["", "H*", "L%"])


def test_a_point_tier_gives_a_row_for_each_point(tracked):
    found = table(tracked / "ben", tier="tones")
    assert found[["label", "time", "words"]].to_numpy().tolist() == [
        ["H*", 0.3, "ma"],
        ["L%", 0.85, "mi"],
    ]


def test_measures_that_praat_lacks():
    grid = Grid(0.0, 1.0, (intervals("w", (0.0, 0.6, "x"), (0.61, 0.62, "tiny"), (0.8, 0.9, "s")),))
    pitch = pitch_of([0, 100, 200, 200, 50, 0, 80, 0, 0, 0])
    found = table(pitch, textgrid=grid, tier="w", per_interval=True)
    columns = ["frames", "voiced_frames", "initial_hz", "final_hz", "max_velocity"]
    assert found.loc[0, columns].tolist() == pytest.approx([6, 4, 100, 50, -240])
    assert found.loc[2, ["mean_hz", "final_hz", "max_velocity"]].isna().all()
    assert "tiny" in table(pitch, textgrid=grid, tier="w").label.tolist()


def test_interpolation_fills_inner_gaps_and_says_so():
    found = table(pitch_of([0, 100, 0, 0, 150, 0, 0, 0, 0, 0]), interpolate=True)
    np.testing.assert_allclose(found.f0_hz[:6], [np.nan, 100, 120, 130, 150, np.nan])
    assert found.index[found.interpolated].tolist() == [2, 3]
    assert found.edited.isna().all()


@pytest.mark.parametrize("f0", [[0] * 10, [0] * 9 + [100], [100]])
def test_next_to_no_voice(f0):
    options = {"smooth": 10, "interpolate": True, "reference": "file"}
    assert table(pitch_of(f0), **options).f0_hz.count() == np.count_nonzero(f0)
    assert table(pitch_of(f0), per_interval=True, **options).voiced_frames[0] == any(f0)


def test_semitone_references(tracked):
    options = {"tier": "words", "labels": "ma", "points": 1}
    by_speaker = table(tracked, reference="speaker", **options)
    assert by_speaker.reference_hz[0] == by_speaker.reference_hz[1] > 170
    assert by_speaker.reference_hz[2] == pytest.approx(110, abs=1)
    expected = 12 * np.log2(by_speaker.f0_hz / by_speaker.reference_hz)
    np.testing.assert_allclose(by_speaker.semitones, expected, atol=1e-9)
    assert table(tracked, reference="file", **options).semitones.abs().max() < 0.1
    assert table(tracked, reference=55, **options).semitones[2] == pytest.approx(12, abs=0.1)


@pytest.mark.parametrize(
    ("labels", "expected"),
    [("L+H*", ["L+H*"]), ("e\u0301|x", ["é"]), (".", ["é"]), ("*?|é", ["é"])],
)
@pytest.mark.filterwarnings("ignore:no label matches")
def test_label_filters(tmp_path, labels, expected):
    track(record(tmp_path / "a.wav", words=("L+H*", "é")))
    assert table(tmp_path, tier="words", labels=labels, points=1).label.tolist() == expected


def test_tiers_that_differ_between_files_or_clash_with_columns(tmp_path):
    tiers = [intervals(name, (0.1, 0.4, name)) for name in ("words", "time", "x", "x")]
    track(record(tmp_path / "a.wav", tiers=tiers), record(tmp_path / "b.wav"))
    found = table(tmp_path, tier="words", points=1)
    assert found.loc[0, ["time", "time_2", "x", "x_2"]].tolist() == [0.25, "time", "x", "x"]
    assert found.phones.isna().tolist() == [True, False, False]


def test_no_file_is_left_out_in_silence(tracked):
    record(tracked / "new.wav")
    (tracked / "ben/one.Pitch").write_text("damaged")
    with pytest.raises(PraatPitchError, match=r"(?s)new\.wav: has no track.*one\.Pitch"):
        measure(tracked)
    said = []
    assert table(tracked, on_error=said.append).file.nunique() == 2 == len(said)
    with pytest.raises(PraatPitchError, match="no label that matches 'zz'"):
        measure(tracked / "anna", tier="words", labels="zz")


def test_results_apart_from_their_recordings(corpus):
    track(corpus, output=corpus / "pitch", speakers="prefix:1")
    assert table(corpus, tier="words", points=1).speaker.tolist() == list("oottoo")


@pytest.mark.parametrize(
    "options",
    [
        {"points": 0},
        {"points": 2.5},
        {"points": 3, "per_interval": True},
        {"reference": "mean"},
        {"reference": 0},
        {"smooth": True},
        {"labels": "a"},
        {"output": "table.doc"},
    ],
)
def test_wrong_options(options):
    with pytest.raises(PraatPitchError):
        measure(pitch_of([100]), **options)


def test_pitch_tiers_hold_the_corrected_contour(tracked, tmp_path):
    edit_pitch(tracked / "ben/one.Pitch")
    outputs = {"output": tmp_path / "t.csv", "pitch_tiers": tmp_path / "tiers"}
    measure(tracked, **outputs)
    tier = parselmouth.read(str(tmp_path / "tiers/ben/one.PitchTier"))
    assert call(tier, "Get value at time", 0.23) == pytest.approx(220, abs=1)
    outputs["output"].unlink()
    with pytest.raises(PraatPitchError, match="PitchTier: exists already"):
        measure(tracked, **outputs)


PRAAT_QUERIES = {
    "mean_hz": 'Get mean: a, b, "Hertz"',
    "median_hz": 'Get quantile: a, b, 0.5, "Hertz"',
    "sd_hz": 'Get standard deviation: a, b, "Hertz"',
    "min_hz": 'Get minimum: a, b, "Hertz", "Parabolic"',
    "max_hz": 'Get maximum: a, b, "Hertz", "Parabolic"',
    "min_time": 'Get time of minimum: a, b, "Hertz", "Parabolic"',
    "max_time": 'Get time of maximum: a, b, "Hertz", "Parabolic"',
    "mean_semitones": 'Get mean: a, b, "semitones re 100 Hz"',
    "f0_hz": 'Get value at time: (a + b) / 2, "Hertz", "linear"',
}
PRAAT_SCRIPT = """
grid = Read from file: "{name}.TextGrid"
pitch = Read from file: "{name}.Pitch"
{preparation}
selectObject: grid
count = Get number of intervals: {tier}
for n to count
    selectObject: grid
    label$ = Get label of interval: {tier}, n
    a = Get start time of interval: {tier}, n
    b = Get end time of interval: {tier}, n
    selectObject: pitch
    if label$ <> ""
        {queries}
    endif
endfor
"""


@pytest.mark.parametrize("name", ["im_twelve", "two_plus_two"])
@pytest.mark.parametrize(("tier", "smooth"), [(1, None), (2, None), (2, 10)])
def test_measures_equal_those_of_real_praat(data, tmp_path, name, tier, smooth):
    for suffix in (".wav", ".TextGrid"):
        shutil.copy(data / "files" / (name + suffix), tmp_path)
    track(tmp_path)
    script = PRAAT_SCRIPT.format(
        name=name,
        tier=tier,
        preparation="Smooth: 10\npitch = Interpolate" if smooth else "",
        queries="\n".join(f"x = {q}\nappendInfoLine: x" for q in PRAAT_QUERIES.values()),
    )
    (tmp_path / "ask.praat").write_text(script)
    command = [need_program("praat"), "--no-pref-files", "--no-plugins", "--run", "ask.praat"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    expected = np.array(said.replace("--undefined--", "nan").split(), float)
    options = {"tier": tier, "smooth": smooth, "interpolate": bool(smooth)}
    found = table(tmp_path, per_interval=True, **options)
    found["f0_hz"] = table(tmp_path, points=1, **options).f0_hz
    # Praat lends an interval without voice the pitch of a neighbour.
    expected[np.repeat((found.voiced_frames == 0).to_numpy(), len(PRAAT_QUERIES))] = np.nan
    assert np.isfinite(expected).sum() > 15
    np.testing.assert_allclose(found[list(PRAAT_QUERIES)].to_numpy().ravel(), expected, rtol=1e-9)


def test_an_extracted_part_is_measured_with_the_whole_textgrid(tmp_path):
    whole = parselmouth.Sound(str(record(tmp_path / "a.wav", 120)))
    pitch = whole.extract_part(0.86, 1, preserve_times=True).to_pitch()
    table = measure(pitch, textgrid=tmp_path / "a.TextGrid", points=20)
    assert np.nanmedian(table["f0_hz"]) == pytest.approx(120, abs=3)


def test_a_tracks_own_tiers_are_no_columns(tracked):
    pitch, grid = (tracked / f"ben/one.{end}" for end in ("Pitch", "pitch.TextGrid"))
    assert list(measure(pitch, textgrid=grid)) == list(measure(pitch))
    voiced = measure(pitch, textgrid=grid, tier="voicing", labels="V", points=1)
    assert voiced["f0_hz"] == pytest.approx([110, 110], abs=1)


def test_paths_may_come_from_a_glob(tracked):
    assert len(measure(tracked.rglob("*.Pitch"), per_interval=True)["file"]) == 3


@pytest.mark.parametrize("rule", ["nonsense", {"one": "anna"}])
def test_a_speaker_rule_is_checked_first(rule):
    with pytest.raises(PraatPitchError, match="speakers must be folder"):
        measure("missing", speakers=rule)
