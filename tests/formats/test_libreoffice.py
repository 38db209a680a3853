"""Workbooks that LibreOffice itself has saved, as xlsx, xls, ods and CSV."""

import datetime
import shutil
import subprocess

import pytest
import xlsxwriter

import slc
from slc.formats import inspect
from tests.support.servers import missing

pytestmark = pytest.mark.system

WORKBOOKS = ("xlsx", "xls", "ods")
DUE = datetime.datetime(2027, 1, 4, 6, 30)
# By file, its sheets. A pair is a value and its number format.
FILES = {
    "shares": {
        "Blend": [
            ["Alloy", "Stock (t)", "Rate (t/h)", "Copper (%)", "Cost", "Split"],
            ["Brass  é", 90, 2.5, (0.65, "0%"), (1200.5, "[$€-407] #,##0.00"), True],
            ["Monel", 90, 2.5, (0.305, "0.0%"), (900, "[$€-407] #,##0.00"), False],
            [],
            ["Demand (t)", None, None, 48],
        ]
    },
    "durations": {"Jobs": [["job", "time"], ["a", (0.0625, "h:mm:ss")], ["b", (1.5, "[h]:mm:ss")], ["c", (0.125, 32)]]},
    "dates-1904": {"Jobs": [["job", "time", "When"], ["a", 4, (DUE, "yyyy-mm-dd hh:mm")]]},
    "error": {"Jobs": [["job", "time"], ["a", 4], ["b", "=NA()"]]},
    "uncalculated": {"Jobs": [["job", "time"], ["a", 4], ["b", "=B2*2"]]},
    "sheets": {
        "Hidden": [["job", "time"], ["old", 1]],
        "Jobs": [["job", "time"], ["a", 4], ["b", 4], ["c", 4]],
        "Machines": [["machine", "speed"], ["F1", 1], ["F2", 2]],
    },
}


def write(path, sheets):
    with xlsxwriter.Workbook(path, {"date_1904": "1904" in path.name}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    value, code = cell if isinstance(cell, tuple) else (cell, 0)
                    saved = ["#N/A"] if value == "=NA()" else []
                    sheet.write(row, column, value, book.add_format({"num_format": code}), *saved)
            if name == "Hidden":
                sheet.hide()
            elif name == "Jobs":
                sheet.activate()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    program, folder = shutil.which("soffice") or missing("LibreOffice"), tmp_path_factory.mktemp("libreoffice")
    for name, sheets in FILES.items():
        write(folder / f"{name}.xlsx", sheets)
    command = [program, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    files = [f"{name}.xlsx" for name in FILES]
    for format in (*WORKBOOKS, "csv"):
        subprocess.run(
            [*command, "--convert-to", format, "--outdir", "saved", *files], cwd=folder, check=True, timeout=300
        )
    return folder / "saved"


@pytest.mark.parametrize("format", [*WORKBOOKS, "csv"])
def test_numbers_mean_what_they_show(folder, format):
    blend = slc.read(folder / f"shares.{format}", 2).to_dict()
    assert blend["constraints"] == [{"name": "Copper (%)", "terms": {"Brass  é": 0.65, "Monel": 0.305}, "min": 48}]
    assert [(job["cost"], job.get("split")) for job in blend["jobs"]] == [(1200.5, True), (900, None)]
    assert slc.read(folder / f"durations.{format}", 2).job_max.tolist() == [5400, 129600, 10800]
    shown = inspect((folder / f"dates-1904.{format}").read_bytes()).table.cells[1][2]
    assert datetime.datetime.fromisoformat(shown) == DUE


@pytest.mark.parametrize("format", [*WORKBOOKS, "csv"])
def test_a_cell_with_an_error_is_named(folder, format):
    with pytest.raises(slc.InputError, match="cell B3: '#N/A'"):
        slc.read(folder / f"error.{format}", 2)


@pytest.mark.parametrize("format", ["xlsx", "ods"])
def test_a_formula_is_calculated_or_gets_a_warning(folder, format):
    """Whether LibreOffice calculates another program's formulas depends on its version."""
    instance = slc.read(folder / f"uncalculated.{format}", 2)
    doubted = any("cell B3 is saved with the value 0" in warning for warning in instance.warnings)
    assert instance.job_max.tolist() == [4, 0 if doubted else 8]


@pytest.mark.parametrize("format", WORKBOOKS)
def test_visible_sheets_are_read_together(folder, format):
    result = slc.solve(slc.read(folder / f"sheets.{format}"))
    assert (result.status, result.makespan) == ("optimal", 4)
