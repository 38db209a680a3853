"""What an algorithm knows during one slice, and what it has proved there."""

import math
from dataclasses import dataclass, field

from slc.budget import Budget
from slc.model.options import Options
from slc.model.schedule import Schedule
from slc.search.record import cutoff
from slc.search.subproblem import Outcome, Subproblem

LP_FAILED = "An LP could not be solved reliably, so the result claims less than it might."


@dataclass(kw_only=True)
class SliceContext:
    """The bounds of one slice, for any objective that is minimised. The solver chooses the unit of values."""

    options: Options
    budget: Budget
    parts: int  # how many subproblems of the taken strategy may remain
    best: float  # the incumbent's value
    closed_bound: float = math.inf
    dual_bound: float = -math.inf  # no schedule has a lower value; it is kept even if the step runs out of time
    warnings: list[str] = field(default_factory=list)
    keeps_guarantee: bool = True

    @property
    def cutoff(self) -> float:
        """A node with at least this bound cannot matter, given the wanted gap."""
        return cutoff(self.best, self.options.gap)

    def close(self, bound: float) -> None:
        """Record that a part of the search is finished or pruned, and holds no schedule of a value below `bound`."""
        if bound < self.closed_bound:
            self.closed_bound = bound

    def meets(self, bound: float, ratio: float = 1.0) -> bool:
        """Whether the incumbent is within `ratio` of this bound, or within the wanted gap."""
        return bound >= self.cutoff or ratio * bound >= cutoff(self.best, 0)

    def settle(self, bound: float, ratio: float = 1.0) -> None:
        """Close a part whose offered schedule is within `ratio` of `bound` in theory. If it is not, an LP erred."""
        if self.meets(bound, ratio):
            self.close(bound)
        else:
            self.give_up(bound)

    def give_up(self, bound: float) -> None:
        """Close a part that a failed LP left unsearched, at the bound already known of it."""
        self.close(bound)
        self.keeps_guarantee = False
        if LP_FAILED not in self.warnings:
            self.warnings.append(LP_FAILED)

    def outcome(self, remaining: list[Subproblem], schedule: Schedule | None, unit: float = 1.0) -> Outcome:
        """End the slice. A value of 1 here, and in the bounds of `remaining`, is `unit` to the user."""
        return Outcome(
            closed_bound=float(self.closed_bound * unit),
            remaining=[
                Subproblem(part.state, float(part.bound * unit), part.share, part.strategy) for part in remaining
            ],
            schedule=schedule,
            warnings=self.warnings,
            keeps_guarantee=self.keeps_guarantee,
            lps=self.budget.lps,
        )
