"""An API process at the edges of its life."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from slc_api.app import create_app
from slc_api.service import Service
from slc_cli.embedded.folder import settings_for
from slc_migrations import upgrade
from slc_models.store import Store
from tests.api.calls import SMALL, connect, poll, submit
from tests.support.serve import SLC, running


def test_an_api_on_a_database_without_tables_is_alive_but_not_ready_and_says_what_to_run(tmp_path):
    with Store(settings_for(tmp_path)) as store:
        client = create_app(Service(store, local=True)).test_client()
        assert client.get("/healthz").status_code == 200
        for response in (client.get("/readyz"), client.get("/v1/runs")):
            assert response.status_code == 503
            assert "slc migrate" in response.json["detail"]


@pytest.mark.system
def test_on_sigterm_the_api_answers_its_long_polls_and_exits(tmp_path):
    with Store(settings_for(tmp_path)) as store:
        upgrade(store)
    env = {"SLC_DATABASE_URL": store.settings.database_url, "SLC_BROKER_URL": f"redis+socket://{tmp_path}/none"}
    with running([*SLC, "api", "--port", "0"], env) as server, connect(server.wait_for_url().url) as api:
        run = submit(api, SMALL)
        with ThreadPoolExecutor() as pool, connect(server.url) as other:
            waiting = pool.submit(poll, api, run, wait=30)
            poll(other, run, wait=1)
            server.process.terminate()
            assert waiting.result()["state"] == "queued"
        api.close()
        assert server.process.wait(60) == 0
