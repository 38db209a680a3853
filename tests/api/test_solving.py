"""The main job, through HTTP and two real workers."""

import json

import pytest

import slc
from benchmarks.check import faults
from benchmarks.families import generate
from tests.api.calls import ENDLESS, ended, metrics, poll, poll_until, refusal, result_of, solve, submit
from tests.support.shared import DATA, needs_data


@needs_data
@pytest.mark.parametrize(("machines", "optimum"), [(5, 0.024406), (1, 0.108662)])
def test_the_stigler_diet_ends_on_its_known_optimum(api, machines, optimum):
    content = (DATA / "tables" / "stigler.json").read_bytes()
    result = solve(api, content=content, params={"machines": machines})
    assert result["status"] == "optimal"
    assert result["makespan"] == pytest.approx(optimum, rel=1.3e-4)
    assert not list(faults(json.loads(content) | {"machines": machines}, result))


# The optima are those of a MILP model, solved by HiGHS with no gap.
@pytest.mark.parametrize(
    ("size", "options", "optimum", "ratio", "workers"),
    [
        ((6, 3, 2), {"algorithm": "enumeration"}, 57.052026932, 1, {1, 2}),
        ((6, 3, 2), {"algorithm": "ptas", "epsilon": 0.5}, 57.052026932, 1.5, {1, 2}),
        pytest.param((12, 4, 3), {"algorithm": "enumeration"}, 49.435383552, 1, {2}, marks=pytest.mark.slow),
        pytest.param((7, 3, 3), {"algorithm": "ptas", "epsilon": 0.5}, 62.558591346, 1.5, {2}, marks=pytest.mark.slow),
    ],
)
def test_the_workers_of_an_exhaustive_search_agree_with_one_process(api, size, options, optimum, ratio, workers):
    instance, options = generate("cover", *size, 1), options | {"exhaustive": True, "time_limit": 600}
    result = solve(api, {"instance": instance, "options": options})
    alone = slc.solve(slc.Instance.from_dict(instance), **options)
    assert result["stats"]["workers"] in workers
    assert result["makespan"] == pytest.approx(alone.makespan, rel=1e-6)
    assert optimum * (1 - 1e-6) <= result["makespan"] <= optimum * ratio * (1 + 1e-6)
    assert result["guarantee"] == ratio
    assert not list(faults(instance, result))


def test_an_endless_run_has_a_schedule_and_keeps_it_through_cancel_and_resume(api, endless):
    path = f"/v1/runs/{endless['id']}"
    running = poll_until(api, endless, lambda run: run["makespan"] and run["stats"]["workers"] == 2, "two workers")
    assert running["state"] == "running"
    assert not list(faults(ENDLESS["instance"], result_of(api, endless)))
    assert metrics(api)["slc_open_subproblems"] <= 20
    assert "still running" in refusal(api.post(f"{path}/resume"), 409)["detail"]

    stopped = api.post(f"{path}/cancel").json()
    assert (stopped["state"], stopped["stopped_by"], stopped["resumable"]) == ("cancelled", "cancel", True)
    assert stopped["makespan"] <= running["makespan"]
    assert result_of(api, endless)["makespan"] == stopped["makespan"]
    assert api.post(f"{path}/cancel").json() == stopped

    assert api.post(f"{path}/resume", params={"time_limit": 0.5}).json()["finished_at"] is None
    again = ended(api, endless)
    assert (again["state"], again["stopped_by"]) == ("succeeded", "time_limit")
    assert again["stats"]["seconds"] >= stopped["stats"]["seconds"] + 0.4
    assert again["stats"]["subproblems"] > stopped["stats"]["subproblems"]
    assert again["makespan"] <= stopped["makespan"]
    assert not list(faults(ENDLESS["instance"], result_of(api, endless)))

    makespans = [point["makespan"] for point in api.get(f"{path}/history").json()["history"] if point["makespan"]]
    assert makespans == sorted(makespans, reverse=True)
    assert makespans[-1] == again["makespan"]


def test_a_small_run_ends_while_an_endless_one_has_every_worker(api, endless):
    poll_until(api, endless, lambda run: run["stats"]["workers"] == 2, "two workers")
    assert solve(api, {"machines": 2, "times": [1, 1]})["makespan"] == 1
    assert poll(api, endless)["state"] == "running"


def test_an_infeasible_instance_succeeds_with_its_conflict(api):
    row = {"name": "iron", "terms": {"a": 1}, "min": 5}
    run = ended(api, submit(api, {"machines": 2, "jobs": [{"name": "a", "max": 1}, "b"], "constraints": [row]}))
    assert (run["state"], run["status"], run["makespan"]) == ("succeeded", "infeasible", None)
    conflict = {(member["kind"], member["name"]) for member in result_of(api, run)["conflict"]}
    assert conflict == {("constraint", "iron"), ("job_max", "a")}
    assert "complete" in refusal(api.post(f"/v1/runs/{run['id']}/resume"), 409)["detail"]


def test_every_example_can_be_fetched_and_sent_back(api):
    examples = api.get("/v1/examples").json()["examples"]
    assert len(examples) >= 3
    for example in examples:
        content = api.get(f"/v1/examples/{example['file']}").content
        stored = api.post("/v1/instances", content=content, params={"machines": example["machines"]})
        assert stored.json()["size"]["machines"] == example["machines"]
    refusal(api.get("/v1/examples/index.json"), 404)
