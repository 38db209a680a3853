"""What a run has found and proved so far. Both drivers keep one; the service stores it as JSON."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from slc.options import Options
from slc.result import ConflictMember, Status
from slc.search.parts import Outcome

# The smallest gap that floating-point LPs can prove; `gap=0` means this.
PROOF_TOLERANCE = 1e-7


def cutoff(makespan: float, gap: float) -> float:
    """A piece with at least this bound may be pruned.

    A little stricter than `optimal` needs, so that rounding in the final schedule cannot reopen the gap.
    """
    margin = PROOF_TOLERANCE / 2
    return makespan * (1 - max(gap - margin, margin))


@dataclass
class Ledger:
    makespan: float | None = None
    lower_bound: float | None = None
    progress: float = 0.0
    closed: dict[str, float] = field(default_factory=dict)  # by lane, the least bound over what is finished
    conflict: list[ConflictMember] | None = None
    warnings: list[str] = field(default_factory=list)
    keeps_guarantee: bool = True
    lps: int = 0
    subproblems: int = 0

    def record(self, lane: str, outcome: Outcome, siblings: Iterable[tuple[float, float]]) -> bool:
        """Take in a slice of `lane`, and say whether its schedule is the new best.

        `siblings` gives the bound and share of every other open subproblem of that lane, leased or not.
        """
        self.lps += outcome.lps
        self.subproblems += 1
        self.keeps_guarantee &= outcome.keeps_guarantee
        self.warnings += [warning for warning in dict.fromkeys(outcome.warnings) if warning not in self.warnings]
        if outcome.conflict is not None:
            self.conflict, self.lower_bound = outcome.conflict, None
            return False
        found = outcome.schedule.makespan if outcome.schedule else math.inf
        improved = found < self.best
        if improved:
            self.makespan = found
        still_open = [*siblings, *((part.bound, part.share) for part in outcome.remaining if part.lane == lane)]
        if still_open:
            self.progress = max(self.progress, 1 - sum(share for _, share in still_open))
        if outcome.closed_bound < self.closed.get(lane, math.inf):
            self.closed[lane] = float(outcome.closed_bound)
        bound = min([self.closed.get(lane, math.inf), *(bound for bound, _ in still_open), self.best])
        if math.isfinite(bound) and self.conflict is None:
            self.lower_bound = float(min(max(bound, self.lower_bound or 0.0), self.best))
        return improved

    @property
    def best(self) -> float:
        return math.inf if self.makespan is None else self.makespan

    @property
    def gap(self) -> float | None:
        if self.makespan is None or self.lower_bound is None:
            return None
        return (self.makespan - self.lower_bound) / self.makespan if self.makespan else 0.0

    def status(self, options: Options) -> Status:
        if self.conflict is not None:
            return "infeasible"
        if self.gap is None:
            return "unknown"
        return "optimal" if self.gap <= max(options.gap, PROOF_TOLERANCE) else "feasible"

    def finished(self, options: Options, open_subproblems: int) -> bool:
        """Whether the search has come to its own end. Subproblems that are still open can then be dropped."""
        return open_subproblems == 0 or (not options.exhaustive and self.status(options) == "optimal")

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> "Ledger":
        ledger = Ledger(**{**data, "closed": dict(data["closed"]), "warnings": list(data["warnings"])})
        if data["conflict"] is not None:
            ledger.conflict = [ConflictMember(**member) for member in data["conflict"]]
        return ledger
