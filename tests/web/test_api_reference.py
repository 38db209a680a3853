import json
import os
import shutil
import subprocess

from playwright.sync_api import expect

from tests.support.servers import missing
from tests.web.screen import button, heading


def test_the_reference_shows_every_route_and_schema_and_its_links_lead_somewhere(page, service):
    spec = service.get("/openapi.json")
    page.goto(f"{service.url}/docs#schema-Run")
    expect(page.locator("#schema-Run")).to_be_in_viewport()
    routes = {f"{method.upper()} {path}" for path, item in spec["paths"].items() for method in item}
    assert set(page.get_by_role("heading", level=3).all_inner_texts()) == routes | set(spec["components"]["schemas"])
    targets = page.locator("a[href^='#']").evaluate_all("(links) => links.map((link) => link.hash.slice(1))")
    assert set(targets) <= set(page.locator("[id]").evaluate_all("(all) => all.map((each) => each.id)"))
    submit = page.get_by_role("article").filter(has=page.get_by_role("heading", name="POST /v1/runs", exact=True))
    for text in ("time_limit", "default 60", "Idempotency-Key", "branch-and-bound", "multipart/form-data", "202"):
        expect(submit).to_contain_text(text)


def test_every_curl_line_works_as_it_is_shown(page, keyed):
    def call(route, **variables):
        card = page.get_by_role("article").filter(has=page.get_by_role("heading", name=route, exact=True))
        line = card.locator("pre").inner_text() + " --silent --show-error --fail"
        env = os.environ | variables | {"SLC_API_KEY": keyed.key}
        called.add(route)
        return subprocess.run(["sh", "-c", line], env=env, check=True, stdout=subprocess.PIPE).stdout

    if not shutil.which("curl"):
        missing("curl")
    called = set()
    page.goto(f"{keyed.url}/docs")
    page.get_by_label("Send the key").check()
    routes = set(page.get_by_role("navigation", name="Contents").get_by_role("listitem").all_text_contents())

    run = json.loads(call("POST /v1/runs"))
    stored = json.loads(call("POST /v1/instances"))
    stopped = keyed.start_endless()
    call("POST /v1/runs/{id}/cancel", ID=stopped)
    assert json.loads(call("POST /v1/runs/{id}/resume", ID=stopped))["stopped_by"] is None
    for route in sorted(route for route in routes if route.startswith("GET")):
        call(route, ID=stored["id"] if "instances" in route else run["id"], FILE="alloys.csv")
    call("DELETE /v1/runs/{id}", ID=run["id"])
    call("DELETE /v1/instances/{id}", ID=stored["id"])
    assert called == routes


def test_a_curl_line_is_copied(page, service):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(f"{service.url}/docs")
    expect(heading(page, "HTTP API")).to_be_visible()
    button(page.locator("#get-v1-workers"), "Copy").click()
    expect(button(page, "Copied")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()") == f'curl "{service.url}/v1/workers"'
