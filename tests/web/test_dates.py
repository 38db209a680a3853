"""A plan against the clock on the page, and replanning it from day to day."""

import pytest
from playwright.sync_api import expect

from slc.model.clock import Clock
from tests.web.screen import button, cells, chart, form_error, heading, region, rows, shown_run_id
from tests.web.service import PAINTS, order

# Each machine runs one long order and then one short one.
PAIRS = {
    "begins": "2027-01-04T06:00",
    "time_unit": "h",
    "machines": ["L1", "L2"],
    "jobs": [
        order("A", 4, "white", on=["L1"], due=4, weight=9),
        order("B", 4, "white", on=["L2"], due=4, weight=9),
        order("C", 2, "white", due=6, rate={"L1": 1, "L2": 0.5}),
        order("D", 2, "white", on=["L2"], due=6, weight=5),
    ],
}


def fill_date(scope, name, date, time=""):
    scope.get_by_label(name, exact=True).fill(date)
    scope.get_by_label(f"{name}, time of day", exact=True).fill(time)


def event(page, name):
    return page.get_by_role("form", name=name)


def replan(page, time):
    page.get_by_role("link", name="Replan from now").click()
    fill_date(page, "It is now", "2027-01-04", time)


def solved(page, service):
    button(page, "Solve").click()
    run_id = shown_run_id(page)
    expect(region(page, "Summary")).to_contain_text("best possible")
    return {entry["job"]: entry for entry in service.get(f"/v1/runs/{run_id}/result")["schedule"]}


def test_a_dated_plan_leads_with_late_orders_and_shows_dates_on_screen_and_on_paper(page, service):
    service.open(page, service.solve(PAINTS))
    expect(heading(page, "1 of 3 orders is late")).to_be_visible()
    said = "Late: second by 9 h. 1 changeover takes 1 h. The last piece ends on Tue 5 Jan 2027 11:00."
    expect(region(page, "Summary")).to_contain_text(said)
    expect(cells(page, "Late orders", 0)).to_have_text(["second", "L1", "Mon 4 Jan", "Tue 5 Jan 09:00", "9 h"])
    button(region(page, "Jobs"), "test").click()
    expect(page.get_by_role("tooltip")).to_contain_text("L2, from Tue 5 Jan 09:00 to Tue 5 Jan 11:00")
    expect(page.get_by_role("tooltip")).to_contain_text("Waits for second")
    expect(region(page, "Schedule").locator(".legend > span")).to_contain_text(
        ["black", "white", "Changeover", "Break", "Due", "Late"]
    )

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    expect(chart(page)).to_be_hidden()
    expect(page.locator(".work-list tbody th")).to_have_text(["Mon 4 Jan", "Tue 5 Jan"])
    expect(page.locator(".work-list tbody tr").nth(1)).to_contain_text("06:0012:00Mon 4 Jan 12:00Customer: <b>Shop</b>")


def test_the_list_of_runs_and_a_comparison_say_when_each_plan_ends(page, service):
    later = {"begins": "2027-01-05T06:00", "objective": "makespan"}
    ids = service.solve(PAINTS), service.solve(PAINTS, changes=later)
    service.open(page)
    for run_id, end in zip(ids, ("Tue 5 Jan 11:00", "Wed 6 Jan 09:00"), strict=True):
        row = page.get_by_role("row").filter(has=page.locator(f"a[href$='{run_id}']"))
        expect(row).to_contain_text(f"ends {end}")
        row.get_by_role("checkbox").check()
    page.get_by_role("link", name="Compare 2 runs").click()
    expect(rows(page, "Compared runs").filter(has_text="tardiness 9 h")).to_contain_text("Tue 5 Jan 11:00")


@pytest.mark.system
def test_a_plan_is_replanned_twice_and_says_what_moved_and_what_became_late(page, service, refusals):
    refusals.add(422)
    service.open(page, service.solve(PAIRS))
    expect(heading(page, "All 4 orders are on time")).to_be_visible()
    replan(page, "08:00")
    expect(region(page, "Now")).to_contain_text("2 pieces had begun")
    down = event(page, "A machine is down")
    fill_date(down, "Down from", "2027-01-04", "10:00")
    fill_date(down, "Down until", "2027-01-04")
    button(down, "Add the stop").click()
    # This one is filled in, and then forgotten.
    new = event(page, "A new order")
    for label, text in {"Name": "rush", "Made like": "D", "Amount": "1"}.items():
        new.get_by_label(label).fill(text)
    fill_date(new, "Due", "2027-01-05")
    plan = solved(page, service)
    assert [(plan[job]["machine_name"], plan[job]["start"]) for job in ("A", "C", "rush")] == [
        ("L1", 0),
        ("L2", 6),
        ("L2", 10),
    ]
    expect(heading(page, "Replan from Mon 4 Jan 08:00")).to_be_visible()
    changed = region(page, "What was changed")
    expect(changed).to_contain_text("machine L1: breaks Mon 4 Jan 10:00 to Tue 5 Jan 00:00")
    expect(changed).to_contain_text("1 job movedC from L1 to L2NewrushBecame lateC")
    expect(rows(page, "Jobs").filter(has_text="moved from L1")).to_contain_text("now late by 4 h")
    expect(region(page, "Schedule")).to_contain_text("Now Mon 4 Jan 08:00")

    replan(page, "11:00")
    page.get_by_label("Plan A", exact=True).uncheck()
    button(page, "Solve").click()
    expect(form_error(page)).to_contain_text("'A'")  # it has ended, so it cannot be cancelled
    button(page, "Undo: A: removed").click()
    page.get_by_label("Plan rush").uncheck()
    page.get_by_label("C, amount").fill("1")
    fill_date(page, "C, due", "2027-01-04", "16:00")
    pin = event(page, "Pin a piece")
    pin.get_by_label("Job").fill("C")
    expect(pin.get_by_label("Starts, time of day")).to_have_value("12:00")
    pin.get_by_label("Starts, time of day").fill("13:30")
    button(pin, "Pin it").click()
    plan = solved(page, service)
    assert (list(plan), plan["C"]["start"], plan["C"]["amount"], plan["D"]["begun"]) == (list("ABCD"), 7.5, 1, True)
    expect(region(page, "What was changed")).to_contain_text("Now on timeC")


@pytest.mark.system
def test_breaks_predecessors_changeovers_and_shifts_are_changed_in_a_what_if(page, service):
    service.open(page, service.solve(PAINTS))
    page.get_by_role("link", name="Change and solve again").click()
    for card, caption in (("Machines", "Breaks"), ("Jobs", "After"), ("The whole plan", "Changeovers")):
        region(page, card).get_by_label("Another field").select_option(label=caption)
        button(region(page, card), "Also change").click()
    expect(page.get_by_label("second, due", exact=True)).to_have_value("2027-01-04")
    page.get_by_label("Shifts").fill("Mon-Fri 06:00-22:00")
    page.get_by_label("Changeovers, time").fill("2")
    page.get_by_label("test, after, lag").fill("0.5")
    button(page, "L1, breaks, add").click()
    fill_date(page, "L1, breaks, from", "2027-01-04", "15:00")
    button(page, "Solve").click()
    expect(form_error(page)).to_contain_text("L1, breaks must be a whole date")
    fill_date(page, "L1, breaks, until", "2027-01-04", "16:00")
    plan = solved(page, service)
    assert plan["second"]["end_at"] == "2027-01-04T19:00:00"
    expect(region(page, "What was changed")).to_contain_text("job test: after second 0.5 h")


def test_the_pages_clock_agrees_with_the_librarys_over_a_change_of_the_clocks(page, service):
    service.open(page)
    shown = page.evaluate(
        """async () => {
            const { Clock } = await import("/static/js/ui/clock.js");
            const clock = new Clock({ begins: "2027-03-27T06:00+01:00", timezone: "Europe/Berlin", time_unit: "h" });
            return [clock.text(30), clock.due(41), clock.timeOf("2027-03-28", true), clock.timeOf("2027-10-31T02:30")];
        }"""
    )
    clock = Clock.of("2027-03-27T06:00", "Europe/Berlin", "h")
    assert shown == ["Sun 28 Mar 13:00", "Sun 28 Mar", 41, clock.time_of("2027-10-31T02:30")]
