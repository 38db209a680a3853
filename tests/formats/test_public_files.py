import csv

import pytest

import slc
from benchmarks.check import faults
from slc.formats import parse
from tests.support.shared import DATA, needs_data

pytestmark = needs_data

EXPECTED = list(csv.DictReader((DATA / "expected.csv").read_text().splitlines())) if DATA.is_dir() else []


def files(outcome):
    rows = [row for row in EXPECTED if row["outcome"] == outcome]
    return pytest.mark.parametrize("expected", rows, ids=[row["file"] for row in rows])


@files("optimal")
def test_a_file_gives_its_makespan_on_one_machine_and_a_schedule_on_five(expected):
    instance = slc.read(DATA / expected["file"], machines=1)
    assert len(instance.job_names) == int(expected["jobs"])
    result = slc.solve(instance)
    assert result.status == "optimal"
    assert result.makespan == pytest.approx(float(expected["makespan_1_machine"]), rel=1e-6)
    assert slc.verify(instance, result) == []

    unnamed = parse((DATA / expected["file"]).read_bytes(), machines=5)
    result = slc.solve(unnamed, gap=0.1)
    assert slc.verify(unnamed, result) == []
    assert list(faults(instance.to_dict() | {"machines": 5}, result.to_dict(), gap=0.1)) == []
    assert result.makespan >= float(expected["preemptive_bound_5_machines"]) * (1 - 1e-6)


@files("infeasible")
@pytest.mark.parametrize("machines", [1, 5])
def test_an_infeasible_file_gives_a_conflict(expected, machines):
    instance = slc.read(DATA / expected["file"], machines)
    result = slc.solve(instance)
    assert (len(instance.job_names), result.status) == (int(expected["jobs"]), "infeasible")
    assert slc.verify(instance, result) == []


@files("refused")
def test_a_file_with_integers_gives_whole_amounts(expected):
    """The list was made when integers were refused."""
    instance = slc.read(DATA / expected["file"], machines=1)
    whole = {job["name"] for job in instance.to_dict()["jobs"] if job.get("step") == 1}
    result = slc.solve(instance, gap=0.01)
    assert (bool(whole), result.status, slc.verify(instance, result)) == (True, "optimal", [])
    assert all(entry.amount == pytest.approx(round(entry.amount)) for entry in result.schedule if entry.job in whole)
