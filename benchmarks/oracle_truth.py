"""The true answers to tiny instances, by SciPy's HiGHS and with no code of slc.

Identical machines get an LP for every assignment, and plants a MILP or an enumeration. Instances are dicts in the full
JSON form, with numbers near 1.
"""

import copy
import itertools
import math

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from benchmarks.check import limits, machines, timing

_HORIZON = 2000  # the big M of `by_milp`; `by_enumeration` needs none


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


def _rate_of(time):
    return 1 / time if time else 1e9


def restricted(data, conflict):
    """The instance with no limits but these. A fixed job that need not run becomes one of at most 1, as quick."""
    data, held = copy.deepcopy(data), {(member["kind"], member["name"]) for member in conflict}
    data.pop("objective", None)
    if ("deadline", "deadline") not in held:
        data.pop("deadline", None)
    data["constraints"] = [row for row in data["constraints"] if ("constraint", row["name"]) in held]
    for machine in machines(data):
        if ("machine_until", machine["name"]) not in held:
            machine.pop("until", None)
    for job in data["jobs"]:
        for key in ("min", "max", "min_batch", "on"):
            if (f"job_{key}", job["name"]) not in held:
                job.pop(key, None)
        for key, best in (("rate", max), ("time", min)):
            if isinstance(job.get(key), dict) and ("job_on", job["name"]) not in held:
                job[key] = best(job[key].values())
        if "time" in job and ("job_min", job["name"]) not in held:
            time = job.pop("time")
            job["rate"] = {i: _rate_of(t) for i, t in time.items()} if isinstance(time, dict) else _rate_of(time)
            job["max"] = 1
    return data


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


class PlantModel:
    """Columns: an amount and a binary for each job and machine that go together, and then the makespan."""

    def __init__(self, data):
        self.data, jobs = data, data["jobs"]
        self.pairs = [(job, machine) for job in jobs for machine in data["machines"] if timing(job, machine)]
        self.count = count = len(self.pairs)
        self.cost = np.zeros(2 * count + 1)
        if data.get("objective") == "cost":
            self.cost[:count] = [job.get("cost", 0) for job, _ in self.pairs]
        else:
            self.cost[-1] = 1
        self.rows = []
        for row in data["constraints"]:
            terms = {p: row["terms"].get(job["name"], 0) for p, (job, _) in enumerate(self.pairs)}
            self.add(terms, row.get("min", -math.inf), row.get("max", math.inf))
        for job in jobs:
            own = self.pairs_of(job)
            self.add(dict.fromkeys(own, 1), *limits(job))
            self.add({count + p: 1 for p in own}, 0, math.inf if job.get("split") else 1)
        for p, (job, machine) in enumerate(self.pairs):
            self.add({p: 1, count + p: -job.get("min_batch", 0)}, 0, math.inf)
            # If this pair is used, its machine ends by the makespan and within its hours.
            load, ready = self.load(machine), machine.get("ready", 0)
            load[count + p] += ready
            self.add(load | {2 * count: -1}, -math.inf, 0)
            self.add(load, -math.inf, min(machine.get("until", math.inf), data.get("deadline", math.inf)))

    def pairs_of(self, job):
        return [p for p, (other, _) in enumerate(self.pairs) if other is job]

    def load(self, machine):
        terms = {}
        for p, (job, other) in enumerate(self.pairs):
            if other is machine:
                terms[self.count + p], terms[p] = timing(job, machine)
        return terms

    def add(self, terms, low, high):
        row = np.zeros(len(self.cost))
        row[list(terms)] = list(terms.values())
        self.rows.append((row, low, high))

    def solve(self, low, high, whole):
        rows = LinearConstraint(*map(np.array, zip(*self.rows, strict=True)))
        options = {"mip_rel_gap": 0, "presolve": False}
        found = milp(self.cost, constraints=rows, bounds=Bounds(low, high), integrality=whole, options=options)
        assert found.status in (0, 2), found.message
        return found.fun if found.status == 0 else math.inf


def by_milp(data):
    """The optimum, or inf. Quick, but a big M and a tolerance can make it wrong."""
    model = PlantModel(data)
    for p, (job, machine) in enumerate(model.pairs):
        most = min(limits(job)[1], data.get("deadline", _HORIZON) / (timing(job, machine)[1] or 1e-9) + 1)
        model.add({p: 1, model.count + p: -most}, -math.inf, 0)
    whole = np.repeat([0, 1, 0], [model.count, model.count, 1])
    return model.solve(0, np.where(whole, 1, math.inf), whole)


def by_enumeration(data):
    """The optimum, or inf: an LP for every set of machines of every job, but for those that an LP has ruled out."""
    model = PlantModel(data)

    def search(jobs, low, high, best):
        value = model.solve(low, high, 0)
        if value >= best or not jobs:
            return min(value, best)
        own = model.pairs_of(jobs[0])
        for size in range(len(own) + 1 if jobs[0].get("split") else 2):
            for chosen in itertools.combinations(own, size):
                below, above = low.copy(), high.copy()
                for p in own:
                    below[model.count + p] = above[model.count + p] = p in chosen
                    above[p] = above[p] if p in chosen else 0
                best = search(jobs[1:], below, above, best)
        return best

    # With no pair decided, an amount is held only by its machine's hours, which is enough to bound the cost.
    high = np.repeat([math.inf, 1, math.inf], [model.count, model.count, 1])
    return search(data["jobs"], np.zeros(len(high)), high, math.inf)
