import numpy as np
import pytest

import praatpitch
from praatpitch.praat.pitch import track_of
from tests.support.sounds import RATE, sung

ARCH = np.sin(np.linspace(0, np.pi, RATE))


@pytest.mark.parametrize(
    ("melody", "limits"),
    [(230 + 130 * ARCH, {"pitch_ceiling": 300}), (150 - 60 * ARCH, {"pitch_floor": 110})],
)
def test_a_voice_beyond_the_range_is_unvoiced_and_stays_a_candidate(melody, limits):
    track = track_of(praatpitch.to_pitch(sung(melody), **limits))
    truth = melody[np.rint(track.axis.times * RATE).astype(int)]
    (limit,) = limits.values()
    distance = (truth / limit - 1) * np.sign(melody[RATE // 2] - limit)
    beyond = distance > 0.02
    assert beyond.sum() > 40 and not track.f0[beyond].any()
    assert track.f0[(distance < -0.01)][3:-3].all()
    offered = np.abs(track.frequencies / truth[:, None] - 1) < 0.03
    assert ((offered * track.strengths).max(axis=1)[beyond] > 0.5).all()


def test_a_voice_on_the_ceiling_keeps_its_pitch():
    pitch = praatpitch.to_pitch(sung(np.full(RATE, 300)), pitch_ceiling=300)
    np.testing.assert_allclose(track_of(pitch).f0[3:-3], 300, rtol=0.005)
