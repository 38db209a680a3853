"""What the stages of the first LP share."""

from typing import Literal

import msgspec
import numpy as np

from slc.model.arrays import Floats
from slc.search.subproblem import State
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.packed import pack
from slc.solvers.base.relaxation.bound import price_bound

StageName = Literal["begin", "guess", "sifting", "total", "caps", "checked", "interior", "first-order"]

NO_JOBS = pack(np.zeros(0, np.int64))


class Stage(State):
    """The stage to run next, and what earlier ones have left for it. Arrays are packed."""

    name: StageName = msgspec.field(default="begin", name="stage")
    work: float = 0.0  # after which the simplex or PDLP is cut off
    after_cut_off: StageName = msgspec.field(default="caps", name="other")  # the stage after a simplex cut-off
    duals: str | None = None  # guessed
    softness: float | None = None  # of that guess
    capped: str | None = None  # the jobs that have a row x_j ≤ t; None until the simplex or PDLP has run
    pdlp_iterate: tuple[str, str] | None = msgspec.field(default=None, name="rough")  # its times and duals
    iterate: list[str] | None = None  # of the interior-point method, where it paused
    freed: str = NO_JOBS  # the jobs in its core, whatever the guess says of them
    failures: int = 0  # how often it has not converged

    def simplex_only(self) -> "Stage":
        """The stage to fall back on: the simplex, with no other method to take turns with."""
        return Stage("caps" if self.capped else "total", work=2.0, capped=self.capped or NO_JOBS)


def raise_bound(context: IdenticalContext, duals: Floats) -> float:
    """Raise the dual bound to what these duals prove, and return that."""
    bound = price_bound(context.problem, duals)
    context.dual_bound = max(context.dual_bound, bound)
    return bound
