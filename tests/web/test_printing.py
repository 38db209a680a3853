import re
import shutil
import subprocess

import pytest
from playwright.sync_api import expect

from tests.support.servers import missing
from tests.web.screen import button, chart, heading

CORNER = """(canvas) => [...canvas.getContext("2d").getImageData(1, 1, 1, 1).data]"""


def test_the_printed_plan_is_whole_and_light_whatever_the_screen_shows(page, service):
    jobs = [{"name": f"order {n}", "min": 1} for n in range(90)]
    constraints = [{"name": f"need {n}", "terms": {f"order {n}": 1}, "min": 1} for n in range(25)]
    page.emulate_media(color_scheme="dark")
    service.open(page, service.solve({"machines": 30, "jobs": jobs, "constraints": constraints}))
    button(page, "Zoom in").click()
    page.evaluate("window.print = () => dispatchEvent(new Event('beforeprint')); null")
    button(page, "Print").press("Enter")
    page.emulate_media(media="print")

    expect(chart(page)).to_be_hidden()
    expect(page.get_by_role("button")).to_have_count(0)
    expect(heading(page, "Work list")).to_have_text([f"Work list: Machine {n}" for n in range(1, 31)])
    printed = page.locator("tbody td:first-child:visible").all_inner_texts()
    assert sorted(printed) == sorted(each["name"] for each in jobs + constraints)
    parts = page.locator("canvas:visible")
    assert [part.evaluate(CORNER) for part in parts.all()] == [[255, 255, 255, 255]] * 2
    assert all(part.bounding_box()["width"] <= page.viewport_size["width"] for part in parts.all())

    page.evaluate("dispatchEvent(new Event('afterprint'))")
    expect(heading(page, "Work list")).to_have_count(0)


@pytest.mark.system
def test_every_page_of_a_long_work_list_names_its_machine_its_run_and_the_changes(page, service):
    if not shutil.which("pdftotext"):
        missing("pdftotext")
    plant = {"machines": ["Big press"], "jobs": [{"name": f"order {n}", "min": 1} for n in range(120)]}
    service.open(page, service.solve(plant, label="Night shift", changes={"jobs": {"order 7": {"min": 2}}}))
    expect(chart(page)).to_be_visible()
    text = subprocess.run(["pdftotext", "-layout", "-", "-"], input=page.pdf(), capture_output=True, check=True).stdout
    listing = [sheet for sheet in text.decode().split("\f") if len(re.findall(r"(?m)^ *order \d+  ", sheet)) > 1]
    assert len(listing) >= 3
    for words in ("Work list: Big press", "Night shift", "job order 7: minimum 2"):
        assert all(words in sheet for sheet in listing)
