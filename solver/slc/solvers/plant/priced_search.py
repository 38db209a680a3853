"""A Lagrangian heuristic, for plants with so many machines that no LP can choose all the amounts.

At a price y_k for each constraint, a unit of job j is worth Σ_k y_k·a_kj − c_j. Each machine then fills its time up to
a horizon H with what pays best, and annealing moves the jobs so that the machines earn more. The price of a constraint
rises while it falls short, and H rises if they all do. The constraints are aimed at with a margin, and an LP that has
no row for any machine takes back what is too much:

    maximise    Σ_p x_p / x̄_p
    subject to  min_k ≤ Σ_j a_kj·X_j ≤ max_k,  least_p ≤ x_p ≤ x̄_p, the amount that the search gave piece p
"""

from contextlib import suppress

import msgspec
import numpy as np

from slc.lp.builder import Builder
from slc.lp.checked import LpFailed
from slc.lp.evidence import missed_rows
from slc.lp.sifting import Sifting
from slc.model.arrays import Floats, Ints, sums
from slc.solvers.common.fixed_assignment import MOST_COLUMNS_WHOLE
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.parameters import PricedParams
from slc.solvers.plant.priced_kernel import DRAWS_PER_MOVE, Earnings
from slc.solvers.plant.priced_pairs import PricedPairs
from slc.solvers.plant.problem import Pieces

_SECONDS_PER_MOVE, _SECONDS_PER_PIECE = 2e-7, 8e-8  # the second for each piece on the average machine


class Multipliers(msgspec.Struct):
    """The constraints' prices and the horizon, which a search adjusts and the next goes on from."""

    prices: Floats
    horizon: float
    favoured: Ints = msgspec.field(default_factory=lambda: np.zeros(0, np.int64))  # the keys of loading.py's pairs

    @staticmethod
    def first(context: PlantContext) -> "Multipliers":
        horizon = context.horizon if context.problem.by_cost else min(context.horizon, 1.03 * context.dual_bound)
        return Multipliers(context.prices.rows, horizon)


class PricedSearch:
    """Each group must be of one type. A job keeps to one piece, and one that has several stays as it is."""

    def __init__(self, context: PlantContext, pieces: Pieces, multipliers: Multipliers) -> None:
        self._context, self._multipliers, problem = context, multipliers, context.problem
        matrix, totals, work = problem.instance.matrix, problem.totals(pieces), problem.times(pieces).sum()
        self._hour = (
            float((np.abs(matrix.transposed_times(multipliers.prices)) + np.abs(problem.cost)) @ totals / work) or 1.0
        )
        # To start or stop one piece costs `stiffness` times what it earns, if its constraints were just met.
        terms = matrix.values * totals[matrix.columns]
        squares, counts = (sums(matrix.rows, values, matrix.shape[0]) for values in (terms**2, 1.0 * (terms != 0)))
        self._slopes = np.where(squares > 0, counts / squares, problem.row_sizes(totals) ** -2)
        self._slopes *= 2 * PricedParams.stiffness * self._hour * work / max(1, counts.sum())

        several = np.bincount(pieces.jobs, minlength=problem.jobs) > 1
        self._frozen, pieces = pieces.where(several[pieces.jobs]), pieces.where(~several[pieces.jobs])
        self._busy, self._made = problem.loads(self._frozen), problem.totals(self._frozen)
        pairs = PricedPairs(context, pieces, several, 1.05 * multipliers.horizon, multipliers.favoured)
        self._held, self._machine_of = np.full((2, problem.jobs), -1)
        self._held[pairs.jobs[pairs.own]], self._machine_of[pieces.jobs] = pairs.own, pieces.machines
        self._kernel, self._amounts = (
            Earnings(pairs, self._held, self._machine_of, 5 * self._hour),
            np.zeros(problem.jobs),
        )
        self._moves = len(pairs.jobs)
        self._work = self._moves * (_SECONDS_PER_MOVE + _SECONDS_PER_PIECE * len(pieces.jobs) / problem.machines)
        self._work += 3e-4 + 3e-9 * len(matrix.values)

    @property
    def pieces(self) -> Pieces:
        """Where the search is. They need not be valid."""
        self._values(self._multipliers)
        return self._running().plus(self._frozen)

    def sweep(self, warmth: float) -> None:
        """Adjust the multipliers, and try every pair once. `warmth` falls from 1 to 0 in a cycle."""
        multipliers, params, problem = self._multipliers, PricedParams, self._context.problem
        values, (low, high) = self._values(multipliers), self._aims()
        if not problem.by_cost and (paid := np.abs(multipliers.prices) @ np.abs(values)):
            aims = np.where(multipliers.prices > 0, low, np.where(multipliers.prices < 0, high, values))
            short = min(max(float(multipliers.prices @ (aims - values) / paid), -0.05), 0.05)
            multipliers.horizon = max(multipliers.horizon * (1 + params.pull * short), self._context.dual_bound)
            values = values * (1 + short)
        hottest = params.hottest_if_favoured if len(multipliers.favoured) else params.hottest
        heat = params.coldest * (hottest / params.coldest) ** warmth
        prices = self._move(multipliers, values, self._slopes * params.stiffening**-warmth, heat)
        multipliers.prices = multipliers.prices + params.damping * (prices - multipliers.prices)

    def offer(self) -> None:
        """Sweep with ever stiffer prices and a longer horizon until nothing falls short. Keep that schedule."""
        context, multipliers, params = (
            self._context,
            Multipliers(self._multipliers.prices, self._multipliers.horizon),
            PricedParams,
        )
        problem, least = context.problem, context.problem.instance.constraint_min
        for sweep in range(params.mending_sweeps):
            if context.budget.expired or (multipliers.horizon >= context.best and not problem.by_cost):
                return
            values = self._values(multipliers)
            if not (short := float(np.max(1 - values / least, where=least > 0, initial=0))):
                break
            self._move(multipliers, values, self._slopes * params.mending_growth**sweep, 0.0)
            multipliers.horizon *= 1 + params.mending_rise * sweep + short * (sweep > params.mending_sweeps / 2)
        self._values(multipliers)
        if np.count_nonzero(self._amounts) <= MOST_COLUMNS_WHOLE:
            context.offer(self._running().plus(self._frozen))
            return
        with suppress(LpFailed):
            context.keep(_trimmed(context, self._running(), self._made).plus(self._frozen))

    def _running(self) -> Pieces:
        jobs = np.flatnonzero(self._amounts > 0)
        return Pieces(jobs, self._machine_of[jobs], self._amounts[jobs])

    def _aims(self) -> tuple[Floats, Floats]:
        """More than a `min` asks for does no harm where less of every job would meet it, since the LP takes it back."""
        instance = self._context.problem.instance
        low, high, margin = instance.constraint_min, instance.constraint_max, PricedParams.margin
        return low + margin * low.clip(0), np.where(low > 0, np.inf, high * (1 - margin * np.sign(high)))

    def _values(self, multipliers: Multipliers) -> Floats:
        """Let the machines fill their time at these prices, and give what the constraints then come to."""
        problem, matrix = self._context.problem, self._context.problem.instance.matrix.compressed
        rooms = (problem.room(multipliers.horizon) * (1 - 1e-9) - self._busy).clip(0)
        self._kernel.amounts(multipliers.prices @ matrix - problem.cost, rooms, self._amounts)
        return np.asarray(matrix @ (self._amounts + self._made))

    def _move(self, multipliers: Multipliers, values: Floats, slopes: Floats, heat: float) -> Floats:
        """One sweep of the kernel. Gives the next prices by the method of multipliers."""
        at_min, at_max = (multipliers.prices + slopes * (aim - values) for aim in self._aims())
        draws, rows = (
            self._context.random.random(self._moves * DRAWS_PER_MOVE),
            [at_min, at_max, slopes, multipliers.prices],
        )
        self._kernel.anneal(draws, heat * self._hour * multipliers.horizon, np.column_stack(rows))
        self._context.budget.charge(self._work)
        return np.asarray(at_min.clip(0) + at_max.clip(max=0))


def _trimmed(context: PlantContext, pieces: Pieces, made: Floats) -> Pieces:
    """The pieces with amounts that are no larger and meet the constraints, beside what is `made` elsewhere."""
    problem, build = context.problem, Builder()
    instance, (cells, piece) = problem.instance, problem.cells_of(pieces.jobs)
    least = np.minimum(np.maximum(problem.piece_least, problem.low)[pieces.jobs], pieces.amounts)
    columns = build.columns(
        len(least), lower=least, upper=pieces.amounts, cost=-1 / pieces.amounts, unit=pieces.amounts
    )
    fixed = instance.matrix.times(made)
    rows = build.rows(len(fixed), lower=instance.constraint_min - fixed, upper=instance.constraint_max - fixed)
    build.add(rows[instance.matrix.rows[cells]], columns[piece], instance.matrix.values[cells])
    program, _, units = build.scaled(1, np.zeros(0))
    context.budget.charge(2e-7 * len(cells))
    if not missed_rows(program, program.upper).any():
        return pieces
    at_upper = np.ones(len(least), bool)
    sifting = Sifting(program, at_upper, ~at_upper, 1e4)
    return pieces._replace(amounts=sifting.solve(context.budget)[0] * units)
