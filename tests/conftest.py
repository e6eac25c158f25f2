import os
from pathlib import Path

import pytest

from tests.support import ROOT, skip_or_fail

pytest_plugins = ["tests.cast", "tests.server"]


@pytest.fixture(scope="session")
def real_data():
    """The folder of public recordings, which is not part of the project."""
    folder = Path(os.environ.get("SHARPWAVE_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        skip_or_fail("the real recordings are absent: set SHARPWAVE_TEST_DATA")
    return folder
