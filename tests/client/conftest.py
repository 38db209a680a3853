import pytest

import slc
from tests.client.proxy import closed_port, proxying
from tests.client.samples import ENDLESS, ENDLESS_OPTIONS, SMALL


@pytest.fixture(autouse=True)
def nowhere(monkeypatch):
    """Keeps every test off the default address, and off the developer's own service."""
    with closed_port() as url:
        monkeypatch.setenv("SLC_URL", url)
        monkeypatch.delenv("SLC_API_KEY", raising=False)
        yield url


@pytest.fixture
def proxy(served):
    with proxying(served.url) as proxy:
        yield proxy


@pytest.fixture
def client(proxy):
    with slc.Client(proxy.url) as client:
        yield client


@pytest.fixture
def small():
    return slc.Instance.from_dict(SMALL)


@pytest.fixture
def endless(client):
    run = client.submit(slc.Instance.from_dict(ENDLESS), time_limit=120, **ENDLESS_OPTIONS)
    yield run
    run.delete()
