"""The true answers to tiny instances, by SciPy's `linprog` on every assignment. Shares nothing with slc.

Instances are dicts in the full JSON form, with numbers near 1.
"""

import math

import numpy as np
from scipy.optimize import linprog


def assignments(jobs, machines, start=()):
    """Every assignment, less those that only renumber the machines."""
    if len(start) == jobs:
        yield start
        return
    for machine in range(min(max(start, default=-1) + 2, machines)):
        yield from assignments(jobs, machines, (*start, machine))


def optimum(instance):
    """The least makespan, or None if no times meet the constraints."""
    if not is_feasible(instance):
        return None
    every = assignments(len(instance["jobs"]), instance["machines"])
    return min(_least(instance, machine_of, job_cost=0, makespan_bounds=(0, None)) for machine_of in every)


def is_feasible(instance):
    return _least(instance, [0] * len(instance["jobs"]), job_cost=0, makespan_bounds=(0, None)) is not None


def least_total_time(instance, machine_of, makespan):
    """None if this assignment cannot finish so soon. A job whose machine is None does not run."""
    least = _least(instance, machine_of, job_cost=1, makespan_bounds=(makespan, makespan))
    return None if least is None else least - makespan


def restricted(instance, conflict):
    """The instance with only the constraints and job limits of this conflict."""
    members = {(member["kind"], member["name"]) for member in conflict}
    jobs = [
        {key: value for key, value in job.items() if key == "name" or (f"job_{key}", job["name"]) in members}
        for job in instance["jobs"]
    ]
    rows = [row for row in instance["constraints"] if ("constraint", row["name"]) in members]
    return instance | {"jobs": jobs, "constraints": rows}


def promised_ratio(instance, algorithm, epsilon):
    """What the paper promises of this algorithm here, or None if it does not apply."""
    m = instance["machines"]
    k = len(instance["constraints"]) + sum(job.get("min", 0) > 0 or "max" in job for job in instance["jobs"])
    held_back = max((x - k / (k + 1 - x) for x in range(1, min(m, k) + 1)), default=0)
    return {
        "single-machine": 1 if m == 1 else None,
        "single-constraint": 1 if k <= 1 else None,
        "two-constraints": 1 if k <= 2 else None,
        "ptas": 1 + epsilon,
        "list-scheduling": 2 - 1 / m,
        "lp-rounding": m / (m - held_back),
        "combined": min(2 - 1 / m, m / (m - held_back)),
    }.get(algorithm, 1)


def _least(instance, machine_of, job_cost, makespan_bounds):
    jobs, rows, sides = instance["jobs"], [], []
    for row in instance["constraints"]:
        terms = np.array([row["terms"].get(job["name"], 0) for job in jobs] + [0])
        for sign, key in ((-1, "min"), (1, "max")):
            if key in row:
                rows.append(sign * terms)
                sides.append(sign * row[key])
    for machine in {0, *machine_of} - {None}:
        rows.append([float(own == machine) for own in machine_of] + [-1])
        sides.append(0)
    bounds = [
        (job.get("min", 0), 0 if machine is None else job.get("max", math.inf))
        for job, machine in zip(jobs, machine_of, strict=True)
    ]
    # Presolve can call a region infeasible that is a single point.
    answer = linprog(
        [job_cost] * len(jobs) + [1], rows, sides, bounds=[*bounds, makespan_bounds], options={"presolve": False}
    )
    if answer.status not in (0, 2):
        raise RuntimeError(f"the oracle failed: {answer.message}")
    return answer.fun if answer.status == 0 else None
