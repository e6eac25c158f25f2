import pytest

from detection.methods.hht import HhtSrnn
from detection.methods.registry import load_model


@pytest.fixture(scope="session")
def method():
    return HhtSrnn()


@pytest.fixture(scope="session")
def starter(method):
    return load_model(method)
