"""A correction in the preview changes what the user meant to change, and nothing else."""

import json

from playwright.sync_api import expect

from tests.web.screen import button, choose_file, download, figure, form_error, option, poll_now, shown_run_id
from tests.web.test_preview import SHEET, cell, paste, preview

WITH_A_TOTAL = "Job,Hours\nsaw,10\ndrill,6\npaint,5\nweld,3\nWeek 12,24\nmachines,1\n"
SQUARE = ",p,q,r,min\nx,1,2,1,4\ny,2,1,1,4\nmin,1,1,1,\nmachines,2\n"


def opened(page, service, content):
    service.open(page)
    choose_file(page, "week.csv", content)
    expect(cell(page, "A1")).to_be_visible()


def instance(page):
    return json.loads(download(page, "JSON")[0])


def times(page):
    return {job["name"]: job.get("time", job.get("min")) for job in instance(page)["jobs"]}


def test_a_total_stays_a_total_when_a_number_is_edited_and_solved_at_once(page, service):
    opened(page, service, WITH_A_TOTAL)
    expect(page.get_by_label("Role of row 6")).to_have_value("ignore")
    cell(page, "B2").fill("11")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("25 h")


def test_rows_are_added_above_a_total_and_can_be_undone(page, service):
    opened(page, service, WITH_A_TOTAL)
    cell(page, "B5").fill("4")
    button(page, "Add a row").click()
    expect(cell(page, "A6")).to_be_focused()
    page.keyboard.type("pack")
    page.keyboard.press("ArrowRight")
    page.keyboard.type("2\n")
    cell(page, "A2").click()
    button(page, "Add a row").click()
    paste(cell(page, "A3"), "sand\t1\n")
    assert times(page) == {"saw": 10, "sand": 1, "drill": 6, "paint": 5, "weld": 4, "pack": 2}
    expect(page.get_by_label("Role of row 8")).to_have_value("ignore")
    button(page, "Undo corrections").click()
    expect(preview(page)).to_contain_text("4 jobs")
    expect(cell(page, "A3")).to_have_value("drill")


def test_a_typed_decimal_comma_leaves_the_other_numbers_their_meaning(page, service):
    opened(page, service, "job,time\nsaw,1.125\ndrill,3\nmachines,1\n")
    cell(page, "B3").fill("2,5")
    assert times(page) == {"saw": 1.125, "drill": 2.5}


def test_pasted_cells_fill_as_many_cells(page, service):
    opened(page, service, "job,time\nsaw,1\ndrill,3\nfile,4\nmachines,1\n")
    paste(cell(page, "B2"), "60\r\n100\r\n")
    paste(cell(page, "A4"), '"6"" pipe"\t7')
    assert times(page) == {"saw": 60, "drill": 100, '6" pipe': 7}


def test_clicking_a_wrapped_heading_or_a_long_note_changes_nothing_and_the_cells_can_be_edited(page, service):
    opened(page, service, f'job,"Duration\n(min)",Remark\nsaw,40,{"a long note " * 500}\ndrill,20,\nmachines,1,\n')
    for name in ("B1", "C2", "A2"):
        cell(page, name).click()
    expect(button(page, "Undo corrections")).to_be_hidden()
    cell(page, "B3").fill("25")
    assert times(page) == {"saw": 40, "drill": 25}
    expect(page.get_by_label("Role of column B")).to_have_value("time")


def test_choosing_a_role_keeps_the_layout(page, service):
    opened(page, service, SQUARE)
    page.get_by_label("Role of column B").select_option("max")
    expect(preview(page)).not_to_have_attribute("aria-busy", "true")
    expect(page.get_by_label("Layout")).to_have_value("columns")


def test_messages_name_the_fields_of_the_page_and_no_flag(page, service, refusals):
    refusals.add(422)
    opened(page, service, SQUARE.replace("machines,2\n", ""))
    expect(preview(page).locator(".warning")).to_contain_text("set Layout to “One job a row”")
    button(page, "Solve").click()
    expect(form_error(page)).to_contain_text("fill in the field Machines")
    assert "--" not in page.locator("main").inner_text()


def test_a_pasted_table_is_still_there_after_going_back(page, service):
    service.open(page)
    paste(page.locator("body"), "job\ttime\nsaw\t4\ndrill\t3\n")
    option(page, "Machines").fill("2")
    cell(page, "B2").fill("5")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("5")
    page.go_back()
    expect(cell(page, "B2")).to_have_value("5")
    expect(option(page, "Machines")).to_have_value("2")
    cell(page, "B3").fill("6")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("6")


def test_a_second_table_replaces_the_first_wherever_it_is_pasted(page, service):
    service.open(page)
    for name in ("first", "second"):
        button(page, "Paste from a spreadsheet").click()
        page.keyboard.insert_text(f"job\ttime\n{name}\t4\nother\t3\n")
        button(page, "Use them").click()
        expect(cell(page, "A2")).to_have_value(name)
        expect(preview(page)).to_contain_text("2 jobs")
    for name, target in {"third": option(page, "Machines"), "fourth": cell(page, "A1")}.items():
        paste(target, f"job\ttime\n{name}\t4\n")
        expect(cell(page, "A2")).to_have_value(name)
        expect(cell(page, "A3")).to_have_count(0)


def test_the_page_says_which_number_of_machines_counts(page, service):
    service.open(page)
    option(page, "Machines").fill("5")
    choose_file(page, "mill.csv", SHEET)
    expect(preview(page)).to_contain_text("The file has 2 machines, but the 5 in the field Machines counts")
    button(page, "Use the file’s 2").click()
    expect(preview(page)).not_to_contain_text("The file has")
    button(page, "Solve").click()
    assert service.run(shown_run_id(page))["size"]["machines"] == 2


def test_an_edit_made_while_the_service_is_away_is_read_once_it_is_back(page, service, refusals):
    refusals.add(0)
    opened(page, service, SHEET)
    page.route("**/v1/readings", lambda route: route.abort())
    cell(page, "B4").fill("18")
    page.keyboard.press("Enter")
    expect(preview(page)).to_contain_text("Your corrections are kept")
    page.unroute("**/v1/readings")
    poll_now(page)
    expect(preview(page).get_by_role("listitem").filter(has_text="iron")).to_contain_text("at least 18")
