"""A second and a third step after a what-if, and what happens when it goes wrong."""

import re

import pytest
from playwright.sync_api import expect

from tests.web.screen import button, figure, form_error, heading, region, rows, shown_run_id
from tests.web.service import FOUNDRY, PLAN

pytestmark = pytest.mark.system

RELINED = FOUNDRY | {"jobs": [*FOUNDRY["jobs"], {"name": "relining", "time": 2, "on": ["F1"]}]}


def change(page):
    page.get_by_role("link", name="Change and solve again").click()


def solved(page, service):
    button(page, "Solve").click()
    run_id = shown_run_id(page)
    expect(region(page, "Schedule")).to_be_visible()
    return service.run(run_id)


def test_every_one_of_many_changes_can_be_seen_and_stays_in_sight(page, service):
    jobs = [f"job {n}" for n in range(30)]
    service.open(
        page, service.solve({"machines": 30, "jobs": jobs}, changes={"jobs": {job: {"min": 2} for job in jobs}})
    )
    changed = region(page, "What was changed")
    changed.get_by_text("and 20 more").click()
    button(page, "Rename").click()
    page.keyboard.type("busy\n")
    expect(heading(page, "busy")).to_be_visible()
    expect(changed.get_by_role("listitem")).to_have_text([f"job {job}: minimum 2" for job in jobs])


def test_a_copy_leaves_maintenance_where_it_is_and_is_removed_again_in_the_next_what_if(page, service):
    service.open(page, service.solve(RELINED))
    change(page)
    button(page, "Add a copy of").click()
    expect(page.get_by_label(re.compile("New 1 may also do the fixed jobs .*: relining"))).not_to_be_checked()
    changes = solved(page, service)["options"]["changes"]
    assert changes == {"machines": {"New 1": {}}, "jobs": {"brass": {"on": ["F1", "New 1"]}}}
    expect(rows(page, "Jobs").filter(has_text="relining")).to_contain_text("F1")
    expect(figure(page, "Makespan")).to_have_text("6 h")

    change(page)
    page.get_by_label("Use New 1").uncheck()
    assert "machines" not in (solved(page, service)["options"]["changes"] or {})
    expect(rows(page, "Machines")).to_contain_text(["F1", "F2"])
    expect(figure(page, "Makespan")).to_have_text("8 h")

    change(page)
    button(page, "Add a copy of").click()
    page.get_by_label("New 1 may also do the fixed jobs").check()
    assert solved(page, service)["options"]["changes"]["jobs"]["relining"] == {"on": ["F1", "New 1"]}


def test_the_figures_of_a_repair_and_of_a_conflict_hold_when_typed_as_shown(page, service):
    jobs = [{"name": "wire", "min": 100, "rate": 3}]
    first = service.solve({"machines": ["M"], "jobs": jobs, "deadline": 33, "time_unit": "h"})
    service.open(page, first)
    repair = region(page, "The conflict").get_by_role("listitem").inner_text()
    possible = rows(page, "Conflicting requirements").filter(has_text="The deadline").locator("td").last.inner_text()
    assert possible == "at least 33.3334 h"
    field = "Deadline" if repair.startswith("deadline") else "wire, minimum"
    for label, shown in ((field, repair), ("Deadline", possible)):
        service.open(page, first)
        change(page)
        page.get_by_label(label).fill(re.search(r"[\d.]+", shown)[0])
        assert solved(page, service)["makespan"] is not None


def test_a_large_conflict_is_grouped_and_opens_on_request(page, service):
    jobs = [{"name": f"order {n}", "max": 1} for n in range(30)]
    need = {"name": "output", "terms": {job["name"]: 1 for job in jobs}, "min": 31}
    service.open(page, service.solve({"machines": 2, "jobs": jobs, "constraints": [need]}))
    expect(rows(page, "Conflicting requirements")).to_contain_text(["output"])
    expect(region(page, "The conflict").get_by_role("row")).to_have_count(2)
    page.get_by_text("The job’s maximum: 30 of these").click()
    expect(rows(page, "The job’s maximum")).to_have_count(20)


def test_a_refused_value_is_marked_in_its_field_even_on_another_page_of_the_table(page, service, refusals):
    refusals.add(422)
    jobs = [{"name": f"Bob's lot {n}", "max": 5} for n in range(15)]
    service.open(page, service.solve({"machines": 2, "jobs": jobs}))
    change(page)
    field = page.get_by_label("Bob's lot 3, maximum", exact=True)
    field.fill("-4")
    button(region(page, "Jobs"), "Next").click()
    button(page, "Solve").click()
    expect(form_error(page)).to_contain_text("Bob's lot 3, maximum: ")
    expect(form_error(page)).not_to_contain_text("changes")
    expect(field).to_be_focused()
    expect(field).to_have_attribute("aria-invalid", "true")
    field.fill("4")
    expect(field).not_to_have_attribute("aria-invalid", "true")
    button(page, "Undo: Bob's lot 3, maximum: 5 → 4").click()
    expect(field).to_have_value("5")


def test_a_run_is_found_by_its_words_in_any_order_and_is_no_longer_chosen_once_deleted(page, keyed, refusals):
    refusals.update((401, 404))
    for label in ("early shift Monday", "late shift", "Sunday"):
        keyed.solve(PLAN, label=label)
    keyed.open(page)
    for label in ("early shift Monday", "late shift", "Sunday"):
        page.get_by_label(f"Compare {label}").check()
    page.get_by_role("link", name="Sunday").click()
    button(page, "Delete").click()
    button(page.get_by_role("dialog"), "Delete").click()
    expect(page.get_by_role("link", name="Compare 2 runs")).to_be_visible()
    page.get_by_label("Search runs").fill("monday early")
    expect(rows(page, "Runs").get_by_role("link")).to_have_text(["early shift Monday"])
