import datetime
import io
import re

import pytest
import xlsxwriter

from slc.formats import inspect
from slc.model.limits import Limits
from tests.formats.samples import ALLOYS, BY_COLUMN, BY_ROW, edited, grid, parts_of, read, refusal, xlsx, zipped

SHEET = "xl/worksheets/sheet1.xml"


def with_cell(value):
    return xlsx(grid(BY_COLUMN), change=lambda book: book["S1"].cell(2, 3, value))


@pytest.mark.parametrize(
    "notes",
    [
        [],
        [["Read me"], ["The data is on the next sheet."]],
        [["Author", "Planning"], ["Version", 3], ["Year", 2031]],
        [["job", "a piece of work"], ["min", "the least"], ["max", "the most"]],
        [["Notes", "Value"], ["Version", 3], ["Machines", 2]],
    ],
)
def test_sheets_of_notes_are_passed_over(notes):
    instance = read(xlsx(notes, grid(BY_ROW), notes))
    assert (instance.to_dict(), instance.left_out) == (ALLOYS, ())


def test_of_two_tables_the_first_is_read_and_the_verdict_says_so():
    instance = read(xlsx(grid(BY_ROW), grid("job,time\na,1")))
    assert instance.to_dict() == ALLOYS
    assert instance.left_out == ("the sheet S2",)


@pytest.mark.parametrize("first", [BY_COLUMN.replace("8.5", "NA"), "job,time\na,1\nb,NA"])
def test_a_fault_in_the_first_table_does_not_lead_to_the_second(first):
    assert refusal(xlsx(grid(first), grid(BY_ROW))).place.startswith("sheet 'S1', cell ")


def test_a_hidden_sheet_is_not_read():
    def hide(book):
        book["S1"].sheet_state, book.active = "hidden", 1

    assert read(xlsx(grid("job,time\na,1"), grid(BY_ROW), change=hide)).to_dict() == ALLOYS


def test_a_formula_gives_its_saved_value():
    assert read(edited(with_cell("=17/2"), b"<v/>", b"<v>8.5</v>")).to_dict() == ALLOYS


def test_a_formula_that_shows_nothing_is_an_empty_cell():
    workbook = xlsx(grid(BY_COLUMN), change=lambda book: book["S1"].cell(3, 3, '=""'))
    assert read(edited(workbook, b'<c r="C3">', b'<c r="C3" t="str">')).to_dict() == ALLOYS


def test_a_zero_is_trusted_only_from_a_program_that_calculates():
    workbook = edited(with_cell("=17/2"), b"<v/>", b"<v>0</v>")
    assert "'=17/2' is a formula with no saved value" in refusal(workbook).cause
    calculated = edited(workbook, b'fullCalcOnLoad="1"', b"", "xl/workbook.xml")
    assert read(calculated).to_dict()["constraints"][0]["terms"] == {"a1": 24, "a3": 3}
    assert "cell C2 is saved with the value 0" in read(calculated).warnings[0]


def by_xlsxwriter(*cells, **options):
    """A list of jobs whose times are these cells, each a value, a number format and perhaps a saved value."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, options) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["job", "time"])
        for row, (value, code, *saved) in enumerate(cells, 1):
            sheet.write(row, 0, f"j{row}")
            sheet.write(row, 1, value, book.add_format({"num_format": code}), *saved)
    return content.getvalue()


@pytest.mark.parametrize("code", ["0", "0%", "[h]:mm", "yyyy-mm-dd"])
@pytest.mark.parametrize("other", [(4, "0"), ("=2*2", "0", 4)])
def test_a_formula_that_a_library_saved_as_zero_is_refused(code, other):
    error = refusal(by_xlsxwriter(other, ("=1/8", code)), machines=2)
    assert (error.place, "no saved value" in error.cause) == ("sheet 'Sheet1', cell B3", True)


@pytest.mark.parametrize("date_1904", [False, True])
def test_a_date_is_the_same_on_either_date_system(date_1904):
    cells = (datetime.date(2027, 1, 4), 14), (datetime.datetime(2027, 1, 4, 6, 30), "d mmm")
    shown = inspect(by_xlsxwriter(*cells, date_1904=date_1904)).table.cells
    assert [row[1] for row in shown[1:]] == ["2027-01-04", "2027-01-04 06:30"]


@pytest.mark.parametrize("number", [20, 32, 33, 34, 46, 55])
def test_a_built_in_format_of_times_gives_a_duration(number):
    assert read(by_xlsxwriter((0.0625, number)), machines=2).job_max.tolist() == [5400]


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("=B2/3", "'=B2/3' is a formula with no saved value"),
        ("#DIV/0!", "'#DIV/0!' is a spreadsheet error"),
        (datetime.date(2031, 5, 8), "shown as a date"),
        (datetime.timedelta(hours=8), "'8:00:00' has a unit and other numbers here have none"),
        (True, "'TRUE' is not a number"),
        ("2,500", "could be 2.5 or 2500"),
    ],
)
def test_a_cell_without_a_number_is_named(value, words):
    error = refusal(with_cell(value))
    assert error.place == "sheet 'S1', cell C2"
    assert words in error.cause


@pytest.mark.parametrize("code", ['0.0 "days"', "#,##0.00;[Red]-#,##0.00", "0.00E+00", r"0\ \h", "[$€-407] 0"])
def test_a_number_format_does_not_change_the_number(code):
    workbook = xlsx(grid(BY_COLUMN), change=lambda book: setattr(book["S1"]["C2"], "number_format", code))
    assert read(workbook).to_dict() == ALLOYS


def test_a_title_may_be_merged_but_a_number_may_not():
    rows = [["Alloys"], *grid(BY_COLUMN)]
    assert read(xlsx(rows, change=lambda book: book["S1"].merge_cells("A1:F1"))).to_dict() == ALLOYS
    error = refusal(xlsx(rows, change=lambda book: book["S1"].merge_cells("C6:D6")))
    assert (error.place, "merged" in error.cause) == ("sheet 'S1', cell C6", True)


def test_shared_and_rich_text_is_read_without_its_pronunciation():
    parts = parts_of(xlsx([["job", "time"]]))
    strings = (
        "<si><t>job</t></si><si><t>time</t></si><si><r><t>黄</t></r><r><t>銅_x0031_</t></r><rPh><t>お</t></rPh></si>"
    )
    cells = '<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row><row><c t="s"><v>2</v></c><c><v>4</v></c></row>'
    link = b'<Relationship Id="s" Type="x/sharedStrings" Target="text.xml"/></Relationships>'
    parts["xl/_rels/workbook.xml.rels"] = parts["xl/_rels/workbook.xml.rels"].replace(b"</Relationships>", link)
    parts |= {"xl/text.xml": f"<sst>{strings}</sst>", SHEET: f"<worksheet><sheetData>{cells}</sheetData></worksheet>"}
    assert read(zipped(parts), machines=2).to_dict()["jobs"] == [{"name": "黄銅1", "min": 4, "max": 4}]


def test_tags_may_have_a_prefix():
    parts = parts_of(xlsx(grid(BY_ROW)))
    parts[SHEET] = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", parts[SHEET]).replace(b"xmlns=", b"xmlns:x=")
    assert read(zipped(parts)).to_dict() == ALLOYS


@pytest.mark.parametrize(
    "damage",
    [
        lambda workbook: workbook[:-100],
        lambda workbook: zipped({"_rels/.rels": "<no-workbook/>"}),
        lambda workbook: edited(workbook, b"</sheetData>", b""),
        lambda workbook: edited(workbook, b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'),
        lambda workbook: edited(workbook, b"<sheetData>", b"<sheetData>" + b"<a>" * 100 + b"</a>" * 100),
        lambda workbook: edited(workbook, b"<sheetData>", b'<sheetData a="' + b"a" * 2**21 + b'">'),
    ],
)
def test_a_damaged_workbook_is_refused(damage):
    assert "not a readable workbook" in refusal(damage(xlsx(grid(BY_ROW)))).cause


def formatted(rows, code):
    def change(book):
        for row in book["S1"].iter_rows(min_row=2, min_col=2):
            row[0].number_format = code

    return xlsx(rows, change=change)


@pytest.mark.parametrize("code", ["h:mm", "h:mm:ss", "[h]:mm:ss", "[mm]:ss", "mm:ss.0", "hh:mm;@"])
def test_time_cells_are_durations(code):
    instance = read(formatted([["job", "time"], ["a", 0.0625], ["b", 1.5]], code), machines=2)
    assert (instance.job_max.tolist(), instance.time_unit) == ([5400, 129600], "s")


def test_a_percentage_is_a_share_whatever_its_heading():
    rows = [["job", "Copper (%)", "Stock (t)", "rate"], ["a", 0.65, 90, 2], ["Demand (t)", "48"]]
    assert read(formatted(rows, "0%"), machines=2).matrix.values.tolist() == [0.65]


def test_a_column_of_dates_is_left_out():
    rows = [["job", "When", "time"], ["a", datetime.datetime(2031, 5, 8, 9), 4]]
    assert read(xlsx(rows), machines=2).to_dict()["jobs"] == [{"name": "a", "min": 4, "max": 4}]


def test_a_row_that_sums_the_others_by_formula_is_a_total():
    workbook = edited(xlsx(grid("job,time\na,1\nb,2\nload,=SUM(B2:B3)")), b"<v/>", b"<v>3</v>")
    assert read(workbook, machines=2).job_names == ("a", "b")


def ods(*sheets, tail=""):
    def cell(value):
        if isinstance(value, float):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if value and value.startswith("PT"):
            return f'<table:table-cell office:value-type="time" office:time-value="{value}"/>'
        text = f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return text if value else "<table:table-cell/>"

    tables = "".join(
        f'<table:table table:name="S{number}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + f"{tail}</table:table>"
        for number, rows in enumerate(sheets, 1)
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{body}</office:document-content>",
        }
    )


def test_an_ods_workbook_reads_as_any_other():
    assert read(ods([["Read me"]], grid(BY_ROW))).to_dict() == ALLOYS
    assert read(ods(grid("job,time\na,PT01H30M00S\nb,PT36H00M00S")), machines=2).job_max.tolist() == [5400, 129600]
    assert refusal(ods(grid("\n" + BY_ROW.replace("8.5", "NA")))).place == "sheet 'S1', cell B4"


def test_an_ods_workbook_that_asks_for_all_memory_is_refused():
    cell = '<table:table-cell table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
    flood = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    assert refusal(ods(grid(BY_ROW), tail=flood), limits=Limits(jobs=100, constraints=100)).limit
