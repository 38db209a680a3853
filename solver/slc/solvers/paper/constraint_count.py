"""The paper's k, the number of constraints."""

import numpy as np

from slc.model.instance import Instance


def constraint_count(instance: Instance) -> int:
    """A range or an equality counts once, and so does a job with a limit: each can be tight at a vertex."""
    rows = np.isfinite(instance.constraint_min) | np.isfinite(instance.constraint_max)
    return int(rows.sum() + ((instance.job_min > 0) | np.isfinite(instance.job_max)).sum())


def too_many_constraints(instance: Instance, most: int) -> str | None:
    count = constraint_count(instance)
    if count <= most:
        return None
    return f"it allows k ≤ {most}, and here k = {count}, counting every constraint and every job with a min or a max"
