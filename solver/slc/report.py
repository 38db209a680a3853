"""Turn a search's record and its incumbent into the result that users read."""

from itertools import pairwise

import numpy as np

from slc.analysis.moves import Differences, earlier_machines
from slc.analysis.prices import prices
from slc.entries import finite, machine_hours, mark_moved, schedule_entries
from slc.model.arrays import Floats, Matrix, sums
from slc.model.clock import as_text
from slc.model.instance import Instance
from slc.model.options import Options
from slc.model.past import Past
from slc.model.result import LINEAR_KINDS, ConstraintValue, Stats, StoppedBy
from slc.model.schedule import Schedule
from slc.model.sentences import worded
from slc.model.start import Start
from slc.result import Result
from slc.rules.wording import conflict_kinds
from slc.search.record import SearchRecord
from slc.search.subproblem import Diagnosis
from slc.solvers.common.past import past_of
from slc.solvers.common.reduction import Reduction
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
    known_prices: Floats | None = None,
    start: Start | None = None,
) -> Result:
    """The best result so far, for an instance that has had its changes. `finished`: the search came to its own end."""
    warnings = [*instance.warnings, *record.warnings]
    if record.diagnosis is not None and not finished:
        warnings.append(_NOT_SHRUNK)
    if schedule and not schedule.least_total:
        warnings.append(_NOT_TRIMMED)
    promised = finished and schedule is not None and record.keeps_guarantee
    diagnosis, clock = record.diagnosis or Diagnosis([]), instance.clock
    past = past_of(instance, start, options.now)
    differences = Differences.of(instance, start, schedule) if start and schedule else Differences()
    entries = schedule_entries(instance, schedule, past, renumbered=start is None) if schedule else []
    if start and differences.moved and (past or instance.is_dated):
        mark_moved(entries, earlier_machines(start, differences.moved))
    constraints = []
    if schedule:
        price = (
            constraint_prices(instance, schedule, seconds_for_prices, past) if known_prices is None else known_prices
        )
        constraints = _constraint_values(instance, schedule, price)
    result = Result(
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
        begins=as_text(clock.begins) if clock else None,
        timezone=instance.timezone,
        now=past.now if past else None,
        label=options.label,
        changes=options.changes,
        machines=machine_hours(instance, schedule),
        fixed_jobs=[instance.job_names[job] for job in np.flatnonzero(instance.fixed).tolist()],
        schedule=entries,
        **vars(differences),
        constraints=constraints,
        conflict=[member for member in diagnosis.conflict if member.kind in LINEAR_KINDS],
        plant_conflict=[member for member in diagnosis.conflict if member.kind not in LINEAR_KINDS],
        conflict_figures=diagnosis.conflict_figures,
        conflict_kinds=conflict_kinds(instance, diagnosis.conflict),
        explanation=diagnosis.explanation,
        repair=diagnosis.repair,
        repair_is_smallest=diagnosis.repair_is_smallest,
        left_out=list(instance.left_out),
        warnings=warnings,
        stats=Stats(seconds=seconds, lps=record.lps, subproblems=record.subproblems, workers=workers),
    )
    return worded(result)


def constraint_prices(instance: Instance, schedule: Schedule, seconds: float = 5.0, past: Past | None = None) -> Floats:
    """Each constraint's price: 0 where it does not bind, and NaN where it is not known. It takes an LP."""
    binding = _values_and_slacks(instance, schedule)[1] == 0
    if not binding.any():
        return np.zeros(len(binding))
    reduction = Reduction(instance, past)
    found = prices(reduction.instance, rest := reduction.reduced(schedule), binding, seconds)
    if past and instance.objective == "makespan" and rest.makespan + reduction.origin < past.ends.max(initial=0):
        return np.where(np.isnan(found), np.nan, 0.0)  # what has begun ends last
    return found


def _values_and_slacks(instance: Instance, schedule: Schedule) -> tuple[Floats, Floats]:
    values, sizes = _row_totals(instance.matrix, schedule.job_amounts(instance))
    distance = np.minimum(np.abs(values - instance.constraint_min), np.abs(values - instance.constraint_max))
    return values, np.where(distance <= TOLERANCE * sizes, 0, distance)


def _constraint_values(instance: Instance, schedule: Schedule, price: Floats) -> list[ConstraintValue]:
    values, slack = _values_and_slacks(instance, schedule)
    figures = slack, price, instance.constraint_min, instance.constraint_max
    columns = values.tolist(), (slack == 0).tolist(), *map(finite, figures)
    return list(map(ConstraintValue, instance.constraint_names, *columns))


def _row_totals(matrix: Matrix, amounts: Floats) -> tuple[Floats, Floats]:
    """The sum of each row's terms, and of their sizes. A row is summed whole, so that its last digit never varies."""
    values, sizes, starts = np.zeros(matrix.shape[0]), np.zeros(matrix.shape[0]), matrix.row_starts()
    for first, last in pairwise([*dict.fromkeys(matrix.rows[::_CELLS_AT_ONCE].tolist()), len(values)]):
        cells = slice(starts[first], starts[last])
        rows, terms = matrix.rows[cells] - first, matrix.values[cells] * amounts.take(matrix.columns[cells])
        values[first:last], sizes[first:last] = sums(rows, terms, last - first), sums(rows, np.abs(terms), last - first)
    return values, sizes
