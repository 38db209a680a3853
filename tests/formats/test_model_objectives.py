"""The integers and the objective of a model file."""

import pulp
import pytest

import slc
from tests.formats.samples import LP, MPS, read

BY_COST = {"objective": "cost", "deadline": 100}
INTEGER_A1 = MPS.replace(
    "    a1        cost", "    m         'MARKER'                 'INTORG'\n    a1        cost"
).replace("    a2        iron", "    m         'MARKER'                 'INTEND'\n    a2        iron")


def column(instance, key):
    return [job.get(key) for job in instance.to_dict()["jobs"]]


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        (LP, [1, 2, 1]),
        (LP.replace("Minimize", "Maximize").replace("+ a3\n", "- a3 + 3 a1\n"), [-4, -2, 1]),
        (LP.replace("\n cost:", " multi-objectives\n a: Priority=2\n 5 a1\n cost:"), [5, None, None]),
        (LP.replace("+ a3\n", "+ 9 ONE\n").replace("End", " ONE = 1\nEnd"), [1, 2, None]),
        (MPS, [1, None, None]),
        (MPS.replace("ROWS", "OBJSENSE\n    MAX\nROWS"), [-1, None, None]),
        (MPS.replace("ROWS", "OBJSENSE MAXIMIZE\nROWS"), [-1, None, None]),
        (f"*SENSE:Maximize\n{MPS}", [-1, None, None]),
        (f"*SENSE:Minimize\n{MPS}", [1, None, None]),
        (MPS.replace("ROWS", "OBJNAME\n    cost\nROWS\n N  other"), [1, None, None]),
    ],
)
def test_the_objective_gives_the_costs(text, costs):
    assert column(read(text, machines=2), "cost") == costs


@pytest.mark.parametrize(
    ("text", "steps", "most"),
    [
        (LP.replace("End", "Generals\n a1 a3\nEnd"), [1, None, 1], [10, 7, None]),
        (LP.replace("Bounds", "Binaries\n a1\n a3\nBounds"), [1, None, 1], [1, 7, 1]),
        (INTEGER_A1, [1, None, None], [10, 7, None]),
        (INTEGER_A1.replace(" UP bnd       a1                  10\n", ""), [1, None, None], [1, 7, None]),
        (INTEGER_A1.replace("UP bnd       a1                  10", "LO bnd a1 0"), [1, None, None], [None, 7, None]),
        (MPS.replace(" LO", " LI").replace("ENDATA", " BV bnd a3\nENDATA"), [None, 1, 1], [10, 7, 1]),
        (MPS.replace(" UP", " UI"), [1, 1, None], [10, 7, None]),
    ],
)
def test_an_integer_has_the_step_one(text, steps, most):
    instance = read(text, machines=2)
    assert (column(instance, "step"), column(instance, "max")) == (steps, most)


def test_the_costs_change_nothing_until_they_are_asked_for():
    instance = read(LP, machines=2)
    result = slc.solve(instance, algorithm="lp-rounding")
    assert (instance.is_plant, result.value, result.warnings) == (False, result.makespan, list(instance.warnings))
    result = slc.solve(instance, changes=BY_COST)
    assert (result.value, result.warnings) == (pytest.approx(2 + 47.5 / 24), [])


@pytest.mark.parametrize("writer", ["writeLP", "writeMPS"])
def test_a_knapsack_from_pulp_has_its_own_optimum(writer, tmp_path):
    problem = pulp.LpProblem("knapsack", pulp.LpMinimize)
    x, y, z = (
        problem.add_variable(name, 0, cat=kind)
        for name, kind in zip("xyz", ("Integer",) * 2 + ("Binary",), strict=True)
    )
    problem += -5 * x - 4 * y - 7 * z
    problem += 6 * x + 4 * y + 5 * z <= 19
    getattr(problem, writer)(tmp_path / "model")
    best = min(
        -5 * a - 4 * b - 7 * c for a in range(4) for b in range(5) for c in (0, 1) if 6 * a + 4 * b + 5 * c <= 19
    )
    result = slc.solve(slc.read(tmp_path / "model", machines=1), changes=BY_COST)
    assert (result.status, result.value) == ("optimal", pytest.approx(best))
