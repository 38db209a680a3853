import pytest
from playwright.sync_api import expect

from tests.web.screen import button, choose_file, figure, heading, option, poll_now, region
from tests.web.service import PLAN, Service


@pytest.fixture(autouse=True)
def _asked_for_a_key(refusals):
    refusals.add(401)


def test_a_wrong_key_is_refused_and_the_right_one_opens_the_run_that_was_asked_for(page, keyed):
    page.goto(f"{keyed.url}/#/runs/{keyed.solve(PLAN)}")
    expect(page.get_by_label("API key")).to_be_focused()
    for wrong in ("slc_wrong", "ключ"):
        page.get_by_label("API key").fill(wrong)
        button(page, "Continue").click()
        expect(page.get_by_text("That key was not accepted")).to_be_visible()
    page.get_by_label("API key").fill(f" {keyed.key} ")
    button(page, "Continue").click()
    expect(figure(page, "Makespan")).to_have_text("8")
    assert keyed.key not in page.url + page.content()

    page.reload()
    expect(figure(page, "Makespan")).to_have_text("8")
    other_tab = page.context.new_page()
    other_tab.goto(keyed.url)
    expect(other_tab.get_by_label("API key")).to_be_visible()


def test_a_remembered_key_serves_other_tabs_until_it_is_forgotten(page, keyed):
    keyed.solve(PLAN)
    page.goto(keyed.url)
    page.get_by_label("API key").fill(keyed.key)
    page.get_by_label("Remember it on this device").check()
    button(page, "Continue").click()
    expect(page.get_by_role("link", name="plan")).to_be_visible()

    other_tab = page.context.new_page()
    other_tab.goto(keyed.url)
    expect(other_tab.get_by_role("link", name="plan")).to_be_visible()
    button(other_tab, "Forget key").click()
    expect(other_tab.get_by_label("API key")).to_be_visible()
    assert other_tab.get_by_text("plan", exact=True).count() == 0
    assert keyed.key not in str(page.context.storage_state())


def test_a_revoked_key_is_asked_for_again_and_the_form_keeps_what_was_typed(page, keyed):
    keyed.open(page)
    expect(page.get_by_text("No runs yet")).to_be_visible()
    choose_file(page, "times.csv", "job,time\nsaw,4\n")
    option(page, "Machines").fill("3")
    keyed.revoke_key()
    poll_now(page)
    expect(page.get_by_text("Your key is no longer accepted")).to_be_visible()
    with Service(keyed.server, key_name="successor") as successor:
        page.get_by_label("API key").fill(successor.key)
    button(page, "Continue").click()
    button(page, "Solve").click()
    expect(page.get_by_text("1 job · 0 constraints · 3 machines")).to_be_visible()


def test_another_keys_run_is_not_shown(page, keyed, refusals):
    refusals.add(404)
    with Service(keyed.server, key_name="neighbour") as neighbour:
        keyed.open(page, neighbour.solve(PLAN))
    expect(heading(page, "There is no such run")).to_be_visible()


def test_a_key_left_from_earlier_does_not_lock_a_service_that_has_none(page, service):
    service.open(page)
    page.evaluate("localStorage.setItem('slc.key', 'slc_stale')")
    page.reload()
    expect(page.get_by_text("2 workers alive")).to_be_visible()
    expect(region(page, "New run")).to_be_visible()
    expect(button(page, "Forget key")).to_be_hidden()
