"""What the exports show of a plant, and the ways to save and show a result from Python."""

import codecs
import csv
import io
import sys
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest

from slc.formats.output import render
from slc.model.result import ConflictFigure, ConstraintValue, MachineHours, ScheduledJob
from tests.formats.samples import parts_of
from tests.formats.test_output import INFEASIBLE, NOTHING, RESULT, SVG, result_of, sheets, texts

PLAN = replace(
    RESULT,
    name="foundry",
    value=6.0,
    makespan=6.0,
    time_unit="h",
    amount_unit="t",
    deadline=8.0,
    machines=[MachineHours("F1"), MachineHours("Four à 🔥", 2.0, 7.0), MachineHours("spare")],
    schedule=[
        ScheduledJob("brass", 3.0, 1, 1.0, 4.0, 5.0, 1.0, "F1"),
        ScheduledJob("brass", 4.0, 2, 2.0, 6.0, 7.5, 0.5, "Four à 🔥"),
        ScheduledJob("monel", 1.0, 1, 0.0, 1.0, 0.1 + 0.2, 0.0, "F1"),
        ScheduledJob("idle", 0.0, None, None, None),
    ],
    constraints=[
        ConstraintValue("nickel", 9.0, True, 0.0, 0.35, 9.0, None),
        ConstraintValue("stock", 4.0, True, 0.0, -2.0, None, 4.0),
        ConstraintValue("tin", 3.0, True, 0.0, None, 3.0, None),
        ConstraintValue("copper", 21.5, False, 1.5, 0.0, 20.0, None),
    ],
)


def words_on(sheet):
    return "\n".join(str(cell) for row in sheet.values for cell in row if cell is not None)


def test_csv_with_accents_is_marked_as_utf8_and_plain_csv_is_not():
    content = render(PLAN, "csv")
    assert content.startswith(codecs.BOM_UTF8)
    row = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))[1]
    assert list(row.values()) == ["brass", "4.0", "2", "2.0", "6.0", "7.5", "0.5", "Four à 🔥", "h", "t"]
    assert list(row)[5:] == ["amount", "setup", "machine_name", "time_unit", "amount_unit"]
    assert render(result_of(["a"], 1), "csv").startswith(b"job,")


def test_the_chart_names_machines_and_units():
    shown = set(texts(PLAN, "text"))
    assert shown >= {"foundry: makespan 6 h", "F1", "Four à 🔥", "spare", "7.5 t", "deadline 8 h", "time (h)"}
    assert "Four à 🔥, 2 to 6 h: brass, 7.5 t, set-up 0.5 h" in texts(PLAN, "title")
    assert any("2 jobs on 2 machines" in line for line in shown)


def test_the_chart_draws_set_ups_and_absence_to_scale():
    boxes = [box.attrib for box in ElementTree.fromstring(render(PLAN, "svg")).iter(SVG + "rect")]
    track = next(box for box in boxes if box["fill"] == "#f3f5f8")

    def hours(kept):
        left, hour = float(track["x"]), float(track["width"]) / 8
        return [(round((float(box["x"]) - left) / hour, 2), round(float(box["width"]) / hour, 2)) for box in kept]

    assert hours(box for box in boxes if box["fill"].startswith("url")) == [(0, 2), (7, 1)]
    assert hours(box for box in boxes if "fill-opacity" in box) == [(1, 1), (2, 0.5)]


def test_a_bound_on_cost_is_not_drawn_as_a_time_nor_a_far_deadline_at_all():
    chart = render(replace(PLAN, objective="cost", value=-40.0, deadline=100.0), "svg").decode()
    assert "cost -40, makespan 6 h" in chart
    assert "dasharray" not in chart
    assert "The deadline, 100 h, is beyond the chart." in chart


def test_the_workbook_opens_on_the_plan_and_has_a_work_list_for_each_busy_machine():
    book = sheets(PLAN)
    assert [sheet.title for sheet in book if sheet.sheet_state == "visible"][3:] == ["Plan", "F1", "Four à 🔥"]
    assert book.active.title == "Plan"
    assert ("F1", 2, 0, 4, 1, 4) in book["Plan"].values
    assert list(book["F1"].values)[3:] == [
        ("No.", "Job", "Start (h)", "End (h)", "Time (h)", "Set-up (h)", "Amount (t)"),
        (1, "monel", 0, 1, 1, 0, 0.1 + 0.2),
        (2, "brass", 1, 4, 3, 1, 5),
    ]
    assert (book["F1"].print_title_rows, book["F1"].sheet_properties.pageSetUpPr.fitToPage) == ("$1:$4", True)
    assert book["Schedule"]["F2"].number_format.endswith('" t"')
    assert list(book["Chart data"].values)[2] == ("Four à 🔥", 2, 0.5, 3.5, 0, 0)
    assert len(book["Plan"]._charts) == 1


def test_prices_are_given_in_units_and_said_to_be_local():
    book = sheets(PLAN)
    assert list(book["Constraints"].values) == [
        ("constraint", "value", "binding", "min", "max", "slack", "price (h per unit)", "meaning"),
        ("nickel", 9, True, 9, None, 0, 0.35, "1 t less nickel saves 0.35 h."),
        ("stock", 4, True, None, 4, 0, -2, "1 t more stock saves 2 h."),
        ("tin", 3, True, 3, None, 0, None, "tin binds; its price was not found."),
        ("copper", 21.5, False, 20, None, 1.5, 0, "copper does not bind."),
    ]
    assert "Prices are local" in words_on(book["Plan"])


def test_a_fixed_job_and_a_constraint_with_a_unit_of_its_own_get_no_unit_of_amounts():
    paint = ConstraintValue("paint (litres)", 9.0, True, 0.0, -1.0, None, 9.0)
    result = replace(PLAN, fixed_jobs=["monel"], constraints=[paint, PLAN.constraints[0]])
    book = sheets(result)
    assert list(book["F1"].values)[4] == (1, "monel", 0, 1, 1, 0, None)
    assert [book["Schedule"]["F4"].number_format, book["Constraints"]["B2"].number_format] == ["0%", "#,##0"]
    assert book["Constraints"]["B3"].number_format == '#,##0" t"'
    assert "1 more paint (litres) saves 1 h." in words_on(book["Plan"])
    assert "F1, 0 to 1 h: monel" in texts(result, "title")


def test_many_machines_share_one_sheet_of_work_lists():
    book = sheets(result_of([f"j{number}" for number in range(80)], 40))
    rows = list(book["Work lists"].values)
    assert (len(book.sheetnames), len(rows)) == (6, 81)
    assert rows[3:5] == [("Machine 2", 1, "j1", 0, 1, 1), ("Machine 2", 2, "j41", 1, 2, 1)]


def test_any_name_of_a_machine_job_or_unit_stays_text():
    names = ["Summary", "plan", "history", "a/b", "a?b", "'q'", "🔥" * 40, "<r><t>x</t></r>", "=Plan!A1", "_x0041_"]
    schedule = [ScheduledJob(name, 1.0, at, 0.0, 1.0, 1.0, 0.0, name) for at, name in enumerate(names, 1)]
    result = replace(PLAN, machines=list(map(MachineHours, names)), schedule=schedule, time_unit='"Plan!A1')
    content = render(result, "xlsx")
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert book.sheetnames[5:12] == ["Summary (2)", "plan (2)", "history (2)", "a b", "a b (2)", "q", "🔥" * 15]
    assert [cell.value for cell in book["Schedule"]["A"]][1:] == [*names[:-1], "_x005F_x0041_"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "b"}
    formulas = [
        node.text for node in ElementTree.fromstring(parts_of(content)["xl/charts/chart1.xml"]).iterfind(".//{*}f")
    ]
    assert {formula.split("!")[0] for formula in formulas} == {"'Chart data'"}


def test_an_infeasible_result_shows_its_figures_and_its_repair():
    result = replace(
        INFEASIBLE,
        explanation="There is too little.",
        conflict_figures=[ConflictFigure("job_max", "<b>R&D</b>", 4.0, 5.5)],
        repair={"jobs": {"<b>R&D</b>": {"max": 5.5, "on": None}}, "deadline": 9.0},
    )
    book = sheets(result)
    assert list(book["Conflict"].values)[1][2:4] == (4, 5.5)
    assert [row[:4] for row in book["Repair"].values][1:] == [
        ("job", "<b>R&D</b>", "max", 5.5),
        ("job", "<b>R&D</b>", "on", None),
        ("instance", None, "deadline", 9),
    ]
    for shown in (words_on(book["Plan"]), "\n".join(texts(result, "text"))):
        for words in ("There is too little.", "can be had is 5.5", "job <b>R&D</b>: maximum 5.5; runs on: none"):
            assert words in shown


def test_a_result_saves_itself_and_shows_itself_in_a_notebook(tmp_path):
    PLAN.save(tmp_path / "plan.svg")
    assert (tmp_path / "plan.svg").read_text("utf-8") == PLAN._repr_svg_() == render(PLAN, "svg").decode()


def test_a_result_gives_frames():
    pytest.importorskip("pandas")
    frame = PLAN.to_frame()
    assert frame.groupby("machine")["time"].sum().to_dict() == {1: 4, 2: 4}
    assert (str(frame["machine"].dtype), frame["start"].isna().tolist()) == ("Int64", [False, False, False, True])
    assert PLAN.to_frame("constraints").set_index("name")["price"]["nickel"] == 0.35
    assert list(NOTHING.to_frame().columns) == list(frame.columns)


def test_to_frame_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        PLAN.to_frame()
