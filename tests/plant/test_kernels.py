"""The compiled loops of the plant solver, against plain references and against their own source run uncompiled."""

import numpy as np
import pytest
from scipy.optimize import linprog

import slc
from benchmarks import families
from slc.lp import mixtures, simplex_kernel
from slc.lp.mixtures import Basis, Mixtures, Options
from slc.model.arrays import Matrix
from slc.solvers.plant import (
    annealing_kernel,
    knapsack,
    knapsack_kernel,
    local_search,
    packing,
    packing_kernel,
    tree_kernel,
    tree_pass,
)
from slc.solvers.plant.amounts import best_amounts
from slc.solvers.plant.knapsack import Knapsack
from slc.solvers.plant.local_search import LocalSearch
from slc.solvers.plant.packing import Packing
from tests.plant.test_methods import relaxed
from tests.support.kernels import uncompiled

SETS, OPTIONS, ROWS = 8, 3, 6


def random_mixtures(random):
    columns = random.integers(-2, 5, (ROWS, SETS)) * (np.arange(ROWS) < 4)[:, None] / 10
    cells = Matrix(columns.shape, *np.nonzero(columns), columns[columns != 0])
    least, range_, cost, setup, pace = random.integers(0, 3, (5, SETS * OPTIONS)) / 2
    owner, time_row = np.repeat(np.arange(SETS), OPTIONS), random.integers(4, ROWS, SETS * OPTIONS)
    sides = np.array([0.5, 0.2, 1, -np.inf, -np.inf, -np.inf]), np.array([np.inf, 2, 1, 2, 7, 7])
    options = Options(owner, least, least + range_, cost - 0.5, setup, pace, time_row)
    return Mixtures.of(sides, cells, np.arange(SETS), options), columns


def by_scipy(lp, columns, allowed):
    owner = np.repeat(lp.owner, 2)
    rows = columns[:, owner] * lp.amounts + (np.arange(ROWS)[:, None] == np.repeat(lp.time_row, 2)) * lp.times
    both, sides = np.vstack([rows, -rows]), np.append(lp.upper, -lp.lower)
    sums, bounds = np.arange(SETS)[:, None] == owner, [(0, most) for most in np.repeat(allowed, 2)]
    found = linprog(
        lp.costs, both[sides < np.inf], sides[sides < np.inf], sums, sums @ np.repeat(allowed, 2) > 0, bounds
    )
    return found.fun if found.status == 0 else np.inf


@pytest.mark.parametrize("kernel", [simplex_kernel, uncompiled(simplex_kernel)], ids=["compiled", "python"])
def test_the_simplex_method_agrees_with_scipy_as_options_are_forbidden(kernel, monkeypatch):
    monkeypatch.setattr(mixtures, "Simplex", kernel.Simplex)
    random, values = np.random.default_rng(0), []
    for _ in range(10):
        lp, columns = random_mixtures(random)
        basis = Basis(lp, 2)
        basis.allowed[:] = 1
        for forbidden in random.permutation(SETS * OPTIONS).reshape(-1, 3):
            verdict = basis.solve(100.0, 500)
            values.append(by_scipy(lp, columns, basis.allowed))
            if verdict == kernel.ABOVE_LIMIT:
                assert values[-1] == np.inf
                break
            assert (verdict, basis.objective[0]) == (kernel.OPTIMAL, pytest.approx(values[-1], abs=1e-7))
            basis.allowed[forbidden] = 0
    assert 20 < np.isfinite(values).sum() < len(values)


@pytest.mark.parametrize("family", ["foundry", "cheapest", "lines"])
def test_annealing_gives_its_pieces_the_amounts_that_glop_would(family):
    context = relaxed(families.generate(family, 10, 4, 3, 1))
    search = LocalSearch(context, context.pieces, penalty=1e3, overtime=100)
    search.advance(1e-3)
    search.finish()
    problem, found = context.problem, search.best_pieces
    amounts = best_amounts(problem, found, context.budget)
    value = (lambda pieces: problem.cost @ problem.totals(pieces)) if problem.by_cost else problem.makespan
    assert value(found) == pytest.approx(value(amounts), rel=1e-6)
    assert value(found) < context.best


def test_a_packing_is_the_same_uncompiled(monkeypatch):
    def packed():
        context = relaxed(families.generate("unrelated", 20, 0, 4, 1))
        pieces = Packing(context, context.pieces).shortened(2e-4)
        assert context.problem.makespan(pieces) < context.best
        return pieces.machines.tolist()

    compiled = packed()
    monkeypatch.setattr(packing, "Descent", uncompiled(packing_kernel).Descent)
    assert packed() == compiled


def test_a_knapsack_is_the_same_uncompiled(monkeypatch):
    shortest, ranges, base, slope = np.random.default_rng(0).random((4, 8))
    compiled = Knapsack(shortest, shortest + ranges, base, slope, 2).best(0.02, 3)
    for name in ("fill_table", "trace"):
        monkeypatch.setattr(knapsack, name, getattr(uncompiled(knapsack_kernel), name))
    assert Knapsack(shortest, shortest + ranges, base, slope, 2).best(0.02, 3) == compiled


def test_the_tree_and_the_annealing_are_the_same_uncompiled(monkeypatch):
    def searched():
        data = families.generate("foundry", 6, 4, 3, 1)
        context = relaxed(data)
        search = LocalSearch(context, context.pieces, penalty=10, overtime=4)
        search.advance(1e-2)
        search.finish()
        return search.pieces.machines.tolist(), slc.solve(slc.Instance.from_dict(data)).schedule

    monkeypatch.setattr(local_search, "_MOVES_PER_CALL", 300)
    compiled = searched()
    monkeypatch.setattr(tree_pass, "Search", uncompiled(tree_kernel).Search)
    monkeypatch.setattr(local_search, "Annealing", uncompiled(annealing_kernel).Annealing)
    assert searched() == compiled
