"""A request that is repeated under its Idempotency-Key finds what the first one made."""

import json

import pytest

import slc
from slc_api.app import create_app
from slc_api.service import Service
from slc_models.resources.keys import text_hash
from slc_models.storage import tables
from tests.service.steps import change, one_database

SMALL = {"machines": 2, "times": [3, 4, 5]}
BODIES = {"runs": {"instance": SMALL}, "comparisons": {"instance": SMALL, "scenarios": {"a": {}, "b": {"machines": 3}}}}


@pytest.fixture
def api(store):
    return create_app(Service(store, local=True)).test_client()


def post(api, kind, key, **more):
    return api.post(f"/v1/{kind}", json=BODIES[kind] | more, headers={"Idempotency-Key": key})


@pytest.mark.parametrize("kind", BODIES)
def test_after_its_start_run_is_deleted(api, kind):
    start = post(api, "runs", "earlier").json["id"]
    first = post(api, kind, "k", options={"start": start}).json
    api.delete(f"/v1/runs/{start}")
    assert post(api, kind, "k", options={"start": start}).json == first
    assert post(api, kind, "k").json["place"] == "Idempotency-Key"
    assert post(api, kind, "other", options={"start": start}).json["place"] == "start"


@one_database
def test_under_a_key_that_was_stored_with_its_quotation_marks(api, store):
    first = post(api, "runs", '"k"').json
    assert post(api, "runs", "k").json == first
    change(store, tables.runs.update().values(idempotency_hash=text_hash('"k"')))
    assert post(api, "runs", '"k"').json == first


@one_database
def test_of_a_comparison_that_was_stored_with_fewer_options_and_another_hash_of_its_start(api, store):
    start = slc.solve(slc.Instance.from_dict(SMALL)).to_dict()
    first = post(api, "comparisons", "k", start=start).json
    request = [first["runs"]["a"]["instance_id"]]
    for label, run in first["runs"].items():
        options = {name: value for name, value in run["options"].items() if name != "seed"} | {"start": "sha256:00"}
        change(store, tables.runs.update().where(tables.runs.c.id == run["id"]).values(options=options))
        request.append([label, options])
    change(store, tables.comparisons.update().values(request_hash=text_hash(json.dumps(request))))
    assert post(api, "comparisons", "k", start=start).json == first
    assert post(api, "comparisons", "k", start=start, options={"seed": 1}).status_code == 422
    assert post(api, "comparisons", "k").status_code == 422
