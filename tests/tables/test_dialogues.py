from dataclasses import replace

import numpy as np
import pytest

from praatpitch import PraatPitchError, PraatPitchWarning
from tests.tables.making import grid_of, level, store, table


def talk(path, low=110, high=220, names=("A - words", "A - phones", "B - words", "B - phones")):
    """A speaks most. From 0.9 to 1 s both do, and the track is neither's."""
    tiers = [
        [(0.0, 0.5, "a1"), (0.5, 1.0, "a2"), (1.3, 1.4, "sil")],
        [(0.0, 0.5, "p"), (0.5, 1.0, "q")],
        [(0.9, 1.2, "b1"), (1.2, 1.4, "b2")],
        [(0.9, 1.2, "x"), (1.2, 1.4, "y")],
    ]
    f0 = level((90, low), (10, 400), (40, high), (10, 0))
    store(path, f0, {**dict(zip(names, tiers, strict=True)), "topic": [(0.0, 1.5, "tea")]})


def test_one_speakers_tier_counts_from_their_own_median(tmp_path):
    talk(tmp_path / "a")
    for reference in ("speaker", "file"):
        found = table(tmp_path, tier="B - words", per_interval=True, reference=reference)
        assert found.reference_hz.tolist() == [220, 220]
        assert found.mean_semitones[1] == pytest.approx(0)
    assert list(found.columns[7:11]) == ["A - words", "A - phones", "B - phones", "topic"]


@pytest.mark.parametrize("tier", ["words", ["A - words", "B - words"], [1, 3]])
def test_each_speaker_has_their_own_name_reference_and_other_tiers(tmp_path, tier):
    talk(tmp_path / "a")
    found = table(
        tmp_path, tier=tier, labels="[ab].", speakers="tier", reference="speaker", points=1
    )
    assert found[["speaker", "label", "phones", "topic", "reference_hz"]].to_numpy().tolist() == [
        ["A", "a1", "p", "tea", 110],
        ["A", "a2", "q", "tea", 110],
        ["B", "b1", "x", "tea", 220],
        ["B", "b2", "y", "tea", 220],
    ]


def test_a_speaker_is_pooled_across_files_whatever_their_place_in_them(tmp_path):
    talk(tmp_path / "x/a")
    talk(tmp_path / "y/b", 240, 150, ("words@B", "phones@B", "words@C", "phones@C"))
    options = {"tier": "words", "speakers": "tier", "per_interval": True, "add": "z"}
    found = table(tmp_path, reference="speaker", **options)
    assert dict(zip(found.speaker, found.reference_hz, strict=True)) == {
        "A": 110,
        "B": 240,
        "C": 150,
    }
    own = np.log(level((40, 220), (90, 240)))
    expected = (np.log(220) - own.mean()) / own.std(ddof=1)
    assert found.query("file == 'x/a' and label == 'b2'").mean_z_score.item() == pytest.approx(
        expected
    )
    by_file = table(tmp_path, reference="file", **options)
    assert by_file.query("speaker == 'B'").reference_hz.unique().tolist() == [220, 240]


def test_rows_say_where_speakers_overlap(tmp_path):
    talk(tmp_path / "a")
    options = {"tier": "words", "labels": "[ab].", "speakers": "tier"}
    assert table(tmp_path, per_interval=True, **options).overlap_frames.tolist() == [0, 10, 10, 0]
    frames = table(tmp_path, **options)
    assert frames.overlap.tolist() == (frames.f0_hz == 400).tolist()


def test_tiers_that_are_named_after_their_speakers(tmp_path):
    talk(tmp_path / "a", names=("Anna", "x", "Ben", "y"))
    found = table(tmp_path, tier=["Anna", "Ben"], speakers="tier", reference="speaker", points=1)
    assert dict(zip(found.speaker, found.reference_hz, strict=True)) == {"Anna": 110, "Ben": 220}


def test_a_speaker_may_be_missing_from_a_file_but_not_from_all(tmp_path):
    talk(tmp_path / "a")
    talk(tmp_path / "b", names=("A - words", "A - phones", "C - words", "C - phones"))
    found = table(tmp_path, tier=["B - words", "C - words"], speakers="tier", points=1)
    assert found.speaker.tolist() == list("BBCC")
    with pytest.raises(PraatPitchError, match="no file has the tier 'D - words'"):
        table(tmp_path, tier=["A - words", "D - words"])


def test_a_monologue_among_dialogues_takes_its_folder_as_speaker(tmp_path):
    talk(tmp_path / "a")
    store(tmp_path / "eva/b", level((50, 300)), {"words": [(0.1, 0.4, "e")]})
    found = table(tmp_path, tier="words", speakers="tier", reference="speaker", points=1)
    assert found.iloc[-1][["speaker", "reference_hz"]].tolist() == ["eva", 300]


def test_a_reference_that_mixes_speakers_is_warned_of(tmp_path):
    talk(tmp_path / "a")
    with pytest.warns(PraatPitchWarning, match="speakers share one reference"):
        table(tmp_path, tier="topic", reference="speaker")


@pytest.mark.parametrize(
    ("pattern", "column"), [("{}", "file_tier"), ("{}.interval", "file.interval")]
)
def test_a_tier_named_after_its_file_is_one_column(tmp_path, pattern, column):
    for name in ("s1", "s2", "s 3"):
        tiers = {pattern.format(name.replace(" ", "_")): [(0.0, 0.5, name)], "w": [(0.1, 0.2, "x")]}
        store(tmp_path / name, level((50, 100)), tiers)
    found = table(tmp_path, tier=2, points=1)
    assert list(found.columns[7:9]) == [column, "point"]
    assert found[column].tolist() == found.file.tolist()


def test_monologues_with_their_speakers_name_in_each_tier_share_columns(tmp_path):
    for file, name in (("a", "Anna"), ("b", "Ben")):
        tiers = {f"{name} - {kind}": [(0.1, 0.2, name)] for kind in ("words", "phones")}
        store(tmp_path / file, level((50, 100)), tiers)
    assert table(tmp_path, tier="words", points=1).phones.tolist() == ["Anna", "Ben"]


def test_speakers_are_told_by_taking_turns_on_tiers_of_any_kind(tmp_path):
    talk(tmp_path / "a", names=("A - syll", "x", "B - syll", "y"))
    assert table(tmp_path, tier="B - syll", reference="speaker").reference_hz[0] == 220
    for names in (("words - manual", "tones - manual"), ("manual - words", "aligned - words")):
        store(tmp_path / "a", level((50, 100)), {name: [(0.1, 0.4, "ma")] for name in names})
        assert "overlap" not in table(tmp_path, tier=names[1])


def test_tiers_whose_names_hide_their_speakers_are_warned_of(tmp_path):
    talk(tmp_path / "a", names=("w_A", "p_A", "w_B", "p_B"))
    with pytest.warns(PraatPitchWarning, match="take turns at different pitches"):
        table(tmp_path, tier="w_B", reference="speaker")
    assert table(tmp_path, tier="w_B", reference="speaker", speakers="tier").reference_hz[0] == 220


def test_elans_participants_are_the_speakers_and_shared_times_are_marked(tmp_path):
    grid = grid_of(0.6, {"A-tx": [(0.0, 0.1, "a"), (0.1, 0.3, "b")], "B-tx": [(0.3, 0.6, "c")]})
    anna = replace(grid.tiers[0], speaker="Anna", kind="tx", estimated=frozenset([0.1]))
    grid = replace(grid, tiers=(anna, replace(grid.tiers[1], speaker="Ben", kind="tx")))
    store(tmp_path / "talk", level((30, 200), (30, 100)), {"w": []})
    given = {"textgrid": grid, "per_interval": True, "reference": "speaker"}
    with pytest.warns(PraatPitchWarning, match="shared out evenly.* 2 of 2 rows of .*'A-tx'"):
        rows = table(tmp_path, tier="tx", **given)
    expected = [["Anna", 200, True], ["Anna", 200, True], ["Ben", 100, False]]
    assert rows[["speaker", "reference_hz", "times_estimated"]].to_numpy().tolist() == expected
    rows = table(tmp_path, tier="B-tx", speakers="file", **given)
    assert rows.speaker.tolist() == ["talk"] and "times_estimated" not in rows


def test_a_participant_who_only_annotates_overlaps_with_nobody(tmp_path):
    tiers = {"story": [(0.0, 0.4, "a")], "notes": [(0.1, 0.3, "b")], "asks": [(0.35, 0.6, "c")]}
    grid = grid_of(0.6, tiers)
    owned = (replace(t, speaker=name) for t, name in zip(grid.tiers, "ABC", strict=True))
    store(tmp_path / "talk", level((60, 200)), {"w": []})
    given = {"textgrid": replace(grid, tiers=tuple(owned)), "tier": "story", "per_interval": True}
    assert table(tmp_path, **given).overlap_frames.tolist() == [5]
