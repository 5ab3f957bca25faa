"""NAME.pitch.TextGrid follows a Pitch that was saved in plain Praat."""

import numpy as np
import parselmouth
import pytest

import praatpitch
from praatpitch.creak.stretches import Creak
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.pitch import read_track, save_track
from praatpitch.results.locations import ResultFiles, State
from praatpitch.results.reader import Entry
from praatpitch.results.record import Record
from praatpitch.results.tier_edits import track_tiers
from praatpitch.results.writer import save_automatic, save_correction
from tests.corpus.making import contents, doubled, edit_pitch, edit_textgrid, record, track

WORDS, F0, DOUBTS, CREAK = 1, 5, 6, 8


@pytest.fixture
def result(tmp_path):
    track(record(tmp_path / "a.wav"))
    result, grid = ResultFiles.at(tmp_path, "a"), read_grid(tmp_path / "a.TextGrid")
    stored = result.read_record() or Record()
    save_automatic(result, read_track(result.pitch), stored, grid, [Creak(0.7, 0.8, "slow")])
    return result


def refresh(result):
    return praatpitch.refresh_textgrids(result.folder, report=praatpitch.Report())


def shown(result):
    return read_track(praatpitch.from_textgrid(result.textgrid)).f0


def assert_in_step(result):
    np.testing.assert_allclose(shown(result), read_track(result.pitch).f0, atol=0.01)


def other_tiers(result):
    grid = read_grid(result.textgrid)
    contour = [tier for role, tier in track_tiers(grid).items() if role != "doubts"]
    return sorted((tier for tier in grid.tiers if tier not in contour), key=lambda tier: tier.name)


@pytest.mark.parametrize("command", [refresh, lambda result: track(result.folder)])
def test_the_textgrid_follows_each_save_of_the_pitch(result, command):
    for first in (20, 70):
        save_track(doubled(result.pitch, slice(first, first + 5)), result.pitch)
        saved = result.pitch.read_bytes()
        command(result)
        assert_in_step(result)
        assert result.pitch.read_bytes() == saved and result.state() is State.CORRECTED
    before = contents(result.folder)
    assert not refresh(result).done and contents(result.folder) == before


def test_tiers_that_a_person_changed_stay(result):
    edit_textgrid(result.textgrid, "Set interval text", WORDS, 2, "mâ")
    edit_textgrid(result.textgrid, "Set interval text", DOUBTS, 1, "ask Ben")
    edit_textgrid(result.textgrid, "Set interval text", CREAK, 2, "Modal")
    edit_textgrid(result.textgrid, "Insert point tier", 9, "f0")
    by_hand = other_tiers(result)
    for first in (20, 70):
        save_track(doubled(result.pitch, slice(first, first + 5)), result.pitch)
        assert refresh(result).done == [result.textgrid]
        assert_in_step(result)
        assert other_tiers(result) == by_hand
    assert len(read_grid(result.textgrid).tiers) == 9


def test_a_correction_that_is_taken_back_does_not_return_from_the_textgrid(result):
    edit_pitch(result.pitch)
    refresh(result)
    edit_textgrid(result.textgrid, "Set interval text", WORDS, 2, "mâ")
    result.pitch.write_bytes(result.automatic.read_bytes())
    assert not Entry.of(result).read().edited.any()
    assert track(result.folder, overwrite=True).corrected == [result.pitch]
    assert_in_step(result)


def test_a_typed_pitch_reaches_the_pitch(result):
    edit_textgrid(result.textgrid, "Set point text", F0, 10, "77.5")
    assert refresh(result).done and read_track(result.pitch).f0[18] == 77.5
    assert not refresh(result).done


def test_edits_of_both_files_are_joined(result):
    edit_textgrid(result.textgrid, "Set point text", F0, 10, "77.5")
    edit_pitch(result.pitch)
    assert refresh(result).done == [result.textgrid]
    assert_in_step(result)
    assert shown(result)[[18, 22]] == pytest.approx([77.5, 240], abs=1)


def test_a_pitch_with_other_frames_is_followed(result):
    parselmouth.Sound(str(result.folder / "a.wav")).to_pitch().save(str(result.pitch))
    refresh(result)
    assert_in_step(result)


def test_creak_that_is_saved_from_praat_counts(result):
    creak = [Creak(0.2, 0.3, "irregular")]
    save_correction(result, read_track(result.pitch), creak=creak, reviewed=False)
    assert Entry.of(result).read().creak == creak


def test_a_review_keeps_the_creak_tier_word_for_word(result):
    edit_textgrid(result.textgrid, "Set interval text", CREAK, 1, "modal")
    edit_textgrid(result.textgrid, "Set interval text", CREAK, 2, "Doubling 180,5")
    typed = read_grid(result.textgrid).tiers[-1]
    save_correction(result, doubled(result.pitch))
    assert read_grid(result.textgrid).tiers[-1] == typed
