"""A program that was written against an earlier release keeps working."""

from datetime import datetime

import jsonschema
import pytest

from tests.api import calls
from tests.releases.recordings import RELEASES, STORED, answers
from tests.releases.surface import CLASH, is_kept, surface

PLANT = {
    "machines": [{"name": "F1"}, {"name": "F2", "speed": 1.5, "ready": 2}],
    "jobs": [
        {"name": "brass", "max": 30, "rate": 2.5, "setup": 0.5, "cost": 90, "split": True},
        {"name": "monel", "max": 12, "rate": {"F2": 1.2}, "cost": 900},
        {"name": "relining", "time": 3, "on": ["F1"]},
    ],
    "constraints": [{"name": "copper", "terms": {"brass": 0.65, "monel": 0.3}, "min": 15}],
}
INSTANCES = {
    "identical machines": (calls.SMALL, "optimal"),
    "a conflict": (CLASH, "infeasible"),
    "a plant": (PLANT, "optimal"),
    "a plant's cost": (PLANT | {"objective": "cost", "deadline": 20}, "optimal"),
    "a plant without the hours": (PLANT | {"deadline": 3.5}, "infeasible"),
}


@pytest.fixture(scope="module")
def today(served):
    return surface(served.url, None)


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("kind", ["python", "command", "route", "setting", "metric"])
def test_all_that_was_public_is_still_there(today, release, kind):
    recorded = {fact for fact in (STORED / f"{release}.txt").read_text().splitlines() if fact.startswith(kind)}
    assert recorded
    assert sorted(fact for fact in recorded if not is_kept(fact, today)) == []


@pytest.mark.parametrize(
    ("now", "kept"), [("$.a is string", True), ("$.a is number or string", False), ("$.b is null or string", False)]
)
def test_a_field_of_a_reply_may_only_lose_types(now, kept):
    assert is_kept("route GET / gives $.a is null or string", {f"route GET / gives {now}"}) is kept


def passing_over_new_fields(schema):
    if not isinstance(schema, dict):
        return schema
    return {key: passing_over_new_fields(value) for key, value in schema.items() if key != "additionalProperties"}


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize(("instance", "status"), INSTANCES.values(), ids=INSTANCES)
def test_an_earlier_client_can_read_a_new_run_and_its_result(served, release, instance, status):
    """The client of a release takes the fields that its schemas require, and passes over the rest."""
    components = {"schemas": passing_over_new_fields(answers(release)["schemas"])}
    with calls.connect(served.url) as api:
        submitted = calls.submit(api, instance)
        run = calls.ended(api, submitted)
        result, history = calls.result_of(api, run), api.get(f"/v1/runs/{run['id']}/history").json()
    assert result["status"] == status
    for name, reply in [("Run", submitted), ("Run", run), ("Result", result), ("History", history)]:
        assert components["schemas"][name]["required"]
        jsonschema.validate(reply, {"$ref": f"#/components/schemas/{name}", "components": components})
    assert datetime.fromisoformat(run["created_at"]) <= datetime.fromisoformat(run["finished_at"])
