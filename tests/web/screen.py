"""Finds the parts of the page as a user would: by role and by name."""

import re

import pytest
from playwright.sync_api import expect

FIRST_ROW, SECOND_ROW = 50, 94  # heights within a Gantt chart of a few machines

_COLOUR_AT = """(canvas, [x, y]) => {
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    return [...copy.getImageData(x, y, 1, 1).data];
}"""


def region(page, name):
    return page.get_by_role("region", name=name, exact=True)


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True)


def heading(page, name):
    return page.get_by_role("heading", name=name)


def figure(page, name):
    return region(page, "Summary").locator(f"dt:text-is('{name}') + dd")


def rows(page, table):
    return page.get_by_role("table", name=table, exact=True).locator("tbody tr")


def cells(page, table, row):
    return rows(page, table).nth(row).locator("td")


def tab_to(page, target):
    for _ in range(60):
        page.keyboard.press("Tab")
        if target.evaluate("(element) => element === document.activeElement"):
            return
    pytest.fail(f"Tab never reached {target}")


def option(page, name):
    return region(page, "New run").get_by_label(name, exact=True)


def form_error(page):
    return region(page, "New run").get_by_role("alert")


def chart(page):
    return page.get_by_role("application", name="Gantt chart")


def point_at(page, across, y):
    chart(page).hover(position={"x": across * chart(page).bounding_box()["width"], "y": y})


def colour_at(page, across, y):
    return chart(page).locator("canvas").evaluate(_COLOUR_AT, [across * chart(page).bounding_box()["width"], y])


def choose_file(page, name, content):
    page.locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": content.encode()}
    )


def shown_run_id(page):
    expect(page).to_have_url(re.compile(r"/#/runs/\w+$"))
    return page.url.rsplit("/", 1)[1]


def download(page, label):
    """The file that a download button saves, and its name."""
    with page.expect_download() as saving:
        button(page, label).click()
    return saving.value.path().read_bytes(), saving.value.suggested_filename


def requests_to(page, ending):
    """A list that grows with each request whose address ends so."""
    seen = []
    page.on("request", lambda request: request.url.endswith(ending) and seen.append(request))
    return seen


def poll_now(page):
    """The page polls at once when its tab comes back into sight, which saves waiting for its timers."""
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
