"""A correction in the preview changes what the user meant to change, and nothing else."""

import json

import pytest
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


def settled(page):
    expect(preview(page)).not_to_have_attribute("aria-busy", "true")


def choose_role(page, line, role):
    page.get_by_label(f"Role of {line}", exact=True).select_option(role)
    settled(page)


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
    choose_role(page, "column B", "max")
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
    typed = {"Machines": "2", "Time limit": "7", "Label": "Monday"}
    for name, text in typed.items():
        option(page, name).fill(text)
    cell(page, "B2").fill("5")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("5")
    page.go_back()
    expect(cell(page, "B2")).to_have_value("5")
    for name, text in typed.items():
        expect(option(page, name)).to_have_value(text)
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
    targets = {"third": option(page, "Machines"), "fourth": cell(page, "A1"), "fifth": cell(page, "B2")}
    for name, target in targets.items():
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


def test_a_row_is_filled_in_with_the_tab_key(page, service):
    opened(page, service, WITH_A_TOTAL)
    button(page, "Add a row").click()
    for text in ("pack", "2"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    expect(cell(page, "A7")).to_be_focused()
    assert times(page) == {"saw": 10, "drill": 6, "paint": 5, "weld": 3, "pack": 2}
    cell(page, "B2").click()
    page.keyboard.press("Tab")
    expect(page.get_by_label("Role of row 3")).to_be_focused()
    cell(page, "B2").click()
    page.keyboard.press("Shift+Tab")
    expect(cell(page, "A2")).to_be_focused()


def test_what_is_typed_or_pasted_in_a_clicked_cell_replaces_it(page, service):
    opened(page, service, "job,time\nsaw,1\ndrill,3\nmachines,1\n")
    cell(page, "B2").click()
    page.keyboard.type("7\n")
    paste(cell(page, "B3"), "4\r\n")
    paste(cell(page, "A3"), '"drill,\ndeep"\r\n')
    assert list(times(page).values()) == [7, 4]


def test_a_total_that_no_longer_adds_up_outlasts_other_corrections(page, service):
    opened(page, service, WITH_A_TOTAL.replace("machines,1\n", "\nmachine,speed\nold,1\nfast,2\n"))
    expected = {"saw": 11, "drill": 6, "paint": 5, "weld": 3}
    cell(page, "B2").fill("11")
    assert times(page) == expected
    cell(page, "A6").fill("Week 13")
    assert times(page) == expected
    for layout in ("columns", "rows"):
        page.get_by_label("Layout").select_option(layout)
        settled(page)
    assert times(page) == expected
    for kind in ("ignore", "machines"):
        choose_role(page, "the table at A8", kind)
    assert times(page) == expected


def test_a_total_outlasts_an_edit_and_a_role_that_are_read_together(page, service, refusals):
    refusals.add(0)
    opened(page, service, WITH_A_TOTAL)
    page.route("**/v1/readings", lambda route: route.abort())
    cell(page, "B2").fill("11")
    page.keyboard.press("Enter")
    page.get_by_label("Role of row 3").select_option("ignore")
    expect(preview(page)).to_contain_text("Your corrections are kept")
    page.unroute("**/v1/readings")
    assert times(page) == {"saw": 11, "paint": 5, "weld": 3}


@pytest.mark.parametrize(
    ("choices", "names"),
    [
        ([("row 3", "header"), ("row 2", "header")], ["saw", "drill"]),
        ([("column B", "name"), ("column A", "name"), ("column B", "name")], ["S", "D"]),
        ([("row 4", "machines"), ("row 4", "job")], ["saw", "drill"]),
    ],
)
def test_a_role_can_be_taken_back(page, service, choices, names):
    opened(page, service, "Plan,,\nJob,Code,Hours\nsaw,S,4\ndrill,D,5\nmachines,1,\n")
    for line, role in choices:
        choose_role(page, line, role)
    assert list(times(page)) == names


def test_the_reasons_in_a_reading_that_failed_name_no_flag(page, service):
    opened(page, service, "Job,Time (h),Due date\nsaw,1..5,2027-04-03\ndrill,4,2027-04-04\n")
    expect(preview(page)).to_contain_text("fill in “The plan begins”")
    assert "--" not in preview(page).inner_html()


def test_a_number_in_the_field_is_not_said_to_count_against_named_machines(page, service):
    opened(page, service, "job,time\nsaw,8\ndrill,2\n\nmachine,speed\nold,1\nfast,2\n")
    option(page, "Machines").fill("5")
    page.keyboard.press("Tab")
    expect(preview(page)).to_contain_text("The file names its 2 machines, so the 5 in the field Machines cannot count")
    button(page, "Use the file’s 2").click()
    expect(preview(page).get_by_role("alert")).to_be_empty()


@pytest.mark.parametrize(
    ("content", "place"),
    [
        ("Job,Minutes,\n,Saw 1,Saw 2\nsaw,10,30\ndrill,20,6\n", "B3"),
        ("Job,Machine,Minutes\nsaw,Saw 1,10\n,Saw 2,30\ndrill,Saw 2,6\n", "C2"),
        ("Minutes,10,6\nCustomer,Acme,Acme\nJob,saw,drill\nmachines,2\n", "B1"),
    ],
    ids=["two header rows", "a name written once", "names in the last row"],
)
def test_a_layout_holds_when_a_number_is_edited(page, service, content, place):
    opened(page, service, content)
    cell(page, place).fill("11")
    cell(page, place).press("Enter")
    settled(page)
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("11 min")
