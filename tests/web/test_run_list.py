import pytest
from playwright.sync_api import expect

from tests.web.screen import button, choose_file, heading, option, poll_now, rows
from tests.web.service import IMPOSSIBLE, PLAN


@pytest.fixture(autouse=True)
def _asked_for_a_key(refusals):
    refusals.add(401)


def test_new_runs_appear_by_themselves_with_state_makespan_gap_and_age(page, keyed):
    keyed.open(page)
    expect(page.get_by_text("No runs yet")).to_be_visible()
    expect(page.get_by_text("1 worker alive")).to_be_visible()
    keyed.solve(PLAN, gap=0)
    expect(rows(page, "Runs").first.locator("td")).to_contain_text(["Optimal", "8", "0%", "just now"])

    link = page.get_by_role("link", name="plan")
    link.focus()
    keyed.solve(IMPOSSIBLE)
    poll_now(page)
    expect(rows(page, "Runs")).to_contain_text(["Infeasible", "Optimal"])
    expect(link).to_be_focused()
    page.keyboard.press("Enter")
    expect(heading(page, "plan")).to_be_visible()


def test_the_list_is_paged_and_filtered_and_keeps_its_place_after_a_visit_to_a_run(page, keyed):
    for number in range(12):
        keyed.submit(PLAN | {"name": f"week {number}"})
    keyed.open(page)
    links = rows(page, "Runs").get_by_role("link")
    expect(links).to_have_text([f"week {number}" for number in range(11, 1, -1)])
    expect(button(page, "Newer")).to_be_disabled()
    button(page, "Older").click()
    expect(links).to_have_text(["week 1", "week 0"])
    expect(button(page, "Older")).to_be_disabled()

    links.last.click()
    expect(heading(page, "week 0")).to_be_visible()
    page.go_back()
    expect(links).to_have_text(["week 1", "week 0"])
    button(page, "Newer").click()
    expect(links).to_have_count(10)

    page.get_by_label("Show").select_option("failed")
    expect(page.get_by_text("No failed runs")).to_be_visible()


def test_a_run_is_labelled_and_given_a_priority_then_renamed_and_found_by_its_label(page, keyed):
    keyed.solve(IMPOSSIBLE)
    keyed.open(page)
    choose_file(page, "times.csv", "job,time\nsaw,4\nmachines,1\n")
    option(page, "Label").fill("Monday")
    page.get_by_text("More options").click()
    option(page, "Priority").fill("8")
    button(page, "Solve").click()
    expect(heading(page, "Monday")).to_be_visible()
    expect(page.get_by_text("Priority 8")).to_be_visible()

    button(page, "Rename").press("Enter")
    page.keyboard.type("Night shift 100%\n")
    expect(heading(page, "Night shift 100%")).to_be_visible()
    page.get_by_role("link", name="All runs").click()
    expect(rows(page, "Runs")).to_have_count(2)
    page.get_by_label("Search runs").fill("SHIFT")
    expect(rows(page, "Runs").locator("th")).to_have_text(["Night shift 100%times · 1 job on 1 machine · priority 8"])
    page.get_by_label("Search runs").fill("Monday")
    expect(page.get_by_text("No run matches")).to_be_visible()
