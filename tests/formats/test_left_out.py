"""What a reading cannot use is kept as notes, named in the verdict, or refused. Its advice leads to the right one."""

import csv
import datetime
import re

import pytest

import slc
from slc.formats import inspect
from tests.formats.samples import read, refusal, without_notes, xlsx
from tests.formats.test_order_sheets import ORDERS, PRODUCTS, TIMES, WEEK, as_files, layouts, week
from tests.support.shared import DATA, needs_data

FOLDER = DATA / "order-sheets"


@needs_data
@pytest.mark.system
def test_the_order_sheets_have_their_known_values():
    for case in csv.DictReader((FOLDER / "expected.csv").read_text().splitlines()):
        reading = inspect((FOLDER / case["file"]).read_bytes(), machines=int(case["machines"] or 0) or None)
        if case["value"] == "refuse":
            assert "how long the work takes" in reading.error.cause
            continue
        result = slc.solve(reading.instance)
        found = result.value if result.status == "optimal" else result.status
        expected = case["value"] if case["value"].isalpha() else pytest.approx(float(case["value"]))
        assert (found, reading.instance.left_out) == (expected, ()), case["file"]


def test_text_is_kept_as_notes_and_does_not_make_a_plant():
    instance = read("Job,Order no,Customer,time\ncut,0042,Acme,3\nweld,0043,,2", machines=2)
    assert instance.notes.tolist() == [{"Order no": "0042", "Customer": "Acme"}, {"Order no": "0043"}]
    assert (instance.is_plant, instance.left_out) == (False, ())


@pytest.mark.parametrize(
    ("other", "named"),
    [
        ("Name,Hours a day|Ann,8|Bob,6", True),
        ("Job,Not together with|Gate,Rail", True),
        ("job,time|Gate,9|Rail,9|Post,9", True),
        ("Machine,From,Until|M1,2027-01-05 08:00,2027-01-05 14:00", True),
        ("Name,Team|Ann,blue|Bob,red|Cy,red", False),
    ],
)
def test_a_table_that_is_not_used_is_reported(other, named):
    for content in list(layouts({"Jobs": TIMES, "Other": other}))[:2]:
        instance = read(content, machines=2)
        assert instance.job_max.tolist() == [8, 6, 7]
        assert [phrase.split()[-1] for phrase in instance.left_out] == ["Other"] * named
        assert any(re.match("The (sheet|table) Other was left out", warning) for warning in instance.warnings)


@pytest.mark.parametrize(
    ("sheets", "phrase"),
    [
        ("job,time,Qty|a,1,5|b,2,9", "the column Qty"),
        ("job,time,Zeta|a,1,5|b,2,9", "the column Zeta"),
        ("job,time,Due date|a,1,2027-01-05|b,2,2027-01-06", "the column Due date"),
        ("job,time,Operator|a,1,Ann|b,2,Bob|c,3,Cy", "the column Operator"),
        ("job,Qty,Minutes each,Delivery time (days)|a,1,5,3|b,2,9,4", "the column Delivery time (days)"),
        ({"Jobs": TIMES, "Setups": "job,setup|Gate,1|Rail,1|Psot,2"}, "'Psot' of the sheet Setups"),
        ({"Jobs": TIMES, "Shop": "machine,speed,Load|A,1,4|B,1,5"}, "the column Load of the sheet Shop"),
        ({"Jobs": TIMES, "Plan": "Machines,2|Hours per day,8"}, "the setting Hours per day"),
        (week(Orders=WEEK["Orders"].replace("black", "blakc")), "the changeovers of 'blakc'"),
        ("job,time,Date de pose|a,1,5|b,2,9", "the column Date de pose"),
        ("job,Qty,Minutes each,Drying time|a,1,5,30|b,2,9,40", "the column Drying time"),
        ("zinc,1,2|constraint,a,b,min|iron,3,4,5", "row 1"),
        ({"Jobs": TIMES, "Setups": "job,setup|Gate,1|,2|Post,2"}, "the rows with no name in the sheet Setups"),
        ({"Jobs": TIMES, "Setups": "Rail,5||job,setup|Gate,1|Post,2"}, "row 1 of the sheet Setups"),
        ("Test,Days,Not before|a,10,day 7|b,9,day 4", "the column Not before"),
    ],
    ids=range(15),
)
def test_the_verdict_names_what_may_limit_the_plan(sheets, phrase):
    assert read(next(layouts(sheets)), machines=2).left_out == (phrase,)


@pytest.mark.parametrize(
    "text",
    [
        "Order,Item,Quantity,Delivery time (days)|S1,Valve,30,12|S2,Pump,4,20",
        "PO,Part,Qty ordered,Lead time (weeks)|S1,Valve,30,12|S2,Pump,4,20",
        "Order,Product,Amount,Days to ship|S1,Valve,30,12|S2,Pump,4,20",
        "Auftrag,Menge,Lieferzeit (Tage)|S1,30,12|S2,4,20",
        "Order,Units,Promised in (days)|S1,30,12|S2,4,20",
        "Order,Customer,Pallets|S1,Acme,30|S2,Bolt,4",
        "Product,Demand|Valve,30|Pump,4",
    ],
    ids=range(7),
)
def test_no_other_column_stands_in_for_the_time(text):
    assert "how long the work takes" in refusal(text.replace("|", "\n"), machines=2).cause


def test_marks_in_unknown_words_are_named_in_the_verdict():
    content = as_files({"Jobs": TIMES, "Fit": "Job,Kone 1,Kone 2|Gate,kyllä,ei|Rail,kyllä,kyllä|Post,ei,kyllä"})
    assert read(content, machines=2).left_out == ("the column Kone 1", "the column Kone 2")


def test_a_reading_in_which_nothing_is_made_is_refused():
    assert "nothing needs to be made" in refusal("Product,Stock,Rate\na,30,2\nb,12,3", machines=2).cause


def test_an_order_for_an_unknown_product_is_refused():
    error = refusal(as_files({"Orders": ORDERS.replace("Bench", "Bnech"), "Products": PRODUCTS}), machines=2)
    assert (error.place, "no time or rate" in error.cause) == ("sheet 'Orders', cell A3", True)


def test_the_steps_of_a_job_are_not_taken_for_a_choice_of_machines():
    text = "job,op,machine,time\nJ1,2,M2,11\nJ1,1,M1,8\nJ2,1,M2,6"
    assert without_notes(read(text, machines=2).to_dict()["jobs"]) == [
        {"name": "J1 2", "time": 11, "on": ["M2"], "after": ["J1 1"]},
        {"name": "J1 1", "time": 8, "on": ["M1"]},
        {"name": "J2 1", "time": 6, "on": ["M2"]},
    ]
    assert "repeated" in refusal(text.replace("op", "AVO"), machines=2).cause


@pytest.mark.parametrize(
    ("heading", "job"),
    [
        ("rate {}", {"min": 900, "rate": {"Line 2": 4}}),
        ("time {} (min/unit)", {"min": 900, "rate": {"Line 2": 0.25}}),
    ],
)
def test_the_advice_on_a_matrix_of_unknown_numbers_can_be_followed(heading, job):
    text = "Product,Demand,{},{}\nCola,1200,2,1\nLime,900,,4"
    assert f"'{heading.format('Line 1')}'" in refusal(text.format("Line 1", "Line 2")).cause
    assert read(text.format(*map(heading.format, ("Line 1", "Line 2")))).to_dict()["jobs"][1] == {"name": "Lime"} | job


def dues(*cells, heading="Due", **options):
    text = f"job,time (h),{heading}\n" + "".join(f'j{at},1,"{cell}"\n' for at, cell in enumerate(cells))
    return read(text, machines=1, **{"begins": "2027-01-04T06:00"} | options).due.tolist()


@pytest.mark.parametrize(
    ("hours", "cells"),
    [
        (42, "2027-01-05|2027/1/5|05.01.2027|5.1.27|5 Jan 2027|5-Jan-27|Jan 5, 2027|January 5th|Tue 5 Jan|Tue|46392"),
        (42, "5. Januar 2027|5 de janeiro de 2027|5 janvier 2027|2027-01-05 24:00|2027-01-05 00:00:00"),
        (32.5, "2027-01-05T14:30|05.01.2027 14:30|Jan 5, 2027 2:30 PM|Tuesday 14:30|32.5|1950 min"),
        (8.5, "14:30|2:30 pm"),
        (18, "2027-01-05T00:00"),
    ],
)
def test_dates_are_read_as_people_write_them(hours, cells):
    assert {cell: dues(cell) for cell in cells.split("|")} == {cell: [hours] for cell in cells.split("|")}


def test_a_workbook_has_dates_with_and_without_a_time():
    rows = [["job", "time (h)", "Due"], ["a", 1, datetime.date(2027, 1, 5)], ["b", 1, datetime.datetime(2027, 1, 5, 9)]]
    assert read(xlsx(rows), machines=1, begins=datetime.datetime(2027, 1, 4, 6)).due.tolist() == [42, 27]


def test_the_order_of_day_and_month_is_settled_or_asked():
    assert dues("05/01/2027", "13/01/2027") == dues("1/5/2027", "1/13/2027") == [42, 234]
    assert dues("05/01/2027", heading="Due (dd/mm/yyyy)") == dues("01/05/2027", date_order="mdy") == [42]
    reading = inspect(b"job,time (h),Due\na,1,05/01/2027", machines=1, begins="2027-01-04")
    assert (reading.error.place, [one.option for one in reading.questions]) == ("cell C2", ["date_order"])
    for cells in (("13/01/2027", "01/13/2027"), ("2027-01-05", "2027-01-06", "soon"), ("2027-02-30",)):
        with pytest.raises(slc.InputError, match=f"'{cells[-1]}' is no"):
            dues(*cells)


def test_dates_count_once_it_is_known_when_the_plan_begins():
    content = as_files(week("Settings"))
    reading = inspect(content)
    assert set(reading.instance.left_out) == {
        "the column Due date",
        "the column Shifts of the sheet Lines",
        "the sheet Downtime",
    }
    assert [question.option for question in reading.questions] == ["begins"]
    [row] = set(re.findall("add a row such as '(.*?)'", " ".join(reading.instance.warnings)))
    whole = read(as_files(WEEK)).to_dict()
    assert read(content, begins="2027-01-04T06:00").to_dict() == whole
    assert read(as_files(week("Settings", Orders=f"{WEEK['Orders']}|{row}"))).to_dict() == whole


def test_dates_need_a_unit_of_time():
    text = "job,time,due\na,1,2027-01-05\nbegins,2027-01-04\nmachines,1\n"
    assert "'time unit,h'" in refusal(text).cause
    assert read(f"{text}time unit,h").due.tolist() == [48]
