import json
import re
import shlex

import pytest

import slc
from tests.client.samples import SMALL

FOUNDRY = {
    "machines": ["F1", "F2"],
    "jobs": [{"name": "brass", "rate": 2}, {"name": "monel", "rate": 1}],
    "constraints": [{"name": "nickel", "terms": {"brass": 0.25, "monel": 0.5}, "min": 8}],
    "time_unit": "h",
    "amount_unit": "t",
}


def test_a_plants_report_has_amounts_names_units_and_prices_and_each_o_writes_a_file(shell):
    text = shell.run("solve", shell.write("foundry.json", FOUNDRY), "-o", "plan.csv", "-o", "plan.json").stdout
    assert re.search(r"Machine +Amount \(t\) +Time \(h\).*\nbrass +F\d +16 +8 ", text)
    assert "1 t less nickel saves 1 h\nPrices are local" in text
    assert "optimal: makespan 8 h," in text
    assert "brass" in (shell.folder / "plan.csv").read_text()
    assert json.loads((shell.folder / "plan.json").read_text())["value"] == pytest.approx(8)


def test_the_printed_repair_can_be_pasted_and_its_result_checked(shell):
    text = shell.run("solve", "infeasible.json", expect=1).stdout
    flag = shlex.split(re.search(r"To apply it: (.*)", text)[1])
    shell.run("solve", "infeasible.json", *flag, "-o", "plan.json")
    assert shell.json("check", "infeasible.json", "plan.json", *flag)["valid"]


def test_a_wrong_change_is_named_by_its_flag(shell):
    done = shell.run("solve", "small.json", "--changes", '{"jobs": {"nonesuch": null}}', expect=2)
    assert "--changes: jobs.nonesuch: unknown job" in done.stderr


@pytest.mark.parametrize("command", [("solve",), ("submit", "--wait")])
def test_a_start_from_a_file_keeps_its_schedule(connected, command):
    best = slc.solve(slc.Instance.from_dict(SMALL))
    arguments = *command, "small.json", "--algorithm", "list-scheduling"
    assert slc.solve(slc.Instance.from_dict(SMALL), algorithm="list-scheduling").value > best.value
    assert connected.json(*arguments, "--start", connected.write("best.json", best.to_dict()))["value"] == best.value


@pytest.mark.parametrize("how", [(), pytest.param(("--workers", "2"), marks=pytest.mark.system)])
def test_compare_labels_each_number_of_machines_and_each_scenario(shell, how):
    scenarios = shell.write("what-ifs.json", {"today": {}, "alone": {"machines": 1}})
    results = shell.json("compare", "small.json", "--machines", "3..4", "--scenarios", scenarios, *how)
    values = {label: result["value"] for label, result in results.items()}
    assert list(values.items()) == [("3", 5), ("4", 4), ("today", 6), ("alone", 12)]


def test_compare_shows_what_differs_and_needs_no_machines_in_the_file(shell):
    text = shell.run("compare", shell.write("times.json", {"times": [2, 2]}), "--machines", "1,2").stdout
    assert re.search(r"\n2 +optimal +2 +-50.0% +0% +machines 2\n", text)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "give --machines"),
        (("--machines", "6..2"), "such as 2..6"),
        (("--scenarios", "small.json"), "scenarios.name: must be an object"),
    ],
)
def test_compare_refuses_bad_scenarios(shell, arguments, message):
    assert message in shell.run("compare", "small.json", *arguments, expect=2).stderr


def test_convert_writes_files_that_read_back_as_the_same_instance(shell):
    names = "copy.json", "copy.csv", "copy.xlsx"
    shell.run("convert", shell.write("foundry.json", FOUNDRY), *(f"-o{name}" for name in names))
    original = slc.read(shell.folder / "foundry.json").to_dict()
    assert [slc.read(shell.folder / name).to_dict() for name in names] == [original] * 3


def test_check_tells_the_orientation_the_roles_the_units_and_what_was_left_out(shell):
    (shell.folder / "tasks.csv").write_text("Task,Customer,Duration (min)\na,Acme,40\nb,Best,20\nTotal,,60\n")
    text = shell.run("check", "tasks.csv", "--machines", "2").stdout
    assert "one job a row" in text
    assert "Times are in min" in text
    assert re.search(r"column C +Duration.* time", text)
    assert re.search(r"column B +Customer +notes", text)
    assert re.search(r"Left out\n.*Total", text)
