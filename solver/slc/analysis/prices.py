"""Each constraint's price: how fast the value changes as its binding limit rises, while jobs stay on their machines.

A price is a dual value of the fixed assignment's LP. At a degenerate vertex the duals are not unique, and only the
largest is the rate for a rise. There each price comes from an LP of its own, over the directions d that leave the
vertex: minimise cost·d, where d keeps each bound and row that is tight there, and the constraint's limit rises by 1.
With dates and order the LP is that of the fixed sequences. Breaks make the value jump, so that LP comes as a
restriction and a relaxation, and a price is given only where the two agree.
Every answer is checked, and a constraint has no price sooner than a wrong one.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.lp.checked import LpFailed
from slc.lp.glop import Glop, Verdict
from slc.lp.optimum import as_optimum, checked_optimum
from slc.lp.program import Program
from slc.model.arrays import Floats, Ints, Mask
from slc.model.instance import Instance
from slc.model.schedule import Schedule
from slc.search.honoured import first_unhonoured
from slc.solvers import plant, sequence
from slc.solvers.common.fixed_assignment import MOST_COLUMNS_WHOLE, FixedAssignment
from slc.solvers.common.reduction import has_order

_AT_LIMIT = 1e-9  # beside the terms of a row, or a column's value
_CELLS_A_SECOND = 300_000  # a larger program could not even be loaded in the time
_CELLS_A_TIMED_PIECE = 10
_SAME = 1e-6  # the share by which two values or rates that agree may differ


def prices(instance: Instance, schedule: Schedule, binding: Mask, seconds: float) -> Floats:
    """The price of every constraint, which is NaN if it could not be found, or not in this time.

    Where a limit cannot rise at all with these machines, its price is the rate for a fall.
    """
    found = np.where(binding, np.nan, 0.0)
    timed = has_order(instance)
    # The LP would ignore any other key, and no verifier checks a price.
    if first_unhonoured(instance, sequence.HONOURED if timed else plant.HONOURED):
        return found
    cells = len(instance.matrix.values) + len(schedule.jobs) * (_CELLS_A_TIMED_PIECE if timed else 1)
    if not binding.any() or cells > _CELLS_A_SECOND * seconds:
        return found
    rows, budget = np.flatnonzero(binding), Budget(time_left=seconds)
    with suppress(LpFailed, OutOfTime), np.errstate(all="ignore"):
        rates = (_with_fixed_sequences if timed else _with_fixed_machines)(instance, schedule, rows, budget)
        found[rows] = rates + 0.0  # never -0
    return found


def _with_fixed_machines(instance: Instance, schedule: Schedule, rows: Ints, budget: Budget) -> Floats:
    fixed = FixedAssignment(instance, schedule.jobs, schedule.machines, schedule.amounts)
    vertex, duals = fixed.vertex(budget)
    if len(vertex) <= MOST_COLUMNS_WHOLE:
        rates, _ = _rates(fixed.program, vertex, duals, rows, budget)
    elif optimum := as_optimum(fixed.program, vertex, duals):
        rates = optimum[1][rows]
    else:
        raise LpFailed
    return np.asarray(rates * fixed.value_unit / fixed.units.rows[rows])


def _with_fixed_sequences(instance: Instance, schedule: Schedule, rows: Ints, budget: Budget) -> Floats:
    # These load the search's kernels, which other plants do not need.
    from slc.solvers.sequence.amounts import has_free_amounts, value_programs
    from slc.solvers.sequence.problem import SequenceProblem

    if not (len(schedule.jobs) and has_free_amounts(problem := SequenceProblem(instance))):
        raise LpFailed
    found = []
    for program, row_units, unit in value_programs(problem, schedule):
        vertex, duals = checked_optimum(program, Glop(program), budget)
        terms = program.cost * vertex
        if abs(terms.sum() - schedule.value / unit) > _SAME * (1 + np.abs(terms).sum()):
            raise LpFailed  # the rates would be those of a better schedule
        rates, steps = _rates(program, vertex, duals, rows, budget)
        found.append((rates * unit / row_units[rows], steps))
    (rates, steps), (relaxed_rates, relaxed_steps) = found[0], found[-1]
    agreed = np.isclose(rates, relaxed_rates, rtol=_SAME, atol=0) & (steps == relaxed_steps)
    # Steps stay as they are, so a rate of 0 does not say that a whole step is of no use.
    stepped = instance.matrix.magnitudes(instance.step)[rows] > 0
    return np.where(agreed & ~(stepped & (rates == 0)), rates, np.nan)


def _rates(program: Program, vertex: Floats, duals: Floats, rows: Ints, budget: Budget) -> tuple[Floats, Floats]:
    """Each row's rate, and beside it 1 if that is for a rise and -1 if for a fall."""
    if _is_degenerate(directions := _directions(program, vertex)):
        return _one_sided_rates(directions, rows, budget)
    return duals[rows], np.ones(len(rows))


def _directions(program: Program, vertex: Floats) -> Program:
    """The program of small steps from a vertex: each limit that is met there becomes zero, and the others go."""
    totals, room = program.matrix.times(vertex), _AT_LIMIT * program.matrix.magnitudes(vertex)
    return replace(
        program,
        lower=np.where(vertex - program.lower <= _AT_LIMIT * program.lower, 0, -np.inf),
        upper=np.where(program.upper - vertex <= _AT_LIMIT * vertex, 0, np.inf),
        row_lower=np.where(totals - program.row_lower <= room, 0, -np.inf),
        row_upper=np.where(program.row_upper - totals <= room, 0, np.inf),
    )


def _is_degenerate(directions: Program) -> bool:
    free_columns = np.isinf(directions.lower) & np.isinf(directions.upper)
    return bool(free_columns.sum() != (np.isfinite(directions.row_lower) | np.isfinite(directions.row_upper)).sum())


def _one_sided_rates(directions: Program, rows: Ints, budget: Budget) -> tuple[Floats, Floats]:
    glop, rates, steps = Glop(directions), np.full(len(rows), np.nan), np.zeros(len(rows))
    with suppress(OutOfTime):
        for index, row in enumerate(rows.tolist()):
            for step in (1.0, -1.0):
                moved = step * (np.arange(len(directions.row_lower)) == row)
                lower, upper = directions.row_lower + moved, directions.row_upper + moved
                glop.set_row_bounds(row, lower[row], upper[row])
                stated = glop.objective if glop.solve(budget) is Verdict.OPTIMAL else math.nan
                with suppress(LpFailed):
                    best = checked_optimum(replace(directions, row_lower=lower, row_upper=upper), glop, budget)[0]
                    terms = directions.cost * best
                    # GLOP's own sum where it is right, so that a stored run's prices keep their last digit.
                    total = stated if math.isclose(stated, terms.sum(), rel_tol=1e-13) else math.fsum(terms)
                    rates[index] = step * total * (abs(terms.sum()) > 1e-12 * np.abs(terms).sum())
                    steps[index] = step
                    break
            glop.set_row_bounds(row, directions.row_lower[row], directions.row_upper[row])
    return rates, steps
