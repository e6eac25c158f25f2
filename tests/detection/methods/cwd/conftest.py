import pytest

from detection.methods.cwd import CwdSvd
from detection.methods.registry import load_model


@pytest.fixture(scope="session")
def method():
    return CwdSvd()


@pytest.fixture(scope="session")
def starter(method):
    return load_model(method)
