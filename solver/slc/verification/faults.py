"""The verifier's tolerances, and how it lists faults."""

from collections.abc import Callable

import numpy as np

from slc.model.arrays import Floats, Mask

TOLERANCE = 1e-6
HOURS_TOLERANCE = 1e-7  # by how much a machine may overrun its hours, and a piece its dates
CLOCK_TOLERANCE = 1e-9  # for starts and ends
_MOST_OF_A_KIND = 20
_FAR = 100


def room_at(times: Floats | float, lengths: Floats | float, tolerance: float) -> Floats:
    """The tolerance of points in time that end work of these lengths.

    It is relative to the point, unless that is far larger than the work, as a Unix time is. Then it is relative to the
    work, and never below what a float of that size can tell apart.
    """
    return np.asarray(tolerance * np.minimum(times, _FAR * lengths) + 4 * np.spacing(times))


def each(wrong: Mask, describe: Callable[[int], str]) -> list[str]:
    """Describe the first few that are wrong, and count the rest."""
    indices = np.flatnonzero(wrong)
    rest = len(indices) - _MOST_OF_A_KIND
    faults = [describe(index) for index in indices[:_MOST_OF_A_KIND].tolist()]
    return [*faults, f"and {rest:,} more like that"] if rest > 0 else faults
