import random
import time

import pytest
from playwright.sync_api import expect

from tests.support.waiting import wait_until
from tests.web.screen import FIRST_ROW, SECOND_ROW, button, cells, chart, colour_at, point_at, region, requests_to, rows
from tests.web.service import PLAN


def test_bars_are_drawn_where_jobs_run_and_give_their_details_on_hover(page, service):
    service.open(
        page, service.solve({"machines": 3, "jobs": [{"name": "long", "min": 8}, {"name": "short", "min": 4}]})
    )
    expect(region(page, "Schedule")).to_contain_text("2 jobs on 2 machines, busy 75% of the time. 1 other machine")
    tooltip = page.get_by_role("tooltip")
    point_at(page, 0.9, FIRST_ROW)
    expect(tooltip.locator("> *")).to_have_text(["long", "Runs for 8", "Machine 1, from 0 to 8"])
    point_at(page, 0.3, SECOND_ROW)
    expect(tooltip).to_contain_text("short")
    point_at(page, 0.9, SECOND_ROW)
    expect(tooltip).to_be_hidden()
    opacities = [colour_at(page, 0.9, y)[3] for y in (FIRST_ROW, SECOND_ROW)]
    assert opacities == [255, 0]


def test_the_chart_is_read_and_zoomed_by_keyboard(page, service):
    service.open(page, service.solve(PLAN, gap=0))
    button(page, "Fit").focus()
    spoken = region(page, "Schedule").get_by_role("status")
    steps = [
        ("Tab", "long"),
        ("ArrowDown", "middle"),
        ("ArrowLeft", "short"),
        ("ArrowLeft", "short"),
        ("End", "middle"),
    ]
    for key, job in steps:
        page.keyboard.press(key)
        expect(spoken).to_contain_text(job)
        expect(page.get_by_role("tooltip")).to_contain_text(job)
    expect(spoken).to_have_text("middle. Runs for 5. Machine 2, from 3 to 8")
    page.keyboard.press("+")
    expect(button(page, "Fit")).to_be_enabled()
    page.keyboard.press("0")
    expect(button(page, "Fit")).to_be_disabled()
    page.keyboard.press("Escape")
    expect(page.get_by_role("tooltip")).to_be_hidden()
    page.keyboard.press("Tab")
    expect(chart(page)).not_to_be_focused()


def test_the_chart_follows_a_change_to_dark(page, service):
    service.open(page, service.solve(PLAN))
    expect(chart(page)).to_be_visible()
    light = colour_at(page, 0.5, 2)
    page.emulate_media(color_scheme="dark")
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert max(colour_at(page, 0.5, 2)[:3]) < 64 < min(light[:3])


@pytest.mark.parametrize("jobs", [8000, pytest.param(100_000, marks=pytest.mark.slow)])
def test_any_job_on_1_000_machines_can_be_found_while_the_document_stays_small(page, service, jobs):
    generator = random.Random(1)
    times = [generator.randint(1, 99) for _ in range(jobs)]
    run_id = service.solve({"machines": 1000, "times": times}, gap=0.05, time_limit=600)
    fetches = requests_to(page, "/result")
    service.open(page, run_id)
    schedule = region(page, "Schedule")
    expect(schedule).to_contain_text(f"{jobs:,} jobs on 1,000 machines")
    expect(schedule).to_contain_text("1–21 are shown below")
    strip = schedule.locator(".overview canvas")
    strip.click(position={"x": strip.bounding_box()["width"] - 1, "y": 10})
    expect(schedule).to_contain_text("980–1,000 are shown below")
    point_at(page, 0.5, 40)
    expect(page.get_by_role("tooltip")).to_contain_text("Machine 980,")

    entries = fetches[0].response().json()["schedule"]
    wanted = entries[-223]
    page.get_by_label("Find in jobs").fill(wanted["job"])
    rows(page, "Jobs").get_by_role("button", name=wanted["job"]).press("Enter")
    details = [wanted["job"], f"Runs for {times[-223]}", f"Machine {wanted['machine']}, from {wanted['start']:,.0f}"]
    expect(page.get_by_role("tooltip").locator("> *")).to_contain_text(details)

    other = entries[12]
    page.get_by_label("Find a job in the chart").fill(other["job"])
    expect(page.get_by_role("tooltip").locator("> *")).to_contain_text([other["job"], f"Machine {other['machine']},"])
    page.get_by_label("Find in jobs").fill("")
    for shown in (min(times), max(times)):
        button(region(page, "Jobs"), "Time").click()
        expect(cells(page, "Jobs", 0).nth(2)).to_have_text(str(shown))
    page.get_by_label("Find in machines").fill("machine 777")
    load = sum(entry["time"] for entry in entries if entry["machine"] == 777)
    expect(cells(page, "Machines", 0).nth(2)).to_have_text(f"{load:,.0f}")
    assert page.locator("*").count() < 800
    assert len(fetches) == 1


def test_a_long_list_of_constraints_is_paged_and_searched(page, service):
    constraints = [{"name": f"order {n}", "terms": {"a": 1}, "min": 1 if n % 2 else 0.5} for n in range(5000)]
    service.open(page, service.solve({"machines": 1, "jobs": ["a"], "constraints": constraints}))
    panel = region(page, "What binds")
    expect(panel).to_contain_text("2,500 of 5,000 constraints")
    page.get_by_label("Only those that bind").check()
    button(panel, "Constraint").click()
    button(panel, "Next").click()
    expect(rows(page, "Constraints").first).to_contain_text("order 21")
    expect(rows(page, "Constraints")).to_have_count(10)
    page.get_by_label("Find in constraints").fill("ORDER 4998")
    expect(panel).to_contain_text("No name matches")
    page.get_by_label("Only those that bind").uncheck()
    expect(rows(page, "Constraints")).to_contain_text(["order 4998"])


def test_a_live_result_is_fetched_again_only_when_the_makespan_has_changed(page, service):
    fetches = requests_to(page, "/result")
    # The first schedule cannot be bettered, but there are far too many others to visit.
    instance = {"machines": 20, "jobs": [{"name": "long", "min": 100}, *(f"j{n}" for n in range(60))]}
    run_id = service.start_endless(instance)
    wait_until(lambda: service.run(run_id)["makespan"], "a schedule")
    service.open(page, run_id)
    expect(chart(page)).to_be_visible()
    # Long enough to outlast the pause between fetches, which must not be what holds them back.
    started = time.monotonic()
    page.wait_for_event("response", lambda reply: reply.url.endswith(run_id) and time.monotonic() > started + 2)
    assert service.run(run_id)["state"] == "running"
    assert len(fetches) == 1
