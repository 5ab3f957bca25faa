"""What tables and plots say of creak, and of a person's checking."""

import numpy as np
import parselmouth
import pytest
from parselmouth.praat import call

import praatpitch
from praatpitch.creak.stretches import Creak
from praatpitch.evaluation.synthesis import vowel
from praatpitch.praat.annotation import read_grid, save_grid
from praatpitch.praat.pitch import read_track
from praatpitch.praat.track_tiers import track_grid
from praatpitch.results.decisions import Decision
from praatpitch.results.locations import ResultFiles
from praatpitch.results.reader import read_log, read_result
from praatpitch.results.writer import save_correction
from tests.corpus.making import edit_pitch
from tests.corpus.making import track as track_folder
from tests.tables.making import grid_of, level, plain_track, table

WORDS = {"tier": "words", "per_interval": True}


def test_creak_is_kept_dropped_or_undoubled():
    track = plain_track(level((10, 200), (8, 100), (2, 0), (10, 200), (10, 50)))
    creak = [Creak(0.1, 0.2, "doubled", 200), Creak(0.3, 0.4, "slow")]
    words = grid_of(0.4, {"words": [(0.0, 0.25, "a"), (0.25, 0.4, "b")]})
    given = {"textgrid": track_grid(track, base=words, creak=creak)}
    kept, dropped, raised = (
        table(track, creak=choice, **WORDS, **given) for choice in ("keep", "drop", "undouble")
    )
    assert list(kept.columns[-3:]) == ["creaky_frames", "creak_kind", "checked"]
    assert (kept.creaky_frames.tolist(), kept.creak_kind.tolist()) == (
        [10, 10],
        ["doubled", "slow"],
    )
    assert (kept.final_hz.tolist(), kept.voiced_frames.tolist()) == ([200, 50], [23, 15])
    assert (dropped.mean_hz.round().tolist(), dropped.voiced_frames.tolist()) == (
        [200, 200],
        [15, 5],
    )
    assert (raised.final_hz.tolist(), raised.voiced_frames.tolist()) == ([200, 50], [23, 15])
    assert kept.mean_hz[0] < 170 and raised.mean_hz[0] == pytest.approx(200)
    frames = table(track, **given)
    assert frames.index[frames.creaky].tolist() == [*range(10, 20), *range(30, 40)]


def test_a_correction_of_the_creak_tier_is_followed(tracked):
    path = tracked / "ben/one.pitch.TextGrid"
    track, grid = read_track(tracked / "ben/one.Pitch"), read_grid(path)
    save_grid(track_grid(track, base=grid, creak=[Creak(0.65, 0.85, "irregular")]), path)
    found = table(tracked / "ben", creak="drop", **WORDS)
    assert found.voiced_frames.tolist() == [20, 0] and "creak" not in found
    figure = praatpitch.plot(tracked / "ben/one.wav")
    assert "creak" in [text.get_text() for text in figure.legends[0].texts]
    assert any(p.contains_point((0.75, 50)) for p in figure.axes[0].collections[2].get_paths())


def test_unknown_creak_is_never_taken_for_none():
    f0 = np.concatenate([np.full(8000, 150.0), np.full(8000, 38.0)])
    sound, track = parselmouth.Sound(vowel(f0, 16000), 16000), plain_track(f0[::160])
    assert table(track).creaky.isna().all()
    with pytest.raises(praatpitch.PraatPitchError, match="where its creak lies is not known"):
        table(track, creak="drop")
    found = table(track, sound=sound, creak="drop")
    creak = praatpitch.find_creak(sound)
    expected = [any(each.start <= time < each.end for each in creak) for time in found.time]
    assert found.f0_hz.isna().tolist() == found.creaky.tolist() == expected
    assert any(expected)


def test_checked_follows_decisions_edits_and_whole_reviews(tracked):
    pitch = tracked / "anna/one.Pitch"
    accepted = Decision(id="1", time=0, action="accepted", checked=[(0.7, 0.75)], stop=(0, 1, ""))
    log = read_log(ResultFiles.at(pitch.parent, "one"))
    log.add(accepted)
    edit_pitch(tracked / "anna/two.Pitch")
    result = ResultFiles.at(tracked / "ben", "one")
    save_correction(result, read_track(result.pitch))
    assert table(tracked, **WORDS).checked.tolist() == [False, True, True, False, True, True]
    frames = table(pitch)
    assert frames.time[frames.checked].tolist() == pytest.approx([0.7, 0.71, 0.72, 0.73, 0.74])
    log.undo(accepted)
    assert not table(pitch, **WORDS).checked.any()


def test_filled_creak_is_marked_as_filled_and_as_nothing_else():
    f0 = np.concatenate([np.full(8000, 150.0), np.full(8000, 50.0)])
    sound = parselmouth.Sound(vowel(f0, 16000), 16000)
    track = plain_track(level((50, 150), (50, 0)))
    grid = track_grid(track, creak=[Creak(0.5, 1.0, "slow")])
    rows = table(track, sound=sound, textgrid=grid, creak="fill")
    assert rows.filled[55:95].all() and not rows.filled[:50].any() and not rows.checked.any()
    assert rows.f0_hz[55:95].median() == pytest.approx(50, abs=2)
    row = table(track, sound=sound, textgrid=grid, creak="fill", per_interval=True).iloc[0]
    assert row.filled_frames == rows.filled.sum() == row.voiced_frames - 50
    with pytest.raises(praatpitch.PraatPitchError, match="cannot be filled without its sound"):
        table(track, textgrid=grid, creak="fill")


def test_a_result_in_memory_gives_the_rows_of_its_files(tracked):
    pitch = tracked / "ben/one.Pitch"
    edit_pitch(pitch)
    assert table(read_result(pitch), **WORDS).equals(table(pitch, **WORDS))
    assert table(read_result(pitch), **WORDS).edited_frames.tolist() == [5, 0]


def test_targets_that_were_edited_in_praat_are_followed(corpus):
    track_folder(corpus / "ben", targets=True)
    given = {"tier": "targets", "within": "words", "contour": "melody"}
    found, path = table(corpus / "ben", **given), str(corpus / "ben/one.pitch.TextGrid")
    grid = parselmouth.read(path)
    tier = call(grid, "Get number of tiers")
    call(grid, "Remove point", tier, 1)
    call(grid, "Insert point", tier, 0.3, "H* 140 Hz")
    grid.save(path)
    edited = table(corpus / "ben", **given)
    assert edited.time.tolist() == sorted([*found.time[1:], 0.3])
    row = edited[edited.label == "H*"].iloc[0]
    assert (row.f0_hz, row.words, row.words_share) == (140, "ma", pytest.approx(0.75))
