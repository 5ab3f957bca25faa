import pytest

from scripts.bench.data import load_test_set
from scripts.bench.trackers import evaluate, praat_raw


@pytest.mark.parametrize(("condition", "published"), [("clean", 5.86), ("babble 10", 13.08)])
def test_the_harness_gives_the_known_errors_of_praat(data, condition, published):
    scores = evaluate(praat_raw, data, load_test_set(data, "fda"), condition)
    assert scores.ffe == pytest.approx(published, abs=0.05)
