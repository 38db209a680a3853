import json
import re

import openpyxl
from playwright.sync_api import expect

from tests.web.screen import button, choose_file, download, figure, heading, option, region, rows, shown_run_id, tab_to

SHEET = "job,iron,max\ncasting,2,10\nrolling,1,10\nmin,12,\nmachines,2\n"
_PASTE = """(text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


def paste(target, text):
    target.focus()
    target.page.evaluate(_PASTE, text)


def preview(page):
    return region(page, "How the file is read")


def cell(page, name):
    return page.get_by_label(f"Cell {name}", exact=True)


def test_a_file_shows_its_roles_units_and_what_is_left_out(page, service):
    service.open(page)
    choose_file(page, "week.csv", "Task,Customer,Duration (min)\nsaw,Acme,40\ndrill,Bolt,20\nTotal,,60\nmachines,2,\n")
    expect(preview(page)).to_contain_text("2 jobs · 0 constraints · 2 machines · times in min")
    expect(page.get_by_label("Layout")).to_have_value("rows")
    for line, role in {"column B": "notes", "column C": "time", "row 2": "job", "row 4": "ignore"}.items():
        expect(page.get_by_label(f"Role of {line}")).to_have_value(role)
    expect(preview(page).get_by_role("columnheader").last.locator(".unit")).to_have_text("min")
    expect(preview(page).locator(".warning")).to_contain_text("Total")
    expect(cell(page, "C4")).to_have_css("text-decoration-line", "line-through")
    expect(cell(page, "B5")).to_have_css("text-decoration-line", "none")

    page.set_viewport_size({"width": 320, "height": 700})
    page.get_by_role("button", name=re.compile(r"See how the file is read \(\d warning")).press("Enter")
    expect(preview(page).locator(".warning")).to_be_in_viewport()
    expect(page.get_by_text("scroll sideways")).to_be_visible()


def test_numbers_are_edited_by_keyboard_and_reach_the_download_and_the_run(page, service):
    service.open(page)
    choose_file(page, "mill.csv", SHEET)
    expect(cell(page, "A1")).to_be_visible()
    tab_to(page, cell(page, "A1"))
    for key in ("ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    page.keyboard.type("3\n\n24\n")
    expect(preview(page).get_by_role("listitem").filter(has_text="iron")).to_contain_text("24")
    expect(cell(page, "B5")).to_be_focused()
    content, name = download(page, "JSON")
    assert name == "mill.json"
    assert json.loads(content)["constraints"] == [{"name": "iron", "terms": {"casting": 3, "rolling": 1}, "min": 24}]
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("6")
    expect(heading(page, "mill")).to_be_visible()


def test_a_faulty_cell_is_marked_and_can_be_mended(page, service):
    service.open(page)
    choose_file(page, "mill.csv", SHEET.replace("rolling,1", "rolling,1..5"))
    expect(preview(page).get_by_role("alert")).to_contain_text("B3")
    expect(cell(page, "B3")).to_have_attribute("aria-invalid", "true")
    choose_file(page, "words.csv", "no,table\nhere,either\n")
    expect(cell(page, "A1")).to_have_value("no")
    choose_file(page, "mill.csv", SHEET.replace("rolling,1", "rolling,1..5"))
    expect(cell(page, "B3")).to_have_value("1..5")
    cell(page, "B3").fill("1")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("4")


def test_a_corrected_role_can_be_undone_and_reaches_the_run(page, service):
    service.open(page)
    choose_file(page, "mill.csv", SHEET)
    page.get_by_label("Role of row 2").select_option("ignore")
    expect(preview(page)).to_contain_text("1 job ·")
    button(page, "Undo corrections").click()
    expect(preview(page)).to_contain_text("2 jobs ·")
    page.get_by_label("Role of row 3").select_option("ignore")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("6")


def test_a_corrected_orientation_reaches_the_run(page, service):
    service.open(page)
    choose_file(page, "square.csv", ",p,q,r,min\nx,1,2,1,4\ny,2,1,1,4\nmin,1,1,1,\nmachines,2\n")
    for layout, sizes in {"columns": "3 jobs · 2 constraints", "rows": "2 jobs · 3 constraints"}.items():
        page.get_by_label("Layout").select_option(layout)
        expect(preview(page)).to_contain_text(sizes)
    button(page, "Solve").click()
    assert service.run(shown_run_id(page))["size"] == {"jobs": 2, "constraints": 3, "machines": 2}


def test_cells_are_pasted_on_the_page_or_in_the_dialog(page, service):
    service.open(page)
    paste(page.locator("body"), SHEET.replace(",", "\t"))
    expect(cell(page, "A2")).to_have_value("casting")
    button(page, "Paste from a spreadsheet").press("Enter")
    page.keyboard.insert_text("job\ttime\nsaw\t4,5\ndrill\t3,25\n")
    button(page, "Use them").press("Enter")
    expect(cell(page, "A2")).to_have_value("saw")
    option(page, "Machines").fill("1")
    cell(page, "B3").fill("3,125")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("7.625")


def test_a_table_too_long_to_show_whole_is_never_solved_in_part(page, service):
    service.open(page)
    choose_file(page, "long.csv", "job,time\n" + "".join(f"j{n},1\n" for n in range(600)) + "machines,2\n")
    cell(page, "B2").fill("2")
    button(preview(page), "Next").click()
    page.get_by_label("Role of row 21").select_option("ignore")
    expect(preview(page)).to_contain_text("599 jobs")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("300")


def test_an_edited_workbook_keeps_its_sheet_of_machines(page, service, tmp_path):
    book = openpyxl.Workbook()
    for row in (["job", "time"], ["saw", 8], ["drill", 2]):
        book.active.append(row)
    machines = book.create_sheet("machines")
    for row in (["machine", "speed"], ["old", 1], ["fast", 2]):
        machines.append(row)
    book.save(tmp_path / "mill.xlsx")
    service.open(page)
    page.locator("input[type=file]").set_input_files(tmp_path / "mill.xlsx")
    cell(page, "B2").fill("10")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("5")
    expect(rows(page, "Machines")).to_contain_text(["old", "fast"])


def test_an_examples_number_of_machines_can_be_edited_in_its_cell(page, service):
    service.open(page)
    button(page, "Alloys").click()
    page.get_by_role("row").filter(has=page.locator("input[value=machines]")).get_by_role("textbox").nth(1).fill("5")
    button(page, "Solve").click()
    assert service.run(shown_run_id(page))["size"]["machines"] == 5
