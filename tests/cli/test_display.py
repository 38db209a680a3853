import re
from dataclasses import replace

import click
import pytest
from rich.cells import cell_len

import slc
from slc.model.result import ConflictMember, ConstraintValue, ScheduledJob, Stats
from slc_cli.display.conflict import conflict_lines, remedy_lines
from slc_cli.display.report import report
from slc_cli.display.streams import printable
from slc_cli.display.subject import Subject
from slc_cli.display.text import duration, number, percent, table
from tests.support.dated_plan import WEEK

AWKWARD = ["[bold red]x[/]", "[/oops]", ":smile:", "=1+1", "<b>R&D</b>", "工場"]


def _result(jobs, machines, name="job{}"):
    schedule = [
        ScheduledJob(name.format(job), 1.0, job % machines + 1, job // machines, job // machines + 1.0)
        for job in range(jobs)
    ]
    makespan = schedule[-1].end
    return slc.Result(
        status="optimal",
        stopped_by=None,
        algorithm="auto",
        gap=0.0,
        guarantee=1.0,
        target_gap=1e-4,
        makespan=makespan,
        lower_bound=makespan,
        schedule=schedule,
        constraints=[ConstraintValue(f"row{row}", 1.0, row == 299, 1.0 * (row != 299)) for row in range(300)],
        conflict=[],
        warnings=[],
        stats=Stats(),
    )


@pytest.fixture
def on_screen(monkeypatch):
    def render(result, machines, columns=80):
        monkeypatch.setattr("sys.stdout.isatty", lambda: True)
        for name, value in {"COLUMNS": str(columns), "TERM": "xterm", "NO_COLOR": "1"}.items():
            monkeypatch.setenv(name, value)
        return [click.unstyle(line) for line in report(result, Subject("plant", len(result.schedule), 300, machines))]

    return render


def test_a_huge_result_fits_one_screen_with_its_binding_constraints(on_screen):
    lines = on_screen(_result(100_000, 999), 1000)
    assert len(lines) <= 45
    assert "Idle: 1 machine" in lines
    assert any(re.fullmatch(r"row299 +1 +0 +yes", line) for line in lines)
    assert any("99,985 more jobs" in line for line in lines)
    assert sum(int(found[1]) for line in lines if (found := re.match(r" *(\d+) machines  ▇", line))) == 999


def test_a_pipe_gets_every_row(capsys):
    lines = report(_result(1000, 7), Subject(None, 1000, 300, 7))
    assert (sum(line.startswith("job") for line in lines), sum(line.startswith("row") for line in lines)) == (1000, 300)


def test_bars_are_as_long_as_their_loads_and_show_each_job(on_screen):
    lines = on_screen(_result(3, 2), 2)
    first = lines.index("Machine loads") + 1
    assert lines[first : first + 2] == [f"1  {'▇' * 25}{'▅' * 25}  2", f"2  {'▇' * 25}{'·' * 25}  1"]


def test_machines_of_equal_load_share_one_bar(on_screen):
    assert [line for line in on_screen(_result(600, 300), 300) if "▇" in line] == [f"300 machines  {'▇' * 50}  2"]


def test_figures_line_up_on_the_decimal_point(capsys):
    assert table(["Time"], [["1,200"], ["0.25"], ["-3.5"]], ".")[1:] == ["1,200", "    0.25", "   -3.5"]


def test_long_and_wide_names_are_cut_to_the_terminal(on_screen):
    lines = on_screen(_result(4, 2, name="工場" * 100 + "{}"), 2, columns=61)
    assert {cell_len(line) for line in lines if line.startswith(("Job", "工場"))} == {61}


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("a\x1b[2Jb", r"a\x1b[2Jb"),
        ("a\r\n\t\x07", r"a\r\n\t\x07"),
        ("\x9b\u202e\ud800", r"\x9b\u202e\ud800"),
        ("é 工", "é 工"),
    ],
)
def test_characters_that_a_terminal_would_obey_are_spelled_out(text, shown):
    assert printable(text) == shown


def test_names_stay_text_on_a_real_terminal(shell):
    instance = {"name": "[/oops] [blink]", "machines": 2, "jobs": [{"name": name, "min": 1} for name in AWKWARD]}
    with shell.terminal("solve", shell.write("names.json", instance)) as terminal:
        assert terminal.finish() == 0
    assert "Solving [/oops] [blink]" in terminal.text
    assert [name for name in AWKWARD if not any(line.startswith(name) for line in terminal.lasting_lines)] == []


def test_a_files_name_stays_text_in_an_error(shell):
    assert shell.run("solve", "a\x1b[2J.csv", expect=2).stderr.startswith(r"Error: a\x1b[2J.csv: ")


def test_an_argument_stays_text_in_a_usage_error(shell):
    assert r"b\x07.csv" in shell.run("status", "a", "b\x07.csv", expect=2).stderr


def test_a_terminal_that_has_only_ascii_still_gets_its_report(shell):
    shell.env["PYTHONIOENCODING"] = "ascii"
    with shell.terminal("solve", "small.json") as terminal:
        assert terminal.finish() == 0
    assert any(re.fullmatch(r"1  [#=]{50}  6", line) for line in terminal.lasting_lines)


@pytest.mark.parametrize(
    ("terms", "sides", "spelled"),
    [
        ({"a": -1, "b": -2.5}, {"min": 1, "max": 2}, "-a - 2.5 b must be between 1 and 2"),
        ({"a": 1}, {"max": 40_999_000.5}, "a must be at most 40,999,000.5"),
        (dict.fromkeys("abcdefgh", 1), {"min": 3, "max": 3}, "a + b + c + d + e + f + 2 more terms must be exactly 3"),
        ({}, {"min": 1}, "0 must be at least 1"),
    ],
)
def test_a_conflicts_constraint_is_spelled_out(terms, sides, spelled):
    data = {"machines": 1, "jobs": list("abcdefgh"), "constraints": [{"name": "row", "terms": terms, **sides}]}
    result = replace(_result(1, 1), conflict=[ConflictMember("constraint", "row")])
    lines = conflict_lines(result, slc.Instance.from_dict(data))
    assert lines[1:] == [f"  constraint row: {spelled}"]


@pytest.mark.parametrize(
    ("spell", "value", "text"),
    [
        (number, 0.02440612, "0.0244061"),
        (number, 5.999999999, "6"),
        (number, 41_000_001.2, "41,000,001"),
        (number, 2.5e-9, "2.5e-09"),
        (number, -0.0, "0"),
        (percent, 1e-16, "0%"),
        (percent, 0.000123, "0.012%"),
        (percent, 1.0, "100.0%"),
        (duration, 0.0212, "0.021 s"),
        (duration, 125, "2 min 5 s"),
        (duration, 7 * 86400, "7 d"),
    ],
)
def test_figures_are_spelled_for_reading(spell, value, text):
    assert spell(value) == text


def test_help_lists_the_everyday_flags_first_and_the_papers_last(shell):
    flags = re.findall(r"^  (?:-\w, )?(--[\w-]+)", shell.run("solve", "--help").stdout, re.MULTILINE)
    assert flags[:4] == ["--output", "--time-limit", "--machines", "--changes"]
    assert flags[-4:] == ["--algorithm", "--epsilon", "--exhaustive", "--help"]


def test_a_dated_plan_is_listed_by_machine_and_day_and_ends_with_what_a_planner_asks(capsys):
    lines = [" ".join(click.unstyle(line).split()) for line in report(WEEK, Subject("paints", 4, 0, 2))]
    first = lines.index("L1, Mon 4 Jan")
    assert lines[first + 1 : first + 4] == [
        "06:00 18:00 SO1 white 24 Mon 4 Jan begun, now on time; Customer: =Shop A",
        "18:00 Tue 5 Jan 08:30 SO2 black 11 1 Mon 4 Jan moved from L2, now late by 8 h 30 min",
        "L2, Tue 5 Jan",
    ]
    assert {"Label: L2 is down", "job old: removed", "1 job moved: SO2 from L2 to L1.", "Became late: SO2."} <= set(
        lines
    )
    assert lines[-5:-1] == [
        "1 of 3 orders is late: SO2 by 8 h 30 min.",
        "2 changeovers take 1 h 30 min.",
        "The last piece ends on Tue 5 Jan 2027 12:00.",
        "optimal, without the sheet Downtime: tardiness 8.5 h at a makespan of 30 h, lower bound 8.5, gap 0%",
    ]


def test_remarks_that_a_terminal_has_no_room_for_go_under_their_row(on_screen):
    assert "\n       moved from L2, now late by 8 h 30 min\n" in "\n".join(on_screen(WEEK, 2))


def test_a_large_conflict_is_grouped_even_in_a_pipe_and_whole_on_request(shell):
    jobs = [{"name": f"lot{n}", "max": 1} for n in range(40)]
    need = {"name": "output", "terms": {job["name"]: 1 for job in jobs}, "min": 41}
    file = shell.write("short.json", {"machines": 2, "jobs": jobs, "constraints": [need]})
    text = shell.run("solve", file, "-o", "short.svg", expect=1).stdout
    assert "  the max of 40 jobs, such as:\n    job lot0 takes at most 1\n" in text
    assert (text.count("takes at most"), text.count("constraint output: lot0")) == (3, 1)
    assert "the max of 40 jobs, such as:" in (shell.folder / "short.svg").read_text("utf-8")
    assert shell.run("solve", file, "--all", expect=1).stdout.count("takes at most") == 40


def test_the_flag_that_applies_a_repair_keeps_the_changes_that_were_given():
    result = replace(_result(1, 1), changes={"jobs": {"a": {"min": 2}}}, repair={"jobs": {"a": {"max": 3}}})
    assert remedy_lines(result)[-1] == """To apply it: --changes '{"jobs": {"a": {"min": 2, "max": 3}}}'"""
