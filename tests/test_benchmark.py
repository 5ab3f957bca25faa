import numpy as np
import pytest

from scripts.bench.data import CORPORA, NOISY, load_test_set
from scripts.bench.report import published
from scripts.bench.trackers import evaluate, ours, praat_raw


@pytest.mark.parametrize(("condition", "known"), [("clean", 5.86), ("babble 10", 13.08)])
def test_the_harness_gives_the_known_errors_of_praat(data, condition, known):
    scores = evaluate(praat_raw, data, load_test_set(data, "fda"), condition)
    assert scores.ffe == pytest.approx(known, abs=0.05)


@pytest.mark.parametrize("corpus", CORPORA)
def test_fusion_has_the_errors_that_the_readme_gives(data, corpus):
    header, _, *rows = (line.split("|") for line in published("README.md", "headline").splitlines())
    row = next(row for row in rows if row[1].strip() == "fusion")
    stated = [float(cell) for name, cell in zip(header, row, strict=True) if corpus.upper() in name]
    utterances = load_test_set(data, corpus)
    clean, phone, *noisy = (
        evaluate(ours("fusion"), data, utterances, c).ffe for c in ("clean", "phone", *NOISY)
    )
    # The README has one decimal, and processors round differently.
    assert [clean, phone, np.mean(noisy)] == pytest.approx(stated, abs=0.07)
