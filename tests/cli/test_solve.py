import json
import re
import signal
import subprocess
import sys

import psutil
import pytest

import slc
from tests.cli.running import ENDLESS_FLAGS
from tests.client.samples import ENDLESS, SMALL, WITH_OBJECTIVE
from tests.support.waiting import wait_until

A_SCHEDULE = r"makespan \d"


def test_in_a_pipe_the_report_is_plain(shell):
    done = shell.run("solve", "small.json")
    assert done.stdout.startswith("small: 5 jobs, 0 constraints, 2 machines\n")
    assert "optimal: makespan 6, lower bound 6, gap 0%\n" in done.stdout
    assert re.fullmatch(r"[ -~\n]*", done.stdout)
    assert done.stderr == ""


def test_json_stands_alone_even_beside_warnings_and_a_saved_file(shell):
    result = shell.json("solve", "-", "--machines", "2", "-o", "plan.json", stdin=WITH_OBJECTIVE)
    assert (result["makespan"], len(result["warnings"])) == (pytest.approx(2), 1)
    assert json.loads((shell.folder / "plan.json").read_text()) == result


def test_every_option_reaches_the_solver(shell):
    options = {"algorithm": "ptas", "epsilon": 0.5, "exhaustive": True, "gap": 0.25, "seed": 7, "machines": 3}
    flags = [f"--{name}={value}" for name, value in options.items() if name != "exhaustive"]
    result = shell.json("solve", "small.json", "--exhaustive", *flags)
    expected = slc.solve(slc.Instance.from_dict(SMALL), **options).to_dict()
    assert result["stats"]["lps"] == expected["stats"]["lps"]
    assert result | {"stats": None} == expected | {"stats": None}


def test_an_infeasible_instance_exits_1_with_its_conflict(shell):
    text = shell.run("solve", "infeasible.json", expect=1).stdout
    assert "constraint iron: 24 pour + grind must be at least 56" in text
    assert "job pour takes at most 2" in text
    assert "harmless" not in text


def test_no_schedule_in_time_exits_3(shell):
    result = shell.json("solve", "endless.json", "--time-limit", "1e-9", expect=3)
    assert (result["status"], result["stopped_by"]) == ("unknown", "time_limit")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.csv"], "missing.csv: cannot be read"),
        (["bad.csv"], r"bad.csv: .*B3.*NA"),
        (["-"], "standard input: "),
        (["small.json", "--time-limit", "nan"], "--time-limit: must be a positive number"),
        (["small.json", "--machines", "0"], "--machines: must be a whole number"),
        (["small.json", "--algorithm", "ptsa"], "--algorithm: .*ptas"),
        (["small.json", "--workers", "0"], "--workers"),
    ],
)
def test_bad_input_exits_2_and_names_the_place(shell, arguments, message):
    done = shell.run("solve", *arguments, "--json", expect=2)
    assert re.search(message, done.stderr)
    assert done.stdout == ""


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("plan.pdf", "xlsx"),
        ("nowhere/plan.csv", "No such file"),
        ("folder.csv", "a folder"),
        ("./endless.json", "own file"),
    ],
)
def test_an_output_that_cannot_be_saved_is_refused_before_the_search(shell, output, message):
    (shell.folder / "folder.csv").mkdir()
    assert message in shell.run("solve", *ENDLESS_FLAGS, "-o", output, expect=2).stderr
    assert json.loads((shell.folder / "endless.json").read_text()) == ENDLESS


def test_a_terminal_shows_live_figures_and_ctrl_c_gives_the_best_schedule(shell):
    with shell.terminal("solve", *ENDLESS_FLAGS, "-o", "plan.json") as terminal:
        terminal.expect(rf"{A_SCHEDULE}.* bound .* gap .*\n.* s left")
        terminal.ctrl_c()
        assert terminal.finish() == 0
    assert "Machine loads" in terminal.lasting_lines
    assert "Stopped on request" in terminal.text
    assert terminal.raw.rfind(b"\x1b[?25h") > terminal.raw.rfind(b"\x1b[?25l"), "the cursor must be shown again"
    saved = json.loads((shell.folder / "plan.json").read_text())
    assert (saved["stopped_by"], slc.verify(slc.Instance.from_dict(ENDLESS), saved)) == ("cancel", [])


def test_sigterm_gives_the_best_schedule_too(shell):
    with shell.terminal("solve", *ENDLESS_FLAGS) as terminal:
        terminal.expect(A_SCHEDULE)
        terminal.process.send_signal(signal.SIGTERM)
        assert terminal.finish() == 0
    assert "Machine loads" in terminal.lasting_lines


def test_workers_solve_through_the_api_and_say_so(shell):
    shell.env["SLC_API_KEY"] = "meant-for-another-service"
    done = shell.run("solve", "-", "--workers", "2", "--machines", "2", "--json", stdin=WITH_OBJECTIVE)
    result = json.loads(done.stdout)
    assert (result["status"], result["makespan"], len(result["warnings"])) == ("optimal", pytest.approx(2), 1)
    assert re.search(r"API at http://127.0.0.1:\d+ .* 2 workers", done.stderr)


@pytest.mark.parametrize(("moment", "status"), [(A_SCHEDULE, 0), ("Starting", 130)])
@pytest.mark.system
def test_ctrl_c_with_workers_leaves_no_process_and_no_folder(shell, moment, status):
    (scratch := shell.folder / "scratch").mkdir()
    shell.env["TMPDIR"] = str(scratch)
    with shell.terminal("solve", *ENDLESS_FLAGS, "--workers", "2") as terminal:
        terminal.expect(moment)
        parent = psutil.Process(terminal.process.pid)
        stack = wait_until(lambda: parent.children(recursive=True), "the stack's first process")
        terminal.ctrl_c()
        assert terminal.finish() == status
    assert ("Machine loads" in terminal.lasting_lines) == (status == 0)
    assert psutil.wait_procs(stack, timeout=30)[1] == []
    assert list(scratch.iterdir()) == []


def test_a_ctrl_c_that_is_handled_within_exec_keeps_the_exit_status(tmp_path):
    (tmp_path / "interrupted.py").write_text("""
import runpy, sys, slc_cli.main

def main(**_):
    try:
        exec("raise KeyboardInterrupt")
    except KeyboardInterrupt:
        sys.exit(130)

slc_cli.main.main = main
runpy.run_module("slc_cli", run_name="__main__")
""")
    assert subprocess.call([sys.executable, "-m", "interrupted"], cwd=tmp_path) == 130
