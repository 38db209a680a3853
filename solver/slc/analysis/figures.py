"""Put figures and words to a conflict among constraints and jobs' limits."""

from contextlib import suppress

import numpy as np

from slc.analysis.conflict import ConflictSearch
from slc.analysis.repair import nearest_point
from slc.budget import Budget
from slc.lp.checked import Infeasible, LpFailed
from slc.model.result import ConflictFigure, ConflictMember
from slc.model.wording import listed, quoted
from slc.solvers.base.problem import Problem

_MOST_FIGURES = 20  # each takes an LP, and a longer list helps nobody

_SUBJECTS = {"constraint": "{}", "job_min": "Job {}", "job_max": "Job {}"}
_GROUPS = {"constraint": "the limits of {}", "job_min": "the min of {}", "job_max": "the max of {}"}


def conflict_figures(problem: Problem, search: ConflictSearch, budget: Budget) -> list[ConflictFigure]:
    """For the first members of an irreducible conflict, the nearest that each can come while all the others hold."""
    instance, program = problem.instance, search.program(search.members)
    rows, minimums, maximums = (np.flatnonzero(part) for part in search.parts(search.members))
    used = np.zeros(problem.jobs, bool)
    used[program.matrix.columns] = used[minimums] = used[maximums] = True
    program, column_of, figures = program.keep_columns(used), np.cumsum(used) - 1, []
    indices = np.concatenate([rows, minimums, maximums]).tolist()
    for position, (member, index) in enumerate(zip(search.conflict()[:_MOST_FIGURES], indices, strict=False)):
        weights = [np.full(count, np.inf) for count in (len(rows), len(rows), len(program.cost), len(program.cost))]
        if member.kind == "constraint":
            weights[0][position] = weights[1][position] = 1
        else:
            weights[2 if member.kind == "job_min" else 3][column_of[index]] = 1
        with suppress(Infeasible, LpFailed):
            amounts = np.zeros(problem.jobs)
            amounts[used] = nearest_point(program, weights, budget) * problem.unit
            if member.kind == "constraint":
                value = instance.matrix.times(amounts)[index]
                asked = np.clip(value, instance.constraint_min[index], instance.constraint_max[index])
            else:
                value, asked = (
                    amounts[index],
                    (instance.job_min if member.kind == "job_min" else instance.job_max)[index],
                )
            figures.append(ConflictFigure(member.kind, member.name, float(asked), float(f"{value:.12g}") + 0.0))
    return figures


def explanation(conflict: list[ConflictMember], figures: list[ConflictFigure]) -> str | None:
    """The conflict as a sentence, told of a demand that cannot be met if there is one."""
    if not figures:
        return None
    told = next((figure for figure in figures if figure.attainable < figure.asked), figures[0])
    others = [member for member in conflict if (member.kind, member.name) != (told.kind, told.name)]
    names = {kind: [member.name for member in others if member.kind == kind] for kind in _GROUPS}
    groups = [_GROUPS[kind].format(listed(some)) for kind, some in names.items() if some]
    given = f", given {' and '.join(groups)}" if groups else ""
    digits = 6 if f"{told.asked:.6g}" != f"{told.attainable:.6g}" else 12
    asked, attainable = f"{told.asked:.{digits}g}", f"{told.attainable:.{digits}g}"
    subject = _SUBJECTS[told.kind].format(quoted(told.name))
    if told.attainable < told.asked:
        return f"{subject} must be at least {asked}, but the most that can be had is {attainable}{given}."
    return f"{subject} must be at most {asked}, but the least that can be had is {attainable}{given}."
