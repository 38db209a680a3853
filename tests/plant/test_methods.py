"""The parts that bounds rest on, each against a plain computation."""

import itertools
import math

import numpy as np
import pytest

import slc
from benchmarks import families, oracle_truth
from slc.budget import Budget
from slc.model.options import Options
from slc.search.subproblem import Subproblem
from slc.solvers.plant.configurations import Configurations, can_gain
from slc.solvers.plant.construction import greedy, quickest_amounts
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.dive import Dive
from slc.solvers.plant.knapsack import Knapsack
from slc.solvers.plant.parameters import ConfigurationParams
from slc.solvers.plant.problem import Pieces, PlantProblem
from slc.solvers.plant.root import Root
from slc.solvers.plant.solver import PlantState, Progress
from slc.solvers.plant.tree_pass import useful_pairs


def at_the_root(data):
    """A search that has its greedy schedule and the relaxation's bound, and that relaxation."""
    problem, budget = PlantProblem(slc.Instance.from_dict(data)), Budget(time_left=60)
    amounts, prices = quickest_amounts(problem, budget)
    pieces, random = greedy(problem, amounts, budget), np.random.default_rng(0)
    known = {"best": math.inf, "dual_bound": 0, "incumbent": None, "time_size": problem.makespan(pieces)}
    context = PlantContext(
        options=Options(), budget=budget, parts=1, problem=problem, random=random, prices=prices, **known
    )
    root = Root.near(context, context.offer(pieces))
    while root.advance(context):
        pass
    return context, root


def relaxed(data):
    return at_the_root(data)[0]


@pytest.mark.parametrize("seed", range(20))
def test_the_knapsack_never_understates_and_is_close(seed):
    random = np.random.default_rng(seed)
    shortest, ranges = random.uniform(0, 4, 6), random.uniform(0, 5, 6) * (random.random(6) < 0.7)
    knapsack = Knapsack(shortest, np.minimum(shortest + ranges, 7), random.uniform(-1, 2, 6), random.random(6), 7)

    def earned(items):
        filled = knapsack.filled(list(items))
        return knapsack.base[filled[0]].sum() + knapsack.slope[filled[0]] @ filled[1] if filled else 0

    best = max(0, *(earned(items) for size in range(1, 7) for items in itertools.combinations(range(6), size)))
    assert knapsack.best(0.5, 1)[0] >= best - 1e-12
    assert best - 1e-12 <= knapsack.best(1e-3, 1)[0] <= best + 0.02


@pytest.mark.parametrize("family", ["foundry", "fleet", "unrelated", "lines"])
def test_configurations_raise_the_bound_but_not_past_the_optimum(family, monkeypatch):
    monkeypatch.setattr(ConfigurationParams, "least_gain", 0.002)  # the greedy schedule leaves a wide gap
    gains = []
    for seed in (1, 2):  # on some plants the two relaxations agree
        data = families.generate(family, 7, 3, 3, seed)
        context = relaxed(data)
        plain = context.dual_bound
        with np.errstate(all="ignore"):
            configurations = Configurations(context, useful_pairs(context), None)
            while can_gain(context, configurations.ceiling):
                configurations.advance(context)
        assert context.dual_bound <= oracle_truth.by_milp(data) * (1 + 1e-6)
        gains.append(context.dual_bound / plain - 1)
    assert max(gains) > 1e-3


@pytest.mark.parametrize("family", ["speeds", "foundry", "cheapest"])
def test_the_prices_rule_out_pairs_but_none_of_the_best_schedule(family):
    data = families.generate(family, 14, 6, 3, 1)
    context, best = relaxed(data), slc.solve(slc.Instance.from_dict(data))
    context.best, problem = best.value * 1.0001, context.problem
    made = [(int(entry.job[1:]), entry.machine - 1, entry.amount) for entry in best.schedule if entry.amount]
    pieces = Pieces(*map(np.array, zip(*made, strict=True)))
    with np.errstate(all="ignore"):
        pairs = problem.pairs_among(np.ones(problem.jobs, bool), np.ones(problem.machines, bool), context.horizon)
        kept = pairs.where(context.may_use(pairs, context.horizon))
    assert len(kept) < len(pairs)
    assert problem.uses(pieces, kept).sum() == len(made)


def test_a_dive_beats_plain_rounding_where_machines_hold_few_long_pieces():
    context, root = at_the_root(families.generate("fleet", 400, 40, 25, 1))
    dive = Dive(root.mixture, root.horizon)
    with np.errstate(all="ignore"):
        rounded = context.problem.makespan(context.offer(next(dive.roundings(context))))
        while dive.advance(context):
            dive = PlantState.of(Subproblem(PlantState(Progress(dive=dive)).to_data())).progress.dive
        context.offer(next(dive.roundings(context)))
    assert context.best < min(rounded, 1.08 * context.dual_bound)
