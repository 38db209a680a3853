"""Shrink a proof of infeasibility to an irreducible conflict, a slice at a time.

Members are numbered: the constraints, then every job's minimum, then every job's maximum. Each in turn is left out. If
the rest is feasible it is needed; if not, the new proof often rules out many others with it.
"""

from dataclasses import replace

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.lp.checked import Infeasible, LpFailed, solve_checked
from slc.lp.evidence import ROW_TOLERANCE, combined_row, missed_rows, spare_margin
from slc.lp.program import Program
from slc.model.arrays import Floats, Mask
from slc.model.result import ConflictMember
from slc.search.subproblem import Diagnosis, Outcome, Subproblem
from slc.solvers.base.problem import Problem

CONFLICT_STRATEGY = "conflict"

_IN_DOUBT = "An LP could not be solved reliably, so the conflict may hold members that it does not need."


def explain(problem: Problem, proof: Infeasible, budget: Budget) -> Outcome:
    """The first slice. The proof may come from a larger LP, so it is checked against the instance's own rows."""
    region, search = problem.region, _Search(problem)
    if spare_margin(region, proof.weights[: problem.rows]) > 0:
        search.narrow(proof.weights[: problem.rows], proof.nearest[: problem.jobs])
    elif search.is_feasible(search.members, budget):
        raise LpFailed
    return search.advance(budget)


def shrink(problem: Problem, subproblem: Subproblem, budget: Budget) -> Outcome:
    search = _Search(problem)
    search.members[:] = False
    search.members[subproblem.state["members"]] = True
    search.needed[subproblem.state["needed"]] = True
    return search.advance(budget)


class _Search:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.members = np.ones(problem.rows + 2 * problem.jobs, bool)  # always proved infeasible, once narrowed
        self.needed = np.zeros(len(self.members), bool)

    def advance(self, budget: Budget) -> Outcome:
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
        state = {"members": np.flatnonzero(self.members).tolist(), "needed": np.flatnonzero(self.needed).tolist()}
        remaining = [Subproblem(state, strategy=CONFLICT_STRATEGY)] if (self.members & ~self.needed).any() else []
        return Outcome(diagnosis=Diagnosis(self._named()), remaining=remaining, warnings=warnings, lps=budget.lps)

    def is_feasible(self, members: Mask, budget: Budget) -> bool:
        """If these members are not, keep only those of them that the proof uses."""
        rows, program = self._parts(members)[0], self._program(members)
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
        rows, minimums, maximums = self._parts(self.members)
        rows &= weights != 0
        program, weights = self._program(self.members), weights[rows]
        row, _ = combined_row(program, weights)
        maximums &= row > 0
        # The proof holds without the smallest minimums, as long as they add up to less than it has to spare.
        parts = np.maximum(-row, 0) * program.lower
        smallest_first = np.argsort(parts, kind="stable")
        minimums[smallest_first[np.cumsum(parts[smallest_first]) <= max(spare_margin(program, weights), 0)]] = False
        self._mark_needed_limits(self._program(self.members), nearest)

    def _mark_needed_limits(self, program: Program, nearest: Floats) -> None:
        """A limit is needed if its job alone, by passing it, can make this point meet every row."""
        matrix, jobs = program.matrix, self._problem.jobs
        _, minimums, maximums = self._parts(self.members)
        point = np.clip(
            np.where(minimums | (nearest > self._problem.region.lower), nearest, 0), program.lower, program.upper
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
        _, needed_minimums, needed_maximums = self._parts(self.needed)
        needed_minimums |= minimums & mends & (most < 0)
        needed_maximums |= maximums & mends & (least > 0)

    def _parts(self, members: Mask) -> list[Mask]:
        """Views of the constraints, the minimums and the maximums."""
        return np.split(members, [self._problem.rows, self._problem.rows + self._problem.jobs])

    def _program(self, members: Mask) -> Program:
        region, (rows, minimums, maximums) = self._problem.region, self._parts(members)
        return replace(
            region,
            lower=np.where(minimums, region.lower, 0),
            upper=np.where(maximums, region.upper, np.inf),
            matrix=region.matrix.keep_rows(rows),
            row_lower=region.row_lower[rows],
            row_upper=region.row_upper[rows],
        )

    def _named(self) -> list[ConflictMember]:
        instance = self._problem.instance
        rows, minimums, maximums = (np.flatnonzero(part).tolist() for part in self._parts(self.members))
        return [
            *(ConflictMember("constraint", instance.constraint_names[row]) for row in rows),
            *(ConflictMember("job_min", instance.job_names[job]) for job in minimums),
            *(ConflictMember("job_max", instance.job_names[job]) for job in maximums),
        ]
