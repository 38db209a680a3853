from playwright.sync_api import expect

from tests.web.screen import (
    FIRST_ROW,
    SECOND_ROW,
    button,
    cells,
    colour_at,
    figure,
    heading,
    option,
    point_at,
    region,
    rows,
)
from tests.web.service import FOUNDRY

SETUP, BLANK = [229, 196, 138, 255], [0, 0, 0, 0]


def test_the_chart_shows_set_ups_absences_the_deadline_and_names(page, service):
    service.open(page, service.solve(FOUNDRY))
    expect(figure(page, "Makespan")).to_have_text("6 h")
    expect(region(page, "Schedule").locator(".legend span")).to_have_text(
        ["Set-up", "Machine not there", "Makespan 6 h", "Deadline 8 h"]
    )
    tooltip = page.get_by_role("tooltip")
    point_at(page, 0.4, FIRST_ROW)
    expect(tooltip.locator("> *")).to_have_text(
        ["brass", "Amount 10 t", "Runs for 6 h, of which 1 h is set-up", "F1, from 0 to 6 h"]
    )
    point_at(page, 0.1, SECOND_ROW)
    expect(tooltip).to_be_hidden()
    assert colour_at(page, 0.1, FIRST_ROW) == SETUP
    # F2 is not there before 2 and after 7, and is idle from 5 to 7. F1 is idle from 6 on.
    assert [colour_at(page, across, SECOND_ROW) == BLANK for across in (0.1, 0.78, 0.9)] == [False, True, False]
    assert colour_at(page, 0.9, FIRST_ROW) == BLANK


def test_the_tables_give_amounts_loads_and_prices_in_units(page, service):
    service.open(page, service.solve(FOUNDRY))
    expect(region(page, "Jobs").get_by_role("columnheader")).to_have_text(
        ["Job", "Machine", "Amount (t)", "Set-up (h)", "Time (h)", "Start (h)", "End (h)"]
    )
    expect(cells(page, "Jobs", 0)).to_have_text(["brass", "F1", "10", "1", "6", "0", "6"])
    expect(cells(page, "Machines", 1)).to_have_text(["F2", "1", "2", "7", "0", "3", "5", "75%"])
    expect(rows(page, "Constraints")).to_contain_text(["1 t less copper saves 1 h", "1 t to spare"])


def test_a_fixed_job_is_given_no_amount(page, service):
    jobs = [{"name": "relining", "time": 3, "on": ["1"]}, {"name": "brass", "min": 4, "rate": 2}]
    service.open(page, service.solve({"machines": 2, "jobs": jobs, "amount_unit": "t"}))
    expect(rows(page, "Jobs").locator("td:nth-child(3)")).to_have_text(["–", "4"])
    point_at(page, 0.4, FIRST_ROW)
    expect(page.get_by_role("tooltip").locator("> *")).to_have_text(
        ["relining", "Runs for 3", "Machine 1, from 0 to 3"]
    )


def test_a_split_job_is_listed_and_found_piece_by_piece(page, service):
    service.open(page, service.solve({"machines": 2, "jobs": [{"name": "wire", "min": 12, "rate": 2, "split": True}]}))
    expect(region(page, "Schedule")).to_contain_text("1 job in 2 pieces on 2 machines")
    expect(rows(page, "Jobs")).to_contain_text(["piece 1 of 2, 12 in all", "piece 2 of 2, 12 in all"])
    page.get_by_label("Find a job in the chart").fill("WI")
    expect(page.get_by_role("tooltip")).to_contain_text("Machine 1,")
    page.keyboard.press("Enter")
    expect(page.get_by_role("tooltip")).to_contain_text("Machine 2,")


def test_the_cost_objective_shows_its_value(page, service):
    service.open(page, service.solve(FOUNDRY | {"objective": "cost"}))
    expect(figure(page, "Cost")).to_have_text("1,500")
    expect(region(page, "Summary")).to_contain_text("The last machine finishes at 6 h")
    expect(page.get_by_role("img", name="cost 1,500, lower bound")).to_be_visible()
    expect(rows(page, "Constraints").first).to_contain_text("1 t less copper saves 180 in cost")


def test_an_infeasible_plant_gives_its_explanation_and_a_repair(page, service):
    run_id = service.solve(FOUNDRY | {"deadline": 5.5})
    service.open(page, run_id)
    expect(region(page, "The conflict")).to_contain_text(service.get(f"/v1/runs/{run_id}/result")["explanation"])
    expect(rows(page, "Conflicting requirements").filter(has_text="The deadline")).to_have_count(1)
    button(page, "Apply the repair and solve").click()
    expect(heading(page, "the best possible")).to_be_visible()


def test_named_machines_are_sped_up_added_and_left_out(page, service):
    plant = {
        "machines": [{"name": "old"}, {"name": "fast", "speed": 2}],
        "jobs": [{"name": "wire", "min": 12, "split": True}],
    }
    service.open(page, service.solve(plant))
    page.get_by_role("link", name="Change and solve again").click()
    page.get_by_label("Use old").uncheck()
    expect(option(page, "Machines")).to_be_hidden()
    page.get_by_label("fast, speed").fill("3")
    button(page, "Add a copy of").click()
    page.get_by_label("New 1, speed").fill("3")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("2")
    expect(rows(page, "Machines")).to_contain_text(["fast", "New 1"])


def test_a_copy_of_a_machine_takes_over_the_jobs_that_are_tied_to_its_model(page, service):
    service.open(page, service.solve(FOUNDRY))
    page.get_by_role("link", name="Change and solve again").click()
    for model in ("F1", "F2"):
        page.get_by_label("The machine to copy").select_option(model)
        button(page, "Add a copy of").click()
        page.get_by_label(f"Use {model}").uncheck()
    button(page, "Solve").click()
    expect(cells(page, "Jobs", 0)).to_have_text(["brass", "New 1", "10", "1", "6", "0", "6"])
    expect(cells(page, "Jobs", 1)).to_have_text(["monel", "New 2", "6", "0", "3", "2", "5"])
    expect(region(page, "What was changed")).to_contain_text("New 1: added")
