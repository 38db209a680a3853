"""Explain a plant that is infeasible although its constraints and its jobs' limits agree, a slice at a time.

Limits are left out in runs. If the rest is still infeasible they stay out; if not the run is halved, and a single
limit that cannot be left out is needed.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from slc.analysis.plant_elastic import LimitValues, nearest_pieces
from slc.analysis.plant_explanation import explanation
from slc.analysis.plant_limits import PlantLimits
from slc.analysis.plant_repair import repair
from slc.analysis.plant_trials import trial
from slc.budget import Budget, OutOfTime
from slc.model.arrays import Mask
from slc.model.instance import Instance
from slc.model.result import ConflictFigure
from slc.search.algorithm import NoSchedule
from slc.search.subproblem import Diagnosis
from slc.solvers.plant.problem import Pieces, PlantProblem
from slc.verification.schedules import schedule_faults

_TRIAL_WORK = 1.0
_SHRINKING_WORK = 5.0  # a conflict that takes longer has too many members to be read anyway
_MOST_FIGURES = 6
_SIDES = {
    "deadline": ("deadline",),
    "machine_until": ("until",),
    "constraint": ("row_min", "row_max"),
    "job_min": ("job_min",),
    "job_max": ("job_max",),
    "job_min_batch": ("batch",),
}


@dataclass
class _State:
    needed: list[int]
    untried: list[int]
    run: int  # how many limits are left out next
    work: float = 0.0
    in_doubt: bool = False  # a limit was kept without proof that it is needed
    repaired: bool = False
    repair: dict[str, Any] | None = None
    figures: list[dict[str, Any] | None] = field(default_factory=list)  # of the first members


def diagnose(instance: Instance, state: Mapping[str, Any], budget: Budget) -> tuple[Diagnosis, dict[str, Any] | None]:
    """What is known when the budget is spent, and the state to go on from, or None. The first state is empty."""
    limits = PlantLimits(instance)
    present = np.flatnonzero(limits.present).tolist()
    now = _State(**state) if state else _State([], present, max(1, len(present) // 2))
    done = False
    with suppress(OutOfTime):
        while not (done := _step(limits, now, budget)) and not budget.spent:
            pass
    conflict = limits.members(_mask(limits, now.needed + now.untried))
    figures = [ConflictFigure(**figure) for figure in now.figures if figure]
    told = explanation(instance, conflict, figures, irreducible=not (now.untried or now.in_doubt))
    return Diagnosis(conflict, figures, told, now.repair), None if done else asdict(now)


def _step(limits: PlantLimits, state: _State, budget: Budget) -> bool:
    """Do the next thing, or say that nothing is left."""
    if not state.repaired:
        state.repair, state.repaired = repair(limits.instance, budget), True
    elif state.untried and state.work < _SHRINKING_WORK:
        began = budget.work
        _shrink(limits, state, budget)
        state.work += budget.work - began
    elif len(state.figures) < min(len(members := state.needed + state.untried), 1 if state.untried else _MOST_FIGURES):
        figure = _figure(limits, members, sorted(members, reverse=True)[len(state.figures)], budget)
        state.figures = [*state.figures, asdict(figure) if figure else None]
    else:
        return True
    return False


def _mask(limits: PlantLimits, members: list[int]) -> Mask:
    mask = np.zeros(len(limits.present), bool)
    mask[members] = True
    return mask


def _shrink(limits: PlantLimits, state: _State, budget: Budget) -> None:
    run = min(state.run, len(state.untried))
    rest = state.untried[run:]
    try:
        schedule = trial(limits.only(_mask(limits, state.needed + rest)), budget, _TRIAL_WORK, gap=1.0)
    except NoSchedule:
        state.untried, state.run = rest, run + 1
        return
    if run == 1:
        state.needed, state.untried = [*state.needed, state.untried[0]], rest
        state.in_doubt |= schedule is None
    state.run = max(1, run // 2)


def _figure(limits: PlantLimits, members: list[int], member: int, budget: Budget) -> ConflictFigure | None:
    """The nearest that one member can come to its limit while the others hold, if that can be proved."""
    own = _mask(limits, [member])
    named, others = limits.members(own)[0], limits.only(_mask(limits, members) & ~own)
    if named.kind not in _SIDES:
        return None
    try:
        schedule = trial(others, budget, _TRIAL_WORK, gap=1e-2)
    except NoSchedule:
        return None
    if schedule is None:
        return None
    problem = PlantProblem(limits.only(_mask(limits, members)), tighten=False)
    known, index = Pieces(schedule.jobs, schedule.machines, schedule.amounts), limits.by_kind(own)[named.kind].argmax()
    asked = LimitValues.limits(problem)
    weights = LimitValues(*(np.full(len(values), np.inf) for values in asked))
    for side in _SIDES[named.kind]:
        getattr(weights, side)[index] = 1 if np.isfinite(getattr(asked, side)[index]) else np.inf
    with np.errstate(all="ignore"):
        pieces, proved = nearest_pieces(problem, weights, known, budget)
    if pieces is None or not proved or schedule_faults(others, *pieces):
        return None
    misses, reached = LimitValues.misses(problem, pieces), LimitValues.reached(problem, pieces)
    for side in _SIDES[named.kind]:
        if getattr(misses, side)[index]:
            figures = getattr(asked, side)[index], getattr(reached, side)[index]
            return ConflictFigure(named.kind, named.name, float(figures[0]), float(f"{figures[1]:.9g}") + 0.0)
    return None
