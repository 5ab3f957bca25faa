import os
import site
from pathlib import Path

import pytest
from hypothesis import settings

from tests.corpus.making import record, track
from tests.support.needs import need
from tests.support.praat_gui import home_variables

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=20)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_real_home(tmp_path_factory):
    """So that no test can touch the plugin of the person who runs it."""
    with pytest.MonkeyPatch.context() as patch:
        # Packages that were installed with --user must still be found, and fonts listed only once.
        patch.setenv("PYTHONUSERBASE", site.getuserbase())
        if "MPLCONFIGDIR" not in os.environ:
            patch.setenv("MPLCONFIGDIR", str(Path(__file__).parents[1] / ".pytest_cache/fonts"))
        for name, path in home_variables(tmp_path_factory.mktemp("home")).items():
            patch.setenv(name, path)
        patch.delenv("XDG_CACHE_HOME", raising=False)
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    beside_checkout = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("PRAATPITCH_DATA", beside_checkout))
    need(folder.is_dir(), f"no recordings in {folder}; set PRAATPITCH_DATA")
    return folder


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
