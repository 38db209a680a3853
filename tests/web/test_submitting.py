import os
import re

import pytest
from playwright.sync_api import expect

from slc.solvers.registry import ALGORITHMS
from tests.web.screen import (
    button,
    choose_file,
    download,
    figure,
    form_error,
    heading,
    option,
    region,
    rows,
    shown_run_id,
)

TIMES = "job,time\nsaw,4\ndrill,3\npaint,2\n"
DROP = """([names, text]) => {
    const dataTransfer = new DataTransfer();
    for (const name of names) dataTransfer.items.add(new File([text], name));
    const drop = new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true});
    document.querySelector(".dropzone").dispatchEvent(drop);
}"""


def test_every_example_can_be_picked_and_solved(page, service):
    examples = service.get("/v1/examples")["examples"]
    assert len(examples) >= 3
    for example in examples:
        service.open(page)
        button(page, example["title"]).click()
        expect(region(page, "How the file is read")).to_contain_text(f"{example['machines']} machines")
        button(page, "Solve").click()
        run_id = shown_run_id(page)
        expect(button(page, "Excel")).to_be_visible()
        assert service.run(run_id)["size"]["machines"] == example["machines"]
        page.goto("about:blank")
        service.http.delete(f"/v1/runs/{run_id}")


def test_a_dropped_file_is_solved_with_the_machines_and_time_limit_that_were_typed(page, service):
    service.open(page)
    page.evaluate(DROP, [["week 12 & more.csv"], TIMES])
    option(page, "Machines").fill("2")
    page.get_by_label("Time limit").fill("1.5")
    page.get_by_label("Unit of time").select_option(label="minutes")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("5")
    expect(heading(page, "week 12 & more")).to_be_focused()
    assert service.run(shown_run_id(page))["options"]["time_limit"] == 90


def test_the_folded_options_offer_every_algorithm_and_reach_the_run(page, service):
    service.open(page)
    choose_file(page, "times.csv", TIMES + "machines,2\n")
    expect(page.get_by_label("Algorithm")).to_be_hidden()
    page.get_by_text("More options").click()
    expect(page.get_by_label("Algorithm").locator("option")).to_have_count(len(ALGORITHMS))
    expect(page.get_by_label("Epsilon")).to_be_hidden()
    page.get_by_label("Algorithm").select_option("ptas")
    page.get_by_label("Epsilon").fill("0.5")
    page.get_by_label("Exhaustive").check()
    page.get_by_label("Accepted gap").fill("7")
    page.get_by_label("Seed").fill("3")
    button(page, "Solve").click()
    wanted = {"algorithm": "ptas", "epsilon": 0.5, "exhaustive": True, "gap": 0.07, "seed": 3, "machines": None}
    assert service.run(shown_run_id(page))["options"].items() >= (wanted | {"time_limit": 60}).items()


def test_an_example_can_be_saved_and_its_machines_do_not_override_the_next_file(page, service):
    example = next(each for each in service.get("/v1/examples")["examples"] if each["file"].endswith(".lp"))
    service.open(page)
    button(page, example["title"]).click()
    expect(option(page, "Machines")).to_have_value(str(example["machines"]))
    with page.expect_download() as saving:
        page.get_by_role("button", name="use as a template").click()
    assert saving.value.path().read_bytes() == service.http.get(f"/v1/examples/{example['file']}").content
    choose_file(page, "times.csv", TIMES)
    expect(option(page, "Machines")).to_have_value("")


def test_the_sample_sheet_is_one_that_the_service_reads(page, service):
    service.open(page)
    page.get_by_text("How should the sheet look?").click()
    lines = [",".join(row.locator("th, td").all_inner_texts()) for row in rows(page, "A sample sheet").all()]
    choose_file(page, "sample.csv", "\n".join(lines))
    button(page, "Solve").click()
    expect(page.get_by_text("2 jobs · 2 constraints · 2 machines")).to_be_visible()
    expect(heading(page, "the best possible")).to_be_visible()


@pytest.mark.parametrize(
    ("name", "content", "named"),
    [
        ("bad.csv", "constraint,a1,a2,min\niron,24,NA,56\nmachines,2\n", r"C2.*NA"),
        ("bad.lp", "Minimize\n obj: x\nSubject To\n iron: 2 x >= >= 3\nEnd\n", r"line 4"),
    ],
)
def test_an_error_in_the_file_appears_beside_the_form_with_its_place(page, service, refusals, name, content, named):
    refusals.add(422)
    service.open(page)
    choose_file(page, name, content)
    option(page, "Machines").fill("2")
    button(page, "Solve").click()
    expect(form_error(page)).to_contain_text(re.compile(named))
    expect(form_error(page)).to_be_in_viewport()
    expect(option(page, "Machines")).to_have_value("2")
    choose_file(page, "mended.csv", TIMES)
    expect(form_error(page)).to_have_text("")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("5")


def test_a_missing_or_wrong_option_is_marked_even_when_it_is_folded_away(page, service, refusals):
    refusals.add(422)
    service.open(page)
    button(page, "Solve").click()
    expect(form_error(page)).to_contain_text("Choose a file or an example")
    choose_file(page, "times.csv", TIMES)
    button(page, "Solve").click()
    expect(form_error(page)).to_contain_text("machines")
    expect(option(page, "Machines")).to_be_focused()
    option(page, "Machines").fill("2.5")
    button(page, "Solve").click()
    expect(form_error(page)).to_contain_text("Machines must be a whole number")

    option(page, "Machines").fill("2")
    page.get_by_text("More options").click()
    page.get_by_label("Algorithm").select_option("single-machine")
    page.get_by_text("More options").click()
    button(page, "Solve").click()
    expect(form_error(page)).to_contain_text("single-machine")
    expect(page.get_by_label("Algorithm")).to_be_focused()
    expect(region(page, "New run").locator("[aria-invalid=true]")).to_have_id("option-algorithm")


def test_a_file_that_was_saved_again_after_it_was_chosen_is_asked_for_again(page, service, tmp_path):
    path = tmp_path / "times.csv"
    path.write_text(TIMES)
    os.utime(path, (1e9, 1e9))
    service.open(page)
    page.locator("input[type=file]").set_input_files(path)
    expect(page.get_by_text(f"{len(TIMES)} bytes")).to_be_visible()
    expect(page.get_by_label("Cell A2")).to_have_value("saw")
    path.write_text(TIMES + "machines,3\n")
    button(page, "Solve").click()
    expect(form_error(page)).to_contain_text("The file has changed since you chose it")
    page.locator("input[type=file]").set_input_files(path)
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("4")


def test_a_file_past_the_size_limit_is_refused_by_the_limits_name(page, keyed, refusals, tmp_path):
    refusals.update({401, 413})
    path = tmp_path / "huge.csv"
    path.write_text("saw,4\n" * 5_000_000)
    keyed.open(page)
    page.locator("input[type=file]").set_input_files(path)
    button(page, "Solve").click()
    expect(form_error(page)).to_contain_text("limit of 1,000,000")


def test_sending_again_after_a_lost_reply_starts_no_second_run(page, keyed, refusals):
    def lose_the_reply(route):
        route.fetch()
        route.abort()

    refusals.update({0, 401})
    keyed.open(page)
    example = keyed.get("/v1/examples")["examples"][0]
    button(page, example["title"]).click()
    expect(page.get_by_label("Cell A1", exact=True)).to_be_visible()
    page.route("**/v1/runs", lose_the_reply, times=1)
    button(page, "Solve").click()
    expect(form_error(page)).to_contain_text("did not answer")
    [first] = keyed.get("/v1/runs")["runs"]
    button(page, "Solve").click()
    assert shown_run_id(page) == first["id"]


def test_an_option_that_the_spec_gains_gets_a_field_and_is_sent(page, service, refusals):
    refusals.add(422)
    spec = service.get("/openapi.json")
    added = {
        "name": "node_limit",
        "in": "query",
        "description": "The most nodes.",
        "schema": {"type": "integer", "default": 7},
    }
    spec["paths"]["/v1/runs"]["post"]["parameters"].append(added)
    page.route("**/openapi.json", lambda route: route.fulfill(json=spec))
    service.open(page)
    choose_file(page, "times.csv", TIMES + "machines,2\n")
    page.get_by_text("More options").click()
    expect(option(page, "Node limit")).to_have_value("7")
    expect(option(page, "Node limit")).to_have_accessible_description("The most nodes.")
    button(page, "Solve").click()
    expect(form_error(page)).to_contain_text("node_limit: unknown option")


def test_the_page_works_under_a_path_prefix(page, service):
    prefix, outside = f"{service.url}/tools/slc/", []

    def proxy(route):
        if not route.request.url.startswith(prefix):
            outside.append(route.request.url)
        route.continue_(url=route.request.url.replace(prefix, f"{service.url}/"))

    page.route(f"{service.url}/**", proxy)
    page.goto(prefix)
    button(page, "Alloys").click()
    expect(page.get_by_label("Cell A2")).to_have_value("brass")
    button(page, "Solve").click()
    expect(heading(page, "the best possible")).to_be_visible()
    page.wait_for_function("() => globalThis.Chart")
    assert b"brass" in download(page, "CSV")[0]
    links = (
        page.get_by_role("navigation", name="Site").get_by_role("link").evaluate_all("(all) => all.map((a) => a.href)")
    )
    assert links == [f"{prefix}#/", f"{prefix}manual/", f"{prefix}docs"]
    assert outside == []
