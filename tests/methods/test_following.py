import re
import warnings

import numpy as np
import parselmouth
import pytest
import soundfile

from praatpitch import PraatPitchError, PraatPitchWarning, to_pitch
from praatpitch.evaluation.scores import read_at, score
from praatpitch.methods.fusion import main_speaker
from scripts.bench.data import arctic_paths, load_arctic
from scripts.bench.real_world import in_two_registers, singer, taken_for_another
from scripts.bench.trackers import contour
from tests.support.sounds import RATE, f0_of


def sentences(data, speaker, count):
    """Of those that are kept out of training."""
    paths = [
        p for p in arctic_paths(data) if re.fullmatch("ksp.*|.*0", p.stem) and speaker in p.stem
    ]
    return [load_arctic(path) for path in paths[:count]]


def joined(utterances, gains, pause):
    samples, f0 = [], []
    for utterance, gain in zip(utterances, gains, strict=True):
        frames = len(utterance.samples) // 160
        said = utterance.samples[: 160 * frames] / utterance.samples.std()
        samples.append(np.pad(gain * said, (0, 160 * pause)))
        f0.append(np.pad(utterance.f0[:frames], (0, pause)))
    return np.concatenate(samples), np.concatenate(f0)


def errors(samples, f0, **options):
    floor = 1e-3 * np.random.default_rng(0).standard_normal(len(samples))
    pitch = to_pitch(parselmouth.Sound(samples + floor, RATE), **options)
    return score(f0, read_at(*contour(pitch), np.arange(len(f0)) / 100)).ffe


@pytest.fixture(scope="module")
def alone(data):
    return joined(sentences(data, "ksp", 3), [1, 1, 1], 100)


@pytest.fixture(scope="module")
def before_a_talker(data, alone):
    samples, f0 = alone
    talker = np.resize(joined(sentences(data, "slt", 5), [1] * 5, 0)[0], len(samples))
    return samples + talker * samples.std() * 10 ** (-15 / 20), f0


@pytest.mark.filterwarnings("ignore:someone seems")
@pytest.mark.parametrize(
    "options", [{}, {"time_step": 0.005}, {"method": "comb"}, {"pitch_ceiling": 1500}]
)
def test_a_talker_in_the_background_is_left_out(before_a_talker, options):
    following = errors(*before_a_talker, follow="main", **options)
    assert following < 12 and following < 0.4 * errors(*before_a_talker, **options)


def test_a_speaker_who_is_alone_loses_next_to_nothing(alone):
    assert errors(*alone, follow="main") < errors(*alone) + 0.5


def test_an_interviewers_long_turn_is_left_out(data):
    said = sentences(data, "ksp", 2) + sentences(data, "slt", 4) + sentences(data, "ksp", 4)[2:]
    samples, f0 = joined(said, [1, 1, 0.15, 0.15, 0.15, 0.15, 1, 1], 30)
    _, own = joined(said[:2], [1, 1], 30)
    _, later = joined(said[-2:], [1, 1], 30)
    f0[len(own) : -len(later)] = 0
    assert errors(samples, f0, follow="main") < 8


@pytest.mark.parametrize("soft_first", [True, False])
@pytest.mark.parametrize("kind", ["speech", "song"])
def test_one_person_with_a_soft_low_phrase_is_not_taken_for_two(data, kind, soft_first):
    if kind == "song":
        sound = singer(np.random.default_rng(1), -1, soft_first=soft_first)
    else:
        sound = in_two_registers(*sentences(data, "ksp", 2), -1, soft_first=soft_first)
    warned, lost, voiced = taken_for_another(sound)
    assert not warned and lost <= 0.05 * voiced


@pytest.mark.filterwarnings("error")
def test_the_default_tracks_a_soft_turn(data):
    said = sentences(data, "ksp", 4)
    assert errors(*joined(said, [1, 0.1, 1, 0.1], 30)) < errors(*joined(said, [1] * 4, 30)) + 1


def test_speech_beside_a_slam_is_not_background(alone):
    samples = alone[0].copy()
    samples[:3200] += np.random.default_rng(0).normal(size=3200) * np.geomspace(400, 1, 3200)
    warned, lost, voiced = taken_for_another(parselmouth.Sound(samples, RATE))
    assert not warned and lost <= 0.02 * voiced


def test_a_background_talker_is_reported_once_with_the_option(before_a_talker, alone):
    with pytest.warns(PraatPitchWarning, match='follow="main"') as said:
        errors(*before_a_talker)
    assert len(said) == 1
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        errors(*before_a_talker, follow="main")
        errors(*alone)


@pytest.mark.filterwarnings("ignore:someone seems")
def test_the_talkers_pitch_stays_for_a_click(before_a_talker):
    sound = parselmouth.Sound(before_a_talker[0], RATE)
    every, main = f0_of(to_pitch(sound)), to_pitch(sound, follow="main")
    left_out = (every > 0) & (f0_of(main) == 0)
    offered = np.isclose(main.to_array()["frequency"], every, rtol=0.07).any(axis=0)
    assert left_out.sum() > 100 and offered[left_out].mean() > 0.95


def test_a_long_recording_is_judged_alike_in_pieces(before_a_talker, monkeypatch):
    sound = parselmouth.Sound(before_a_talker[0], RATE)
    whole = f0_of(to_pitch(sound, follow="main"))
    monkeypatch.setattr(main_speaker, "_CHUNK", 97)
    np.testing.assert_allclose(f0_of(to_pitch(sound, follow="main")), whole, rtol=1e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "samples", [np.zeros(1), np.zeros(RATE), np.ones(200), np.arange(RATE) % 2]
)
def test_a_sound_without_a_voice_has_no_main_speaker(samples):
    assert not f0_of(to_pitch(parselmouth.Sound(1.0 * samples, RATE), follow="main")).any()


def test_an_unknown_choice_is_refused_before_the_file_is_read():
    with pytest.raises(PraatPitchError, match="follow"):
        to_pitch("missing.wav", follow="loudest")


@pytest.mark.filterwarnings("ignore:someone seems")
def test_an_infants_cry_between_a_mans_sentences_is_kept(data):
    """No cry is among the sounds of training, as a voice or as noise."""
    first, second = (u.samples / u.samples.std() for u in sentences(data, "ksp", 2))
    kept = []
    for path in sorted((data / "train" / "noise").glob("baby*.flac")):
        cry = soundfile.read(path)[0][: 3 * RATE]
        clear = parselmouth.Sound(cry, RATE).to_pitch_ac(
            0.01, 250, voicing_threshold=0.8, pitch_ceiling=900
        )
        times, f0 = contour(clear)
        pitch = to_pitch(parselmouth.Sound(np.hstack([first, cry / cry.std(), second]), RATE))
        found = read_at(*contour(pitch), times + len(first) / RATE)
        kept.append(np.abs(found[f0 > 0] / f0[f0 > 0] - 1) < 0.2)
    assert np.concatenate(kept).mean() > 0.85
