import json

import pytest

import slc
from tests.client.samples import INFEASIBLE, SMALL, WITH_OBJECTIVE


@pytest.fixture
def result():
    return slc.solve(slc.Instance.from_dict(SMALL)).to_dict()


def test_an_instance_is_described_with_its_warnings(shell):
    lines = shell.run("check", "-", "--machines", "4", stdin=WITH_OBJECTIVE).stdout.splitlines()
    assert lines[0].endswith("2 jobs, 1 constraint, 4 machines")
    assert lines[2] == "Read as CPLEX LP."
    assert [line.partition(":")[0] for line in lines[-2:]] == ["Warning", "valid"]


def test_a_right_result_passes(shell, result):
    assert "valid: the schedule meets" in shell.run("check", "small.json", "-", stdin=json.dumps(result)).stdout


def test_a_wrong_result_exits_1_with_its_faults(shell, result):
    result["schedule"][0]["time"] = 1
    verdict = shell.json("check", "small.json", shell.write("result.json", result), expect=1)
    assert verdict["valid"] is False
    assert any("below its min 3" in fault for fault in verdict["faults"])


def test_a_result_is_checked_on_the_machines_given(shell, result):
    text = shell.run("check", "small.json", shell.write("result.json", result), "--machines", "1", expect=1).stdout
    assert "is not on one of the 1 machines" in text


def test_a_conflict_is_not_said_to_be_proved(shell):
    result = slc.solve(slc.Instance.from_dict(INFEASIBLE)).to_dict()
    assert "only a solve can prove" in shell.run("check", "infeasible.json", shell.write("result.json", result)).stdout


@pytest.mark.parametrize(
    ("files", "message"),
    [(["bad.csv"], "bad.csv: "), (["small.json", "missing.json"], "missing.json: "), (["-", "-"], "only one")],
)
def test_a_file_that_cannot_be_read_exits_2(shell, files, message):
    assert message in shell.run("check", *files, expect=2).stderr


def test_a_replan_is_checked_against_its_start(shell):
    plant = shell.write("plant.json", {"machines": 2, "times": [4, 3, 1]})
    monday = shell.write("monday.json", shell.json("solve", plant))
    flags = "--start", monday, "--changes", '{"jobs": {"rush": {"time": 2}}}'
    tuesday = shell.json("solve", plant, *flags, "--now", "0.5")
    assert sum(entry["begun"] for entry in tuesday["schedule"]) == 2
    assert shell.json("check", plant, shell.write("tuesday.json", tuesday), *flags, "--now", "0.5")["valid"]
    faults = shell.json("check", plant, "tuesday.json", *flags, "--now", "9", expect=1)["faults"]
    assert any("job 'rush' starts at" in fault for fault in faults)
    assert "--now: needs `start`" in shell.run("solve", plant, "--now", "1", expect=2).stderr
