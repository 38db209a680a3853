"""The first sequences: the amounts that take the least time, placed by a dispatching rule.

    minimise Σ t_j·X_j    subject to    constraint_min ≤ A·X ≤ constraint_max,    low ≤ X ≤ high

where t_j is the time of a unit on the job's best machine, with a share of its set-up. Steps and smallest batches are
met by rounding up, or where that breaks a constraint, by solving this as a MILP.
"""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.lp.checked import Infeasible, LpFailed, solve_checked
from slc.lp.milp import BranchAndCut, Milp
from slc.lp.program import Program
from slc.lp.scaling import Units, balanced_units, power_of_two
from slc.model.arrays import Floats, Ints, maxima
from slc.model.schedule import Schedule
from slc.search.algorithm import NoSchedule
from slc.solvers.sequence.dispatch_kernel import Dispatcher
from slc.solvers.sequence.parameters import STEP_WORK, Construction
from slc.solvers.sequence.problem import SequenceProblem, Sequences, firsts, rounded_up
from slc.solvers.sequence.timetabling import HORIZONS, Scale, Timetabler


class Priorities(NamedTuple):
    """By job, what the dispatching rule goes by.

    A job's priority is its worth over the time that it would take. It falls by a factor of e for each `look_ahead`
    that remains until the job is `urgent`. Time that is wasted on changeovers, waiting or a slower machine counts
    `waste_weight` times.
    """

    amounts: Floats
    least_time: Floats
    log_worth: Floats
    urgent: Floats
    order: Ints  # the jobs that are made, by urgency
    successors: tuple[Ints, Ints, Floats]  # as `SequenceProblem.arcs`
    look_ahead: float
    waste_weight: float


def first_sequences(problem: SequenceProblem, known: Schedule | None, budget: Budget) -> tuple[Sequences, Scale]:
    """Sequences that may miss deadlines and pins, with the amounts of a known schedule if there is one.

    Raises NoSchedule or OutOfTime.
    """
    amounts = _allowed(problem, known.job_amounts(problem.instance)) if known else first_amounts(problem, budget)
    timetabler, load = Timetabler(problem), problem.least_times(amounts)[amounts > 0].sum() / problem.machines
    timetabler.lengthen(max(known.makespan if known else 0, 2 * float(load)))
    for _ in range(HORIZONS):
        sequences = dispatched(timetabler, amounts, budget)
        timetabler.load(sequences)
        usual_time = timetabler.table.total_busy / max(1, len(sequences.jobs))
        if not timetabler.lengthen(timetabler.table.makespan):
            break
    return sequences, Scale(usual_time or timetabler.horizon / 20, timetabler.horizon)


def first_amounts(problem: SequenceProblem, budget: Budget) -> Floats:
    """Amounts within the jobs' limits, which most likely meet the constraints. Raises NoSchedule or OutOfTime."""
    low, high, least, _ = problem.limits
    if (low > high).any():
        raise NoSchedule
    if not len(problem.sides[0]):
        return low
    sizes = np.where((high > 0) & (high < np.inf), high, np.inf)
    with np.errstate(invalid="ignore"):
        paces = np.fmax(problem.least_times(np.ones(problem.jobs), setups=False), problem.least_times(sizes) / sizes)
    program = Program(np.where(high > 0, paces, 0), low, high, problem.instance.matrix, *problem.sides)
    units = balanced_units(program)
    try:
        amounts = solve_checked(_normalised(units.applied(program)), budget).values * units.columns
    except Infeasible:
        raise NoSchedule from None
    except LpFailed:
        amounts = low
    amounts = _allowed(problem, amounts)
    if (least > 0).any() and problem.jobs <= Construction.jobs_in_a_milp and _breaks_constraints(program, amounts):
        with suppress(LpFailed):
            return _allowed(problem, _whole_amounts(problem, program, units, budget))
    return amounts


def _normalised(program: Program) -> Program:
    return replace(program, cost=program.cost / (program.cost.max() or 1))


def _allowed(problem: SequenceProblem, amounts: Floats) -> Floats:
    low, high, least, step = problem.limits
    return np.clip(np.where(amounts > 0, rounded_up(np.maximum(amounts, least), step), 0), low, high)


def _breaks_constraints(program: Program, amounts: Floats) -> bool:
    sums, room = program.matrix.times(amounts), 1e-8 * program.matrix.magnitudes(amounts)
    return bool(((sums < program.row_lower - room) | (sums > program.row_upper + room)).any())


def _whole_amounts(problem: SequenceProblem, program: Program, units: Units, budget: Budget) -> Floats:
    """Solve the MILP, with a binary for each job that may be left out and has a smallest batch."""
    low, _, least, step = problem.limits
    columns, matrix = np.where(step > 0, step, units.columns), program.matrix
    rows = power_of_two(maxima(matrix.rows, np.abs(matrix.values) * columns[matrix.columns], matrix.shape[0]))
    program = _normalised(Units(rows, columns).applied(program))
    lower, upper = (np.where(step > 0, np.round(limit), limit) for limit in (program.lower, program.upper))
    batches = np.flatnonzero((low == 0) & (least > step))
    count, binaries = len(batches), problem.jobs + np.arange(len(batches))
    program = replace(program, lower=lower, upper=upper).with_columns(count, cost=0, upper=1)
    cells = (np.arange(count), batches, 1), (np.arange(count), binaries, -(least / columns)[batches])
    integer, indicators = (
        np.append(step > 0, np.ones(count, bool)),
        zip(binaries.tolist(), batches.tolist(), strict=True),
    )
    milp = Milp(
        program.with_rows(count, *cells, lower=0), integer, np.zeros(len(integer), np.int64), [*indicators], None
    )
    result = BranchAndCut(milp, gap=0.05).advance(budget, Construction.milp_nodes)
    if result.point is None:
        raise NoSchedule if result.finished else LpFailed
    point = milp.polished(result.point, budget)[: problem.jobs]
    return np.where(step > 0, np.round(point), np.where(point > 1e-9, point, 0)) * columns


def dispatched(timetabler: Timetabler, amounts: Floats, budget: Budget, order: Ints | None = None) -> Sequences:
    """One piece for each job of a positive amount, placed in this order or else by the rule.

    They may miss deadlines and pins. Raises OutOfTime.
    """
    problem = timetabler.problem
    priorities = _priorities(problem, amounts)
    window = max(Construction.least_window, Construction.choices // max(1, len(priorities.order)))
    if order is not None:
        priorities, window = priorities._replace(order=order[amounts[order] > 0]), 1
    dispatcher = Dispatcher(timetabler.plant, problem.machine_families, priorities, min(window, problem.jobs))
    while dispatcher.run(1_000_000):
        if budget.expired:
            raise OutOfTime
    budget.charge(STEP_WORK * dispatcher.steps)
    jobs, machines = dispatcher.pieces()
    return Sequences(jobs, machines, amounts[jobs])


def _priorities(problem: SequenceProblem, amounts: Floats) -> Priorities:
    after, (release, due, weight, deadline, pin), made = problem.instance.after, problem.dates, amounts > 0
    times = np.where(made, problem.least_times(amounts), 0)
    usual = float(times.sum() / max(1, made.sum())) or 1.0
    arcs = np.flatnonzero(made[after.jobs] & made[after.predecessors])
    arcs = arcs[np.argsort(after.predecessors[arcs], kind="stable")]
    successors = firsts(after.predecessors[arcs], problem.jobs), after.jobs[arcs], np.array(after.lags[arcs], float)

    hard = np.minimum(deadline, pin + times)
    if problem.instance.objective == "tardiness":
        look_ahead, waste_weight = Construction.by_tardiness
        last = max(float(due[due < np.inf].max(initial=0)), float(release.max()) + times.sum() / problem.machines)
        urgent = _ends_needed(np.minimum(np.minimum(due, hard), last), times, successors)
        worth = (
            np.where(due < np.inf, weight, 0) + (urgent < np.minimum(due, last)) * weight.mean() + 1e-3 * weight.mean()
        )
        worth = np.where(hard < np.inf, 10 * worth.max(), worth) + 1e-300
    else:
        look_ahead, waste_weight = Construction.otherwise
        tails = -_ends_needed(np.zeros(problem.jobs), times, successors)
        urgent = np.minimum((tails + times).max() - tails, _ends_needed(hard, times, successors))
        worth = np.maximum(times, 1e-3 * usual) * np.where(hard < np.inf, 10, 1)
        urgent = np.where(problem.instance.uses("after", "job_deadline", "at"), urgent, 0)
    order = np.flatnonzero(made)
    order = order[np.argsort(np.maximum(urgent - times, release)[order], kind="stable")]
    return Priorities(amounts, times, np.log(worth), urgent, order, successors, look_ahead * usual, waste_weight)


def _ends_needed(limits: Floats, times: Floats, successors: tuple[Ints, Ints, Floats]) -> Floats:
    """By when each job must end, if it and all that come after it are to end within their limits."""
    first, later, lags = (part.tolist() for part in successors)
    blockers = np.bincount(successors[1], minlength=len(times)).tolist()
    order = [job for job, count in enumerate(blockers) if not count] if later else []
    for job in order:
        for other in later[first[job] : first[job + 1]]:
            blockers[other] -= 1
            if not blockers[other]:
                order.append(other)
    ends, durations = limits.tolist(), times.tolist()
    for job in reversed(order):
        for arc in range(first[job], first[job + 1]):
            ends[job] = min(ends[job], ends[later[arc]] - durations[later[arc]] - lags[arc])
    return np.array(ends)
