import numpy as np
import pytest

import slc
from slc.analysis.prices import prices
from slc.model.schedule import Schedule
from slc.solvers import plant
from tests.analysis.resolving import random_instance, random_plant, value_with_same_machines

STEP = 1e-4


def assert_prices_agree(data):
    result = slc.solve(slc.Instance.from_dict(data), gap=0)
    here = value_with_same_machines(data, result)
    assert here == pytest.approx(result.value, abs=1e-6)
    for row in result.constraints:
        rates = ((value_with_same_machines(data, result, row.name, step), step) for step in (STEP, -STEP))
        expected = next(((value - here) / step for value, step in rates if value is not None), None)
        assert row.price == pytest.approx(expected, abs=1e-4), row
        assert (row.slack == 0) == row.binding
    return result


@pytest.mark.parametrize("seed", range(60))
def test_prices_agree_with_solving_again(seed):
    assert_prices_agree(random_instance(seed))


@pytest.mark.parametrize("seed", range(40))
def test_a_plants_prices_agree_with_solving_again(seed):
    assert_prices_agree(random_plant(seed))


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_a_price_and_a_slack_are_in_the_users_units(unit):
    data = {
        "machines": 2,
        "jobs": [{"name": "brass", "rate": 2 * unit}, {"name": "monel", "rate": unit}],
        "constraints": [
            {"name": "nickel", "terms": {"brass": 0.25, "monel": 0.5}, "min": 8 * unit},
            {"name": "lead", "terms": {"brass": 1}, "max": 20 * unit},
        ],
    }
    nickel, lead = slc.solve(slc.Instance.from_dict(data)).constraints
    assert (nickel.price, nickel.slack, nickel.min) == (pytest.approx(1 / unit), 0, 8 * unit)
    assert (lead.price, lead.slack, lead.max) == (0, pytest.approx(4 * unit), 20 * unit)


def test_of_two_equal_demands_each_costs_in_full_to_raise():
    rows = [{"name": name, "terms": {"a": 2}, "min": 6} for name in ("first", "second")]
    result = slc.solve(slc.Instance.from_dict({"machines": 1, "jobs": ["a"], "constraints": rows}))
    assert [row.price for row in result.constraints] == [0.5, 0.5]


def test_no_price_is_given_beside_a_key_that_its_lp_would_ignore(monkeypatch):
    jobs, demand = [{"name": "a", "rate": 2, "min_batch": 1}], {"terms": {"a": 1}, "min": 6}
    instance = slc.Instance.from_dict({"machines": 1, "jobs": jobs, "constraints": [demand]})
    piece = np.zeros(1, int), np.zeros(1, int), np.array([6.0])
    arguments = instance, Schedule.of(instance, *piece), np.array([True]), 5
    assert prices(*arguments) == pytest.approx([0.5])
    monkeypatch.setattr(plant, "HONOURED", plant.HONOURED - {"min_batch"})
    assert np.isnan(prices(*arguments)).all()
