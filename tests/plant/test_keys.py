"""Each key of a plant, on instances whose optimum can be worked out by hand."""

from pathlib import Path

import pytest

import slc
from benchmarks import check
from slc.model.options import Options
from slc.solvers.auto import AUTO
from slc.solvers.plant.solver import PlantSolver

EXAMPLES = Path(__file__).parents[2] / "examples"


def plant(jobs, machines=1, demand=None, **more):
    """Jobs named a, b, c and so on. `demand` is the least that they make together."""
    jobs = [{"name": chr(97 + at)} | job for at, job in enumerate(jobs)]
    if not isinstance(machines, int):
        machines = [{"name": f"M{at + 1}"} | machine for at, machine in enumerate(machines)]
    rows = [{"name": "demand", "terms": {job["name"]: 1 for job in jobs}, "min": demand}] if demand else []
    return {"machines": machines, "jobs": jobs, "constraints": rows} | more


COST = {"objective": "cost", "deadline": 10}
OPTIMA = {
    "speed shortens no set-up": (plant([{"min": 8, "setup": 1}], [{}, {"speed": 2}]), 5),
    "an unused machine does not count": (plant([{"time": 3}], [{}, {"ready": 50}]), 3),
    "a late machine may be worth waiting for": (plant([{"time": 30}], [{}, {"ready": 5, "speed": 10}]), 8),
    "until keeps a job off a machine": (plant([{"time": 6}], [{}, {"speed": 2, "until": 2}]), 6),
    "on": (plant([{"time": 2, "on": ["M1"]}, {"time": 3, "on": ["M1"]}], [{}, {}]), 5),
    "each piece pays its set-up": (plant([{"min": 10, "setup": 1, "split": True}], 2), 6),
    "a smallest batch overshoots": (plant([{"min_batch": 5}], demand=2), 5),
    "a smallest batch limits the pieces": (plant([{"min": 9, "max": 9, "min_batch": 4, "split": True}], 3), 4.5),
    "a batch above the max rules a job out": (plant([{"rate": 9, "max": 3, "min_batch": 4}, {}], demand=2), 2),
    "so does having no machine": (plant([{"rate": 9, "on": []}, {}], demand=2), 2),
    "jobs with no upper limit": (plant([{"setup": 1}, {"setup": 5, "rate": 1000}], 2, demand=1e6 + 1004), 1005),
    "nothing to do": (plant([{"setup": 1}], 2), 0),
    "a fixed job of no time": (plant([{"time": 0}], [{"ready": 2}]), 2),
    "the cheap job fills the time": (plant([{"cost": 1}, {"cost": 5, "rate": 3}], demand=14, **COST), 38),
    "a negative cost is held by the deadline": (plant([{"cost": -2, "setup": 1, "split": True}], 2, **COST), -36),
    "a deadline that set-ups just allow": (plant([{"time": 4, "setup": 1}] * 2, deadline=10), 10),
}


@pytest.mark.parametrize("case", OPTIMA)
def test_the_optimum_is_found_and_proved(case):
    data, optimum = OPTIMA[case]
    result = slc.solve(slc.Instance.from_dict(data), gap=0)
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum, rel=1e-7))
    assert list(check.faults(data, result.to_dict(), 0)) == []


@pytest.mark.parametrize(
    ("data", "place", "words"),
    [
        (plant([{"min": 1, "max": 3, "min_batch": 4}]), "jobs[0].min_batch", "smallest batch is above"),
        (plant([{}, {"min": 1, "on": []}]), "jobs[1].on", "no machine can do it"),
        (plant([{}], [{"ready": 5, "until": 4}]), "machines[0].until", "before it is ready"),
        (plant([{"cost": -1}], objective="cost"), "objective", "needs a deadline"),
    ],
)
def test_a_contradiction_or_an_unbounded_cost_is_refused_at_its_place(data, place, words):
    with pytest.raises(slc.InputError, match=words) as refusal:
        slc.Instance.from_dict(data)
    assert refusal.value.place == place


def test_no_needless_work_is_left():
    data = plant([{"time": 9, "on": ["M1"]}, {"min_batch": 2, "on": ["M2"]}, {"on": ["M2"]}], [{}, {}])
    assert [entry.amount for entry in slc.solve(slc.Instance.from_dict(data)).schedule] == [1, 0, 0]


def test_rates_alone_keep_the_solver_for_identical_machines():
    for job, is_plant in (({"rate": 2}, False), ({"rate": 2, "setup": 1}, True)):
        solver = AUTO.solver(slc.Instance.from_dict(plant([job], 2)), Options())
        assert isinstance(solver, PlantSolver) == is_plant


@pytest.mark.parametrize(("file", "optimum"), [("foundry.json", 17.2422), ("production-lines.json", 23.9766)])
def test_the_examples(file, optimum):
    instance = slc.read(EXAMPLES / file)
    result = slc.solve(instance)
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum, rel=1e-4))
    assert list(check.faults(instance.to_dict(), result.to_dict())) == []
