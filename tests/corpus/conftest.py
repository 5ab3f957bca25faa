import pytest

from tests.corpus.making import record, track


@pytest.fixture
def corpus(tmp_path):
    folder = tmp_path / "corpus"
    record(folder / "anna/one.wav", 220)
    record(folder / "anna/two.wav", 180)
    record(folder / "ben/one.wav", 110)
    return folder


@pytest.fixture
def tracked(corpus):
    assert not track(corpus).failures
    return corpus
