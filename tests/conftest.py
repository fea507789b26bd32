import os
import sys
import traceback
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


@pytest.fixture(autouse=True)
def failed_kernel_checks_abort(monkeypatch):
    """A kernel cannot raise. After a failed check it would go on, and might never end."""
    usual_hook = sys.unraisablehook

    def hook(failure):
        if isinstance(failure.exc_value, AssertionError | IndexError):
            traceback.print_exception(failure.exc_value)
            os.abort()
        usual_hook(failure)

    monkeypatch.setattr(sys, "unraisablehook", hook)
