# ruff: noqa: E402
from itertools import repeat

import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="training needs the `train` extra")

from praatpitch.methods.fusion.evidence import KINDS
from praatpitch.methods.fusion.scorer import score, shipped_weights
from scripts.train.fusion import schedule
from scripts.train.fusion.clips import (
    Clip,
    LabelledVoice,
)
from scripts.train.fusion.examples import (
    analysis_of,
    batch_of,
)
from scripts.train.fusion.labelling import without_edges
from scripts.train.fusion.learning import Learner
from scripts.train.fusion.network import Network
from tests.support.sounds import speech


def clip(seconds):
    samples = np.resize(speech(10)[0][::2], 8000 * seconds).astype(np.float32)
    return Clip(samples, np.full(1000 * seconds, 120.0))


def shipped_network():
    weights = shipped_weights()
    network = Network(weights["fine.weight"].shape[1], weights["streams.0.enter.weight"].shape[1])
    network.load_state_dict({name: torch.tensor(weights[name]) for name in network.state_dict()})
    return network


def test_the_scorer_in_numpy_is_the_one_that_was_trained():
    batch = batch_of([clip(9)], KINDS.values())
    with torch.no_grad():
        _, pitch, voicing = shipped_network()(batch.evidence, batch.measures)
    scored = score(analysis_of(clip(9)), shipped_weights())
    np.testing.assert_allclose(scored.pitch.T, pitch[0].exp(), atol=2e-3)
    np.testing.assert_allclose(scored.voicing.T, voicing[0].clip(-15, 15), atol=2e-2)


def test_a_stopped_run_ends_with_the_weights_of_an_unbroken_one(tmp_path, monkeypatch):
    monkeypatch.setattr(schedule, "ROUND_STEPS", 2)
    batch, plan = batch_of([clip(1)], KINDS.values()), schedule.Schedule(0.1, 1, 1)

    def trained():
        network = shipped_network()
        schedule.run(Learner(network), plan, lambda _: repeat(batch), str, tmp_path)
        return network.gather.weight

    unbroken = trained()
    (tmp_path / "round2.pt").unlink()
    assert torch.equal(trained(), unbroken)
    assert not torch.equal(shipped_network().gather.weight, unbroken)


def test_model_made_labels_do_not_say_where_voicing_starts_or_ends():
    f0 = np.array([0, 0, 99, 99, 99, 99, 99, 99, 99, np.nan, 99, 99, 99, 99, 99, 99, 99, np.nan, 0])
    kept = without_edges(LabelledVoice("", "", np.zeros(1), 8000, f0)).f0
    assert np.flatnonzero(np.isnan(kept)).tolist() == [1, 2, 9, 16, 17]
