import parselmouth
import pytest
from parselmouth.praat import call

from praatpitch import PraatPitchError, Safe, to_pitch, train_safe
from praatpitch.evaluation.examples import RATE
from praatpitch.methods.safe.model import read_model
from tests.support.sounds import scores_of, speech


@pytest.fixture(scope="module")
def pair():
    sound = parselmouth.Sound(speech()[0], RATE)
    return sound, sound.to_pitch_ac()


def test_a_trained_model_tracks_noisy_speech(pair, tmp_path):
    train_safe([pair], tmp_path / "mine.json")
    samples, f0 = speech(0)
    settings = Safe(model=tmp_path / "mine.json")
    pitch = to_pitch(
        parselmouth.Sound(samples, RATE), method=settings, pitch_floor=50, pitch_ceiling=600
    )
    assert scores_of(pitch, f0).ffe < 10


def test_the_model_learns_from_the_track(pair, tmp_path):
    wrong = pair[1].copy()
    call(wrong, "Formula", "self * 1.13")
    train_safe([pair], tmp_path / "right")
    train_safe([(pair[0], wrong)], tmp_path / "wrong")
    right, wrong = (read_model(tmp_path / name).scale[0, 6] for name in ("right", "wrong"))
    assert right < wrong / 3


def test_files_give_the_same_model_as_objects(pair, tmp_path):
    pair[0].save(str(tmp_path / "a.wav"), "WAV_32")
    pair[1].save(str(tmp_path / "a.Pitch"))
    train_safe([pair], tmp_path / "objects")
    train_safe(iter([(tmp_path / "a.wav", tmp_path / "a.Pitch")]), tmp_path / "files")
    objects, files = (read_model(tmp_path / name).scale for name in ("objects", "files"))
    assert files == pytest.approx(objects, rel=0.02)


def test_an_existing_file_is_only_replaced_on_request(pair, tmp_path):
    path = tmp_path / "mine.json"
    path.write_text("precious")
    with pytest.raises(PraatPitchError, match="exists already"):
        train_safe([pair], path)
    assert path.read_text() == "precious"
    train_safe([pair], path, overwrite=True)
    assert len(read_model(path).bands) == 3


def test_unusable_pairs_are_refused_and_nothing_is_written(pair, tmp_path):
    sound, pitch = pair
    pause = sound.extract_part(0, 0.2)
    unusable = [
        ([], "too little voiced speech"),
        ([(pause, pause.to_pitch())], "too little voiced speech"),
        ([(pause, pitch)], "do they belong together"),
        (pair, r"list of \(sound, pitch\) pairs"),
        (pitch.ceiling, r"list of \(sound, pitch\) pairs"),
    ]
    for pairs, cause in unusable:
        with pytest.raises(PraatPitchError, match=cause):
            train_safe(pairs, tmp_path / "mine.json")
    assert not list(tmp_path.iterdir())
