import pytest
from playwright.sync_api import expect

from tests.support.new_keys import with_new_keys
from tests.support.serve import serving
from tests.web.screen import (
    button,
    cells,
    choose_file,
    figure,
    form_error,
    heading,
    option,
    region,
    rows,
    shown_run_id,
    tab_to,
)
from tests.web.service import FOUNDRY, IMPOSSIBLE, PLAN, Service


def change(page):
    page.get_by_role("link", name="Change and solve again").press("Enter")
    expect(region(page, "Jobs").get_by_role("spinbutton").first).to_be_visible()


def also_change(page, card, caption):
    region(page, card).get_by_label("Another field").select_option(label=caption)
    button(region(page, card), "Also change").click()


def edits(page):
    return region(page, "New run").get_by_role("listitem")


def test_a_run_is_solved_again_on_other_machines_with_its_own_options(page, service):
    first = service.solve(PLAN, time_limit=7200, gap=0, priority=7)
    service.open(page, first)
    change(page)
    expect(option(page, "Time limit")).to_have_value("2")
    option(page, "Machines").fill("1")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("16")
    expect(region(page, "What was changed")).to_contain_text("8 later (100%)")
    assert service.run(shown_run_id(page))["options"] == service.run(first)["options"] | {"machines": 1, "start": first}


def test_a_limit_changed_by_keyboard_is_added_to_the_runs_own_changes(page, service):
    first = service.solve(PLAN, time_limit=12.3456789, changes={"machines": 1, "constraints": {"iron": {"max": 99}}})
    service.open(page, first)
    expect(rows(page, "Constraints").first).to_contain_text("1 unit less iron saves 0.25 in makespan")
    expect(region(page, "What binds")).to_contain_text("These savings are local")
    change(page)
    expect(option(page, "Time limit")).to_have_value("12.3")
    expect(page.get_by_label("iron, maximum")).to_have_value("99")
    tab_to(page, page.get_by_label("iron, minimum"))
    page.keyboard.type("1e\n")
    expect(form_error(page)).to_contain_text("iron, minimum must be a number")
    page.keyboard.press("Control+a")
    page.keyboard.type("16")
    tab_to(page, page.get_by_label("copper, maximum"))
    page.keyboard.press("Delete")
    expect(region(page, "New run").get_by_role("listitem")).to_have_text(
        ["iron, minimum: 20 → 16", "copper, maximum: 50 → none"]
    )
    page.keyboard.press("Enter")
    expect(figure(page, "Makespan")).to_have_text("15")
    options = service.run(shown_run_id(page))["options"]
    assert options["changes"] == {"constraints": {"iron": {"min": 16, "max": 99}, "copper": {"max": None}}}
    assert (options["machines"], options["start"]) == (1, first)


@pytest.mark.system
def test_every_kind_of_key_is_changed_and_a_copy_follows_its_models_changes(page, service):
    service.open(page, service.solve(FOUNDRY))
    change(page)
    expect(region(page, "Jobs").get_by_role("columnheader")).to_have_text(
        ["Job", "Minimum (t)", "Maximum (t)", "In that run (t)", "In the plan"]
    )
    for caption in ("Rate", "Runs on", "Split"):
        also_change(page, "Jobs", caption)
    page.get_by_label("monel, rate F2").fill("3")
    page.get_by_label("brass, runs on F2").check()
    page.get_by_label("brass, split").check()
    also_change(page, "The whole plan", "Objective")
    page.get_by_label("Objective").select_option("cost")
    expect(edits(page)).to_have_text(
        [
            "monel, rate F2: 2 t/h → 3 t/h",
            "brass, runs on: F1 → F1, F2",
            "brass, split: no → yes",
            "Objective: makespan → cost",
        ]
    )
    page.get_by_label("The machine to copy").select_option("F2")
    button(page, "Add a copy of").click()
    button(page, "Solve").click()
    expect(figure(page, "Cost")).to_have_text("1,500")
    jobs = {"monel": {"rate": {"F2": 3, "New 1": 3}}, "brass": {"on": ["F1", "F2", "New 1"], "split": True}}
    assert service.run(shown_run_id(page))["options"]["changes"]["jobs"] == jobs

    change(page)
    expect(page.get_by_label("Objective")).to_have_value("cost")
    page.get_by_label("brass, split").uncheck()
    expect(edits(page)).to_have_text(["brass, split: yes → no"])
    button(page, "Solve").click()
    expect(region(page, "What was changed")).to_contain_text("job brass: runs on F1, F2, New 1; split: no")


@pytest.mark.system
def test_a_new_row_in_the_table_of_keys_reaches_the_preview_and_the_form(page, refusals, tmp_path):
    refusals.add(422)
    with serving(tmp_path / "data", workers=1, env=with_new_keys(tmp_path)) as server, Service(server) as service:
        service.open(page)
        choose_file(page, "plant.csv", "job,max (t),rate (t/h),Max batch (kg)\nbrass,30,2.5,5000\nmachines,2")
        expect(page.get_by_label("Role of column D").locator(":checked")).to_have_text("Largest batch")
        service.open(page, service.solve(FOUNDRY))
        change(page)
        also_change(page, "Jobs", "Largest batch")
        expect(region(page, "Jobs").get_by_role("columnheader")).to_contain_text(["Largest batch (t)"])
        page.keyboard.type("4")
        also_change(page, "Machines", "Manned")
        page.get_by_label("F2, manned").uncheck()
        expect(edits(page)).to_have_text(["brass, largest batch: none → 4 t", "F2, manned: yes → no"])
        with page.expect_request("**/v1/runs") as sent:
            button(page, "Solve").click()
        changes = {"jobs": {"brass": {"max_batch": 4}}, "machines": {"F2": {"manned": False}}}
        assert sent.value.post_data_json["options"]["changes"] == changes
        expect(form_error(page)).to_contain_text("largest batch")  # since no solver honours it
        page.close()


def test_the_repair_is_applied_with_one_press_and_keeps_earlier_changes(page, service):
    service.open(page, service.solve(IMPOSSIBLE, changes={"jobs": {"rolling": {"min": 3}}}))
    expect(region(page, "The conflict").get_by_role("listitem")).to_have_text(["constraint iron: minimum 1"])
    button(page, "Apply the repair and solve").press("Enter")
    expect(heading(page, "impossible, repaired")).to_be_visible()
    expect(figure(page, "Makespan")).to_have_text("3")


def test_a_range_of_machines_gives_a_curve_and_what_each_one_buys(page, service):
    service.open(page, service.solve(PLAN, gap=0, changes={"jobs": {"long": {"min": 6}}}))
    button(page, "Compare machines").press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.type("4\n")
    curve = "Makespan by machines: 1 machine 14, 2 machines 8, 3 machines 6, 4 machines 6"
    expect(page.get_by_role("img", name=curve)).to_be_visible()
    expect(cells(page, "Compared runs", 2)).to_have_text(
        ["3 machines", "Optimal", "6", "0%", "2 sooner (25%)", "Machines: 3"]
    )
    expect(rows(page, "Compared runs").last).to_contain_text("the same")


def test_chosen_runs_are_compared_by_what_differs_even_between_two_files(page, keyed, refusals):
    refusals.add(401)
    keyed.solve(PLAN, gap=0, machines=1, label="today")
    iron, copper = PLAN["constraints"]
    keyed.solve(PLAN | {"constraints": [iron | {"min": 4}, copper]}, gap=0, machines=1, seed=3, label="less iron")
    keyed.open(page)
    for label in ("today", "less iron"):
        page.get_by_label(f"Compare {label}").press("Space")
    page.get_by_role("link", name="Compare 2 runs").press("Enter")
    expect(cells(page, "Compared runs", 1)).to_contain_text(["less iron", "Optimal", "12", "0%", "4 sooner (25%)"])
    expect(rows(page, "Compared runs").locator("td:last-child > div")).to_have_text(
        ["iron, minimum: 20", "Seed: 0", "iron, minimum: 4", "Seed: 3"]
    )
    expect(region(page, "What more machines buy")).to_be_hidden()
