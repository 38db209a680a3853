"""Swagger UI at /docs. The `page` fixture fails a test on any CSP violation or request to another host."""

import json

from playwright.sync_api import expect


def test_the_reference_shows_every_route_and_starts_a_run_with_a_key(page, keyed):
    spec = keyed.get("/openapi.json")
    page.goto(f"{keyed.url}/docs")
    routes = {f"{method.upper()} {path}" for path, item in spec["paths"].items() for method in item}
    expect(page.locator(".opblock")).to_have_count(len(routes))
    methods, paths = page.locator(".opblock-summary-method"), page.locator(".opblock-summary-path")
    shown = zip(methods.all_inner_texts(), paths.evaluate_all("(all) => all.map((p) => p.dataset.path)"), strict=True)
    assert {f"{method} {path}" for method, path in shown} == routes

    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator("#auth-bearer-value").fill(keyed.key)
    page.locator("#auth-bearer-value").press("Enter")
    page.locator(".close-modal").click()

    submit = page.locator("#operations-Runs-submit_run")
    submit.locator(".opblock-summary-control").click()
    for text in ("time_limit", "Idempotency-Key", "branch-and-bound", "multipart/form-data", "202", "A plant"):
        expect(submit).to_contain_text(text)
    submit.get_by_role("button", name="Try it out").click()
    with page.expect_response(lambda response: response.request.method == "POST") as answered:
        submit.get_by_role("button", name="Execute").click()
    assert answered.value.status == 202, answered.value.text()
    run = json.loads(answered.value.text())
    expect(submit.locator(".live-responses-table")).to_contain_text(run["id"])
    assert keyed.get(f"/v1/runs/{run['id']}")["name"] == "alloys"
