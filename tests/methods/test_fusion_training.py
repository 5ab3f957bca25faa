from importlib.util import find_spec
from itertools import repeat

import numpy as np
import pytest

from praatpitch.methods.fusion.scorer import score, shipped_weights
from scripts.train.__main__ import STEPS, departures
from scripts.train.fusion.clips import Clip, LabelledVoice
from tests.support.needs import need
from tests.support.sounds import speech


@pytest.fixture
def torch():
    need(find_spec("torch"), "training needs the `train` extra")
    return pytest.importorskip("torch")


def clip(seconds):
    samples = np.resize(speech(10)[0][::2], 8000 * seconds).astype(np.float32)
    return Clip(samples, np.full(1000 * seconds, 120.0))


def test_the_scorer_in_numpy_is_the_one_that_was_trained(torch):
    from scripts.train.fusion.examples import analysis_of, batch_of
    from scripts.train.fusion.network import shipped_network

    batch = batch_of([clip(9)])
    with torch.no_grad():
        output = shipped_network()(batch.evidence, batch.measures)
    scored = score(analysis_of(clip(9)), shipped_weights())
    np.testing.assert_allclose(scored.pitch.T, output.pitch[0].exp(), atol=2e-3)
    np.testing.assert_allclose(scored.voicing.T, output.voicing[0].clip(-15, 15), atol=2e-2)
    all_pause = score(analysis_of(clip(9)), shipped_weights(), least_activity=np.inf)
    activity = all_pause.voicing[::2, 0]
    by_network = np.abs(activity) < 15
    assert by_network.mean() > 0.2
    np.testing.assert_allclose(activity[by_network], output.activity[0, by_network], atol=2e-2)


def test_a_stopped_run_ends_with_the_weights_of_an_unbroken_one(torch, tmp_path, monkeypatch):
    from scripts.train.fusion import learning
    from scripts.train.fusion.examples import batch_of
    from scripts.train.fusion.network import shipped_network

    monkeypatch.setattr(learning, "ROUND_STEPS", 2)
    batch, plan = batch_of([clip(1)]), learning.Schedule(0.1, 1, 1)

    def trained():
        network = shipped_network()
        learning.run(learning.Learner(network), plan, lambda _: repeat(batch), str, tmp_path)
        return network.gather.weight

    unbroken = trained()
    (tmp_path / "round2.pt").unlink()
    assert torch.equal(trained(), unbroken)
    assert not torch.equal(shipped_network().gather.weight, unbroken)


def test_the_data_is_what_the_manifest_expects(data, tmp_path):
    assert departures(data) == []
    assert "0 files, where 838 are expected" in departures(tmp_path)[0]


def test_every_step_of_the_training_exists():
    assert all(find_spec(command.split()[0]) for command in STEPS.values())


def test_model_made_labels_do_not_say_where_voicing_starts_or_ends(torch):
    from scripts.train.fusion.labelling import without_edges

    f0 = np.array([0, 0, 99, 99, 99, 99, 99, 99, 99, np.nan, 99, 99, 99, 99, 99, 99, 99, np.nan, 0])
    kept = without_edges(LabelledVoice("", "", np.zeros(1), 8000, f0)).f0
    assert np.flatnonzero(np.isnan(kept)).tolist() == [1, 2, 9, 16, 17]
