import pytest

import slc
from benchmarks.families import generate
from slc.model.changes import changed
from tests.analysis.resolving import random_plant


def first_value(instance, **options):
    values = []
    result = slc.solve(instance, on_progress=lambda progress: values.append(progress.value), **options)
    assert slc.verify(changed(instance, options.get("changes", {})), result) == []
    return values[0], result


@pytest.fixture(scope="module", params=["cover", "transport", "fixed"])
def solved(request):
    instance = slc.Instance.from_dict(generate(request.param, 10, 4, 3, 1))
    return instance, slc.solve(instance, gap=0)


def test_a_valid_start_makes_even_a_rough_algorithm_no_worse(solved):
    instance, best = solved
    first, result = first_value(instance, algorithm="list-scheduling", start=best.to_dict())
    assert first == result.value == pytest.approx(best.value, rel=1e-7)
    assert result.warnings == []


@pytest.mark.parametrize("machines", [2, 4])
def test_a_start_from_other_machines_is_a_hint_and_the_optimum_is_still_found(solved, machines):
    instance, best = solved
    first, result = first_value(instance, changes={"machines": machines}, start=best, gap=0)
    assert first >= result.value == pytest.approx(slc.solve(instance, machines=machines, gap=0).value, rel=1e-6)


def test_a_start_that_misses_a_raised_limit_gets_new_amounts():
    instance = slc.Instance.from_matrix([[1, 2, 0], [0, 1, 3]], [6, 6], machines=2)
    first, result = first_value(instance, changes={"constraints": {"c1": {"min": 6.06}}}, start=slc.solve(instance))
    assert first == pytest.approx(result.value, rel=1e-4)


def test_a_start_keeps_no_needless_work_on_a_machine_with_time_to_spare():
    jobs = [{"name": "long", "min": 10, "max": 10}, {"name": "slow"}, {"name": "quick"}]
    made = {"name": "made", "terms": {"slow": 1, "quick": 2}, "min": 8}
    instance = slc.Instance.from_dict({"machines": 2, "jobs": jobs, "constraints": [made]})
    result = slc.solve(instance, start=slc.solve(instance, changes={"jobs": {"slow": {"min": 4}}}))
    assert {entry.job: entry.amount for entry in result.schedule} == pytest.approx({"long": 10, "slow": 0, "quick": 4})


def test_a_poor_start_proves_nothing():
    instance = slc.Instance.from_dict({"machines": 2, "times": [3, 3, 2, 2, 2]})
    first, result = first_value(instance, start=slc.solve(instance, machines=1))
    assert (first, result.value, result.lower_bound) == (12, 6, 6)


def test_a_start_of_other_jobs_is_passed_over_with_a_warning():
    other = slc.solve(slc.Instance.from_dict({"machines": 1, "jobs": [{"name": "other", "min": 1}]}))
    result = slc.solve(slc.Instance.from_dict({"machines": 1, "times": [2]}), start=other)
    assert result.value == 2
    assert "start" in result.warnings[0]


def test_an_infeasible_change_is_infeasible_whatever_the_start():
    instance = slc.Instance.from_matrix([[1]], [2], machines=1)
    assert slc.solve(instance, start=slc.solve(instance), changes={"jobs": {"j1": {"max": 1}}}).status == "infeasible"


@pytest.mark.parametrize("seed", range(12))
def test_a_plant_begins_no_worse_than_a_valid_start(seed):
    instance = slc.Instance.from_dict(random_plant(seed))
    best = slc.solve(instance, gap=0)
    first, result = first_value(instance, start=best, changes={"machines": {"new": {"ready": 1000}}})
    assert first <= best.value + 1e-9
    assert result.value == pytest.approx(best.value, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_a_plant_that_lost_a_machine_reaches_its_optimum_from_a_start(seed):
    instance, changes = slc.Instance.from_dict(random_plant(seed)), {"machines": {"M0": None}}
    _, result = first_value(instance, start=slc.solve(instance), changes=changes, gap=0)
    assert result.value == pytest.approx(slc.solve(instance, changes=changes, gap=0).value, rel=1e-6, abs=1e-9)
