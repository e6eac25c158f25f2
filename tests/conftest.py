import os
from pathlib import Path

import pytest
from django.core.cache import cache

from tests.services import SCALED
from tests.support import ROOT, skip_or_fail

pytest_plugins = ["tests.cast", "tests.routes", "tests.server"]
pytest.register_assert_rewrite("tests.browser.screen")


@pytest.fixture(scope="session")
def real_data():
    """The folder of public recordings, which is not part of the project."""
    folder = Path(os.environ.get("SHARPWAVE_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        skip_or_fail("the real recordings are absent: set SHARPWAVE_TEST_DATA")
    return folder


def is_for_this_stack(item):
    if "scaled_server" in item.fixturenames:
        return SCALED
    touches = {"db", "demo"} & set(item.fixturenames) and "chromium" not in item.fixturenames
    return not SCALED or touches or item.get_closest_marker("stack")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    config.hook.pytest_deselected(items=[item for item in items if not is_for_this_stack(item)])
    items[:] = filter(is_for_this_stack, items)
    for item in items:
        if "demo" in item.fixturenames:  # In one process, so that the server starts only once.
            item.add_marker(pytest.mark.xdist_group("demo"))


@pytest.fixture(autouse=True)
def _nothing_remembered():
    """Ids repeat from test to test, so one's visits and requests must not count in the next."""
    cache.clear()
