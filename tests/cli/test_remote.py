import json
import re

import pytest

import slc
from tests.cli.running import ENDLESS_FLAGS
from tests.client.proxy import amend, proxying
from tests.client.samples import SMALL


@pytest.fixture
def client(served):
    with slc.Client(served.url, api_key="") as client:
        yield client


def test_submit_prints_an_id_that_the_other_commands_take(connected):
    run_id = connected.run("submit", "small.json", "--machines", "1").stdout.removesuffix("\n")
    assert "optimal: makespan 12," in connected.run("result", run_id, "--wait", "-o", "plan.svg").stdout
    assert "<svg" in (connected.folder / "plan.svg").read_text()
    assert re.search(r"State +succeeded\nStatus +optimal\nMakespan +12\n", connected.run("status", run_id).stdout)
    assert re.search(rf"{run_id} +small +succeeded +optimal +12 ", connected.run("runs").stdout)
    assert "resume" in connected.run("resume", run_id, expect=2).stderr


def test_runs_and_comparisons_of_a_plan_with_dates_say_when_it_ends(connected, client):
    plan = {"begins": "2027-03-27T22:00", "timezone": "Europe/Berlin", "time_unit": "h", "machines": 1}
    plan["jobs"] = [{"name": name, "time": 4} for name in "ab"]
    (run := client.submit(slc.Instance.from_dict(plan))).wait()
    assert re.search(r"Ends +Sun 28 Mar 07:00\n", connected.run("status", run.id).stdout)
    assert re.search(rf"{run.id} .* Sun 28 Mar 07:00 ", connected.run("runs").stdout)
    compared = connected.run("compare", connected.write("night.json", plan), "--machines", "1,2").stdout
    assert re.search(r"Sun 28 Mar 03:00 +machines 2\n", compared)


def test_submit_waits_for_the_result_of_standard_input(connected):
    assert connected.json("submit", "-", "--wait", stdin=json.dumps(SMALL))["makespan"] == pytest.approx(6)


def test_an_infeasible_run_exits_1_with_its_conflict(connected):
    text = connected.run("submit", "infeasible.json", "--wait", expect=1).stdout
    assert "constraint iron" in text
    assert "the max of job pour" in text


def test_several_files_get_a_line_each_and_the_worst_exit_status(connected):
    lines = connected.run("submit", "infeasible.json", "small.json", "--wait", expect=1).stdout.splitlines()
    assert [line.split(": ")[:2] for line in lines] == [["infeasible.json", "infeasible"], ["small.json", "optimal"]]


def test_a_bad_file_does_not_hold_up_the_others(connected):
    done = connected.run("submit", "bad.csv", "small.json", "missing.csv", "--json", expect=2)
    assert [run and run["name"] for run in json.loads(done.stdout)] == [None, "small", None]
    assert re.search(r"Error: bad.csv: .*B3.*\n.*\nError: missing.csv: cannot be read", done.stderr)


def test_ctrl_c_leaves_the_run_going_and_says_how_to_come_back(connected, client):
    with connected.terminal("submit", *ENDLESS_FLAGS, "--wait") as terminal:
        run = client.run(terminal.expect(r"as run (\w+)\n")[1])
        try:
            terminal.expect(r"makespan \d")
            terminal.ctrl_c()
            assert terminal.finish() == 130
            assert f"slc result {run.id} --wait" in terminal.text
            assert "still running" in connected.run("result", run.id).stderr
            assert connected.json("cancel", run.id)["state"] == "cancelled"
            assert [listed["id"] for listed in connected.json("runs", "--state", "cancelled", "--limit", "1")] == [
                run.id
            ]
            assert connected.json("resume", run.id, "--time-limit", "0.2", "--wait")["stopped_by"] == "time_limit"
        finally:
            run.delete()


def test_a_failed_run_shows_its_best_schedule_and_exits_4(shell, served, client):
    run = client.submit(slc.Instance.from_dict(SMALL))
    run.wait()
    with proxying(served.url) as proxy:
        proxy.inject(amend(state="failed", error="a worker kept dying"), ending=run.id, times=10)
        shell.env["SLC_URL"] = proxy.url
        done = shell.run("result", run.id, "--wait", expect=4)
    assert "makespan 6" in done.stdout
    assert "a worker kept dying" in done.stderr


def test_an_unknown_run_exits_2(connected):
    assert "no such run" in connected.run("status", "0123456789abcdef", expect=2).stderr


def test_a_service_that_is_not_there_exits_4(shell):
    done = shell.run("submit", "small.json", "--json", expect=4)
    assert f"cannot reach {shell.env['SLC_URL']}" in done.stderr
    assert done.stdout == ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["-o", "plan.csv"], "-o needs --wait"), (["--wait", "-o", "plan.pdf"], "xlsx"), (["--gap", "2"], "--gap: ")],
)
def test_bad_flags_are_refused_before_anything_is_sent(shell, arguments, message):
    assert message in shell.run("submit", "small.json", *arguments, expect=2).stderr
