import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from praatpitch.dsp.arrays import runs, sliding_maximum, sliding_mean, sliding_minimum
from praatpitch.dsp.frames import cut_frames


@pytest.mark.parametrize(
    ("sliding", "plain"), [(sliding_minimum, min), (sliding_maximum, max), (sliding_mean, np.mean)]
)
@given(values=st.lists(st.floats(-9, 9), min_size=1, max_size=40), reach=st.integers(0, 50))
def test_sliding_statistics_equal_the_plain_ones(sliding, plain, values, reach):
    expected = [plain(values[max(i - reach, 0) : i + reach + 1]) for i in range(len(values))]
    np.testing.assert_allclose(sliding(np.array(values), reach), expected, atol=1e-9)


def test_runs_include_those_at_the_ends():
    assert runs(np.array([1, 1, 0, 0, 1, 0, 1], bool)).tolist() == [[0, 2], [4, 5], [6, 7]]
    assert runs(np.zeros(3, bool)).tolist() == []


def test_frames_are_centred_and_padded_with_zeros():
    frames = cut_frames(np.arange(1.0, 6), 1, np.array([0.0, 2.0, 5.0, 9.0]), 3)
    assert frames.tolist() == [[0, 1, 2], [2, 3, 4], [5, 0, 0], [0, 0, 0]]
