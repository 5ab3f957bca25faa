"""The figures of Liénard, Barras and Signol."""

import numpy as np
import pytest

from praatpitch import AlternateComb, Comb
from praatpitch.methods.alternate_comb import alternate_comb
from scripts.bench.papers import combs
from scripts.bench.papers.combs import AS_IN_PAPER, PEAKS, cancels, height_at


@pytest.fixture(scope="module")
def functions():
    return combs.pulse_functions()


@pytest.mark.parametrize(("p", "q"), [peak for peak in PEAKS if peak != (1, 7)])
def test_the_uniform_comb_peaks_at_p_over_q_with_height_one_over_p(functions, p, q):
    assert height_at(functions["uniform"], p, q) == pytest.approx(1 / p, rel=0.08)
    assert height_at(functions["uniform"], 1.02 * p, q) < 0.85 / p


@pytest.mark.parametrize("name", combs.FUNCTIONS)
def test_a_suppression_function_cancels_its_family_and_keeps_the_rest(functions, name):
    family = [peak for peak in PEAKS if cancels(name, *peak)]
    assert family and all(abs(height_at(functions[name], *peak)) < 0.17 for peak in family)
    for p, q in {(1, 2), (2, 1), (3, 1)} - set(family):
        assert height_at(functions[name], p, q) > 0.75 / p


def test_the_product_keeps_only_the_main_peak(functions):
    elsewhere = np.abs(np.log2(combs.PULSE_BAND.pitches / combs.PULSE_PITCH)) > 0.02
    assert functions["product"][elsewhere].max() < 0.05


def test_negative_teeth_lower_the_harmonics_and_decay_the_subharmonics():
    def heights(**settings):
        spectrum = combs.middle_spectrum(combs.pulses(), combs.PULSE_BAND)[0]
        values = spectrum @ alternate_comb(combs.PULSE_BAND, AlternateComb(**settings))
        return [
            height_at(values, *peak) / height_at(values, 1, 1) for peak in [(1, 2), (2, 1), (3, 1)]
        ]

    assert heights(a2=0, a3=0, ad=0) == pytest.approx([0.5, 1, 1], abs=0.02)
    assert heights(a2=0.5, a3=0.25, ad=0) == pytest.approx([0.5, 0.5, 0.75], abs=0.02)
    assert heights(a2=0, a3=0, ad=0.5)[0] == pytest.approx(0.455, abs=0.01)


@pytest.mark.parametrize(("settings", "share"), [(AS_IN_PAPER, 50), (Comb(), 90)])
def test_the_papers_pulses_in_noise(settings, share):
    """The paper shows one noise in which it succeeds. As published, it does in most."""
    assert combs.pulses_found_in_noise(settings, combs.FALLING) > share
