"""The dense tableau and the annealing's moves, against GLOP."""

import numpy as np
import pytest

import slc
from benchmarks.families import generate
from slc.budget import Budget
from slc.solvers.base.assignment_lp import AssignmentLp
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.solving import relax_directly
from slc.solvers.identical.local import timing
from slc.solvers.identical.local.moves import Moves


@pytest.mark.parametrize("family", ["cover", "blend", "ads", "transport", "linked"])
def test_along_a_walk_the_tableau_gives_each_makespan_that_is_tolerated_and_no_other(family, monkeypatch):
    monkeypatch.setattr(timing, "_MOST_PIVOTS_KEPT", 200)
    problem, budget = Problem.scaled(slc.Instance.from_dict(generate(family, 24, 12, 6, 1))), Budget(time_left=60)
    relaxation, rng = relax_directly(problem, budget), np.random.default_rng(1)
    dense = timing._DenseLp(problem, 3 * relaxation.bound)
    glop = AssignmentLp(problem, problem.makespan_program(), elastic=False)
    moves, kept = Moves(relaxation.times, 6, rng, budget), 0
    moves.move_to(dense.below(moves.fresh(0), np.inf, budget))
    for _ in range(80):
        machine = moves.changed(10)
        makespan, too_tight = glop.least_makespan(machine, budget), rng.random() < 0.5
        found = dense.below(machine, makespan * (1 - 1e-5 if too_tight else 1 + 1e-5), budget)
        assert (found is None) == too_tight
        if found:
            assert found.makespan == pytest.approx(makespan, rel=1e-6)
            assert np.bincount(machine, found.times).max() == pytest.approx(makespan, rel=1e-6)
            assert found.prices.sum() == pytest.approx(1, rel=1e-5)
            moves.move_to(found)
            kept += 1
    assert kept > 20
