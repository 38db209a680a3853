import re
from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.support.serve import serving
from tests.web.screen import chart, figure, heading, poll_now, rows
from tests.web.service import PLAN, Service

AWAY = "The service is not answering"


def test_a_queued_run_says_that_no_worker_is_alive_and_ends_once_the_service_is_back_with_one(page, refusals, tmp_path):
    refusals.update({0, 503})
    with serving(tmp_path, workers=0) as server, Service(server) as service:
        service.submit(PLAN)
        service.open(page)
        expect(page.get_by_text("No workers alive")).to_be_visible()
        expect(rows(page, "Runs")).to_contain_text([re.compile("Queued.*No worker is alive")])
        page.get_by_role("link", name="plan").click()
        expect(heading(page, "No worker is alive")).to_be_visible()

    expect(page.get_by_text(AWAY)).to_be_visible()
    expect(heading(page, "plan")).to_be_visible()

    with serving(tmp_path, workers=1, port=urlsplit(server.url).port):
        expect(figure(page, "Makespan")).to_have_text("8")
        expect(chart(page)).to_be_visible()
        expect(page.get_by_text("1 worker alive")).to_be_visible()
        expect(page.get_by_text(AWAY)).to_be_hidden()


def test_a_page_opened_while_a_proxy_answers_for_the_service_fills_in_later(page, service, refusals):
    refusals.add(502)
    page.route("**/v1/**", lambda route: route.fulfill(status=502, body="<h1>Bad Gateway</h1>"))
    service.open(page)
    expect(page.get_by_text(AWAY)).to_be_visible()
    page.unroute("**/v1/**")
    poll_now(page)
    expect(page.get_by_text("Or try an example")).to_be_visible()
    expect(page.get_by_text(AWAY)).to_be_hidden()


def test_an_error_in_fetching_a_result_is_shown_until_the_result_comes(page, service, refusals):
    refusals.add(500)
    page.route("**/result", lambda route: route.fulfill(status=500, json={"detail": "Out of disk"}))
    service.open(page, service.solve(PLAN))
    expect(page.get_by_text("Out of disk")).to_be_visible()
    page.unroute("**/result")
    poll_now(page)
    expect(chart(page)).to_be_visible()
    expect(page.get_by_text("Out of disk")).to_be_hidden()
