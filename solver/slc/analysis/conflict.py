"""Shrink a proof of infeasibility to an irreducible conflict, a slice at a time.

Members are numbered: the constraints, then every job's minimum, then every job's maximum. Each in turn is left out. If
the rest is feasible it is needed; if not, the new proof often rules out many others with it.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.lp.checked import Infeasible, LpFailed, solve_checked
from slc.lp.evidence import ROW_TOLERANCE, combined_row, missed_rows, spare_margin
from slc.lp.program import Program
from slc.model.arrays import Floats, Mask
from slc.model.result import ConflictMember
from slc.solvers.base.problem import Problem

_IN_DOUBT = "An LP could not be solved reliably, so the conflict may hold members that it does not need."


class ConflictSearch:
    """A set of members that is proved infeasible, and those of them that are known to be needed."""

    def __init__(self, problem: Problem, state: Mapping[str, Any] | None = None) -> None:
        self._problem = problem
        self.members = np.full(problem.rows + 2 * problem.jobs, state is None)
        self.needed = np.zeros(len(self.members), bool)
        if state is not None:
            self.members[state["members"]] = self.needed[state["needed"]] = True

    def state(self) -> dict[str, Any]:
        return {"members": np.flatnonzero(self.members).tolist(), "needed": np.flatnonzero(self.needed).tolist()}

    @property
    def is_irreducible(self) -> bool:
        return not (self.members & ~self.needed).any()

    def begin(self, proof: Infeasible | None, budget: Budget) -> bool:
        """Say whether the members do clash. A proof may come from a larger LP, so it is checked on these rows."""
        problem = self._problem
        if proof and spare_margin(problem.constraints, proof.weights[: problem.rows]) > 0:
            self.narrow(proof.weights[: problem.rows], proof.nearest[: problem.jobs])
            return True
        return not self.is_feasible(self.members, budget)

    def shrink(self, budget: Budget) -> list[str]:
        """Try members until the budget is spent, and give any warnings."""
        warnings = []
        while (untried := self.members & ~self.needed).any():
            rest, suspect = self.members.copy(), untried.argmax()
            rest[suspect] = False
            try:
                self.needed[suspect] = self.is_feasible(rest, budget)
            except OutOfTime:
                break
            except LpFailed:
                self.needed[suspect] = True
                warnings.append(_IN_DOUBT)
            if budget.spent:
                break
        return warnings

    def is_feasible(self, members: Mask, budget: Budget) -> bool:
        """If these members are not, keep only those of them that the proof uses."""
        rows, program = self.parts(members)[0], self.program(members)
        used = np.zeros(self._problem.jobs, bool)
        used[program.matrix.columns] = True
        try:
            solve_checked(program.keep_columns(used), budget)
        except Infeasible as proof:
            weights, nearest = np.zeros(len(rows)), program.lower.copy()
            weights[rows], nearest[used] = proof.weights, proof.nearest
            self.members = members.copy()
            self.narrow(weights, nearest)
            return False
        return True

    def narrow(self, weights: Floats, nearest: Floats) -> None:
        rows, minimums, maximums = self.parts(self.members)
        rows &= weights != 0
        program, weights = self.program(self.members), weights[rows]
        row, _ = combined_row(program, weights)
        maximums &= row > 0
        # The proof holds without the smallest minimums, as long as they add up to less than it has to spare.
        parts = np.maximum(-row, 0) * program.lower
        smallest_first = np.argsort(parts, kind="stable")
        minimums[smallest_first[np.cumsum(parts[smallest_first]) <= max(spare_margin(program, weights), 0)]] = False
        self._mark_needed_limits(self.program(self.members), nearest)

    def _mark_needed_limits(self, program: Program, nearest: Floats) -> None:
        """A limit is needed if its job alone, by passing it, can make this point meet every row."""
        matrix, jobs = program.matrix, self._problem.jobs
        _, minimums, maximums = self.parts(self.members)
        point = np.clip(
            np.where(minimums | (nearest > self._problem.constraints.lower), nearest, 0), program.lower, program.upper
        )
        missed, own = missed_rows(program, point), np.abs(matrix.values * point[matrix.columns])
        totals, slack = (
            matrix.times(point)[matrix.rows],
            ROW_TOLERANCE / 2 * (matrix.magnitudes(point)[matrix.rows] - own),
        )
        sides = program.row_lower[matrix.rows] - slack, program.row_upper[matrix.rows] + slack
        ends = [(side - totals) / matrix.values for side in sides]
        least, most = -point, np.full(jobs, np.inf)
        np.maximum.at(least, matrix.columns, np.minimum(*ends))
        np.minimum.at(most, matrix.columns, np.maximum(*ends))
        mends = (least <= most) & (np.bincount(matrix.columns[missed[matrix.rows]], minlength=jobs) == missed.sum())
        _, needed_minimums, needed_maximums = self.parts(self.needed)
        needed_minimums |= minimums & mends & (most < 0)
        needed_maximums |= maximums & mends & (least > 0)

    def parts(self, members: Mask) -> list[Mask]:
        """Views of the constraints, the minimums and the maximums."""
        return np.split(members, [self._problem.rows, self._problem.rows + self._problem.jobs])

    def program(self, members: Mask) -> Program:
        constraints, (rows, minimums, maximums) = self._problem.constraints, self.parts(members)
        return replace(
            constraints,
            lower=np.where(minimums, constraints.lower, 0),
            upper=np.where(maximums, constraints.upper, np.inf),
            matrix=constraints.matrix.keep_rows(rows),
            row_lower=constraints.row_lower[rows],
            row_upper=constraints.row_upper[rows],
        )

    def conflict(self) -> list[ConflictMember]:
        instance = self._problem.instance
        rows, minimums, maximums = (np.flatnonzero(part).tolist() for part in self.parts(self.members))
        return [
            *(ConflictMember("constraint", instance.constraint_names[row]) for row in rows),
            *(ConflictMember("job_min", instance.job_names[job]) for job in minimums),
            *(ConflictMember("job_max", instance.job_names[job]) for job in maximums),
        ]
