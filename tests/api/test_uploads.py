"""The ways to send an instance and its options, and what is refused."""

import gzip
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from slc.formats import parse
from tests.api.calls import SMALL, refusal, result_of, submit

TEXT = json.dumps(SMALL)
TABLE = b"job,time\na,3\nb,4\nc,5\nd,6\ne,7\nmachines,2\n"
SIZE = {"jobs": 5, "constraints": 0, "machines": 2}
FORM = b'--b\r\nContent-Disposition: form-data; name="file"; filename="t.csv"\r\n\r\n' + TABLE + b"\r\n--b--\r\n"
MULTIPART = {"Content-Type": "multipart/form-data; boundary=b"}
ZIPPED = {"Content-Encoding": "gzip"}

WAYS = {
    "JSON": {"json": SMALL},
    "no Content-Type": {"content": TEXT},
    "curl's Content-Type": {"content": TABLE, "headers": {"Content-Type": "application/x-www-form-urlencoded"}},
    "a wrong Content-Type": {"content": TABLE, "headers": {"Content-Type": "application/json"}},
    "a gzipped file": {"content": gzip.compress(TABLE)},
    "Content-Encoding": {"content": gzip.compress(TEXT.encode()), "headers": ZIPPED},
    "a gzipped file encoded again": {"content": gzip.compress(gzip.compress(TABLE)), "headers": ZIPPED},
    "chunks": {"content": [TABLE[:9], TABLE[9:]]},
    "a form": {"files": {"file": ("t.csv", TABLE)}},
    "an encoded form": {"content": gzip.compress(FORM), "headers": MULTIPART | ZIPPED},
    "an envelope": {"json": {"instance": SMALL}},
    "an envelope in UTF-16": {"content": json.dumps({"options": None, "instance": SMALL}).encode("utf-16")},
    "a gzipped envelope": {"content": gzip.compress(json.dumps({"instance": SMALL}).encode()), "headers": ZIPPED},
}


@pytest.mark.parametrize("way", WAYS)
def test_an_instance_may_come_as(idle_api, way):
    response = idle_api.post("/v1/runs", **WAYS[way])
    assert response.status_code == 202, response.text
    assert idle_api.get(response.headers["Location"]).json() == response.json()
    assert response.json()["size"] == SIZE
    assert idle_api.post("/v1/instances", **WAYS[way]).json()["id"] == response.json()["instance_id"]


@pytest.mark.parametrize(
    "request_",
    [
        {"json": SMALL, "params": {"machines": 3, "gap": "0"}},
        {"json": {"instance": SMALL, "options": {"machines": 3, "gap": 0}}},
        {"json": {"instance": SMALL, "options": {"gap": 0, "machines": None}}, "params": {"machines": 3, "gap": "0.0"}},
        {"files": {"file": TABLE}, "data": {"machines": "3"}, "params": {"gap": 0}},
        {"json": {"times": SMALL["times"]}, "params": {"machines": 3, "gap": 0}},
    ],
)
def test_options_come_from_the_query_the_form_or_the_envelope(idle_api, request_):
    run = idle_api.post("/v1/runs", **request_).json()
    assert (run["size"]["machines"], run["options"]["gap"], run["options"]["time_limit"]) == (3, 0, 60)


@pytest.mark.parametrize(
    ("request_", "status", "words"),
    [
        ({}, 422, "body: is empty"),
        ({"content": TEXT[:-3]}, 422, "line 1"),
        ({"content": gzip.compress(TABLE)[:-9]}, 422, "gzip"),
        ({"content": TEXT, "headers": {"Content-Encoding": "br"}}, 415, "gzip"),
        ({"json": {"machines": 2, "times": [1, -1]}}, 422, "times[1]"),
        ({"content": TABLE.replace(b"4", b"NA")}, 422, "NA"),
        ({"json": SMALL, "params": {"timelimit": 5}}, 422, "timelimit: unknown option; did you mean 'time_limit'?"),
        ({"json": SMALL, "params": {"zzz": 5}}, 422, "this route takes"),
        ({"json": SMALL, "params": {"seed": [1, 2]}}, 422, "seed: is given more than once"),
        ({"json": SMALL, "params": {"gap": "nan"}}, 422, "gap: must be"),
        ({"json": SMALL, "params": {"algorithm": "ptaz"}}, 422, "did you mean 'ptas'?"),
        ({"json": SMALL, "params": {"exhaustive": "true"}}, 422, "exhaustive: applies to"),
        ({"json": SMALL, "headers": {"Idempotency-Key": "k" * 256}}, 422, "Idempotency-Key"),
        ({"json": SMALL, "headers": {"Idempotency-Key": '""'}}, 422, "Idempotency-Key"),
        ({"json": {"instance": SMALL, "option": {}}}, 422, "did you mean 'options'?"),
        ({"json": {"instanse": SMALL, "options": {}}}, 422, "did you mean 'instance'?"),
        ({"json": {"options": {}}}, 422, "instance: must be"),
        ({"json": {"instance": SMALL, "options": []}}, 422, "options: must be an object"),
        ({"json": {"instance": SMALL, "options": {"sead": 1}}}, 422, "did you mean 'seed'?"),
        ({"json": {"instance": SMALL, "options": {"seed": 1}}, "params": {"seed": 2}}, 422, "seed: has one value"),
        ({"json": {"instance": SMALL, "warnings": [1]}}, 422, "warnings: must be"),
        ({"json": {"instance": SMALL, "warnings": ["w"] * 101}}, 422, "warnings: must be at most"),
        ({"json": {"instance": "no such id\0"}}, 404, "no such instance"),
        ({"files": {"upload": TABLE}}, 422, "file: the form needs"),
        ({"files": [("file", ("a.csv", TABLE))] * 2}, 422, "file: two files are named 'a.csv'"),
        ({"files": {"file": TABLE}, "data": {"machine": "2"}}, 422, "did you mean 'machines'?"),
        ({"content": FORM[:-12], "headers": MULTIPART}, 400, "multipart"),
        ({"content": FORM, "headers": {"Content-Type": "multipart/form-data"}}, 400, "multipart"),
    ],
)
def test_a_bad_submission_names_its_fault_and_stores_no_run(idle_api, request_, status, words):
    newest = idle_api.get("/v1/runs?limit=1").json()
    assert words in refusal(idle_api.post("/v1/runs", **request_), status)["detail"]
    assert idle_api.get("/v1/runs?limit=1").json() == newest


@pytest.mark.parametrize(
    ("filename", "name"), [("plan.csv", "plan"), ("C:\\mine\\Q3 plan.csv.gz", "Q3 plan"), ("a\0b.csv", "a b")]
)
def test_an_unnamed_instance_takes_the_name_of_its_file(idle_api, filename, name):
    assert submit(idle_api, content=TABLE, params={"filename": filename})["name"] == name
    assert submit(idle_api, SMALL | {"name": "own"}, params={"filename": filename})["name"] == "own"


def test_the_warnings_of_a_clients_reader_reach_the_result(idle_api):
    run = submit(idle_api, {"instance": SMALL, "warnings": ["The objective is ignored."]})
    assert "The objective is ignored." in result_of(idle_api, run)["warnings"]


def test_roles_for_what_is_no_table_get_the_warning_that_the_library_gives(idle_api):
    run = submit(idle_api, {"instance": SMALL, "options": {"jobs_in": "rows"}})
    assert result_of(idle_api, run)["warnings"] == list(parse(TEXT.encode(), jobs_in="rows").warnings) != []


def test_requests_that_share_an_idempotency_key_share_a_run(idle_api):
    once = {"Idempotency-Key": "tuesday"}
    with ThreadPoolExecutor(6) as pool:
        runs = list(pool.map(lambda _: submit(idle_api, SMALL, headers=once), range(6)))
    assert len({run["id"] for run in runs}) == 1
    for other in ({"json": SMALL | {"machines": 3}}, {"json": SMALL, "params": {"seed": 1}}):
        assert refusal(idle_api.post("/v1/runs", headers=once, **other), 422)["place"] == "Idempotency-Key"


@pytest.mark.parametrize(
    ("bare", "quoted"), [("a b", '"a b"'), (r'a"b\c', r'"a\"b\\c"'), ("k" * 255, f'"{"k" * 255}"')]
)
def test_a_quoted_idempotency_key_is_the_bare_one(idle_api, bare, quoted):
    first, second = (submit(idle_api, SMALL, headers={"Idempotency-Key": key}) for key in (bare, quoted))
    assert first["id"] == second["id"]
