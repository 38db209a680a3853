"""The optimum of a small plant in whole numbers, by SciPy's HiGHS and with no code of the solver."""

import itertools
import math

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks.plant_check import limits, way

_HORIZON = 2000  # the big M of `by_milp`; `by_enumeration` needs none


class Model:
    """Columns: an amount and a binary for each job and machine that go together, and then the makespan."""

    def __init__(self, data):
        self.data, jobs = data, data["jobs"]
        self.pairs = [(job, machine) for job in jobs for machine in data["machines"] if way(job, machine)]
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
                terms[self.count + p], terms[p] = way(job, machine)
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
    model = Model(data)
    for p, (job, machine) in enumerate(model.pairs):
        most = min(limits(job)[1], data.get("deadline", _HORIZON) / (way(job, machine)[1] or 1e-9) + 1)
        model.add({p: 1, model.count + p: -most}, -math.inf, 0)
    whole = np.repeat([0, 1, 0], [model.count, model.count, 1])
    return model.solve(0, np.where(whole, 1, math.inf), whole)


def by_enumeration(data):
    """The optimum, or inf: an LP for every set of machines of every job, but for those that an LP has ruled out."""
    model = Model(data)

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
