"""What passes between an algorithm and whichever driver runs it."""

import math
from dataclasses import dataclass, field
from typing import Any

from slc.arrays import Floats, Ints, sums
from slc.result import ConflictMember

# Raise this when a stored `Subproblem.state` or `Ledger` changes meaning, and migrate the old ones.
SEARCH_FORMAT = 1

MAIN_LANE = "main"


@dataclass(frozen=True)
class Subproblem:
    """A resumable piece of a search. The default one is the whole search.

    The open and closed subproblems of one lane together cover every schedule, so each lane proves a bound alone and
    the run takes the best. An algorithm that tries several methods at once gives each a lane.
    """

    state: dict[str, Any] = field(default_factory=dict)  # strict JSON; only its algorithm reads it
    bound: float = 0.0  # finite; no schedule in this piece is shorter
    share: float = 1.0  # how much of its lane this piece is, for progress
    lane: str = MAIN_LANE


@dataclass(frozen=True, eq=False)
class Schedule:
    """Each job's time and machine. Machines count from 0; that of a job with no time means nothing."""

    times: Floats
    machine: Ints
    least_work: bool = False  # the total time is known to be least for this assignment and makespan

    @property
    def makespan(self) -> float:
        return float(sums(self.machine, self.times, 1).max())


@dataclass
class Outcome:
    """What one slice of a subproblem found."""

    closed_bound: float = math.inf  # no schedule in the part that this slice finished or pruned is shorter
    remaining: list[Subproblem] = field(default_factory=list)
    schedule: Schedule | None = None
    conflict: list[ConflictMember] | None = None  # proves infeasibility; irreducible once nothing remains
    warnings: list[str] = field(default_factory=list)
    keeps_guarantee: bool = True  # False once a failed LP made the algorithm skip a case
    lps: int = 0
