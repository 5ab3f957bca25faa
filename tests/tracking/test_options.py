import numpy as np
import parselmouth
import pytest

import praatpitch
from praatpitch.methods.method import parse_settings
from tests.support.sounds import RATE, f0_of, speech, sung


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pitch_floor": 300, "pitch_ceiling": 200}, r"floor \(300 Hz\) must lie below"),
        ({"pitch_floor": -1}, "floor must lie between 20 and 1000 Hz, not -1"),
        ({"pitch_ceiling": np.nan}, "ceiling must lie between .* not nan"),
        ({"time_step": 0}, "time step must lie between 0.001 and 1 s, not 0"),
        ({"voicing_threshold": "high"}, "not 'high'"),
        ({"method": "yin"}, "unknown method 'yin'; choose from fusion"),
        ({"method": praatpitch.Comb}, "a name .* or a settings object"),
    ],
)
def test_a_wrong_option_is_named_before_any_file_is_read(options, message):
    with pytest.raises(praatpitch.PraatPitchError, match=message):
        praatpitch.to_pitch("missing.wav", **options)


def test_too_many_frames_are_refused():
    sound = parselmouth.Sound(np.zeros(9_000_000), 1000)
    with pytest.raises(praatpitch.PraatPitchError, match=r"limit is|sampling frequency"):
        praatpitch.to_pitch(sound, time_step=0.001)


@pytest.mark.parametrize("options", [{"pitch_floor": 180}, {"pitch_ceiling": 150}])
def test_one_given_limit_is_obeyed(options):
    f0 = f0_of(praatpitch.to_pitch(parselmouth.Sound(speech()[0], RATE), **options))
    assert f0[f0 > 0].min() >= options.get("pitch_floor", 0)
    assert f0.max() <= options.get("pitch_ceiling", np.inf)


def test_progress_reaches_the_end():
    shares = []
    praatpitch.to_pitch(sung(np.full(RATE, 120)), progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1


def test_settings_are_read_from_text():
    texts = {"max-number-of-candidates": "6", "octave_cost": " 0.1 "}
    assert parse_settings(praatpitch.FilteredAutocorrelation, texts) == (
        praatpitch.FilteredAutocorrelation(max_number_of_candidates=6, octave_cost=0.1)
    )


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"cost": "1"}, "unknown setting 'cost'"),
        ({"octave_jump_cost": "nan"}, "'nan' is not a value for octave_jump_cost"),
        ({"octave_jump_cost": "-1"}, "must lie between 0 and 100, not -1"),
    ],
)
def test_a_wrong_setting_is_named(texts, message):
    with pytest.raises(praatpitch.PraatPitchError, match=message):
        parse_settings(praatpitch.Fusion, texts)
