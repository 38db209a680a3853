"""Turn a search's record and its incumbent into the result that users read."""

import math
from itertools import compress, pairwise, repeat

import numpy as np

from slc.analysis.prices import prices
from slc.model.arrays import Floats, Matrix, minima, sums
from slc.model.instance import Instance
from slc.model.options import Options
from slc.model.records import collector_paused
from slc.model.result import LINEAR_KINDS, ConstraintValue, MachineHours, ScheduledJob, Stats, StoppedBy
from slc.model.schedule import Schedule
from slc.model.timing import piece_times
from slc.result import Result
from slc.rules.wording import conflict_kinds
from slc.search.record import SearchRecord
from slc.search.subproblem import Diagnosis
from slc.solvers.registry import find_algorithm
from slc.verification.faults import TOLERANCE

_CELLS_AT_ONCE = 2**15  # few enough to stay in the processor's cache
_NOT_SHRUNK = "The conflict was not fully shrunk: it is infeasible, but may hold members that it does not need."
_NOT_TRIMMED = "The schedule is valid, but its total time was not minimised: a machine may do needless work."


def build_result(
    instance: Instance,
    options: Options,
    record: SearchRecord,
    schedule: Schedule | None,
    *,
    finished: bool,
    stopped_by: StoppedBy | None,
    seconds: float,
    workers: int,
    seconds_for_prices: float = 5.0,
) -> Result:
    """The best result so far, for an instance that has had its changes. `finished`: the search came to its own end."""
    warnings = [*instance.warnings, *record.warnings]
    if record.diagnosis is not None and not finished:
        warnings.append(_NOT_SHRUNK)
    if schedule and not schedule.least_total:
        warnings.append(_NOT_TRIMMED)
    promised = finished and schedule is not None and record.keeps_guarantee
    diagnosis = record.diagnosis or Diagnosis([])
    return Result(
        name=instance.name,
        status=record.status(options),
        stopped_by=stopped_by,
        algorithm=options.algorithm,
        objective=instance.objective,
        value=record.value,
        makespan=record.makespan,
        lower_bound=record.lower_bound,
        gap=record.gap,
        target_gap=options.gap,
        guarantee=find_algorithm(options.algorithm).ratio(instance, options) if promised else None,
        time_unit=instance.time_unit,
        amount_unit=instance.amount_unit,
        deadline=instance.deadline,
        machines=_machine_hours(instance) if instance.listed_machines else [],
        fixed_jobs=[instance.job_names[job] for job in np.flatnonzero(instance.fixed).tolist()],
        schedule=_timetable(instance, schedule) if schedule else [],
        constraints=_constraint_values(instance, schedule, seconds_for_prices) if schedule else [],
        conflict=[member for member in diagnosis.conflict if member.kind in LINEAR_KINDS],
        plant_conflict=[member for member in diagnosis.conflict if member.kind not in LINEAR_KINDS],
        conflict_figures=diagnosis.conflict_figures,
        conflict_kinds=conflict_kinds(instance, diagnosis.conflict),
        explanation=diagnosis.explanation,
        repair=diagnosis.repair,
        warnings=warnings,
        stats=Stats(seconds=seconds, lps=record.lps, subproblems=record.subproblems, workers=workers),
    )


def _machine_hours(instance: Instance) -> list[MachineHours]:
    return list(map(MachineHours, instance.machine_names, instance.ready.tolist(), _finite(instance.until)))


def _timetable(instance: Instance, schedule: Schedule) -> list[ScheduledJob]:
    """An entry for each piece and for each job that does not run, in the order of the instance's jobs."""
    names, machines = instance.job_names, schedule.machines
    if not instance.is_plant:  # nothing tells the machines apart, so they are numbered in the order of their first jobs
        first = minima(machines, np.arange(float(len(machines))), machines.max(initial=0) + 1)
        machines = np.argsort(np.argsort(first))[machines]
    setups, times = piece_times(instance, schedule.jobs, schedule.machines, schedule.amounts)
    idle = np.bincount(schedule.jobs, minlength=len(names)) == 0
    numbers = list(range(1, machines.max(initial=0) + 2))
    machine_names = list(map(instance.machine_name, range(len(numbers))))
    with collector_paused():
        # Entries share what numbers they can, since each is an object of its own.
        amounts, ends, entries = schedule.amounts.tolist(), [0.0] * len(numbers), []
        figures = (
            setups.tolist() if setups.any() else repeat(0.0),
            amounts if np.array_equal(times, schedule.amounts) else times.tolist(),
            schedule.starts.data,
        )
        for job, machine, amount, setup, time, start in zip(
            schedule.jobs.data, machines.data, amounts, *figures, strict=False
        ):
            start = ends[machine] if start == ends[machine] else start  # the same object, and not a copy
            ends[machine] = end = start + time
            entries.append(
                ScheduledJob(names[job], time, numbers[machine], start, end, amount, setup, machine_names[machine])
            )
        if not idle.any() and (schedule.jobs[1:] >= schedule.jobs[:-1]).all():
            return entries
        entries += [ScheduledJob(name, 0.0, None, None, None) for name in compress(names, idle.tolist())]
        order = np.argsort(np.append(schedule.jobs, np.flatnonzero(idle)), kind="stable")
        return list(map(entries.__getitem__, order.tolist()))


def _constraint_values(instance: Instance, schedule: Schedule, seconds_for_prices: float) -> list[ConstraintValue]:
    amounts, low, high = schedule.job_amounts(instance), instance.constraint_min, instance.constraint_max
    values, sizes = _row_totals(instance.matrix, amounts)
    distance = np.minimum(np.abs(values - low), np.abs(values - high))
    binding = distance <= TOLERANCE * sizes
    slack, price = np.where(binding, 0, distance), prices(instance, schedule, binding, seconds_for_prices)
    columns = values.tolist(), binding.tolist(), *map(_finite, (slack, price, low, high))
    return list(map(ConstraintValue, instance.constraint_names, *columns))


def _row_totals(matrix: Matrix, amounts: Floats) -> tuple[Floats, Floats]:
    """The sum of each row's terms, and of their sizes. A row is summed whole, so that its last digit never varies."""
    values, sizes, starts = np.zeros(matrix.shape[0]), np.zeros(matrix.shape[0]), matrix.row_starts()
    for first, last in pairwise([*dict.fromkeys(matrix.rows[::_CELLS_AT_ONCE].tolist()), len(values)]):
        cells = slice(starts[first], starts[last])
        rows, terms = matrix.rows[cells] - first, matrix.values[cells] * amounts.take(matrix.columns[cells])
        values[first:last], sizes[first:last] = sums(rows, terms, last - first), sums(rows, np.abs(terms), last - first)
    return values, sizes


def _finite(figures: Floats) -> list[float | None]:
    return [figure if math.isfinite(figure) else None for figure in figures.tolist()]
