"""Solve a `Model`: by CP-SAT if it can be stated exactly in integers, and otherwise by SCIP, as a MILP."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from slc.budget import Budget
from slc.lp.builder import Builder
from slc.lp.cp_sat import solve_cp_sat
from slc.lp.milp import BranchAndCut, Milp, MilpResult
from slc.lp.scaling import power_of_two
from slc.solvers.common.time_step import time_step
from slc.solvers.sequence.exact.linear import ROUNDING, Linear, Model, Row, steps_down, steps_up, total

_LARGEST_SUM = 2**53
_SIZE = 64.0  # of a scaled row and of the objective: well above 1, below which SCIP's tolerances are absolute
_NODES_AT_ONCE = 200
_CP_SAT = "cp_model_probing_level: 0 symmetry_level: 0 max_presolve_iterations: 1"


class _InexactError(Exception):
    """A row has no exact form in integers."""


def solved(model: Model, best: float, gap: float, budget: Budget, *, work: float, seed: int) -> MilpResult:
    """Seek the best point whose value is below `best`. The bound is at most `best`. Raises LpFailed or OutOfTime."""
    if all(model.integer):
        try:
            return _by_cp_sat(model, best, gap, budget, work, seed)
        except _InexactError:
            pass
    return _by_scip(model, best, gap, budget, work, seed)


def _by_cp_sat(model: Model, best: float, gap: float, budget: Budget, work: float, seed: int) -> MilpResult:
    objective = model.objective
    step, terms = _in_integers(objective.terms)
    least, most = model.span(terms)
    most = min(most, steps_up(best - objective.constant, step) - 1) if best < math.inf else most
    if most < least:
        return MilpResult(None, best, finished=True)
    lines = [*_cp_sat_lines(model), f"objective {{ {_sum(terms)} domain: [{int(least)}, {int(most)}] }}"]
    found = solve_cp_sat(
        "\n".join(lines), budget, work=work, seed=seed, settings=f"{_CP_SAT} relative_gap_limit: {gap}"
    )
    return replace(found, bound=min(objective.constant + step * found.bound, best))


def _cp_sat_lines(model: Model) -> Iterator[str]:
    for lower, upper in zip(model.lower, model.upper, strict=True):
        yield f"variables {{ domain: [{int(lower)}, {int(upper)}] }}"
    intervals = [interval for listed in model.no_overlaps for interval in listed]
    for *times, present in intervals:  # first, since they are referred to by their position
        start, size, end = (_time(time, model.time_step) for time in times)
        body = f"interval {{ start {start} size {size} end {end} }}"
        yield f"constraints {{ enforcement_literal: {present.number} {body} }}"
    numbers = iter(range(len(intervals)))
    for listed in model.no_overlaps:
        yield f"constraints {{ no_overlap {{ intervals: {[next(numbers) for _ in listed]} }} }}"
    for arcs in model.circuits:
        tails, heads, literals = zip(*((tail, head, taken.number) for tail, head, taken in arcs), strict=True)
        yield f"constraints {{ circuit {{ tails: {list(tails)} heads: {list(heads)} literals: {list(literals)} }} }}"
    for row in model.rows:
        step, terms = _in_integers(row.terms)
        least, most = model.span(terms)
        if max(-least, most) > _LARGEST_SUM:
            raise _InexactError
        lower = steps_up(min(row.lower, (most + 1) * step), step) if row.lower > least * step else int(least)
        upper = steps_down(max(row.upper, (least - 1) * step), step) if row.upper < most * step else int(most)
        body = f"linear {{ {_sum(terms)} domain: [{lower}, {upper}] }}" if lower <= upper else "bool_or { }"
        yield f"constraints {{ enforcement_literal: {[literal.number for literal in row.when]} {body} }}"


def _in_integers(terms: dict[int, float]) -> tuple[float, dict[int, float]]:
    """A step, and the coefficients as whole numbers of it."""
    step = min(map(abs, terms.values()), default=1.0)
    if any(abs(value / step - round(value / step)) > 1e-13 * abs(value / step) for value in terms.values()):
        step = time_step(np.abs(list(terms.values())))
    if not step:
        raise _InexactError
    return step, {variable: round(value / step) for variable, value in terms.items()}


def _sum(terms: dict[int, float]) -> str:
    return f"vars: {list(terms)} coeffs: {list(terms.values())}"


def _time(time: Linear, step: float) -> str:
    terms: dict[int, float] = {variable: round(value / step) for variable, value in time.terms.items()}
    return f"{{ {_sum(terms)} offset: {round(time.constant / step)} }}"


def _by_scip(model: Model, best: float, gap: float, budget: Budget, work: float, seed: int) -> MilpResult:
    objective, count = model.objective, len(model.lower)
    model = _with_rows_only(model)
    size = max(map(abs, model.span(objective.terms))) if best in (math.inf, 0) else abs(best)
    if best < math.inf:
        model.at_most(objective, best + 100 * ROUNDING * size)
    rows = [one for row in model.rows for one in _unconditional(model, row)]
    build, integer, cost = Builder(), np.array(model.integer), np.zeros(len(model.lower))
    cost[list(objective.terms)] = list(objective.terms.values())
    units = np.where(integer, 1, power_of_two(np.array(model.upper)) / _SIZE)
    build.columns(len(cost), lower=model.lower, upper=model.upper, cost=cost, unit=units)
    sides = np.array([(row.lower, row.upper) for row in rows]).reshape(-1, 2)
    build.rows(len(rows), lower=sides[:, 0], upper=sides[:, 1])
    lengths, columns = [len(row.terms) for row in rows], [variable for row in rows for variable in row.terms]
    values = np.array([value for row in rows for value in row.terms.values()])
    build.add(np.repeat(np.arange(len(rows)), lengths), np.array(columns, np.int64), values)
    cost_unit = (size or 1.0) / _SIZE
    program = build.scaled(cost_unit, np.zeros(0), _SIZE)[0]
    milp = Milp(program, integer, np.zeros(len(cost), np.int64), [], None)
    search = BranchAndCut(milp, gap=gap, seed=seed % 2**30)
    found = search.advance(budget, _NODES_AT_ONCE)
    while not (found.finished or search.work >= work or budget.expired):
        found = search.advance(budget, _NODES_AT_ONCE)
    point = found.point if found.point is None or budget.expired else milp.polished(found.point, budget)
    bound = min(objective.constant + cost_unit * found.bound, best)
    return MilpResult(None if point is None else (point * units)[:count], bound, found.finished)


def _with_rows_only(model: Model) -> Model:
    """The rows that go with a circuit's arcs are left to rule out its subtours, which at worst relaxes the model."""
    plain = Model(model.time_step, [*model.lower], [*model.upper], [*model.integer], [*model.rows])
    for arcs in model.circuits:
        for node in {arc.tail for arc in arcs}:
            plain.equal(total(arc.taken for arc in arcs if arc.tail == node), 1)
            plain.equal(total(arc.taken for arc in arcs if arc.head == node), 1)
    for intervals in [] if model.circuits else model.no_overlaps:
        for one, other in combinations(intervals, 2):
            first = plain.binary()
            plain.at_most(one.end, other.start, first, one.present, other.present)
            plain.at_most(other.end, one.start, ~first, one.present, other.present)
    return plain


def _unconditional(model: Model, row: Row) -> Iterator[Row]:
    """Each condition that fails moves a side just far enough to let the terms take any value."""
    if not row.when:
        yield row
        return
    least, most = model.span(row.terms)
    failed = total(~literal for literal in row.when)
    if row.lower > least:
        value = Linear(row.terms) + failed * (row.lower - least)
        yield Row(value.terms, row.lower - value.constant, math.inf, ())
    if row.upper < most:
        value = Linear(row.terms) - failed * (most - row.upper)
        yield Row(value.terms, -math.inf, row.upper - value.constant, ())
