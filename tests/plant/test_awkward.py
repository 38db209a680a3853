"""Plants with awkward numbers, and with very many alike machines."""

import json
from pathlib import Path

import pytest

import slc
from benchmarks import check, families, oracle, oracle_awkward
from slc.solvers.plant.neighbourhood import Neighbourhood
from slc.solvers.plant.parameters import Sizes
from tests.plant.test_methods import relaxed

HARD = Path(__file__).parent / "hard"


def split_over(machines, amounts, **job):
    jobs = [{"name": f"j{at}", "min": amount, "setup": 1, "split": True} | job for at, amount in enumerate(amounts)]
    return {"machines": machines, "jobs": jobs}


@pytest.mark.parametrize("gap", [0, 1e-4])
@pytest.mark.parametrize(
    ("name", "value"), [("big-m-row", 3.19338), ("big-m-cost", 3.36455), ("break-even", 0), ("price-of-c1", 9999944)]
)
def test_awkward_numbers_are_solved_in_silence(name, value, gap, capfd):
    result = slc.solve(slc.read(HARD / f"{name}.json"), gap=gap)
    assert (result.status, result.value, result.warnings) == ("optimal", pytest.approx(value, rel=1e-5, abs=0), [])
    assert capfd.readouterr() == ("", "")


def test_a_price_that_is_tiny_beside_the_other_numbers_is_right():
    data = json.loads((HARD / "price-of-c1.json").read_text())
    result = slc.solve(slc.Instance.from_dict(data))
    assert result.constraints[1].price == pytest.approx(6.52 / 2.25)
    result.constraints[1].price = 0.0
    assert "the price of c1 is 0.0" in " ".join(oracle_awkward.faults(data, result, 1e-4))


@pytest.mark.parametrize("seeds", [[*range(18), 63], pytest.param(range(18, 2000), marks=pytest.mark.slow)])
def test_random_awkward_plants_agree_with_exact_fractions(seeds):
    judged = {seed: oracle.judge_awkward(seed) for seed in seeds}
    assert {seed: faults for seed, (_, faults) in judged.items() if faults} == {}
    assert sum(status == "optimal" for status, _ in judged.values()) > len(seeds) / 2


@pytest.mark.parametrize(
    ("data", "optimum"),
    [
        (split_over(400, [3000, 2000]), 13.5),
        (split_over(400, [3000, 2000], min_batch=25), 26),
        pytest.param(split_over(10_000, range(300, 310)), 1.3046, marks=pytest.mark.system),
        (split_over(1_000_000, [3, 4, 5], split=False), 6),
    ],
)
def test_alike_machines_are_only_counted(data, optimum):
    result = slc.solve(slc.Instance.from_dict(data), time_limit=20)
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum, rel=1e-4))


@pytest.mark.parametrize("size", [(6, 8, 3), pytest.param((12, 8, 4), marks=pytest.mark.slow)])
def test_a_plant_with_too_many_constraints_for_the_kernels_has_the_same_optimum(size, monkeypatch):
    instance = slc.Instance.from_dict(families.generate("foundry", *size, 1))
    optimum = slc.solve(instance).value
    monkeypatch.setattr(Sizes, "tree_rows", 5)
    monkeypatch.setattr(Sizes, "searched_rows", 1)
    result = slc.solve(instance)
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum, rel=2e-4))


def test_a_start_on_spare_machines_is_kept_valid():
    machines = [{"name": f"M{at}", "speed": 1 + at % 2} for at in range(40)]
    data = split_over(machines, [3, 4, 5], split=False)
    instance = slc.Instance.from_dict(data)
    start = slc.solve(instance).to_dict()
    for entry, machine in zip(start["schedule"], (39, 37, 35), strict=True):
        entry |= {"machine": machine, "machine_name": f"M{machine - 1}"}
    result = slc.solve(instance, start=start)
    assert (result.status, result.value) == ("optimal", 3.5)
    assert list(check.faults(data, result.to_dict())) == []


def test_a_local_search_takes_only_some_of_the_machines_of_a_split_job():
    context = relaxed(split_over(1000, range(300, 310)))
    lp = Neighbourhood(context, context.pieces, penalty=10, overtime=4)
    assert len(lp.mixtures.lower) <= Sizes.searched_machines + 10
