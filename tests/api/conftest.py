import pytest

from tests.api.calls import ENDLESS, connect, submit
from tests.support.serve import serving


@pytest.fixture
def api(served):
    with connect(served.url) as client:
        yield client


@pytest.fixture
def endless(api):
    run = submit(api, ENDLESS)
    yield run
    api.delete(f"/v1/runs/{run['id']}")


@pytest.fixture(scope="session")
def unstaffed(tmp_path_factory):
    """A server with no workers, on which every run stays queued."""
    with serving(tmp_path_factory.mktemp("unstaffed"), workers=0) as server:
        yield server


@pytest.fixture
def idle_api(unstaffed):
    with connect(unstaffed.url) as client:
        yield client
