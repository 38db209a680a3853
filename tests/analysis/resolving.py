"""Random instances, and SciPy's answers about them, which share no code with slc."""

import random

import numpy as np
from scipy.optimize import linprog


def random_instance(seed, *, feasible=True):
    """Mixed signs, ranges, equalities and round numbers, which make degenerate vertices common."""
    rng = random.Random(seed)
    plan = [rng.choice([0, 1, 2, 4, 5]) for _ in range(rng.randint(3, 7))]
    jobs = [
        {"name": f"j{job}", "min": rng.choice([0, 0, amount]), "max": rng.choice([None, amount, amount + 2])}
        for job, amount in enumerate(plan)
    ]
    rows = []
    for row in range(rng.randint(2, 5)):
        terms = {f"j{job}": rng.choice([-1, 1, 1, 2, 3]) for job in range(len(plan)) if rng.random() < 0.7}
        total = sum(a * plan[int(name[1:])] for name, a in terms.items()) + (0 if feasible else rng.randint(-9, 9))
        sides = rng.choice([{"min": total}, {"min": total}, {"max": total + 1}, {"min": total, "max": total}])
        rows.append({"name": f"r{row}", "terms": terms} | sides)
    return {"machines": rng.randint(1, 3), "jobs": jobs, "constraints": rows}


def random_plant(seed):
    """A random instance with speeds, hours, rates, set-ups, batches and splitting, and for odd seeds a cost."""
    rng, data = random.Random(seed), random_instance(seed)
    data["machines"] = [
        {"name": f"M{number}", "speed": rng.choice([1, 2]), "ready": rng.choice([0, 1]), "until": rng.choice([9, 99])}
        for number in range(data["machines"])
    ] + [{"name": "slow", "speed": 0.5}]
    for job in data["jobs"]:
        job |= {"rate": rng.choice([1, 2, 3]), "setup": rng.choice([0, 0.5]), "split": rng.random() < 0.3}
        job |= {"cost": rng.randint(1, 5), "min_batch": rng.choice([0, 1]) if job["min"] else 0}
    return data | ({"objective": "cost", "deadline": 80} if seed % 2 else {})


def way(data, job, machine):
    """The set-up and the time for a unit of a job on the machine of this number."""
    speed = 1 if isinstance(data["machines"], int) else data["machines"][machine - 1].get("speed", 1)
    return job.get("setup", 0), 1 / (job.get("rate", 1) * speed)


def value_with_same_machines(data, result, moved=None, by=0.0):
    """The best value with every piece where the result has it, after moving one constraint's limits, or None."""
    jobs = {job["name"]: job for job in data["jobs"]}
    pieces = [entry for entry in result.schedule if entry.machine]
    left, right = [], []

    def require(coefficients, low, high):
        for sign, side in ((-1, low), (1, high)):
            if side is not None:
                left.append([sign * a for a in coefficients])
                right.append(sign * side)

    for row in data["constraints"]:
        sides = [None if row.get(key) is None else row[key] + by * (row["name"] == moved) for key in ("min", "max")]
        require([*(row["terms"].get(piece.job, 0) for piece in pieces), 0], *sides)
    for name, job in jobs.items():
        require([*(piece.job == name for piece in pieces), 0], job.get("min"), job.get("max"))
    for number in {piece.machine for piece in pieces}:
        machine = {} if isinstance(data["machines"], int) else data["machines"][number - 1]
        ways = np.array([way(data, jobs[p.job], number) if p.machine == number else (0, 0) for p in pieces])
        taken = machine.get("ready", 0) + ways[:, 0].sum()
        require([*ways[:, 1], -1], None, -taken)
        require([*ways[:, 1], 0], None, min(machine.get("until", 1e9), data.get("deadline", 1e9)) - taken)
    by_cost = data.get("objective") == "cost"
    cost = [*(by_cost * jobs[piece.job].get("cost", 0) for piece in pieces), not by_cost]
    bounds = [*((jobs[piece.job].get("min_batch", 0), None) for piece in pieces), (0, None)]
    solved = linprog(cost, np.array(left, float), right, bounds=bounds)
    return solved.fun if solved.status == 0 else None


def limits_of(data):
    """Each limit as (section, name, key, coefficients, value)."""
    names = [job["name"] for job in data["jobs"]]
    for section in ("constraints", "jobs"):
        for entry in data[section]:
            terms = entry.get("terms", {entry["name"]: 1})
            for key in ("min", "max"):
                if entry.get(key) is not None:
                    yield section, entry["name"], key, [terms.get(name, 0) for name in names], entry[key]


def least_moves(limits, weights):
    """The least weighted sum by which a point passes these limits. A limit of weight None holds."""
    signs = np.array([-1 if key == "min" else 1 for _, _, key, _, _ in limits])
    left = np.hstack([np.array([limit[3] for limit in limits]) * signs[:, None], -np.eye(len(limits))])
    width = len(limits[0][3])
    bounds = [(0, None)] * width + [(0, 0 if weight is None else None) for weight in weights]
    cost = [0] * width + [weight or 0 for weight in weights]
    return linprog(cost, left, [limit[4] for limit in limits] * signs, bounds=bounds).fun
