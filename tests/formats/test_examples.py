import json
from pathlib import Path

import pytest

import slc

EXAMPLES = Path(__file__).parents[2] / "examples"
MACHINES = {entry["file"]: entry["machines"] for entry in json.loads((EXAMPLES / "index.json").read_text())}


def solved(file, **options):
    instance = slc.read(EXAMPLES / file, MACHINES[file])
    result = slc.solve(instance, **options)
    assert slc.verify(instance, result) == []
    return result


def test_the_index_lists_every_example_with_its_own_machines():
    assert {path.name for path in EXAMPLES.glob("[!._]*")} == {*MACHINES, "index.json"}
    for file in MACHINES.keys() - {"transport.lp"}:
        assert slc.read(EXAMPLES / file).machines == MACHINES[file]


# The optima are those of a MILP model in HiGHS.
@pytest.mark.parametrize(
    ("file", "optimum"), [("alloys.csv", 8.799632), ("advertising.xlsx", 14.640853), ("transport.lp", 15.672748)]
)
def test_an_application_is_solved_to_its_optimum(file, optimum):
    result = solved(file)
    assert result.status == "optimal"
    assert result.makespan == pytest.approx(optimum, rel=1e-6)
    assert result.gap < 1e-7  # so few jobs are proved exactly


def test_the_juice_week_is_read_whole_and_has_the_tardiness_that_the_tutorial_shows():
    result = solved("juice-week.xlsx")
    assert (result.status, result.value, result.left_out) == ("optimal", pytest.approx(28.5), [])


def test_the_print_shop_comes_near_its_bound():
    assert solved("print-shop.json", gap=0.02).status == "optimal"


def test_the_paint_plant_delivers_every_order_on_time():
    result = solved("paint-week.json")
    assert (result.status, result.objective, result.value) == ("optimal", "tardiness", 0)


def test_the_rush_order_has_too_little_paint():
    result = solved("rush-order.csv")
    assert result.status == "infeasible"
    assert "paint (litres)" in {member.name for member in result.conflict}
