"""Keys keep users apart, and without keys only this machine's own clients are served."""

import json

import pytest

from slc_api.app import create_app
from slc_api.service import Service
from slc_cli.embedded.folder import settings_for
from slc_migrations import upgrade
from slc_models.store import Store
from tests.api.calls import ENDLESS, SMALL, connect, refusal, slc, submit
from tests.support.serve import serving
from tests.support.waiting import wait_until


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:9", "127.0.0.1:8000", "[::1]:8000"])
def test_without_keys_loopback_names_and_their_own_page_are_served(idle_api, host):
    assert idle_api.post("/v1/runs", json=SMALL, headers={"Host": host, "Origin": f"http://{host}"}).status_code == 202


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Host", "example.org"),
        ("Host", "localhost.example.org"),
        ("Host", "127.0.0.1.example.org:8000"),
        ("Host", "localhost:80@example.org"),
        ("Origin", "https://example.org"),
        ("Origin", "http://127.0.0.1:1"),
        ("Origin", "null"),
    ],
)
def test_without_keys_other_hosts_and_pages_are_refused(idle_api, header, value):
    for method, path in ("POST", "/v1/runs"), ("GET", "/v1/runs"), ("GET", "/metrics"), ("GET", "/"):
        assert header in refusal(idle_api.request(method, path, json=SMALL, headers={header: value}), 403)["detail"]


def test_a_key_is_refused_by_a_service_that_has_none(idle_api):
    assert "no keys" in refusal(idle_api.get("/v1/runs", headers={"Authorization": "Bearer old"}), 401)["detail"]


def test_a_service_that_other_machines_can_reach_is_closed_even_with_no_key_in_its_database(tmp_path):
    with Store(settings_for(tmp_path)) as store:
        upgrade(store)
        assert create_app(Service(store, local=True)).test_client().get("/v1/runs").status_code == 200
        assert create_app(Service(store, local=False)).test_client().get("/v1/runs").status_code == 401


@pytest.fixture
def clients(team):
    with connect(team.url, team.secrets[0]) as first, connect(team.url, team.secrets[1]) as second:
        yield first, second


@pytest.mark.parametrize("header", [None, "", "Bearer", "Bearer slc_wrong", "Basic {key}", "{key}"])
def test_with_keys_every_route_of_the_api_needs_a_valid_one(team, header):
    headers = {} if header is None else {"Authorization": header.format(key=team.secrets[0])}
    with connect(team.url) as api:
        paths = api.get("/openapi.json").json()["paths"]
        routes = [(method, path) for path in paths if path.startswith("/v1/") for method in paths[path]]
        assert len(routes) >= 14
        for method, path in routes:
            response = api.request(method, path, headers=headers)
            refusal(response, 401)
            assert response.headers["WWW-Authenticate"].startswith("Bearer")


@pytest.mark.parametrize("path", ["//v1/runs", "/%761/runs", "/v1%2Fruns"])
def test_another_spelling_of_a_path_needs_a_key_too(team, path):
    with connect(team.url) as api:
        refusal(api.get(team.url + path), 401)


def test_probes_and_pages_need_no_key_and_with_keys_any_host_name_will_do(team, clients):
    with connect(team.url) as api:
        for path in ("/healthz", "/readyz", "/metrics", "/openapi.json", "/", "/docs"):
            assert api.get(path, headers={"Host": "slc.example.org"}).status_code == 200, path
    assert clients[0].get("/v1/runs", headers={"Host": "slc.example.org"}).status_code == 200


def test_a_key_sees_nothing_of_anothers(clients):
    mine, other = clients
    once = {"Idempotency-Key": "same"}
    run = submit(mine, ENDLESS, headers=once)
    unknown = refusal(other.get(f"/v1/runs/{'0' * 16}"), 404)
    for method, tail in (
        ("GET", ""),
        ("GET", "?wait=1"),
        ("GET", "/result"),
        ("GET", "/history"),
        ("POST", "/cancel"),
        ("POST", "/resume"),
        ("DELETE", ""),
    ):
        assert refusal(other.request(method, f"/v1/runs/{run['id']}{tail}"), 404) == unknown
    for method in ("GET", "DELETE"):
        refusal(other.request(method, f"/v1/instances/{run['instance_id']}"), 404)
    refusal(other.post("/v1/runs", json={"instance": run["instance_id"]}), 404)
    assert run["id"] not in other.get("/v1/runs").text
    wait_until(lambda: run["id"] in mine.get("/v1/workers").text, "the worker to take the run")
    assert run["id"] not in other.get("/v1/workers").text + other.get("/metrics").text

    twin = submit(other, ENDLESS, headers=once)
    assert {twin["id"], twin["instance_id"]}.isdisjoint({run["id"], run["instance_id"]})
    assert mine.delete(f"/v1/runs/{run['id']}").status_code == other.delete(f"/v1/runs/{twin['id']}").status_code == 204


def test_logs_are_json_with_the_runs_id_and_neither_they_nor_the_data_hold_a_secret(team, clients):
    secret = team.secrets[0]
    run = submit(clients[0], SMALL)
    clients[0].get(f"/v1/runs/{secret}", params={"key": secret})
    entries = [json.loads(line) for line in team.log.splitlines() if not line.startswith("Serving at")]
    assert run["id"] in [entry.get("run_id") for entry in entries]
    assert secret not in team.log
    assert not any(secret.encode() in file.read_bytes() for file in team.data.iterdir())


@pytest.mark.system
def test_the_first_key_closes_a_running_service_and_revoking_it_does_not_reopen_it(tmp_path):
    data = tmp_path / "slc-data"
    with serving(data, workers=0) as server, connect(server.url) as anyone:
        assert anyone.get("/v1/runs").status_code == 200
        secret = slc("keys", "create", "planning", "--data", data).stdout.strip()
        with connect(server.url, secret) as holder:
            assert holder.get("/v1/runs").status_code == 200
            assert "No key is left" in slc("keys", "revoke", "planning", cwd=tmp_path).stderr
            refusal(holder.get("/v1/runs"), 401)
        refusal(anyone.get("/v1/runs"), 401)
    listing = slc("keys", "list", "--json", env=server.env).stdout
    assert [(key["name"], bool(key["revoked_at"])) for key in json.loads(listing)] == [("planning", True)]
    assert secret not in listing
