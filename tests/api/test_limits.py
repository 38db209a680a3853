"""Each limit is refused by name, by a server that has little memory and little processor time."""

import gzip
import itertools
import json
import urllib.error
import urllib.request

import pytest

from tests.api.calls import SMALL, connect, refusal, submit
from tests.support.serve import SLC, running, serving

MIB = 2**20
CAPS = f"ulimit -d {1024 * 1024} && ulimit -t 60"  # 1 GiB and a minute of processor time, for each process


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    serve = [*SLC, "serve", "--port", "0", "--workers", "0", "--data", str(tmp_path_factory.mktemp("capped"))]
    # NumPy's BLAS reserves memory for each core, which would make the cap depend on the machine.
    with running(["sh", "-c", f'{CAPS} && exec "$@"', "sh", *serve], {"OPENBLAS_NUM_THREADS": "1"}) as server:
        server.wait_for_url()
        processes = server.descendants()
        with connect(server.url) as api:
            yield api
        assert all(process.is_running() for process in processes)


def _matrix(rows, columns):
    row = b"[" + b"1," * (columns - 1) + b"1]"
    return b'{"machines": 2, "A": [' + b",".join([row] * rows) + b'], "b": ' + json.dumps([1] * rows).encode() + b"}"


def _gigabytes_gzipped():
    return gzip.compress(b" " * 16 * MIB) * 256


PAST_THE_DEFAULT = {
    "chunks": ("body_bytes", lambda: {"content": itertools.repeat(b" " * MIB, 257)}),
    "gzip": ("body_bytes", lambda: {"content": _gigabytes_gzipped()}),
    "gzip in a form": ("body_bytes", lambda: {"files": {"file": _gigabytes_gzipped()}}),
    "jobs": ("jobs", lambda: {"json": {"machines": 2, "times": [1] * 1_000_001}}),
    "constraints": ("constraints", lambda: {"content": _matrix(1_000_001, 1)}),
    "coefficients": ("coefficients", lambda: {"content": _matrix(2001, 10_000)}),
    "machines": ("machines", lambda: {"json": SMALL | {"machines": 1_000_001}}),
    "machines as an option": ("machines", lambda: {"json": SMALL, "params": {"machines": 10**12}}),
    "nesting": ("json_depth", lambda: {"content": b'{"jobs": ' + b"[" * 100_000 + b"]" * 100_000 + b"}"}),
    "name": ("name_length", lambda: {"json": {"machines": 2, "jobs": ["x" * 257]}}),
    "time": ("time_limit", lambda: {"json": SMALL, "params": {"time_limit": 7 * 86400 + 1}}),
}


@pytest.mark.parametrize("case", PAST_THE_DEFAULT)
@pytest.mark.system
def test_the_default_limit_holds_for(capped, case):
    limit, request = PAST_THE_DEFAULT[case]
    problem = refusal(capped.post("/v1/runs", **request()), 413 if limit == "body_bytes" else 422)
    assert problem["limit"] == limit
    assert limit in problem["detail"]


@pytest.mark.system
def test_a_declared_length_is_refused_before_any_of_the_body_comes(capped):
    request = urllib.request.Request(f"{capped.base_url}/v1/runs", b"", {"Content-Length": str(256 * MIB + 1)})
    assert _refusal_to_urllib(request) == (413, "body_bytes")


def _refusal_to_urllib(request):
    with pytest.raises(urllib.error.HTTPError) as refused:
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=120)
    with refused.value as response:
        return response.status, json.load(response)["limit"]


@pytest.fixture(scope="module")
def tight(tmp_path_factory):
    limits = {"BODY_BYTES": 1000, "JOBS": 5, "TIME_LIMIT": 10, "UNFINISHED_RUNS": 2}
    env = {f"SLC_MAX_{name}": str(most) for name, most in limits.items()}
    with (
        serving(tmp_path_factory.mktemp("tight"), workers=0, env=env, graceful=False) as server,
        connect(server.url) as api,
    ):
        yield api


def test_a_configured_limit_admits_its_own_value_and_no_more(tight):
    body = json.dumps(SMALL).ljust(1000).encode()
    for send in (bytes, lambda data: iter([data]), gzip.compress):
        assert tight.post("/v1/instances", content=send(body)).status_code == 201
        assert refusal(tight.post("/v1/instances", content=send(body + b" ")), 413)["limit"] == "body_bytes"
    assert refusal(tight.post("/v1/instances", json=SMALL | {"times": [1] * 6}), 422)["limit"] == "jobs"


def test_a_client_that_sends_everything_before_it_reads_still_hears_the_refusal(tight):
    assert _refusal_to_urllib(urllib.request.Request(f"{tight.base_url}/v1/runs", b" " * 30 * MIB)) == (
        413,
        "body_bytes",
    )


def test_a_key_may_have_only_so_many_unfinished_runs(tight):
    first, _ = submit(tight, SMALL), submit(tight, SMALL)
    assert first["options"]["time_limit"] == 10
    assert refusal(tight.post("/v1/runs", json=SMALL), 429)["limit"] == "unfinished_runs"
    tight.post(f"/v1/runs/{first['id']}/cancel")
    submit(tight, SMALL)
    assert refusal(tight.post(f"/v1/runs/{first['id']}/resume?time_limit=11"), 422)["limit"] == "time_limit"
    assert refusal(tight.post(f"/v1/runs/{first['id']}/resume"), 429)["limit"] == "unfinished_runs"
