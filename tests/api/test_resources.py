"""Reading, listing, downloading and deleting."""

import io
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from urllib.parse import unquote
from xml.etree import ElementTree

import openpyxl
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.api.calls import SMALL, SMALL_MAKESPAN, ended, metrics, poll, refusal, result_of, solve, submit
from tests.support.waiting import wait_until


def test_a_stored_instance_is_solved_many_times_and_outlives_its_runs(api):
    response = api.post("/v1/instances", json=SMALL | {"name": "stored once"})
    stored, path = response.json(), response.headers["Location"]
    assert (response.status_code, api.get(path).json()) == (201, stored)
    runs = [submit(api, {"instance": stored["id"], "options": {"machines": m}}) for m in (None, 5)]
    assert [ended(api, run)["makespan"] for run in runs] == [SMALL_MAKESPAN, 7]
    refusal(api.delete(path), 409)
    for run in runs:
        assert api.delete(f"/v1/runs/{run['id']}").status_code == 204
        refusal(api.get(f"/v1/runs/{run['id']}"), 404)
    assert api.delete(path).status_code == 204
    refusal(api.get(path), 404)


@pytest.mark.parametrize("body", [{"instance": "0123456789abcdef"}, {"instance": SMALL, "options": {"seed": 4}}])
def test_an_instance_is_stored_without_ids_or_search_options(idle_api, body):
    refusal(idle_api.post("/v1/instances", json=body), 422)


def test_a_queued_run_has_an_empty_result_in_every_format(idle_api):
    run = submit(idle_api, SMALL)
    assert (run["state"], run["makespan"], run["started_at"]) == ("queued", None, None)
    assert datetime.fromisoformat(run["created_at"]).tzinfo == UTC
    assert (result_of(idle_api, run)["status"], result_of(idle_api, run)["schedule"]) == ("unknown", [])
    for format in ("csv", "xlsx", "svg"):
        assert idle_api.get(f"/v1/runs/{run['id']}/result", params={"format": format}).status_code == 200


def test_pages_list_each_run_once_and_newest_first(idle_api):
    made = [submit(idle_api, SMALL)["id"] for _ in range(5)]
    idle_api.post(f"/v1/runs/{made[2]}/cancel")
    listed, query = [], {"limit": 2, "state": "queued"}
    while (page := idle_api.get("/v1/runs", params=query).json())["next_cursor"]:
        listed += [run["id"] for run in page["runs"]]
        query["cursor"] = page["next_cursor"]
    listed += [run["id"] for run in page["runs"]]
    assert listed[:4] == [made[4], made[3], made[1], made[0]]
    assert len(set(listed)) == len(listed)


@pytest.mark.parametrize(
    ("path", "place"),
    [
        ("?limit=0", "limit"),
        ("?state=done", "state"),
        ("?cursor=x", "cursor"),
        ("?stat=queued", "stat"),
        ("/{id}?wait=-1", "wait"),
        ("/{id}?wait=nan", "wait"),
        ("/{id}/result?format=pdf", "format"),
    ],
)
def test_a_bad_query_names_its_parameter(idle_api, path, place):
    assert refusal(idle_api.get("/v1/runs" + path.format(**submit(idle_api, SMALL))), 422)["place"] == place


def test_a_long_poll_holds_until_the_run_ends_or_its_time_is_up(idle_api):
    run = submit(idle_api, SMALL)
    assert idle_api.get(f"/v1/runs/{run['id']}?wait=0.2").elapsed.total_seconds() >= 0.2
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(poll, idle_api, run, wait=1000)
        poll(idle_api, run, wait=0.1)
        idle_api.post(f"/v1/runs/{run['id']}/cancel")
        assert waiting.result()["state"] == "cancelled"


def test_downloads_hold_the_schedule_under_a_harmless_name(api):
    run = ended(api, submit(api, SMALL | {"name": '../"Größe"; <b>=1'}))
    files = {kind: api.get(f"/v1/runs/{run['id']}/result?format={kind}") for kind in ("csv", "xlsx", "svg")}
    for kind, file in files.items():
        disposition = file.headers["Content-Disposition"]
        assert disposition.startswith("attachment; ")
        assert unquote(disposition).endswith(f"filename*=UTF-8''Größe-b-1-{run['id']}.{kind}")
    assert files["csv"].headers["Content-Type"] == "text/csv; charset=utf-8"
    assert len(files["csv"].text.splitlines()) == 1 + len(SMALL["times"])
    assert len(openpyxl.load_workbook(io.BytesIO(files["xlsx"].content)).sheetnames) >= 2
    assert ElementTree.fromstring(files["svg"].content).tag.endswith("svg")


def test_a_large_run_has_a_small_poll_and_a_compressed_result(api):
    run = ended(api, submit(api, {"machines": 1, "times": [1] * 3000}))
    assert len(api.get(f"/v1/runs/{run['id']}").content) < 1000
    packed = api.get(f"/v1/runs/{run['id']}/result")
    plain = api.get(f"/v1/runs/{run['id']}/result", headers={"Accept-Encoding": "identity"})
    assert (packed.headers["Content-Encoding"], plain.headers.get("Content-Encoding")) == ("gzip", None)
    assert packed.content == plain.content


def test_workers_say_which_run_they_are_on(api, endless):
    def busy():
        return [worker["run_id"] for worker in api.get("/v1/workers").json()["workers"]] == [endless["id"]] * 2

    assert wait_until(busy, "both workers to be on the run")


def test_metrics_follow_the_work(api, idle_api):
    before = metrics(api)
    solve(api, {"machines": 2, "A": [[1, 2, 3], [3, 1, 1], [1, 4, 1]], "b": [9, 8, 7]})
    after = metrics(api)
    assert after['slc_runs{state="succeeded"}'] > before['slc_runs{state="succeeded"}']
    assert after["slc_lps_solved_total"] > before["slc_lps_solved_total"]
    assert (after["slc_live_workers"], after["slc_leases_expired_total"]) == (2, 0)
    poll(idle_api, submit(idle_api, SMALL), wait=0.05)
    waiting = metrics(idle_api)
    assert waiting["slc_live_workers"] == 0
    assert waiting["slc_oldest_waiting_seconds"] >= 0.04
    assert waiting["slc_open_subproblems"] >= 1
    assert len(list(text_string_to_metric_families(api.get("/metrics").text))) == 6


def test_wrong_paths_and_methods_are_problems(idle_api):
    for path in ("/v2/runs", "/v1//runs", "/static/nothing.js", "/static/%00", "/static/%2e%2e/app.py", "/v1/runs/%00"):
        refusal(idle_api.get(path), 404)
    response = idle_api.put("/v1/runs")
    assert "POST" in refusal(response, 405)["detail"]
    assert "POST" in response.headers["Allow"]


@pytest.mark.parametrize("path", ["/", "/docs", "/openapi.json", "/v1/runs", "/nothing"])
def test_every_reply_has_the_security_headers(idle_api, path):
    headers = idle_api.get(path).headers
    assert headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert "Access-Control-Allow-Origin" not in headers


def test_the_page_is_checked_anew_at_each_visit_and_data_is_never_cached(idle_api):
    page = idle_api.get("/")
    assert page.headers["Cache-Control"] == "no-cache"
    assert idle_api.get("/", headers={"If-None-Match": page.headers["ETag"]}).status_code == 304
    assert idle_api.get("/v1/runs").headers["Cache-Control"] == "no-store"
