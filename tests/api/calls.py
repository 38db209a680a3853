"""What many tests do over HTTP."""

import ssl
import subprocess
from contextlib import contextmanager

import httpx
from msgspec.structs import replace

from benchmarks.families import generate
from slc_api.app import create_app
from slc_api.service import Service
from slc_cli.embedded.folder import settings_for
from slc_migrations import upgrade
from slc_models.store import Store
from tests.support.serve import clean_env
from tests.support.waiting import wait_until
from tests.support.warm import warm_slc

SMALL = {"machines": 2, "times": [3, 4, 5, 6, 7]}
SMALL_MAKESPAN = 13
ENDLESS = {
    "instance": generate("cover", 60, 12, 6, 1),
    "options": {"algorithm": "enumeration", "exhaustive": True, "time_limit": 3600},
}
# The tests speak plain HTTP, and loading the usual certificates takes longer than most of them.
_NO_CERTIFICATES = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def connect(url, key=None):
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    return httpx.Client(base_url=url, headers=headers, timeout=120, trust_env=False, verify=_NO_CERTIFICATES)


@contextmanager
def in_process(folder, **settings):
    """The application alone, with no server, broker or workers, for what depends only on a setting."""
    with Store(replace(settings_for(folder), broker_url=f"redis+socket://{folder}/none", **settings)) as store:
        upgrade(store)
        transport = httpx.WSGITransport(create_app(Service(store, local=True)))
        with httpx.Client(transport=transport, base_url="http://localhost") as api:
            yield api


def slc(*arguments, env=None, cwd=None):
    command = [*warm_slc(), *map(str, arguments)]
    return subprocess.run(command, env=clean_env(env), cwd=cwd, capture_output=True, text=True, timeout=240)


def submit(api, body=None, **request):
    response = api.post("/v1/runs", json=body, **request)
    assert response.status_code == 202, response.text
    return response.json()


def poll(api, run, **query):
    return api.get(f"/v1/runs/{run['id']}", params=query).raise_for_status().json()


def poll_until(api, run, condition, what):
    return wait_until(lambda: (now := poll(api, run)) and condition(now) and now, what, timeout=120)


def ended(api, run):
    return wait_until(lambda: (now := poll(api, run, wait=30))["finished_at"] and now, "the run to end", timeout=600)


def result_of(api, run):
    return api.get(f"/v1/runs/{run['id']}/result").raise_for_status().json()


def solve(api, body=None, **request):
    run = ended(api, submit(api, body, **request))
    assert run["state"] == "succeeded", run
    return result_of(api, run)


def refusal(response, status):
    """The problem that the response must be."""
    assert response.status_code == status, response.text
    assert response.headers["Content-Type"] == "application/problem+json"
    problem = response.json()
    assert problem["status"] == status
    assert all(problem[member] for member in ("type", "title", "detail"))
    return problem


def metrics(api):
    lines = api.get("/metrics").raise_for_status().text.splitlines()
    return {name: float(value) for name, value in (line.split() for line in lines if not line.startswith("#"))}
