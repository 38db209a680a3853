import pytest

import slc
from tests.analysis.resolving import least_moves, limits_of, random_instance

SHORT = {
    "machines": 2,
    "jobs": [{"name": "monel", "max": 10, "rate": 2}, {"name": "brass", "max": 10}],
    "constraints": [{"name": "nickel", "terms": {"monel": 0.5, "brass": 0.4}, "min": 12}],
}


@pytest.fixture(scope="module")
def infeasible():
    instances = [random_instance(seed, feasible=False) for seed in range(60)]
    results = [(data, slc.solve(slc.Instance.from_dict(data))) for data in instances]
    found = [(data, result) for data, result in results if result.status == "infeasible"]
    assert len(found) > 25
    return found


def test_a_repair_makes_the_instance_feasible_and_no_other_moves_its_limits_less(infeasible):
    for data, result in infeasible:
        assert slc.solve(slc.Instance.from_dict(data), changes=result.repair).status == "optimal"
        limits = list(limits_of(data))
        moved = sum(
            abs(result.repair.get(section, {}).get(name, {}).get(key, value) / value - 1)
            for section, name, key, _, value in limits
            if value
        )
        least = least_moves(limits, [1 / abs(limit[4]) if limit[4] else None for limit in limits])
        assert moved == pytest.approx(least, abs=1e-5)


def test_each_figure_is_the_nearest_that_can_be_had_while_the_rest_of_the_conflict_holds(infeasible):
    for data, result in infeasible:
        members = [(member.kind, member.name) for member in result.conflict]
        kinds = {
            ("constraint" if limit[0] == "constraints" else f"job_{limit[2]}", *limit[1:3]): limit
            for limit in limits_of(data)
        }
        limits = {key: limit for key, limit in kinds.items() if key[:2] in members}
        assert [(figure.kind, figure.name) for figure in result.conflict_figures] == members
        for figure in result.conflict_figures:
            weights = [1 if key[:2] == (figure.kind, figure.name) else None for key in limits]
            assert abs(figure.asked - figure.attainable) == pytest.approx(least_moves(list(limits.values()), weights))


def test_a_shortage_is_told_in_amounts():
    result = slc.solve(slc.Instance.from_dict(SHORT))
    assert result.explanation == (
        "'nickel' must be at least 12, but the most that can be had is 9, given the max of 'monel', 'brass'."
    )
    assert [(figure.asked, figure.attainable) for figure in result.conflict_figures] == [(12, 9), (10, 16), (10, 17.5)]
    assert result.repair == {"constraints": {"nickel": {"min": 9}}}


def test_a_feasible_instance_has_no_repair():
    result = slc.solve(slc.Instance.from_dict(SHORT), changes={"constraints": {"nickel": {"min": 9}}})
    assert (result.repair, result.explanation, result.conflict_figures) == (None, None, [])
