"""How the workers share a run. The service follows this rule, and so does the benchmarks' simulation of it."""

from typing import NamedTuple

# While workers stand idle, a slice that may split comes back this soon.
_SECONDS_BEFORE_SHARING = 0.05


class SliceTerms(NamedTuple):
    """What a slice is asked for."""

    parts: int  # how many subproblems of its strategy it may leave
    seconds: float  # how long it should last


def slice_terms(*, capacity: int, of_strategy: int, spare: int, usual_seconds: float) -> SliceTerms:
    """Each strategy may have a subproblem for each worker process.

    Args:
        capacity: How many worker processes there are.
        of_strategy: How many open subproblems the run has of this slice's strategy, its own included.
        spare: How many processes have no slice and no task to take.
        usual_seconds: The length of a slice while all are busy.
    """
    parts = 1 + max(0, capacity - of_strategy)
    return SliceTerms(parts, min(usual_seconds, _SECONDS_BEFORE_SHARING) if parts > 1 and spare > 0 else usual_seconds)
