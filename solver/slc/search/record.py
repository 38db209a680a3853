"""What a run has found and proved so far. Both drivers keep one record, and the service stores it as JSON."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from slc.model.options import Options
from slc.model.records import from_data, to_data
from slc.model.result import Status, relative_gap
from slc.model.schedule import Schedule
from slc.search.subproblem import Diagnosis, Outcome

# The smallest gap that floating-point LPs can prove; `gap=0` means this.
PROOF_TOLERANCE = 1e-7


def cutoff(value: float, gap: float) -> float:
    """A node with at least this bound may be pruned, given an incumbent of this value.

    A little stricter than `optimal` needs, so that rounding in the final schedule cannot reopen the gap.
    """
    margin = PROOF_TOLERANCE / 2
    return value * (1 - math.copysign(max(gap - margin, margin), value))


@dataclass
class SearchRecord:
    """The incumbent's value, the dual bound and the counts of a run."""

    value: float | None = None
    makespan: float | None = None  # of the incumbent, whatever the objective
    lower_bound: float | None = None
    progress: float = 0.0
    closed: dict[str, float] = field(default_factory=dict)  # by strategy, the least bound over what is finished
    diagnosis: Diagnosis | None = None
    diagnosed: bool = False  # the diagnosis is complete
    warnings: list[str] = field(default_factory=list)
    keeps_guarantee: bool = True
    lps: int = 0
    subproblems: int = 0
    origin: float = 0.0  # see `relative_gap`

    def update(self, strategy: str, outcome: Outcome, siblings: Iterable[tuple[float, float]]) -> bool:
        """Take in a slice of `strategy`, and say whether its schedule is the new incumbent.

        `siblings` gives the bound and share of every other open subproblem of that strategy, leased or not.
        """
        self.lps += outcome.lps
        self.subproblems += 1
        self.origin = max(self.origin, outcome.origin)
        self.keeps_guarantee &= outcome.keeps_guarantee
        self.warnings += [warning for warning in dict.fromkeys(outcome.warnings) if warning not in self.warnings]
        if outcome.diagnosis is not None and self.value is None:
            self.diagnosis, self.lower_bound, self.diagnosed = outcome.diagnosis, None, not outcome.remaining
            return False
        found = outcome.schedule if outcome.schedule and self._is_better(outcome.schedule) else None
        if found:
            # A schedule has passed the verifier, which overrules a proof of infeasibility by a tiny margin.
            self.value, self.makespan, self.diagnosis = found.value, found.makespan, None
        own = ((part.bound, part.share) for part in outcome.remaining if part.strategy == strategy)
        if (still_open := [*siblings, *own]) and self.diagnosis is None:
            self.progress = max(self.progress, 1 - sum(share for _, share in still_open))
        if outcome.closed_bound < self.closed.get(strategy, math.inf):
            self.closed[strategy] = float(outcome.closed_bound)
        bound = min([self.closed.get(strategy, math.inf), *(bound for bound, _ in still_open), self.best])
        if math.isfinite(bound) and self.diagnosis is None and outcome.diagnosis is None:
            self.lower_bound = float(
                min(max(bound, bound if self.lower_bound is None else self.lower_bound), self.best)
            )
        return found is not None

    def _is_better(self, schedule: Schedule) -> bool:
        """Of two schedules of equal value, the one that ends sooner is."""
        return (schedule.value, schedule.makespan) < (self.best, self.makespan or 0)

    @property
    def best(self) -> float:
        return math.inf if self.value is None else self.value

    @property
    def gap(self) -> float | None:
        return relative_gap(self.value, self.lower_bound, self.origin)

    def status(self, options: Options) -> Status:
        if self.diagnosis is not None:
            return "infeasible"
        if self.value is None:
            return "unknown"
        return "optimal" if self.gap is not None and self.gap <= max(options.gap, PROOF_TOLERANCE) else "feasible"

    def finished(self, options: Options, open_subproblems: int) -> bool:
        """Whether the search has come to its own end. Subproblems that are still open can then be dropped."""
        return open_subproblems == 0 or self.diagnosed or (not options.exhaustive and self.status(options) == "optimal")

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = to_data(self)
        return data

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> "SearchRecord":
        if "value" not in data:  # format 1, whose only objective was the makespan
            diagnosis = None if data["conflict"] is None else {"conflict": data["conflict"]}
            data = {**data, "value": data["makespan"], "diagnosis": diagnosis}
        return from_data(data, SearchRecord, "record")
