import pytest

import eoprofile as eo
from tests.server.serving import serving


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture(scope="module")
def example():
    with serving(eo.example_network()) as client:
        yield client
