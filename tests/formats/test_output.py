import csv
import io
import json
import os
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest

import slc
from slc.formats.output import MEDIA_TYPES, render, write
from slc.model.result import ConflictMember, ConstraintValue, ScheduledJob, Stats

NAMES = ["=1+1", "<b>R&D</b>", "@home", "-2", "#N/A", 'a,"b"\nc', "黄銅", "]]>", "007"]
SVG = "{http://www.w3.org/2000/svg}"


def result_of(names, machines, unit=1.0):
    schedule = [
        ScheduledJob(name, unit, index % machines + 1, index // machines * unit, (index // machines + 1) * unit)
        for index, name in enumerate(names)
    ]
    makespan = schedule[-1].end
    return slc.Result(
        status="feasible",
        stopped_by="time_limit",
        algorithm="auto",
        makespan=makespan,
        lower_bound=makespan / 2,
        gap=0.5,
        target_gap=1e-4,
        guarantee=None,
        schedule=[*schedule, ScheduledJob("idle", 0.0, None, None, None)],
        constraints=[ConstraintValue("=A1", 2.5, True)],
        conflict=[],
        warnings=["=careful"],
        stats=Stats(),
    )


RESULT = result_of(NAMES, 3)
NOTHING = replace(RESULT, status="unknown", makespan=None, lower_bound=None, gap=None, schedule=[], constraints=[])
INFEASIBLE = replace(NOTHING, status="infeasible", conflict=[ConflictMember("job_max", "<b>R&D</b>")])


def sheets(result):
    return openpyxl.load_workbook(io.BytesIO(render(result, "xlsx")))


def texts(result, tag):
    return [element.text for element in ElementTree.fromstring(render(result, "svg")).iter(SVG + tag)]


def test_json_is_the_whole_result():
    assert slc.Result.from_dict(json.loads(render(RESULT, "json"))) == RESULT


def test_csv_lists_every_job_and_holds_no_formula():
    rows = list(csv.reader(io.StringIO(render(result_of([*NAMES, "a;=1"], 3), "csv").decode("utf-8-sig"), newline="")))
    assert [row[:5] for row in rows[:2]] == [
        ["job", "time", "machine", "start", "end"],
        ["'=1+1", "1.0", "1", "0.0", "1.0"],
    ]
    assert [row[0] for row in rows[2:-1]] == ["<b>R&D</b>", "'@home", "'-2", *NAMES[4:], "a;'=1"]
    assert rows[-1] == ["idle", "0.0", "", "", "", "0.0", "0.0", ""]


def test_the_workbook_has_a_summary_the_schedule_and_the_constraints():
    book = sheets(RESULT)
    assert book.sheetnames[:4] == ["Summary", "Schedule", "Constraints", "Plan"]
    assert dict(book["Summary"].values).items() >= {"status": "feasible", "makespan": 3, "warning": "=careful"}.items()
    assert list(book["Schedule"].values)[4][:5] == ("-2", 1, 1, 1, 2)
    assert list(book["Constraints"].values)[1][:3] == ("=A1", 2.5, True)
    assert [cell.value for cell in book["Schedule"]["A"]] == ["job", *NAMES, "idle"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "b"}


def test_the_chart_shows_each_name_as_text():
    assert set(texts(RESULT, "text")) >= {*NAMES, "Makespan 3", "Machine 3"}
    assert "Machine 2, 0 to 1: <b>R&D</b>" in texts(RESULT, "title")


def test_a_small_chart_lists_the_names_that_do_not_fit_their_bars():
    names = [f"the long name of job number {number}" for number in range(10)]
    shown = "\n".join(texts(result_of(names, 1), "text"))
    assert all(name in shown for name in names)


def test_characters_that_xml_cannot_hold_do_not_break_a_file():
    result = result_of(["a\x1b\uffff"], 1)
    assert "a\ufffd\ufffd" in texts(result, "text")
    assert sheets(result)["Schedule"]["A2"].value == "a_x001B__xFFFF_"


@pytest.mark.parametrize(("machines", "label"), [(10, "1,000 jobs"), (100, "Machine 100"), (100_000, "1–1667")])
def test_the_chart_of_100000_jobs_stays_small(machines, label):
    chart = render(result_of([f"j{number}" for number in range(100_000)], machines), "svg")
    assert len(chart) < 500_000
    assert f">{label}<".encode() in chart
    assert f"100,000 jobs on {machines:,} machines".encode() in chart


@pytest.mark.parametrize("unit", [1e-300, 1e-9, 1e12, 1e300])
def test_the_chart_has_an_axis_in_any_unit(unit):
    assert f"{2 * unit:g}" in texts(result_of(NAMES, 3, unit), "text")


def test_a_result_without_a_schedule_says_why():
    assert "• the max of job <b>R&D</b>" in texts(INFEASIBLE, "text")
    assert "No schedule" in texts(NOTHING, "text")
    assert "Makespan 0" in texts(replace(NOTHING, status="optimal", makespan=0.0), "text")
    assert list(sheets(INFEASIBLE)["Conflict"].values)[1][:2] == ("<b>R&D</b>", "job_max")
    assert render(NOTHING, "csv").splitlines() == [b"job,time,machine,start,end,amount,setup,machine_name"]


@pytest.mark.parametrize("format", MEDIA_TYPES)
def test_the_extension_picks_the_format(format, tmp_path):
    path = tmp_path / f"plan.{format.upper()}"
    write(RESULT, path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes()[:4] == render(RESULT, format)[:4]


@pytest.mark.parametrize(("name", "words"), [("plan.pdf", "must end in"), ("absent/plan.csv", "cannot be written")])
def test_a_bad_path_is_an_input_error(name, words, tmp_path):
    with pytest.raises(slc.InputError, match=words):
        write(RESULT, tmp_path / name)


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(failure, tmp_path, monkeypatch):
    def fail(_):
        raise failure

    (tmp_path / "plan.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises((slc.InputError, KeyboardInterrupt)):
        write(RESULT, tmp_path / "plan.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_writing_through_a_link_keeps_the_link_and_the_mode(tmp_path):
    target, link = tmp_path / "kept.csv", tmp_path / "plan.csv"
    target.touch(0o600)
    link.symlink_to(target)
    write(RESULT, link)
    assert link.is_symlink()
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == (render(RESULT, "csv"), 0o600)
