import json

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.web.screen import button, chart, choose_file, figure, form_error, heading, option, region, rows, tab_to
from tests.web.service import FOUNDRY, IMPOSSIBLE, PAINTS, PLAN

LONG = "W" * 250
WORDY = {
    "name": LONG,
    "machines": 30,
    "jobs": [{"name": f"{LONG}{n}", "min": 1234567.891 + n} for n in range(30)],
    "constraints": [{"name": LONG, "terms": {f"{LONG}0": 1}, "min": 1234567.891}],
}


def assert_usable(page):
    """Passes an automatic audit, contrast included, and neither it nor a table of results needs sideways scrolling."""
    audit = Axe().run(page)
    assert audit.violations_count == 0, audit.generate_report()
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
    assert page.locator(".table-scroller").evaluate_all("(all) => all.every((e) => e.scrollWidth <= e.clientWidth)")


@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 320)])
def test_each_screen_passes_an_audit_and_fits_the_window(page, keyed, refusals, scheme, width):
    refusals.add(401)
    wordy, impossible, foundry = keyed.solve(WORDY), keyed.solve(IMPOSSIBLE), keyed.solve(FOUNDRY)
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(keyed.url)
    expect(page.get_by_label("API key")).to_be_visible()
    assert_usable(page)

    keyed.open(page)
    expect(rows(page, "Runs")).to_have_count(3)
    for folded in page.locator("summary").all():
        folded.click()
    choose_file(page, "times.csv", "job,time\nsaw,4\n")
    expect(page.get_by_label("Cell B2")).to_be_visible()
    option(page, "Machines").fill("0")
    button(page, "Solve").click()
    expect(form_error(page)).to_contain_text("Machines")
    assert_usable(page)

    page.goto(f"{keyed.url}/#/runs/{wordy}")
    chart(page).hover()
    expect(page.get_by_role("tooltip")).to_be_visible()
    assert_usable(page)

    page.goto(f"{keyed.url}/#/runs/{impossible}")
    expect(heading(page, "The conflict")).to_be_visible()
    assert_usable(page)
    button(page, "Delete").click()
    assert_usable(page)

    screens = {
        f"runs/{foundry}": "Machine loads",
        f"again/{foundry}": "Machines",
        f"compare/{foundry},{wordy}": "Side by side",
    }
    for address, last_part in screens.items():
        page.goto(f"{keyed.url}/#/{address}")
        expect(region(page, last_part)).to_be_visible()
        assert_usable(page)


@pytest.mark.system
@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 320)])
def test_a_dated_plan_and_its_replanning_pass_an_audit_and_fit_the_window(page, service, scheme, width):
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": width, "height": 800})
    service.open(page, service.solve(PAINTS))
    expect(region(page, "Late orders")).to_be_visible()
    assert_usable(page)
    page.get_by_role("link", name="Replan from now").click()
    page.get_by_label("Plan test").uncheck()
    assert_usable(page)


def test_a_file_is_chosen_solved_downloaded_and_deleted_by_keyboard_alone(page, service, refusals, tmp_path):
    refusals.add(404)
    path = tmp_path / "plan.json"
    path.write_text(json.dumps(PLAN))
    service.open(page)
    with page.expect_file_chooser() as choosing:
        tab_to(page, page.locator("input[type=file]"))
        page.keyboard.press("Space")
    choosing.value.set_files(path)
    tab_to(page, option(page, "Machines"))
    page.keyboard.type("1\n")
    expect(figure(page, "Makespan")).to_have_text("16")

    tab_to(page, button(page, "CSV"))
    with page.expect_download() as saving:
        page.keyboard.press("Enter")
    assert saving.value.suggested_filename == "plan-result.csv"

    tab_to(page, button(page, "Delete"))
    page.keyboard.press("Enter")
    expect(button(page, "Keep it")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(heading(page, "Find the shortest schedule")).to_be_focused()
