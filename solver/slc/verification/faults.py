"""The verifier's tolerances, and how it lists faults."""

from collections.abc import Callable

import numpy as np

from slc.model.arrays import Mask

TOLERANCE = 1e-6
HOURS_TOLERANCE = 1e-7  # by how much a machine may overrun, relative to the time at which it ends
CLOCK_TOLERANCE = 1e-9  # for starts and ends, relative to the makespan
_MOST_OF_A_KIND = 20


def each(wrong: Mask, describe: Callable[[int], str]) -> list[str]:
    """Describe the first few that are wrong, and count the rest."""
    indices = np.flatnonzero(wrong)
    rest = len(indices) - _MOST_OF_A_KIND
    faults = [describe(index) for index in indices[:_MOST_OF_A_KIND].tolist()]
    return [*faults, f"and {rest:,} more like that"] if rest > 0 else faults
