import numpy as np
import pytest

import praatpitch
from scripts.bench.data import in_condition, load_test_set
from scripts.bench.trackers import praat_filtered_pitch
from tests.support.sounds import f0_of


@pytest.mark.parametrize("condition", ["clean", "babble 10"])
def test_it_follows_praats_recipe_frame_by_frame(data, condition):
    agreements = []
    for utterance in load_test_set(data, "fda")[::20]:
        sound = in_condition(data, utterance, condition)
        pitch = praatpitch.to_pitch(sound, method="praat", pitch_floor=50, pitch_ceiling=800)
        recipe = praat_filtered_pitch(sound)
        assert np.array_equal(pitch.xs(), recipe.xs())
        agreements.append(np.isclose(f0_of(pitch), f0_of(recipe), rtol=0.01))
    assert np.concatenate(agreements).mean() > 0.98
