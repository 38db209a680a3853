"""What the exports show of a plan against the clock, and of a replan."""

import csv
import io
from dataclasses import replace
from datetime import datetime
from xml.etree import ElementTree

import pytest

from slc.formats.output import render
from slc.formats.output.phrases import title
from slc.model.result import MachineHours, ScheduledJob
from tests.formats.test_output import RESULT, SVG, sheets, texts
from tests.formats.test_plan_exports import words_on
from tests.support.dated_plan import WEEK


@pytest.fixture(scope="module")
def book():
    return sheets(WEEK)


def test_the_plan_and_the_chart_lead_with_late_orders_and_say_what_differs(book):
    for shown in (words_on(book["Plan"]), " ".join(texts(WEEK, "text"))):
        said = [
            "paints – L2 is down",
            "1 of 3 orders is late",
            "Late: SO2 by 8 h 30 min.",
            "2 changeovers take 1 h 30 min.",
            "The last piece ends on Tue 5 Jan 2027 12:00.",
            "Optimal, without the sheet Downtime",
            "machine L2: breaks Mon 4 Jan 10:00 to Mon 4 Jan 16:00",
            "job rush: minimum 1 pallet; due Tue 5 Jan",
            "job old: removed",
            "Replanned from Mon 4 Jan 10:00, when 1 piece had begun.",
            "1 job moved: SO2 from L2 to L1.",
            "Became late: SO2.",
            "Now on time: SO1.",
        ]
        assert [words for words in said if words not in shown] == []
    assert book["L2"].oddFooter.center.text == "paints – L2 is down"


def test_a_work_list_is_by_day_with_real_dates_remarks_and_notes(book):
    monday, evening = datetime(2027, 1, 4), datetime(2027, 1, 4, 18)
    header, day, first, second = list(book["L1"].values)[3:]
    assert day[0] == monday
    first, second = dict(zip(header, first, strict=True)), dict(zip(header, second, strict=True))
    assert (
        first.items() >= {"End": evening, "Due": monday, "Remarks": "begun, now on time", "Customer": "=Shop A"}.items()
    )
    assert (second["Start"], second["End"], second["Changeover (h)"]) == (evening, datetime(2027, 1, 5, 8, 30), 1)
    assert second["Remarks"] == "moved from L2, now late by 8 h 30 min"
    assert book["L2"]["A5"].value == datetime(2027, 1, 5)
    assert ("L1", 2, datetime(2027, 1, 4, 6), datetime(2027, 1, 5, 8, 30), 1, 18.5) in book["Plan"].values


def test_a_small_amount_among_large_ones_keeps_its_digits():
    book = sheets(
        replace(
            WEEK,
            schedule=[
                replace(piece, amount=piece.amount * 1000 if piece.amount > 1 else piece.amount)
                for piece in WEEK.schedule
            ],
        )
    )
    cells = [cell for title in ("Schedule", "L2") for row in book[title] for cell in row if cell.value == 0.04]
    assert [cell.number_format for cell in cells] == ['#,##0.00" pallets"', "#,##0.00"]


def test_the_tables_have_dates_that_a_spreadsheet_reads_and_name_the_run(book):
    rows = list(csv.DictReader(io.StringIO(render(WEEK, "csv").decode("utf-8-sig"))))
    assert [row["end_at"] for row in rows] == ["2027-01-04 18:00:00", "2027-01-05 08:30:00", "2027-01-05 12:00:00", ""]
    assert (rows[0]["Customer"], rows[2]["job"], rows[2]["job (note)"]) == ("'=Shop A", "rush", "17")
    assert (rows[1]["label"], rows[0]["changes"].split(" | ")[-1]) == ("L2 is down", "job old: removed")
    assert dict(zip(*list(book["Schedule"].values)[:2], strict=True))["start_at"] == datetime(2027, 1, 4, 6)
    assert dict(book["Summary"].values)["ends"] == datetime(2027, 1, 5, 12)


def test_the_chart_has_a_calendar_and_draws_pauses_changeovers_and_lateness_to_scale():
    assert set(texts(WEEK, "text")) >= {"Mon 4 Jan", "Tue 5 Jan", "12:00", "now", "white", "black", "!"}
    boxes = [box.attrib for box in ElementTree.fromstring(render(WEEK, "svg")).iter(SVG + "rect")]
    track = next(box for box in boxes if box["fill"] == "#f3f5f8")
    left, hour = float(track["x"]), float(track["width"]) / 30

    def hours(kept):
        return [(round((float(box["x"]) - left) / hour, 1), round(float(box["width"]) / hour, 1)) for box in kept]

    assert hours(box for box in boxes if box["fill"] == "url(#slc-changeover)") == [(12, 1), (28, 0.5)]
    assert hours(box for box in boxes if box["fill"] == "none") == [(12, 4), (24, 2.5)]
    assert any(title.endswith("due Tue 5 Jan, after SO2, new, job: 17") for title in texts(WEEK, "title"))


def test_dates_follow_a_change_of_the_clocks():
    spring = replace(WEEK, begins="2027-03-27T06:00+01:00", timezone="Europe/Berlin")
    assert "The last piece ends on Sun 28 Mar 2027 13:00 (Europe/Berlin)." in " ".join(texts(spring, "text"))


@pytest.mark.parametrize("format", ["svg", "xlsx", "csv"])
def test_a_plan_that_ends_beyond_the_calendar_is_still_written(format):
    far = replace(WEEK, makespan=1e12, schedule=[replace(WEEK.schedule[0], end=1e12, time=1e12)])
    assert render(far, format)


def test_a_chart_of_unix_times_begins_when_the_first_machine_is_ready():
    piece = ScheduledJob("only", 360.0, 1, 1.7e9, 1.7e9 + 360, 360.0, 0.0, "M")
    result = replace(
        RESULT, machines=[MachineHours("M", 1.7e9)], schedule=[piece], makespan=piece.end, lower_bound=None
    )
    assert set(texts(result, "text")) >= {"only", "1,700,000,100"}


def test_a_label_that_begins_with_the_name_does_not_repeat_it():
    assert title(replace(WEEK, label="paints, repaired")) == "paints, repaired"
