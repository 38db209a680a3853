"""The relaxation as an LP over mixtures of points, of which only the promising ones are loaded at a time."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slc.budget import Budget
from slc.lp.builder import Builder
from slc.lp.checked import LpFailed
from slc.lp.glop import WARM_DUAL, WARM_PRIMAL, Glop, Verdict
from slc.model.arrays import Floats, Ints, Mask, sums
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.parameters import Sizes
from slc.solvers.plant.problem import Pieces, PlantProblem
from slc.solvers.plant.relaxation import Points, Prices, capacities, minima

_PENALTY = 1e3  # for missing a scaled row by 1, where the objective is near 1
_STEADY = 0.85  # half of the points are chosen at prices this near to the best so far
_TRACE = 1e-9


@dataclass(frozen=True, eq=False)
class Mixture:
    """A solution of the LP. It mixes the points of each job, and may miss rows at a penalty."""

    weights: Floats  # one for each point
    prices: Prices
    value: float  # of the objective, penalties included
    loaded: Ints  # the points that the LP could choose from

    @staticmethod
    def near(problem: PlantProblem, points: Points, pieces: Pieces, prices: Prices) -> "Mixture":
        """A start: the points between which these pieces lie."""
        groups, amounts = len(problem.group_sizes), sums(pieces.jobs, pieces.amounts, problem.jobs)[points.jobs]
        there = np.isin(points.jobs * groups + points.groups, pieces.jobs * groups + problem.group[pieces.machines])
        there[: problem.jobs] = True
        exact = there & points.usable & np.isclose(points.amounts, amounts, rtol=1e-6, atol=0)
        distance = np.where(exact, np.arange(len(exact)), np.inf)
        first = minima(points.jobs, distance, problem.jobs)[points.jobs]
        weights = np.where(first < np.inf, distance == first, there).astype(np.float64)
        return Mixture(weights, prices, np.inf, np.zeros(0, np.int64))

    def to_dict(self) -> dict[str, Any]:
        held = np.flatnonzero(self.weights)
        return {
            "points": len(self.weights),
            "held": held.tolist(),
            "weights": self.weights[held].tolist(),
            "prices": self.prices.to_dict(),
            "loaded": self.loaded.tolist(),
        }

    @staticmethod
    def from_dict(data: dict[str, Any]) -> "Mixture":
        weights = np.zeros(data["points"])
        weights[data["held"]] = data["weights"]
        return Mixture(weights, Prices.from_dict(data["prices"]), np.inf, np.array(data["loaded"], np.int64))


def improved(context: PlantContext, points: Points, last: Mixture) -> Mixture:
    """One round of pricing and one LP. Every job needs a usable point.

    Each job's heaviest point is its *key*. A column moves weight from the key to another point, so that a job with
    nothing else loaded is a constant.
    """
    problem, budget, random = context.problem, context.budget, context.random
    costs, steady = (points.costs(problem, last.prices.towards(context.prices, weight)) for weight in (0, _STEADY))
    weights = np.where(points.usable, last.weights, 0)
    held = sums(points.jobs, weights, problem.jobs) > 0
    keys = first_least(points.jobs, np.where(held[points.jobs], -weights, costs), problem.jobs)
    extras = [values - values[keys][points.jobs] for values in (steady, costs)]
    loaded = _promising(problem, points, extras, weights > 0, keys, last, random)
    budget.charge(1e-3 + 2e-7 * len(costs))
    return _solved(problem, points, keys, loaded, context.value_size, budget)


def first_least(jobs: Ints, values: Floats, count: int) -> Ints:
    """For each job, the first position of its least value."""
    at = np.flatnonzero(values == minima(jobs, values, count)[jobs])
    first = np.zeros(count, np.int64)
    first[jobs[at[::-1]]] = at[::-1]
    return first


def _promising(
    problem: PlantProblem,
    points: Points,
    extras: list[Floats],
    in_use: Mask,
    keys: Ints,
    last: Mixture,
    random: np.random.Generator,
) -> Ints:
    """The points in use, the cheaper of those loaded last time, and each job's cheapest other by each of `extras`."""
    chosen = in_use.copy()
    most = min(Sizes.sifted_points, 100 + 12 * (len(last.prices.rows) + len(last.prices.groups)))
    most = max(most, 3 * len(last.prices.rows))
    # Noise breaks ties, which would otherwise all fall to the first machine.
    worth = last.prices.groups[points.groups] * points.times
    noise = 1e-4 * worth * random.random(len(worth))
    noise[keys] = np.inf
    chosen[_least(last.loaded, extras[-1] + noise, most // 2)] = True
    for extra in extras:
        extra = np.where(chosen, np.inf, extra + noise)
        chosen[_least(first_least(points.jobs, extra, problem.jobs), extra, most // 3)] = True
    chosen[keys] = False
    return np.flatnonzero(chosen)


def _least(among: Ints, values: Floats, count: int) -> Ints:
    among = among[np.isfinite(values[among])]
    return among[np.argsort(values[among], kind="stable")[:count]]


def _solved(problem: PlantProblem, points: Points, keys: Ints, loaded: Ints, scale: float, budget: Budget) -> Mixture:
    instance, horizon, groups = problem.instance, points.horizon, len(problem.group_sizes)
    jobs, base = points.jobs[loaded], points.amounts[keys]
    key, made, build = keys[jobs], instance.matrix.times(base), Builder()
    change = points.amounts[loaded] - points.amounts[key]
    moves = build.columns(len(loaded), cost=problem.cost[jobs] * change)
    rows = build.rows(len(made), lower=instance.constraint_min - made, upper=instance.constraint_max - made)
    cells, move = problem.cells_of(jobs)
    build.add(instance.matrix.rows[cells], moves[move], instance.matrix.values[cells] * change[move])

    # Near the horizon, a group's time grows with the makespan by the number of its machines that are there.
    there = (problem.instance.ready <= horizon) & (horizon <= problem.latest) & (not problem.by_cost)
    slopes = sums(problem.group, there.astype(np.float64), groups)
    free = capacities(problem, horizon) - slopes * horizon - sums(points.groups[keys], points.times[keys], groups)
    hours = build.rows(groups, upper=free)
    build.add(hours[points.groups[loaded]], moves, points.times[loaded])
    build.add(hours[points.groups[key]], moves, -points.times[key])
    build.add(hours, build.columns(1, upper=np.inf, cost=not problem.by_cost, unit=horizon), -slopes)
    elastic = build.height

    several = np.flatnonzero(np.bincount(jobs, minlength=problem.jobs) > 1)
    shares = np.isin(jobs, several)
    build.add(build.rows(len(several), upper=1)[np.searchsorted(several, jobs[shares])], moves[shares], 1)

    sizes = np.append(problem.row_sizes(points.job_most), horizon * problem.group_sizes)
    for sign, side in ((1, instance.constraint_min), (-1, np.append(instance.constraint_max, free))):
        at = np.flatnonzero(np.isfinite(side))
        build.add(at, build.columns(len(at), upper=np.inf, cost=_PENALTY * scale / sizes[at], unit=sizes[at]), sign)

    program, row_units, _ = build.scaled(scale / 1024, sizes=sizes)
    for settings in (f"{WARM_PRIMAL} initial_basis:NONE use_scaling:false", WARM_DUAL):  # the keys are a good start
        # Even an imprecise answer will do, since its prices are only a suggestion.
        glop = Glop(program, f"{settings} change_status_to_imprecise:false")
        if glop.solve(budget) is Verdict.OPTIMAL:
            break
    else:
        raise LpFailed
    duals = (program.usable_duals(glop.duals)[0] * scale / 1024 / row_units)[:elastic]
    weights = np.zeros(len(points.jobs))
    weights[loaded] = glop.values[moves]
    weights[keys] = 1 - sums(jobs, weights[loaded], problem.jobs)
    weights[weights < _TRACE] = 0
    value = glop.objective * scale / 1024 + float(problem.cost @ base)
    return Mixture(weights, Prices(duals[rows], -duals[hours]), value, np.append(loaded, np.unique(key)))
