"""One small instance in every format, and ways to make workbooks as other programs do."""

import io
import zipfile

import openpyxl
import pytest

from slc import InputError
from slc.formats import parse

ALLOYS = {
    "machines": 2,
    "jobs": [{"name": "a1", "max": 10}, {"name": "a2", "min": 1, "max": 7}, {"name": "a3"}],
    "constraints": [
        {"name": "iron", "terms": {"a1": 24, "a2": 8.5, "a3": 3}, "min": 56},
        {"name": "copper", "terms": {"a1": 3, "a3": -0.25}, "max": 30},
    ],
}
BY_COLUMN = "constraint,a1,a2,a3,min,max\niron,24,8.5,3,56,\ncopper,3,,-0.25,,30\nmin,,1,,,\nmax,10,7,,,\nmachines,2\n"
BY_ROW = "job,iron,copper,min,max\na1,24,3,,10\na2,8.5,,1,7\na3,3,-0.25,,\nmin,56,,,\nmax,,30,,\nmachines,2\n"
WITH_RELATIONS = (
    "constraint,a1,a2,a3,relation,value\niron,24,8.5,3,>=,56\ncopper,3,,-0.25,<=,30\nmin,,1\nmax,10,7\nmachines,2\n"
)
WITH_ONE_COLUMN = "constraint,a1,a2,a3,need\niron,24,8.5,3,>= 56\ncopper,3,,-0.25,<=30\nmin,,1\nmax,10,7\nmachines,2\n"
LP = """\\ alloys
Minimize
 cost: a1 + 2 a2 + a3
Subject To
 iron: 24 a1 + 8.5 a2 + 3 a3 >= 56
 copper: 3 a1 - 0.25 a3 <= 30
Bounds
 a1 <= 10
 1 <= a2 <= 7
End
"""
MPS = """NAME
ROWS
 N  cost
 G  iron
 L  copper
COLUMNS
    a1        cost                 1   iron                24
    a1        copper               3
    a2        iron               8.5
    a3        iron                 3   copper           -0.25
RHS
    rhs       iron                56   copper              30
BOUNDS
 UP bnd       a1                  10
 LO bnd       a2                   1
 UP bnd       a2                   7
ENDATA
"""


def without_costs(instance):
    data = instance.to_dict()
    return data | {"jobs": [{key: job[key] for key in job if key != "cost"} for job in data["jobs"]]}


def read(content, **options):
    return parse(content.encode() if isinstance(content, str) else content, **options)


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    return caught.value


def without_notes(jobs):
    return [{key: value for key, value in job.items() if key != "notes"} for job in jobs]


def grid(text):
    """Comma-separated text as a spreadsheet would hold it."""

    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    return [[typed(cell) for cell in line.split(",")] for line in text.splitlines()]


def xlsx(*sheets, change=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def parts_of(workbook):
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def edited(workbook, old, new, part="xl/worksheets/sheet1.xml"):
    parts = parts_of(workbook)
    content = parts[part].replace(b" />", b"/>").replace(b"<v></v>", b"<v/>")
    assert old in content
    return zipped(parts | {part: content.replace(old, new)})
