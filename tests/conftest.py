import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def skip_or_fail(reason):
    """What a test needs may be absent on a laptop, but never in CI."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def real_data():
    """The folder of public recordings, which is not part of the project."""
    folder = Path(os.environ.get("SHARPWAVE_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        skip_or_fail("the real recordings are absent: set SHARPWAVE_TEST_DATA")
    return folder
