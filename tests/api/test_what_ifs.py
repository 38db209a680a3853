"""Changes, starts, comparisons, labels and plants, through HTTP and two real workers."""

import csv
import io
import json
import uuid
from functools import partial

import openpyxl
import pytest

import slc
from tests.api.calls import ENDLESS, SMALL, connect, ended, in_process, poll, refusal, result_of, solve, submit
from tests.support.waiting import wait_until

# Longest first gives 7, and the optimum is 6.
UNEVEN = {"machines": 2, "times": [3, 3, 2, 2, 2]}
# Brass is the cheaper for its copper, but there is time for only 8 t of it on F1: 8 × 10 + 4 × 30 = 200.
FOUNDRY = {
    "name": "foundry",
    "machines": [{"name": "F1"}, {"name": "F2", "ready": 1}],
    "jobs": [
        {"name": "brass", "rate": {"F1": 2}, "setup": 1, "cost": 10},
        {"name": "monel", "rate": {"F2": 2}, "cost": 30},
    ],
    "constraints": [{"name": "copper", "terms": {"brass": 0.5, "monel": 0.5}, "min": 6}],
    "objective": "cost",
    "deadline": 5,
    "time_unit": "h",
    "amount_unit": "t",
}
LESS_COPPER = {"constraints": {"copper": {"min": 5}}}
TABLE = b"job,time,weight\na,3,1\nb,4,1\nc,5,1\nmachines,2\n"


@pytest.fixture(params=["sqlite", "postgresql"])
def alone(request, tmp_path):
    """Makes the application with a database of its own."""
    url = {"database_url": request.getfixturevalue("postgres").new_database()} if request.param == "postgresql" else {}
    return partial(in_process, tmp_path, **url)


def compare(api, instance, scenarios, headers=None, **options):
    body = {"instance": instance, "scenarios": scenarios, "options": options}
    return api.post("/v1/comparisons", json=body, headers=headers)


def values(api, response):
    assert response.status_code == 202, response.text
    return [(label, ended(api, run)["value"]) for label, run in response.json()["runs"].items()]


def found(api, text, **query):
    return [run["id"] for run in api.get("/v1/runs", params={"q": text} | query).json()["runs"]]


def test_a_plants_cost_and_units_reach_every_route_and_export(api):
    queued = submit(api, FOUNDRY, params={"priority": 7, "label": "week 12"})
    assert [queued[key] for key in ("objective", "time_unit", "priority", "label")] == ["cost", "h", 7, "week 12"]
    run, path = ended(api, queued), f"/v1/runs/{queued['id']}"
    assert (run["status"], run["value"], run["lower_bound"]) == (
        "optimal",
        pytest.approx(200),
        pytest.approx(200, 1e-4),
    )
    assert (run["makespan"], run["gap"]) == (pytest.approx(5), pytest.approx(0, abs=1e-4))
    last = api.get(f"{path}/history").json()["history"][-1]
    assert (last["value"], last["makespan"]) == (run["value"], run["makespan"])
    result = slc.Result.from_dict(result_of(api, run))
    assert slc.verify(slc.Instance.from_dict(FOUNDRY), result) == []
    assert result.constraints[0].price == pytest.approx(60)
    files = {format: api.get(f"{path}/result?format={format}").content for format in ("csv", "xlsx", "svg")}
    assert [row[0] for row in csv.reader(files["csv"].decode().splitlines()) if "F1" in row] == ["brass"]
    cells = [
        cell for sheet in openpyxl.load_workbook(io.BytesIO(files["xlsx"])) for row in sheet.values for cell in row
    ]
    assert pytest.approx(200) in cells
    assert b">F2<" in files["svg"]


@pytest.mark.parametrize("format", ["json", "csv", "xlsx"])
def test_a_stored_instance_comes_back_with_a_runs_changes(idle_api, format):
    stored = idle_api.post("/v1/instances", json=FOUNDRY).json()["id"]
    query = {"format": format, "changes": json.dumps(LESS_COPPER)}
    file = idle_api.get(f"/v1/instances/{stored}/file", params=query).raise_for_status().content
    again = idle_api.post("/v1/readings?format=json&filename=foundry", content=file).raise_for_status().json()
    wanted = FOUNDRY | {"constraints": [FOUNDRY["constraints"][0] | {"min": 5}]}
    assert again == slc.Instance.from_dict(wanted).to_dict()


def test_changes_come_in_the_query_or_the_envelope_and_leave_the_stored_instance_alone(api):
    first = submit(api, FOUNDRY, params={"changes": json.dumps(LESS_COPPER)})
    quickest = {
        "objective": "makespan",
        "machines": {"F3": {}},
        "constraints": {"any": {"terms": {"brass": 1}, "min": 0}},
    }
    second = submit(api, {"instance": first["instance_id"], "options": {"changes": quickest}})
    assert (second["objective"], second["size"]) == ("makespan", {"jobs": 2, "constraints": 2, "machines": 3})
    assert [ended(api, run)["value"] for run in (first, second)] == pytest.approx([140, 4])


def test_an_infinite_limit_in_changes_comes_back_as_null_and_so_as_valid_json(idle_api):
    body = json.dumps({"instance": FOUNDRY, "options": {"changes": {"jobs": {"brass": {"max": 12345}}}}})
    run = submit(idle_api, content=body.replace("12345", "1e999"))
    assert run["options"]["changes"] == {"jobs": {"brass": {"max": None}}}


def test_a_repair_makes_the_run_feasible(api):
    short = FOUNDRY | {"deadline": 2}
    repair = solve(api, short)["repair"]
    assert solve(api, {"instance": short, "options": {"changes": repair}})["status"] == "optimal"


def test_a_reading_shows_the_roles_and_a_run_takes_their_correction(api):
    table = api.post("/v1/readings", content=TABLE).json()["table"]
    assert (table["jobs_in"], table["cells"][0]) == ("rows", ["job", "time", "weight"])
    query = {"jobs_in": "rows", "roles": json.dumps({"weight": "time", "time": "ignore"})}
    assert solve(api, content=TABLE, params=query)["makespan"] == 2
    assert solve(api, files={"file": TABLE}, data=query)["makespan"] == 2


def test_a_reading_of_a_bad_file_tells_the_fault(idle_api):
    bad = TABLE.replace(b"4", b"-4")
    assert idle_api.post("/v1/readings", content=bad).json()["error"]["place"]
    refusal(idle_api.post("/v1/readings?format=csv", content=bad), 422)


def test_a_run_starts_from_an_earlier_run_or_from_a_result(api):
    best, greedy = ended(api, submit(api, UNEVEN)), {"algorithm": "list-scheduling"}
    assert solve(api, UNEVEN, params=greedy)["value"] > best["value"] == 6
    by_id = submit(api, UNEVEN, params=greedy | {"start": best["id"]})
    by_result = submit(api, {"instance": UNEVEN, "start": result_of(api, best)}, params=greedy)
    assert [(ended(api, run)["value"], run["options"]["start"]) for run in (by_id, by_result)] == [
        (6, best["id"]),
        (6, None),
    ]
    assert values(api, compare(api, UNEVEN, {"a": {}}, start=best["id"], **greedy)) == [("a", 6)]


def test_a_bad_start_is_named(idle_api):
    run = submit(idle_api, SMALL)
    result = result_of(idle_api, run)
    for body, words in (
        ({"start": run["id"]}, "start: must be a result"),
        ({"start": {}}, "start: has no"),
        ({"start": result | {"schedule": [{"job": 1}]}}, "start.schedule[0].job: must be text"),
        ({"start": result, "options": {"start": run["id"]}}, "start: is given both"),
        ({"options": {"start": "0" * 16}}, "start: must be the id of one of your runs"),
    ):
        assert refusal(idle_api.post("/v1/runs", json={"instance": SMALL} | body), 422)["detail"].startswith(words)


def test_another_key_can_neither_see_nor_use_nor_label_what_a_key_made(team):
    with connect(team.url, team.secrets[0]) as mine, connect(team.url, team.secrets[1]) as theirs:
        made = compare(mine, SMALL, {"confidential": {}})
        run = made.json()["runs"]["confidential"]
        refusal(theirs.get(made.headers["Location"]), 404)
        refusal(theirs.patch(f"/v1/runs/{run['id']}", json={"label": "taken"}), 404)
        refusal(compare(theirs, run["instance_id"], {"a": {}}), 404)
        assert refusal(theirs.post("/v1/runs", json=SMALL, params={"start": run["id"]}), 422)["place"] == "start"
        assert (found(mine, "confidential"), found(theirs, "confidential")) == ([run["id"]], [])


def test_a_comparison_keeps_the_order_of_its_scenarios_and_lasts_as_long_as_its_runs(api):
    made = compare(api, UNEVEN, {"today": {}, "1": {"machines": 1}, "five": {"machines": 5}}, label="shop")
    assert values(api, made) == [("today", 6), ("1", 12), ("five", 3)]
    runs = api.get(made.headers["Location"]).json()["runs"]
    assert [(run["label"], run["size"]["machines"]) for run in runs.values()] == [
        ("shop: today", 2),
        ("shop: 1", 1),
        ("shop: five", 5),
    ]
    for label in list(runs):
        assert list(api.get(made.headers["Location"]).json()["runs"]) == list(runs)
        api.delete(f"/v1/runs/{runs.pop(label)['id']}")
    refusal(api.get(made.headers["Location"]), 404)


def test_scenarios_follow_the_changes_of_the_options_as_they_do_in_process(api):
    scenarios = {"same": {}, "dearer": {"jobs": {"monel": {"cost": 40}}}}
    local = slc.compare(slc.Instance.from_dict(FOUNDRY), scenarios, changes=LESS_COPPER)
    served = dict(values(api, compare(api, FOUNDRY, scenarios, changes=LESS_COPPER)))
    assert served == pytest.approx({"same": 140, "dearer": 160})
    assert served == pytest.approx({label: result.value for label, result in local.items()})


def test_a_file_is_compared_with_its_scenarios_in_a_form(api):
    form = {"scenarios": json.dumps({"one": {"machines": 1}, "three": {"machines": 3}})}
    made = api.post("/v1/comparisons", files={"file": b"job,time\na,3\nb,4\nmachines,2\n"}, data=form)
    assert values(api, made) == [("one", 7), ("three", 4)]


def test_scenarios_run_side_by_side(api):
    made = compare(api, ENDLESS["instance"], {"6": {}, "7": {"machines": 7}}, **ENDLESS["options"])
    try:
        runs = made.json()["runs"].values()
        wait_until(lambda: all(poll(api, run)["value"] for run in runs), "a schedule in each scenario", timeout=120)
        assert [poll(api, run)["state"] for run in runs] == ["running"] * 2
    finally:
        for run in runs:
            api.delete(f"/v1/runs/{run['id']}")


@pytest.mark.parametrize(
    ("scenarios", "words"),
    [
        (None, "scenarios: must be an object"),
        ({}, "scenarios: must be an object"),
        ([{}], "scenarios: must be a JSON object"),
        ({"a": {}, "b": 3}, "scenarios.b: must be an object"),
        ({"a": {}, "b": {"machines": 0}}, "scenarios.b.machines: must be"),
        ({"a": {}, "b": {"jobs": {"nonesuch": None}}}, "scenarios.b.jobs.nonesuch: unknown job"),
        ({"a": {}, "b": {"machines": 10**7}}, "machines limit of 1,000,000 (in the scenario 'b')"),
        ({"a": {}, "b\0": {}}, "label: must be text"),
        ({str(number): {} for number in range(1001)}, "scenarios limit of 1,000"),
    ],
)
def test_one_bad_scenario_is_named_and_no_run_starts(idle_api, scenarios, words):
    newest = idle_api.get("/v1/runs?limit=1").json()
    assert words in refusal(compare(idle_api, SMALL, scenarios), 422)["detail"]
    assert idle_api.get("/v1/runs?limit=1").json() == newest


def test_a_comparison_past_the_quota_starts_no_run(alone):
    with alone(max_unfinished_runs=2) as api:
        assert refusal(compare(api, SMALL, {"a": {}, "b": {}, "c": {}}), 429)["limit"] == "unfinished_runs"
        assert api.get("/v1/runs").json()["runs"] == []
        made = compare(api, SMALL, {"b": {}, "a": {}})
        assert list(api.get(made.headers["Location"]).json()["runs"]) == ["b", "a"]


def test_a_comparison_is_made_once_under_an_idempotency_key(idle_api):
    once = {"Idempotency-Key": uuid.uuid4().hex}
    first, again = (compare(idle_api, SMALL, {"a": {}}, once).json() for _ in range(2))
    assert again == first
    assert refusal(compare(idle_api, SMALL, {"a": {"machines": 3}}, once), 422)["place"] == "Idempotency-Key"
    idle_api.delete(f"/v1/runs/{first['runs']['a']['id']}")
    assert list(compare(idle_api, SMALL, {"b": {}}, once).json()["runs"]) == ["b"]


def test_a_label_is_changed_kept_and_removed(idle_api):
    once = {"params": {"label": "old"}, "headers": {"Idempotency-Key": uuid.uuid4().hex}}
    path = f"/v1/runs/{submit(idle_api, SMALL, **once)['id']}"
    for body, label in (({"label": "<b>new</b> 🔥"}, "<b>new</b> 🔥"), ({}, "<b>new</b> 🔥"), ({"label": None}, None)):
        run = idle_api.patch(path, json=body).json()
        assert run["label"] == run["options"]["label"] == label
        assert run == idle_api.get(path).json() == submit(idle_api, SMALL, **once)
    for body, place in (
        ([], "body"),
        ({"priority": 9}, "priority"),
        ({"label": 1}, "label"),
        ({"label": "\0"}, "label"),
    ):
        assert refusal(idle_api.patch(path, json=body), 422)["place"] == place


def test_a_search_takes_its_text_as_it_is_in_any_letter_case(alone):
    labels = ["100% Größe", "a_b", 'say "it\'s" \\', "ΣΟΦΌΣ", "axb"]
    with alone() as api:
        named = submit(api, SMALL | {"name": "Öfen 100"})["id"]
        ids = [submit(api, SMALL, params={"label": label})["id"] for label in labels]
        for text, wanted in zip(["% GRÖSSE", "A_B", "'s\" \\", "σοφός", "X"], ids, strict=True):
            assert found(api, text) == [wanted], text
        assert found(api, "öFEN") == [named]
        assert found(api, "u00") == found(api, "\0") == found(api, "100", state="failed") == []
        assert found(api, "") == [*ids[::-1], named]
        first = api.get("/v1/runs?q=100&limit=1").json()
        assert [first["runs"][0]["id"], *found(api, "100", cursor=first["next_cursor"])] == [ids[0], named]
        api.patch(f"/v1/runs/{named}", json={"label": "new"})
        assert found(api, "NEW") == found(api, "öfen") == [named]
