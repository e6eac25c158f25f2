import os
from pathlib import Path

import pytest

from tests.support import ROOT, skip_or_fail

pytest_plugins = ["tests.cast", "tests.server"]
pytest.register_assert_rewrite("tests.browser.screen")


@pytest.fixture(scope="session")
def real_data():
    """The folder of public recordings, which is not part of the project."""
    folder = Path(os.environ.get("SHARPWAVE_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        skip_or_fail("the real recordings are absent: set SHARPWAVE_TEST_DATA")
    return folder


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The tests that share the demo server run in one process, so that it starts only once."""
    for item in items:
        if "demo" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("demo"))
