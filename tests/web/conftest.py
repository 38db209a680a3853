"""A real Chromium, and pages that fail their test on any error, CSP violation or request to another host."""

import os
import re
import secrets
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.serve import serving
from tests.support.servers import missing
from tests.web.service import Service

PATIENCE_MS = 90_000

# The headless shell opens a page in half the time.
_COMMANDS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)
_REPORT_VIOLATIONS = """
addEventListener("securitypolicyviolation", (event) => console.error(`CSP: ${event.violatedDirective}`))
"""
_FAILED_REQUEST = re.compile(r"Failed to load resource: (?:.* status of (\d+)|net::)")


# Playwright keeps an event loop running in this thread, so it must end before other tests begin.
@pytest.fixture(scope="package")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        on_path = next(filter(None, map(shutil.which, _COMMANDS)), None)
        path = os.environ.get("SLC_TEST_CHROMIUM") or on_path or playwright.chromium.executable_path
        if not Path(path).is_file():
            missing("Chromium (on PATH, at SLC_TEST_CHROMIUM, or from `playwright install chromium`)")
        yield playwright.chromium.launch(executable_path=path, args=_FLAGS)


@pytest.fixture
def refusals():
    """The statuses that this test provokes, 0 for no answer. Chromium logs each as an error."""
    return set()


@pytest.fixture
def page(browser, refusals):
    faults = []

    def on_console(message):
        failed = _FAILED_REQUEST.match(message.text)
        if message.type in ("error", "warning") and not (failed and int(failed[1] or 0) in refusals):
            faults.append(f"{message.text} ({message.location['url']})")

    def on_request(request):
        if request.url.startswith("http") and urlsplit(request.url).hostname != "127.0.0.1":
            faults.append(f"a request to {request.url}")

    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.add_init_script(_REPORT_VIOLATIONS)
        context.on("console", on_console)
        context.on("weberror", lambda error: faults.append(error.error.stack))
        context.on("request", on_request)
        yield context.new_page()
    assert faults == []


def _outliving(page, service):
    """A page that is still polling must not see its run deleted."""
    with service:
        yield service
        page.close()


@pytest.fixture
def service(page, served):
    """The shared server, which has no keys."""
    yield from _outliving(page, Service(served))


@pytest.fixture(scope="package")
def keyed_server(browser, tmp_path_factory):
    """A server that has keys, takes only small files, and fails a run as soon as its worker dies."""
    settings = {"SLC_MAX_BODY_BYTES": "1000000", "SLC_MAX_ATTEMPTS": "1"}
    with serving(tmp_path_factory.mktemp("keyed"), workers=1, env=settings) as server:
        yield server


@pytest.fixture
def keyed(page, keyed_server):
    """That server under a new key, which sees no other test's runs."""
    yield from _outliving(page, Service(keyed_server, key_name=secrets.token_hex(4)))
