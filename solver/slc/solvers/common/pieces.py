"""The limits of a single piece. Every solver and LP that chooses amounts takes them from here."""

from slc.model.arrays import Floats
from slc.model.instance import Instance


def piece_limits(instance: Instance) -> tuple[Floats, Floats]:
    """By job, the least and the most amount of any one piece. The job's `min` and `max` also hold of their sum."""
    return instance.min_batch, instance.job_max
