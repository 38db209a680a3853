import csv
import io
import json
import re

import openpyxl
import psutil
from playwright.sync_api import expect

from tests.support.waiting import wait_until
from tests.web.screen import button, cells, chart, download, figure, heading, region, rows
from tests.web.service import IMPOSSIBLE, PLAN


def test_a_finished_run_shows_its_verdict_figures_history_and_binding_constraints(page, service):
    service.open(page, service.solve(PLAN, gap=0))
    expect(heading(page, "This is the best possible schedule")).to_be_visible()
    expect(page).to_have_title("Optimal · plan · slc")
    for name, value in {"Makespan": "8", "Lower bound": "8", "Gap": "0%"}.items():
        expect(figure(page, name)).to_have_text(value)
    expect(page.get_by_role("img", name="makespan 8, lower bound 8")).to_be_visible()
    expect(cells(page, "Constraints", 0)).to_contain_text(["iron", "at least 20", "20", "0"])
    expect(cells(page, "Constraints", 1)).to_have_text(["copper", "at most 50", "11", "39", "39 to spare"])
    expect(rows(page, "Jobs").nth(2).locator("td")).to_have_text(["middle", "2", "5", "3", "8"])
    expect(region(page, "Jobs")).to_contain_text("1 of 4 jobs is not needed")
    for absent in (button(page, "Cancel run"), button(page, "Resume"), region(page, "Warnings")):
        expect(absent).to_be_hidden()


def test_jobs_are_sorted_by_keyboard_and_listed_for_one_machine(page, service):
    service.open(page, service.solve(PLAN, gap=0))
    names = rows(page, "Jobs").locator("td:first-child")
    by_start = button(region(page, "Jobs"), "Start")
    for order in (["long", "short", "middle"], ["middle", "long", "short"], ["long", "short", "middle"]):
        by_start.press("Enter")
        expect(names).to_have_text([*order, "unused"])
    button(region(page, "Jobs"), "Job").press("Space")
    expect(names).to_have_text(["long", "middle", "short", "unused"])
    expect(page.get_by_role("columnheader", name="Job", exact=True)).to_have_attribute("aria-sort", "ascending")
    button(region(page, "Machine loads"), "Machine 2").press("Enter")
    expect(names).to_have_text(["middle", "short"])
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(names).to_have_count(4)


def test_an_infeasible_run_names_its_conflict_and_nothing_else(page, service):
    service.open(page, service.solve(IMPOSSIBLE))
    expect(heading(page, "No schedule can meet every requirement")).to_be_visible()
    members = rows(page, "Conflicting requirements")
    expect(members).to_have_count(2)
    assert sorted(members.all_inner_texts()) == [
        "casting\tThe job’s maximum\tat most 1\tat least 5",
        "iron\tConstraint\tat least 5\tat most 1",
    ]
    expect(chart(page)).to_be_hidden()


def test_the_warnings_of_a_result_are_shown(page, service):
    model = b"Maximize\n obj: x\nSubject To\n iron: 2 x >= 3\nEnd\n"
    run = service.http.post("/v1/runs?machines=2", content=model).json()
    service.open(page, run["id"])
    expect(region(page, "Warnings")).to_contain_text("objective")


def test_a_run_that_needs_no_time_says_so_in_place_of_a_chart(page, service):
    service.open(page, service.solve({"machines": 2, "jobs": ["a", "b"]}))
    expect(region(page, "Schedule")).to_contain_text("every machine stays idle")
    expect(chart(page)).to_be_hidden()


def test_a_live_run_can_be_cancelled_resumed_until_its_time_runs_out_and_deleted(page, service, refusals):
    refusals.add(404)
    run_id = service.start_endless()
    service.open(page, run_id)
    expect(heading(page, "Searching for a better schedule")).to_be_visible()
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(chart(page)).to_be_visible()
    expect(figure(page, "Search time")).not_to_have_text(figure(page, "Search time").inner_text())

    button(page, "Cancel run").click()
    expect(heading(page, "The search was cancelled")).to_be_visible()
    cancelled = service.run(run_id)
    expect(region(page, "Schedule")).to_contain_text(f"Makespan {cancelled['makespan']:,.6g}")
    expect(button(page, "Resume")).to_be_focused()

    button(page, "Resume").click()
    expect(page.get_by_label("Search for up to another")).to_have_value("60")
    page.get_by_label("Search for up to another").fill("0.5")
    page.keyboard.press("Enter")
    expect(heading(page, "Time ran out with a valid schedule")).to_be_visible()
    assert service.run(run_id)["stats"]["lps"] >= cancelled["stats"]["lps"]

    button(page, "Delete").click()
    button(page, "Keep it").click()
    assert service.run(run_id)["state"] == "succeeded"
    button(page, "Delete").click()
    button(page.get_by_role("dialog"), "Delete").click()
    expect(region(page, "New run")).to_be_visible()
    assert service.http.get(f"/v1/runs/{run_id}").status_code == 404


def test_a_refused_action_says_why(page, service, refusals):
    refusals.add(422)
    run_id = service.start_endless()
    service.http.post(f"/v1/runs/{run_id}/cancel")
    service.open(page, run_id)
    button(page, "Resume").click()
    page.get_by_label("Search for up to another").fill("9999")
    page.get_by_label("Unit of time").select_option(label="hours")
    button(page.get_by_role("dialog"), "Resume").click()
    expect(page.get_by_role("alert").filter(has_text="The run was not resumed")).to_contain_text("time_limit")


def test_a_failed_run_gives_the_reason_and_keeps_its_schedule(page, keyed, refusals):
    def kill_the_worker_until_the_run_fails():
        busy = [worker["id"] for worker in keyed.get("/v1/workers")["workers"] if worker["run_id"] == run_id]
        for process in keyed.server.descendants():
            if any(f"-{process.pid}-" in worker_id for worker_id in busy):
                process.kill()
                psutil.wait_procs([process], timeout=60)
        return keyed.run(run_id)["error"]

    refusals.add(401)
    run_id = keyed.start_endless()
    keyed.open(page, run_id)
    expect(chart(page)).to_be_visible()
    reason = wait_until(kill_the_worker_until_the_run_fails, "the run to fail", timeout=120)
    expect(heading(page, "The run failed")).to_be_visible()
    expect(region(page, "Summary")).to_contain_text(reason)
    expect(chart(page)).to_be_visible()


def test_every_format_downloads_under_a_key(page, keyed, refusals):
    refusals.add(401)
    run_id = keyed.solve(PLAN)
    keyed.open(page, run_id)
    files = {label: download(page, label) for label in ("Excel", "CSV", "SVG chart", "JSON")}
    assert [name for _, name in files.values()] == [f"plan-result.{kind}" for kind in ("xlsx", "csv", "svg", "json")]
    assert len(openpyxl.load_workbook(io.BytesIO(files["Excel"][0])).sheetnames) >= 3
    assert "middle" in [row[0] for row in csv.reader(files["CSV"][0].decode("utf-8-sig").splitlines()) if row]
    assert re.search(rb"<svg.*middle", files["SVG chart"][0], re.DOTALL)
    assert json.loads(files["JSON"][0]) == keyed.get(f"/v1/runs/{run_id}/result")


def test_a_run_deleted_elsewhere_and_a_mistyped_address_each_say_so(page, service, refusals):
    refusals.add(404)
    run_id = service.start_endless()
    service.open(page, run_id)
    expect(button(page, "Cancel run")).to_be_visible()
    service.http.delete(f"/v1/runs/{run_id}")
    expect(heading(page, "There is no such run")).to_be_visible()
    page.goto(f"{service.url}/#/runs/../workers")
    expect(heading(page, "There is nothing at this address")).to_be_visible()
    page.get_by_role("link", name="See all runs").click()
    expect(region(page, "New run")).to_be_visible()
