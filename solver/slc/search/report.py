"""Turn a ledger and its best schedule into the result that users read."""

from dataclasses import replace

import numpy as np

from slc.algorithms import find_algorithm
from slc.instance import Instance
from slc.options import Options
from slc.result import ConstraintValue, Result, ScheduledJob, Stats, StoppedBy
from slc.search.ledger import Ledger
from slc.search.parts import Schedule
from slc.verification import TOLERANCE

_NOT_SHRUNK = "The conflict was not fully shrunk: it is infeasible, but may hold members that it does not need."
_NOT_TRIMMED = "The schedule is valid, but its total time was not minimised: a machine may do needless work."


def build_result(
    instance: Instance,
    options: Options,
    ledger: Ledger,
    schedule: Schedule | None,
    *,
    finished: bool,
    stopped_by: StoppedBy | None,
    seconds: float,
    workers: int,
) -> Result:
    """The best result so far. `finished` says that the search came to its own end."""
    instance = replace(instance, machines=options.machines or instance.machines)
    warnings = [*instance.warnings, *ledger.warnings]
    if ledger.conflict is not None and not finished:
        warnings.append(_NOT_SHRUNK)
    if schedule and not schedule.least_work:
        warnings.append(_NOT_TRIMMED)
    promised = finished and schedule is not None and ledger.keeps_guarantee
    return Result(
        status=ledger.status(options),
        stopped_by=stopped_by,
        algorithm=options.algorithm,
        makespan=ledger.makespan,
        lower_bound=ledger.lower_bound,
        gap=ledger.gap,
        target_gap=options.gap,
        guarantee=find_algorithm(options.algorithm).guarantee(instance, options) if promised else None,
        schedule=_timetable(instance, schedule) if schedule else [],
        constraints=_constraint_values(instance, schedule) if schedule else [],
        conflict=ledger.conflict or [],
        warnings=warnings,
        stats=Stats(seconds=seconds, lps=ledger.lps, subproblems=ledger.subproblems, workers=workers),
    )


def _timetable(instance: Instance, schedule: Schedule) -> list[ScheduledJob]:
    """Jobs in the instance's order. Each machine runs its own back to back, and is numbered by its first."""
    numbers: dict[int, int] = {}
    free_at: dict[int, float] = {}
    entries = []
    for name, time, machine in zip(instance.job_names, schedule.times.tolist(), schedule.machine.tolist(), strict=True):
        if time > 0:
            start = free_at.get(machine, 0.0)
            free_at[machine] = start + time
            entries.append(ScheduledJob(name, time, numbers.setdefault(machine, len(numbers) + 1), start, start + time))
        else:
            entries.append(ScheduledJob(name, 0.0, None, None, None))
    return entries


def _constraint_values(instance: Instance, schedule: Schedule) -> list[ConstraintValue]:
    values = instance.matrix.times(schedule.times)
    distance = np.minimum(np.abs(values - instance.constraint_min), np.abs(values - instance.constraint_max))
    binding = distance <= TOLERANCE * instance.matrix.magnitudes(schedule.times)
    return list(map(ConstraintValue, instance.constraint_names, values.tolist(), binding.tolist()))
