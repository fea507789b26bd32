import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def tsplib():
    """The folder of TSPLIB's instances."""
    folder = os.environ.get("TSPLIB_DIR")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set TSPLIB_DIR to a folder with TSPLIB's instances")
    return Path(folder)
