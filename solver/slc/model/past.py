"""What a replan cannot change."""

from dataclasses import dataclass

from slc.model.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Past:
    """The pieces of a start that began before `now`, in the order of their starts, as the changes leave them."""

    now: float
    jobs: Ints
    machines: Ints
    amounts: Floats
    starts: Floats
    work_starts: Floats
    ends: Floats
    cut: Mask  # a stop of its machine ended it early, so its job may have another piece
    uncut: "Past | None" = None  # the same if no machine stopped a running piece, where one does
