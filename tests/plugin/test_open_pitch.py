from dataclasses import replace

import numpy as np
import parselmouth
import pytest

import praatpitch
from praatpitch.correction.doubts import frame_doubts
from praatpitch.correction.edits import before_edits, with_frames
from praatpitch.dsp.track import correctable_track
from praatpitch.evaluation.examples import RATE, example_speech
from praatpitch.methods import METHOD_MODULES
from praatpitch.plugin.arguments import (
    frequencies_in_place,
    made_correctable,
    with_spare_candidates,
)
from praatpitch.praat.pitch import build_pitch, read_track
from tests.support.planted import WRONG, planted_track


@pytest.fixture(scope="module")
def sound():
    speech = example_speech()[0][: RATE * 3 // 2]
    return parselmouth.Sound(speech + np.random.default_rng(0).normal(0, 0.02, len(speech)), RATE)


def in_praat(track):
    return read_track(build_pitch(with_spare_candidates(track)))


def click(track, frame, place):
    for values in (track.frequencies, track.strengths):
        values[frame, [0, place]] = values[frame, [place, 0]]


@pytest.mark.parametrize("method", METHOD_MODULES)
def test_the_automatic_track_is_told_after_any_clicks(sound, method):
    pitch = praatpitch.to_pitch(sound, method=method, pitch_floor=70, pitch_ceiling=400)
    track, random = in_praat(read_track(pitch)), np.random.default_rng(0)
    automatic = track.f0
    assert (before_edits(track).f0 == automatic).all()
    for frame in random.integers(len(automatic), size=150):
        click(track, frame, random.choice(np.flatnonzero(~np.isnan(track.frequencies[frame]))))
    assert (track.f0 != automatic).sum() > 30
    assert (before_edits(track).f0 == automatic).all()


def test_praats_own_pitch_has_no_edits_to_tell_until_it_is_made_correctable(sound):
    own = read_track(sound.to_pitch())
    assert before_edits(own) is None
    assert (before_edits(made_correctable(own)).f0 == own.f0).all()


def test_spare_candidates_change_neither_pitches_nor_doubts():
    track = planted_track(WRONG)
    spared = in_praat(track)
    assert (~np.isnan(spared.frequencies)).sum(axis=1).min() == 4
    assert (spared.f0 == track.f0).all()
    assert frame_doubts(spared) == pytest.approx(frame_doubts(track), rel=1e-4)


def test_frames_changed_in_place_stay_correctable_and_are_no_edits():
    old, frames = in_praat(planted_track(WRONG)), np.arange(100, 140)
    hertz = np.tile([450.0, 333, 280, 170], (len(frames), 1))
    strengths = np.tile([0.9, 0.8, 0.7, 0.6], (len(frames), 1))
    part = correctable_track(old.axis, hertz, strengths, 0 * frames, old.intensities[frames])
    new = with_frames(old, frames, part)
    placed = np.where(np.isnan(old.frequencies), np.nan, frequencies_in_place(old, new))
    changed = replace(old, frequencies=placed, ceiling=new.ceiling)
    assert (changed.f0 == new.f0).all()
    assert all({0, 225, 900} < set(row) for row in placed[frames])
    assert np.array_equal(placed[:100], old.frequencies[:100], equal_nan=True)
    assert (before_edits(changed).f0 == new.f0).all()
