"""Solve a program so that the answer can be relied on, whatever GLOP says."""

from dataclasses import dataclass

import numpy as np

from slc.arrays import Floats
from slc.lp.glop import WARM_DUAL, WARM_PRIMAL, Glop, Verdict
from slc.lp.program import Program
from slc.search.budget import Budget

_ATTEMPTS = (WARM_DUAL, WARM_PRIMAL, "", "use_preprocessing:false use_scaling:false")


class Infeasible(Exception):  # noqa: N818
    """The program is proved to have no point."""


class LpFailed(Exception):  # noqa: N818
    """No setting gave an answer that passed its check. Nothing is known."""


@dataclass(frozen=True, eq=False)
class Solution:
    values: Floats  # a vertex
    duals: Floats
    objective: float
    bound: float  # proved by the duals


def solve_checked(program: Program, budget: Budget) -> Solution:
    """Raises Infeasible, LpFailed or OutOfTime. The cost must suit `Program.dual_bound`."""
    verdicts = []
    for settings in _ATTEMPTS:
        glop = Glop(program, settings)
        verdicts.append(glop.solve(budget))
        if verdicts[-1] is Verdict.OPTIMAL:
            values, duals = np.clip(glop.values, program.lower, program.upper), glop.duals
            objective = float(program.cost @ values)
            return Solution(values, duals, objective, program.dual_bound(duals, objective))
    if all(verdict is Verdict.INFEASIBLE for verdict in verdicts):
        raise Infeasible
    raise LpFailed
