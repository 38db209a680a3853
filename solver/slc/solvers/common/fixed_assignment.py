"""The LPs that choose the amounts when every piece stays on its machine.

Piece p makes x[p], at u[p] time a unit. X[j] is the sum of job j's pieces, and b[i] is when machine i is ready plus
the set-ups of its pieces. Both LPs keep the limits

    constraint_min ≤ A·X ≤ constraint_max,    job_min ≤ X ≤ job_max,    each x[p] within its `piece_limits`

The best amounts minimise t, or under the cost objective cost·X, where for each machine i in use

    b[i] + Σ u[p]·x[p] over i's pieces ≤ min(t, latest[i])

The amounts of least total time minimise Σ u[p]·x[p] under the same rows, with t or cost·X held at a given value.

Pieces of one job that each have an alike machine to themselves are one column, which counts that many times in X. Where
a machine is ready at a time far from 0, t counts from there, so that the rows keep their precision.
"""

from dataclasses import replace

import numpy as np

from slc.budget import Budget
from slc.lp.checked import Infeasible, LpFailed, solve_checked
from slc.lp.evidence import missed_rows
from slc.lp.glop import Glop
from slc.lp.optimum import checked_optimum
from slc.lp.program import Program
from slc.lp.scaling import Units, power_of_two
from slc.lp.sifting import Sifting
from slc.model.arrays import Floats, Ints, Matrix, maxima, sums
from slc.model.instance import Instance
from slc.model.timing import timing
from slc.solvers.common.pieces import piece_limits

MOST_COLUMNS_WHOLE = 3000  # a wider program is sifted
_MISS_PENALTY = 1e6
_ELASTIC_PENALTY = 1e3
_ZERO_DUAL = 1e-7
_FAR = 1e3  # times all the work; a machine that is ready later than that moves the origin of t
_TRACE = 1e-11  # of a scaled amount; less is an LP's noise
_LARGEST_LIMIT = 1e25  # GLOP cannot hold more


class FixedAssignment:
    """Pieces whose machines are given. Amounts come back unverified, and every solve raises LpFailed or OutOfTime.

    Args:
        instance: What the pieces belong to.
        jobs: Each piece's job, in ascending order.
        machines: Each piece's machine.
        amounts: A guess of the best amounts, which sets the scale.

    Attributes:
        program: The LP of the best amounts, scaled. Its last column is t, and the constraints' rows come first.
        value_unit: What 1 of that program's objective is to the user.
    """

    def __init__(self, instance: Instance, jobs: Ints, machines: Ints, amounts: Floats) -> None:
        setup, unit_times = timing(instance, jobs, machines)
        kept, self._column, copies = _alike_pieces(instance, jobs, machines, setup, unit_times)
        self._unit_times, self._by_cost = unit_times[kept], instance.objective == "cost"
        used, self._machines = np.unique(machines[kept], return_inverse=True)
        setups, ready = sums(self._machines, setup[kept], len(used)), instance.ready[used]
        latest_ready = ready.max(initial=0)
        origin = latest_ready if latest_ready > _FAR * (setup.sum() + unit_times @ amounts) else 0.0
        # For each machine, its time for amounts until it closes, and until t is 0.
        self._room = instance.latest[used] - ready - setups if origin else instance.latest[used] - (ready + setups)
        self._lead = origin - ready - setups
        self._copies, amounts = copies, self._of_columns(amounts, copies)
        limits = _limits_of_pieces(instance, jobs[kept], copies)
        self._limit_rows, program = len(limits.row_lower), self._with_machines(limits)

        t, matrix = self._makespan(amounts), program.matrix
        horizon = t or 1.0
        spans = np.maximum(np.minimum(t + self._lead, self._room), horizon)[self._machines] if origin else horizon
        made = np.divide(spans, self._unit_times, out=np.ones(len(kept)), where=self._unit_times > 0)
        columns = power_of_two(np.append(np.minimum(made, limits.upper), horizon))
        rows = maxima(matrix.rows, np.abs(matrix.values) * columns[matrix.columns], matrix.shape[0])
        self.units = Units(power_of_two(rows), columns)
        self.program = self.units.applied(program).without_limits_beyond(_LARGEST_LIMIT)
        self.value_unit = float(power_of_two(np.abs(self.program.cost).max(keepdims=True))[0])
        self.program.cost[:] /= self.value_unit
        self._guess = np.append(amounts, t) / columns

    def vertex(self, budget: Budget) -> tuple[Floats, Floats]:
        """An optimal vertex of `program`, and its duals."""
        return _solve_near(self.program, self._guess, budget)

    def best(self, budget: Budget) -> tuple[Floats, bool]:
        """The best amounts, and whether they are known to take the least total time too.

        They do if the duals show that every machine ends at the makespan in every optimum.
        """
        values, duals = self.vertex(budget)
        machine_duals = duals[self._limit_rows : self._limit_rows + len(self._room)]
        return self._amounts(values[:-1]), not self._by_cost and bool((np.abs(machine_duals) > _ZERO_DUAL).all())

    def nearly_valid(self, budget: Budget) -> Floats:
        """Where no amounts are valid, good ones that miss the rows by little."""
        elastic, width = self.program.elastic(_ELASTIC_PENALTY), len(self._guess)
        values, _ = _solve_near(elastic, np.append(self._guess, np.zeros(len(elastic.cost) - width)), budget)
        return self._amounts(values[: width - 1])

    def least_total(self, amounts: Floats, budget: Budget) -> Floats:
        """The amounts of least total time whose value is no worse than that of these, which are valid."""
        program, columns, amounts = self.program, self.units.columns[:-1], self._of_columns(amounts, self._copies)
        rows, near, loads = (
            np.arange(len(program.row_lower)) < self._limit_rows,
            amounts / columns,
            self._loads(amounts),
        )
        limits = program.keep_rows(rows).keep_columns(np.arange(len(program.cost)) < len(near))
        if self._by_cost:
            limits = limits.with_rows(1, (0, np.arange(len(near)), limits.cost), upper=limits.cost @ near)
        room = np.clip(self._room, loads, np.inf if self._by_cost else self._lead + self._makespan(amounts)).clip(loads)
        time_unit = float(power_of_two((self._unit_times * columns).max(keepdims=True))[0])
        unit_times = self._unit_times * columns / time_unit
        return self._amounts(least_total_time(limits, self._machines, unit_times, room / time_unit, near, budget))

    def _loads(self, amounts: Floats) -> Floats:
        return sums(self._machines, self._unit_times * amounts, len(self._room))

    def _makespan(self, amounts: Floats) -> float:
        """The t of these amounts."""
        return float((self._loads(amounts) - self._lead).max(initial=0))

    def _of_columns(self, amounts: Floats, copies: Ints) -> Floats:
        return sums(self._column, amounts, len(copies)) / copies

    def _amounts(self, values: Floats) -> Floats:
        """The amount of each piece. A trace is an LP's noise, unless a row needs it."""
        point = np.append(values, 0)
        clean = np.where((point > _TRACE) | (self.program.lower > 0), point, 0)
        if (clean != point).any() and missed_rows(self.program, clean)[: self._limit_rows].any():
            clean = point
        return (clean * self.units.columns)[self._column]

    def _with_machines(self, limits: Program) -> Program:
        count, t = len(self._room), len(self._machines)
        loads = self._machines, np.arange(t), self._unit_times
        program = limits.with_columns(1, cost=0 if self._by_cost else 1)
        program = program.with_rows(count, loads, (np.arange(count), t, -1), upper=self._lead)
        if np.isfinite(self._room).any():
            program = program.with_rows(count, loads, upper=self._room)
        return program


def least_total_time(
    limits: Program, machines: Ints, unit_times: Floats, room: Floats, near: Floats, budget: Budget
) -> Floats:
    """The point of least total time that keeps `limits`, a scaled program with a column for each piece.

    The pieces of each machine take at most its `room`. `near` is a valid point. Raises LpFailed or OutOfTime.
    """
    most = np.divide(room[machines], unit_times, out=np.full(len(near), np.inf), where=unit_times > 0)
    program = replace(limits, cost=unit_times, upper=np.minimum(limits.upper, np.maximum(most, limits.lower)))
    shared = np.bincount(machines, minlength=len(room)) > 1  # a lone piece's upper bound holds its machine already
    sharing = np.flatnonzero(shared[machines])
    loads = np.cumsum(shared)[machines[sharing]] - 1, sharing, unit_times[sharing]
    program = program.with_rows(int(shared.sum()), loads, upper=room[shared])
    if len(near) > MOST_COLUMNS_WHOLE:
        return _sifting(program, near, len(limits.row_lower) + len(room)).solve(budget)[0]
    try:
        return solve_checked(program, budget).values
    except Infeasible:  # `near` is valid only within the verifier's tolerance
        raise LpFailed from None


def _solve_near(program: Program, near: Floats, budget: Budget) -> tuple[Floats, Floats]:
    if len(near) <= MOST_COLUMNS_WHOLE:
        return checked_optimum(program, Glop(program), budget)
    sifting = _sifting(program, near, len(program.row_lower))
    solution = sifting.solve(budget)
    if sifting.missed > 1e-9:
        raise LpFailed
    return solution


def far_from_vertex(near: Floats, lower: Floats, upper: Floats, rows: int) -> bool:
    """Whether so many columns lie between their bounds that sifting would not help."""
    return bool(((near > lower) & (near < upper)).sum() > MOST_COLUMNS_WHOLE + 2 * rows)


def _sifting(program: Program, near: Floats, rows: int) -> Sifting:
    if far_from_vertex(near, program.lower, program.upper, rows):
        raise LpFailed
    return Sifting(program, near >= program.upper, (near > program.lower) & (near < program.upper), _MISS_PENALTY)


def _alike_pieces(
    instance: Instance, jobs: Ints, machines: Ints, setup: Floats, unit_times: Floats
) -> tuple[Ints, Ints, Ints]:
    """The piece that stands for each column, in ascending order, each piece's column, and each column's pieces."""
    firsts = np.arange(len(jobs))
    if len(alone := np.flatnonzero(instance.split[jobs] & (np.bincount(machines)[machines] == 1))) > 1:
        hours = instance.ready[machines], instance.latest[machines]
        traits = np.array([trait[alone] for trait in (*hours, setup, unit_times, jobs)])
        order = np.lexsort(traits)
        begins = np.append(True, (traits[:, order[1:]] != traits[:, order[:-1]]).any(axis=0))
        firsts[alone[order]] = alone[order[begins]][np.cumsum(begins) - 1]
    kept = firsts == np.arange(len(jobs))
    column = (np.cumsum(kept) - 1)[firsts]
    return np.flatnonzero(kept), column, np.bincount(column)


def _limits_of_pieces(instance: Instance, jobs: Ints, weights: Ints) -> Program:
    """The constraints over the pieces. A job's limits bound its only column, or are a row if it has several."""
    matrix, (least, most) = instance.matrix, piece_limits(instance)
    pieces = np.bincount(jobs, minlength=len(instance.job_names))
    copies = pieces[matrix.columns]
    cells = np.repeat(np.arange(len(copies)), copies)
    nth = np.arange(len(cells)) - np.repeat(np.cumsum(copies) - copies, copies)
    columns = (np.cumsum(pieces) - pieces)[matrix.columns[cells]] + nth
    alone, split = pieces[jobs] == 1, np.flatnonzero(pieces > 1)
    program = Program(
        cost=instance.cost[jobs] * weights if instance.objective == "cost" else np.zeros(len(jobs)),
        lower=np.maximum(np.where(alone, instance.job_min[jobs] / weights, 0), least[jobs]),
        upper=np.minimum(most[jobs], instance.job_max[jobs] / weights),
        matrix=Matrix(
            (matrix.shape[0], len(jobs)), matrix.rows[cells], columns, matrix.values[cells] * weights[columns]
        ),
        row_lower=instance.constraint_min,
        row_upper=instance.constraint_max,
    )
    sharing = np.searchsorted(split, jobs[~alone]), np.flatnonzero(~alone), weights[~alone]
    return program.with_rows(len(split), sharing, lower=instance.job_min[split], upper=instance.job_max[split])
