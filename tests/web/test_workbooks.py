"""Several sheets or files in the preview, from the drop to a dated plan."""

import io
import json

import openpyxl
import pytest
from playwright.sync_api import expect

import slc
from slc.formats import parse
from tests.formats.test_examples import EXAMPLES
from tests.support.shared import DATA, needs_data
from tests.web.screen import button, choose_file, download, figure, option, region, rows
from tests.web.test_preview import cell, paste, preview

ORDERS = "Order,Product,Quantity\nA,bolt,10\nB,nut,20\nC,bolt,5\n"


def choose_files(page, **contents):
    files = [
        {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()} for name, text in contents.items()
    ]
    page.locator("input[type=file]").set_input_files(files)


def tables(page):
    return rows(page, "The tables of the file")


@needs_data
def test_a_weeks_workbook_goes_from_the_drop_to_a_dated_plan(page, service):
    service.open(page)
    page.locator("input[type=file]").set_input_files(DATA / "order-sheets" / "week.xlsx")
    expect(tables(page).get_by_role("button")).to_have_text(
        ["Orders", "Lines", "Changeovers (h)", "Downtime", "Settings"]
    )
    expect(tables(page).nth(2)).to_contain_text("is matched with “Colour” of the sheet Orders")
    expect(tables(page).nth(3)).to_contain_text("Its “Line” is matched with “Line” of the sheet Lines")
    button(page, "Solve").click()
    expect(figure(page, "Tardiness")).to_have_text("15.5 h")
    expect(rows(page, "Jobs").first).to_contain_text("Jan")


def test_the_template_is_filled_in_on_any_sheet_and_downloads_as_it_was_read(page, service, tmp_path):
    service.open(page)
    content, name = download(page, "Download a workbook to fill in")
    (tmp_path / name).write_bytes(content)
    page.locator("input[type=file]").set_input_files(tmp_path / name)
    expect(tables(page).filter(has=button(page, "Products"))).to_contain_text("“Flavour” of the sheet Orders")
    button(page, "Downtime").click()
    button(page, "Add a row").click()
    paste(cell(page, "A3"), "Line 2\t2027-03-03 06:00\t2027-03-03 08:00")
    expect(cell(page, "C3")).to_have_value("2027-03-03 08:00")
    expected = slc.read(EXAMPLES / name).to_dict()
    expected["machines"][1]["breaks"] = [[48, 50]]
    assert parse(download(page, "Excel")[0]).to_dict() == expected

    page.get_by_label("Role of the sheet Downtime").select_option("ignore")
    expect(preview(page).locator(".notice", has_text="Left out, though")).to_contain_text("The sheet Downtime")
    assert not any("breaks" in machine for machine in json.loads(download(page, "JSON")[0])["machines"])


def test_a_fault_on_another_sheet_is_marked_there_and_can_be_mended(page, service):
    book, content = openpyxl.Workbook(), io.BytesIO()
    lines = [["machine", "speed"], ["old", "1..5"], ["fast", 2]]
    for sheet, table in (
        (book.active, [["job", "time"], ["saw", 8], ["drill", 2]]),
        (book.create_sheet("Lines"), lines),
    ):
        for row in table:
            sheet.append(row)
    book.save(content)
    service.open(page)
    page.locator("input[type=file]").set_input_files(
        {"name": "mill.xlsx", "mimeType": "", "buffer": content.getvalue()}
    )
    expect(page.locator(".sheet [aria-invalid]")).to_have_value("1..5")
    button(page, "Sheet").click()
    expect(cell(page, "B2")).to_have_value("8")
    expect(page.locator(".sheet [aria-invalid]")).to_have_count(0)
    button(page, "Lines").click()
    cell(page, "B2").fill("1")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("4")


def test_csv_files_are_joined_and_a_role_in_the_second_can_be_corrected(page, service):
    service.open(page)
    option(page, "Machines").fill("1")
    choose_files(page, orders=ORDERS, products="Product,Time per unit (min),Cleaning (min)\nbolt,3,5\nnut,1,2\n")
    page.get_by_label("Role of the sheet products").select_option("shifts")
    expect(preview(page).get_by_role("alert")).to_contain_text("the sheet products")
    page.get_by_label("Role of the sheet products").select_option("details")
    expect(preview(page).get_by_role("alert")).to_be_empty()
    button(page, "products").click()
    page.get_by_label("Role of products!column C").select_option("setup")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("77 min")


def test_the_page_asks_when_the_plan_begins_and_how_dates_are_written(page, service):
    service.open(page)
    choose_file(page, "orders.csv", "Job,Time (h),Due date\nsaw,30,03/04/2027\ndrill,4,04/04/2027\nmachines,1,\n")
    page.get_by_label("The plan begins").fill("2027-04-03T00:00")
    page.get_by_label("Dates are written").select_option("dmy")
    expect(preview(page)).not_to_contain_text("Left out, though")
    expect(page.get_by_label("The plan begins")).to_have_value("2027-04-03T00:00")
    assert [job["due"] for job in json.loads(download(page, "JSON")[0])["jobs"]] == [24, 48]
    button(page, "Solve").click()
    expect(figure(page, "Tardiness")).to_have_text("6 h")


def test_a_role_in_a_lower_table_of_the_sheet_moves_down_with_it(page, service):
    service.open(page)
    choose_file(page, "mill.csv", "job,time\nsaw,8\ndrill,2\n\nmachine,speed,ready\nold,1,3\nfast,2,3\n")
    button(page, "The table at A5").click()
    page.get_by_label("Role of column C").select_option("ignore")
    button(page, "The table at A1").click()
    button(page, "Add a row").click()
    paste(cell(page, "A4"), "file\t2")
    expect(button(page, "The table at A6")).to_be_visible()
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("4")


@pytest.mark.parametrize("width", [375, 1280])
def test_a_verdict_that_names_much_that_was_left_out_fits_the_page(page, service, width):
    page.set_viewport_size({"width": width, "height": 900})
    service.open(page)
    button(page, "Juice week").click()
    for name in ("Downtime", "Settings"):
        page.get_by_label(f"Role of the sheet {name}").select_option("ignore")
    button(page, "Solve").click()
    expect(region(page, "Summary")).to_contain_text("It meets every requirement that was read")
    for title in ("Summary", "Runs"):
        expect(region(page, title)).to_contain_text("the sheet Downtime")
        expect(page.locator(".badge.fair").first).to_contain_text("the sheet Downtime")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.go_back()
