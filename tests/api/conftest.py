import pytest

from slc_cli.embedded.folder import settings_for
from slc_models.resources import keys
from slc_models.store import Store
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
    with serving(tmp_path_factory.mktemp("unstaffed"), workers=0, graceful=False) as server:
        yield server


@pytest.fixture
def idle_api(unstaffed):
    with connect(unstaffed.url) as client:
        yield client


@pytest.fixture(scope="session")
def team(tmp_path_factory):
    """A server with one worker and two keys."""
    data = tmp_path_factory.mktemp("team")
    with serving(data, workers=1, env={"SLC_LOG_LEVEL": "debug", "SLC_LOG_FORMAT": "json"}, graceful=False) as server:
        with Store(settings_for(data)) as store:
            server.secrets = [keys.create(store, name)[1] for name in ("planning", "sales")]
        yield server
