"""Seeded plants with dates and order. Times are whole quarter hours, so that CP-SAT can state each one exactly."""

import math
import random

from benchmarks.families import _able, _covering_rows

DAY = 96


def _calendar(rng, m, load):
    """Two shifts a day and no weekends, for about twice the load; every third machine has a fixed maintenance."""
    days = 1 + math.ceil(2 * load / 64 * 7 / 5)
    closed = [[d * DAY + (0 if d % 7 > 4 else 64), (d + 1) * DAY] for d in range(days)]
    machines = [{"breaks": list(closed)} for _ in range(m)]
    for machine in machines[::3]:
        begin = rng.randrange(max(1, days // 3)) * DAY + rng.randint(8, 32)
        machine["breaks"].append([begin, begin + rng.randint(8, 24)])
    return machines


def _colours(rng, jobs, machines):
    """Give jobs and machines a family. Going darker is quick, and going lighter takes a wash."""
    names = [f"colour{f}" for f in range(max(3, min(30, len(jobs) // 5)))]
    for item in (*jobs, *machines):
        item["family"] = rng.choice(names)
    times = [
        [0 if a == b else rng.randint(1, 3) if a < b else rng.randint(5, 14) for b in range(len(names))]
        for a in range(len(names))
    ]
    return [{"families": names, "times": times}]


def _needs(rng, k, plan):
    rows = _covering_rows(rng, len(plan), k, plan, min(0.7, 10 / k))
    return [
        row | {"terms": {j: max(1, round(a)) for j, a in row["terms"].items()}, "min": math.floor(0.9 * row["min"])}
        for row in rows
    ]


def orders(rng, n, k, m):
    """Customers' orders with due dates, on lines with shifts and colour changes: the least weighted tardiness."""
    sizes = [rng.randint(6, 40) for _ in range(n)]
    load = (sum(sizes) + 6 * n) / m
    jobs = [
        {"time": {i: size + rng.randint(0, size // 2) for i in _able(rng, m)}, "weight": rng.randint(1, 5)}
        for size in sizes
    ]
    for job, size in zip(jobs, sizes, strict=True):
        job["release"] = rng.choice([0, 0, rng.randrange(round(load / 2))])
        job["due"] = job["release"] + size + rng.randrange(round(1.3 * load))
    machines = _calendar(rng, m, load)
    return {"machines": machines, "jobs": jobs, "changeovers": _colours(rng, jobs, machines), "objective": "tardiness"}


def _products(rng, n, k, m):
    jobs = [
        {
            "max": rng.randint(6, 24),
            "setup": rng.randint(0, 2),
            "rate": {i: 1 / rng.randint(2, 4) for i in _able(rng, m)},
        }
        for _ in range(n)
    ]
    plan = [job["max"] * 2 // 3 if rng.random() < 0.7 else 0 for job in jobs]
    machines = _calendar(rng, m, (3 * sum(plan) + 4 * n) / m)
    return {
        "machines": machines,
        "jobs": jobs,
        "constraints": _needs(rng, k, plan),
        "changeovers": _colours(rng, jobs, machines),
    }


def pallets(rng, n, k, m):
    """How many whole pallets of each product meet the demands soonest, with shifts and changeovers."""
    plant = _products(rng, n, k, m)
    return plant | {"jobs": [job | {"step": 1} for job in plant["jobs"]]}


def deliveries(rng, n, k, m):
    """The same in any amounts, from materials that arrive during the first days."""
    plant = _products(rng, n, k, m)
    return plant | {"jobs": [job | {"release": rng.choice([0, rng.randrange(8 * n // m)])} for job in plant["jobs"]]}


def stages(rng, n, k, m):
    """Each batch is mixed, rests, and is filled and packed, on machines that can do one stage each."""
    count = min(3, m)
    jobs, machines = [], [{} for _ in range(m)]
    for j in range(n):
        size = rng.randint(4, 30)
        jobs.append({"time": {f"M{i}": size + rng.randint(0, 8) for i in range(j % count, m, count)}})
        jobs[j] |= (
            {"after": {f"j{j - 1}": rng.choice([0, 0, 4, 12])}}
            if j % count
            else {"release": rng.choice([0, rng.randrange(6 * n // m)])}
        )
    changeovers = _colours(rng, jobs, machines)
    for j in range(n):
        jobs[j]["family"] = jobs[j - j % count]["family"]
    return {"machines": machines, "jobs": jobs, "changeovers": changeovers}


def heats(rng, n, k, m):
    """Furnace heats of whole charges, which cannot stop for the night."""
    jobs = [
        {
            "max": 5 * rng.randint(2, 6),
            "step": 5,
            "setup": rng.randint(2, 6),
            "pause": False,
            "rate": dict.fromkeys(_able(rng, m), 1),
        }
        for _ in range(n)
    ]
    plan = [job["max"] if rng.random() < 0.6 else 0 for job in jobs]
    return {"machines": _calendar(rng, m, (sum(plan) + 4 * n) / m), "jobs": jobs, "constraints": _needs(rng, k, plan)}


FAMILIES = {f.__name__: f for f in (orders, pallets, deliveries, stages, heats)}

# (jobs, constraints, machines); each size is drawn once in every family.
SUITES = {
    "small": [(6, 3, 2), (9, 4, 3), (12, 5, 3)],
    "medium": [(42, 10, 5), (150, 20, 9)],
    "large": [(2100, 60, 30)],
    "huge": [(21000, 60, 30)],
}


def generate(family, n, k, m, seed):
    name = f"{family}-n{n}-k{k}-m{m}-s{seed}"
    instance = {"name": name} | FAMILIES[family](random.Random(name), n, k, m)
    for key, prefix in ("machines", "M"), ("jobs", "j"):
        instance[key] = [{"name": f"{prefix}{i}", **item} for i, item in enumerate(instance[key])]
    return instance


def suite(name, seed):
    return (generate(family, *size, seed) for size in SUITES[name] for family in FAMILIES)
