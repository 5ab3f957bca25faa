import os
from pathlib import Path

import pytest
from hypothesis import settings

from tests.needs import need

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=20)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    beside_checkout = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("PRAATPITCH_DATA", beside_checkout))
    need(folder.is_dir(), f"no recordings in {folder}; set PRAATPITCH_DATA")
    return folder
