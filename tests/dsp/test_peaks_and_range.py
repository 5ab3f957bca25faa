import numpy as np
import pytest

from praatpitch.dsp.candidates import highest_peaks, pitch_range
from praatpitch.dsp.frames import CELLS_PER_SECOND, loud_levels, overall_level


def test_peaks_are_interpolated_and_missing_ones_are_nan():
    grid = np.arange(10.0)
    places, heights = highest_peaks(np.array([2 - (grid - 4.3) ** 2]), grid, 2)
    np.testing.assert_allclose([places[0], heights[0]], [[4.3, np.nan], [2, np.nan]])


@pytest.mark.parametrize("centre", [70, 200, 420])
def test_the_range_surrounds_the_voice(centre):
    f0 = centre * 2 ** np.linspace(-0.3, 0.3, 200)
    floor, ceiling = pitch_range(np.concatenate([f0, np.zeros(300)]))
    assert centre / 2 < floor < f0.min() and f0.max() < ceiling < 2.5 * centre


def test_a_second_speaker_widens_the_range():
    floor, ceiling = pitch_range(np.repeat([90.0, 300.0], [5000, 600]))
    assert floor < 90 and ceiling > 300


def test_the_loud_level_ignores_a_bang_and_follows_a_quieter_speaker():
    peaks = np.repeat([0.1, 0.03], 30 * CELLS_PER_SECOND)
    peaks[1000:1040] = 1
    assert loud_levels(peaks, overall_level(peaks))[[1020, -2000]] == pytest.approx([0.1, 0.03])
